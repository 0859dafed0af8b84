"""Pushing crowded turbines apart, as if each were a soft disc or ellipse.

Two turbines *overlap* by the metric distance that they lack (see `geometry/spacing.py`). Each step pushes
every turbine away from those it overlaps, in proportion to the overlap, and then back onto the site. That is
gradient descent on the sum of squared overlaps, with momentum that is dropped whenever the sum grows. The
discs are a little wider than the rule asks, so that the descent crosses into legality in finitely many steps.

`points` [2, n] holds x and y in metres. `velocity` and `force` [2, n] are metres a step.
"""

import math

import numpy as np

from wfopt.geometry.layout import with_types_of
from wfopt.geometry.outline import Outline, place
from wfopt.geometry.spacing import (
    Metric,
    columns,
    count_too_close,
    metric_product,
    outward_normal,
    own_limit,
    pair_limit,
    widened,
)
from wfopt.scenario.site import Site, outline_of, project_layout
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.compiled import inlined, kernel

_MOMENTUM = 0.9
_STIFFNESS = 0.3  # The share of an overlap that each of the two turbines gives way by in one step.
_JAMMED = 1e-7  # A step that changes the summed overlaps by a smaller share of them ends the descent.


def relaxed(site: Site, xy: FloatArray, widening: float, steps: int) -> tuple[FloatArray, FloatArray]:
    """Push the turbines of a layout apart, until it keeps the site's rules or jams.

    Args:
        site: Has the ground and the spacing.
        xy: The layout [n, 2] in metres.
        widening: The share by which the discs are wider than the spacing.
        steps: The most steps to take.

    Returns:
        The layout [n, 2], and each turbine's sum of squared overlaps [n]. They are all 0 if it is legal.
    """
    points = columns(project_layout(site, xy))
    metric = site.constraints.spacing.metric(xy)
    classes = site.turbine_sizes.classes_of(xy)
    velocity = np.zeros_like(points)
    force = np.zeros_like(points)
    overlaps = np.zeros(len(xy))
    true = widened(metric, 1.0)
    wide = widened(metric, 1 + widening)
    _relax(outline_of(site), classes, true, wide, steps, points, velocity, force, overlaps)
    return with_types_of(xy, np.array(points.T, order="C")), overlaps


def nudged(site: Site, xy: FloatArray, steps: int = 3000) -> FloatArray | None:
    """A legal layout as near to `xy` [n, 2] as pushing finds one, or None."""
    # A tight layout has room only for discs that are hardly wider than the rule.
    for widening in (1e-4, 1e-6, 1e-9):
        xy, overlaps = relaxed(site, xy, widening, steps)
        if not overlaps.any():
            return xy
    return None


@kernel
def _relax(
    outline: Outline,
    classes: IndexArray,
    true: Metric,
    wide: Metric,
    steps: int,
    points: FloatArray,
    velocity: FloatArray,
    force: FloatArray,
    overlaps: FloatArray,
) -> None:
    """`true` is the rule itself, and `wide` has the widened discs."""
    xs = points[0]
    ys = points[1]
    previous_total = math.inf
    for step in range(steps + 1):
        is_legal = True
        total = 0.0
        for i in range(len(xs)):
            is_legal &= _find_force(true, wide, xs, ys, i, force, overlaps)
            total += overlaps[i]
        if is_legal:
            for i in range(len(xs)):
                overlaps[i] = 0.0
        if is_legal or step == steps or abs(previous_total - total) < _JAMMED * total:
            return

        momentum = _MOMENTUM if total < previous_total else 0.0
        previous_total = total
        for i in range(len(xs)):
            # A turbine that is free stops, and so moves no more than it must.
            own_momentum = momentum if overlaps[i] else 0.0
            dx = own_momentum * velocity[0, i] + _STIFFNESS * force[0, i]
            dy = own_momentum * velocity[1, i] + _STIFFNESS * force[1, i]
            x = xs[i]
            y = ys[i]
            if dx or dy:
                x, y = place(outline, classes[i], x + dx, y + dy)
            velocity[0, i] = x - xs[i]
            velocity[1, i] = y - ys[i]
            xs[i] = x
            ys[i] = y


@inlined
def _find_force(
    true: Metric,
    wide: Metric,
    xs: FloatArray,
    ys: FloatArray,
    i: int,
    force: FloatArray,
    overlaps: FloatArray,
) -> bool:
    """Fill in the force on turbine i and its overlaps, and return whether it keeps the true spacing."""
    force[0, i] = 0.0
    force[1, i] = 0.0
    overlaps[i] = 0.0
    wide_limit = own_limit(wide, i)
    # Most turbines count only themselves, and counting is far quicker than the loop below.
    if count_too_close(wide, xs, ys, len(xs), xs[i], ys[i], wide_limit) == 1:
        return True

    is_legal = True
    for j in range(len(xs)):
        dx = xs[i] - xs[j]
        dy = ys[i] - ys[j]
        squared = metric_product(wide, dx, dy, dx, dy)
        if j == i or squared >= pair_limit(wide, wide_limit, j):
            continue
        is_legal &= squared >= pair_limit(true, own_limit(true, i), j) * (1 + 1e-14)
        distance = math.sqrt(squared)
        overlap = math.sqrt(pair_limit(wide, wide_limit, j)) - distance
        normal_x, normal_y = outward_normal(wide, dx, dy)
        # A push of the normal times overlap / `rate` removes the overlap, to first order.
        rate = distance
        if distance == 0:
            # Two turbines on one spot part in opposite directions, which differ from pair to pair.
            normal_x = math.cos(i + j) * np.sign(i - j)
            normal_y = math.sin(i + j) * np.sign(i - j)
            rate = 1.0
        elif wide.squash != 0:
            rate = (normal_x * normal_x + normal_y * normal_y) / distance
        force[0, i] += normal_x * overlap / rate
        force[1, i] += normal_y * overlap / rate
        overlaps[i] += overlap**2
    return is_legal
