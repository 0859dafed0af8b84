"""The best farm of each type, which a run under `--one-type` lists and saves."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wfopt.formats.ground.layout_writer import save_layout
from wfopt.formats.text.files import noting_failure
from wfopt.problem.score import Score, Solution
from wfopt.problem.scorer import ModelScorer
from wfopt.rules.fleets import farm_limits
from wfopt.runs.figures import farm_figures
from wfopt.runs.finishing import round_result
from wfopt.runs.folder import file_name_for
from wfopt.scenario.scenario import Scenario


def best_of_each_type(
    scorer: ModelScorer, found: Mapping[int, Solution], best: Score, round_to: float | None
) -> dict[int, Score]:
    """The farms to list, by their type and best first. There are none unless the scenario has `one_type`.

    Args:
        scorer: That of the run.
        found: The search's best farm of each type.
        best: The run's result, which stands for its own type.
        round_to: The metres that coordinates are to be multiples of, as those of `best` are.
    """
    if not scorer.scenario.one_type:
        return {}
    farms = {int(scorer.rules.types_of(best.layout)[0]): best}
    for kind in sorted(set(found) - set(farms), key=lambda kind: found[kind].loss):
        farms[kind] = scorer.score_of_legal(found[kind].layout.copy())
        if round_to is not None:
            seconds = scorer.evaluator.timing(best.turbines).full + scorer.objective.seconds(best.turbines)
            farms[kind], _ = round_result(scorer, farms[kind], round_to, seconds)
    return farms


def figures_by_type(scenario: Scenario, farms: Mapping[int, Score]) -> dict[str, Any]:
    """What `result.json` says of the `farms`. A type without a legal farm comes last, with no figures."""
    if not farms:
        return {}
    rows: list[dict[str, Any]] = [
        {
            "type": scenario.catalogue[kind].name,
            "turbines": score.turbines,
            "rated_mw": farm_figures(scenario, score.layout).get("rated_mw"),
            "aep_mwh": score.aep_mwh,
            "value": score.value,
            "layout": _file_of(scenario, kind),
        }
        for kind, score in farms.items()
    ]
    for kind, turbine in enumerate(scenario.catalogue):
        if kind not in farms:
            rows.append(dict.fromkeys(rows[0]) | {"type": turbine.name, "why_not": _why_not(scenario, kind)})
    return {"best_of_each_type": rows}


def _why_not(scenario: Scenario, kind: int) -> str:
    limits = farm_limits(scenario, None)
    if limits.most_of(kind) < limits.fewest:
        return f"{limits.fewest} of them are above the cap of {scenario.max_mw:g} MW"
    return "no legal farm was found"


def write_by_type(folder: Path, scenario: Scenario, farms: Mapping[int, Score]) -> list[str]:
    """Save the layouts of the `farms` in a run's folder. Returns a line for each failure."""
    failures: list[str] = []
    for kind, score in farms.items():
        with noting_failure(failures):
            save_layout(score.layout, folder / _file_of(scenario, kind), scenario)
    return failures


def _file_of(scenario: Scenario, kind: int) -> str:
    # The number keeps two names apart that differ only in what a file's name cannot hold.
    return f"types/layout-{kind}-{file_name_for(scenario.catalogue[kind].name)}.csv"
