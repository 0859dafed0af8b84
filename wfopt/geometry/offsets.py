"""Shapes that rules derive from drawn ones: grown by a setback, shrunk by a margin, or an ellipse.

Each tests points against the true distance. Its polygon, which searches place turbines by, has chords for
arcs, and errs by a few centimetres on the safe side.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from wfopt.errors import require
from wfopt.geometry.shapes import Circle, Rectangle, Shape, check_coordinates, outer_geometry
from wfopt.support.arrays import BoolArray, FloatArray

_CHORDS = 32  # To a quarter of a circle.
# GEOS may stretch a chord to one and a half times its usual angle. This factor keeps even that one outside.
_CHORD_ALLOWANCE = 1 / math.cos(1.5 * math.pi / 4 / _CHORDS)
_ROUNDING = 1e-9  # Metres. A turbine at exactly the distance keeps the rule, whatever the last bits say.
_ELLIPSE_SIDES = 256


@dataclass(frozen=True)
class Features(Shape):
    """Points, lines and areas in any mixture, such as houses and roads, as one shapely geometry."""

    features: shapely.Geometry

    def __post_init__(self) -> None:
        require(not shapely.is_empty(self.features), "the geometry is empty")
        check_coordinates(shapely.get_coordinates(self.features))

    @property
    def geometry(self) -> shapely.Geometry:
        return self.features

    @cached_property
    def _areas(self) -> shapely.Geometry:
        return shapely.union_all(parts_of(self.features, dimension=2))

    @cached_property
    def edges(self) -> list[shapely.Geometry]:
        """The points as one geometry, and the lines and the outlines of the areas as another."""
        points = parts_of(self.features, dimension=0)
        lines = [*parts_of(self.features, dimension=1), *parts_of(shapely.boundary(self._areas), 1)]
        edges = [shapely.MultiPoint(points), shapely.MultiLineString([line.coords for line in lines])]
        return [one for one in edges if not one.is_empty]

    def covers(self, xy: FloatArray) -> BoolArray:
        shapely.prepare(self._areas)
        return np.asarray(shapely.intersects_xy(self._areas, xy[:, 0], xy[:, 1]))

    def surrounds(self, xy: FloatArray) -> BoolArray:
        return np.asarray(shapely.contains_xy(self._areas, xy[:, 0], xy[:, 1]))

    def distance_to_edge(self, xy: FloatArray) -> FloatArray:
        points = shapely.points(xy)
        return np.asarray(np.min([shapely.distance(edge, points) for edge in self.edges], axis=0))

    def scaled(self, factor: float) -> "Features":
        return Features(shapely.transform(self.features, lambda xy: xy * factor))


def parts_of(geometry: Any, dimension: int) -> list[Any]:
    """The single points (0), lines (1) or polygons (2) of a geometry, however deeply they are nested."""
    if geometry is None or geometry.is_empty:
        return []
    if hasattr(geometry, "geoms"):
        return [part for member in geometry.geoms for part in parts_of(member, dimension)]
    return [geometry] if shapely.get_dimensions(geometry) == dimension else []


@dataclass(frozen=True)
class Offset(Shape):
    """A shape with its edge moved outwards by so many `metres`, or inwards if they are negative."""

    shape: Shape
    metres: float

    @cached_property
    def geometry(self) -> shapely.Geometry:
        drawn = outer_geometry(self.shape) if self.metres > 0 else self.shape.geometry
        return shapely.buffer(drawn, self.metres * _CHORD_ALLOWANCE, quad_segs=_CHORDS)

    @cached_property
    def _edges(self) -> list[shapely.Geometry]:
        if isinstance(self.shape, Features):
            return self.shape.edges
        return [shapely.boundary(self.shape.geometry)]

    def _is_near_edge(self, xy: FloatArray) -> BoolArray:
        """Which points lie between the shape's own edge and the moved one, or as near on the other side."""
        points = shapely.points(xy)
        is_near = np.zeros(len(xy), dtype=bool)
        for edge in self._edges:
            shapely.prepare(edge)
            is_near |= shapely.dwithin(edge, points, abs(self.metres) - _ROUNDING)
        return is_near

    def covers(self, xy: FloatArray) -> BoolArray:
        if self.metres > 0:
            return self.shape.covers(xy) | self._is_near_edge(xy)
        return self.shape.covers(xy) & ~self._is_near_edge(xy)

    def surrounds(self, xy: FloatArray) -> BoolArray:
        # Points on the moved edge itself count as legal, that is as outside a zone and inside a boundary.
        return self.covers(xy)

    def distance_to_edge(self, xy: FloatArray) -> FloatArray:
        return np.abs(signed_distance(self.shape, xy) - self.metres)

    def scaled(self, factor: float) -> "Offset":
        return Offset(self.shape.scaled(factor), self.metres)


def offset(shape: Shape, metres: float) -> Shape:
    """`shape` grown by so many `metres`, or shrunk if they are negative, in the simplest exact form."""
    if metres == 0:
        return shape
    if isinstance(shape, Circle) and shape.radius + metres > 0:
        return Circle(shape.x, shape.y, shape.radius + metres)
    if isinstance(shape, Rectangle) and metres < 0:
        narrowest = min(shape.xmax - shape.xmin, shape.ymax - shape.ymin)
        if narrowest > -2 * metres:
            return Rectangle(
                shape.xmin - metres, shape.ymin - metres, shape.xmax + metres, shape.ymax + metres
            )
    return Offset(shape, metres)


def signed_distance(shape: Shape, xy: FloatArray) -> FloatArray:
    """The metres [n] from each point [n, 2] to the shape's edge: negative inside, and positive outside."""
    distance = shape.distance_to_edge(xy)
    return np.where(shape.covers(xy), -distance, distance)


@dataclass(frozen=True)
class Ellipse(Shape):
    """Its centre is (x, y), and its semi-axes are `along` and `across` the unit vector `axis`, in metres."""

    x: float
    y: float
    along: float
    across: float
    axis: tuple[float, float]

    @cached_property
    def geometry(self) -> shapely.Geometry:
        """The circumscribed polygon."""
        angles = np.linspace(0, 2 * np.pi, _ELLIPSE_SIDES, endpoint=False)
        circle = np.column_stack([np.cos(angles), np.sin(angles)]) / math.cos(math.pi / _ELLIPSE_SIDES)
        return shapely.Polygon(circle * [self.along, self.across] @ self._axes + [self.x, self.y])

    @cached_property
    def _axes(self) -> FloatArray:
        """The unit vectors [2, 2] along and across, as rows."""
        axis_x, axis_y = self.axis
        return np.array([[axis_x, axis_y], [-axis_y, axis_x]])

    def _relative_radius(self, xy: FloatArray) -> FloatArray:
        """It is 0 at the centre, and 1 on the edge."""
        offsets = (xy - [self.x, self.y]) @ self._axes.T
        return np.asarray(np.hypot(offsets[:, 0] / self.along, offsets[:, 1] / self.across))

    def covers(self, xy: FloatArray) -> BoolArray:
        return self._relative_radius(xy) <= 1

    def surrounds(self, xy: FloatArray) -> BoolArray:
        return self._relative_radius(xy) < 1

    def distance_to_edge(self, xy: FloatArray) -> FloatArray:
        """Along the line from the centre, as between two turbines."""
        relative = self._relative_radius(xy)
        from_centre = np.hypot(xy[:, 0] - self.x, xy[:, 1] - self.y)
        radius = np.full(len(xy), min(self.along, self.across))
        np.divide(from_centre, relative, out=radius, where=relative > 0)
        return np.asarray(np.abs(from_centre - radius))

    def scaled(self, factor: float) -> "Ellipse":
        return replace(self, x=self.x * factor, y=self.y * factor)
