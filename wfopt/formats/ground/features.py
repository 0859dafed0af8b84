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
    """Single `shapes`, each with its `facts`. `system` is None for local metres. A `table` gives points."""

    path: Path
    shapes: list[Any]
    facts: list[dict[str, Any]]
    system: str | None
    table: Table | None = None


def read_features(path: Path, crs: str | None, dimension: int | None = None) -> list[Features]:
    """Each layer of a file. `crs` is for coordinates that state none.

    With a `dimension`, there is just one: the only layer with points (0) or with areas (2).
    """
    file, part = split_part(path)
    data = read_bytes(file)
    if is_workbook(data):
        return [_of_table(read_table(path), crs)]
    if data.startswith(ZIP) or gis.suffix_for(data):
        layers = gis.layers_of(data, file)
        if part is not None and part not in layers:
            raise InputError(f"{file}: {unknown('layer', part, layers)}")
        found = {name: _checked(path, *layer, crs) for name, layer in layers.items() if part in (None, name)}
        fitting = [
            name for name, one in found.items() if dimension in shapely.get_dimensions(one.shapes)
        ] or list(found)
        choose = f"{file}: has the layers {', '.join(map(quoted, fitting[:12]))}; choose as in {file}:LAYER"
        require(dimension is None or len(fitting) == 1, choose)
        return [found[name] for name in fitting]
    text = decoded(data, path)
    if text.lstrip().startswith("{"):
        shapes, facts, system = features_of(parse_json(text, path), path)
        # The standard says degrees, but older programs wrote anything.
        is_standard = (
            shapes and could_be_degrees(shapely.get_coordinates(shapes)) and (crs or "").lower() != LOCAL
        )
        return [_checked(path, shapes, facts, system or (DEGREES if is_standard else None), crs)]
    if _WKT.search(text):
        return [_of_wkt(text, path, crs)]
    return [_of_table(read_table(path), crs)]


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
