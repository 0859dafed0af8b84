"""Finding the columns of wind and turbine tables by their many titles."""

import re

from wfopt.errors import InputError, quoted, require
from wfopt.formats.text.table import Table, simplified
from wfopt.support.arrays import FloatArray

_METRES_PER_SECOND = {"km/h": 1 / 3.6, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704} | dict.fromkeys(
    ("kn", "kt", "kts", "knots"), 1852 / 3600
)
_MEASURED = r"(avg|mean|average)?{}(at)?(\d+m?)?[a-z]?(avg|mean|average)?(\d+m)?({})?"
SPEED = _MEASURED.format(
    "(ws|wspd|wspeed|windspeed|windspd|speed|spd|v|vel|velocity|windvelocity|ff|wind(?!d))",
    "ms|ms1|mps|kmh|kph|mph|kn|kts?|knots",
)
DIRECTION = _MEASURED.format("(wd|wdir|winddirection|winddir|direction|dir|dd)", "deg|degrees|rad")


def column(table: Table, pattern: str, what: str, option: str = "", chosen: str | None = None) -> int | None:
    """The column that the user has `chosen` by title or number, or else the one whose title fits."""
    titles = table.header or []
    if chosen is None:
        fitting = {name for name in map(simplified, titles) if re.fullmatch(pattern, name)}
        return table.find(fitting, what, f"choose with {option}" if option else "keep one")
    if chosen in titles:
        return titles.index(chosen)
    if chosen.isdecimal() and 1 <= int(chosen[:9]) <= len(titles or table.rows[0].cells):
        return int(chosen[:9]) - 1
    found = table.find({simplified(chosen)}, what, "give its number")
    require(found is not None, f"{table.path}: {option} {quoted(chosen)} is not a column; {_listing(table)}")
    return found


def needed(table: Table, pattern: str, what: str, option: str = "", chosen: str | None = None) -> int:
    found = column(table, pattern, what, option, chosen)
    if found is None:
        remedy = f"name or number it with {option}" if option else f"title it {what}"
        raise InputError(f"{table.path}: found no column for the {what}; {_listing(table)}; {remedy}")
    return found


def _listing(table: Table) -> str:
    return (
        f"the titles are {', '.join(map(quoted, table.header[:12]))}"
        if table.header
        else "there are no titles"
    )


def title(table: Table, index: int) -> str:
    return table.header[index] if table.header else f"column {index + 1}"


def in_metres_per_second(table: Table, index: int, values: FloatArray) -> FloatArray:
    suffix = re.search("(kmh|kph|mph|kts|knots)$", simplified(title(table, index)))
    return values * _METRES_PER_SECOND.get(suffix[1] if suffix else table.unit(index).lower(), 1.0)
