"""A site from files of outlines, and of things to keep away from."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from wfopt.errors import located, require, warn
from wfopt.formats.ground import projection as maps
from wfopt.formats.ground.features import Features, read_features
from wfopt.formats.hints import Hints
from wfopt.formats.text.columns import titled
from wfopt.scenario.shapes import Polygons, polygon, shapes_of
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray

_PARCEL = "(polygon|parcel|part|ring|zone|area|region)(id|name|no|number)?"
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
        projection = outer.system and maps.working_projection(shapely.get_coordinates(areas)[0], outer.system)
    parcels = Polygons(tuple(_in_metres(outer, areas, projection, "buffer or close it")))
    zones = []
    for path, metres in (*((path, 0.0) for path in exclusions), *setbacks):
        require(0 <= metres < 1e6, f"{path}: a set-back must be from 0 to 1,000,000 m")
        remedy = None if metres else f"give its distance with --setback {path} METRES"
        layers = read_features(path, hints.crs)
        shapes = [
            shape
            for one in layers
            for shape in _in_metres(one, _outlines(one, bool(metres)), projection, remedy)
        ]
        near = [shape for shape in shapes if shapely.dwithin(parcels.geometry, shape, metres)]
        if not near:
            warn(f"{path} excludes nothing: it lies wholly outside the boundary")
        if metres:
            counts = zip(
                np.bincount(shapely.get_dimensions(shapes), minlength=3),
                ("points", "lines", "areas"),
                strict=True,
            )
            hints.note(
                "Set-back",
                f"{path}: {metres:g} m from {', '.join(f'{n:,} {kind}' for n, kind in counts if n)}",
            )
            # The arcs are drawn with chords, which must lie outside the true distance.
            reach = metres / math.cos(math.pi / 4 / _ARC_SEGMENTS * 1.5)
            near = list(
                shapely.get_parts(shapely.union_all(shapely.buffer(near, reach, quad_segs=_ARC_SEGMENTS)))
            )
        zones += [Polygons((part,)) for part in near]
    is_kept = outer.system in (None, projection) or maps.is_geographic(str(outer.system))
    with located(str(boundary)):
        return Ground(Site(parcels, tuple(zones), spacing), projection, None if is_kept else outer.system)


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
    require(
        min(map(len, rings)) >= 3,
        f"{features.path}: a polygon needs three corners; for points, use --setback",
    )
    return [shapely.Polygon(ring) for ring in rings]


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
