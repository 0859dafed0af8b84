"""The JSON of the competition's HTTP protocol, as both the server and the client see it."""

import math
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt.errors import require, unknown
from wfopt.formats.scenario.xml import parse_scenario_xml
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.geometry.layout import as_layout
from wfopt.geometry.shapes import Circle, Inequalities, Points, Polygons, Rectangle, Shape, polygon
from wfopt.objectives.base import Objective, needs_scenario
from wfopt.plugins.registry import OBJECTIVES
from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer, Scorer
from wfopt.scenario.scenario import COMPETITION_FACTOR, Scenario
from wfopt.scenario.site import Site
from wfopt.scenario.wind import TableWind
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import settings_of

ILLEGAL_COST = sys.float_info.max
_CORNERS = ("xmin", "ymin", "xmax", "ymax")
_PUBLIC = ("name", "site", "turbine", "turbines", "fleet", "standing", "substations", "cable_types", "depth")
_MOST_VIOLATIONS, _MOST_ZEROS = 20, 10**6


def scenario_reply(scorer: ModelScorer) -> dict[str, Any]:
    """All that an entrant may know of a scenario. The first four fields are the original ones."""
    site = scorer.site
    xmin, ymin, xmax, ymax = site.bounds
    boxes = [
        dict(zip(_CORNERS, zone.bounds, strict=True))
        for zone in site.exclusions
        if isinstance(zone, Rectangle)
    ]
    others = [_shape_json(zone) for zone in site.exclusions if not isinstance(zone, Rectangle)]
    is_plain = isinstance(site.boundary, Rectangle) and xmin == ymin == 0
    return {
        "r": scorer.rotor_radius,
        "width": xmax - xmin,
        "height": ymax - ymin,
        "obstacles": boxes,
        **({} if is_plain else {"boundary": _shape_json(site.boundary)}),
        **({"exclusions": others} if others else {}),
        "spacing": site.spacing,
        "grid_pitch": site.grid_pitch,
        "turbines": scorer.turbines,
        "usual_turbines": scorer.usual_turbines,
        "objective": {"name": scorer.objective_name, "settings": settings_of(scorer.objective)},
        **({"plant": _plant(scorer.scenario)} if needs_scenario(scorer.objective) else {}),
    }


def _plant(scenario: Scenario) -> str:
    """As XML, what an objective may price. It is built anew, so that nothing of the wind can slip in."""
    public = {name: getattr(scenario, name) for name in _PUBLIC}
    return scenario_text(Scenario(wind=TableWind(np.zeros(1), np.array([10.0]), np.ones((1, 1))), **public))


def site_of(reply: dict[str, Any]) -> Site:
    plain = "boundary" not in reply
    boundary = Rectangle(0.0, 0.0, reply["width"], reply["height"]) if plain else _shape_of(reply["boundary"])
    boxes = (Rectangle(*(box[corner] for corner in _CORNERS)) for box in reply["obstacles"])
    return Site(
        boundary,
        (*boxes, *map(_shape_of, reply.get("exclusions", []))),
        reply["spacing"],
        reply["grid_pitch"],
    )


def objective_of(reply: dict[str, Any]) -> Objective:
    name = reply["objective"]["name"]
    if name not in OBJECTIVES.names():  # A server may not name a file to run.
        raise unknown("objective", name, OBJECTIVES.names())
    objective: Objective = OBJECTIVES.make(name, reply["objective"]["settings"])
    if "plant" not in reply:
        return objective
    return objective.for_scenario(parse_scenario_xml(reply["plant"], Path("plant"), "plant"))


def _shape_json(shape: Shape) -> dict[str, Any]:
    match shape:
        case Circle():
            return {"kind": "circle", "x": shape.x, "y": shape.y, "radius": shape.radius}
        case Polygons():
            rings = [
                [shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(part)]
                for part in shape.parts
            ]
            return {"kind": "polygons", "polygons": rings}
        case Inequalities():
            return {"kind": "inequalities", "rows": shape.rows.tolist()}
        case Points():
            return {"kind": "points", "points": shape.xy.tolist()}
    return {"kind": "rectangle", **dict(zip(_CORNERS, shape.bounds, strict=True))}


def _shape_of(shape: dict[str, Any]) -> Shape:
    match shape["kind"]:
        case "circle":
            return Circle(shape["x"], shape["y"], shape["radius"])
        case "polygons":
            parts = (
                polygon(np.array(outline), tuple(map(np.array, holes)))
                for outline, *holes in shape["polygons"]
            )
            return Polygons(tuple(parts))
        case "inequalities":
            return Inequalities(np.array(shape["rows"], dtype=float))
        case "points":
            return Points(np.array(shape["points"], dtype=float))
    return Rectangle(*(shape[corner] for corner in _CORNERS))


def layout_of(request: dict[str, Any]) -> FloatArray:
    axes = []
    for name in ("xs", "ys"):
        values = request.get(name)
        values = values if isinstance(values, list) else [values]  # MATLAB sends a lone number bare.
        require(set(map(type, values)) <= {int, float}, f"{name} must be a list of finite numbers")
        axes.append(values)
    require(len(axes[0]) == len(axes[1]), f"xs has {len(axes[0])} numbers, but ys has {len(axes[1])}")
    return as_layout(np.array(axes, dtype=float).T)


def illegal_reply(scorer: ModelScorer, xy: FloatArray, in_kw: bool) -> dict[str, Any]:
    """The original clients need rows of zeros. `wfopt.connect`, which asks `in_kw`, needs none."""
    violations = scorer.rules.violations(xy)[:_MOST_VIOLATIONS]
    rows = min(len(scorer.directions), _MOST_ZEROS // max(len(xy), 1))
    return {
        "energy_cost": ILLEGAL_COST,
        "energy_output": 0.0,
        "wake_free_ratio": 0.0,
        "turbine_fitnesses": [] if in_kw else [[0.0]] * len(xy),
        "energy_outputs": [] if in_kw else [[0.0] * len(xy)] * rows,
        "violations": list(map(asdict, violations)),
        "detail": f"the layout breaks the rule of {violations[0].rule}: {violations[0].message}",
    }


def score_reply(score: Score, in_kw: bool) -> dict[str, Any]:
    """`in_kw` leaves out the competition's factor of 15."""
    factor = 1.0 if in_kw else COMPETITION_FACTOR
    return {
        "energy_cost": float(np.nan_to_num(score.loss)),
        "energy_output": score.power_kw * factor,
        "wake_free_ratio": score.wake_free_ratio,
        "turbine_fitnesses": score.turbine_ratios.reshape(-1, 1),
        "energy_outputs": np.ascontiguousarray(score.direction_power * factor),
        **(
            {"fixed_outputs": np.ascontiguousarray(score.fixed_power * factor)}
            if score.fixed_power.size
            else {}
        ),
        **({"unwaked_output": score.unwaked_kw * factor} if score.unwaked_kw else {}),
    }


def score_of(reply: dict[str, Any], xy: FloatArray, scorer: Scorer, directions: FloatArray) -> Score:
    """The score in a reply that was asked for in kW."""
    loss = math.inf if reply["energy_cost"] >= ILLEGAL_COST else reply["energy_cost"]
    if reply["energy_outputs"]:
        violations, power = [], np.array(reply["energy_outputs"])
        ratios = np.array(reply["turbine_fitnesses"]).ravel()
    else:
        violations = scorer.rules.violations(xy)
        power, ratios = np.zeros((len(directions), len(xy))), np.zeros(len(xy))
    xy.flags.writeable = False
    farm = power, directions, ratios, np.array(reply.get("fixed_outputs", [[]])), reply.get("unwaked_output")
    return Score(xy, tuple(violations), scorer.objective_name, scorer.value_of(loss), loss, *farm)
