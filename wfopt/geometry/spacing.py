"""Kernels for the spacing rule between turbines.

The rule is an ellipse with the semi-axes a along the wind and b across it. Two turbines that are u apart
along the wind and w across it keep the rule if (u / a)² + (w / b)² ≥ 1. With d² = u² + w², that is

    d² − squash · u² ≥ b²,    where squash = 1 − (b / a)².

The left side is the *squared metric distance*, and b² is the *limit*. A circle has a squash of 0, and then
the metric distance is the plain one. Where turbines differ in size, each has its own limit, and a pair uses
the larger. Kernels take positions as two arrays, `xs` and `ys` [n] in metres, so that their loops vectorise.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.support.arrays import Array, BoolArray, FloatArray, IndexArray
from wfopt.support.compiled import inlined, kernel

_SAME_SPOT = 1e-18  # Square metres. Even with no spacing, two turbines may not be closer than this.
_ONE_SIZE = np.empty(0)


class Metric(NamedTuple):
    """The spacing rule as kernels take it."""

    limit: float
    """The limit of the largest turbine."""
    limits: FloatArray
    """The limit [n] of each row of a layout. It is empty if `limit` holds for all."""
    squash: float
    axis_x: float
    """With `axis_y`, the unit vector along the wind."""
    axis_y: float


def squared_limit(across: float) -> float:
    """The limit of a rule that keeps turbines so many metres apart across the wind."""
    return max(across * across, _SAME_SPOT)


def metric_of(across: float, along: float | None = None, axis: tuple[float, float] = (1.0, 0.0)) -> Metric:
    """The metric of turbines of one size: a circle of radius `across`, or an ellipse, in metres."""
    squash = 0.0 if along is None or along == across else 1 - (across / along) ** 2
    return Metric(squared_limit(float(across)), _ONE_SIZE, squash, *axis)


def widened(metric: Metric, factor: float) -> Metric:
    """The metric with every distance multiplied by `factor`, starting from at least a micrometre."""
    limit = (max(math.sqrt(metric.limit), 1e-6) * factor) ** 2
    return metric._replace(limit=limit, limits=metric.limits * factor**2)


@inlined
def metric_product(metric: Metric, ax: float, ay: float, bx: float, by: float) -> float:
    """The inner product of two vectors. That of a vector with itself is its squared metric distance."""
    product = ax * bx + ay * by
    if metric.squash == 0:
        return product
    first_along = ax * metric.axis_x + ay * metric.axis_y
    second_along = bx * metric.axis_x + by * metric.axis_y
    return product - metric.squash * first_along * second_along


@inlined
def outward_normal(metric: Metric, dx: float, dy: float) -> tuple[float, float]:
    """The direction in which the metric distance of the offset (dx, dy) grows fastest, not normalised."""
    along = metric.squash * (dx * metric.axis_x + dy * metric.axis_y)
    return dx - along * metric.axis_x, dy - along * metric.axis_y


@inlined
def own_limit(metric: Metric, turbine: int) -> float:
    return float(metric.limits[turbine]) if len(metric.limits) else metric.limit


@inlined
def pair_limit(metric: Metric, limit: float, other: int) -> float:
    """The limit between a turbine whose own is `limit`, and the turbine in row `other`."""
    return max(limit, metric.limits[other]) if len(metric.limits) else limit


@inlined
def count_too_close(
    metric: Metric, xs: FloatArray, ys: FloatArray, count: int, x: float, y: float, limit: float
) -> int:
    """How many of the first `count` turbines are too close to one at (x, y) whose own limit is `limit`."""
    close = 0
    for j in range(count):
        dx = xs[j] - x
        dy = ys[j] - y
        close += metric_product(metric, dx, dy, dx, dy) < pair_limit(metric, limit, j)
    return close


def columns(xy: FloatArray) -> FloatArray:
    """A contiguous copy [2, n] of `xy` [n, 2], as vector loops want it."""
    return np.array(xy.T, dtype=np.float64, order="C")


def keep_apart(xy: FloatArray, spacing: Metric | float, most: int | None = None) -> IndexArray:
    """Go through points in order, and keep each that is clear of all that were kept before.

    Args:
        xy: The points [n, 2] in metres.
        spacing: The rule, or the radius of a circular one. The k-th point that is kept has the k-th limit.
        most: Stop after so many.

    Returns:
        The indices of the points that were kept.
    """
    metric = spacing if isinstance(spacing, Metric) else metric_of(spacing)
    kept = np.empty(len(xy), dtype=np.intp)
    count = _keep_apart(metric, columns(xy), len(xy) if most is None else most, kept)
    return kept[:count]


@kernel
def _keep_apart(metric: Metric, points: FloatArray, most: int, kept: IndexArray) -> int:
    """The points that are kept gather at the front of `points` [2, n], so each test is one straight loop."""
    xs = points[0]
    ys = points[1]
    count = 0
    for i in range(len(xs)):
        if (
            count < most
            and count_too_close(metric, xs, ys, count, xs[i], ys[i], own_limit(metric, count)) == 0
        ):
            xs[count] = xs[i]
            ys[count] = ys[i]
            kept[count] = i
            count += 1
    return count


def clear_of(xy: FloatArray, points: FloatArray, spacing: Metric | float) -> BoolArray:
    """Which of `points` [m, 2] keep the `spacing` from every turbine of `xy` [n, 2].

    The points have the metric's `limit`, and the turbines have its `limits`.
    """
    metric = spacing if isinstance(spacing, Metric) else metric_of(spacing)
    clear = np.empty(len(points), dtype=np.bool_)
    _clear_of(metric, columns(xy), columns(points), clear)
    return clear


@kernel
def _clear_of(metric: Metric, turbines: FloatArray, points: FloatArray, clear: Array) -> None:
    xs = turbines[0]
    ys = turbines[1]
    for k in range(len(clear)):
        clear[k] = count_too_close(metric, xs, ys, len(xs), points[0, k], points[1, k], metric.limit) == 0


def crowded_pairs(xy: FloatArray, metric: Metric) -> list[tuple[int, int]]:
    """The rows (i, j), with i < j, of each turbine that is too close to others and of the worst of those."""
    worst = np.empty(len(xy), dtype=np.intp)
    _worst_neighbours(metric, columns(xy), worst)
    return sorted({(min(i, j), max(i, j)) for i, j in enumerate(worst.tolist()) if j >= 0})


@kernel
def _worst_neighbours(metric: Metric, points: FloatArray, worst: IndexArray) -> None:
    """For each turbine, the one that is deepest in its ellipse, or −1."""
    xs = points[0]
    ys = points[1]
    for i in range(len(xs)):
        worst[i] = -1
        limit = own_limit(metric, i)
        # A turbine always counts itself.
        if count_too_close(metric, xs, ys, len(xs), xs[i], ys[i], limit) == 1:
            continue
        least_ratio = math.inf
        for j in range(len(xs)):
            dx = xs[j] - xs[i]
            dy = ys[j] - ys[i]
            ratio = metric_product(metric, dx, dy, dx, dy) / pair_limit(metric, limit, j)
            if j != i and ratio < least_ratio:
                least_ratio = ratio
                worst[i] = j
