"""Settings drawn at random from ranges and lists, for `mode = "random"`."""

import hashlib
import math
from typing import Any, NamedTuple

import numpy as np

from wfopt.errors import located, require
from wfopt.experiments.toml_table import TomlTable, listed

RANGE_KEYS = ("low", "high", "log", "whole")
_DIGITS = 4  # Samples are rounded, so that the value in a label is the value that was run.


class Range(NamedTuple):
    """The numbers from `low` to `high`, both included."""

    low: float
    high: float
    is_logarithmic: bool
    is_whole: bool

    def quantile(self, share: float) -> float:
        """The value below which this `share` of all samples lies."""
        # A whole number k stands for the stretch from k to k + 1, so that both ends get their full chance.
        end = self.high + 1 if self.is_whole else self.high
        if self.is_logarithmic:
            value = math.exp(math.log(self.low) * (1 - share) + math.log(end) * share)
        else:
            value = self.low + (end - self.low) * share
        if self.is_whole:
            value = math.floor(value)
        else:
            common_digits = int(math.log10(max(abs(self.low), abs(self.high)) / (self.high - self.low)))
            value = float(f"{value:.{_DIGITS + common_digits}g}")
        return min(max(value, self.low), self.high)


def _range_of(content: dict[str, Any]) -> Range:
    table = TomlTable(content, RANGE_KEYS)
    require("low" in table and "high" in table, "a range needs both low and high")
    is_whole = table.one("whole", bool, False)
    is_logarithmic = table.one("log", bool, False)
    kind = int if is_whole else float
    low = table.one("low", kind, low=-math.inf)
    high = table.one("high", kind, low=-math.inf)
    require(low < high, f"low is {low:g} and high is {high:g}; low must be the smaller")
    require(low > 0 or not is_logarithmic, f"low is {low:g}; with log it must be above 0")
    return Range(low, high, is_logarithmic, is_whole)


def sampled(vary: dict[str, Any], samples: int, seed: int) -> list[dict[str, Any]]:
    """Choices of settings at random.

    Each setting has a generator of its own, so further samples or settings leave the earlier values alone.

    Args:
        vary: For each setting, a list of values or the table of a range.
        samples: How many choices to make.
        seed: Of the generators.
    """
    choices: list[dict[str, Any]] = [{} for _ in range(samples)]
    for name, source in vary.items():
        name_number = int.from_bytes(hashlib.sha256(name.replace("-", "_").encode()).digest())
        shares = np.random.default_rng([seed, name_number]).random(samples).tolist()
        if isinstance(source, dict):
            with located(name):
                values = list(map(_range_of(source).quantile, shares))
        else:
            levels = listed(name, source)
            values = [levels[int(share * len(levels))] for share in shares]
        for choice, value in zip(choices, values, strict=True):
            choice[name] = value
    return choices
