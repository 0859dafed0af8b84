"""The power and thrust of several turbine types, as pieces that a kernel looks up by speed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.response import polynomials_through
from wfopt.scenario.turbine import PolynomialCurve, ThrustCurve, Turbine
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined

_PER_SPEED, _FASTEST = 64, 128  # Buckets for each m/s, and the m/s beyond which nothing changes.
_START, _POWER, _THRUST = 0, 1, 6


class Curves(NamedTuple):
    first_piece: Array  # [types, buckets + 1]: where to start looking
    pieces: FloatArray  # [pieces, 8]: the first speed, then a quartic in kW and a line of Ct from there


def curves_of(turbines: Sequence[Turbine]) -> Curves:
    tables = [_pieces(turbine) for turbine in turbines]
    firsts = np.cumsum([0, *map(len, tables)])
    buckets = np.arange(_PER_SPEED * _FASTEST + 1) / _PER_SPEED
    first_piece = [
        first + np.searchsorted(table[:, _START], buckets, side="right") - 1
        for first, table in zip(firsts, tables, strict=False)
    ]
    return Curves(np.array(first_piece, dtype=np.uint32), np.vstack(tables))


def _pieces(turbine: Turbine) -> FloatArray:
    power, thrust = turbine.power, turbine.thrust
    knots = [power.knots, thrust.speeds if isinstance(thrust, ThrustCurve) else np.zeros(1)]
    # A turbine still runs at the very last speed of a table, so that speed is a piece of its own.
    knots.append(np.nextafter([one.max() for one in knots], np.inf))
    if isinstance(power, PolynomialCurve) and len(power.coefficients) > 5:
        knots.append(np.arange(0, 50, 1 / 16))
    starts = np.unique(np.clip(np.concatenate([[0, _FASTEST], *knots]), 0, _FASTEST))
    widths = np.append(np.diff(starts), 0)
    pieces = np.zeros((len(starts) + 1, 8))
    pieces[:, _START] = np.append(starts, np.inf)
    wide = np.flatnonzero(widths > 1e-9)
    for column, size, curve in ((_POWER, 5, power), (_THRUST, 2, turbine.thrust_at)):
        fitted = polynomials_through(lambda v: curve(v)[None], starts[wide], -widths[wide])[0]  # noqa: B023
        noise = np.abs(fitted) * widths[wide, None] ** np.arange(5) < 1e-11 * np.abs(fitted[:, 0]).max()
        pieces[:-1, column] = curve(starts)
        pieces[wide, column : column + size] = np.where(noise, 0, fitted)[:, :size]
    return pieces


@inlined
def _piece_at(curves: Curves, kind: int, speed: float) -> np.uint32:
    piece = curves.first_piece[np.uint32(kind), np.uint32(min(speed, _FASTEST) * _PER_SPEED)]
    while speed >= curves.pieces[np.uint32(piece + 1), _START]:
        piece = np.uint32(piece + 1)
    return np.uint32(piece)


@inlined
def power_and_thrust(curves: Curves, kind: int, speed: float) -> tuple[float, float]:
    c, p = curves.pieces, _piece_at(curves, kind, speed)
    x = speed - c[p, _START]
    return (((c[p, 5] * x + c[p, 4]) * x + c[p, 3]) * x + c[p, 2]) * x + c[p, 1], c[p, 7] * x + c[p, 6]


@inlined
def slopes(curves: Curves, kind: int, speed: float) -> tuple[float, float]:
    """The derivatives of `power_and_thrust`, on the slower side of a corner: wakes only slow the wind."""
    c, p = curves.pieces, _piece_at(curves, kind, speed * (1 - 1e-13))
    x = speed - c[p, _START]
    return ((4 * c[p, 5] * x + 3 * c[p, 4]) * x + 2 * c[p, 3]) * x + c[p, 2], c[p, 7]
