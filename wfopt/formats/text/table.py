"""Delimited text as people save it: any separator, with titles, comments, blank rows and extra columns."""

import csv
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wfopt.errors import InputError, quoted, require
from wfopt.formats.text.numbers import decimal_mark, looks_numeric, parse_number
from wfopt.support.arrays import FloatArray

# A spreadsheet's #DIV/0! or #N/A is a damaged value, and no comment.
_COMMENT = re.compile(r"""\s*["']?\s*(#(?![A-Z/0]+[!?]|N/[AV])|%|//|```)""")
_BRACKETS = re.compile(r"[(\[{][^)\]}]*[)\]}]")
_TIME_STAMP = re.compile(r"\d+[-/.]\w+[-/.]\d+|\d:\d\d|\w \d\d?,? \d{4}|\d [A-Za-z]+ \d{4}")
_LINES_SAMPLED = 200


class Row(NamedTuple):
    line: int
    cells: list[str]


def simplified(title: str) -> str:
    """A column title without case, punctuation or bracketed units: "Wind Speed [m/s]" is "windspeed"."""
    return re.sub(r"[\W_]", "", _BRACKETS.sub("", title).casefold())


@dataclass
class Table:
    path: Path
    header: list[str] | None
    units: list[str]
    rows: list[Row]
    decimal: str

    def find(self, spellings: Collection[str], what: str, hint: str = "keep one") -> int | None:
        """The one column whose simplified title is among `spellings`."""
        titles = self.header or []
        found = [index for index, title in enumerate(titles) if simplified(title) in spellings]
        rivals = " and ".join(quoted(titles[index]) for index in found[:4])
        require(len(found) <= 1, f"{self.path}: the columns {rivals} could each be the {what}; {hint}")
        return found[0] if found else None

    def unit(self, column: int) -> str:
        """The unit in a column's title, or in a row of units under it, as written."""
        title = self.header[column] if self.header else ""
        stated = _BRACKETS.findall(title) or self.units[column : column + 1] or re.split(r"[_\s]+", title)[1:]
        return str(stated[-1]).strip("()[]{} ") if stated else ""

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def numbers_or_gaps(self, column: int) -> FloatArray:
        """A column, with NaN wherever it holds no number."""
        return np.array([parse_number(cell, self.decimal) for cell in self.cells(column)], dtype=float)

    def numbers(self, column: int, what: str) -> FloatArray:
        values = self.numbers_or_gaps(column)
        self.check(~np.isnan(values), column, what, "a finite number")
        return values

    def check(
        self, fine: Sequence[bool] | FloatArray | np.ndarray, column: int, what: str, rule: str
    ) -> None:
        """Refuse the first row that is not `fine`."""
        if not np.all(fine):
            wrong = int(np.argmin(fine))
            cell = self.cells(column)[wrong]
            shown = quoted(cell) if cell else "missing"
            raise InputError(
                f"{self.path}, line {self.rows[wrong].line}: {what} is {shown}; it must be {rule}"
            )


def parse_table(text: str, path: Path) -> Table:
    lines = [
        (number, line) for number, line in enumerate(text.split("\n"), 1) if re.search(r"[^\s,;\"|]", line)
    ]
    require(lines, f"{path}: found no rows of numbers")
    stated = re.fullmatch(r'"?sep=(.)"?', lines[0][1].strip(" "), re.IGNORECASE)
    content = [(number, line) for number, line in lines[bool(stated) :] if not _COMMENT.match(line)]
    separator = stated[1] if stated else _separator([line for _, line in content[-_LINES_SAMPLED:]])
    rows = [Row(number, _split(line, separator, path, number)) for number, line in content]
    start = next((index for index, row in enumerate(rows) if _is_data(row.cells)), None)
    if start is None:
        raise InputError(f"{path}: found no row with two or more numbers")
    comments = [
        Row(number, _split(_COMMENT.sub("", line, count=1), separator, path, number))
        for number, line in lines[:_LINES_SAMPLED]
        if number < rows[start].line and _COMMENT.match(line)
    ]
    header, units, start = _heading(rows, start, comments)
    rows = [row for row in rows[start:] if row.cells != header]
    for row in rows if header else []:
        if len(row.cells) > len(header or []) and any(map(looks_numeric, row.cells[len(header or []) :])):
            raise InputError(
                f"{path}, line {row.line}: {len(row.cells)} values under {len(header or [])} column titles; "
                "with decimal commas, separate the columns by semicolons"
            )
    decimal = decimal_mark((cell for row in rows for cell in row.cells), "," if separator == ";" else None)
    if decimal is None:
        line, cell = next(
            (row.line, cell) for row in rows for cell in row.cells if "," in cell and looks_numeric(cell)
        )
        raise InputError(
            f"{path}, line {line}: the comma in {quoted(cell)} may mark decimals or thousands; use a point"
        )
    return Table(path, header, units, rows, decimal)


def _separator(lines: list[str]) -> str:
    """The separator of most lines that hold digits. A space stands for any run of white space."""
    bare = [re.sub(r'"[^"]*"', "0", line).strip() for line in lines if re.search(r"\d", line)]
    for separator in ";\t|,":
        if 2 * sum(separator in line for line in bare) > len(bare):
            # In "1,5 2,5" the commas are decimal marks, and in "1,\t2" the tab is padding.
            spaced = all(re.fullmatch(r"\S*[^,\s]( +[-+]?\d+(,\d+)?)+", line) for line in bare[-3:])
            if separator == "\t" and all(re.search(r",\s*\t|\t\s*,", line) for line in bare[-3:]):
                return ","
            return (
                " "
                if separator == "," and spaced and all(map(looks_numeric, bare[-1].split()[-2:]))
                else separator
            )
    return " "


def _split(line: str, separator: str, path: Path, number: int) -> list[str]:
    line = re.sub(r"\s+#\s.*", "", line) if "#" in line and '"' not in line else line
    if separator == " ":
        line = re.sub(r"\s+(?=[(\[])", "", line.strip()).replace("\t", " ")
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}, line {number}: {error}") from None
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str]) -> bool:
    numeric = sum(map(looks_numeric, cells))
    return numeric >= 2 and (3 * numeric >= len([cell for cell in cells if cell]) or numeric > 2)


def _heading(rows: list[Row], start: int, comments: list[Row]) -> tuple[list[str] | None, list[str], int]:
    """The column titles, the row of units under them, and the index of the first row of data."""
    width = len(rows[start].cells)

    def is_damaged_data(cells: list[str]) -> bool:
        if any(all(map(_TIME_STAMP.search, pair)) for pair in zip(cells, rows[start].cells, strict=False)):
            return True
        if _is_title(cells, width):
            return False
        gaps = ("nan", "inf", "-inf", "na", "n/a", "null")
        numeric = any(looks_numeric(cell) or cell.lower() in gaps for cell in cells)
        return numeric and (
            len(cells) == width or not any(cell.isalpha() for cell in cells if cell.lower() not in gaps)
        )

    while start > 0 and is_damaged_data(rows[start - 1].cells):
        start -= 1
    above = [row.cells for row in rows[max(start - 2, 0) : start]]
    if len(above) == 2 and len(above[0]) >= width and _are_units(above[1]):
        return above[0], above[1], start
    if above and len(above[-1]) >= 2 and sum(map(looks_numeric, above[-1])) == 0:
        return above[-1], [], start
    if comments and len(comments[-1].cells) == width:
        return comments[-1].cells, [], start
    return None, [], start


def _is_title(cells: list[str], width: int) -> bool:
    """Whether a short line such as "Report 2024-05" is prose."""
    return len(cells) < width and not any(map(looks_numeric, cells[:1]))


def _are_units(cells: list[str]) -> bool:
    units = r"[(\[]?(|-|%|m|km|ft|m/s|ms-1|deg|degrees?|°|[km]?w|kg/m3)[)\]]?"
    return all(re.fullmatch(units, cell, re.IGNORECASE) for cell in cells)
