"""A site from files of outlines, and of things to keep away from."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from wfopt.errors import located, quoted, require, warn
from wfopt.formats.ground import projection as maps
from wfopt.formats.ground.features import Features, read_features
from wfopt.formats.hints import Hints
from wfopt.formats.text.columns import column, titled
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import RADIUS
from wfopt.geometry.shapes import Polygons, polygon, shapes_of
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray

_PARCEL = "(polygon|parcel|part|ring|zone|area|region)(id|name|no|number)?"
_KINDS = "points", "lines", "areas"
_ARC_SEGMENTS = 16  # To a quarter of a circle.


class Ground(NamedTuple):
    """A site in the metres of `projection`. `user_system` is that of its files, where that had to be left."""

    site: Site
    projection: str | None
    user_system: str | None


def read_site(
    boundary: Path,
    exclusions: Sequence[Path],
    spacing: float,
    hints: Hints,
    setbacks: Sequence[tuple[Path, float]] = (),
) -> Ground:
    [outer] = read_features(boundary, hints.crs, dimension=2)
    areas = [
        shape for shape in _outlines(outer) if not isinstance(shape, shapely.Point)
    ]  # Points are markers.
    require(areas, f"{boundary}: found no Polygon")
    with located(str(boundary)):
        corner = shapely.get_coordinates(areas)[0]
        if outer.system and not maps.is_within_reach(corner, outer.system):
            cause = f"it lies far outside the area of {quoted(outer.system)}"
            is_swapped = maps.is_within_reach(corner[::-1], outer.system)
            require(not is_swapped, f"{cause}, unless x is north; title the columns northing and easting")
            warn(f"{boundary}: {cause}; check --crs")
        projection = outer.system and maps.working_projection(corner, outer.system)
    parcels = Polygons(tuple(_in_metres(outer, areas, projection, "buffer or close it")))
    around, inner = shapely.STRtree(parcels.parts).query(parcels.parts, "contains_properly")
    if len(inner):
        cause = f"polygon {inner[0] + 1} lies inside polygon {around[0] + 1}, and so adds nothing"
        warn(f"{boundary}: {cause}; if it is a hole, give it with --exclude")
    zones = [
        Polygons((part,))
        for path, metres in (*((path, 0.0) for path in exclusions), *setbacks)
        for part in _excluded(path, metres, parcels, projection, hints)
    ]
    is_kept = outer.system in (None, projection) or maps.is_geographic(str(outer.system))
    with located(str(boundary)):
        return Ground(Site(parcels, tuple(zones), spacing), projection, None if is_kept else outer.system)


def _excluded(
    path: Path, metres: float, parcels: Polygons, projection: str | None, hints: Hints
) -> list[Any]:
    """The polygons within `metres` of a file's shapes. In a table with radii, each row is a circle."""
    require(0 <= metres < 1e6, f"{path}: a set-back must be from 0 to 1,000,000 m")
    layers, radii = read_features(path, hints.crs), None
    if (table := layers[0].table) and (radius := column(table, RADIUS)):
        radius.check(((radii := radius.values()) >= 0) & (radii < 1e6), "from 0 to 1,000,000 m")
    is_buffered = bool(metres) or radii is not None
    remedy = None if is_buffered else f"give its distance with --setback {path} METRES"
    outlines = [(one, _outlines(one, is_buffered) if radii is None else one.shapes) for one in layers]
    shapes = np.array([shape for one in outlines for shape in _in_metres(*one, projection, remedy)])
    distances = np.full(len(shapes), metres) + (0 if radii is None else radii)
    near = shapely.dwithin(parcels.geometry, shapes, distances)
    if not near.any():
        warn(f"{path} excludes nothing: it lies wholly outside the boundary")
    if not is_buffered:
        return list(shapes[near])
    counts = zip(np.bincount(shapely.get_dimensions(shapes), minlength=3), _KINDS, strict=True)
    things = ", ".join(f"{count:,} {kind}" for count, kind in counts if count)
    hints.note(
        "Set-back", f"{path}: {metres:g} m from {things}" + ", beyond their radii" * (radii is not None)
    )
    # The arcs are drawn with chords, which must lie outside the true distance.
    reach = distances[near] / math.cos(math.pi / 4 / _ARC_SEGMENTS * 1.5)
    joined = shapely.union_all(shapely.buffer(shapes[near], reach, quad_segs=_ARC_SEGMENTS))
    return [part for part in shapely.get_parts(joined) if not part.is_empty]


def _outlines(features: Features, may_be_points: bool = False) -> list[Any]:
    """A table's rows are corners.

    A ring ends where a column of names changes, or where it comes back to its start.
    """
    if (table := features.table) is None:
        return features.shapes
    xy, parcel = shapely.get_coordinates(features.shapes), titled(table, _PARCEL)
    if may_be_points and parcel is None and not (xy[3:] == xy[0]).all(axis=1).any():
        return features.shapes
    names, rings = np.array(table.cells(parcel) if parcel is not None else [""] * len(xy)), list[FloatArray]()
    for points in (xy[names == name] for name in dict.fromkeys(names.tolist())):
        while len(closing := np.flatnonzero((points[3:-3] == points[0]).all(axis=1))):
            ring, points = np.split(points, [closing[0] + 4])
            rings.append(ring)
        rings.append(points)
    rings = _parted(table, xy) if len(rings) == 1 else rings
    require(
        min(map(len, rings)) >= 3,
        f"{features.path}: a polygon needs three corners; for points, use --setback",
    )
    return [shapely.Polygon(ring) for ring in rings]


def _parted(table: Table, xy: FloatArray) -> list[FloatArray]:
    """Blank lines or comments between corners may part polygons, or mean nothing."""
    breaks = np.flatnonzero(np.diff(table.lines) > 1) + 1
    blocks = np.split(xy, breaks)
    if len(blocks) == 1 or not all(len(block) >= 3 and shapely.Polygon(block).is_valid for block in blocks):
        return [xy]
    if not shapely.Polygon(xy).is_valid:
        return blocks
    cause = "the corners after the gap are taken to go on with the same polygon"
    warn(f"{table.path}, line {table.lines[breaks[0]]}: {cause}; if they start another, add a column parcel")
    return [xy]


def _in_metres(
    features: Features, shapes: list[Any], projection: str | None, remedy: str | None
) -> list[Any]:
    """With a `remedy` for those that are not, all shapes must be areas."""
    path, system, parts = features.path, features.system, list[Any]()
    both = (
        "one file is placed on Earth and another is in bare metres; give the system of the metres with --crs"
    )
    require((system is None) == (projection is None), f"{path}: {both}")
    for number, shape in enumerate(shapes, 1):
        with located(f"{path}, {'polygon' if isinstance(shape, shapely.Polygon) else 'shape'} {number}"):
            if remedy and isinstance(shape, shapely.LineString) and shape.is_closed:
                shape = polygon(shapely.get_coordinates(shape))
            kind = "a point" if isinstance(shape, shapely.Point) else "an open line"
            require(not remedy or isinstance(shape, shapely.Polygon), f"{kind} encloses no area; {remedy}")
            shape = maps.projected(shape, system, projection) if system and projection else shape
            parts.append(shapes_of(shape)[0].geometry if isinstance(shape, shapely.Polygon) else shape)
    return parts
