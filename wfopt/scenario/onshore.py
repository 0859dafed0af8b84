"""What the permit of a farm on land depends on: the houses around it, their limits, and the terrain."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wfopt.errors import require
from wfopt.geometry.shapes import check_coordinates
from wfopt.support import limits
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import Configurable, setting

REFERENCE_TURBULENCE = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}
"""The intensity I_ref at 15 m/s that each turbulence class of IEC 61400-1 is designed for."""
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")  # XML cannot hold most of these.


class Receptor(NamedTuple):
    """A house, or any other place at which noise and shadow flicker are judged.

    Attributes:
        x: Metres.
        y: Metres.
        name: What messages call it.
        height: The metres above its ground at which noise is judged. None takes the `Assessment`'s.
        noise_limit: dB(A). None takes the `Assessment`'s.
        flicker_limit: Hours a year. None takes the `Assessment`'s.
    """

    x: float
    y: float
    name: str = ""
    height: float | None = None
    noise_limit: float | None = None
    flicker_limit: float | None = None


@dataclass(frozen=True)
class Assessment(Configurable):
    """The limits on noise, flicker, turbulence and slope, and their models' settings. None sets no limit.

    Attributes:
        noise_limit: dB(A), for receptors that state none.
        flicker_limit: Hours a year, for receptors that state none.
        flicker_minutes: Minutes on any one day, for every receptor.
        iec_class: The turbines' turbulence class: "A+", "A", "B" or "C".
        ear_height: The metres above the ground at which noise is judged, for receptors that state none.
        ground_factor: ISO 9613-2's G, from 0 for hard ground or water to 1 for porous ground.
        temperature: Of the air that absorbs the sound, in °C.
        humidity: Its relative humidity, in percent.
        flicker_range: A turbine casts flicker up to so many of its diameters away.
        turbulence_spread: The standard deviation of the ambient turbulence intensity, as a share of its mean.
        max_slope: The steepest ground that a tower may stand on, in degrees. It needs an `Elevation`.
    """

    noise_limit: float | None = setting(None, "dB(A), for houses that state none", low=1, high=120)
    flicker_limit: float | None = setting(None, "hours a year, for houses that state none", low=0, high=8760)
    flicker_minutes: float | None = setting(None, "minutes on any one day", low=0, high=1440)
    iec_class: str | None = setting(None, "the turbulence class", choices=REFERENCE_TURBULENCE)
    ear_height: float = setting(4.0, "metres above the ground", low=0, high=500)
    ground_factor: float = setting(0.5, "from 0 for hard ground to 1 for porous ground", low=0, high=1)
    temperature: float = setting(10.0, "of the air, in °C", low=-20, high=50)
    humidity: float = setting(70.0, "of the air, in percent", low=10, high=100)
    flicker_range: float = setting(10.0, "in rotor diameters", above=0, high=100)
    turbulence_spread: float = setting(0.2, "of the ambient intensity, as a share of it", low=0, high=2)
    max_slope: float | None = setting(None, "degrees, under a tower", above=0, high=90)


@dataclass(frozen=True, eq=False)
class Elevation:
    """The height of the ground on an even grid. It is bilinear between the points, and so is its slope.

    Beyond the grid, the height and the slope of its nearest edge hold.

    Attributes:
        x: The grid's rising, evenly spaced eastings [columns] in metres.
        y: Its northings [rows], likewise.
        metres: The ground's height [columns, rows] above any level, such as the sea.
    """

    x: FloatArray
    y: FloatArray
    metres: FloatArray

    def __post_init__(self) -> None:
        for name in ("x", "y", "metres"):
            object.__setattr__(self, name, np.array(getattr(self, name), dtype=float, order="C"))
        for axis in (self.x, self.y):
            require(axis.ndim == 1 and len(axis) >= 2, "an elevation grid needs at least 2 × 2 points")
            check_coordinates(axis)
            steps = np.diff(axis)
            is_even = steps.min() > 0 and np.ptp(steps) <= 1e-3 * steps.mean()
            require(is_even, "the x and y of an elevation grid must rise in even steps")
        shape = (len(self.x), len(self.y))
        require(self.metres.shape == shape, f"the elevations must have shape {shape}: x first, and then y")
        require(self.metres.size <= limits.GRID_POINTS, f"the limit is {limits.GRID_POINTS:,} elevations")
        require(((self.metres >= -500) & (self.metres <= 9000)).all(), "an elevation must be -500 to 9,000 m")

    def at(self, xy: FloatArray) -> FloatArray:
        """The ground's height [n] in metres at the places `xy` [n, 2]."""
        return self._between_points(self.metres, xy)

    def slope_at(self, xy: FloatArray) -> FloatArray:
        """The ground's slope [n] in degrees at the places `xy` [n, 2]."""
        return self._between_points(self.slopes, xy)

    @cached_property
    def slopes(self) -> FloatArray:
        """The slope [columns, rows] in degrees at the grid's points, by central differences."""
        along_x, along_y = np.gradient(self.metres, self.x, self.y)
        return np.asarray(np.degrees(np.arctan(np.hypot(along_x, along_y))))

    def _between_points(self, values: FloatArray, xy: FloatArray) -> FloatArray:
        xy = np.asarray(xy, dtype=float)
        column = np.interp(xy[:, 0], self.x[[0, -1]], [0, len(self.x) - 1])
        row = np.interp(xy[:, 1], self.y[[0, -1]], [0, len(self.y) - 1])
        i = np.minimum(column.astype(np.intp), len(self.x) - 2)
        j = np.minimum(row.astype(np.intp), len(self.y) - 2)
        west = values[i, j] + (row - j) * (values[i, j + 1] - values[i, j])
        east = values[i + 1, j] + (row - j) * (values[i + 1, j + 1] - values[i + 1, j])
        return np.asarray(west + (column - i) * (east - west))


def checked_receptors(given: object) -> tuple[Receptor, ...]:
    """Receptors from any sequences of their fields. One without a name is called by its number, from 1."""
    receptors = [Receptor(*one) for one in given]  # type: ignore[attr-defined]
    require(len(receptors) <= limits.RECEPTORS, f"the limit is {limits.RECEPTORS:,} receptors")
    check_coordinates([(one.x, one.y) for one in receptors])
    named = []
    for number, one in enumerate(receptors, 1):
        name = " ".join(_UNPRINTABLE.sub(" ", str(one.name or "")).split()) or f"house {number}"
        require(one.height is None or 0 <= one.height <= 500, f"{name}: its height must be from 0 to 500 m")
        is_level = one.noise_limit is None or 1 <= one.noise_limit <= 120
        require(is_level, f"{name}: its noise limit must be from 1 to 120 dB")
        is_time = one.flicker_limit is None or 0 <= one.flicker_limit <= 8760
        require(is_time, f"{name}: its flicker limit must be from 0 to 8,760 hours a year")
        named.append(one._replace(x=float(one.x), y=float(one.y), name=name))
    return tuple(named)
