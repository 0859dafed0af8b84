"""The power and thrust of several turbine types, as pieces that a kernel looks up by speed.

Method. The speeds at which either curve has a corner or a step cut the range of speeds into *pieces*. Within
a piece, power is a quartic and the thrust coefficient Ct is a line, both in the speed beyond the piece's
start. That is exact for tables and for the usual polynomial curves. To find a piece quickly, the range is
also cut into equal *buckets*, each of which knows the piece in which it starts.

Notation. Speeds are in m/s and power is in kW. A *kind* is the index of a turbine type. A type's *plateau* is
the range of speeds below cut-out over which power stays the same and Ct does not rise. Lanes are as in
`rotors.py`.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.response import QUARTIC_TERMS, is_beyond_quartic, polynomials_through
from wfopt.evaluators.engine.rotors import LANES
from wfopt.scenario.turbine import ThrustCurve, Turbine
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined, on_stack

PLATEAU_START, PLATEAU_END, PLATEAU_POWER = range(3)  # These are the columns of `Curves.plateaus`.

_BUCKETS_PER_SPEED = 64
_FASTEST = 128  # Beyond so many m/s, nothing changes.
# Simulated curves ripple where they should be level. A rise below this share of the power per m/s is ignored.
_RIPPLE = 1e-5
# A piece holds its first speed, five coefficients of power and two of Ct, from these places on.
_START = 0
_POWER = 1
_THRUST = 6
_PIECE_SIZE = 8


class Curves(NamedTuple):
    """The curves of all the turbine types of a farm.

    Attributes:
        first_piece: The index in `pieces` of the piece in which each bucket starts [types, buckets + 1].
        pieces: The pieces of all types, end to end [pieces × 8].
        is_straight: Whether every quartic is a line, as in any table.
        plateaus: The speed at which each plateau starts, that below which it holds, and its kW [types, 3].
    """

    first_piece: Array
    pieces: FloatArray
    is_straight: bool
    plateaus: FloatArray


def curves_of(turbines: Sequence[Turbine]) -> Curves:
    """Tabulate the curves of these `turbines`. A turbine's kind is its index among them."""
    bucket_starts = np.arange(_BUCKETS_PER_SPEED * _FASTEST + 1) / _BUCKETS_PER_SPEED
    tables: list[FloatArray] = []
    first_piece = []
    plateaus = []
    for turbine in turbines:
        table = _pieces_of(turbine)
        earlier_pieces = sum(len(earlier) for earlier in tables)
        first_piece.append(earlier_pieces + np.searchsorted(table[:, _START], bucket_starts, "right") - 1)
        plateaus.append(_plateau(table, turbine))
        tables.append(table)
    pieces = np.vstack(tables)
    return Curves(
        first_piece=_PIECE_SIZE * np.array(first_piece, dtype=np.uint32),
        pieces=pieces.ravel(),
        is_straight=not pieces[:, _POWER + 2 : _THRUST].any(),
        plateaus=np.array(plateaus),
    )


def _plateau(pieces: FloatArray, turbine: Turbine) -> tuple[float, float, float]:
    """The start, end and kW of the level stretch that leads up to cut-out.

    If there is none, the start lies beyond the end.
    """
    starts = pieces[:, _START]
    power = pieces[:, _POWER]
    last_running = max(int(np.searchsorted(starts, min(turbine.power.cut_out, _FASTEST))) - 1, 0)
    has_final_power = np.isclose(power, power[last_running], rtol=1e-13, atol=0)
    is_constant = ~pieces[:, _POWER + 1 : _THRUST].any(axis=1)
    ct_holds_within = pieces[:, _THRUST + 1] <= 0
    ct_holds_from_before = np.diff(pieces[:, _THRUST], prepend=np.inf) < 1e-12
    is_level = has_final_power & is_constant & ct_holds_within & ct_holds_from_before
    # The two ends count as not level, so that there is such a piece on either side.
    not_level = np.array([-1, *np.flatnonzero(~is_level[:-1]), len(starts) - 1])
    before = not_level[not_level <= last_running].max()
    after = not_level[not_level >= last_running].min()
    return starts[before + 1], starts[after], power[last_running]


def _piece_starts(turbine: Turbine) -> FloatArray:
    """The speeds at which a turbine's pieces start, rising from 0 to `_FASTEST`."""
    thrust_knots = turbine.thrust.speeds if isinstance(turbine.thrust, ThrustCurve) else np.zeros(1)
    knots = [turbine.power.knots, thrust_knots]
    # A turbine still runs at the very last speed of a table, so that speed is a piece of its own.
    knots.append(np.nextafter([one.max() for one in knots], np.inf))
    if is_beyond_quartic(turbine.power):
        knots.append(np.arange(0, 50, 1 / 16))
    return np.unique(np.clip(np.concatenate([[0, _FASTEST], *knots]), 0, _FASTEST))


def _quartics(curve: Callable[[FloatArray], FloatArray], starts: FloatArray) -> FloatArray:
    """A curve's coefficients [pieces, 5] in powers of the speed beyond each of the `starts`."""
    widths = np.append(np.diff(starts), 0)
    # A piece that is too narrow for a fit is a constant.
    coefficients = np.zeros((len(starts), QUARTIC_TERMS))
    coefficients[:, 0] = curve(starts)
    is_wide = widths > 1e-9
    fitted = polynomials_through(lambda speeds: curve(speeds)[None], starts[is_wide], -widths[is_wide])[0]
    # Terms that are only rounding noise are cleared, so that lines and plateaus can be recognised.
    effects = np.abs(fitted) * widths[is_wide, None] ** np.arange(QUARTIC_TERMS)
    is_noise = effects < 1e-11 * np.abs(fitted[:, 0]).max()
    coefficients[is_wide] = np.where(is_noise, 0, fitted)
    return coefficients


def _pieces_of(turbine: Turbine) -> FloatArray:
    """A turbine's pieces [pieces + 1, 8]. The extra one starts at infinity, and ends every search."""
    starts = _piece_starts(turbine)
    pieces = np.zeros((len(starts) + 1, _PIECE_SIZE))
    pieces[:, _START] = np.append(starts, np.inf)
    pieces[:-1, _POWER:_THRUST] = _quartics(turbine.power, starts)
    pieces[:-1, _THRUST:] = _quartics(turbine.thrust_at, starts)[:, :2]
    return pieces


@inlined
def _bucket_of(speed: float) -> np.int32:
    """The index of the bucket that holds a speed in m/s."""
    return np.int32(min(speed, _FASTEST) * _BUCKETS_PER_SPEED)


@inlined
def _piece_at(
    curves: Curves, kind: int, speed: float, bucket: np.int32
) -> tuple[float, tuple[float, ...], tuple[float, float]]:
    """The speed beyond the start of its piece, and that piece's coefficients of power and of Ct."""
    pieces = curves.pieces
    # Indices are unsigned because numba tests a signed one for counting from the end.
    at = np.uint32(curves.first_piece[np.uint32(kind), np.uint32(bucket)])
    while speed >= pieces[np.uint32(at + _PIECE_SIZE)]:
        at = np.uint32(at + _PIECE_SIZE)
    first = at + _POWER
    quartic = (pieces[first], pieces[first + 1], pieces[first + 2], pieces[first + 3], pieces[first + 4])
    line = (pieces[at + _THRUST], pieces[at + _THRUST + 1])
    return speed - pieces[at], quartic, line


@inlined
def power_and_thrust(
    curves: Curves, kind: int, speeds: FloatArray, power: FloatArray, ct: FloatArray
) -> None:
    """Look up one turbine's power and thrust in each lane.

    Args:
        curves: The curves of all types.
        kind: The turbine's type.
        speeds: The m/s at its rotor [lanes].
        power: Receives the kW [lanes].
        ct: Receives the thrust coefficient [lanes].
    """
    buckets = on_stack(np.int32, LANES)
    # Finding the buckets vectorises and reading the pieces does not, so each has a loop of its own.
    for lane in range(len(speeds)):
        buckets[lane] = _bucket_of(speeds[lane])
    for lane in range(len(speeds)):
        x, quartic, line = _piece_at(curves, kind, speeds[lane], buckets[lane])
        if curves.is_straight:
            mean_rise = quartic[1]
        else:
            mean_rise = ((quartic[4] * x + quartic[3]) * x + quartic[2]) * x + quartic[1]
        power[lane] = mean_rise * x + quartic[0]
        ct[lane] = line[1] * x + line[0]


@inlined
def curve_derivatives(curves: Curves, kind: int, speed: float) -> tuple[float, float]:
    """The derivatives of the kW and of Ct by the `speed` in m/s, for a turbine of this `kind`.

    At a corner they are those of the slower side, because wakes only slow the wind.
    """
    slower = speed * (1 - 1e-13)
    x, quartic, line = _piece_at(curves, kind, slower, _bucket_of(slower))
    rise = ((4 * quartic[4] * x + 3 * quartic[3]) * x + 2 * quartic[2]) * x + quartic[1]
    power_by_speed = rise if abs(rise) > _RIPPLE * quartic[0] else 0.0
    return power_by_speed, line[1]
