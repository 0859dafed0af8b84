"""The substations, cables and bathymetry of a windIO file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from wfopt.errors import InputError, warn
from wfopt.formats.ground.depth import depth_of
from wfopt.formats.ground.windio import Frame
from wfopt.formats.text.yaml_tree import Branch
from wfopt.formats.wind.windio import data_of
from wfopt.scenario.plant import Cable, CableType, checked_types
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray

_MOST_TURBINES_ON_A_CABLE = 50  # Real array cables carry far fewer, and hundreds of amperes.


@contextmanager
def _optional(what: str) -> Iterator[None]:
    """The energy depends on none of this, so a fault here must not keep a file from opening."""
    try:
        yield
    except InputError as error:
        warn(f"{error}; so the {what} left out")


def plant_of(root: Branch, counts: list[int], frame: Frame, site: Site) -> dict[str, Any]:
    """The fields of a `Scenario` that the file states. `counts` are the turbines of each of its farms."""
    facts = dict[str, Any]()
    farms = root["wind_farm"].items()
    places = list[FloatArray]()
    with _optional("substations are"):
        places = [_substations(farm, frame) for farm in farms]
        facts["substations"] = np.vstack(places)
    with _optional("cables are"):
        facts |= _network(farms, counts, [len(one) for one in places])
    with _optional("depths are"):
        if node := root.get("site", "bathymetry") or root.get("site", "Bathymetry"):
            with node.blamed():
                facts["depth"] = depth_of(*_soundings(node, frame), site, None, "give them all one sign")
    return facts


def _network(farms: list[Branch], turbines: list[int], substations: list[int]) -> dict[str, Any]:
    """The cables and their types. The lists say how many `turbines` and `substations` each farm has."""
    types = list[CableType]()
    cables = list[Cable]()
    for k, farm in enumerate(farms):
        array = farm.get("electrical_collection_array")
        if array and array.get("cables"):
            own, names = _types(array["cables"])
            types += [one for one in own if one not in types]
            kinds = {name: types.index(one) for name, one in zip(names, own, strict=True)}
            cables += _edges(array, kinds, sum(turbines[:k]), sum(substations[:k]))
    return {"cable_types": tuple(types), "cables": tuple(cables)}


def _substations(farm: Branch, frame: Frame) -> FloatArray:
    listed = node.items() if (node := farm.get("electrical_substations")) and node.value else []
    places = [frame.points((one.get("electrical_substation") or one)["coordinates"]) for one in listed]
    return np.vstack([np.empty((0, 2)), *places])


def _types(node: Branch) -> tuple[tuple[CableType, ...], list[str]]:
    """The types, and the name by which edges call each."""
    capacity = node.get("turbines_supplied") or node["capacity"]
    capacities = capacity.numbers().tolist()
    if max(capacities) > _MOST_TURBINES_ON_A_CABLE:
        cause = (
            f"is read as up to {max(capacities):g} turbines on a cable, but is more likely in amperes or MW"
        )
        warn(f"{capacity.error(cause)}; state it in turbines, or give --cable-types FILE")
    costs = _numbers_if_stated(node.get("cost"), len(capacities))
    sections = [one or None for one in _numbers_if_stated(node.get("cross_section"), len(capacities))]
    listed = node.get("cable_type")
    names = [str(one.value) for one in listed.items()] if listed else list(map(str, range(len(costs))))
    if not len(capacities) == len(costs) == len(sections) == len(names):
        raise node.error("has lists of different lengths")
    with node.blamed():
        return checked_types(zip(capacities, costs, sections, strict=True)), names


def _numbers_if_stated(node: Branch | None, count: int) -> list[float | None]:
    """The schema requires these lists, so unknown values are written as null."""
    if node is None or all(item.value is None for item in node.items()):
        return [None] * count
    return list(node.numbers().tolist())


def _edges(array: Branch, kinds: dict[str, int], turbines: int, substations: int) -> list[Cable]:
    """Renumbered to follow so many `turbines` and `substations`. Edges that make no sense are no network."""

    def renumbered(end: int) -> int:
        return end + turbines if end >= 0 else end - substations

    edges = array.get("edges")
    if edges is None:
        return []
    try:
        return [
            (renumbered(int(start)), renumbered(int(end)), kinds[str(kind)])
            for start, end, kind in edges.value
        ]
    except (KeyError, TypeError, ValueError, OverflowError):
        warn(f"{edges.error('must hold rows of from, to and cable_type')}; so the network is left out")
        return []


def _soundings(node: Branch, frame: Frame) -> tuple[FloatArray, FloatArray]:
    key = next((key for key in ("depth", "elevation", "Depth") if node.get(key)), "depth")
    values = data_of(node[key]).numbers(None, gaps=True)
    places = node.get("coordinates") or node
    x, y = (data_of(places[axis]).numbers() for axis in "xy")
    if values.ndim == 2:
        dims = node[key].get("dims") if isinstance(node[key].value, dict) else None
        values = values.T if dims and dims.value == ["y", "x"] else values
        if not dims or values.shape != (len(x), len(y)):
            raise node[key].error("is a grid, so it needs dims that fit its x and y")
        x, y = (axis.ravel() for axis in np.meshgrid(x, y, indexing="ij"))
    if not len(x) == len(y) == values.size:
        raise node.error(f"has {len(x)} values of x, {len(y)} of y, and {values.size} depths")
    system = {"crs": stated.value} if (stated := places.get("crs")) else {}
    points = Branch({"x": x.tolist(), "y": y.tolist(), **system}, node.path, node.keys)
    return frame.points(points), values.ravel()
