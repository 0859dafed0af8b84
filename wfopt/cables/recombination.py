"""The cheapest network that can be put together from the feeders of several.

A feeder is one cable into a substation, its gate, with all the turbines behind it. Choosing feeders that
serve each turbine once and do not cross is a problem of set partitioning, which HiGHS solves.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from wfopt.cables.annealing import Forest
from wfopt.cables.candidates import Candidates
from wfopt.support.arrays import Array, FloatArray

# Branch and bound stops after so many nodes. A limit on time would make the result depend on the machine.
_NODE_LIMIT = 30
_MOST_FEEDERS = 3000  # Only so many of the most promising are chosen from.
_MOST_SOLVES = 12
_NONE: tuple[float, Array] = (math.inf, np.empty(0, np.intp))

Feeders = dict[tuple[int, ...], tuple[float, Array]]
"""For the sorted cables of each feeder, its cost and its turbines."""


def feeders_of(candidates: Candidates, forest: Forest, prices: FloatArray) -> Feeders:
    """The feeders of a forest that are not overloaded. `prices` is the cost of a metre at each load."""
    turbines = len(forest.parent)
    # Each pass doubles the steps taken up the forest, until every turbine points at the one at its gate.
    gate = np.where(forest.parent < turbines, forest.parent, np.arange(turbines))
    for _ in range(turbines.bit_length()):
        gate = gate[gate]
    costs = candidates.lengths[forest.cable] * prices.take(forest.load, mode="clip")
    feeders: Feeders = {}
    for first in np.unique(gate):
        if forest.load[first] < len(prices):
            members = np.flatnonzero(gate == first)
            cables = tuple(sorted(forest.cable[members].tolist()))
            feeders[cables] = (float(costs[members].sum()), members)
    return feeders


def recombined(
    candidates: Candidates, feeders: Feeders, turbines: int, most_feeders: int, to_beat: float = math.inf
) -> tuple[float, Array]:
    """The cost and the cables [turbines] of the best choice of feeders. Without one, the cost is infinite.

    Args:
        candidates: The cables that the feeders consist of.
        feeders: Those to choose from.
        turbines: The number of turbines.
        most_feeders: The most feeders that may enter each substation.
        to_beat: The cost of a known network. Choices that are dearer may be overlooked.
    """
    from scipy import optimize

    costs = np.array([cost for cost, _ in feeders.values()])
    serves = _incidence([members for _, members in feeders.values()], turbines)
    lays = _incidence(list(feeders), len(candidates.ends))
    substations = [[candidates.ends[list(cables), 1].max() - turbines] for cables in feeders]
    enters = _incidence(substations, candidates.nodes - turbines)

    # With fractions of feeders allowed, each one's reduced cost is the least that choosing it would add.
    relaxed = optimize.linprog(costs, enters, [most_feeders] * enters.shape[0], serves, np.ones(turbines))
    if not relaxed.success:
        return _NONE
    reduced_costs = relaxed.lower.marginals
    kept = np.argsort(reduced_costs, kind="stable")[:_MOST_FEEDERS]
    kept = kept[reduced_costs[kept] <= to_beat * (1 + 1e-9) - relaxed.fun]
    if not len(kept):
        return _NONE
    lays = lays[:, kept]

    # Each constraint is a matrix over the feeders, with the least and the most that its rows may sum to.
    constraints = [(serves[:, kept], 1, 1), (enters[:, kept], 0, most_feeders)]
    first = np.repeat(range(len(candidates.ends)), np.diff(candidates.first_crossing))
    second = candidates.crossings
    options = {"node_limit": _NODE_LIMIT, "mip_rel_gap": 1e-6}
    # Few of the possible crossings ever matter, so a cable's are forbidden only once it has had one.
    for _ in range(_MOST_SOLVES):
        found = optimize.milp(
            costs[kept], integrality=1, bounds=(0, 1), constraints=constraints, options=options
        )
        if found.x is None or found.fun > to_beat:
            break
        is_laid = lays @ found.x > 0.5
        crossed = first[is_laid[first] & is_laid[second]]
        if not len(crossed):
            return float(found.fun), np.flatnonzero(is_laid)
        forbidden = np.isin(first, crossed) & (lays.sum(axis=1) > 0)[second]
        constraints.append((lays[first[forbidden]] + lays[second[forbidden]], 0, 1))
    return _NONE


def _incidence(sets: Sequence[Any], items: int) -> Any:
    """A sparse matrix [items, sets] with a 1 where a set holds an item."""
    from scipy import sparse

    # The solver in SciPy 1.14 takes only 32-bit indices, and a sparse array keeps those that it is given.
    rows = np.concatenate(sets).astype(np.int32)
    columns = np.repeat(np.arange(len(sets), dtype=np.int32), [len(one) for one in sets])
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (items, len(sets)))
