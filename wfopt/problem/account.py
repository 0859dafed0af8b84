"""Where every path of evaluation is charged to the budget, and its best layouts are kept."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from wfopt.arrays import FloatArray
from wfopt.evaluators.tracker import Tracker
from wfopt.problem.judge import Judge, ModelJudge
from wfopt.problem.score import Score
from wfopt.problem.tally import Best, Tally


class Account:
    def __init__(self, judge: Judge, tally: Tally, blind: bool) -> None:
        self.judge, self.tally = judge, tally
        self.model = judge.evaluator if isinstance(judge, ModelJudge) and not blind else None

    def evaluate(self, xy: FloatArray) -> Score:
        self.tally.allow(1)
        score = self.judge.score(xy)
        self.tally.evaluations += 1
        if score.valid and self.tally.is_record(score.loss):
            self.tally.record(Best(score.layout, score.power_kw, score.loss, score))
        return score

    def enter(
        self,
        powers: FloatArray,
        counts: Sequence[int],
        layout_of: Callable[[int], FloatArray],
        first: int = 0,
    ) -> FloatArray:
        """Charge evaluations that a fast path made, and return their losses. NaN power means illegal.

        `layout_of(first + k)` gives the layout of entry k, should it be a record.
        """
        losses = np.empty(len(powers))
        for k, (power, count) in enumerate(zip(powers.tolist(), counts, strict=True)):
            losses[k] = loss = math.inf if math.isnan(power) else self.judge.loss(power, count)
            self.tally.evaluations += 1
            if self.tally.is_record(loss) and self.judge.admits(count):
                self.offer(layout_of(first + k), power)
        return losses

    def offer(self, xy: FloatArray, power_kw: float) -> None:
        """Keep a layout that a fast path scored, if it is the best and passes the full check of the rules."""
        loss = self.judge.loss(power_kw, len(xy))
        if self.tally.is_record(loss) and self.judge.admits(len(xy)) and self.judge.site.is_legal(xy):
            self.tally.record(Best(xy.copy(), power_kw, loss, None))

    def best_score(self) -> Score | None:
        best = self.tally.best
        if best is None:
            return None
        if best.score is None:
            self.tally.best = best = best._replace(score=self.judge.score(best.layout))
        return best.score

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        """An incremental tracker, whose user must charge for it, or one that pays through `evaluate`."""
        if self.model is not None and (tracker := self.model._tracker(xy, slots)).incremental:
            return tracker
        return Tracker(xy, slots, lambda layout: self.evaluate(layout).power_kw)
