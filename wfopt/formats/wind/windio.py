"""The `wind_resource` of a windIO file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wfopt.errors import InputError, warn
from wfopt.formats.text.yaml_tree import Branch
from wfopt.scenario.fields import Field, WindMap
from wfopt.scenario.measurements import has_speed, usable, wind_of_series
from wfopt.scenario.sense import check_wind
from wfopt.scenario.wind import TableWind, Wind, flip_convention
from wfopt.support.arrays import FloatArray

_AXES = {"wind_direction": "direction", "wind_speed": "speed", "x": "x", "y": "y", "height": "height"}
_WEIBULL = ("sector_probability", "weibull_a", "weibull_k")


class Climate(NamedTuple):
    """The fields of a `Scenario` with these names."""

    wind: Wind
    wind_map: WindMap | None = None
    turbulence: Field | float | None = None
    shear: float = 0.0
    roughness: float | None = None


def climate_of(resource: Branch, hub_height: float, all_hubs: Sequence[float] = ()) -> Climate:
    """The climate that a `wind_resource` states.

    Args:
        resource: Its node.
        hub_height: The metres at which the wind is wanted.
        all_hubs: The hub heights of the farm's types, in metres.
    """
    if (node := resource.get("operating")) and not data_of(node).numbers(None).all():
        raise node.error("switches turbines off, which wfopt does not model")
    if (node := resource.get("density")) and set(_dims(node)) & {"x", "y", "wind_turbine"}:
        raise node.error("varies over the site, which wfopt does not model for the air's density")
    exponent, factor = _shear(resource, hub_height)
    with resource.blamed():
        if resource.get("weibull_a") and not _is_series(resource):
            fields = WindMap(*(_field(resource, key) for key in _WEIBULL))
            if len(fields.scale.axes[4]) > 1:
                # A by height is a profile already, so the shear serves only for hubs beyond it.
                scale = _extended(fields.scale, [hub_height, *all_hubs], exponent)
                fields = fields._replace(scale=scale)
                exponent = 0.0
                factor = 1.0
            wind: Wind = fields.typical(_towards(resource), hub_height)
            wind_map = fields if any(field.varies_in_space for field in fields) else None
        else:
            wind = _series(resource, hub_height) if _is_series(resource) else _table(resource, hub_height)
            wind_map = None
        turbulence = _turbulence(resource, factor if isinstance(wind, TableWind) else 1.0)
        wind = wind.faster(factor)
        check_wind(wind, resource.path, "windIO wants m/s")
    gaps = np.diff(wind.directions, append=wind.directions[0] + 360)
    if len(gaps) >= 4 and gaps.max() > 1.25 * gaps.min():
        warn(
            f"{resource.path}: the directions are unevenly spaced, "
            f"and each is taken as {gaps.min():g}° wide; list sectors of equal width"
        )
    return Climate(
        wind, wind_map and wind_map.faster(factor), turbulence, exponent, _roughness(resource, hub_height)
    )


def _dims(node: Branch) -> list[str]:
    dims = node.get("dims") if isinstance(node.value, dict) else None
    return [str(item.value) for item in dims.items()] if dims and dims.value else []


def data_of(node: Branch) -> Branch:
    """The values of a quantity, which may stand bare or under `data`."""
    if not isinstance(node.value, dict):
        return node
    node.get("dims")  # They belong to the data, and count as used where only a mean is taken.
    return node["data"]


def _field(resource: Branch, key: str) -> Field:
    node = resource[key]
    axes = {}
    for name in _dims(node):
        if name not in _AXES:
            raise node.error(f"varies with {name[:40]}; give it over wind_direction, x, y and height")
        values = data_of(resource[name]).numbers()
        axes[_AXES[name]] = flip_convention(values) if name == "wind_direction" else values
    data = data_of(node).numbers(None)
    fits_its_axes = data.shape == tuple(map(len, axes.values()))
    if "direction" in axes and fits_its_axes and _closes_the_circle(resource):
        is_share = key == "sector_probability" or (
            key == "probability" and not resource.get("sector_probability")
        )
        axis = list(axes).index("direction")
        summed = tuple(k for k, name in enumerate(axes) if name in ("direction", "speed"))
        data = _without_last_sector(node, data, axis, summed if is_share else ())
        axes["direction"] = axes["direction"][:-1]
    with node.blamed():
        return Field.of(data, **axes)


def _closes_the_circle(resource: Branch) -> bool:
    """Whether the last direction is the first again, as 360° is 0°."""
    degrees = data_of(resource["wind_direction"]).numbers()
    return bool(np.isclose(abs(degrees[-1] - degrees[0]), 360))


def _without_last_sector(node: Branch, data: FloatArray, axis: int, summed: tuple[int, ...]) -> FloatArray:
    """The data of a closed circle, with its first sector only once.

    Args:
        node: Where the data stand.
        data: The values, whose `axis` is the direction.
        axis: That axis's number.
        summed: For probabilities, the axes over which they sum to 1.
    """
    kept = np.delete(data, -1, axis)
    first = np.moveaxis(kept, axis, 0)[:1]
    last = np.moveaxis(data, axis, 0)[-1:]
    if summed and abs(data.sum(summed).mean() - 1) < min(abs(kept.sum(summed).mean() - 1), 0.01):
        first += last  # The total needs both, so they are the two halves of one sector.
    elif not np.allclose(first, last, rtol=1e-3):
        raise node.error("differs between the first and the last direction, which are the same; drop one")
    return kept


def _towards(resource: Branch) -> FloatArray:
    """The sectors' directions, as in `Wind.directions`."""
    degrees = data_of(resource["wind_direction"]).numbers()
    return flip_convention(degrees[:-1] if _closes_the_circle(resource) else degrees)


def _extended(scale: Field, hubs: Sequence[float], exponent: float) -> Field:
    """Weibull A with a level at each of the `hubs` beyond its heights, by the power law from the nearest."""
    heights = scale.axes[4]
    if not exponent or heights[0] <= 0:
        return scale
    levels = np.union1d(heights, [hub for hub in hubs if not heights[0] <= hub <= heights[-1]])
    nearest = np.searchsorted(heights, np.clip(levels, heights[0], heights[-1]))
    return Field(
        (*scale.axes[:4], levels), scale.values[..., nearest] * (levels / heights[nearest]) ** exponent
    )


def _is_series(resource: Branch) -> bool:
    return bool(resource.get("time")) and not resource.get("probability")


def _table(resource: Branch, hub_height: float) -> TableWind:
    towards = _towards(resource)
    hub = np.array([[0, 0, hub_height]])
    speeds = data_of(resource["wind_speed"]).numbers()
    probabilities = _field(resource, "probability")
    if max(probabilities.values.shape[2:4]) > 1:
        raise resource["probability"].error(
            "varies over the site, which wfopt models only for Weibull sectors"
        )
    table = probabilities.at(towards, speeds, hub)[:, 0]
    if len(speeds) > 1 and probabilities.values.shape[1] == 1:
        raise resource["probability"].error(f"does not say how likely each of the {len(speeds)} speeds is")
    if node := resource.get("sector_probability"):
        sectors = _field(resource, "sector_probability").at(towards, np.zeros(1), hub)[:, 0]
        if np.allclose(table.sum(axis=1)[sectors[:, 0] > 0], 1, atol=0.1):
            table = table * sectors
        elif not np.allclose(table.sum(axis=1), sectors[:, 0], rtol=0.1, atol=1e-3):
            raise node.error("needs rows of probability that each sum to 1, or to it; mend or drop it")
    return TableWind(towards, speeds, table)


def _series(resource: Branch, hub_height: float) -> Wind:
    def at_the_hub(key: str, is_angle: bool) -> FloatArray:
        dims = _dims(resource[key])
        values = data_of(resource[key]).numbers(None, gaps=True)
        if values.ndim == 2 and "height" in dims[:2]:
            heights = data_of(resource["height"]).numbers()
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
    kept = has_speed(speeds)
    return wind_of_series(np.where(usable(directions, speeds), directions, np.nan)[kept], speeds[kept])


def _turbulence(resource: Branch, factor: float) -> Field | float | None:
    """Most wake models have no use for it, so a fault here must not keep a file from opening."""
    try:
        turbulence = _stated_turbulence(resource, factor)
        if turbulence is not None:
            levels = turbulence.values if isinstance(turbulence, Field) else np.array(turbulence)
            if levels.min() < 0 or levels.max() > 1:
                raise resource["turbulence_intensity"].error("is not a fraction, such as 0.08 for 8%")
    except InputError as error:
        warn(f"{error}; so it is left out, and --turbulence gives one")
        return None
    return turbulence


def _roughness(resource: Branch, hub_height: float) -> float | None:
    """One length in metres. Its effect goes by its logarithm, so the mean of several is the geometric one."""
    node = resource.get("z0")
    if node is None:
        return None
    try:
        lengths = data_of(node).numbers(None, gaps=True)
        lengths = lengths[np.isfinite(lengths)]
        if not lengths.size or lengths.min() <= 0 or lengths.max() >= hub_height:
            raise node.error("must lie between 0 and the hub height")
    except InputError as error:
        warn(f"{error}; so the roughness is left out")
        return None
    return float(lengths[0] if np.ptp(lengths) == 0 else np.exp(np.log(lengths).mean()))


def _stated_turbulence(resource: Branch, factor: float) -> Field | float | None:
    if (node := resource.get("turbulence_intensity")) is None:
        return None
    if "time" in _dims(node) or not _dims(node):
        values = data_of(node).numbers(None, gaps=True)
        return float(np.mean(values[np.isfinite(values)])) if np.isfinite(values).any() else None
    field = _field(resource, "turbulence_intensity")
    return replace(field, axes=(field.axes[0], field.axes[1] * factor, *field.axes[2:]))


def _shear(resource: Branch, hub_height: float) -> tuple[float, float]:
    """The exponent, and the factor on the stated speeds at the hub."""
    if shear := resource.get("shear"):
        exponent = shear["alpha"].number(-1, 1)
        stated_at = shear["h_ref"].number(0.1, 1e4)
        speeds = [resource.get(key) for key in ("weibull_a", "probability", "wind_speed")]
        if any(node and "height" in _dims(node) for node in speeds):
            heights = data_of(resource["height"]).numbers()
            stated_at = max(float(np.clip(hub_height, heights.min(), heights.max())), 0.1)
        elif (node := resource.get("reference_height")) and not np.allclose(
            data_of(node).numbers(None), stated_at
        ):
            warn(f"{node.error('differs from shear.h_ref')}; the speeds are taken to be at {stated_at:g} m")
        return exponent, float((hub_height / stated_at) ** exponent)
    if node := resource.get("reference_height") or resource.get("height"):
        heights = data_of(node).numbers(None)
        if not 0.99 * heights.min() <= hub_height <= 1.01 * heights.max():
            cause = f"is not the hub height of {hub_height:g} m; add shear with alpha and h_ref"
            if heights.size == 1:
                raise node.error(cause)
            warn(f"{node.error(cause)}, or else the nearest height holds")
    return 0.0, 1.0
