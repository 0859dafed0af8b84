"""The columns that roses and series share: directions and speeds."""

import re

import numpy as np

from wfopt.errors import quoted, require, warn
from wfopt.formats.hints import Hints
from wfopt.formats.text import titles
from wfopt.formats.text.columns import Column
from wfopt.formats.text.numbers import COMPASS, parse_number
from wfopt.formats.text.remarks import remarks
from wfopt.formats.text.table import APART, Table
from wfopt.support.arrays import FloatArray

TOTAL = re.compile(
    r"(all|totals?|sum|overall|omni|mean|average|avg|m(in|ax)(imum)?|gesamt|summe)\b.*", re.IGNORECASE
)
_WORDS = {"NORTH": "N", "EAST": "E", "SOUTH": "S", "WEST": "W", "-": "", " ": ""}
_SENTINELS = (99, 99.9, 99.99, 999, 999.9)
_TOWARDS = re.compile(r"\b(to|towards?)\b(?! (true|grid|magnetic|north|n\b|\d))")
_BLOWS_TOWARDS = re.compile(r"\btowards?\b|\b(blow|go)\w* to\b")
_OTHER_ZERO = re.compile(r"magnetic(?! decl| var)|\bmath|cartesian|(counter|anti) ?clockwise|\bccw\b")
# A bin as pandas writes it, such as "(0, 2]" or "[20, inf)".
_INTERVAL = re.compile(r"[(\[\]] *(-?[\d.]+|-inf)°? *[,;] *(-?[\d.]+|\+?inf|∞)°? *[)\]\[]")
_OFFSET = re.compile(
    r"(?:offset|misalignment|correction)\b[^\d;]{0,30}?"
    r"(?P<degrees>[-+−]?\d+(?:[.,]\d+)?)(?![\d.,]* ?(?:m|h)\b)"
)
_OF_A_VANE = re.compile(r"vane|direction|(?<![a-z])(w?dir|wd|north)(?![a-z])")
_NOT_APPLIED = re.compile(
    r"\b(not|n't)( yet| been| be)* (appl|correct|includ|add)|\bun(corrected|applied)|\braw\b"
)
_TO_APPLY = re.compile(r"\b(add|subtract|apply)\b|\bbe (added|subtracted|applied)")
_APPLIED = re.compile(r"applied|corrected|included|added|subtracted")


def interval_of(cell: str) -> tuple[float, float] | None:
    """The ends of a bin that is written in brackets."""
    found = _INTERVAL.search(cell)
    if found is None:
        return None
    try:
        return float(found[1]), float(found[2].replace("∞", "inf"))
    except ValueError:
        return None


def angle_of(cell: str, decimal: str) -> float:
    """A number, a compass point, or the middle of a sector written as 345-15 or (345, 15]. Else NaN."""
    if (number := parse_number(cell.removesuffix("°"), decimal)) is not None:
        return number
    ends = [parse_number(end.strip(" °"), decimal) for end in cell.replace("–", "-").split("-")]
    if interval := interval_of(cell):
        ends = list(interval)
    if len(ends) == 2 and ends[0] is not None and ends[1] is not None:
        return (ends[0] + (ends[1] - ends[0]) % 360 / 2) % 360
    name = cell.upper()
    for word, letter in _WORDS.items():
        name = name.replace(word, letter)
    return COMPASS.get(name, np.nan)


def degrees(column: Column, hints: Hints) -> FloatArray:
    """Where the wind comes from, clockwise from north, with NaN for gaps."""
    table = column.table
    title, *said = _said_of(column)
    _check_zero(column, [title, *said], hints)
    turn = vane_offset(table, hints)
    if _is_reversed(title, said):
        hints.note("Directions", "stated as where the wind blows to, so turned by 180°")
        turn += 180
    factor = column.factor(hints.direction_unit, "--direction-unit")
    cells = table.cells(column.number)
    known = {cell: angle_of(cell, table.decimal) for cell in set(cells)}
    values = np.clip([known[cell] for cell in cells], -1e6, 1e6)
    seen = np.unique(values[(values >= 0) & (values <= 360) & (values != 99)])
    if factor is None and len(seen) > 3:
        remedy = "give --direction-unit degrees, radians, tens or sixteenths, or " + column.option("UNIT")
        require(seen[-1] > 6.3, f"no direction exceeds 2π; {remedy}")
        cause = (
            f"the directions end at {seen[-1]:g}, "
            "as tens of degrees (36) or numbered compass sectors (16) would"
        )
        require(seen[-1] > 36 or (seen % 1).any(), f"{cause}; {remedy}")
    values = values * (factor or 1)
    # Directions from −180° to 180° are in earnest, but a lone −99 is a sentinel.
    signed = (values < 0) & (values >= -180.01)
    is_signed = not ((values > 180.01) & (values <= 360)).any() and len(np.unique(values[signed])) > 1
    values = np.where(signed & is_signed, values + 360, values)
    if turn:
        is_reading = (values >= 0) & (values <= 360)
        values = np.where(is_reading, (values + turn) % 360, values)
    return np.asarray(values)


def vane_offset(table: Table, hints: Hints) -> float:
    """The degrees to add to every direction: as given, or as the preamble says are still to be added."""
    stated = {}
    for line in table.preamble:
        for clause in line[:500].lower().split(";"):
            found = _OFFSET.search(clause.replace("_", " "))
            if found and _OF_A_VANE.search(clause):
                table.use_remark(line)
                stated[line] = float(found["degrees"].replace(",", ".").replace("−", "-"))
    if hints.direction_offset is not None:
        hints.note("Vane offset", f"{hints.direction_offset:+g}° is added to the directions")
        return hints.direction_offset
    stated = {line: offset for line, offset in stated.items() if offset % 360}
    for line, offset in stated.items():
        text = line.lower()
        is_due = _NOT_APPLIED.search(text) or _TO_APPLY.search(text)
        if _APPLIED.search(text) and not is_due:
            continue
        if "subtract" in text:
            offset = -offset
        if is_due and len(stated) == 1:
            hints.note("Vane offset", f"{offset:+g}° is added, as the file says; see --direction-offset")
            return offset
        warn(
            f"{table.path}: {quoted(line)} states an offset, which is not added; "
            f"give --direction-offset {offset:g} to add it, or 0 if the directions include it"
        )
    return 0.0


def _said_of(column: Column) -> list[str]:
    """The column's title, and then the preamble's remarks on it, in plain words."""
    title = column.table.title(column.number)
    return [
        " ".join(titles.words_of(text)) for text in (title, *remarks(column.table, column.quantity, title))
    ]


def _check_zero(column: Column, said: list[str], hints: Hints) -> None:
    other = (_OTHER_ZERO.search(text) for text in said if not re.search("true|correct", text))
    if word := next(filter(None, other), None):
        cause = f"{column.title} is {word[0]}, and so may not be clockwise from true north; convert it"
        remedy = f"confirm it with --direction-column or {column.option()}"
        require(column.is_chosen, f"{cause}, or {remedy}")
        warn(f"{column.table.path}: {cause}")


def _is_reversed(title: str, said: list[str]) -> bool:
    """Whether the directions are those to which the wind blows."""
    if _TOWARDS.search(title):
        return True
    return any(map(_BLOWS_TOWARDS.search, said)) and not re.search(r"\bfrom\b", " ".join([title, *said]))


def metres_per_second(column: Column, hints: Hints) -> FloatArray:
    """Speeds or components, with NaN for gaps."""
    values = column.table.numbers_or_gaps(column.number)
    factor = column.factor(hints.speed_unit, "--speed-unit")
    if np.isnan(values).any():
        values[[cell.lower() == "calm" for cell in column.table.cells(column.number)]] = 0
    # In slower units than m/s, a logger's 99.9 would pass for a storm.
    is_code = np.isin(np.abs(values), _SENTINELS)
    values[is_code & (np.abs(values) > 1.25 * np.nanmax(np.abs(values[~is_code]), initial=0))] = np.nan
    return np.asarray(np.clip(values, -1e6, 1e6) * (factor or 1))


def drop_totals(table: Table) -> None:
    """Take out the rows that sum up the others."""
    labels = (record.lstrip(APART + " ").partition(APART)[0] for record in table.records)
    kept = [not TOTAL.fullmatch(label) for label in labels]
    if any(kept) and not all(kept):  # In every row, such a word is a station's name.
        table.keep(kept)
