"""Quantities that vary over a site: its wind, and its turbulence."""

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
    """`values` [directions, speeds, x, y, heights] on five rising `axes`, of length 1 where it is constant.

    Directions are as in `Wind`, and each holds for its sector. The other axes are linear, with their ends
    held.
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
        data, sizes = np.asarray(values, dtype=float), tuple(map(len, axes.values()))
        require(data.shape == sizes, f"has the shape {data.shape}, but its axes have {sizes}")
        axes |= {name: np.zeros(1) for name in AXES if name not in axes}
        data = data.reshape([len(axis) for axis in axes.values()]).transpose(
            [list(axes).index(name) for name in AXES]
        )
        return Field(
            tuple(np.sort(axes[name]) for name in AXES),
            data[np.ix_(*(np.argsort(axes[name]) for name in AXES))],
        )

    @property
    def varies_in_space(self) -> bool:
        return bool(max(self.values.shape[2:]) > 1)

    def turned(self, degrees: float) -> "Field":
        directions = (self.axes[0] + degrees) % 360
        return Field((np.sort(directions), *self.axes[1:]), self.values[np.argsort(directions)])

    def at(self, directions: FloatArray, speeds: FloatArray, places: FloatArray) -> FloatArray:
        """Values [directions, places, speeds] at `places` [n, 3] of x, y and height."""
        places = places if self.varies_in_space else places[:1]
        steps = [_steps(axis, at) for axis, at in zip(self.axes[2:], places.T, strict=True)]
        total = np.zeros((*self.values.shape[:2], len(places)))
        for (i, a), (j, b), (k, c) in itertools.product(*steps):
            total += self.values[:, :, i, j, k] * (a * b * c)
        by_speed = sum(total[:, index] * share[:, None] for index, share in _steps(self.axes[1], speeds))
        return np.asarray(by_speed)[nearest_direction(self.axes[0], directions)].transpose(0, 2, 1)


def _steps(axis: FloatArray, at: FloatArray) -> list[tuple[IndexArray, FloatArray]]:
    """The grid lines on either side of each value, and their weights."""
    place = np.interp(at, axis, np.arange(len(axis)))
    below = np.minimum(place.astype(np.intp), max(len(axis) - 2, 0))
    return [(below, 1 - (place - below)), (below + 1, place - below)][: len(axis)]


def nearest_direction(known: FloatArray, directions: FloatArray) -> IndexArray:
    return np.asarray(np.abs((directions[:, None] - known + 180) % 360 - 180).argmin(axis=1))


class WindMap(NamedTuple):
    """Each sector's frequency, Weibull A and k. Shear aside, A is for the hub of the scenario's turbine."""

    frequency: Field
    scale: Field
    shape: Field

    def faster(self, factor: float) -> "WindMap":
        return self._replace(scale=replace(self.scale, values=self.scale.values * factor))

    def typical(self, directions: FloatArray, height: float) -> WeibullWind:
        """The mean over the map, at one height."""
        lowest = [field.values.min() for field in self]
        require(min(lowest) >= 0 and lowest[2] > 0, "frequencies and A must be at least 0, and k above 0")
        means = (
            Field(
                (*one.axes[:2], np.zeros(1), np.zeros(1), one.axes[4]), one.values.mean((2, 3), keepdims=True)
            )
            for one in self
        )
        return WeibullWind(
            directions,
            *(one.at(directions, np.zeros(1), np.array([[0, 0, height]]))[:, 0, 0] for one in means),
        )


@inlined
def bilinear(values: FloatArray, raster: FloatArray, x: float, y: float) -> float:
    """From `values` [columns, rows]. `raster` is their first x and y, and their columns and rows to a
    metre.
    """
    u = min(max((x - raster[0]) * raster[2], 0.0), values.shape[0] - 1.000001)
    v = min(max((y - raster[1]) * raster[3], 0.0), values.shape[1] - 1.000001)
    i, j = int(u), int(v)
    first = values[i, j] + (v - j) * (values[i, j + 1] - values[i, j])
    second = values[i + 1, j] + (v - j) * (values[i + 1, j + 1] - values[i + 1, j])
    return float(first + (u - i) * (second - first))
