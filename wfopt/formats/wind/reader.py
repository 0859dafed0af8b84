"""Wind from a WAsP file, a rose, Weibull sectors or a time series."""

import re
from pathlib import Path

import numpy as np

from wfopt.errors import InputError, located, quoted, require, warn
from wfopt.formats.hints import Hints
from wfopt.formats.text.columns import DIRECTION, SPEED, column, in_metres_per_second, needed, title
from wfopt.formats.text.files import read_text
from wfopt.formats.text.table import Table, parse_table, simplified
from wfopt.formats.wind.wasp import is_tab, parse_tab
from wfopt.scenario.measurements import usable, wind_of_series
from wfopt.scenario.wind import WeibullWind, Wind, flip_convention, wind_of_cases
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

_COUNTS = "counts?|hours|occurrences?|samples"
_WEIGHT = (
    f"(sector)?(weights?|prob|probability|freq|frequency|freqval|f|share|percent|{_COUNTS})(pct|percent)?"
)
_SCALE = "(weibull)?(a|c|scale)(param|parameter)?(ms)?"
_SHAPE = "(weibull)?(k|shape)(param|parameter)?"
_TIME = "(date|time).*|.*(time|timestamp|date)|year|ts|t"
_COMPASS = (
    "N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW",
)  # fmt: skip
_WHOLES = (1, 100, 1000, 8760)
_SHORTEST_SERIES = 500  # Without times, a shorter table is more likely a rose whose weights were not found.


def read_wind(path: Path, hub_height: float, hints: Hints) -> Wind:
    """The wind at the hub, as far as the file and the hints allow."""
    text = read_text(path, limits.TIME_SERIES_BYTES)
    wind: Wind
    if is_tab(text, path):
        wind, height = parse_tab(text, path)
        hints.note("Wind", f"{path}: a WAsP climate")
        columns = ("speed_column", "direction_column", "weight_column", "direction_unit")
        hints.pass_over(*columns, "normalise", "sectors", because="the wind is a WAsP climate")
    else:
        wind, height = wind_of_table(parse_table(text, path), hints)
    height = hints.height or height
    if hints.shear is not None:
        require(height > 0, f"{path}: --shear needs the height of the measurement; give --height")
        hints.note(
            "Shear",
            f"{wind.mean_speed:.2f} m/s at {height:g} m, taken to the hub with exponent {hints.shear:g}",
        )
        with located(str(path)):
            return wind.faster((hub_height / height) ** hints.shear)
    if height > 0 and abs(height - hub_height) > 0.01 * hub_height:
        warn(
            f"wind at {height:g} m is used as it is for a hub at {hub_height:g} m; give --shear, as 0.14",
        )
    return wind


def wind_of_table(table: Table, hints: Hints) -> tuple[Wind, float]:
    """The wind, and the height that the title of its speeds states, or 0."""
    path, shape = table.path, column(table, _SHAPE, "Weibull shape")
    chosen = hints.direction_column or _sector_title(table)
    direction = needed(table, DIRECTION, "direction", "--direction-column", chosen)
    directions = _degrees(table, direction, hints)
    if shape is not None and (scale := column(table, _SCALE, "Weibull scale")) is not None:
        weight = needed(table, _WEIGHT, "probability", "--weight-column", hints.weight_column)
        scales, shapes = (
            in_metres_per_second(table, scale, table.numbers(scale, "A")),
            table.numbers(shape, "k"),
        )
        table.check(scales >= 0, scale, "the Weibull scale", "at least 0")
        table.check(shapes > 0, shape, "the Weibull shape", "above 0")
        hints.note("Wind", f"{path}: Weibull sectors")
        hints.pass_over("speed_column", "sectors", because="the wind is a Weibull table")
        with located(str(path)):
            return WeibullWind(
                _towards(table, direction, directions), _shares(table, weight, hints), scales, shapes
            ), 0.0
    speed = needed(table, SPEED, "speed", "--speed-column", hints.speed_column)
    speeds, stated = in_metres_per_second(table, speed, table.numbers_or_gaps(speed)), title(table, speed)
    height = re.search(r"(\d{2,3})\s*m?(?![\d/])", stated)
    wind: Wind
    used = f"speed from {quoted(stated)}, direction from {quoted(title(table, direction))}"
    weights = column(table, _WEIGHT, "probability", "--weight-column", hints.weight_column)
    with located(str(path)):
        if weights is not None:
            table.check(speeds >= 0, speed, "the speed", "a number, at least 0")
            hints.note("Wind", f"{path}: a rose; {used}")
            hints.pass_over("sectors", because="the wind is a rose")
            wind = wind_of_cases(
                _towards(table, direction, directions), speeds, _shares(table, weights, hints)
            )
        else:
            hints.note("Wind", f"{path}: a time series; {used}")
            hints.pass_over("normalise", because="the wind is a time series")
            wind = _series(table, directions, speeds, hints)
    return wind, float(height[1]) if height else 0.0


def _sector_title(table: Table) -> str | None:
    """A column "sector" gives the directions where nothing else does, unless it only counts the rows."""
    sector = column(table, "sector(centre|center)?(deg)?", "sector")
    if sector is None or column(table, DIRECTION, "direction", "--direction-column") is not None:
        return None
    return None if (np.diff(np.unique(table.numbers_or_gaps(sector))) == 1).any() else str(sector + 1)


def _degrees(table: Table, index: int, hints: Hints) -> FloatArray:
    values, points = table.numbers_or_gaps(index), {name: 22.5 * k for k, name in enumerate(_COMPASS)}
    if np.isnan(values).all():
        return np.array([points.get(cell.upper(), np.nan) for cell in table.cells(index)])
    unit = hints.direction_unit or table.unit(index).lower()
    seen = np.unique(values[(values >= 0) & (values <= 360)])
    doubtful = len(seen) > 3 and seen[-1] <= 6.3 and not unit.startswith(("deg", "°", "rad"))
    require(not doubtful, f"{table.path}: no direction exceeds 2π; give --direction-unit degrees or radians")
    values = np.degrees(values) if unit.startswith("rad") else values
    # Directions from −180° to 180° are in earnest, but a lone −99 is a sentinel.
    signed = (values < 0) & (values >= -180)
    return (
        np.where(signed, values + 360, values)
        if len(seen) and seen[-1] <= 180 and len(np.unique(values[signed])) > 1
        else values
    )


def _towards(table: Table, index: int, directions: FloatArray) -> FloatArray:
    table.check(np.abs(directions) <= 360, index, "the direction", "degrees, up to 360")
    return flip_convention(directions)


def _shares(table: Table, index: int, hints: Hints) -> FloatArray:
    weights = table.numbers(index, "the probability")
    table.check((weights >= 0) & (weights < 1e15), index, "the probability", "at least 0, and of a sane size")
    total = float(weights.sum())
    whole = next((whole for whole in _WHOLES if 0.9 <= total / whole <= 1.02), None)
    if not total or not (whole or hints.normalise or re.search(_COUNTS, simplified(title(table, index)))):
        raise InputError(
            f"the probabilities sum to {total:.6g}, not 1 or 100; mend them, or give --normalise"
        )
    if whole and total / whole < 0.99 and not hints.normalise:
        hints.note(
            "Probabilities",
            f"they sum to {total / whole:.2%}; the rest counts as calm, unless you --normalise",
        )
        return weights / whole
    if abs(total - 1) > 1e-6:
        hints.note("Probabilities", f"they summed to {total:.6g}, and now sum to 1")
    return weights / total


def _series(table: Table, directions: FloatArray, speeds: FloatArray, hints: Hints) -> Wind:
    titles = [simplified(name) for name in table.header or []]
    timed = any(re.fullmatch(_TIME, name) for name in titles) or re.search(
        r"\d[-/:]\d", table.rows[0].cells[0]
    )
    require(
        timed or len(speeds) >= _SHORTEST_SERIES or hints.speed_column,
        "found no times or probabilities; give --weight-column for a rose, or --speed-column for a series",
    )
    kept = usable(directions, speeds)
    dropped = [str(table.rows[row].line) for row in np.flatnonzero(~kept)[:1]]
    first = f", first on line {dropped[0]}" if dropped else ""
    hints.note("Rows", f"{kept.sum():,} used, {(~kept).sum():,} dropped as gaps or sentinels{first}")
    return wind_of_series(directions[kept], speeds[kept], hints.sectors)
