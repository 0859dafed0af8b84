"""A site's geometry in the form that kernels use to move a stray point to the nearest legal one."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from wfopt.support.arrays import BoolArray, FloatArray
from wfopt.support.compiled import kernel


class Outline(NamedTuple):
    """One of three kinds: discrete points, a plain circle, or polygon edges."""

    points: FloatArray  # [m, 2], sorted by x
    circle: FloatArray  # [3]: x, y and radius, or empty
    segments: FloatArray  # [4, m]: x and y of both ends. The rings of the region come first, then the rails.
    ring_segments: int
    boxes: FloatArray  # [groups, 4]: the bounds of each run of `group` segments.
    group: int


def outline_of_points(xy: FloatArray) -> Outline:
    return Outline(np.ascontiguousarray(xy), np.empty(0), np.empty((4, 0)), 0, np.empty((0, 4)), 1)


def outline_of_circle(x: float, y: float, radius: float) -> Outline:
    margin = 1e-14 * (abs(x) + abs(y) + radius)
    return Outline(
        np.empty((0, 2)), np.array([x, y, radius - margin]), np.empty((4, 0)), 0, np.empty((0, 4)), 1
    )


def outline_of_region(
    region: shapely.Geometry, drawn: list[shapely.Geometry], is_legal: Callable[[FloatArray], BoolArray]
) -> Outline:
    """The edges of `region`, a hair inside it so that rounding cannot put a projected point outside.

    Rails are the legal stretches of the `drawn` shapes' edges that run along an axis. Nothing rounds there,
    so turbines can use a site's full width, and the seam between two obstacles.
    """
    margin = 1e-10 * float(np.abs(shapely.total_bounds(drawn)).max())
    rings = _segments(shapely.boundary(shapely.buffer(region, -margin, join_style="mitre")))
    pieces = _segments(shapely.union_all(shapely.boundary(drawn)))
    pieces = pieces[(pieces[:, 0] == pieces[:, 1]).any(axis=1)]
    start, step = pieces[:, 0], pieces[:, 1] - pieces[:, 0]
    rails = pieces[is_legal(start) & is_legal(start + step / 2) & is_legal(start + step)]
    ends = np.concatenate([rings, rails])
    starts = np.arange(0, len(ends), group := max(math.isqrt(len(ends)) // 2, 32))
    boxes = np.hstack(
        [np.minimum.reduceat(ends.min(axis=1), starts), np.maximum.reduceat(ends.max(axis=1), starts)]
    )
    return Outline(
        np.empty((0, 2)), np.empty(0), np.ascontiguousarray(ends.reshape(-1, 4).T), len(rings), boxes, group
    )


def _segments(lines: shapely.Geometry) -> FloatArray:
    """The straight pieces [m, 2 ends, 2] of some lines."""
    xy, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    joined = (line[1:] == line[:-1]) & (xy[1:] != xy[:-1]).any(axis=1)
    return np.stack([xy[:-1][joined], xy[1:][joined]], axis=1)


def placed(outline: Outline, xy: FloatArray) -> FloatArray:
    """The legal point nearest to each of `xy` [n, 2]."""
    result = np.array(xy, dtype=np.float64, order="C")
    _place_all(outline, result)
    return result


@kernel
def _place_all(outline: Outline, xy: FloatArray) -> None:
    for i in range(len(xy)):
        xy[i, 0], xy[i, 1] = place(outline, xy[i, 0], xy[i, 1])


@kernel
def place(outline: Outline, x: float, y: float) -> tuple[float, float]:
    """The legal point nearest to (x, y), which is (x, y) itself inside the site."""
    if len(outline.points):
        return _nearest_point(outline.points, x, y)
    if len(outline.circle):
        dx, dy = x - outline.circle[0], y - outline.circle[1]
        shrink = outline.circle[2] / math.sqrt(dx * dx + dy * dy)
        return (x, y) if shrink >= 1 else (outline.circle[0] + dx * shrink, outline.circle[1] + dy * shrink)
    x0, y0, x1, y1 = outline.segments[0], outline.segments[1], outline.segments[2], outline.segments[3]
    boxes, group, crossings = outline.boxes, outline.group, 0
    for box in range(len(boxes)):
        is_level = boxes[box, 1] <= y <= boxes[box, 3]
        for k in range(
            np.uint64(box * group), np.uint64(min((box + 1) * group, outline.ring_segments) * is_level)
        ):
            is_left = (x - x0[k]) * (y1[k] - y0[k]) < (y - y0[k]) * (x1[k] - x0[k])
            crossings += ((y >= y0[k]) != (y >= y1[k])) & (is_left == (y1[k] > y0[k]))
    if crossings & 1:
        return x, y
    nearest, bound, best_x, best_y = math.inf, math.inf, x, y
    for k in range(0, len(x0), group):
        bound = min(bound, 1.000001 * ((x0[k] - x) ** 2 + (y0[k] - y) ** 2))
    for box in range(len(boxes)):
        off_x, off_y = (
            max(boxes[box, 0] - x, x - boxes[box, 2], 0.0),
            max(boxes[box, 1] - y, y - boxes[box, 3], 0.0),
        )
        is_near = off_x * off_x + off_y * off_y <= min(bound, nearest)
        for k in range(box * group, min((box + 1) * group, len(x0)) * is_near):
            dx, dy = x1[k] - x0[k], y1[k] - y0[k]
            foot_x, foot_y = x, y
            if dx != 0 and dy != 0:
                along = ((x - x0[k]) * dx + (y - y0[k]) * dy) / (dx * dx + dy * dy)
                foot_x, foot_y = x0[k] + along * dx, y0[k] + along * dy
            foot_x = min(max(foot_x, min(x0[k], x1[k])), max(x0[k], x1[k]))
            foot_y = min(max(foot_y, min(y0[k], y1[k])), max(y0[k], y1[k]))
            gap = (foot_x - x) ** 2 + (foot_y - y) ** 2
            if gap < nearest:
                nearest, best_x, best_y = gap, foot_x, foot_y
    return best_x, best_y


@kernel
def _nearest_point(points: FloatArray, x: float, y: float) -> tuple[float, float]:
    low, high = 0, len(points) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if points[middle, 0] < x else (low, middle)
    nearest, best = math.inf, low
    for step in (1, -1):
        k = low if step == 1 else low - 1
        while 0 <= k < len(points) and (points[k, 0] - x) ** 2 < nearest:
            gap = (points[k, 0] - x) ** 2 + (points[k, 1] - y) ** 2
            if gap < nearest:
                nearest, best = gap, k
            k += step
    return points[best, 0], points[best, 1]
