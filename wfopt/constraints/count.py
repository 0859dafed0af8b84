"""The rule on the turbines that make up a farm: their number, their types and their rated power."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wfopt.constraints.base import Constraint, Violation
from wfopt.geometry.layout import check_types, row_types, stated_types
from wfopt.support.arrays import FloatArray, IndexArray

_ROUNDING_MW = 1e-9  # Ten turbines of 4.2 MW keep a cap of 42 MW, whatever the last bits of their sum.


@dataclass(frozen=True)
class FarmLimits:
    """The farms that may be built. A *fleet* is the type [n] of each turbine of a farm.

    Attributes:
        fewest: The least number of turbines.
        most: The greatest number, or infinity.
        ratings_mw: The rated power of each type [types].
        max_mw: The most rated power of a layout's turbines together, or infinity. That of fixed turbines has
            been taken off already.
        one_type: Whether all turbines must be of the same type.
        has_free_types: Whether a search chooses each turbine's type.
    """

    fewest: int = 1
    most: float = math.inf
    ratings_mw: tuple[float, ...] = (0.0,)
    max_mw: float = math.inf
    one_type: bool = False
    has_free_types: bool = False

    def rated_mw(self, fleet: Sequence[int] | IndexArray) -> float:
        """The rated power of a `fleet` [n]."""
        return float(np.take(self.ratings_mw, np.asarray(fleet, dtype=np.intp)).sum())

    def most_of(self, kind: int) -> float:
        """The most turbines that a farm may have if all are of the type `kind`, or infinity."""
        if self.max_mw == math.inf:
            return self.most
        return min(self.most, math.floor((self.max_mw + _ROUNDING_MW) / self.ratings_mw[kind]))

    def allows(self, fleet: Sequence[int] | IndexArray) -> bool:
        """Whether a farm may consist of the `fleet` [n]."""
        if not self.fewest <= len(fleet) <= self.most or (self.one_type and len(set(fleet)) > 1):
            return False
        return self.keeps_cap(fleet)

    def keeps_cap(self, fleet: Sequence[int] | IndexArray) -> bool:
        """Whether the rated power of the `fleet` [n] is within `max_mw`."""
        return self.max_mw == math.inf or self.rated_mw(fleet) <= self.max_mw + _ROUNDING_MW


class Count(Constraint):
    """Its excess is the number of turbines that are missing, too many, or of the wrong type.

    Args:
        turbines: The count that a layout must have. None admits any within the `limits`.
        fleet: In a mixed farm, the type of each row of a plain layout. Unless the types are free, a layout of
            a fixed count must have as many of each.
        limits: What holds for every farm.
    """

    name = "count"
    unit = "turbines"

    def __init__(self, turbines: int | None, fleet: Sequence[int], limits: FarmLimits) -> None:
        self._limits = limits
        self._fewest = turbines or limits.fewest
        self._most = turbines or limits.most
        self._fleet = np.array(list(fleet) or [0], dtype=np.intp)
        has_fixed_types = bool(turbines and fleet) and not limits.has_free_types
        self._by_type = np.bincount(self._fleet) if has_fixed_types else None

    def admits(self, count: int) -> bool:
        """Whether a layout may have so many turbines."""
        return self._fewest <= count <= self._most

    def excess(self, xy: FloatArray) -> float:
        return sum(violation.amount for violation in self.violations(xy))

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        if not self.admits(len(xy)):
            message = f"the layout has {len(xy)} turbines; it needs {self._wanted_count()}"
            return [Violation("count", (), message, float(max(self._fewest - len(xy), len(xy) - self._most)))]
        return [*self._wrong_types(xy), *self._mixture(xy), *self._excess_power(xy)]

    def _wanted_count(self) -> str:
        if self._fewest == self._most:
            return str(self._fewest)
        if self._most == math.inf:
            return f"at least {self._fewest}"
        return f"{self._fewest} to {self._most}"

    def _wrong_types(self, xy: FloatArray) -> list[Violation]:
        types = stated_types(xy)
        if types is None or self._by_type is None:
            return []
        found = np.bincount(types, minlength=len(self._by_type))[: len(self._by_type)]
        missing = np.maximum(self._by_type - found, 0).sum()
        if not missing:
            return []
        wanted = ", ".join(f"{count} of type {index}" for index, count in enumerate(self._by_type))
        message = f"the layout has other numbers of each type than the farm, which has {wanted}"
        return [Violation("count", (), message, float(missing))]

    def _mixture(self, xy: FloatArray) -> list[Violation]:
        if not self._limits.one_type:
            return []
        types = row_types(xy, self._fleet)
        odd_rows = np.flatnonzero(types != np.bincount(types).argmax()).tolist()
        if not odd_rows:
            return []
        message = f"the farm must be of one type, but {len(odd_rows)} of its {len(xy)} turbines are of others"
        return [Violation("one type", tuple(odd_rows), message, float(len(odd_rows)))]

    def _excess_power(self, xy: FloatArray) -> list[Violation]:
        limits = self._limits
        if limits.max_mw == math.inf:
            return []
        check_types(xy, len(limits.ratings_mw))
        types = row_types(xy, self._fleet)
        if limits.keeps_cap(types):
            return []
        rated_mw = limits.rated_mw(types)
        excess_mw = rated_mw - limits.max_mw
        message = f"the farm's rated power is {excess_mw:.6g} MW above its cap"
        return [Violation("rated power", (), message, excess_mw / (rated_mw / len(xy)))]
