"""The rule on the number of turbines."""

from collections.abc import Sequence

import numpy as np

from wfopt.constraints.base import Constraint, Violation
from wfopt.geometry.layout import stated_types
from wfopt.support.arrays import FloatArray


class Count(Constraint):
    """Its excess is the number of turbines that are missing, too many, or of the wrong type.

    Args:
        turbines: The count that a layout must have. None admits any from 1.
        fleet: In a mixed farm, the type of each of those turbines, in any order.
    """

    name = "count"
    unit = "turbines"

    def __init__(self, turbines: int | None, fleet: Sequence[int] = ()) -> None:
        self._turbines = turbines
        self._by_type = np.bincount(np.array(fleet, dtype=np.intp))

    def admits(self, count: int) -> bool:
        """Whether a layout may have so many turbines."""
        return count > 0 and self._turbines in (None, count)

    def excess(self, xy: FloatArray) -> int:
        if not self.admits(len(xy)):
            return abs(len(xy) - (self._turbines or 1))
        types = stated_types(xy)
        if types is None or not len(self._by_type):
            return 0
        found = np.bincount(types, minlength=len(self._by_type))[: len(self._by_type)]
        return int(np.maximum(self._by_type - found, 0).sum())

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        excess = self.excess(xy)
        if excess == 0:
            return []
        if self.admits(len(xy)):
            wanted = ", ".join(f"{count} of type {index}" for index, count in enumerate(self._by_type))
            message = f"the layout has other numbers of each type than the farm, which has {wanted}"
        else:
            message = f"the layout has {len(xy)} turbines; it needs {self._turbines or 'at least 1'}"
        return [Violation("count", (), message, float(excess))]
