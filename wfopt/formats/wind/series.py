"""Time series from masts, buoys, lidars and weather models."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wfopt.errors import InputError, quoted, require, warn
from wfopt.formats.hints import Hints
from wfopt.formats.text import titles
from wfopt.formats.text.columns import Column, column_option, columns, missing, one_of
from wfopt.formats.text.table import APART, Table
from wfopt.formats.wind import quality, times
from wfopt.formats.wind.kinds import is_named_by_user
from wfopt.formats.wind.places import keep_one_height, row_heights
from wfopt.formats.wind.readings import degrees, drop_totals, metres_per_second, vane_offset
from wfopt.scenario.measurements import has_speed, is_calm, usable, wind_of_series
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
    vectors = _components(table)
    components = [one.number for pair in vectors.values() for one in pair]
    found = columns(table, titles.SPEED, "--speed-column", hints.speed_column)
    cups = _by_height(
        [one for one in found if one.is_chosen or one.number not in components], "--speed-column"
    )
    found = columns(table, titles.DIRECTION, "--direction-column", hints.direction_column)
    vanes = _by_height(found, "--direction-column")
    for quantity, present in ((titles.DIRECTION, vanes), (titles.SPEED, cups)):
        if not present and not vectors:
            raise missing(table, quantity, f"--{quantity.what}-column")
    if not vectors:
        _check_is_series(table, hints)
    used: list[str] = []

    def speeds_at(level: float | None) -> FloatArray:
        used.extend(one.title for one in (cups[level] if level in cups else vectors[level]))
        if level not in cups:
            return np.asarray(np.hypot(*(metres_per_second(one, hints) for one in vectors[level])))
        return _mean_of(cups[level], hints)

    levels = list(cups)
    # Components add the heights that no anemometer has, if it is known which those are.
    if None not in cups:
        levels += [level for level in vectors if level not in cups and (level or not cups)]
    speeds, height = _profile_at(levels, wanted, speeds_at, hints, table)
    level = min(vanes or vectors, key=lambda level: abs((level or 0) - (height or wanted or 0)))
    if vanes:
        directions = degrees(vanes[level][0], hints)
        source = vanes[level][0].title
    else:
        east, north = (metres_per_second(one, hints) for one in vectors[level])
        directions = (np.degrees(np.arctan2(-east, -north)) + vane_offset(table, hints)) % 360
        source = "the components"
    hints.note(
        "Wind", f"{table.path}: a time series; speed from {' and '.join(used)}, direction from {source}"
    )
    hints.pass_over("normalise", "sector_widths", because="the wind is a time series")
    return _counted(table, directions, speeds, hints, cut_out), height or stacked


def _components(table: Table) -> dict[float | None, tuple[Column, Column]]:
    """The columns of u and v, by their height."""

    def understood(quantity: titles.Quantity) -> Levels:
        found = columns(table, quantity)
        return _by_height(
            [one for one in found if one.is_chosen or not one.says.unexplained or one.says.odd_unit]
        )

    eastward = understood(titles.EASTWARD)
    northward = understood(titles.NORTHWARD) if eastward else {}
    return {level: (eastward[level][0], northward[level][0]) for level in eastward if level in northward}


def _check_is_series(table: Table, hints: Hints) -> None:
    is_long = len(table.records) >= _SHORTEST
    require(
        times.has_times(table) or is_long or table.below or is_named_by_user(table, titles.SPEED, hints),
        f"found no times or probabilities; for a rose, give --weight-column or "
        f"{column_option(table, titles.WEIGHT)}; for a series, --speed-column or "
        f"{column_option(table, titles.SPEED)}",
    )


def _side_by_side(table: Table, wanted: float, hints: Hints) -> Table:
    """Where each time has rows of heights below and above the `wanted` one, join the nearest two.

    The lower rows keep their columns, and the upper rows' measurements follow as further ones.
    """
    number, heights = row_heights(table)
    below = heights[(heights > 0) & (heights < wanted)]
    above = heights[heights > wanted]
    is_between = len(below) and len(above) and np.nanmin(np.abs(heights / wanted - 1)) > 0.01
    is_chosen = any(is_named_by_user(table, one, hints) for one in (titles.SPEED, titles.DIRECTION))
    if number is None or not is_between or is_chosen or table.below:
        return table
    lower = np.flatnonzero(heights == below.max())
    upper = np.flatnonzero(heights == above.min())
    seconds = times.seconds_of(table)
    if seconds is None or not np.array_equal(seconds[lower], seconds[upper]):
        return table

    quantities = titles.SPEED, titles.DIRECTION, titles.EASTWARD, titles.NORTHWARD
    measured = sorted({one.number for quantity in quantities for one in columns(table, quantity)})
    header = list(table.header)
    header[number] = ""
    cells = [np.array(table.cells(k), dtype=object)[lower] for k in range(table.width)]
    cell_units = dict(table.cell_units)
    for k in measured:
        if k in cell_units:
            cell_units[len(header)] = cell_units[k]
        header[k] = f"{table.header[k]} ({below.max():g} m)"
        header.append(f"{table.header[k]} ({above.min():g} m)")
        cells.append(np.array(table.cells(k), dtype=object)[upper])
    records = list(map(APART.join, zip(*cells, strict=True)))
    lines = [table.lines[k] for k in lower.tolist()]
    return replace(table, header=header, records=records, lines=lines, cell_units=cell_units)


def _by_height(found: list[Column], option: str = "") -> Levels:
    """Rivals are refused, unless each states its height. `option` is the older one that chooses."""
    if found and not all(one.says.height and not one.says.unexplained for one in found):
        found = [one_of(found, option)]
    levels: Levels = {}
    for one in found:
        # The sensors of other heights are understood, and so are no cause for a warning.
        levels.setdefault(one.says.height, []).append(one.use())
    return levels


def _mean_of(sensors: list[Column], hints: Hints) -> FloatArray:
    """The speeds [t] of the anemometers at one height, with NaN where none has a reading."""
    speeds = np.array([metres_per_second(one, hints) for one in sensors])
    sound = has_speed(speeds)
    for sensor, readings in zip(sensors, np.where(sound, speeds, np.nan), strict=True):
        quality.check_spike(sensor, readings)
    if len(sensors) > 1:
        means = speeds[:, sound.all(axis=0)].sum(axis=1)
        if not np.ptp(means) < _TWINS_AGREE * means.max():
            one_of(sensors, "--speed-column")
        hints.note(
            "Sensors", f"the mean of {len(sensors)} at {sensors[0].says.height:g} m; --speed-column picks one"
        )
    totals = np.where(sound, speeds, 0).sum(axis=0)
    counts = sound.sum(axis=0)
    return np.where(counts > 0, totals / np.maximum(counts, 1), np.nan)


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
    remedy = f"choose with --speed-column or {column_option(table, titles.SPEED)}"
    require(both.any(), f"no row has speeds at both {low:g} and {high:g} m; {remedy}")
    exponent = math.log(upper[both].mean() / lower[both].mean()) / math.log(high / low)
    require(abs(exponent) <= 1, f"the shear from {low:g} to {high:g} m is {exponent:.2f}; give --shear")
    warn(
        f"{table.path}: no speed at {hub:g} m, so it is extrapolated with the shear from {low:g} to "
        f"{high:g} m, {exponent:.3f}; --shear sets another"
    )
    return (upper if nearest == high else lower) * (hub / nearest) ** exponent, hub


def _counted(table: Table, directions: FloatArray, speeds: FloatArray, hints: Hints, cut_out: float) -> Wind:
    """The wind of the rows' directions [t] and speeds [t], which still hold gaps and sentinels."""
    is_whole = usable(directions, speeds)
    kept = has_speed(speeds)
    if not is_whole.any():
        cells = quoted(", ".join(table.records[0].split(APART)))
        raise InputError(f"no row holds both a speed and a direction as plain numbers; the first is {cells}")
    _report_gaps(table, directions, speeds, hints)
    quality.check_flags(table)
    directions = np.where(is_whole, directions, np.nan)
    quality.check_moving(table, np.where(kept, speeds, np.nan), "speed")
    quality.check_moving(table, directions, "direction")
    weights = _durations(table, hints)
    if weights is not None:
        weights = weights[kept]
    return wind_of_series(directions[kept], speeds[kept], hints.sectors, weights, cut_out)


def _report_gaps(table: Table, directions: FloatArray, speeds: FloatArray, hints: Hints) -> None:
    dropped = ~has_speed(speeds)
    calm = is_calm(directions, speeds)
    vane_is_dead = ~dropped & ~calm & ~usable(directions, speeds)
    rows = f"{(~dropped).sum():,} used, {dropped.sum():,} dropped as gaps or sentinels"
    if dropped.any():
        rows += f", first on line {table.lines[int(dropped.argmax())]}"
    if calm.any():
        rows += f"; {calm.sum():,} are calms with no direction"
    if vane_is_dead.any():
        rows += f"; {vane_is_dead.sum():,} with wind but no direction are spread as the others are"
    hints.note("Rows", rows)
    if (dropped | vane_is_dead).sum() > max(_MANY_GAPS * len(speeds), 2):
        doubtful = titles.SPEED if dropped.sum() > vane_is_dead.sum() else titles.DIRECTION
        remedy = f"--{doubtful.what}-column or {column_option(table, doubtful, 'COLUMN', 'UNIT')}"
        warn(f"{table.path}: of the rows, {rows}; if the {doubtful.what} is misread, give {remedy}")


def _durations(table: Table, hints: Hints) -> FloatArray | None:
    """The seconds [t] that each row stands for, or None if all count the same."""
    seconds = times.seconds_of(table)
    if seconds is None:
        return None
    quality.check_times(table, seconds)
    days = (np.nanmax(seconds) - np.nanmin(seconds)) / times.DAY
    caveat = ", which is less than a year's seasons" if days < 360 else ""
    hints.note("Period", f"{days:,.1f} days{caveat}")
    weights = times.durations(seconds)
    if weights is not None:
        hints.note("Time steps", "uneven or repeated, so each time counts once, until the next")
    return weights
