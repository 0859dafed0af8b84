"""Searching on a quick model of a problem, and confirming its finds on the problem itself."""

import math
from collections.abc import Callable
from contextlib import suppress

from wfopt.errors import BudgetExhausted
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.problem.judge import ModelJudge
from wfopt.problem.problem import Problem

_CONFIRMATIONS = 40  # At most, spread over the search.


def rehearse(
    problem: Problem, model: LayoutEvaluator, search: Callable[[Problem], None], charged: bool
) -> None:
    """Run `search` on `model` within the problem's time, and if `charged`, within its budget too."""
    tally = problem._tally
    tally.allow(1)
    budget = max(int(problem.remaining * 0.97) - 1, 1) if charged and problem.remaining < math.inf else None
    seconds = max(tally.seconds_left * 0.95, 1e-3) if tally.seconds_left < math.inf else None
    inner = Problem._judged_by(
        ModelJudge(model, problem.objective, problem.turbines), budget, seconds, problem._jobs
    )
    confirmed, paid, due = math.inf, 0, 0.0

    def confirm(at_the_end: bool = False) -> None:
        nonlocal confirmed, paid, due
        if charged:
            tally.evaluations += int(min(inner.evaluations - paid, problem.remaining))
            paid = inner.evaluations
        inner._tally.stopped = tally.stopped
        best, progress = inner._tally.best, inner._tally.overall_progress() or 0.0
        if (
            best is not None
            and best.loss < confirmed
            and (at_the_end or (progress >= due and problem.remaining > 1))
        ):
            confirmed, due = best.loss, progress + 1 / _CONFIRMATIONS
            problem.evaluate(best.layout)

    inner._after_spread, tally.rehearsal = confirm, inner._tally
    with suppress(BudgetExhausted):
        search(inner)
    tally.rehearsal = None
    with tally.overtime():
        confirm(at_the_end=True)
