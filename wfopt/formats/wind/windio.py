"""The `wind_resource` of a windIO file."""

import numpy as np

from wfopt.formats.text.yaml_tree import Branch
from wfopt.scenario.measurements import usable, wind_of_series
from wfopt.scenario.wind import TableWind, WeibullWind, Wind, flip_convention
from wfopt.support.arrays import FloatArray

_AXES = ("wind_direction", "wind_speed")
_OVER_THE_SITE = ("x", "y", "height", "wind_turbine")
_ENERGY_KEYS = (*_AXES, "probability", "sector_probability", "weibull_a", "weibull_k", "density")


def wind_of_resource(resource: Branch, hub_height: float) -> Wind:
    for key in _ENERGY_KEYS:
        if (node := resource.get(key)) and (
            varying := [name for name in _dims(node) if name in _OVER_THE_SITE]
        ):
            raise node.error(
                f"varies with {' and '.join(varying)}; wfopt does not model wind that varies over the site"
            )
    if (node := resource.get("operating")) and not _data(node).numbers(None).all():
        raise node.error("switches turbines off, which wfopt does not model")
    with resource.blamed():
        return _at_reference_height(resource).faster(_shear_factor(resource, hub_height))


def _dims(node: Branch) -> list[str]:
    dims = node.get("dims") if isinstance(node.value, dict) else None
    return [str(item.value) for item in dims.items()] if dims and dims.value else []


def _data(node: Branch) -> Branch:
    return node["data"] if isinstance(node.value, dict) else node


def _at_reference_height(resource: Branch) -> Wind:
    if resource.get("time") and not resource.get("probability"):
        directions, speeds = (_data(resource[axis]).numbers(gaps=True) for axis in _AXES)
        if len(directions) != len(speeds):
            raise resource.error(f"has {len(directions)} directions for {len(speeds)} speeds")
        kept = usable(directions, speeds)
        return wind_of_series(directions[kept], speeds[kept])
    towards = flip_convention(_data(resource["wind_direction"]).numbers())
    if resource.get("weibull_a"):
        keys = ("sector_probability", "weibull_a", "weibull_k")
        return WeibullWind(towards, *(_over_axes(resource[key], len(towards), 1)[:, 0] for key in keys))
    speeds = _data(resource["wind_speed"]).numbers()
    table = _over_axes(resource["probability"], len(towards), len(speeds))
    if sectors := resource.get("sector_probability"):
        table = table * _over_axes(sectors, len(towards), 1)
    elif len(speeds) > 1 and "wind_speed" not in _dims(resource["probability"]):
        raise resource["probability"].error(f"does not say how likely each of the {len(speeds)} speeds is")
    return TableWind(towards, speeds, table)


def _over_axes(node: Branch, directions: int, speeds: int) -> FloatArray:
    """Data [directions, speeds], from whichever of these two dimensions it has, in either order."""
    dims, values, sizes = (
        _dims(node),
        _data(node).numbers(None),
        dict(zip(_AXES, (directions, speeds), strict=True)),
    )
    if len(set(dims)) < len(dims) or values.shape != tuple(sizes.get(name, -1) for name in dims):
        expected = f"{directions} of wind_direction" + f" and {speeds} of wind_speed" * (speeds > 1)
        raise node.error(f"has the shape {values.shape} under dims {dims}, but there are {expected}")
    values = values.T if dims == ["wind_speed", "wind_direction"] else values
    shape = [size if name in dims else 1 for name, size in sizes.items()]
    return np.broadcast_to(values.reshape(shape), (directions, speeds)).copy()


def _shear_factor(resource: Branch, hub_height: float) -> float:
    if shear := resource.get("shear"):
        return float((hub_height / shear["h_ref"].number(0.1, 1e4)) ** shear["alpha"].number(-1, 1))
    if (height := resource.get("reference_height")) and abs(height.number() - hub_height) > 0.01 * hub_height:
        raise height.error(f"is not the hub height of {hub_height:g} m; add shear with alpha and h_ref")
    return 1.0
