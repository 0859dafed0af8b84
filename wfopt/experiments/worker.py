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
from wfopt.runs.optimization import generator_for, search
from wfopt.scenario.scenario import Scenario
from wfopt.version import __version__

FIGURES = (
    "value", "turbines", "wake_free_ratio", "power_kw", "aep_mwh", "energy_output", "cost", "evaluations",
    "seconds",
)  # fmt: skip


class Job(NamedTuple):
    """`options` are keywords of `Problem`."""

    scenario_xml: str
    scenario_name: str
    evaluator: type
    objective: type
    options: dict[str, Any]
    algorithm: Any


class Outcome(NamedTuple):
    """`figures` holds `FIGURES` and any `warning`, or only an `error`. The rest is the text of files."""

    figures: dict[str, Any]
    layout: str = ""
    history: str = ""


@lru_cache(maxsize=8)
def _scenario(xml: str, name: str, _thread: int) -> Scenario:
    """One for each thread, since prepared geometry may not be shared."""
    return parse_scenario_xml(xml, Path("scenario.xml"), name)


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
    except (Exception, SystemExit) as error:
        return Outcome({"error": describe_failure(error)})
    own = {
        "cost": problem.objective.cost(result.score.turbines),
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 4),
    }
    figures = {name: own[name] if name in own else getattr(result.score, name) for name in FIGURES}
    if messages:
        figures["warning"] = "; ".join(dict.fromkeys(messages))
    return Outcome(
        figures,
        layout_text(result.layout, scenario),
        csv_text(*History(result.milestones, result.spreads).table()),
    )
