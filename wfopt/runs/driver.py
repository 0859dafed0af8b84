"""One search, saved as it goes, and brought to a complete folder however it ends."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from wfopt.algorithms.base import Front
from wfopt.errors import InputError
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.formats.text.files import csv_text, read_bytes, write_atomically
from wfopt.formats.text.yaml_tree import YAML_SUFFIXES
from wfopt.objectives.base import loss_of_nothing
from wfopt.plugins.modules import describe_failure
from wfopt.plugins.registry import ALGORITHMS, EVALUATORS
from wfopt.problem.problem import Problem, SearchProblem
from wfopt.problem.scorer import ModelScorer
from wfopt.problem.search import Search
from wfopt.runs.figures import figures_of
from wfopt.runs.folder import RunFolder, unused_folder
from wfopt.runs.interrupts import on_interrupt
from wfopt.runs.optimization import algorithm_settings, generator_for, search
from wfopt.runs.outputs import write_outputs
from wfopt.scenario.scenario import has_plant
from wfopt.support.arrays import FloatArray

_TICK = 0.25  # Seconds between reports of progress. Every fourth may save the layout.


def run_to_folder(
    state: Search,
    algorithm: Any,
    *,
    jobs: int | None,
    seed: int,
    start: FloatArray | None,
    source: Path,
    out: Path | None,
    overwrite: bool,
    choices: dict[str, Any],
    show: Callable[[], None],
) -> dict[str, Any]:
    """Returns the content of `result.json`, whose `status` is finished, interrupted or failed.

    Files that could not be written are named in `not_written`, and an unsaved layout is in `layout`.

    `source` is the scenario's file, and `choices` are further facts to record.
    """
    scorer, rng, budget = cast(ModelScorer, state.scorer), generator_for(seed), state.budget
    problem = SearchProblem(state, jobs)
    name, is_windio = ALGORITHMS.name_of(algorithm), source.suffix.lower() in YAML_SUFFIXES
    scenario = scorer.scenario
    out = out or unused_folder(f"{scorer.scenario.name}-{name}")
    may_differ = is_windio or scenario.standing or scenario.turbulence is not None or has_plant(scenario)
    scenario_file = scenario_text(scorer.scenario).encode() if may_differ else read_bytes(source)
    folder = RunFolder(out, scenario_file, _facts(problem, scorer, algorithm, seed) | choices, overwrite)
    front, ending = Front(), {"status": "finished"}

    def stop() -> None:
        # The flag too, since compiled code and entries may swallow the exception.
        first, budget.stopped = not budget.stopped, True
        if first:
            raise KeyboardInterrupt

    with on_interrupt(stop):
        try:
            with _checkpoints(state, scorer, folder, show):
                front = search(problem, algorithm, rng, start)
            ending["status"] = "interrupted" if budget.stopped else "finished"
            budget.stopped = True
            problem.result()
        except (Exception, KeyboardInterrupt, SystemExit) as error:
            interrupted = budget.stopped or isinstance(error, KeyboardInterrupt)
            budget.stopped = True
            if state.incumbent is None:
                folder.abandon()
                raise
            ending = (
                {"status": "interrupted"}
                if interrupted
                else {"status": "failed", "error": describe_failure(error)}
            )
        result = replace(problem.result(), seed=seed, front=front)
        effort = {"evaluations": result.evaluations, "seconds": round(result.seconds, 3), "out": str(out)}
        effort |= (
            {} if state.target is None else {"target": state.target, "target_reached": budget.has_enough}
        )
        effort |= (
            {"better_to_build_nothing": True}
            if loss_of_nothing(problem.objective) < result.score.loss
            else {}
        )
        record, failures = folder.finish(
            result.layout, scenario, ending | effort | figures_of(scorer, result.score)
        )
        if "layout" not in record:
            title = f"{scenario.name}: {name}"
            failures += write_outputs(out, scorer, result, record, title, source if is_windio else None)
    return record | ({"not_written": failures} if failures else {})


def _facts(problem: Problem, scorer: ModelScorer, algorithm: Any, seed: int) -> dict[str, Any]:
    return {
        "scenario": scorer.scenario.name,
        "algorithm": ALGORITHMS.name_of(algorithm),
        "evaluator": EVALUATORS.name_of(scorer.evaluator),
        "objective": scorer.objective_name,
        "settings": algorithm_settings(algorithm) | scorer.settings(),
        "seed": seed,
        "budget": problem.budget,
        "time_limit": problem.time_limit,
        "fixed_turbines": problem.turbines,
        "direction_step": scorer.scenario.direction_step,
        "blind": problem.blind,
    }


@contextmanager
def _checkpoints(
    state: Search, scorer: ModelScorer, folder: RunFolder, show: Callable[[], None]
) -> Iterator[None]:
    """A thread keeps the best layout on disk, so that even `kill -9` loses only a second."""
    done, lone_power = threading.Event(), scorer.lone_power

    def watch() -> None:
        saved, ticks = math.inf, 0
        while not done.wait(_TICK):
            show()
            best, ticks = state.incumbent, ticks + 1
            if best is not None and best.loss < saved and (ticks % 4 == 0 or saved == math.inf):
                figures = {
                    "evaluations": state.budget.spent,
                    "turbines": len(best.layout),
                    "value": scorer.value_of(best.loss),
                }
                with suppress(InputError):  # A full disk is reported at the end, if it still is full.
                    folder.save(best.layout, scorer.scenario, {"status": "running", **figures})
                    write_atomically(
                        folder.path / "history.csv",
                        csv_text(*state.history(lone_power).table()),
                    )
                saved = best.loss

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
