"""The sample algorithm of the GECCO competition."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, rounds
from wfopt.algorithms.genetic.genomes import Population, first_genomes, repaired, scored
from wfopt.algorithms.genetic.variation import Flip
from wfopt.errors import require
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.arrays import BoolArray
from wfopt.support.settings import setting

_GENERATIONS = 100


@dataclass(frozen=True)
class BaselineGa(Algorithm):
    """The population is dealt into tournaments. Winners stay, and their children fill the other places."""

    paper = "the GECCO competition (Wilson et al. 2018)"

    population: int = setting(20, "individuals", low=3, high=limits.POPULATION)
    tournament_size: int = setting(4, "entrants", low=2)
    crossover_rate: float = setting(0.4, "chance per bit of taking the second parent's", low=0, high=1)
    flip_rate: float = setting(0.05, "chance per bit of a flip", low=0, high=1)
    generations: int | None = setting(
        None, f"by default {_GENERATIONS}, or until the budget or time ends", low=1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.population >= 2 * self.tournament_size, "the population must fill at least two tournaments"
        )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        adults = scored(problem, first_genomes(problem, self.population, rng))
        for generation in rounds(problem, self.generations, _GENERATIONS):
            # The first population counts as a generation.
            if generation > 0:
                winners = self._winners(adults, rng)
                children = repaired(problem, self._children(winners, rng), rng)
                adults = winners.joined(scored(problem, children))
            problem.end_generation(adults.loss)

    def _winners(self, adults: Population, rng: Generator) -> Population:
        """The best of each tournament. Adults who are left over from the deal take no part."""
        tournaments = self.population // self.tournament_size
        dealt = rng.permutation(self.population)[: tournaments * self.tournament_size]
        entrants = dealt.reshape(tournaments, self.tournament_size)
        winning_seats = adults.loss[entrants].argmin(axis=1)
        return adults.take(entrants[np.arange(tournaments), winning_seats])

    def _children(self, winners: Population, rng: Generator) -> BoolArray:
        """Genomes for all other places, each by uniform crossover of two different winners, and mutation."""
        count = self.population - winners.size
        mothers = rng.integers(winners.size, size=count)
        fathers = (mothers + rng.integers(1, winners.size, count)) % winners.size
        from_father = rng.random((count, winners.genomes.shape[1])) < self.crossover_rate
        children = np.where(from_father, winners.genomes[fathers], winners.genomes[mothers])
        return Flip(self.flip_rate).mutate(children, rng)
