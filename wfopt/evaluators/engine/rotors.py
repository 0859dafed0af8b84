"""How much of a wake's depth a rotor of some `radius` feels, `offset` metres from the wake's axis."""

import math

import numpy as np

from wfopt.evaluators.engine.elementary import angle_of, exp_of_minus
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import inlined, on_stack

LANES = 32  # The most wind speeds that are solved side by side.
_SERIES_ERROR = 1e-9
_NARROWEST = (
    20.0  # Of R² / 2σ². Beyond it the series cancels itself, and a wake is a tenth of the rotor wide.
)


@inlined
def top_hat_at_centre(offset: float, width: float, radius: float) -> float:
    return 1.0 if offset < width else 0.0


@inlined
def top_hat_over_disc(offset: float, width: float, radius: float) -> float:
    """The share of the rotor that lies inside a circle of radius `width`."""
    if offset <= width - radius:
        return 1.0
    to_chord = (offset * offset + radius * radius - width * width) * (0.5 / max(offset, 1e-9))
    half_chord = math.sqrt(max(radius * radius - to_chord * to_chord, 0.0))
    rotor_sector = radius * radius * angle_of(to_chord, half_chord)
    wake_sector = width * width * angle_of(offset - to_chord, half_chord)
    return max(rotor_sector + wake_sector - offset * half_chord, 0.0) * (1 / (math.pi * radius * radius))


@inlined
def gaussian_at_centre(offset: float, width: float, radius: float) -> float:
    return exp_of_minus(0.5 * offset * offset * (1 / (width * width)))


@inlined
def gaussians_over_disc(
    offset: float, widths: FloatArray, lanes: int, radius: float, out: FloatArray
) -> None:
    """The rotor's mean of Gaussians with the σ `widths` [lanes].

    With u = R² / 2σ² and v = r² / 2σ², it is exp(−v) Σ (−u)ⁿ Lₙ(v) / (n + 1)!, in Laguerre's polynomials.
    """
    u, v = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    term, before = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    for k in range(lanes):
        narrowness = min(0.5 / (widths[k] * widths[k]), _NARROWEST / (radius * radius))
        u[k], v[k] = radius * radius * narrowness, offset * offset * narrowness
        out[k] = term[k] = exp_of_minus(v[k])
        before[k] = 0.0
    largest = farthest = 0.0
    for k in range(lanes):
        largest, farthest = max(largest, u[k]), max(farthest, term[k])
    # No exp(−v / 2) Lₙ(v) exceeds 1, which bounds the next term.
    n, bound = 0.0, math.sqrt(farthest) * largest / 2
    while bound > _SERIES_ERROR:
        scale, back = 1 / ((n + 1) * (n + 2)), n / (n + 1)
        for k in range(lanes):
            following = -scale * u[k] * ((2 * n + 1 - v[k]) * term[k] + back * u[k] * before[k])
            before[k], term[k] = term[k], following
            out[k] += following
        n += 1
        bound *= largest / (n + 2)
