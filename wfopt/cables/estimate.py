"""The cost of cables and foundations in microseconds, for searches.

The network is that of Esau and Williams (1966), and heeds no crossing or exclusion.
"""

import math
from collections.abc import Callable

import numpy as np

from wfopt.cables.network import Seabed, prices_by_load
from wfopt.geometry.shapes import Bounds
from wfopt.scenario.fields import bilinear
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined, kernel

_RASTER = 400
_CAPACITIES_TRIED = 2  # A smaller cable all the way may be cheaper than fewer feeders.


class Estimator:
    """`foundations` gives the cost [n] of one at each of some places [n, 2]."""

    def __init__(
        self, seabed: Seabed, bounds: Bounds, foundations: Callable[[FloatArray], FloatArray]
    ) -> None:
        self._others, self._substations = (
            np.vstack([seabed.fixed, seabed.substations]),
            len(seabed.substations),
        )
        prices = prices_by_load(seabed.types)[0] * any(one.cost for one in seabed.types)
        steps = np.flatnonzero(np.diff(prices, append=np.inf) > 0)
        low, high = np.array(bounds[:2]), np.maximum(bounds[2:], np.add(bounds[:2], 1))
        places = np.stack(np.meshgrid(*np.linspace(low, high, _RASTER).T, indexing="ij"), axis=-1)
        ground = (
            foundations(places.reshape(-1, 2)).reshape(_RASTER, _RASTER),
            np.append(low, (_RASTER - 1) / (high - low)),
        )
        self._tables, self._fixed = (
            (steps[-_CAPACITIES_TRIED:].copy(), prices, *ground),
            float(foundations(seabed.fixed).sum()) if len(seabed.fixed) else 0.0,
        )

    def _priced(self, xy: FloatArray, slopes: FloatArray) -> float:
        nodes = np.concatenate([xy, self._others])
        whole, real = np.empty((5, len(nodes) - self._substations), np.intp), np.empty((2, len(nodes)))
        return self._fixed + _cost(nodes, len(xy), *self._tables, whole, real, slopes)

    def cost(self, xy: FloatArray) -> float:
        return self._priced(xy, _NO_SLOPES)

    def slopes(self, xy: FloatArray) -> FloatArray:
        """The derivative [n, 2] of `cost`, while the network keeps its shape."""
        self._priced(xy, slopes := np.zeros((len(xy) + len(self._others), 2)))
        return slopes[: len(xy)]


_NO_SLOPES = np.empty((0, 2))


@kernel
def _cost(
    nodes: FloatArray,
    count: int,
    capacities: Array,
    prices: FloatArray,
    ground: FloatArray,
    raster: FloatArray,
    whole: Array,
    real: FloatArray,
    slopes: FloatArray,
) -> float:
    cost, best = math.inf, capacities[0]
    for capacity in capacities:
        own = estimate(nodes, capacity, prices, whole, real)
        if own < cost:
            cost, best = own, capacity
    for i in range(count):
        cost += bilinear(ground, raster, nodes[i, 0], nodes[i, 1])
        if len(slopes):
            slopes[i, 0] = bilinear(ground, raster, nodes[i, 0] + 0.5, nodes[i, 1]) - bilinear(
                ground, raster, nodes[i, 0] - 0.5, nodes[i, 1]
            )
            slopes[i, 1] = bilinear(ground, raster, nodes[i, 0], nodes[i, 1] + 0.5) - bilinear(
                ground, raster, nodes[i, 0], nodes[i, 1] - 0.5
            )
    if len(slopes):
        estimate(nodes, best, prices, whole, real)
        for i in range(whole.shape[1]):
            for axis in range(2):
                pull = (
                    prices[whole[1, i]]
                    * (nodes[i, axis] - nodes[whole[0, i], axis])
                    / max(_distance(nodes, i, whole[0, i]), 1e-9)
                )
                slopes[i, axis] += pull
                slopes[whole[0, i], axis] -= pull
    return cost


@inlined
def _distance(nodes: FloatArray, first: int, second: int) -> float:
    return math.sqrt((nodes[first, 0] - nodes[second, 0]) ** 2 + (nodes[first, 1] - nodes[second, 1]) ** 2)


@kernel
def estimate(nodes: FloatArray, capacity: int, prices: FloatArray, whole: Array, real: FloatArray) -> float:
    """The cost of a network of feeders of at most `capacity`. Turbines come first in `nodes`.

    `whole` [5, turbines] is left with each one's parent and load in its first two rows. `real` [2, turbines]
    is scratch space.
    """
    parent, load, group, size, nearest, gate, gap = (
        whole[0],
        whole[1],
        whole[2],
        whole[3],
        whole[4],
        real[0],
        real[1],
    )
    turbines = len(parent)
    for i in range(turbines):
        group[i], size[i], load[i], nearest[i], gate[i], gap[i] = i, 1, 0, i, math.inf, 0.0
        for substation in range(turbines, len(nodes)):
            if _distance(nodes, i, substation) < gate[i]:
                parent[i], gate[i] = substation, _distance(nodes, i, substation)
    while True:
        best, most = -1, 0.0
        for i in range(turbines):
            if gate[group[i]] - gap[i] > most:
                best, most = i, gate[group[i]] - gap[i]
        if best < 0:
            break
        own, other = group[best], group[nearest[best]]
        if own == other or size[own] + size[other] > capacity:  # A stale neighbour is only ever too near.
            least = math.inf
            for j in range(turbines):
                squared = (nodes[best, 0] - nodes[j, 0]) ** 2 + (nodes[best, 1] - nodes[j, 1]) ** 2
                if squared < least and group[j] != own and size[own] + size[group[j]] <= capacity:
                    least, nearest[best] = squared, j
            gap[best] = math.sqrt(least)
            continue
        node, above = best, nearest[best]
        while node < turbines:
            following, parent[node] = parent[node], above
            node, above = following, node
        size[other] += size[own]
        for i in range(turbines):
            group[i] = other if group[i] == own else group[i]
    cost = 0.0
    for i in range(turbines):
        node = i
        while node < turbines:
            load[node], node = load[node] + 1, parent[node]
    for i in range(turbines):
        cost += _distance(nodes, i, parent[i]) * prices[load[i]]
    return cost
