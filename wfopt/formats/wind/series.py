"""Time series from masts, buoys, lidars and weather models."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wfopt.errors import InputError, quoted, require, warn
from wfopt.formats.hints import Hints
from wfopt.formats.text import titles
from wfopt.formats.text.columns import Column, columns, missing, one_of
from wfopt.formats.text.table import APART, Table
from wfopt.formats.wind import quality, times
from wfopt.formats.wind.readings import degrees, drop_totals, keep_one_height, metres_per_second, row_heights
from wfopt.scenario.measurements import is_calm, usable, wind_of_series
from wfopt.scenario.wind import Wind
from wfopt.support.arrays import FloatArray

_SHORTEST = 500  # Without times, a shorter table is more likely a rose whose weights were not found.
_MANY_GAPS = 0.2
_TWINS_AGREE = 0.05  # Two anemometers at one height differ by no more, or else they measure different things.

Levels = dict[float | None, list[Column]]


def wind_of(table: Table, wanted: float | None, hints: Hints, cut_out: float) -> tuple[Wind, float | None]:
    """The wind at the `wanted` height, or else at the one that is returned with it."""
    drop_totals(table)
    table = _side_by_side(table, wanted or 0, hints)
    stacked = keep_one_height(table, wanted, hints)
    eastward = _by_height(columns(table, titles.EASTWARD), "--speed-column", strict=False)
    northward = _by_height(
        columns(table, titles.NORTHWARD) if eastward else [], "--speed-column", strict=False
    )
    vectors = {level: (eastward[level][0], northward[level][0]) for level in eastward if level in northward}
    components = [one.number for pair in vectors.values() for one in pair]
    found = columns(table, titles.SPEED, "--speed-column", hints.speed_column)
    found = [one for one in found if hints.speed_column or one.number not in components]
    cups = _by_height(found, "--speed-column", hints.speed_column)
    found = columns(table, titles.DIRECTION, "--direction-column", hints.direction_column)
    vanes = _by_height(found, "--direction-column", hints.direction_column)
    for quantity, present in ((titles.DIRECTION, vanes), (titles.SPEED, cups)):
        if not present and not vectors:
            raise missing(table, quantity, f"--{quantity.what}-column")
    require(
        times.has_times(table)
        or len(table.records) >= _SHORTEST
        or hints.speed_column
        or table.below
        or vectors,
        "found no times or probabilities; give --weight-column for a rose, or --speed-column for a series",
    )
    used = list[str]()

    def speeds_at(level: float | None) -> FloatArray:
        used.extend(one.title for one in (cups[level] if level in cups else vectors[level]))
        if level not in cups:
            return np.asarray(np.hypot(*(metres_per_second(one, hints) for one in vectors[level])))
        return _mean_of(cups[level], hints)

    levels = [
        *cups,
        *(level for level in vectors if level not in cups and None not in cups and (level or not cups)),
    ]
    speeds, height = _profile_at(levels, wanted, speeds_at, hints, table)
    level = min(vanes or vectors, key=lambda level: abs((level or 0) - (height or wanted or 0)))
    if vanes:
        directions = degrees(vanes[level][0], hints)
        source = vanes[level][0].title
    else:
        east, north = (metres_per_second(one, hints) for one in vectors[level])
        directions = np.degrees(np.arctan2(-east, -north)) % 360
        source = "the components"
    hints.note(
        "Wind", f"{table.path}: a time series; speed from {' and '.join(used)}, direction from {source}"
    )
    hints.pass_over("normalise", "sector_widths", because="the wind is a time series")
    return _counted(table, directions, speeds, hints, cut_out), height or stacked


def _side_by_side(table: Table, wanted: float, hints: Hints) -> Table:
    """Where each time has rows of heights below and above the `wanted` one, join the nearest two."""
    number, heights = row_heights(table)
    below = heights[(heights > 0) & (heights < wanted)]
    above = heights[heights > wanted]
    is_between = len(below) and len(above) and np.nanmin(np.abs(heights / wanted - 1)) > 0.01
    if not is_between or hints.speed_column or hints.direction_column or table.below:
        return table
    levels = (below.max(), above.min())
    seconds = times.seconds_of(table)
    lower, upper = (np.flatnonzero(heights == level) for level in levels)
    if seconds is None or not np.array_equal(seconds[lower], seconds[upper]):
        return table
    quantities = titles.SPEED, titles.DIRECTION, titles.EASTWARD, titles.NORTHWARD
    measured = {one.number for quantity in quantities for one in columns(table, quantity)}
    others = [k for k in range(table.width) if k not in measured and k != number]
    header = [table.header[k] for k in others]
    header += [f"{table.header[k]} ({level:g} m)" for level in levels for k in measured]
    sources = [(k, lower) for k in others] + [(k, rows) for rows in (lower, upper) for k in measured]
    cells = [np.array(table.cells(k), dtype=object)[rows] for k, rows in sources]
    records = list(map(APART.join, zip(*cells, strict=True)))
    return replace(table, header=header, records=records, lines=[table.lines[k] for k in lower.tolist()])


def _by_height(found: list[Column], option: str, chosen: str | None = None, strict: bool = True) -> Levels:
    """Rivals are refused, unless each states its height."""
    found = [one for one in found if strict or not one.says.unexplained or one.says.odd_unit]
    if found and not all(one.says.height and not one.says.unexplained for one in found):
        found = [one_of(found, option, chosen)]
    return {
        level: [one for one in found if one.says.height == level]
        for level in dict.fromkeys(one.says.height for one in found)
    }


def _mean_of(sensors: list[Column], hints: Hints) -> FloatArray:
    speeds = np.array([metres_per_second(one, hints) for one in sensors])
    sound = usable(np.zeros_like(speeds), speeds)
    if len(sensors) > 1:
        means = speeds[:, sound.all(axis=0)].sum(axis=1)
        if not np.ptp(means) < _TWINS_AGREE * means.max():
            one_of(sensors, "--speed-column")
        hints.note(
            "Sensors", f"the mean of {len(sensors)} at {sensors[0].says.height:g} m; --speed-column picks one"
        )
    return np.where(
        sound.any(axis=0), np.where(sound, speeds, 0).sum(axis=0) / np.maximum(sound.sum(axis=0), 1), np.nan
    )


def _profile_at(
    levels: list[float | None],
    wanted: float | None,
    speeds_at: Callable[[float | None], FloatArray],
    hints: Hints,
    table: Table,
) -> tuple[FloatArray, float | None]:
    """Speeds [t], and the height that they are for."""
    if len(levels) == 1:
        return speeds_at(levels[0]), levels[0]
    heights = sorted(level for level in levels if level)
    listed = ", ".join(f"{level:g}" for level in heights)
    require(wanted, f"there are speeds at {listed} m; choose with --height")
    hub = wanted or 0.0
    nearest = min(heights, key=lambda level: abs(math.log(level / hub)))
    is_within = heights[0] < hub < heights[-1]
    if (
        abs(nearest - hub) <= 0.01 * hub
        or len(heights) == 1
        or (hints.shear is not None and not is_within and not hints.height)
    ):
        hints.note("Height", f"{nearest:g} m, of {listed} m")
        return speeds_at(nearest), nearest
    above = min(max(int(np.searchsorted(heights, hub)), 1), len(heights) - 1)
    low, high = heights[above - 1 : above + 1]
    lower = speeds_at(low)
    upper = speeds_at(high)
    share = math.log(hub / low) / math.log(high / low)
    if is_within:
        hints.note("Height", f"{hub:g} m, by a power law between {low:g} and {high:g} m in each row")
        return np.asarray(lower ** (1 - share) * upper**share), hub
    both = (lower > 0) & (upper > 0)
    require(both.any(), f"no row has speeds at both {low:g} and {high:g} m; choose with --speed-column")
    exponent = math.log(upper[both].mean() / lower[both].mean()) / math.log(high / low)
    require(abs(exponent) <= 1, f"the shear from {low:g} to {high:g} m is {exponent:.2f}; give --shear")
    warn(
        f"{table.path}: no speed at {hub:g} m, so it is extrapolated with the shear from {low:g} to "
        f"{high:g} m, {exponent:.3f}; --shear sets another"
    )
    return (upper if nearest == high else lower) * (hub / nearest) ** exponent, hub


def _counted(table: Table, directions: FloatArray, speeds: FloatArray, hints: Hints, cut_out: float) -> Wind:
    calm = is_calm(directions, speeds)
    sound = usable(directions, speeds)
    kept = sound | calm
    if not kept.any():
        cells = quoted(", ".join(table.records[0].split(APART)))
        raise InputError(f"no row holds both a speed and a direction as plain numbers; the first is {cells}")
    first = f", first on line {table.lines[int(kept.argmin())]}" if not kept.all() else ""
    rows = f"{kept.sum():,} used, {(~kept).sum():,} dropped as gaps or sentinels{first}"
    hints.note("Rows", rows + f"; {calm.sum():,} are calms with no direction" * bool(calm.any()))
    if (~kept).sum() > max(_MANY_GAPS * len(kept), 2):
        warn(f"{table.path}: of the rows, {rows}; check --speed-column, --direction-column and their units")
    quality.check_flags(table)
    for what, values in (("speed", speeds), ("direction", directions)):
        quality.check_moving(table, np.where(sound, values, np.nan), what)
    weights = None
    if (seconds := times.seconds_of(table)) is not None:
        quality.check_times(table, seconds)
        days = (np.nanmax(seconds) - np.nanmin(seconds)) / times.DAY
        weights = times.durations(seconds)
        hints.note("Period", f"{days:,.1f} days" + ", which is less than a year's seasons" * bool(days < 360))
    if weights is not None:
        hints.note("Time steps", "uneven or repeated, so each time counts once, until the next")
    directions = np.where(calm, np.nan, directions)
    return wind_of_series(
        directions[kept], speeds[kept], hints.sectors, None if weights is None else weights[kept], cut_out
    )
