"""Points, lines and polygons from any kind of file."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from wfopt.errors import InputError, one_line, quoted, require, unknown
from wfopt.formats.ground import gis
from wfopt.formats.ground.coordinates import coordinates_of
from wfopt.formats.ground.geojson import features_of
from wfopt.formats.ground.projection import DEGREES, LOCAL, could_be_degrees
from wfopt.formats.text.accounting import warn_of_unused
from wfopt.formats.text.archives import ZIP
from wfopt.formats.text.files import decoded, parse_json, read_bytes, split_part
from wfopt.formats.text.heading import read_table
from wfopt.formats.text.sheets import is_workbook
from wfopt.formats.text.table import Table
from wfopt.support import limits

_WKT = re.compile(
    r"(?:SRID=(\d+);\s*)?\b((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION) ?[ZM]{0,2}\s*\(",
    re.IGNORECASE,
)


class Features(NamedTuple):
    """One layer of a file.

    Attributes:
        path: The file.
        shapes: Single shapely points, lines and polygons.
        facts: The attributes of each shape.
        system: Their coordinate system, or None for local metres.
        table: If the file is a table, that table. Each of its rows is then one point.
    """

    path: Path
    shapes: list[Any]
    facts: list[dict[str, Any]]
    system: str | None
    table: Table | None = None


def read_features(path: Path, crs: str | None, dimension: int | None = None) -> list[Features]:
    """The layers of a file.

    Args:
        path: A GIS file, WKT or a table. FILE:NAME chooses a layer or a sheet.
        crs: The system of coordinates that state none.
        dimension: If it is given, just one layer is read: the only one with points (0) or with areas (2).
    """
    file = split_part(path)[0]
    data = read_bytes(file)
    if is_workbook(data):
        return [_of_table(read_table(path), crs)]
    if data.startswith(ZIP) or gis.suffix_for(data):
        return _of_layers(gis.layers_of(data, file), path, crs, dimension)
    text = decoded(data, path)
    if text.lstrip().startswith("{"):
        return [_of_geojson(text, path, crs)]
    if _WKT.search(text):
        return [_of_wkt(text, path, crs)]
    return [_of_table(read_table(path), crs)]


def _of_layers(
    layers: dict[str, gis.Layer], path: Path, crs: str | None, dimension: int | None
) -> list[Features]:
    file, chosen = split_part(path)
    if chosen is not None:
        if chosen not in layers:
            raise InputError(f"{file}: {unknown('layer', chosen, layers)}")
        return [_checked(path, *layers[chosen], crs)]
    found = {name: _checked(path, *layer, crs) for name, layer in layers.items()}
    if dimension is None:
        return list(found.values())
    fitting = [name for name, one in found.items() if dimension in shapely.get_dimensions(one.shapes)]
    fitting = fitting or list(found)
    listing = ", ".join(map(quoted, fitting[:12]))
    require(len(fitting) == 1, f"{file}: has the layers {listing}; choose as in {file}:LAYER")
    unused = [name for name in found if name not in fitting]
    warn_of_unused(path, "layer", unused, f"to use one, give {file}:LAYER")
    return [found[fitting[0]]]


def _of_geojson(text: str, path: Path, crs: str | None) -> Features:
    shapes, facts, system = features_of(parse_json(text, path), path)
    # The standard says degrees, but older programs wrote anything.
    is_local = (crs or "").lower() == LOCAL
    if not system and not is_local and shapes and could_be_degrees(shapely.get_coordinates(shapes)):
        system = DEGREES
    return _checked(path, shapes, facts, system, crs)


def _checked(
    path: Path, shapes: list[Any], facts: list[dict[str, Any]], system: str | None, crs: str | None
) -> Features:
    parts = np.array(shapes, dtype=object)
    owners = np.arange(len(shapes))
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        owners = owners[index]
    present = ~shapely.is_empty(parts) & ~shapely.is_missing(parts)
    require(present.any(), f"{path}: found no Point, LineString or Polygon")
    xy = shapely.get_coordinates(parts)
    require(
        (np.abs(xy) <= limits.METRES).all(),
        f"{path}: coordinates must be finite and within {limits.METRES:g} m of the origin",
    )
    require(len(xy) <= 20 * limits.VERTICES, f"{path}: the limit is {20 * limits.VERTICES:,} vertices")
    if not (system or crs) and could_be_degrees(xy):
        remedy = f"title the columns lon and lat, or give --crs {DEGREES} (longitude first) or --crs {LOCAL}"
        raise InputError(f"{path}: these numbers could be degrees or metres; {remedy}")
    system = system or crs or LOCAL
    return Features(
        path,
        list(parts[present]),
        [facts[k] for k in owners[present]],
        None if system.lower() == LOCAL else system,
    )


def _of_table(table: Table, crs: str | None) -> Features:
    require(len(table.records) <= limits.TURBINES, f"{table.path}: the limit is {limits.TURBINES:,} points")
    xy, system = coordinates_of(table, crs)
    points = list(np.asarray(shapely.points(xy)))
    return _checked(table.path, points, [{}] * len(xy), system, crs)._replace(table=table)


def _of_wkt(text: str, path: Path, crs: str | None) -> Features:
    """Each geometry in the text, which may stand alone or in a column of a table."""
    shapes = []
    systems = set()
    end = 0
    while found := _WKT.search(text, end):
        depth = 0
        end = len(text)
        for bracket in re.compile("[()]").finditer(text, found.start()):
            depth += 1 if bracket[0] == "(" else -1
            require(depth < 20, f"{path}: the WKT is nested too deeply")
            if not depth:
                end = bracket.end()
                break
        try:
            with np.errstate(all="ignore"):
                shapes.append(
                    shapely.force_2d(shapely.from_wkt(text[found.start(2) : end], on_invalid="raise"))
                )
        except shapely.errors.ShapelyError as error:
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(f"{path}, line {line}: not valid WKT: {one_line(error)[:200]}") from None
        systems.add(found[1] and f"EPSG:{found[1]}")
    require(len(systems) == 1, f"{path}: the geometries differ in their SRID")
    return _checked(path, shapes, [{}] * len(shapes), systems.pop(), crs)
