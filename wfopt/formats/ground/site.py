"""A site from GeoJSON or CSV outlines, in degrees or in metres."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from wfopt.errors import InputError, located, require, warn
from wfopt.formats.ground.coordinates import coordinates_of
from wfopt.formats.ground.geojson import polygons_of
from wfopt.formats.ground.projection import DEGREES, could_be_degrees, to_metres, working_projection
from wfopt.formats.hints import Hints
from wfopt.formats.text.columns import column
from wfopt.formats.text.files import parse_json, read_text
from wfopt.formats.text.table import Table, parse_table
from wfopt.scenario.shapes import Polygons, polygon
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray

_LOCAL = "local"
_PARCEL = "(polygon|parcel|part|ring|zone|area|region)(id|name|no|number)?"


class Outlines(NamedTuple):
    """For each polygon its outline and then its holes, each [m, 2]. `system` is None for local metres."""

    path: Path
    polygons: list[list[FloatArray]]
    system: str | None


def read_site(
    boundary: Path, exclusions: Sequence[Path], spacing: float, hints: Hints
) -> tuple[Site, str | None]:
    """The site in metres, and their projection if the files place it on Earth."""
    outer, *inner = (_read_outlines(path, hints) for path in (boundary, *exclusions))
    with located(str(boundary)):
        projection = working_projection(outer.polygons[0][0], outer.system) if outer.system else None
    parcels, zones = Polygons(_in_metres(outer, projection)), []
    for outlines in inner:
        parts = _in_metres(outlines, projection)
        if not shapely.intersects(parcels.geometry, parts).any():
            warn(f"{outlines.path} excludes nothing: it lies wholly outside the boundary")
        zones += [Polygons((part,)) for part in parts]
    with located(str(boundary)):
        return Site(parcels, tuple(zones), spacing), projection


def _read_outlines(path: Path, hints: Hints) -> Outlines:
    text, given = read_text(path), None if (hints.crs or "").lower() == _LOCAL else hints.crs
    if text.lstrip().startswith("{"):
        document = parse_json(text, path)
        polygons, system = polygons_of(document, path)
        is_stated = "crs" in document or (system == DEGREES and (given or not hints.crs))
    else:
        table = parse_table(text, path)
        xy, system = coordinates_of(table)
        polygons, is_stated = [[ring] for ring in _rings(table, xy)], system is not None
        if not is_stated and not hints.crs and could_be_degrees(xy):
            raise InputError(
                f"{path}: these numbers could be degrees or metres; title the columns lon and lat, "
                f"or give --crs {DEGREES} (longitude first) or --crs {_LOCAL}"
            )
    return Outlines(path, polygons, system if is_stated else given)


def _rings(table: Table, xy: FloatArray) -> list[FloatArray]:
    """A ring ends where a column of parcel names changes, or where it comes back to its start."""
    parcel = column(table, _PARCEL, "parcel")
    names = np.array(table.cells(parcel) if parcel is not None else [""] * len(xy))
    rings = []
    for points in (xy[names == name] for name in dict.fromkeys(names.tolist())):
        while len(closing := np.flatnonzero((points[3:-3] == points[0]).all(axis=1))):
            ring, points = np.split(points, [closing[0] + 4])
            rings.append(ring)
        rings.append(points)
    return rings


def _in_metres(outlines: Outlines, projection: str | None) -> tuple[shapely.Polygon, ...]:
    path, polygons, system = outlines
    both = (
        "one file is placed on Earth and another is in bare metres; give the system of the metres with --crs"
    )
    require((system is None) == (projection is None), f"{path}: {both}")
    parts = []
    for number, rings in enumerate(polygons, 1):
        with located(f"{path}, polygon {number}"):
            outline, *holes = (
                to_metres(ring, system, projection) if system and projection else ring for ring in rings
            )
            parts.append(polygon(outline, tuple(holes)))
    return tuple(parts)
