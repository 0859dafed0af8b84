"""The record of how a search's best layout improved."""

import math
from typing import Any, NamedTuple

from wfopt.problem.budget import Budget
from wfopt.problem.score import Solution, is_legal_loss
from wfopt.problem.scorer import Scorer
from wfopt.support.arrays import FloatArray

_GROWTH = 1.005  # Rows whose counts of evaluations are within this factor merge, which bounds their number.
_GENERATIONS_KEPT = 2000  # Up to so many generations, each keeps a row of its own.
_SPREAD_COLUMNS = ("generation_best", "generation_mean", "generation_spread")

Spread = tuple[float, float, float]
"""The best, the mean and the standard deviation of a generation's values."""


class Milestone(NamedTuple):
    """The figures of the best layout after so many evaluations."""

    evaluations: int
    seconds: float
    generation: int
    value: float
    wake_free_ratio: float
    cost: float
    power_kw: float
    turbines: int


HISTORY_COLUMNS = Milestone._fields


class History(NamedTuple):
    """The milestones of a search, and the spreads of its generations by the evaluation that ended each."""

    milestones: list[Milestone]
    spreads: dict[int, Spread]

    def table(self) -> tuple[tuple[str, ...], list[Any]]:
        """The header and the rows. Only an algorithm with a population has the last three columns."""
        if not self.spreads:
            return HISTORY_COLUMNS, self.milestones
        rows = [(*row, *self.spreads.get(row.evaluations, [None] * 3)) for row in self.milestones]
        return HISTORY_COLUMNS + _SPREAD_COLUMNS, rows


class HistoryRecorder:
    """Adds a row for each improvement and each generation of a search with this scorer and budget."""

    def __init__(self, scorer: Scorer, budget: Budget) -> None:
        self._scorer = scorer
        self._budget = budget
        self._generation = 0
        self._rows: list[Milestone] = []
        self._spreads: dict[int, Spread] = {}

    def end_generation(self, incumbent: Solution | None, losses: FloatArray) -> None:
        self._generation += 1
        legal = losses[is_legal_loss(abs(losses))]
        if len(legal):
            best = self._scorer.value_of(float(legal.min()))
            mean = self._scorer.value_of(float(legal.mean()))
            self._spreads[self._budget.spent] = best, mean, float(legal.std())
        self.note(incumbent, may_merge=self._generation > _GENERATIONS_KEPT)

    def note(self, incumbent: Solution | None, may_merge: bool) -> None:
        """Add a row for now. With `may_merge`, it takes the place of a row that came shortly before."""
        if incumbent is None:
            return
        rows = self._rows
        evaluations = self._budget.spent
        if rows and rows[-1].evaluations >= evaluations:
            rows.pop()
        elif may_merge and len(rows) > 1 and evaluations < rows[-2].evaluations * _GROWTH:
            ends_a_generation = rows[-1].generation != rows[-2].generation
            if not ends_a_generation or self._generation > _GENERATIONS_KEPT:
                self._spreads.pop(rows.pop().evaluations, None)
        turbines = len(incumbent.layout)
        rows.append(
            Milestone(
                evaluations=evaluations,
                seconds=round(self._budget.seconds, 4),
                generation=self._generation,
                value=self._scorer.value_of(incumbent.loss),
                wake_free_ratio=math.nan,  # `history` fills it in.
                cost=self._scorer.objective.cost(turbines),
                power_kw=incumbent.power_kw,
                turbines=turbines,
            )
        )

    def history(self, lone_power: float) -> History:
        """The history so far. `lone_power` is the kW of one turbine without wakes."""
        # The thread that saves checkpoints calls this while the search goes on, so it works on copies.
        rows = [
            row._replace(wake_free_ratio=row.power_kw / row.turbines / lone_power) for row in self._rows[:]
        ]
        return History(rows, dict(self._spreads))
