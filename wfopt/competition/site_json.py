"""A site in the reply to `GET /scenarios/N`.

The plain fields hold shapes and one distance. Where the rules are richer than that, the plain fields describe
a stricter site, on which every layout is legal, and `site_xml` has the exact rules. Limits at houses have no
plain form, so only `site_xml` has them.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt.formats.scenario.xml import parse_scenario_xml
from wfopt.formats.scenario.xml_writer import public_text
from wfopt.geometry.shapes import Circle, Inequalities, Points, Polygons, Rectangle, Shape, polygon
from wfopt.geometry.sizes import ANY_TYPE
from wfopt.geometry.zones import Clearance, Zone, bars_turbines
from wfopt.inputs.distances import is_one_distance
from wfopt.scenario.onshore import Assessment
from wfopt.scenario.scenario import Scenario, has_types, with_turbines
from wfopt.scenario.site import Site, steep_ground
from wfopt.scenario.turbine import AIR_DENSITY

_CORNERS = ("xmin", "ymin", "xmax", "ymax")


def is_plain_site(site: Site) -> bool:
    """Whether shapes and one distance say all that there is to say of the site."""
    has_zones = any(isinstance(zone, Zone) for zone in site.exclusions) or steep_ground(site)
    return is_one_distance(site.spacing_rule) and not site.margin.value and not has_zones


def plain_site(site: Site) -> Site:
    """A site of shapes and one distance, whose layouts are all legal on this one."""
    if is_plain_site(site):
        return site
    rule = site.spacing_rule
    largest = site.turbine_sizes.classes[ANY_TYPE]
    spacing = max(rule.along.metres(largest), rule.across.metres(largest))
    zones = [zone for zone in site.exclusions if bars_turbines(zone)]
    has_setbacks = any(isinstance(zone, Zone) and zone.setback is not None for zone in zones)
    has_standing = any(isinstance(zone, Clearance) for zone in zones)
    if not (site.margin.value or has_setbacks or has_standing or steep_ground(site)):
        shapes = [zone.shape if isinstance(zone, Zone) else zone for zone in zones]
        return Site(site.boundary, shapes, spacing, site.grid_pitch)
    ground = Points(site.grid) if site.discrete else Polygons(tuple(shapely.get_parts(site.region)))
    return Site(ground, (), spacing, site.grid_pitch)


def plain_scenario(scenario: Scenario) -> Scenario:
    """The scenario on its `plain_site`, and without anything else that version 2 of the XML cannot hold."""
    return replace(
        with_turbines(scenario, lambda turbine: replace(turbine, sound_db=None, air_density=AIR_DENSITY)),
        site=plain_site(scenario.site),
        receptors=(),
        assessment=Assessment(),
        elevation=None,
        latitude=None,
        layout=None,
        catalogue=(),
        turbine_range=None,
        max_mw=None,
        one_type=False,
        losses=(),
    )


def _has_limits_or_losses(scenario: Scenario) -> bool:
    is_usual_air = scenario.turbine.air_density == AIR_DENSITY
    return bool(scenario.turbine_range or scenario.max_mw or scenario.losses or not is_usual_air)


def _has_surroundings(scenario: Scenario) -> bool:
    has_sound = any(turbine.sound_db for turbine in scenario.turbine_types)
    return bool(scenario.receptors or scenario.elevation or has_sound or scenario.latitude is not None)


def site_fields(scenario: Scenario) -> dict[str, Any]:
    """The fields of a reply that describe the site. The first three are those of the original protocol."""
    site = plain_site(scenario.site)
    xmin, ymin, xmax, ymax = scenario.site.bounds
    boxes = [zone for zone in site.exclusions if isinstance(zone, Rectangle)]
    others = [zone for zone in site.exclusions if not isinstance(zone, Rectangle)]
    fields: dict[str, Any] = {
        "width": xmax - xmin,
        "height": ymax - ymin,
        "obstacles": [dict(zip(_CORNERS, box.bounds, strict=True)) for box in boxes],
        "spacing": site.spacing,
        "grid_pitch": site.grid_pitch,
    }
    if not (isinstance(site.boundary, Rectangle) and xmin == ymin == 0):
        fields["boundary"] = _shape_json(site.boundary)
    if others:
        fields["exclusions"] = list(map(_shape_json, others))
    if (
        site is not scenario.site
        or has_types(scenario)
        or _has_limits_or_losses(scenario)
        or _has_surroundings(scenario)
    ):
        fields["site_xml"] = public_text(scenario)
    return fields


def public_scenario(reply: dict[str, Any]) -> Scenario | None:
    """What a reply has of the scenario as XML, if anything. Its wind is a dummy."""
    text = reply.get("site_xml") or reply.get("plant")
    return parse_scenario_xml(text, Path("the server's scenario"), "remote") if text else None


def site_of(reply: dict[str, Any]) -> Site:
    """The site in the plain fields of a reply."""
    if "boundary" in reply:
        boundary = _shape_of(reply["boundary"])
    else:
        boundary = Rectangle(0.0, 0.0, reply["width"], reply["height"])
    boxes = [Rectangle(*(box[corner] for corner in _CORNERS)) for box in reply["obstacles"]]
    others = [_shape_of(shape) for shape in reply.get("exclusions", [])]
    return Site(boundary, (*boxes, *others), reply["spacing"], reply["grid_pitch"])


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
