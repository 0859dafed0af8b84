"""Where a table's wind blows: at which heights or pressure levels, and at which point on Earth."""

import numpy as np

from wfopt.errors import InputError, warn
from wfopt.formats.hints import Hints
from wfopt.formats.text import titles
from wfopt.formats.text.columns import columns
from wfopt.formats.text.table import Table
from wfopt.formats.wind.kinds import PRESSURE_LEVEL
from wfopt.support.arrays import FloatArray

_LEVEL_STEP = 25  # hPa. Weather models give their levels at multiples of it.
_UNTITLED_LEVELS = (700, 1000)  # A "level" in this range is in hPa, since no mast is so tall.
_FAR_KM = 50  # The grid of a reanalysis has a point nearer than this to any site.


def keep_one_pressure_level(table: Table) -> None:
    """Where a column gives each row's pressure level, keep the rows nearest the ground, and warn."""
    for level in columns(table, PRESSURE_LEVEL):
        values = table.numbers_or_gaps(level.number)
        levels = np.unique(values[np.isfinite(values)])
        name = titles.simplified(table.title(level.number))
        if not len(levels) or not _are_pressure_levels(name, levels, level.says.factor is not None):
            continue
        level.use()
        table.keep(values == levels[-1])
        table.header[level.number] = ""  # Its numbers must not pass for heights.
        among = f", the lowest of {len(levels)}," if len(levels) > 1 else ""
        warn(
            f"{table.path}: the wind is that of one pressure level, {levels[-1]:g}{among} and not of a "
            f"height; it is used as it is, so give one at a height, as u100"
        )
        return


def _are_pressure_levels(name: str, levels: FloatArray, has_unit: bool) -> bool:
    """Whether the distinct values of a column are levels, and neither heights nor a barometer's readings."""
    are_round = not (levels % _LEVEL_STEP).any()
    if "pressure" in name and "level" not in name:
        return are_round and len(levels) > 1 and levels[0] > 0
    if name in ("level", "lev") and not has_unit:
        return are_round and _UNTITLED_LEVELS[0] <= levels[-1] <= _UNTITLED_LEVELS[1]
    return are_round or len(levels) == 1 or name.startswith(("plev", "isobaric"))


def check_place(table: Table, hints: Hints) -> None:
    """Warn if the table's own longitude and latitude are far from the site's."""
    found = [columns(table, quantity) for quantity in (titles.LONGITUDE, titles.LATITUDE)]
    if hints.place is None or not all(found):
        return
    import pyproj

    longitude, latitude = (float(table.numbers_or_gaps(fitting[0].number)[0]) for fitting in found)
    kilometres = pyproj.Geod(ellps="WGS84").inv(longitude, latitude, *hints.place)[2] / 1000
    if kilometres > _FAR_KM:
        warn(
            f"{table.path}: its wind is that at latitude {latitude:g}°, longitude {longitude:g}°, "
            f"{kilometres:,.0f} km from the site; check that the two were not swapped"
        )


def row_heights(table: Table) -> tuple[int | None, FloatArray]:
    """The column that gives each row's height, if there is one, and its metres."""
    for one in columns(table, titles.HEIGHT):
        if one.is_chosen or not one.says.unexplained:
            return one.number, table.numbers_or_gaps(one.number) * (one.factor() or 1)
    return None, np.zeros(0)


def keep_one_height(table: Table, wanted: float | None, hints: Hints) -> float | None:
    """Where a column gives each row's height, keep the rows of the `wanted` one. Returns that height."""
    _, heights = row_heights(table)
    levels = np.unique(heights[heights > 0])
    if len(levels) <= 1:
        return float(levels[0]) if len(levels) else None
    nearest = levels[np.abs(levels - (wanted or 0)).argmin()]
    if abs(nearest - (wanted or 0)) > 0.01 * nearest:
        listed = ", ".join(f"{level:g}" for level in levels[:12])
        raise InputError(
            f"the rows are for heights of {listed} m; choose one with --height, and give --shear"
        )
    table.keep(heights == nearest)
    hints.note("Height", f"the rows for {nearest:g} m, of {len(levels)} heights")
    return float(nearest)
