"""The shapes of a <Site>, and of its <Obstacles>."""

import math
from typing import Any

import numpy as np
import shapely

from wfopt.errors import InputError
from wfopt.formats.text.xml_tree import Node
from wfopt.formats.xml.elements import Element
from wfopt.geometry.offsets import Features
from wfopt.geometry.shapes import (
    Circle,
    Inequalities,
    Points,
    Polygons,
    Rectangle,
    Shape,
    mask_points,
    polygon,
)
from wfopt.geometry.zones import Zone
from wfopt.support.arrays import FloatArray

_CORNERS = ("xmin", "ymin", "xmax", "ymax")
_AREAS = ("obstacle", "circle", "polygon")
_SPARSEST_MASK = 20  # Cells for each legal point. Beyond it, a list of the points is shorter.


def read_boundary(site: Node) -> Shape:
    """The shape in a <Site>."""
    nodes = site.expect(["rectangle", "circle", "polygon", "inequality", "mask", "points"]).children()
    kinds = {node.name for node in nodes}
    if len(nodes) != 1 and kinds not in ({"polygon"}, {"inequality"}):
        raise site.error("needs one shape, or several polygons, or several inequalities")
    return _read_shape(nodes)


def read_exclusions(obstacles: Node) -> tuple[Shape, ...]:
    """The plain shapes and the zones in <Obstacles>."""
    nodes = obstacles.expect([*_AREAS, "zone"]).children()
    return tuple(_read_zone(node) if node.name == "zone" else _read_shape([node]) for node in nodes)


def _read_zone(zone: Node) -> Zone:
    nodes = zone.expect([*_AREAS, "point", "line"], ["name", "bars", "setback"]).children()
    kinds = {node.name for node in nodes}
    setback = zone.attributes.get("setback")
    with zone.blamed():
        if not nodes or (len(nodes) > 1 and kinds & {"obstacle", "circle"}):
            raise zone.error("needs one obstacle or circle, or any number of points, lines and polygons")
        if kinds & {"point", "line"} and setback is None:
            raise zone.error("has points or lines, which bar nothing without the attribute setback")
        shape: Any
        if setback is not None and kinds <= {"point", "line", "polygon"}:
            # What a setback is kept from may overlap, which the polygons of one area may not.
            parts = [_read_feature(node) for node in nodes]
            shape = parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)
        else:
            shape = _read_shape(nodes)
        return Zone(shape, zone.attributes.get("name", ""), zone.attributes.get("bars", "").lower(), setback)


def _read_feature(node: Node) -> Any:
    if node.name == "polygon":
        return _read_polygon(node)
    if node.name == "point":
        return shapely.Point(node.expect(attributes=["x", "y"]).number("x"), node.number("y"))
    xy = node.expect().numbers(2)
    if len(xy) < 2:
        raise node.error("needs at least two pairs of x and y")
    return shapely.LineString(xy)


def _read_shape(nodes: list[Node]) -> Shape:
    """The shape in elements of one kind. Only polygons and inequalities come in numbers."""
    node = nodes[0]
    with node.blamed():
        if node.name in ("rectangle", "obstacle"):
            node.expect(attributes=_CORNERS)
            return Rectangle(*(node.number(corner) for corner in _CORNERS))
        if node.name == "circle":
            node.expect(attributes=["x", "y", "radius"])
            return Circle(node.number("x", 0.0), node.number("y", 0.0), node.number("radius", above=0))
        if node.name == "inequality":
            names = ("a", "b", "c")
            rows = [[each.expect(attributes=names).number(name) for name in names] for each in nodes]
            return Inequalities(np.array(rows))
        if node.name == "points":
            return Points(node.expect().numbers(2))
        if node.name == "mask":
            return _read_mask(node.expect(attributes=["x", "y", "cell"]))
    return Polygons(tuple(map(_read_polygon, nodes)))


def _read_polygon(node: Node) -> Any:
    with node.expect(["hole"]).blamed():
        return polygon(node.numbers(2), tuple(hole.expect().numbers(2) for hole in node.children()))


def _read_mask(node: Node) -> Points:
    rows = ["".join(line.split()) for line in node.text.split("\n") if line.strip()]
    if len({len(row) for row in rows}) != 1 or set("".join(rows)) - set("01"):
        raise node.error("takes lines of equal length, with 1 for a legal point and 0 for none")
    cells = np.frombuffer("".join(rows).encode(), dtype=np.uint8).reshape(len(rows), -1) == ord("1")
    return mask_points(cells, node.number("cell", above=0), node.number("x", 0.0), node.number("y", 0.0))


def write_boundary(site: Element, shape: Shape) -> None:
    """Add a boundary to <Site>."""
    _write_shape(site, shape, "rectangle")


def write_exclusion(obstacles: Element, exclusion: Shape) -> None:
    """Add a plain shape or a zone to <Obstacles>."""
    if not isinstance(exclusion, Zone):
        _write_shape(obstacles, exclusion, "obstacle")
        return
    name = "".join(letter if letter.isprintable() else " " for letter in exclusion.name).strip()
    zone = obstacles.add("zone", name=name or None, bars=exclusion.bars, setback=exclusion.setback)
    _write_shape(zone, exclusion.shape, "obstacle")


def _write_shape(parent: Element, shape: Shape, rectangle_tag: str) -> None:
    if isinstance(shape, Rectangle):
        parent.add(rectangle_tag, xmin=shape.xmin, ymin=shape.ymin, xmax=shape.xmax, ymax=shape.ymax)
    elif isinstance(shape, Circle):
        parent.add("circle", x=shape.x, y=shape.y, radius=shape.radius)
    elif isinstance(shape, Inequalities):
        for a, b, c in shape.rows:
            parent.add("inequality", a=a, b=b, c=c)
    elif isinstance(shape, Polygons):
        for part in shape.parts:
            _write_geometry(parent, part)
    elif isinstance(shape, Features):
        _write_geometry(parent, shape.geometry)
    elif isinstance(shape, Points):
        _write_points(parent, shape.xy)
    else:
        raise InputError(f"scenario XML has no element for a {type(shape).__name__}")


def _write_geometry(parent: Element, geometry: Any) -> None:
    if geometry.is_empty:
        return
    if isinstance(geometry, shapely.Point):
        parent.add("point", x=geometry.x, y=geometry.y)
    elif isinstance(geometry, shapely.LineString):
        parent.add("line").fill(shapely.get_coordinates(geometry))
    elif isinstance(geometry, shapely.Polygon):
        element = parent.add("polygon").fill(shapely.get_coordinates(geometry.exterior)[:-1])
        for hole in geometry.interiors:
            element.add("hole").fill(shapely.get_coordinates(hole)[:-1])
    else:
        for part in geometry.geoms:
            _write_geometry(parent, part)


def _write_points(parent: Element, xy: FloatArray) -> None:
    """As a mask where the points [m, 2] lie exactly on one, and as a list otherwise."""
    x, y = xy.min(axis=0)
    cell = min(np.diff(np.unique(axis)).min(initial=math.inf) for axis in xy.T)
    steps = np.round((xy - [x, y]) / cell)
    if len(xy) > 1 and np.prod(steps.max(axis=0) + 1) <= _SPARSEST_MASK * len(xy):
        columns, rows = steps.astype(int).T
        cells = np.zeros((rows.max() + 1, columns.max() + 1), dtype=bool)
        cells[rows.max() - rows, columns] = True
        if np.array_equal(mask_points(cells, cell, x, y).xy, xy):
            lines = ["".join(np.where(row, "1", "0")) for row in cells]
            parent.add("mask", x=x, y=y, cell=cell).fill_lines(lines)
            return
    parent.add("points").fill(xy)
