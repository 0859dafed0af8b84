"""Wakes between pairs of turbines, for models whose deficits combine as a root of a sum of squares.

Two savings make this fast. If A wakes B under some wind, B wakes A equally under the opposite wind, so
each pair is visited once, along *rays*: the wind's directions and their opposites. And a pair is waked
only along the few rays near the line that joins it, which its bearing picks out without trying the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.arrays import Array, FloatArray, IndexArray
from wfopt.compiled import call_formula, inlined, kernel
from wfopt.evaluators.engine.response import Response, respond
from wfopt.evaluators.engine.wake import Wake

BLOCK = 256  # Turbines handled at a time, so that the work arrays stay in cache and memory stays linear.
_BUCKETS = 1024  # Per full turn.
_BEARING_ERROR = 1.5e-3  # Radians: covers the polynomial arctangent and single precision.
f32 = np.float32


class Rays(NamedTuple):
    """Rays sorted by angle, listed over three turns so that a window of them never wraps."""

    size: int
    vectors: FloatArray  # [3 × size, 2]
    number: Array  # [3 × size]: the ray itself
    first: Array  # [3 × buckets + 2]: the first listed ray at or after each bucket's start


class Pairs(NamedTuple):
    wake: Wake
    rays: Rays
    response: Response  # One row per ray; zero where no wind blows along it.


class Work(NamedTuple):
    """Scratch space. `wakes_with` leaves its findings in `other`, `ray` and `strength`."""

    windows: Array
    other: Array
    ray: Array
    d: FloatArray
    s: FloatArray
    strength: FloatArray


def build_pairs(wake: Wake, directions: FloatArray, response: Response) -> tuple[Pairs, IndexArray]:
    """The engine for a wind, and the ray of each of its `directions` [d], given in degrees."""
    keys = np.round(directions % 180, 9)
    backwards = (directions >= 180) != (keys == 180)
    _, first, axis = np.unique(keys % 180, return_index=True, return_inverse=True)
    angles = np.radians(np.where(keys == 180, 0.0, directions % 180)[first])
    ray_of = axis + len(angles) * backwards
    forwards = np.column_stack([np.cos(angles), np.sin(angles)])
    count = 2 * len(angles)
    listed = (angles + np.pi * np.arange(6)[:, None]).ravel()
    starts = np.searchsorted(listed, np.arange(3 * _BUCKETS + 2) * (2 * np.pi / _BUCKETS))
    vectors = np.tile(np.vstack([forwards, -forwards]), (3, 1))
    rays = Rays(count, vectors, np.tile(np.arange(count, dtype=np.uint32), 3), starts.astype(np.uint16))
    coefficients = np.zeros((count, *response.coefficients.shape[1:]))
    coefficients[ray_of] = response.coefficients
    return Pairs(wake, rays, response._replace(coefficients=coefficients)), ray_of


def work_for(pairs: Pairs, turbines: int) -> Work:
    size = min(turbines, BLOCK) * pairs.rays.size + 2
    indices, distances = np.empty((2, size), dtype=np.uint32), np.empty((3, size))
    return Work(np.empty((2, BLOCK), dtype=np.uint32), indices[0], indices[1], *distances)


@inlined
def opposite(rays: Rays, ray: int) -> np.uint32:
    half = rays.size // 2
    return np.uint32(ray + half if ray < half else ray - half)


@inlined
def _find_windows(wake: Wake, x: float, y: float, xs: FloatArray, ys: FloatArray, windows: Array) -> None:
    """For each turbine, the buckets that bound the rays along which it may lie in the wake of (x, y)."""
    cone = f32(math.atan(wake.spread) + _BEARING_ERROR)
    reach = f32(wake.reach / math.sqrt(1 + wake.spread**2))
    upwind = f32(wake.upwind * 1.001)
    per_radian, pi = f32(_BUCKETS / (2 * math.pi)), f32(math.pi)
    low, high = windows[0], windows[1]
    for j in range(len(xs)):
        dx, dy = f32(xs[j] - x), f32(ys[j] - y)
        t = min(abs(dx), abs(dy)) / max(abs(dx), abs(dy), f32(1e-30))
        bearing = t * (f32(0.995354) + t * t * (f32(-0.288679) + t * t * f32(0.079331)))
        bearing = f32(0.5) * pi - bearing if abs(dy) > abs(dx) else bearing
        bearing = pi - bearing if dx < 0 else bearing
        bearing = f32(4) * pi - bearing if dy < 0 else f32(2) * pi + bearing
        distance = np.sqrt(dx * dx + dy * dy)
        sine = min(reach / distance, f32(1))
        half_width = cone + sine + f32(0.571) * sine * sine * sine  # At least the arcsine.
        half_width = f32(1.01) * pi if distance < upwind else half_width
        low[j] = np.int32((bearing - half_width) * per_radian)
        high[j] = np.int32((bearing + half_width) * per_radian) + 1


@kernel
def wakes_with(
    pairs: Pairs, work: Work, x: float, y: float, xs: FloatArray, ys: FloatArray, present: Array
) -> int:
    """List the wakes between (x, y) and the `present` ones of at most `BLOCK` other turbines.

    Entry k says: along `ray[k]`, turbine `other[k]` receives the squared deficit `strength[k]` from (x, y),
    and along the opposite ray (x, y) receives the same. Returns the number of entries.
    """
    wake, rays, other, ray = pairs.wake, pairs.rays, work.other, work.ray
    _find_windows(wake, x, y, xs, ys, work.windows)
    found, one = np.uint64(0), np.uint64(1)
    for j in range(len(xs)):
        start = np.int64(rays.first[work.windows[0, j]])
        width = min(np.int64(rays.first[work.windows[1, j]]) - start, rays.size)
        width *= present[j]
        # Writing two entries whether or not they count spares a branch that cannot be predicted.
        other[found], ray[found], other[found + one], ray[found + one] = j, start, j, start + 1
        if width > 2:
            for k in range(2, width):
                other[found + np.uint64(k)], ray[found + np.uint64(k)] = j, start + k
        found += np.uint64(width)
    count = np.int64(found)
    for k in range(count):
        dx, dy = xs[other[k]] - x, ys[other[k]] - y
        cos, sin = rays.vectors[ray[k], 0], rays.vectors[ray[k], 1]
        work.d[k], work.s[k], ray[k] = dx * cos + dy * sin, abs(dx * sin - dy * cos), rays.number[ray[k]]
    call_formula(wake.formula, work.d, work.s, count, wake.thrust, 1, wake.constants, work.strength)
    return int(count)


def ray_power(pairs: Pairs, xy: FloatArray) -> FloatArray:
    """Probability × mean power in kW [n, rays] of a layout [n, 2]."""
    power = np.zeros((len(xy), pairs.rays.size))
    points = np.array(xy.T, dtype=np.float64, order="C")
    _ray_power(pairs, work_for(pairs, len(xy)), points[0], points[1], np.ones(BLOCK, dtype=np.uint8), power)
    return power


@kernel
def _ray_power(
    pairs: Pairs, work: Work, xs: FloatArray, ys: FloatArray, everyone: Array, sums: FloatArray
) -> None:
    for i in range(len(xs)):
        own, half = sums[i], pairs.rays.size // 2
        for start in range(0, i, BLOCK):
            stop = min(start + BLOCK, i)
            block = sums[start:stop]
            for k in range(wakes_with(pairs, work, xs[i], ys[i], xs[start:stop], ys[start:stop], everyone)):
                along, strength = work.ray[k], work.strength[k]
                block[work.other[k], along] += strength
                own[along] += strength
        # So far `own` holds only what this turbine casts, which is what it receives along the opposite rays.
        for ray in range(half):
            own[ray], own[ray + half] = own[ray + half], own[ray]
    for i in range(len(xs)):
        own = sums[i]
        for ray in range(len(own)):
            own[ray] = math.sqrt(own[ray])
        for ray in range(len(own)):
            own[ray] = respond(pairs.response, ray, own[ray])


_FIXED_ONE = 2.0**59


@inlined
def to_fixed(strength: float) -> int:
    """Squared deficits in fixed point add and subtract exactly, in any order."""
    return int(strength * _FIXED_ONE)


@inlined
def deficit_of(fixed_sum: int) -> float:
    return math.sqrt(abs(fixed_sum * (1 / _FIXED_ONE)))
