"""Finding the two coordinate columns of a table."""

import re

import numpy as np

from wfopt.errors import InputError, located, quoted, require, warn
from wfopt.formats.ground.projection import DEGREES, LOCAL, could_be_degrees, is_geographic, metres_per_unit
from wfopt.formats.text import titles, units
from wfopt.formats.text.columns import Column, column, column_at, column_option, columns, is_chosen, listing
from wfopt.formats.text.numbers import looks_numeric, parse_angle, parse_number
from wfopt.formats.text.table import APART, Table
from wfopt.support.arrays import FloatArray

COORDINATES = (titles.X, titles.Y, titles.LONGITUDE, titles.LATITUDE)

_OLD_DATUM = r"(?<![a-z])(ED ?50|NAD ?27|OSGB ?(19)?36|DHDN)"  # Each lies tens of metres or more from WGS 84.
_UTM_ZONE = r"UTM[ _]?(zone ?)?\d\d?(?!\d)"


def coordinates_of(table: Table, crs: str | None) -> tuple[FloatArray, str | None]:
    """The points [n, 2], and their system if the table tells it. They are in its unit, or else in that of
    `crs`.
    """
    xy, in_degrees, metres = _as_written(table)
    system = system_of(table, xy, in_degrees, crs)
    if not metres:
        return xy, system
    system = system or crs or LOCAL
    own = 1.0 if system.lower() == LOCAL else metres_per_unit(system)
    require(own > 0.1, f"{table.path}: its titles state a length, but --crs is in degrees")
    is_same_unit = abs(metres / own - 1) < 1e-4  # Survey feet are called feet too.
    return np.clip(xy, -1e15, 1e15) * (1 if is_same_unit else metres / own), system


def _as_written(table: Table) -> tuple[FloatArray, bool, float | None]:
    """The points [n, 2]; whether they are said to be degrees; and their unit in metres, if stated."""
    x, y = _coordinate_columns(table)
    if (
        x.quantity is titles.LONGITUDE
        or x.says.odd_unit in units.DEGREES
        or parse_angle(table.cells(x.number)[0]) is not None
    ):
        return np.column_stack([_degrees(x, "NS"), _degrees(y, "EW")]), True, None
    factors = [one.factor() if one.says.is_named or one.chosen_unit else one.says.factor for one in (x, y)]
    require(
        factors[0] == factors[1] or None in factors,
        f"{table.path}: {x.title} and {y.title} differ in unit; settle it with {y.option('UNIT')}",
    )
    x.warn_of_grouping(y)
    xy = np.column_stack([table.numbers(x.number, "x"), table.numbers(y.number, "y")])
    return xy, False, factors[0] or factors[1]


def _coordinate_columns(table: Table) -> tuple[Column, Column]:
    """The columns of east and north. Metres come before degrees, unless the user or the titles say not."""
    metric = (titles.X, titles.Y)
    geographic = (titles.LONGITUDE, titles.LATITUDE)
    pair = max(metric, geographic, key=lambda quantities: _evidence(table, quantities))
    x = column(table, pair[0])
    y = column(table, pair[1])
    if x is None and y is None:
        if by_hemisphere := _by_hemisphere(table):
            return by_hemisphere
        east, north = _unnamed_columns(table)
        return column_at(table, east, titles.X), column_at(table, north, titles.Y)
    if x is None or y is None:
        option = column_option(table, pair[0] if x is None else pair[1])
        raise InputError(
            f"{table.path}: only one coordinate column is titled; title them x and y, or give {option}"
        )
    # The same places in another system add nothing.
    for quantity in COORDINATES:
        for other in columns(table, quantity):
            table.use_column(other.number)
    return x, y


def _evidence(table: Table, pair: tuple[titles.Quantity, titles.Quantity]) -> tuple[int, int, int]:
    """How many of a pair the user chose, how many have a clear title, and how many titles might fit."""
    found = [columns(table, quantity) for quantity in pair]
    chosen = sum(is_chosen(table, quantity) for quantity in pair)
    clear = sum(any(not one.says.unexplained for one in group) for group in found)
    return chosen, clear, 0 if clear == 2 else sum(map(len, found))


def _options(table: Table, east: int | None = None, north: int | None = None) -> str:
    return f"{column_option(table, titles.X, east)} {column_option(table, titles.Y, north)}"


def system_of(table: Table, xy: FloatArray, in_degrees: bool, crs: str | None) -> str | None:
    """That of the one EPSG code in the table's heading. Degrees without one are on the datum of `crs`."""
    heading = " ".join([*table.preamble, *table.header, *(cell for row in table.below for cell in row)])
    codes = {f"EPSG:{code}" for code in re.findall(r"EPSG\W{0,3}(\d{4,5})\b", heading, re.IGNORECASE)}
    is_local = (crs or "").lower() == LOCAL
    with located(str(table.path)):
        codes = {code for code in codes if not is_local and is_geographic(code) == could_be_degrees(xy)}
        require(len(codes) < 2 or crs, f"it names {' and '.join(sorted(codes))}; choose with --crs")
        if len(codes) == 1:
            return codes.pop()
        if in_degrees and crs and not is_local and is_geographic(crs):
            return crs
    if not crs and (named := re.search(_OLD_DATUM if in_degrees else _UTM_ZONE, heading, re.IGNORECASE)):
        taken = "WGS 84" if in_degrees else "plain metres, with +y as true north"
        warn(f"{table.path}: names {quoted(named[0])}, but is read as {taken}; give its EPSG code with --crs")
    return DEGREES if in_degrees else None


def _degrees(axis: Column, wrong_letters: str) -> FloatArray:
    cells = axis.table.cells(axis.number)
    letters = [cell.upper() for cell in axis.table.cells(axis.number + 1)]
    has_hemispheres = set(letters) <= set("NSEW") - set(wrong_letters)
    numbers = (parse_number(cell, axis.table.decimal) for cell in cells)
    values = np.array(
        [
            parse_angle(cell) if number is None else number
            for cell, number in zip(cells, numbers, strict=True)
        ],
        float,
    )
    fits = [not ({cell[:1].upper(), cell[-1:].upper()} & set(wrong_letters)) for cell in cells]
    axis.check(np.isfinite(values) & fits, "degrees of that axis, as 8.5 or 8°30'00\"")
    is_mirrored = {"w", "west", "s", "south"} & {axis.says.odd_unit}
    require(
        is_mirrored or not axis.says.odd_unit or axis.says.odd_unit in units.DEGREES,
        f"{axis.table.path}: {axis.title} is not in degrees",
    )
    return np.where(
        bool(is_mirrored) | (has_hemispheres & np.isin(letters, ("S", "W"))), -np.abs(values), values
    )


def _by_hemisphere(table: Table) -> tuple[Column, Column] | None:
    """Columns without telling titles, whose cells end in E or W, and in N or S."""
    cells = [
        cell.strip().upper() if parse_angle(cell) is not None else ""
        for cell in table.records[0].split(APART)
    ]
    x, y = (
        [k for k, cell in enumerate(cells) if {cell[:1], cell[-1:]} & set(letters)]
        for letters in ("EW", "NS")
    )
    if len(x) == len(y) == 1:
        return column_at(table, x[0], titles.LONGITUDE), column_at(table, y[0], titles.LATITUDE)
    return None


def _unnamed_columns(table: Table) -> tuple[int, int]:
    width = table.records[0].count(APART) + 1
    for line, record in zip(table.lines, table.records, strict=True):
        cells = record.split(APART)
        uneven = len(cells) != width and sum(map(looks_numeric, cells)) > 2
        require(
            not uneven,
            f"{table.path}, line {line}: {len(cells)} values, where the first row has {width}",
        )
    numeric = [column for column in range(width) if any(map(looks_numeric, table.cells(column)))]
    require(len(numeric) >= 2, f"{table.path}, line {table.lines[0]}: a row needs both x and y")
    if table.header:
        require(
            len(numeric) == 2,
            f"{table.path}: cannot tell which columns are x and y; {listing(table)}; "
            f"title them, or give {_options(table)}",
        )
        warn(
            f"{table.path}: {listing(table)}, and are taken as east, then north; "
            f"title them x and y to be sure, or give {_options(table, *numeric)}"
        )
    if len(numeric) > 2:
        values = [table.numbers_or_gaps(column) for column in numeric[:4]]
        whole = [bool((column % 1 == 0).all()) for column in values]
        steps = np.diff(values[0])
        if len(steps) and (steps == 1).all() and whole[0]:
            return numeric[1], numeric[2]
        may_be_labels = whole[0] and (steps > 0).all() and (np.ptp(values[2]) > 0 or not len(steps))
        may_be_decimal_commas = len(numeric) == 4 and all(whole) and not table.header
        require(
            not may_be_labels and not may_be_decimal_commas,
            f"{table.path}, line {table.lines[0]}: cannot tell "
            f"which of the {len(numeric)} columns are x and y; "
            f"add a row of titles, or give {_options(table)}",
        )
    return numeric[0], numeric[1]
