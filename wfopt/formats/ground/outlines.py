"""From the features of a file to shapes in metres. The rows of a table are the corners of polygons."""

from typing import Any

import numpy as np
import shapely

from wfopt.errors import located, require, warn
from wfopt.formats.ground import projection as maps
from wfopt.formats.ground.features import Features
from wfopt.formats.text.columns import titled
from wfopt.formats.text.table import Table
from wfopt.geometry.shapes import polygon, shapes_of
from wfopt.support.arrays import FloatArray

_PARCEL = "(polygon|parcel|part|ring|zone|area|region)(id|name|no|number)?"


def outlines_of(features: Features, may_be_points: bool = False) -> list[Any]:
    """The shapely geometries of a file. See `named_outlines`."""
    return [shape for _, shape in named_outlines(features, may_be_points)]


def named_outlines(features: Features, may_be_points: bool = False) -> list[tuple[str | None, Any]]:
    """The shapely geometries of a file, each after the name of its parcel if it was made from a table's rows.

    In a table, a ring ends where a column of parcels changes, or where it comes back to its start.

    Args:
        features: One layer of the file.
        may_be_points: Whether the rows of a table stay points, unless they are clearly rings.
    """
    unchanged: list[tuple[str | None, Any]] = [(None, shape) for shape in features.shapes]
    table = features.table
    if table is None:
        return unchanged
    xy = shapely.get_coordinates(features.shapes)
    parcel_column = titled(table, _PARCEL)
    comes_back = (xy[3:] == xy[0]).all(axis=1).any()
    if may_be_points and parcel_column is None and not comes_back:
        return unchanged
    parcels = [""] * len(xy) if parcel_column is None else table.cells(parcel_column)
    rings = [
        (name, ring) for name in dict.fromkeys(parcels) for ring in _rings(xy[np.array(parcels) == name])
    ]
    if len(rings) == 1:
        rings = [(parcels[0], ring) for ring in _parted_by_gaps(table, xy)]
    require(
        all(len(ring) >= 3 for _, ring in rings),
        f"{features.path}: a polygon needs three corners; for points, use --setback",
    )
    return [(name, shapely.Polygon(ring)) for name, ring in rings]


def _rings(corners: FloatArray) -> list[FloatArray]:
    """The corners [m, 2], split after each return to a start that leaves enough for another ring."""
    rings = []
    while len(closing := np.flatnonzero((corners[3:-3] == corners[0]).all(axis=1))):
        ring, corners = np.split(corners, [closing[0] + 4])
        rings.append(ring)
    return [*rings, corners]


def _parted_by_gaps(table: Table, xy: FloatArray) -> list[FloatArray]:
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


def in_metres(features: Features, shapes: list[Any], projection: str | None, remedy: str | None) -> list[Any]:
    """The shapes of a file, checked and projected.

    Args:
        features: The layer that they are from.
        shapes: Shapely geometries in the layer's system.
        projection: The system to compute in, or None for local metres.
        remedy: If all shapes must be areas, what to tell the user about one that is not.
    """
    require(
        (features.system is None) == (projection is None),
        f"{features.path}: one file is placed on Earth and another is in bare metres; "
        "give the system of the metres with --crs",
    )
    parts = []
    for number, shape in enumerate(shapes, 1):
        kind = "polygon" if isinstance(shape, shapely.Polygon) else "shape"
        with located(f"{features.path}, {kind} {number}"):
            if remedy:
                shape = _as_area(shape, remedy)
            if features.system and projection:
                shape = maps.projected(shape, features.system, projection)
            parts.append(shapes_of(shape)[0].geometry if isinstance(shape, shapely.Polygon) else shape)
    return parts


def _as_area(shape: Any, remedy: str) -> Any:
    if isinstance(shape, shapely.LineString) and shape.is_closed:
        return polygon(shapely.get_coordinates(shape))
    kind = "a point" if isinstance(shape, shapely.Point) else "an open line"
    require(isinstance(shape, shapely.Polygon), f"{kind} encloses no area; {remedy}")
    return shape
