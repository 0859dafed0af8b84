"""A paper's table of problems × variants, as LaTeX and as CSV."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from wfopt.experiments import latex, statistics
from wfopt.experiments.digits import number_format
from wfopt.formats.text.files import csv_text

_MARKS = {"better": "+", "similar": "≈", "worse": "−", statistics.TOO_FEW: "?"}
# A larger table is cut into several, each of which fits a page.
_COLUMNS = 5
_ROWS = 24


class ResultTable:
    """The mean and the deviation of one `column` of `runs`, with each variant tested against `baseline`."""

    def __init__(self, runs: pd.DataFrame, column: str, baseline: str) -> None:
        self._runs = runs
        self._column = column
        self._baseline = baseline
        groups = runs.groupby(["problem", "variant"], sort=False)[column]
        self._cells = groups.agg(mean="mean", std="std", runs="count", tried="size")
        self._verdicts = statistics.against_baseline(runs, baseline)
        self._counted = ["better", "similar", "worse"]
        if statistics.TOO_FEW in self._verdicts.values():
            self._counted.append(statistics.TOO_FEW)
        self._ranks = statistics.ranks_by_problem(runs)
        self._problems = self._ranks.index.tolist()
        self._variants = self._ranks.columns.tolist()

    def csv(self) -> str:
        """A row for each problem, with all digits."""
        fields = ("mean", "std", "runs", "rank", "verdict")
        header = ["problem", *(f"{variant} {field}" for variant in self._variants for field in fields)]
        rows = []
        for problem in self._problems:
            row = [problem]
            for variant in self._variants:
                row += self._fields(problem, variant)
            rows.append(row)
        return csv_text(header, rows)

    def totals_csv(self) -> str:
        """A row for each variant: its mean rank, and on how many problems it had each verdict."""
        ranks = self._ranks.dropna().mean()
        rows = [
            (variant, _or_empty(ranks[variant]), self._baseline, *self._totals(variant))
            for variant in self._variants
        ]
        return csv_text(("variant", "mean_rank", "baseline", *self._counted), rows)

    def latex(self, subject: str) -> str:
        """One float or more. `subject` says in the caption what the numbers are."""
        floats: list[str] = []
        for left in range(0, len(self._variants), _COLUMNS):
            variants = self._variants[left : left + _COLUMNS]
            header = ["Problem", *(latex.name_cell(variant, "r") for variant in variants)]
            for top in range(0, len(self._problems), _ROWS):
                rows = [self._row(problem, variants) for problem in self._problems[top : top + _ROWS]]
                is_last = top + _ROWS >= len(self._problems)
                footer = self._footer(variants) if is_last else []
                caption = "Continued." if floats else self._caption(subject)
                floats.append(
                    latex.table([[header], rows, footer], caption, f"{self._column}-{len(floats) + 1}")
                )
        return "\n".join(floats)

    def _fields(self, problem: str, variant: str) -> list[Any]:
        if (problem, variant) not in self._cells.index:
            return [None, None, 0, None, None]
        cell = self._cells.xs(problem).loc[variant].to_dict()
        return [
            _or_empty(cell["mean"]),
            _or_empty(cell["std"]),
            int(cell["runs"]),
            float(self._ranks[variant][problem]),
            self._verdicts.get((problem, variant)),
        ]

    def _totals(self, variant: str) -> list[int]:
        verdicts = [self._verdicts.get((problem, variant)) for problem in self._problems]
        return [verdicts.count(verdict) for verdict in self._counted]

    def _row(self, problem: str, variants: list[str]) -> list[str]:
        cells = self._cells.xs(problem)
        shown = number_format(cells["mean"], cells["std"])
        name = latex.name_cell(problem, "l")
        finished = self._runs[(self._runs["problem"] == problem) & self._runs["value"].notna()]
        if self._column == "value" and len(finished):
            name += r" $\uparrow$" if finished["maximise"].iloc[0] else r" $\downarrow$"
        return [name, *(self._cell(problem, variant, shown) for variant in variants)]

    def _cell(self, problem: str, variant: str, shown: Callable[[float], str]) -> str:
        mean, deviation, finished, rank, verdict = self._fields(problem, variant)
        text = "–" if mean is None else shown(mean)
        if deviation is not None:
            text += f" ± {shown(deviation)}"
        text = latex.escaped(text.replace("-", "−"))
        if mean is not None and rank == self._ranks.loc[problem].min():
            text = rf"\textbf{{{text}}}"
        if rank is not None and finished < self._cells["tried"][problem, variant]:
            text += r"\textsuperscript{\dag}"
        if variant != self._baseline:
            text += rf" \makebox[0.8em]{{{latex.escaped(_MARKS.get(verdict, ''))}}}"
        return text

    def _footer(self, variants: list[str]) -> list[list[str]]:
        rows = []
        if self._verdicts:
            totals = [
                "baseline" if variant == self._baseline else " / ".join(map(str, self._totals(variant)))
                for variant in variants
            ]
            marks = " / ".join(_MARKS[verdict] for verdict in self._counted)
            rows.append([latex.escaped(marks), *totals])
        complete = self._ranks.dropna()
        if len(complete) and len(self._variants) > 1:
            rows.append(["Mean rank", *(f"{complete[variant].mean():.2f}" for variant in variants)])
        return rows

    def _caption(self, subject: str) -> str:
        fewest = self._cells["tried"].min()
        most = self._cells["tried"].max()
        count = f"{most}" if fewest == most else f"{fewest} to {most}"
        runs = "One run each" if most == 1 else f"Mean ± standard deviation of {count} runs"
        sentences = [subject, f"{runs}, with the best in bold."]
        if self._verdicts:
            sentences.append(
                f"+, ≈ and −: better than, not shown to differ from, and worse than {self._baseline} "
                f"(Mann-Whitney test at {statistics.LEVEL:.0%}, with Holm's correction in each row)."
            )
        if statistics.TOO_FEW in self._verdicts.values():
            sentences.append(f"?: {statistics.TOO_FEW}.")
        if (self._cells["runs"] < self._cells["tried"]).any():
            sentences.append(
                "†: runs failed. They are left out of the mean, and count as worst in tests and ranks."
            )
        return " ".join(sentences)


def _or_empty(number: float) -> float | None:
    return None if math.isnan(number) else float(number)
