"""Sifting hundreds of thousands of lattice shapes by a quick estimate, before any is laid on the site."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.lattice_layouts import bases_of, random_shapes
from wfopt.problem.problem import Problem
from wfopt.support.arrays import Array, FloatArray

_BAND = 0.04  # Of the logarithm of the density. The estimate only compares lattices within one band.
_KEPT = 24  # In each band.
_ROUNDS = 24  # The first half sample at random, and the second half vary the best.
_LEAST_SIZE = 10_000  # Fewer shapes leave most bands empty.


class Shortlist(NamedTuple):
    """Shapes [k, 4] in order of their density band, the best of each band first."""

    shapes: FloatArray
    bands: Array

    def best_near(self, count: int) -> FloatArray:
        """The best shape of each band within a factor of two of that density."""
        best = self.shapes[np.unique(self.bands, return_index=True)[1]]
        distance = np.abs(best[:, 0] - np.log(count))
        return np.asarray(best[distance <= max(np.log(2), distance.min())])

    def draw(self, log_counts: FloatArray, rng: Generator) -> FloatArray:
        """One of the best shapes near each density."""
        band = self.bands[
            np.minimum(np.searchsorted(self.bands, log_counts / _BAND - 0.5), len(self.bands) - 1)
        ]
        first, end = np.searchsorted(self.bands, band), np.searchsorted(self.bands, band, side="right")
        return self.shapes[first + ((end - first) * rng.random(len(band)) ** 3).astype(np.intp)]


def screened(problem: Problem, count: int, evaluations: float, rng: Generator) -> Shortlist | None:
    """The best distinct shapes at densities around `count`, or None where no estimate is to be had."""
    evaluations = min(evaluations, problem.remaining / 4)
    if evaluations < _LEAST_SIZE or problem.site.discrete:
        return None
    size, kept, kept_power = int(evaluations / _ROUNDS), np.empty((0, 4)), np.empty(0)
    for done in range(_ROUNDS):
        shapes = random_shapes(size, count, 0.12 if problem.turbines else 0.4, rng)
        if done >= _ROUNDS // 2:
            steps = rng.normal(size=(size, 4)) * [1, 2, 1, 0.5] * 10 ** rng.uniform(-2.7, -1.2, (size, 1))
            shapes = Shortlist(kept, np.round(kept[:, 0] / _BAND)).draw(shapes[:, 0], rng) + steps
        bases = bases_of(shapes, problem.site)
        power = problem.lattice_power(bases)
        if power is None:
            return None
        kept, kept_power = (
            np.vstack([kept, _as_built(shapes, bases, problem.site.area)]),
            np.append(kept_power, power),
        )
        chosen = _best_of_each_niche(kept, kept_power)
        kept, kept_power = kept[chosen], kept_power[chosen]
    return Shortlist(kept, np.round(kept[:, 0] / _BAND))


def _as_built(shapes: FloatArray, bases: FloatArray, area: float) -> FloatArray:
    """The shapes with the density and aspect that the spacing rule left them."""
    cell = bases[:, 0, 0] * bases[:, 1, 1] - bases[:, 0, 1] * bases[:, 1, 0]
    shear = shapes[:, 2] - np.rint(shapes[:, 2])
    return np.column_stack(
        [np.log(area / cell), np.log(cell / (bases[:, 0] ** 2).sum(axis=1)), shear, shapes[:, 3] % np.pi]
    )


def _best_of_each_niche(shapes: FloatArray, power: FloatArray) -> Array:
    cells = np.round(shapes / [_BAND, 0.3, 0.25, 0.06]).astype(np.int64)
    # Wakes cost more as a lattice tightens, which would otherwise favour the sparse end of each band.
    merit = np.log(np.maximum(power, 1e-300)) + 0.1 * (shapes[:, 0] - cells[:, 0] * _BAND)
    order = np.lexsort((-merit, cells[:, 0]))
    order = order[np.sort(np.unique(cells[order] @ 256 ** np.arange(4)[::-1], return_index=True)[1])]
    bands = cells[order, 0]
    return np.asarray(order[np.arange(len(order)) - np.searchsorted(bands, bands) < _KEPT])
