"""Signs that a time series needs cleaning, which wfopt leaves to its owner."""

import re

import numpy as np

from wfopt.errors import quoted, warn
from wfopt.formats.text.choices import NONE, choices_for
from wfopt.formats.text.columns import Column, column_option
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import Quantity, words_of
from wfopt.formats.wind.kinds import FLAG
from wfopt.formats.wind.times import DAY
from wfopt.support.arrays import FloatArray

_STUCK_ROWS = 144  # A day of ten-minute rows.
_STUCK_SHARE = 0.02  # Enough such days to change the energy.
_SPIKE_ROWS = 3
_SPIKE_RATIO = 1.25  # Of the next highest speed.
_FEWEST_VALUES = 30  # Fewer different speeds are classes, or made up.


def check_flags(table: Table) -> None:
    """Warn if a column of quality flags tells some rows from the others."""
    flags = [
        index
        for index, title in enumerate(table.header[:200])
        if any(re.fullmatch(FLAG.names, word) for word in words_of(title))
    ]
    for index in flags:
        table.use_column(index)
    marking = [index for index in flags if len(set(table.cells(index))) > 1]
    if marking and not is_denied(table, FLAG):
        warn(
            f"{table.path}: {quoted(table.header[marking[0]])} marks some rows, but is not read; "
            f"delete the rows that it rejects, or give {column_option(table, FLAG, NONE)}"
        )


def is_denied(table: Table, quantity: Quantity) -> bool:
    """Whether `--column` says that the table does not have the quantity."""
    choices = choices_for(table.path, quantity.option_key)
    for choice in choices:
        choice.is_used = True
    return any(choice.answer.lower() == NONE for choice in choices)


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


def check_spike(column: Column, speeds: FloatArray) -> None:
    """Warn if one exact value recurs far above the other `speeds` [t], which are in m/s with NaN for gaps."""
    table = column.table
    values, counts = np.unique(speeds[np.isfinite(speeds)], return_counts=True)
    if len(values) >= _FEWEST_VALUES and counts[-1] >= _SPIKE_ROWS and values[-1] > _SPIKE_RATIO * values[-2]:
        first = int(np.argmax(speeds == values[-1]))
        code = table.cells(column.number)[first]
        warn(
            f"{table.place(first)}: {column.title} is exactly {values[-1]:g} m/s in {counts[-1]:,} rows, "
            f"and else at most {values[-2]:g}; "
            f'if that is a code for a gap, add the remark "# {table.title(column.number)}: missing = {code}"'
        )


def check_times(table: Table, seconds: FloatArray) -> None:
    """Warn of times [t] that repeat, or that are too far apart."""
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
