"""Simulated annealing of a cable network.

Method. The network is a forest: each turbine has one cable, to its parent, and the parents lead to a
substation. A move lays one candidate cable, from the turbine `start` to the node `end`. That closes a loop,
counting all substations as one node, so the move also lifts one cable from the path above `start`. The
turbine whose cable is lifted is `top`, and its subtree then hangs from `end`. The paths up from `start` and
`end` join at `meeting`, above which no load changes. Moves are accepted by the Metropolis rule. Overloads,
crossings and surplus feeders are allowed at a penalty, since full feeders could otherwise never trade
turbines. The penalties adapt, so that such faults die out as the forest cools.

Notation. Nodes are the turbines and then the substations, and cables are indices into `Candidates`. A cable's
load is the sum of the weights of the turbines that it carries. `prices` [capacity + 1] is the cost of a metre
at each load, and a load beyond the capacity is an overload. Hot loops cast their indices to `u64`, which
spares numba its check for negative ones.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.cables.candidates import Candidates
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined, kernel

_ROUNDS = 200  # A cooling has this many rounds, between which the temperature and the penalties change.
_PENALTY_FACTOR = 1.08  # A penalty is multiplied or divided by this after each round.
_MOST_CROSSINGS = 3  # A candidate that crosses more laid cables than this is not tried.
_HOPELESS = 14  # A rise of this many temperatures is accepted less than once in a million tries.
u64 = np.uint64


class Forest(NamedTuple):
    """Each turbine's way to a substation.

    Attributes:
        parent: The next node [turbines] towards the substation.
        cable: The cable [turbines] that leads there.
        weight: What each turbine [turbines] adds to a load.
        load: The load [turbines] of each turbine's cable.
        children: The number of turbines whose parent each node is [nodes]. It is kept up for substations
            only.
        crossed: For each candidate [cables], how many laid cables cross it.
        marks: Scratch space [nodes], for finding where two paths meet.
        best: The cables [turbines] of the cheapest forest without faults that `anneal` has met.
    """

    parent: Array
    cable: Array
    weight: Array
    load: Array
    children: Array
    crossed: Array
    marks: Array
    best: Array


def forest_of(candidates: Candidates, parent: Array, cable: Array, weight: Array) -> Forest:
    """The forest with each turbine's `weight`, and a copy of its `parent` and `cable` [turbines]."""
    forest = Forest(
        parent=parent.copy(),
        cable=cable.copy(),
        weight=weight,
        load=np.zeros(len(parent), np.intp),
        children=np.bincount(parent, minlength=candidates.nodes),
        crossed=np.zeros(len(candidates.ends), np.intp),
        marks=np.full(candidates.nodes, -1),
        best=np.full(len(parent), -1),
    )
    _count_loads_and_crossings(candidates, forest)
    return forest


@inlined
def _add_crossings(candidates: Candidates, forest: Forest, cable: int, change: int) -> None:
    """Update `forest.crossed` for a cable that is laid, with a `change` of 1, or lifted, with −1."""
    for k in range(u64(candidates.first_crossing[cable]), u64(candidates.first_crossing[cable + 1])):
        forest.crossed[np.uint32(candidates.crossings[k])] += change


@kernel
def _count_loads_and_crossings(candidates: Candidates, forest: Forest) -> None:
    turbines = len(forest.parent)
    for turbine in range(turbines):
        _add_crossings(candidates, forest, forest.cable[turbine], 1)
        node = turbine
        while node < turbines:
            forest.load[node] += forest.weight[turbine]
            node = forest.parent[node]


@inlined
def _next_state(state: np.uint64) -> np.uint64:
    """One step of a linear congruential generator of 64 bits."""
    return u64(state * u64(6364136223846793005) + u64(1442695040888963407))


@inlined
def _draw_below(state: np.uint64, limit: int) -> int:
    """A whole number from 0 to `limit` − 1, from the state's upper half, which is the more random."""
    return int(np.int64((state >> u64(32)) * u64(limit) >> u64(32)))


@inlined
def _totals(candidates: Candidates, forest: Forest, prices: FloatArray) -> tuple[float, int, int]:
    """The forest's cost, the sum of its overloads, and the number of pairs of its cables that cross."""
    capacity = len(prices) - 1
    cost = 0.0
    overloads = 0
    crossings = 0
    for turbine in range(len(forest.parent)):
        cable = forest.cable[turbine]
        cost += candidates.lengths[cable] * prices[min(forest.load[turbine], capacity)]
        overloads += max(forest.load[turbine] - capacity, 0)
        crossings += forest.crossed[cable]
    return cost, overloads, crossings // 2


@inlined
def _surplus(forest: Forest, most_feeders: int) -> int:
    """The number of feeders beyond the limit, summed over the substations."""
    surplus = 0
    for substation in range(len(forest.parent), len(forest.children)):
        surplus += max(forest.children[substation] - most_feeders, 0)
    return surplus


@inlined
def _surplus_change(forest: Forest, most_feeders: int, old_parent: int, new_parent: int) -> int:
    """The change in `_surplus` if a subtree were moved from one parent to another."""
    if old_parent == new_parent:
        return 0
    turbines = len(forest.parent)
    gained = new_parent >= turbines and forest.children[u64(new_parent)] >= most_feeders
    lost = old_parent >= turbines and forest.children[u64(old_parent)] > most_feeders
    return int(gained) - int(lost)


@inlined
def _meeting(forest: Forest, start: int, end: int, mark: int) -> tuple[int, int]:
    """Where the path up from `start` meets that from `end` or a substation, and after how many cables.

    `mark` must differ from that of every earlier call on this forest.
    """
    turbines = len(forest.parent)
    node = end
    while node < turbines:
        forest.marks[u64(node)] = mark
        node = forest.parent[u64(node)]
    meeting = start
    steps = 0
    while meeting < turbines and forest.marks[u64(meeting)] != mark:
        meeting = forest.parent[u64(meeting)]
        steps += 1
    return meeting, steps


@inlined
def _load_change(
    candidates: Candidates, forest: Forest, prices: FloatArray, turbine: int, load: int
) -> tuple[float, int]:
    """The changes in cost and in overload if a turbine's cable had another load."""
    capacity = len(prices) - 1
    old_load = forest.load[u64(turbine)]
    price_change = prices[u64(min(load, capacity))] - prices[u64(min(old_load, capacity))]
    overload_change = max(load - capacity, 0) - max(old_load - capacity, 0)
    return candidates.lengths[u64(forest.cable[u64(turbine)])] * price_change, overload_change


@inlined
def _move_change(
    candidates: Candidates,
    forest: Forest,
    prices: FloatArray,
    cable: int,
    start: int,
    end: int,
    top: int,
    meeting: int,
) -> tuple[float, int]:
    """The changes in cost and in overload that a move would make."""
    moved = forest.load[u64(top)]
    length_change = candidates.lengths[u64(cable)] - candidates.lengths[u64(forest.cable[u64(top)])]
    cost_change = length_change * prices[u64(min(moved, len(prices) - 1))]
    overload_change = 0

    # Below `top` the flow turns round, so a cable carries the rest of the subtree. Above, it loses all of it.
    node = start
    sign = -1
    while node != meeting:
        if node == top:
            sign = 1
        else:
            load = sign * (forest.load[u64(node)] - moved)
            cost, overload = _load_change(candidates, forest, prices, node, load)
            cost_change += cost
            overload_change += overload
        node = forest.parent[u64(node)]

    # The cables above `end` gain the subtree.
    node = end
    while node < len(forest.parent) and node != meeting:
        cost, overload = _load_change(candidates, forest, prices, node, forest.load[u64(node)] + moved)
        cost_change += cost
        overload_change += overload
        node = forest.parent[u64(node)]
    return cost_change, overload_change


@inlined
def _crosses(candidates: Candidates, first: int, second: int) -> int:
    """1 if the two cables cross, and else 0."""
    found = 0
    for k in range(u64(candidates.first_crossing[first]), u64(candidates.first_crossing[first + 1])):
        found += candidates.crossings[k] == second
    return found


@inlined
def _add_load(forest: Forest, node: int, meeting: int, change: int) -> None:
    """Change the load of each cable from `node` up to `meeting`, or up to a substation."""
    while node < len(forest.parent) and node != meeting:
        forest.load[node] += change
        node = forest.parent[node]


@inlined
def _rehang(forest: Forest, cable: int, start: int, end: int, top: int, meeting: int) -> None:
    """Make a move: cut the subtree at `top` loose, and hang it from `end` by its turbine `start`."""
    moved = forest.load[top]
    _add_load(forest, forest.parent[top], meeting, -moved)
    _add_load(forest, end, meeting, moved)
    forest.children[forest.parent[top]] -= 1
    forest.children[end] += 1

    # From `start` to `top`, each turbine becomes the child of the one that was its child.
    node = start
    parent = end
    load = moved
    while True:
        old_parent = forest.parent[node]
        old_cable = forest.cable[node]
        old_load = forest.load[node]
        forest.parent[node] = parent
        forest.cable[node] = cable
        forest.load[node] = load
        if node == top:
            return
        parent = node
        cable = old_cable
        load = moved - old_load
        node = old_parent


@inlined
def _adapted(penalty: float, is_too_weak: bool, lowest: float) -> float:
    """The penalty for the next round."""
    factor = _PENALTY_FACTOR if is_too_weak else 1 / _PENALTY_FACTOR
    return max(penalty * factor, lowest)


@kernel
def anneal(
    candidates: Candidates,
    forest: Forest,
    prices: FloatArray,
    most_feeders: int,
    offered: Array,
    loose_turbines: int,
    moves: int,
    hot: float,
    cold: float,
    seed: int,
) -> float:
    """Cool a forest once.

    Args:
        candidates: The cables that may be laid.
        forest: One that is fresh from `forest_of`. It is changed in place.
        prices: The cost of a metre at each load [capacity + 1].
        most_feeders: The most cables that may enter each substation.
        offered: The candidates [k] that moves may lay.
        loose_turbines: The number of turbines that those join.
        moves: About how many moves to try.
        hot: The first temperature, as a cost.
        cold: The last temperature. The fall to it is geometric.
        seed: The first state of the random stream.

    Returns:
        The cost of `forest.best`, or infinity if every forest on the way had a fault.
    """
    turbines = len(forest.parent)
    moves_per_round = moves // _ROUNDS + 1
    cost, overloads, crossings = _totals(candidates, forest, prices)
    surplus = _surplus(forest, most_feeders)
    usual_weight = forest.weight.sum() / turbines
    best_cost = math.inf
    overload_penalty = 3 * hot / usual_weight
    surplus_penalty = 6 * hot
    crossing_penalty = 6 * hot
    state = u64(seed)
    mark = 0
    for rounds_done in range(_ROUNDS):
        temperature = hot * (cold / hot) ** (rounds_done / (_ROUNDS - 1))
        summed_overloads = 0
        summed_crossings = 0
        summed_surplus = 0
        for _ in range(moves_per_round):
            if cost < best_cost and overloads == 0 and crossings == 0 and surplus == 0:
                # The margin keeps rounding in the running cost from passing for an improvement.
                best_cost = cost * (1 - 1e-12)
                for turbine in range(turbines):
                    forest.best[turbine] = forest.cable[turbine]
            summed_overloads += overloads
            summed_crossings += crossings
            summed_surplus += surplus

            # Draw the cable to lay, and which of its ends is `start`.
            state = _next_state(state)
            offer, side = divmod(_draw_below(state, 2 * len(offered)), 2)
            cable = offered[u64(offer)]
            start = candidates.ends[u64(cable), u64(side)]
            end = candidates.ends[u64(cable), u64(1 - side)]
            if start >= turbines or forest.cable[u64(start)] == cable:
                continue
            crossed = forest.crossed[u64(cable)]
            if crossed > _MOST_CROSSINGS:
                continue

            # Draw the cable to lift. There is none if `end` lies in the subtree of `start`.
            mark += 1
            meeting, steps = _meeting(forest, start, end, mark)
            if steps == 0:
                continue
            state = _next_state(state)
            top = start
            for _ in range(_draw_below(state, steps)):
                top = forest.parent[u64(top)]
            lifted = forest.cable[u64(top)]

            cost_change, overload_change = _move_change(
                candidates, forest, prices, cable, start, end, top, meeting
            )
            crossing_change = crossed - forest.crossed[u64(lifted)]
            surplus_change = _surplus_change(forest, most_feeders, forest.parent[u64(top)], end)
            rise = cost_change + overload_penalty * overload_change + crossing_penalty * crossing_change
            rise += surplus_penalty * surplus_change

            # A crossing with the lifted cable does not count. That is slow to look up, and so is a logarithm,
            # so most moves are first rejected on the least rise that they could have.
            state = _next_state(state)
            least_rise = rise - crossing_penalty * (crossed > 0)
            if least_rise > _HOPELESS * temperature:
                continue
            allowed_rise = -temperature * math.log((_draw_below(state, 1 << 30) + 1) / (1 << 30))
            if least_rise > allowed_rise:
                continue
            with_lifted = _crosses(candidates, lifted, cable) if crossed else 0
            if rise - crossing_penalty * with_lifted <= allowed_rise:
                _add_crossings(candidates, forest, lifted, -1)
                _add_crossings(candidates, forest, cable, 1)
                _rehang(forest, cable, start, end, top, meeting)
                cost += cost_change
                overloads += overload_change
                crossings += crossing_change - with_lifted
                surplus += surplus_change

        # The faults that are tolerated shrink to none as the forest cools.
        tolerated = moves_per_round * loose_turbines / 60 * (1 - rounds_done / _ROUNDS) ** 2
        is_overloaded = summed_overloads > tolerated * usual_weight
        overload_penalty = _adapted(overload_penalty, is_overloaded, hot / usual_weight)
        surplus_penalty = _adapted(surplus_penalty, summed_surplus > tolerated / 4, hot)
        crossing_penalty = _adapted(crossing_penalty, summed_crossings > tolerated / 2, hot)
    return best_cost
