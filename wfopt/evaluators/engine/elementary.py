"""Elementary functions that, unlike the library's, let a loop vectorise."""

import math

import numpy as np

from wfopt.support.compiled import inlined

_EXP = (  # The Chebyshev interpolant of exp from −½ ln 2 to ½ ln 2.
    1.000000000000014, 1.0000000000000104, 0.4999999999942022, 0.16666666666506605, 0.041666667049288564,
    0.008333333403076093, 0.0013888800476772423, 0.00019841147895541348, 2.4885022797049953e-05,
    2.7649405975853787e-06,
)  # fmt: skip
_ROUNDER = 1.5 * 2**52 + 1023  # Adding it rounds a number, and leaves an exponent in the lowest bits.
_ATAN = (  # That of atan(t) / t in t², up to t = tan(π / 8).
    1.0, -0.3333333333330111, 0.19999999987163763, -0.14285713033865582, 0.11111056691984508,
    -0.09089619366379466, 0.07674083883843075, -0.0650754039371331, 0.05025346748034598,
    -0.025275890253723128,
)  # fmt: skip
_MANTISSA = np.uint64(52)  # Bits.
_HALF_ROOT_TO_ONE = np.float64(1).view(np.uint64) - np.sqrt(0.5).view(np.uint64)
_LARGE, _ONE = np.float64(2**52).view(np.uint64), np.float64(1).view(np.uint64)


@inlined
def exp_of_minus(x: float) -> float:
    """exp(−x) for x ≥ 0, to 1e-13."""
    x = min(x, 700.0)
    shifted = _ROUNDER - x * 1.4426950408889634
    r = (_ROUNDER - shifted) * 0.6931471805599453 - x
    r2 = r * r
    even = _EXP[0] + r2 * (_EXP[2] + r2 * (_EXP[4] + r2 * (_EXP[6] + r2 * _EXP[8])))
    odd = _EXP[1] + r2 * (_EXP[3] + r2 * (_EXP[5] + r2 * (_EXP[7] + r2 * _EXP[9])))
    power_of_two = np.uint64(np.float64(shifted).view(np.uint64) << _MANTISSA).view(np.float64)
    return float((even + r * odd) * power_of_two)


@inlined
def logarithm(x: float) -> float:
    """ln x for x > 0, to 1e-14."""
    bits = np.float64(x).view(np.uint64)
    exponent = (bits + _HALF_ROOT_TO_ONE) >> _MANTISSA
    mantissa = np.uint64(bits - (exponent << _MANTISSA) + _ONE).view(np.float64)  # From √½ to √2.
    s = (mantissa - 1) / (mantissa + 1)
    z = s * s
    tail = 1 / 9 + z * (1 / 11 + z * (1 / 13 + z * (1 / 15 + z * (1 / 17))))
    doublings = np.uint64(exponent | _LARGE).view(np.float64) - (2.0**52 + 1023)
    return float(doublings * math.log(2) + 2 * s * (1 + z * (1 / 3 + z * (1 / 5 + z * (1 / 7 + z * tail)))))


@inlined
def angle_of(x: float, y: float) -> float:
    """atan2(y, x) for y ≥ 0, to 1e-14."""
    low, high = min(abs(x), y), max(abs(x), y, 1e-300)
    steep = low > 0.41421356237309503 * high
    t = (low - high if steep else low) / (low + high if steep else high)
    z, z2 = t * t, t**4
    even = _ATAN[0] + z2 * (_ATAN[2] + z2 * (_ATAN[4] + z2 * (_ATAN[6] + z2 * _ATAN[8])))
    odd = _ATAN[1] + z2 * (_ATAN[3] + z2 * (_ATAN[5] + z2 * (_ATAN[7] + z2 * _ATAN[9])))
    angle = t * (even + z * odd) + (math.pi / 4 if steep else 0.0)
    angle = math.pi / 2 - angle if y > abs(x) else angle
    return math.pi - angle if x < 0 else angle
