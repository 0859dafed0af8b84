"""A tracker whose work is done by kernels."""

import sys
from typing import Any

import numpy as np

from wfopt.evaluators.tracker import Tracker
from wfopt.support.arrays import FloatArray


class CompiledTracker(Tracker):
    """Hands each change to the kernels in the module that defines the type of `farm`.

    That module has `lift(farm, slot)`, `put(farm, slot, x, y)`, `probe(farm, x, y)`, `put_first(farm, count)`
    and `probe_each(farm, points, totals)`. The compiled walk of a search finds the first three in the same
    way, and so calls them without going through Python.

    Args:
        farm: A named tuple with the arrays `xs`, `ys` and `present` [slots], and the kW in `total` [1].
        count: The number of leading slots whose places are the starting layout.
    """

    incremental = True

    def __init__(self, farm: Any, count: int) -> None:
        self.farm = farm
        self.xs = farm.xs
        self.ys = farm.ys
        self.present = farm.present
        self._kernels = sys.modules[type(farm).__module__]
        self.present[:] = 0
        self._kernels.put_first(farm, count)

    def lift(self, slot: int) -> None:
        self._kernels.lift(self.farm, slot)

    def put(self, slot: int, x: float, y: float) -> None:
        self._kernels.put(self.farm, slot, x, y)

    def power(self) -> float:
        return float(self.farm.total[0])

    def probe(self, points: FloatArray) -> FloatArray:
        totals = np.empty(len(points))
        self._kernels.probe_each(self.farm, np.array(points, dtype=np.float64, order="C"), totals)
        return totals
