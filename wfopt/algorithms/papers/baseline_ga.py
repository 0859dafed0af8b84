"""The sample algorithm of the GECCO competition."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, rounds
from wfopt.algorithms.genetic.genomes import first_genomes, repaired, scored
from wfopt.algorithms.genetic.variation import Flip
from wfopt.errors import require
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.settings import setting


@dataclass(frozen=True)
class BaselineGa(Algorithm):
    """The population is dealt into tournaments. Winners stay, and their children fill the other places."""

    paper = "the GECCO competition (Wilson et al. 2018)"

    population: int = setting(20, "individuals", low=3, high=limits.POPULATION)
    tournament_size: int = setting(4, "entrants", low=2)
    crossover_rate: float = setting(0.4, "chance per bit of taking the second parent's", low=0, high=1)
    flip_rate: float = setting(0.05, "chance per bit of a flip", low=0, high=1)
    generations: int | None = setting(None, "by default 100, or until the budget or time ends", low=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.population >= 2 * self.tournament_size, "the population must fill at least two tournaments"
        )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        adults = scored(problem, first_genomes(problem, self.population, rng))
        groups = self.population // self.tournament_size
        for generation in rounds(problem, self.generations, 100):
            if generation:
                dealt = rng.permutation(self.population)[: groups * self.tournament_size]
                entrants = dealt.reshape(groups, -1)
                winners = adults.take(entrants[np.arange(groups), adults.loss[entrants].argmin(axis=1)])
                first = rng.integers(groups, size=self.population - groups)
                second = (first + rng.integers(1, groups, len(first))) % groups
                mothers, fathers = winners.genomes[first], winners.genomes[second]
                children = np.where(rng.random(mothers.shape) < self.crossover_rate, fathers, mothers)
                children = repaired(problem, Flip(self.flip_rate).mutate(children, rng), rng)
                adults = winners.joined(scored(problem, children))
            problem.end_generation(adults.loss)
