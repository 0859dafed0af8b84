"""Turbines in downwind order, for models in which a wake depends on how its source is waked itself.

Method. For each direction the layout is rotated into the frame of the wind, and sorted from upwind to
downwind. A turbine can then be solved as soon as those before it are, and its wake reaches only those after
it. Of these, only the few inside a *cone* around the wake are handed to the model.

Notation. A direction is where the wind blows towards, in degrees counter-clockwise from +x. `along` is the
coordinate in that direction and `across` the one to its left, in metres. A turbine's *rank* is its place in
the downwind order. From a wake's *source* to a *target*, `d` is the distance downwind and `s` the unsigned
distance crosswind. The cone is s ≤ reach + spread × d. Arrays are [directions, turbines].
"""

from typing import NamedTuple

import numpy as np

from wfopt.support.arrays import Array, FloatArray, IndexArray
from wfopt.support.compiled import inlined, kernel

# Where the degrees from one direction to the next × the turbines exceed this, sorting afresh is quicker.
_MOST_TURNING = 400


class Ordered(NamedTuple):
    """Each direction's turbines from upwind to downwind. The arrays are [directions, ranks].

    Attributes:
        along: Metres along the wind, rising.
        across: Metres across the wind.
        turbine: The turbine's row in the layout.
    """

    along: FloatArray
    across: FloatArray
    turbine: IndexArray


class Targets(NamedTuple):
    """Scratch space for the turbines in one cone, with one entry for each.

    Attributes:
        rank: The target's index in the arrays that were searched.
        d: Metres downwind of the source.
        s: Metres to either side of the wake's axis.
        strength: Room for what the model makes of `d` and `s`.
    """

    rank: Array
    d: FloatArray
    s: FloatArray
    strength: FloatArray


def wind_frame(xy: FloatArray, directions: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Rotate points `xy` [n, 2] into the frame of each of the `directions`, given in degrees.

    Returns:
        The metres along the wind and the metres across it, each [directions, n].
    """
    angles = np.radians(directions)
    cos = np.cos(angles)[:, None]
    sin = np.sin(angles)[:, None]
    along = cos * xy[:, 0] + sin * xy[:, 1]
    across = cos * xy[:, 1] - sin * xy[:, 0]
    return along, across


def in_downwind_order(xy: FloatArray, directions: FloatArray) -> Ordered:
    """Sort a layout along each direction.

    Args:
        xy: The layout in metres [n, 2]. It should lie near the origin, because rotating UTM coordinates
            would round away too much.
        directions: In degrees [directions].
    """
    along, across = wind_frame(xy, directions)
    ordered = Ordered(np.empty_like(along), np.empty_like(along), np.empty(along.shape, np.intp))
    turns = np.abs(np.diff(directions, prepend=np.inf))
    is_sorted_afresh = turns * max(len(xy), 1) > _MOST_TURNING
    ordered.turbine[is_sorted_afresh] = np.argsort(along[is_sorted_afresh], axis=1)
    _insertion_sort(along, across, is_sorted_afresh, ordered)
    return ordered


@kernel
def _insertion_sort(along: FloatArray, across: FloatArray, is_sorted_afresh: Array, ordered: Ordered) -> None:
    """Fill `ordered`, starting each direction from its own order if it has one, or else from the last one's.

    A small turn of the wind changes the order little, and insertion then takes nearly linear time.
    """
    for direction in range(len(along)):
        turbines = ordered.turbine[direction]
        sorted_along = ordered.along[direction]
        nearly_sorted = ordered.turbine[direction if is_sorted_afresh[direction] else direction - 1]
        for i in range(len(turbines)):
            turbine = nearly_sorted[i]
            # Indices are unsigned because numba tests a signed one for counting from the end.
            rank = np.uint32(i)
            own_along = along[direction, np.uint32(turbine)]
            while rank > 0 and sorted_along[np.uint32(rank - 1)] > own_along:
                before = np.uint32(rank - 1)
                turbines[rank] = turbines[before]
                sorted_along[rank] = sorted_along[before]
                rank = before
            turbines[rank] = turbine
            sorted_along[rank] = own_along
        for i in range(len(turbines)):
            ordered.across[direction, i] = across[direction, np.uint32(turbines[i])]


def in_layout_order(ordered: Ordered, values: FloatArray) -> FloatArray:
    """Rearrange `values` [directions, ranks], which follow `ordered`, into [directions, turbines]."""
    unsorted = np.empty_like(values)
    np.put_along_axis(unsorted, ordered.turbine, values, axis=1)
    return unsorted


def targets_for(turbines: int, speeds: int = 1) -> Targets:
    """Scratch space for a farm of so many `turbines`, with a strength at each of so many `speeds`."""
    size = turbines + 1
    return Targets(
        rank=np.empty(size, dtype=np.uint32),
        d=np.empty(size),
        s=np.empty(size),
        strength=np.empty(size * speeds),
    )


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
    """List the turbines that may share a wake with a point, and return their number.

    Args:
        cone: Its reach in metres, and its spread in metres per metre.
        x: The point's metres along the wind.
        y: The point's metres across the wind.
        along: The metres along the wind of the turbines to search [turbines].
        across: Their metres across the wind [turbines].
        sense: 1 finds the turbines in the point's cone, and −1 those in whose cones the point lies.
        targets: Receives the `rank`, `d` and `s` of each turbine that is found.
    """
    reach, spread = cone
    # The test vectorises in a loop of its own. It leaves its flags in `rank`.
    for j in range(len(along)):
        targets.rank[j] = abs(across[j] - y) <= reach + sense * spread * (along[j] - x)
    # Every index is written, but the end of the list moves on only for a turbine inside the cone. That
    # spares a branch that cannot be predicted. The list never overtakes the flags that are still to be read.
    found = np.uint64(0)
    for j in range(len(along)):
        is_inside = targets.rank[j]
        targets.rank[found] = j
        found += np.uint64(is_inside)
    count = np.int64(found)
    for k in range(count):
        rank = targets.rank[k]
        targets.d[k] = sense * (along[rank] - x)
        targets.s[k] = abs(across[rank] - y)
    return int(count)
