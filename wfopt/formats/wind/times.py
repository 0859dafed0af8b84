"""How long each row of a time series stands for."""

import re
import warnings
from typing import Any

import numpy as np

from wfopt.formats.text.columns import columns, is_chosen, titled
from wfopt.formats.text.heading import TIME_STAMP
from wfopt.formats.text.table import APART, Table
from wfopt.formats.wind.kinds import HOUR, TIME, TIME_PARTS, YEAR
from wfopt.support.arrays import FloatArray

DAY = 86_400
_PACKED = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_RHYTHM = 0.02  # The share of rows that must keep a step for it to be the logger's, and no gap.


def has_times(table: Table) -> bool:
    """Whether a title speaks of time, or the first row begins with a date or a time of day."""
    first_cell = table.records[0].split(APART)[0]
    return _time_column(table) is not None or bool(re.search(r"\d[-/:]\d+[-/:]\d|\d:\d", first_cell))


def _time_column(table: Table) -> int | None:
    return columns(table, TIME)[0].number if is_chosen(table, TIME) else titled(table, TIME.names)


def seconds_of(table: Table) -> FloatArray | None:
    """Each row's time [t], or None if the rows have none that can be read."""
    year = titled(table, YEAR.names)
    if year is not None and not is_chosen(table, TIME):
        return _from_parts(table, year)
    stamped = _stamped_columns(table)
    if not stamped:
        return None
    seconds = _from_stamps(list(map(" ".join, zip(*map(table.cells, stamped), strict=True))))
    if seconds is None:
        return None
    hour = titled(table, HOUR.names)
    if hour is not None and not np.nansum(seconds % DAY):
        seconds = seconds + 3600 * np.clip(table.numbers_or_gaps(hour), 0, 24)
    return seconds if np.isnan(seconds).mean() < 0.1 else None


def _from_parts(table: Table, first: int) -> FloatArray | None:
    """From the columns of year, month, day, hour and perhaps minute, of which the year is the `first`."""
    import pandas as pd

    parts = []
    for index, part in enumerate(TIME_PARTS, first):
        if re.fullmatch(part.names, table.title(index).lower()):
            table.use_column(index)
            parts.append(table.numbers_or_gaps(index))
    if len(parts) < 4:
        return None
    year, month, day, hour, *minute = parts
    dates = pd.DataFrame({"year": np.where(year < 100, year + 1900, year), "month": month, "day": day})
    seconds = _seconds(pd.to_datetime(dates.where(dates.abs() < 3000), errors="coerce"))
    seconds += np.clip(hour, 0, 24) * 3600
    if minute:
        seconds += np.clip(minute[0], 0, 60) * 60
    return seconds


def _stamped_columns(table: Table) -> list[int]:
    """The column of the time stamps, or those of the date and the time of day."""
    cells = table.records[len(table.records) // 2].split(APART)
    stamped = [k for k, cell in enumerate(cells) if TIME_STAMP.search(cell)][:2]
    # A second stamp that is too long for a time of day is the end of the interval.
    if len(stamped) == 2 and len(cells[stamped[1]].strip()) > 11:
        stamped.pop()
    if stamped and not is_chosen(table, TIME):
        return stamped
    named = _time_column(table)
    return [] if named is None else [named]


def _from_stamps(stamps: list[str]) -> FloatArray | None:
    import pandas as pd

    middle = stamps[len(stamps) // 2]
    forms: list[dict[str, Any]] = [{"dayfirst": False}, {"dayfirst": True}]
    if middle.isdecimal():
        forms = [{"format": _PACKED[len(middle)]}] if len(middle) in _PACKED else []
    elif re.match(r"\d{4}-\d", middle):
        forms = [{"format": "ISO8601"}]
    texts = pd.Series(stamps)
    with warnings.catch_warnings(action="ignore"):
        times = [_seconds(pd.to_datetime(texts, errors="coerce", utc=True, **form)) for form in forms]
    # Of day first and month first, the right one reads every row and leaves the shorter span.
    return min(times, key=lambda one: (np.isnan(one).sum(), np.nansum(np.abs(np.diff(one)))), default=None)


def _seconds(stamps: Any) -> FloatArray:
    stamps = stamps.dt.tz_localize(None).to_numpy().astype("datetime64[s]")
    return np.where(np.isnat(stamps), np.nan, stamps.astype(float))


def durations(seconds: FloatArray) -> FloatArray | None:
    """The seconds [t] until the next row, gaps aside, shared among rows of one time.

    None if the rows keep one rhythm.
    """
    known = np.isfinite(seconds)
    times, row, repeats = np.unique(seconds[known], return_inverse=True, return_counts=True)
    steps = np.diff(times)
    if len(steps) < 10:
        return None
    held = steps[2:][(steps[2:] == steps[1:-1]) & (steps[2:] == steps[:-2])]
    lengths, counts = np.unique(held, return_counts=True)
    rhythms = lengths[counts >= _RHYTHM * len(steps)]
    longest = rhythms.max() if len(rhythms) else np.quantile(steps, 0.9)
    overlap = repeats.max() > 1 and steps.min() < DAY  # Dates alone repeat through the day.
    if np.mean(steps < 0.8 * longest) < 0.01 and not overlap:
        return None
    weights = np.full(len(seconds), np.median(steps))
    weights[known] = (np.minimum(np.append(steps, steps[-1]), longest) / repeats)[row]
    return weights
