"""How long each row of a time series stands for."""

import re
import warnings
from typing import Any

import numpy as np

from wfopt.formats.text.columns import titled
from wfopt.formats.text.heading import TIME_STAMP
from wfopt.formats.text.table import APART, Table
from wfopt.support.arrays import FloatArray

DAY = 86_400
_TIME = "(date|time|datum|zeit).*|.*(time|timestamp|date|datum)|valid|year|yy(yy)?(mmdd)?(hh)?|ts"
_PARTS = ("year|yy(yy)?", "month|mo|mm", "day|dy|dd", "hour|hr|hh", "minute|min|mn|mm")
_PACKED = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_RHYTHM = 0.02  # The share of rows that must keep a step for it to be the logger's, and no gap.


def has_times(table: Table) -> bool:
    return titled(table, _TIME) is not None or bool(
        re.search(r"\d[-/:]\d+[-/:]\d|\d:\d", table.records[0].split(APART)[0])
    )


def seconds_of(table: Table) -> FloatArray | None:
    """Each row's time [t], or None if the rows have none that can be read."""
    import pandas as pd

    year = titled(table, _PARTS[0])
    if year is not None:
        following = zip(_PARTS, table.header[year:], range(year, year + 5), strict=False)
        parts = [
            table.numbers_or_gaps(k) for name, title, k in following if re.fullmatch(name, title.lower())
        ]
        if len(parts) < 4:
            return None
        dates = pd.DataFrame(
            {"year": np.where(parts[0] < 100, parts[0] + 1900, parts[0]), "month": parts[1], "day": parts[2]}
        )
        days = _seconds(pd.to_datetime(dates.where(dates.abs() < 3000), errors="coerce"))
        return np.asarray(
            days + np.clip(parts[3], 0, 24) * 3600 + (np.clip(parts[4], 0, 60) * 60 if parts[4:] else 0)
        )
    first = table.records[len(table.records) // 2].split(APART)
    stamped = [k for k, cell in enumerate(first) if TIME_STAMP.search(cell)][:2]
    if len(stamped) == 2 and len(first[stamped[1]].strip()) > 11:  # The end of the interval, and no clock.
        stamped.pop()
    if not stamped and (packed := titled(table, _TIME)) is not None:
        stamped = [packed]
    if not stamped:
        return None
    texts = pd.Series(list(map(" ".join, zip(*map(table.cells, stamped), strict=True))))
    middle = texts[len(texts) // 2]
    forms: list[dict[str, Any]] = [{"dayfirst": False}, {"dayfirst": True}]
    if middle.isdecimal():
        forms = [{"format": _PACKED[len(middle)]}] if len(middle) in _PACKED else []
    elif re.match(r"\d{4}-\d", middle):
        forms = [{"format": "ISO8601"}]
    with warnings.catch_warnings(action="ignore"):
        # Of day first and month first, the right one reads every row and leaves the shorter span.
        times = [_seconds(pd.to_datetime(texts, errors="coerce", utc=True, **form)) for form in forms]
    best = min(times, key=lambda one: (np.isnan(one).sum(), np.nansum(np.abs(np.diff(one)))), default=None)
    if best is not None and (hour := titled(table, _PARTS[3])) is not None and not np.nansum(best % DAY):
        best = best + 3600 * np.clip(table.numbers_or_gaps(hour), 0, 24)
    return best if best is not None and np.isnan(best).mean() < 0.1 else None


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
