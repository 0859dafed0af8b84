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
            as_point, as_comma = parse_number(cell), parse_number(cell, ",")
            if (as_point is None) != (as_comma is None):
                return "." if as_comma is None else ","
            doubtful |= as_point is not None and "," in cell
    return usual if doubtful else "."
