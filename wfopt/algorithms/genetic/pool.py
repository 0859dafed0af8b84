"""Workers that share one pool of individuals."""

from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt import limits
from wfopt.algorithms.base import rounds
from wfopt.algorithms.genetic.breeding import GENERATIONS, THESIS, Breeding
from wfopt.algorithms.genetic.genomes import Population, scored
from wfopt.arrays import BoolArray, FloatArray, IndexArray
from wfopt.errors import require
from wfopt.problem.problem import Problem
from wfopt.settings import setting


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
        pool, owned = self._first_population(problem, self.population, rng), self.slots()
        running: dict[Future[FloatArray], tuple[IndexArray, BoolArray]] = {}
        for generation in rounds(problem, self.generations, GENERATIONS):
            for worker in rng.permutation(self.workers) if generation else ():
                if self.asynchronous:
                    self._start_next(problem, pool, running, rng)
                else:
                    children = self._children(problem, pool, len(owned[worker]), rng)
                    self.write_back(pool, owned[worker], scored(problem, children))
            problem.end_generation()
        while running:
            self._finish_first(problem, pool, running)

    def _start_next(
        self,
        problem: Problem,
        pool: Population,
        running: dict[Future[FloatArray], tuple[IndexArray, BoolArray]],
        rng: Generator,
    ) -> None:
        """Set an idle worker breeding, or else the first to come back."""
        idle = len(running) < self.workers
        slots = self.slots()[len(running)] if idle else self._finish_first(problem, pool, running)
        children = self._children(problem, pool, len(slots), rng)
        running[problem._start_genomes(children)] = slots, children

    def _finish_first(
        self,
        problem: Problem,
        pool: Population,
        running: dict[Future[FloatArray], tuple[IndexArray, BoolArray]],
    ) -> IndexArray:
        done = wait(running, return_when=FIRST_COMPLETED).done
        future = next(future for future in running if future in done)
        slots, children = running.pop(future)
        self.write_back(pool, slots, Population(children, problem._finish_genomes(children, future.result())))
        return slots
