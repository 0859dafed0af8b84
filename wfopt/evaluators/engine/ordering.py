"""Turbines in downwind order, for models in which a wake depends on how its source is waked itself."""

from typing import NamedTuple

import numpy as np

from wfopt.support.arrays import Array, FloatArray, IndexArray
from wfopt.support.compiled import inlined, kernel

_MOST_TURNING = 400  # Degrees × turbines. After a larger turn, sorting afresh is quicker.


class Ordered(NamedTuple):
    """Each direction's turbines [d, n], from upwind to downwind, in metres along and across the wind."""

    along: FloatArray
    across: FloatArray
    turbine: IndexArray


class Targets(NamedTuple):
    """Scratch space for the turbines in one wake."""

    rank: Array
    d: FloatArray
    s: FloatArray
    strength: FloatArray


def wind_frame(xy: FloatArray, directions: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Coordinates [d, n] along and across each direction."""
    cos, sin = np.cos(np.radians(directions))[:, None], np.sin(np.radians(directions))[:, None]
    return cos * xy[:, 0] + sin * xy[:, 1], cos * xy[:, 1] - sin * xy[:, 0]


def in_downwind_order(xy: FloatArray, directions: FloatArray) -> Ordered:
    """`xy` [n, 2] should lie near the origin: rotating UTM coordinates would round away too much."""
    along, across = wind_frame(xy, directions)
    ordered = Ordered(np.empty_like(along), np.empty_like(along), np.empty(along.shape, np.intp))
    is_afresh = np.abs(np.diff(directions, prepend=np.inf)) * max(len(xy), 1) > _MOST_TURNING
    ordered.turbine[is_afresh] = np.argsort(along[is_afresh], axis=1)
    _sort(along, across, is_afresh, ordered)
    return ordered


@kernel
def _sort(along: FloatArray, across: FloatArray, is_afresh: Array, ordered: Ordered) -> None:
    """A small turn of the wind changes the order little, so insertion mends that of the last direction."""
    for row in range(len(along)):
        turbines, places = ordered.turbine[row], ordered.along[row]
        known = ordered.turbine[row if is_afresh[row] else row - 1]
        for i in range(len(turbines)):
            turbine, k = known[i], np.uint32(i)
            place = along[row, np.uint32(turbine)]
            while k > 0 and places[np.uint32(k - 1)] > place:
                before = np.uint32(k - 1)
                turbines[k], places[k], k = turbines[before], places[before], before
            turbines[k], places[k] = turbine, place
        for i in range(len(turbines)):
            ordered.across[row, i] = across[row, np.uint32(turbines[i])]


def in_layout_order(ordered: Ordered, values: FloatArray) -> FloatArray:
    unsorted = np.empty_like(values)
    np.put_along_axis(unsorted, ordered.turbine, values, axis=1)
    return unsorted


def targets_for(turbines: int, speeds: int = 1) -> Targets:
    size = turbines + 1
    return Targets(np.empty(size, dtype=np.uint32), np.empty(size), np.empty(size), np.empty(size * speeds))


@inlined
def find_targets(
    cone: tuple[float, float],
    x: float,
    y: float,
    along: FloatArray,
    across: FloatArray,
    sense: float,
    targets: Targets,
) -> int:
    """List the turbines in the cone behind (x, y); with `sense` −1, those whose cones hold (x, y).

    `cone` is its reach and spread.
    """
    for j in range(len(along)):
        targets.rank[j] = abs(across[j] - y) <= cone[0] + sense * cone[1] * (along[j] - x)
    found = np.uint64(0)
    for j in range(len(along)):
        inside, targets.rank[found] = targets.rank[j], j
        found += np.uint64(inside)
    count = np.int64(found)
    for k in range(count):
        targets.d[k], targets.s[k] = sense * (along[targets.rank[k]] - x), abs(across[targets.rank[k]] - y)
    return int(count)
