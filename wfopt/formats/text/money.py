"""The unit of a price for a length, such as "kEUR/km". Currencies are not converted.

Its two parts may be stated in different places: "cost per km" in a title, and "in thousands" in a remark.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from wfopt.formats.text.units import METRES, Units

PER_METRE: Units = {"EUR/m": 1.0}  # It marks a quantity as a price. `price_unit` reads its units.

_CODES = (
    "euros?|eur|usd|gbp|dkk|nok|sek|chf|pln|cad|aud|nzd|cny|rmb|jpy|inr|brl|zar|krw|twd|kr|dollars?|pounds?"
)
_CURRENCY = rf"(?:{_CODES}|(?:us|[acr])?\$|[€£¥₹])"
_MULTIPLES = {
    r"thousands?|tsd\.?|tausend|1[ ,.']?000s?|['’]?000s?|1e3|10\^3": 1e3,
    r"millions?|millionen|mill?\.?|mio\.?|mln|mn|1[ ,.']?000[ ,.']?000|1e6|10\^6": 1e6,
    "billions?|bn": 1e9,
    "cents?|pence": 0.01,
    "lakhs?": 1e5,
    "crores?": 1e7,
}
_PREFIXES = {"k": 1e3, "t": 1e3, "m": 1e6, "mm": 1e6}
_START = r"(?<![^\W\d])"
_END = r"(?![^\W\d])"
_LENGTH = "|".join(sorted(METRES, key=len, reverse=True))
_PER_LENGTH = re.compile(
    rf"(?:/|{_START}(?:per|pro|je|a|each)\b) ?(?:(?P<count>10+) ?)?(?:linear |running |route )?"
    rf"(?P<length>{_LENGTH})(?!\w)|{_START}(?P<inverse>{_LENGTH})\^?[-−]1\b"
)
_BARE_LENGTH = re.compile(rf"(?:(?<=cost )|(?<=price )|(?<=¤ ))(?P<length>{_LENGTH})(?![\w/])")
_MONEY = re.compile(rf"{_START}(?:(?P<before>mm|[kmt]) ?)?{_CURRENCY}(?P<after>mm|[km]| k)?{_END}|[€£$¥₹]")
_SYNONYMS = {"€": "eur", "euro": "eur", "£": "gbp", "pound": "gbp", "₹": "inr", "rmb": "cny", "dollar": "$"}
_SYNONYMS |= {"us$": "usd", "a$": "aud", "c$": "cad", "r$": "brl"}
_SHARED_SIGNS = {"$": {"usd", "cad", "aud", "nzd", "twd"}, "kr": {"dkk", "nok", "sek"}, "¥": {"cny", "jpy"}}


class PriceUnit(NamedTuple):
    """What some text says of a price's unit.

    Attributes:
        multiples: Of the currency: 1,000 for "kEUR". A plain currency states none.
        metres: The lengths that the price is for.
        is_money: Whether a currency is named.
        rest: The text without all that, in lower case.
    """

    multiples: frozenset[float]
    metres: frozenset[float]
    is_money: bool
    rest: str

    @property
    def is_stated(self) -> bool:
        return bool(self.multiples or self.metres or self.is_money)


def price_unit(text: str) -> PriceUnit:
    """Take the unit of a price out of a title, a remark or a cell."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z])", " ", text[:500])
    text = text.casefold().replace("_", " ")
    text = re.sub(rf"(cost|price|{_CODES})(?=per(?:{_LENGTH})\b)per", r"\1 per ", text)
    multiples = set()
    metres = set()
    for found in _PER_LENGTH.finditer(text):
        metres.add(METRES[found["length"] or found["inverse"]] * int(found["count"] or 1))
    text = _PER_LENGTH.sub(" ", text)
    for found in _MONEY.finditer(text):
        if prefix := found["before"] or found["after"]:
            multiples.add(_PREFIXES[prefix.strip()])
    text, currencies = _MONEY.subn(" ¤ ", text)
    text = " ".join(text.split())
    if bare := _BARE_LENGTH.search(text):
        # After "EUR" and before "per km", an "m" is a million. Alone, as in "cost_eur_m", it is a metre.
        if metres and bare["length"] == "m":
            multiples.add(1e6)
        else:
            metres.add(METRES[bare["length"]])
        text = _BARE_LENGTH.sub(" ", text)
    for pattern, multiple in _MULTIPLES.items():
        text, count = re.subn(rf"(?<![\w.,'])(?:[x×] ?)?(?:{pattern})(?![\w']|[ ,.]\d)", " ", text)
        if count:
            multiples.add(multiple)
    return PriceUnit(frozenset(multiples), frozenset(metres), bool(currencies), text.replace("¤", " "))


def mixed_currencies(texts: Iterable[str]) -> str:
    """Why prices in these units cannot be compared, for a message. It is empty if they share a currency."""
    named = set()
    for text in set(texts):
        for money in _MONEY.finditer(text[:500].casefold().replace("_", " ")):
            name = money[0].removeprefix(money["before"] or "").removesuffix(money["after"] or "").strip()
            name = name.removesuffix("s")
            named.add(_SYNONYMS.get(name, name))
    distinct = sorted(name.upper() for name in named if not named & _SHARED_SIGNS.get(name, set()))
    if len(distinct) < 2:
        return ""
    return f"the prices are in {' and '.join(distinct)}; convert them to one currency"


def price_factor(statements: Iterable[PriceUnit]) -> tuple[float | None, str]:
    """The factor to a price for a metre, or None if nothing states one; and the doubt, if there is any."""
    multiples: set[float] = set()
    metres: set[float] = set()
    for statement in statements:
        multiples |= statement.multiples
        metres |= statement.metres
    if len(multiples) > 1 or len(metres) > 1:
        return None, "prices in more than one unit"
    if not metres:
        return None, "a multiple of money, but not of the length that it buys" if multiples else ""
    return (multiples.pop() if multiples else 1.0) / metres.pop(), ""
