"""A sweep's folder, read back."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from wfopt.errors import require, unknown
from wfopt.experiments import runtimes, statistics
from wfopt.experiments.across_problems import indistinct_groups, nemenyi_difference
from wfopt.experiments.folder import LEADING_COLUMNS, read_manifest
from wfopt.formats.ground.layout import load_layout
from wfopt.formats.scenario.xml import read_scenario_xml
from wfopt.formats.text.files import read_frame
from wfopt.plugins.registry import OBJECTIVES
from wfopt.problem.history import HISTORY_COLUMNS
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMES = ("run", "scenario", "algorithm", "error", "problem", "study", "variant", "evaluator", "objective")


@dataclass(frozen=True, eq=False)
class Sweep:
    """A sweep's folder, read back. A *problem* is what was solved, and a *variant* is how.

    Attributes:
        path: The folder.
        manifest: The content of its `sweep.json`.
        runs: A DataFrame with one row for each run.
    """

    path: Path
    runs: pd.DataFrame = field(repr=False)
    manifest: dict[str, Any] = field(repr=False)

    @cached_property
    def histories(self) -> pd.DataFrame:
        """The history of every run that finished, under its `run`, `problem`, `variant` and `seed`."""
        frames = [self.history(run).assign(run=run) for run in self.finished["run"].unique()]
        rows = pd.concat(frames) if frames else pd.DataFrame(columns=["run", *HISTORY_COLUMNS])
        return self.runs[["run", "problem", "variant", "seed"]].merge(rows, on="run")

    def history(self, run: str) -> pd.DataFrame:
        """The history of one entry of the column `run`."""
        return read_frame(self._file("histories", run))

    def layout(self, run: str) -> FloatArray:
        """The best layout [n, 2] of one entry of the column `run`, in metres.

        Where the search chose the types, it is a `Layout`.
        """
        path = self._file("layouts", run)
        for problem in self.runs.loc[self.runs["run"] == run, "problem"][:1]:
            scenario = self.scenario(problem)
            if scenario.catalogue:
                return load_layout(path, scenario)
        return load_layout(path)

    def scenario(self, problem: str) -> Scenario:
        """The scenario of one entry of the column `problem`."""
        files = self.manifest["problems"]
        if problem not in files:
            raise unknown("problem", problem, files)
        return read_scenario_xml(self.path / "scenarios" / Path(files[problem]).name, problem)

    def summary(self) -> pd.DataFrame:
        """For each problem and variant: mean, median, 95% confidence interval of the mean, best, and rank."""
        return statistics.summary(self.finished)

    def ranking(self) -> pd.DataFrame:
        """Each variant's mean rank over all problems and seeds, best first."""
        return statistics.ranking(self.finished)

    def comparisons(self) -> pd.DataFrame:
        """Pairs of variants on each problem: Mann-Whitney's p after Holm's correction, and an effect size."""
        return statistics.comparisons(self.finished)

    def ranks(self) -> pd.DataFrame:
        """Ranks [problem, variant] by mean value; 1 is best. Failed runs put a variant behind the others."""
        return statistics.ranks_by_problem(self.runs)

    def runtimes(self) -> pd.DataFrame:
        """For each run and `target`, the `evaluations` taken to reach it; infinite if it never did."""
        runs = self.runs.drop_duplicates(["problem", "variant", "seed"])
        return runtimes.runtimes(runs, self.history, self.manifest.get("references", {}))

    def plot_convergence(self, problem: str, axes: "Axes", variants: Sequence[str] | None = None) -> None:
        """Draw the median and the quartiles of the best value so far against evaluations.

        Args:
            problem: An entry of the column `problem`.
            axes: The matplotlib axes to draw on.
            variants: The variants to draw. By default all.
        """
        from wfopt.reports.comparisons import draw_bands

        runs = self.finished[self.finished["problem"] == problem]
        if runs.empty:
            raise unknown("problem", problem, self.finished["problem"].unique().tolist())
        histories = {
            variant: [self.history(run) for run in runs["run"][runs["variant"] == variant].unique()]
            for variant in self._chosen(variants)
        }
        draw_bands(axes, histories, "value", with_unit(runs["objective"].iloc[0]))
        if any(histories.values()):
            axes.legend(frameon=False)

    def plot_ecdf(self, axes: "Axes", variants: Sequence[str] | None = None) -> None:
        """Draw the share of the targets of `runtimes` that were reached within each count of evaluations.

        Args:
            axes: The matplotlib axes to draw on.
            variants: The variants to draw. By default all.
        """
        from wfopt.reports.comparisons import draw_ecdf

        require(len(self.finished) > 0, f"{self.path}: no run has finished, so there is nothing to draw")
        times = self.runtimes()
        problems = times["problem"].nunique()
        longest = self.finished.groupby("variant")["evaluations"].max()
        curves = {
            variant: runtimes.distribution(times[times["variant"] == variant], problems)
            for variant in self._chosen(variants)
        }
        draw_ecdf(axes, curves, {variant: longest.get(variant, longest.max()) for variant in curves})
        axes.legend(frameon=False)

    def plot_critical_differences(self, axes: "Axes") -> None:
        """Draw the mean of `ranks`, with bars that join the variants which Nemenyi's test cannot tell apart.

        Args:
            axes: The matplotlib axes to draw on.
        """
        from wfopt.reports.rank_diagram import draw_critical_differences

        ranks = self.ranks().dropna()
        problems, variants = ranks.shape
        require(
            problems >= 2 and variants >= 2,
            f"{self.path}: critical differences need two variants or more, all run on two problems or more",
        )
        means = {str(name): rank for name, rank in ranks.mean().sort_values(kind="stable").items()}
        difference = nemenyi_difference(variants, problems, statistics.LEVEL)
        groups = indistinct_groups(list(means.values()), difference)
        draw_critical_differences(axes, means, difference, groups)

    def _chosen(self, variants: Sequence[str] | None) -> list[str]:
        known: list[str] = self.runs["variant"].unique().tolist()
        if variants is None:
            return known
        require(len(variants) > 0, "variants is empty; name one or more, or leave it out to draw all")
        for variant in variants:
            if variant not in known:
                raise unknown("variant", variant, known)
        return list(variants)

    @cached_property
    def finished(self) -> pd.DataFrame:
        return self.runs[self.runs["value"].notna()]

    def _file(self, kind: str, run: str) -> Path:
        return self.path / kind / f"{Path(run).name}.csv"


def with_unit(objective: str) -> str:
    """An objective's name with its unit, such as `energy (kW)`. That of a user's file is not known here."""
    unit = OBJECTIVES.find(objective).unit if objective in OBJECTIVES.names() else ""
    return f"{objective} ({unit})" if unit else objective


def load_sweep(folder: str | os.PathLike[str]) -> Sweep:
    """Open the `folder` that `wfopt sweep` wrote."""
    path = Path(folder)
    manifest = read_manifest(path)
    runs = read_frame(path / "runs.csv", _NAMES)
    _require_columns(runs, (*LEADING_COLUMNS, *_NAMES, "maximise"), path / "runs.csv")
    return Sweep(path, runs, manifest)


def _require_columns(frame: pd.DataFrame, names: Iterable[str], path: Path) -> None:
    for name in names:
        require(name in frame, f"{path}: the column {name} is missing; run the sweep again to restore it")
