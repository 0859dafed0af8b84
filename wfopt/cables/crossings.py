"""Which routes have a point in common, other than a shared end.

Every pair of routes is tested once, so that a search only looks crossings up. Two straight pieces meet if the
ends of each lie on opposite sides of the other's line, or on it.
"""

import numpy as np

from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined, kernel


def crossings_of(points: FloatArray, starts: Array) -> tuple[Array, Array]:
    """The routes that cross each route.

    Args:
        points: The points of all the routes in turn, in metres [points, 2].
        starts: Where each route starts among them [routes + 1].

    Returns:
        Where each route's part of the second array starts [routes + 1]. Then the routes that cross route 0,
        those that cross route 1, and so on.
    """
    # Map coordinates run to millions of metres, which would cost the test its precision.
    local = points - points[:1]
    boxes = np.hstack([np.minimum.reduceat(local, starts[:-1]), np.maximum.reduceat(local, starts[:-1])])
    # A kernel cannot allocate, so the pairs are listed again if they need more room.
    pairs = np.empty((200 * len(boxes), 2), np.int32)
    found = _list_pairs(local, starts, boxes, pairs)
    if found > len(pairs):
        pairs = np.empty((found, 2), np.int32)
        _list_pairs(local, starts, boxes, pairs)
    both_ways = pairs[:found].ravel()
    order = np.argsort(both_ways, kind="stable")
    first_crossing = np.append(0, np.bincount(both_ways, minlength=len(boxes)).cumsum())
    return first_crossing, pairs[:found, ::-1].ravel()[order]


@inlined
def _straddles(points: FloatArray, piece: int, other: int) -> bool:
    """Whether the line through a piece parts the ends of the other. A piece goes by its first point."""
    x = points[piece, 0]
    y = points[piece, 1]
    dx = points[piece + 1, 0] - x
    dy = points[piece + 1, 1] - y
    first_side = (points[other, 0] - x) * dy - (points[other, 1] - y) * dx
    second_side = (points[other + 1, 0] - x) * dy - (points[other + 1, 1] - y) * dx
    # Rounding must not hide an end that lies on the line.
    is_on_the_line = min(abs(first_side), abs(second_side)) < 1e-7 * (abs(dx) + abs(dy))
    return bool((first_side * second_side < 0) | is_on_the_line)


@inlined
def _pieces_meet(points: FloatArray, piece: int, other: int) -> bool:
    if not (_straddles(points, piece, other) and _straddles(points, other, piece)):
        return False
    # Two pieces of one line straddle each other even if they are far apart.
    for axis in range(2):
        low = min(points[piece, axis], points[piece + 1, axis])
        high = max(points[piece, axis], points[piece + 1, axis])
        if max(points[other, axis], points[other + 1, axis]) < low:
            return False
        if min(points[other, axis], points[other + 1, axis]) > high:
            return False
    # Each bend has its own lane, so a shared point is a shared end.
    for end in range(piece, piece + 2):
        for other_end in range(other, other + 2):
            if points[end, 0] == points[other_end, 0] and points[end, 1] == points[other_end, 1]:
                return False
    return True


@inlined
def _routes_meet(points: FloatArray, starts: Array, route: int, other: int) -> bool:
    for piece in range(starts[route], starts[route + 1] - 1):
        for other_piece in range(starts[other], starts[other + 1] - 1):
            if _pieces_meet(points, piece, other_piece):
                return True
    return False


@kernel
def _list_pairs(points: FloatArray, starts: Array, boxes: FloatArray, pairs: Array) -> int:
    """Count the pairs of routes that cross, and list them in `pairs` [room, 2] while there is room.

    `boxes` [routes, 4] are the xmin, ymin, xmax and ymax of each route.
    """
    found = 0
    for route in range(len(boxes)):
        for other in range(route + 1, len(boxes)):
            overlap_in_x = (boxes[route, 0] <= boxes[other, 2]) & (boxes[other, 0] <= boxes[route, 2])
            overlap_in_y = (boxes[route, 1] <= boxes[other, 3]) & (boxes[other, 1] <= boxes[route, 3])
            if overlap_in_x & overlap_in_y and _routes_meet(points, starts, route, other):
                if found < len(pairs):
                    pairs[found, 0] = route
                    pairs[found, 1] = other
                found += 1
    return found
