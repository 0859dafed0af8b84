"""A site's geometry in the form that kernels use to move a stray point to the nearest legal one.

An outline is one of three kinds: a list of points, a plain circle, or the edges of polygons. For polygons, a
point is inside if a ray from it crosses the edges an odd number of times; if it is not, it goes to the foot
of its perpendicular on the nearest edge. Edges come in groups, each with a bounding box, so that most groups
are passed over at a glance.

The first axis of every array is the turbine's size class, since a margin in diameters leaves a small turbine
more ground than a large one. Lengths are metres.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from wfopt.geometry.sizes import ANY_TYPE
from wfopt.support.arrays import Array, BoolArray, FloatArray, IndexArray
from wfopt.support.compiled import inlined, kernel

_SMALLEST_GROUP = 32
_SEGMENTS, _RING_SEGMENTS, _GROUP_SIZE = range(3)


class Outline(NamedTuple):
    """Arrays of the kinds that do not apply have a second axis of length 0."""

    points: FloatArray
    """The legal points [classes, m, 2], sorted by x."""
    circle: FloatArray
    """The x, y and radius [classes, 3] of a circle."""
    segments: FloatArray
    """The x and y of the start, and of the end, of each edge [classes, 4, m]. The closed rings of the region
    come first, and then the rails that `outline_of_region` describes."""
    boxes: FloatArray
    """The xmin, ymin, xmax and ymax [classes, groups, 4] of each group of edges."""
    counts: IndexArray
    """How many edges there are, how many of them form rings, and how many form a group [classes, 3]."""


_NOTHING = Outline(
    np.empty((1, 0, 2)), np.empty((1, 0)), np.empty((1, 4, 0)), np.empty((1, 0, 4)), np.zeros((1, 3), np.intp)
)


def outline_of_points(xy: FloatArray) -> Outline:
    """The outline of legal points [m, 2] that are sorted by x."""
    return _NOTHING._replace(points=np.array([xy], dtype=float, order="C"))


def outline_of_circle(x: float, y: float, radius: float) -> Outline:
    """The circle is a hair smaller, so that rounding cannot put a projected point outside the true one."""
    hair = 1e-14 * (abs(x) + abs(y) + radius)
    return _NOTHING._replace(circle=np.array([[x, y, radius - hair]]))


def outline_of_region(
    region: shapely.Geometry, drawn: list[shapely.Geometry], is_legal: Callable[[FloatArray], BoolArray]
) -> Outline:
    """The edges of `region`, a hair inside it so that rounding cannot put a projected point outside.

    *Rails* are added to them: the legal stretches of the `drawn` shapes' edges that run along x or y.
    Nothing rounds there, so turbines can use a site's full width, and the seam between two obstacles.
    `is_legal` tells which of some points [k, 2] are legal.
    """
    hair = 1e-10 * float(np.abs(shapely.total_bounds(drawn)).max())
    rings = _segments(shapely.boundary(shapely.buffer(region, -hair, join_style="mitre")))

    pieces = _segments(shapely.union_all(_around_rails(shapely.boundary(drawn))))
    pieces = pieces[(pieces[:, 0] == pieces[:, 1]).any(axis=1)]
    start = pieces[:, 0]
    step = pieces[:, 1] - start
    rails = pieces[is_legal(start) & is_legal(start + step / 2) & is_legal(start + step)]

    ends = np.concatenate([rings, rails])
    group_size = max(math.isqrt(len(ends)) // 2, _SMALLEST_GROUP)
    firsts = np.arange(0, len(ends), group_size)
    lower = np.minimum.reduceat(ends.min(axis=1), firsts)
    upper = np.maximum.reduceat(ends.max(axis=1), firsts)
    return _NOTHING._replace(
        segments=np.array([ends.reshape(-1, 4).T], order="C"),
        boxes=np.array([np.hstack([lower, upper])]),
        counts=np.array([[len(ends), len(rings), group_size]], dtype=np.intp),
    )


def _around_rails(lines: Array) -> Array:
    """Those of some `lines` that have a piece along x or y, or that meet one which has."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    is_along_an_axis = (line[1:] == line[:-1]) & (xy[1:] == xy[:-1]).any(axis=1)
    with_rails = lines[np.unique(line[1:][is_along_an_axis])]
    return np.asarray(lines[np.unique(shapely.STRtree(lines).query(with_rails, "intersects")[1])])


def _segments(lines: shapely.Geometry) -> FloatArray:
    """The straight pieces [m, 2 ends, 2] of some lines."""
    xy, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    joined = (line[1:] == line[:-1]) & (xy[1:] != xy[:-1]).any(axis=1)
    return np.stack([xy[:-1][joined], xy[1:][joined]], axis=1)


def stacked(outlines: Sequence[Outline]) -> Outline:
    """One outline from those of each size class. Shorter arrays repeat their last entry."""

    def joined(arrays: Sequence[FloatArray]) -> FloatArray:
        shape = np.max([array.shape for array in arrays], axis=0)
        padded = [np.pad(array, [(0, gap) for gap in shape - array.shape], mode="edge") for array in arrays]
        return np.concatenate(padded)

    if len(outlines) == 1:
        return outlines[0]
    return Outline._make(joined(arrays) for arrays in zip(*outlines, strict=True))


def placed(outline: Outline, xy: FloatArray, classes: IndexArray | None = None) -> FloatArray:
    """The legal point nearest to each of `xy` [n, 2], for its size class [n], or else for any turbine."""
    result = np.array(xy, dtype=np.float64, order="C")
    _place_all(outline, np.full(len(result), ANY_TYPE, dtype=np.intp) if classes is None else classes, result)
    return result


@kernel
def _place_all(outline: Outline, classes: IndexArray, xy: FloatArray) -> None:
    for i in range(len(xy)):
        xy[i, 0], xy[i, 1] = place(outline, classes[i], xy[i, 0], xy[i, 1])


@kernel
def place(outline: Outline, size_class: int, x: float, y: float) -> tuple[float, float]:
    """The legal point nearest to (x, y) for a turbine of this class. Inside the site it is (x, y) itself."""
    if outline.points.shape[1]:
        return _nearest_point(outline.points[size_class], x, y)
    if outline.circle.shape[1]:
        return _nearest_in_circle(outline.circle[size_class], x, y)
    segments = outline.segments[size_class]
    boxes = outline.boxes[size_class]
    counts = outline.counts[size_class]
    if _is_inside(segments, boxes, counts[_RING_SEGMENTS], counts[_GROUP_SIZE], x, y):
        return x, y
    return _nearest_on_edge(segments, boxes, counts[_SEGMENTS], counts[_GROUP_SIZE], x, y)


@inlined
def _nearest_in_circle(circle: FloatArray, x: float, y: float) -> tuple[float, float]:
    dx = x - circle[0]
    dy = y - circle[1]
    shrink = circle[2] / math.sqrt(dx * dx + dy * dy)
    if shrink >= 1:
        return x, y
    return circle[0] + dx * shrink, circle[1] + dy * shrink


@inlined
def _is_inside(
    segments: FloatArray, boxes: FloatArray, count: int, group_size: int, x: float, y: float
) -> bool:
    """Whether a ray from (x, y) towards +x crosses an odd number of the first `count` edges."""
    x0 = segments[0]
    y0 = segments[1]
    x1 = segments[2]
    y1 = segments[3]
    crossings = 0
    for group in range(len(boxes)):
        if not boxes[group, 1] <= y <= boxes[group, 3]:
            continue
        # An unsigned index needs no test for wrapping round, which lets the loop vectorise.
        for k in range(np.uint64(group * group_size), np.uint64(min((group + 1) * group_size, count))):
            spans_ray = (y >= y0[k]) != (y >= y1[k])
            is_left = (x - x0[k]) * (y1[k] - y0[k]) < (y - y0[k]) * (x1[k] - x0[k])
            crossings += spans_ray & (is_left == (y1[k] > y0[k]))
    return crossings & 1 == 1


@inlined
def _nearest_on_edge(
    segments: FloatArray, boxes: FloatArray, count: int, group_size: int, x: float, y: float
) -> tuple[float, float]:
    """All distances here are squared."""
    x0 = segments[0]
    y0 = segments[1]
    x1 = segments[2]
    y1 = segments[3]
    # The nearest edge is no further away than the first corner of any group.
    bound = math.inf
    for k in range(0, count, group_size):
        bound = min(bound, 1.000001 * ((x0[k] - x) ** 2 + (y0[k] - y) ** 2))

    nearest = math.inf
    best_x = x
    best_y = y
    for group in range(len(boxes)):
        beside_box = max(boxes[group, 0] - x, x - boxes[group, 2], 0.0)
        above_box = max(boxes[group, 1] - y, y - boxes[group, 3], 0.0)
        if beside_box * beside_box + above_box * above_box > min(bound, nearest):
            continue
        for k in range(group * group_size, min((group + 1) * group_size, count)):
            dx = x1[k] - x0[k]
            dy = y1[k] - y0[k]
            foot_x = x
            foot_y = y
            # On an edge along an axis, clamping alone finds the foot, and without any rounding.
            if dx != 0 and dy != 0:
                along = ((x - x0[k]) * dx + (y - y0[k]) * dy) / (dx * dx + dy * dy)
                foot_x = x0[k] + along * dx
                foot_y = y0[k] + along * dy
            foot_x = min(max(foot_x, min(x0[k], x1[k])), max(x0[k], x1[k]))
            foot_y = min(max(foot_y, min(y0[k], y1[k])), max(y0[k], y1[k]))
            distance = (foot_x - x) ** 2 + (foot_y - y) ** 2
            if distance < nearest:
                nearest = distance
                best_x = foot_x
                best_y = foot_y
    return best_x, best_y


@kernel
def _nearest_point(points: FloatArray, x: float, y: float) -> tuple[float, float]:
    """Bisect to the column of x, and look right and left until x alone is further off than the best point."""
    low = 0
    high = len(points) - 1
    while low < high:
        middle = (low + high) // 2
        if points[middle, 0] < x:
            low = middle + 1
        else:
            high = middle

    nearest = math.inf
    best = low
    for step in (1, -1):
        k = low if step == 1 else low - 1
        while 0 <= k < len(points) and (points[k, 0] - x) ** 2 < nearest:
            distance = (points[k, 0] - x) ** 2 + (points[k, 1] - y) ** 2
            if distance < nearest:
                nearest = distance
                best = k
            k += step
    return points[best, 0], points[best, 1]
