"""GeoJSON: polygons and points in, layouts out."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import InputError, quoted, require
from wfopt.formats.ground.projection import DEGREES, could_be_degrees, to_degrees
from wfopt.formats.text.files import strict_json
from wfopt.support.arrays import FloatArray

_LOCAL = "wfopt:local-metres"
_NESTING = {
    "point": 0,
    "multipoint": 1,
    "linestring": 1,
    "polygon": 2,
    "multilinestring": 2,
    "multipolygon": 3,
}


def _geometries(item: Any, path: Path, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The kind and coordinates of each geometry, with "multi" ones taken apart."""
    is_object = isinstance(item, dict) and isinstance(item.get("type"), str)
    require(is_object and depth < 20, f'{path}: not GeoJSON, in which every object has a "type"')
    kind = item["type"].lower()
    if kind in ("featurecollection", "geometrycollection"):
        members = item.get("features", item.get("geometries"))
        require(isinstance(members, list), f"{path}: the {quoted(item['type'])} has no list of members")
        for member in members:
            yield from _geometries(member, path, depth + 1)
    elif kind == "feature":
        if item.get("geometry") is not None:
            yield from _geometries(item["geometry"], path, depth + 1)
    else:
        require(kind in _NESTING, f"{path}: {quoted(item['type'])} is not a GeoJSON geometry")
        coordinates = item.get("coordinates")
        require(isinstance(coordinates, list), f"{path}: a {item['type']} has no list of coordinates")
        for part in coordinates if kind.startswith("multi") else [coordinates]:
            yield kind.removeprefix("multi"), part


def _positions(items: Any, path: Path) -> FloatArray:
    try:
        xy = np.array([[float(x), float(y)] for x, y, *_ in items])
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{path}: a position must be a list of two or three numbers") from None
    require(
        len(xy) and np.isfinite(xy).all(),
        f"{path}: a geometry is empty, or has a coordinate that is not finite",
    )
    return xy


def _system(document: dict[str, Any], xy: FloatArray) -> str | None:
    """The stated system, or degrees as the standard says, or None for what can only be metres."""
    try:
        name = str(document["crs"]["properties"]["name"])
    except (KeyError, TypeError):
        return DEGREES if could_be_degrees(xy) else None
    return None if name == _LOCAL else name


def points_of(document: Any, path: Path) -> tuple[FloatArray, str | None]:
    """The points [n, 2] of a document, and their reference system."""
    points = [part for kind, part in _geometries(document, path) if kind == "point"]
    require(points, f"{path}: found no Point")
    xy = _positions(points, path)
    return xy, _system(document, xy)


def polygons_of(document: Any, path: Path) -> tuple[list[list[FloatArray]], str | None]:
    """Each polygon's outline and holes, and their reference system. Points are markers, and are skipped."""
    polygons = []
    for kind, part in _geometries(document, path):
        if kind == "linestring":
            line = _positions(part, path)
            require(
                (line[0] == line[-1]).all(),
                f"{path}: an open LineString encloses no area; buffer or close it",
            )
            polygons.append([line])
        elif kind == "polygon":
            require(isinstance(part, list) and part, f"{path}: a Polygon has no ring")
            polygons.append([_positions(ring, path) for ring in part])
    require(polygons, f"{path}: found no Polygon")
    return polygons, _system(document, np.vstack([rings[0] for rings in polygons]))


def layout_geojson(xy: FloatArray, properties: list[dict[str, Any]], projection: str | None) -> str:
    """Points in longitude and latitude, or in the site's own metres where its place on Earth is unknown."""
    positions = to_degrees(xy, projection) if projection else xy
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": position}, "properties": facts}
        for position, facts in zip(positions.tolist(), properties, strict=True)
    ]
    system = {} if projection else {"crs": {"type": "name", "properties": {"name": _LOCAL}}}
    return strict_json({"type": "FeatureCollection", **system, "features": features}, indent=1) + "\n"
