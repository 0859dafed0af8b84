"""What a table says of a column outside its title: in its cells, in remarks, or in a column of units."""

import re
from collections.abc import Iterable

from wfopt.formats.text import units
from wfopt.formats.text.money import PER_METRE, price_factor, price_unit
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import Meaning, Quantity, is_about, meaning, simplified, words_of

_OF_ALL = re.compile(r"\W*((all|the|data) )*(units?|values)\b", re.IGNORECASE)
_HEIGHT = re.compile(
    r"""
    (?: ^\W* | (?:anemometer|sensor|measurement|measuring|hub|wind|speeds?|data) [ _-]? )  # The subject.
    (?: height | measured\ at | (?<=[ds]\ )at )  (?: \ above\ ground(?:\ level)? | \ agl )?
    \W* (?P<lead>m|ft)? \W*  # A unit before the number, as in "height (m): 80".
    (?P<number>\d{1,3}(?:[.,]\d+)?) \ ? (?P<unit>m|ft|feet|met(?:er|re)s)?
    (?! [\w/] | [:.,-]\d  # It must not be the start of a speed, a time or a date,
        | \ ?\w*\ ?\(?(?:above\ (?:mean\ )?sea|a\.?m?\.?s\.?l) )  # nor a height above the sea.
    """,
    re.IGNORECASE | re.VERBOSE,
)
_CHANGE = re.compile(
    r"\b(slope|offset|gain|factor|bias|add|subtract\w*|multipl(y|ied)|divided?|scaled?|rotated?|apply"
    r"|correction|faktor|korrektur)\b",
    re.IGNORECASE,
)
_ALREADY = re.compile(r"\b(already|ha(s|ve) been) (applied|corrected|included)", re.IGNORECASE)
# Dates, times, years and the numbers that name something say nothing of the values.
_NO_FIGURES = re.compile(
    r"\d+([-/.:])\d+\1\d+|\d+:\d+|\b(19|20)\d\d\b|\b\d+[ -]?(min(ute)?s?|hours?|days?|months?|years?)\b"
    r"|\b(version|rev(ision)?|no|nr|id|serial|mode|mast|site|sheet|table|page|zone|epsg|wgs|utc|iec)\W*[\d.-]+",
    re.IGNORECASE,
)
_LONE_NUMBER = re.compile(r"(?<![\w.,/-])-?\d+([.,]\d+)?(?![\w/-]|[.,]\d)")


def has_figure(remark: str) -> bool:
    """Whether a remark has a number that is no date and no label, and does not say that it is applied."""
    return bool(_LONE_NUMBER.search(_NO_FIGURES.sub(" ", remark))) and not _ALREADY.search(remark)


def states_correction(remark: str) -> bool:
    """Whether a remark gives a figure by which the values may still have to be changed."""
    return bool(_CHANGE.search(remark)) and has_figure(remark)


def remarks(table: Table, quantity: Quantity, title: str) -> list[str]:
    """The phrases of the preamble that speak of a quantity, of a column's `title`, or of all units."""
    return [phrase for line in table.preamble for phrase in _phrases(line, quantity, title)]


def _phrases(line: str, quantity: Quantity, title: str) -> list[str]:
    found = []
    for clause in re.split(r";|\. ", line[:500]):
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
    """What a title `says`, with the unit that the table states elsewhere, and the remarks that agree."""
    if quantity.units is PER_METRE:
        return _with_price_unit(says, table, index, quantity)
    if index in table.cell_units:
        says = _with_cell_unit(says, table.cell_units[index], quantity)
    elif says.factor is None and not says.odd_unit:
        says = _with_stated_unit(says, table, index, quantity)
    title = table.title(index)
    agreeing = []
    for line in table.preamble:
        phrases = _phrases(line, quantity, title) + _in_legend([line], title)
        if set(_units_in(phrases, quantity)) == {says.factor or 1} and not states_correction(line[:500]):
            agreeing.append(line)
    return says._replace(remarks=tuple(agreeing))


def _with_cell_unit(says: Meaning, unit: str, quantity: Quantity) -> Meaning:
    spelled = units.spelled(unit.replace("²", "2"))
    factor = quantity.units.get(spelled)
    if factor is None:
        return says._replace(odd_unit=unit)
    if says.factor not in (None, factor):
        return says._replace(doubt=f"{says.unit or 'a multiple'} in the title and {unit} in the cells")
    return says._replace(factor=factor, unit=spelled)


def _with_price_unit(says: Meaning, table: Table, index: int, quantity: Quantity) -> Meaning:
    """A price's multiple and its length may each come from the heading, the cells or a remark."""
    title = table.title(index)
    own = [title, *table.cells_below(index), table.cell_units.get(index, ""), *_in_column(table, quantity)]
    statements = [price_unit(text) for text in own]
    is_complete = any(one.is_money and one.metres and one.multiples for one in statements)
    heeded = []
    for line in table.preamble:
        price = price_unit(line)
        words = words_of(price.rest)
        is_about_prices = price.is_money or _OF_ALL.match(line) or is_about(words, quantity, title)
        # A figure, as in "the substation costs 5 MEUR", says nothing of the column. A year is no figure.
        quotes_a_sum = any(word[0].isdigit() and not re.fullmatch(r"(19|20)\d\d", word) for word in words)
        _, conflict = price_factor([*statements, price])
        is_overruled = is_complete and conflict
        if price.is_stated and is_about_prices and not quotes_a_sum and not is_overruled:
            statements.append(price)
            heeded.append(line)
    factor, doubt = price_factor(statements)
    in_cells = table.cell_units.get(index, "")
    odd_unit = in_cells if price_unit(in_cells).rest.strip() else says.odd_unit
    return says._replace(factor=factor, doubt=doubt, odd_unit=odd_unit, remarks=tuple(heeded))


def _with_stated_unit(says: Meaning, table: Table, index: int, quantity: Quantity) -> Meaning:
    """For a title that states no unit: that of a legend, of a column of units, or of a remark."""
    title = table.title(index)
    said = remarks(table, quantity, title)
    # A phrase with a number in it gives a figure, and one without it makes a statement about the column.
    figures = [phrase for phrase in said if any(word[0].isdigit() for word in words_of(phrase))]
    statements = [phrase for phrase in said if phrase not in figures]
    for phrases in (_in_legend(table.preamble, title), _in_column(table, quantity), statements):
        found = _units_in(phrases, quantity)
        if len(found) > 1 or None in found:
            return says._replace(doubt=" and ".join(sorted(found.values())))
        if found:
            factor, unit = found.popitem()
            return says._replace(factor=factor, unit=unit)
    if rating := _rating_unit(table, quantity, title):
        return says._replace(odd_unit=rating)
    # The unit of a figure, as in "mean speed: 15 knots", need not be that of the column.
    found = _units_in(figures, quantity) if quantity.units is units.METRES_PER_SECOND else {}
    if not found or 1 in found:  # A factor of 1 is m/s, which is taken anyway.
        return says
    return says._replace(doubt=" and ".join(sorted(found.values())))


def _rating_unit(table: Table, quantity: Quantity, title: str) -> str:
    """A unit of power or current that the table states for a count, as in "capacity in MW"."""
    if quantity.units is not units.TURBINES:
        return ""
    phrases = (
        *_in_legend(table.preamble, title),
        *_in_column(table, quantity),
        *remarks(table, quantity, title),
    )
    ratings = {*units.KILOWATTS, *units.AMPERES, *units.VOLT_AMPERES}
    for phrase in phrases:
        words = re.findall(r"(?<![\w/])(?<!\d )[^\W\d]+", phrase)
        for place, word in enumerate(words):
            is_article = word == "a" or (word == "A" and place == 0 and len(words) > 1)
            if word.lower() in ratings and not is_article:
                return str(word)
    return ""


def _in_legend(lines: list[str], title: str) -> list[str]:
    """From a line such as "FF : wind speed (in 0.1 m/s)"."""
    legends = (re.match(rf"\W*{re.escape(title)}\s*[:=](.*)", line) for line in lines if title)
    phrases = (re.findall(r"[(\[][^)\]]*|\bin [^;,(]*", legend[1]) for legend in legends if legend)
    return [phrase for found in phrases for phrase in found]


def _in_column(table: Table, quantity: Quantity) -> list[str]:
    titled = rf"(wind)?({quantity.names})?(units?|uom)"
    if quantity.units is PER_METRE:
        titled += "|(cost|price)?(per|basis)"
    found = (k for k, title in enumerate(table.header[:200]) if re.fullmatch(titled, simplified(title)))
    return [cell for k in found for cell in sorted(set(table.cells(k)))[:20]]


def _units_in(phrases: Iterable[str], quantity: Quantity) -> dict[float | None, str]:
    """The units of a quantity that the phrases name, keyed by their factors. That of Beaufort is None."""
    found: dict[float | None, str] = {}
    for noted in filter(None, (meaning("", [phrase], quantity) for phrase in phrases)):
        if noted.unit and noted.unit not in units.SHARES:
            found[noted.factor] = noted.unit
        elif quantity.units is units.METRES_PER_SECOND and {"bft", "beaufort"} & set(noted.unexplained):
            found[None] = "Beaufort"
    return found


def height_of(table: Table) -> float | None:
    """The metres above the ground that the preamble gives for the measurements, if it gives only one."""
    heights: dict[float, list[str]] = {}
    for line in table.preamble:
        for one in _HEIGHT.finditer(line[:500]):
            if one["unit"] or "height" in one[0].lower():
                unit = (one["unit"] or one["lead"] or "m").lower()
                metres = float(one["number"].replace(",", ".")) * units.METRES[unit]
                heights.setdefault(metres, []).append(line)
    if len(heights) != 1:
        return None
    height, lines = heights.popitem()
    for line in lines:
        table.use_remark(line)
    return height or None
