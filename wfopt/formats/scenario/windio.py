"""Reads windIO, versions 1 and 2. Whatever would change the energy and is not modelled is refused."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import warn
from wfopt.formats.ground import projection as maps
from wfopt.formats.ground.projection import could_be_degrees
from wfopt.formats.ground.site import centre_of
from wfopt.formats.ground.windio import Frame, as_written, layout_of, outlines_in
from wfopt.formats.ground.windio_note import Note, checksum, movable_count, read_note
from wfopt.formats.plant.windio import turbines_in, type_nodes
from wfopt.formats.scenario.windio_keys import warn_of_unused_keys
from wfopt.formats.scenario.windio_plant import plant_of
from wfopt.formats.text.yaml_tree import Branch, load_yaml
from wfopt.formats.wind.windio import Climate, climate_of, data_of
from wfopt.geometry.shapes import Polygons, Shape
from wfopt.geometry.zones import Zone
from wfopt.scenario.fields import Field
from wfopt.scenario.plant import Cabling
from wfopt.scenario.scenario import REAL_DEFAULTS, REAL_SPACING_IN_DIAMETERS, Choice, Scenario
from wfopt.scenario.sense import check_layout
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import AIR_DENSITY, Standing, Turbine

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
    note = read_note(path)
    xy, fleet = turbines_in(farms, frame, density_of(resource), note.type_names)
    fixed = []
    if note.fixed:
        count = movable_count(note, len(xy), root)
        fixed = [
            Standing(x, y, one, True) for (x, y), one in zip(xy[count:].tolist(), fleet[count:], strict=True)
        ]
        xy = xy[:count]
        fleet = fleet[:count]
    tallest = max(fleet, key=lambda turbine: turbine.hub_height)
    reference = next((one for one in fleet if one.hub_height == note.hub_height), tallest)
    widest = max(fleet, key=lambda turbine: turbine.radius)
    climate = climate_of(resource, reference.hub_height, [one.hub_height for one in fleet])
    climate = _without_placeholder(climate, root)
    with root.blamed():
        site = _site(root, frame, widest, note)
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
        defaults: dict[str, Any] = {**REAL_DEFAULTS, "name": name, "measured": note.measured}
        scenario = Scenario(
            site=site,
            turbine=reference,
            turbines=len(xy) or _stated_count(root),
            projection=frame.projection,
            user_system=user_system,
            layout=xy if len(xy) else None,
            fleet=tuple(fleet) if len(set(fleet)) > 1 else (),
            standing=tuple(fixed),
            direction_step=note.direction_step or None,
            cabling=Cabling(**note.cabling),
            **defaults,
            **climate._asdict(),
            **plant_of(root, counts, frame, site),
        )
    scenario = _with_model(scenario, root, note)
    warn_of_unused_keys(root, _idle_density(resource, farms))
    if note.left_out:
        warn(f"{path}: leaves out what its run had: {'; '.join(note.left_out)}; see the run's scenario.xml")
    return scenario


def _with_model(scenario: Scenario, root: Branch, note: Note) -> Scenario:
    """The wake model of wfopt's own note becomes the default. That of any other file is only reported."""
    attributes = root.get("attributes")
    if attributes is None or not isinstance(attributes.value, dict):
        return scenario
    analysis = attributes.get("analysis")
    if note.evaluator and analysis and checksum(analysis.value) == note.analysis:
        return replace(
            scenario,
            evaluator=Choice(note.evaluator, note.settings, str(root.path)),
            named_model=note.evaluator,
        )
    return replace(scenario, named_model=_named_model(attributes))


def _idle_density(resource: Branch, farms: list[Branch]) -> list[str]:
    """The key of an unusual air density, if some turbine's power does not come from its Cp."""
    is_usual = abs(density_of(resource) / AIR_DENSITY - 1) < 0.01
    if is_usual or not any(_ignores_density(farm) for farm in farms):
        return []
    return [resource["density"].keys]


def _ignores_density(farm: Branch) -> bool:
    layout = layout_of(farm)
    count = len(as_written(layout["coordinates"])) if layout else 1
    turbines = dict(type_nodes(farm, layout, count)).values()
    return any(
        one.get("performance", "power_curve") or not one.get("performance", "Cp_curve") for one in turbines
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


def _named_model(attributes: Branch) -> str | None:
    for keys in (("analysis", "wind_deficit_model", "name"), ("analyses", "wake_model", "name")):
        node: Branch | None = attributes
        for key in keys:
            node = node.get(key) if node and isinstance(node.value, dict) else None
        if node:
            return str(node.value)
    return None


def _site(root: Branch, frame: Frame, turbine: Turbine, note: Note) -> Site:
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
    spacing = REAL_SPACING_IN_DIAMETERS * turbine.diameter
    if rule := root.get("optimisation", "constraints", "minimum_spacing"):
        if rule.get("major_axis"):
            raise rule.error("is an ellipse, which wfopt does not model; give a radius")
        spacing = rule["radius"].number()
    return Site(boundary, _exclusions(root, frame, note), spacing)


def _exclusions(root: Branch, frame: Frame, note: Note) -> tuple[Shape, ...]:
    exclusions = root.get("site", "exclusions")
    shapes = frame.shapes(exclusions) if exclusions else []
    if zones := root.get("optimisation", "constraints", "area_constraints", "exclusion_zones"):
        shapes += [
            Zone(one, bars="turbines") if note.cables_cross_zones else one for one in frame.shapes(zones)
        ]
    return tuple(shapes)


def density_of(resource: Branch) -> float:
    """The mean density of the air in a `wind_resource`, in kg/m³."""
    node = resource.get("density")
    if not node:
        return AIR_DENSITY
    values = data_of(node)
    return float(np.mean(values.numbers(None)))
