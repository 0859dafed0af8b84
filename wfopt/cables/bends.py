"""Routes that keep clear of the turbines and substations on their way.

Method. A route is a string that is pulled taut round *posts*. A post is a corner of an obstacle, or an
octagon that is drawn round a node's clearance. The string has each post on a known side, and runs from one to
the next along their common tangent. Where it then comes too near a node, that node's octagon becomes a post
too. A post that the string no longer touches is dropped.

Notation. Nodes are the turbines and then the substations. Posts are numbered as the nodes and then the
corners. A *pivot* is a point at which a route may end or bend: the nodes, then the corners, then each node's
octagon, anticlockwise from the east. So a corner has one number as a post and as a pivot. A *path* is a route
as a list of pivots. A side is `LEFT` or `RIGHT`, looking along the route.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from wfopt.cables.obstacles import Obstacles
from wfopt.support.arrays import Array, BoolArray, FloatArray
from wfopt.support.compiled import inlined, kernel

LEFT = 1
RIGHT = -1
NEARER_SIDE = 0  # As a preference: leave each node on the side where it already is.
LANE_ROOM = 0.05  # Metres beside each pivot, in which the cables that bend there lie side by side.
_SIDES = 8
_LEAST_OCTAGON = 0.5  # Metres. The sides of a smaller one would be too short for its lanes.
_MOST_POSTS = 400  # A route that needs more is given up.

Path = tuple[int, ...]


class Pivots(NamedTuple):
    """The points at which routes may end or bend.

    Attributes:
        xy: Their places in metres [pivots, 2].
        outward: Unit vectors [pivots, 2] that point away from what a route bends round. A node's is zero.
        is_open: Whether a cable may lie at each [pivots].
        corner_posts: The post [corners] to bend round for each corner: itself, or a node that is too near.
        nodes: The number of nodes.
        clearance: The metres that a route keeps from every node but its own two.
    """

    xy: FloatArray
    outward: FloatArray
    is_open: BoolArray
    corner_posts: Array
    nodes: int
    clearance: float


def octagon_radius(clearance: float) -> float:
    """The metres from a node to the pivots of its octagon."""
    return (max(clearance, _LEAST_OCTAGON) + LANE_ROOM) / math.cos(math.pi / _SIDES)


def pivots_of(nodes: FloatArray, obstacles: Obstacles, clearance: float) -> Pivots:
    """The pivots among `nodes` [n, 2], from which routes keep `clearance` metres."""
    from scipy.spatial import KDTree

    angles = np.linspace(0, 2 * math.pi, _SIDES, endpoint=False)
    spokes = np.tile(np.column_stack([np.cos(angles), np.sin(angles)]), (len(nodes), 1))
    octagons = nodes.repeat(_SIDES, axis=0) + octagon_radius(clearance) * spokes
    corners = obstacles.corners
    xy = np.vstack([nodes, corners.xy, octagons])
    outward = np.vstack([np.zeros(nodes.shape), corners.outward, spokes])

    distances, nearest = KDTree(nodes).query(xy)
    is_open = (distances > clearance + LANE_ROOM) & obstacles.are_open(np.asarray(shapely.points(xy)))
    own = len(nodes) + np.arange(len(corners.xy))
    corner_posts = np.where(distances[own] < clearance + LANE_ROOM, nearest[own], own)
    return Pivots(xy, outward, is_open, corner_posts, len(nodes), clearance)


class String(NamedTuple):
    """A route while it is pulled taut. Its first and last posts are its ends, which count as mere points.

    Attributes:
        post: Its posts in order [room].
        side: The side on which it has each [room], which is 0 for an end.
        arrival: The pivot at which it reaches each [room].
        departure: The pivot at which it leaves each [room].
        path: Its pivots in order [8 × room].
    """

    post: Array
    side: Array
    arrival: Array
    departure: Array
    path: Array


class Bender:
    """Turns posts into paths among some `pivots`."""

    def __init__(self, pivots: Pivots) -> None:
        self._pivots = pivots
        rows = np.zeros((4, _MOST_POSTS), np.intp)
        self._string = String(rows[0], rows[1], rows[2], rows[3], np.zeros(_SIDES * _MOST_POSTS, np.intp))

    def path(self, posts: list[int], preference: int, keeps_corners: bool = False) -> Path | None:
        """The path round some posts that also keeps clear of all other nodes, or None if none is found.

        The caller must check it: a bend round a node may have led it into an obstacle, or near another node.

        Args:
            posts: The first node, the posts on the way, and the last node.
            preference: On which side to leave the nodes that are in the way.
            keeps_corners: Whether to go by each corner even if the string no longer touches it. One that is
                within a node's clearance still gives way to that node.
        """
        if len(posts) >= _MOST_POSTS:
            return None
        self._string.post[: len(posts)] = posts
        length = _pull_taut(self._pivots, self._string, len(posts), preference, keeps_corners)
        return tuple(self._string.path[:length].tolist()) if length else None


@inlined
def _turn(xy: FloatArray, first: int, second: int, third: int) -> float:
    """Above 0 if the pivot `third` lies to the left of the line from `first` to `second`."""
    ahead_x = xy[second, 0] - xy[first, 0]
    ahead_y = xy[second, 1] - xy[first, 1]
    return float(ahead_x * (xy[third, 1] - xy[first, 1]) - ahead_y * (xy[third, 0] - xy[first, 0]))


@inlined
def _octagon(pivots: Pivots, node: int) -> int:
    """The first pivot of a node's octagon."""
    return pivots.nodes + len(pivots.corner_posts) + _SIDES * node


@inlined
def _tangent(pivots: Pivots, start: int, post: int, side: int) -> int:
    """The pivot of a post that a line from the pivot `start` touches, with the post on this `side` of it."""
    if side == 0 or post >= pivots.nodes:
        return post
    first = _octagon(pivots, post)
    touched = first
    for pivot in range(first + 1, first + _SIDES):
        if side * _turn(pivots.xy, start, touched, pivot) < 0:
            touched = pivot
    return touched


@inlined
def _join(pivots: Pivots, string: String, k: int) -> None:
    """Find the common tangent of the posts `k` and `k + 1`, by drawing tangents to each in turn."""
    departure = string.post[k]
    arrival = string.post[k + 1]
    # Posts are small beside the gaps between them, so the tangent has settled after three turns.
    for _ in range(3):
        arrival = _tangent(pivots, departure, string.post[k + 1], string.side[k + 1])
        departure = _tangent(pivots, arrival, string.post[k], -string.side[k])
    string.departure[k] = departure
    string.arrival[k + 1] = arrival


@inlined
def _steps_round(string: String, k: int) -> int:
    """Along how many sides of its post `k` the string runs."""
    return int((string.side[k] * (string.departure[k] - string.arrival[k])) % _SIDES)


@inlined
def _is_slack(pivots: Pivots, string: String, k: int) -> bool:
    """Whether the post `k` is one that the string would leave if it were pulled."""
    steps = _steps_round(string, k)
    if steps == 0:
        turn = _turn(pivots.xy, string.departure[k - 1], string.arrival[k], string.arrival[k + 1])
        return bool(string.side[k] * turn < 0)
    # No route turns by much more than half a circle, so six or seven steps are really two or one backwards.
    return steps > _SIDES // 2 + 1


@inlined
def _node_in_the_way(pivots: Pivots, start: int, end: int, own_first: int, own_last: int) -> int:
    """The node that is furthest within the clearance of the line between two pivots, or −1."""
    xy = pivots.xy
    dx = xy[end, 0] - xy[start, 0]
    dy = xy[end, 1] - xy[start, 1]
    inverse_square = 1 / max(dx * dx + dy * dy, 1e-300)
    # The hair that is added keeps rounding from setting the design and its check at odds.
    least_squared = (pivots.clearance + 1e-5) ** 2
    if max(start, end) >= pivots.nodes:
        # A bent route keeps as far off as an octagon does, or it would cross the routes that go round that
        # octagon. It gets a little less than the whole room, so that a pivot itself never counts as too near.
        least_squared = (max(pivots.clearance, _LEAST_OCTAGON) + 0.9 * LANE_ROOM) ** 2
    found = -1
    for node in range(pivots.nodes):
        # The line's point nearest to the node is the share `along` of the way from its start.
        along = ((xy[node, 0] - xy[start, 0]) * dx + (xy[node, 1] - xy[start, 1]) * dy) * inverse_square
        along = min(max(along, 0.0), 1.0)
        squared = (xy[node, 0] - xy[start, 0] - along * dx) ** 2 + (
            xy[node, 1] - xy[start, 1] - along * dy
        ) ** 2
        if squared < least_squared and node != own_first and node != own_last:
            least_squared = squared
            found = node
    return found


@kernel
def mark_clear(pivots: Pivots, pairs: Array, is_clear: BoolArray) -> None:
    """Fill `is_clear` [k] with whether the straight line of each pair of nodes [k, 2] meets no other."""
    for k in range(len(pairs)):
        is_clear[k] = _node_in_the_way(pivots, pairs[k, 0], pairs[k, 1], pairs[k, 0], pairs[k, 1]) < 0


@inlined
def _side_for(pivots: Pivots, start: int, end: int, node: int, preference: int) -> int:
    """The side on which the line between two pivots is to leave a node."""
    side = preference
    if side == NEARER_SIDE:
        # A node on the line goes to the left whatever the rounding, so that routes along one row agree.
        length = math.hypot(pivots.xy[end, 0] - pivots.xy[start, 0], pivots.xy[end, 1] - pivots.xy[start, 1])
        side = LEFT if _turn(pivots.xy, start, end, node) > -1e-6 * length else RIGHT
    return side if pivots.is_open[_tangent(pivots, start, node, side)] else -side


@inlined
def _insert(string: String, count: int, k: int, post: int, side: int) -> None:
    for later in range(count, k, -1):
        string.post[later] = string.post[later - 1]
        string.side[later] = string.side[later - 1]
    string.post[k] = post
    string.side[k] = side


@inlined
def _remove(string: String, count: int, k: int) -> None:
    for later in range(k, count - 1):
        string.post[later] = string.post[later + 1]
        string.side[later] = string.side[later + 1]


@inlined
def _set_sides(pivots: Pivots, string: String, count: int) -> int:
    """Give each post its side, and put a node in place of the corners near it. Returns the new count.

    A corner near one of the route's own ends stays, since the route need not keep clear of those.
    """
    string.side[0] = 0
    string.side[count - 1] = 0
    for k in range(1, count - 1):
        before, post, after = string.post[k - 1], string.post[k], string.post[k + 1]
        leftward = _turn(pivots.xy, before, post, after)
        if post >= pivots.nodes:
            # A way may graze a corner without turning, so the side is told by where the obstacle lies.
            ahead_x = pivots.xy[post, 0] - pivots.xy[before, 0]
            ahead_y = pivots.xy[post, 1] - pivots.xy[before, 1]
            leftward = ahead_y * pivots.outward[post, 0] - ahead_x * pivots.outward[post, 1]
        string.side[k] = LEFT if leftward > 0 else RIGHT
    for k in range(count - 2, 0, -1):
        if string.post[k] >= pivots.nodes:
            post = pivots.corner_posts[string.post[k] - pivots.nodes]
            if post == string.post[0] or post == string.post[count - 1]:
                continue
            string.post[k] = post
            if post == string.post[k + 1]:
                _remove(string, count, k)
                count -= 1
    return count


@inlined
def _write_path(string: String, count: int, first_octagon: int) -> int:
    """Fill the string's `path`, and return its length."""
    string.path[0] = string.post[0]
    length = 1
    for k in range(1, count - 1):
        arrival = string.arrival[k]
        spoke = (arrival - first_octagon) % _SIDES
        for step in range(_steps_round(string, k) + 1):
            string.path[length] = arrival - spoke + (spoke + string.side[k] * step) % _SIDES
            length += 1
    string.path[length] = string.post[count - 1]
    return length + 1


@kernel
def _pull_taut(pivots: Pivots, string: String, count: int, preference: int, keeps_corners: bool) -> int:
    """Pull a string that has its first `count` posts. Returns the length of its path, or 0 for none."""
    count = _set_sides(pivots, string, count)
    first = string.post[0]
    last = string.post[count - 1]

    # The string is taut and clear up to its post `k`. A change there may move the line before it, too.
    k = 0
    # A post could be added and dropped for ever, so the steps are limited.
    for _ in range(8 * _MOST_POSTS):
        if k == count - 1:
            return _write_path(string, count, _octagon(pivots, 0))
        _join(pivots, string, k)
        is_kept = k == 0 or (keeps_corners and string.post[k] >= pivots.nodes)
        if not is_kept and _is_slack(pivots, string, k):
            _remove(string, count, k)
            count -= 1
            k -= 1
            continue
        node = _node_in_the_way(pivots, string.departure[k], string.arrival[k + 1], first, last)
        if node < 0:
            k += 1
            continue
        # A post that is in its own string's way has an octagon that overlaps the next one, with no way
        # between.
        if count == _MOST_POSTS or node == string.post[k] or node == string.post[k + 1]:
            break
        side = _side_for(pivots, string.departure[k], string.arrival[k + 1], node, preference)
        _insert(string, count, k + 1, node, side)
        count += 1
    return 0
