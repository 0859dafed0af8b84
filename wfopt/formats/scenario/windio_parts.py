"""The parts of a scenario as windIO describes them: its ground, wind, turbines and cables."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from wfopt.geometry.lengths import TurbineSize
from wfopt.geometry.shapes import Circle, Polygons, Shape, triangles_of
from wfopt.geometry.sizes import FarmSizes
from wfopt.geometry.zones import Zone, barred_ground, bars_cables, bars_turbines
from wfopt.scenario.fields import Field, nearest_direction
from wfopt.scenario.plant import CableType
from wfopt.scenario.scenario import Scenario, has_types
from wfopt.scenario.site import Site, drawn_exclusions
from wfopt.scenario.turbine import ThrustCurve, Turbine
from wfopt.scenario.wind import TableWind, WeibullWind, Wind, flip_convention
from wfopt.support.arrays import FloatArray

_STEP = 1e-9  # m/s. A table can only approach a jump.
_FASTEST = 100.0  # m/s. A thrust that never ends is tabulated up to here.


def describe_points(xy: FloatArray, crs: dict[str, str]) -> dict[str, Any]:
    """The `coordinates` of points [n, 2]. `crs` holds the key of that name, or nothing."""
    return {"x": xy[:, 0].tolist(), "y": xy[:, 1].tolist(), **crs}


def for_smallest_turbine(site: Site) -> Site:
    """windIO has one spacing and one set of exclusions, so it gets those that every type of turbine keeps."""
    sizes = site.turbine_sizes
    if sizes.is_uniform:
        return site
    diameters, tip_heights = zip(*sizes.by_type, strict=True)
    smallest = FarmSizes((TurbineSize(min(diameters), min(tip_heights)),))
    return replace(site, spacing=site.spacing_rule, turbine_sizes=smallest)  # type: ignore[arg-type]


def describe_ground(site: Site, crs: dict[str, str]) -> dict[str, Any]:
    """The `boundaries`, any `exclusions`, and as `exclusion_zones` any ground that only cables may cross.

    windIO's polygons have no holes: a parcel's become such zones, and an exclusion with some is cut up.
    """

    def outlines(rings: list[Any]) -> dict[str, Any]:
        return {"polygons": [describe_points(shapely.get_coordinates(ring)[:-1], crs) for ring in rings]}

    boundary = site.boundary
    parcels = _polygons(boundary)
    ground: dict[str, Any] = {}
    if isinstance(boundary, Circle):
        centre = {"x": boundary.x, "y": boundary.y, **crs}
        ground["boundaries"] = {"circle": {"center": centre, "radius": boundary.radius}}
    else:
        ground["boundaries"] = outlines([parcel.exterior for parcel in parcels])
    zones = [zone for zone in drawn_exclusions(site) if bars_turbines(zone)]
    holes = [hole for parcel in parcels for hole in parcel.interiors]
    if rings := _rings(filter(bars_cables, zones)):
        ground["exclusions"] = outlines(rings)
    if rings := holes + _rings(zone for zone in zones if not bars_cables(zone)):
        ground["exclusion_zones"] = outlines(rings)
    return ground


def _polygons(shape: Shape) -> list[Any]:
    if isinstance(shape, Zone):
        # A zone's own geometry lies outside its curves, where it would cover a turbine that is on the edge.
        shape = barred_ground(shape, shape.turbine_size, margin=0.0)
    return list(shape.parts) if isinstance(shape, Polygons) else list(shapely.get_parts(shape.geometry))


def _rings(zones: Iterable[Shape]) -> list[Any]:
    rings = []
    for zone in zones:
        for part in _polygons(zone):
            pieces = triangles_of(part) if part.interiors else [part]
            rings += [piece.exterior for piece in pieces]
    return rings


def describe_resource(scenario: Scenario) -> dict[str, Any]:
    """The `wind_resource`. windIO has one set of axes, so a field that is on others is given by its mean."""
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
    hub_height = float(scenario.turbine.hub_height)
    if scenario.roughness:
        resource["z0"] = {"data": float(scenario.roughness), "dims": []}
        resource["reference_height"] = hub_height  # Other tools make a profile from the two.
    # The wind is that at the hub, so only other hubs need the shear, which not every tool reads.
    if scenario.shear and (has_types(scenario) or scenario.standing):
        resource["shear"] = {"alpha": float(scenario.shear), "h_ref": hub_height}
    return resource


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


def describe_turbine(turbine: Turbine) -> dict[str, Any]:
    """A turbine, with its power and its thrust at the same speeds, as WIFA needs them."""
    power = turbine.power.tabulated()
    speeds = _common_speeds(turbine)
    performance: dict[str, Any] = {
        "power_curve": {
            "power_values": (1000 * power(speeds)).tolist(),
            "power_wind_speeds": speeds.tolist(),
        },
        "Ct_curve": {"Ct_values": turbine.thrust_at(speeds).tolist(), "Ct_wind_speeds": speeds.tolist()},
    }
    if turbine.nameplate_kw:
        performance["rated_power"] = 1000 * turbine.nameplate_kw
    if speeds[0] < power.speeds[0]:
        performance["cutin_wind_speed"] = float(power.speeds[0])
    if speeds[-1] > power.speeds[-1]:
        performance["cutout_wind_speed"] = float(power.speeds[-1])
    return {
        "name": turbine.name or "turbine",
        "performance": performance,
        "hub_height": float(turbine.hub_height),
        "rotor_diameter": float(turbine.diameter),
    }


def _common_speeds(turbine: Turbine) -> FloatArray:
    """The points of both curves, and one beside each jump where a curve ends before the other."""
    thrust = turbine.thrust
    tables = [turbine.power.tabulated().speeds]
    if isinstance(thrust, ThrustCurve):
        tables.append(thrust.speeds)
    if not isinstance(thrust, ThrustCurve) or thrust.idle:
        tables.append(np.array([0.0, _FASTEST]))
    speeds = np.concatenate(tables)
    beside = np.array([[table[0] - _STEP, table[-1] + _STEP] for table in tables])
    return np.union1d(speeds, beside[(beside > speeds.min()) & (beside < speeds.max())])


def describe_cable_types(types: tuple[CableType, ...]) -> dict[str, Any]:
    """The `cables` of a collection array. The schema requires costs, so unknown ones are null."""
    return {
        "cable_type": list(range(len(types))),
        "cross_section": [one.section or 0 for one in types],
        "capacity": [one.capacity for one in types],
        "cost": [one.cost for one in types],
    }
