"""Workers that share one pool of individuals."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import rounds
from wfopt.algorithms.genetic.breeding import GENERATIONS, THESIS, Breeder, Breeding
from wfopt.algorithms.genetic.genomes import Population, scored
from wfopt.errors import require
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.arrays import BoolArray, IndexArray
from wfopt.support.settings import setting


@dataclass(frozen=True, kw_only=True)
class PoolModel(Breeding):
    """Pool model: workers breed from the whole pool, and write only to their own slots, only if better."""

    paper = THESIS

    population: int = setting(200, "individuals in the pool", low=2, high=limits.POPULATION)
    workers: int = setting(4, "each owns an equal part of the pool", low=1, high=limits.JOBS)
    asynchronous: bool = setting(
        False, "let timing order the workers, so that a seed no longer fixes the result"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.workers <= self.population, f"{self.workers} workers cannot share {self.population} slots"
        )

    def slots(self) -> list[IndexArray]:
        """The slots that each worker owns."""
        return np.array_split(np.arange(self.population), self.workers)

    @staticmethod
    def write_back(pool: Population, slots: IndexArray, children: Population) -> None:
        better = children.loss < pool.loss[slots]
        pool.overwrite(slots[better], children.take(better))

    def optimize(self, problem: Problem, rng: Generator) -> None:
        breeder, owned = Breeder(self, problem, rng), self.slots()
        pool, generations = (
            breeder.first_population(self.population),
            rounds(problem, self.generations, GENERATIONS),
        )
        problem.end_generation()
        if not self.asynchronous:
            for _ in islice(generations, 1, None):
                for worker in rng.permutation(self.workers):
                    children = breeder.children(pool, len(owned[worker]))
                    self.write_back(pool, owned[worker], scored(problem, children))
                problem.end_generation()
            return
        # Each brood is bred only once a worker has come back for it.
        idle = owned[::-1]
        turns = (idle.pop() for _ in islice(generations, 1, None) for _ in range(self.workers))
        broods = ((slots, breeder.children(pool, len(slots))) for slots in turns)
        for done, (slots, brood) in enumerate(problem.map(_score, broods, len(owned[0]), self.workers), 1):
            self.write_back(pool, slots, brood)
            idle.append(slots)
            if done % self.workers == 0:
                problem.end_generation()


def _score(problem: Problem, brood: tuple[IndexArray, BoolArray]) -> tuple[IndexArray, Population]:
    return brood[0], scored(problem, brood[1])
