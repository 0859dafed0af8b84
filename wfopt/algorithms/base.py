"""What the built-in algorithms have in common."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.feasibility import first_legal
from wfopt.objectives.base import worth_of_a_kilowatt
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import Configurable

DEFAULT_EVALUATIONS = 20_000
"""The effort of a method whose paper states none, where neither a budget nor a time is given."""


class Algorithm(Configurable, ABC):
    """A search method. Write `optimize`.

    To give a subclass settings, make it a dataclass whose fields are declared with `setting`.

    Attributes:
        paper: Where the method comes from, as `wfopt list algorithms` shows it.
    """

    paper: ClassVar[str] = ""

    @abstractmethod
    def optimize(self, problem: Problem, rng: Generator) -> object:
        """Search for a good layout.

        When the budget or the time is spent, the next evaluation raises `BudgetExhausted`, which ends the
        search and need not be caught. A problem may have no limit, so the method needs an end of its own,
        such as `problem.stage(default=2000)`.

        Args:
            problem: It scores layouts, counts the evaluations, and keeps the best legal layout. Its `rules`
                say what is legal. Compare layouts by their ranked loss, which also tells a near miss from a
                far one.
            rng: The source of all randomness, so that a seed fixes the result.

        Returns:
            None, since the problem keeps the best layout; or a layout [n, 2] in metres, which is then scored
            if the budget allows.
        """


class Front(tuple[FloatArray, ...]):
    """Layouts that an algorithm returns as its Pareto front."""


def is_limited(problem: Problem) -> bool:
    """Whether a budget or a time will end the current stage."""
    return min(problem.remaining, problem.seconds_left) < math.inf


def rounds(problem: Problem, wanted: int | None, usual: int) -> Iterable[int]:
    """The numbers, from 0, of an algorithm's generations or iterations.

    Args:
        problem: If it has a budget or a time, the rounds go on until that ends them.
        wanted: The number that the user has set, which overrules that, or None.
        usual: The number where neither applies.
    """
    if wanted is None and is_limited(problem):
        return itertools.count()
    return range(wanted or usual)


def layout_so_far(problem: Problem) -> FloatArray | None:
    """A copy [n, 2] of the best layout, or else of a nearest miss that breaks only added constraints."""
    best = problem.best
    if best is not None:
        return best.layout.copy()
    miss = problem.nearest_miss
    if miss is None or miss.turbines == 0 or problem.turbines not in (None, miss.turbines):
        return None
    return miss.layout.copy() if problem.site.is_legal(miss.layout) else None


def starting_layout(problem: Problem, rng: Generator) -> FloatArray:
    """`layout_so_far`, or else a random layout of the usual count. Either may break added constraints."""
    known = layout_so_far(problem)
    return problem.random_layout(rng) if known is None else known


def blame(score: Score) -> FloatArray:
    """Each turbine's share [n] in the breaches of an illegal layout, for choosing which to move.

    Half goes to the turbines that its violations name, if they name any. The rest is spread evenly, since
    other turbines may have to make room.
    """
    even = np.full(score.turbines, 1 / score.turbines)
    is_named = np.zeros(score.turbines, dtype=bool)
    for violation in score.violations:
        is_named[list(violation.turbines)] = True
    if not is_named.any():
        return even
    return np.asarray((even + is_named / is_named.sum()) / 2)


def kilowatt_in_loss(problem: Problem, found: Score | Solution) -> float:
    """How much one kW more or less changes the objective's loss at a legal layout. It is never negative."""
    return abs(worth_of_a_kilowatt(problem.objective, found.power_kw, found.layout))


def some_count(problem: Problem) -> int:
    """A count to start from, for methods that may vary it.

    It is the usual count, but a free count is held to what leaves the site half empty.
    """
    site = problem.site
    pitch = max(problem.rules.mean_spacing, 8 * problem.rotor_radius)
    room = max(int(site.area / pitch**2 / 2), 1)
    if site.discrete:
        room = min(room, len(site.grid))
    return problem.usual_count(room)


def best_or_any(problem: Problem, rng: Generator, turbines: int | None = None) -> Score:
    """The best layout so far, or else a random legal one of so many `turbines`: by default as few as may be.

    Under added constraints, finding a legal one may take a search of its own.
    """
    if problem.best:
        return problem.best
    score = problem.evaluate(problem.random_layout(rng, turbines or problem.turbines or 1))
    return score if score.valid or not problem.rules.has_added else first_legal(problem, score, rng)
