"""No tower stands in an exclusion or a setback, on steep ground, or too near a standing turbine."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import shapely

from wfopt.constraints.base import Constraint, Violation
from wfopt.constraints.boundary import misplaced
from wfopt.errors import quoted
from wfopt.geometry.lengths import Length, SpacingRule, TurbineSize
from wfopt.geometry.offsets import Ellipse, signed_distance
from wfopt.geometry.shapes import CIRCLE_SIDES, Circle, Shape, outer_geometry
from wfopt.geometry.sizes import FarmSizes, larger_of
from wfopt.geometry.steep import SteepGround
from wfopt.geometry.zones import Clearance, Zone, barred_ground, bars_turbines
from wfopt.support.arrays import Array, BoolArray, FloatArray, IndexArray

_FEW_SHAPES = 12  # Up to so many, asking each is quicker than asking a spatial index.
# Among many shapes, a circle is drawn with few sides, or the site's outline would have millions. A search
# then keeps up to 2% of the radius further off than it has to. What is legal does not change.
_MANY_SHAPES = 300
_SIDES_AMONG_MANY = 16


class BarredGround:
    """The `shapes` in which turbines of one size may not stand. Their edges are legal."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self.shapes = shapes

    def is_clear(self, xy: FloatArray) -> BoolArray:
        """Which points [n, 2] lie in none of the shapes."""
        is_clear = np.ones(len(xy), dtype=bool)
        for index in self.near(xy):
            is_clear &= ~self.shapes[index].surrounds(xy)
        return is_clear

    def depth(self, xy: FloatArray) -> FloatArray:
        """The metres [n] by which each point lies in a shape, or minus those to the nearest."""
        candidates = set(self.near(xy))
        if len(self.shapes) > _FEW_SHAPES:
            candidates.update(np.ravel(self._index.nearest(shapely.points(xy))).tolist())
        return np.asarray(np.max([-signed_distance(self.shapes[index], xy) for index in candidates], axis=0))

    def near(self, xy: FloatArray) -> Iterable[int]:
        """The indices of the shapes that may hold one of the points [n, 2]."""
        if len(self.shapes) <= _FEW_SHAPES:
            return range(len(self.shapes))
        points, shapes = self._index.query(shapely.points(xy))
        is_inside = shapely.intersects_xy(self.polygons[shapes], xy[points, 0], xy[points, 1])
        return [int(index) for index in np.unique(shapes[is_inside])]

    @cached_property
    def polygons(self) -> Array:
        """For each shape, shapely geometry that holds all of it."""
        sides = _SIDES_AMONG_MANY if len(self.shapes) > _MANY_SHAPES else CIRCLE_SIDES
        polygons = np.array([outer_geometry(shape, sides) for shape in self.shapes])
        shapely.prepare(polygons)
        return polygons

    @property
    def union(self) -> shapely.Geometry:
        """All the `polygons` as one geometry."""
        if len(self.shapes) > _MANY_SHAPES and shapely.geos_version >= (3, 12, 0):
            return shapely.disjoint_subset_union_all(self.polygons)
        return shapely.union_all(self.polygons)

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree(self.polygons)


class Exclusions(Constraint):
    """Its excess [n] is the metres by which each tower stands inside barred ground. Without any, it is empty.

    Attributes:
        barred: For each size class, the ground that its towers may not stand on.
    """

    name = "exclusion"
    unit = "m"

    def __init__(
        self, zones: Sequence[Shape], margin: Length, spacing: SpacingRule, sizes: FarmSizes
    ) -> None:
        # Messages number a zone by its place among all, those that bar only cables included.
        self._zones = [(number, zone) for number, zone in enumerate(zones) if bars_turbines(zone)]
        self._margin = margin
        self._spacing = spacing
        self._sizes = sizes
        self.barred = [
            BarredGround([self._barred_by(zone, size) for _, zone in self._zones]) for size in sizes.classes
        ]

    def _barred_by(self, zone: Shape, size: TurbineSize | None) -> Shape:
        if not isinstance(zone, Clearance):
            return barred_ground(zone, size, self._margin.metres(size))
        larger = larger_of(size, zone.turbine_size)
        along = self._spacing.along.metres(larger)
        across = self._spacing.across.metres(larger)
        if along == across:
            return Circle(zone.x, zone.y, across or zone.radius)
        return Ellipse(zone.x, zone.y, along, across, self._spacing.axis)

    def excess(self, xy: FloatArray) -> FloatArray:
        if not self._zones:
            return np.empty(0)
        excess = np.empty(len(xy))
        for size_class, rows in self._sizes.rows_by_class(xy):
            excess[rows] = self.barred[size_class].depth(xy[rows])
        return excess

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        found = []
        for size_class, rows in self._sizes.rows_by_class(xy):
            barred = self.barred[size_class]
            for index in barred.near(xy[rows]):
                shape = barred.shapes[index]
                inside = rows[shape.surrounds(xy[rows])]
                if isinstance(shape, SteepGround):
                    found += _too_steep(shape, xy, inside, tolerance)
                elif len(inside):
                    rule, where = self._described(index, self._sizes.classes[size_class])
                    found += misplaced(rule, xy, inside, shape.distance_to_edge(xy[inside]), where, tolerance)
        return found

    def _described(self, index: int, size: TurbineSize | None) -> tuple[str, str]:
        """The rule that a turbine in this zone breaks, and where it is, in words."""
        number, zone = self._zones[index]
        if isinstance(zone, Clearance):
            return "spacing", f"too near the turbine that stands at ({zone.x:.10g}, {zone.y:.10g})"
        name = quoted(zone.name) if isinstance(zone, Zone) and zone.name else f"exclusion {number}"
        if isinstance(zone, Zone) and zone.setback is not None:
            return "exclusion", f"inside the setback of {zone.setback.metres(size):g} m from {name}"
        if margin := self._margin.metres(size):
            return "exclusion", f"too far in to keep the margin of {margin:g} m outside {name}"
        return "exclusion", f"inside {name}"


def _too_steep(ground: SteepGround, xy: FloatArray, rows: IndexArray, tolerance: float) -> list[Violation]:
    """A violation for each turbine in `rows` [k]. Its amount is degrees, though the `tolerance` is metres."""
    if tolerance:
        rows = rows[ground.distance_to_edge(xy[rows]) > tolerance]
    found = []
    for row, slope in zip(rows.tolist(), ground.terrain.slope_at(xy[rows]).tolist(), strict=True):
        over = slope - ground.limit
        message = (
            f"turbine {row} at ({xy[row, 0]:.10g}, {xy[row, 1]:.10g}) stands on a slope of {slope:.2f}°, "
            f"{over:.3g}° above the limit of {ground.limit:g}°"
        )
        found.append(Violation("slope", (row,), message, over))
    return found
