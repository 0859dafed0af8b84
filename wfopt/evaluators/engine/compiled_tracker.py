"""A tracker whose work is done by the kernels in the module of its farm's type."""

import sys
from typing import Any

import numpy as np

from wfopt.evaluators.tracker import Tracker
from wfopt.support.arrays import FloatArray


class CompiledTracker(Tracker):
    """The first `count` slots of the `farm` hold the layout."""

    incremental = True

    def __init__(self, farm: Any, count: int) -> None:
        self.xs, self.ys, self.present, self.farm = farm.xs, farm.ys, farm.present, farm
        self._kernels, self.present[:] = sys.modules[type(farm).__module__], 0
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
