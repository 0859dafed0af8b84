"""Finding the two coordinate columns of a table."""

import numpy as np

from wfopt.errors import InputError, quoted, require
from wfopt.formats.ground.projection import DEGREES
from wfopt.formats.text.numbers import looks_numeric
from wfopt.formats.text.table import Table
from wfopt.support.arrays import FloatArray


def _spellings(axis: str, compass: str) -> set[str]:
    stems = [
        axis,
        compass,
        f"{compass}ing",
        f"{axis}coord",
        f"{axis}coordinate",
        f"{axis}pos",
        f"{axis}position",
    ]
    stems += [f"{prefix}{axis}" for prefix in ("utm", "pos", "turbine", "wt", "coord", "point")] + [
        f"utm{compass}ing"
    ]
    return {stem + unit for stem in [*stems, f"{axis}s"] for unit in ("", "m", "km", "ft")}


_X, _Y = _spellings("x", "east"), _spellings("y", "north")
_LONGITUDE = {stem + unit for stem in ("lon", "long", "lng", "longitude") for unit in ("", "deg")}
_LATITUDE = {stem + unit for stem in ("lat", "latitude") for unit in ("", "deg")}


def coordinates_of(table: Table) -> tuple[FloatArray, str | None]:
    """The points [n, 2], and their reference system if the titles say that they are degrees."""
    x, y, system = table.find(_X, "x coordinate"), table.find(_Y, "y coordinate"), None
    if x is None and y is None:
        x, y, system = table.find(_LONGITUDE, "longitude"), table.find(_LATITUDE, "latitude"), DEGREES
    if x is None and y is None:
        (x, y), system = _unnamed_columns(table), None
    if x is None or y is None:
        raise InputError(f"{table.path}: only one coordinate column is titled; title them x and y")
    for column in (x, y):
        unit = table.unit(column).lower()
        require(
            unit not in ("km", "ft", "feet", "mi"),
            f"{table.path}: coordinates are in {quoted(unit)}; give metres",
        )
        system = DEGREES if unit in ("deg", "degrees", "°") else system
    return np.column_stack([table.numbers(x, "x"), table.numbers(y, "y")]), system


def _unnamed_columns(table: Table) -> tuple[int, int]:
    width = len(table.rows[0].cells)
    for row in table.rows:
        uneven = len(row.cells) != width and sum(map(looks_numeric, row.cells)) > 2
        require(
            not uneven,
            f"{table.path}, line {row.line}: {len(row.cells)} values, where the first row has {width}",
        )
    numeric = [column for column in range(width) if any(map(looks_numeric, table.cells(column)))]
    require(len(numeric) >= 2, f"{table.path}, line {table.rows[0].line}: a row needs both x and y")
    if len(numeric) > 2:
        values = [table.numbers_or_gaps(column) for column in numeric[:4]]
        whole = [bool((column % 1 == 0).all()) for column in values]
        steps = np.diff(values[0])
        if len(steps) and (steps == 1).all() and whole[0]:
            return numeric[1], numeric[2]
        may_be_labels = whole[0] and (steps > 0).all() and (np.ptp(values[2]) > 0 or not len(steps))
        may_be_decimal_commas = len(numeric) == 4 and all(whole) and table.header is None
        require(
            not may_be_labels and not may_be_decimal_commas,
            f"{table.path}, line {table.rows[0].line}: cannot tell "
            f"which of the {len(numeric)} columns are x and y; "
            "add a row of titles",
        )
    return numeric[0], numeric[1]
