"""The sizes of a farm's turbines, for rules that are stated in diameters or tip heights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wfopt.geometry.layout import check_types, row_types
from wfopt.geometry.lengths import TurbineSize
from wfopt.support.arrays import FloatArray, IndexArray

ANY_TYPE = -1
"""The size class that is as large as any turbine, so that what is legal for it is legal for all."""


@dataclass(frozen=True)
class FarmSizes:
    """Rules are prepared once for each *size class*, and each turbine of a layout then uses its own class.

    A farm of one size has one class. A mixed farm has one for each type, and then `ANY_TYPE`.

    Attributes:
        by_type: The size of each of the scenario's `turbine_types`. It is empty where no rule needs sizes.
        fleet: The type of each row of a layout that carries no types.
    """

    by_type: tuple[TurbineSize, ...] = ()
    fleet: tuple[int, ...] = (0,)

    @cached_property
    def is_uniform(self) -> bool:
        return len(set(self.by_type)) <= 1

    @cached_property
    def classes(self) -> tuple[TurbineSize | None, ...]:
        """The size of each class."""
        if self.is_uniform:
            return self.by_type[:1] or (None,)
        return (*self.by_type, larger_of(*self.by_type))

    def classes_of(self, xy: FloatArray) -> IndexArray:
        """The size class [n] of each turbine of a layout [n, 2]."""
        if self.is_uniform:
            return np.zeros(len(xy), dtype=np.intp)
        check_types(xy, len(self.by_type))
        return row_types(xy, self._fleet)

    def rows_by_class(self, xy: FloatArray) -> list[tuple[int, IndexArray]]:
        """Each size class that a layout [n, 2] holds, with the rows of its turbines."""
        classes = self.classes_of(xy)
        return [(one, np.flatnonzero(classes == one)) for one in np.unique(classes).tolist()]

    @cached_property
    def _fleet(self) -> IndexArray:
        return np.array(self.fleet, dtype=np.intp)


def larger_of(*sizes: TurbineSize | None) -> TurbineSize | None:
    """The widest rotor with the highest tip, among the sizes that are known."""
    known = [size for size in sizes if size is not None]
    if not known:
        return None
    return TurbineSize(max(size.diameter for size in known), max(size.tip_height for size in known))
