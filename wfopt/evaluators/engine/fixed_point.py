"""Squared deficits as integers, which add and subtract exactly, in any order."""

import math

from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import inlined

_FIXED_ONE = 2.0**59


@inlined
def to_fixed(strength: float) -> int:
    return int(strength * _FIXED_ONE)


@inlined
def deficit_of(fixed_sum: int) -> float:
    return math.sqrt(abs(fixed_sum * (1 / _FIXED_ONE)))


@inlined
def to_deficits(fixed_sums: FloatArray, count: int) -> None:
    """`deficit_of` in place. In a loop of its own, the roots vectorise and hold nothing else up."""
    for k in range(count):
        fixed_sums[k] = deficit_of(fixed_sums[k])
