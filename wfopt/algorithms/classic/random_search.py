"""Random search."""

from dataclasses import dataclass

from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, some_count
from wfopt.problem.problem import Problem
from wfopt.support.arrays import FloatArray

_EVALUATIONS = 2000
_BATCH = 32


@dataclass(frozen=True)
class RandomSearch(Algorithm):
    """Draws legal layouts at random: the floor that any method should beat.

    Draws keep the site's rules. Only the start is also repaired to keep added constraints, because a repair
    is a search of its own.
    """

    def optimize(self, problem: Problem, rng: Generator) -> None:
        with problem.stage(default=_EVALUATIONS):
            if problem.rules.has_added and problem.best is None:
                _try_repaired_layouts(problem, rng)
            while True:
                problem.losses(_draw(problem, rng) for _ in range(_BATCH))


def _try_repaired_layouts(problem: Problem, rng: Generator) -> None:
    """Score a repaired layout of the usual count. If that fails and the count is free, try one turbine."""
    score = problem.evaluate(problem.random_layout(rng, some_count(problem)))
    if not score.valid and problem.turbines is None:
        problem.evaluate(problem.random_layout(rng, 1))


def _draw(problem: Problem, rng: Generator) -> FloatArray:
    """A layout [n, 2] that keeps the site's rules. If the count is free, it is random too."""
    rules = problem.rules
    if problem.turbines is None:
        tries = int(rng.integers(1, 4 * some_count(problem) + 1))
        places = problem.site.sample(tries, rng)
        return places[rules.keep_apart(places)]
    if rules.has_added:
        return rules.scatter(problem.turbines, rng)
    return problem.random_layout(rng)
