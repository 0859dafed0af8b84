"""Searching on a quick model of a problem, and confirming its finds on the problem itself."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from wfopt.errors import BudgetExhausted
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.objectives.base import Objective
from wfopt.problem.budget import Budget
from wfopt.problem.scorer import ModelScorer
from wfopt.problem.search import Search

_CONFIRMATIONS = 40  # At most, spread over the search.
_CONFIRMING_SECONDS = 1.0  # Nominal. A slow model is asked less often.
_OF_EVALUATIONS, _OF_TIME = 0.97, 0.95  # The shares that the quick model gets. The rest confirms.


@contextmanager
def approximated(
    true: Search, model: LayoutEvaluator, objective: Objective, charged: bool
) -> Iterator[Search]:
    """A search within the time of the `true` one, and if `charged`, within its budget too."""
    outer, rules = true.budget, true.scorer
    inner = Budget(
        max(int(outer.remaining * _OF_EVALUATIONS) - 1, int(outer.remaining) - _CONFIRMATIONS - 2, 1)
        if charged and outer.remaining < math.inf
        else None,
        max(outer.seconds_left * _OF_TIME, 1e-3) if outer.seconds_left < math.inf else None,
    )
    quick = Search(ModelScorer(model, objective, rules.turbines), inner)
    confirmed, paid, due = math.inf, 0, 0.0
    seconds = true.model.timing(rules.turbines or rules.usual_turbines or 1).full if true.model else 1e-9
    seconds += rules.objective.seconds(rules.turbines or 1)
    pause = max(1 / _CONFIRMATIONS, min(seconds / _CONFIRMING_SECONDS, 0.3))

    def confirm(at_the_end: bool = False) -> None:
        nonlocal confirmed, paid, due
        outer.spent += int(min(inner.spent - paid, outer.remaining)) if charged else 0
        paid, inner.stopped = inner.spent, outer.stopped
        best, progress = quick.incumbent, inner.overall_progress()
        may_do = true.target is not None and outer.remaining > 1  # Any find may be good enough.
        if (
            best
            and best.loss < confirmed
            and (at_the_end or (progress >= due and outer.remaining > 1) or may_do)
        ):
            confirmed, due = best.loss, progress + pause
            true.evaluate(best.layout)
            inner.has_enough = outer.has_enough

    quick.after_tasks = confirm
    with suppress(BudgetExhausted):
        yield quick
    with outer.stage(math.inf, seconds=math.inf):  # The last find is confirmed even if the time is up.
        confirm(at_the_end=True)
