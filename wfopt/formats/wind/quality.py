"""Signs that a time series needs cleaning, which wfopt leaves to its owner."""

import re

import numpy as np

from wfopt.errors import quoted, warn
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import words_of
from wfopt.formats.wind.times import DAY
from wfopt.support.arrays import FloatArray

_FLAG = re.compile("flags?|qc|qf|quality|status")
_STUCK_ROWS, _STUCK_SHARE = 144, 0.02  # A day of ten-minute rows, and enough such days to change the energy.


def check_flags(table: Table) -> None:
    for k, title in enumerate(table.header[:200]):
        if any(map(_FLAG.fullmatch, words_of(title))) and len(set(table.cells(k))) > 1:
            remedy = "delete the rows that it rejects, and the column"
            return warn(f"{table.path}: {quoted(title)} marks some rows, but is not read; {remedy}")


def check_moving(table: Table, values: FloatArray, what: str) -> None:
    """An iced or broken sensor repeats itself. `values` [t] have NaN for gaps."""
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    lengths = np.diff(starts, append=len(values))
    stuck = lengths >= _STUCK_ROWS
    # Where most of it is in long runs, the series is sorted or made up.
    if lengths[stuck].sum() / len(values) > _STUCK_SHARE and (~stuck).sum() > _STUCK_ROWS:
        first = starts[lengths.argmax()]
        warn(
            f"{table.path}, line {table.lines[first]}: the {what} stays the same for {lengths.max():,} rows; "
            "if the sensor was stuck, delete them"
        )


def check_times(table: Table, seconds: FloatArray) -> None:
    times = np.unique(seconds[np.isfinite(seconds)])
    if np.nansum(seconds % DAY) and len(times) < 0.7 * len(seconds):
        warn(
            f"{table.path}: times repeat, so the rows may be of several places or heights; keep those of one"
        )
    elif len(times) > max(0.7 * len(seconds), 10) and np.diff(times).min() >= DAY:
        warn(
            f"{table.path}: its rows are a day or more apart; means over so long hide the strong winds, "
            "so give hourly ones"
        )
