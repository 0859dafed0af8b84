"""What a column's title says: a quantity, a unit, a height, and whatever is left unexplained."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from wfopt.formats.text import units
from wfopt.formats.text.money import PER_METRE, price_unit
from wfopt.formats.text.units import Units
from wfopt.support.ranges import Range


class Quantity(NamedTuple):
    """Something that a column can hold.

    Attributes:
        what: Its name in messages.
        names: A pattern for the words of its titles, in small letters and run together.
        units: The factor from each unit to wfopt's own, which comes first.
        filler: A pattern for words that add nothing to a title.
        key: Its name in `--column`, if that is not `what` with underscores.
        plausible: The values that it can have, and is likely to have, in wfopt's unit.
        is_text: Whether its cells are names, and not numbers.
        may_have_gaps: Whether a row may leave it out.
        adds_up: Whether the user may give it as the sum of several columns.
        needs_clear_title: Whether a title with words that are not understood is passed over, and so is
            warned of as unused. Otherwise it is refused until the user confirms it.
        advice: What a message about an impossible or unlikely value adds, such as what it is measured from.
    """

    what: str
    names: str
    units: Units
    filler: str = ""
    key: str = ""
    plausible: Range | None = None
    is_text: bool = False
    may_have_gaps: bool = False
    adds_up: bool = False
    needs_clear_title: bool = False
    advice: str = ""

    @property
    def option_key(self) -> str:
        """Its name in `--column`."""
        return self.key or self.what.lower().replace(" ", "_")

    @property
    def unit(self) -> str:
        """The unit in which wfopt holds it, for messages."""
        if self.units is PER_METRE:
            return "a metre"
        return next((name for name, factor in self.units.items() if factor == 1), "")


def text_quantity(what: str, names: str, filler: str = "", key: str = "") -> Quantity:
    """A column of names or labels. The arguments are those of `Quantity`."""
    return Quantity(what, names, {}, filler, key, is_text=True, needs_clear_title=True)


class Meaning(NamedTuple):
    """What a column's heading says, if it is read as one particular quantity.

    Attributes:
        is_named: Whether the title names that quantity.
        factor: From the stated unit to wfopt's, or None where no unit is stated.
        unit: That unit as it is spelled.
        odd_unit: A unit that is stated, but is not one of this quantity.
        height: The metres above the ground that the title gives, as in "speed 80 m".
        unexplained: The words that are neither name, unit nor filler. Each is a reason for doubt.
        doubt: Units that the table mentions elsewhere, without settling on one.
        remarks: The lines of the preamble that agree with `factor`, and so count as used.
    """

    is_named: bool
    factor: float | None
    unit: str
    odd_unit: str
    height: float | None
    unexplained: tuple[str, ...]
    doubt: str = ""
    remarks: tuple[str, ...] = ()


# Loggers add how they averaged (smp for a sample, wvc and wvt for a wind vector), the side of the mast that a
# boom points to, or a letter for one of several sensors.
_OF_A_SENSOR = (
    "wind|du|vent|avg|ave|mean|average|horizontal|horiz|hub|height|agl|above|ground|smp|wvc|wvt"
    "|[nsew]{1,2}|[abd]"
)
_OF_A_PLACE = (
    "coord|coords|coordinate|pos|position|utm|turbine|wt|wtg|point|dd|dms|decimal|grid|local|centre|center"
)
# Weather services write ff and dd for speed and direction. Airport records have sknt, in knots, and drct.
_SPEEDS = (
    "ws|wspd|wspeed|(wind)?(speed|spd|velocity|geschwindigkeit)|vel|v|ff|sknt|anem(ometer)?|wind|vitesse"
)
SPEED = Quantity("speed", _SPEEDS, units.METRES_PER_SECOND, _OF_A_SENSOR + "|scalar|bin")
# "Towards" does not make a title doubtful. The wind's reader looks for it, and turns the directions round.
DIRECTION = Quantity(
    "direction",
    "wd|wdir|(wind)?(direction|dir|richtung)|dd|drct|vane",
    units.DEGREES,
    _OF_A_SENSOR + "|from|to|towards?|true|sector|bin",
)
EASTWARD = Quantity(
    "u component", "u|ugrd|uwnd|eastward|zonal", units.METRES_PER_SECOND, "wind|component|comp", key="u"
)
NORTHWARD = Quantity(
    "v component", "v|vgrd|vwnd|northward|meridional", EASTWARD.units, EASTWARD.filler, key="v"
)
HEIGHT = Quantity("height", "height|z|level|range", units.METRES, "measurement|agl|sensor")
SECTOR = Quantity("sector", "sector(centre|center)?", units.DEGREES)
WEIGHT = Quantity(
    "probability",
    "weights?|prob|probability|freq|frequency|freqval|f|share|percent|counts?|hours|occurrences?|samples",
    {**units.SHARES, "h": 1, "hours": 1},
    "sector|relative|rel|wind",
    key="weight",
)
SCALE = Quantity(
    "Weibull scale",
    "(weibull)?(a|c|scale)",
    units.METRES_PER_SECOND,
    "weibull|param|parameter|factor",
    key="scale",
)
SHAPE = Quantity("Weibull shape", "(weibull)?(k|shape)", units.SHARES, SCALE.filler, key="shape")
POWER = Quantity(
    "power",
    "p|pel|pwr|power|output|leistung",
    {**units.KILOWATTS, **units.SHARES},
    "electric|electrical|active|output|curve|net|rated",
)
THRUST = Quantity("Ct", "ct|thrust(coef(f|ficient)?)?(ct)?", units.SHARES)
X = Quantity(
    "x coordinate",
    "xs?|e|east|easting|eastings|ost|rechtswert|(utm|pos)x|x(coord|pos)",
    units.METRES,
    _OF_A_PLACE,
    key="x",
)
Y = Quantity(
    "y coordinate",
    "ys?|n|north|northing|northings|nord|hochwert|(utm|pos)y|y(coord|pos)",
    units.METRES,
    _OF_A_PLACE,
    key="y",
)
LONGITUDE = Quantity(
    "longitude", "x?(lon|long|lng|longitude)x?", units.DEGREES, _OF_A_PLACE + "|e|east|x", key="lon"
)
LATITUDE = Quantity("latitude", "y?(lat|latitude)y?", units.DEGREES, _OF_A_PLACE + "|n|north|y", key="lat")
# Titles of these quantities tell a row of titles from a line of prose.
_TELLING = (SPEED, DIRECTION, EASTWARD, NORTHWARD, WEIGHT, POWER, THRUST, X, Y, LONGITUDE, LATITUDE)

_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_OTHER_STATISTIC = re.compile(
    "std|sd|stdev|stddev|dev|deviation|sigma|max|min|maximum|minimum|gusts?|peak|vertical|vert|flag|quality|qc|status"
    "|ti|turbulence|rotor|tip|generator|wave|current|error|uncertainty|density|coefficient|availability"
)
# A logger's channel, a time of averaging, and a datum.
_ASIDE = re.compile(
    r"\bch(an|annel)? ?\d+|(?<![\d.])\d+[ -]?(min|minutes?|h|hr|hours?|sec)\b"
    r"|(?<![a-z])(wgs|etrs|nad|ed|osgb|gda) ?\d{2,4}|utm ?(zone ?)?\d\d? ?[ns]?\b|epsg:? ?\d+"
)
_HEIGHT = re.compile(r"(\d+(?:[.,]\d+)?) ?(m|meters?|metres?|ft|feet)(?![a-z/])")
_MULTIPLES = {r"(?<![\d.])0[.,]1(?!\d)|1/10\b|\btenths?\b": 0.1, r"\b10 ?'?s\b|\btens of\b": 10.0}
_WORD = re.compile(r"[mc]m2\b|[^\W\d_]+(?:/[^\W\d_]+\d?)?|\d+(?:\.\d+)?|°[a-z]?\b|[°%‰]|^-$")


def simplified(title: str) -> str:
    """A title without case, punctuation or bracketed units: "Wind Speed [m/s]" is "windspeed"."""
    return re.sub(r"[\W_]", "", _BRACKETS.sub("", title).casefold())


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    # This parts the words of "WindSpeed" and "WSAvg", but leaves units such as kW, dB and degT whole.
    text = re.sub(r"(?<![a-z])dB(?![a-z])", "DB", text)
    text = re.sub(
        r"(?<=[a-z])(?=[A-Z])(?!(?<=k)[WN]|(?<=k)V\b|(?<=deg)[TNC]\b)|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text
    )
    return units.spelled(text).replace("_", " ").strip()


def _parsed(part: str) -> tuple[list[str], float, float | None]:
    """The words of a part of a title, the multiple of its unit, and the height that it states."""
    text = _ASIDE.sub(" ", _plain(part.strip("()[]{} ")))
    multiple = 1.0
    for pattern, factor in _MULTIPLES.items():
        text, found = re.subn(pattern, " ", text)
        multiple *= factor if found else 1
    stated = _HEIGHT.search(text)
    height = None
    if stated:
        # No height is given to the millimetre, so a comma before three digits groups thousands.
        number = re.sub(r",(?=\d{3}$)", "", stated[1]).replace(",", ".")
        height = float(number) * units.METRES[stated[2]]
    words = _WORD.findall(_HEIGHT.sub(" ", text))
    return [word for word in words if word not in ("at", "in", "of", "the")], multiple, height


def words_of(text: str) -> list[str]:
    """The words of some text, in lower case, without heights, channels and the like."""
    return _parsed(text)[0]


def is_about(words: list[str], quantity: Quantity, title: str) -> bool:
    """Whether the words of some prose name the quantity or its column's title, and no other statistic."""
    # The last word of `what` lets "coordinates in feet" speak of x and y alike, which always share a unit.
    names = rf"({quantity.names}|{quantity.what.split()[-1]})s?"
    if quantity.units is units.METRES_PER_SECOND:
        names += "|(wind)?speeds?"
    is_named = title.casefold() in words or any(len(word) > 2 and re.fullmatch(names, word) for word in words)
    return is_named and not any(map(_OTHER_STATISTIC.fullmatch, words))


def meaning(title: str, below: Sequence[str], quantity: Quantity) -> Meaning | None:
    """The title, with the cells `below` it in the heading, read as `quantity`. None for another statistic."""
    if quantity.units is PER_METRE:
        # The unit of a price has several parts, which `with_unit` gathers.
        title = price_unit(title).rest
        below = [price_unit(cell).rest for cell in below]
    height = None
    multiple = 1.0
    unit = ""
    odd_unit = ""
    # The first group has the title's own words. Each bracket and each cell below it gives a further one.
    groups: list[list[str]] = []
    for part in (_BRACKETS.sub(" ", title[:200]), *_BRACKETS.findall(title[:200]), *below):
        words, times, stated = _parsed(part)
        multiple = multiple * times
        height = height if stated is None else stated
        groups.append(words)
    if not any(re.fullmatch(quantity.names, word) for word in groups[0]):
        groups[0] = _unglued(groups[0], quantity)
    # Where a title is no more than a unit, as "percent" and "max turbines" are, that is its name.
    naming = [word for word in groups[0] if re.fullmatch(quantity.names, word)]
    is_named_by_unit = quantity.units is units.TURBINES and all(word in quantity.units for word in naming)
    is_title_only_a_name = len(groups[0]) < 2 or is_named_by_unit
    for group in groups[1:] if is_title_only_a_name else groups:
        for word in [word for word in group if (word in quantity.units and word != "1") or group == ["1"]]:
            unit = unit or word
            group.remove(word)
    named, rest = _split_off_name(groups[0], quantity)
    if named and rest and rest[0].isdigit() and height is None and int(rest[0]) in range(10, 505, 5):
        # Heights are round, as in u100. Any other number may be that of a logger's channel.
        height = float(rest.pop(0))
    noted = [word for group in groups[1:] for word in group if not re.fullmatch(quantity.names, word)]
    left = [word for word in rest + noted if not re.fullmatch(quantity.filler, word)]
    if any(map(_OTHER_STATISTIC.fullmatch, left)):
        return None
    if not unit:
        odd = [word for word in left if word in noted or "/" in word or word in units.KNOWN | units.OTHERS]
        odd_unit = next((word for word in odd if word != "-"), "")
    unit = unit or ("kn" if "sknt" in groups[0] and quantity is SPEED else "")
    scale = quantity.units.get(unit, 1.0) * multiple if unit in quantity.units or multiple != 1 else None
    return Meaning(named, scale, unit, odd_unit, height, tuple(word for word in left if word != "-"))


def _unglued(words: list[str], quantity: Quantity) -> list[str]:
    """Titles such as "speedkmh" or "avgws", taken apart."""
    parts = f"({quantity.filler}|)({quantity.names})({'|'.join(map(re.escape, quantity.units))}|avg|mean|)"
    for word in words:
        found = re.fullmatch(parts, word) if word not in quantity.units else None
        if not found:
            continue
        lead = found[1]
        unit = found[found.re.groups]
        name = word[len(lead) : len(word) - len(unit)]
        # Short words split into single letters by chance, so they need more than one letter beside the name.
        is_likely_split = len(lead) + len(unit) > 1 or len(word) > 5 or word in ("xm", "ym")
        is_likely_name = len(name) > 1 or (not lead and name in "xyp")
        if is_likely_split and is_likely_name:
            return [part for one in words for part in ((name, unit) if one == word else (one,)) if part]
    return words


def _split_off_name(words: list[str], quantity: Quantity) -> tuple[bool, list[str]]:
    """Whether some of the words name the quantity, and the others."""
    for size in range(min(len(words), 3), 0, -1):
        for start in reversed(range(len(words) - size + 1)):
            name = "".join(words[start : start + size])
            rest = words[:start] + words[start + size :]
            # A letter, or "wind", names a quantity only where nothing else does.
            is_weak = len(name) == 1 or name in ("wind", "dd")
            others = [word for word in rest if not (word.isdigit() or re.fullmatch(quantity.filler, word))]
            if re.fullmatch(quantity.names, name) and not (is_weak and set(others) - units.KNOWN):
                return True, rest
    return False, list(words)


def telling_titles(cells: Sequence[str]) -> int:
    """How many of the cells are the plain title of a quantity that some reader looks for."""
    readings = ([meaning(cell, (), quantity) for quantity in _TELLING] for cell in cells[:100])
    return sum(any(one and one.is_named and not one.unexplained for one in row) for row in readings)


def is_unit(cell: str) -> bool:
    """Whether a cell of a heading holds a unit, anything in brackets, or how a logger averaged."""
    word = _plain(cell).strip("()[]{} ")
    statistic = word in ("avg", "smp", "wvc", "w vc", "tot", "std", "max", "min")
    price = price_unit(cell)
    if price.is_stated and not price.rest.strip():
        return True
    return (
        statistic
        or word in units.KNOWN
        or word in units.SQUARE_MILLIMETRES
        or word in units.OTHERS
        or bool(_BRACKETS.fullmatch(cell))
    )
