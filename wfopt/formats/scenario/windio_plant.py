"""The substations, cables and bathymetry of a windIO file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from wfopt.errors import InputError, warn
from wfopt.formats.ground.depth import depth_of
from wfopt.formats.text.yaml_tree import Branch
from wfopt.scenario.plant import Cable, CableType, checked_types
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray

if TYPE_CHECKING:
    from wfopt.formats.plant.windio import Frame


@contextmanager
def _optional(what: str) -> Iterator[None]:
    """The energy depends on none of this, so a fault here must not keep a file from opening."""
    try:
        yield
    except InputError as error:
        warn(f"{error}; so the {what} left out")


def plant_of(root: Branch, counts: list[int], frame: "Frame", site: Site) -> dict[str, Any]:
    """The fields of a `Scenario` that the file states. `counts` are the turbines of each of its farms."""
    facts = dict[str, Any]()
    farms = root["wind_farm"].items()
    places = list[FloatArray]()
    with _optional("substations are"):
        places = [_substations(farm, frame) for farm in farms]
        facts["substations"] = np.vstack(places)
    with _optional("cables are"):
        types = list[CableType]()
        cables = list[Cable]()
        for k, farm in enumerate(farms):
            if (array := farm.get("electrical_collection_array")) and array.get("cables"):
                own, names = _types(array["cables"])
                types += [one for one in own if one not in types]
                kinds = {name: types.index(one) for name, one in zip(names, own, strict=True)}
                cables += _edges(array, kinds, sum(counts[:k]), sum(map(len, places[:k])))
        facts |= {"cable_types": tuple(types), "cables": tuple(cables)}
    with _optional("depths are"):
        if node := root.get("site", "bathymetry") or root.get("site", "Bathymetry"):
            with node.blamed():
                facts["depth"] = depth_of(*_soundings(node, frame), site, None, "give them all one sign")
    return facts


def _substations(farm: Branch, frame: "Frame") -> FloatArray:
    listed = node.items() if (node := farm.get("electrical_substations")) and node.value else []
    places = [frame.points((one.get("electrical_substation") or one)["coordinates"]) for one in listed]
    return np.vstack([np.empty((0, 2)), *places])


def _types(node: Branch) -> tuple[tuple[CableType, ...], list[str]]:
    """The types, and the name by which edges call each."""
    capacities = (node.get("turbines_supplied") or node["capacity"]).numbers().tolist()
    costs, sections = (
        one.numbers().tolist() if (one := node.get(key)) else [None] * len(capacities)
        for key in ("cost", "cross_section")
    )
    names = (
        [str(one.value) for one in listed.items()]
        if (listed := node.get("cable_type"))
        else list(map(str, range(len(costs))))
    )
    if not len(capacities) == len(costs) == len(sections) == len(names):
        raise node.error("has lists of different lengths")
    with node.blamed():
        return checked_types(zip(capacities, costs, sections, strict=True)), names


def _edges(array: Branch, kinds: dict[str, int], turbines: int, substations: int) -> list[Cable]:
    """Renumbered to follow so many `turbines` and `substations`. Edges that make no sense are no network."""
    try:
        return [
            (
                *(end + turbines if end >= 0 else end - substations for end in (int(start), int(stop))),
                kinds[str(kind)],
            )  # type: ignore[misc]
            for start, stop, kind in array.value.get("edges") or []
        ]
    except (KeyError, TypeError, ValueError, OverflowError):
        return []


def _soundings(node: Branch, frame: "Frame") -> tuple[FloatArray, FloatArray]:
    def data(one: Branch) -> Branch:
        return one["data"] if isinstance(one.value, dict) else one

    key = next((key for key in ("depth", "elevation", "Depth") if node.get(key)), "depth")
    values = data(node[key]).numbers(None, gaps=True)
    places = node.get("coordinates") or node
    x, y = (data(places[axis]).numbers() for axis in "xy")
    if values.ndim == 2:
        dims = node[key].value.get("dims") if isinstance(node[key].value, dict) else None
        values = values.T if dims and list(dims) == ["y", "x"] else values
        if not dims or values.shape != (len(x), len(y)):
            raise node[key].error("is a grid, so it needs dims that fit its x and y")
        x, y = (axis.ravel() for axis in np.meshgrid(x, y, indexing="ij"))
    if not len(x) == len(y) == values.size:
        raise node.error(f"has {len(x)} values of x, {len(y)} of y, and {values.size} depths")
    system = {"crs": stated.value} if (stated := places.get("crs")) else {}
    return frame.points(
        Branch({"x": x.tolist(), "y": y.tolist(), **system}, node.path, node.keys)
    ), values.ravel()
