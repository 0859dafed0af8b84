"""Tables of probabilities: Weibull sectors, flow cases, and roses laid out as a matrix."""

import math
import re

import numpy as np

from wfopt.errors import InputError, require, warn
from wfopt.formats.hints import Hints
from wfopt.formats.text import titles
from wfopt.formats.text.columns import Column, column, column_option, columns, needed, one_of
from wfopt.formats.text.numbers import parse_number
from wfopt.formats.text.table import Table
from wfopt.formats.wind import bins
from wfopt.formats.wind.kinds import COUNT, is_named_by_user
from wfopt.formats.wind.places import keep_one_height
from wfopt.formats.wind.readings import degrees, drop_totals
from wfopt.formats.wind.times import has_times
from wfopt.scenario.wind import WeibullWind, Wind, flip_convention, wind_of_cases
from wfopt.support.arrays import FloatArray

_MEANS = {"mean", "average", "avg"}
_WHOLES = (1, 100, 1000, 8760)


def wind_of(table: Table, wanted_height: float | None, hints: Hints) -> tuple[Wind, float | None] | None:
    """The wind and the height that the table states, or None if it holds no probabilities."""
    if has_times(table) and not is_named_by_user(table, titles.WEIGHT, hints):
        return None
    table = bins.as_cases(table) or table
    is_weibull = columns(table, titles.SHAPE) and (columns(table, titles.SCALE) or _means(table))
    if not is_weibull and not _has_weights(table, hints):
        return None
    drop_totals(table)
    table = bins.with_middles(table, hints)
    height = keep_one_height(table, wanted_height, hints)
    chosen = hints.direction_column or _sector_title(table)
    direction = needed(table, titles.DIRECTION, "--direction-column", chosen)
    directions = degrees(direction, hints)
    direction.check(np.abs(directions) <= 360, "degrees, up to 360")
    towards = flip_convention(directions)
    shares = _shares(needed(table, titles.WEIGHT, "--weight-column", hints.weight_column), hints)
    wind: Wind
    if is_weibull:
        speed = column(table, titles.SCALE) or one_of(_means(table))
        wind = WeibullWind(towards, shares, *_scales_and_shapes(speed, hints))
    else:
        speed = needed(table, titles.SPEED, "--speed-column", hints.speed_column)
        wind = wind_of_cases(towards, _speeds_of_cases(speed, direction, directions, hints), shares)
    return evened(wind, hints, table.path), speed.says.height or height


def _has_weights(table: Table, hints: Hints) -> bool:
    """Whether a column may be the probability. One that the user calls the speed is not, even "F"."""
    speeds = columns(table, titles.SPEED, "--speed-column", hints.speed_column)
    directions = columns(table, titles.DIRECTION, "--direction-column", hints.direction_column)
    taken = {one.number for one in speeds + directions if one.is_chosen}
    weights = columns(table, titles.WEIGHT, "--weight-column", hints.weight_column)
    return any(one.number not in taken for one in weights)


def _scales_and_shapes(speed: Column, hints: Hints) -> tuple[FloatArray, FloatArray]:
    """Each sector's Weibull A and k. `speed` holds either A or the mean."""
    shape = needed(speed.table, titles.SHAPE)
    scales = speed.values(hints.speed_unit, "--speed-unit")
    speed.check(scales >= 0, "at least 0")
    shapes = shape.values()
    shape.check(shapes > 0, "above 0")
    if speed.quantity is titles.SPEED:
        shape.check(shapes > 0.1, "above 0.1")
        scales = scales / np.array([math.gamma(1 + 1 / k) for k in shapes])
    hints.note("Wind", f"{speed.table.path}: Weibull sectors, from {speed.title} and {shape.title}")
    hints.pass_over("speed_column", "sectors", because="the wind is a Weibull table")
    return scales, shapes


def _speeds_of_cases(speed: Column, direction: Column, directions: FloatArray, hints: Hints) -> FloatArray:
    table = speed.table
    speeds = bins.speeds_of(speed, hints)
    speed.check(speeds >= 0, "at least 0")
    if _means(table) and len(np.unique(directions)) == len(directions):
        warn(
            f"{table.path}: {speed.title} is taken as each sector's only speed, which misjudges the energy; "
            "add a column k with the Weibull shape, which is often near 2, "
            f"or name it with {column_option(table, titles.SHAPE)}"
        )
    hints.note("Wind", f"{table.path}: a rose; speed from {speed.title}, direction from {direction.title}")
    hints.pass_over("sectors", because="the wind is a rose")
    return speeds


def _means(table: Table) -> list[Column]:
    return [one for one in columns(table, titles.SPEED) if _MEANS & set(titles.words_of(one.title))]


def _sector_title(table: Table) -> str | None:
    """A column "sector" gives the directions where nothing else does, unless it only counts the rows."""
    if columns(table, titles.DIRECTION) or (sector := column(table, titles.SECTOR)) is None:
        return None
    counts_rows = (np.diff(np.unique(table.numbers_or_gaps(sector.number))) == 1).any()
    return None if counts_rows else str(sector.number + 1)


def _shares(weight: Column, hints: Hints) -> FloatArray:
    """The probability of each row. They sum to less than 1 where the rest is calm."""
    table = weight.table
    weights: FloatArray = np.array(
        [parse_number(cell.rstrip("%‰ "), table.decimal) for cell in table.cells(weight.number)], float
    )
    weight.check((weights >= 0) & (weights < 1e15), "a number, at least 0 and of a sane size")
    total = float(weights.sum())
    whole = next((whole for whole in _WHOLES if 0.9 <= total / whole <= 1.02), None)
    is_count = re.search(COUNT.names, weight.title.lower())
    if not total or not (whole or hints.normalise or is_count):
        raise InputError(
            f"the probabilities sum to {total:.6g}, not 1 or 100; mend them, give --normalise, "
            f"or name another column with {column_option(table, titles.WEIGHT)}"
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
