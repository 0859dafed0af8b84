"""How the compiled loop of a walk asks the added constraints, which are Python, about a move.

The loop writes the layout that it would like to move to into a `Gate`, and calls back through a C function
pointer. The `Gatekeeper` on the other side admits the move if the total excess does not grow. Once the
layout is legal, the loop asks only about moves that it would otherwise keep, so most never leave compiled
code.
"""

import ctypes
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from wfopt.geometry.layout import stated_types, with_types
from wfopt.rules.added import AddedConstraints, total_of
from wfopt.support.arrays import FloatArray

MOVED_TURBINE, VERDICT, TOTAL_EXCESS = range(3)
SEVERAL = -1


class Gate(NamedTuple):
    """The memory that the loop and the gatekeeper share."""

    address: int
    """Of the function to call, or 0 if there are no constraints to ask."""
    trial: FloatArray
    """The layout [n, 2] after the move."""
    signals: FloatArray
    """The `MOVED_TURBINE` or `SEVERAL`; the `VERDICT`, 1 to admit; and the layout's `TOTAL_EXCESS`."""


class Gatekeeper:
    """Follows a layout [n, 2] through the moves that it admits, and keeps its excess up to date."""

    def __init__(self, added: AddedConstraints, xy: FloatArray) -> None:
        self._added = added
        self._layout = xy.copy()
        self._excess = added.excess(xy)
        self._error: BaseException | None = None
        self.gate = Gate(0, np.zeros(xy.shape), np.array([SEVERAL, 0.0, total_of(self._excess)]))
        if added:
            # An exception cannot cross compiled code, so the callback must catch them all. A function could
            # be hit by Ctrl-C before it reaches its `try`, but a generator resumes inside it.
            self._answers = self._answering()
            next(self._answers)
            self._callback = ctypes.CFUNCTYPE(None, ctypes.c_ssize_t)(self._answers.send)
            address = ctypes.cast(self._callback, ctypes.c_void_p).value
            self.gate = self.gate._replace(address=address or 0)

    @property
    def total_excess(self) -> float:
        return float(self.gate.signals[TOTAL_EXCESS])

    def answer(self) -> None:
        """Judge the move in the gate, and follow it if it is admitted."""
        signals = self.gate.signals
        moved = with_types(self.gate.trial.copy(), stated_types(self._layout))
        turbine = int(signals[MOVED_TURBINE])
        if turbine == SEVERAL:
            excess = self._added.excess(moved)
        else:
            excess = self._added.excess_after_move(self._layout, self._excess, turbine, moved)
        total = total_of(excess)
        if total <= signals[TOTAL_EXCESS]:
            self._layout = moved
            self._excess = excess
            signals[TOTAL_EXCESS] = total
            signals[VERDICT] = 1

    def finish_batch(self) -> None:
        """Raise what went wrong in a callback, and drop the rounding errors that quick updates gather."""
        if self._error is not None:
            raise self._error
        if self._added:
            true = self._added.excess(self._layout)
            self._added.check_updates(self._excess, true)
            self._excess = true
            self.gate.signals[TOTAL_EXCESS] = total_of(true)

    def _answering(self) -> Generator[None, int, None]:
        """Answers once each time it is resumed. After an error, it turns every move down."""
        while True:
            try:
                while True:
                    yield
                    if self._error is None:
                        self.answer()
            except GeneratorExit:
                return
            except BaseException as error:
                self._error = error
