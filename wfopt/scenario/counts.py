"""A range of turbine counts as users write it."""

import re

from wfopt.errors import quoted, require
from wfopt.support import limits

CountRange = tuple[int, int]
"""The fewest and the most turbines, both included."""


def is_range(text: object) -> bool:
    """Whether a count is written as a range, be it a sound one or not."""
    return isinstance(text, str) and ".." in text


def parse_range(text: str) -> CountRange:
    """The range in a text such as "6..16"."""
    found = re.fullmatch(r"\s*(\d{1,9})\s*\.\.\s*(\d{1,9})\s*", text)
    require(found, f"the range of counts is {quoted(text)}; write the fewest and the most, as in 6..16")
    return checked_range(tuple(map(int, found.groups())) if found else ())


def checked_range(counts: tuple[int, ...]) -> CountRange:
    """Two counts as a range."""
    is_pair = len(counts) == 2 and all(hasattr(count, "__index__") for count in counts)
    require(is_pair, "a range of counts is two whole numbers, the fewest and the most")
    fewest, most = map(int, counts)
    require(
        1 <= fewest <= most <= limits.TURBINES,
        f"the range of counts is {fewest}..{most}; it must rise, and lie from 1 to {limits.TURBINES:,}",
    )
    return fewest, most
