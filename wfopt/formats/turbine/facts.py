"""What a turbine's table states beside its curves, such as "Rotor diameter: 120 m" above the titles."""

import re
from collections.abc import Iterator

from wfopt.formats.text import units
from wfopt.formats.text.numbers import parse_number
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import Quantity, words_of

KILOGRAMS_PER_CUBIC_METRE = re.compile(r"kg ?(/ ?m\^?[3³]|m(\^?-3|⁻³))", re.IGNORECASE)

DIAMETER = Quantity("rotor diameter", "rotor(diameter|durchmesser|size)?|diameter|d", units.METRES)
RADIUS = Quantity("rotor radius", "rotorradius|radius", units.METRES)
HUB_HEIGHT = Quantity("hub height", "hub(heights?)?|nabenhöhe|hh?", units.METRES)
NAMEPLATE = Quantity(
    "rated power", "(rated|nominal|nameplate)(power|capacity)|nameplate|rating|nennleistung", units.KILOWATTS
)
CUT_OUT = Quantity("cut-out speed", "cutout(wind)?(speed)?", units.METRES_PER_SECOND)
DENSITY = Quantity("air density", "(reference|ref)?(air)?density|rho|ρ|luftdichte", {"kgm": 1})

# A label, and then a figure or a list of them, as in "84/94/119". The word that follows may be their unit.
_STATEMENT = re.compile(
    r"(?P<label>[^\d;]+)(?P<figures>\d+(?:[.,]\d+)*(?:(?: ?/ ?|, | ?- ?| or )\d+(?:[.,]\d+)*)*)"
    r"(?=[ ,(\[]*(?P<unit>[A-Za-z/]*))"
)
_FIGURE = re.compile(r"\d+(?:[.,]\d+)*")
_LONGEST_NAME = 4  # Words.


def all_stated(table: Table, quantity: Quantity) -> list[float]:
    """Every value that a remark, or a column that never changes, gives for a quantity, in wfopt's unit."""
    values = []
    for line in table.preamble:
        if found := list(_values_in(line, quantity)):
            table.use_remark(line)
            values += found
    for index, title in enumerate(table.header[:50]):
        cells = set(table.cells(index)) - {""}
        if len(cells) != 1:
            continue
        if found := list(_values_in(f"{title}: {cells.pop()} {table.cell_units.get(index, '')}", quantity)):
            table.use_column(index)
            values += found
    return values


def _values_in(line: str, quantity: Quantity) -> Iterator[float]:
    for statement in _STATEMENT.finditer(KILOGRAMS_PER_CUBIC_METRE.sub("kgm", line[:500])):
        clause = re.split(r",(?=\W*\w{3})", statement["label"])[-1]
        words = [word for word in words_of(clause) if word not in ("is", "-")]
        stated_units = [word for word in (statement["unit"].lower(), *words[::-1]) if word in quantity.units]
        name = [word for word in words if word not in quantity.units]
        if not _is_name(name, quantity, has_unit=bool(stated_units)):
            continue
        factor = quantity.units[stated_units[0]] if stated_units else 1
        for figure in _FIGURE.findall(statement["figures"]):
            if value := _number(figure, quantity):
                yield value * factor


def _is_name(words: list[str], quantity: Quantity, has_unit: bool) -> bool:
    """A name of several words may end a sentence. One word must stand alone, unlike "tower diameter"."""
    if len(words) == 1:
        is_clear = has_unit or words[0] not in ("rotor", "hub", "d", "h")
        return is_clear and bool(re.fullmatch(quantity.names, words[0]))
    endings = ("".join(words[-size:]) for size in range(2, min(len(words), _LONGEST_NAME) + 1))
    return any(re.fullmatch(quantity.names, ending) for ending in endings)


def _number(figure: str, quantity: Quantity) -> float | None:
    """Only a power is large enough for a comma to mark its thousands."""
    if quantity is NAMEPLATE and re.fullmatch(r"\d{1,3}(,\d00)+", figure):
        return parse_number(figure.replace(",", ""))
    return parse_number(figure.replace(",", "."))
