"""Cells that hold more than a number: one with its unit, or a code that stands for a missing value."""

import re
from collections.abc import Mapping

from wfopt.errors import InputError, quoted
from wfopt.formats.text import units
from wfopt.formats.text.money import price_factor, price_unit
from wfopt.formats.text.numbers import looks_numeric, parse_angle, parse_number
from wfopt.formats.text.table import APART, Table
from wfopt.formats.text.titles import words_of

CellUnits = dict[int, dict[int, str]]  # By column, and then by the line of the file.

_ROWS_SAMPLED = 30
_WITH_UNIT = re.compile(
    r"(?P<lead>[€£$¥]|[A-Z]{3} )? ?(?P<number>[-+−]?\d(?:[\d.,' \u00a0]{0,20}\d)?) ?"
    r"(?P<unit>(?:[^\W\d]|[€£$¥/]).{0,30})?"
)
_GAP = (
    r"(?:missing|no[ _-]?data|invalid|fill[ _]?value|null|not available|unknown|fehlwert|fehlkennung|gaps?"
    r"|(?:error|fault)[ _]?(?:code|value)|fehler(?:code|wert)|sentinel|dummy)"
)
_CODE = r"(?P<code>[-+−]?\d+(?:[.,]\d+)?)(?![\d:/-]|[.,]\d| ?%)"
_LINKS = r"values?|data|readings?|codes?|flag(?:ged)?|mark(?:ed|er)|coded|indicated|denoted|shown|given|set"
_MEANS = "[=:]|means|marks|indicates|denotes|is|for|stands for"
_CALLED_A_CODE = re.compile(
    r"=|\b(as|by|with|means|flag|marker|value|sentinel|dummy)\b|(code|wert|kennung)\b|fill|_value",
    re.IGNORECASE,
)
_DECLARATIONS = (
    re.compile(rf"{_GAP}(?:[\s_:=\"'(\[,]|{_LINKS}|is|are|as|by|with|to)*{_CODE}", re.IGNORECASE),
    re.compile(
        rf"(?<![\w.]){_CODE}[\"']? ?(?:{_MEANS}) ?(?:an? )?{_GAP}",
        re.IGNORECASE,
    ),
)


def _split(cell: str) -> tuple[str, str] | None:
    """The number and the unit of a cell such as "8.5 m/s" or "$120/ft"."""
    parts = _WITH_UNIT.fullmatch(cell.strip().strip("'"))
    if parts is None or not looks_numeric(parts["number"]):
        return None
    unit = (parts["lead"] or "") + (parts["unit"] or "")
    return (parts["number"], unit) if _size_of(unit) else None


def _size_of(unit: str) -> tuple[str, float] | None:
    """A unit's dimension and its factor. Degrees and shares are left to the readers of angles and roses."""
    spelled = units.spelled(unit.replace("²", "2"))
    for name, dimension in units.DIMENSIONS.items():
        if spelled in dimension and dimension is not units.SHARES:
            return name, dimension[spelled]
    price = price_unit(unit)
    if price.is_stated and not price.rest.strip():
        factor, _ = price_factor([price])
        return ("price", factor) if factor else ("money", min(price.multiples, default=1.0))
    return None


def take_units_out(records: list[str], lines: list[int]) -> CellUnits:
    """Leave the bare numbers in those columns of `records` that have units in their cells.

    The last rows tell which columns these are, since a heading may hold heights such as "80 m".
    """
    last = [record.split(APART, 200)[:200] for record in records[1:][-_ROWS_SAMPLED:] or records]
    found: CellUnits = {}
    for column in range(max(map(len, last), default=0)):
        cells = [row[column] for row in last if column < len(row) and len(row) > 1]
        # "9.02 W" is a longitude, and no power.
        measures = [parts for cell in cells if (parts := _split(cell)) and parse_angle(cell) is None]
        bare = sum(map(looks_numeric, cells))
        if len(measures) <= bare or not any(map(_split, cells[-2:])):
            continue
        found[column] = {}
        dimensions = {size[0] for _, unit in measures if (size := _size_of(unit))}
        for row, record in enumerate(records):
            cells = record.split(APART)
            parts = _split(cells[column]) if column < len(cells) else None
            if parts and (size := _size_of(parts[1])) and size[0] in dimensions:
                cells[column] = parts[0]
                found[column][lines[row]] = parts[1]
                records[row] = APART.join(cells)
    return found


def settle_units(table: Table, found: CellUnits) -> None:
    """Bring each column to the unit of its first cell, and note that in `table.cell_units`."""
    for column, by_line in found.items():
        stated = [by_line[line] for line in table.lines if line in by_line]
        if stated:
            table.cell_units[column] = stated[0]
        if len(set(stated)) > 1:
            _convert(table, column, by_line)


def _convert(table: Table, column: int, by_line: Mapping[int, str]) -> None:
    first = table.cell_units[column]
    wanted = _size_of(first)
    for row, line in enumerate(table.lines):
        cells = table.records[row].split(APART)
        number = parse_number(cells[column].strip(), table.decimal) if column < len(cells) else None
        if number is None:
            continue
        size = _size_of(by_line.get(line, ""))
        if not size or not wanted or size[0] != wanted[0]:
            shown = quoted(f"{cells[column]} {by_line.get(line, '')}".strip())
            raise InputError(
                f"{table.path}, line {line}: {shown} cannot be converted to {quoted(first)}, "
                "the unit of the cells above; give the column one unit"
            )
        cells[column] = f"{number * size[1] / wanted[1]:.12g}".replace(".", table.decimal)
        table.records[row] = APART.join(cells)


def note_missing_codes(table: Table) -> None:
    """Heed remarks such as "missing = 99". One that names columns holds for those alone."""
    for line in table.preamble:
        for clause in re.split(r";|(?<=\d), (?=[^\W\d]+ )", line[:500]):
            codes = _codes_in(clause)
            if not codes:
                continue
            table.use_remark(line)
            words = set(words_of(clause))
            named = [k for k, title in enumerate(table.header[:200]) if words & set(words_of(title)[:1])]
            for column in named or range(table.width):
                table.missing_codes.setdefault(column, set()).update(codes)


def _codes_in(clause: str) -> set[float]:
    codes = set()
    for found in (one for pattern in _DECLARATIONS for one in pattern.finditer(clause)):
        code = parse_number(found["code"].replace(",", "."))
        # "Missing values: 12" counts them.
        is_usual = re.fullmatch(r"[-−].*|\+?(99+|888+)([.,]\d+)?|32767|65535", found["code"])
        is_called_a_code = _CALLED_A_CODE.search(found[0])
        if code is not None and (is_usual or is_called_a_code):
            codes.add(code)
    return codes
