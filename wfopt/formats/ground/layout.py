"""Layout files: delimited text, the competition's XML, or GeoJSON points."""

import os
from pathlib import Path

import numpy as np

from wfopt.errors import InputError, located, require
from wfopt.formats.ground.coordinates import coordinates_of
from wfopt.formats.ground.geojson import points_of
from wfopt.formats.ground.projection import to_metres
from wfopt.formats.text.files import parse_json, read_text, write_atomically
from wfopt.formats.text.table import parse_table
from wfopt.formats.text.xml_tree import Node, parse_xml
from wfopt.scenario.shapes import check_coordinates
from wfopt.support import limits
from wfopt.support.arrays import FloatArray


def load_layout(path: str | os.PathLike[str], projection: str | None = None) -> FloatArray:
    """The turbines [n, 2] of a file, in metres. Longitude and latitude need the scenario's `projection`."""
    path = Path(path)
    text, system = read_text(path), None
    too_many = f"{path}: the limit is {limits.TURBINES:,} turbines"
    require(text.count("\n") <= 10 * limits.TURBINES, too_many)
    if text.lstrip().startswith("<"):
        root = parse_xml(text, path)
        xy = layout_of_children(root.child("Layout") if root.name == "windfield" else root)
    elif text.lstrip().startswith("{"):
        xy, system = points_of(parse_json(text, path), path)
    else:
        xy, system = coordinates_of(parse_table(text, path))
    require(len(xy) <= limits.TURBINES, too_many)
    with located(str(path)):
        if system is not None and system != projection:
            if projection is None:
                raise InputError(
                    f"these are {system} coordinates, but the scenario has no projection; give x and y"
                )
            xy = to_metres(xy, system, projection)
        check_coordinates(xy)
    return xy


def layout_of_children(node: Node) -> FloatArray:
    """The points of an element whose children each carry x and y, as attributes or as elements."""

    def coordinate(turbine: Node, axis: str) -> float:
        element = turbine.optional(axis)
        return element.number() if element and axis not in turbine.attributes else turbine.number(axis)

    turbines = node.children()
    if not turbines:
        raise node.error("holds no turbines")
    return np.array([[coordinate(turbine, "x"), coordinate(turbine, "y")] for turbine in turbines])


def save_layout(xy: FloatArray, path: str | os.PathLike[str]) -> None:
    """Write a layout [n, 2] as CSV, at full precision."""
    write_atomically(Path(path), layout_text(xy))


def layout_text(xy: FloatArray) -> str:
    return "x,y\n" + "".join(f"{x!r},{y!r}\n" for x, y in np.asarray(xy, float).tolist())
