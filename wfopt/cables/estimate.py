"""The cost of cables and foundations in microseconds, for searches.

Method. The network is that of Esau and Williams (1966), and heeds obstacles but no crossings. Each turbine
starts as a feeder of its own, whose gate is its shortest way to a substation. Two feeders are merged by
dropping the gate of one and laying the shortest straight cable between them that is open. The merge that
saves the most length is made first, until none that fits the capacity saves any. Foundations are interpolated
from a raster.

Notation. `nodes` [turbines, 2] are places in metres: the layout's turbines, and then the fixed ones. A
turbine whose cable is a gate has as its parent the number of turbines plus the gate's first waypoint. A
cable's load is the number of turbines that it carries, and `prices` [capacity + 1] is the cost of a metre at
each load.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfopt.cables.gates import Ways, blocking_charge, gate_from, is_in_sight, ways_of
from wfopt.cables.seabed import Seabed
from wfopt.geometry.layout import stated_types
from wfopt.geometry.shapes import Bounds
from wfopt.scenario.fields import bilinear
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined, kernel

_RASTER = 400  # The raster of foundations has this many points each way.
_CAPACITIES_TRIED = 2  # A smaller cable all the way may be cheaper than fewer feeders.
_NO_GRADIENT = np.empty((0, 2))


class Workspace(NamedTuple):
    """Room for `estimate`, as a kernel cannot allocate.

    Attributes:
        indices: Whole numbers [5, turbines]. The first two rows are left with each turbine's parent and load.
        lengths: Metres [2, turbines].
    """

    indices: Array
    lengths: FloatArray


def workspace_for(turbines: int) -> Workspace:
    """A workspace for so many turbines, fixed ones included."""
    return Workspace(np.empty((5, turbines), np.intp), np.empty((2, turbines)))


class Estimator:
    """The estimated cost of the cables and foundations of any layout on one site.

    Args:
        seabed: The substations, the types of cable and the fixed turbines.
        bounds: The box in which turbines may stand.
        foundations: Gives the cost [n] of a foundation at each of some places [n, 2].
    """

    def __init__(
        self, seabed: Seabed, bounds: Bounds, foundations: Callable[[FloatArray], FloatArray]
    ) -> None:
        self._fixed_nodes = seabed.fixed
        self._ways = ways_of(seabed)

        self._loading = seabed.loading
        self._prices_by_load, _ = seabed.prices_by_load()
        if not any(one.cost for one in seabed.types):
            self._prices_by_load = np.zeros(len(self._prices_by_load))
        self._tariffs: dict[float, tuple[Array, FloatArray]] = {}

        low = np.array(bounds[:2])
        high = np.maximum(bounds[2:], low + 1)
        places = np.stack(np.meshgrid(*np.linspace(low, high, _RASTER).T, indexing="ij"), axis=-1)
        self._foundations = foundations(places.reshape(-1, 2)).reshape(_RASTER, _RASTER)
        self._raster = np.append(low, (_RASTER - 1) / (high - low))

    def cost(self, xy: FloatArray) -> float:
        """The cost for a layout [n, 2], with the cables of the fixed turbines but not their foundations."""
        return self._layout_cost(xy, _NO_GRADIENT)

    def gradient(self, xy: FloatArray) -> FloatArray:
        """The derivative [n, 2] of `cost` per metre, while the network keeps its shape."""
        gradient = np.zeros((len(xy) + len(self._fixed_nodes), 2))
        self._layout_cost(xy, gradient)
        return gradient[: len(xy)]

    def _tariff(self, xy: FloatArray) -> tuple[Array, FloatArray]:
        """The capacities to try for a layout [n, 2], and the price of a metre for each number of turbines.

        The estimate counts turbines, so each is taken to have the layout's mean weight.
        """
        loading = self._loading
        weight = 1.0
        if loading.unit_mw is not None:
            types = stated_types(xy)
            weight = float(loading.type_weights[loading.fleet if types is None else types].mean())
        if weight not in self._tariffs:
            loads = np.arange(0, len(self._prices_by_load) - 1 + 1e-9, weight).astype(int)
            prices = self._prices_by_load[loads]
            # A capacity is worth trying if one more turbine would need a dearer cable.
            capacities = np.flatnonzero(np.diff(prices, append=np.inf) > 0)
            self._tariffs[weight] = (capacities[-_CAPACITIES_TRIED:].copy(), prices)
        return self._tariffs[weight]

    def _layout_cost(self, xy: FloatArray, gradient: FloatArray) -> float:
        return _cost(
            np.concatenate([xy, self._fixed_nodes]),
            len(xy),
            self._ways,
            *self._tariff(xy),
            self._foundations,
            self._raster,
            *workspace_for(len(xy) + len(self._fixed_nodes)),
            gradient,
        )


@kernel
def _cost(
    nodes: FloatArray,
    movable: int,
    ways: Ways,
    capacities: Array,
    prices: FloatArray,
    foundations: FloatArray,
    raster: FloatArray,
    indices: Array,
    lengths: FloatArray,
    gradient: FloatArray,
) -> float:
    """The cost of the cheapest network among `capacities`, and of the first `movable` nodes' foundations.

    `foundations` and `raster` are as `bilinear` takes them, and `indices` and `lengths` are a `Workspace`.
    Unless it is empty, `gradient` [nodes, 2] comes as zeros, and is left with the cost's derivatives.
    """
    cost = math.inf
    best_capacity = capacities[0]
    for capacity in capacities:
        cable_cost = estimate(nodes, ways, capacity, prices, indices, lengths)
        if cable_cost < cost:
            cost = cable_cost
            best_capacity = capacity
    for turbine in range(movable):
        cost += bilinear(foundations, raster, nodes[turbine, 0], nodes[turbine, 1])
    if len(gradient):
        _fill_foundation_gradient(nodes, movable, foundations, raster, gradient)
        estimate(nodes, ways, best_capacity, prices, indices, lengths)
        _add_cable_gradient(nodes, ways, indices[0], indices[1], prices, gradient)
    return cost


@inlined
def _fill_foundation_gradient(
    nodes: FloatArray, movable: int, costs: FloatArray, raster: FloatArray, gradient: FloatArray
) -> None:
    """Central differences over one metre."""
    for turbine in range(movable):
        x = nodes[turbine, 0]
        y = nodes[turbine, 1]
        gradient[turbine, 0] = bilinear(costs, raster, x + 0.5, y) - bilinear(costs, raster, x - 0.5, y)
        gradient[turbine, 1] = bilinear(costs, raster, x, y + 0.5) - bilinear(costs, raster, x, y - 0.5)


@inlined
def _add_cable_gradient(
    nodes: FloatArray, ways: Ways, parent: Array, load: Array, prices: FloatArray, gradient: FloatArray
) -> None:
    """A cable's cost rises by its price for each metre that either end moves away from the other."""
    for turbine in range(len(parent)):
        is_gate = parent[turbine] >= len(parent)
        ahead = ways.waypoints[parent[turbine] - len(parent)] if is_gate else nodes[parent[turbine]]
        length = max(math.hypot(nodes[turbine, 0] - ahead[0], nodes[turbine, 1] - ahead[1]), 1e-9)
        for axis in range(2):
            derivative = prices[load[turbine]] * (nodes[turbine, axis] - ahead[axis]) / length
            gradient[turbine, axis] += derivative
            if not is_gate:
                gradient[parent[turbine], axis] -= derivative


@inlined
def _squared_distance(nodes: FloatArray, first: int, second: int) -> float:
    return float((nodes[first, 0] - nodes[second, 0]) ** 2 + (nodes[first, 1] - nodes[second, 1]) ** 2)


@inlined
def _distance(nodes: FloatArray, first: int, second: int) -> float:
    return math.sqrt(_squared_distance(nodes, first, second))


@kernel
def estimate(
    nodes: FloatArray, ways: Ways, capacity: int, prices: FloatArray, indices: Array, lengths: FloatArray
) -> float:
    """The cost of a network whose feeders have at most `capacity` turbines.

    `indices` and `lengths` are a `Workspace`, which is left with the network.
    """
    parent = indices[0]  # The next node from each turbine towards a substation.
    load = indices[1]  # The load of the cable that leads there.
    feeder = indices[2]  # The feeder of each turbine, which goes by the turbine at its gate.
    size = indices[3]  # The number of turbines in each feeder.
    partner = indices[4]  # The nearest turbine that each could merge with, when that was last looked for.
    gate = lengths[0]  # The length of each feeder's gate.
    gap = lengths[1]  # The distance from each turbine to its partner.
    turbines = len(parent)
    for turbine in range(turbines):
        load[turbine] = 0
        feeder[turbine] = turbine
        size[turbine] = 1
        partner[turbine] = turbine
        gap[turbine] = 0.0
        gate[turbine], waypoint = gate_from(ways, nodes[turbine, 0], nodes[turbine, 1])
        parent[turbine] = turbines + waypoint

    while True:
        chosen = -1
        best_saving = 0.0
        for turbine in range(turbines):
            saving = gate[feeder[turbine]] - gap[turbine]
            if saving > best_saving:
                chosen = turbine
                best_saving = saving
        if chosen < 0:
            break
        own = feeder[chosen]
        other = feeder[partner[chosen]]

        # Merges only rule partners out, so an outdated one overstates the saving. It is thus enough to
        # look for a new partner when the old one is chosen.
        if own == other or size[own] + size[other] > capacity:
            least = math.inf
            for turbine in range(turbines):
                squared = _squared_distance(nodes, chosen, turbine)
                if (
                    squared < least
                    and feeder[turbine] != own
                    and size[own] + size[feeder[turbine]] <= capacity
                    and (
                        not len(ways.walls)
                        or is_in_sight(
                            ways, nodes[chosen, 0], nodes[chosen, 1], nodes[turbine, 0], nodes[turbine, 1]
                        )
                    )
                ):
                    least = squared
                    partner[chosen] = turbine
            gap[chosen] = math.sqrt(least)
            continue

        _hang_from(parent, chosen, partner[chosen])
        size[other] += size[own]
        for turbine in range(turbines):
            feeder[turbine] = other if feeder[turbine] == own else feeder[turbine]

    for turbine in range(turbines):
        node = turbine
        while node < turbines:
            load[node] += 1
            node = parent[node]
    cost = 0.0
    for turbine in range(turbines):
        length = gate[turbine] if parent[turbine] >= turbines else _distance(nodes, turbine, parent[turbine])
        cost += (length + blocking_charge(ways, gate[turbine])) * prices[load[turbine]]
    return cost


@inlined
def _hang_from(parent: Array, turbine: int, new_parent: int) -> None:
    """Give a turbine a new parent, and reverse the path from it to its old gate, which drops that gate."""
    node = turbine
    while node < len(parent):
        old_parent = parent[node]
        parent[node] = new_parent
        new_parent = node
        node = old_parent
