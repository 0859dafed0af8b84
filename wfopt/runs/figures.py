"""The figures of a layout that take further evaluations."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from wfopt.cables.check import fault_of
from wfopt.cables.network import warn_if_outside
from wfopt.cables.refusals import NoNetwork
from wfopt.cables.seabed import Seabed
from wfopt.errors import warn
from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer
from wfopt.reports.receptors import receptor_records, turbulence_ratios
from wfopt.runs.net_energy import net_figures
from wfopt.scenario.energy import annual_mwh
from wfopt.scenario.scenario import Scenario, fixed_turbines, has_types, turbines_of
from wfopt.scenario.turbine import rating_kw
from wfopt.support.arrays import FloatArray


def figures_of(scorer: ModelScorer, score: Score) -> dict[str, Any]:
    """All that `evaluate` and `run` report of a layout, as JSON values."""
    details = details_of(scorer, score) | impact_figures(scorer.scenario, score.layout)
    energy = _fine_energy(scorer, score.layout) | _wake_losses(scorer, score)
    energy |= net_figures(scorer.evaluator, score)
    return details | energy | farm_figures(scorer.scenario, score.layout) | score.summary()


def farm_figures(scenario: Scenario, xy: FloatArray) -> dict[str, Any]:
    """A layout's types, and its rated power with the fixed turbines, where either is in question."""
    if not (has_types(scenario) or scenario.turbine_range or scenario.max_mw):
        return {}
    turbines = turbines_of(scenario, xy)
    rated_kw = sum(map(rating_kw, [*turbines, *(one.turbine for one in fixed_turbines(scenario))]))
    figures: dict[str, Any] = {"rated_mw": rated_kw / 1000} if math.isfinite(rated_kw) else {}
    if has_types(scenario):
        figures["turbine_types"] = [turbine.name for turbine in turbines]
        figures["turbines_by_type"] = {kind.name: turbines.count(kind) for kind in scenario.turbine_types}
    return figures


def details_of(scorer: ModelScorer, score: Score) -> dict[str, Any]:
    """What the objective adds to a layout's figures. An illegal layout that has no network adds nothing."""
    try:
        details = scorer.objective.details(score.power_kw, score.layout) if score.turbines else {}
    except NoNetwork:
        if not score.violations:
            raise
        return {}
    scenario = scorer.scenario
    if routes := details.get("cable_routes"):
        warn_if_outside(scenario, routes)
        is_own_layout = scenario.cables and np.array_equal(score.layout, np.asarray(scenario.layout))
        if is_own_layout and (fault := fault_of(Seabed.of(scenario), score.layout, scenario.cables)):
            warn(f"{scenario.name}: its own network is not used, since {fault}; a new one is designed")
    return details


def impact_figures(scenario: Scenario, xy: FloatArray) -> dict[str, Any]:
    """The figures at the houses, and the turbulence. A scenario with neither houses nor a class has none."""
    if not scenario.receptors and scenario.assessment.iec_class is None:
        return {}
    return {"receptors": receptor_records(scenario, xy), "turbulence_ratios": turbulence_ratios(scenario, xy)}


def _wake_losses(scorer: ModelScorer, score: Score) -> dict[str, Any]:
    """What is lost within the farm, and what neighbours take beyond that. Shares are of the gross energy."""
    scenario = scorer.scenario
    neighbours = len(scenario.standing) - len(fixed_turbines(scenario))
    if not neighbours or not score.unwaked_kw:
        return {}
    power_alone = scorer.evaluator.power_without_neighbours(score.layout)
    own_loss = score.unwaked_kw - power_alone
    outside_loss = power_alone - score.power_kw
    return {
        "neighbours": neighbours,
        "own_wake_loss": own_loss / score.unwaked_kw,
        "outside_wake_loss": outside_loss / score.unwaked_kw,
        "own_wake_loss_mwh": annual_mwh(own_loss),
        "outside_wake_loss_mwh": annual_mwh(outside_loss),
    }


def _fine_energy(scorer: ModelScorer, xy: FloatArray) -> dict[str, float]:
    """For a real wind, the AEP with its sectors split to 1°, between which no turbine can hide."""
    scenario = scorer.scenario
    if not scenario.measured and scenario.direction_step is None:
        return {}
    evaluator = replace(scorer.evaluator, scenario=replace(scenario, direction_step=1.0))
    return {"aep_mwh_at_1_degree": annual_mwh(float(evaluator.total_power([xy])[0]))}
