"""The wind's directions and their opposites, and which of them may carry a wake between two turbines.

Method. A wake lies within a narrow cone, so one turbine wakes another only if the wind blows nearly along the
line that joins them. The bearing of that line and its length give a *window* of angles, and the directions in
the window are the only candidates. The window is computed roughly but always too wide, so no wake is missed.

Notation. The *rays* are the wind's directions and their opposites, in order of angle. So the opposite of ray
k is half their number further on. Angles are measured in *steps*, a step being a full turn over the number
of rays. Evenly spaced rays then lie at whole steps, and rounding an angle gives a ray's index. Uneven rays
stray from those places, and all windows are widened to allow for it. An *entry* is a candidate, packed in 32
bits: the other turbine's index in its block above, and the ray below.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.wake import Wake
from wfopt.support.arrays import Array, FloatArray, IndexArray
from wfopt.support.compiled import inlined, on_stack

BLOCK = 256  # Turbines are taken this many at a time, so that scratch space is small and stays in cache.
_VECTOR = 16  # The widest vector holds this many 32-bit numbers.
_BEARING_ERROR = 1.5e-3  # So many radians cover the error of the polynomial arctangent in single precision.
_TURBINE_SHIFT = 16  # An entry holds a turbine above this many bits, and a ray below.
_RAY_MASK = (1 << _TURBINE_SHIFT) - 1

# Numba widens arithmetic to 64 bits unless each step is cast back, and 32 bits fit twice as many in a vector.
f32 = np.float32
i32 = np.int32
u32 = np.uint32
u64 = np.uint64


class Rays(NamedTuple):
    """The rays of a wind, and the shape of a wake's cone as seen from its source.

    Attributes:
        size: The number of rays, which is even.
        cos: The x of each ray's unit vector [rays].
        sin: The y of each ray's unit vector [rays].
        origin: Ray k lies near the angle `origin` + k, in steps.
        cone: The cone's half angle in steps, widened by as much as any ray strays from its place.
        reach: The metres from the source to the side of its cone, measured square to that side.
        upwind: The metres within which a turbine may be waked by one that stands downwind of it.
    """

    size: int
    cos: FloatArray
    sin: FloatArray
    origin: float
    cone: float
    reach: float
    upwind: float


class _Windows(NamedTuple):
    """For each turbine of a block, the run of rays around its bearing. The arrays are [BLOCK].

    Attributes:
        first: The entry of the run's first ray.
        second: The entry of the ray after that.
        width: The number of rays in the run. It is negated where their opposites are candidates too.
    """

    first: Array
    second: Array
    width: Array


def build_rays(wake: Wake, directions: FloatArray) -> tuple[Rays, IndexArray]:
    """The rays of a wind.

    Args:
        wake: Gives the cone.
        directions: Where the wind blows towards, in degrees from 0 to 360 [directions].

    Returns:
        The rays, and the index of the ray of each direction [directions].
    """
    # A direction and its opposite share an axis. Rounding lets them find each other despite their last bits.
    axis_degrees = np.round(directions % 180, 9)
    is_rounded_up = axis_degrees == 180
    is_backwards = (directions >= 180) != is_rounded_up
    _, first_on_axis, axis_of = np.unique(axis_degrees % 180, return_index=True, return_inverse=True)
    angles = np.radians(np.where(is_rounded_up, 0.0, directions % 180)[first_on_axis])
    axes = len(angles)
    steps_per_radian = axes / np.pi
    cos = np.cos(angles)
    sin = np.sin(angles)
    strays = angles * steps_per_radian - np.arange(axes)
    rays = Rays(
        size=2 * axes,
        cos=np.append(cos, -cos),
        sin=np.append(sin, -sin),
        origin=float(strays.max() + strays.min()) / 2,
        cone=(math.atan(wake.spread) + _BEARING_ERROR) * steps_per_radian + float(np.ptp(strays)) / 2,
        reach=wake.reach / math.sqrt(1 + wake.spread**2),
        upwind=wake.upwind * 1.001,
    )
    return rays, axis_of + axes * is_backwards


@inlined
def opposite(rays: Rays, ray: int) -> np.uint32:
    """The index of the ray that points the other way."""
    half = rays.size // 2
    return u32(ray + half if ray < half else ray - half)


@inlined
def unpacked(entry: int) -> tuple[int, int]:
    """An entry's turbine and ray. They are unsigned, which numba indexes with at no extra cost."""
    return u32(entry >> _TURBINE_SHIFT), u32(entry & _RAY_MASK)  # type: ignore[return-value]


@inlined
def _find_windows(rays: Rays, dxs: Array, dys: Array, turbines: int, windows: _Windows) -> None:
    """Fill `windows` for so many `turbines`, which stand `dxs` and `dys` metres from the source.

    A turbine at distance r is in the cone of the rays within cone + asin(reach / r) of its bearing. The loop
    is all in 32 bits and has selections in place of branches, or else it would take twice as long.
    """
    size = i32(rays.size)
    steps_per_radian = rays.size / (2 * math.pi)
    half_turn = f32(rays.size / 2)
    # Two extra turns keep all angles positive, so that truncation rounds down. The 1 makes it round up.
    zero_bearing = f32(2 * rays.size - rays.origin + 1)
    # These are the coefficients of odd polynomials for atan and for an upper bound of asin, in steps.
    atan1 = f32(0.995354 * steps_per_radian)
    atan3 = f32(-0.288679 * steps_per_radian)
    atan5 = f32(0.079331 * steps_per_radian)
    asin1 = f32(steps_per_radian)
    asin3 = f32(0.571 * steps_per_radian)
    cone = f32(rays.cone)
    reach = f32(rays.reach)
    inverse_upwind = f32(1 / rays.upwind)
    turbine_bits = u32(0)
    for j in range(turbines):
        dx = dxs[j]
        dy = dys[j]
        # The bearing is found in the first octant, and then reflected into its own.
        inverse_longer = f32(1) / max(abs(dx), abs(dy), f32(1e-20))
        tangent = min(abs(dx), abs(dy)) * inverse_longer
        bearing = tangent * (atan1 + tangent * tangent * (atan3 + tangent * tangent * atan5))
        bearing = f32(0.5) * half_turn - bearing if abs(dy) > abs(dx) else bearing
        bearing = half_turn - bearing if dx < f32(0) else bearing
        bearing = zero_bearing - bearing if dy < f32(0) else zero_bearing + bearing
        # This is never less than 1 / r, and needs no square root.
        inverse_distance = inverse_longer * (f32(1) - f32(0.29) * (tangent * tangent))
        sine = min(reach * inverse_distance, f32(1))
        half_width = min(cone + sine * (asin1 + asin3 * sine * sine), f32(1.01) * half_turn)
        start = i32(bearing - half_width)
        width = i32(i32(bearing + half_width) - start)
        windows.width[j] = i32(-width) if inverse_distance > inverse_upwind else width
        # Two selections take the extra turns off again, because a remainder would not vectorise.
        start = i32(start - 2 * size) if start >= i32(2 * size) else start
        start = i32(start - size) if start >= size else start
        following = i32(0) if start == i32(size - 1) else i32(start + 1)
        windows.first[j] = turbine_bits | u32(start)
        windows.second[j] = turbine_bits | u32(following)
        turbine_bits = u32(turbine_bits + (1 << _TURBINE_SHIFT))


@inlined
def _list_window(rays: Rays, first: int, width: int, entries: Array, found: np.uint64) -> np.uint64:
    """Append one window, as `_Windows` describes it, to the `found` entries. Returns their new number."""
    turbine_bits = first & ~_RAY_MASK
    ray = first & _RAY_MASK
    size = rays.size
    # A window of half a turn and its opposite cover every ray, and none may be listed twice.
    listed = size if -2 * width >= size else min(abs(width), size)
    for _ in range(listed):
        entries[found] = turbine_bits | ray
        found += u64(1)
        if width < 0 and listed < size:
            entries[found] = turbine_bits | opposite(rays, ray)
            found += u64(1)
        ray = 0 if ray == size - 1 else ray + 1
    return found


@inlined
def list_candidates(
    rays: Rays, x: float, y: float, xs: FloatArray, ys: FloatArray, present: Array, entries: Array
) -> int:
    """List each turbine with each ray along which it may lie in a source's wake. Returns their number.

    Args:
        rays: The rays of the wind.
        x: The source's x in metres.
        y: The source's y in metres.
        xs: The x of at most `BLOCK` other turbines, in metres [others].
        ys: Their y in metres [others].
        present: 1 for the turbines that count, and 0 for the rest [others].
        entries: Receives the candidates. It needs room for others × rays + 2.
    """
    dxs = on_stack(f32, BLOCK)
    dys = on_stack(f32, BLOCK)
    windows = _Windows(on_stack(u32, BLOCK), on_stack(u32, BLOCK), on_stack(i32, BLOCK))
    for j in range(len(xs)):
        dxs[j] = f32(xs[j] - x)
        dys[j] = f32(ys[j] - y)
    # Rounding up to whole vectors spares the slow loop that the compiler adds for a remainder.
    padded = (len(xs) + _VECTOR - 1) & -_VECTOR
    for j in range(len(xs), padded):
        dxs[j] = f32(1)
        dys[j] = f32(1)
    _find_windows(rays, dxs, dys, padded, windows)
    for j in range(len(xs)):
        windows.width[j] = i32(windows.width[j] * present[j])
    found = u64(0)
    for j in range(len(xs)):
        # Most windows hold at most two rays. Writing two entries whether or not they count spares a branch
        # that cannot be predicted.
        entries[found] = windows.first[j]
        entries[found + u64(1)] = windows.second[j]
        width = u32(windows.width[j])  # A negative width becomes a large one, and so takes the slow way.
        if width > 2:
            found = _list_window(rays, windows.first[j], windows.width[j], entries, found)
        else:
            found += u64(width)
    return int(np.int64(found))
