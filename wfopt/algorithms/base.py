"""What the built-in algorithms have in common."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from numpy.random import Generator

from wfopt.algorithms.feasibility import first_legal
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import Configurable

DEFAULT_EVALUATIONS = 20_000
"""The effort of a method whose paper states none, where neither a budget nor a time is given."""


class Algorithm(Configurable, ABC):
    """Write `optimize`. To give a subclass settings, make it a dataclass with fields."""

    paper: ClassVar[str] = ""

    @abstractmethod
    def optimize(self, problem: Problem, rng: Generator) -> object:
        """Search. The problem keeps the best layout, so nothing need be returned."""


class Front(tuple[FloatArray, ...]):
    """Layouts that an algorithm returns as its Pareto front."""


def is_limited(problem: Problem) -> bool:
    """Whether a budget or a time will end the current stage."""
    return min(problem.remaining, problem.seconds_left) < math.inf


def rounds(problem: Problem, wanted: int | None, usual: int) -> Iterable[int]:
    """`wanted` rounds if that is set; or else as many as the budget or time allows; or else `usual`."""
    if wanted is None and is_limited(problem):
        return itertools.count()
    return range(wanted or usual)


def starting_layout(problem: Problem, rng: Generator) -> FloatArray:
    """The best layout so far, or a random one of the usual count."""
    best = problem.best
    return problem.random_layout(rng) if best is None else best.layout.copy()


def some_count(problem: Problem) -> int:
    """A count to start from, for methods that may vary it."""
    room = max(int(problem.site.area / max(problem.site.spacing, 8 * problem.rotor_radius) ** 2 / 2), 1)
    return problem.usual_count(min(room, len(problem.site.grid)) if problem.site.discrete else room)


def best_or_any(problem: Problem, rng: Generator, turbines: int | None = None) -> Score:
    """The best layout so far, or else a random legal one of so many `turbines`: by default as few as may be.

    Under added constraints, finding a legal one may take a search of its own.
    """
    if problem.best:
        return problem.best
    score = problem.evaluate(problem.random_layout(rng, turbines or problem.turbines or 1))
    return score if score.valid or not problem.rules.has_added else first_legal(problem, score, rng)
