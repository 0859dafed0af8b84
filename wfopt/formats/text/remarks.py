"""What a table says of a column outside its title: in the preamble, or in a column of units."""

import re
from collections.abc import Iterable

from wfopt.formats.text import units
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import Meaning, Quantity, is_about, meaning, simplified, words_of

_OF_ALL = re.compile(r"\W*((all|the|data) )*(units?|values)\b", re.IGNORECASE)
_HEIGHT = re.compile(
    r"(?:^\W*|(?:anemometer|sensor|measurement|measuring|hub|wind|speeds?|data)[ _-]?)"
    r"(?:height|measured at|(?<=[ds] )at)(?: above ground(?: level)?| agl)?\W*(?P<lead>m|ft)?\W*"
    r"(?P<number>\d{1,3}(?:[.,]\d+)?) ?(?P<unit>m|ft|feet|met(?:er|re)s)?"
    r"(?![\w/]|[:.,-]\d| ?\w* ?\(?(?:above (?:mean )?sea|a\.?m?\.?s\.?l))",
    re.IGNORECASE,
)


def remarks(table: Table, quantity: Quantity, title: str) -> list[str]:
    """The phrases of the preamble that speak of a quantity, of a column's `title`, or of all units."""
    found = []
    for clause in (clause for line in table.preamble for clause in re.split(r";|\. ", line[:500])):
        phrase = ""
        for part in re.split(r",(?!\d)| and ", clause):
            phrase += " " + part
            words = words_of(phrase)
            if _OF_ALL.match(clause) or is_about(words, quantity, title):
                found.append(phrase)
            # A bare name shares what follows, as in "x and y in feet".
            if not all(re.fullmatch(f"{quantity.names}|{quantity.filler}|units?", word) for word in words):
                phrase = ""
    return found


def with_unit(says: Meaning, table: Table, index: int, quantity: Quantity) -> Meaning:
    """Where a title states no unit, give it the one that the table states elsewhere."""
    if says.factor is not None or says.odd_unit:
        return says
    title = table.title(index)
    said = remarks(table, quantity, title)
    figures = [phrase for phrase in said if any(word[0].isdigit() for word in words_of(phrase))]
    statements = [phrase for phrase in said if phrase not in figures]
    for phrases in (_in_legend(table, title), _in_column(table, quantity), statements):
        found = _units_in(phrases, quantity)
        if len(found) > 1 or None in found:
            return says._replace(doubt=" and ".join(sorted(found.values())))
        for factor, unit in found.items():
            return says._replace(factor=factor, unit=unit)
    # The unit of a figure, as in "mean speed: 15 knots", need not be that of the column.
    found = _units_in(figures, quantity) if quantity.units is units.METRES_PER_SECOND else {}
    return says if 1 in found else says._replace(doubt=" and ".join(sorted(found.values())))


def _in_legend(table: Table, title: str) -> list[str]:
    """From a line such as "FF : wind speed (in 0.1 m/s)"."""
    legends = (re.match(rf"\W*{re.escape(title)}\s*[:=](.*)", line) for line in table.preamble if title)
    phrases = (re.findall(r"[(\[][^)\]]*|\bin [^;,(]*", legend[1]) for legend in legends if legend)
    return [phrase for found in phrases for phrase in found]


def _in_column(table: Table, quantity: Quantity) -> list[str]:
    titled = rf"(wind)?({quantity.names})?(units?|uom)"
    found = (k for k, title in enumerate(table.header[:200]) if re.fullmatch(titled, simplified(title)))
    return [cell for k in found for cell in sorted(set(table.cells(k)))[:20]]


def _units_in(phrases: Iterable[str], quantity: Quantity) -> dict[float | None, str]:
    """By their factors. Beaufort has none."""
    found: dict[float | None, str] = {}
    for noted in filter(None, (meaning("", [phrase], quantity) for phrase in phrases)):
        if noted.unit and noted.unit not in units.SHARES:
            found[noted.factor] = noted.unit
        elif quantity.units is units.METRES_PER_SECOND and {"bft", "beaufort"} & set(noted.unexplained):
            found[None] = "Beaufort"
    return found


def height_of(table: Table) -> float | None:
    """The metres above the ground that the preamble gives for the measurements, if it gives only one."""
    heights = {
        float(one["number"].replace(",", ".")) * units.METRES[(one["unit"] or one["lead"] or "m").lower()]
        for line in table.preamble
        for one in _HEIGHT.finditer(line[:500])
        if one["unit"] or "height" in one[0].lower()
    }
    return (heights.pop() or None) if len(heights) == 1 else None
