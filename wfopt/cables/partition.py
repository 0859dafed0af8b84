"""The cheapest choice of feeders that serves each turbine once, by branch and bound.

Method. The search takes the unserved turbine that the fewest remaining feeders could serve, and tries each of
those in turn. A feeder that is taken rules out all that *clash* with it, by sharing a turbine or by crossing.
A choice costs at least the linear relaxation's bound plus the reduced costs of its feeders, so a feeder is
also ruled out once its reduced cost is more than the *allowance* that is left. A general solver for integer
programs would need a constraint for every crossing, which makes it slow.

Notation. A *feeder* is one cable into a substation, with all the turbines behind it. Feeders are numbered by
rising reduced cost. The *depth* is the number of feeders that are taken.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.support.arrays import Array, BoolArray, FloatArray
from wfopt.support.compiled import inlined, kernel

_WIDENINGS = 8  # The allowance grows to its whole in so many steps, so that good choices come first.


class Pool(NamedTuple):
    """The feeders to choose from.

    Attributes:
        costs: Their costs [feeders].
        reduced_costs: The least that each adds to the bound [feeders], rising.
        first_member: Where each one's part of `members` starts [feeders + 1].
        members: The turbines of feeder 0, then those of feeder 1, and so on.
        substation: The substation [feeders] that each enters, counted from 0.
        clashes: Whether two rule each other out [feeders, feeders]. Each clashes with itself.
    """

    costs: FloatArray
    reduced_costs: FloatArray
    first_member: Array
    members: Array
    substation: Array
    clashes: BoolArray


class _Tree(NamedTuple):
    """The path of the search from its root, with one row for each depth.

    Attributes:
        remaining: The feeders [depths, feeders] that are not ruled out, followed by −1.
        turbine: The turbine [depths] for which a feeder is being chosen.
        position: Which of the remaining feeders [depths] is being tried.
        taken: That feeder [depths].
        servers: How many remaining feeders serve each turbine [turbines], or −1 for one that is served.
            `_hardest_turbine` fills it.
        best: The feeders [depths] of the cheapest choice so far, followed by −1.
    """

    remaining: Array
    turbine: Array
    position: Array
    taken: Array
    servers: Array
    best: Array


def cheapest_partition(
    pool: Pool, turbines: int, most_feeders: int, bound: float, to_beat: float, work: int
) -> tuple[float, Array]:
    """The cost and the feeders of the cheapest choice that is found. Without one, the cost is infinite.

    Args:
        pool: The feeders.
        turbines: The number of turbines.
        most_feeders: The most that may enter each substation, at least 1.
        bound: The cost of the linear relaxation.
        to_beat: Only a choice that is cheaper than this is of use.
        work: About how many feeders may be looked at. A limit on time would depend on the machine.
    """
    depths = min(turbines, len(pool.costs)) + 2
    rows = np.full((4, depths), -1, np.intp)
    remaining = np.empty((depths, len(pool.costs) + 1), np.int32)
    tree = _Tree(remaining, rows[0], rows[1], rows[2], np.empty(turbines, np.intp), rows[3])
    cost = to_beat
    widest = min(to_beat - bound, float(pool.reduced_costs.sum()))
    for step in range(1, _WIDENINGS + 1):
        allowance = widest * step / _WIDENINGS + 1e-9 * bound
        cost, work = _branch_and_bound(pool, tree, most_feeders, bound, allowance, cost, work)
        if cost <= bound + allowance:
            break
    chosen = tree.best[tree.best >= 0]
    return cost if cost < to_beat else math.inf, chosen


@inlined
def _hardest_turbine(pool: Pool, tree: _Tree, depth: int) -> int:
    """The unserved turbine that the fewest remaining feeders serve, or −1 if all are served."""
    for turbine in range(len(tree.servers)):
        tree.servers[turbine] = 0
    for feeder in tree.remaining[depth]:
        if feeder < 0:
            break
        for k in range(pool.first_member[feeder], pool.first_member[feeder + 1]):
            tree.servers[pool.members[k]] += 1
    for feeder in tree.taken[:depth]:
        for k in range(pool.first_member[feeder], pool.first_member[feeder + 1]):
            tree.servers[pool.members[k]] = -1
    hardest = -1
    for turbine in range(len(tree.servers)):
        if tree.servers[turbine] >= 0 and (hardest < 0 or tree.servers[turbine] < tree.servers[hardest]):
            hardest = turbine
    return hardest


@inlined
def _next_to_try(pool: Pool, tree: _Tree, depth: int) -> int:
    """Move on to the next remaining feeder that serves this depth's turbine, and return it, or −1."""
    while True:
        tree.position[depth] += 1
        feeder = int(tree.remaining[depth, tree.position[depth]])
        if feeder < 0:
            return feeder
        for k in range(pool.first_member[feeder], pool.first_member[feeder + 1]):
            if pool.members[k] == tree.turbine[depth]:
                return feeder


@inlined
def _rule_out(pool: Pool, tree: _Tree, depth: int, most_feeders: int, allowance: float) -> int:
    """List the feeders that remain after this depth's is taken. Returns how many were looked at."""
    taken = tree.taken[depth]
    entering = 0
    for feeder in tree.taken[: depth + 1]:
        entering += pool.substation[feeder] == pool.substation[taken]
    full_substation = pool.substation[taken] if entering >= most_feeders else -1
    kept = 0
    looked_at = 0
    for feeder in tree.remaining[depth]:
        if feeder < 0 or pool.reduced_costs[feeder] > allowance:
            break
        looked_at += 1
        if not pool.clashes[taken, feeder] and pool.substation[feeder] != full_substation:
            tree.remaining[depth + 1, kept] = feeder
            kept += 1
    tree.remaining[depth + 1, kept] = -1
    return looked_at


@kernel
def _branch_and_bound(
    pool: Pool, tree: _Tree, most_feeders: int, bound: float, allowance: float, best_cost: float, work: int
) -> tuple[float, int]:
    """Search the choices within an `allowance`. Returns the new `best_cost`, and the `work` that is left."""
    for feeder in range(len(pool.costs)):
        tree.remaining[0, feeder] = feeder if pool.reduced_costs[feeder] <= allowance else -1
    tree.remaining[0, len(pool.costs)] = -1
    depth = 0
    tree.turbine[0] = _hardest_turbine(pool, tree, 0)
    tree.position[0] = -1
    while depth >= 0 and work > 0:
        tree.taken[depth] = _next_to_try(pool, tree, depth)
        if tree.taken[depth] < 0:
            depth -= 1
            continue
        left = min(allowance, best_cost - bound)
        cost = 0.0
        for feeder in tree.taken[: depth + 1]:
            left -= pool.reduced_costs[feeder]
            cost += pool.costs[feeder]
        # The later feeders have higher reduced costs still.
        if left < 0:
            depth -= 1
            continue

        work -= _rule_out(pool, tree, depth, most_feeders, left) + len(tree.servers)
        turbine = _hardest_turbine(pool, tree, depth + 1)
        if turbine < 0 and cost < best_cost:
            best_cost = cost
            for k in range(len(tree.best)):
                tree.best[k] = tree.taken[k] if k <= depth else -1
        elif turbine >= 0 and tree.servers[turbine] > 0:
            depth += 1
            tree.turbine[depth] = turbine
            tree.position[depth] = -1
    return best_cost, work
