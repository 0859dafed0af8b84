"""What a search leaves behind."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from wfopt.arrays import FloatArray
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score

if TYPE_CHECKING:
    import pandas as pd

HISTORY_COLUMNS = (
    "evaluations", "seconds", "generation", "value", "wake_free_ratio", "cost", "power_kw", "turbines",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Result:
    """The best legal layout of a search, scored in full."""

    score: Score
    evaluations: int
    seconds: float
    seed: int
    front: tuple[FloatArray, ...]
    """The layouts of the Pareto front, cheapest first, if the algorithm seeks one."""
    _rows: list[tuple[Any, ...]]

    @property
    def layout(self) -> FloatArray:
        """Metres [n, 2]."""
        return self.score.layout

    @property
    def value(self) -> float:
        return self.score.value

    @cached_property
    def history(self) -> "pd.DataFrame":
        """The figures of the best layout so far, at each improvement and generation."""
        import pandas as pd

        return pd.DataFrame(self._rows, columns=list(HISTORY_COLUMNS))


def history_rows(problem: Problem, lone_power: float) -> list[tuple[Any, ...]]:
    """The problem's milestones under `HISTORY_COLUMNS`. `lone_power` is one unwaked turbine's kW."""
    return [
        (
            *(row.evaluations, round(row.seconds, 4), row.generation, problem._judge.value_of(row.loss)),
            *(row.power_kw / row.turbines / lone_power, problem.objective.cost(row.turbines)),
            *(row.power_kw, row.turbines),
        )
        for row in list(problem._tally.milestones)
    ]


def result_of(problem: Problem, seed: int, front: tuple[FloatArray, ...] = ()) -> Result | None:
    best = problem.best
    if best is None:
        return None
    problem._tally.close()
    lone_power = best.power_kw / best.turbines / best.wake_free_ratio if best.wake_free_ratio else 1.0
    rows = history_rows(problem, lone_power)
    return Result(best, problem.evaluations, problem._tally.seconds, seed, front, rows)
