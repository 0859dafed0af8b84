"""What the built-in algorithms have in common."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from numpy.random import Generator

from wfopt.arrays import FloatArray
from wfopt.problem.problem import Problem
from wfopt.settings import Configurable

DEFAULT_EVALUATIONS = 20_000
"""The effort of a method whose paper states none, where neither a budget nor a time is given."""


class Algorithm(Configurable, ABC):
    """Write `optimize`. To give a subclass settings, make it a dataclass with fields."""

    paper: ClassVar[str] = ""

    @abstractmethod
    def optimize(self, problem: Problem, rng: Generator) -> object:
        """Search. The problem keeps the best layout, so nothing need be returned."""


def rounds(problem: Problem, wanted: int | None, usual: int) -> Iterable[int]:
    """`wanted` rounds if that is set; or else as many as the budget or time allows; or else `usual`."""
    if wanted is None and problem._tally.spans[-1].limited:
        return itertools.count()
    return range(wanted or usual)


def starting_layout(problem: Problem, rng: Generator) -> FloatArray:
    """The best layout so far, or a random one of the usual count."""
    best = problem.best
    return problem.random_layout(rng) if best is None else best.layout.copy()


def some_count(problem: Problem) -> int:
    """A count to start from, for methods that may vary it."""
    if problem.turbines:
        return problem.turbines
    room = max(int(problem.site.area / max(problem.site.spacing, 8 * problem.rotor_radius) ** 2 / 2), 1)
    room = min(room, len(problem.site.grid)) if problem.site.discrete else room
    return min(problem._judge.usual_turbines or room, room)
