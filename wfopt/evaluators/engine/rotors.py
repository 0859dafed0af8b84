"""Rotor averages: the share of a wake's depth that a rotor feels.

Method. A wake's profile is a top hat or a Gaussian, and a rotor feels it either at its centre or as the mean
over its disc. Each of the four forms gives that share, and its derivatives by the offset and by the width.
All are inlined, so the compiler drops the derivatives from a loop that does not use them.

Notation. `offset` is the distance from the wake's axis to the rotor's centre, `width` is a top hat's radius
or a Gaussian's σ, and `radius` is the rotor's. All are in metres. Several free wind speeds are solved at
once, each in a *lane*: one element of an array over which the innermost loops run, so that they vectorise.
"""

import math

import numpy as np

from wfopt.evaluators.engine.elementary import angle_of, exp_of_minus
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import inlined, on_stack

LANES = 32  # At most so many wind speeds are solved side by side.
VECTOR = 4  # A count of lanes is rounded up to a multiple of this, so that loops run on whole vectors.
# `gaussians_over_disc` puts its derivatives at these places in its output.
BY_OFFSET = LANES
BY_WIDTH = 2 * LANES

_SERIES_ERROR = 1e-9
_FARTHEST_SIGMAS = 6.4  # A rotor whose rim is farther from the axis than this feels less than that error.
# Beyond this u, the terms of the series cancel. So σ is taken to be at least 0.16 of the rotor's radius.
_LARGEST_U = 20.0


@inlined
def whole_vectors_through(lane: int) -> int:
    """The least multiple of `VECTOR` lanes that includes the lane of this index."""
    return (lane + VECTOR) & -VECTOR


@inlined
def lanes_reached(offset: float, widths: FloatArray, lanes: int, radius: float, edge: float) -> int:
    """The number of lanes up to the last one whose wake touches the rotor, rounded up to whole vectors.

    Slow winds are the most turbulent and have the highest Ct, so their wakes are the widest. The lanes that
    matter therefore come first.

    Args:
        offset: Metres from the wake's axis to the rotor's centre.
        widths: The wake's width in each lane, in metres [lanes].
        lanes: The number of lanes in use, which the result never exceeds.
        radius: The rotor's radius in metres.
        edge: The wake ends at so many widths from its axis.
    """
    least_width = (offset - radius) / edge
    # A maximum of 32-bit integers vectorises, and a search that stops early would not.
    reached = np.int32(0)
    for lane in range(lanes):
        reached = max(reached, np.int32(lane + VECTOR) if widths[lane] > least_width else np.int32(0))
    return min(int(reached) & -VECTOR, lanes)


@inlined
def top_hat_at_centre(offset: float, width: float, radius: float) -> tuple[float, float, float]:
    """1 if the rotor's centre is inside the wake and else 0, and two derivatives that are always 0."""
    share = 1.0 if offset < width else 0.0
    return share, 0.0, 0.0


@inlined
def top_hat_over_disc(offset: float, width: float, radius: float) -> tuple[float, float, float]:
    """The share of the rotor's area inside the wake, and its derivatives by `offset` and by `width`.

    The overlap is a lens: a sector of each circle, less the kite between their centres and their crossings.
    Circles that do not cross get a chord of no length, and the same formula still holds.
    """
    if offset <= width - radius:
        return 1.0, 0.0, 0.0
    centre_to_chord = (offset * offset + radius * radius - width * width) * (0.5 / max(offset, 1e-9))
    half_chord = math.sqrt(max(radius * radius - centre_to_chord * centre_to_chord, 0.0))
    rotor_sector = radius * radius * angle_of(centre_to_chord, half_chord)
    wake_half_angle = angle_of(offset - centre_to_chord, half_chord)
    per_rotor_area = 1 / (math.pi * radius * radius)
    overlap = max(rotor_sector + width * width * wake_half_angle - offset * half_chord, 0.0)
    by_offset = -2 * half_chord * per_rotor_area
    by_width = 2 * width * wake_half_angle * per_rotor_area
    return overlap * per_rotor_area, by_offset, by_width


@inlined
def gaussian_at_centre(offset: float, width: float, radius: float) -> tuple[float, float, float]:
    """The Gaussian at the rotor's centre, and its derivatives by `offset` and by `width`."""
    inverse_variance = 1 / (width * width)
    share = exp_of_minus(0.5 * offset * offset * inverse_variance)
    by_offset = -offset * inverse_variance * share
    by_width = -by_offset * offset * width * inverse_variance
    return share, by_offset, by_width


@inlined
def gaussians_over_disc(
    offset: float, widths: FloatArray, lanes: int, radius: float, out: FloatArray, with_derivatives: bool
) -> None:
    """The mean of a Gaussian over the rotor's disc, in each lane.

    With u = radius² / 2σ² and v = offset² / 2σ², the mean is exp(−v) Σ (−u)ⁿ Lₙ(v) / (n + 1)!, where Lₙ is
    Laguerre's polynomial. Each term follows from the two before it. The derivatives follow from
    v Lₙ′ = n (Lₙ − Lₙ₋₁). All lanes take the same number of terms, so that the inner loop vectorises.

    Args:
        offset: Metres from the wake's axis to the rotor's centre.
        widths: The σ of each lane in metres [lanes].
        lanes: The number of lanes in use.
        radius: The rotor's radius in metres.
        out: Receives the means [LANES], or with their derivatives [3 × LANES].
        with_derivatives: Whether to write the derivatives too, from `BY_OFFSET` and `BY_WIDTH` on.
    """
    u = on_stack(np.float64, LANES)
    v = on_stack(np.float64, LANES)
    term = on_stack(np.float64, LANES)
    previous_term = on_stack(np.float64, LANES)
    by_log_u = on_stack(np.float64, LANES)
    lagged_sum = on_stack(np.float64, LANES)  # This gathers the Lₙ₋₁ part of the derivative by v.
    for lane in range(lanes):
        out[lane] = 0.0
        if with_derivatives:
            out[BY_OFFSET + lane] = 0.0
            out[BY_WIDTH + lane] = 0.0
    reached = lanes_reached(offset, widths, lanes, radius, _FARTHEST_SIGMAS)
    for lane in range(reached):
        half_inverse_variance = min(0.5 / (widths[lane] * widths[lane]), _LARGEST_U / (radius * radius))
        u[lane] = radius * radius * half_inverse_variance
        v[lane] = offset * offset * half_inverse_variance
        first_term = exp_of_minus(v[lane])
        out[lane] = first_term
        term[lane] = first_term
        previous_term[lane] = 0.0
        if with_derivatives:
            by_log_u[lane] = 0.0
            lagged_sum[lane] = 0.0
    largest_u = 0.0
    largest_first_term = 0.0
    for lane in range(reached):
        largest_u = max(largest_u, u[lane])
        largest_first_term = max(largest_first_term, term[lane])
    # No exp(−v / 2) Lₙ(v) exceeds 1 in size, which bounds the next term in every lane.
    next_term_bound = math.sqrt(largest_first_term) * largest_u / 2
    n = 0.0
    while next_term_bound > _SERIES_ERROR:
        scale = 1 / ((n + 1) * (n + 2))
        lag = n / (n + 1)
        for lane in range(reached):
            recurrence = (2 * n + 1 - v[lane]) * term[lane] + lag * u[lane] * previous_term[lane]
            next_term = -scale * u[lane] * recurrence
            if with_derivatives:
                by_log_u[lane] += (n + 1) * next_term
                lagged_sum[lane] += (n + 1) / (n + 2) * term[lane]
            previous_term[lane] = term[lane]
            term[lane] = next_term
            out[lane] += next_term
        n += 1
        next_term_bound *= largest_u / (n + 2)
    if with_derivatives:
        for lane in range(reached):
            by_log_v = by_log_u[lane] + u[lane] * lagged_sum[lane] - v[lane] * out[lane]
            is_below_cap = u[lane] < 0.999999 * _LARGEST_U  # At the cap, the width has no effect.
            by_width = -2 * (by_log_u[lane] + by_log_v) / widths[lane] if is_below_cap else 0.0
            out[BY_OFFSET + lane] = by_log_v * (2 / max(offset, 1e-6))
            out[BY_WIDTH + lane] = by_width
