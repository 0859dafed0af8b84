"""The rule that every tower stands inside the boundary, by at least the margin."""

import numpy as np

from wfopt.constraints.base import Constraint, Violation
from wfopt.geometry.lengths import Length
from wfopt.geometry.offsets import offset, signed_distance
from wfopt.geometry.shapes import Points, Shape
from wfopt.geometry.sizes import FarmSizes
from wfopt.support.arrays import FloatArray, IndexArray


class Boundary(Constraint):
    """Its excess [n] is the metres by which each tower stands beyond the boundary less the margin.

    Attributes:
        allowed: For each size class, the shape within which its towers may stand.
    """

    name = "boundary"
    unit = "m"

    def __init__(self, boundary: Shape, margin: Length, sizes: FarmSizes) -> None:
        # A site of single points has no edge to keep away from.
        self._is_discrete = isinstance(boundary, Points)
        self._margins = [0.0 if self._is_discrete else margin.metres(size) for size in sizes.classes]
        self._sizes = sizes
        self.allowed = [offset(boundary, -metres) for metres in self._margins]

    def excess(self, xy: FloatArray) -> FloatArray:
        excess = np.empty(len(xy))
        for size_class, rows in self._sizes.rows_by_class(xy):
            excess[rows] = signed_distance(self.allowed[size_class], xy[rows])
        return excess

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        found = []
        for size_class, rows in self._sizes.rows_by_class(xy):
            allowed = self.allowed[size_class]
            strays = rows[~allowed.covers(xy[rows])]
            depths = allowed.distance_to_edge(xy[strays])
            found += misplaced("boundary", xy, strays, depths, self._where(size_class), tolerance)
        return sorted(found, key=lambda violation: violation.turbines)

    def _where(self, size_class: int) -> str:
        if self._is_discrete:
            return "from the nearest legal point"
        if margin := self._margins[size_class]:
            return f"too far out to keep the margin of {margin:g} m inside the boundary"
        return "outside the boundary"


def misplaced(
    rule: str, xy: FloatArray, rows: IndexArray, depths: FloatArray, where: str, tolerance: float
) -> list[Violation]:
    """A violation for each of the turbines in `rows` [k], which stand `depths` [k] metres `where`."""
    found = []
    for row, depth in zip(rows.tolist(), depths.tolist(), strict=True):
        # Without a tolerance, even a breach too small to measure counts.
        if depth > tolerance or not tolerance:
            message = f"turbine {row} at ({xy[row, 0]:.10g}, {xy[row, 1]:.10g}) is {depth:.4g} m {where}"
            found.append(Violation(rule, (row,), message, depth))
    return found
