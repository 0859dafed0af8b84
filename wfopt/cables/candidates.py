"""The cables that a network may choose from.

Method. A good network joins only near nodes, so the candidates are each turbine's cables to its nearest
neighbours and substations, and the edges of a Delaunay triangulation. A cable is straight where it can be,
and else takes the shortest way round the obstacles. A *gate*, which is a cable into a substation, is long,
and often has other cables in its way. So it is also offered with a *detour* round one turbine, at which such
a string of cables may end.

Notation. `nodes` [turbines + substations, 2] are places in metres, turbines first. `pairs` [k, 2] are indices
of nodes, the lower first. Posts, pivots and paths are as in `wfopt.cables.bends`.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from wfopt.cables.bends import LEFT, NEARER_SIDE, RIGHT, Bender, Path, mark_clear, pivots_of
from wfopt.cables.crossings import crossings_of
from wfopt.cables.lanes import by_grazed_pivots, in_lanes
from wfopt.cables.obstacles import Obstacles
from wfopt.support.arrays import Array, BoolArray, FloatArray

_LONGEST_DETOUR = 0.5  # What a detour may add to a gate, as a share of the usual gap between turbines.


class Choice(NamedTuple):
    """How many candidates to offer.

    Attributes:
        neighbours: To how many of the nearest turbines each one may be joined.
        substations: To how many of the nearest substations.
        detours: How many detours each turbine's gate gets.
        passes_nodes: Whether a gate that has only nodes in its way is bent round them, or left out.
    """

    neighbours: int
    substations: int
    detours: int
    passes_nodes: bool


class Candidates(NamedTuple):
    """The cables that may be laid, as the kernels need them. Several may join the same two nodes.

    Attributes:
        nodes: The number of turbines and substations.
        ends: The nodes [cables, 2] that each cable joins. The first is always a turbine.
        lengths: Metres [cables].
        first_crossing: Where each cable's part of `crossings` starts [cables + 1].
        crossings: The cables that cross cable 0, then those that cross cable 1, and so on.
    """

    nodes: int
    ends: Array
    lengths: FloatArray
    first_crossing: Array
    crossings: Array


class Routing:
    """The candidates of a farm, and their routes.

    Args:
        nodes: Metres [turbines + substations, 2].
        turbines: How many of the nodes are turbines.
        obstacles: The ground that is barred to cables.
        clearance: The metres that a route keeps from every node but its own two.
        choice: How many candidates to offer.
        more: Further pairs of nodes [k, 2] to try, in either order.

    Attributes:
        candidates: The cables, each of which keeps every rule on its own.
    """

    def __init__(
        self,
        nodes: FloatArray,
        turbines: int,
        obstacles: Obstacles,
        clearance: float,
        choice: Choice,
        more: Array,
    ) -> None:
        self._nodes = nodes
        self._turbines = turbines
        self._obstacles = obstacles
        self._pivots = pivots_of(nodes, obstacles, clearance)
        self._bender = Bender(self._pivots)

        pairs = _distinct(
            np.vstack(
                [_near_pairs(nodes, turbines, choice.neighbours), self._gates(choice.substations), more]
            ),
            len(nodes),
            turbines,
        )
        paths = self._direct_paths(pairs, choice.passes_nodes)
        paths += list(self._detours(paths, choice.detours))
        paths = self._rerouted(paths)
        paths += by_grazed_pivots(self._pivots, paths)
        paths = list(dict.fromkeys(paths))
        points, starts = in_lanes(self._pivots, paths)
        is_legal = self._are_legal(paths, points, starts)

        # The routes stay in their lanes, since the others' going could only move them by a hair.
        sizes = np.diff(starts)
        self._paths = [path for path, keep in zip(paths, is_legal.tolist(), strict=True) if keep]
        self._points = points[is_legal.repeat(sizes)]
        self._starts = np.append(0, sizes[is_legal].cumsum())
        ends = np.array([(path[0], path[-1]) for path in self._paths], dtype=np.intp).reshape(-1, 2)
        lengths = _lengths_of(self._points, self._starts)
        self.candidates = Candidates(len(nodes), ends, lengths, *crossings_of(self._points, self._starts))

    def routes(self, cables: Array) -> list[FloatArray]:
        """The points [m, 2] of each of some candidates that do not cross, from its first end to its second.

        They no longer share their pivots with all the other candidates, so they get wider lanes if they can.
        """
        paths = [self._paths[cable] for cable in cables]
        points, starts = in_lanes(self._pivots, paths)
        _, crossings = crossings_of(points, starts)
        if not len(crossings) and self._are_legal(paths, points, starts).all():
            return np.split(points, starts[1:-1])
        return [self._points[self._starts[cable] : self._starts[cable + 1]] for cable in cables]

    def _gates(self, count: int) -> Array:
        """Pairs [k, 2] of each turbine with the `count` substations to which its way is shortest."""
        nodes = self._nodes
        substations = len(nodes) - self._turbines
        pairs = np.indices((self._turbines, substations)).reshape(2, -1).T + np.array([0, self._turbines])
        if substations <= count:
            return np.asarray(pairs)
        lengths = np.linalg.norm(nodes[pairs[:, 0]] - nodes[pairs[:, 1]], axis=1)
        hidden = np.flatnonzero(~self._obstacles.are_in_sight(nodes[pairs[:, 0]], nodes[pairs[:, 1]]))
        for pair, way in zip(hidden, self._obstacles.ways(nodes, pairs[hidden]), strict=True):
            lengths[pair] = np.inf
            if way:
                points = [nodes[pairs[pair, 0]], *self._obstacles.corners.xy[way], nodes[pairs[pair, 1]]]
                lengths[pair] = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
        ranks = lengths.reshape(-1, substations).argsort(axis=1, kind="stable").argsort(axis=1)
        return np.asarray(pairs[ranks.ravel() < count])

    def _direct_paths(self, pairs: Array, passes_nodes: bool) -> list[Path]:
        """The shortest paths between pairs of nodes, with a choice of sides for the nodes in a gate's way."""
        is_in_sight = self._obstacles.are_in_sight(self._nodes[pairs[:, 0]], self._nodes[pairs[:, 1]])
        is_clear = np.empty(len(pairs), dtype=np.bool_)
        mark_clear(self._pivots, pairs, is_clear)
        paths: list[Path | None] = list(map(tuple, pairs[is_in_sight & is_clear].tolist()))

        to_bend = []
        if passes_nodes:
            # A cable between turbines may as well end at the one in its way.
            is_gate = pairs[:, 1] >= self._turbines
            to_bend += pairs[is_in_sight & ~is_clear & is_gate].tolist()
        hidden = pairs[~is_in_sight]
        for (first, last), way in zip(
            hidden.tolist(), self._obstacles.ways(self._nodes, hidden), strict=True
        ):
            if way:
                to_bend.append([first, *(len(self._nodes) + corner for corner in way), last])
        for posts in to_bend:
            paths += [self._bender.path(posts, side) for side in (NEARER_SIDE, LEFT, RIGHT)]
            # From a place on a circle, the way to the polygon round it may have to turn back on itself.
            paths.append(self._bender.path(posts, NEARER_SIDE, keeps_corners=True))
        return [path for path in paths if path]

    def _detours(self, paths: list[Path], count: int) -> Iterator[Path]:
        """Up to `count` more gates for each turbine, each round another turbine and along its gate."""
        from scipy.spatial import KDTree

        gates = [path for path in paths if path[-1] >= self._turbines]
        if not count or not gates or self._turbines < 3:
            return
        xy = self._nodes[: self._turbines]
        gaps, _ = KDTree(xy).query(xy, [2])
        longest = _LONGEST_DETOUR * np.median(gaps)
        shortest: dict[int, Path] = {}
        lengths = np.full(self._turbines, np.inf)
        for length, gate in sorted(zip(_lengths_of(*in_lanes(self._pivots, gates)), gates, strict=True)):
            if gate[0] not in shortest:
                shortest[gate[0]] = gate
                lengths[gate[0]] = length

        corners = range(len(self._nodes), len(self._nodes) + len(self._pivots.corner_posts))
        for turbine in shortest:
            added = np.linalg.norm(xy - xy[turbine], axis=1) + lengths - lengths[turbine]
            added[turbine] = np.inf
            # A turbine that adds next to nothing stands in the gate's way, and is passed already.
            added[added < 1e-3] = np.inf
            for other in np.argsort(added, kind="stable")[:count].tolist():
                if added[other] < longest:
                    onward = [pivot for pivot in shortest[other] if pivot in corners]
                    path = self._bender.path([turbine, other, *onward, shortest[other][-1]], NEARER_SIDE)
                    if path:
                        yield path

    def _rerouted(self, paths: list[Path]) -> list[Path]:
        """The paths, with a way round wherever a bend round a node has led one into an obstacle."""
        pieces = np.array(
            sorted({piece for path in paths if len(path) > 2 for piece in pairwise(path)}), dtype=np.intp
        ).reshape(-1, 2)
        xy = self._pivots.xy
        blocked = pieces[~self._obstacles.are_in_sight(xy[pieces[:, 0]], xy[pieces[:, 1]])]
        ways = dict(zip(map(tuple, blocked.tolist()), self._obstacles.ways(xy, blocked), strict=True))
        rerouted = []
        for path in paths:
            longer = [path[0]]
            for piece in pairwise(path):
                longer += [len(self._nodes) + corner for corner in ways.get(piece) or []]
                longer.append(piece[1])
            rerouted.append(tuple(longer))
        return rerouted

    def _are_legal(self, paths: list[Path], points: FloatArray, starts: Array) -> BoolArray:
        """Which routes stay on open ground and keep their clearance. Bending may have cost them either."""
        sizes = np.diff(starts)
        is_legal = np.ones(len(paths), dtype=np.bool_)
        if not self._obstacles and sizes.max(initial=2) == 2:
            return is_legal
        lines = np.asarray(shapely.linestrings(points, indices=np.arange(len(paths)).repeat(sizes)))
        is_legal = self._obstacles.are_open(lines) & shapely.is_simple(lines)
        nodes = shapely.STRtree(np.asarray(shapely.points(self._nodes)))
        bent = np.flatnonzero(sizes > 2)
        near, _ = nodes.query(lines[bent], "dwithin", self._pivots.clearance + 1e-6)
        is_legal[bent] &= np.bincount(near, minlength=len(bent)) == 2
        return np.asarray(is_legal)


def _lengths_of(points: FloatArray, starts: Array) -> FloatArray:
    """The metres [routes] of the routes that begin at `starts` [routes + 1] among `points` [points, 2]."""
    pieces = np.hypot(*(points - np.roll(points, 1, axis=0)).T)
    pieces[starts[:-1]] = 0
    return np.add.reduceat(pieces, starts[:-1])


def _near_pairs(nodes: FloatArray, turbines: int, neighbours: int) -> Array:
    """Pairs [k, 2] of each turbine with its nearest turbines, and Delaunay's edges."""
    from scipy.spatial import Delaunay, KDTree, QhullError

    # The turbine that is nearest to a turbine is itself.
    ranks = list(range(1, min(neighbours + 1, turbines) + 1))
    _, nearest = KDTree(nodes[:turbines]).query(nodes[:turbines], ranks)
    pairs = [np.column_stack([np.arange(turbines).repeat(len(ranks)), nearest.ravel()])]
    try:
        corners = Delaunay(nodes - nodes[0]).simplices
        pairs += [corners[:, [0, 1]], corners[:, [1, 2]], corners[:, [0, 2]]]
    except (QhullError, ValueError):  # There are too few nodes, or all lie on one line.
        pass
    return np.vstack(pairs)


def _distinct(pairs: Array, nodes: int, turbines: int) -> Array:
    """The distinct ones [cables, 2] among `pairs` [k, 2] that have a turbine, which comes first."""
    lower, higher = np.sort(pairs, axis=1).astype(np.intp).T
    is_cable = (lower < higher) & (lower < turbines)
    codes = np.unique((lower * nodes + higher)[is_cable])
    return np.column_stack(np.divmod(codes, nodes))
