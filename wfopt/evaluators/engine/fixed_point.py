"""Squared deficits as integers, which add and subtract exactly, in any order.

A tracker adds and removes wakes millions of times. In floating point its sums would drift, and a turbine
whose last wake was removed would not return to exactly no deficit. So a squared deficit is stored as a
64-bit integer in units of 2⁻⁵⁹, which holds sums up to 16.
"""

import math

from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import inlined

_FIXED_ONE = 2.0**59


@inlined
def to_fixed(strength: float) -> int:
    """A squared deficit in fixed point."""
    return int(strength * _FIXED_ONE)


@inlined
def deficit_of(fixed_sum: int) -> float:
    """The combined deficit, as a share of the free speed, of a sum of squared deficits in fixed point."""
    return math.sqrt(abs(fixed_sum * (1 / _FIXED_ONE)))


@inlined
def to_deficits(fixed_sums: FloatArray, count: int) -> None:
    """Replace the first `count` of `fixed_sums` by their `deficit_of`.

    The square roots vectorise in a loop of their own, which they would not beside a table look-up.
    """
    for k in range(count):
        fixed_sums[k] = deficit_of(fixed_sums[k])
