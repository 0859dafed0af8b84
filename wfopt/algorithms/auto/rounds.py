"""Searching under an evaluator of unknown speed: in rounds of growing budgets, for as long as they gain."""

from collections.abc import Callable

from wfopt.algorithms.base import kilowatt_in_loss
from wfopt.errors import warn
from wfopt.problem.problem import Problem
from wfopt.support import clock

_FIRST_EVALUATIONS = 2000
_GROWTH = 4
# One round may fail by chance, so the search ends after this many in a row have each gained too little.
_PATIENCE = 2
_LEAST_GAIN = 5e-4  # As a share of the farm's power.
_MOST_SECONDS = 300.0


def in_growing_rounds(problem: Problem, search: Callable[[], None], effort: float) -> None:
    """Call `search` within ever larger stages. Each round starts from the best layout of those before.

    Args:
        problem: A problem without a budget or a time limit.
        search: Spends the current stage.
        effort: Multiplies the first round's evaluations, and the time after which no round is begun.
    """
    evaluations = effort * _FIRST_EVALUATIONS
    deadline = clock.now() + effort * _MOST_SECONDS
    idle_rounds = 0
    while idle_rounds < _PATIENCE:
        before = problem.best
        started = clock.now()
        with problem.stage(evaluations):
            search()
        best = problem.best
        if best is None:
            return
        loss_of_farm = best.power_kw * kilowatt_in_loss(problem, best)
        has_gained = before is None or before.loss - best.loss > _LEAST_GAIN * loss_of_farm
        idle_rounds = 0 if has_gained else idle_rounds + 1

        next_round_ends = clock.now() + _GROWTH * (clock.now() - started)
        if next_round_ends > deadline:
            if has_gained:
                warn(
                    f"the search was still gaining after {problem.evaluations:,} evaluations, but "
                    "a longer round would take too long; give --time or --budget to search for longer"
                )
            return
        evaluations *= _GROWTH
