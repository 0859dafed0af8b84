"""A table of text, whichever kind of file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import InputError, quoted, require
from wfopt.formats.text.numbers import parse_number
from wfopt.support import limits
from wfopt.support.arrays import Array, FloatArray

APART = "\x1f"  # Between the cells of a record. One string to a row keeps ten years of data small.


@dataclass
class Table:
    """`records` are the rows of data, on `lines` of the file. `below` are the rows under the `header`."""

    path: Path
    header: list[str]
    records: list[str]
    lines: Sequence[int]
    decimal: str = "."
    below: list[list[str]] = field(default_factory=list)
    preamble: list[str] = field(default_factory=list)
    usual_decimal: str | None = None  # That of files with this separator.

    @property
    def width(self) -> int:
        return len(self.header) or self.records[0].count(APART) + 1

    def title(self, column: int) -> str:
        return self.header[column] if self.header else f"column {column + 1}"

    def cells(self, column: int) -> list[str]:
        rows = (record.split(APART, column + 1) for record in self.records)
        return [row[column].strip().strip("'") if column < len(row) else "" for row in rows]

    def numbers_or_gaps(self, column: int) -> FloatArray:
        """A column, with NaN wherever it holds no number."""
        cells = self.cells(column)
        values = {cell: parse_number(cell, self.decimal) for cell in set(cells)}
        return np.array([values[cell] for cell in cells], dtype=float)

    def numbers(self, column: int, what: str) -> FloatArray:
        values = self.numbers_or_gaps(column)
        self.check(~np.isnan(values), column, what, "a finite number")
        return values

    def check(self, fine: Sequence[bool] | Array, column: int, what: str, rule: str) -> None:
        """Refuse the first row that is not `fine`."""
        if not np.all(fine):
            wrong = int(np.argmin(fine))
            shown = quoted(cell) if (cell := self.cells(column)[wrong]) else "missing"
            raise InputError(f"{self.path}, line {self.lines[wrong]}: {what} is {shown}; it must be {rule}")

    def keep(self, wanted: Sequence[bool] | Array) -> None:
        rows = np.flatnonzero(wanted).tolist()
        self.records = [self.records[k] for k in rows]
        self.lines = [self.lines[k] for k in rows]


def table_of(frame: Any, name: str) -> Table:
    """From a DataFrame or a dict of columns. Its "lines" are its rows, counted from 1."""
    require(hasattr(frame, "items"), f"{name} must be a DataFrame, or a dict of columns")
    if getattr(getattr(frame, "index", None), "inferred_type", "") == "datetime64":
        frame = {"time": frame.index.astype(str), **dict(frame.items())}
    try:
        columns = np.broadcast_arrays(*(np.atleast_1d(values) for _, values in frame.items()))
    except ValueError:
        raise InputError(f"{name}: the columns differ in length") from None
    require(columns and columns[0].ndim == 1 and columns[0].size, f"{name}: give columns of numbers")
    require(len(columns[0]) <= limits.ROWS, f"{name}: the limit is {limits.ROWS:,} rows")
    records = list(map(APART.join, zip(*(column.astype(str).tolist() for column in columns), strict=True)))
    return Table(Path(name), [str(title) for title, _ in frame.items()], records, range(1, len(records) + 1))
