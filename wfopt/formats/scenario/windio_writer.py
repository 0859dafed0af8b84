"""Writes a result as a windIO `wind_energy_system`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt.formats.scenario.windio import (
    PLACEHOLDER_MARK,
    PLACEHOLDER_TURBULENCE,
    Frame,
    layout_of,
    outlines_in,
)
from wfopt.formats.text.yaml_tree import Branch, load_yaml, save_yaml
from wfopt.geometry.shapes import Circle, Polygons, Shape, triangles_of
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
    """The `source` file with the layout `xy` [n, 2] in place of its own, or the scenario described anew.

    `model` is the `analysis` of its attributes, and a remark on it.
    """
    crs = {"crs": scenario.projection} if scenario.projection else {}
    document = load_yaml(source) if source else _described(scenario, crs)
    old = Branch(document["wind_farm"], path).items()
    farm, site = old[0].value, document["site"]
    layouts = [layout.value for layout in map(layout_of, old) if layout]
    layout: dict[str, Any] = {"coordinates": _coordinates(xy) | crs}
    names = [name for one in layouts for name in one.get("turbine_identifiers") or []]
    layout |= {"turbine_identifiers": names} if len(names) == len(xy) else {}
    if layouts and (z := layouts[0]["coordinates"].get("z")):
        layout["coordinates"]["z"] = np.ravel(z)[:1].tolist() * len(xy)  # The ground is flat.
    if scenario.fleet and (len(old) > 1 or not source):
        kinds = list(dict.fromkeys(scenario.fleet))
        farm.pop("turbines", None)
        farm["turbine_types"] = {number: _turbine(kind) for number, kind in enumerate(kinds)}
        layout["turbine_types"] = [kinds.index(kind) for kind in scenario.fleet]
    elif layouts and (types := layouts[0].get("turbine_types")):
        layout["turbine_types"] = types if scenario.fleet else types[:1] * len(xy)
    document["wind_farm"], farm["layouts"] = farm, [layout]
    if source and crs:  # The layout is in metres now, so the site must be as well.
        stated = Frame.of(
            [
                *outlines_in(Branch(site["boundaries"], path)),
                *(Branch(one["coordinates"], path) for one in layouts),
            ]
        )
        if stated.system != scenario.projection:
            site["energy_resource"]["wind_resource"] = _resource(scenario)
        site.pop("exclusions", None)
        site |= _ground(scenario.site, crs)
        document.get("optimisation", {}).get("constraints", {}).pop("area_constraints", None)
    # These describe the old positions.
    farm.pop("electrical_collection_array", None)
    if len(scenario.substations):
        places = ({"coordinates": _coordinates(one[None]) | crs} for one in scenario.substations)
        farm["electrical_substations"] = _substations(farm, list(places))
    if len(cables) == len(xy):  # Fixed turbines are not in this file, so a network that has them cannot be.
        farm["electrical_collection_array"] = {
            "edges": list(map(list, cables)),
            "cables": _cable_types(scenario),
        }
    if scenario.depth and (cables or not source):
        site.pop("Bathymetry", None)
        site["bathymetry"] = {
            "coordinates": _coordinates(scenario.depth.xy) | crs,
            "depth": scenario.depth.metres.tolist(),
        }
    for key in ("simulation_output", "scada_data"):
        document.pop(key, None)
    if model:
        attributes = document["attributes"] if isinstance(document.get("attributes"), dict) else {}
        attributes.pop("analyses", None)
        document["attributes"] = {"flow_model": {"name": "pywake"}, **attributes, "analysis": model[0]}
    if "turbulence_intensity" not in (resource := site["energy_resource"])["wind_resource"]:
        resource["wind_resource"]["turbulence_intensity"] = {"data": PLACEHOLDER_TURBULENCE, "dims": []}
        resource["name"] = f"{resource.get('name', scenario.name)} {PLACEHOLDER_MARK}"
    save_yaml(document, path, model[1] if model else "")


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
    return {
        "name": scenario.name,
        "site": {"name": scenario.name, **_ground(scenario.site, crs), "energy_resource": resource},
        "wind_farm": {"name": scenario.name, "turbines": _turbine(scenario.turbine)},
        "optimisation": {"constraints": {"minimum_spacing": {"radius": float(scenario.site.spacing)}}},
    }


def _coordinates(xy: FloatArray) -> dict[str, Any]:
    return {"x": xy[:, 0].tolist(), "y": xy[:, 1].tolist()}


def _parts(shape: Shape) -> list[Any]:
    return list(shape.parts) if isinstance(shape, Polygons) else [shape.geometry]


def _ground(site: Site, crs: dict[str, str]) -> dict[str, Any]:
    """windIO's polygons have no holes: a parcel's become exclusions, and an exclusion with some is cut up."""

    def outlines(rings: list[Any]) -> dict[str, Any]:
        return {"polygons": [_coordinates(shapely.get_coordinates(ring)[:-1]) | crs for ring in rings]}

    boundary, parcels = site.boundary, _parts(site.boundary)
    zones = [hole for parcel in parcels for hole in parcel.interiors]
    for part in (part for zone in drawn_exclusions(site) for part in _parts(zone)):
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
    resource, order = _wind(scenario.wind), np.argsort(flip_convention(scenario.wind.directions))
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
    order, resource = np.argsort(directions), dict[str, Any](wind_direction=np.sort(directions).tolist())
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
    power, thrust = turbine.power.tabulated(), turbine.thrust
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
