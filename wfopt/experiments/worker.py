"""One run of a sweep, on a worker that shares nothing with the sweep but this package."""

import threading
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from wfopt.errors import require
from wfopt.experiments.run_warnings import input_warnings
from wfopt.formats.ground.layout_writer import layout_text
from wfopt.formats.scenario.xml import parse_scenario_xml
from wfopt.formats.text.files import csv_text
from wfopt.plugins.modules import describe_failure, unpack
from wfopt.problem.history import History
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.runs.figures import farm_figures
from wfopt.runs.net_energy import net_figures
from wfopt.runs.optimization import generator_for, search
from wfopt.scenario.scenario import Scenario
from wfopt.version import __version__

FIGURES = (
    "value", "turbines", "wake_free_ratio", "power_kw", "aep_mwh", "energy_output", "cost", "evaluations",
    "seconds",
)  # fmt: skip
# A run has these only if its scenario has several types, a range or a cap; losses; or uncertainties.
FARM_FIGURES = ("rated_mw", "types", "net_aep_mwh", "p75_mwh", "p90_mwh")


class Job(NamedTuple):
    """`options` are keywords of `Problem`."""

    scenario_xml: str
    scenario_name: str
    evaluator: type
    objective: type
    options: dict[str, Any]
    algorithm: Any


class Outcome(NamedTuple):
    """`figures` holds a run's figures and any `warning`, or only an `error`. The rest is for files."""

    figures: dict[str, Any]
    layout: str = ""
    history: str = ""


@lru_cache(maxsize=8)
def _scenario(xml: str, name: str, _thread: int) -> Scenario:
    """One for each thread, since prepared geometry may not be shared."""
    return parse_scenario_xml(xml, Path("scenario.xml"), name)


def _farm_figures(scenario: Scenario, job: Job, score: Score) -> dict[str, Any]:
    figures = farm_figures(scenario, score.layout)
    if counts := figures.get("turbines_by_type"):
        figures["types"] = "; ".join(f"{count} {name}" for name, count in counts.items() if count)
    if scenario.losses or scenario.uncertainties:
        # A blind problem keeps its evaluator to itself.
        options: dict[str, Any] = job.options | {"blind": False}
        seeing = Problem(scenario, job.evaluator, job.objective, **options)
        figures |= net_figures(seeing.evaluator, score)
    return {name: figures[name] for name in FARM_FIGURES if figures.get(name) is not None}


def carry_out(packed_job: bytes, seed: int, version: str) -> Outcome:
    """Make one run. Any failure comes back as the outcome's `error`.

    Args:
        packed_job: A `Job`, as `pack` made it.
        seed: Of the random generator.
        version: That of the sweep's wfopt, which must be this worker's too.
    """
    try:
        require(version == __version__, f"this worker has wfopt {__version__}, but the sweep has {version}")
        job: Job = unpack(packed_job)
        scenario = _scenario(job.scenario_xml, job.scenario_name, threading.get_ident())
        problem = Problem(scenario, job.evaluator, job.objective, jobs=1, **job.options)
        with input_warnings() as messages:
            search(problem, job.algorithm, generator_for(seed))
        result = problem.result()
        of_farm = _farm_figures(scenario, job, result.score)
    except (Exception, SystemExit) as error:
        return Outcome({"error": describe_failure(error)})
    own = {
        "cost": problem.objective.cost(result.score.turbines),
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 4),
    }
    figures = {name: own[name] if name in own else getattr(result.score, name) for name in FIGURES}
    figures |= of_farm
    if messages:
        figures["warning"] = "; ".join(dict.fromkeys(messages))
    return Outcome(
        figures,
        layout_text(result.layout, scenario),
        csv_text(*History(result.milestones, result.spreads).table()),
    )
