"""The wind's directions and their opposites, and which of them may carry a wake between two turbines."""

import math
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.wake import Wake
from wfopt.support.arrays import Array, FloatArray, IndexArray
from wfopt.support.compiled import inlined, on_stack

BLOCK = 256  # Turbines handled at a time, so that the work arrays stay in cache and memory stays linear.
_VECTOR = 16
_BEARING_ERROR = 1.5e-3  # Radians: covers the polynomial arctangent and single precision.
_TURBINE_SHIFT = 16  # An entry holds a turbine above this many bits, and a ray below.
_RAY_BITS = (1 << _TURBINE_SHIFT) - 1
f32, i32, u32, u64 = np.float32, np.int32, np.uint32, np.uint64


class Rays(NamedTuple):
    """Rays in order of their angle. A *slot* is a full turn over their number, and ray k lies near slot k."""

    size: int
    cos: FloatArray
    sin: FloatArray
    origin: float  # The angle of slot 0, in slots.
    cone: float  # The wake's half angle in slots, widened by as much as any ray strays from its slot.
    reach: float  # Metres from the source to the side of its cone.
    upwind: float  # Metres within which a turbine may be waked from behind.


class _Windows(NamedTuple):
    """For each turbine of a block, the run of rays around its bearing."""

    first: Array  # Its first entry.
    second: Array
    width: Array  # Negative where the opposite rays count too.


def build_rays(wake: Wake, directions: FloatArray) -> tuple[Rays, IndexArray]:
    """The rays of a wind, and the ray of each of its `directions` [d], given in degrees."""
    keys = np.round(directions % 180, 9)
    backwards = (directions >= 180) != (keys == 180)
    _, first, axis = np.unique(keys % 180, return_index=True, return_inverse=True)
    angles = np.radians(np.where(keys == 180, 0.0, directions % 180)[first])
    per_radian, cos, sin = len(angles) / np.pi, np.cos(angles), np.sin(angles)
    strays = angles * per_radian - np.arange(len(angles))
    rays = Rays(
        2 * len(angles),
        np.append(cos, -cos),
        np.append(sin, -sin),
        float(strays.max() + strays.min()) / 2,
        (math.atan(wake.spread) + _BEARING_ERROR) * per_radian + float(np.ptp(strays)) / 2,
        wake.reach / math.sqrt(1 + wake.spread**2),
        wake.upwind * 1.001,
    )
    return rays, axis + len(angles) * backwards


@inlined
def opposite(rays: Rays, ray: int) -> np.uint32:
    half = rays.size // 2
    return u32(ray + half if ray < half else ray - half)


@inlined
def unpacked(entry: int) -> tuple[int, int]:
    """An entry's turbine and ray."""
    return u32(entry >> _TURBINE_SHIFT), u32(entry & _RAY_BITS)  # type: ignore[return-value]


@inlined
def _find_windows(rays: Rays, dxs: Array, dys: Array, turbines: int, windows: _Windows) -> None:
    """All of it is in 32 bits, and in whole vectors, or else it would take twice as long."""
    size, per_radian = i32(rays.size), rays.size / (2 * math.pi)
    half_turn, ahead = f32(rays.size / 2), f32(2 * rays.size - rays.origin + 1)
    atan1, atan3, atan5 = f32(0.995354 * per_radian), f32(-0.288679 * per_radian), f32(0.079331 * per_radian)
    asin1, asin3 = f32(per_radian), f32(0.571 * per_radian)
    cone, reach, near = f32(rays.cone), f32(rays.reach), f32(1 / rays.upwind)
    turbine = u32(0)
    for j in range(turbines):
        dx, dy = dxs[j], dys[j]
        inverse = f32(1) / max(abs(dx), abs(dy), f32(1e-20))
        t = min(abs(dx), abs(dy)) * inverse
        bearing = t * (atan1 + t * t * (atan3 + t * t * atan5))
        bearing = f32(0.5) * half_turn - bearing if abs(dy) > abs(dx) else bearing
        bearing = half_turn - bearing if dx < f32(0) else bearing
        bearing = ahead - bearing if dy < f32(0) else ahead + bearing
        nearness = inverse * (f32(1) - f32(0.29) * (t * t))  # At least 1 / distance.
        sine = min(reach * nearness, f32(1))
        half_width = min(cone + sine * (asin1 + asin3 * sine * sine), f32(1.01) * half_turn)
        start = i32(bearing - half_width)
        width = i32(i32(bearing + half_width) - start)
        windows.width[j] = i32(-width) if nearness > near else width
        start = i32(start - 2 * size) if start >= i32(2 * size) else start
        start = i32(start - size) if start >= size else start
        following = i32(0) if start == i32(size - 1) else i32(start + 1)
        windows.first[j], windows.second[j] = turbine | u32(start), turbine | u32(following)
        turbine = u32(turbine + (1 << _TURBINE_SHIFT))


@inlined
def _list_wide(rays: Rays, first: int, width: int, entries: Array, found: np.uint64) -> np.uint64:
    turbine, ray, size = first & ~_RAY_BITS, first & _RAY_BITS, rays.size
    listed = size if -2 * width >= size else min(abs(width), size)
    for _ in range(listed):
        entries[found] = turbine | ray
        found += u64(1)
        if width < 0 and listed < size:
            entries[found] = turbine | opposite(rays, ray)
            found += u64(1)
        ray = 0 if ray == size - 1 else ray + 1
    return found


@inlined
def list_candidates(
    rays: Rays, x: float, y: float, xs: FloatArray, ys: FloatArray, present: Array, entries: Array
) -> int:
    """Enter each `present` turbine with each ray along which it may lie in the wake of (x, y)."""
    dxs, dys = on_stack(f32, BLOCK), on_stack(f32, BLOCK)
    windows = _Windows(on_stack(u32, BLOCK), on_stack(u32, BLOCK), on_stack(i32, BLOCK))
    for j in range(len(xs)):
        dxs[j], dys[j] = f32(xs[j] - x), f32(ys[j] - y)
    padded = (len(xs) + _VECTOR - 1) & -_VECTOR
    for j in range(len(xs), padded):
        dxs[j] = dys[j] = f32(1)
    _find_windows(rays, dxs, dys, padded, windows)
    for j in range(len(xs)):
        windows.width[j] = i32(windows.width[j] * present[j])
    found = u64(0)
    for j in range(len(xs)):
        width = u32(windows.width[j])
        # Writing two entries whether or not they count spares a branch that cannot be predicted.
        entries[found], entries[found + u64(1)] = windows.first[j], windows.second[j]
        if width > 2:
            found = _list_wide(rays, windows.first[j], windows.width[j], entries, found)
        else:
            found += u64(width)
    return int(np.int64(found))
