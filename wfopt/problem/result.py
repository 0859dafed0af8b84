"""What a search leaves behind."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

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

        return pd.DataFrame(self.milestones, columns=list(HISTORY_COLUMNS))
