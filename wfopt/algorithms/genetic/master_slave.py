"""One population, whose evaluations go to the problem's process pool."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from wfopt import limits
from wfopt.algorithms.base import rounds
from wfopt.algorithms.genetic.breeding import GENERATIONS, THESIS, Breeding, strategy
from wfopt.algorithms.genetic.genomes import Population, scored
from wfopt.algorithms.genetic.selection import AdultSelection, Generational, Mixing, Overproduction
from wfopt.arrays import BoolArray
from wfopt.problem.problem import Problem
from wfopt.settings import setting

_ADULT_SELECTIONS: dict[str, Callable[[], AdultSelection]] = {
    "overproduction": Overproduction,
    "generational": Generational,
    "mixing": Mixing,
}


@dataclass(frozen=True, kw_only=True)
class GeneticAlgorithm(Breeding):
    """Master/Slave: one population on the legal grid, evaluated on a process pool."""

    paper = THESIS

    population: int = setting(100, "adults", low=2, high=limits.POPULATION)
    adult_selection: str | AdultSelection = setting(
        "overproduction", "who survives", choices=_ADULT_SELECTIONS
    )
    elitism: bool = setting(True, "the best adult is copied among the children")

    @cached_property
    def _adult_selector(self) -> AdultSelection:
        selector: AdultSelection = strategy(self.adult_selection, _ADULT_SELECTIONS)
        return selector

    @property
    def _brood(self) -> int:
        """Children per generation."""
        return self.population * self._adult_selector.children_per_adult

    def optimize(self, problem: Problem, rng: Generator) -> None:
        adults = self._survivors(None, self._first_population(problem, self._brood, rng), rng)
        for generation in rounds(problem, self.generations, GENERATIONS):
            if generation:
                adults = self._survivors(adults, scored(problem, self._next_brood(problem, adults, rng)), rng)
            problem.end_generation()

    def _next_brood(self, problem: Problem, adults: Population, rng: Generator) -> BoolArray:
        children = self._children(problem, adults, self._brood, rng)
        if self.elitism:
            children[0] = adults.genomes[adults.loss.argmin()]
        return children

    def _survivors(self, adults: Population | None, children: Population, rng: Generator) -> Population:
        adults = children.take(slice(0)) if adults is None else adults
        chosen = self._adult_selector.select(adults.loss, children.loss, self.population, rng)
        return adults.joined(children).take(np.asarray(chosen))
