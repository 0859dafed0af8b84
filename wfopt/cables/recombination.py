"""The cheapest network that can be put together from the feeders of several.

A feeder is one cable into a substation, its gate, with all the turbines behind it. Choosing feeders that
serve each turbine once and do not cross is a problem of set partitioning, which HiGHS solves.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wfopt.cables.annealing import Forest
from wfopt.cables.candidates import Candidates
from wfopt.support.arrays import Array, FloatArray

# Branch and bound stops after so many nodes. A limit on time would make the result depend on the machine.
_NODE_LIMIT = 30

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
    candidates: Candidates, feeders: Feeders, turbines: int, most_feeders: int
) -> tuple[float, Array]:
    """The cost and the cables [turbines] of the best choice of feeders. Without one, the cost is infinite.

    At most `most_feeders` of them may enter each substation.
    """
    from scipy import optimize

    costs, members = zip(*feeders.values(), strict=True)
    cables = len(candidates.ends)
    serves = _incidence(members, turbines)
    lays = _incidence(list(feeders), cables)
    # Each constraint is a matrix over the feeders, with the least and the most that its rows may sum to.
    constraints = [(serves, 1, 1)]
    if most_feeders < turbines:
        substations = [[candidates.ends[list(cables), 1].max() - turbines] for cables in feeders]
        constraints.append((_incidence(substations, candidates.nodes - turbines), 0, most_feeders))
    first = np.repeat(range(cables), np.diff(candidates.first_crossing))
    second = candidates.crossings
    is_laid = lays.sum(axis=1) > 0
    may_cross = (first < second) & is_laid[first] & is_laid[second]
    if may_cross.any():
        constraints.append((lays[first[may_cross]] + lays[second[may_cross]], 0, 1))
    options = {"node_limit": _NODE_LIMIT, "mip_rel_gap": 1e-6}
    found = optimize.milp(costs, integrality=1, bounds=(0, 1), constraints=constraints, options=options)
    if found.x is None:
        return np.inf, np.empty(0, np.intp)
    return float(found.fun), np.flatnonzero(lays @ found.x > 0.5)


def _incidence(sets: Sequence[Any], items: int) -> Any:
    """A sparse matrix [items, sets] with a 1 where a set holds an item."""
    from scipy import sparse

    # The solver in SciPy 1.14 takes only 32-bit indices, and a sparse array keeps those that it is given.
    rows = np.concatenate(sets).astype(np.int32)
    columns = np.repeat(np.arange(len(sets), dtype=np.int32), [len(one) for one in sets])
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (items, len(sets)))
