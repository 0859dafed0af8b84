"""A run's folder: claiming it, filling it, and reading it back."""

import hashlib
import itertools
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from wfopt.constraints.base import Violation
from wfopt.errors import InputError, quoted, require, warn
from wfopt.formats.ground.layout import load_layout
from wfopt.formats.ground.layout_writer import save_layout
from wfopt.formats.scenario.xml import read_scenario_xml
from wfopt.formats.text.files import (
    NotWritten,
    check_version,
    noting_failure,
    read_frame,
    read_json,
    strict_json,
    write_atomically,
)
from wfopt.impacts.limits import users_own
from wfopt.plugins.registry import EVALUATORS, OBJECTIVES
from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer, build_scorer
from wfopt.runs.folder_lock import FolderLock, discarding
from wfopt.runs.own_code import NamedConstraints
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import FloatArray
from wfopt.version import __version__

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_FILES = (
    "result.json", "layout.csv", "history.csv", "scenario.xml", "layout.png", "convergence.png",
    "layout.geojson", "wind_energy_system.yaml", "front.csv", "front.png", "report.html", "cables.geojson",
    "costs.csv",
)  # fmt: skip


def file_name_for(text: str) -> str:
    """Any name as a safe part of a file's name."""
    return re.sub(r"[^\w+-]+", "-", text).strip("-")[:60] or "unnamed"


def unused_folder(stem: str) -> Path:
    """A new, empty folder under `runs`."""
    for number in itertools.count(1):
        path = Path("runs", file_name_for(stem) + (f"-{number}" if number > 1 else ""))
        try:
            path.mkdir(parents=True)
            return path
        except FileExistsError:
            continue
        except OSError as error:
            raise InputError(f"{path}: cannot be made: {error.strerror}; give --out") from None
    raise AssertionError


@contextmanager
def _refusing_unusable(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be used as a run folder: {str(error.strerror).lower()}") from None


class RunFolder:
    """The folder of a run, locked against other runs until its `with` block ends.

    An older run is left whole until the new one has a layout.

    Args:
        path: The folder. It is made if need be.
        scenario_file: The content of `scenario.xml`.
        facts: What is known of the run before it starts, for `result.json`.
        overwrite: Whether a run that is there may be replaced.
    """

    def __init__(self, path: Path, scenario_file: bytes, facts: dict[str, Any], overwrite: bool) -> None:
        self.path = path
        self._scenario_file = scenario_file
        self._begun = False
        self._layout: FloatArray | None = None  # The last that was saved.
        checksum = hashlib.sha256(scenario_file).hexdigest()
        self._facts = {
            "format_version": FORMAT_VERSION,
            "wfopt_version": __version__,
            **facts,
            "scenario_sha256": checksum,
        }
        with _refusing_unusable(path):
            path.mkdir(parents=True, exist_ok=True)
            self._lock = FolderLock(path)
        self._claimed = False
        try:
            self._claim(overwrite)
        except BaseException:
            self.abandon()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self._lock.release()

    def _claim(self, overwrite: bool) -> None:
        """Mark the folder as that of a run which has begun, unless it holds an older run."""
        with _refusing_unusable(self.path):
            present = [name for name in _FILES if (self.path / name).exists()]
        if present and not overwrite:
            raise InputError(f"{self.path}: holds a run's {present[0]}; give another --out, or --overwrite")
        self._claimed = "result.json" not in present
        if self._claimed:
            write_atomically(self.path / "result.json", strict_json(self._facts | {"status": "running"}))

    def _older_files(self) -> list[Path]:
        """What another run has left here."""
        paths = [*(self.path / name for name in _FILES), *self.path.glob("front/layout-*.csv")]
        paths += self.path.glob("types/layout-*.csv")
        if self._claimed:
            paths.remove(self.path / "result.json")
        return [path for path in paths if path.is_file()]

    def save(self, xy: FloatArray, scenario: Scenario, figures: dict[str, Any]) -> dict[str, Any]:
        """Write the layout and `result.json`, and return the content of the latter."""
        with discarding([] if self._begun else self._older_files()):
            save_layout(xy, self.path / "layout.csv", scenario)
        self._begun = True
        self._layout = xy
        if not (self.path / "scenario.xml").exists():
            write_atomically(self.path / "scenario.xml", self._scenario_file)
        record = self._facts | figures
        write_atomically(self.path / "result.json", strict_json(record, indent=1) + "\n")
        return record

    def finish(
        self, xy: FloatArray, scenario: Scenario, figures: dict[str, Any]
    ) -> tuple[dict[str, Any], list[str]]:
        """`save`, and what could not be written. Then `result.json` says so, or else is removed."""
        failures: list[str] = []
        record = self._facts | figures
        self._layout = None
        with noting_failure(failures):
            return self.save(xy, scenario, figures), failures
        if self._begun:
            if self._layout is None:
                brief = self._facts | {"error": f"{failures[0]}; layout.csv is an earlier checkpoint"}
            else:  # The lists are left out, since the disk may be all but full.
                brief = {key: value for key, value in record.items() if not isinstance(value, list)}
                brief["error"] = failures[0]
            brief["status"] = "failed"
            with suppress(NotWritten, OSError):
                (self.path / "result.json").unlink(missing_ok=True)
                write_atomically(self.path / "result.json", strict_json(brief))
        else:
            self.abandon()
        return record | ({"layout": xy.tolist()} if self._layout is None else {}), failures

    def abandon(self) -> None:
        """Free the folder, and leave no trace of a run that found nothing."""
        is_untouched = self._claimed and not self._begun
        if is_untouched:
            with suppress(OSError):
                (self.path / "result.json").unlink()
        self._lock.release()
        if is_untouched:
            with suppress(OSError):
                self.path.rmdir()


@dataclass(frozen=True, eq=False)
class Run:
    """A run's folder, read back.

    Attributes:
        path: The folder.
        result: The content of its `result.json`.
        scenario: The scenario as the run had it, with all the inputs that it was given.
        layout: The best layout [n, 2] in metres.
    """

    path: Path
    result: dict[str, Any]
    scenario: Scenario
    layout: FloatArray

    @cached_property
    def history(self) -> "pd.DataFrame":
        return read_frame(self.path / "history.csv")


def scenario_of(run: Run) -> Scenario:
    """The scenario as it was searched. Earlier releases kept `--direction-step` only in `result.json`."""
    return replace(run.scenario, direction_step=run.result.get("direction_step"))


def layout_file(path: Path, constraints: Sequence[str]) -> Path:
    """The file of a layout that a user names by itself or by its run's folder.

    It warns if that run had constraints that are not among the `constraints` that are given now.
    """
    if not path.is_dir():
        return path
    recorded = _result_in(path).get("constraints", [])
    given = {record["name"] for record in NamedConstraints(constraints).records()}
    dropped = [quoted(record["name"]) for record in recorded if record["name"] not in given]
    if dropped:
        warn(f"{path}: that run had the constraint {' and '.join(dropped)}; give --constraint to keep it")
    return path / "layout.csv"


def warn_of_other_model(
    path: Path, scorer: ModelScorer, evaluator: str | None, objective: str | None
) -> None:
    """Warn if `path` is the folder of a run whose evaluator or objective has given way to a default.

    Args:
        path: A layout's file, or a run's folder.
        scorer: What scores the layout now.
        evaluator: The user's choice, if any. A part that was chosen causes no warning.
        objective: Likewise.
    """
    result = _result_in(path)
    parts = (
        ("evaluator", evaluator, EVALUATORS.name_of(scorer.evaluator)),
        ("objective", objective, scorer.objective_name),
    )
    for kind, chosen, used in parts:
        recorded = str(result.get(kind, used))
        if chosen is None and recorded != used:
            warn(
                f"{path}: that run had the {kind} {quoted(recorded)}, not {quoted(used)}; "
                f"give --{kind} to keep it"
            )


def _result_in(path: Path) -> dict[str, Any]:
    """The content of a folder's `result.json`. It is empty if `path` is no run's folder."""
    result = read_json(path / "result.json") if (path / "result.json").is_file() else {}
    return result if isinstance(result, dict) else {}


def scorer_of(
    run: Run,
    scenario: Scenario,
    evaluator: str | None = None,
    objective: str | None = None,
    settings: Mapping[str, Any] | None = None,
    constraints: Sequence[str] = (),
) -> ModelScorer:
    """The run's own model, except for what is given. A folder is data, and may name no file to run.

    Args:
        run: Gives the names and the settings of the evaluator and the objective.
        scenario: That of the run, with any further inputs.
        evaluator: A name or a file, in place of the run's.
        objective: Likewise.
        settings: In place of those that the run stored.
        constraints: Their files. If they are the run's own, they get the settings that it stated.
    """
    chosen = []
    stored: dict[str, Any] = {}
    for given, registry in ((evaluator, EVALUATORS), (objective, OBJECTIVES)):
        name = run.result.get(registry.kind)
        require(
            given or registry.is_known(str(name)),
            f"{run.path}: made with a plug-in; name it with --{registry.kind}",
        )
        chosen.append(given or name)
        if given is None:
            own = run.result.get("settings", {})
            stored |= {key: value for key, value in own.items() if key.startswith(f"{registry.kind}.")}
    recorded = run.result.get("constraints", [])
    names = {record["name"] for record in NamedConstraints(constraints).records()}
    if names.issuperset(record["name"] for record in recorded):
        stored |= run.result.get("constraint_settings", {})
    return build_scorer(scenario, chosen[0], chosen[1], stored | dict(settings or {}), constraints)


def score_of(run: Run, scorer: ModelScorer) -> Score:
    """The score of the run's layout. Without the run's constraints, the recorded breaches stand."""
    score = scorer.score(run.layout.copy(), even_if_illegal=True)
    if run.result.get("constraints") and not users_own(scorer.rules.added.constraints) and score.valid:
        recorded = (
            Violation(one["rule"], tuple(one["turbines"]), one["message"], one["amount"])
            for one in run.result.get("violations", [])
        )
        return replace(score, violations=tuple(recorded))
    return score


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Open the folder that `wfopt run` wrote.

    Args:
        folder: Its path. If the run found no legal layout, `result["valid"]` is false.
    """
    path = Path(folder)
    result = read_json(path / "result.json")
    require(isinstance(result, dict), f"{path / 'result.json'}: not the result of a run")
    check_version(result.get("format_version"), FORMAT_VERSION, path / "result.json")
    scenario = read_scenario_xml(path / "scenario.xml", str(result.get("scenario", path.name)))
    return Run(path, result, scenario, load_layout(path / "layout.csv", scenario))
