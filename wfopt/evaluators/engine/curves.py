"""The power and thrust of several turbine types, as pieces that a kernel looks up by speed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.response import polynomials_through
from wfopt.evaluators.engine.rotors import LANES
from wfopt.scenario.turbine import PolynomialCurve, ThrustCurve, Turbine
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined, on_stack

_PER_SPEED, _FASTEST = 64, 128  # Buckets for each m/s, and the m/s beyond which nothing changes.
_RIPPLE = 1e-5  # Of the power, for each m/s. Simulated curves ripple so where they should be level.
_START, _POWER, _THRUST, _SIZE = 0, 1, 6, 8


class Curves(NamedTuple):
    first_piece: Array  # [types, buckets + 1]: where to start looking
    pieces: FloatArray  # [pieces × 8]: the first speed, then a quartic in kW and a line of Ct from there
    is_straight: bool  # Whether each quartic is a line, as in any table.
    plateaus: FloatArray  # [types, 3]: from and below which m/s the kW stay the same and Ct does not rise


def curves_of(turbines: Sequence[Turbine]) -> Curves:
    tables = [_pieces(turbine) for turbine in turbines]
    firsts = np.cumsum([0, *map(len, tables)])
    buckets = np.arange(_PER_SPEED * _FASTEST + 1) / _PER_SPEED
    first_piece = [
        first + np.searchsorted(table[:, _START], buckets, side="right") - 1
        for first, table in zip(firsts, tables, strict=False)
    ]
    pieces = np.vstack(tables)
    is_straight = not pieces[:, _POWER + 2 : _THRUST].any()
    plateaus = np.array([_plateau(table, one) for table, one in zip(tables, turbines, strict=True)])
    return Curves(_SIZE * np.array(first_piece, dtype=np.uint32), pieces.ravel(), is_straight, plateaus)


def _plateau(pieces: FloatArray, turbine: Turbine) -> tuple[float, float, float]:
    """The level stretch that leads up to cut-out, if there is one."""
    starts, kw, ct = pieces[:, _START], pieces[:, _POWER], pieces[:, _THRUST]
    last = max(int(np.searchsorted(starts, min(turbine.power.cut_out, _FASTEST))) - 1, 0)
    is_level = np.isclose(kw, kw[last], 1e-13, 0) & ~pieces[:, _POWER + 1 : _THRUST].any(axis=1)
    is_level &= (pieces[:, _THRUST + 1] <= 0) & (np.diff(ct, prepend=np.inf) < 1e-12)
    others = np.array([-1, *np.flatnonzero(~is_level[:-1]), len(starts) - 1])
    return starts[others[others <= last].max() + 1], starts[others[others >= last].min()], kw[last]


def _pieces(turbine: Turbine) -> FloatArray:
    power, thrust = turbine.power, turbine.thrust
    knots = [power.knots, thrust.speeds if isinstance(thrust, ThrustCurve) else np.zeros(1)]
    # A turbine still runs at the very last speed of a table, so that speed is a piece of its own.
    knots.append(np.nextafter([one.max() for one in knots], np.inf))
    if isinstance(power, PolynomialCurve) and len(power.coefficients) > 5:
        knots.append(np.arange(0, 50, 1 / 16))
    starts = np.unique(np.clip(np.concatenate([[0, _FASTEST], *knots]), 0, _FASTEST))
    widths = np.append(np.diff(starts), 0)
    pieces = np.zeros((len(starts) + 1, _SIZE))
    pieces[:, _START] = np.append(starts, np.inf)
    wide = np.flatnonzero(widths > 1e-9)
    for column, size, curve in ((_POWER, 5, power), (_THRUST, 2, turbine.thrust_at)):
        fitted = polynomials_through(lambda v: curve(v)[None], starts[wide], -widths[wide])[0]  # noqa: B023
        noise = np.abs(fitted) * widths[wide, None] ** np.arange(5) < 1e-11 * np.abs(fitted[:, 0]).max()
        pieces[:-1, column] = curve(starts)
        pieces[wide, column : column + size] = np.where(noise, 0, fitted)[:, :size]
    return pieces


@inlined
def _piece_at(curves: Curves, kind: int, speed: float, bucket: np.int32) -> tuple[float, ...]:
    """The speed beyond the piece's start, and then its coefficients. Unsigned indices need no checks."""
    c, at = curves.pieces, np.uint32(curves.first_piece[np.uint32(kind), np.uint32(bucket)])
    while speed >= c[np.uint32(at + _SIZE)]:
        at = np.uint32(at + _SIZE)
    return speed - c[at], c[at + 1], c[at + 2], c[at + 3], c[at + 4], c[at + 5], c[at + 6], c[at + 7]


@inlined
def _bucket_of(speed: float) -> np.int32:
    return np.int32(min(speed, _FASTEST) * _PER_SPEED)


@inlined
def power_and_thrust(curves: Curves, kind: int, speeds: FloatArray, kw: FloatArray, ct: FloatArray) -> None:
    """Fill `kw` and `ct` [lanes]."""
    buckets = on_stack(np.int32, LANES)
    for j in range(len(speeds)):
        buckets[j] = _bucket_of(speeds[j])
    for j in range(len(speeds)):
        x, c0, c1, c2, c3, c4, t0, t1 = _piece_at(curves, kind, speeds[j], buckets[j])
        kw[j] = (c1 if curves.is_straight else ((c4 * x + c3) * x + c2) * x + c1) * x + c0
        ct[j] = t1 * x + t0


@inlined
def slopes(curves: Curves, kind: int, speed: float) -> tuple[float, float]:
    """The derivatives of `power_and_thrust`, on the slower side of a corner: wakes only slow the wind."""
    slower = speed * (1 - 1e-13)
    x, c0, c1, c2, c3, c4, _, t1 = _piece_at(curves, kind, slower, _bucket_of(slower))
    rise = ((4 * c4 * x + 3 * c3) * x + 2 * c2) * x + c1
    return rise if abs(rise) > _RIPPLE * c0 else 0.0, t1
