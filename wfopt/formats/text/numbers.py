"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark} ']\d{{3}})+") for mark in ".,"}
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'", "\u200b": ""}
)
_FULL_WIDTH = {ord(sign) + 0xFEE0: sign for sign in "0123456789.+-"}
_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<lead>[NSEW](?=[ .]|\d+[ °º:]))? ?(?P<minus>-)?(?P<d>{_PART}) ?(?:[°ºD: -] ?(?:(?P<m>{_PART}) ?"
    rf"(?:['′M: -] ?(?:(?P<s>{_PART}) ?(?:\"|″|”|'')?)?)?)?)? ?(?P<trail>[NSEW])?"
)
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
COMPASS = {name: 22.5 * k for k, name in enumerate(_POINTS.split())}


def parse_number(text: str, decimal: str = ".") -> float | None:
    """The finite number that `text` spells with this decimal mark, or None."""
    if decimal != "." or not _PLAIN.fullmatch(text):
        whole, mark, fraction = text.translate(_LOOKALIKES | _FULL_WIDTH).strip().partition(decimal)
        if _GROUPED["," if decimal == "." else "."].fullmatch(whole):
            whole = re.sub("[., ']", "", whole)
        text = whole + "." + fraction if mark else whole
        if "." in whole or not _PLAIN.fullmatch(text):
            return None
    number = float(text)
    return number if math.isfinite(number) else None


def looks_numeric(text: str) -> bool:
    return parse_number(text) is not None or parse_number(text, ",") is not None


def decimal_mark(cells: Iterable[str], usual: str | None) -> str | None:
    """The mark that the first telling cell uses.

    If all commas could as well group thousands, as in 1,234, this is `usual`, which may be None.
    """
    doubtful = False
    for cell in cells:
        if "," in cell or "." in cell:
            as_point = parse_number(cell)
            as_comma = parse_number(cell, ",")
            if (as_point is None) != (as_comma is None):
                return "." if as_comma is None else ","
            doubtful |= as_point is not None and "," in cell
    return usual if doubtful else "."


def parse_angle(text: str) -> float | None:
    """Degrees from forms such as 53°29'27.6"N, W 9 01 21, 53:29:27N or 9.02°W.

    South and west are negative.
    """
    found = _ANGLE.fullmatch(text.translate(_LOOKALIKES).strip().upper()) if len(text) < 40 else None
    if (
        not found
        or (found["lead"] and found["trail"])
        or not (found["lead"] or found["trail"] or re.search("[°º]", text))
    ):
        return None
    degrees, minutes, seconds = (float((found[part] or "0").replace(",", ".")) for part in "dms")
    is_negative = (found["lead"] or found["trail"]) in ("S", "W") or bool(found["minus"])
    return (
        (degrees + minutes / 60 + seconds / 3600) * (-1) ** is_negative
        if max(minutes, seconds) <= 60
        else None
    )
