"""A population on a torus, in which only neighbours breed."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import rounds
from wfopt.algorithms.genetic.breeding import GENERATIONS, THESIS, Breeding
from wfopt.algorithms.genetic.genomes import Population, scored
from wfopt.arrays import FloatArray, IndexArray
from wfopt.errors import require
from wfopt.problem.problem import Problem
from wfopt.settings import setting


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

    def couples(self, loss: FloatArray, neighbourhoods: IndexArray, rng: Generator) -> IndexArray:
        """The parents [2, cells] of each cell's child."""
        chosen = self._parent_selector(neighbourhoods.shape[1]).select_in_each(loss[neighbourhoods], 2, rng)
        return np.take_along_axis(neighbourhoods, chosen, axis=1).T

    def step(self, problem: Problem, cells: Population, neighbourhoods: IndexArray, rng: Generator) -> None:
        couples = self.couples(cells.loss, neighbourhoods, rng)
        children = scored(problem, self._children_of(problem, cells.genomes, couples, len(cells.loss), rng))
        replaced = (children.loss < cells.loss) | (self.replacement == "always")
        cells.overwrite(replaced, children.take(replaced))

    def optimize(self, problem: Problem, rng: Generator) -> None:
        cells, neighbourhoods = self._first_population(problem, self.side**2, rng), self.neighbourhoods()
        for generation in rounds(problem, self.generations, GENERATIONS):
            if generation:
                self.step(problem, cells, neighbourhoods, rng)
            problem.end_generation()
