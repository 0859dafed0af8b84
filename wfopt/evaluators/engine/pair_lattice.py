"""An O(1) estimate of a regular layout's power under a pairwise model, for screening lattices."""

import math

import numpy as np

from wfopt.evaluators.engine.pairs import Pairs, Work, wakes_with, work_for
from wfopt.evaluators.engine.rays import BLOCK, opposite, unpacked
from wfopt.evaluators.engine.response import respond
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import kernel

NEIGHBOURS = 300  # Wakes from further away are left out.


def typical_power(pairs: Pairs, bases: FloatArray, width: float, height: float) -> FloatArray:
    """The kW [k] of a typical turbine on lattices with `bases` [k, 2, 2] that fill a rectangle.

    Each neighbour's wake counts by the share of the rectangle in which a turbine has that neighbour.
    """
    power, (xs, ys), sums = np.empty(len(bases)), np.empty((2, BLOCK)), np.empty(pairs.rays.size)
    work, everyone = work_for(pairs, BLOCK), np.ones(BLOCK, dtype=np.uint8)
    _typical_power(pairs, work, np.ascontiguousarray(bases), width, height, xs, ys, everyone, sums, power)
    return power


@kernel
def _typical_power(
    pairs: Pairs,
    work: Work,
    bases: FloatArray,
    width: float,
    height: float,
    xs: FloatArray,
    ys: FloatArray,
    everyone: Array,
    sums: FloatArray,
    power: FloatArray,
) -> None:
    for k in range(len(bases)):
        ax, ay, bx, by = bases[k, 0, 0], bases[k, 0, 1], bases[k, 1, 0], bases[k, 1, 1]
        pitch, cell = math.sqrt(ax * ax + ay * ay), abs(ax * by - ay * bx)
        gap, shift, radius = cell / pitch, (ax * bx + ay * by) / pitch, math.sqrt(NEIGHBOURS * cell / math.pi)
        count = 0
        # Half of the plane is enough: a lattice looks the same in opposite directions.
        for row in range(int(radius / gap) + 1):
            half = math.sqrt(max(radius * radius - (row * gap) ** 2, 0.0))
            first = math.ceil((-half - row * shift) / pitch) if row else 1
            for i in range(first, math.floor((half - row * shift) / pitch) + 1):
                xs[count], ys[count] = i * ax + row * bx, i * ay + row * by
                count += (abs(xs[count]) < width) & (abs(ys[count]) < height) & (count < BLOCK - 1)
        for ray in range(len(sums)):
            sums[ray] = 0.0
        for entry in range(wakes_with(pairs, work, 0.0, 0.0, xs[:count], ys[:count], everyone)):
            j, ray = unpacked(work.entries[entry])
            strength = work.strength[entry] * (1 - abs(xs[j]) / width) * (1 - abs(ys[j]) / height)
            sums[ray] += strength
            sums[opposite(pairs.rays, ray)] += strength
        power[k] = 0.0
        for ray in range(len(sums)):
            power[k] += respond(pairs.response, ray, math.sqrt(sums[ray]))
