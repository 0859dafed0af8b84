"""The shapes of boundaries and exclusion zones. Lengths are metres, and `xy` is always [n, 2]."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from wfopt.errors import InputError, require
from wfopt.geometry.outline import Outline, outline_of_points, placed
from wfopt.support import limits
from wfopt.support.arrays import BoolArray, FloatArray
from wfopt.support.table_readers import table_readers

Bounds = tuple[float, float, float, float]  # xmin, ymin, xmax, ymax


def check_coordinates(values: object) -> None:
    """Refuse coordinates that are not finite, or are further out than any map reaches."""
    within = np.abs(np.asarray(values, dtype=float)) <= limits.METRES
    require(within.all(), f"coordinates must be finite and within {limits.METRES:g} m of the origin")


CIRCLE_SIDES = 256
_MOST_HOLES = 200


class Shape(ABC):
    """A closed part of the plane."""

    @property
    @abstractmethod
    def geometry(self) -> shapely.Geometry:
        """The shape as shapely has it."""

    @abstractmethod
    def covers(self, xy: FloatArray) -> BoolArray:
        """Which points lie inside or on the edge."""

    def surrounds(self, xy: FloatArray) -> BoolArray:
        """Which points lie strictly inside."""
        return np.asarray(shapely.contains_xy(self.geometry, xy[:, 0], xy[:, 1]))

    def distance_to_edge(self, xy: FloatArray) -> FloatArray:
        """How far each point is from the edge, in metres [n], whether it lies inside or outside."""
        return np.asarray(shapely.distance(shapely.boundary(self.geometry), shapely.points(xy)))

    @cached_property
    def bounds(self) -> Bounds:
        """The bounding box: xmin, ymin, xmax, ymax."""
        xmin, ymin, xmax, ymax = shapely.bounds(self.geometry).tolist()
        return xmin, ymin, xmax, ymax

    @abstractmethod
    def scaled(self, factor: float) -> "Shape":
        """The shape with every coordinate multiplied by `factor`."""


@dataclass(frozen=True)
class Rectangle(Shape):
    """A rectangle whose sides run along the axes."""

    xmin: float
    ymin: float
    xmax: float
    ymax: float

    def __post_init__(self) -> None:
        check_coordinates([self.xmin, self.ymin, self.xmax, self.ymax])
        require(self.xmin < self.xmax and self.ymin < self.ymax, "xmax and ymax must exceed xmin and ymin")

    @cached_property
    def geometry(self) -> shapely.Geometry:
        return shapely.box(self.xmin, self.ymin, self.xmax, self.ymax)

    def covers(self, xy: FloatArray) -> BoolArray:
        x, y = xy.T
        return np.asarray((x >= self.xmin) & (x <= self.xmax) & (y >= self.ymin) & (y <= self.ymax))

    def surrounds(self, xy: FloatArray) -> BoolArray:
        x, y = xy.T
        return np.asarray((x > self.xmin) & (x < self.xmax) & (y > self.ymin) & (y < self.ymax))

    def scaled(self, factor: float) -> "Rectangle":
        return Rectangle(self.xmin * factor, self.ymin * factor, self.xmax * factor, self.ymax * factor)


@dataclass(frozen=True)
class Circle(Shape):
    """A disc about (x, y). Its tests of points are exact, although its `geometry` is a polygon."""

    x: float
    y: float
    radius: float

    def __post_init__(self) -> None:
        check_coordinates([self.x, self.y, self.radius])
        require(self.radius > 0, "the radius must be above 0")

    @cached_property
    def geometry(self) -> shapely.Geometry:
        """The inscribed polygon of `CIRCLE_SIDES` sides."""
        return shapely.Point(self.x, self.y).buffer(self.radius, quad_segs=CIRCLE_SIDES // 4)

    def _beyond(self, xy: FloatArray) -> FloatArray:
        """The metres [n] by which each point lies outside, which are negative inside."""
        return np.asarray(np.hypot(xy[:, 0] - self.x, xy[:, 1] - self.y) - self.radius)

    def covers(self, xy: FloatArray) -> BoolArray:
        # This is `_beyond(xy) <= 0` in fewer steps, since every evaluation asks.
        return np.hypot(xy[:, 0] - self.x, xy[:, 1] - self.y) <= self.radius

    def surrounds(self, xy: FloatArray) -> BoolArray:
        return self._beyond(xy) < 0

    def distance_to_edge(self, xy: FloatArray) -> FloatArray:
        return np.abs(self._beyond(xy))

    def scaled(self, factor: float) -> "Circle":
        return type(self)(self.x * factor, self.y * factor, self.radius * factor)


def polygon(outline: FloatArray, holes: tuple[FloatArray, ...] = ()) -> shapely.Polygon:
    """A checked polygon in one piece. The arguments are those of `enclosed_by`."""
    pieces = enclosed_by(outline, holes)
    require(len(pieces) == 1, f"the polygon falls into {len(pieces)} pieces; give each its own outline")
    return pieces[0]


def enclosed_by(outline: FloatArray, holes: tuple[FloatArray, ...] = ()) -> tuple[shapely.Polygon, ...]:
    """The valid polygons within an outline. It may touch itself, as Esri's tools allow, but not cross itself.

    Args:
        outline: Vertices [m, 2], in either order, closed or not.
        holes: The vertices of each hole, likewise.
    """
    for ring in (outline, *holes):
        check_coordinates(ring)
        require(len(ring) <= limits.VERTICES, f"a polygon may have at most {limits.VERTICES:,} vertices")
        require(len(np.unique(ring, axis=0)) >= 3, "a polygon needs at least three distinct vertices")
    shape = shapely.Polygon(outline, holes)
    if shape.is_valid:
        return (shape,)
    # The area of the shape as drawn counts ground as often as the outline winds round it, with a sign. So it
    # equals the mended area only if the outline never crosses itself.
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape)))
    pieces = tuple(part for part in parts if isinstance(part, shapely.Polygon))
    if pieces and math.isclose(sum(piece.area for piece in pieces), shape.area, rel_tol=1e-9):
        return pieces
    cause, _, place = str(shapely.is_valid_reason(shape)).rstrip("]").partition("[")
    cause = "crosses itself" if "self-intersection" in cause.lower() else f"is invalid ({cause.lower()})"
    raise InputError(f"the polygon {cause} at ({place.replace(' ', ', ')}); list its vertices in order")


@dataclass(frozen=True)
class Polygons(Shape):
    """One or more parcels, which may be concave and have holes."""

    parts: tuple[shapely.Polygon, ...]

    def __post_init__(self) -> None:
        require(self.parts, "there is no polygon")

    @cached_property
    def geometry(self) -> shapely.Geometry:
        return shapely.union_all(self.parts)

    def covers(self, xy: FloatArray) -> BoolArray:
        shapely.prepare(self.parts)
        return np.asarray(np.any([shapely.intersects_xy(part, *xy.T) for part in self.parts], axis=0))

    def scaled(self, factor: float) -> "Polygons":
        return Polygons(tuple(shapely.transform(part, lambda xy: xy * factor) for part in self.parts))


@dataclass(frozen=True, eq=False)
class Inequalities(Shape):
    """The convex region where a x + b y ≤ c for each row (a, b, c) of `rows` [m, 3]."""

    rows: FloatArray

    def __post_init__(self) -> None:
        require(len(self.rows) <= limits.INEQUALITIES, f"the limit is {limits.INEQUALITIES} inequalities")
        require(np.abs(self.rows).max() < 1e15, "a, b and c must be below 1e15")
        require(np.hypot(*self.rows[:, :2].T).min() > 1e-15, "an inequality needs a or b other than 0")
        normals = np.sort(np.arctan2(self.rows[:, 1], self.rows[:, 0]))
        # The region is bounded only if no half turn is without a normal.
        closed = len(normals) >= 3 and np.diff(normals, append=normals[0] + 2 * np.pi).max() < np.pi - 1e-9
        require(closed, "the inequalities leave the site open on one side")
        require(shapely.area(self.geometry) > 0, "no area satisfies all the inequalities")
        check_coordinates(self.bounds)

    @cached_property
    def geometry(self) -> shapely.Geometry:
        rows = self.rows / np.hypot(*self.rows[:, :2].T)[:, None]
        # The corners are the points where two lines meet and no inequality is broken. In homogeneous
        # coordinates, two lines meet at their cross product.
        first, second = np.triu_indices(len(rows), 1)
        meeting = np.cross(rows[first], rows[second])
        meeting = meeting[np.abs(meeting[:, 2]) > 1e-12]
        corners = -meeting[:, :2] / meeting[:, 2:]
        slack = 1e-12 * (1 + np.abs(corners).max(axis=1, keepdims=True, initial=0))
        inside = (corners @ rows[:, :2].T <= rows[:, 2] + slack).all(axis=1)
        return shapely.convex_hull(shapely.MultiPoint(corners[inside]))

    def covers(self, xy: FloatArray) -> BoolArray:
        a, b, c = self.rows.T
        return np.asarray((xy[:, :1] * a + xy[:, 1:] * b <= c).all(axis=1))

    def scaled(self, factor: float) -> "Inequalities":
        return Inequalities(self.rows * [1, 1, factor])


@dataclass(frozen=True, eq=False)
class Points(Shape):
    """A discrete site: turbines stand on these points [m, 2], give or take a micrometre, and nowhere else."""

    xy: FloatArray

    def __post_init__(self) -> None:
        require(len(self.xy), "the site has no legal point")
        require(len(self.xy) <= limits.GRID_POINTS, f"the limit is {limits.GRID_POINTS:,} points")
        check_coordinates(self.xy)
        object.__setattr__(self, "xy", np.unique(np.asarray(self.xy, dtype=float), axis=0))

    @cached_property
    def geometry(self) -> shapely.Geometry:
        return shapely.MultiPoint(self.xy)

    @cached_property
    def _outline(self) -> Outline:
        return outline_of_points(self.xy)

    def covers(self, xy: FloatArray) -> BoolArray:
        return self.distance_to_edge(xy) <= 1e-6

    def distance_to_edge(self, xy: FloatArray) -> FloatArray:
        return np.asarray(np.hypot(*(placed(self._outline, xy) - xy).T))

    def scaled(self, factor: float) -> "Points":
        return Points(self.xy * factor)


def mask_points(cells: BoolArray, cell: float, x: float, y: float) -> Points:
    """The points of a binary mask [rows, columns], drawn as on a map: its last row starts at (x, y)."""
    check_coordinates([cell, x, y])
    rows, columns = np.nonzero(cells[::-1])
    return Points(np.column_stack([x + cell * columns, y + cell * rows]))


def shapes_of(ground: Any) -> list[Shape]:
    """Shapes from shapely polygons, corners [m, 2], a table of x and y, or a sequence of any of these."""
    if isinstance(ground, Shape):
        return [ground]
    system = getattr(ground, "crs", None)
    if system is not None:
        require(not system.is_geographic, "a site is in metres: project it with to_crs, or use import_site")
    if hasattr(ground, "columns"):
        if hasattr(ground, "geometry"):
            return shapes_of(list(ground.geometry))
        return shapes_of(table_readers().corners_of(ground))
    if isinstance(ground, shapely.Geometry):
        if isinstance(ground, shapely.MultiPolygon | shapely.GeometryCollection):
            return shapes_of(list(shapely.get_parts(ground)))
        is_area = isinstance(ground, shapely.Polygon) and not ground.is_empty
        require(is_area, f"this {type(ground).__name__} encloses no area; give it one with .buffer(metres)")
        outline, *holes = map(shapely.get_coordinates, shapely.get_rings(ground))
        return [Polygons(enclosed_by(outline, tuple(holes)))]
    try:
        corners = np.array(ground, dtype=float)
    except (TypeError, ValueError):
        corners = None
    if corners is not None and corners.shape[1:] == (2,):
        return [Polygons(enclosed_by(corners))]
    is_many = isinstance(ground, Iterable) and not isinstance(ground, str | Mapping)
    require(is_many, "ground must be shapely polygons, or corners of shape (m, 2); import_site reads files")
    return [shape for part in ground for shape in shapes_of(part)]


def outer_geometry(shape: Shape, sides: int = CIRCLE_SIDES) -> shapely.Geometry:
    """A geometry that holds all of the shape. A circle gets a polygon of so many `sides` around it."""
    if isinstance(shape, Circle):
        radius = shape.radius / math.cos(math.pi / sides)
        return shapely.Point(shape.x, shape.y).buffer(radius, quad_segs=sides // 4)
    return shape.geometry


def triangles_of(region: Any, cuts: int = 30) -> Any:
    """Triangles [t] that tile polygons. GEOS fails on some valid ones, so those are cut in two.

    Args:
        region: Shapely polygons.
        cuts: How many more times a piece may be cut. A piece that still fails after that is left out.
    """
    # The time that GEOS takes grows with the square of the holes, so a region with many is cut as well.
    has_many_holes = shapely.get_num_interior_rings(shapely.get_parts(region)).sum() > _MOST_HOLES
    if not (has_many_holes and cuts):
        with suppress(shapely.errors.GEOSException):
            triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(region))
            if math.isclose(shapely.area(triangles).sum(), region.area, rel_tol=1e-6):
                return triangles
    found = [np.empty(0, object)]
    if cuts:
        for part in shapely.get_parts(shapely.intersection(region, _halves(region.bounds))):
            if part.area:
                found.append(triangles_of(part, cuts - 1))
    return np.concatenate(found)


def _halves(bounds: Bounds) -> list[shapely.Polygon]:
    """A box cut across its longer side. The cut is off the middle, where drawings tend to have corners."""
    xmin, ymin, xmax, ymax = bounds
    if xmax - xmin > ymax - ymin:
        x = xmin + 0.4813 * (xmax - xmin)
        return [shapely.box(xmin, ymin, x, ymax), shapely.box(x, ymin, xmax, ymax)]
    y = ymin + 0.4813 * (ymax - ymin)
    return [shapely.box(xmin, ymin, xmax, y), shapely.box(xmin, y, xmax, ymax)]
