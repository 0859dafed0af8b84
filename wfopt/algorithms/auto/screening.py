"""Screening up to a million lattice shapes by a quick estimate, before any is laid on the site.

The estimate is the power of a typical turbine in the lattice (`Problem.lattice_power`). It always favours
sparse lattices, so shapes compete only within narrow bands of density. The search is a MAP-Elites: shapes
fall into niches by their four numbers, each niche keeps its best, and each band keeps its best niches.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.lattice_layouts import bases_of, cell_areas, random_shapes, stretched_bases
from wfopt.problem.problem import Problem
from wfopt.rules.rules import Rules
from wfopt.support.arrays import Array, FloatArray

# A band is this wide in the logarithm of the density, which is narrow enough to compare estimates within it.
_BAND_WIDTH = 0.04
# Shapes that differ by less than these steps in their four numbers are nearly the same, and share a niche.
_NICHE_SIZE = (_BAND_WIDTH, 0.3, 0.25, 0.06)
# Each band keeps many niches, since the estimate does not know which of them suits the site's edge.
_NICHES_PER_BAND = 24
# The first half of the rounds sample at random, and the second half mutate the best.
_ROUNDS = 24
# Screening is skipped with fewer shapes than this, which would leave most bands empty.
_FEWEST_SHAPES = 10_000


class Shortlist(NamedTuple):
    """The best shapes of each density.

    Attributes:
        shapes: The shapes [k, 4] in order of their band, and the best of each band first.
    """

    shapes: FloatArray

    @property
    def bands(self) -> FloatArray:
        """The number [k] of each shape's band."""
        return np.round(self.shapes[:, 0] / _BAND_WIDTH)

    def best_near(self, count: int) -> FloatArray:
        """The best shape [m, 4] of each band within a factor of two of `count` points, or of the nearest."""
        _, first_of_each_band = np.unique(self.bands, return_index=True)
        best = self.shapes[first_of_each_band]
        distance = np.abs(best[:, 0] - np.log(count))
        return np.asarray(best[distance <= max(np.log(2), distance.min())])

    def draw(self, log_counts: FloatArray, rng: Generator) -> FloatArray:
        """A random shape [m, 4] from the band of each of the `log_counts` [m]. Better ones are likelier."""
        bands = self.bands
        nearest = np.searchsorted(bands, log_counts / _BAND_WIDTH - 0.5)
        band = bands[np.minimum(nearest, len(bands) - 1)]
        first = np.searchsorted(bands, band)
        size = np.searchsorted(bands, band, side="right") - first
        rank = (size * rng.random(len(band)) ** 3).astype(np.intp)
        return np.asarray(self.shapes[first + rank])


def screen_shapes(problem: Problem, count: int, evaluations: float, rng: Generator) -> Shortlist | None:
    """Find the best distinct shapes at densities around `count` turbines on the site.

    Args:
        problem: The problem that makes the estimates.
        count: The count at the middle of the densities.
        evaluations: How many shapes to estimate. No more than a quarter of what is left is spent.
        rng: The source of the shapes.

    Returns:
        The shortlist, or None where there is no estimate or too little budget.
    """
    evaluations = min(evaluations, problem.remaining / 4)
    if evaluations < _FEWEST_SHAPES or problem.site.discrete:
        return None
    size = int(evaluations / _ROUNDS)
    spread = 0.12 if problem.turbines else 0.4
    elites = np.empty((0, 4))
    elite_power = np.empty(0)
    for round_number in range(_ROUNDS):
        shapes = random_shapes(size, count, spread, rng)
        if round_number >= _ROUNDS // 2:
            directions = rng.normal(size=(size, 4)) * [1, 2, 1, 0.5]
            lengths = 10 ** rng.uniform(-2.7, -1.2, (size, 1))
            shapes = Shortlist(elites).draw(shapes[:, 0], rng) + directions * lengths
        power = problem.lattice_power(bases_of(shapes, problem.rules))
        if power is None:
            return None
        candidates = np.vstack([elites, _as_built(shapes, problem.rules)])
        candidate_power = np.append(elite_power, power)
        chosen = _best_of_each_niche(candidates, candidate_power)
        elites = candidates[chosen]
        elite_power = candidate_power[chosen]
    return Shortlist(elites)


def _as_built(shapes: FloatArray, rules: Rules) -> FloatArray:
    """The shapes [k, 4] with the density and aspect that the spacing rule leaves them."""
    bases = stretched_bases(shapes, rules)
    cell_area = cell_areas(bases)
    squared_pitch = (bases[:, 0] ** 2).sum(axis=1)
    log_count = np.log(rules.site.area / cell_area)
    log_aspect = np.log(cell_area / squared_pitch)
    shear = shapes[:, 2] - np.rint(shapes[:, 2])
    angle = shapes[:, 3] % np.pi
    return np.column_stack([log_count, log_aspect, shear, angle])


def _best_of_each_niche(shapes: FloatArray, power: FloatArray) -> Array:
    """The indices of the `shapes` [k, 4] to keep, by band and then best first. `power` [k] is in kW."""
    niches = np.round(shapes / _NICHE_SIZE).astype(np.int64)
    bands = niches[:, 0]
    # Wakes cost more as a lattice tightens, which would otherwise favour the sparse end of each band.
    merit = np.log(np.maximum(power, 1e-300)) + 0.1 * (shapes[:, 0] - bands * _BAND_WIDTH)
    order = np.lexsort((-merit, bands))

    # A niche's four numbers are packed into one, since `unique` is far quicker on numbers than on rows.
    keys = niches[order] @ 256 ** np.arange(4)[::-1]
    _, first_of_each_niche = np.unique(keys, return_index=True)
    order = order[np.sort(first_of_each_niche)]
    rank_in_band = np.arange(len(order)) - np.searchsorted(bands[order], bands[order])
    return np.asarray(order[rank_in_band < _NICHES_PER_BAND])
