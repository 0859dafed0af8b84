"""A table of text, whichever kind of file it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import InputError, quoted, require
from wfopt.formats.text.numbers import parse_number
from wfopt.formats.text.units import Units
from wfopt.support import limits
from wfopt.support.arrays import Array, FloatArray

APART = "\x1f"  # Between the cells of a record. One string to a row keeps ten years of data small.
GAPS = ("nan", "inf", "-inf", "na", "n/a", "null")


@dataclass
class Table:
    """Rows of cells, and a record of what a reader has made of them.

    Attributes:
        path: The file, or a name for a table in memory.
        header: The titles. There may be none.
        records: The rows of data.
        lines: Where each of them is in the file.
        decimal: The decimal mark.
        below: Rows under the titles, such as one of units.
        preamble: The remarks: lines above the titles, and comments anywhere.
        usual_decimal: The mark that files with this separator usually have.
        row_name: What messages call a row.
        column_name: What messages call a column. It is "row" if the file has the table on its side.
        cell_units: By column, the unit that was taken out of its cells.
        missing_codes: By column, the numbers that the file declares to stand for a gap.
        used_columns: The columns that were read.
        used_remarks: The remarks that were heeded.
        units_read: The units of each quantity that was read, and the factor that its column was given.
    """

    path: Path
    header: list[str]
    records: list[str]
    lines: Sequence[int]
    decimal: str = "."
    below: list[list[str]] = field(default_factory=list)
    preamble: list[str] = field(default_factory=list)
    usual_decimal: str | None = None
    row_name: str = "line"
    cell_units: dict[int, str] = field(default_factory=dict)
    missing_codes: dict[int, set[float]] = field(default_factory=dict)
    used_columns: set[int] = field(default_factory=set)
    used_remarks: set[str] = field(default_factory=set)
    units_read: list[tuple[Units, float]] = field(default_factory=list)
    column_name: str = "column"

    @property
    def width(self) -> int:
        return len(self.header) or self.records[0].count(APART) + 1

    def title(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else f"column {column + 1}"

    def place(self, row: int) -> str:
        """The file and the line of a row, to begin a message with."""
        return f"{self.path}, {self.row_name} {self.lines[row]}"

    def use_column(self, column: int) -> None:
        """Record that a column is accounted for."""
        self.used_columns.add(column)

    def use_remark(self, line: str) -> None:
        """Record that a remark is accounted for. `line` is its text, as `preamble` has it."""
        self.used_remarks.add(line)

    def cells_below(self, column: int) -> list[str]:
        """What the heading has under a column's title."""
        return [row[column] for row in self.below if column < len(row)]

    def cells(self, column: int) -> list[str]:
        """A column's text. A cell that holds a declared code for missing values is empty."""
        rows = (record.split(APART, column + 1) for record in self.records)
        cells = [row[column].strip().strip("'") if column < len(row) else "" for row in rows]
        if codes := self.missing_codes.get(column):
            coded = {cell for cell in set(cells) if parse_number(cell, self.decimal) in codes}
            return ["" if cell in coded else cell for cell in cells]
        return cells

    def numbers_or_gaps(self, column: int) -> FloatArray:
        """A column, with NaN wherever it holds no number."""
        cells = self.cells(column)
        values = {cell: parse_number(cell, self.decimal) for cell in set(cells)}
        return np.array([values[cell] for cell in cells], dtype=float)

    def numbers(self, column: int, what: str) -> FloatArray:
        """A column with a number in every row. It counts as used."""
        self.use_column(column)
        values = self.numbers_or_gaps(column)
        self.check(~np.isnan(values), column, what, "a finite number")
        return values

    def check(self, fine: Sequence[bool] | Array, column: int, what: str, rule: str) -> None:
        """Refuse the first row that is not `fine`."""
        if not np.all(fine):
            wrong = int(np.argmin(fine))
            shown = quoted(cell) if (cell := self.cells(column)[wrong]) else "missing"
            raise InputError(f"{self.place(wrong)}: {what} is {shown}; it must be {rule}")

    def keep(self, wanted: Sequence[bool] | Array) -> None:
        rows = np.flatnonzero(wanted).tolist()
        self.records = [self.records[k] for k in rows]
        self.lines = [self.lines[k] for k in rows]


def table_of_facts(facts: Sequence[Mapping[str, Any]], path: Path, row_name: str = "feature") -> Table:
    """From the attributes of a GIS file's features, or of XML elements. Each mapping is a row."""
    header = list(dict.fromkeys(key for row in facts for key in row))[:2000]
    records = [APART.join(_cell_of(row.get(key)) for key in header) for row in facts]
    return Table(path, list(map(str, header)), records, range(1, len(facts) + 1), row_name=row_name)


def _cell_of(value: object) -> str:
    text = "" if value is None else str(value).replace(APART, " ")
    return "" if text == "nan" else text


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
