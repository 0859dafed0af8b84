"""Random search."""

from dataclasses import dataclass

from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, some_count
from wfopt.geometry.spacing import keep_apart
from wfopt.problem.problem import Problem
from wfopt.support.arrays import FloatArray


@dataclass(frozen=True)
class RandomSearch(Algorithm):
    """Draws legal layouts at random: the floor that any method should beat."""

    def optimize(self, problem: Problem, rng: Generator) -> None:
        with problem.stage(default=2000):
            while True:
                problem.losses(self._draw(problem, rng) for _ in range(32))

    @staticmethod
    def _draw(problem: Problem, rng: Generator) -> FloatArray:
        if problem.turbines:
            return problem.random_layout(rng)
        darts = problem.site.sample(int(rng.integers(1, 4 * some_count(problem) + 1)), rng)
        return darts[keep_apart(darts, problem.site.spacing)]
