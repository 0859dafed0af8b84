"""The spacing rule between turbines."""

import numpy as np

from wfopt.support.arrays import Array, FloatArray, IndexArray
from wfopt.support.compiled import inlined, kernel


def squared_limit(spacing: float) -> float:
    """Pairs with a squared distance below this are illegal. Two turbines never share a spot."""
    return max(spacing * spacing, 1e-18)


@inlined
def count_within(xs: FloatArray, ys: FloatArray, count: int, x: float, y: float, limit: float) -> int:
    """How many of the first `count` points lie closer to (x, y) than the root of `limit`."""
    close = 0
    for j in range(count):
        dx, dy = xs[j] - x, ys[j] - y
        close += dx * dx + dy * dy < limit
    return close


def columns(xy: FloatArray) -> FloatArray:
    """A contiguous copy [2, n] of `xy` [n, 2], as vector loops want it."""
    return np.array(xy.T, dtype=np.float64, order="C")


def keep_apart(xy: FloatArray, spacing: float, most: int | None = None) -> IndexArray:
    """Go through the points in order, and keep up to `most` that are clear of all kept before."""
    kept = np.empty(len(xy), dtype=np.intp)
    count = _keep_apart(columns(xy), squared_limit(spacing), len(xy) if most is None else most, kept)
    return kept[:count]


@kernel
def _keep_apart(points: FloatArray, limit: float, most: int, kept: IndexArray) -> int:
    xs, ys = points[0], points[1]
    count = 0
    for i in range(len(xs)):
        if count < most and count_within(xs, ys, count, xs[i], ys[i], limit) == 0:
            xs[count], ys[count], kept[count] = xs[i], ys[i], i
            count += 1
    return count


def clear_of(xy: FloatArray, points: FloatArray, spacing: float) -> Array:
    """Which of `points` [m, 2] keep the spacing from every turbine of `xy` [n, 2]."""
    clear = np.empty(len(points), dtype=np.bool_)
    _clear_of(columns(xy), columns(points), squared_limit(spacing), clear)
    return clear


@kernel
def _clear_of(turbines: FloatArray, points: FloatArray, limit: float, clear: Array) -> None:
    for k in range(len(clear)):
        close = count_within(turbines[0], turbines[1], turbines.shape[1], points[0, k], points[1, k], limit)
        clear[k] = close == 0


def crowded_pairs(xy: FloatArray, spacing: float) -> list[tuple[int, int, float]]:
    """(i, j, distance) for each turbine whose nearest neighbour is too close. Each pair comes once."""
    if len(keep_apart(xy, spacing)) == len(xy):
        return []
    from scipy.spatial import KDTree

    distances, neighbours = KDTree(xy).query(xy, k=2)
    # Among turbines on one spot, the nearest may be listed before the turbine itself.
    other = np.where(neighbours[:, 0] == np.arange(len(xy)), neighbours[:, 1], neighbours[:, 0])
    crowded = [i for i in range(len(xy)) if not clear_of(xy[[i]], xy[[other[i]]], spacing)[0]]
    return sorted({(min(i, int(other[i])), max(i, int(other[i])), float(distances[i, 1])) for i in crowded})
