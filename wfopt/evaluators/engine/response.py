"""Functions of the wake deficit δ, such as a direction's expected power, as piecewise quartics.

Integrating a Weibull distribution for each turbine and direction would cost more than all the wakes.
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

_BUCKETS = 1024
_AT_A_TIME = 10_000  # Deficits, each of which is tried at every wind speed.
SMOOTH_BREAKS = np.arange(256) / 256  # Fine enough for 1e-11 at the steepest official Weibull shape.
_NODES = (np.cos(np.pi * (np.arange(5) + 0.5) / 5) - 1) / 2
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_NODES, increasing=True))


class Response(NamedTuple):
    """Piece 0 is δ = 0 alone, so that an unwaked turbine is exact even on a step of the power curve."""

    ends: FloatArray  # [pieces]: the upper end of each
    first_piece: Array  # [buckets + 1]: where to start looking
    coefficients: FloatArray  # [rows, pieces, 5], in powers of δ − end


def polynomials_through(
    function: Callable[[FloatArray], FloatArray], ends: FloatArray, widths: FloatArray
) -> FloatArray:
    """Quartics [rows, pieces, 5] in x − end, each of which holds from its end less its width to its end."""
    values = function((ends[:, None] + widths[:, None] * _NODES).ravel()).reshape(-1, len(ends), 5)
    return np.asarray(np.einsum("cn,rpn->rpc", _TO_COEFFICIENTS, values) / widths[:, None] ** np.arange(5))


def fit(function: Callable[[FloatArray], FloatArray], breaks: FloatArray) -> Response:
    """Tabulate `function`, which takes deficits [k] to values [rows, k] and is smooth between `breaks`."""
    inner = np.unique(breaks[(breaks > 1e-12) & (breaks < 1 - 1e-9)])
    ends = np.concatenate([[0.0], inner[np.diff(inner, prepend=0) > 1e-12], [1 - 1e-10, 1.0]])
    widths = np.diff(ends)
    unwaked, stopped = function(np.array([0.0, 1.0])).T
    coefficients = np.zeros((len(unwaked), len(ends), 5))
    coefficients[:, 1:] = polynomials_through(function, ends[1:], widths)
    coefficients[:, -1] = 0
    coefficients[:, 0, 0], coefficients[:, -1, 0] = unwaked, stopped
    first_piece = np.searchsorted(ends, np.arange(_BUCKETS + 1) / _BUCKETS)
    return Response(ends, first_piece.astype(np.uint32), coefficients)


def breaks_of(curve: PowerCurve, speeds: FloatArray, knots: FloatArray) -> FloatArray:
    """The deficits that take one of the free `speeds` to one of the `knots`."""
    breaks = (1 - knots[:, None] / speeds[speeds > 1e-9]).ravel()
    beyond_quartic = isinstance(curve, PolynomialCurve) and len(curve.coefficients) > 5
    return np.append(breaks, SMOOTH_BREAKS) if beyond_quartic else breaks


def power_response(wind: Wind, curve: PowerCurve) -> Response:
    """Probability × mean power in kW, with one row per direction."""
    breaks = breaks_of(curve, wind.speeds, curve.knots) if isinstance(wind, TableWind) else SMOOTH_BREAKS
    breaks = np.unique(breaks[(breaks > 0) & (breaks < 1)])
    require(
        len(wind.directions) * len(breaks) <= limits.TABLE_CELLS,
        f"{len(wind.directions):,} directions × {len(breaks):,} ratios of tabulated speed to wind speed "
        f"exceed the limit of {limits.TABLE_CELLS:,}; give fewer wind speeds, or a shorter table",
    )

    def expected(deficits: FloatArray) -> FloatArray:
        parts = np.array_split(deficits, len(deficits) // _AT_A_TIME + 1)
        return np.hstack([wind.expected_power(curve, 1 - part) for part in parts])

    return fit(expected, breaks)


@inlined
def respond(response: Response, row: int, deficit: float) -> float:
    deficit = min(deficit, 1.0)
    piece = response.first_piece[np.uint32(deficit * _BUCKETS)]
    piece = np.uint32(piece + np.uint32(deficit > response.ends[piece]))
    while deficit > response.ends[piece]:
        piece = np.uint32(piece + 1)
    c, r, x = response.coefficients, np.uint32(row), deficit - response.ends[piece]
    highest = c[r, piece, 4] * x + c[r, piece, 3]
    value: float = ((highest * x + c[r, piece, 2]) * x + c[r, piece, 1]) * x + c[r, piece, 0]
    return value


@inlined
def slope_of(response: Response, row: int, deficit: float) -> float:
    """The derivative of `respond`."""
    if not 0 < deficit < 1:
        return 0.0
    piece = response.first_piece[np.uint32(deficit * _BUCKETS)]
    while deficit > response.ends[piece]:
        piece = np.uint32(piece + 1)
    c, x = response.coefficients[row, piece], deficit - response.ends[piece]
    return float(((4 * c[4] * x + 3 * c[3]) * x + 2 * c[2]) * x + c[1])
