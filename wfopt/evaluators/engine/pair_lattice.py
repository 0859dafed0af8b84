"""An O(1) estimate of a regular layout's power under a pairwise model, for screening lattices.

Method. On an endless lattice every turbine has the same neighbours, so one turbine at the origin stands for
all. On a site, turbines near the edge lack some of them. In a rectangle, the share of turbines that have a
neighbour at the offset (x, y) is (1 − |x| / width) × (1 − |y| / height), and its wake is weighted by that.

Notation is that of `pairs.py`. A lattice is the points i × a + row × b for whole i and row. The vectors a and
b are its *basis*, in metres.
"""

import math

import numpy as np

from wfopt.evaluators.engine.pairs import Pairs, Work, wakes_with, work_for
from wfopt.evaluators.engine.rays import BLOCK, opposite, unpacked
from wfopt.evaluators.engine.response import respond
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined, kernel

NEIGHBOURS = 300  # Only the wakes of about so many nearest neighbours are counted.


def typical_power(pairs: Pairs, bases: FloatArray, width: float, height: float) -> FloatArray:
    """Estimate the mean power of a turbine on each of several lattices that fill a rectangle.

    Args:
        pairs: The engine.
        bases: The vectors a and b of each lattice in metres [lattices, 2 vectors, 2 coordinates].
        width: The rectangle's metres along x.
        height: The rectangle's metres along y.

    Returns:
        The power in kW [lattices].
    """
    work = work_for(pairs, BLOCK)
    xs = np.empty(BLOCK)
    ys = np.empty(BLOCK)
    all_present = np.ones(BLOCK, dtype=np.uint8)
    sums = np.empty(pairs.rays.size)
    power = np.empty(len(bases))
    _typical_power(pairs, work, np.ascontiguousarray(bases), width, height, xs, ys, all_present, sums, power)
    return power


@inlined
def _list_neighbours(basis: FloatArray, width: float, height: float, xs: FloatArray, ys: FloatArray) -> int:
    """Fill `xs` and `ys` [BLOCK] with one of each two opposite neighbours. Returns their number."""
    ax = basis[0, 0]
    ay = basis[0, 1]
    bx = basis[1, 0]
    by = basis[1, 1]
    pitch = math.sqrt(ax * ax + ay * ay)
    cell_area = abs(ax * by - ay * bx)
    row_gap = cell_area / pitch
    row_shift = (ax * bx + ay * by) / pitch
    radius = math.sqrt(NEIGHBOURS * cell_area / math.pi)
    count = 0
    for row in range(int(radius / row_gap) + 1):
        half_chord = math.sqrt(max(radius * radius - (row * row_gap) ** 2, 0.0))
        first = math.ceil((-half_chord - row * row_shift) / pitch) if row else 1
        last = math.floor((half_chord - row * row_shift) / pitch)
        for i in range(first, last + 1):
            xs[count] = i * ax + row * bx
            ys[count] = i * ay + row * by
            # A point that does not count is overwritten by the next, which spares a branch.
            count += (abs(xs[count]) < width) & (abs(ys[count]) < height) & (count < BLOCK - 1)
    return count


@kernel
def _typical_power(
    pairs: Pairs,
    work: Work,
    bases: FloatArray,
    width: float,
    height: float,
    xs: FloatArray,
    ys: FloatArray,
    all_present: Array,
    sums: FloatArray,
    power: FloatArray,
) -> None:
    """Fill `power` [lattices]. `xs`, `ys` [BLOCK] and `sums` [rays] are scratch space."""
    for lattice in range(len(bases)):
        neighbours = _list_neighbours(bases[lattice], width, height, xs, ys)
        for ray in range(len(sums)):
            sums[ray] = 0.0
        count = wakes_with(pairs, work, 0.0, 0.0, xs[:neighbours], ys[:neighbours], all_present)
        for k in range(count):
            other, ray = unpacked(work.entries[k])
            strength = work.strength[k] * (1 - abs(xs[other]) / width) * (1 - abs(ys[other]) / height)
            # The listed neighbour wakes the origin along the opposite ray, and its twin does along this one.
            sums[ray] += strength
            sums[opposite(pairs.rays, ray)] += strength
        power[lattice] = 0.0
        for ray in range(len(sums)):
            power[lattice] += respond(pairs.response, ray, math.sqrt(sums[ray]))
