"""The loops around a model's parts. Each model gets its own copy, with its parts compiled into it.

A *strength* is a deficit raised to the model's norm, so that strengths add up.
"""

import math
from typing import Any

import numpy as np

from wfopt.evaluators.engine.rotors import LANES, gaussians_over_disc, lanes_reached, top_hat_over_disc
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import inlined, on_stack

ABREAST = 5e-8  # In diameters. Turbines nearer than this along the wind are abreast, whatever rounding says.
STEP = 1e-7  # Of a diameter, of Ct and of the turbulence: the nudge by which a part is differenced.
MOST_TERMS, MOST_NUMBERS = 3, 8
CT, TI, AMBIENT, WEIGHT, SIZES = range(5)  # The rows of a source. The last has its diameter and hub height.
X, S, HUB, RADIUS = range(4)  # What is known of a target.
_STATE = 6 * LANES  # A source's Ct, turbulence and ambient turbulence, and its terms.
_THREE_ROWS, _FOUR_ROWS, _FOUR_STATES = 3 * LANES, 4 * LANES, 4 * _STATE
_AS_IT_IS = 3  # In place of a row to nudge.


# Each copy of a loop has its own values for these. Unlike a closure, such a copy can be cached.
_deficit: Any = None
_added: Any = None
_terms: Any = None
_rotor: Any = None
_NORM, _NEAREST, _EDGE, _IS_SERIES, _HAS_MIRROR, _ADDS = 2, ABREAST, 1.0, False, False, False


@inlined
def _numbers_at(c: FloatArray) -> tuple[float, ...]:
    return c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]


@inlined
def _raised(deficit: float, norm: int) -> float:
    return deficit if norm == 1 else deficit * deficit if norm == 2 else deficit * deficit * deficit


@inlined
def _steepness(deficit: float, norm: int) -> float:
    """The derivative of `_raised`."""
    return 1.0 if norm == 1 else 2 * deficit if norm == 2 else 3 * deficit * deficit


@inlined
def _prepare(
    terms: Any, source: FloatArray, lanes: int, numbers: Any, nudged: int, states: FloatArray, at: int
) -> None:
    """Put the state of a source `at` a place in `states`, with one row of it `nudged`, or none."""
    scales = 1 + STEP * (nudged == CT), 1 + STEP * (nudged == TI), 1 + STEP * (nudged == AMBIENT)
    for j in range(lanes):
        # A part may divide by these.
        ct, ti = max(source[j], 1e-9) * scales[CT], max(source[TI * LANES + j], 1e-6) * scales[TI]
        ambient, k = max(source[AMBIENT * LANES + j], 1e-6) * scales[AMBIENT], at + j
        states[k], states[LANES + k], states[2 * LANES + k] = ct, ti, ambient
        own = terms((0.0, source[SIZES * LANES], ct, ti, ambient), (0.0, 0.0, 0.0), numbers)
        states[3 * LANES + k], states[4 * LANES + k], states[5 * LANES + k] = own


@inlined
def _ask(part: Any, x: float, diameter: float, states: FloatArray, k: int, numbers: Any) -> Any:
    variables = x, diameter, states[k], states[LANES + k], states[2 * LANES + k]
    return part(variables, (states[3 * LANES + k], states[4 * LANES + k], states[5 * LANES + k]), numbers)


@inlined
def _offsets(targets: FloatArray, k: int, hub: float) -> tuple[float, float]:
    """The metres from a target's hub to the wake's axis, and to that of its image below the ground."""
    s, rise, drop = targets[4 * k + S], targets[4 * k + HUB] - hub, targets[4 * k + HUB] + hub
    return math.hypot(s, rise) if rise else s, math.sqrt(s * s + drop * drop)


def at_one_speed(d: FloatArray, s: FloatArray, pairs: int, constants: FloatArray, out: FloatArray) -> None:
    """Strengths `d` metres downwind and `s` crosswind, among equal turbines with one Ct and turbulence.

    `constants` are the model's numbers, and then the diameter, Ct, turbulence, and the cone's reach and
    spread.
    """
    numbers, diameter = _numbers_at(constants), constants[MOST_NUMBERS]
    ct, ti = constants[MOST_NUMBERS + 1], constants[MOST_NUMBERS + 2]
    reach, spread = constants[MOST_NUMBERS + 3], constants[MOST_NUMBERS + 4]
    terms = _terms((0.0, diameter, ct, ti, ti), (0.0, 0.0, 0.0), numbers)
    for k in range(pairs):
        depth, width = _deficit((d[k], diameter, ct, ti, ti), terms, numbers)
        felt = depth * _rotor(s[k], width, diameter / 2)[0]
        inside = (d[k] > _NEAREST * diameter) & (_EDGE == 1 or s[k] < reach + spread * d[k])
        out[k] = _raised(felt, _NORM) if inside & (felt > 0) else 0.0


def side_by_side(
    targets: FloatArray,
    count: int,
    source: FloatArray,
    lanes: int,
    constants: FloatArray,
    strength: FloatArray,
    added: FloatArray,
) -> None:
    """`strength` and `added` turbulence [count, lanes] at `targets` [count, 4], of a `source` [5, LANES]."""
    numbers, diameter, hub = _numbers_at(constants), source[SIZES * LANES], source[SIZES * LANES + 1]
    state, weights = on_stack(np.float64, _STATE), on_stack(np.float64, LANES)
    depths, widths = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    shares, images = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    _prepare(_terms, source, lanes, numbers, _AS_IT_IS, state, 0)
    for j in range(lanes):  # A turbine without thrust casts no wake.
        weights[j] = source[WEIGHT * LANES + j] if source[j] > 0 else 0.0
    for k in range(count):
        x, radius, (offset, image) = targets[4 * k + X], targets[4 * k + RADIUS], _offsets(targets, k, hub)
        if not x > _NEAREST * diameter:
            for j in range(lanes):
                strength[k * lanes + j] = added[k * lanes + j] = 0.0
            continue
        for j in range(lanes):
            depths[j], widths[j] = depth, width = _ask(_deficit, x, diameter, state, j, numbers)
            if not _IS_SERIES:
                full = _raised((depth if depth > 0 else 0.0) * weights[j], _NORM)
                total = _raised(_rotor(offset, width, radius)[0], _NORM)
                if _HAS_MIRROR:
                    total += _raised(_rotor(image, width, radius)[0], _NORM)
                total *= full
                strength[k * lanes + j] = total if total > 0 else 0.0  # Not max, which would pass a NaN on.
        if _IS_SERIES:
            gaussians_over_disc(offset, widths, lanes, radius, shares, False)
            if _HAS_MIRROR:
                gaussians_over_disc(image, widths, lanes, radius, images, False)
            for j in range(lanes):
                total = _raised(shares[j], _NORM) + (_raised(images[j], _NORM) if _HAS_MIRROR else 0.0)
                total *= _raised(depths[j] * weights[j], _NORM)
                strength[k * lanes + j] = total if depths[j] * shares[j] > 0 else 0.0
        if _ADDS:
            for j in range(lanes):
                added[k * lanes + j] = 0.0
            for j in range(lanes_reached(offset, widths, lanes, radius, _EDGE)):
                more = _ask(_added, x, diameter, state, j, numbers)
                more *= top_hat_over_disc(offset, _EDGE * widths[j], radius)[0]
                added[k * lanes + j] = more if source[j] > 0 else 0.0


def gradient_side_by_side(
    targets: FloatArray,
    count: int,
    source: FloatArray,
    lanes: int,
    constants: FloatArray,
    worth: FloatArray,
    rows: int,
    of_source: FloatArray,
) -> None:
    """Adjoint step: the derivative of the farm's power through one turbine's wake.

    `worth` [count, 3, LANES] has the kW that a unit of strength is worth at each target, the same of the
    strongest added turbulence, and that turbulence. The slopes by X and S replace those in `targets`.
    `of_source` [4, LANES] gets the slopes by the logarithms of weight ^ norm, and of the `rows` whose bits
    are set.
    """
    numbers, diameter, hub = _numbers_at(constants), source[SIZES * LANES], source[SIZES * LANES + 1]
    states, changes = on_stack(np.float64, _FOUR_STATES), on_stack(np.float64, _FOUR_ROWS)
    shares, images = on_stack(np.float64, _THREE_ROWS), on_stack(np.float64, _THREE_ROWS)
    weights, of_weight = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    depths, of_depth = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    widths, of_width = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    mores, of_more = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    of_s, base, rows = on_stack(np.float64, LANES), _AS_IT_IS * _STATE, rows | 1 << _AS_IT_IS
    for row in range(4):
        _prepare(_terms, source, lanes * (rows >> row & 1), numbers, row, states, row * _STATE)
    for j in range(lanes):
        weights[j] = source[WEIGHT * LANES + j] if source[j] > 0 else 0.0
        of_weight[j] = changes[j] = changes[LANES + j] = changes[2 * LANES + j] = 0.0
    for k in range(count):
        x, radius, (offset, image) = targets[4 * k + X], targets[4 * k + RADIUS], _offsets(targets, k, hub)
        s, at, targets[4 * k + X], targets[4 * k + S] = targets[4 * k + S], k * _THREE_ROWS, 0.0, 0.0
        if not x > _NEAREST * diameter:
            continue
        lean, image_lean = s / max(offset, 1e-300), s / image
        if _IS_SERIES:
            for j in range(lanes):
                depths[j], widths[j] = _ask(_deficit, x, diameter, states, base + j, numbers)
            gaussians_over_disc(offset, widths, lanes, radius, shares, True)
            if _HAS_MIRROR:
                gaussians_over_disc(image, widths, lanes, radius, images, True)
        for j in range(lanes):
            if _IS_SERIES:
                depth, own = depths[j], (shares[j], shares[LANES + j], shares[2 * LANES + j])
                other = images[j], images[LANES + j], images[2 * LANES + j]
            else:
                depths[j], widths[j] = depth, width = _ask(_deficit, x, diameter, states, base + j, numbers)
                own, other = _rotor(offset, width, radius), _rotor(image, width, radius)
            total, steep = _raised(own[0], _NORM), _steepness(own[0], _NORM)
            by_s, by_width = steep * own[1] * lean, steep * own[2]
            if _HAS_MIRROR:
                total, steep = total + _raised(other[0], _NORM), _steepness(other[0], _NORM)
                by_s, by_width = by_s + steep * other[1] * image_lean, by_width + steep * other[2]
            felt = depth * weights[j]
            full, is_felt = worth[at + j] * _raised(felt, _NORM), felt * total > 0
            of_depth[j] = worth[at + j] * _steepness(felt, _NORM) * weights[j] * total if is_felt else 0.0
            of_width[j], of_s[j] = (full * by_width, full * by_s) if is_felt else (0.0, 0.0)
            of_weight[j] += full * total if is_felt else 0.0
            changes[_AS_IT_IS * LANES + j] = 0.0
        stirred = lanes_reached(offset, widths, lanes, radius, _EDGE) if _ADDS else 0
        for j in range(stirred):
            mores[j] = more = _ask(_added, x, diameter, states, base + j, numbers)
            cover, by_offset, by_width = top_hat_over_disc(offset, _EDGE * widths[j], radius)
            is_strongest = (source[j] > 0) & (more * cover >= (1 - 1e-12) * worth[at + 2 * LANES + j])
            gain = worth[at + LANES + j] if is_strongest else 0.0
            of_more[j] = gain * cover
            of_width[j] += gain * more * by_width * _EDGE
            of_s[j] += gain * more * by_offset * lean
        for row in range(4):  # Where the source stays as it is, x is nudged.
            there, first = x + STEP * diameter * (row == _AS_IT_IS), row * _STATE
            for j in range(lanes * (rows >> row & 1)):
                depth, width = _ask(_deficit, there, diameter, states, first + j, numbers)
                change = of_depth[j] * (depth - depths[j]) + of_width[j] * (width - widths[j])
                changes[row * LANES + j] += 0.0 if math.isnan(change) else change
            for j in range(stirred * (rows >> row & 1)):
                more = _ask(_added, there, diameter, states, first + j, numbers)
                changes[row * LANES + j] += of_more[j] * (more - mores[j])
        by_x = by_s = 0.0
        for j in range(lanes):
            by_x, by_s = by_x + changes[_AS_IT_IS * LANES + j], by_s + of_s[j]
        targets[4 * k + X], targets[4 * k + S] = by_x * (1 / (STEP * diameter)), by_s
    for j in range(lanes):
        for row in range(3):
            of_source[row * LANES + j] = changes[row * LANES + j] * (1 / STEP)
        of_source[WEIGHT * LANES + j] = of_weight[j]
