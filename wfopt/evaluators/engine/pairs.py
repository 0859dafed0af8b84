"""Wakes between pairs of turbines, for models whose deficits combine as a root of a sum of squares.

Two savings make this fast. If A wakes B under some wind, B wakes A equally under the opposite wind, so
each pair is visited once, along *rays*: the wind's directions and their opposites. And a pair is waked
only along the few rays near the line that joins it, which its bearing picks out without trying the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.rays import BLOCK, Rays, build_rays, list_candidates, opposite, unpacked
from wfopt.evaluators.engine.response import Response, respond, slope_of
from wfopt.evaluators.engine.wake import Wake
from wfopt.support.arrays import Array, FloatArray, IndexArray
from wfopt.support.compiled import call_formula, inlined, kernel


class Pairs(NamedTuple):
    wake: Wake
    rays: Rays
    response: Response  # One row per ray; zero where no wind blows along it.


class Work(NamedTuple):
    """Scratch space. `wakes_with` leaves its findings in `entries` and `strength`."""

    entries: Array
    d: FloatArray
    s: FloatArray
    strength: FloatArray


def build_pairs(wake: Wake, directions: FloatArray, response: Response) -> tuple[Pairs, IndexArray]:
    """The engine for a wind, and the ray of each of its `directions` [d], given in degrees."""
    rays, ray_of = build_rays(wake, directions)
    coefficients = np.zeros((rays.size, *response.coefficients.shape[1:]))
    coefficients[ray_of] = response.coefficients
    return Pairs(wake, rays, response._replace(coefficients=coefficients)), ray_of


def work_for(pairs: Pairs, turbines: int) -> Work:
    size = min(turbines, BLOCK) * pairs.rays.size + 2
    return Work(np.empty(size, dtype=np.uint32), np.empty(size), np.empty(size), np.empty(size))


@inlined
def wakes_with(
    pairs: Pairs, work: Work, x: float, y: float, xs: FloatArray, ys: FloatArray, present: Array
) -> int:
    """List the wakes between (x, y) and the `present` ones of at most `BLOCK` other turbines.

    Entry k names a turbine and a ray, along which that turbine receives the squared deficit `strength[k]`
    from (x, y). Along the opposite ray, (x, y) receives the same. Returns the number of entries.
    """
    wake, rays = pairs.wake, pairs.rays
    count = list_candidates(rays, x, y, xs, ys, present, work.entries)
    for k in range(count):
        other, ray = unpacked(work.entries[k])
        dx, dy, cos, sin = xs[other] - x, ys[other] - y, rays.cos[ray], rays.sin[ray]
        work.d[k], work.s[k] = dx * cos + dy * sin, abs(dx * sin - dy * cos)
    call_formula(wake.formula, (work.d, work.s, count, wake.constants, work.strength))
    return count


_EVERYONE = np.ones(BLOCK, dtype=np.uint8)


def direction_power(pairs: Pairs, ray_of: IndexArray, xy: FloatArray) -> FloatArray:
    """Probability × mean power in kW [d, n] of a layout [n, 2]."""
    sums, power = np.zeros((len(xy), pairs.rays.size)), np.empty((len(ray_of), len(xy)))
    points = np.array(xy.T, dtype=np.float64, order="C")
    _direction_power(pairs, work_for(pairs, len(xy)), points, _EVERYONE, ray_of, sums, power)
    return power


@kernel
def _direction_power(
    pairs: Pairs,
    work: Work,
    points: FloatArray,
    everyone: Array,
    ray_of: IndexArray,
    sums: FloatArray,
    power: FloatArray,
) -> None:
    xs, ys = points[0], points[1]
    for i in range(len(xs)):
        own, half = sums[i], pairs.rays.size // 2
        for start in range(0, i, BLOCK):
            stop = min(start + BLOCK, i)
            block = sums[start:stop]
            for k in range(wakes_with(pairs, work, xs[i], ys[i], xs[start:stop], ys[start:stop], everyone)):
                (other, ray), strength = unpacked(work.entries[k]), work.strength[k]
                block[other, ray] += strength
                own[ray] += strength
        # So far `own` holds only what this turbine casts, which is what it receives along the opposite rays.
        for ray in range(half):
            own[ray], own[ray + half] = own[ray + half], own[ray]
    for direction in range(len(ray_of)):
        row, ray = power[direction], ray_of[direction]
        for i in range(len(row)):
            row[i] = sums[i, np.uint32(ray)]
        for i in range(len(row)):
            row[i] = math.sqrt(row[i])
        for i in range(len(row)):
            row[i] = respond(pairs.response, ray, row[i])


def power_gradient(
    pairs: Pairs, ray_of: IndexArray, xy: FloatArray, step: float
) -> tuple[FloatArray, FloatArray]:
    """`direction_power`, and the derivative [n, 2] of its sum. The formula is differenced over `step`
    metres.
    """
    sums, power = np.zeros((len(xy), pairs.rays.size)), np.empty((len(ray_of), len(xy)))
    points, work, slope = (
        np.array(xy.T, dtype=np.float64, order="C"),
        work_for(pairs, len(xy)),
        np.zeros(xy.shape),
    )
    _direction_power(pairs, work, points, _EVERYONE, ray_of, sums, power)
    _slopes(pairs, work, points, _EVERYONE, sums, step, np.empty((2, len(work.d))), slope)
    return power, slope


@kernel
def _slopes(
    pairs: Pairs,
    work: Work,
    points: FloatArray,
    everyone: Array,
    sums: FloatArray,
    step: float,
    nudged: FloatArray,
    slope: FloatArray,
) -> None:
    xs, ys, wake, rays = points[0], points[1], pairs.wake, pairs.rays
    for i in range(len(xs)):
        for ray in range(rays.size):
            deficit = math.sqrt(sums[i, ray])
            sums[i, ray] = slope_of(pairs.response, ray, deficit) / (2 * deficit * step) if deficit else 0.0
    for i in range(len(xs)):
        for start in range(0, i, BLOCK):
            stop = min(start + BLOCK, i)
            count = wakes_with(pairs, work, xs[i], ys[i], xs[start:stop], ys[start:stop], everyone)
            for k in range(count):
                work.d[k] += step
            call_formula(wake.formula, (work.d, work.s, count, wake.constants, nudged[0]))
            for k in range(count):
                work.d[k], work.s[k] = work.d[k] - step, work.s[k] + step
            call_formula(wake.formula, (work.d, work.s, count, wake.constants, nudged[1]))
            for k in range(count):
                other, ray = unpacked(work.entries[k])
                j, cos, sin = np.uint32(start + other), rays.cos[ray], rays.sin[ray]
                # A step across the wake's edge has no slope.
                is_inside = min(work.strength[k], nudged[0, k], nudged[1, k]) > 0
                gain = sums[j, ray] + sums[i, opposite(rays, ray)] if is_inside else 0.0
                along, across = (
                    gain * (nudged[0, k] - work.strength[k]),
                    gain * (nudged[1, k] - work.strength[k]),
                )
                across = across if (xs[j] - xs[i]) * sin > (ys[j] - ys[i]) * cos else -across
                x, y = along * cos + across * sin, along * sin - across * cos
                slope[j, 0], slope[j, 1] = slope[j, 0] + x, slope[j, 1] + y
                slope[i, 0], slope[i, 1] = slope[i, 0] - x, slope[i, 1] - y
