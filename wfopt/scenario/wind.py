"""Wind climates.

Inside wfopt a direction is where the wind blows towards, in degrees counter-clockwise from +x. Files and the
makers `Wind.from_*` use the meteorological convention: where it comes from, clockwise from north.
Probabilities are used as given and never renormalised. Array axes are d for directions and s for speeds.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from wfopt.errors import require
from wfopt.scenario.turbine import HIGHEST_SPEED, PowerCurve
from wfopt.support import limits
from wfopt.support.arrays import TINY, FloatArray, IndexArray
from wfopt.support.table_readers import table_readers

Degrees = TypeVar("Degrees", float, FloatArray)


def flip_convention(direction: Degrees) -> Degrees:
    """Turn "from, clockwise from north" into "towards, counter-clockwise from +x", or back."""
    return (270.0 - direction) % 360.0


def _distinct(directions: FloatArray) -> tuple[FloatArray, IndexArray]:
    """The sorted distinct directions, and the index of each given one among them."""
    require(len(directions), "the wind has no direction")
    require((np.abs(directions) <= 720).all(), "wind directions must be degrees from -720 to 720")
    wrapped = directions % 360
    # Rounding merges directions that differ only in their last bits, such as 0° and 359.9999999°.
    rounded = np.round(wrapped, 6) % 360
    _, first, index = np.unique(rounded, return_index=True, return_inverse=True)
    require(len(first) <= limits.DIRECTIONS, f"the wind may have at most {limits.DIRECTIONS:,} directions")
    return np.where(rounded[first] == 0, 0.0, wrapped[first]), index


def _check_probabilities(probabilities: FloatArray) -> None:
    require((probabilities >= 0).all(), "a probability must be a number, and not negative")
    total = probabilities.sum()
    require(total > 0, "every probability of the wind is 0")
    require(total <= 1.5, f"the wind's probabilities sum to {total:.4g}; give fractions of 1")


class Wind(ABC):
    """A wind climate at hub height. Make one with `from_weibull`, `from_rose`, `from_series` or `from_frame`.

    Attributes:
        directions: Sorted, distinct degrees [d]. Unlike those that the makers take, they say where the wind
            blows *towards*, counter-clockwise from +x, so a west wind has 0.
        probabilities: The share of the time [d] that the wind has each direction.
    """

    directions: FloatArray
    probabilities: FloatArray

    @staticmethod
    def from_frame(frame: Any, **options: Any) -> "Wind":
        """A wind from a table, which is read and checked as a wind file is.

        Args:
            frame: A DataFrame or a dict of columns, titled as in a file: Weibull sectors, a rose or a series.
            **options: Options of `wfopt import`, such as `normalise=True`.
        """
        wind: Wind = table_readers().wind_of(frame, options)
        return wind

    @staticmethod
    def from_weibull(directions: Any, probabilities: Any, scale: Any, shape: Any, **options: Any) -> "Wind":
        """A wind from sectors that each have a Weibull distribution of speeds.

        Args:
            directions: Where the wind of each sector comes from, in degrees [d] clockwise from north.
            probabilities: The share of the time [d] in each sector.
            scale: The Weibull A of each sector, in m/s [d].
            shape: The Weibull k of each sector [d].
            **options: Options of `wfopt import`, such as `normalise=True`.
        """
        columns = {"direction": directions, "probability": probabilities, "A [m/s]": scale, "k": shape}
        return Wind.from_frame(columns, **options)

    @staticmethod
    def from_rose(directions: Any, speeds: Any, probabilities: Any, **options: Any) -> "Wind":
        """A wind from a table of directions by speeds, or from a list of c flow cases.

        Args:
            directions: Where the wind comes from, in degrees clockwise from north: [d] or [c].
            speeds: Metres a second: [s] or [c].
            probabilities: The share of the time: [d, s] for a table, or [c] for flow cases.
            **options: Options of `wfopt import`, such as `normalise=True`.
        """
        if np.ndim(probabilities) == 2:
            shape = (np.size(directions), np.size(speeds))
            require(np.shape(probabilities) == shape, f"probabilities must be [directions, speeds]: {shape}")
            directions = np.repeat(directions, shape[1])
            speeds = np.tile(speeds, shape[0])
        columns = {"direction": directions, "speed [m/s]": speeds, "probability": np.ravel(probabilities)}
        return Wind.from_frame(columns, **options)

    @staticmethod
    def from_series(directions: Any, speeds: Any, **options: Any) -> "Wind":
        """A wind from t samples at even steps of time. NaN marks a gap.

        Args:
            directions: Where the wind comes from, in degrees [t] clockwise from north.
            speeds: Metres a second [t].
            **options: Options of `wfopt import`, such as `sectors=12`.
        """
        return Wind.from_frame({"direction": directions, "speed [m/s]": speeds}, speed_column=2, **options)

    @abstractmethod
    def expected_power(self, curve: PowerCurve, speed_ratios: FloatArray) -> FloatArray:
        """Probability × mean power in kW [d, k] of one turbine, for each direction and each speed ratio.

        Args:
            curve: The turbine's power curve, as `Turbine.power`.
            speed_ratios: The shares [k] of the free speed that wakes leave. A lone turbine has 1.
        """

    @abstractmethod
    def speed_table(self, curve: PowerCurve) -> "TableWind":
        """The wind as a table, with `speeds` [s] in m/s and their joint probabilities `table` [d, s].

        Args:
            curve: A power curve, as `Turbine.power`. The table covers the speeds at which it runs.
        """

    @property
    @abstractmethod
    def mean_speeds(self) -> FloatArray:
        """The mean speed in each direction, in m/s [d]."""

    @abstractmethod
    def faster(self, factor: float) -> "Wind":
        """The same wind at other speeds.

        Args:
            factor: What every speed is multiplied by.
        """

    @abstractmethod
    def redirected(
        self, directions: FloatArray, rows: IndexArray, shares: FloatArray | float = 1.0
    ) -> "Wind":
        """A wind with k new directions, each of which has the speeds of one of the present directions.

        Args:
            directions: The new directions, in degrees [k], in the convention of `Wind.directions`.
            rows: For each, the index [k] of the present direction that it copies.
            shares: The part of that direction's probability that it takes: one number, or [k].
        """

    def turned(self, degrees: float) -> "Wind":
        """The same wind from other directions.

        Args:
            degrees: How far the rose is turned, counter-clockwise.
        """
        return self.redirected((self.directions + degrees) % 360, np.arange(len(self.directions)))

    @property
    def mean_speed(self) -> float:
        """The mean speed over all directions, in m/s."""
        return float(np.average(self.mean_speeds, weights=self.probabilities))

    @property
    def sector_width(self) -> float:
        """The least gap between two directions, in degrees."""
        return float(np.diff(self.directions, append=self.directions[0] + 360).min())

    def resampled(self, step: float) -> "Wind":
        """The wind with each sector split into equal parts, which share its probability.

        Fewer than four directions are flow cases, not sectors, and stay as they are.

        Args:
            step: The widest that a part may be, in degrees.
        """
        parts = math.ceil(self.sector_width / step - 1e-6)
        if parts <= 1 or len(self.directions) < 4:
            return self
        offsets = ((np.arange(parts) + 0.5) / parts - 0.5) * self.sector_width
        rows = np.repeat(np.arange(len(self.directions)), parts)
        return self.redirected((self.directions[:, None] + offsets).ravel(), rows, 1 / parts)


@dataclass(frozen=True, eq=False)
class WeibullWind(Wind):
    """A wind whose speeds have a Weibull distribution in each direction.

    Attributes:
        scale: The Weibull A of each direction, in m/s [d]. The competition calls it c.
        shape: The Weibull k of each direction [d].
    """

    directions: FloatArray
    probabilities: FloatArray
    scale: FloatArray
    shape: FloatArray

    def __post_init__(self) -> None:
        _check_probabilities(self.probabilities)
        is_valid_scale = (self.scale >= 0) & (self.scale <= 1000)
        require(is_valid_scale.all(), "a Weibull scale must be from 0 to 1000 m/s")
        is_valid_shape = (self.shape > 0) & (self.shape <= 1000)
        require(is_valid_shape.all(), "a Weibull shape must be above 0, up to 1000")
        # Rows that repeat a direction are merged, which needs them to agree.
        directions, index = _distinct(self.directions)
        for name in ("scale", "shape"):
            given = getattr(self, name)
            merged = np.empty(len(directions))
            merged[index] = given
            require((merged[index] == given).all(), f"one direction has two Weibull {name}s")
            object.__setattr__(self, name, merged)
        object.__setattr__(self, "directions", directions)
        object.__setattr__(self, "probabilities", np.bincount(index, self.probabilities))

    def _exceedance(self, speeds: FloatArray) -> FloatArray:
        """The probability [d, k] that the free wind of each direction is faster than `speeds` [k]."""
        scale = np.maximum(self.scale, TINY)[:, None]
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(np.exp(-((speeds / scale) ** self.shape[:, None])))

    def expected_power(self, curve: PowerCurve, speed_ratios: FloatArray) -> FloatArray:
        # The binned curve is a sum of steps, and each step counts whenever the waked wind exceeds its edge.
        edges, power = curve.bins()
        steps = np.diff(power, prepend=0, append=0)
        total = np.zeros((len(self.directions), len(speed_ratios)))
        for edge, step in zip(edges, steps, strict=True):
            if step:
                total += step * self._exceedance(edge / np.maximum(speed_ratios, TINY))
        return np.where(speed_ratios > 0, total * self.probabilities[:, None], 0.0)

    def speed_table(self, curve: PowerCurve) -> "TableWind":
        """Bins of 1 m/s, centred on the whole speeds at which `curve` runs."""
        lowest = max(math.floor(curve.cut_in), 1)
        highest = math.floor(min(curve.cut_out, 40))
        speeds = np.arange(lowest, highest + 1.0)
        require(len(speeds), "the turbine runs at no whole speed from 1 to 40 m/s")
        shares = self._exceedance(speeds - 0.5) - self._exceedance(speeds + 0.5)
        return TableWind(self.directions, speeds, np.maximum(shares * self.probabilities[:, None], TINY))

    def binned(self, edges: FloatArray) -> "TableWind":
        """The bins between rising `edges` [s + 1] in m/s, each at its middle speed."""
        table = -np.diff(self._exceedance(edges)) * self.probabilities[:, None]
        middles = (edges[1:] + edges[:-1]) / 2
        return TableWind(self.directions, middles, np.maximum(table, TINY))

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
    """A wind given as a table. Rows that repeat a direction, and columns that repeat a speed, are added up.

    Attributes:
        speeds: Sorted, distinct speeds in m/s [s].
        table: The joint probability [d, s] of each direction and each speed.
    """

    def __init__(self, directions: FloatArray, speeds: FloatArray, table: FloatArray) -> None:
        _check_probabilities(table)
        is_plausible = (speeds >= 0) & (speeds <= HIGHEST_SPEED)
        require(is_plausible.all(), f"wind speeds must be from 0 to {HIGHEST_SPEED:g} m/s")
        self.directions, row = _distinct(directions)
        self.speeds, column = np.unique(speeds, return_inverse=True)
        require(len(self.speeds) <= limits.SPEEDS, f"the wind may have at most {limits.SPEEDS} speeds")
        self.table = np.zeros((len(self.directions), len(self.speeds)))
        np.add.at(self.table, (row[:, None], column), table)
        self.probabilities = self.table.sum(axis=1)

    def expected_power(self, curve: PowerCurve, speed_ratios: FloatArray) -> FloatArray:
        power = curve(self.speeds[:, None] * speed_ratios)
        # A matrix product would go to BLAS, which rounds differently with the number of threads.
        return np.asarray(np.einsum("ds,sk->dk", self.table, power))

    def speed_table(self, curve: PowerCurve) -> "TableWind":
        return self

    @property
    def mean_speeds(self) -> FloatArray:
        return np.asarray((self.table * self.speeds).sum(axis=1) / np.maximum(self.probabilities, TINY))

    def faster(self, factor: float) -> Wind:
        return TableWind(self.directions, self.speeds * factor, self.table)

    def redirected(self, directions: FloatArray, rows: IndexArray, shares: FloatArray | float = 1.0) -> Wind:
        return TableWind(directions, self.speeds, self.table[rows] * np.reshape(shares, (-1, 1)))


def wind_of_cases(directions: FloatArray, speeds: FloatArray, probabilities: FloatArray) -> TableWind:
    """A table from flow cases, each a direction, a speed and a probability [cases]."""
    distinct_directions, row = _distinct(directions)
    distinct_speeds, column = np.unique(speeds, return_inverse=True)
    require(len(distinct_speeds) <= limits.SPEEDS, f"the wind may have at most {limits.SPEEDS} speeds")
    _check_probabilities(probabilities)
    table = np.zeros((len(distinct_directions), len(distinct_speeds)))
    np.add.at(table, (row, column), probabilities)
    return TableWind(distinct_directions, distinct_speeds, table)
