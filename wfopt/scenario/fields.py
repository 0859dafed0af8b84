"""Quantities that vary over a site: its wind, and its turbulence.

A `Field` holds values on a grid whose axes are `AXES`: direction, speed, x, y and height. A lookup takes the
nearest direction, and is linear along the other four. `bilinear` is the same lookup for kernels, on a plain
raster [columns, rows] whose points are evenly spaced.
"""

import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wfopt.errors import require
from wfopt.scenario.wind import WeibullWind
from wfopt.support import limits
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.compiled import inlined

AXES = ("direction", "speed", "x", "y", "height")


@dataclass(frozen=True, eq=False)
class Field:
    """A quantity on a grid. An axis along which it is constant has one point.

    Attributes:
        axes: The rising points of each of `AXES`: degrees as in `Wind.directions`, m/s, and three of metres.
            A direction's values hold for its whole sector. Beyond the ends of an axis, its end values hold.
        values: The quantity [directions, speeds, x, y, heights].
    """

    axes: tuple[FloatArray, ...]
    values: FloatArray

    def __post_init__(self) -> None:
        require(
            self.values.size <= limits.TABLE_CELLS, f"a field may have at most {limits.TABLE_CELLS:,} values"
        )
        require(np.isfinite(self.values).all(), "a field must hold only finite numbers")
        for name, axis in zip(AXES, self.axes, strict=True):
            require(
                (np.diff(axis) > 0).all() and np.abs(axis).max() <= limits.METRES,
                f"the axis {name} repeats a value, or is out of range",
            )

    @staticmethod
    def of(values: FloatArray | float, **axes: FloatArray) -> "Field":
        """From values whose dimensions are the named `axes`, in any order and either way round."""
        data = np.asarray(values, dtype=float)
        sizes = tuple(map(len, axes.values()))
        require(data.shape == sizes, f"has the shape {data.shape}, but its axes have {sizes}")
        axes |= {name: np.zeros(1) for name in AXES if name not in axes}
        data = data.reshape([len(axis) for axis in axes.values()])
        data = data.transpose([list(axes).index(name) for name in AXES])
        rising = np.ix_(*(np.argsort(axes[name]) for name in AXES))
        return Field(tuple(np.sort(axes[name]) for name in AXES), data[rising])

    @property
    def varies_in_space(self) -> bool:
        """Whether the values depend on x, y or height."""
        return bool(max(self.values.shape[2:]) > 1)

    def turned(self, degrees: float) -> "Field":
        """The field with its directions turned counter-clockwise. Its places stay as they are."""
        directions = (self.axes[0] + degrees) % 360
        return Field((np.sort(directions), *self.axes[1:]), self.values[np.argsort(directions)])

    def at(self, directions: FloatArray, speeds: FloatArray, places: FloatArray) -> FloatArray:
        """The values [directions, places, speeds]. A field that is the same everywhere gives one place.

        Args:
            directions: Degrees, as in `Wind.directions`.
            speeds: Metres a second.
            places: x, y and height in metres [places, 3].
        """
        if not self.varies_in_space:
            places = places[:1]
        brackets = [_bracket(axis, at) for axis, at in zip(self.axes[2:], places.T, strict=True)]
        at_places = np.zeros((*self.values.shape[:2], len(places)))
        for (i, x_weight), (j, y_weight), (k, height_weight) in itertools.product(*brackets):
            at_places += self.values[:, :, i, j, k] * (x_weight * y_weight * height_weight)
        at_speeds = sum(
            at_places[:, index] * weight[:, None] for index, weight in _bracket(self.axes[1], speeds)
        )
        return np.asarray(at_speeds)[nearest_direction(self.axes[0], directions)].transpose(0, 2, 1)


def _bracket(axis: FloatArray, at: FloatArray) -> list[tuple[IndexArray, FloatArray]]:
    """The indices of the axis's points below and above each value, each with its weight."""
    place = np.interp(at, axis, np.arange(len(axis)))
    below = np.minimum(place.astype(np.intp), max(len(axis) - 2, 0))
    upper_weight = place - below
    if len(axis) == 1:
        return [(below, 1 - upper_weight)]
    return [(below, 1 - upper_weight), (below + 1, upper_weight)]


def nearest_direction(known: FloatArray, directions: FloatArray) -> IndexArray:
    """For each of `directions`, the index of the nearest among `known`, round the compass."""
    return np.asarray(np.abs((directions[:, None] - known + 180) % 360 - 180).argmin(axis=1))


class WindMap(NamedTuple):
    """Each sector's frequency, Weibull A and k. Shear aside, A is for the hub of the scenario's turbine."""

    frequency: Field
    scale: Field
    shape: Field

    def faster(self, factor: float) -> "WindMap":
        """The same map with every speed multiplied by `factor`."""
        return self._replace(scale=replace(self.scale, values=self.scale.values * factor))

    def typical(self, directions: FloatArray, height: float) -> WeibullWind:
        """The mean wind over the map, in `directions` [d] and at a `height` in metres."""
        require(
            self.frequency.values.min() >= 0 and self.scale.values.min() >= 0 and self.shape.values.min() > 0,
            "frequencies and A must be at least 0, and k above 0",
        )

        def mean(field: Field) -> FloatArray:
            axes = (*field.axes[:2], np.zeros(1), np.zeros(1), field.axes[4])
            uniform = Field(axes, field.values.mean((2, 3), keepdims=True))
            return uniform.at(directions, np.zeros(1), np.array([[0, 0, height]]))[:, 0, 0]

        return WeibullWind(directions, mean(self.frequency), mean(self.scale), mean(self.shape))


@inlined
def bilinear(values: FloatArray, raster: FloatArray, x: float, y: float) -> float:
    """A raster's value at a place. Beyond the raster, its edge holds.

    Args:
        values: The raster [columns, rows], with x along its first axis.
        raster: Four numbers: the x and y of its first point, then its columns and its rows to a metre.
        x: Metres.
        y: Metres.
    """
    column = min(max((x - raster[0]) * raster[2], 0.0), values.shape[0] - 1.000001)
    row = min(max((y - raster[1]) * raster[3], 0.0), values.shape[1] - 1.000001)
    i = int(column)
    j = int(row)
    left = values[i, j] + (row - j) * (values[i, j + 1] - values[i, j])
    right = values[i + 1, j] + (row - j) * (values[i + 1, j + 1] - values[i + 1, j])
    return float(left + (column - i) * (right - left))
