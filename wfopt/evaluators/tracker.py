"""A layout that changes one turbine at a time, and the plain way to score such changes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wfopt.arrays import FloatArray


class Tracker:
    """Turbines in numbered slots. This class scores each change in full; subclasses update instead.

    `total_power` takes a layout [n, 2] to kW.
    """

    incremental = False

    def __init__(self, xy: FloatArray, slots: int, total_power: Callable[[FloatArray], float]) -> None:
        self.xs, self.ys = np.zeros(slots), np.zeros(slots)
        self.xs[: len(xy)], self.ys[: len(xy)] = xy.T
        self.present = (np.arange(slots) < len(xy)).astype(np.uint8)
        self._total_power = total_power

    @property
    def compiled(self) -> Any:
        """The state in a form that compiled searches can work on, or None."""
        return None

    @property
    def layout(self) -> FloatArray:
        return np.column_stack([self.xs, self.ys])[self.present > 0]

    def lift(self, slot: int) -> None:
        """Take the turbine out of a slot."""
        self.present[slot] = 0

    def put(self, slot: int, x: float, y: float) -> None:
        """Stand a turbine in an empty slot."""
        self.xs[slot], self.ys[slot], self.present[slot] = x, y, 1

    def power(self) -> float:
        """The farm's expected power in kW."""
        return self._total_power(self.layout)

    def probe(self, x: float, y: float) -> float:
        """The farm's expected power in kW if one more turbine stood at (x, y)."""
        return self._total_power(np.vstack([self.layout, [x, y]]))

    def probe_each(self, points: FloatArray) -> FloatArray:
        """`probe` for each of `points` [m, 2]."""
        return np.array([self.probe(x, y) for x, y in points])
