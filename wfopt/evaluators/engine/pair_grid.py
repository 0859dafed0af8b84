"""The power of many genomes on the legal grid, under a pairwise model.

Method. The grid's points never move, so the wakes between them are computed once and kept. A population is
then scored in one of two ways. Where its genomes are alike, each is reached from the one before by *flipping*
the points in which they differ. Where they have too little in common for that, `LANES` genomes are scored at
once, each in one *lane* of the processor's vectors.

Deficits and power are summed as integers. So a genome's result depends neither on the way nor on the other
genomes, nor therefore on how a population is shared among workers.

Notation is that of `pairs.py`. A *genome* has one flag for each grid point, set where a turbine stands.
"""

from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.fixed_point import deficit_of, to_deficits, to_fixed
from wfopt.evaluators.engine.pairs import Pairs, Work, wakes_with, work_for
from wfopt.evaluators.engine.rays import BLOCK, opposite, unpacked
from wfopt.evaluators.engine.response import respond
from wfopt.support.arrays import Array, BoolArray, FloatArray
from wfopt.support.compiled import inlined, kernel

LANES = 64  # So many genomes are scored side by side.
_MOST_CACHED_WAKES = 30_000_000  # They take 420 MB. The wakes of further points are computed each time.
_MOST_FLIPS_TO_UPDATE = 20  # After more flips than this, rescoring every turbine once is quicker.
_LANES_COST_IN_FLIPS = 3  # Scoring one set of lanes costs about this many flips of every grid point.


class _Wakes(NamedTuple):
    """The wakes that each grid point casts on the others, filled in as points are first used.

    Attributes:
        span: Where a point's wakes start and stop in the other arrays, or −1 if they are not kept
            [points + 1, 2]. The last row holds the start of the free space.
        other: The point that receives each wake [wakes].
        ray: The ray along which it does [wakes].
        strength: The squared deficit in fixed point [wakes].
    """

    span: Array
    other: Array
    ray: Array
    strength: Array


class _Grid(NamedTuple):
    """The grid, and the state of the genome that was reached last.

    Attributes:
        pairs: The engine.
        work: Scratch space for `wakes_with`.
        wakes: The wakes that are kept.
        xs: The x of each point in metres [points].
        ys: The y of each point in metres [points].
        all_present: A 1 for each point [points].
        genome: The current genome [points].
        sums: The squared deficits that each point receives from it, in fixed point [points, rays].
        power: Power in fixed point [points, rays]. It is up to date only where a turbine stands.
        total: The current genome's power in fixed point [1].
        units_per_kw: The scale of power in fixed point.
        indices: Scratch space for a list of wakes or of lanes.
        deficits: Scratch space for deficits.
    """

    pairs: Pairs
    work: Work
    wakes: _Wakes
    xs: FloatArray
    ys: FloatArray
    all_present: Array
    genome: Array
    sums: Array
    power: Array
    total: Array
    units_per_kw: float
    indices: Array
    deficits: FloatArray


class PairGrid:
    """Scores genomes on one grid.

    Args:
        pairs: The engine.
        points: The grid in metres [points, 2].
    """

    def __init__(self, pairs: Pairs, points: FloatArray) -> None:
        count = len(points)
        rays = pairs.rays.size
        most_wakes_of_a_point = count * rays
        # There is always room for the wakes of one more point, whether or not they are then kept.
        room = min(count * most_wakes_of_a_point, _MOST_CACHED_WAKES) + most_wakes_of_a_point
        span = np.full((count + 1, 2), -1)
        span[-1] = 0
        wakes = _Wakes(span, np.empty(room, np.uint32), np.empty(room, np.uint16), np.empty(room, np.int64))
        # The scale is as fine as it can be while a full grid without wakes still fits in 64 bits.
        most_power = np.abs(pairs.response.coefficients[:, :, 0]).max(axis=1).sum() * count
        xs, ys = np.array(points.T, order="C")
        scratch = most_wakes_of_a_point + LANES + 1
        self._grid = _Grid(
            pairs=pairs,
            work=work_for(pairs, count),
            wakes=wakes,
            xs=xs,
            ys=ys,
            all_present=np.ones(count, np.uint8),
            genome=np.zeros(count, np.uint8),
            sums=np.zeros((count, rays), np.int64),
            power=np.zeros((count, rays), np.int64),
            total=np.zeros(1, np.int64),
            units_per_kw=2.0**60 / (most_power or 1),
            indices=np.empty(scratch, np.uint32),
            deficits=np.empty(scratch),
        )

    def totals(self, genomes: BoolArray) -> FloatArray:
        """The expected power in kW [k] of `genomes` [k, points]."""
        packed = np.ascontiguousarray(np.packbits(genomes, axis=1))
        # Sorting the genomes as strings of bytes drops repeats, and puts relatives side by side.
        as_bytes = packed.view(f"V{packed.shape[1]}").ravel()
        _, first, distinct_of = np.unique(as_bytes, return_index=True, return_inverse=True)
        distinct = np.ascontiguousarray(genomes[first])
        flips = np.bitwise_count(packed[first[1:]] ^ packed[first[:-1]]).sum()
        starts = range(0, len(distinct), LANES)
        if flips > _LANES_COST_IN_FLIPS * len(starts) * genomes.shape[1]:
            totals = np.concatenate([self._side_by_side(distinct[start : start + LANES]) for start in starts])
        else:
            totals = np.empty(len(distinct))
            _totals_by_flips(self._grid, distinct.view(np.uint8), totals)
        return totals[distinct_of]

    def _side_by_side(self, genomes: BoolArray) -> FloatArray:
        """The expected power in kW of at most `LANES` genomes."""
        masks = np.zeros((genomes.shape[1], LANES), np.int8)
        masks[:, : len(genomes)] -= genomes.T
        sums = np.empty((self._grid.pairs.rays.size, LANES), np.int64)
        totals = np.zeros(LANES, np.int64)
        _totals_in_lanes(self._grid, masks, sums, totals)
        return totals[: len(genomes)] / self._grid.units_per_kw


@kernel
def _wakes_of(grid: _Grid, point: int) -> tuple[int, int]:
    """Where a point's wakes start and stop in `grid.wakes`. They are computed now unless they are kept."""
    wakes = grid.wakes
    work = grid.work
    if wakes.span[point, 0] >= 0:
        return wakes.span[point, 0], wakes.span[point, 1]
    x = grid.xs[point]
    y = grid.ys[point]
    start = wakes.span[-1, 0]
    stop = start
    grid.all_present[point] = 0  # A point casts no wake on itself.
    for first in range(0, len(grid.xs), BLOCK):
        block = slice(first, first + BLOCK)
        count = wakes_with(grid.pairs, work, x, y, grid.xs[block], grid.ys[block], grid.all_present[block])
        for k in range(count):
            other, ray = unpacked(work.entries[k])
            wakes.other[stop] = first + other
            wakes.ray[stop] = ray
            wakes.strength[stop] = to_fixed(work.strength[k])
            stop += wakes.strength[stop] != 0  # A candidate without a wake is overwritten by the next.
    grid.all_present[point] = 1
    leaves_room_for_another = stop + grid.sums.size < len(wakes.other)
    if leaves_room_for_another:
        wakes.span[point, 0] = start
        wakes.span[point, 1] = stop
        wakes.span[-1, 0] = stop
    return start, stop


@inlined
def _fixed_power(grid: _Grid, ray: int, deficit: float) -> int:
    """A turbine's power along a ray, in fixed point."""
    return int(grid.units_per_kw * respond(grid.pairs.response, ray, deficit))


@inlined
def _rescore(grid: _Grid, point: int) -> int:
    """Bring a point's row of `grid.power` up to date, and return its sum."""
    sums = grid.sums[point]
    power = grid.power[point]
    total = 0
    for ray in range(len(sums)):  # The roots vectorise only in a loop of their own.
        grid.deficits[ray] = deficit_of(sums[ray])
    for ray in range(len(sums)):
        power[ray] = _fixed_power(grid, ray, grid.deficits[ray])
        total += power[ray]
    return total


@inlined
def _flip(grid: _Grid, point: int, update_power: bool) -> None:
    """Add or remove the turbine at a point. Without `update_power`, only the genome and the sums change."""
    start, stop = _wakes_of(grid, point)
    others = grid.wakes.other[start:stop]
    rays = grid.wakes.ray[start:stop]
    strengths = grid.wakes.strength[start:stop]
    grid.genome[point] ^= 1
    sign = 1 if grid.genome[point] else -1
    # The wakes that fall on turbines are listed. One that falls on an empty point is overwritten by the
    # next, which spares a branch that cannot be predicted.
    listed = np.uint64(0)
    for k in range(len(others)):
        new_sum = grid.sums[others[k], rays[k]] + sign * strengths[k]
        grid.sums[others[k], rays[k]] = new_sum
        grid.indices[listed] = k
        grid.deficits[listed] = new_sum
        listed += grid.genome[others[k]]
    if not update_power:
        return
    count = int(np.int64(listed))
    to_deficits(grid.deficits, count)
    change = 0
    for number in range(count):
        k = grid.indices[number]
        new_power = _fixed_power(grid, rays[k], grid.deficits[number])
        change += new_power - grid.power[others[k], rays[k]]
        grid.power[others[k], rays[k]] = new_power
    if sign > 0:
        change += _rescore(grid, point)
    else:
        for ray in range(grid.power.shape[1]):
            change -= grid.power[point, ray]
    grid.total[0] += change


@kernel
def _totals_by_flips(grid: _Grid, genomes: Array, totals: FloatArray) -> None:
    """Fill `totals` [k] with the kW of `genomes` [k, points], reaching each from the one before."""
    for number in range(len(genomes)):
        genome = genomes[number]
        flips = 0
        for point in range(len(genome)):
            flips += genome[point] != grid.genome[point]
        update_power = flips <= _MOST_FLIPS_TO_UPDATE
        for point in range(len(genome)):
            if genome[point] != grid.genome[point]:
                _flip(grid, point, update_power)
        if not update_power:
            total = 0
            for point in range(len(genome)):
                if genome[point]:
                    total += _rescore(grid, point)
            grid.total[0] = total
        totals[number] = grid.total[0] / grid.units_per_kw


@kernel
def _totals_in_lanes(grid: _Grid, masks: Array, sums: Array, totals: Array) -> None:
    """Score one genome in each lane.

    Args:
        grid: The grid. Its current genome stays as it is.
        masks: −1 where a lane's genome has a turbine, and else 0 [points, LANES]. All bits of −1 are set,
            so a bitwise "and" keeps or drops a wake without a branch.
        sums: Scratch space for the squared deficits of one point [rays, LANES].
        totals: Each lane's power is added to this, in fixed point [LANES].
    """
    wakes = grid.wakes
    lanes_with_turbine = grid.indices
    for point in range(len(masks)):
        count = 0
        for lane in range(LANES):
            lanes_with_turbine[count] = lane
            count -= masks[point, lane]  # A lane without a turbine here is overwritten by the next.
        if count == 0:
            continue
        for ray in range(len(sums)):
            for lane in range(LANES):
                sums[ray, lane] = 0
        start, stop = _wakes_of(grid, point)
        for k in range(np.uint64(start), np.uint64(stop)):
            cast = sums[wakes.ray[k]]
            other_mask = masks[wakes.other[k]]
            strength = wakes.strength[k]
            for lane in range(LANES):
                cast[lane] += strength & other_mask[lane]
        for ray in range(len(sums)):
            # What a point casts along a ray, it receives along the opposite one.
            received = sums[opposite(grid.pairs.rays, ray)]
            for lane in range(LANES):
                grid.deficits[lane] = deficit_of(received[lane])
            for lane in lanes_with_turbine[:count]:
                totals[lane] += _fixed_power(grid, ray, grid.deficits[lane])
