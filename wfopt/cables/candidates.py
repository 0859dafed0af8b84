"""The straight cables that a network may choose from, and which of them cross.

Method. A good network joins only near nodes, so the candidates are each turbine's cables to its nearest
neighbours and substations, and the edges of a Delaunay triangulation. Those that pass through another node
or enter an exclusion are dropped. If that cuts a group of turbines off, its shortest usable cables to the
other groups are added. Every pair of candidates is then tested for a crossing, once, so that a search only
looks crossings up. Two cables cross if the ends of each lie on opposite sides of the other's line.

Notation. `nodes` [turbines + substations, 2] are places in metres, turbines first. `ends` [cables, 2] are
indices of nodes, the lower first. `segments` [4, cables] are the x and y of the first ends, then of the
second.
"""

from typing import NamedTuple

import numpy as np
import shapely

from wfopt.cables.network import CLEARANCE
from wfopt.geometry.shapes import Circle, Shape
from wfopt.support.arrays import Array, BoolArray, FloatArray
from wfopt.support.compiled import inlined, kernel

_NEAREST_SUBSTATIONS = 3
_BRIDGES_PER_NEIGHBOUR = 8  # Two groups that are cut off get this many times `neighbours` cables.


class Candidates(NamedTuple):
    """The cables that may be laid.

    Attributes:
        nodes: Metres [turbines + substations, 2] from the first turbine.
        ends: The nodes [cables, 2] that each cable joins. The first is always a turbine.
        lengths: Metres [cables].
        first_crossing: Where each cable's part of `crossings` starts [cables + 1].
        crossings: The cables that cross cable 0, then those that cross cable 1, and so on.
    """

    nodes: FloatArray
    ends: Array
    lengths: FloatArray
    first_crossing: Array
    crossings: Array


def candidates_for(
    nodes: FloatArray, turbines: int, exclusions: list[Shape], neighbours: int, more: Array
) -> Candidates:
    """The candidates of a farm.

    Args:
        nodes: Metres [turbines + substations, 2].
        turbines: How many of the nodes are turbines.
        exclusions: The areas that no cable may enter.
        neighbours: To how many of the nearest turbines each one may be joined.
        more: Further pairs of nodes [k, 2] to try.
    """
    pairs = np.vstack([_near_pairs(nodes, turbines, neighbours), more])
    ends = _usable_among(pairs, nodes, turbines, exclusions)
    directly_joined = np.unique(ends[ends[:, 1] >= turbines, 0])
    if len(directly_joined) < turbines:
        bridges = _bridges(ends, nodes, turbines, exclusions, _BRIDGES_PER_NEIGHBOUR * neighbours)
        ends = np.unique(np.vstack([ends, *bridges]), axis=0)

    # Map coordinates run to millions of metres, which would cost the test for crossings its precision.
    local = nodes - nodes[0]
    segments = np.ascontiguousarray(local[ends].reshape(-1, 4).T)
    lengths = np.hypot(*(segments[:2] - segments[2:]))
    # A kernel cannot allocate, so the first pass only counts.
    first_crossing = np.zeros(len(ends) + 1, np.intp)
    _list_crossings(segments, first_crossing, np.empty(0, np.int32))
    crossings = np.empty(first_crossing[-1], np.int32)
    _list_crossings(segments, first_crossing, crossings)
    return Candidates(local, ends, lengths, first_crossing, crossings)


def components(nodes: int, turbines: int, ends: Array) -> Array:
    """For each node, a label [nodes] of the group that cables can join it to. All substations share one."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # The graph has one vertex for all the substations, whose index is `turbines`.
    graph = coo_array((np.ones(len(ends)), np.minimum(ends, turbines).T), shape=(turbines + 1, turbines + 1))
    _, labels = connected_components(graph, directed=False)
    return np.asarray(labels[np.minimum(np.arange(nodes), turbines)])


def _near_pairs(nodes: FloatArray, turbines: int, neighbours: int) -> Array:
    """Pairs [k, 2] of each turbine with its nearest turbines and substations, and Delaunay's edges."""
    from scipy.spatial import Delaunay, KDTree, QhullError

    def with_nearest(first: int, end: int, count: int) -> Array:
        ranks = list(range(1, min(count, end - first) + 1))
        _, nearest = KDTree(nodes[first:end]).query(nodes[:turbines], ranks)
        return np.column_stack([np.arange(turbines).repeat(len(ranks)), first + nearest.ravel()])

    # The turbine that is nearest to a turbine is itself.
    pairs = [
        with_nearest(0, turbines, neighbours + 1),
        with_nearest(turbines, len(nodes), _NEAREST_SUBSTATIONS),
    ]
    try:
        corners = Delaunay(nodes - nodes[0]).simplices
        pairs += [corners[:, [0, 1]], corners[:, [1, 2]], corners[:, [0, 2]]]
    except (QhullError, ValueError):  # There are too few nodes, or all lie on one line.
        pass
    return np.vstack(pairs)


def _bridges(
    ends: Array, nodes: FloatArray, turbines: int, exclusions: list[Shape], most: int
) -> list[Array]:
    """The `most` shortest usable cables from each group that `ends` leave cut off to each other group."""
    labels = components(len(nodes), turbines, ends)
    found = []
    for label in set(labels.tolist()) - {labels[-1]}:
        inside = np.flatnonzero(labels == label)
        outside = np.flatnonzero(labels != label)
        pairs = np.stack(np.meshgrid(inside, outside), axis=-1).reshape(-1, 2)
        bridges = _usable_among(pairs, nodes, turbines, exclusions)
        lengths = np.hypot(*(nodes[bridges[:, 0]] - nodes[bridges[:, 1]]).T)
        bridges = bridges[np.argsort(lengths, kind="stable")]
        other_labels = labels[bridges].sum(axis=1) - label
        for other in np.unique(other_labels):
            found.append(bridges[other_labels == other][:most])
    return found


def _usable_among(pairs: Array, nodes: FloatArray, turbines: int, exclusions: list[Shape]) -> Array:
    """The distinct cables [cables, 2] among `pairs` [k, 2] that start at a turbine and may be laid."""
    lower, higher = np.sort(pairs, axis=1).astype(np.intp).T
    is_cable = (lower < higher) & (lower < turbines)
    codes = np.unique((lower * len(nodes) + higher)[is_cable])
    ends = np.column_stack(np.divmod(codes, len(nodes)))
    return np.asarray(ends[_is_usable(nodes, ends, exclusions)])


def _is_usable(nodes: FloatArray, ends: Array, exclusions: list[Shape]) -> BoolArray:
    """Which cables pass no other node, and enter no exclusion. They may run along an exclusion's edge."""
    is_clear = np.ones(len(ends), dtype=np.bool_)
    _passes_nothing(nodes, ends, is_clear)
    if not exclusions or not len(ends):
        return is_clear
    lines = np.asarray(shapely.linestrings(nodes[ends]))
    tree = shapely.STRtree(lines)
    for zone in exclusions:
        if isinstance(zone, Circle):
            entering = tree.query(shapely.Point(zone.x, zone.y), "dwithin", zone.radius - 5e-7)
        else:
            meeting = tree.query(zone.geometry, "intersects")
            entering = meeting[~shapely.touches(lines[meeting], zone.geometry)]
        is_clear[entering] = False
    return is_clear


@kernel
def _passes_nothing(nodes: FloatArray, ends: Array, is_clear: Array) -> None:
    """Fill `is_clear` [cables] with whether a cable's own two ends are the only nodes that it comes near."""
    for cable in range(len(ends)):
        x = nodes[ends[cable, 0], 0]
        y = nodes[ends[cable, 0], 1]
        dx = nodes[ends[cable, 1], 0] - x
        dy = nodes[ends[cable, 1], 1] - y
        inverse_square = 1 / max(dx * dx + dy * dy, 1e-300)
        near_nodes = 0
        for node in range(len(nodes)):
            # The cable's point nearest to the node is the share `along` of the way from its first end.
            along = ((nodes[node, 0] - x) * dx + (nodes[node, 1] - y) * dy) * inverse_square
            along = min(max(along, 0.0), 1.0)
            gap_x = nodes[node, 0] - x - along * dx
            gap_y = nodes[node, 1] - y - along * dy
            near_nodes += gap_x**2 + gap_y**2 < (1.01 * CLEARANCE) ** 2
        is_clear[cable] = near_nodes == 2


@inlined
def _straddles(segments: FloatArray, cable: int, x: float, y: float, dx: float, dy: float) -> bool:
    """Whether a cable's ends lie on opposite sides of the line through (x, y) along (dx, dy)."""
    first_side = (segments[0, cable] - x) * dy - (segments[1, cable] - y) * dx
    second_side = (segments[2, cable] - x) * dy - (segments[3, cable] - y) * dx
    # An end that is shared lies on the line, but for rounding. No other end comes so near.
    is_off_the_line = min(abs(first_side), abs(second_side)) > 1e-7 * (abs(dx) + abs(dy))
    return bool((first_side * second_side < 0) & is_off_the_line)


@kernel
def _list_crossings(segments: FloatArray, first_crossing: Array, crossings: Array) -> None:
    """Fill the two arrays of `Candidates` of these names. If `crossings` is empty, only the first."""
    found = 0
    for cable in range(segments.shape[1]):
        x = segments[0, cable]
        y = segments[1, cable]
        dx = segments[2, cable] - x
        dy = segments[3, cable] - y
        for other in range(segments.shape[1]):
            other_x = segments[0, other]
            other_y = segments[1, other]
            other_dx = segments[2, other] - other_x
            other_dy = segments[3, other] - other_y
            other_straddles = _straddles(segments, other, x, y, dx, dy)
            own_straddles = _straddles(segments, cable, other_x, other_y, other_dx, other_dy)
            if other_straddles & own_straddles:
                if len(crossings):
                    crossings[found] = other
                found += 1
        first_crossing[cable + 1] = found
