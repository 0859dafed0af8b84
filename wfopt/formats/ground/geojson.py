"""GeoJSON: polygons and points in, layouts out."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt.errors import InputError, quoted, require
from wfopt.formats.ground.projection import LOCAL, to_degrees
from wfopt.formats.text.files import strict_json
from wfopt.support.arrays import FloatArray

_LOCAL = "wfopt:local-metres"
_KINDS = ("point", "linestring", "polygon")


def _geometries(
    item: Any, path: Path, facts: dict[str, Any], depth: int = 0
) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    """The kind, coordinates and properties of each geometry, with "multi" ones taken apart."""
    is_object = isinstance(item, dict) and isinstance(item.get("type"), str)
    require(is_object and depth < 20, f'{path}: not GeoJSON, in which every object has a "type"')
    kind = item["type"].lower()
    if kind in ("featurecollection", "geometrycollection"):
        members = item.get("features", item.get("geometries"))
        require(isinstance(members, list), f"{path}: the {quoted(item['type'])} has no list of members")
        for member in members:
            yield from _geometries(member, path, facts, depth + 1)
    elif kind == "feature":
        if item.get("geometry") is not None:
            own = item.get("properties")
            yield from _geometries(item["geometry"], path, own if isinstance(own, dict) else {}, depth + 1)
    else:
        require(
            kind.removeprefix("multi") in _KINDS, f"{path}: {quoted(item['type'])} is not a GeoJSON geometry"
        )
        coordinates = item.get("coordinates")
        require(isinstance(coordinates, list), f"{path}: a {item['type']} has no list of coordinates")
        for part in coordinates if kind.startswith("multi") else [coordinates]:
            yield kind.removeprefix("multi"), part, facts


def _positions(items: Any, path: Path) -> FloatArray:
    try:
        xy = np.array([[float(x), float(y)] for x, y, *_ in items])
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{path}: a position must be a list of two or three numbers") from None
    require(
        len(xy) and (np.abs(xy) < 1e15).all(),
        f"{path}: a geometry is empty, or has a coordinate that is not finite",
    )
    return xy


def features_of(document: Any, path: Path) -> tuple[list[Any], list[dict[str, Any]], str | None]:
    """Each point, line and polygon; its properties; and the system, if one is stated."""
    shapes = list[Any]()
    facts = []
    for kind, part, properties in _geometries(document, path, {}):
        require(kind == "point" or (isinstance(part, list) and part), f"{path}: a geometry is empty")
        rings = [
            _positions(ring, path)
            for ring in {"point": [[part]], "linestring": [part], "polygon": part}[kind]
        ]
        fewest = {"point": 1, "linestring": 2, "polygon": 3}[kind]
        require(min(map(len, rings)) >= fewest, f"{path}: a {kind} needs at least {fewest} positions")
        if kind == "polygon":
            shapes.append(shapely.Polygon(rings[0], rings[1:]))
        else:
            shapes.append(shapely.Point(rings[0][0]) if kind == "point" else shapely.LineString(rings[0]))
        facts.append(properties)
    try:
        stated = document["crs"]["properties"]
        name = str(stated["name"] if "name" in stated else f"EPSG:{stated['code']}")
    except (KeyError, TypeError):
        return shapes, facts, None
    return shapes, facts, LOCAL if name == _LOCAL else name


def layout_geojson(xy: FloatArray, properties: list[dict[str, Any]], projection: str | None) -> str:
    """Points in longitude and latitude, or in the site's own metres where its place on Earth is unknown."""
    positions = to_degrees(xy, projection) if projection else xy
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": position}, "properties": facts}
        for position, facts in zip(positions.tolist(), properties, strict=True)
    ]
    system = {} if projection else {"crs": {"type": "name", "properties": {"name": _LOCAL}}}
    return strict_json({"type": "FeatureCollection", **system, "features": features}, indent=1) + "\n"


def network_geojson(
    nodes: FloatArray,
    substations: int,
    cables: list[dict[str, Any]],
    routes: Sequence[object],
    projection: str | None,
) -> str:
    """A line along each of the `routes` [m, 2], with the facts in `cables`, and a point for each node."""
    names = [*range(len(nodes) - substations), *range(-substations, 0)]
    document = json.loads(
        layout_geojson(nodes, [{"turbine" if k >= 0 else "substation": k} for k in names], projection)
    )
    points = [np.array(route) for route in routes]
    if projection:
        points = [to_degrees(xy, projection) for xy in points]
    lines = [{"type": "LineString", "coordinates": xy.tolist()} for xy in points]
    document["features"][:0] = (
        {"type": "Feature", "geometry": line, "properties": facts}
        for line, facts in zip(lines, cables, strict=True)
    )
    return strict_json(document, indent=1) + "\n"
