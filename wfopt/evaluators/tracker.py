"""A layout that changes one turbine at a time."""

import numpy as np

from wfopt.support.arrays import FloatArray


class Tracker:
    """Turbines in numbered slots. A subclass that is `incremental` writes `power` and `probe`.

    Under any other, each change is scored in full.
    """

    incremental = False

    def __init__(self, xy: FloatArray, slots: int) -> None:
        self.xs, self.ys = np.zeros(slots), np.zeros(slots)
        self.xs[: len(xy)], self.ys[: len(xy)] = xy.T
        self.present = (np.arange(slots) < len(xy)).astype(np.uint8)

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
        raise NotImplementedError

    def probe(self, points: FloatArray) -> FloatArray:
        """The farm's expected power in kW [m] if one more turbine stood at each of `points` [m, 2]."""
        raise NotImplementedError
