"""Wakes between pairs of turbines, for models whose deficits combine as a root of a sum of squares.

Method. The turbines are equal and have one Ct, and a wake does not depend on how its source is waked. So a
pair's wake depends only on its offset, and two savings follow. If A wakes B under some wind, B wakes A
equally under the opposite wind, so each pair is visited once, along *rays*: the wind's directions and their
opposites. And a pair is waked only along the few rays near the line that joins it, which `rays.py` picks out
without trying the rest. The `Response` then turns each turbine's deficit along each ray into power.

Notation. A deficit is a share of the free speed, and a wake's *strength* is its squared deficit. `sums`
[turbines, rays] holds the sum of the strengths that each turbine receives. From a wake's source to its
target, `d` is the distance along the ray and `s` the unsigned distance across it, in metres. Power is in kW,
and is already multiplied by the probability of its direction.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.rays import BLOCK, Rays, build_rays, list_candidates, opposite, unpacked
from wfopt.evaluators.engine.response import Response, respond, response_derivative
from wfopt.evaluators.engine.wake import Wake
from wfopt.support.arrays import Array, FloatArray, IndexArray
from wfopt.support.compiled import call_formula, inlined, kernel

# Kernels take this as an argument: as a global it would be read-only, and so of another type than a mask.
_ALL_PRESENT = np.ones(BLOCK, dtype=np.uint8)


class Pairs(NamedTuple):
    """A model and a wind, made ready for the kernels.

    Attributes:
        wake: The model's compiled formula and its cone.
        rays: The wind's directions and their opposites.
        response: The power at a deficit, with one row for each ray. A row is 0 if no wind blows that way.
    """

    wake: Wake
    rays: Rays
    response: Response


class Work(NamedTuple):
    """Scratch space, in which `wakes_with` leaves one element for each candidate wake.

    Attributes:
        entries: The other turbine and the ray, which `unpacked` separates.
        d: Metres along the ray.
        s: Metres across the ray.
        strength: The squared deficit, which is 0 if the candidate lies outside the wake after all.
    """

    entries: Array
    d: FloatArray
    s: FloatArray
    strength: FloatArray


def build_pairs(wake: Wake, directions: FloatArray, response: Response) -> tuple[Pairs, IndexArray]:
    """Prepare the engine for a model and a wind.

    Args:
        wake: The model's compiled formula and its cone.
        directions: Where the wind blows towards, in degrees [directions].
        response: The power at a deficit, with one row for each direction.

    Returns:
        The engine, and the index of the ray of each direction [directions].
    """
    rays, ray_of = build_rays(wake, directions)
    coefficients = np.zeros((rays.size, *response.coefficients.shape[1:]))
    coefficients[ray_of] = response.coefficients
    return Pairs(wake, rays, response._replace(coefficients=coefficients)), ray_of


def work_for(pairs: Pairs, turbines: int) -> Work:
    """Scratch space for a farm of so many `turbines`."""
    size = min(turbines, BLOCK) * pairs.rays.size + 2  # `list_candidates` writes two entries ahead.
    return Work(np.empty(size, dtype=np.uint32), np.empty(size), np.empty(size), np.empty(size))


@inlined
def wakes_with(
    pairs: Pairs, work: Work, x: float, y: float, xs: FloatArray, ys: FloatArray, present: Array
) -> int:
    """List the wakes between one turbine and a block of others. Returns the number of entries.

    Entry k names another turbine and a ray, along which that turbine receives `work.strength[k]` from (x, y).
    Along the opposite ray, (x, y) receives the same from it.

    Args:
        pairs: The engine.
        work: Receives the entries.
        x: The turbine's x in metres.
        y: The turbine's y in metres.
        xs: The x of at most `BLOCK` other turbines, in metres [others].
        ys: Their y in metres [others].
        present: 1 for the turbines that count, and 0 for the rest [others].
    """
    wake = pairs.wake
    rays = pairs.rays
    count = list_candidates(rays, x, y, xs, ys, present, work.entries)
    for k in range(count):
        other, ray = unpacked(work.entries[k])
        dx = xs[other] - x
        dy = ys[other] - y
        cos = rays.cos[ray]
        sin = rays.sin[ray]
        d = dx * cos + dy * sin
        s = abs(dx * sin - dy * cos)
        work.d[k] = d
        work.s[k] = s
    call_formula(wake.formula, (work.d, work.s, count, wake.constants, work.strength))
    return count


def direction_power(pairs: Pairs, ray_of: IndexArray, xy: FloatArray) -> FloatArray:
    """Evaluate a layout.

    Args:
        pairs: The engine.
        ray_of: The ray of each direction [directions], from `build_pairs`.
        xy: The layout in metres [n, 2].

    Returns:
        Probability × mean power in kW [directions, n].
    """
    points = np.array(xy.T, dtype=np.float64, order="C")
    sums = np.zeros((len(xy), pairs.rays.size))
    power = np.empty((len(ray_of), len(xy)))
    _direction_power(pairs, work_for(pairs, len(xy)), points, _ALL_PRESENT, ray_of, sums, power)
    return power


@kernel
def _direction_power(
    pairs: Pairs,
    work: Work,
    points: FloatArray,
    all_present: Array,
    ray_of: IndexArray,
    sums: FloatArray,
    power: FloatArray,
) -> None:
    """Fill `sums` [n, rays], which starts at 0, and `power` [directions, n], for `points` [2, n]."""
    xs = points[0]
    ys = points[1]
    half = pairs.rays.size // 2
    for i in range(len(xs)):
        own_sums = sums[i]
        # Each turbine is paired with those before it.
        for start in range(0, i, BLOCK):
            stop = min(start + BLOCK, i)
            block_sums = sums[start:stop]
            count = wakes_with(pairs, work, xs[i], ys[i], xs[start:stop], ys[start:stop], all_present)
            for k in range(count):
                other, ray = unpacked(work.entries[k])
                strength = work.strength[k]
                block_sums[other, ray] += strength
                own_sums[ray] += strength
        # So far the row holds what this turbine casts, which is what it receives along the opposite rays.
        # Swapping its halves once is cheaper than finding the opposite of each entry.
        for ray in range(half):
            cast = own_sums[ray]
            own_sums[ray] = own_sums[ray + half]
            own_sums[ray + half] = cast
    for direction in range(len(ray_of)):
        row = power[direction]
        ray = ray_of[direction]
        # The row holds sums, then deficits, then power. The roots vectorise only in a loop of their own.
        for i in range(len(row)):
            row[i] = sums[i, np.uint32(ray)]
        for i in range(len(row)):
            row[i] = math.sqrt(row[i])
        for i in range(len(row)):
            row[i] = respond(pairs.response, ray, row[i])


def power_gradient(
    pairs: Pairs, ray_of: IndexArray, xy: FloatArray, step: float
) -> tuple[FloatArray, FloatArray]:
    """Evaluate a layout, and differentiate the farm's power by each turbine's position.

    Args:
        pairs: The engine.
        ray_of: The ray of each direction [directions], from `build_pairs`.
        xy: The layout in metres [n, 2].
        step: The metres over which the model's formula is differenced. The rest of the chain is exact.

    Returns:
        The result of `direction_power`, and the gradient of its sum in kW per metre [n, 2].
    """
    points = np.array(xy.T, dtype=np.float64, order="C")
    work = work_for(pairs, len(xy))
    sums = np.zeros((len(xy), pairs.rays.size))
    power = np.empty((len(ray_of), len(xy)))
    _direction_power(pairs, work, points, _ALL_PRESENT, ray_of, sums, power)
    stepped = np.empty((2, len(work.d)))
    gradient = np.zeros(xy.shape)
    _add_gradient(pairs, work, points, _ALL_PRESENT, sums, step, stepped, gradient)
    return power, gradient


@kernel
def _add_gradient(
    pairs: Pairs,
    work: Work,
    points: FloatArray,
    all_present: Array,
    sums: FloatArray,
    step: float,
    stepped: FloatArray,
    gradient: FloatArray,
) -> None:
    """Add to `gradient` [n, 2], from the `sums` that `_direction_power` left, which are overwritten.

    `stepped` [2, entries] is scratch space for the strengths one `step` further along and across the ray.
    """
    xs = points[0]
    ys = points[1]
    wake = pairs.wake
    rays = pairs.rays
    stepped_along = stepped[0]
    stepped_across = stepped[1]
    # Each sum is replaced by the derivative of power by it. Dividing by the step here does so once for all
    # the differences that it will multiply.
    by_strength = sums
    for i in range(len(xs)):
        for ray in range(rays.size):
            deficit = math.sqrt(sums[i, ray])
            if deficit:
                by_strength[i, ray] = response_derivative(pairs.response, ray, deficit) / (2 * deficit * step)
            else:
                by_strength[i, ray] = 0.0
    for i in range(len(xs)):
        for start in range(0, i, BLOCK):
            stop = min(start + BLOCK, i)
            count = wakes_with(pairs, work, xs[i], ys[i], xs[start:stop], ys[start:stop], all_present)
            for k in range(count):
                work.d[k] += step
            call_formula(wake.formula, (work.d, work.s, count, wake.constants, stepped_along))
            for k in range(count):
                work.d[k] -= step
                work.s[k] += step
            call_formula(wake.formula, (work.d, work.s, count, wake.constants, stepped_across))
            for k in range(count):
                other, ray = unpacked(work.entries[k])
                j = np.uint32(start + other)
                cos = rays.cos[ray]
                sin = rays.sin[ray]
                strength = work.strength[k]
                # A step over the wake's edge is a jump, which has no derivative.
                is_inside = min(strength, stepped_along[k], stepped_across[k]) > 0
                # The same wake reaches j along the ray, and i along its opposite.
                by_wake = by_strength[j, ray] + by_strength[i, opposite(rays, ray)] if is_inside else 0.0
                by_along = by_wake * (stepped_along[k] - strength)
                by_s = by_wake * (stepped_across[k] - strength)
                is_to_the_right = (xs[j] - xs[i]) * sin > (ys[j] - ys[i]) * cos
                by_right = by_s if is_to_the_right else -by_s
                by_x = by_along * cos + by_right * sin
                by_y = by_along * sin - by_right * cos
                gradient[j, 0] += by_x
                gradient[j, 1] += by_y
                gradient[i, 0] -= by_x
                gradient[i, 1] -= by_y
