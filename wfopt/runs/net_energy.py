"""Each step from a layout's gross energy to its net energy, and the P75 and P90."""

import math
from dataclasses import replace
from typing import Any

from wfopt.evaluators.base import LayoutEvaluator
from wfopt.problem.score import Score
from wfopt.scenario.net_energy import SIGMAS_BELOW_P50
from wfopt.support.arrays import FloatArray

# The wind is made this much faster and slower. At a cut-out of 25 m/s, the two together span one bin of 1
# m/s, so a tabulated wind loses to storms what a continuous one would.
_SPEED_STEP = 0.02


def net_figures(evaluator: LayoutEvaluator, score: Score) -> dict[str, Any]:
    """The figures of a score's net energy, as JSON values. Without uncertainties, P75 and P90 are None."""
    scenario = evaluator.scenario
    gross_mwh = score.aep_mwh / score.wake_free_ratio if score.wake_free_ratio else score.aep_mwh
    steps = [_step("wakes", gross_mwh, score.aep_mwh)]
    net_mwh = score.aep_mwh
    for loss in scenario.losses:
        before = net_mwh
        net_mwh *= 1 - loss.percent / 100
        steps.append(_step(loss.name, before, net_mwh) | {"percent": loss.percent})
    figures = {
        "gross_aep_mwh": gross_mwh,
        "energy_losses": steps,
        "net_aep_mwh": net_mwh,
        "p75_mwh": None,
        "p90_mwh": None,
    }
    if not scenario.uncertainties or not net_mwh:
        return figures

    sensitivity = speed_sensitivity(evaluator, score.layout)
    shares = [one.of_energy(sensitivity) for one in scenario.uncertainties]
    sigma = math.hypot(*shares)
    sources = [
        {"source": one.source, "percent": one.percent, "of": one.of, "percent_of_energy": 100 * share}
        for one, share in zip(scenario.uncertainties, shares, strict=True)
    ]
    exceeded = {f"{name}_mwh": max(net_mwh * (1 - z * sigma), 0.0) for name, z in SIGMAS_BELOW_P50.items()}
    uncertainty = {"percent": 100 * sigma, "speed_sensitivity": sensitivity, "sources": sources}
    return figures | exceeded | {"uncertainty": uncertainty}


def _step(name: str, before_mwh: float, after_mwh: float) -> dict[str, Any]:
    percent = 100 * (1 - after_mwh / before_mwh) if before_mwh else 0.0
    return {"loss": name, "percent": percent, "mwh": before_mwh - after_mwh, "left_mwh": after_mwh}


def speed_sensitivity(evaluator: LayoutEvaluator, xy: FloatArray) -> float:
    """d ln(energy) / d ln(speed) of a layout [n, 2], by a central difference with its wakes."""
    scenario = evaluator.scenario

    def power_kw(factor: float) -> float:
        wind_map = scenario.wind_map.faster(factor) if scenario.wind_map else None
        faster = replace(scenario, wind=scenario.wind.faster(factor), wind_map=wind_map)
        return float(replace(evaluator, scenario=faster).total_power([xy])[0])

    factor = math.exp(_SPEED_STEP)
    return (power_kw(factor) - power_kw(1 / factor)) / (2 * _SPEED_STEP * power_kw(1.0))
