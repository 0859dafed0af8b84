"""Parts of a site that are barred: named zones, and the room around turbines that stand already."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import shapely

from wfopt.errors import located, require, unknown
from wfopt.geometry.lengths import Length, TurbineSize
from wfopt.geometry.offsets import Features, offset
from wfopt.geometry.shapes import Circle, Polygons, Shape, outer_geometry, shapes_of
from wfopt.geometry.steep import SteepGround
from wfopt.support.arrays import BoolArray, FloatArray

BARRED = ("both", "turbines", "cables")


@dataclass(frozen=True)
class Zone(Shape):
    """An exclusion with a name, which may have a setback and may bar only turbines or only cables.

    Attributes:
        shape: An area, as a shapely polygon or as corners [m, 2] in metres. With a `setback` it may be any
            shapely geometry, such as the points of houses or the lines of roads.
        name: What messages call the zone.
        bars: "turbines", "cables" or "both". By default a zone with a setback bars turbines, and any other
            bars both.
        setback: How far each tower must stay from the shape: metres, or text such as "1.1tip" or "2D".
            The site's margin applies only to zones that have no setback.
        turbine_size: The size for which `geometry` is drawn. The site fills it in.
    """

    shape: Any
    name: str = ""
    bars: str = ""
    setback: Any = None
    turbine_size: TurbineSize | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        with located(f"the zone {self.name}".strip()):
            setback = None if self.setback is None else Length.parse(self.setback, "the setback")
            bars = self.bars or ("both" if setback is None else "turbines")
            if bars not in BARRED:
                raise unknown("bars", str(bars), BARRED)
            shape = _as_shape(self.shape, may_be_thin=setback is not None and setback.value > 0)
        object.__setattr__(self, "shape", shape)
        object.__setattr__(self, "name", str(self.name))
        object.__setattr__(self, "bars", bars)
        object.__setattr__(self, "setback", setback)

    @cached_property
    def _barred(self) -> Shape:
        return barred_ground(self, self.turbine_size, margin=0.0)

    @property
    def geometry(self) -> shapely.Geometry:
        """The area that the zone bars, its setback included."""
        return outer_geometry(self._barred)

    def covers(self, xy: FloatArray) -> BoolArray:
        """Which of the points `xy` [n, 2] lie in the barred area or on its edge."""
        return self._barred.covers(xy)

    def surrounds(self, xy: FloatArray) -> BoolArray:
        """Which of the points `xy` [n, 2] lie strictly inside the barred area."""
        return self._barred.surrounds(xy)

    def distance_to_edge(self, xy: FloatArray) -> FloatArray:
        """The metres [n] from each of the points `xy` [n, 2] to the edge of the barred area."""
        return self._barred.distance_to_edge(xy)

    def scaled(self, factor: float) -> "Zone":
        """The zone with every coordinate multiplied by `factor`. The setback stays as it is."""
        return replace(self, shape=self.shape.scaled(factor))


def _as_shape(given: Any, may_be_thin: bool) -> Shape:
    """`may_be_thin` admits points and lines, which have no area of their own."""
    if isinstance(given, Shape):
        return given
    if may_be_thin and isinstance(given, shapely.Geometry) and not isinstance(given, shapely.Polygon):
        return Features(given)
    shapes = shapes_of(given)
    require(shapes, "there is no polygon")
    if len(shapes) == 1:
        return shapes[0]
    return Polygons(tuple(part for one in shapes for part in shapely.get_parts(one.geometry)))


@dataclass(frozen=True)
class Clearance(Circle):
    """Marks a turbine that stands already, so that the site keeps its spacing rule around it.

    The circle is the least distance. The rule itself, which may be an ellipse, uses `turbine_size`.
    """

    turbine_size: TurbineSize | None = None


def barred_ground(zone: Shape, size: TurbineSize | None, margin: float) -> Shape:
    """Where an exclusion forbids the tower of a turbine of this `size`, on a site with this `margin` in m."""
    if isinstance(zone, SteepGround):
        return zone
    if not isinstance(zone, Zone):
        return offset(zone, margin)
    return offset(zone.shape, margin if zone.setback is None else zone.setback.metres(size))


def bars_turbines(zone: Shape) -> bool:
    return not isinstance(zone, Zone) or zone.bars != "cables"


def bars_cables(zone: Shape) -> bool:
    if isinstance(zone, Zone):
        return zone.bars != "turbines"
    return not isinstance(zone, Clearance | SteepGround)


def depends_on_size(zone: Shape) -> bool:
    """Whether the zone has a setback in diameters or tip heights."""
    return isinstance(zone, Zone) and zone.setback is not None and zone.setback.is_relative
