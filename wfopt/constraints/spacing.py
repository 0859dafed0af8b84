"""The rule that turbines keep their distance from each other."""

import math

import numpy as np

from wfopt.constraints.base import Constraint, Violation
from wfopt.errors import require
from wfopt.geometry.lengths import SpacingRule
from wfopt.geometry.sizes import ANY_TYPE, FarmSizes
from wfopt.geometry.spacing import Metric, crowded_pairs, keep_apart, metric_of, squared_limit
from wfopt.support.arrays import FloatArray, IndexArray


class Spacing(Constraint):
    """Its excess is the metres that each pair of turbines lacks, along the line between them.

    The pairs are in the order of `scipy.spatial.distance.pdist`.

    Attributes:
        along: The least metres along the wind [size classes].
        across: The least metres across it [size classes].
        for_any_type: The metric of the largest turbine, which is safe for every type in every row.
    """

    name = "spacing"
    unit = "m"

    def __init__(self, rule: SpacingRule, sizes: FarmSizes) -> None:
        # The kernels scale one ellipse to each turbine, so its proportions must be the same for all.
        require(
            sizes.is_uniform or rule.along.unit == rule.across.unit,
            f"with several types of turbine, both axes of the spacing {rule} need the same unit",
        )
        self._rule = rule
        self._sizes = sizes
        self.along = np.array([rule.along.metres(size) for size in sizes.classes])
        self.across = np.array([rule.across.metres(size) for size in sizes.classes])
        self._limits = np.array([squared_limit(metres) for metres in self.across])
        self.for_any_type = metric_of(float(self.across[ANY_TYPE]), float(self.along[ANY_TYPE]), rule.axis)

    @property
    def mean(self) -> float:
        """The radius in metres of a circle that has the area of the largest turbine's ellipse."""
        if self._rule.is_circle:
            return float(self.across[ANY_TYPE])
        return math.sqrt(self.along[ANY_TYPE] * self.across[ANY_TYPE])

    @property
    def stretch(self) -> FloatArray:
        """The matrix [2, 2] that keeps areas, and turns the ellipse into the circle of radius `mean`."""
        if self._rule.is_circle:
            return np.eye(2)
        along = np.outer(self._rule.axis, self._rule.axis)
        across = np.eye(2) - along
        return np.asarray(self.mean * (along / self.along[ANY_TYPE] + across / self.across[ANY_TYPE]))

    def metric(self, xy: FloatArray, newcomer: int = ANY_TYPE) -> Metric:
        """The metric in which each row of a layout [n, 2] has its own size.

        `newcomer` is the size class of the further points that `clear_of` is asked about.
        """
        if self._sizes.is_uniform:
            return self.for_any_type
        return self.metric_of_classes(self._sizes.classes_of(xy), newcomer)

    def metric_of_classes(self, classes: IndexArray, newcomer: int = ANY_TYPE) -> Metric:
        """As `metric`, for rows of these size classes [n]."""
        if self._sizes.is_uniform:
            return self.for_any_type
        return self.for_any_type._replace(limit=float(self._limits[newcomer]), limits=self._limits[classes])

    def is_kept(self, xy: FloatArray) -> bool:
        return len(keep_apart(xy, self.metric(xy))) == len(xy)

    def excess(self, xy: FloatArray) -> FloatArray:
        needed, actual = self._distances(xy, *np.triu_indices(len(xy), 1))
        return needed - actual

    def _distances(
        self, xy: FloatArray, first: IndexArray, second: IndexArray
    ) -> tuple[FloatArray, FloatArray]:
        """For the pairs of rows `first` and `second` [k], the metres that they need, and those they have."""
        classes = self._sizes.classes_of(xy)
        across = np.maximum(self.across[classes[first]], self.across[classes[second]])
        offsets = xy[second] - xy[first]
        actual = np.hypot(offsets[:, 0], offsets[:, 1])
        cosine = offsets @ self._rule.axis / np.maximum(actual, 1e-300)
        return across / np.sqrt(1 - self.for_any_type.squash * cosine**2), actual

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        """Only the worst neighbour of each turbine is listed, so that a heap gives n lines and not n²."""
        pairs = crowded_pairs(xy, self.metric(xy))
        first, second = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        found = []
        for pair, needed, actual in zip(pairs, *self._distances(xy, first, second), strict=True):
            is_forgiven = tolerance > 0 and actual > 0 and needed - actual <= tolerance
            if not is_forgiven:
                message = f"turbines {pair[0]} and {pair[1]} are {actual:.9g} m apart; "
                message += self._demand(needed) if actual else "they stand on one spot"
                found.append(Violation("spacing", pair, message, max(float(needed - actual), 0.0)))
        return found

    def _demand(self, metres: float) -> str:
        if self._rule.is_circle:
            return f"the least spacing is {metres:g} m"
        return f"in their direction, the spacing {self._rule} asks for {metres:g} m"
