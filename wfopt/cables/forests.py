"""Forests to start a search from. Nodes, cables and weights are as in `wfopt.cables.annealing`."""

import heapq
import math

import numpy as np

from wfopt.cables.annealing import Forest, forest_of
from wfopt.cables.candidates import Candidates
from wfopt.support.arrays import Array, FloatArray


def wedges_of(nodes: FloatArray, turbines: int, capacity: int) -> Array:
    """Pairs [turbines, 2] that string each wedge about a substation outwards, so that no two cross."""
    offsets = nodes[:turbines, None] - nodes[turbines:]
    nearest = np.linalg.norm(offsets, axis=2).argmin(axis=1)
    pairs = []
    for substation in np.unique(nearest):
        served = np.flatnonzero(nearest == substation)
        east, north = offsets[served, substation].T
        distance = np.hypot(east, north)
        bearing = np.arctan2(east, north)
        # The sweep round the substation starts after the widest gap between two bearings.
        order = np.lexsort((distance, bearing.round(9)))
        gaps = np.diff(bearing[order], prepend=bearing.max() - 2 * np.pi)
        order = np.roll(order, -int(gaps.argmax()))
        for wedge in np.array_split(order, math.ceil(len(served) / capacity)):
            string = served[wedge[np.argsort(distance[wedge], kind="stable")]]
            parents = np.append(turbines + substation, string[:-1])
            pairs.append(np.column_stack([string, parents]))
    return np.vstack(pairs)


def first_forest(candidates: Candidates, weights: Array, wanted: Array) -> Forest:
    """The forest that joins the `wanted` pairs of nodes [k, 2], with the shortest others where it cannot."""
    wanted_pairs = set(map(tuple, np.sort(wanted, axis=1).tolist()))
    # The wanted cables come before all others, and the shorter of two between the same nodes comes first.
    ranks = {
        cable: -1 / length if tuple(pair) in wanted_pairs else length
        for cable, (pair, length) in enumerate(
            zip(candidates.ends.tolist(), candidates.lengths.tolist(), strict=True)
        )
    }
    return _spanning_forest(candidates, weights, ranks)


def forest_along(candidates: Candidates, cables: Array, weights: Array) -> Forest:
    """The forest that consists of these cables [turbines], in any order."""
    return _spanning_forest(candidates, weights, dict.fromkeys(cables.tolist(), 0.0))


def _spanning_forest(candidates: Candidates, weights: Array, ranks: dict[int, float]) -> Forest:
    """Prim's spanning forest from the substations, among the cables that have `ranks`, lowest first."""
    turbines = len(weights)
    # Each node has a list of the cables that leave it, as (rank, cable, this node, the other node).
    leaving: list[list[tuple[float, int, int, int]]] = [[] for _ in range(candidates.nodes)]
    for cable, (first, second) in zip(ranks, candidates.ends[list(ranks)].tolist(), strict=True):
        leaving[first].append((ranks[cable], cable, first, second))
        leaving[second].append((ranks[cable], cable, second, first))
    parents = np.full(turbines, -1)
    cables = np.full(turbines, -1)
    queue = sorted(link for links in leaving[turbines:] for link in links)
    while queue:
        _, cable, reached, node = heapq.heappop(queue)
        if node < turbines and parents[node] < 0:
            parents[node] = reached
            cables[node] = cable
            for link in leaving[node]:
                heapq.heappush(queue, link)
    return forest_of(candidates, parents, cables, weights)
