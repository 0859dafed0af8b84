"""The ways in which a flat vector of numbers stands for a layout."""

from abc import ABC, abstractmethod

import numpy as np

from wfopt.rules.packing import scattered
from wfopt.rules.rules import Rules
from wfopt.rules.settling import pushed_apart
from wfopt.support.arrays import FloatArray, IndexArray


class Encoding(ABC):
    """A box of vectors [d], from `lower` to `upper`, and the layout that each stands for."""

    lower: FloatArray
    upper: FloatArray

    @abstractmethod
    def layout(self, x: FloatArray) -> FloatArray:
        """The layout [n, 2] as it stands."""

    @abstractmethod
    def repaired(self, x: FloatArray) -> FloatArray:
        """The layout [n, 2], made legal if that can be done."""

    @abstractmethod
    def vector(self, xy: FloatArray) -> FloatArray:
        """A vector that stands for the layout [n, 2], or for one like it."""


class Coordinates(Encoding):
    """The x and y of each of `turbines` turbines, in metres."""

    def __init__(self, rules: Rules, turbines: int) -> None:
        self._rules = rules
        low, high = np.array(rules.site.bounds, dtype=float).reshape(2, 2)
        self.lower = np.tile(low, turbines)
        # A row of points has a box without width, which optimisers refuse.
        self.upper = np.tile(np.maximum(high, low + 1), turbines)

    def layout(self, x: FloatArray) -> FloatArray:
        return x.reshape(-1, 2)

    def repaired(self, x: FloatArray) -> FloatArray:
        return self._rules.settle(self.layout(x))

    def vector(self, xy: FloatArray) -> FloatArray:
        return xy.flatten()


class Switches(Encoding):
    """The coordinates of `slots` turbines, and then a switch for each, which builds it if it is above 0.

    A switch has as wide a range as a coordinate, so that one step size suits all the variables.
    """

    def __init__(self, rules: Rules, slots: int) -> None:
        self._rules = rules
        self._slots = slots
        self._reach = rules.site.size / 2
        places = Coordinates(rules, slots)
        self.lower = np.append(places.lower, np.full(slots, -self._reach))
        self.upper = np.append(places.upper, np.full(slots, self._reach))

    def _parts(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        return x[: -self._slots].reshape(-1, 2), x[-self._slots :]

    def layout(self, x: FloatArray) -> FloatArray:
        places, switches = self._parts(x)
        return places[switches > 0]

    def repaired(self, x: FloatArray) -> FloatArray:
        rules = self._rules
        places, switches = self._parts(x)
        highest = _highest_first(switches)[: max(np.count_nonzero(switches > 0), 1)]
        xy = pushed_apart(rules.site, places[np.sort(highest)])
        if xy is None:
            on_site = rules.site.project(places)
            xy = on_site[np.sort(highest[rules.keep_apart(on_site[highest])])]
        return rules.settle(xy)

    def vector(self, xy: FloatArray) -> FloatArray:
        places = scattered(self._rules.site, self._slots)
        places[: len(xy)] = xy
        switches = np.where(np.arange(self._slots) < len(xy), self._reach / 2, -self._reach / 2)
        return np.append(places, switches)


class GridKeys(Encoding):
    """A key from 0 to 1 for each grid point. The `turbines` highest are built, or else all above a half."""

    def __init__(self, rules: Rules, turbines: int | None) -> None:
        self._rules = rules
        self._turbines = turbines
        self._grid = rules.site.grid
        self.lower = np.zeros(len(self._grid))
        self.upper = np.ones(len(self._grid))

    def _count(self, x: FloatArray) -> int:
        return self._turbines or int(np.count_nonzero(x > 0.5))

    def _built(self, points: IndexArray) -> FloatArray:
        # In a mixed farm the keys also share out the types, by their order.
        return self._grid[points if len(self._rules.fleet) else np.sort(points)]

    def layout(self, x: FloatArray) -> FloatArray:
        return self._built(_highest_first(x)[: self._count(x)])

    def repaired(self, x: FloatArray) -> FloatArray:
        count = max(self._count(x), 1)
        candidates = _highest_first(x)
        if self._turbines is None:
            candidates = candidates[:count]
        chosen = candidates[self._rules.keep_apart(self._grid[candidates], count)]
        if self._turbines and len(chosen) < count:
            chosen = candidates[:count]
        return self._rules.settle(self._built(chosen))

    def vector(self, xy: FloatArray) -> FloatArray:
        keys = np.full(len(self._grid), 0.25)
        for place in xy:
            distances = np.square(self._grid - place).sum(axis=1)
            keys[np.where(keys < 0.5, distances, np.inf).argmin()] = 0.75
        return keys


def _highest_first(values: FloatArray) -> IndexArray:
    return np.argsort(-values, kind="stable")
