"""One search, saved as it goes, and brought to a complete folder however it ends."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, cast

from wfopt.algorithms.driver import Front, algorithm_settings, generator_for, required_result, search
from wfopt.algorithms.result import HISTORY_COLUMNS, history_rows
from wfopt.arrays import FloatArray
from wfopt.errors import InputError
from wfopt.formats.catalog import WINDIO_SUFFIXES
from wfopt.formats.files import csv_text, read_bytes, write_atomically
from wfopt.formats.scenario_xml_writer import scenario_text
from wfopt.plugins import describe_failure
from wfopt.problem.judge import ModelJudge
from wfopt.problem.problem import Problem
from wfopt.registry import ALGORITHMS, EVALUATORS
from wfopt.runs.folder import RunFolder, unused_folder
from wfopt.runs.interrupts import on_interrupt
from wfopt.runs.outputs import write_outputs
from wfopt.runs.resolution import fine_energy

_TICK = 0.25  # Seconds between reports of progress. Every fourth may save the layout.


def run_to_folder(
    problem: Problem,
    algorithm: Any,
    *,
    seed: int,
    start: FloatArray | None,
    source: Path,
    out: Path | None,
    overwrite: bool,
    choices: dict[str, Any],
    show: Callable[[Problem], None],
) -> dict[str, Any]:
    """Returns the content of `result.json`, whose `status` is finished, interrupted or failed.

    `source` is the scenario's file, and `choices` are further facts to record.
    """
    judge, rng = cast(ModelJudge, problem._judge), generator_for(seed)
    name, is_windio = ALGORITHMS.name_of(algorithm), source.suffix.lower() in WINDIO_SUFFIXES
    out = out or unused_folder(f"{judge.scenario.name}-{name}")
    scenario_file = scenario_text(judge.scenario).encode() if is_windio else read_bytes(source)
    folder = RunFolder(out, scenario_file, _facts(problem, judge, algorithm, seed) | choices, overwrite)
    front, ending = Front(), {"status": "finished"}

    def stop() -> None:
        # The flag too, since compiled code and entries may swallow the exception.
        first, problem._tally.stopped = not problem._tally.stopped, True
        if first:
            raise KeyboardInterrupt

    with on_interrupt(stop):
        try:
            with _checkpoints(problem, judge, folder, show):
                front = search(problem, algorithm, rng, start)
            ending["status"] = "interrupted" if problem._tally.stopped else "finished"
            problem._tally.stopped = True
            required_result(problem, seed)
        except (Exception, KeyboardInterrupt, SystemExit) as error:
            interrupted = problem._tally.stopped or isinstance(error, KeyboardInterrupt)
            problem._tally.stopped = True
            if problem._tally.best is None:
                folder.abandon()
                raise
            ending = (
                {"status": "interrupted"}
                if interrupted
                else {"status": "failed", "error": describe_failure(error)}
            )
        result = required_result(problem, seed, front)
        effort = {"evaluations": result.evaluations, "seconds": round(result.seconds, 3), "out": str(out)}
        record = folder.save(
            result.layout, ending | effort | fine_energy(judge, result.layout) | result.score.summary()
        )
        write_outputs(out, judge, result, f"{judge.scenario.name}: {name}", source if is_windio else None)
    return record


def _facts(problem: Problem, judge: ModelJudge, algorithm: Any, seed: int) -> dict[str, Any]:
    return {
        "scenario": judge.scenario.name,
        "algorithm": ALGORITHMS.name_of(algorithm),
        "evaluator": EVALUATORS.name_of(judge.evaluator),
        "objective": judge.objective_name,
        "settings": algorithm_settings(algorithm) | judge.settings(),
        "seed": seed,
        "budget": problem.budget,
        "time_limit": problem.time_limit,
        "fixed_turbines": problem.turbines,
        "direction_step": judge.scenario.direction_step,
        "blind": problem.blind,
    }


@contextmanager
def _checkpoints(
    problem: Problem, judge: ModelJudge, folder: RunFolder, show: Callable[[Problem], None]
) -> Iterator[None]:
    """A thread keeps the best layout on disk, so that even `kill -9` loses only a second."""
    done, lone_power = threading.Event(), judge.lone_power

    def watch() -> None:
        saved, ticks = math.inf, 0
        while not done.wait(_TICK):
            show(problem)
            best, ticks = problem._tally.best, ticks + 1
            if best is not None and best.loss < saved and (ticks % 4 == 0 or saved == math.inf):
                figures = {
                    "evaluations": problem.evaluations,
                    "turbines": len(best.layout),
                    "value": judge.value_of(best.loss),
                }
                with suppress(InputError):  # A full disk is reported at the end, if it still is full.
                    folder.save(best.layout, {"status": "running", **figures})
                    write_atomically(
                        folder.path / "history.csv",
                        csv_text(HISTORY_COLUMNS, history_rows(problem, lone_power)),
                    )
                saved = best.loss

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
