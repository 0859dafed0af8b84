"""What a search leaves behind."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from wfopt.problem.score import Score, as_html, as_text, rows_of
from wfopt.support.arrays import FloatArray

if TYPE_CHECKING:
    import pandas as pd


class Milestone(NamedTuple):
    evaluations: int
    seconds: float
    generation: int
    value: float
    wake_free_ratio: float
    cost: float
    power_kw: float
    turbines: int


HISTORY_COLUMNS = Milestone._fields
Spread = tuple[float, float, float]
_SPREAD_COLUMNS = ("generation_best", "generation_mean", "generation_spread")


class History(NamedTuple):
    milestones: list[Milestone]
    spreads: dict[int, Spread]

    def table(self) -> tuple[tuple[str, ...], list[Any]]:
        """The header and the rows. Only an algorithm with a population has the last three columns."""
        if not self.spreads:
            return HISTORY_COLUMNS, self.milestones
        rows = [(*row, *self.spreads.get(row.evaluations, [None] * 3)) for row in self.milestones]
        return HISTORY_COLUMNS + _SPREAD_COLUMNS, rows


@dataclass(frozen=True, eq=False)
class Result:
    """The best legal layout of a search, scored in full."""

    score: Score
    evaluations: int
    seconds: float
    seed: int
    front: tuple[FloatArray, ...]
    """The layouts of the Pareto front, cheapest first, if the algorithm seeks one."""
    milestones: list[Milestone]
    """The rows of `history`, as named tuples."""
    spreads: dict[int, Spread] = field(default_factory=dict)
    """The best, mean and standard deviation of each generation's values, by the evaluation that ended it."""

    @property
    def layout(self) -> FloatArray:
        """Metres [n, 2]."""
        return self.score.layout

    @property
    def value(self) -> float:
        return self.score.value

    def __repr__(self) -> str:
        return as_text("Result", self._rows())

    def _repr_html_(self) -> str:
        return as_html(self._rows())

    def _rows(self) -> list[tuple[str, str]]:
        effort = f"{self.evaluations:,} evaluations in {self.seconds:.1f} s, seed {self.seed}"
        return [*rows_of(self.score), ("Search", effort)]

    @cached_property
    def history(self) -> "pd.DataFrame":
        """The figures of the best layout so far, at each improvement and generation."""
        import pandas as pd

        header, rows = History(self.milestones, self.spreads).table()
        return pd.DataFrame(rows, columns=list(header))
