"""Tables of probabilities: Weibull sectors, flow cases, and roses laid out as a matrix."""

import re

import numpy as np

from wfopt.errors import InputError, require, warn
from wfopt.formats.hints import Hints
from wfopt.formats.text import titles
from wfopt.formats.text.columns import Column, column, column_at, columns, needed
from wfopt.formats.text.numbers import parse_number
from wfopt.formats.text.table import APART, Table
from wfopt.formats.wind.readings import angle_of, degrees, keep_one_height
from wfopt.formats.wind.times import has_times
from wfopt.scenario.wind import WeibullWind, Wind, flip_convention, wind_of_cases
from wfopt.support.arrays import FloatArray

_TOTAL = re.compile(r"(all|total|sum|overall|omni|mean|average|gesamt|summe)\b.*", re.IGNORECASE)
_WHOLES = (1, 100, 1000, 8760)
_BIN = re.compile(r"([<>≤≥]=?)? ?([\d.,]+)(?: ?(?:-|–|to) ?([\d.,]+))? ?(\+)?")


def wind_of(table: Table, wanted_height: float | None, hints: Hints) -> tuple[Wind, float | None] | None:
    """The wind and the height that the table states, or None if it holds no probabilities."""
    if has_times(table) and hints.weight_column is None:
        return None
    table = _as_cases(table) or table
    taken = [
        one.number
        for quantity, chosen in (
            (titles.SPEED, hints.speed_column),
            (titles.DIRECTION, hints.direction_column),
        )
        for one in (columns(table, quantity, f"--{quantity.what}-column", chosen) if chosen else ())
    ]
    is_weibull = columns(table, titles.SHAPE) and columns(table, titles.SCALE)
    weights = columns(table, titles.WEIGHT, "--weight-column", hints.weight_column)
    if not is_weibull and all(one.number in taken for one in weights):
        return None
    table.keep(
        [not _TOTAL.fullmatch(record.lstrip(APART + " ").partition(APART)[0]) for record in table.records]
    )
    require(table.records, "found only totals")
    height = keep_one_height(table, wanted_height, hints)
    direction = needed(
        table, titles.DIRECTION, "--direction-column", hints.direction_column or _sector_title(table)
    )
    directions = degrees(direction, hints)
    direction.check(np.abs(directions) <= 360, "degrees, up to 360")
    shares = _shares(needed(table, titles.WEIGHT, "--weight-column", hints.weight_column), hints)
    wind: Wind
    if is_weibull:
        speed, shape = needed(table, titles.SCALE), needed(table, titles.SHAPE)
        speed.check((scales := speed.values(hints.speed_unit, "--speed-unit")) >= 0, "at least 0")
        shape.check((shapes := shape.values()) > 0, "above 0")
        hints.note("Wind", f"{table.path}: Weibull sectors")
        hints.pass_over("speed_column", "sectors", because="the wind is a Weibull table")
        wind = WeibullWind(flip_convention(directions), shares, scales, shapes)
    else:
        speed = needed(table, titles.SPEED, "--speed-column", hints.speed_column)
        speed.check((speeds := speed.values(hints.speed_unit, "--speed-unit")) >= 0, "at least 0")
        hints.note(
            "Wind", f"{table.path}: a rose; speed from {speed.title}, direction from {direction.title}"
        )
        hints.pass_over("sectors", because="the wind is a rose")
        wind = wind_of_cases(flip_convention(directions), speeds, shares)
    return evened(wind, hints, table.path), speed.says.height or height


def _sector_title(table: Table) -> str | None:
    """A column "sector" gives the directions where nothing else does, unless it only counts the rows."""
    if columns(table, titles.DIRECTION) or (sector := column(table, titles.SECTOR)) is None:
        return None
    return (
        None
        if (np.diff(np.unique(table.numbers_or_gaps(sector.number))) == 1).any()
        else str(sector.number + 1)
    )


def _shares(weight: Column, hints: Hints) -> FloatArray:
    table = weight.table
    weights: FloatArray = np.array(
        [parse_number(cell.rstrip("%‰ "), table.decimal) for cell in table.cells(weight.number)], float
    )
    weight.check((weights >= 0) & (weights < 1e15), "a number, at least 0 and of a sane size")
    total = float(weights.sum())
    whole = next((whole for whole in _WHOLES if 0.9 <= total / whole <= 1.02), None)
    is_count = re.search("count|hours|occurrence|samples", weight.title.lower())
    if not total or not (whole or hints.normalise or is_count):
        raise InputError(
            f"the probabilities sum to {total:.6g}, not 1 or 100; mend them, or give --normalise"
        )
    if whole and total / whole < 0.99 and not hints.normalise and not (is_count and whole < 8760):
        hints.note(
            "Probabilities",
            f"they sum to {total / whole:.2%}; the rest counts as calm, unless you --normalise",
        )
        return weights / whole
    if abs(total - 1) > 1e-6:
        hints.note("Probabilities", f"they summed to {total:.6g}, and now sum to 1")
    return weights / total


def _as_cases(table: Table) -> Table | None:
    """A matrix of directions by speeds, or of speeds by directions, with one row for each of its cells."""
    kept = [k for k, title in enumerate(table.header) if k and not _TOTAL.fullmatch(title)]
    heads = [table.header[k] for k in kept]
    is_numbered = all(re.match(r"\W*\d", title) or not np.isnan(angle_of(title, ".")) for title in heads)
    if len(kept) < 3 or not is_numbered:
        return None
    table.keep([not _TOTAL.fullmatch(cell) for cell in table.cells(0)])
    corner, sides = re.split(r"\s[/\\]\s?|\\|(?<=[a-z]{3})/", table.header[0]), table.cells(0)
    says = (
        column_at(table, 0, titles.SPEED).says
        if len(corner) == 1
        else titles.meaning(corner[0], (), titles.SPEED)
    )
    angles = np.array([angle_of(title, table.decimal) for title in heads])
    by_speed = bool(says and says.is_named) or (not corner[0] and bool(angles.max() > 100))
    speeds, directions = (sides, heads) if by_speed else (heads, sides)
    unit = _BIN.sub("", max(speeds, key=len), count=1).strip("()[] ")
    speed_title = corner[0] if by_speed and corner[0] else corner[-1] if len(corner) > 1 else "speed"
    middles = [repr(speed).replace(".", table.decimal) for speed in _middles(speeds)]
    records, lines = [], []
    for place, k in enumerate(kept):
        for row, cell in enumerate(table.cells(k)):
            direction, speed = (place, row) if by_speed else (row, place)
            records.append(
                APART.join([directions[direction], middles[speed], (cell.strip("-") and cell) or "0"])
            )
            lines.append(table.lines[row])
    header = ["direction", f"{speed_title} ({unit})" if unit else speed_title, "frequency"]
    return Table(table.path, header, records, lines, table.decimal)


def _middles(labels: list[str]) -> list[float]:
    """The speed of each bin, from labels such as 4, 4-6, <2 and 20+."""
    middles: list[float] = []
    for label in labels:
        found = _BIN.search(label)
        ends = [parse_number(end.replace(",", ".")) for end in found.group(2, 3) if end] if found else [None]
        if not found or None in ends:
            raise InputError(f"the speed bin {label[:20]!r} is not a number or a range")
        middle = float(np.mean(np.array(ends, dtype=float)))
        if (found[1] or " ")[0] in "<≤":
            middle /= 2
        elif (found[1] or found[4]) and middles:
            middle += middle - middles[-1]
        middles.append(middle)
    return middles


def evened(wind: Wind, hints: Hints, source: object) -> Wind:
    """Sectors of one width. Uneven gaps may mean wider sectors, or sectors left out for having no wind."""
    gaps = np.diff(wind.directions, append=wind.directions[0] + 360)
    wide = gaps > 1.25 * gaps.min()
    if len(gaps) < 4 or not wide.any() or hints.sector_widths == "equal":
        return wind
    if hints.sector_widths is None:
        remedy = (
            "give --sector-widths uneven if each reaches halfway to the next, or equal if some are left out"
        )
        fade_out = wind.probabilities[wide | np.roll(wide, 1)].max() < wind.probabilities.mean() / 2
        require(fade_out, f"the directions are unevenly spaced; {remedy}")
        warn(f"{source}: the sectors are taken to be {gaps.min():g}° wide, with some left out; {remedy}")
        return wind
    ends = wind.directions + gaps / 2
    step = next(
        (step for step in (5, 2.5, 2, 1) if np.allclose((ends - ends[0] + 1e-6) % step, 0, atol=1e-5)), 0.5
    )
    middles = ends[-1] - 360 + step * (np.arange(round(360 / step)) + 0.5)
    rows = np.searchsorted(ends, middles)
    return wind.redirected(middles % 360, rows, 1 / np.bincount(rows)[rows])
