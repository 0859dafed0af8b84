"""What a farm needs besides turbines: substations, cables, and the depth of its water."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wfopt.errors import require
from wfopt.geometry.shapes import Shape, check_coordinates
from wfopt.scenario.fields import Field
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

Cable = tuple[int, int, int]  # From, to and type. Turbines count from 0, and substations from −1 down.
LEAST_CLEARANCE = 1e-3  # Metres. A cable that comes any nearer to a turbine passes through it.
USUAL_CLEARANCE = 20.0  # Metres, which clears a foundation and its protection against scour.
_DEEPEST = 11_000  # Metres.


class CableType(NamedTuple):
    """A type of array cable.

    Attributes:
        capacity: The most turbines that it can carry.
        cost: The cost of one metre, laid. If no type has one, a design finds the shortest network.
        section: The conductor's cross-section in mm². It is kept for files, and plays no part in a design.
    """

    capacity: int
    cost: float | None = None
    section: float | None = None


@dataclass(frozen=True)
class Cabling:
    """The rules for a network of cables, beyond those of the types of cable.

    Attributes:
        clearance: The metres that a cable keeps from every turbine and substation but its own two.
        inside: Whether cables must stay within the boundary.
        feeders: The most cables that may enter each substation, or None for no limit.
        capacities_mw: What each type of cable can carry, in MW of rated power. If these are given, they
            count in place of the types' capacities in turbines.
        lease: The boundary before deep water was cut out of it, if any was. Cables count as inside there.
    """

    clearance: float = LEAST_CLEARANCE
    inside: bool = False
    feeders: int | None = None
    capacities_mw: tuple[float, ...] = ()
    lease: Shape | None = None

    def __post_init__(self) -> None:
        require(
            0 <= self.clearance <= 1e4,
            f"the cables' clearance is {self.clearance:g} m; give 0 to 10,000 m",
        )
        is_count = self.feeders is None or (1 <= self.feeders <= limits.TURBINES and self.feeders % 1 == 0)
        require(is_count, f"the limit on feeders is {self.feeders or 0:g}; give a whole number, at least 1")
        for capacity in self.capacities_mw:
            require(0 < capacity <= 1e4, f"a cable's capacity is {capacity:g} MW; give up to 10,000 MW")
        object.__setattr__(self, "clearance", max(float(self.clearance), LEAST_CLEARANCE))
        object.__setattr__(self, "feeders", self.feeders and int(self.feeders))
        object.__setattr__(self, "capacities_mw", tuple(map(float, self.capacities_mw)))


def checked_types(types: Any) -> tuple[CableType, ...]:
    """Cable types from rows of capacity, cost and section. Those that cannot be used are refused."""
    given = [CableType(*one) for one in types]
    require(len(given) <= limits.TYPES, f"the limit is {limits.TYPES} types of cable")
    for capacity, cost, _ in given:
        is_count = 1 <= capacity <= limits.TURBINES and capacity % 1 == 0
        require(is_count, f"a cable's capacity is {capacity:g}; it must be a whole number of turbines")
        is_price = cost is None or 0 <= cost < 1e12
        require(is_price, f"a cable costs {cost}; give the cost of a metre, at least 0")
    require(len({one.cost is None for one in given}) < 2, "some cables have a cost, and others none")
    return tuple(one._replace(capacity=int(one.capacity)) for one in given)


@dataclass(frozen=True, eq=False)
class Depth:
    """The depth of the water, from soundings at m points.

    It is bilinear if the points form a full grid, and linear on triangles otherwise. Beyond the points, the
    nearest edge holds.

    Attributes:
        xy: The points, in metres [m, 2] in the site's coordinates.
        metres: The depth [m] at each, as a positive number.
    """

    xy: FloatArray
    metres: FloatArray

    def __post_init__(self) -> None:
        xy = np.asarray(self.xy, dtype=float)
        metres = np.asarray(self.metres, dtype=float)
        shapes_agree = metres.ndim == 1 and len(metres) > 0 and xy.shape == (len(metres), 2)
        require(shapes_agree, "give one depth for each x and y")
        require(len(metres) <= limits.GRID_POINTS, f"the limit is {limits.GRID_POINTS:,} depths")
        require(((metres >= 0) & (metres <= _DEEPEST)).all(), f"a depth must be from 0 to {_DEEPEST:,} m")
        check_coordinates(xy)
        object.__setattr__(self, "xy", xy)
        object.__setattr__(self, "metres", metres)

    @cached_property
    def grid(self) -> Field | None:
        """The depths as a field over x and y, or None if the points do not form a full grid."""
        x, column = np.unique(self.xy[:, 0], return_inverse=True)
        y, row = np.unique(self.xy[:, 1], return_inverse=True)
        distinct_points = len(np.unique(column * len(y) + row))
        if not len(x) * len(y) == len(self.metres) == distinct_points:
            return None
        values = np.empty((len(x), len(y)))
        values[column, row] = self.metres
        return Field.of(values, x=x, y=y)

    @cached_property
    def _interpolators(self) -> tuple[Any, Any]:
        """One for the inside of the points' hull and one for beyond. Both measure from the first point."""
        from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator
        from scipy.spatial import QhullError

        nearest = NearestNDInterpolator(self.xy - self.xy[0], self.metres)
        try:
            return LinearNDInterpolator(self.xy - self.xy[0], self.metres), nearest
        except (QhullError, ValueError):  # The points lie on one line.
            return nearest, nearest

    def at(self, xy: FloatArray) -> FloatArray:
        """The depth in metres [n].

        Args:
            xy: Places, in metres [n, 2].
        """
        if self.grid:
            places = np.column_stack([xy, np.zeros(len(xy))])
            found = self.grid.at(directions=np.zeros(1), speeds=np.zeros(1), places=places)
            return np.broadcast_to(found.ravel(), len(xy))
        linear, nearest = self._interpolators
        offsets = xy - self.xy[0]
        inside = linear(offsets)
        return np.asarray(np.where(np.isnan(inside), nearest(offsets), inside))
