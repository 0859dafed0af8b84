"""The ground that cables may not enter, and the shortest ways round it.

Method. A shortest way among polygons bends only at corners that jut into the open ground, and it only grazes
them. So the ways are found by Dijkstra's algorithm in a *visibility graph*, whose edges are the open straight
lines that are tangent to the corners at their ends (Lozano-Pérez and Wesley, 1979). A circle lends the
corners of a polygon that is drawn round it. Turbines are no obstacles here: `wfopt.cables.bends` avoids them.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from wfopt.geometry.shapes import Circle, Shape
from wfopt.support.arrays import Array, BoolArray, FloatArray

_GRAZE = 5e-7  # Metres by which a line may enter barred ground, so that it can run along an edge.
_CIRCLE_CORNERS = 32  # A way round so many corners is at most 0.33% longer than the arc.
_MOST_CORNERS = 3000  # Finer outlines lend the corners of coarser ones that are drawn round them.
_NEAREST_CORNERS = 4  # A place on an edge has no tangent, so it is also joined to so many near corners.
_ROWS = 256  # Tables of places by corners are built so many rows at a time, to bound their memory.
_PROBE = 1e-3  # A corner is of use if the ground this many metres out from it is open.


class Corners(NamedTuple):
    """The corners that jut into the open ground.

    Attributes:
        xy: Their places in metres [c, 2].
        before: Unit vectors [c, 2] along one edge that leaves each corner.
        after: Unit vectors [c, 2] along the other edge.
        outward: Unit vectors [c, 2] that point into the open ground, and halve its angle.
    """

    xy: FloatArray
    before: FloatArray
    after: FloatArray
    outward: FloatArray


class Obstacles:
    """The ground that is barred to cables. What does not depend on a layout is computed once, and kept.

    Args:
        zones: The areas that no cable may enter.
        boundary: The area that no cable may leave, as a shapely geometry, or None.
    """

    def __init__(self, zones: Sequence[Shape], boundary: shapely.Geometry | None = None) -> None:
        self._circles = [zone for zone in zones if isinstance(zone, Circle)]
        self._polygons = [zone.geometry for zone in zones if not isinstance(zone, Circle)]
        self._boundary = boundary

    def __bool__(self) -> bool:
        return bool(self._circles or self._polygons) or self._boundary is not None

    def are_open(self, lines: Array) -> BoolArray:
        """Which of some shapely lines or points [k] stay on open ground. They may touch its edge."""
        is_open = np.ones(len(lines), dtype=np.bool_)
        if not self or not len(lines):
            return is_open
        tree = shapely.STRtree(lines)
        for circle in self._circles:
            is_open[tree.query(shapely.Point(circle.x, circle.y), "dwithin", circle.radius - _GRAZE)] = False
        _, entering = tree.query(self._interiors, "intersects")
        is_open[entering] = False
        if self._boundary is not None:
            shapely.prepare(self._allowed)
            is_open[is_open] = shapely.covers(self._allowed, lines[is_open])
        return is_open

    def are_in_sight(self, starts: FloatArray, ends: FloatArray) -> BoolArray:
        """Which of the straight lines from `starts` [k, 2] to `ends` [k, 2] stay on open ground."""
        if not self or not len(starts):
            return np.ones(len(starts), dtype=np.bool_)
        return self.are_open(np.asarray(shapely.linestrings(np.stack([starts, ends], axis=1))))

    def ways(self, places: FloatArray, pairs: Array) -> list[list[int] | None]:
        """The shortest way between each of some pairs of places that are not in sight of each other.

        Args:
            places: Metres [p, 2].
            pairs: Indices [k, 2] into `places`. The fewer distinct second ones, the quicker.

        Returns:
            For each pair, the `corners` on the way from its first place to its second, or None if no way is
            open.
        """
        from scipy.sparse.csgraph import dijkstra

        if not len(pairs) or not len(self.corners.xy):
            return [None] * len(pairs)
        used, pairs = np.unique(pairs, return_inverse=True)
        pairs = pairs.reshape(-1, 2)
        corners = len(self.corners.xy)
        sources, rows = np.unique(pairs[:, 1], return_inverse=True)
        _, previous = dijkstra(self._graph(places[used]), indices=corners + sources, return_predecessors=True)

        ways: list[list[int] | None] = []
        for row, first in zip(rows.tolist(), pairs[:, 0].tolist(), strict=True):
            way = []
            vertex = previous[row, corners + len(used) + first]
            while 0 <= vertex < corners:
                way.append(int(vertex))
                vertex = previous[row, vertex]
            ways.append(way or None)
        return ways

    def distances_from_corners(self, places: FloatArray) -> FloatArray:
        """The metres [c] of the shortest way from each corner to any of some `places` [p, 2], or infinity."""
        from scipy.sparse.csgraph import dijkstra

        corners = len(self.corners.xy)
        if not corners:
            return np.empty(0)
        distances = dijkstra(self._graph(places), indices=corners + np.arange(len(places)), min_only=True)
        return np.asarray(distances[:corners])

    def walls(self) -> FloatArray:
        """The edges of the barred ground, as the x and y of one end and then of the other [e, 4].

        They lie a hair within that ground, so that a line along its edge crosses none.
        """
        areas = [
            *self._interiors,
            *(shapely.buffer(shapely.Point(one.x, one.y), one.radius - 1e-3) for one in self._circles),
        ]
        if self._boundary is not None:
            areas.append(self._allowed)
        rings = map(
            shapely.get_coordinates, shapely.get_rings(shapely.get_parts(np.array(areas, dtype=object)))
        )
        return np.vstack([np.empty((0, 4)), *(np.hstack([ring[:-1], ring[1:]]) for ring in rings)])

    @cached_property
    def corners(self) -> Corners:
        """The corners at which a shortest way may bend."""
        areas = [*self._polygons, *map(_polygon_round, self._circles)]
        if self._boundary is not None:
            frame = shapely.box(*shapely.buffer(self._boundary, 1.0).bounds)
            areas.append(shapely.difference(frame, self._boundary))
        corners = self._corners_of(areas)
        tolerance = 0.25
        while len(corners.xy) > _MOST_CORNERS:
            grown = shapely.buffer(shapely.simplify(areas, tolerance), tolerance, join_style="mitre")
            corners = self._corners_of([shapely.union_all(grown)])
            tolerance *= 2
        return corners

    @cached_property
    def _interiors(self) -> Array:
        """Each polygon is shrunk on its own, so that the seam between two that touch stays open."""
        return np.asarray(shapely.buffer(np.array(self._polygons, dtype=object), -_GRAZE, join_style="mitre"))

    @cached_property
    def _allowed(self) -> shapely.Geometry:
        assert self._boundary is not None
        return shapely.buffer(self._boundary, 4 * _GRAZE, join_style="mitre")

    def _corners_of(self, areas: list[shapely.Geometry]) -> Corners:
        """The convex corners of some barred areas, less those that other barred ground covers."""
        found = [np.empty((4, 0, 2))]
        for polygon in shapely.get_parts(shapely.remove_repeated_points(areas)):
            if isinstance(polygon, shapely.Polygon) and not polygon.is_empty:
                rings = shapely.get_rings(shapely.geometry.polygon.orient(polygon))
                found += [_left_turns(shapely.get_coordinates(ring)[:-1]) for ring in rings]
        xy, before, after, outward = np.concatenate(found, axis=1)
        is_open = self.are_open(np.asarray(shapely.points(xy + _PROBE * outward)))
        return Corners(xy[is_open], before[is_open], after[is_open], outward[is_open])

    @cached_property
    def _corner_edges(self) -> Array:
        """The pairs of corners [e, 2] that are in sight of each other, along a tangent to both."""
        xy = self.corners.xy
        is_tangent = np.vstack([self._tangents(xy[row : row + _ROWS]) for row in range(0, len(xy), _ROWS)])
        pairs = np.argwhere(np.triu(is_tangent & is_tangent.T, k=1))
        return np.asarray(pairs[self.are_in_sight(xy[pairs[:, 0]], xy[pairs[:, 1]])])

    def _place_edges(self, places: FloatArray) -> Array:
        """The pairs [e, 2] of a place and a corner that a shortest way may join."""
        found = []
        for row in range(0, len(places), _ROWS):
            some = places[row : row + _ROWS]
            distances = np.linalg.norm(some[:, None] - self.corners.xy, axis=2)
            is_worth_trying = self._tangents(some)
            np.put_along_axis(is_worth_trying, distances.argsort(axis=1)[:, :_NEAREST_CORNERS], True, axis=1)
            pairs = np.argwhere(is_worth_trying & (distances > _GRAZE))
            pairs = pairs[self.are_in_sight(some[pairs[:, 0]], self.corners.xy[pairs[:, 1]])]
            found.append(pairs + np.array([row, 0]))
        return np.vstack(found)

    def _tangents(self, places: FloatArray) -> BoolArray:
        """Whether the line from each place to each corner [p, c] has both of its edges on one side."""
        sights = self.corners.xy - places[:, None]
        # Each is the distance of the place from the line of an edge, with a sign for its side.
        from_before = cross(sights, self.corners.before)
        from_after = cross(sights, self.corners.after)
        is_along_an_edge = np.minimum(abs(from_before), abs(from_after)) < 10 * _GRAZE
        return np.asarray((from_before * from_after > 0) | is_along_an_edge)

    def _graph(self, places: FloatArray) -> object:
        """The visibility graph, as a sparse matrix of lengths.

        Its vertices are the corners, then each place as a start, then each place as an end. No way can thus
        lead through a place.
        """
        from scipy.sparse import csr_array

        corners = len(self.corners.xy)
        place, corner = self._place_edges(places).T
        first, second = self._corner_edges.T
        starts = np.concatenate([first, second, corners + place, corner])
        ends = np.concatenate([second, first, corner, corners + len(places) + place])
        xy = np.vstack([self.corners.xy, places, places])
        lengths = np.linalg.norm(xy[starts] - xy[ends], axis=1)
        return csr_array(
            (lengths, (starts.astype(np.int32), ends.astype(np.int32))), shape=(len(xy), len(xy))
        )


def cross(first: FloatArray, second: FloatArray) -> FloatArray:
    """The cross products of vectors [..., 2], which are above 0 where the second points left of the first."""
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])


def _left_turns(ring: FloatArray) -> FloatArray:
    """The fields of `Corners` [4, c, 2] for a ring [m, 2] that has the barred ground on its left."""
    before = np.roll(ring, 1, axis=0) - ring
    before /= np.linalg.norm(before, axis=1, keepdims=True)
    after = -np.roll(before, -1, axis=0)
    is_convex = cross(after, before) > 1e-12
    # The direction of travel at the corner, turned to the right, points away from the barred ground.
    along = (after - before)[is_convex]
    outward = np.column_stack([along[:, 1], -along[:, 0]]) / np.linalg.norm(along, axis=1, keepdims=True)
    return np.stack([ring[is_convex], before[is_convex], after[is_convex], outward])


def _polygon_round(circle: Circle) -> shapely.Polygon:
    angles = np.linspace(0, 2 * math.pi, _CIRCLE_CORNERS, endpoint=False)
    radius = circle.radius / math.cos(math.pi / _CIRCLE_CORNERS)
    return shapely.Polygon(
        np.column_stack([circle.x + radius * np.cos(angles), circle.y + radius * np.sin(angles)])
    )
