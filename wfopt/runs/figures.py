"""The figures of a layout that take further evaluations."""

from dataclasses import replace
from typing import Any

from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer
from wfopt.scenario.energy import annual_mwh
from wfopt.scenario.scenario import fixed_turbines
from wfopt.support.arrays import FloatArray


def figures_of(scorer: ModelScorer, score: Score) -> dict[str, Any]:
    """All that `evaluate` and `run` report of a layout, as JSON values."""
    details = scorer.objective.details(score.power_kw, score.layout) if score.turbines else {}
    return details | _fine_energy(scorer, score.layout) | _wake_losses(scorer, score) | score.summary()


def _wake_losses(scorer: ModelScorer, score: Score) -> dict[str, Any]:
    """What is lost within the farm, and what neighbours take beyond that. Shares are of the gross energy."""
    scenario, own = scorer.scenario, fixed_turbines(scorer.scenario)
    if len(own) == len(scenario.standing) or not score.unwaked_kw:
        return {}
    alone = replace(scorer.evaluator, scenario=replace(scenario, standing=tuple(own)))
    power = float(alone.total_power([score.layout])[0])
    losses = {"own_wake_loss": score.unwaked_kw - power, "outside_wake_loss": power - score.power_kw}
    return (
        {"neighbours": len(scenario.standing) - len(own)}
        | {name: kw / score.unwaked_kw for name, kw in losses.items()}
        | {f"{name}_mwh": annual_mwh(kw) for name, kw in losses.items()}
    )


def _fine_energy(scorer: ModelScorer, xy: FloatArray) -> dict[str, float]:
    """For a real wind, the AEP with its sectors split to 1°, between which no turbine can hide."""
    scenario = scorer.scenario
    if not scenario.measured and scenario.direction_step is None:
        return {}
    evaluator = replace(scorer.evaluator, scenario=replace(scenario, direction_step=1.0))
    return {"aep_mwh_at_1_degree": annual_mwh(float(evaluator.total_power([xy])[0]))}
