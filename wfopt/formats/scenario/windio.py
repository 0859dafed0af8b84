"""Reads windIO, versions 1 and 2. Whatever would change the energy and is not modelled is refused."""

from pathlib import Path
from typing import Any

import numpy as np

from wfopt.formats.ground import projection as maps
from wfopt.formats.ground.projection import could_be_degrees
from wfopt.formats.ground.site import centre_of
from wfopt.formats.plant.windio import Frame, as_written, layout_of, outlines_in, turbines_in
from wfopt.formats.scenario.windio_plant import plant_of
from wfopt.formats.text.yaml_tree import Branch, load_yaml
from wfopt.formats.wind.windio import Climate, climate_of
from wfopt.geometry.shapes import Polygons
from wfopt.scenario.fields import Field
from wfopt.scenario.scenario import REAL_DEFAULTS, REAL_SPACING_IN_DIAMETERS, Scenario
from wfopt.scenario.sense import check_layout
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import AIR_DENSITY, Turbine

# Other tools stop without an intensity, even where their model has no use for one.
PLACEHOLDER_TURBULENCE = 0.1
PLACEHOLDER_MARK = "(its turbulence intensity is a placeholder)"


def read_windio(path: Path, name: str) -> Scenario:
    """The scenario in a `wind_energy_system` file, under a `name`."""
    root = Branch(load_yaml(path), path)
    if root.get("site") is None or root.get("wind_farm") is None:
        raise root.error("is not a windIO wind_energy_system, which has the keys site and wind_farm")
    farms = root["wind_farm"].items()
    resource = root["site"]["energy_resource"]["wind_resource"]
    layouts = [layout["coordinates"] for layout in map(layout_of, farms) if layout]
    frame = Frame.of([*outlines_in(root["site"]["boundaries"]), *layouts])
    xy, fleet = turbines_in(farms, frame, _density(resource))
    tallest = max(fleet, key=lambda turbine: turbine.hub_height)
    widest = max(fleet, key=lambda turbine: turbine.radius)
    climate = _without_placeholder(climate_of(resource, tallest.hub_height), root)
    with root.blamed():
        site = _site(root, frame, widest)
        user_system = None
        # In degrees, or on a grid that is unfit to compute in, the wind can only mean true north.
        if frame.projection and frame.projection != frame.system:
            if climate.wind_map:
                raise resource.error("varies over the site, which must then be in true metres with north up")
            climate = _turned(climate, maps.true_north(centre_of(site.bounds), frame.projection))
            user_system = None if maps.is_geographic(str(frame.system)) else frame.system
        if len(xy):
            check_layout(site, xy, path)
        counts = [len(as_written(layout)) for layout in layouts] or [0]
        defaults: dict[str, Any] = {**REAL_DEFAULTS, "name": name}
        return Scenario(
            site=site,
            turbine=tallest,
            turbines=len(xy) or _stated_count(root),
            projection=frame.projection,
            user_system=user_system,
            layout=xy if len(xy) else None,
            fleet=tuple(fleet) if len(set(fleet)) > 1 else (),
            named_model=_named_model(root),
            **defaults,
            **climate._asdict(),
            **plant_of(root, counts, frame, site),
        )


def _without_placeholder(climate: Climate, root: Branch) -> Climate:
    title = root.get("site", "energy_resource", "name")
    if title and PLACEHOLDER_MARK in str(title.value) and climate.turbulence == PLACEHOLDER_TURBULENCE:
        return climate._replace(turbulence=None)
    return climate


def _turned(climate: Climate, degrees: float) -> Climate:
    if isinstance(climate.turbulence, Field):
        climate = climate._replace(turbulence=climate.turbulence.turned(degrees))
    return climate._replace(wind=climate.wind.turned(degrees))


def _stated_count(root: Branch) -> int | None:
    count = root.get("optimisation", "initial_design", "number_turbines")
    return int(count.number(1)) if count else None


def _named_model(root: Branch) -> str | None:
    for keys in (("analysis", "wind_deficit_model"), ("analyses", "wake_model")):
        value = root.value.get("attributes")
        for key in (*keys, "name"):
            value = value.get(key) if isinstance(value, dict) else None
        if value:
            return str(value)
    return None


def _site(root: Branch, frame: Frame, turbine: Turbine) -> Site:
    if parcels := root.get("optimisation", "constraints", "area_constraints", "parcels"):
        raise parcels.error("is not read; give the parcels as site.boundaries")
    node = root["site"]["boundaries"]
    shapes = frame.shapes(node)
    parts = tuple(part for shape in shapes if isinstance(shape, Polygons) for part in shape.parts)
    if not shapes or 0 < len(parts) < len(shapes):
        raise node.error("needs either a circle or polygons")
    boundary = Polygons(parts) if parts else shapes[0]
    corners = np.reshape(boundary.bounds, (2, 2))
    if not frame.system and could_be_degrees(corners) and np.ptp(corners, axis=0).max() < turbine.radius:
        raise node.error("is smaller than the rotor; if these are degrees, add crs: EPSG:4326")
    zones = (
        root.get("site", "exclusions"),
        root.get("optimisation", "constraints", "area_constraints", "exclusion_zones"),
    )
    spacing = REAL_SPACING_IN_DIAMETERS * turbine.diameter
    if rule := root.get("optimisation", "constraints", "minimum_spacing"):
        if rule.get("major_axis"):
            raise rule.error("is an ellipse, which wfopt does not model; give a radius")
        spacing = rule["radius"].number()
    return Site(boundary, tuple(shape for zone in zones if zone for shape in frame.shapes(zone)), spacing)


def _density(resource: Branch) -> float:
    node = resource.get("density")
    if not node:
        return AIR_DENSITY
    values = node["data"] if isinstance(node.value, dict) else node
    return float(np.mean(values.numbers(None)))
