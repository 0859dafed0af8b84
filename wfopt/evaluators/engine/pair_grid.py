"""Genomes on the legal grid under a pairwise model, each reached by updating the one before, or many
at once in vector lanes where they have too little in common for that.

Deficits and power are summed as integers, so a genome's result depends neither on the way nor on its company,
nor therefore on how a population is shared among workers.
"""

from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.fixed_point import deficit_of, to_deficits, to_fixed
from wfopt.evaluators.engine.pairs import Pairs, Work, wakes_with, work_for
from wfopt.evaluators.engine.rays import BLOCK, opposite, unpacked
from wfopt.evaluators.engine.response import respond
from wfopt.support.arrays import Array, BoolArray, FloatArray
from wfopt.support.compiled import inlined, kernel

_CACHED_WAKES = 30_000_000  # 420 MB when full. The wakes of further points are computed each time.
_FLIPS_WORTH_UPDATING = 20  # Beyond this, rescoring every turbine once is quicker.
LANES = 64
_LANES_IN_FLIPS = 3  # Filling the lanes once costs about this many flips of every grid point.


class _Wakes(NamedTuple):
    """The wakes that each grid point casts on the others, filled in as points are first used."""

    span: Array  # [points + 1, 2]: start and stop, or -1. The last row starts the free space.
    other: Array
    ray: Array
    strength: Array


class _Grid(NamedTuple):
    pairs: Pairs
    work: Work
    wakes: _Wakes
    xs: FloatArray
    ys: FloatArray
    everyone: Array
    genome: Array
    sums: Array  # [points, rays]
    power: Array  # [points, rays] in units of 1 / `scale` kW, up to date where the genome is set
    total: Array  # [1]
    scale: float
    touched: Array
    deficits: FloatArray


class PairGrid:
    def __init__(self, pairs: Pairs, points: FloatArray) -> None:
        count, rays = len(points), pairs.rays.size
        room = min(count * count * rays, _CACHED_WAKES) + count * rays
        span = np.full((count + 1, 2), -1)
        span[-1] = 0
        wakes = _Wakes(span, np.empty(room, np.uint32), np.empty(room, np.uint16), np.empty(room, np.int64))
        most_power = np.abs(pairs.response.coefficients[:, :, 0]).max(axis=1).sum() * count
        xs, ys = np.array(points.T, order="C")
        sums, power = np.zeros((2, count, rays), dtype=np.int64)
        self._grid = _Grid(
            pairs,
            work_for(pairs, count),
            wakes,
            xs,
            ys,
            np.ones(count, np.uint8),
            np.zeros(count, np.uint8),
            sums,
            power,
            np.zeros(1, np.int64),
            2.0**60 / (most_power or 1),
            np.empty(count * rays + LANES + 1, np.uint32),
            np.empty(count * rays + LANES + 1),
        )

    def totals(self, genomes: BoolArray) -> FloatArray:
        """Expected power in kW [k] of genomes [k, points]."""
        packed = np.ascontiguousarray(np.packbits(genomes, axis=1))
        # Sorting drops repeats and puts relatives side by side.
        _, first, index = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
        distinct, starts = np.ascontiguousarray(genomes[first]), range(0, len(first), LANES)
        flips = np.bitwise_count(packed[first[1:]] ^ packed[first[:-1]]).sum()
        if flips > _LANES_IN_FLIPS * len(starts) * genomes.shape[1]:
            return np.concatenate([self._side_by_side(distinct[k : k + LANES]) for k in starts])[index]
        totals = np.empty(len(first))
        _totals(self._grid, distinct.view(np.uint8), totals)
        return totals[index]

    def _side_by_side(self, genomes: BoolArray) -> FloatArray:
        masks, totals = np.zeros((genomes.shape[1], LANES), np.int8), np.zeros(LANES, np.int64)
        masks[:, : len(genomes)] -= genomes.T
        _totals_in_lanes(self._grid, masks, np.empty((self._grid.pairs.rays.size, LANES), np.int64), totals)
        return totals[: len(genomes)] / self._grid.scale


@kernel
def _wakes_of(grid: _Grid, point: int) -> tuple[int, int]:
    """The span of a point's wakes, which are computed now unless they are kept."""
    wakes, work = grid.wakes, grid.work
    if wakes.span[point, 0] >= 0:
        return wakes.span[point, 0], wakes.span[point, 1]
    start = stop = wakes.span[-1, 0]
    grid.everyone[point] = 0
    for first in range(0, len(grid.xs), BLOCK):
        block = slice(first, first + BLOCK)
        x, y = grid.xs[point], grid.ys[point]
        for k in range(
            wakes_with(grid.pairs, work, x, y, grid.xs[block], grid.ys[block], grid.everyone[block])
        ):
            other, ray = unpacked(work.entries[k])
            wakes.other[stop], wakes.ray[stop] = first + other, ray
            wakes.strength[stop] = to_fixed(work.strength[k])
            stop += wakes.strength[stop] != 0
    grid.everyone[point] = 1
    if stop + grid.sums.size < len(wakes.other):
        wakes.span[point, 0], wakes.span[point, 1], wakes.span[-1, 0] = start, stop, stop
    return start, stop


@inlined
def _fixed_power(grid: _Grid, ray: int, deficit: float) -> int:
    return int(grid.scale * respond(grid.pairs.response, ray, deficit))


@inlined
def _rescore(grid: _Grid, point: int) -> int:
    """Bring a point's row of `power` up to date, and return its sum."""
    sums, power, total = grid.sums[point], grid.power[point], 0
    for ray in range(len(sums)):
        grid.deficits[ray] = deficit_of(sums[ray])
    for ray in range(len(sums)):
        power[ray] = _fixed_power(grid, ray, grid.deficits[ray])
        total += power[ray]
    return total


@inlined
def _flip(grid: _Grid, point: int, rescore: bool) -> None:
    start, stop = _wakes_of(grid, point)
    other, ray, strength = (
        grid.wakes.other[start:stop],
        grid.wakes.ray[start:stop],
        grid.wakes.strength[start:stop],
    )
    grid.genome[point] ^= 1
    sign = 1 if grid.genome[point] else -1
    touched = np.uint64(0)
    for k in range(len(other)):
        updated = grid.sums[other[k], ray[k]] + sign * strength[k]
        grid.sums[other[k], ray[k]], grid.touched[touched], grid.deficits[touched] = updated, k, updated
        touched += grid.genome[other[k]]
    if not rescore:
        return
    count, change = int(np.int64(touched)), 0
    to_deficits(grid.deficits, count)
    for number in range(count):
        k = grid.touched[number]
        value = _fixed_power(grid, ray[k], grid.deficits[number])
        change += value - grid.power[other[k], ray[k]]
        grid.power[other[k], ray[k]] = value
    if sign > 0:
        change += _rescore(grid, point)
    else:
        for own in range(grid.power.shape[1]):
            change -= grid.power[point, own]
    grid.total[0] += change


@kernel
def _totals(grid: _Grid, genomes: Array, totals: FloatArray) -> None:
    for number in range(len(genomes)):
        genome = genomes[number]
        flips = 0
        for point in range(len(genome)):
            flips += genome[point] != grid.genome[point]
        for point in range(len(genome)):
            if genome[point] != grid.genome[point]:
                _flip(grid, point, flips <= _FLIPS_WORTH_UPDATING)
        if flips > _FLIPS_WORTH_UPDATING:
            total = 0
            for point in range(len(genome)):
                if genome[point]:
                    total += _rescore(grid, point)
            grid.total[0] = total
        totals[number] = grid.total[0] / grid.scale


@kernel
def _totals_in_lanes(grid: _Grid, masks: Array, sums: Array, totals: Array) -> None:
    """`masks` [points, lanes] has all bits set where a lane's genome has a turbine."""
    wakes, lanes = grid.wakes, grid.touched
    for point in range(len(masks)):
        count = 0
        for lane in range(LANES):
            lanes[count] = lane
            count -= masks[point, lane]
        if count == 0:
            continue
        for ray in range(len(sums)):
            for lane in range(LANES):
                sums[ray, lane] = 0
        # What a point casts along a ray, it receives along the opposite one.
        start, stop = _wakes_of(grid, point)
        for k in range(np.uint64(start), np.uint64(stop)):
            received, present, strength = sums[wakes.ray[k]], masks[wakes.other[k]], wakes.strength[k]
            for lane in range(LANES):
                received[lane] += strength & present[lane]
        for ray in range(len(sums)):
            received = sums[opposite(grid.pairs.rays, ray)]
            for lane in range(LANES):
                grid.deficits[lane] = deficit_of(received[lane])
            for lane in lanes[:count]:
                totals[lane] += _fixed_power(grid, ray, grid.deficits[lane])
