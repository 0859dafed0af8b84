"""Functions of the wake deficit, such as a direction's expected power, as piecewise quartics.

Method. Where turbines have one Ct, a wake takes the same share of every free speed. A turbine's expected
power under one direction then depends only on that share. Integrating over the wind speeds for each turbine
would cost more than all the wakes, so this function is tabulated once, and called the *response*.

Notation. The deficit δ runs from 0 in the free wind to 1 in still air. That range is cut into *pieces* at
the *breaks*, where the function has a corner or a step. A piece includes its upper *end*, and has a quartic
in δ − end. To find a piece quickly, the range is also cut into equal *buckets*, each of which knows the first
piece that it touches. A response has several *rows*, usually one for each direction, that share the pieces.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfopt.errors import require
from wfopt.scenario.turbine import PolynomialCurve, PowerCurve
from wfopt.scenario.wind import TableWind, Wind
from wfopt.support import limits
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined

# These breaks suit a function without corners. They give 1e-11 at the steepest official Weibull shape.
SMOOTH_BREAKS = np.arange(256) / 256
QUARTIC_TERMS = 5
_BUCKETS = 1024
_DEFICITS_AT_A_TIME = 10_000  # Each deficit is tried at every wind speed, so this bounds the memory.
# A quartic is fitted at the Chebyshev nodes from −1 to 0. None lies on an end, where a step may be.
_NODES = (np.cos(np.pi * (np.arange(QUARTIC_TERMS) + 0.5) / QUARTIC_TERMS) - 1) / 2
_VALUES_TO_COEFFICIENTS = np.linalg.inv(np.vander(_NODES, increasing=True))


class Response(NamedTuple):
    """A tabulated function of the deficit.

    Piece 0 is δ = 0 alone, so that an unwaked turbine is exact even on a step of the power curve.

    Attributes:
        ends: The upper end of each piece [pieces].
        first_piece: The first piece that touches each bucket [buckets + 1].
        coefficients: The quartics in δ − end, lowest power first [rows, pieces, 5].
    """

    ends: FloatArray
    first_piece: Array
    coefficients: FloatArray


def polynomials_through(
    function: Callable[[FloatArray], FloatArray], ends: FloatArray, widths: FloatArray
) -> FloatArray:
    """Interpolate a function by a quartic on each of several intervals.

    Args:
        function: Takes arguments [k] to values [rows, k].
        ends: One end of each interval [pieces].
        widths: Each interval runs from end − width to its end [pieces]. So with a negative width, it lies
            above its `end`.

    Returns:
        The coefficients of the powers of x − end, lowest first [rows, pieces, 5].
    """
    nodes = ends[:, None] + widths[:, None] * _NODES
    values = function(nodes.ravel()).reshape(-1, len(ends), QUARTIC_TERMS)
    at_unit_width = np.einsum("cn,rpn->rpc", _VALUES_TO_COEFFICIENTS, values)
    return np.asarray(at_unit_width / widths[:, None] ** np.arange(QUARTIC_TERMS))


def fit(function: Callable[[FloatArray], FloatArray], breaks: FloatArray) -> Response:
    """Tabulate a function of the deficit.

    Args:
        function: Takes deficits [k] to values [rows, k].
        breaks: The deficits between which the function is smooth, in any order. Repeats, and those that are
            not between 0 and 1, are ignored.
    """
    inner = np.unique(breaks[(breaks > 1e-12) & (breaks < 1 - 1e-9)])
    distinct = inner[np.diff(inner, prepend=0) > 1e-12]
    ends = np.concatenate([[0.0], distinct, [1 - 1e-10, 1.0]])
    unwaked, stopped = function(np.array([0.0, 1.0])).T
    coefficients = np.zeros((len(unwaked), len(ends), QUARTIC_TERMS))
    coefficients[:, 1:] = polynomials_through(function, ends[1:], np.diff(ends))
    # The first and the last piece are constants, so that the free wind and still air are exact.
    coefficients[:, 0, 0] = unwaked
    coefficients[:, -1] = 0
    coefficients[:, -1, 0] = stopped
    first_piece = np.searchsorted(ends, np.arange(_BUCKETS + 1) / _BUCKETS)
    return Response(ends, first_piece.astype(np.uint32), coefficients)


def is_beyond_quartic(curve: PowerCurve) -> bool:
    """Whether a power curve is a polynomial of so high a degree that it needs extra pieces."""
    return isinstance(curve, PolynomialCurve) and len(curve.coefficients) > QUARTIC_TERMS


def breaks_of(curve: PowerCurve, speeds: FloatArray, knots: FloatArray) -> FloatArray:
    """The deficits that slow one of the free `speeds` to one of the `knots` of a `curve`, both in m/s."""
    breaks = (1 - knots[:, None] / speeds[speeds > 1e-9]).ravel()
    if is_beyond_quartic(curve):
        return np.append(breaks, SMOOTH_BREAKS)
    return breaks


def power_response(wind: Wind, curve: PowerCurve) -> Response:
    """Probability × mean power in kW of a turbine with this power `curve`, for each direction of `wind`."""
    # A Weibull distribution smooths the corners of the power curve away, but single speeds keep them.
    breaks = breaks_of(curve, wind.speeds, curve.knots) if isinstance(wind, TableWind) else SMOOTH_BREAKS
    breaks = np.unique(breaks[(breaks > 0) & (breaks < 1)])
    require(
        len(wind.directions) * len(breaks) <= limits.TABLE_CELLS,
        f"{len(wind.directions):,} directions × {len(breaks):,} ratios of tabulated speed to wind speed "
        f"exceed the limit of {limits.TABLE_CELLS:,}; give fewer wind speeds, or a shorter table",
    )

    def expected_power(deficits: FloatArray) -> FloatArray:
        parts = np.array_split(deficits, len(deficits) // _DEFICITS_AT_A_TIME + 1)
        return np.hstack([wind.expected_power(curve, 1 - part) for part in parts])

    return fit(expected_power, breaks)


@inlined
def respond(response: Response, row: int, deficit: float) -> float:
    """The value of one `row` of a `response` at a `deficit`. A deficit above 1 counts as 1."""
    deficit = min(deficit, 1.0)
    # Indices are unsigned because numba tests a signed one for counting from the end.
    piece = response.first_piece[np.uint32(deficit * _BUCKETS)]
    # The first step is taken without a branch, so the loop seldom runs and is well predicted.
    piece = np.uint32(piece + np.uint32(deficit > response.ends[piece]))
    while deficit > response.ends[piece]:
        piece = np.uint32(piece + 1)
    coefficients = response.coefficients
    unsigned_row = np.uint32(row)
    x = deficit - response.ends[piece]
    value = coefficients[unsigned_row, piece, 4] * x + coefficients[unsigned_row, piece, 3]
    value = value * x + coefficients[unsigned_row, piece, 2]
    value = value * x + coefficients[unsigned_row, piece, 1]
    value = value * x + coefficients[unsigned_row, piece, 0]
    return float(value)


@inlined
def response_derivative(response: Response, row: int, deficit: float) -> float:
    """The derivative of `respond` by the deficit. It is 0 in the free wind and in still air."""
    if not 0 < deficit < 1:
        return 0.0
    piece = response.first_piece[np.uint32(deficit * _BUCKETS)]
    while deficit > response.ends[piece]:
        piece = np.uint32(piece + 1)
    quartic = response.coefficients[row, piece]
    x = deficit - response.ends[piece]
    return float(((4 * quartic[4] * x + 3 * quartic[3]) * x + 2 * quartic[2]) * x + quartic[1])
