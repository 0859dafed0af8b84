"""The state behind a `Problem`: every evaluation is charged here, and the incumbent is kept here."""

import math
from collections.abc import Callable

import numpy as np

from wfopt.errors import InputError, WfoptError, require
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.objectives.base import Objective
from wfopt.problem.budget import Budget
from wfopt.problem.result import History, Milestone, Result, Spread
from wfopt.problem.score import Score, Solution
from wfopt.problem.scorer import ModelScorer, Scorer
from wfopt.support.arrays import FloatArray
from wfopt.support.returns import described, returned_number, returned_numbers, wrong_return

_HISTORY_GROWTH = 1.005  # Rows closer than this in evaluations merge, which bounds a history's length.
_GENERATIONS_KEPT = 2000
GRADIENT_COST = 4  # Evaluations, which is about what one takes in time.


class Search:
    """The `incumbent` is the best legal layout so far. `model` is None where the search is blind."""

    def __init__(
        self, scorer: Scorer, budget: Budget, blind: bool = False, target: float | None = None
    ) -> None:
        require(target is None or math.isfinite(target), "the target must be a finite number")
        self.scorer, self.budget, self.target = scorer, budget, target
        self._enough = -math.inf if target is None else scorer.value_of(target)  # As a loss.
        self.model = scorer.evaluator if isinstance(scorer, ModelScorer) and not blind else None
        self.incumbent: Solution | None = None
        self.illegal: FloatArray | None = None  # One that was tried, to explain a search that finds none.
        self.after_tasks: Callable[[], None] = lambda: None
        self._score: Score | None = None  # The incumbent's, once it is known in full.
        self._generation, self._rows = 0, list[Milestone]()
        self._spreads: dict[int, Spread] = {}  # By evaluation, for the rows that end a generation.

    def evaluate(self, xy: FloatArray) -> Score:
        self.budget.allow(1)
        score = self.scorer.score(xy)
        self.budget.spent += 1
        self.illegal = self.illegal if score.valid else xy
        self.record(Solution(score.layout, score.power_kw, score.loss), score)
        return score

    def gradient(self, model: LayoutEvaluator, xy: FloatArray) -> tuple[float, FloatArray]:
        require(len(xy), "a gradient needs at least 1 turbine")
        if (allowed := self.budget.allow(GRADIENT_COST)) < GRADIENT_COST:
            self.budget.spent += allowed
            self.budget.allow(1)
        if (found := model.gradient(xy)) is None:
            raise InputError(
                f"{type(model).__name__} has no gradient; write its method gradient, or make it a WakeModel"
            )
        if not isinstance(found, tuple) or len(found) != 3:
            raise wrong_return(model, "gradient", described(found), "the kW, their slopes and true or false")
        power, is_exact = returned_number(model, "gradient", found[0]), found[2]
        slope = returned_numbers(model, "gradient", found[1], xy.shape)
        objective = self.scorer.objective
        has_slopes = type(objective).loss_slopes is not Objective.loss_slopes
        if not has_slopes or objective.layout_loss(power, xy) == math.inf:
            objective = objective.approximation() or objective
        self.budget.spent += GRADIENT_COST
        loss = objective.layout_loss(power, xy)
        if is_exact and objective is self.scorer.objective:
            self.offer(Solution(xy, power, loss))
        of_power, of_places = objective.loss_slopes(power, xy)
        return loss, of_power * slope + of_places

    def enter(
        self, powers: FloatArray, counts: list[int], layout_of: Callable[[int], FloatArray], first: int = 0
    ) -> FloatArray:
        """Charge evaluations that a fast path made, and return their losses. NaN power means illegal.

        `layout_of(first + k)` gives the layout of entry k, where it is needed.
        """
        losses, scorer, by_layout = np.empty(len(powers)), self.scorer, self.scorer.objective.sees_layout
        for k, (power, count) in enumerate(zip(powers.tolist(), counts, strict=True)):
            loss = (
                math.inf
                if math.isnan(power)
                else scorer.loss(power, layout_of(first + k) if by_layout else count)
            )
            losses[k], self.budget.spent = loss, self.budget.spent + 1
            if self._is_record(loss) and scorer.admits(count):
                self.offer(Solution(layout_of(first + k), power, loss))
                if self.budget.has_enough:  # At once, since the size of a batch depends on the clock.
                    self.budget.allow(1)
            elif self.incumbent is None and self.illegal is None:
                self.illegal = layout_of(first + k).copy()
        return losses

    def offer(self, found: Solution) -> None:
        """Keep a layout that a fast path scored, if it is the best and passes the full check of the rules."""
        if self._is_record(found.loss) and self.scorer.is_legal(found.layout):
            self.record(found._replace(layout=found.layout.copy()))

    def record(self, found: Solution, score: Score | None = None) -> None:
        """Keep a legal layout if it is the best."""
        if self._is_record(found.loss):
            self.incumbent, self._score, self.budget.has_result = found, score, True
            self.budget.has_enough = found.loss <= self._enough
            self._note(merge=True)

    def _is_record(self, loss: float) -> bool:
        return loss < (self.incumbent.loss if self.incumbent else math.inf)

    def best(self) -> Score | None:
        if self.incumbent and self._score is None:
            self._score = self.scorer.score(self.incumbent.layout)
        return self._score

    def end_generation(self, losses: FloatArray) -> None:
        self._generation, legal, value = (
            self._generation + 1,
            losses[np.isfinite(losses)],
            self.scorer.value_of,
        )
        if len(legal):
            self._spreads[self.budget.spent] = (
                value(float(legal.min())),
                value(float(legal.mean())),
                float(legal.std()),
            )
        self._note(merge=self._generation > _GENERATIONS_KEPT)

    def _note(self, merge: bool) -> None:
        if self.incumbent is None:
            return
        rows, at, (xy, power, loss) = self._rows, self.budget.spent, self.incumbent
        if rows and rows[-1].evaluations >= at:
            rows.pop()
        elif merge and len(rows) > 1 and at < rows[-2].evaluations * _HISTORY_GROWTH:
            same_generation = rows[-1].generation == rows[-2].generation
            if same_generation or self._generation > _GENERATIONS_KEPT:
                self._spreads.pop(rows.pop().evaluations, None)
        when, cost = (
            (at, round(self.budget.seconds, 4), self._generation),
            self.scorer.objective.cost(len(xy)),
        )
        rows.append(Milestone(*when, self.scorer.value_of(loss), math.nan, cost, power, len(xy)))

    def history(self, lone_power: float) -> History:
        """So far. `lone_power` is one unwaked turbine's kW."""
        rows = [r._replace(wake_free_ratio=r.power_kw / r.turbines / lone_power) for r in list(self._rows)]
        return History(rows, dict(self._spreads))

    def result(self) -> Result:
        if (best := self.best()) is None:
            scorer, xy = self.scorer, self.illegal
            broken = [] if xy is None else [*scorer.count_violations(len(xy)), *scorer.site.violations(xy)]
            why = "".join(f"; one broke the rule of {one.rule}: {one.message}" for one in broken[:1])
            why = why if self.budget.spent else "; call problem.evaluate(xy), or return a layout"
            finite = " with a finite value" * scorer.objective.sees_layout
            raise WfoptError(f"no legal layout{finite} was found in {self.budget.spent:,} evaluations{why}")
        self._note(merge=False)
        lone_power = best.power_kw / best.turbines / best.wake_free_ratio if best.wake_free_ratio else 1.0
        return Result(best, self.budget.spent, self.budget.seconds, 0, (), *self.history(lone_power))
