"""The cheapest network that can be put together from the feeders of several.

A feeder is one cable into a substation, its gate, with all the turbines behind it. Choosing feeders that
serve each turbine once and do not cross is a problem of set partitioning. HiGHS solves its linear
relaxation, and `wfopt.cables.partition` goes on from there.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from wfopt.cables.annealing import Forest
from wfopt.cables.candidates import Candidates
from wfopt.cables.partition import Pool, cheapest_partition
from wfopt.support.arrays import Array, BoolArray, FloatArray

_WORK = 200_000_000  # That of `cheapest_partition`, which takes about a second.
_MOST_SOLVES = 10
_SHARES = (1e-6, 0.2, 0.4, 0.6, 0.8)
_MOST_FEEDERS = 3000  # Only so many of the most promising are chosen from.

Feeders = dict[tuple[int, ...], tuple[float, Array]]
"""For the sorted cables of each feeder, its cost and its turbines."""


def gate_turbines(forest: Forest) -> Array:
    """For each turbine, the one [turbines] at the gate of its feeder."""
    turbines = len(forest.parent)
    # Each pass doubles the steps taken up the forest.
    gate = np.where(forest.parent < turbines, forest.parent, np.arange(turbines))
    for _ in range(turbines.bit_length()):
        gate = gate[gate]
    return gate


def feeders_of(candidates: Candidates, forest: Forest, prices: FloatArray, among: BoolArray) -> Feeders:
    """The feeders of a forest that are not overloaded, `among` some turbines [turbines].

    `prices` is the cost of a metre at each load.
    """
    gate = gate_turbines(forest)
    costs = candidates.lengths[forest.cable] * prices.take(forest.load, mode="clip")
    feeders: Feeders = {}
    for first in np.unique(gate[among]):
        if forest.load[first] < len(prices):
            members = np.flatnonzero(gate == first)
            cables = tuple(sorted(forest.cable[members].tolist()))
            feeders[cables] = (float(costs[members].sum()), members)
    return feeders


def recombined(
    candidates: Candidates, feeders: Feeders, weights: Array, most_feeders: int, to_beat: float = math.inf
) -> tuple[float, Array]:
    """The cost and the cables [turbines] of the best choice of feeders. Without one, the cost is infinite.

    Args:
        candidates: The cables that the feeders consist of.
        feeders: Those to choose from.
        weights: What each turbine adds to a load [turbines].
        most_feeders: The most feeders that may enter each substation.
        to_beat: The cost of a known network. Only a cheaper choice is returned.
    """
    from scipy import sparse

    turbines = len(weights)
    costs = np.array([cost for cost, _ in feeders.values()])
    serves = _incidence([members for _, members in feeders.values()], turbines)
    lays = _incidence(list(feeders), len(candidates.ends))
    substations = [[candidates.ends[list(cables), 1].max() - turbines] for cables in feeders]
    enters = _incidence(substations, candidates.nodes - turbines)

    # With fractions of feeders allowed, each one's reduced cost is the least that choosing it would add.
    relaxed = _relaxation(costs, serves, enters, most_feeders, weights)
    if not relaxed.success:
        return math.inf, np.empty(0, np.intp)
    reduced_costs = relaxed.lower.marginals.clip(0)
    kept = np.argsort(reduced_costs, kind="stable")[:_MOST_FEEDERS]
    serves = serves[:, kept].tocsc()
    lays = lays[:, kept]
    cables = len(candidates.ends)
    crossings = (
        np.ones(len(candidates.crossings), np.float32),
        candidates.crossings,
        candidates.first_crossing,
    )
    is_crossed_by = sparse.csr_array(crossings, (cables, cables)) @ lays
    clashes = (serves.T @ serves + lays.T @ is_crossed_by).toarray() > 0
    pool = Pool(
        costs=costs[kept],
        reduced_costs=reduced_costs[kept],
        first_member=serves.indptr.astype(np.intp),
        members=serves.indices.astype(np.intp),
        substation=np.ravel(substations)[kept],
        clashes=np.ascontiguousarray(clashes),
    )
    cost, chosen = cheapest_partition(pool, turbines, most_feeders, relaxed.fun, to_beat, _WORK)
    return cost, lays[:, chosen].tocsc().indices.astype(np.intp)


def _relaxation(costs: FloatArray, serves: Any, enters: Any, most_feeders: int, weights: Array) -> Any:
    """SciPy's result for the choice with fractions of feeders.

    A group of turbines needs a whole number of feeders, which the fractions get round. So wherever they do,
    that is added as a constraint, which brings the bound much nearer to the true cost.

    Args:
        costs: Those of the feeders [feeders].
        serves: Which turbines each serves, as a sparse matrix [turbines, feeders].
        enters: Which substation each enters, likewise [substations, feeders].
        most_feeders: The most feeders that may enter each substation.
        weights: What each turbine adds to a load [turbines].
    """
    from scipy import optimize, sparse
    from scipy.sparse.csgraph import connected_components

    capacity = (weights @ serves).max()
    rows = [enters]
    most = [most_feeders] * enters.shape[0]
    for _ in range(_MOST_SOLVES):
        found = optimize.linprog(costs, sparse.vstack(rows), most, serves, np.ones(len(weights)))
        if not found.success:
            break
        known = len(most)
        # How much of the chosen feeders two turbines share tells which of them belong together.
        shared = serves @ sparse.diags_array(found.x) @ serves.T
        for least_share in _SHARES:
            count, labels = connected_components(shared > least_share, directed=False)
            touches = (_incidence(list(labels[:, None]), count) @ serves > 0).astype(float)
            needed = np.ceil(np.bincount(labels, weights) / capacity - 1e-6)
            is_short = touches @ found.x < needed - 0.01
            rows.append(-touches[np.flatnonzero(is_short)])
            most += (-needed[is_short]).tolist()
        if len(most) == known:
            break
    return found


def _incidence(sets: Sequence[Any], items: int) -> Any:
    """A sparse matrix [items, sets] with a 1 where a set holds an item."""
    from scipy import sparse

    # The solver in SciPy 1.14 takes only 32-bit indices, and a sparse array keeps those that it is given.
    rows = np.concatenate(sets).astype(np.int32)
    columns = np.repeat(np.arange(len(sets), dtype=np.int32), [len(one) for one in sets])
    return sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)), (items, len(sets)))
