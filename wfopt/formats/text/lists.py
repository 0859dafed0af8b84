"""Tables whose rows are names with a single figure each. Too few numbers mark these, so titles must."""

import re
from pathlib import Path

from wfopt.errors import InputError, require
from wfopt.formats.text.heading import decimal_mark_of
from wfopt.formats.text.numbers import looks_numeric
from wfopt.formats.text.sheets import COMMENT, read_sheet
from wfopt.formats.text.table import APART, Table
from wfopt.formats.text.titles import is_unit, simplified
from wfopt.support import limits

_WORDS_OF_A_SENTENCE = 4


def read_list(path: Path, usual_titles: str) -> Table:
    """The table in a text file or a workbook. Its titles are the last row of words above its first figure.

    A column whose every cell ends with % loses the sign, and gets it as its unit. `usual_titles` is a pattern
    that tells the titles from a first row whose figure is missing or is no number.
    """
    records, lines, usual_decimal = read_sheet(path, limits.FILE_BYTES)
    rows = [[cell.strip() for cell in COMMENT.sub("", record, count=1).split(APART)] for record in records]
    is_comment = [bool(COMMENT.match(record)) for record in records]
    titles = _row_of_titles(rows, is_comment, usual_titles, path)
    header = rows[titles]

    data: list[int] = []
    below = []
    remarks = rows[:titles]
    for k in range(titles + 1, len(rows)):
        filled = list(filter(None, rows[k]))
        is_sentence = len(filled) == 1 and len(filled[0].split()) >= _WORDS_OF_A_SENTENCE
        if is_comment[k] or is_sentence:
            remarks.append(rows[k])
        elif not data and all(map(is_unit, filled)) and not _has_figure(filled):
            below.append(rows[k])
        elif rows[k] != header:
            data.append(k)
        if data[-1:] == [k] and _has_figure(rows[k][len(header) :]):
            raise InputError(
                f"{path}, line {lines[k]}: {len(rows[k])} values under {len(header)} column titles; "
                "with decimal commas, separate the columns by semicolons"
            )
    require(data, f"{path}: holds no rows under its titles")

    cell_units = _take_out_percent_signs([rows[k] for k in data], len(header))
    table = Table(
        path,
        header,
        records=[APART.join(rows[k]) for k in data],
        lines=[lines[k] for k in data],
        below=below,
        preamble=[" ".join(filter(None, cells)) for cells in remarks],
        usual_decimal=usual_decimal,
        cell_units=cell_units,
    )
    table.decimal = decimal_mark_of(table, usual_decimal)
    return table


def _has_figure(cells: list[str]) -> bool:
    return any(looks_numeric(cell.removesuffix("%").strip()) for cell in cells)


def _row_of_titles(rows: list[list[str]], is_comment: list[bool], usual_titles: str, path: Path) -> int:
    candidates: list[int] = []
    for k, cells in enumerate(rows):
        filled = list(filter(None, cells))
        if _has_figure(filled) and len(filled) > 1 and not is_comment[k] and candidates:
            break
        if len(filled) > 1 and not _has_figure(filled) and not all(map(is_unit, filled)):
            candidates.append(k)
    require(candidates, f"{path}: needs a row of titles above its figures")
    # Titles may stand in a comment, but only if there are no others.
    candidates = [k for k in candidates if not is_comment[k]] or candidates
    usual = [k for k in candidates if any(re.fullmatch(usual_titles, simplified(cell)) for cell in rows[k])]
    return (usual or candidates)[-1]


def _take_out_percent_signs(rows: list[list[str]], width: int) -> dict[int, str]:
    """Change the `rows` in place, and return the unit of each column that had the signs."""
    units = {}
    for column in range(width):
        filled = [cells for cells in rows if column < len(cells) and cells[column]]
        if filled and all(cells[column].endswith("%") for cells in filled):
            units[column] = "%"
            for cells in filled:
                cells[column] = cells[column].removesuffix("%").strip()
    return units
