"""Searching on a quick model of a problem, and confirming its finds on the problem itself."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from wfopt.errors import BudgetExhausted, NoLegalLayout
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.objectives.base import Objective
from wfopt.problem.budget import Budget
from wfopt.problem.refusals import enforcing_refusals
from wfopt.problem.scorer import ModelScorer
from wfopt.problem.search import Search

# The quick model gets these shares of the evaluations and of the time. The rest is for confirming.
_SHARE_OF_EVALUATIONS = 0.97
_SHARE_OF_TIME = 0.95
# Confirmations are spread evenly over the search. A slow true model gets as many as fit a nominal time.
_MOST_CONFIRMATIONS = 40
_CONFIRMING_SECONDS = 1.0
_LONGEST_PAUSE = 0.3  # As a share of the search.


@contextmanager
def approximated(
    true: Search, model: LayoutEvaluator, objective: Objective, is_charged: bool
) -> Iterator[Search]:
    """A search on a quick `model` and `objective`, under the rules and within the time of the `true` one.

    If it `is_charged`, its evaluations come out of the true search's budget too.
    """
    quick = Search(ModelScorer(model, objective, true.scorer.rules), _budget_within(true.budget, is_charged))
    confirmer = _Confirmer(true, quick, is_charged)
    quick.after_tasks = confirmer.confirm_if_due
    true.budget.inner = quick.budget
    try:
        with suppress(BudgetExhausted), enforcing_refusals():
            yield quick
    except KeyboardInterrupt:
        confirmer.finish()
        raise
    except NoLegalLayout:
        confirmer.finish()
        true.result()  # It fails in the same way, but counts the true search's evaluations.
    else:
        confirmer.finish()
    finally:
        true.budget.inner = None


def _budget_within(outer: Budget, is_charged: bool) -> Budget:
    evaluations = None
    if is_charged and outer.remaining < math.inf:
        by_share = int(outer.remaining * _SHARE_OF_EVALUATIONS) - 1
        all_but_confirmations = int(outer.remaining) - _MOST_CONFIRMATIONS - 2
        evaluations = max(by_share, all_but_confirmations, 1)
    seconds = max(outer.seconds_left * _SHARE_OF_TIME, 1e-3) if outer.seconds_left < math.inf else None
    return Budget(evaluations, seconds)


class _Confirmer:
    """Evaluates the `quick` search's best layout on the `true` search, and keeps their budgets in step."""

    def __init__(self, true: Search, quick: Search, is_charged: bool) -> None:
        self._true = true
        self._quick = quick
        self._is_charged = is_charged
        self._charged = 0  # The quick evaluations that the true budget knows of.
        self._confirmed_loss = math.inf  # Under the quick model.
        self._due = 0.0  # The progress of the quick search at which the next confirmation may be made.

        scorer = true.scorer
        seconds = (
            true.model.timing(scorer.turbines or scorer.usual_turbines or 1).full if true.model else 1e-9
        )
        seconds += scorer.objective.seconds(scorer.turbines or 1)
        self._pause = max(1 / _MOST_CONFIRMATIONS, min(seconds / _CONFIRMING_SECONDS, _LONGEST_PAUSE))

    def confirm_if_due(self) -> None:
        self._settle_budgets()
        # With a target, any find may be good enough, so none is left waiting.
        is_due = self._quick.budget.overall_progress() >= self._due or self._true.target is not None
        # The last evaluation is kept for `finish`.
        if is_due and self._true.budget.remaining > 1:
            self._confirm()
        # The true search may itself stand in for a truer one, which would otherwise hear nothing until this
        # search ends.
        self._true.after_tasks()
        self._quick.budget.has_enough = self._true.budget.has_enough

    def finish(self) -> None:
        """Confirm the last find, even if the time is up or the search was stopped."""
        if self._quick.nearest_miss is not None:
            self._true.record_miss(self._quick.nearest_miss)
        self._settle_budgets()
        with self._true.budget.last_word():
            self._confirm()

    def _settle_budgets(self) -> None:
        outer = self._true.budget
        inner = self._quick.budget
        if self._is_charged:
            outer.spent += int(min(inner.spent - self._charged, outer.remaining))
        self._charged = inner.spent
        inner.stopped = outer.stopped

    def _confirm(self) -> None:
        best = self._quick.incumbent
        if best and best.loss < self._confirmed_loss:
            self._confirmed_loss = best.loss
            self._due = self._quick.budget.overall_progress() + self._pause
            self._true.evaluate(best.layout)
            self._quick.budget.has_enough = self._true.budget.has_enough
