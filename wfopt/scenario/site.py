"""Where turbines may stand."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from numbers import Real
from typing import Any

import numpy as np
import shapely
from numpy.random import Generator

from wfopt.constraints.base import Violation
from wfopt.errors import located, require
from wfopt.geometry.outline import Outline, outline_of_circle, outline_of_points, outline_of_region, placed
from wfopt.geometry.shapes import (
    Bounds,
    Circle,
    Clearance,
    Points,
    Polygons,
    Rectangle,
    Shape,
    outer_geometry,
    shapes_of,
    triangles_of,
)
from wfopt.geometry.spacing import clear_of, crowded_pairs, keep_apart
from wfopt.support import limits
from wfopt.support.arrays import Array, BoolArray, FloatArray

_FEW_ZONES = 12  # Asking each is quicker than asking an index.


@dataclass(frozen=True, eq=False, init=False)
class Site:
    """A boundary, less the insides of its exclusions, and a least `spacing` between turbines in metres.

    Both may be shapely polygons, corners [m, 2], DataFrames with x and y, or lists of these. +y is north.
    Edges are legal, also where two exclusions touch. Points `xy` are [n, 2] metres throughout.
    """

    boundary: Shape
    exclusions: tuple[Shape, ...] = ()
    spacing: float = 0.0
    grid_pitch: float | None = None

    def __init__(
        self,
        boundary: Any,
        exclusions: Any = (),
        spacing: float | None = None,
        grid_pitch: float | None = None,
    ) -> None:
        if not isinstance(boundary, Shape):
            require(spacing is not None, "a Site needs spacing=, the least metres between two turbines")
            with located("the boundary"):
                parcels = shapes_of(boundary)
                boundary = Polygons(
                    tuple(part for one in parcels for part in shapely.get_parts(one.geometry))
                )
        with located("an exclusion"):
            zones = tuple(shapes_of(exclusions))
        require(isinstance(spacing, Real | None), "the spacing must be a number of metres")
        vars(self).update(
            boundary=boundary, exclusions=zones, spacing=float(spacing or 0), grid_pitch=grid_pitch
        )
        require(0 <= self.spacing <= limits.METRES, f"the spacing must be from 0 to {limits.METRES:g} m")
        require(self.grid_pitch is None or self.grid_pitch > 0, "the grid pitch must be above 0")
        require(len(self.exclusions) <= limits.EXCLUSIONS, f"the limit is {limits.EXCLUSIONS:,} exclusions")
        has_room = len(self.grid) > 0 if self.discrete else self.area > 0
        require(has_room, "the site has no legal point: its exclusions cover all of it")

    @property
    def discrete(self) -> bool:
        """Whether turbines may stand only on the points of `grid`."""
        return isinstance(self.boundary, Points)

    @property
    def bounds(self) -> Bounds:
        """xmin, ymin, xmax, ymax."""
        return self.boundary.bounds

    @property
    def size(self) -> float:
        """The longer side of the bounding box."""
        xmin, ymin, xmax, ymax = self.bounds
        return max(xmax - xmin, ymax - ymin) or 1.0

    @cached_property
    def region(self) -> shapely.Geometry:
        """The legal area as shapely geometry. For a discrete site, a cell around each point."""
        if self.discrete:
            half = self.pitch / 2
            return shapely.union_all(shapely.box(*(self.grid - half).T, *(self.grid + half).T))
        if not self.exclusions:
            return self.boundary.geometry
        return shapely.difference(self.boundary.geometry, shapely.union_all(self._zone_hulls))

    @cached_property
    def area(self) -> float:
        """Square metres."""
        return len(self.grid) * self.pitch**2 if self.discrete else float(shapely.area(self.region))

    @cached_property
    def pitch(self) -> float:
        """The distance between neighbouring grid points: by default the competition's 8.001 R for 8 R."""
        if not self.discrete:
            return self.grid_pitch or self.spacing * 8.001 / 8 or self.size / 40
        return float(np.median(self._neighbour_distances)) if len(self.grid) > 1 else self.spacing or 1.0

    @cached_property
    def grid(self) -> FloatArray:
        """The legal positions [m, 2] that grid methods choose from, x outermost."""
        points = self.boundary.xy if isinstance(self.boundary, Points) else self._lattice()
        points = points[self.contains(points)]
        if not self.discrete and not (isinstance(self.boundary, Rectangle) and len(points)):
            points = self._with_missed_ground(points)
        points.flags.writeable = False
        return points

    def _with_missed_ground(self, points: FloatArray) -> FloatArray:
        """Places on the edge of each parcel that the lattice misses, or of all if it misses most of the
        room.
        """
        parcels, apart = shapely.get_parts(self.region), max(self.pitch, self.spacing * 1.000001)
        if len(points) > 3 * shapely.length(self.region) / apart and len(parcels) == 1:
            return points
        edges = shapely.segmentize(shapely.boundary(parcels), apart / 8)
        rim, parcel = shapely.get_coordinates(edges, return_index=True)
        rim, found = (
            self.project(rim),
            shapely.STRtree(np.asarray(shapely.points(points))).query(parcels, "intersects")[0],
        )
        clear = np.flatnonzero(clear_of(points, rim, apart))
        if len(more := clear[keep_apart(rim[clear], apart)]) <= 2 * len(points):
            clear = clear[~np.isin(parcel[clear], found)]
            more = clear[keep_apart(rim[clear], apart)]
        points = np.vstack([points, rim[more]])
        return points[np.lexsort(points.T[::-1])]

    def _lattice(self) -> FloatArray:
        xmin, ymin, xmax, ymax = self.bounds
        if isinstance(self.boundary, Circle):
            inset = self.boundary.radius % self.pitch
            xmin, ymin = xmin + inset, ymin + inset
        columns, rows = (xmax - xmin) / self.pitch + 1, (ymax - ymin) / self.pitch + 1
        require(
            columns * rows <= limits.GRID_POINTS,
            f"a grid with a pitch of {self.pitch:g} m has {columns * rows:,.0f} points here; "
            f"the limit is {limits.GRID_POINTS:,}",
        )
        steps = np.indices((int(columns + 1e-9), int(rows + 1e-9))).reshape(2, -1).T
        return np.asarray(steps * self.pitch + [xmin, ymin])

    @cached_property
    def grid_is_fine(self) -> bool:
        """Whether some grid points are too close to hold turbines at the same time."""
        if not self.discrete:
            return self.pitch < self.spacing * (1 + 1e-9)
        return bool(self._neighbour_distances.min() < self.spacing)

    @cached_property
    def _neighbour_distances(self) -> FloatArray:
        from scipy.spatial import KDTree

        return np.asarray(KDTree(self.grid).query(self.grid, k=2)[0][:, 1])

    def contains(self, xy: FloatArray) -> BoolArray:
        """Which points are legal places for a turbine, spacing aside."""
        legal = self.boundary.covers(xy)
        for number in self._zones_near(xy):
            legal &= ~self.exclusions[number].surrounds(xy)
        return legal

    def _zones_near(self, xy: FloatArray) -> Iterable[int]:
        """The exclusions that may hold one of the points."""
        if len(self.exclusions) <= _FEW_ZONES:
            return range(len(self.exclusions))
        points, zones = self._zone_tree.query(shapely.points(xy))
        return [
            int(zone)
            for zone in np.unique(zones[shapely.intersects_xy(self._zone_hulls[zones], *xy[points].T)])
        ]

    @cached_property
    def _zone_hulls(self) -> Array:
        hulls = np.array([outer_geometry(zone) for zone in self.exclusions])
        shapely.prepare(hulls)
        return hulls

    @cached_property
    def _zone_tree(self) -> shapely.STRtree:
        return shapely.STRtree(self._zone_hulls)

    def project(self, xy: FloatArray) -> FloatArray:
        """The nearest legal place to each point."""
        return placed(outline_of(self), xy)

    def sample(self, count: int, rng: Generator) -> FloatArray:
        """Legal places [count, 2], uniformly at random and with no regard to spacing."""
        if self.discrete:
            return self.grid[rng.integers(len(self.grid), size=count)]
        corners, shares = _triangles(self)
        chosen = corners[np.searchsorted(shares, rng.random(count))]
        weights = rng.dirichlet(np.ones(3), size=count)
        return self.project(np.einsum("nc,ncx->nx", weights, chosen))

    def is_legal(self, xy: FloatArray) -> bool:
        """Whether a layout keeps every rule of the site."""
        return bool(self.contains(xy).all()) and len(keep_apart(xy, self.spacing)) == len(xy)

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        """Every rule that the layout breaks by more than `tolerance` metres."""
        found = [] if self.contains(xy).all() else self._misplaced(xy, tolerance)
        for i, j, distance in crowded_pairs(xy, max(self.spacing - tolerance, 0.0)):
            rule = f"the least spacing is {self.spacing:g} m" if distance else "they stand on one spot"
            message = f"turbines {i} and {j} are {distance:.9g} m apart; {rule}"
            found.append(Violation("spacing", (i, j), message))
        return found

    def _misplaced(self, xy: FloatArray, tolerance: float) -> list[Violation]:
        outside = "from the nearest legal point" if self.discrete else "outside the boundary"
        checks = [("boundary", self.boundary, ~self.boundary.covers(xy), outside)]
        for number in self._zones_near(xy):
            zone, rule, where = self.exclusions[number], "exclusion", f"inside exclusion {number}"
            if isinstance(zone, Clearance):
                rule, where = "spacing", f"too near the turbine that stands at ({zone.x:.10g}, {zone.y:.10g})"
            checks.append((rule, zone, zone.surrounds(xy), where))
        found = []
        for rule, shape, wrong, where in checks:
            for i, depth in zip(np.flatnonzero(wrong), shape.distance_to_edge(xy[wrong]), strict=True):
                if depth > tolerance or not tolerance:
                    message = f"turbine {i} at ({xy[i, 0]:.10g}, {xy[i, 1]:.10g}) is {depth:.4g} m {where}"
                    found.append(Violation(rule, (int(i),), message))
        return found

    def scaled(self, factor: float) -> "Site":
        """The site stretched about the origin. The spacing rule stays as it is."""
        exclusions = tuple(zone.scaled(factor) for zone in self.exclusions)
        return replace(self, boundary=self.boundary.scaled(factor), exclusions=exclusions)


@lru_cache(maxsize=32)
def outline_of(site: Site) -> Outline:
    """The site as kernels see it."""
    if site.discrete:
        return outline_of_points(site.grid.copy())
    if isinstance(site.boundary, Circle) and not site.exclusions:
        return outline_of_circle(site.boundary.x, site.boundary.y, site.boundary.radius)
    drawn = [shape.geometry for shape in (site.boundary, *site.exclusions)]
    return outline_of_region(site.region, drawn, site.contains)


def kept_clear_of(site: Site, xy: FloatArray) -> Site:
    """The site with the spacing kept around turbines at `xy` [m, 2], and around no others."""
    near = (
        xy[shapely.dwithin(site.boundary.geometry, shapely.points(xy), 1.01 * site.spacing)]
        if site.spacing
        else xy[:0]
    )
    zones = (*drawn_exclusions(site), *(Clearance(x, y, site.spacing) for x, y in near.tolist()))
    return site if zones == site.exclusions else replace(site, exclusions=zones)


def drawn_exclusions(site: Site) -> list[Shape]:
    return [zone for zone in site.exclusions if not isinstance(zone, Clearance)]


@lru_cache(maxsize=32)
def _triangles(site: Site) -> tuple[FloatArray, FloatArray]:
    """The corners [t, 3, 2] of triangles that tile the site, and their running shares of its area."""
    triangles = triangles_of(site.region)
    areas = np.cumsum(shapely.area(triangles))
    return shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3], areas / areas[-1]


def places_at(site: Site, shares: FloatArray) -> FloatArray:
    """Legal places [k, 2] that are spread over the site as `shares` [k, 3] are over the unit cube."""
    corners, running = _triangles(site)
    weights = np.diff(np.sort(shares[:, 1:]), prepend=0, append=1)
    return site.project(np.einsum("nc,ncx->nx", weights, corners[np.searchsorted(running, shares[:, 0])]))
