"""A population is a list of distinct solutions, best first.

It is changed in place, so that it is up to date wherever a limit ends a stage.
"""

import math
from collections.abc import Iterable

import numpy as np

from wfopt.problem.score import Solution, is_legal_loss

# A population holds this many layouts, which keeps several patterns alive without spreading the work thin.
POPULATION_SIZE = 24
# Two layouts are compared on about this many of their turbines, which is enough to tell patterns apart.
_TURBINES_COMPARED = 24


def merge(
    population: list[Solution], newcomers: Iterable[Solution], tolerance: float, most: int | None = None
) -> None:
    """Add solutions to a population, sort it, and drop those that nearly copy a better one.

    Args:
        population: The population, which is changed in place.
        newcomers: The results of local search. Those that it left illegal are not admitted.
        tolerance: Turbines within this many metres of each other count as standing in the same place.
        most: How many solutions to keep, or None for all.
    """
    candidates = population + without_illegal(newcomers)
    distinct: list[Solution] = []
    for candidate in sorted(candidates, key=lambda solution: solution.loss):
        if not any(_is_copy(candidate, better, tolerance) for better in distinct):
            distinct.append(candidate)
    population[:] = distinct[:most]


def without_illegal(solutions: Iterable[Solution]) -> list[Solution]:
    """The solutions that break no rule. An objective may give even those an infinite loss."""
    return [solution for solution in solutions if is_legal_loss(solution.loss) or solution.loss == math.inf]


def _is_copy(candidate: Solution, original: Solution, tolerance: float) -> bool:
    """Whether the counts are equal, and at most an eighth of the candidate's turbines stand elsewhere."""
    count = len(candidate.layout)
    if count != len(original.layout):
        return False
    sample = candidate.layout[:: count // _TURBINES_COMPARED + 1]
    squared_gaps = ((sample[:, None] - original.layout) ** 2).sum(axis=2).min(axis=1)
    return bool(np.count_nonzero(squared_gaps > tolerance**2) <= len(sample) // 8)
