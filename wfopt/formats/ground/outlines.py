"""From the features of a file to shapes in metres. The rows of a table are the corners of polygons."""

import re
from typing import Any

import numpy as np
import shapely

from wfopt.errors import InputError, located, require, warn
from wfopt.formats.ground import projection as maps
from wfopt.formats.ground.features import Features
from wfopt.formats.ground.kinds import CORNER, PARCEL, labels
from wfopt.formats.text.columns import column_option, is_chosen
from wfopt.formats.text.table import Table
from wfopt.geometry.shapes import enclosed_by, shapes_of
from wfopt.support.arrays import Array, FloatArray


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
    parcel_column = labels(table, PARCEL)
    comes_back = (xy[3:] == xy[0]).all(axis=1).any()
    if may_be_points and parcel_column is None and not comes_back:
        return unchanged
    parcels = [""] * len(xy) if parcel_column is None else table.cells(parcel_column.number)
    numbers = _corner_numbers(table)
    rings = []
    is_renumbered = False
    for name in dict.fromkeys(parcels):
        rows = np.flatnonzero(np.array(parcels) == name)
        by_number = None if numbers is None else _in_order_of_numbers(table, rows, xy, numbers)
        is_renumbered |= by_number is not None
        rings += [(name, ring) for ring in _rings(xy[rows] if by_number is None else by_number)]
    if len(rings) == 1 and not is_renumbered:
        rings = [(parcels[0], ring) for ring in _parted_by_gaps(table, xy)]
    require(
        all(len(ring) >= 3 for _, ring in rings),
        f"{features.path}: a polygon needs three corners; for points, use --setback",
    )
    return [(name, shapely.Polygon(ring)) for name, ring in rings]


def _corner_numbers(table: Table) -> FloatArray | None:
    """The number [m] of each row's corner, from labels such as 3, P3 or C, if the table has them."""
    column = labels(table, CORNER)
    if column is None:
        return None
    cells = table.cells(column.number)
    if all(re.fullmatch("[A-Z]", cell) for cell in cells):
        return np.array([ord(cell) for cell in cells], dtype=float)
    numbered = [found for cell in cells if (found := re.fullmatch(r"(\D*)(\d{1,9})(\.0)?", cell))]
    if len(numbered) < len(cells):
        return None
    return np.array([found[2] for found in numbered], dtype=float)


def _in_order_of_numbers(table: Table, rows: Array, xy: FloatArray, numbers: FloatArray) -> FloatArray | None:
    """The corners [k, 2] of one parcel by their numbers, or None if the order of its `rows` stands.

    A table that was sorted by another column, or by its numbers as text, has its corners out of order.
    """
    numbered = np.unique(np.column_stack([numbers[rows], xy[rows]]), axis=0)
    is_each_once = (np.diff(numbered[:, 0]) > 0).all()
    is_sorted = (np.diff(numbers[rows]) > 0).all()
    if len(numbered) < 4 or is_sorted or not is_each_once:
        return None
    by_number = _area_within(numbered[:, 1:])
    by_row = _area_within(xy[rows])
    if by_number is None or (by_row is not None and by_row.equals(by_number)):
        return None
    if by_row is not None and not is_chosen(table, CORNER):
        line = table.lines[rows[np.argmin(np.diff(numbers[rows]) > 0) + 1]]
        cause = "the corners are numbered out of order, and are joined by their numbers"
        remedy = f"to join them row by row, give {column_option(table, CORNER, 'none')}"
        warn(f"{table.path}, line {line}: {cause}; {remedy}")
    return numbered[:, 1:]


def _area_within(corners: FloatArray) -> Any:
    """The shapely area within the corners [m, 2], or None if their outline crosses itself."""
    try:
        return shapely.union_all([piece for ring in _rings(corners) for piece in enclosed_by(ring)])
    except InputError:
        return None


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
        require(len(shape.coords) > 3, "a polygon needs at least three distinct vertices")
        return shapely.Polygon(shape.coords)
    kind = "a point" if isinstance(shape, shapely.Point) else "an open line"
    require(isinstance(shape, shapely.Polygon), f"{kind} encloses no area; {remedy}")
    return shape
