"""The JSON of the competition's HTTP protocol, as both the server and the client see it."""

import math
import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from wfopt.competition.site_json import plain_scenario, site_fields
from wfopt.constraints.base import Violation
from wfopt.errors import require, unknown
from wfopt.formats.scenario.xml_writer import public_text
from wfopt.geometry.layout import Layout, as_layout
from wfopt.impacts.limits import is_impact
from wfopt.objectives.base import Objective, needs_scenario
from wfopt.plugins.registry import OBJECTIVES
from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer, Scorer
from wfopt.scenario.scenario import COMPETITION_FACTOR, Scenario
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import settings_of

ILLEGAL_COST = sys.float_info.max
_PUBLIC_IMPACTS = ("noise", "flicker")  # Turbulence cannot be worked out without the wind.
_MOST_VIOLATIONS = 20
_MOST_ZEROS = 10**6


def scenario_reply(scorer: ModelScorer) -> dict[str, Any]:
    """All that an entrant may know of a scenario."""
    scenario = scorer.scenario
    reply = {
        "r": scorer.rotor_radius,
        **site_fields(scenario),
        "turbines": scorer.turbines,
        "usual_turbines": scorer.usual_turbines,
        "objective": {"name": scorer.objective_name, "settings": settings_of(scorer.objective)},
    }
    if scorer.rules.is_farm_open:
        reply["farm"] = _farm_fields(scorer)
    if needs_scenario(scorer.objective):
        # This is for clients that do not know `site_xml`, and so cannot read the newer rules either.
        reply["plant"] = public_text(plain_scenario(scenario))
    added = scorer.rules.added.constraints
    public = [one.name for one in added if is_impact(one) and one.name in _PUBLIC_IMPACTS]
    if public:
        reply["public_constraints"] = public
    if len(public) < len(added):
        reply["hidden_constraints"] = True
    return reply


def _farm_fields(scorer: ModelScorer) -> dict[str, Any]:
    """The choice of count and types, for clients that do not read `site_xml`. No limit is None."""
    limits = scorer.rules.limits
    types = [
        {"name": turbine.name, "r": turbine.radius, "hub_height": turbine.hub_height, "rated_mw": _finite(mw)}
        for turbine, mw in zip(scorer.turbine_types, limits.ratings_mw, strict=True)
    ]
    return {
        "types": types,
        "fewest": limits.fewest,
        "most": _finite(limits.most),
        "max_mw": _finite(limits.max_mw),
        "one_type": limits.one_type,
    }


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def objective_of(reply: dict[str, Any], scenario: Scenario | None) -> Objective:
    """The objective that a reply names, made for the public `scenario` if the reply has one."""
    name = reply["objective"]["name"]
    if name not in OBJECTIVES.names():  # A server may not name a file to run.
        raise unknown("objective", name, OBJECTIVES.names())
    objective: Objective = OBJECTIVES.make(name, reply["objective"]["settings"])
    return objective.for_scenario(scenario) if scenario else objective


def layout_of(request: dict[str, Any], known_types: int = 1) -> FloatArray:
    """The layout [n, 2] in a request, with any `types` that it states. There are so many `known_types`."""
    axes = []
    for name in ("xs", "ys"):
        values = request.get(name)
        values = values if isinstance(values, list) else [values]  # MATLAB sends a lone number bare.
        require(set(map(type, values)) <= {int, float}, f"{name} must be a list of finite numbers")
        axes.append(values)
    require(len(axes[0]) == len(axes[1]), f"xs has {len(axes[0])} numbers, but ys has {len(axes[1])}")
    xy = as_layout(np.array(axes, dtype=float).T)
    types = request.get("types")
    if types is None:
        return xy
    types = types if isinstance(types, list) else [types]
    require(
        len(types) == len(xy) and all(type(kind) is int and 0 <= kind < known_types for kind in types),
        f"types must be a list of {len(xy)} whole numbers from 0 to {known_types - 1}",
    )
    return Layout(xy, types)


def illegal_reply(
    scorer: ModelScorer, xy: FloatArray, violations: Sequence[Violation], in_kw: bool
) -> dict[str, Any]:
    """The original clients need rows of zeros. `wfopt.connect`, which asks `in_kw`, needs none."""
    rows = min(len(scorer.directions), _MOST_ZEROS // max(len(xy), 1))
    listed = _capped(sorted(violations, key=lambda violation: violation.rule != "count"))
    return {
        "energy_cost": ILLEGAL_COST,
        "energy_output": 0.0,
        "wake_free_ratio": 0.0,
        "turbine_fitnesses": [] if in_kw else [[0.0]] * len(xy),
        "energy_outputs": [] if in_kw else [[0.0] * len(xy)] * rows,
        "violations": list(map(asdict, listed)),
        "detail": f"the layout breaks the rule of {listed[0].rule}: {listed[0].message}",
    }


def _capped(violations: list[Violation]) -> list[Violation]:
    """The first few, and for the rest one sum for each rule. So each rule's total amount stays the same."""
    rest: dict[str, list[float]] = {}
    for violation in violations[_MOST_VIOLATIONS:]:
        rest.setdefault(violation.rule, []).append(violation.amount)
    sums = [
        Violation(rule, (), f"{len(amounts):,} more breaches of {rule}, taken together", sum(amounts))
        for rule, amounts in rest.items()
    ]
    return violations[:_MOST_VIOLATIONS] + sums


def score_reply(score: Score, in_kw: bool) -> dict[str, Any]:
    """`in_kw` leaves out the competition's factor of 15."""
    factor = 1.0 if in_kw else COMPETITION_FACTOR
    reply = {
        "energy_cost": float(np.nan_to_num(score.loss)),
        "energy_output": score.power_kw * factor,
        "wake_free_ratio": score.wake_free_ratio,
        "turbine_fitnesses": score.turbine_ratios.reshape(-1, 1),
        "energy_outputs": np.ascontiguousarray(score.direction_power * factor),
    }
    if score.fixed_power.size:
        reply["fixed_outputs"] = np.ascontiguousarray(score.fixed_power * factor)
    if score.unwaked_kw:
        reply["unwaked_output"] = score.unwaked_kw * factor
    return reply


def score_of(reply: dict[str, Any], xy: FloatArray, scorer: Scorer, directions: FloatArray) -> Score:
    """The score of the layout `xy` [n, 2], from a reply that was asked for in kW."""
    loss = math.inf if reply["energy_cost"] >= ILLEGAL_COST else reply["energy_cost"]
    if reply["energy_outputs"]:
        violations = []
        power = np.array(reply["energy_outputs"])
        ratios = np.array(reply["turbine_fitnesses"]).ravel()
    else:
        violations = _violations_of(reply, xy, scorer)
        power = np.zeros((len(directions), len(xy)))
        ratios = np.zeros(len(xy))
    xy.flags.writeable = False
    return Score(
        layout=xy,
        violations=tuple(violations),
        objective=scorer.objective_name,
        value=scorer.value_of(loss),
        loss=loss,
        direction_power=power,
        directions=directions,
        turbine_ratios=ratios,
        fixed_power=np.array(reply.get("fixed_outputs", [[]])),
        unwaked_kw=reply.get("unwaked_output"),
    )


def _violations_of(reply: dict[str, Any], xy: FloatArray, scorer: Scorer) -> list[Violation]:
    # The client lists them itself if it can: a reply is capped, and one from an older server has no amounts.
    if not scorer.rules.has_hidden and (known := scorer.rules.violations(xy)):
        return known
    return [
        Violation(one["rule"], tuple(one["turbines"]), one["message"], one.get("amount", 0.0))
        for one in reply["violations"]
    ]
