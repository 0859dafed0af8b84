"""One population, whose evaluations go to the problem's process pool."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import rounds
from wfopt.algorithms.genetic.breeding import GENERATIONS, THESIS, Breeder, Breeding, strategy
from wfopt.algorithms.genetic.genomes import Population, scored
from wfopt.algorithms.genetic.selection import AdultSelection, Generational, Mixing, Overproduction
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.arrays import BoolArray
from wfopt.support.settings import setting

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

    def optimize(self, problem: Problem, rng: Generator) -> None:
        deme = Deme(self, problem, rng)
        for generation in rounds(problem, self.generations, GENERATIONS):
            if generation:
                deme.admit(scored(problem, deme.next_brood()))
            problem.end_generation()


class Deme:
    """A population of `adults`, which has a `brood` of so many children in each generation."""

    def __init__(self, settings: GeneticAlgorithm, problem: Problem, rng: Generator) -> None:
        self._settings, self._breeder = settings, Breeder(settings, problem, rng)
        self._selector: AdultSelection = strategy(settings.adult_selection, _ADULT_SELECTIONS)
        self.brood = settings.population * self._selector.children_per_adult
        first = self._breeder.first_population(self.brood)
        self.adults = first.take(slice(0))
        self.admit(first)

    def next_brood(self) -> BoolArray:
        children = self._breeder.children(self.adults, self.brood)
        if self._settings.elitism:
            children[0] = self.adults.genomes[self.adults.loss.argmin()]
        return children

    def admit(self, children: Population) -> None:
        size, rng = self._settings.population, self._breeder.rng
        chosen = self._selector.select(self.adults.loss, children.loss, size, rng)
        self.adults = self.adults.joined(children).take(np.asarray(chosen))
