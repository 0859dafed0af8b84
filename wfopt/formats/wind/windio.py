"""The `wind_resource` of a windIO file."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wfopt.errors import warn
from wfopt.formats.text.yaml_tree import Branch
from wfopt.scenario.fields import Field, WindMap
from wfopt.scenario.measurements import is_calm, usable, wind_of_series
from wfopt.scenario.sense import check_wind
from wfopt.scenario.wind import TableWind, WeibullWind, Wind, flip_convention
from wfopt.support.arrays import FloatArray

_AXES = {"wind_direction": "direction", "wind_speed": "speed", "x": "x", "y": "y", "height": "height"}
_WEIBULL = ("sector_probability", "weibull_a", "weibull_k")


class Climate(NamedTuple):
    """The fields of a `Scenario` with these names."""

    wind: Wind
    wind_map: WindMap | None = None
    turbulence: Field | float | None = None
    shear: float = 0.0


def climate_of(resource: Branch, hub_height: float) -> Climate:
    if (node := resource.get("operating")) and not _data(node).numbers(None).all():
        raise node.error("switches turbines off, which wfopt does not model")
    if (node := resource.get("density")) and set(_dims(node)) & {"x", "y", "wind_turbine"}:
        raise node.error("varies over the site, which wfopt does not model for the air's density")
    exponent, factor = _shear(resource, hub_height)
    with resource.blamed():
        wind, wind_map = _as_stated(resource, hub_height)
        turbulence = _turbulence(resource, factor if isinstance(wind, TableWind) else 1.0)
        check_wind(wind := wind.faster(factor), resource.path, "windIO wants m/s")
    gaps = np.diff(wind.directions, append=wind.directions[0] + 360)
    if len(gaps) >= 4 and gaps.max() > 1.25 * gaps.min():
        warn(
            f"{resource.path}: the directions are unevenly spaced, "
            f"and each is taken as {gaps.min():g}° wide; list sectors of equal width"
        )
    return Climate(wind, wind_map and wind_map.faster(factor), turbulence, exponent)


def _dims(node: Branch) -> list[str]:
    dims = node.get("dims") if isinstance(node.value, dict) else None
    return [str(item.value) for item in dims.items()] if dims and dims.value else []


def _data(node: Branch) -> Branch:
    return node["data"] if isinstance(node.value, dict) else node


def _field(resource: Branch, key: str) -> Field:
    node = resource[key]
    axes = {}
    for name in _dims(node):
        if name not in _AXES:
            raise node.error(f"varies with {name[:40]}; give it over wind_direction, x, y and height")
        values = _data(resource[name]).numbers()
        axes[_AXES[name]] = flip_convention(values) if name == "wind_direction" else values
    with node.blamed():
        return Field.of(_data(node).numbers(None), **axes)


def _as_stated(resource: Branch, hub_height: float) -> tuple[Wind, WindMap | None]:
    if resource.get("time") and not resource.get("probability"):
        return _series(resource, hub_height), None
    towards = flip_convention(_data(resource["wind_direction"]).numbers())
    hub = np.array([[0, 0, hub_height]])
    if resource.get("weibull_a"):
        fields = WindMap(*(_field(resource, key) for key in _WEIBULL))
        wind: WeibullWind = fields.typical(towards, hub_height)
        return wind, fields if any(field.varies_in_space for field in fields) else None
    speeds = _data(resource["wind_speed"]).numbers()
    chances = _field(resource, "probability")
    if max(chances.values.shape[2:4]) > 1:
        raise resource["probability"].error(
            "varies over the site, which wfopt models only for Weibull sectors"
        )
    table = chances.at(towards, speeds, hub)[:, 0]
    if len(speeds) > 1 and chances.values.shape[1] == 1:
        raise resource["probability"].error(f"does not say how likely each of the {len(speeds)} speeds is")
    if node := resource.get("sector_probability"):
        sectors = _field(resource, "sector_probability").at(towards, np.zeros(1), hub)[:, 0]
        if np.allclose(table.sum(axis=1)[sectors[:, 0] > 0], 1, atol=0.1):
            table = table * sectors
        elif not np.allclose(table.sum(axis=1), sectors[:, 0], rtol=0.1, atol=1e-3):
            raise node.error("needs rows of probability that each sum to 1, or to it; mend or drop it")
    return TableWind(towards, speeds, table), None


def _series(resource: Branch, hub_height: float) -> Wind:
    def at_the_hub(key: str, is_angle: bool) -> FloatArray:
        dims = _dims(resource[key])
        values = _data(resource[key]).numbers(None, gaps=True)
        if values.ndim == 2 and "height" in dims[:2]:
            heights = _data(resource["height"]).numbers()
            values = np.moveaxis(values, dims.index("height"), 0)
            if len(heights) == len(values):
                shares = Field.of(
                    np.eye(len(heights)), speed=np.arange(len(heights), dtype=float), height=heights
                )
                weights = shares.at(np.zeros(1), shares.axes[1], np.array([[0, 0, hub_height]]))[0, 0]
                values = values[weights.argmax()] if is_angle else weights[weights > 0] @ values[weights > 0]
        if values.ndim != 1:
            raise resource[key].error("varies over the site, which wfopt models only for Weibull sectors")
        return values

    directions = at_the_hub("wind_direction", True)
    speeds = at_the_hub("wind_speed", False)
    if len(directions) != len(speeds):
        raise resource.error(f"has {len(directions)} directions for {len(speeds)} speeds")
    calm = is_calm(directions, speeds)
    kept = usable(directions, speeds) | calm
    return wind_of_series(np.where(calm, np.nan, directions)[kept], speeds[kept])


def _turbulence(resource: Branch, factor: float) -> Field | float | None:
    if (node := resource.get("turbulence_intensity")) is None:
        return None
    if "time" in _dims(node) or not _dims(node):
        values = _data(node).numbers(None, gaps=True)
        return float(np.mean(values[np.isfinite(values)])) if np.isfinite(values).any() else None
    field = _field(resource, "turbulence_intensity")
    return replace(field, axes=(field.axes[0], field.axes[1] * factor, *field.axes[2:]))


def _shear(resource: Branch, hub_height: float) -> tuple[float, float]:
    """The exponent, and the factor on the stated speeds at the hub."""
    if shear := resource.get("shear"):
        exponent = shear["alpha"].number(-1, 1)
        return exponent, float((hub_height / shear["h_ref"].number(0.1, 1e4)) ** exponent)
    if node := resource.get("reference_height") or resource.get("height"):
        heights = _data(node).numbers(None)
        if not 0.99 * heights.min() <= hub_height <= 1.01 * heights.max():
            cause = f"is not the hub height of {hub_height:g} m; add shear with alpha and h_ref"
            if heights.size == 1:
                raise node.error(cause)
            warn(f"{node.error(cause)}, or else the nearest height holds")
    return 0.0, 1.0
