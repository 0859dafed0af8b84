"""Exact O(n) updates of a layout under a pairwise model."""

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
    xs: FloatArray
    ys: FloatArray
    present: Array
    pairs: Pairs
    work: Work
    sums: Array  # [slots + 1, rays] squared deficits in fixed point. The last row is for probes.
    power: FloatArray  # [slots, rays]
    total: FloatArray  # [1]


def pair_tracker(xy: FloatArray, slots: int, pairs: Pairs) -> Tracker:
    places, rays = Tracker(xy, slots), pairs.rays.size
    state = np.zeros((slots + 1, rays), dtype=np.int64), np.zeros((slots, rays)), np.zeros(1)
    return CompiledTracker(
        Farm(places.xs, places.ys, places.present, pairs, work_for(pairs, slots), *state), len(xy)
    )


@inlined
def _exchange(farm: Farm, x: float, y: float, own: Array, sign: int, commit: bool) -> float:
    """Add or take away the wakes between (x, y) and the farm. Returns the change in the farm's power."""
    pairs, work = farm.pairs, farm.work
    change = 0.0
    for ray in range(len(own)):
        own[ray] = 0
    for start in range(0, len(farm.xs), BLOCK):
        block = slice(start, start + BLOCK)
        sums, power = farm.sums[block], farm.power[block]
        count = wakes_with(pairs, work, x, y, farm.xs[block], farm.ys[block], farm.present[block])
        for k in range(count):
            (other, ray), strength = unpacked(work.entries[k]), to_fixed(work.strength[k])
            own[opposite(pairs.rays, ray)] += strength
            updated = sums[other, ray] + sign * strength
            work.d[k] = updated
            if commit:
                sums[other, ray] = updated
        to_deficits(work.d, count)
        for k in range(count):
            other, ray = unpacked(work.entries[k])
            value = respond(pairs.response, ray, work.d[k])
            change += value - power[other, ray]
            if commit:
                power[other, ray] = value
    return change


@kernel
def probe(farm: Farm, x: float, y: float) -> float:
    own = farm.sums[-1]
    change = _exchange(farm, x, y, own, 1, False)
    for ray in range(len(own)):
        change += respond(farm.pairs.response, ray, deficit_of(own[ray]))
    return float(farm.total[0] + change)


@kernel
def _switch(farm: Farm, slot: int, sign: int) -> None:
    own = farm.sums[slot]
    farm.present[slot] = 0
    change = _exchange(farm, farm.xs[slot], farm.ys[slot], own, sign, True)
    for ray in range(len(own)):
        if sign > 0:
            farm.power[slot, ray] = respond(farm.pairs.response, ray, deficit_of(own[ray]))
        change += sign * farm.power[slot, ray]
    farm.present[slot] = sign > 0
    farm.total[0] += change


@kernel
def lift(farm: Farm, slot: int) -> None:
    _switch(farm, slot, np.int64(-1))  # type: ignore[arg-type]  # A literal would compile a second copy.


@kernel
def put(farm: Farm, slot: int, x: float, y: float) -> None:
    farm.xs[slot], farm.ys[slot] = x, y
    _switch(farm, slot, np.int64(1))  # type: ignore[arg-type]


@kernel
def put_first(farm: Farm, count: int) -> None:
    for slot in range(count):
        put(farm, slot, farm.xs[slot], farm.ys[slot])


@kernel
def probe_each(farm: Farm, points: FloatArray, totals: FloatArray) -> None:
    for k in range(len(points)):
        totals[k] = probe(farm, points[k, 0], points[k, 1])
