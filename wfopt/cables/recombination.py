"""The cheapest network that can be put together from the feeders of several, by set partitioning in HiGHS."""

import numpy as np

from wfopt.cables.annealing import Forest
from wfopt.cables.candidates import Candidates
from wfopt.support.arrays import Array, FloatArray

_NODES = 30  # Of branch and bound. A limit on the time would make the result depend on the machine.

Feeders = dict[tuple[int, ...], tuple[float, Array]]
"""The cost and the turbines of each feeder, under its cables."""


def feeders_of(options: Candidates, forest: Forest, prices: FloatArray) -> Feeders:
    """Those that are not overloaded."""
    turbines = len(forest.parent)
    gate = np.where(forest.parent < turbines, forest.parent, np.arange(turbines))
    for _ in range(turbines.bit_length()):
        gate = gate[gate]
    costs = options.lengths[forest.cable] * prices.take(forest.load, mode="clip")
    members = (np.flatnonzero(gate == one) for one in np.unique(gate) if forest.load[one] < len(prices))
    return {tuple(sorted(forest.cable[own].tolist())): (float(costs[own].sum()), own) for own in members}


def recombined(options: Candidates, feeders: Feeders, turbines: int) -> tuple[float, Array]:
    """The cost and the cables [turbines] of feeders that serve each turbine once, and do not cross."""
    from scipy import optimize, sparse

    costs, members = zip(*feeders.values(), strict=True)
    columns, cables = np.repeat(range(len(costs)), list(map(len, members))), len(options.ends)
    serves, lays = (
        sparse.csr_array((np.ones(len(columns)), (np.concatenate(rows), columns)), (height, len(costs)))
        for rows, height in ((members, turbines), (list(feeders), cables))
    )
    first, second = np.repeat(range(cables), np.diff(options.first_crossing)), options.crossings
    is_laid = lays.sum(axis=1) > 0
    clash = (first < second) & is_laid[first] & is_laid[second]
    rules = [(serves, 1, 1), (lays[first[clash]] + lays[second[clash]], 0, 1)][: 1 + clash.any()]
    effort = {"node_limit": _NODES, "mip_rel_gap": 1e-6}
    found = optimize.milp(costs, integrality=1, bounds=(0, 1), constraints=rules, options=effort)
    if found.x is None:
        return np.inf, np.empty(0, np.intp)
    return float(found.fun), np.flatnonzero(lays @ found.x > 0.5)
