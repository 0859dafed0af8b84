"""How much of a wake's depth a rotor of some `radius` feels, `offset` metres from the wake's axis.

Each form gives that share, and its derivatives by the offset and by the wake's width. Those that a loop does
not use are left out of it by the compiler.
"""

import math

import numpy as np

from wfopt.evaluators.engine.elementary import angle_of, exp_of_minus
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import inlined, on_stack

LANES = 32  # The most wind speeds that are solved side by side.
VECTOR = 4  # They are taken so many at a time.
_SERIES_ERROR = 1e-9
_FARTHEST = 6.4  # In σ. A rotor whose rim is farther from the axis feels less than that error.
_NARROWEST = (
    20.0  # Of R² / 2σ². Beyond it the series cancels itself, and a wake is a tenth of the rotor wide.
)


@inlined
def lanes_reached(offset: float, widths: FloatArray, lanes: int, radius: float, edge: float) -> int:
    """The lanes up to the last whose wake, at `edge` times its width, touches the rotor. Slow winds are the
    most turbulent and have the highest Ct, so their wakes are the widest.
    """
    reached, least = np.int32(0), (offset - radius) / edge
    for k in range(lanes):
        reached = max(reached, np.int32(k + VECTOR) if widths[k] > least else np.int32(0))
    return min(int(reached) & -VECTOR, lanes)


@inlined
def top_hat_at_centre(offset: float, width: float, radius: float) -> tuple[float, float, float]:
    return 1.0 if offset < width else 0.0, 0.0, 0.0


@inlined
def top_hat_over_disc(offset: float, width: float, radius: float) -> tuple[float, float, float]:
    """The share of the rotor that lies inside a circle of radius `width`."""
    if offset <= width - radius:
        return 1.0, 0.0, 0.0
    to_chord = (offset * offset + radius * radius - width * width) * (0.5 / max(offset, 1e-9))
    half_chord = math.sqrt(max(radius * radius - to_chord * to_chord, 0.0))
    rotor_sector = radius * radius * angle_of(to_chord, half_chord)
    wake_angle, per_area = angle_of(offset - to_chord, half_chord), 1 / (math.pi * radius * radius)
    area = max(rotor_sector + width * width * wake_angle - offset * half_chord, 0.0)
    return area * per_area, -2 * half_chord * per_area, 2 * width * wake_angle * per_area


@inlined
def gaussian_at_centre(offset: float, width: float, radius: float) -> tuple[float, float, float]:
    narrowness = 1 / (width * width)
    share = exp_of_minus(0.5 * offset * offset * narrowness)
    by_offset = -offset * narrowness * share
    return share, by_offset, -by_offset * offset * width * narrowness


@inlined
def gaussians_over_disc(
    offset: float, widths: FloatArray, lanes: int, radius: float, out: FloatArray, with_slopes: bool
) -> None:
    """The rotor's mean of Gaussians with the σ `widths` [lanes], in `out` [LANES, or thrice with slopes].

    With u = R² / 2σ² and v = r² / 2σ², it is exp(−v) Σ (−u)ⁿ Lₙ(v) / (n + 1)!, in Laguerre's polynomials.
    The slopes follow from v Lₙ′ = n (Lₙ − Lₙ₋₁).
    """
    u, v = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    term, before = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    by_u, earlier = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    for k in range(lanes):
        out[k] = 0.0
        if with_slopes:
            out[LANES + k] = out[2 * LANES + k] = 0.0
    lanes = lanes_reached(offset, widths, lanes, radius, _FARTHEST)
    for k in range(lanes):
        narrowness = min(0.5 / (widths[k] * widths[k]), _NARROWEST / (radius * radius))
        u[k], v[k] = radius * radius * narrowness, offset * offset * narrowness
        out[k] = term[k] = exp_of_minus(v[k])
        before[k] = 0.0
        if with_slopes:
            by_u[k] = earlier[k] = 0.0
    largest = farthest = 0.0
    for k in range(lanes):
        largest, farthest = max(largest, u[k]), max(farthest, term[k])
    # No exp(−v / 2) Lₙ(v) exceeds 1, which bounds the next term.
    n, bound = 0.0, math.sqrt(farthest) * largest / 2
    while bound > _SERIES_ERROR:
        scale, back = 1 / ((n + 1) * (n + 2)), n / (n + 1)
        for k in range(lanes):
            following = -scale * u[k] * ((2 * n + 1 - v[k]) * term[k] + back * u[k] * before[k])
            if with_slopes:
                by_u[k] += (n + 1) * following
                earlier[k] += (n + 1) / (n + 2) * term[k]
            before[k], term[k] = term[k], following
            out[k] += following
        n += 1
        bound *= largest / (n + 2)
    for k in range(lanes if with_slopes else 0):
        by_v = by_u[k] + u[k] * earlier[k] - v[k] * out[k]  # Both are by the logarithm.
        by_width = -2 * (by_u[k] + by_v) / widths[k] if u[k] < 0.999999 * _NARROWEST else 0.0
        out[LANES + k], out[2 * LANES + k] = by_v * (2 / max(offset, 1e-6)), by_width
