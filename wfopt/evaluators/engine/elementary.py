"""Elementary functions that let a loop vectorise.

A call to the C library's exp, log or atan2 forces the compiler to run a loop one element at a time. These
functions use only arithmetic, bit operations and selections. Each reduces its argument to a small range,
evaluates a polynomial there, and undoes the reduction. Where a polynomial is split into its even and odd
terms, the processor can work on both halves at once.

A double is a sign bit, 11 bits of exponent with a bias of 1023, and 52 bits of mantissa.
"""

import math

import numpy as np

from wfopt.support.compiled import inlined

# These are the coefficients of the Chebyshev interpolant of exp from −½ ln 2 to ½ ln 2, lowest power first.
_EXP = (
    1.000000000000014, 1.0000000000000104, 0.4999999999942022, 0.16666666666506605, 0.041666667049288564,
    0.008333333403076093, 0.0013888800476772423, 0.00019841147895541348, 2.4885022797049953e-05,
    2.7649405975853787e-06,
)  # fmt: skip
# These are the same for atan(t) / t as a polynomial in t², up to t = tan(π / 8).
_ATAN = (
    1.0, -0.3333333333330111, 0.19999999987163763, -0.14285713033865582, 0.11111056691984508,
    -0.09089619366379466, 0.07674083883843075, -0.0650754039371331, 0.05025346748034598,
    -0.025275890253723128,
)  # fmt: skip
_LN_2 = 0.6931471805599453
_LOG2_E = 1.4426950408889634
_TAN_PI_8 = 0.41421356237309503

_MANTISSA_BITS = np.uint64(52)
_EXPONENT_BIAS = 1023
# Doubles of this size have no fraction. So adding it rounds a number, and leaves it biased in the low bits.
_ROUNDER = 1.5 * 2**52 + _EXPONENT_BIAS
_BITS_OF_ONE = np.float64(1).view(np.uint64)
_BITS_OF_2_TO_52 = np.float64(2**52).view(np.uint64)
# Adding this to a double's bits carries into the exponent if its mantissa is √2 or more.
_CARRY_AT_ROOT_2 = _BITS_OF_ONE - np.sqrt(0.5).view(np.uint64)


@inlined
def exp_of_minus(x: float) -> float:
    """exp(−x) for x ≥ 0, to a relative error of 1e-13.

    With n the integer nearest to −x / ln 2, it is 2ⁿ exp(r), where r = −x − n ln 2.
    """
    x = min(x, 700.0)  # For much larger x, 2ⁿ would not fit in a double.
    rounded = _ROUNDER - x * _LOG2_E
    r = (_ROUNDER - rounded) * _LN_2 - x
    r2 = r * r
    even = _EXP[0] + r2 * (_EXP[2] + r2 * (_EXP[4] + r2 * (_EXP[6] + r2 * _EXP[8])))
    odd = _EXP[1] + r2 * (_EXP[3] + r2 * (_EXP[5] + r2 * (_EXP[7] + r2 * _EXP[9])))
    # Shifting the biased n from the low bits into the exponent's place makes the double 2ⁿ.
    power_of_two = np.uint64(np.float64(rounded).view(np.uint64) << _MANTISSA_BITS).view(np.float64)
    return float((even + r * odd) * power_of_two)


@inlined
def logarithm(x: float) -> float:
    """ln x for x > 0, to 1e-14.

    With x = 2ⁿ m and m from √½ to √2, it is n ln 2 + 2 artanh(s), where s = (m − 1) / (m + 1).
    """
    bits = np.float64(x).view(np.uint64)
    biased_exponent = (bits + _CARRY_AT_ROOT_2) >> _MANTISSA_BITS
    mantissa = np.uint64(bits - (biased_exponent << _MANTISSA_BITS) + _BITS_OF_ONE).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    s2 = s * s
    tail = 1 / 9 + s2 * (1 / 11 + s2 * (1 / 13 + s2 * (1 / 15 + s2 * (1 / 17))))
    # Most processors cannot convert a vector of 64-bit integers to doubles. Writing the integer into the
    # mantissa of 2⁵², and subtracting 2⁵², does the same.
    exponent = np.uint64(biased_exponent | _BITS_OF_2_TO_52).view(np.float64) - (2.0**52 + _EXPONENT_BIAS)
    return float(exponent * _LN_2 + 2 * s * (1 + s2 * (1 / 3 + s2 * (1 / 5 + s2 * (1 / 7 + s2 * tail)))))


@inlined
def angle_of(x: float, y: float) -> float:
    """atan2(y, x) in radians for y ≥ 0, to 1e-14.

    Symmetry folds the angle into the first octant. Beyond π / 8, it is then measured from π / 4 instead.
    """
    shorter = min(abs(x), y)
    longer = max(abs(x), y, 1e-300)
    is_steep = shorter > _TAN_PI_8 * longer
    numerator = shorter - longer if is_steep else shorter
    denominator = shorter + longer if is_steep else longer
    t = numerator / denominator
    t2 = t * t
    t4 = t**4
    even = _ATAN[0] + t4 * (_ATAN[2] + t4 * (_ATAN[4] + t4 * (_ATAN[6] + t4 * _ATAN[8])))
    odd = _ATAN[1] + t4 * (_ATAN[3] + t4 * (_ATAN[5] + t4 * (_ATAN[7] + t4 * _ATAN[9])))
    in_octant = t * (even + t2 * odd) + (math.pi / 4 if is_steep else 0.0)
    in_quadrant = math.pi / 2 - in_octant if y > abs(x) else in_octant
    return math.pi - in_quadrant if x < 0 else in_quadrant
