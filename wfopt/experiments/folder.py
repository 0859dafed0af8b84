"""A sweep's folder while it is being written."""

import csv
import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from wfopt.errors import InputError, require
from wfopt.experiments.plan import Plan
from wfopt.experiments.worker import FARM_FIGURES, FIGURES, Outcome
from wfopt.formats.text.files import (
    atomically,
    check_version,
    read_json,
    spreadsheet_safe,
    strict_json,
    write_atomically,
)
from wfopt.version import __version__

FORMAT_VERSION = 1
LEADING_COLUMNS = ("run", "scenario", "algorithm", "seed", *FIGURES, "error")


def read_manifest(folder: Path) -> dict[str, Any]:
    manifest = read_json(folder / "sweep.json")
    require(isinstance(manifest, dict), f"{folder / 'sweep.json'}: not the description of a sweep")
    check_version(manifest.get("format_version"), FORMAT_VERSION, folder / "sweep.json")
    return dict(manifest)


@contextmanager
def claimed(path: Path, plan: Plan) -> Iterator["SweepFolder"]:
    """The folder, locked against other sweeps. The lock dies with its process."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(path / ".lock", timeout=0)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"{path}: another sweep is writing here; wait for it, or give another --out"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be used as a sweep folder: {str(error.strerror).lower()}") from None
    try:
        yield SweepFolder(path, plan)
    finally:
        lock.release()


def _stored(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _stored_json(path: Path) -> Any:
    try:
        return json.loads(_stored(path))
    except (ValueError, RecursionError):
        return None


class SweepFolder:
    """A run counts as finished once its file in `figures` exists, which is written last."""

    def __init__(self, path: Path, plan: Plan) -> None:
        self._path = path
        self._plan = plan
        problems: dict[str, str] = {}
        if _stored_json(path / "sweep.json") is not None:
            read_manifest(path)
        elif not (path / "sweep.json").exists():  # One that is there but damaged is written anew.
            require(not (path / "runs.csv").exists(), f"{path}: holds a runs.csv that no sweep wrote")
        for cell in plan.cells:
            name = f"scenarios/{hashlib.sha256(cell.job.scenario_xml.encode()).hexdigest()[:16]}.xml"
            if name not in problems.values() and _stored(path / name) != cell.job.scenario_xml.encode():
                write_atomically(path / name, cell.job.scenario_xml)
            problems[cell.columns["problem"]] = name
        references = {
            cell.columns["problem"]: cell.reference._asdict() for cell in plan.cells if cell.reference
        }
        self._share_columns = ["share"] if references else []
        taken = {
            "warning",
            *self._share_columns,
            *LEADING_COLUMNS,
            *(name for cell in plan.cells for name in cell.columns),
        }
        keys = dict.fromkeys(key for cell in plan.cells for key in cell.settings)
        self._setting_columns = {key: f"set.{key}" if key in taken else key for key in keys}
        varied = [
            column for key, column in self._setting_columns.items() if key.rpartition(".")[2] in plan.varied
        ]
        manifest = {"format_version": FORMAT_VERSION, "wfopt_version": __version__, "title": plan.title}
        manifest |= {"planned_runs": len(plan), "varied": varied, "problems": problems}
        if references:
            manifest["references"] = references
        write_atomically(path / "sweep.json", strict_json(manifest, indent=1) + "\n")

    def figures(self, run: str) -> dict[str, Any] | None:
        """What a run reported, if it has ended."""
        figures = _stored_json(self._path / "figures" / f"{run}.json")
        return figures if isinstance(figures, dict) else None

    def is_done(self, run: str) -> bool:
        """Whether its files are whole. Failed runs are not done: what failed them may have been mended."""
        if "value" not in (figures := self.figures(run) or {}):
            return False
        layout, history = (_stored(self._path / kind / f"{run}.csv") for kind in ("layouts", "histories"))
        if not all(text.endswith(b"\n") and b"\0" not in text for text in (layout, history)):
            return False
        ends_well = history.splitlines()[-1].startswith(f"{figures.get('evaluations')},".encode())
        return ends_well and layout.count(b"\n") - 1 == figures.get("turbines")

    def save(self, run: str, outcome: Outcome) -> None:
        if outcome.layout:
            write_atomically(self._path / "layouts" / f"{run}.csv", outcome.layout)
            write_atomically(self._path / "histories" / f"{run}.csv", outcome.history)
        write_atomically(self._path / "figures" / f"{run}.json", strict_json(outcome.figures))

    def write_table(self) -> None:
        """Bring `runs.csv` up to date, in the order of the plan."""
        figures_by_run = {cell.run_name(seed): self.figures(cell.run_name(seed)) for cell, seed in self._plan}
        reported = {name for figures in figures_by_run.values() for name in figures or ()}
        header = dict.fromkeys(
            [
                *LEADING_COLUMNS,
                *self._share_columns,
                *(name for name in FARM_FIGURES if name in reported),
                *(name for cell in self._plan.cells for name in cell.columns),
                *self._setting_columns.values(),
                "warning",
            ]
        )
        with (
            atomically(self._path / "runs.csv") as draft,
            draft.open("w", encoding="utf-8", newline="") as file,
        ):
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(map(spreadsheet_safe, header))
            for cell, seed in self._plan:
                if (figures := figures_by_run[cell.run_name(seed)]) is not None:
                    row = {self._setting_columns[key]: value for key, value in cell.settings.items()}
                    row |= cell.columns | figures | {"run": cell.run_name(seed), "seed": seed}
                    if cell.reference and isinstance(figures.get("value"), int | float):
                        row["share"] = cell.reference.share(figures["value"])
                    writer.writerow(spreadsheet_safe(row.get(column)) for column in header)
