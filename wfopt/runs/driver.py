"""One search, saved as it goes, and brought to a complete folder however it ends."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, cast

from wfopt.algorithms.base import Front
from wfopt.errors import InputError, NoLegalLayout
from wfopt.formats.scenario.catalog import is_windio
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.formats.text.files import csv_text, read_bytes, write_atomically
from wfopt.objectives.base import loss_of_nothing
from wfopt.plugins.modules import describe_failure
from wfopt.plugins.registry import ALGORITHMS, EVALUATORS
from wfopt.problem.problem import Problem, SearchProblem
from wfopt.problem.result import Result
from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer
from wfopt.problem.search import Search
from wfopt.runs.by_type import best_of_each_type, figures_by_type, write_by_type
from wfopt.runs.figures import figures_of, impact_figures
from wfopt.runs.finishing import round_result, siting_figures
from wfopt.runs.folder import RunFolder, unused_folder
from wfopt.runs.interrupts import on_interrupt
from wfopt.runs.optimization import algorithm_settings, generator_for, search
from wfopt.runs.outputs import write_nearest_miss, write_outputs
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import FloatArray

_TICK_SECONDS = 0.25  # Between reports of progress.
_TICKS_BETWEEN_SAVES = 4


class Source(NamedTuple):
    """The file that a scenario was read from, and whether any input has changed it since."""

    path: Path
    is_amended: bool


def run_to_folder(
    state: Search,
    algorithm: Any,
    *,
    jobs: int | None,
    seed: int,
    start: FloatArray | None,
    source: Source,
    out: Path | None,
    overwrite: bool,
    choices: dict[str, Any],
    show: Callable[[], None],
    round_to: float | None = None,
    further_figures: Callable[[FloatArray], dict[str, Any]] = lambda _: {},
) -> dict[str, Any]:
    """Search, and fill a run folder. If no layout was legal, the folder holds the nearest miss.

    Args:
        state: The search, not yet begun, with a scorer that has a model.
        algorithm: A ready algorithm.
        jobs: Processes, or None for all cores where that pays.
        seed: Of the random generator.
        start: A layout [n, 2] to begin from.
        source: Where the scenario came from.
        out: The folder, or None for a new one under `runs`.
        overwrite: Whether a run that is there may be replaced.
        choices: Further facts to record.
        show: Called from another thread, several times a second, to report progress.
        round_to: The metres that the saved coordinates are to be multiples of.
        further_figures: Gives what else `result.json` is to say of the best layout [n, 2].

    Returns:
        The content of `result.json`, whose `status` is finished, interrupted, failed or no_legal_layout.
        Files that could not be written are named in `not_written`, and an unsaved layout is in `layout`.
    """
    scorer = cast(ModelScorer, state.scorer)
    scenario = scorer.scenario
    rng = generator_for(seed)
    problem = SearchProblem(state, jobs)
    name = ALGORITHMS.name_of(algorithm)
    out = out or unused_folder(f"{scenario.name}-{name}")
    facts = facts_of(problem, scorer, name, algorithm_settings(algorithm), seed) | choices
    folder = RunFolder(out, _scenario_file(scenario, source), facts, overwrite)
    front = Front()

    def stop() -> None:
        # The flag is set too, since compiled code and entries may swallow the exception.
        was_stopped = state.budget.stopped
        state.budget.stopped = True
        if not was_stopped:
            raise KeyboardInterrupt

    with folder, on_interrupt(stop):
        try:
            with _checkpoints(state, scorer, folder, show):
                front = search(problem, algorithm, rng, start)
            ending = {"status": "interrupted" if state.budget.stopped else "finished"}
            state.budget.stopped = True  # From here on, Ctrl-C waits until the folder is complete.
        except (Exception, KeyboardInterrupt, SystemExit) as error:
            was_interrupted = state.budget.stopped or isinstance(error, KeyboardInterrupt)
            state.budget.stopped = True
            ending = _ending_after(error, was_interrupted)
            if state.incumbent is None and ending["status"] == "failed":
                folder.abandon()
                raise
        if state.incumbent is None:
            return _save_nearest_miss(problem, state, folder, ending["status"] == "interrupted")

        result = replace(problem.result(), seed=seed, front=front)
        figures = ending | _effort(state, out)
        if round_to is not None:
            seconds = problem.timing(result.score.turbines).full
            score, figures["rounding"] = round_result(scorer, result.score, round_to, seconds)
            result = replace(result, score=score)
            if state.target is not None:
                figures["target_reached"] = score.loss <= scorer.value_of(state.target)
        is_finished = ending["status"] == "finished"
        figures |= siting_figures(scorer, result.score, result.evaluations, seed, may_search=is_finished)
        figures |= figures_of_result(scorer, result) | further_figures(result.layout)
        farms = best_of_each_type(scorer, state.best_by_type, result.score, round_to)
        figures |= figures_by_type(scenario, farms)
        record, failures = folder.finish(result.layout, scenario, figures)
        if "layout" not in record:
            windio_source = source.path if is_windio(source.path) else None
            failures += write_outputs(out, scorer, result, record, f"{scenario.name}: {name}", windio_source)
            failures += write_by_type(out, scenario, farms)
    return _with_failures(record, failures)


def _scenario_file(scenario: Scenario, source: Source) -> bytes:
    """A copy of the source if that is XML and still tells the whole truth, or else the scenario anew."""
    if source.is_amended or is_windio(source.path):
        return scenario_text(scenario).encode()
    return read_bytes(source.path)


def _ending_after(error: BaseException, was_interrupted: bool) -> dict[str, Any]:
    if was_interrupted:
        return {"status": "interrupted"}
    if isinstance(error, NoLegalLayout):
        return {"status": "finished"}
    return {"status": "failed", "error": describe_failure(error)}


def _save_nearest_miss(
    problem: Problem, state: Search, folder: RunFolder, was_interrupted: bool
) -> dict[str, Any]:
    """Complete the folder of a search that found no legal layout. With not even a miss, remove it."""
    scorer = cast(ModelScorer, state.scorer)
    try:
        message, miss = _nearest_miss(problem)
        # The search did not compute the power of an illegal layout, but a user wants to see it.
        score = scorer.score(miss.layout.copy(), even_if_illegal=True)
    except Exception:
        folder.abandon()
        if was_interrupted:
            raise KeyboardInterrupt from None
        raise
    ending = {"status": "interrupted" if was_interrupted else "no_legal_layout", "error": message}
    figures = ending | _effort(state, folder.path) | score.summary()
    figures |= impact_figures(scorer.scenario, score.layout)
    record, failures = folder.finish(score.layout, scorer.scenario, figures)
    if "layout" not in record:
        failures += write_nearest_miss(folder.path, scorer.scenario, score, state.history(scorer.lone_power))
    return _with_failures(record, failures)


def _nearest_miss(problem: Problem) -> tuple[str, Score]:
    """Why the problem has no result, and its nearest miss. If it has none of those, the reason is raised."""
    try:
        problem.result()
    except NoLegalLayout as error:
        if error.nearest_miss is None or not error.nearest_miss.turbines:
            raise
        return str(error), error.nearest_miss
    raise AssertionError("the problem has a legal layout")


def _with_failures(record: dict[str, Any], failures: list[str]) -> dict[str, Any]:
    return record | {"not_written": failures} if failures else record


def figures_of_result(scorer: ModelScorer, result: Result) -> dict[str, Any]:
    """What `result.json` says of the best layout."""
    figures = figures_of(scorer, result.score)
    if loss_of_nothing(scorer.objective) < result.score.loss:
        figures["better_to_build_nothing"] = True
    return figures


def facts_of(
    problem: Problem, scorer: ModelScorer, algorithm: str, settings: dict[str, Any], seed: int
) -> dict[str, Any]:
    """What is known of a run before it starts. `settings` are those of the `algorithm`."""
    return {
        "scenario": scorer.scenario.name,
        "algorithm": algorithm,
        "evaluator": EVALUATORS.name_of(scorer.evaluator),
        "objective": scorer.objective_name,
        "settings": settings | scorer.settings(),
        "seed": seed,
        "budget": problem.budget,
        "time_limit": problem.time_limit,
        "fixed_turbines": problem.turbines,
        "direction_step": scorer.scenario.direction_step,
        "blind": problem.blind,
    }


def _effort(state: Search, out: Path) -> dict[str, Any]:
    budget = state.budget
    effort: dict[str, Any] = {
        "evaluations": budget.spent,
        "seconds": round(budget.seconds, 3),
        "out": str(out),
    }
    if state.target is not None:
        effort |= {"target": state.target, "target_reached": budget.has_enough}
    return effort


@contextmanager
def _checkpoints(
    state: Search, scorer: ModelScorer, folder: RunFolder, show: Callable[[], None]
) -> Iterator[None]:
    """A thread keeps the best layout on disk, so that even `kill -9` loses only a second."""
    done = threading.Event()
    lone_power = scorer.lone_power

    def watch() -> None:
        saved_loss = math.inf
        ticks = 0
        while not done.wait(_TICK_SECONDS):
            show()
            ticks += 1
            best = state.incumbent
            is_due = ticks % _TICKS_BETWEEN_SAVES == 0 or saved_loss == math.inf
            if best is None or best.loss >= saved_loss or not is_due:
                continue
            figures = {
                "status": "running",
                "evaluations": state.budget.spent,
                "turbines": len(best.layout),
                "value": scorer.value_of(best.loss),
            }
            with suppress(InputError):  # A full disk is reported at the end, if it still is full.
                folder.save(best.layout, scorer.scenario, figures)
                write_atomically(folder.path / "history.csv", csv_text(*state.history(lone_power).table()))
            saved_loss = best.loss

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
