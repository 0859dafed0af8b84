"""What a farm needs besides turbines: substations, cables, and the depth of its water."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wfopt.errors import require
from wfopt.geometry.shapes import check_coordinates
from wfopt.scenario.fields import Field
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

Cable = tuple[int, int, int]  # From, to and type. Turbines count from 0, and substations from −1 down.
_DEEPEST = 11_000


class CableType(NamedTuple):
    """It carries `capacity` turbines, at a `cost` for each metre. `section` is in mm²."""

    capacity: int
    cost: float | None = None
    section: float | None = None


def checked_types(types: Any) -> tuple[CableType, ...]:
    given = [CableType(*one) for one in types]
    require(len(given) <= limits.TYPES, f"the limit is {limits.TYPES} types of cable")
    for capacity, cost, _ in given:
        is_count = 1 <= capacity <= limits.TURBINES and capacity % 1 == 0
        require(is_count, f"a cable's capacity is {capacity:g}; it must be a whole number of turbines")
        require(
            cost is None or 0 <= cost < 1e12, f"a cable costs {cost}; give the cost of a metre, at least 0"
        )
    require(len({one.cost is None for one in given}) < 2, "some cables have a cost, and others none")
    return tuple(one._replace(capacity=int(one.capacity)) for one in given)


@dataclass(frozen=True, eq=False)
class Depth:
    """The `metres` [m] of water, above 0, at the points `xy` [m, 2].

    It is bilinear on a full grid, and linear on triangles otherwise. Beyond the points, the nearest edge
    holds.
    """

    xy: FloatArray
    metres: FloatArray

    def __post_init__(self) -> None:
        xy, metres = np.asarray(self.xy, dtype=float), np.asarray(self.metres, dtype=float)
        require(
            metres.ndim == 1 and len(metres) and xy.shape == (len(metres), 2),
            "give one depth for each x and y",
        )
        require(len(metres) <= limits.GRID_POINTS, f"the limit is {limits.GRID_POINTS:,} depths")
        require(((metres >= 0) & (metres <= _DEEPEST)).all(), f"a depth must be from 0 to {_DEEPEST:,} m")
        check_coordinates(xy)
        vars(self).update(xy=xy, metres=metres)

    @cached_property
    def grid(self) -> Field | None:
        (x, i), (y, j) = (np.unique(axis, return_inverse=True) for axis in self.xy.T)
        if not len(x) * len(y) == len(self.metres) == len(np.unique(i * len(y) + j)):
            return None
        values = np.empty((len(x), len(y)))
        values[i, j] = self.metres
        return Field.of(values, x=x, y=y)

    @cached_property
    def _scattered(self) -> tuple[Any, Any]:
        from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator
        from scipy.spatial import QhullError

        nearest = NearestNDInterpolator(self.xy - self.xy[0], self.metres)
        try:
            return LinearNDInterpolator(self.xy - self.xy[0], self.metres), nearest
        except (QhullError, ValueError):  # The points lie on one line.
            return nearest, nearest

    def at(self, xy: FloatArray) -> FloatArray:
        """Metres [n] at `xy` [n, 2]."""
        if self.grid:
            found = self.grid.at(np.zeros(1), np.zeros(1), np.column_stack([xy, np.zeros(len(xy))]))
            return np.broadcast_to(found.ravel(), len(xy))
        linear, nearest = (one(xy - self.xy[0]) for one in self._scattered)
        return np.asarray(np.where(np.isnan(linear), nearest, linear))
