"""Genomes on a site's legal grid: drawing, repairing and scoring them."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import layout_so_far
from wfopt.errors import require
from wfopt.objectives.base import Objective
from wfopt.problem.problem import Problem
from wfopt.problem.score import is_legal_loss
from wfopt.rules.rules import Rules
from wfopt.scenario.site import Site
from wfopt.support import limits
from wfopt.support.arrays import Array, BoolArray, FloatArray


class Population(NamedTuple):
    """Some k individuals that have been scored.

    Attributes:
        genomes: One bit for each grid point [k, grid points].
        loss: The ranked losses [k].
        power_kw: The expected power [k], from which another objective gets its loss. It means nothing for
            an illegal layout.
    """

    genomes: BoolArray
    loss: FloatArray
    power_kw: FloatArray

    @property
    def size(self) -> int:
        return len(self.loss)

    def take(self, rows: Array | slice) -> "Population":
        """The individuals in these rows."""
        return Population(self.genomes[rows], self.loss[rows], self.power_kw[rows])

    def joined(self, *others: "Population") -> "Population":
        """These individuals, followed by the others."""
        parts = (self, *others)
        return Population(
            np.concatenate([part.genomes for part in parts]),
            np.concatenate([part.loss for part in parts]),
            np.concatenate([part.power_kw for part in parts]),
        )

    def best(self, count: int) -> "Population":
        """Copies of the `count` best individuals, the best first."""
        return self.take(np.argsort(self.loss, kind="stable")[:count])

    def overwrite(self, rows: Array, newcomers: "Population") -> None:
        """Put the newcomers in these rows."""
        self.genomes[rows] = newcomers.genomes
        self.loss[rows] = newcomers.loss
        self.power_kw[rows] = newcomers.power_kw


def scored(problem: Problem, genomes: BoolArray) -> Population:
    """Score genomes [k, grid points], at one evaluation each."""
    power_kw = np.empty(len(genomes))
    loss = problem.grid_losses(genomes, power_kw, ranked=True)
    # An empty farm is only one turbine short of the count, so it could outrank every real near miss.
    illegal = np.flatnonzero(~is_legal_loss(loss))
    loss[illegal[~genomes[illegal].any(axis=1)]] = np.inf
    return Population(genomes, loss, power_kw)


def rescored(population: Population, objective: Objective, site: Site) -> Population:
    """The population with the losses of another objective. It takes no evaluation.

    An illegal layout keeps its ranked loss, since its excess is the same under every objective.
    """
    loss = population.loss.copy()
    for row in np.flatnonzero(is_legal_loss(loss)):
        layout = site.grid[population.genomes[row]]
        loss[row] = objective.layout_loss(float(population.power_kw[row]), layout)
    return population._replace(loss=loss)


def first_genomes(problem: Problem, size: int, rng: Generator) -> BoolArray:
    """Random genomes [size, grid points] that keep the spacing and the count.

    If the problem already has a layout, the first genome follows it.
    """
    site = problem.site
    points = len(site.grid)
    require(
        size * points <= limits.GENOME_BITS,
        f"{size:,} genomes of {points:,} bits exceed {limits.GENOME_BITS:,} bits",
    )
    room = len(problem.rules.keep_apart(site.grid)) if site.grid_is_fine else points
    require(
        (problem.turbines or 0) <= room,
        f"the legal grid holds only {room:,} turbines; use a method that leaves the grid, such as auto",
    )
    # A free count starts at half of the points. On a grid much finer than the rotor that would be an absurd
    # farm, so it is capped at one turbine for each square of four diameters.
    sensible_count = max(site.area / (8 * problem.rotor_radius) ** 2, 1)
    count = problem.turbines or min(points / 2, sensible_count)
    genomes = rng.random((size, points), dtype=np.float32) < count / points
    known = layout_so_far(problem)
    if known is not None:
        genomes[0] = nearest_genome(site, known)
    return repaired(problem, genomes, rng)


def nearest_genome(site: Site, xy: FloatArray) -> BoolArray:
    """The genome [grid points] that has the grid point nearest to each turbine of `xy` [n, 2]."""
    from scipy.spatial import KDTree

    _, nearest = KDTree(site.grid).query(xy)
    genome = np.zeros(len(site.grid), dtype=bool)
    genome[nearest] = True
    return genome


def repaired(problem: Problem, genomes: BoolArray, rng: Generator) -> BoolArray:
    """Make genomes [k, grid points] keep the spacing and a fixed count, in place.

    Turbines that crowd others are dropped. Then turbines are added or dropped at random to meet the count.
    Added constraints are left to selection.
    """
    count = problem.turbines
    if problem.site.grid_is_fine:
        for genome in genomes:
            _repair_on_fine_grid(problem.rules, genome, count, rng)
    elif count is not None:
        surplus = np.count_nonzero(genomes, axis=1) - count
        for row in np.flatnonzero(surplus):
            has_too_many = surplus[row] > 0
            candidates = np.flatnonzero(genomes[row] == has_too_many)
            flipped = rng.choice(candidates, abs(surplus[row]), replace=False)
            genomes[row, flipped] = not has_too_many
    return genomes


def _repair_on_fine_grid(rules: Rules, genome: BoolArray, count: int | None, rng: Generator) -> None:
    """Repair one genome on a grid where some points are too close to hold turbines at the same time."""
    grid = rules.site.grid
    order = rng.permutation(np.flatnonzero(genome))
    kept = order[rules.keep_apart(grid[order], count)]
    if count is not None and len(kept) < count:
        order = np.append(kept, rng.permutation(len(genome)))
        kept = order[rules.keep_apart(grid[order], count)]
    if count is not None and len(kept) < count:
        # Random placement has jammed. Going through the grid in its own order packs turbines tighter.
        kept = rng.permutation(rules.keep_apart(grid))[:count]
    genome[:] = False
    genome[kept] = True
