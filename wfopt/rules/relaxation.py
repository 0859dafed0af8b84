"""Pushing crowded turbines apart, as if they were soft discs."""

import math

import numpy as np

from wfopt.geometry.outline import Outline, place
from wfopt.geometry.spacing import columns, count_within
from wfopt.scenario.site import Site, outline_of
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import kernel

_MOMENTUM, _STIFFNESS = 0.9, 0.3


def relaxed(site: Site, xy: FloatArray, margin: float, steps: int) -> tuple[FloatArray, FloatArray]:
    """The layout after at most so many `steps`, and each turbine's summed squared overlap [n].

    Discs are `margin` wider than the spacing. The overlaps are all 0 once the layout is legal.
    """
    points, motion, overlaps = columns(site.project(xy)), np.zeros((4, len(xy))), np.zeros(len(xy))
    _relax(outline_of(site), points, max(site.spacing, 1e-6), margin, steps, motion, overlaps)
    return np.array(points.T, order="C"), overlaps


@kernel
def _relax(
    outline: Outline,
    points: FloatArray,
    spacing: float,
    margin: float,
    steps: int,
    motion: FloatArray,
    overlaps: FloatArray,
) -> None:
    xs, ys, width, before = points[0], points[1], spacing * (1 + margin), math.inf
    for step in range(steps + 1):
        is_legal, energy = True, 0.0
        for i in range(len(xs)):
            motion[2, i] = motion[3, i] = overlaps[i] = 0.0
            for j in range(len(xs) if count_within(xs, ys, len(xs), xs[i], ys[i], width * width) > 1 else 0):
                dx, dy = xs[i] - xs[j], ys[i] - ys[j]
                if dx * dx + dy * dy < width * width and j != i:
                    is_legal &= dx * dx + dy * dy >= spacing * spacing * (1 + 1e-14)
                    gap = math.sqrt(dx * dx + dy * dy)
                    if gap == 0:
                        dx, dy = math.cos(i + j) * np.sign(i - j), math.sin(i + j) * np.sign(i - j)
                    motion[2, i] += dx * (width - gap) / (gap or 1.0)
                    motion[3, i] += dy * (width - gap) / (gap or 1.0)
                    overlaps[i] += (width - gap) ** 2
            energy += overlaps[i]
        if is_legal:
            for i in range(len(xs)):
                overlaps[i] = 0.0
        if is_legal or step == steps or abs(before - energy) < 1e-7 * energy:
            return
        keep, before = _MOMENTUM if energy < before else 0.0, energy
        for i in range(len(xs)):
            # A turbine that is free stops, and so moves no more than it must.
            keep_own = keep if overlaps[i] else 0.0
            dx, dy = (
                keep_own * motion[0, i] + _STIFFNESS * motion[2, i],
                keep_own * motion[1, i] + _STIFFNESS * motion[3, i],
            )
            x, y = place(outline, xs[i] + dx, ys[i] + dy) if dx or dy else (xs[i], ys[i])
            motion[0, i], motion[1, i], xs[i], ys[i] = x - xs[i], y - ys[i], x, y


def nudged(site: Site, xy: FloatArray, steps: int = 3000) -> FloatArray | None:
    """A legal layout as near to `xy` [n, 2] as pushing finds one. Tight layouts need the finest margins."""
    for margin in (1e-4, 1e-6, 1e-9):
        xy, overlaps = relaxed(site, xy, margin, steps)
        if not overlaps.any():
            return xy
    return None
