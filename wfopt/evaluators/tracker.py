"""A layout that changes one turbine at a time."""

import numpy as np

from wfopt.geometry.layout import stated_types, with_types
from wfopt.support.arrays import FloatArray, IndexArray


class Tracker:
    """Turbines in numbered slots, which a search lifts out and puts back.

    This class only keeps the places, and each change is then scored in full. A subclass that can update the
    farm's power more quickly sets `incremental`, and writes `power` and `probe`.

    Args:
        xy: The layout [n, 2] in metres, which fills the first n slots.
        slots: The most turbines that there is room for.

    Attributes:
        incremental: Whether `power` and `probe` are written.
        xs: The x of each slot in metres [slots].
        ys: The y of each slot in metres [slots].
        present: 1 where a slot holds a turbine, and else 0 [slots].
        slot_types: The turbine type of each slot [slots] if `xy` is a `Layout`, and else None. A slot keeps
            its type while it is empty, and the spare slots have type 0.
    """

    incremental = False
    slot_types: IndexArray | None = None

    def __init__(self, xy: FloatArray, slots: int) -> None:
        count = len(xy)
        self.xs = np.zeros(slots)
        self.ys = np.zeros(slots)
        self.xs[:count] = xy[:, 0]
        self.ys[:count] = xy[:, 1]
        self.present = (np.arange(slots) < count).astype(np.uint8)
        self.slot_types = slot_types_of(xy, slots)

    @property
    def layout(self) -> FloatArray:
        """The turbines that are present [n, 2], in the order of their slots, with any types."""
        is_present = self.present > 0
        xy = np.column_stack([self.xs, self.ys])[is_present]
        if self.slot_types is None:
            return xy
        return with_types(xy, self.slot_types[is_present])

    def lift(self, slot: int) -> None:
        """Take a turbine out of the farm.

        Args:
            slot: The number of a slot that holds a turbine.
        """
        self.present[slot] = 0

    def put(self, slot: int, x: float, y: float) -> None:
        """Add a turbine to the farm.

        Args:
            slot: The number of an empty slot.
            x: The turbine's x in metres.
            y: The turbine's y in metres.
        """
        self.xs[slot] = x
        self.ys[slot] = y
        self.present[slot] = 1

    def power(self) -> float:
        """The farm's expected power in kW."""
        raise NotImplementedError

    def probe(self, points: FloatArray) -> FloatArray:
        """Try one more turbine at each of several places, and change nothing.

        Args:
            points: The places [m, 2] in metres. In a mixed farm, the turbine is the one lifted last.

        Returns:
            The farm's expected power in kW [m] with the turbine at each place.
        """
        raise NotImplementedError


def slot_types_of(xy: FloatArray, slots: int) -> IndexArray | None:
    """The types that a layout carries, followed by type 0 in the spare slots; None for a plain array."""
    types = stated_types(xy)
    if types is None:
        return None
    return np.pad(types, (0, slots - len(types)))
