"""The straight cables that a network may choose from, and which of them cross."""

from typing import NamedTuple

import numpy as np
import shapely

from wfopt.cables.network import CLEARANCE
from wfopt.geometry.shapes import Circle, Shape
from wfopt.support.arrays import Array, BoolArray, FloatArray
from wfopt.support.compiled import inlined, kernel

_NEAREST_SUBSTATIONS = 3


class Candidates(NamedTuple):
    """Nodes are the turbines, and then the substations. A cable's first end is a turbine."""

    nodes: FloatArray
    ends: Array  # [cables, 2]
    lengths: FloatArray
    first_crossing: Array  # [cables + 1]
    crossings: Array


def usable(nodes: FloatArray, ends: Array, exclusions: list[Shape]) -> BoolArray:
    """Which cables [k, 2] pass no other node, and enter no exclusion."""
    clear = np.ones(len(ends), dtype=np.bool_)
    _passes_nothing(nodes, ends, clear)
    if not exclusions or not len(ends):
        return clear
    tree = shapely.STRtree(lines := np.asarray(shapely.linestrings(nodes[ends])))
    for zone in exclusions:
        if isinstance(zone, Circle):
            clear[tree.query(shapely.Point(zone.x, zone.y), "dwithin", zone.radius - 5e-7)] = False
        else:
            near = tree.query(zone.geometry, "intersects")
            clear[near[~shapely.touches(lines[near], zone.geometry)]] = False
    return clear


@kernel
def _passes_nothing(nodes: FloatArray, ends: Array, clear: Array) -> None:
    for k in range(len(ends)):
        x, y = nodes[ends[k, 0], 0], nodes[ends[k, 0], 1]
        dx, dy = nodes[ends[k, 1], 0] - x, nodes[ends[k, 1], 1] - y
        inverse, near = 1 / max(dx * dx + dy * dy, 1e-300), 0
        for j in range(len(nodes)):
            along = min(max(((nodes[j, 0] - x) * dx + (nodes[j, 1] - y) * dy) * inverse, 0.0), 1.0)
            near += (nodes[j, 0] - x - along * dx) ** 2 + (nodes[j, 1] - y - along * dy) ** 2 < (
                1.01 * CLEARANCE
            ) ** 2
        clear[k] = near == 2


def _pairs(nodes: FloatArray, turbines: int, neighbours: int) -> Array:
    """Each turbine with its nearest neighbours and substations, and with those beside it in a
    triangulation.
    """
    from scipy.spatial import Delaunay, KDTree, QhullError

    own, found = nodes[:turbines], []
    for first, others, most in ((0, own, neighbours + 1), (turbines, nodes[turbines:], _NEAREST_SUBSTATIONS)):
        nearest = KDTree(others).query(own, list(range(1, min(most, len(others)) + 1)))[1] + first
        found.append(np.column_stack([np.arange(turbines).repeat(nearest.shape[1]), nearest.ravel()]))
    try:
        corners = Delaunay(nodes - nodes[0]).simplices
        found += [corners[:, :2], corners[:, 1:], corners[:, ::2]]
    except (QhullError, ValueError):  # Too few nodes, or all on one line.
        pass
    return np.vstack(found)


def components(nodes: int, turbines: int, ends: Array) -> Array:
    """A label [nodes] for each group that cables can join. The last is that of all substations."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(ends)), np.minimum(ends, turbines).T), shape=(turbines + 1, turbines + 1))
    return np.asarray(connected_components(graph, directed=False)[1][np.minimum(np.arange(nodes), turbines)])


def candidates_for(
    nodes: FloatArray, turbines: int, exclusions: list[Shape], neighbours: int, more: Array
) -> Candidates:
    """`more` [k, 2] are further pairs. A group that these leave cut off is tried against every other node."""

    def checked(pairs: Array) -> Array:
        pairs = np.sort(pairs, axis=1).astype(np.intp)
        codes = np.unique(
            (pairs[:, 0] * len(nodes) + pairs[:, 1])[(pairs[:, 0] < pairs[:, 1]) & (pairs[:, 0] < turbines)]
        )
        pairs = np.column_stack(np.divmod(codes, len(nodes)))
        return np.asarray(pairs[usable(nodes, pairs, exclusions)])

    ends = checked(np.vstack([_pairs(nodes, turbines, neighbours), more]))
    if len(np.unique(ends[ends[:, 1] >= turbines, 0])) < turbines:
        labels = components(len(nodes), turbines, ends)
        for label in set(labels.tolist()) - {labels[-1]}:
            bridges = checked(
                np.stack(
                    np.meshgrid(np.flatnonzero(labels == label), np.flatnonzero(labels != label)), -1
                ).reshape(-1, 2)
            )
            order = np.argsort(np.hypot(*(nodes[bridges[:, 0]] - nodes[bridges[:, 1]]).T), kind="stable")
            # The shortest few to each other group.
            others = labels[bridges[order]].sum(axis=1)
            ends = np.vstack(
                [ends, *(bridges[order[others == other][: 8 * neighbours]] for other in np.unique(others))]
            )
        ends = np.unique(ends, axis=0)
    local, first = nodes - nodes[0], np.zeros(len(ends) + 1, np.intp)
    segments = np.ascontiguousarray(local[ends].reshape(-1, 4).T)
    _list_crossings(segments, first, np.empty(0, np.int32))
    _list_crossings(segments, first, crossings := np.empty(first[-1], np.int32))
    return Candidates(local, ends, np.hypot(*(segments[:2] - segments[2:])), first, crossings)


@inlined
def _straddles(x: float, y: float, dx: float, dy: float, segments: FloatArray, k: int) -> bool:
    first = (segments[0, k] - x) * dy - (segments[1, k] - y) * dx
    second = (segments[2, k] - x) * dy - (segments[3, k] - y) * dx
    # An end that is shared lies on the line, but for rounding. No other end comes so near.
    return bool((first * second < 0) & (min(abs(first), abs(second)) > 1e-7 * (abs(dx) + abs(dy))))


@kernel
def _list_crossings(segments: FloatArray, first: Array, crossings: Array) -> None:
    """With no room in `crossings`, they are only counted."""
    found = 0
    for i in range(segments.shape[1]):
        x, y = segments[0, i], segments[1, i]
        dx, dy = segments[2, i] - x, segments[3, i] - y
        for k in range(segments.shape[1]):
            u, v = segments[0, k], segments[1, k]
            if _straddles(x, y, dx, dy, segments, k) & _straddles(
                u, v, segments[2, k] - u, segments[3, k] - v, segments, i
            ):
                if len(crossings):
                    crossings[found] = k
                found += 1
        first[i + 1] = found
