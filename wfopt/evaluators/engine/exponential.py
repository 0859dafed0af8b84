"""An exponential for the Gaussian wakes. Unlike the library's, it lets a loop vectorise."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from wfopt.support.compiled import inlined

_EXP = (  # The Chebyshev interpolant of exp from −½ ln 2 to ½ ln 2.
    1.000000000000014, 1.0000000000000104, 0.4999999999942022, 0.16666666666506605, 0.041666667049288564,
    0.008333333403076093, 0.0013888800476772423, 0.00019841147895541348, 2.4885022797049953e-05,
    2.7649405975853787e-06,
)  # fmt: skip
_ROUNDER = 1.5 * 2**52 + 1023  # Adding it rounds a number, and leaves an exponent in the lowest bits.


def _as_exponent(_context: Any, _number: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(64))
        return builder.bitcast(builder.shl(bits, bits.type(52)), ir.DoubleType())

    return types.float64(types.float64), generate


_power_of_two: Callable[[float], float] = intrinsic(_as_exponent)


@inlined
def exp_of_minus(x: float) -> float:
    """exp(−x) for x ≥ 0, to 1e-13."""
    x = min(x, 700.0)
    shifted = _ROUNDER - x * 1.4426950408889634
    r = (_ROUNDER - shifted) * 0.6931471805599453 - x
    r2 = r * r
    even = _EXP[0] + r2 * (_EXP[2] + r2 * (_EXP[4] + r2 * (_EXP[6] + r2 * _EXP[8])))
    odd = _EXP[1] + r2 * (_EXP[3] + r2 * (_EXP[5] + r2 * (_EXP[7] + r2 * _EXP[9])))
    return (even + r * odd) * _power_of_two(shifted)
