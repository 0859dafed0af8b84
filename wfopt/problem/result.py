"""What a search leaves behind."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from wfopt.problem.history import History, Milestone, Spread
from wfopt.problem.score import Score, as_html, as_text, rows_of
from wfopt.support.arrays import FloatArray

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Result:
    """The best legal layout of a search, scored in full.

    Attributes:
        score: All the figures of that layout.
        evaluations: How many the search made.
        seconds: How long it took.
        seed: The seed of its generator.
        front: The layouts [n, 2] of the Pareto front, cheapest first, if the algorithm seeks one.
        milestones: The rows of `history`, as named tuples.
        spreads: The best, mean and standard deviation of each generation's values, by the evaluation that
            ended the generation.
        algorithm: The name of what searched, or "own" for a search that `optimize` did not drive.
        settings: The algorithm's, by name.
    """

    score: Score
    evaluations: int
    seconds: float
    seed: int
    front: tuple[FloatArray, ...]
    milestones: list[Milestone]
    spreads: dict[int, Spread] = field(default_factory=dict)
    algorithm: str = "own"
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def layout(self) -> FloatArray:
        """The turbines' places [n, 2] in metres."""
        return self.score.layout

    @property
    def value(self) -> float:
        """The objective's figure for the layout."""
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
