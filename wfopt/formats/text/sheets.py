"""Rows of cells from delimited text or a workbook, as people save them."""

import csv
import re
from pathlib import Path
from typing import Any, NamedTuple

from wfopt.errors import InputError, import_extra, one_line, quoted, require
from wfopt.formats.text.accounting import warn_of_unused
from wfopt.formats.text.archives import ZIP, member_names, members
from wfopt.formats.text.files import decoded, read_bytes, split_part
from wfopt.formats.text.numbers import looks_numeric
from wfopt.formats.text.signatures import refuse_known_format
from wfopt.formats.text.table import APART
from wfopt.formats.text.units import KNOWN
from wfopt.support import limits

# A spreadsheet's #DIV/0! or #N/A is a damaged value, and no comment.
COMMENT = re.compile(r"""^[ \t]*["']?[ \t]*(#(?![A-Z/0]+[!?]|N/[AV])|%|//|```)""")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_LINES_SAMPLED = 200


class Sheet(NamedTuple):
    """The rows that are not blank, each with its line's number. Comments keep their mark."""

    records: list[str]
    lines: list[int]
    usual_decimal: str | None = None


def is_workbook(data: bytes) -> bool:
    """Whether a file's content is that of a workbook, and not of an archive that only holds one."""
    if not data.startswith(ZIP):
        return data.startswith(_OLD_EXCEL)
    return any(name.startswith(("xl/workbook", "content.xml")) for name in member_names(data) or ())


def read_sheet(path: Path, limit: int = limits.FILE_BYTES) -> Sheet:
    file, part = split_part(path)
    data = read_bytes(file, limit)
    if is_workbook(data):
        refuse_known_format(data, file)  # Other Office files start as old workbooks do.
        return _workbook_sheet(file, data, part)
    require(part is None, f"{file}: is no workbook, so it has no sheet {quoted(part)}")
    text = decoded(data, path)
    del data
    require(text.count("\n") <= limits.ROWS, f"{path}: the limit is {limits.ROWS:,} rows")
    return _delimited(text.split("\n"), path)


def _delimited(texts: list[str], path: Path) -> Sheet:
    has_content = re.compile(r"[^\s,;\"|]").search
    lines = [number for number, line in enumerate(texts, 1) if has_content(line)]
    require(lines, f"{path}: found no rows of numbers")
    stated = re.fullmatch(r'"?sep=(.)"?', texts[lines[0] - 1].strip(" "), re.IGNORECASE)
    lines = lines[bool(stated) :]
    sample = [texts[number - 1] for number in lines[-_LINES_SAMPLED:]]
    separator = stated[1] if stated else _separator([line for line in sample if not COMMENT.match(line)])
    for number in lines:
        texts[number - 1] = _record(texts[number - 1], separator, path, number)
    return Sheet([texts[number - 1] for number in lines], lines, "," if separator == ";" else None)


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


def _record(line: str, separator: str, path: Path, number: int) -> str:
    if "#" in line and '"' not in line:
        line = re.sub(r"(?<=\S)\s+#\s.*", "", line)
    if separator == " ":
        line = " ".join((re.sub(r"\s+(?=[(\[])", "", line) if "(" in line or "[" in line else line).split())
    if '"' not in line:
        return line.replace(separator, APART).rstrip(APART + " \t")
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}, line {number}: {error}") from None
    return APART.join(cells).rstrip(APART + " \t")


def _workbook_sheet(path: Path, data: bytes, name: str | None) -> Sheet:
    import io

    calamine = import_extra("python_calamine", "sheets")
    for _, content in members(data, path) if data.startswith(ZIP) else ():
        _check_extent(content, path)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [one.name for one in book.sheets_metadata if one.visible == calamine.SheetVisibleEnum.Visible]
        grids = {
            one: book.get_sheet_by_name(one).to_python(skip_empty_area=False)
            for one in book.sheet_names
            if one == name or (name is None and one in names)
        }
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # A panic of its Rust core is no Exception.
        raise InputError(f"{path}: the workbook is damaged or locked: {one_line(error)}") from None
    tables = [
        one for one, rows in grids.items() if one == name or sum(map(_holds_numbers, rows[:500])) > 1
    ] or list(grids)
    require(
        len(tables) == 1, f"{path}: has the sheets {', '.join(map(quoted, names))}; choose as in {path}:SHEET"
    )
    if name is None:
        others = [one for one in grids if one != tables[0] and any(map(_may_matter, grids[one][:500]))]
        warn_of_unused(path, "sheet", others, f"to use one, give {path}:SHEET")
    rows = [APART.join(map(_text, row)).rstrip(APART + " ") for row in grids[tables[0]]]
    return Sheet([row for row in rows if row], [number for number, row in enumerate(rows, 1) if row], ".")


def _check_extent(xml: bytes, path: Path) -> None:
    """A sheet is read as a full rectangle, however few of its cells are filled."""
    # A cell that only has a style closes its own tag, and does not widen the sheet.
    letters = set(re.findall(rb'<c r="([A-Z]{1,3})[^>]*(?<!/)>(?!</c>)', xml))
    columns = max(
        (sum((code - 64) * 26**k for k, code in enumerate(one[::-1])) for one in letters), default=0
    )
    rows = max(map(int, re.findall(rb'<c r="[A-Z]{1,3}(\d{1,9})[^>]*(?<!/)>(?!</c>)', xml)), default=0)
    require(rows * columns <= limits.TABLE_CELLS, f"{path}: the limit is {limits.TABLE_CELLS:,} cells")


def _holds_numbers(row: list[Any]) -> bool:
    return any(looks_numeric(str(cell)) or "°" in str(cell) for cell in row)


def _may_matter(row: list[Any]) -> bool:
    """Whether a row of a sheet that is not read holds a number, or a note with a unit."""
    words = re.findall(r"[^\W\d_]{2,}(?:/\w+)?|\bm/s\b", " ".join(map(str, row)).lower())
    return _holds_numbers(row) or not KNOWN.isdisjoint(words)


def _text(cell: Any) -> str:
    return str(cell).removesuffix(".0") if isinstance(cell, float) else " ".join(str(cell).split())
