"""Writes a result as a windIO `wind_energy_system`."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt.errors import InputWarning
from wfopt.formats.plant.windio import Frame, layout_of, outlines_in
from wfopt.formats.scenario.windio import PLACEHOLDER_MARK, PLACEHOLDER_TURBULENCE, read_windio
from wfopt.formats.text.yaml_tree import Branch, load_yaml, save_yaml
from wfopt.geometry.lengths import TurbineSize
from wfopt.geometry.shapes import Circle, Polygons, Shape, triangles_of
from wfopt.geometry.sizes import FarmSizes
from wfopt.geometry.zones import Zone, bars_turbines
from wfopt.scenario.fields import Field, nearest_direction
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.site import Site, drawn_exclusions
from wfopt.scenario.turbine import ThrustCurve, Turbine
from wfopt.scenario.wind import TableWind, WeibullWind, Wind, flip_convention
from wfopt.support.arrays import FloatArray

_STEP = 1e-9  # m/s. A table can only approach a jump.


def save_windio(
    scenario: Scenario,
    xy: FloatArray,
    source: Path | None,
    path: Path,
    cables: Sequence[Sequence[int]] = (),
    model: tuple[dict[str, Any], str] | None = None,
) -> None:
    """Write a layout with its scenario.

    Args:
        scenario: The scenario as it was scored, with all of its inputs.
        xy: The layout [n, 2] in metres.
        source: The windIO file that the scenario came from, if it did. What still holds of it is kept.
        path: The file to write.
        cables: The network, as rows of from, to and type.
        model: The `analysis` of the file's attributes, and a remark on it.
    """
    crs = {"crs": scenario.projection} if scenario.projection else {}
    document = load_yaml(source) if source else _described(scenario, crs)
    if source:
        _update_site(document, source, scenario, crs)
    _put_layout(document, path, scenario, xy, crs, keeps_types=source is not None)
    _put_network(document["wind_farm"], scenario, xy, cables, crs)
    site = document["site"]
    if scenario.depth and (cables or not source):
        site.pop("Bathymetry", None)
        site["bathymetry"] = {
            "coordinates": _coordinates(scenario.depth.xy) | crs,
            "depth": scenario.depth.metres.tolist(),
        }
    # These describe the old positions.
    for key in ("simulation_output", "scada_data"):
        document.pop(key, None)
    remarks = [_remark_on_rules(scenario.site)]
    if model:
        attributes = document["attributes"] if isinstance(document.get("attributes"), dict) else {}
        attributes.pop("analyses", None)
        document["attributes"] = {"flow_model": {"name": "pywake"}, **attributes, "analysis": model[0]}
        remarks.insert(0, model[1])
    resource = site["energy_resource"]
    if "turbulence_intensity" not in resource["wind_resource"]:
        resource["wind_resource"]["turbulence_intensity"] = {"data": PLACEHOLDER_TURBULENCE, "dims": []}
        resource["name"] = f"{resource.get('name', scenario.name)} {PLACEHOLDER_MARK}"
    save_yaml(document, path, " ".join(filter(None, remarks)))


def _update_site(document: dict[str, Any], source: Path, scenario: Scenario, crs: dict[str, str]) -> None:
    """Describe anew each part of the source that an input has changed, or that is not in our metres."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # They have been given once.
        original = read_windio(source, scenario.name)
    site = document["site"]
    farms = Branch(document["wind_farm"], source).items()
    layouts = [layout["coordinates"] for layout in map(layout_of, farms) if layout]
    frame = Frame.of([*outlines_in(Branch(site["boundaries"], source)), *layouts])
    resource = site["energy_resource"]
    wind = _resource(scenario)
    if frame.system != scenario.projection or wind != _resource(original):
        # The source's turbines may state Cp, so that their power depends on the density.
        density = {key: value for key, value in resource["wind_resource"].items() if key == "density"}
        resource["wind_resource"] = wind | density
        if scenario.turbulence is not None and isinstance(resource.get("name"), str):
            resource["name"] = resource["name"].replace(f" {PLACEHOLDER_MARK}", "")
    rules = _for_smallest_turbine(scenario.site)
    ground = _ground(rules, crs)
    if crs or ground != _ground(original.site, crs):
        site.pop("exclusions", None)
        site |= ground
        document.get("optimisation", {}).get("constraints", {}).pop("area_constraints", None)
    if rules.spacing != original.site.spacing:
        constraints = document.setdefault("optimisation", {}).setdefault("constraints", {})
        constraints["minimum_spacing"] = {"radius": rules.spacing}


def _put_layout(
    document: dict[str, Any],
    path: Path,
    scenario: Scenario,
    xy: FloatArray,
    crs: dict[str, str],
    keeps_types: bool,
) -> None:
    """Make the document's first farm its only one, with the layout `xy` [n, 2]."""
    old_farms = Branch(document["wind_farm"], path).items()
    old_layouts = [layout.value for layout in map(layout_of, old_farms) if layout]
    first = old_layouts[0] if old_layouts else {"coordinates": {}}
    farm = old_farms[0].value
    layout: dict[str, Any] = {"coordinates": _coordinates(xy) | crs}
    names = [name for old in old_layouts for name in old.get("turbine_identifiers") or []]
    if len(names) == len(xy):
        layout["turbine_identifiers"] = names
    if z := first["coordinates"].get("z"):
        layout["coordinates"]["z"] = np.ravel(z)[:1].tolist() * len(xy)  # The ground is flat.
    if scenario.fleet and (len(old_farms) > 1 or not keeps_types):
        farm.pop("turbines", None)
        farm["turbine_types"] = dict(enumerate(map(_turbine, scenario.turbine_types)))
        layout["turbine_types"] = scenario.types_of(xy).tolist()
    elif types := first.get("turbine_types"):
        layout["turbine_types"] = types if scenario.fleet else types[:1] * len(xy)
    farm["layouts"] = [layout]
    document["wind_farm"] = farm


def _put_network(
    farm: dict[str, Any],
    scenario: Scenario,
    xy: FloatArray,
    cables: Sequence[Sequence[int]],
    crs: dict[str, str],
) -> None:
    farm.pop("electrical_collection_array", None)
    if len(scenario.substations):
        places = [{"coordinates": _coordinates(place[None]) | crs} for place in scenario.substations]
        farm["electrical_substations"] = _substations(farm, places)
    if len(cables) == len(xy):  # Fixed turbines are not in this file, so a network that has them cannot be.
        farm["electrical_collection_array"] = {
            "edges": list(map(list, cables)),
            "cables": _cable_types(scenario),
        }


def _for_smallest_turbine(site: Site) -> Site:
    """windIO has one spacing and one set of exclusions, so it gets those that every type of turbine keeps."""
    sizes = site.turbine_sizes
    if sizes.is_uniform:
        return site
    diameters, tip_heights = zip(*sizes.by_type, strict=True)
    smallest = FarmSizes((TurbineSize(min(diameters), min(tip_heights)),))
    return replace(site, spacing=site.spacing_rule, turbine_sizes=smallest)  # type: ignore[arg-type]


def _remark_on_rules(site: Site) -> str:
    """The rules that the file does not hold as they are, in words."""
    remarks = []
    if not site.spacing_rule.is_circle:
        remarks.append(f"The spacing was {site.spacing_rule}; minimum_spacing is its shorter axis.")
    if not site.turbine_sizes.is_uniform:
        remarks.append("Each turbine kept the rules for its own size; those for the smallest are given.")
    if site.margin.value:
        remarks.append(f"A margin of {site.margin} was kept from the boundary and the exclusions.")
    if any(isinstance(zone, Zone) and zone.bars == "turbines" for zone in site.exclusions):
        remarks.append("Setbacks are drawn as exclusions, though cables may cross them.")
    return " ".join(remarks)


def _substations(farm: dict[str, Any], places: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """With whatever else the file says of each."""
    old = farm.get("electrical_substations")
    facts = (
        [one.get("electrical_substation", {}) for one in old]
        if isinstance(old, list) and len(old) == len(places)
        else [{}] * len(places)
    )
    return [{"electrical_substation": known | place} for known, place in zip(facts, places, strict=True)]


def _cable_types(scenario: Scenario) -> dict[str, Any]:
    capacities, costs, sections = map(list, zip(*scenario.cable_types, strict=True))
    stated = {
        "cable_type": list(range(len(costs))),
        "cross_section": [one or 0 for one in sections],
        "capacity": capacities,
    }
    return stated | ({} if None in costs else {"cost": costs})


def _described(scenario: Scenario, crs: dict[str, str]) -> dict[str, Any]:
    resource = {"name": scenario.name, "wind_resource": _resource(scenario)}
    rules = _for_smallest_turbine(scenario.site)
    return {
        "name": scenario.name,
        "site": {"name": scenario.name, **_ground(rules, crs), "energy_resource": resource},
        "wind_farm": {"name": scenario.name, "turbines": _turbine(scenario.turbine)},
        "optimisation": {"constraints": {"minimum_spacing": {"radius": rules.spacing}}},
    }


def _coordinates(xy: FloatArray) -> dict[str, Any]:
    return {"x": xy[:, 0].tolist(), "y": xy[:, 1].tolist()}


def _parts(shape: Shape) -> list[Any]:
    return list(shape.parts) if isinstance(shape, Polygons) else list(shapely.get_parts(shape.geometry))


def _ground(site: Site, crs: dict[str, str]) -> dict[str, Any]:
    """windIO's polygons have no holes: a parcel's become exclusions, and an exclusion with some is cut up."""

    def outlines(rings: list[Any]) -> dict[str, Any]:
        return {"polygons": [_coordinates(shapely.get_coordinates(ring)[:-1]) | crs for ring in rings]}

    boundary = site.boundary
    parcels = _parts(boundary)
    zones = [hole for parcel in parcels for hole in parcel.interiors]
    barred = filter(bars_turbines, drawn_exclusions(site))
    for part in (part for zone in barred for part in _parts(zone)):
        pieces = triangles_of(part) if part.interiors else [part]
        zones += [piece.exterior for piece in pieces]
    if isinstance(boundary, Circle):
        ground: dict[str, Any] = {
            "circle": {"center": {"x": boundary.x, "y": boundary.y} | crs, "radius": boundary.radius}
        }
    else:
        ground = outlines([parcel.exterior for parcel in parcels])
    return {"boundaries": ground} | ({"exclusions": outlines(zones)} if zones else {})


def _resource(scenario: Scenario) -> dict[str, Any]:
    """windIO has one set of axes, so a field that is on others is given by its mean."""
    resource = _wind(scenario.wind)
    order = np.argsort(flip_convention(scenario.wind.directions))
    fields = dict(
        zip(("sector_probability", "weibull_a", "weibull_k"), scenario.wind_map or (), strict=False)
    )
    if isinstance(turbulence := scenario.turbulence, Field):
        fields["turbulence_intensity"] = turbulence
    elif turbulence is not None:
        resource["turbulence_intensity"] = {"data": turbulence, "dims": []}
    for key, field in fields.items():
        values = field.values[nearest_direction(field.axes[0], scenario.wind.directions[order])]
        dims = ["wind_direction"]
        for name, axis in zip(("wind_speed", "x", "y", "height"), field.axes[1:], strict=True):
            if len(axis) > 1 and resource.setdefault(name, axis.tolist()) == axis.tolist():
                dims.append(name)
            else:
                values = values.mean(axis=len(dims))
        resource[key] = {"data": values.tolist(), "dims": dims}
    # The wind is that at the hub, so only other hubs need the shear, which not every tool reads.
    shear = {"alpha": scenario.shear, "h_ref": float(scenario.turbine.hub_height)}
    return resource | ({"shear": shear} if scenario.shear and scenario.fleet else {})


def _wind(wind: Wind) -> dict[str, Any]:
    directions = flip_convention(wind.directions)
    order = np.argsort(directions)
    resource: dict[str, Any] = {"wind_direction": directions[order].tolist()}
    if isinstance(wind, TableWind):
        table = {"data": wind.table[order].tolist(), "dims": ["wind_direction", "wind_speed"]}
        resource |= {"wind_speed": wind.speeds.tolist(), "probability": table}
    elif isinstance(wind, WeibullWind):
        columns = {"sector_probability": wind.probabilities, "weibull_a": wind.scale, "weibull_k": wind.shape}
        resource |= {
            key: {"data": data[order].tolist(), "dims": ["wind_direction"]} for key, data in columns.items()
        }
    return resource


def _turbine(turbine: Turbine) -> dict[str, Any]:
    power = turbine.power.tabulated()
    thrust = turbine.thrust
    speeds = thrust.speeds if isinstance(thrust, ThrustCurve) else np.array([0.0, 100.0])
    if isinstance(thrust, ThrustCurve) and thrust.idle:
        speeds = np.unique(np.maximum([0, speeds[0] - _STEP, *speeds, speeds[-1] + _STEP, 100], 0))
    performance: dict[str, Any] = {
        "power_curve": {
            "power_values": (1000 * power.power).tolist(),
            "power_wind_speeds": power.speeds.tolist(),
        },
        "Ct_curve": {"Ct_values": turbine.thrust_at(speeds).tolist(), "Ct_wind_speeds": speeds.tolist()},
    }
    performance |= {"rated_power": 1000 * turbine.nameplate_kw} if turbine.nameplate_kw else {}
    sizes = {"hub_height": float(turbine.hub_height), "rotor_diameter": float(turbine.diameter)}
    return {"name": turbine.name or "turbine", "performance": performance, **sizes}
