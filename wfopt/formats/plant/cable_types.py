"""A table of the types of cable."""

import re
from pathlib import Path
from typing import NamedTuple

from wfopt.errors import InputError, located, quoted, require
from wfopt.formats.text.heading import read_table
from wfopt.formats.text.table import Table
from wfopt.scenario.plant import CableType, checked_types

_COUNT = "(no|number|num|n|max)?(of)?(turbines|wtgs?)(supplied)?"
_MONEY = "(eur|euros?|usd|gbp|dkk|nok|sek|dollars?)?"
_PER_METRE = {"": 1.0, "m": 1.0, "meter": 1.0, "metre": 1.0, "km": 1e-3, "ft": 1 / 0.3048, "foot": 1 / 0.3048}
_DEAREST = 20_000  # For a metre. Beyond it, a cost with no unit is more likely for a kilometre.


class _Column(NamedTuple):
    number: int
    title: str
    match: re.Match[str]


def read_cable_types(path: Path) -> tuple[CableType, ...]:
    """The types in a table with a column of capacities in turbines, and any of costs and cross sections."""
    table = read_table(path)
    capacity = _column(table, f"(cable|max)?capacity(in)?({_COUNT})?|{_COUNT}")
    if capacity is None:
        raise InputError(
            f"{path}: needs a column capacity, in turbines and not in amperes or MW, and a column cost"
        )
    unstated = [None] * len(table.records)
    cost = _column(table, "(?:cable|unit)?(?:cost|price)s?(.*)")
    costs = _costs_per_metre(table, cost) if cost else unstated
    size = _column(table, "(cross)?(section|size|area)(mm2)?")
    sections = table.numbers(size.number, "the cross section").tolist() if size else unstated
    capacities = table.numbers(capacity.number, "the capacity")
    is_count = (capacities >= 1) & (capacities % 1 == 0)
    table.check(is_count, capacity.number, "the capacity", "a whole number of turbines")
    with located(str(path)):
        return checked_types(zip(capacities.tolist(), costs, sections, strict=True))


def _column(table: Table, pattern: str) -> _Column | None:
    """The one column whose title, with any unit below it and in small letters and digits alone, matches."""
    found = []
    for number, heading in enumerate(table.header):
        title = " ".join([heading, *(row[number] for row in table.below if len(row) > number)])
        if match := re.fullmatch(pattern, re.sub(r"[^a-z0-9]", "", title.lower().replace("²", "2"))):
            found.append(_Column(number, title, match))
    titles = " and ".join(quoted(one.title) for one in found)
    require(len(found) < 2, f"{table.path}: {titles} say the same; keep one")
    return found[0] if found else None


def _costs_per_metre(table: Table, cost: _Column) -> list[float]:
    unit = re.fullmatch(f"(?:in)?{_MONEY}(?:per)?({'|'.join(_PER_METRE)}){_MONEY}", cost.match[1])
    is_in_thousands = re.search(r"\b[km]\W*[€$£]|\dk\b", cost.title.lower())
    if unit is None or is_in_thousands:
        raise InputError(
            f"{table.path}: the unit of {quoted(cost.title)} is not known; give the cost per m, or per km"
        )
    length_unit = unit[2]
    values = table.numbers(cost.number, "the cost") * _PER_METRE[length_unit]
    if not length_unit:
        table.check(values < _DEAREST, cost.number, "the cost", "that of a metre; or title it cost per km")
    return list(values.tolist())
