"""A population on a torus, in which only neighbours breed."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import rounds
from wfopt.algorithms.genetic.breeding import GENERATIONS, THESIS, Breeder, Breeding
from wfopt.algorithms.genetic.genomes import Population, scored
from wfopt.errors import require
from wfopt.problem.problem import Problem
from wfopt.support.arrays import IndexArray
from wfopt.support.settings import setting


@dataclass(frozen=True, kw_only=True)
class Cellular(Breeding):
    """Cellular model: all cells at once take a child of two parents from their neighbourhood."""

    paper = THESIS

    side: int = setting(15, "cells along each side of the torus", low=3, high=100)
    radius: int = setting(1, "of the square neighbourhood; 1 is 3 × 3", low=1, high=10)
    replacement: str = setting("always", "when a child takes its cell", choices=("always", "if-better"))

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            2 * self.radius < self.side, f"a radius of {self.radius} needs a side above {2 * self.radius}"
        )

    def neighbourhoods(self) -> IndexArray:
        """The cells [cells, neighbours] around each cell, itself included."""
        cells, offsets = np.arange(self.side**2).reshape(self.side, -1), range(-self.radius, self.radius + 1)
        return np.column_stack(
            [np.roll(cells, (down, right), (0, 1)).ravel() for down in offsets for right in offsets]
        )

    def step(self, breeder: Breeder, cells: Population, around: IndexArray) -> None:
        chosen = breeder.parent_selector(around.shape[1]).select_in_each(cells.loss[around], 2, breeder.rng)
        couples = np.take_along_axis(around, chosen, axis=1).T
        children = scored(breeder.problem, breeder.children_of(cells.genomes, couples, len(around)))
        replaced = (children.loss < cells.loss) | (self.replacement == "always")
        cells.overwrite(replaced, children.take(replaced))

    def optimize(self, problem: Problem, rng: Generator) -> None:
        breeder = Breeder(self, problem, rng)
        cells, neighbourhoods = breeder.first_population(self.side**2), self.neighbourhoods()
        for generation in rounds(problem, self.generations, GENERATIONS):
            if generation:
                self.step(breeder, cells, neighbourhoods)
            problem.end_generation()
