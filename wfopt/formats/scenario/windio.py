"""Reads windIO, versions 1 and 2. Whatever would change the energy and is not modelled is refused."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.formats.ground import projection as maps
from wfopt.formats.ground.projection import could_be_degrees
from wfopt.formats.scenario.windio_plant import plant_of
from wfopt.formats.text.yaml_tree import Branch, load_yaml
from wfopt.formats.turbine.yaml import turbine_of
from wfopt.formats.wind.windio import climate_of
from wfopt.geometry.shapes import Circle, Polygons, Shape, check_coordinates, polygon, shapes_of
from wfopt.scenario.fields import Field
from wfopt.scenario.scenario import REAL_DEFAULTS, REAL_SPACING_IN_DIAMETERS, Scenario
from wfopt.scenario.sense import check_layout
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import AIR_DENSITY, Turbine
from wfopt.support.arrays import FloatArray

PLACEHOLDER_TURBULENCE, PLACEHOLDER_MARK = 0.1, "(its turbulence intensity is a placeholder)"
"""Other tools stop without an intensity, even where their model has no use for one."""


def read_windio(path: Path, name: str) -> Scenario:
    root = Branch(load_yaml(path), path)
    if root.get("site") is None or root.get("wind_farm") is None:
        raise root.error("is not a windIO wind_energy_system, which has the keys site and wind_farm")
    farms, resource = root["wind_farm"].items(), root["site"]["energy_resource"]["wind_resource"]
    layouts = [layout["coordinates"] for layout in map(layout_of, farms) if layout]
    frame = Frame.of([*outlines_in(root["site"]["boundaries"]), *layouts])
    xy, fleet = turbines_in(farms, frame, _density(resource))
    turbine, count = (
        max(fleet, key=lambda one: one.hub_height),
        root.get("optimisation", "initial_design", "number_turbines"),
    )
    climate = climate_of(resource, turbine.hub_height)
    if (title := root.get("site", "energy_resource", "name")) and PLACEHOLDER_MARK in str(title.value):
        climate = (
            climate._replace(turbulence=None) if climate.turbulence == PLACEHOLDER_TURBULENCE else climate
        )
    with root.blamed():
        site = _site(root, frame, max(fleet, key=lambda one: one.radius))
        # In degrees, or on a grid that is unfit to compute in, the wind can only mean true north.
        if frame.projection and frame.projection != frame.system:
            if climate.wind_map:
                raise resource.error("varies over the site, which must then be in true metres with north up")
            turn = maps.true_north(np.reshape(site.bounds, (2, 2)).mean(axis=0), frame.projection)
            turbulence = (
                climate.turbulence.turned(turn)
                if isinstance(climate.turbulence, Field)
                else climate.turbulence
            )
            climate = climate._replace(wind=climate.wind.turned(turn), turbulence=turbulence)
        if len(xy):
            check_layout(site, xy, path)
        facts: dict[str, Any] = {
            "name": name,
            "turbines": len(xy) or (int(count.number(1)) if count else None),
            "projection": frame.projection,
            "user_system": frame.system
            if frame.system != frame.projection and not maps.is_geographic(str(frame.system))
            else None,
            "layout": xy if len(xy) else None,
            "fleet": tuple(fleet) if len(set(fleet)) > 1 else (),
            "named_model": _named_model(root),
        }
        counts = [len(_as_written(one)) for one in layouts] or [0]
        facts |= plant_of(root, counts, frame, site)
        return Scenario(site=site, turbine=turbine, **REAL_DEFAULTS | climate._asdict() | facts)


def _named_model(root: Branch) -> str | None:
    for keys in (("analysis", "wind_deficit_model"), ("analyses", "wake_model")):
        value = root.value.get("attributes")
        for key in (*keys, "name"):
            value = value.get(key) if isinstance(value, dict) else None
        if value:
            return str(value)
    return None


def layout_of(farm: Branch) -> Branch | None:
    if (node := farm.get("layouts")) is None:
        return None
    is_named = isinstance(node.value, dict) and "coordinates" not in node.value  # Version 1.
    layouts = [node[key] for key in node.value] if is_named else node.items()
    if len(layouts) != 1:
        raise node.error(f"lists {len(layouts)} layouts; wfopt takes one")
    return layouts[0]


def turbines_in(
    farms: list[Branch], frame: "Frame", density: float = AIR_DENSITY
) -> tuple[FloatArray, list[Turbine]]:
    """The places [n, 2] and the type of each. With no layout, the one type of the farm."""
    places, fleet, known = [np.empty((0, 2))], list[Turbine](), dict[str, Turbine]()
    for farm in farms:
        if layout := layout_of(farm):
            places.append(frame.points(layout["coordinates"]))
            if (z := layout["coordinates"].get("z")) and np.ptp(z.numbers()) > 0:
                raise z.error("puts turbines at different heights; wfopt does not model terrain")
        elif len(farms) > 1:
            raise farm.error("needs the key layouts")
        nodes = _type_nodes(farm, layout, len(places[-1]) or 1)
        texts = {key: repr(node.value) for key, node in dict(nodes).items()}
        for key, node in nodes:
            if texts[key] not in known:
                known[texts[key]] = replace(turbine_of(node, density), name=key)
            fleet.append(known[texts[key]])
    return np.vstack(places), fleet


def _type_nodes(farm: Branch, layout: Branch | None, count: int) -> list[tuple[str, Branch]]:
    if (types := farm.get("turbine_types")) is None:
        return [("", farm["turbines"])] * count
    if not isinstance(types.value, dict):
        raise types.error("must hold a turbine under each key")
    by_name = Branch({str(key): value for key, value in types.value.items()}, types.path, types.keys)
    listed = layout.get("turbine_types") if layout else None
    if not listed and len(by_name.value) != 1:
        raise types.error(f"has {len(by_name.value)} types; give the layout a list turbine_types")
    keys = [str(item.value) for item in listed.items()] if listed else list(by_name.value) * count
    if listed and len(keys) != count:
        raise listed.error(f"has {len(keys)} entries for {count} turbines")
    return [(key, by_name[key]) for key in keys]


def outlines_in(ground: Branch) -> Iterator[Branch]:
    """Each node of coordinates in a boundary or in exclusions."""
    if circle := ground.get("circle"):
        yield circle["center"]
    yield from polygons.items() if (polygons := ground.get("polygons")) else []


class Frame:
    """Coordinates that state no system are in `system`. All are brought to the metres of `projection`."""

    def __init__(self, system: str | None, projection: str | None) -> None:
        self.system, self.projection = system, projection

    @staticmethod
    def of(nodes: list[Branch]) -> "Frame":
        """That of the first node that states one."""
        if (stated := next((node for node in nodes if node.get("crs")), None)) is None:
            return Frame(None, None)
        with stated.blamed():
            return Frame(
                system := str(stated["crs"].value), maps.working_projection(_as_written(stated)[0], system)
            )

    def _system_of(self, node: Branch) -> str:
        if (own := node.get("crs")) and not self.projection:
            raise own.error(
                "states a coordinate system, but the site has none; give its boundaries a crs too"
            )
        return str(own.value if own else self.system)

    def points(self, node: Branch) -> FloatArray:
        xy, system = _as_written(node), self._system_of(node)
        with node.blamed():
            check_coordinates(xy)
            return maps.to_metres(xy, system, self.projection) if self.projection else xy

    def shapes(self, node: Branch) -> list[Shape]:
        shapes: list[Shape] = []
        if circle := node.get("circle"):
            with circle.blamed():
                x, y = self.points(circle["center"])[0].tolist()
                shapes.append(Circle(x, y, circle["radius"].number()))
        for outline in polygons.items() if (polygons := node.get("polygons")) else []:
            with outline.blamed():
                area, system = polygon(_as_written(outline)), self._system_of(outline)
                shapes += shapes_of(
                    maps.projected(area, system, self.projection) if self.projection else area
                )
        return shapes


def _as_written(node: Branch) -> FloatArray:
    x, y = node["x"].numbers(), node["y"].numbers()
    if len(x) != len(y):
        raise node.error(f"has {len(x)} values of x, but {len(y)} of y")
    return np.column_stack([x, y])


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
    return (
        float(np.mean((node["data"] if isinstance(node.value, dict) else node).numbers(None)))
        if node
        else AIR_DENSITY
    )
