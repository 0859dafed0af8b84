"""The one table of units. Each dimension maps its spellings to a factor."""

import math
import re
from collections.abc import Mapping

Units = Mapping[str, float]


def _table(factors: Mapping[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in factors.items() for name in names.split()}


METRES = _table({
    "m meter meters metre metres": 1, "km kilometer kilometers kilometre kilometres": 1000, "cm": 0.01,
    "ft foot feet": 0.3048, "ftus usft": 1200 / 3937, "mi mile miles": 1609.344, "nm nmi": 1852,
    "fathom fathoms": 1.8288, "dm decimeter decimeters decimetre decimetres": 0.1,
})  # fmt: skip
_SECONDS = _table({"s sec second seconds": 1, "h hr hour hours": 3600})
METRES_PER_SECOND = {f"{way}/{time}": METRES[way] / _SECONDS[time] for way in METRES for time in _SECONDS}
METRES_PER_SECOND |= _table({
    "ms mps": 1, "kmh kph kmph": 1 / 3.6, "mph mp/h": 0.44704, "fps": 0.3048,
    "kn kt kts knot knots": 1852 / 3600,
})  # fmt: skip
DEGREES = _table({
    "° deg degs degree degrees degt degn °n °e °t": 1, "rad radian radians": 180 / math.pi, "gon": 0.9,
    "tens": 10, "sixteenths": 22.5,
})  # fmt: skip
KILOWATTS = _table({"w watt watts": 1e-3, "kw kilowatt kilowatts": 1, "mw megawatt megawatts": 1e3})
SHARES = _table({"- 1 pu fraction normalised normalized": 1, "% pct percent": 0.01, "‰ permille": 0.001})
SQUARE_MILLIMETRES = _table({"mm2 sqmm": 1, "cm2": 100, "kcmil mcm": 0.5067})
TURBINES = _table({"turbines turbine wtg wtgs wt": 1})
AMPERES = _table({"a amp amps ampere amperes": 1, "ka": 1000})
VOLT_AMPERES = _table({"kva": 1, "mva": 1000})
DECIBELS = _table({"db dba": 1})
_HOURS = ("h", "hr", "hrs", "hour", "hours")
HOURS_A_YEAR = {hours + year: 1.0 for hours in _HOURS for year in ("", "/a", "/y", "/yr", "/year")}
# A unit of any of these is known as one, in a cell or in a remark.
DIMENSIONS: dict[str, Units] = {
    "length": METRES,
    "speed": METRES_PER_SECOND,
    "angle": DEGREES,
    "power": KILOWATTS,
    "share": SHARES,
    "cross section": SQUARE_MILLIMETRES,
    "current": AMPERES,
    "count": TURBINES,
    "apparent power": VOLT_AMPERES,
    "sound level": DECIBELS,
}
KNOWN = {*METRES, *METRES_PER_SECOND, *DEGREES, *KILOWATTS, *SHARES} - {"1"}
# These tell a row of units, and a column that is not what its name suggests. Nothing is converted from them.
_OTHERS = "bft beaufort kg/m3 c °c degc celsius celcius hpa pa mbar millibars atm mm volts ts rn yr mo dy mn"
OTHERS = {*_OTHERS.split(), "hr", *VOLT_AMPERES, *AMPERES} - {"a"}


def spelled(text: str) -> str:
    """Lower case, with every way to write "per" as a slash: "m s**-1" is "m/s"."""
    text = re.sub(r"([a-z]+)[ .·*]*(s|h)[*^]*[-−]1\b", r"\1/\2", text.casefold())
    return re.sub(r"\s*/\s*|[ _]per[ _]", "/", text)
