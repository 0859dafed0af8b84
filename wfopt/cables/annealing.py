"""Annealing a forest of cables. A move lays one cable, and lifts another from the loop that this closes.

Overloads and crossings are allowed at a price, since full feeders could otherwise never trade turbines.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.cables.candidates import Candidates
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined, kernel

_ROUNDS = 200  # Of one cooling. Between them, the temperature and the prices of faults change.
_RAISE = 1.08
u64 = np.uint64


class Forest(NamedTuple):
    """Each turbine's way to a substation."""

    parent: Array
    cable: Array
    load: Array
    crossed: Array  # [cables]: how many cables in use cross each candidate
    marks: Array  # [nodes]
    best: Array  # The cables of the cheapest forest without faults.


def forest_of(options: Candidates, parent: Array, cable: Array) -> Forest:
    load, crossed = np.zeros(len(parent), np.intp), np.zeros(len(options.ends), np.intp)
    forest = Forest(parent, cable, load, crossed, np.full(len(options.nodes), -1), np.full(len(parent), -1))
    _count(options, forest)
    return forest


@inlined
def _switch(options: Candidates, forest: Forest, cable: int, sign: int) -> None:
    for k in range(u64(options.first_crossing[cable]), u64(options.first_crossing[cable + 1])):
        forest.crossed[np.uint32(options.crossings[k])] += sign


@kernel
def _count(options: Candidates, forest: Forest) -> None:
    for turbine in range(len(forest.parent)):
        _switch(options, forest, forest.cable[turbine], 1)
        node = turbine
        while node < len(forest.parent):
            forest.load[node] += 1
            node = forest.parent[node]


@inlined
def _next(state: np.uint64) -> np.uint64:
    return u64(state * u64(6364136223846793005) + u64(1442695040888963407))


@inlined
def _below(state: np.uint64, limit: int) -> int:
    return int(np.int64((state >> u64(32)) * u64(limit) >> u64(32)))


@inlined
def _reload(
    options: Candidates, forest: Forest, prices: FloatArray, node: int, load: int
) -> tuple[float, int]:
    """The changes in cost and in overload if a turbine's cable had another load."""
    most, old = len(prices) - 1, forest.load[u64(node)]
    rise = prices[u64(min(load, most))] - prices[u64(min(old, most))]
    return options.lengths[u64(forest.cable[u64(node)])] * rise, max(load - most, 0) - max(old - most, 0)


@inlined
def _cross(options: Candidates, first: int, second: int) -> int:
    found = 0
    for k in range(u64(options.first_crossing[first]), u64(options.first_crossing[first + 1])):
        found += options.crossings[k] == second
    return found


@inlined
def _rehang(forest: Forest, start: int, top: int, new_parent: int, cable: int, meeting: int) -> None:
    """Cut the subtree at `top` loose, and hang it from `new_parent` by its turbine `start`."""
    parent, load, turbines, moved = forest.parent, forest.load, len(forest.parent), forest.load[top]
    for first, change in ((parent[top], -moved), (new_parent, moved)):
        node = first
        while node < turbines and node != meeting:
            load[node] += change
            node = parent[node]
    node, carried = start, moved
    while True:
        above, old_cable, old_load = parent[node], forest.cable[node], load[node]
        parent[node], forest.cable[node], load[node] = new_parent, cable, carried
        if node == top:
            return
        node, new_parent, cable, carried = above, node, old_cable, moved - old_load


@kernel
def anneal(
    options: Candidates, forest: Forest, prices: FloatArray, moves: int, hot: float, cold: float, seed: int
) -> float:
    """Cools a new forest. Returns the cost of `forest.best`, or infinity. `prices` go by load, and
    temperatures are costs.
    """
    parent, load, marks, turbines, most = (
        forest.parent,
        forest.load,
        forest.marks,
        len(forest.parent),
        len(prices) - 1,
    )
    cost, overloads, crossings, state, stamp = 0.0, 0, 0, u64(seed), 0
    for node in range(turbines):
        cost += options.lengths[forest.cable[node]] * prices[min(load[node], most)]
        overloads, crossings = (
            overloads + max(load[node] - most, 0),
            crossings + forest.crossed[forest.cable[node]],
        )
    crossings, least, of_overload, of_crossing = crossings // 2, math.inf, 3 * hot, 6 * hot
    for done in range(_ROUNDS):
        temperature, overloaded, crossed = hot * (cold / hot) ** (done / (_ROUNDS - 1)), 0, 0
        for _ in range(moves // _ROUNDS + 1):
            if cost < least and overloads == 0 and crossings == 0:
                least = cost * (1 - 1e-12)
                for node in range(turbines):
                    forest.best[node] = forest.cable[node]
            overloaded, crossed, state = overloaded + overloads, crossed + crossings, _next(state)
            cable, side = divmod(_below(state, 2 * len(options.lengths)), 2)
            start, end = options.ends[u64(cable), u64(side)], options.ends[u64(cable), u64(1 - side)]
            if start >= turbines or parent[u64(start)] == end or forest.crossed[u64(cable)] > 3:
                continue
            node, stamp, steps = end, stamp + 1, 0
            while node < turbines:
                marks[u64(node)], node = stamp, parent[u64(node)]
            meeting = start
            while meeting < turbines and marks[u64(meeting)] != stamp:
                meeting, steps = parent[u64(meeting)], steps + 1
            if steps == 0:
                continue
            state, top = _next(state), start
            for _ in range(_below(state, steps)):
                top = parent[u64(top)]
            moved, lifted = load[u64(top)], forest.cable[u64(top)]
            rise, excess = (
                (options.lengths[u64(cable)] - options.lengths[u64(lifted)]) * prices[u64(min(moved, most))],
                0,
            )
            node, sign = start, -1
            while node != meeting:  # Loads turn round up to `top`, and fall beyond it.
                if node == top:
                    sign = 1
                else:
                    more, over = _reload(options, forest, prices, node, sign * (load[u64(node)] - moved))
                    rise, excess = rise + more, excess + over
                node = parent[u64(node)]
            node = end
            while node < turbines and node != meeting:
                more, over = _reload(options, forest, prices, node, load[u64(node)] + moved)
                rise, excess, node = rise + more, excess + over, parent[u64(node)]
            tangle, state = forest.crossed[u64(cable)] - forest.crossed[u64(lifted)], _next(state)
            total = rise + of_overload * excess + of_crossing * tangle
            at_best = total - of_crossing * (forest.crossed[u64(cable)] > 0)
            if at_best > 14 * temperature:
                continue
            slack = -temperature * math.log((_below(state, 1 << 30) + 1) / (1 << 30))
            if at_best > slack:
                continue
            shared = _cross(options, lifted, cable) if forest.crossed[u64(cable)] else 0
            if total - of_crossing * shared <= slack:
                _switch(options, forest, lifted, -1)
                _switch(options, forest, cable, 1)
                _rehang(forest, start, top, end, cable, meeting)
                cost, overloads, crossings = cost + rise, overloads + excess, crossings + tangle - shared
        # The faults that are tolerated shrink to none as the forest cools.
        tolerated = (moves // _ROUNDS + 1) * turbines / 60 * (1 - done / _ROUNDS) ** 2
        of_overload *= _RAISE if overloaded > tolerated else 1 / _RAISE
        of_crossing *= _RAISE if crossed > tolerated / 2 else 1 / _RAISE
        of_overload, of_crossing = max(of_overload, hot), max(of_crossing, hot)
    return least
