"""Nothing is dropped in silence: one warning lists what a file holds and its reader did not use."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from wfopt.errors import InputError, quoted, unknown, warn
from wfopt.formats.text import units
from wfopt.formats.text.choices import IGNORE, choices_for, option_text, unused_choices
from wfopt.formats.text.money import price_unit
from wfopt.formats.text.numbers import looks_numeric
from wfopt.formats.text.remarks import has_figure, states_correction
from wfopt.formats.text.table import APART, Table
from wfopt.formats.text.titles import simplified, words_of

if TYPE_CHECKING:
    from wfopt.formats.text.kinds import TableKind

_MOST_LISTED = 8
_ROWS_SAMPLED = 200
# These are harmless in every kind of table: labels, running numbers and time stamps.
_LABELS = re.compile(
    r"(turbine|wtg?|wea|point|corner|vertex|case|object|feature|station|site|row|record|unnamed)?"
    r"(ids?|no|nr|num|number|index|names?|labels?|\d*)|[fogu]id|uuid|idx|i|code|title|description|notes?"
    r"|comments?|remarks?|(date|time|stamp|utc|local)+|epoch|years?|yr|yy(yy)?|months?|mo|days?|dy|doy"
    r"|hour|hr|minutes?|mn|seconds?|epsg|srid|crs|(utm)?zone"
)
_ID = re.compile(r".*([\W_](id|ID|Id|year)|[a-z](ID|Id))")
# These spell a unit, but far more often something else, unless a number or "in" stands before them.
_AMBIGUOUS = {"m", "w", "ms", "mi", "nm", "kn", "kt", "pu", "a", "gon", "rad", "tens", "foot", "fraction"}
_FIGURE = re.compile(r"\d ?([^\W\d_]+(?:/[^\W\d_]+)?\d?)")
_STATED = re.compile(r"(?:\bin |[(\[]|\bunits?\W+)([^\W\d_]+)\b")


@contextmanager
def accounted(table: Table, kind: "TableKind") -> Iterator[None]:
    """Read a table within this block. At its end, the user is warned of what was not used."""
    yield
    account_for(table, kind)


def account_for(table: Table, kind: "TableKind") -> None:
    """Warn of the columns of numbers, and the remarks that may matter, that were not used."""
    ignored = _ignored(table.path)
    keys = list(dict.fromkeys(quantity.option_key for quantity in kind.quantities))
    for choice in unused_choices(table.path):
        if choice.key not in keys:
            raise InputError(f"--column {quoted(choice.text)}: {unknown('quantity', choice.key, keys)}")
    if "all" in ignored:
        return
    columns = [
        column
        for column in _unused_columns(table, kind)
        if str(column + 1) not in ignored and table.title(column).casefold() not in ignored
    ]
    remarks = [] if "remarks" in ignored else _unused_remarks(table, kind)
    if not columns and not remarks:
        return
    parts = []
    if columns:
        names = [
            f"{k + 1} ({quoted(table.header[k])})" if k < len(table.header) else f"{k + 1}" for k in columns
        ]
        parts.append(_listed(table.column_name, names))
    if remarks:
        parts.append(_listed("remark", [quoted(remark) for remark in remarks]))
    answer = "all" if remarks or len(columns) > _MOST_LISTED else ",".join(str(k + 1) for k in columns)
    example = str(columns[0] + 1) if columns else ":UNIT"
    advice = f"{kind.advice}; " if kind.advice else ""
    warn(
        f"{table.path}: did not use {', nor '.join(parts)}; {advice}"
        f"to use one, give {option_text(table.path, 'QUANTITY', example)} with one of {', '.join(keys)}; "
        f"if nothing is amiss, give {option_text(table.path, IGNORE, answer)}"
    )


def warn_of_unused(path: Path, what: str, names: Iterable[object], advice: str = "") -> None:
    """The same warning for a file that is no table.

    Args:
        path: The file.
        what: What its parts are called, in the singular: "layer", "sheet", "variable" or "key".
        names: The parts that were not used. With none, there is no warning.
        advice: How to have one used, if there is a way.
    """
    ignored = _ignored(path)
    unused = [quoted(name) for name in dict.fromkeys(map(str, names)) if name.casefold() not in ignored]
    if unused and "all" not in ignored:
        remedy = f"if nothing is amiss, give {option_text(path, IGNORE, 'all')}"
        warn(f"{path}: did not use {_listed(what, unused)}; {advice + '; ' if advice else ''}{remedy}")


def drop_row_of_totals(table: Table) -> None:
    """Leave out a last row that a spreadsheet sums the others in, and say so."""
    label = table.records[-1].partition(APART)[0]
    if len(table.records) > 1 and re.fullmatch("(grand)?totals?|sum|summe|gesamt", simplified(label)):
        warn(f"{table.place(-1)}: the row {quoted(label)} is left out, as it sums the others")
        table.keep([True] * (len(table.records) - 1))


def _ignored(path: Path) -> set[str]:
    names = set()
    for choice in choices_for(path, IGNORE):
        choice.is_used = True
        names |= {name.strip().casefold() for name in (choice.answer, *choice.answer.split(","))}
    return names


def _listed(what: str, names: list[str]) -> str:
    plural = "s" if len(names) > 1 and not what.endswith("s") else ""
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return f"the {what}{plural} {', '.join(names[:_MOST_LISTED])}{more}"


def _unused_columns(table: Table, kind: "TableKind") -> list[int]:
    step = len(table.records) // _ROWS_SAMPLED + 1
    rows = [record.split(APART) for record in table.records[::step]]
    unused = []
    for column in range(max(map(len, rows), default=0)):
        title = table.header[column] if column < len(table.header) else ""
        if column in table.used_columns or (title and _is_harmless(title, kind)):
            continue
        cells = [cell for row in rows if column < len(row) and (cell := row[column].strip(" '%°"))]
        numbers = [cell for cell in cells if looks_numeric(cell)]
        is_row_number = not title and column == 0 and _counts_up(numbers, step)
        if numbers and 2 * len(numbers) >= len(cells) and not is_row_number:
            unused.append(column)
    return unused


def _is_harmless(title: str, kind: "TableKind") -> bool:
    simple = simplified(title)
    is_label = _LABELS.fullmatch(simple) and not simple.isdigit()
    return bool(is_label or _ID.fullmatch(title) or (kind.harmless and re.fullmatch(kind.harmless, simple)))


def _counts_up(cells: list[str], step: int) -> bool:
    if not cells or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    return all(int(cell) == int(cells[0]) + row * step for row, cell in enumerate(cells))


def _unused_remarks(table: Table, kind: "TableKind") -> list[str]:
    return [
        line
        for line in dict.fromkeys(table.preamble)
        if line not in table.used_remarks and _may_matter(line[:500], table, kind)
    ]


def _may_matter(remark: str, table: Table, kind: "TableKind") -> bool:
    if states_correction(remark) and not re.search(r"(utc|time)[\w ]*offset|capacity factor", remark.lower()):
        return True
    if kind.harmless_remarks and re.search(kind.harmless_remarks, remark, re.IGNORECASE):
        return False
    return _has_unheeded_unit(remark, table) or (kind.minds_figures and has_figure(remark))


def _has_unheeded_unit(remark: str, table: Table) -> bool:
    """Whether a remark has a figure with a unit, or names another unit than the columns were read in."""
    price = price_unit(remark)
    if price.metres or (price.multiples and (price.is_money or re.search(r"\bin\b", price.rest))):
        return True
    text = units.spelled(remark.replace("²", "2"))
    measurable = {unit for dimension in units.DIMENSIONS.values() for unit in dimension}
    measurable -= {*units.SHARES, *units.DEGREES, *units.TURBINES}
    # A number before "W" or "A" is more often a longitude or a label.
    if set(_FIGURE.findall(text)) & (measurable - {"w", "a"}):
        return True
    named = (set(words_of(remark)) - _AMBIGUOUS) | (set(_STATED.findall(text)) - {"a"})
    for unit in named & (measurable | {"rad", "radians", "gon"}):
        agreements = [
            dimension[unit] == factor for dimension, factor in table.units_read if unit in dimension
        ]
        if not agreements or not all(agreements):
            return True
    return False
