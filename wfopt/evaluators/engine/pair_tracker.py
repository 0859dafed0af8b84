"""Exact O(n) updates of a layout under a pairwise model.

Method. The tracker keeps the sum of the squared deficits that each turbine receives along each ray, and the
power that goes with it. Adding or removing a turbine changes only the few sums that its wakes touch. The
sums are in fixed point, so removing a turbine restores them to the bit, however long a search runs.

Notation is that of `pairs.py`. A *slot* is a place in the arrays for one turbine, and may be empty. A `sign`
is 1 to add a turbine and −1 to remove it.

The kernels `lift`, `put`, `probe`, `put_first` and `probe_each` are found by name: see `CompiledTracker`.
"""

from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.compiled_tracker import CompiledTracker
from wfopt.evaluators.engine.fixed_point import deficit_of, to_deficits, to_fixed
from wfopt.evaluators.engine.pairs import Pairs, Work, wakes_with, work_for
from wfopt.evaluators.engine.rays import BLOCK, opposite, unpacked
from wfopt.evaluators.engine.response import respond
from wfopt.evaluators.tracker import Tracker
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined, kernel


class Farm(NamedTuple):
    """The state of a tracker.

    Attributes:
        xs: The x of each slot in metres [slots].
        ys: The y of each slot in metres [slots].
        present: 1 where a slot holds a turbine, and else 0 [slots].
        pairs: The engine.
        work: Scratch space.
        sums: The squared deficits received, in fixed point [slots + 1, rays]. The last row is for probes.
        power: Probability × mean power in kW [slots, rays].
        total: The farm's power in kW [1]. It is an array so that a kernel can change it.
    """

    xs: FloatArray
    ys: FloatArray
    present: Array
    pairs: Pairs
    work: Work
    sums: Array
    power: FloatArray
    total: FloatArray


def pair_tracker(xy: FloatArray, slots: int, pairs: Pairs) -> Tracker:
    """Start to track a layout.

    Args:
        xy: The layout in metres [n, 2], which fills the first n slots.
        slots: The most turbines that the farm will hold.
        pairs: The engine.
    """
    places = Tracker(xy, slots)
    farm = Farm(
        xs=places.xs,
        ys=places.ys,
        present=places.present,
        pairs=pairs,
        work=work_for(pairs, slots),
        sums=np.zeros((slots + 1, pairs.rays.size), dtype=np.int64),
        power=np.zeros((slots, pairs.rays.size)),
        total=np.zeros(1),
    )
    return CompiledTracker(farm, len(xy))


@inlined
def _exchange_wakes(farm: Farm, x: float, y: float, own_sums: Array, sign: int, commit: bool) -> float:
    """Add or remove the wakes between a turbine at (x, y) and all that are present.

    `own_sums` [rays] is filled with what that turbine receives. The others' sums and power are changed only
    with `commit`. Returns the change in their kW.
    """
    pairs = farm.pairs
    work = farm.work
    deficits = work.d  # The distances are spent once `wakes_with` returns, so their room is used again.
    change = 0.0
    for ray in range(len(own_sums)):
        own_sums[ray] = 0
    for start in range(0, len(farm.xs), BLOCK):
        block = slice(start, start + BLOCK)
        sums = farm.sums[block]
        power = farm.power[block]
        count = wakes_with(pairs, work, x, y, farm.xs[block], farm.ys[block], farm.present[block])
        for k in range(count):
            other, ray = unpacked(work.entries[k])
            strength = to_fixed(work.strength[k])
            own_sums[opposite(pairs.rays, ray)] += strength
            new_sum = sums[other, ray] + sign * strength
            deficits[k] = new_sum
            if commit:
                sums[other, ray] = new_sum
        to_deficits(deficits, count)
        for k in range(count):
            other, ray = unpacked(work.entries[k])
            new_power = respond(pairs.response, ray, deficits[k])
            change += new_power - power[other, ray]
            if commit:
                power[other, ray] = new_power
    return change


@kernel
def probe(farm: Farm, x: float, y: float) -> float:
    """The farm's kW if one more turbine stood at (x, y), in metres. The farm stays as it is."""
    own_sums = farm.sums[-1]
    change = _exchange_wakes(farm, x, y, own_sums, 1, False)
    for ray in range(len(own_sums)):
        change += respond(farm.pairs.response, ray, deficit_of(own_sums[ray]))
    return float(farm.total[0] + change)


@kernel
def _add_or_remove(farm: Farm, slot: int, sign: int) -> None:
    """Add or remove the turbine at the coordinates that a slot holds."""
    own_sums = farm.sums[slot]
    farm.present[slot] = 0  # A turbine casts no wake on itself.
    change = _exchange_wakes(farm, farm.xs[slot], farm.ys[slot], own_sums, sign, True)
    for ray in range(len(own_sums)):
        if sign > 0:
            farm.power[slot, ray] = respond(farm.pairs.response, ray, deficit_of(own_sums[ray]))
        change += sign * farm.power[slot, ray]
    farm.present[slot] = sign > 0
    farm.total[0] += change


@kernel
def lift(farm: Farm, slot: int) -> None:
    """Take the turbine in `slot` out of the farm."""
    # The sign is cast, because numba would compile a copy of the kernel for each literal.
    _add_or_remove(farm, slot, np.int64(-1))  # type: ignore[arg-type]


@kernel
def put(farm: Farm, slot: int, x: float, y: float) -> None:
    """Fill the empty `slot` with a turbine at (x, y), in metres."""
    farm.xs[slot] = x
    farm.ys[slot] = y
    _add_or_remove(farm, slot, np.int64(1))  # type: ignore[arg-type]


@kernel
def put_first(farm: Farm, count: int) -> None:
    """Fill the first `count` slots of an empty farm, at the coordinates that they hold already."""
    for slot in range(count):
        put(farm, slot, farm.xs[slot], farm.ys[slot])


@kernel
def probe_each(farm: Farm, points: FloatArray, totals: FloatArray) -> None:
    """Fill `totals` [k] with the kW that `probe` gives at each of `points` [k, 2], in metres."""
    for k in range(len(points)):
        totals[k] = probe(farm, points[k, 0], points[k, 1])
