"""The state behind a `Problem`: every evaluation is charged here, and the best layout is kept here."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wfopt.errors import InputError, NoLegalLayout, WfoptError, require
from wfopt.evaluators.base import LayoutEvaluator, states_its_speed
from wfopt.objectives.base import Objective
from wfopt.problem.budget import Budget
from wfopt.problem.history import History, HistoryRecorder
from wfopt.problem.result import Result
from wfopt.problem.score import Score, Solution
from wfopt.problem.scorer import ModelScorer, Scorer
from wfopt.support import clock
from wfopt.support.arrays import FloatArray
from wfopt.support.returns import described, returned_number, returned_numbers, wrong_return

GRADIENT_COST = 4
"""The evaluations that a gradient is charged, which is about what one takes in time."""

# Where a model states no speed, a whole budget is taken to last at most this many seconds.
_SECONDS_OF_A_BUDGET = 45.0


class Search:
    """A scorer with a budget and a memory.

    Args:
        scorer: Has the rules and the objective, and scores layouts.
        budget: Is charged for each evaluation.
        blind: Whether to hide the evaluator, and with it every fast path.
        target: A value of the objective that is good enough to end the search.
        whole: If this is the search of one fleet, that of the problem which chooses among fleets. It hears of
            every find.

    Attributes:
        model: The evaluator, or None if the search is blind or remote.
        incumbent: The best legal layout so far.
        nearest_miss: The illegal layout of least total excess, among those tried before the first legal one.
        after_tasks: Is called after each `Problem.map`. An approximation confirms its finds there.
        best_by_type: Where the types are free, the best farm of a single type for each type that has had one.
    """

    def __init__(
        self,
        scorer: Scorer,
        budget: Budget,
        blind: bool = False,
        target: float | None = None,
        whole: "Search | None" = None,
    ) -> None:
        require(target is None or math.isfinite(target), "the target must be a finite number")
        self.scorer = scorer
        self.budget = budget
        self.target = target
        self.model = scorer.evaluator if isinstance(scorer, ModelScorer) and not blind else None
        self.incumbent: Solution | None = None
        self.nearest_miss: Score | None = None
        self.after_tasks: Callable[[], None] = whole.after_tasks if whole else lambda: None
        self.best_by_type: dict[int, Solution] = {}
        self._whole = whole
        self._target_loss = -math.inf if target is None else scorer.value_of(target)
        self._incumbent_score: Score | None = None  # A fast path finds only totals, so this may come later.
        has_unknown_speed = self.model is not None and not states_its_speed(self.model)
        self._is_timed = has_unknown_speed and budget.time_limit is not None
        # For each count of turbines, the least time that a full evaluation has taken.
        self._seconds_by_count: dict[int, float] = {}
        self._recorder = HistoryRecorder(scorer, budget)

    def evaluate(self, xy: FloatArray) -> Score:
        """Score a layout [n, 2] in full, for one evaluation."""
        self.budget.allow(1)
        started = clock.now() if self._is_timed else 0.0
        score = self.scorer.score(xy)
        self.budget.spent += 1
        if self._is_timed and score.valid:
            seconds = clock.now() - started
            self._seconds_by_count[len(xy)] = min(seconds, self._seconds_by_count.get(len(xy), math.inf))
        if score.violations:
            self.record_miss(score)
        elif self._is_record(score.loss) or self.scorer.rules.limits.has_free_types:
            self.record(Solution(score.layout, score.power_kw, score.loss), score)
        return score

    def likely_seconds(self, turbines: int, usual: float) -> float:
        """The time of an evaluation under a model that states none, or `usual` if there is no hint."""
        if self._seconds_by_count:
            count = min(self._seconds_by_count, key=lambda timed: abs(timed - turbines))
            return self._seconds_by_count[count] * max(turbines / count, 1)
        # Whoever grants many evaluations expects them to be quick.
        granted = next((stage.last - stage.first for stage in self.budget.stages if stage.last < math.inf), 1)
        return min(usual, _SECONDS_OF_A_BUDGET / max(granted, 1))

    def evaluate_even_if_illegal(self, xy: FloatArray) -> Score:
        """As `evaluate`, but an illegal layout gets its power and its value too. Its loss stays infinite."""
        if self.model is None or not isinstance(self.scorer, ModelScorer):
            raise WfoptError("a blind problem does not tell the energy of an illegal layout")
        score = self.evaluate(xy)
        if score.valid:
            return score
        return replace(self.scorer.score(xy, even_if_illegal=True), loss=math.inf)

    def gradient(self, model: LayoutEvaluator, xy: FloatArray) -> tuple[float, FloatArray]:
        """The finite loss of a layout [n, 2], legal or not, and its derivative [n, 2] per metre."""
        require(len(xy), "a gradient needs at least 1 turbine")
        allowed = self.budget.allow(GRADIENT_COST)
        if allowed < GRADIENT_COST:
            # The rest is spent, so that a loop which asks only for gradients ends.
            self.budget.spent += allowed
            self.budget.allow(1)
        power_kw, power_gradient, is_exact = _checked_gradient(model, xy)
        self.budget.spent += GRADIENT_COST

        typed = self.scorer.rules.with_types(xy)
        objective = self.scorer.objective
        has_own_derivatives = type(objective).loss_slopes is not Objective.loss_slopes
        if not has_own_derivatives or objective.layout_loss(power_kw, typed) == math.inf:
            objective = objective.approximation() or objective
        loss = objective.layout_loss(power_kw, typed)
        if is_exact and objective is self.scorer.objective:
            self.offer(Solution(xy, power_kw, loss))
        by_power, by_position = objective.loss_slopes(power_kw, typed)
        return loss, by_power * power_gradient + by_position

    def charge(
        self, powers: FloatArray, counts: list[int], layout_of: Callable[[int], FloatArray], first: int = 0
    ) -> FloatArray:
        """Charge for evaluations that a fast path has made, keep the best, and return their losses [k].

        Args:
            powers: The kW [k] of each layout. NaN marks an illegal one, whose loss is infinite.
            counts: The turbines [k] in each. A wrong count keeps a layout from being the best, but it still
                gets its loss.
            layout_of: Builds the layout of an entry. It is called only where that is needed.
            first: The number that `layout_of` knows the first entry by.
        """
        scorer = self.scorer
        sees_layout = scorer.objective.sees_layout
        losses = np.empty(len(powers))
        for k, (power_kw, count) in enumerate(zip(powers.tolist(), counts, strict=True)):
            if math.isnan(power_kw):
                loss = math.inf
            else:
                loss = scorer.loss(power_kw, layout_of(first + k) if sees_layout else count)
            losses[k] = loss
            self.budget.spent += 1
            if self._is_record(loss) and scorer.rules.admits(count):
                self.offer(Solution(layout_of(first + k), power_kw, loss))
                if self.budget.has_enough:
                    # The search ends here and not after the batch, since a batch's size depends on the clock.
                    self.budget.allow(1)
            elif self.incumbent is None and self._may_be_nearest_miss(count):
                self.offer_miss(layout_of(first + k))
        return losses

    def _may_be_nearest_miss(self, count: int) -> bool:
        """Without added constraints, legal layouts are easy to make, and any one miss explains a failure."""
        rules = self.scorer.rules
        return self.nearest_miss is None or (rules.has_added and rules.admits(count))

    def offer(self, found: Solution) -> bool:
        """Keep a layout that a fast path scored, if it is the best. Returns False if it proves illegal."""
        if not self._is_record(found.loss):
            return True
        if not self.scorer.rules.is_legal(found.layout):
            self.offer_miss(found.layout)
            return False
        self.record(found._replace(layout=found.layout.copy()))
        return True

    def offer_miss(self, xy: FloatArray) -> None:
        """Keep a layout [n, 2] that a fast path has met, if it is illegal and the nearest miss."""
        if self.incumbent is None and not self.scorer.rules.is_legal(xy):
            self.record_miss(self.scorer.score(xy.copy()))

    def record(self, found: Solution, score: Score | None = None) -> None:
        """Keep a layout that is known to be legal, if it is the best, with its full `score` if known."""
        if self.scorer.rules.limits.has_free_types:
            self._record_by_type(found)
        if self._is_record(found.loss):
            self.incumbent = found
            self._incumbent_score = score
            self.budget.has_result = True
            self.budget.has_enough = found.loss <= self._target_loss
            self._recorder.note(found, may_merge=True)
            if self._whole is not None:
                typed = self.scorer.rules.with_types(found.layout)
                self._whole.record(found._replace(layout=typed), score and replace(score, layout=typed))

    def _record_by_type(self, found: Solution) -> None:
        kind, *other_kinds = np.unique(self.scorer.rules.types_of(found.layout)).tolist()
        known = self.best_by_type.get(kind)
        if not other_kinds and found.loss < (known.loss if known else math.inf):
            self.best_by_type[kind] = found

    def note_gain(self, power_kw: float, turbines: int) -> None:
        """Give the history a row for a legal layout that a fast path met on its way to a better one."""
        if self._whole is not None:
            self._whole.note_gain(power_kw, turbines)
        loss = self.scorer.loss(power_kw, turbines)
        if self._is_record(loss):
            # Of the layout, a row needs only the count.
            self._recorder.note(Solution(np.empty((turbines, 2)), power_kw, loss), may_merge=True)

    def record_miss(self, score: Score) -> None:
        """Keep the score of an illegal layout, if it is the nearest miss."""

        def distance(miss: Score) -> tuple[bool, float]:
            # A layout of the wrong count was not shown to the added constraints, so its excess tells less.
            return not self.scorer.rules.admits(miss.turbines), miss.excess

        if self.incumbent is not None or score.valid:
            return
        if self.nearest_miss is None or distance(score) < distance(self.nearest_miss):
            self.nearest_miss = score
            if self._whole is not None:
                self._whole.record_miss(replace(score, layout=self.scorer.rules.with_types(score.layout)))

    def _is_record(self, loss: float) -> bool:
        return loss < (self.incumbent.loss if self.incumbent else math.inf)

    def best(self) -> Score | None:
        """The incumbent, scored in full."""
        if self.incumbent and self._incumbent_score is None:
            self._incumbent_score = self.scorer.score_of_legal(self.incumbent.layout)
        return self._incumbent_score

    def end_generation(self, losses: FloatArray) -> None:
        """Count a generation whose members have these `losses` [k]."""
        self._recorder.end_generation(self.incumbent, losses)
        if self._whole is not None:
            self._whole.end_generation(losses)

    def history(self, lone_power: float) -> History:
        """The history so far. `lone_power` is the kW of one turbine without wakes."""
        return self._recorder.history(lone_power)

    def result(self) -> Result:
        """The incumbent with its history. It raises `NoLegalLayout` if there is none."""
        best = self.best()
        if best is None:
            raise self._failure()
        self._recorder.note(self.incumbent, may_merge=False)
        lone_power = best.power_kw / best.turbines / best.wake_free_ratio if best.wake_free_ratio else 1.0
        return Result(best, self.budget.spent, self.budget.seconds, 0, (), *self.history(lone_power))

    def _failure(self) -> WfoptError:
        miss = self.nearest_miss
        may_be_infinite = self.scorer.objective.sees_layout and not (miss and self.scorer.rules.has_added)
        wanted = "legal layout with a finite value" if may_be_infinite else "legal layout"
        message = f"no {wanted} was found in {self.budget.spent:,} evaluations"
        if self.scorer.rules.obstacle:
            message = f"no {wanted} was found: {self.scorer.rules.obstacle}"
        if miss is not None:
            worst = max(miss.violations, key=lambda violation: violation.amount)
            message += f"; the nearest miss broke the rule of {worst.rule}: {worst.message}"
            if len(miss.violations) > 1:
                message += f" (the largest of {len(miss.violations):,} breaches)"
        elif not self.budget.spent:
            message += "; call problem.evaluate(xy), or return a layout"
        return NoLegalLayout(message, miss)


def _checked_gradient(model: LayoutEvaluator, xy: FloatArray) -> tuple[float, FloatArray, bool]:
    found = model.gradient(xy)
    if found is None:
        raise InputError(
            f"{type(model).__name__} has no gradient; write its method gradient, or make it a WakeModel"
        )
    if not isinstance(found, tuple) or len(found) != 3:
        raise wrong_return(model, "gradient", described(found), "the kW, their slopes and true or false")
    power_kw = returned_number(model, "gradient", found[0])
    return power_kw, returned_numbers(model, "gradient", found[1], xy.shape), found[2]
