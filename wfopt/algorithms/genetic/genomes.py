"""Genomes on a site's legal grid: drawing them, and keeping them legal."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.errors import require
from wfopt.geometry.spacing import keep_apart
from wfopt.objectives.base import Objective
from wfopt.problem.problem import Problem
from wfopt.scenario.site import Site
from wfopt.support import limits
from wfopt.support.arrays import Array, BoolArray, FloatArray


class Population(NamedTuple):
    genomes: BoolArray  # [k, grid points]
    loss: FloatArray  # [k]
    power_kw: FloatArray  # [k], from which another objective gets its loss.

    def take(self, indices: Array | slice) -> "Population":
        return Population(self.genomes[indices], self.loss[indices], self.power_kw[indices])

    def joined(self, *others: "Population") -> "Population":
        return Population(*map(np.concatenate, zip(self, *others, strict=True)))

    def best(self, count: int) -> "Population":
        return self.take(np.argsort(self.loss, kind="stable")[:count])

    def overwrite(self, slots: Array, other: "Population") -> None:
        self.genomes[slots], self.loss[slots], self.power_kw[slots] = other


def scored(problem: Problem, genomes: BoolArray) -> Population:
    power_kw = np.empty(len(genomes))
    return Population(genomes, problem.grid_losses(genomes, power_kw), power_kw)


def judged(population: Population, objective: Objective, site: Site) -> Population:
    """With the losses of this objective. It takes no evaluation."""
    loss = np.full(len(population.loss), np.inf)
    for k in np.flatnonzero(np.isfinite(population.loss)):
        loss[k] = objective.layout_loss(float(population.power_kw[k]), site.grid[population.genomes[k]])
    return population._replace(loss=loss)


def first_genomes(problem: Problem, size: int, rng: Generator) -> BoolArray:
    """Random legal genomes [size, grid points]. The first follows the best layout so far, if there is one."""
    site = problem.site
    points = len(site.grid)
    room = len(keep_apart(site.grid, site.spacing)) if site.grid_is_fine else points
    require(
        size * points <= limits.GENOME_BITS,
        f"{size:,} genomes of {points:,} bits exceed {limits.GENOME_BITS:,} bits",
    )
    require(
        (problem.turbines or 0) <= room,
        f"the legal grid holds only {room:,} turbines; use a method that leaves the grid, such as auto",
    )
    # On a grid much finer than the rotor, half of all points would be an absurd farm.
    count = problem.turbines or min(points / 2, max(site.area / (8 * problem.rotor_radius) ** 2, 1))
    genomes = rng.random((size, points), dtype=np.float32) < count / points
    if (best := problem.best) is not None:
        genomes[0] = nearest_genome(site, best.layout)
    return repaired(problem, genomes, rng)


def nearest_genome(site: Site, xy: FloatArray) -> BoolArray:
    from scipy.spatial import KDTree

    genome = np.zeros(len(site.grid), dtype=bool)
    genome[KDTree(site.grid).query(xy)[1]] = True
    return genome


def repaired(problem: Problem, genomes: BoolArray, rng: Generator) -> BoolArray:
    """Drop turbines that crowd others, then add or drop at random to meet a fixed count. Works in place."""
    site, count = problem.site, problem.turbines
    if site.grid_is_fine:
        for genome in genomes:
            _repair_on_fine_grid(site, genome, count, rng)
    elif count is not None:
        surplus = np.count_nonzero(genomes, axis=1) - count
        for row in np.flatnonzero(surplus):
            candidates = np.flatnonzero(genomes[row] == (surplus[row] > 0))
            genomes[row, rng.choice(candidates, abs(surplus[row]), replace=False)] ^= True
    return genomes


def _repair_on_fine_grid(site: Site, genome: BoolArray, count: int | None, rng: Generator) -> None:
    order = rng.permutation(np.flatnonzero(genome))
    kept = order[keep_apart(site.grid[order], site.spacing, count)]
    if count is not None and len(kept) < count:
        order = np.append(kept, rng.permutation(len(genome)))
        kept = order[keep_apart(site.grid[order], site.spacing, count)]
    if count is not None and len(kept) < count:  # Jammed. The grid's own order packs tighter.
        kept = rng.permutation(keep_apart(site.grid, site.spacing))[:count]
    genome[:] = False
    genome[kept] = True
