"""The check that a layout's energy does not rest on gaps between the wind's directions."""

from dataclasses import replace

from wfopt.problem.scorer import ModelScorer
from wfopt.scenario.scenario import HOURS_PER_YEAR
from wfopt.support.arrays import FloatArray


def fine_energy(scorer: ModelScorer, xy: FloatArray) -> dict[str, float]:
    """For a real wind, the AEP with its sectors split to 1°, between which no turbine can hide."""
    scenario = scorer.scenario
    if not scenario.measured and scenario.direction_step is None:
        return {}
    evaluator = replace(scorer.evaluator, scenario=replace(scenario, direction_step=1.0))
    return {"aep_mwh_at_1_degree": float(evaluator.total_power([xy])[0]) * HOURS_PER_YEAR / 1000}
