"""The loops that apply a wake model's parts to many targets.

Method. The three public functions here are templates. `recipe.py` copies one for each model, with the
model's parts and choices in place of the placeholders below, and compiles the copy to a C function. The parts
are thus inlined and vectorised, while the engines are compiled only once and call the copy by its address.
Arrays reach such a function as bare pointers, so element [i, j] of an array [m, n] is written [i × n + j].

Notation. A *source* casts a wake on a *target* that stands x metres downwind and s metres to either side. The
part `deficit` gives the wake's *depth*, which is the share of the speed lost on its axis, and its *width*.
The rotor average gives the *share* of that depth that the target feels. The source's *weight* scales the
deficit: it is the speed of which the depth is a share, or 1 if the engine scales it afterwards. A *strength*
is (weight × depth × share) ^ norm, so that strengths add up. A wake's *image* is its mirror below the ground.

A model's *numbers* are its settings. Its *terms* are parts that depend only on the source, and so are
computed once for all targets. Lanes are as in `rotors.py`. A name `by_y` is the derivative of the farm's
power by y, and `z_per_y` is that of z by y.

Arrays.

- `source` [5, LANES] has the rows `CT`, `TI` (the turbulence intensity at the source), `AMBIENT` (that of the
  free wind) and `WEIGHT`. The row `SIZES` starts with the diameter and the hub height.
- `targets` [count, 4] has the columns `X`, `S`, `HUB` (the hub height) and `RADIUS`, all in metres.
- A *state* [6, LANES] is a source's Ct and its two turbulences, kept above 0, and then its three terms.
"""

import math
from typing import Any

import numpy as np

from wfopt.evaluators.engine.rotors import (
    BY_OFFSET,
    BY_WIDTH,
    LANES,
    gaussians_over_disc,
    lanes_reached,
    top_hat_over_disc,
)
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import inlined, on_stack

ABREAST = 5e-8  # Turbines within so many diameters along the wind are abreast, whatever rounding says.
STEP = 1e-7  # A part is differenced over this share of a diameter, of Ct or of the turbulence.
MOST_TERMS = 3
MOST_NUMBERS = 8
# A part may divide by Ct or by a turbulence, so it is never given less than these.
LEAST_CT = 1e-9
LEAST_TI = 1e-6

SOURCE_ROWS = 5
CT, TI, AMBIENT, WEIGHT, SIZES = range(SOURCE_ROWS)
TARGET_COLUMNS = 4
X, S, HUB, RADIUS = range(TARGET_COLUMNS)
# These are the rows of a target's adjoint, which `gradient_side_by_side` explains.
ADJOINT_ROWS = 3
BY_STRENGTH, BY_ADDED, STRONGEST_ADDED = range(ADJOINT_ROWS)

# The parts are differenced by four inputs: the source's rows `CT`, `TI` and `AMBIENT`, and the distance.
_INPUTS = 4
_DISTANCE = 3
_FIRST_TERM = 3  # This row of a state holds the first term.
# `on_stack` takes only named constants and literals, so the sizes of arrays are worked out here.
_STATE_SIZE = (_FIRST_TERM + MOST_TERMS) * LANES
_STATE_FOR_EACH_INPUT = _INPUTS * _STATE_SIZE
_ROW_FOR_EACH_INPUT = _INPUTS * LANES
_SHARE_AND_DERIVATIVES = 3 * LANES

# Each copy of a loop has its own values for these placeholders. Unlike a closure, such a copy can be cached.
# Numba takes a global for a constant, so a branch on one of them costs nothing.
_deficit: Any = None  # It takes (variables, terms, numbers) to the depth and the width.
_added: Any = None  # It takes the same to the added turbulence.
_terms: Any = None  # It takes the same to the three terms.
_rotor: Any = None  # It is one of the closed forms in `rotors.py`.
_NORM = 2
_NEAREST = ABREAST  # A wake starts so many diameters downwind of its source.
_EDGE = 1.0  # Added turbulence reaches so many widths from the axis: 1 for a top hat, and 2 for a Gaussian.
_IS_SERIES = False  # It says whether `gaussians_over_disc` takes the place of `_rotor`.
_HAS_MIRROR = False
_ADDS = False  # It says whether the model adds turbulence.


@inlined
def _numbers_in(constants: FloatArray) -> tuple[float, ...]:
    """The model's numbers as a tuple, which the compiler keeps in registers."""
    first_four = (constants[0], constants[1], constants[2], constants[3])
    return (*first_four, constants[4], constants[5], constants[6], constants[7])


@inlined
def _raised(deficit: float, norm: int) -> float:
    """deficit ^ norm, for a norm of 1, 2 or 3."""
    if norm == 1:
        return deficit
    if norm == 2:
        return deficit * deficit
    return deficit * deficit * deficit


@inlined
def _raised_derivative(deficit: float, norm: int) -> float:
    """The derivative of `_raised` by the deficit."""
    if norm == 1:
        return 1.0
    if norm == 2:
        return 2 * deficit
    return 3 * deficit * deficit


@inlined
def _write_state(
    terms: Any, source: FloatArray, lanes: int, numbers: Any, stepped: int, states: FloatArray, start: int
) -> None:
    """Write a source's state into `states` from `start` on, with the input `stepped` raised by `STEP`.

    The `_DISTANCE` is no part of a state, so it leaves the state as it is.
    """
    ct_factor = 1 + STEP if stepped == CT else 1.0
    ti_factor = 1 + STEP if stepped == TI else 1.0
    ambient_factor = 1 + STEP if stepped == AMBIENT else 1.0
    for lane in range(lanes):
        ct = max(source[CT * LANES + lane], LEAST_CT) * ct_factor
        ti = max(source[TI * LANES + lane], LEAST_TI) * ti_factor
        ambient = max(source[AMBIENT * LANES + lane], LEAST_TI) * ambient_factor
        at = start + lane
        states[CT * LANES + at] = ct
        states[TI * LANES + at] = ti
        states[AMBIENT * LANES + at] = ambient
        diameter = source[SIZES * LANES]
        # A term takes neither x nor other terms, so zeros stand in for them.
        values = terms((0.0, diameter, ct, ti, ambient), (0.0, 0.0, 0.0), numbers)
        states[_FIRST_TERM * LANES + at] = values[0]
        states[(_FIRST_TERM + 1) * LANES + at] = values[1]
        states[(_FIRST_TERM + 2) * LANES + at] = values[2]


@inlined
def _call_part(part: Any, x: float, diameter: float, states: FloatArray, at: int, numbers: Any) -> Any:
    """A part's result `x` metres downwind. `at` is the start of a state in `states`, plus the lane."""
    variables = (x, diameter, states[CT * LANES + at], states[TI * LANES + at], states[AMBIENT * LANES + at])
    terms = (
        states[_FIRST_TERM * LANES + at],
        states[(_FIRST_TERM + 1) * LANES + at],
        states[(_FIRST_TERM + 2) * LANES + at],
    )
    return part(variables, terms, numbers)


@inlined
def _write_weights(source: FloatArray, lanes: int, weights: FloatArray) -> None:
    """Copy a source's weights, with 0 where it has no thrust and so casts no wake."""
    for lane in range(lanes):
        weights[lane] = source[WEIGHT * LANES + lane] if source[CT * LANES + lane] > 0 else 0.0


@inlined
def _offsets(s: float, target_hub: float, source_hub: float) -> tuple[float, float]:
    """The metres from a target's hub to the wake's axis, and to the axis of its image."""
    above_axis = target_hub - source_hub
    above_image = target_hub + source_hub
    offset = math.hypot(s, above_axis) if above_axis else s
    return offset, math.sqrt(s * s + above_image * above_image)


def at_one_speed(d: FloatArray, s: FloatArray, pairs: int, constants: FloatArray, out: FloatArray) -> None:
    """The strengths of wakes among equal turbines with one Ct and one turbulence, at a weight of 1.

    Args:
        d: The metres downwind from each source to its target [pairs].
        s: The metres crosswind, unsigned [pairs].
        pairs: The number of pairs.
        constants: The model's numbers, and then the diameter, Ct, the turbulence intensity, and the reach
            and the spread of the wake's cone [MOST_NUMBERS + 5].
        out: Receives the strengths [pairs].
    """
    numbers = _numbers_in(constants)
    diameter = constants[MOST_NUMBERS]
    ct = constants[MOST_NUMBERS + 1]
    ti = constants[MOST_NUMBERS + 2]
    reach = constants[MOST_NUMBERS + 3]
    spread = constants[MOST_NUMBERS + 4]
    terms = _terms((0.0, diameter, ct, ti, ti), (0.0, 0.0, 0.0), numbers)
    for k in range(pairs):
        depth, width = _deficit((d[k], diameter, ct, ti, ti), terms, numbers)
        deficit = depth * _rotor(s[k], width, diameter / 2)[0]
        is_downwind = d[k] > _NEAREST * diameter
        # A top hat ends by itself. A Gaussian is cut at its cone, so that a result does not depend on which
        # pairs outside the cone an engine happens to ask about.
        is_in_cone = _EDGE == 1 or s[k] < reach + spread * d[k]
        # Unlike "and", "&" needs no branch, so the loop vectorises.
        out[k] = _raised(deficit, _NORM) if is_downwind & is_in_cone & (deficit > 0) else 0.0


def side_by_side(
    targets: FloatArray,
    count: int,
    source: FloatArray,
    lanes: int,
    constants: FloatArray,
    strength: FloatArray,
    added: FloatArray,
) -> None:
    """One source's wake at several targets, in each lane.

    Args:
        targets: The targets [count, 4].
        count: Their number.
        source: The source [5, LANES].
        lanes: The number of lanes in use.
        constants: The model's numbers [MOST_NUMBERS].
        strength: Receives the strengths, with those of the image included [count, lanes].
        added: Receives the added turbulence intensity × the share of the rotor that it covers
            [count, lanes]. It means nothing unless the model adds turbulence.
    """
    numbers = _numbers_in(constants)
    diameter = source[SIZES * LANES]
    hub = source[SIZES * LANES + 1]
    state = on_stack(np.float64, _STATE_SIZE)
    weights = on_stack(np.float64, LANES)
    depths = on_stack(np.float64, LANES)
    widths = on_stack(np.float64, LANES)
    shares = on_stack(np.float64, LANES)
    image_shares = on_stack(np.float64, LANES)
    _write_state(_terms, source, lanes, numbers, _DISTANCE, state, 0)
    _write_weights(source, lanes, weights)
    for k in range(count):
        target = TARGET_COLUMNS * k
        x = targets[target + X]
        radius = targets[target + RADIUS]
        offset, image_offset = _offsets(targets[target + S], targets[target + HUB], hub)
        out = k * lanes
        if not x > _NEAREST * diameter:
            for lane in range(lanes):
                strength[out + lane] = 0.0
                added[out + lane] = 0.0
            continue
        for lane in range(lanes):
            depth, width = _call_part(_deficit, x, diameter, state, lane, numbers)
            depths[lane] = depth
            widths[lane] = width
            if not _IS_SERIES:
                on_axis = _raised((depth if depth > 0 else 0.0) * weights[lane], _NORM)
                coverage = _raised(_rotor(offset, width, radius)[0], _NORM)
                if _HAS_MIRROR:
                    coverage += _raised(_rotor(image_offset, width, radius)[0], _NORM)
                felt = coverage * on_axis
                strength[out + lane] = felt if felt > 0 else 0.0  # Unlike max, this turns a NaN into 0.
        if _IS_SERIES:
            # The series is summed for all lanes together, so it cannot be part of the loop above.
            gaussians_over_disc(offset, widths, lanes, radius, shares, False)
            if _HAS_MIRROR:
                gaussians_over_disc(image_offset, widths, lanes, radius, image_shares, False)
            for lane in range(lanes):
                coverage = _raised(shares[lane], _NORM)
                if _HAS_MIRROR:
                    coverage += _raised(image_shares[lane], _NORM)
                felt = coverage * _raised(depths[lane] * weights[lane], _NORM)
                strength[out + lane] = felt if depths[lane] * shares[lane] > 0 else 0.0
        if _ADDS:
            for lane in range(lanes):
                added[out + lane] = 0.0
            for lane in range(lanes_reached(offset, widths, lanes, radius, _EDGE)):
                turbulence = _call_part(_added, x, diameter, state, lane, numbers)
                turbulence *= top_hat_over_disc(offset, _EDGE * widths[lane], radius)[0]
                added[out + lane] = turbulence if source[CT * LANES + lane] > 0 else 0.0


@inlined
def _lanes_for(differenced: int, inputs: int, lanes: int) -> int:
    """`lanes` if the bit of the input `differenced` is set in `inputs`, and else 0, to skip a loop."""
    return lanes * (inputs >> differenced & 1)


def gradient_side_by_side(
    targets: FloatArray,
    count: int,
    source: FloatArray,
    lanes: int,
    constants: FloatArray,
    adjoints: FloatArray,
    rows: int,
    by_source: FloatArray,
) -> None:
    """Adjoint step: the derivative of the farm's power through one turbine's wake.

    The chain rule leads from each target's strength and added turbulence back to the results of the parts,
    through the exact derivatives of the rotor average. The parts themselves are a user's code, so they are
    differenced over `STEP`.

    Args:
        targets: The targets [count, 4]. Their `X` and `S` are replaced by the derivatives by these, in kW
            per metre and summed over the lanes.
        count: The number of targets.
        source: The source [5, LANES].
        lanes: The number of lanes in use.
        constants: The model's numbers [MOST_NUMBERS].
        adjoints: For each target [count, 3, LANES], the derivative by its sum of strengths (`BY_STRENGTH`),
            that by its strongest added turbulence (`BY_ADDED`), and that turbulence (`STRONGEST_ADDED`).
        rows: Has the bit 1 << row set for each of `CT`, `TI` and `AMBIENT` whose derivative is wanted.
        by_source: Receives the derivatives by the logarithms of those rows, and in the row `WEIGHT` that by
            the logarithm of weight ^ norm [4, LANES].
    """
    numbers = _numbers_in(constants)
    diameter = source[SIZES * LANES]
    hub = source[SIZES * LANES + 1]
    # For each input, there is a state in which it is stepped, and the change in kW that the step makes.
    states = on_stack(np.float64, _STATE_FOR_EACH_INPUT)
    changes = on_stack(np.float64, _ROW_FOR_EACH_INPUT)
    weights = on_stack(np.float64, LANES)
    by_log_weight = on_stack(np.float64, LANES)
    # The rest is about one target at a time.
    shares = on_stack(np.float64, _SHARE_AND_DERIVATIVES)
    image_shares = on_stack(np.float64, _SHARE_AND_DERIVATIVES)
    depths = on_stack(np.float64, LANES)
    widths = on_stack(np.float64, LANES)
    turbulences = on_stack(np.float64, LANES)
    by_depth = on_stack(np.float64, LANES)
    by_width = on_stack(np.float64, LANES)
    by_turbulence = on_stack(np.float64, LANES)
    by_s = on_stack(np.float64, LANES)

    inputs = rows | 1 << _DISTANCE
    unstepped = _DISTANCE * _STATE_SIZE
    for stepped in range(_INPUTS):
        wanted_lanes = _lanes_for(stepped, inputs, lanes)
        _write_state(_terms, source, wanted_lanes, numbers, stepped, states, stepped * _STATE_SIZE)
    _write_weights(source, lanes, weights)
    for lane in range(lanes):
        by_log_weight[lane] = 0.0
        changes[CT * LANES + lane] = 0.0
        changes[TI * LANES + lane] = 0.0
        changes[AMBIENT * LANES + lane] = 0.0

    for k in range(count):
        target = TARGET_COLUMNS * k
        adjoint = ADJOINT_ROWS * LANES * k
        x = targets[target + X]
        s = targets[target + S]
        radius = targets[target + RADIUS]
        offset, image_offset = _offsets(s, targets[target + HUB], hub)
        targets[target + X] = 0.0
        targets[target + S] = 0.0
        if not x > _NEAREST * diameter:
            continue
        offset_per_s = s / max(offset, 1e-300)
        image_offset_per_s = s / image_offset

        # First, the strength leads back to the depth, the width, s and the weight. It is the product of
        # (weight × depth) ^ norm and the coverage, which is the sum of share ^ norm over wake and image.
        if _IS_SERIES:
            for lane in range(lanes):
                depths[lane], widths[lane] = _call_part(
                    _deficit, x, diameter, states, unstepped + lane, numbers
                )
            gaussians_over_disc(offset, widths, lanes, radius, shares, True)
            if _HAS_MIRROR:
                gaussians_over_disc(image_offset, widths, lanes, radius, image_shares, True)
        for lane in range(lanes):
            if _IS_SERIES:
                depth = depths[lane]
                direct = (shares[lane], shares[BY_OFFSET + lane], shares[BY_WIDTH + lane])
                image = (image_shares[lane], image_shares[BY_OFFSET + lane], image_shares[BY_WIDTH + lane])
            else:
                depth, width = _call_part(_deficit, x, diameter, states, unstepped + lane, numbers)
                depths[lane] = depth
                widths[lane] = width
                direct = _rotor(offset, width, radius)
                image = _rotor(image_offset, width, radius)
            share, share_per_offset, share_per_width = direct
            coverage = _raised(share, _NORM)
            coverage_per_share = _raised_derivative(share, _NORM)
            coverage_per_s = coverage_per_share * share_per_offset * offset_per_s
            coverage_per_width = coverage_per_share * share_per_width
            if _HAS_MIRROR:
                share, share_per_offset, share_per_width = image
                coverage += _raised(share, _NORM)
                coverage_per_share = _raised_derivative(share, _NORM)
                coverage_per_s += coverage_per_share * share_per_offset * image_offset_per_s
                coverage_per_width += coverage_per_share * share_per_width
            by_strength = adjoints[adjoint + BY_STRENGTH * LANES + lane]
            weighted_depth = depth * weights[lane]
            by_coverage = by_strength * _raised(weighted_depth, _NORM)
            by_weighted_depth = by_strength * _raised_derivative(weighted_depth, _NORM)
            is_felt = weighted_depth * coverage > 0
            by_depth[lane] = by_weighted_depth * weights[lane] * coverage if is_felt else 0.0
            by_width[lane] = by_coverage * coverage_per_width if is_felt else 0.0
            by_s[lane] = by_coverage * coverage_per_s if is_felt else 0.0
            by_log_weight[lane] += by_coverage * coverage if is_felt else 0.0
            changes[_DISTANCE * LANES + lane] = 0.0

        # Second, the added turbulence leads back to its part's result, the width and s. It counts only
        # where this source gives the target its strongest.
        turbulent_lanes = lanes_reached(offset, widths, lanes, radius, _EDGE) if _ADDS else 0
        for lane in range(turbulent_lanes):
            turbulence = _call_part(_added, x, diameter, states, unstepped + lane, numbers)
            turbulences[lane] = turbulence
            share, share_per_offset, share_per_edge = top_hat_over_disc(offset, _EDGE * widths[lane], radius)
            strongest = adjoints[adjoint + STRONGEST_ADDED * LANES + lane]
            is_strongest = (source[CT * LANES + lane] > 0) & (turbulence * share >= (1 - 1e-12) * strongest)
            by_added = adjoints[adjoint + BY_ADDED * LANES + lane] if is_strongest else 0.0
            by_turbulence[lane] = by_added * share
            by_width[lane] += by_added * turbulence * share_per_edge * _EDGE
            by_s[lane] += by_added * turbulence * share_per_offset * offset_per_s

        # Third, each input is stepped, and the changes in the parts' results are turned into kW.
        for stepped in range(_INPUTS):
            steps_downwind = 1.0 if stepped == _DISTANCE else 0.0
            stepped_x = x + STEP * diameter * steps_downwind
            state = stepped * _STATE_SIZE
            for lane in range(_lanes_for(stepped, inputs, lanes)):
                depth, width = _call_part(_deficit, stepped_x, diameter, states, state + lane, numbers)
                change = by_depth[lane] * (depth - depths[lane]) + by_width[lane] * (width - widths[lane])
                changes[stepped * LANES + lane] += 0.0 if math.isnan(change) else change
            for lane in range(_lanes_for(stepped, inputs, turbulent_lanes)):
                turbulence = _call_part(_added, stepped_x, diameter, states, state + lane, numbers)
                changes[stepped * LANES + lane] += by_turbulence[lane] * (turbulence - turbulences[lane])

        change_with_x = 0.0
        total_by_s = 0.0
        for lane in range(lanes):
            change_with_x += changes[_DISTANCE * LANES + lane]
            total_by_s += by_s[lane]
        targets[target + X] = change_with_x * (1 / (STEP * diameter))
        targets[target + S] = total_by_s

    for lane in range(lanes):
        for row in range(_DISTANCE):  # The inputs before the distance are the source's rows.
            by_source[row * LANES + lane] = changes[row * LANES + lane] * (1 / STEP)
        by_source[WEIGHT * LANES + lane] = by_log_weight[lane]
