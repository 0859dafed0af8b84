"""Wind climates.

Inside wfopt a direction is where the wind blows towards, in degrees counter-clockwise from +x.
Probabilities are used as given and never renormalised.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from wfopt.errors import require
from wfopt.scenario.turbine import HIGHEST_SPEED, PowerCurve
from wfopt.support import limits
from wfopt.support.arrays import FloatArray, IndexArray

Degrees = TypeVar("Degrees", float, FloatArray)


def flip_convention(direction: Degrees) -> Degrees:
    """Turn "from, clockwise from north" into "towards, counter-clockwise from +x", or back."""
    return (270.0 - direction) % 360.0


def _distinct(directions: FloatArray) -> tuple[FloatArray, IndexArray]:
    """The sorted distinct directions, and the index of each given one among them."""
    require(len(directions), "the wind has no direction")
    require((np.abs(directions) <= 720).all(), "wind directions must be degrees from -720 to 720")
    turned = directions % 360
    keys = np.round(turned, 6) % 360
    _, first, index = np.unique(keys, return_index=True, return_inverse=True)
    require(len(first) <= limits.DIRECTIONS, f"the wind may have at most {limits.DIRECTIONS:,} directions")
    return np.where(keys[first] == 0, 0.0, turned[first]), index


def _check_probabilities(probabilities: FloatArray) -> None:
    require((probabilities >= 0).all(), "a probability must be a number, and not negative")
    total = probabilities.sum()
    require(total > 0, "every probability of the wind is 0")
    require(total <= 1.5, f"the wind's probabilities sum to {total:.4g}; give fractions of 1")


class Wind(ABC):
    """A wind climate at the hub. Its makers take m/s, and degrees *from* north, clockwise.

    `directions` [d] are sorted, distinct, and in the convention of this module. `probabilities` [d] go with
    them. `options` are those of `wfopt import`, such as `normalise=True`.
    """

    directions: FloatArray
    probabilities: FloatArray

    @staticmethod
    def from_frame(frame: Any, **options: Any) -> "Wind":
        """From a DataFrame or a dict of columns, titled as in a file."""
        from wfopt.formats.frames import wind_of

        return wind_of(frame, options)

    @staticmethod
    def from_weibull(directions: Any, probabilities: Any, scale: Any, shape: Any, **options: Any) -> "Wind":
        """From sectors [d], each with its Weibull A and k."""
        columns = {"direction": directions, "probability": probabilities, "A [m/s]": scale, "k": shape}
        return Wind.from_frame(columns, **options)

    @staticmethod
    def from_rose(directions: Any, speeds: Any, probabilities: Any, **options: Any) -> "Wind":
        """From flow cases [c], or from `probabilities` [directions, speeds]."""
        if np.ndim(probabilities) == 2:
            shape = np.size(directions), np.size(speeds)
            require(np.shape(probabilities) == shape, f"probabilities must be [directions, speeds]: {shape}")
            directions, speeds = np.repeat(directions, shape[1]), np.tile(speeds, shape[0])
        columns = {"direction": directions, "speed [m/s]": speeds, "probability": np.ravel(probabilities)}
        return Wind.from_frame(columns, **options)

    @staticmethod
    def from_series(directions: Any, speeds: Any, **options: Any) -> "Wind":
        """From samples [t] at even steps of time. NaN is a gap."""
        return Wind.from_frame({"direction": directions, "speed [m/s]": speeds}, speed_column=2, **options)

    @abstractmethod
    def expected_power(self, curve: PowerCurve, speed_ratios: FloatArray) -> FloatArray:
        """Probability × mean power in kW [d, k], when wakes leave `speed_ratios` [k] of the free speed."""

    @abstractmethod
    def speed_table(self, curve: PowerCurve) -> "TableWind":
        """The wind as a table that covers the speeds at which the turbine runs."""

    @property
    @abstractmethod
    def mean_speeds(self) -> FloatArray:
        """m/s [d]."""

    @abstractmethod
    def faster(self, factor: float) -> "Wind":
        """The same wind with every speed multiplied by `factor`."""

    @abstractmethod
    def redirected(
        self, directions: FloatArray, rows: IndexArray, shares: FloatArray | float = 1.0
    ) -> "Wind":
        """A wind whose `directions` [k] each have `shares` [k] of one of the present `rows` [k]."""

    def turned(self, degrees: float) -> "Wind":
        """The wind turned counter-clockwise."""
        return self.redirected((self.directions + degrees) % 360, np.arange(len(self.directions)))

    @property
    def mean_speed(self) -> float:
        return float(np.average(self.mean_speeds, weights=self.probabilities))

    @property
    def sector_width(self) -> float:
        """The least gap between two directions, in degrees."""
        return float(np.diff(self.directions, append=self.directions[0] + 360).min())

    def resampled(self, step: float) -> "Wind":
        """Split each sector into equal parts at most `step` degrees wide, which share its probability.

        Fewer than four directions are flow cases, not sectors, and stay as they are.
        """
        parts = math.ceil(self.sector_width / step - 1e-6)
        if parts <= 1 or len(self.directions) < 4:
            return self
        offsets = ((np.arange(parts) + 0.5) / parts - 0.5) * self.sector_width
        rows = np.repeat(np.arange(len(self.directions)), parts)
        return self.redirected((self.directions[:, None] + offsets).ravel(), rows, 1 / parts)


@dataclass(frozen=True, eq=False)
class WeibullWind(Wind):
    """A Weibull `scale` c in m/s and `shape` k for each direction."""

    directions: FloatArray
    probabilities: FloatArray
    scale: FloatArray
    shape: FloatArray

    def __post_init__(self) -> None:
        _check_probabilities(self.probabilities)
        require(
            ((self.scale >= 0) & (self.scale <= 1000)).all(), "a Weibull scale must be from 0 to 1000 m/s"
        )
        require(
            ((self.shape > 0) & (self.shape <= 1000)).all(), "a Weibull shape must be above 0, up to 1000"
        )
        directions, index = _distinct(self.directions)
        for name in ("scale", "shape"):
            merged = np.empty(len(directions))
            merged[index] = getattr(self, name)
            require((merged[index] == getattr(self, name)).all(), f"one direction has two Weibull {name}s")
            object.__setattr__(self, name, merged)
        object.__setattr__(self, "directions", directions)
        object.__setattr__(self, "probabilities", np.bincount(index, self.probabilities))

    def _exceedance(self, speeds: FloatArray) -> FloatArray:
        """The chance [d, k] that the free wind is faster than `speeds` [k]."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(
                np.exp(-((speeds / np.maximum(self.scale, 1e-300)[:, None]) ** self.shape[:, None]))
            )

    def expected_power(self, curve: PowerCurve, speed_ratios: FloatArray) -> FloatArray:
        edges, power = curve.bins()
        total = np.zeros((len(self.directions), len(speed_ratios)))
        for edge, rise in zip(edges, np.diff(power, prepend=0, append=0), strict=True):
            if rise:
                total += rise * self._exceedance(edge / np.maximum(speed_ratios, 1e-300))
        return np.where(speed_ratios > 0, total * self.probabilities[:, None], 0.0)

    def speed_table(self, curve: PowerCurve) -> "TableWind":
        """Bins of 1 m/s, centred on whole speeds."""
        speeds = np.arange(max(math.floor(curve.cut_in), 1), math.floor(min(curve.cut_out, 40)) + 1.0)
        require(len(speeds), "the turbine runs at no whole speed from 1 to 40 m/s")
        shares = self._exceedance(speeds - 0.5) - self._exceedance(speeds + 0.5)
        return TableWind(self.directions, speeds, np.maximum(shares * self.probabilities[:, None], 1e-300))

    def binned(self, edges: FloatArray) -> "TableWind":
        """The bins between rising `edges` [s + 1] in m/s, each at its middle speed."""
        shares = -np.diff(self._exceedance(edges)) * self.probabilities[:, None]
        return TableWind(self.directions, (edges[1:] + edges[:-1]) / 2, np.maximum(shares, 1e-300))

    @property
    def mean_speeds(self) -> FloatArray:
        # Shapes near 0 occur in official files, and their means are astronomical.
        means = self.scale * [math.gamma(1 + 1 / max(shape, 0.5)) for shape in self.shape]
        return np.asarray(means)

    def faster(self, factor: float) -> Wind:
        return WeibullWind(self.directions, self.probabilities, self.scale * factor, self.shape)

    def redirected(self, directions: FloatArray, rows: IndexArray, shares: FloatArray | float = 1.0) -> Wind:
        return WeibullWind(directions, self.probabilities[rows] * shares, self.scale[rows], self.shape[rows])


class TableWind(Wind):
    """The joint probability `table` [d, s] of each direction and each of `speeds` [s] in m/s."""

    def __init__(self, directions: FloatArray, speeds: FloatArray, table: FloatArray) -> None:
        _check_probabilities(table)
        plausible = (speeds >= 0) & (speeds <= HIGHEST_SPEED)
        require(plausible.all(), f"wind speeds must be from 0 to {HIGHEST_SPEED:g} m/s")
        self.directions, row = _distinct(directions)
        self.speeds, column = np.unique(speeds, return_inverse=True)
        require(len(self.speeds) <= limits.SPEEDS, f"the wind may have at most {limits.SPEEDS} speeds")
        self.table = np.zeros((len(self.directions), len(self.speeds)))
        np.add.at(self.table, (row[:, None], column), table)
        self.probabilities = self.table.sum(axis=1)

    def expected_power(self, curve: PowerCurve, speed_ratios: FloatArray) -> FloatArray:
        # Not `@`: BLAS rounds differently with the number of threads, and so with --jobs.
        return np.asarray(np.einsum("ds,sk->dk", self.table, curve(self.speeds[:, None] * speed_ratios)))

    def speed_table(self, curve: PowerCurve) -> "TableWind":
        return self

    @property
    def mean_speeds(self) -> FloatArray:
        return np.asarray((self.table * self.speeds).sum(axis=1) / np.maximum(self.probabilities, 1e-300))

    def faster(self, factor: float) -> Wind:
        return TableWind(self.directions, self.speeds * factor, self.table)

    def redirected(self, directions: FloatArray, rows: IndexArray, shares: FloatArray | float = 1.0) -> Wind:
        return TableWind(directions, self.speeds, self.table[rows] * np.reshape(shares, (-1, 1)))


def wind_of_cases(directions: FloatArray, speeds: FloatArray, probabilities: FloatArray) -> TableWind:
    """A table from flow cases, each a direction, a speed and a probability [cases]."""
    distinct, row = _distinct(directions)
    levels, column = np.unique(speeds, return_inverse=True)
    require(len(levels) <= limits.SPEEDS, f"the wind may have at most {limits.SPEEDS} speeds")
    _check_probabilities(probabilities)
    table = np.zeros((len(distinct), len(levels)))
    np.add.at(table, (row, column), probabilities)
    return TableWind(distinct, levels, table)
