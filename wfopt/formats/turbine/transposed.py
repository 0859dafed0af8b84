"""Tables whose speeds run along a row: one turbine's curves, or a library with a turbine to each row."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wfopt.errors import InputError, quoted, require
from wfopt.formats.hints import Hints
from wfopt.formats.text import titles
from wfopt.formats.text.files import read_bytes, split_part
from wfopt.formats.text.heading import read_table
from wfopt.formats.text.numbers import decimal_mark, looks_numeric, parse_number
from wfopt.formats.text.sheets import COMMENT, Sheet, is_workbook, read_sheet
from wfopt.formats.text.table import APART, GAPS, Table

# A speed may have words around it, as in "3.5 m/s" or "kW at 3.5".
_SPEED_CELL = re.compile(r"(?P<before>[^\d]*?)(?P<number>\d+(?:[.,]\d+)?)(?P<after>[^\d]*)")
_FEWEST_SPEEDS = 4
_LEAST_TOP_SPEED = 8  # A row of rising numbers that ends lower is one of air densities, or of noise modes.
_HEAD = 100  # Rows in which the speeds must come.


class _Row(NamedTuple):
    """A row of a sheet, on a `line` of its file: the cells before the first speed, and one for each speed."""

    line: int
    labels: list[str]
    values: list[str]

    @property
    def title(self) -> str:
        return " ".join(filter(None, self.labels))


def read_curves(path: Path, hints: Hints) -> tuple[Table, str]:
    """A turbine's table with one speed to a row, however it lies in the file, and its name in a library.

    Args:
        path: FILE or WORKBOOK:SHEET. Of a library, `:NAME` then picks a turbine.
        hints: They are told what was understood.
    """
    sheet_path, wanted = _split_off_name(path)
    sheet = read_sheet(sheet_path)
    cells = [[cell.strip() for cell in record.split(APART)] for record in sheet.records]
    found = _find_speeds(cells)
    if found is None:
        require(not wanted, f"{sheet_path}: is no library, so it has no turbine {quoted(wanted)}")
        return read_table(sheet_path), ""
    top, columns = found
    speeds, *rows = (
        _Row(sheet.lines[k], cells[k][: columns.start], (cells[k] + [""] * columns.stop)[columns])
        for k in range(top, len(cells))
        if k == top or not COMMENT.match(sheet.records[k])
    )
    require(rows, f"{path}, line {speeds.line}: no row of powers follows the speeds")
    preamble = [" ".join(filter(None, row)) for row in cells[:top]]

    if not wanted and any(_names(row.title, titles.POWER) for row in rows):
        hints.note("Power table", "its speeds run along a row")
        preamble += [" ".join(filter(None, row.labels + row.values)) for row in rows if not _is_curve(row)]
        curves = {row.title: row for row in rows if _is_curve(row)}
        require(len(curves) == sum(map(_is_curve, rows)), f"{path}: two rows have one title; keep one")
        return _turned(path, speeds, curves, preamble, sheet), ""
    row = _picked(rows, wanted, sheet_path)
    hints.note("Power table", f"that of {quoted(_name_of(row))}, on line {row.line} of a library")
    facts = zip(speeds.labels, row.labels, strict=False)
    preamble += [f"{title}: {cell}" for title, cell in facts if looks_numeric(cell)]
    unit = _unit_among([*speeds.labels, *row.labels, _words_around(speeds)], titles.POWER)
    curves = {f"power ({unit})" if unit else "power": row}
    return _turned(path, speeds, curves, preamble, sheet), _name_of(row)


def without_slashes(path: Path) -> Path:
    """FILE:NAME as one part of a path, also where the name has a slash, as "E-126/4200" does."""
    for parent in path.parents:
        file, part = split_part(parent)
        if part and file.is_file():
            return parent.with_name("-".join([parent.name, *path.relative_to(parent).parts]))
    return path


def _split_off_name(path: Path) -> tuple[Path, str]:
    """The file or its sheet, and the name of a turbine in it."""
    file, part = split_part(path)
    if not part or not is_workbook(read_bytes(file)):
        return file, part or ""
    sheet, _, name = part.partition(":")
    return (file.with_name(f"{file.name}:{sheet}") if sheet else file), name


def _find_speeds(cells: list[list[str]]) -> tuple[int, slice] | None:
    """The row in which rising speeds follow a label, and their columns. None in an ordinary table."""
    for index, row in enumerate(cells[:_HEAD]):
        numbers = [_speed_in(cell) for cell in row]
        is_speed = [number is not None for number in numbers]
        start = is_speed.index(True) if any(is_speed) else 0
        stop = [*is_speed, False].index(False, start)
        speeds = np.array(numbers[start:stop], dtype=float)
        is_rising = len(speeds) >= _FEWEST_SPEEDS and bool((np.diff(speeds) > 0).all())
        if start and is_rising and speeds[0] < speeds[-1] / 2 and speeds[-1] >= _LEAST_TOP_SPEED:
            has_one_form = len({re.sub(r"[\d.,]", "", cell) for cell in row[start:stop]}) == 1
            if has_one_form:
                return index, slice(start, stop)
        if titles.telling_titles(row) >= 2 or sum(map(looks_numeric, row)) >= _FEWEST_SPEEDS:
            return None
    return None


def _speed_in(cell: str) -> float | None:
    found = _SPEED_CELL.fullmatch(cell[:40])
    return parse_number(found["number"].replace(",", ".")) if found else None


def _words_around(speeds: _Row) -> str:
    return re.sub(r"[\d.,]+", " ", speeds.values[0])


def _names(title: str, quantity: titles.Quantity) -> bool:
    says = titles.meaning(title, (), quantity)
    return bool(says and says.is_named)


def _is_curve(row: _Row) -> bool:
    """Other rows state one fact, such as the hub height."""
    return sum(map(looks_numeric, row.values)) > 1


def _unit_among(texts: list[str], quantity: titles.Quantity) -> str:
    """A unit of the quantity in texts that hold no figure, such as a model's name, and name no rating."""
    plain = (text for text in texts if not re.search(r"\d|rated|nominal|capacity|cut", text.lower()))
    words = (word for text in plain for word in titles.words_of(text))
    return next((word for word in words if word in quantity.units and word != "-"), "")


def _name_of(row: _Row) -> str:
    return " ".join(cell for cell in row.labels if cell and not looks_numeric(cell)) or row.title


def _picked(rows: list[_Row], wanted: str, path: Path) -> _Row:
    """The row of a library that has the `wanted` name, whatever its case and punctuation."""
    rows = [row for row in rows if _is_curve(row)]
    require(rows, f"{path}: no row of powers follows the speeds")
    key = titles.simplified(wanted)
    fitting = [row for row in rows if key in map(titles.simplified, [_name_of(row), *row.labels])]
    if not wanted:
        fitting = rows
    if len(fitting) == 1:
        return fitting[0]
    names = [_name_of(row) for row in fitting or rows]
    listed = ", ".join(map(quoted, names[:8])) + (", …" if len(names) > 8 else "")
    cause = f"is a library of {len(rows)} turbines"
    if wanted:
        cause = f"the library has {len(fitting) or 'no'} turbines named {quoted(wanted)}"
    form = f"{path}::NAME" if is_workbook(read_bytes(split_part(path)[0])) and ":" not in path.name else ""
    raise InputError(f"{path}: {cause}; write {form or f'{path}:NAME'}, with one of {listed}")


def _turned(path: Path, speeds: _Row, curves: dict[str, _Row], preamble: list[str], sheet: Sheet) -> Table:
    """The table with a column for each of the titled `curves`. Speeds at which all are blank are left out."""
    cells = [cell for row in (speeds, *curves.values()) for cell in row.values]
    decimal = decimal_mark(cells, sheet[2])
    if decimal is None:
        raise InputError(f"{path}: its commas may mark decimals or thousands; use a point")
    title = speeds.title
    if not _names(title, titles.SPEED) or titles.telling_titles([title]) == 0:
        unit = _unit_among(speeds.labels, titles.SPEED)
        title = f"speed ({unit})" if unit else "speed"
    if unit := _unit_among([_words_around(speeds)], titles.SPEED):
        title = f"speed ({unit})"
    records = []
    for index, cell in enumerate(speeds.values):
        values = [row.values[index] for row in curves.values()]
        if any(value.lower() not in ("", "-", *GAPS) for value in values):
            speed = repr(_speed_in(cell)).replace(".", decimal)
            records.append(APART.join([speed, *values]))
    first_line = next(iter(curves.values())).line
    return Table(
        path,
        [title, *curves],
        records,
        [first_line] * len(records),
        decimal,
        preamble=preamble,
        column_name="row",
    )
