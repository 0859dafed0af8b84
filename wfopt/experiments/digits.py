"""Numbers with as many digits as their scatter justifies."""

import math
from collections.abc import Callable, Iterable

_MOST_DIGITS = 6
_PLAIN_POWERS = range(-4, 10)  # Numbers of other magnitudes are written with an exponent.


def _power(number: float) -> int:
    return math.floor(math.log10(number))


def number_format(means: Iterable[float], deviations: Iterable[float]) -> Callable[[float], str]:
    """One format for numbers that are compared: to the second digit of the least deviation.

    It gives the largest mean at most six digits, and never rounds away a whole unit of a plain number.
    """
    largest = max((abs(mean) for mean in means if math.isfinite(mean) and mean), default=1.0)
    power = _power(largest)
    decimals = _MOST_DIGITS - 1 - power
    scatter = [deviation for deviation in deviations if 0 < deviation < math.inf]
    if scatter:
        decimals = min(decimals, 1 - _power(min(scatter)))

    def shown(number: float) -> str:
        if not math.isfinite(number):
            return "–"
        if power in _PLAIN_POWERS:
            return f"{number:z,.{max(decimals, 0)}f}"
        return f"{number / 10.0**power:z.{max(decimals + power, 0)}f}e{power}"

    return shown


def shown_seconds(seconds: float) -> str:
    """Two digits, or whole seconds: a timing does not repeat more closely than that."""
    return f"{seconds:,.0f}" if seconds >= 10 else f"{seconds:.2g}"
