"""Finding a table within its preamble, its rows of units and its comments."""

import re
from itertools import islice, pairwise
from pathlib import Path

from wfopt.errors import InputError, quoted, require
from wfopt.formats.text.cells import note_missing_codes, settle_units, take_units_out
from wfopt.formats.text.money import mixed_currencies
from wfopt.formats.text.numbers import COMPASS, decimal_mark, looks_numeric, parse_angle
from wfopt.formats.text.sheets import COMMENT, read_sheet
from wfopt.formats.text.table import APART, Table
from wfopt.formats.text.table import GAPS as GAPS
from wfopt.formats.text.titles import DIRECTION, SECTOR, SPEED, is_unit, meaning, simplified, telling_titles
from wfopt.support import limits

TIME_STAMP = re.compile(r"\d+([-/.])\w+\1\d+|\d:\d\d|\w \d\d?,? \d{4}|\d [A-Za-z]+ \d{4}")
_BIN = re.compile(r"[(\[]-?[\d.]+[,;] ?([\d.]+|inf)[)\]]")  # As in "(0, 2]".
_HEAD = 1000  # Rows in which the data must begin.
_MOST_FACTS = 2  # Rows of numbers in a preamble, such as the place of a mast.
_MOST_COMMENTS = 100  # Of those within and after the data, that are kept as remarks.


def read_table(path: Path, limit: int = limits.FILE_BYTES) -> Table:
    """The table in a text file or a workbook of at most `limit` bytes."""
    records, lines, usual_decimal = read_sheet(path, limit)
    cell_units = take_units_out(records, lines)
    is_comment = [bool(COMMENT.match(record)) for record in records[:_HEAD]]
    head = [_cells(COMMENT.sub("", record, count=1)) for record in records[:_HEAD]]
    start = _first_data(head, is_comment, path)
    top, start = _heading(head, is_comment, start)
    header = head[top] if top < start else []
    below = [head[k] for k in range(top + 1, start) if is_comment[k] == is_comment[top]]
    if _is_srw(header, below, path):
        below = [*below, [f"{height} m" for height in head[start]]]
        start = start + 1
    repeated = set(records[top:start])
    rows = [
        k for k in range(start, len(records)) if records[k] not in repeated and not COMMENT.match(records[k])
    ]
    require(rows, f"{path}: found no rows of numbers")
    footer: list[list[str]] = []
    while len(rows) > 1 and _is_prose(_cells(records[rows[-1]]), _cells(records[rows[0]])):
        footer.insert(0, _cells(records[rows.pop()]))
    passed_over = [head[k] for k in range(top + 1, start) if is_comment[k] != is_comment[top]]
    comments = islice(filter(COMMENT.match, records[start:]), _MOST_COMMENTS)
    later = [_cells(COMMENT.sub("", record, count=1)) for record in comments if record not in repeated]
    preamble = [_remark(cells) for cells in (*head[:top], *passed_over, *later, *footer)]
    table = Table(path, header, [records[k] for k in rows], [lines[k] for k in rows], ".", below, preamble)
    _check_rows(table)
    table.decimal = decimal_mark_of(table, usual_decimal)
    table.usual_decimal = usual_decimal
    for by_line in cell_units.values():
        if mixture := mixed_currencies(by_line.values()):
            raise InputError(f"{path}: {mixture}")
    settle_units(table, cell_units)
    note_missing_codes(table)
    return table


def _is_prose(cells: list[str], first_row: list[str]) -> bool:
    """Whether a line under a table is a sentence, and not a row whose numbers are missing."""
    if any(map(looks_numeric, cells)) or TIME_STAMP.match(cells[0]):
        return False
    has_words = len(re.findall(r"[^\W\d]{2,}", cells[0][:500])) >= 2
    return has_words and (looks_numeric(first_row[0]) or (len(cells) == 1 and len(cells[0].split()) > 3))


def _remark(cells: list[str]) -> str:
    # Cells of several words were parted by a mark, and not by spaces.
    return (", " if " " in "".join(cells) else " ").join(filter(None, cells))


def _cells(record: str) -> list[str]:
    return [cell.strip().strip("'") for cell in record.strip(" ").split(APART)]


def _is_data(cells: list[str]) -> bool:
    numeric = sum(looks_numeric(cell.removesuffix("%")) or parse_angle(cell) is not None for cell in cells)
    numeric += numeric and any(
        cell.upper() in COMPASS or TIME_STAMP.fullmatch(cell[:10]) or _BIN.fullmatch(cell)
        for cell in cells[:20]
    )
    return numeric >= 2 and (3 * numeric >= len([cell for cell in cells if cell]) or numeric > 2)


def _heads_a_matrix(cells: list[str], following: list[list[str]]) -> bool:
    """Whether the numbers of a row are the speeds or directions of a rose's columns."""
    if len(cells) < 4 or looks_numeric(cells[0]) or not following:
        return False
    readings = (meaning(re.split(r"[/\\]", cells[0])[0], (), one) for one in (DIRECTION, SECTOR, SPEED))
    return any(one and one.is_named for one in readings) or not (cells[0] or not following[0][0])


def _first_data(head: list[list[str]], is_comment: list[bool], path: Path) -> int:
    data = (k for k, cells in enumerate(head) if not is_comment[k] and _is_data(cells))
    first = list(islice(data, _MOST_FACTS + 1))
    require(first, f"{path}: found no row with two or more numbers")
    start = first[0]
    for before, after in pairwise(first):
        titled = any(
            telling_titles(head[k]) >= 2 and head[k] not in head[:before] for k in range(before + 1, after)
        )
        start = after if titled or _heads_a_matrix(head[before], head[after:]) else start
    return start


def _heading(head: list[list[str]], is_comment: list[bool], start: int) -> tuple[int, int]:
    """The row of titles and the first row of data. They are the same where there are no titles."""
    first = head[start]
    width = len(head[start])

    def is_damaged_data(cells: list[str]) -> bool:
        if any(all(map(TIME_STAMP.search, pair)) for pair in zip(cells, first, strict=False)):
            return True
        is_prose = len(cells) < width and not any(map(looks_numeric, cells[:1]))
        if is_prose or _heads_a_matrix(cells, [first]):
            return False
        numeric = any(looks_numeric(cell) or cell.lower() in GAPS for cell in cells)
        return numeric and (
            len(cells) == width or not any(c.isalpha() for c in cells if c.lower() not in GAPS)
        )

    def is_cut_short(rows: list[int]) -> bool:
        """Whether the last of these rows is data that lacks its last cells, right under the titles."""
        if len(rows) < 2:
            return False
        titles = head[rows[-2]]
        numeric = [looks_numeric(cell) for cell in head[rows[-1]]]
        is_alike = any(numeric) and numeric == [looks_numeric(cell) for cell in first[: len(numeric)]]
        return is_alike and len(titles) == width and not any(map(looks_numeric, titles))

    plain = [k for k in range(start) if not is_comment[k]]
    while plain and (is_damaged_data(head[plain[-1]]) or is_cut_short(plain)):
        start = plain.pop()
    for above in (plain, [k for k in range(start) if is_comment[k]]):
        while len(above) > 1 and _qualifies(head[above[-1]], head[above[-2]]):
            above = above[:-1]
        if above and len(cells := head[above[-1]]) >= 2:
            if is_comment[above[-1]]:
                head[above[-1]] = cells = cells[not cells[0] :]
            is_text = not any(map(looks_numeric, cells)) or _heads_a_matrix(cells, [first])
            if is_text and (len(cells) == width or not is_comment[above[-1]] or telling_titles(cells) >= 2):
                return above[-1], start
    return start, start


def _qualifies(cells: list[str], above: list[str]) -> bool:
    """Whether a row holds units, or the like, of the titles above it."""
    filled = [cell for cell in cells if cell]
    if len(above) < len(cells) or any(map(looks_numeric, above)) or telling_titles(cells) >= 2:
        return False
    return 2 * sum(map(is_unit, filled)) >= len(filled) or (len(cells) > 1 and telling_titles(above) >= 2)


def _is_srw(header: list[str], below: list[list[str]], path: Path) -> bool:
    """SAM's files put each column's height under its unit, where it looks like data."""
    fields = {simplified(title) for title in header}
    is_alike = (
        {"speed", "direction", "pressure"} <= fields <= {"speed", "direction", "pressure", "temperature"}
    )
    return len(below) == 1 and (is_alike or ".srw" in path.name.lower())


def _check_rows(table: Table) -> None:
    width = len(table.header)
    path = table.path
    for line, record in zip(table.lines, table.records, strict=True) if width else ():
        if record.count(APART) >= width and any(map(looks_numeric, (cells := _cells(record))[width:])):
            raise InputError(
                f"{path}, line {line}: {len(cells)} values under {width} column titles; "
                "with decimal commas, separate the columns by semicolons"
            )
    wordy = (k for k, record in enumerate(table.records[:-1]) if record[-1:] > "9" or record.endswith(")"))
    for k in islice(wordy, _HEAD):
        cells = _cells(table.records[k])
        if not any(map(looks_numeric, cells)) and _is_data(_cells(table.records[k + 1])):
            require(
                telling_titles(cells) < 2, f"{path}, line {table.lines[k]}: a second table begins; keep one"
            )


def decimal_mark_of(table: Table, usual: str | None) -> str:
    """The mark that the table's numbers have. `usual` is that of most files with its separator."""
    marked = list(
        islice((k for k, record in enumerate(table.records) if "," in record or "." in record), 20_000)
    )
    cells = ((k, cell.removesuffix("%")) for k in marked for cell in _cells(table.records[k]))
    if mark := decimal_mark((cell for _, cell in cells), usual):
        return mark
    line, cell = next(
        (table.lines[k], cell)
        for k in marked
        for cell in _cells(table.records[k])
        if "," in cell and looks_numeric(cell.removesuffix("%"))
    )
    raise InputError(
        f"{table.path}, line {line}: the comma in {quoted(cell)} may mark decimals or thousands; "
        f"write {cell.replace(',', '')} if it groups thousands, or else {cell.replace(',', '.')}"
    )
