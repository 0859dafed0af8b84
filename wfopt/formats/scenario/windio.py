"""Reads a windIO `wind_energy_system`. Whatever would change the energy and is not modelled is refused."""

from pathlib import Path

import numpy as np

from wfopt.formats.ground.projection import could_be_degrees, to_metres, working_projection
from wfopt.formats.text.yaml_tree import Branch, load_yaml
from wfopt.formats.wind.windio import wind_of_resource
from wfopt.scenario.scenario import REAL_SPACING_IN_DIAMETERS, Scenario
from wfopt.scenario.shapes import Circle, Polygons, Shape, check_coordinates, polygon
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import AIR_DENSITY, PowerCurve, TabulatedCurve, ThrustCurve, Turbine, cubic_curve
from wfopt.support.arrays import FloatArray


def read_windio(path: Path, name: str) -> Scenario:
    root = Branch(load_yaml(path), path)
    if root.get("site") is None or root.get("wind_farm") is None:
        raise root.error("is not a windIO wind_energy_system, which has the keys site and wind_farm")
    farm, resource = root["wind_farm"], root["site"]["energy_resource"]["wind_resource"]
    layouts = layouts_node.items() if (layouts_node := farm.get("layouts")) else []
    if len(layouts) > 1:
        raise farm["layouts"].error(f"lists {len(layouts)} layouts; wfopt takes one")
    turbine = turbine_of(_turbine_type(farm, layouts), _density(resource))
    frame = _Frame(root["site"]["boundaries"], [layout["coordinates"] for layout in layouts])
    xy = frame.points(layouts[0]["coordinates"]) if layouts else None
    if layouts and (z := layouts[0]["coordinates"].get("z")) and np.ptp(z.numbers()) > 0:
        raise z.error("puts turbines at different heights; wfopt does not model terrain")
    count = root.get("optimisation", "initial_design", "number_turbines")
    turbines = len(xy) if xy is not None else int(count.number(1)) if count else None
    with root.blamed():
        site, wind = _site(root, frame, turbine), wind_of_resource(resource, turbine.hub_height)
        return Scenario.real(site, wind, turbine, turbines, name=name, projection=frame.projection, layout=xy)


class _Frame:
    """The coordinate system of a file. What states none shares the first that is stated."""

    def __init__(self, boundaries: Branch, layouts: list[Branch]) -> None:
        parcels = polygons.items() if (polygons := boundaries.get("polygons")) else []
        stated = next((node for node in (*parcels, *layouts) if node.get("crs")), None)
        self.system = str(stated["crs"].value) if stated else None
        self.projection = None
        if stated:
            with stated.blamed():
                self.projection = working_projection(self._as_written(stated), str(self.system))

    @staticmethod
    def _as_written(node: Branch) -> FloatArray:
        x, y = node["x"].numbers(), node["y"].numbers()
        if len(x) != len(y):
            raise node.error(f"has {len(x)} values of x, but {len(y)} of y")
        return np.column_stack([x, y])

    def points(self, node: Branch) -> FloatArray:
        xy, own = self._as_written(node), node.get("crs")
        with node.blamed():
            if self.projection:
                xy = to_metres(xy, str(own.value if own else self.system), self.projection)
            check_coordinates(xy)
        return xy

    def shapes(self, node: Branch) -> list[Shape]:
        shapes: list[Shape] = []
        if circle := node.get("circle"):
            with circle.blamed():
                x, y = self.points(circle["center"])[0].tolist()
                shapes.append(Circle(x, y, circle["radius"].number()))
        for outline in polygons.items() if (polygons := node.get("polygons")) else []:
            with outline.blamed():
                shapes.append(Polygons((polygon(self.points(outline)),)))
        return shapes


def _site(root: Branch, frame: _Frame, turbine: Turbine) -> Site:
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


def _turbine_type(farm: Branch, layouts: list[Branch]) -> Branch:
    types = farm.get("turbine_types")
    if types is None:
        return farm["turbines"]
    if not isinstance(types.value, dict):
        raise types.error("must hold a turbine under each key")
    by_name = {str(key): value for key, value in types.value.items()}
    listed = layouts[0].get("turbine_types") if layouts else None
    used = sorted({str(item.value) for item in listed.items()} if listed else by_name)
    if len(used) != 1:
        raise types.error(f"mixes {len(used)} turbine types; wfopt does not model mixed turbine types")
    return Branch(by_name, types.path, types.keys)[used[0]]


def turbine_of(node: Branch, density: float = AIR_DENSITY) -> Turbine:
    """`density` in kg/m³ turns a Cp curve into power. A power curve is used as it stands."""
    performance, radius = node["performance"], node["rotor_diameter"].number() / 2
    with (curve := performance["Ct_curve"]).blamed():
        thrust = ThrustCurve(curve["Ct_wind_speeds"].numbers(), curve["Ct_values"].numbers())
    with node.blamed():
        return Turbine(
            radius, node["hub_height"].number(), _power_curve(performance, radius, density), thrust
        )


def _power_curve(performance: Branch, radius: float, density: float) -> PowerCurve:
    def stated(key: str, default: float) -> float:
        return node.number() if (node := performance.get(key)) else default

    if curve := performance.get("power_curve"):
        table = TabulatedCurve(curve["power_wind_speeds"].numbers(), curve["power_values"].numbers() / 1000)
    elif curve := performance.get("Cp_curve"):
        cp = TabulatedCurve(curve["Cp_wind_speeds"].numbers(), curve["Cp_values"].numbers())
        # Between the points it is Cp that runs straight, not power.
        speeds = (
            np.union1d(cp.speeds, np.linspace(cp.speeds[0], cp.speeds[-1], 200))
            if len(cp.speeds) <= 300
            else cp.speeds
        )
        watts = density / 2 * np.pi * radius**2 * speeds**3 * cp(speeds) * stated("generator_efficiency", 1)
        table = TabulatedCurve(speeds, np.minimum(watts, stated("rated_power", np.inf)) / 1000)
    else:
        cut_in, rated, cut_out = (
            performance[f"{key}_wind_speed"].number() for key in ("cutin", "rated", "cutout")
        )
        return cubic_curve(cut_in, rated, performance["rated_power"].number() / 1000, cut_out)
    return table.between(stated("cutin_wind_speed", 0), stated("cutout_wind_speed", np.inf))
