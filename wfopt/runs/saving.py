"""The result of a search in Python, as the folder that `wfopt run` writes."""

import math
import os
from pathlib import Path
from typing import Any

from wfopt.errors import InputError, require
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.impacts.limits import users_own
from wfopt.problem.problem import Problem
from wfopt.problem.result import Result
from wfopt.problem.scorer import ModelScorer
from wfopt.runs.driver import facts_of, figures_of_result
from wfopt.runs.folder import Run, RunFolder, load_run
from wfopt.runs.outputs import write_outputs
from wfopt.runs.own_code import records_of
from wfopt.support.settings import settings_of


def save_run(
    result: Result, problem: Problem, folder: str | os.PathLike[str], *, overwrite: bool = False
) -> Run:
    """Write a result as a run folder, which `load_run`, `wfopt report` and `--start` take.

    Args:
        result: What `optimize` or `Problem.result` returned.
        problem: The problem that was searched. It is not charged. For a blind search, give the same problem
            without `blind`, since the folder holds the scenario.
        folder: Where to write. It is made if need be.
        overwrite: Whether a run that is there may be replaced.

    Returns:
        The folder, read back.
    """
    is_in_order = isinstance(result, Result) and isinstance(problem, Problem)
    require(is_in_order, "save_run takes a Result, then its Problem, then a folder")
    require(not problem.blind, "a run folder holds the scenario; give save_run a Problem that is not blind")
    scorer = ModelScorer(problem.evaluator, problem.objective, problem.rules)
    score = scorer.score(result.layout.copy())
    require(
        score.valid and math.isclose(score.value, result.value, rel_tol=1e-6),
        f"the result has the value {result.value:.7g}, but this problem gives its layout {score.value:.7g}; "
        "give the problem that was searched",
    )

    path = Path(folder)
    scenario = scorer.scenario
    facts = facts_of(problem, scorer, result.algorithm, result.settings, result.seed)
    facts |= _constraint_facts(problem)
    figures = {
        "status": "finished",
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 3),
        "out": str(path),
        **figures_of_result(scorer, result),
    }
    with RunFolder(path, scenario_text(scenario).encode(), facts, overwrite) as run_folder:
        record, failures = run_folder.finish(result.layout, scenario, figures)
        if not failures:
            title = f"{scenario.name}: {result.algorithm}"
            failures = write_outputs(path, scorer, result, record, title, windio_source=None)
    if failures:
        raise InputError(failures[0])
    return load_run(path)


def _constraint_facts(problem: Problem) -> dict[str, Any]:
    """The user's own constraints, and the settings that can be given back to all of them alike."""
    constraints = users_own(problem.rules.added.constraints)
    if not constraints:
        return {}
    settings = [settings_of(constraint) for constraint in constraints]
    agreed = {
        f"constraint.{key}": value
        for own in settings
        for key, value in own.items()
        if all(other.get(key, value) == value for other in settings)
    }
    return {"constraints": records_of([type(one) for one in constraints]), "constraint_settings": agreed}
