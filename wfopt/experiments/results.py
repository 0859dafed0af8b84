"""A sweep's folder, read back."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from wfopt.errors import require, unknown
from wfopt.experiments import statistics
from wfopt.experiments.folder import LEADING_COLUMNS, read_manifest
from wfopt.formats.ground.layout import load_layout
from wfopt.formats.scenario.xml import read_scenario_xml
from wfopt.formats.text.files import read_frame
from wfopt.problem.history import HISTORY_COLUMNS
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import FloatArray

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
        """The best layout [n, 2] of one entry of the column `run`, in metres."""
        return load_layout(self._file("layouts", run))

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

    @cached_property
    def finished(self) -> pd.DataFrame:
        return self.runs[self.runs["value"].notna()]

    def _file(self, kind: str, run: str) -> Path:
        return self.path / kind / f"{Path(run).name}.csv"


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
