"""How the compiled loop of a walk asks the added constraints about a move.

The loop writes the layout that it would like to move to into a `Gate`. The move is admitted if the total
excess does not grow. Once the layout is legal, the loop asks only about moves that it would otherwise keep.

Constraints that are compiled have their ledgers in the gate (see `constraints/compiled.py`), and are asked
first. The others are Python. The loop calls back to the `Gatekeeper` for them, through a C function pointer.
"""

import ctypes
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from wfopt.constraints.compiled import CompiledConstraint
from wfopt.geometry.layout import stated_types, with_types
from wfopt.rules.added import AddedConstraints, total_of
from wfopt.support.arrays import FloatArray

MOVED_TURBINE, TRIAL_EXCESS, TOTAL_EXCESS = range(3)
SEVERAL = -1


class Gate(NamedTuple):
    """The memory that the loop and the gatekeeper share."""

    ledgers: tuple[Any, ...]
    """Those of the compiled constraints."""
    address: int
    """Of the function to call, or 0 if there are no constraints in Python."""
    trial: FloatArray
    """The layout [n, 2] after the move."""
    signals: FloatArray
    """The `MOVED_TURBINE` or `SEVERAL`; the trial's `TRIAL_EXCESS`; and the layout's own `TOTAL_EXCESS`."""


class Gatekeeper:
    """Follows a layout [n, 2] through the moves that are admitted, and keeps its excess up to date."""

    def __init__(self, added: AddedConstraints, xy: FloatArray) -> None:
        self._in_python = added.only(
            [one for one in added.constraints if not isinstance(one, CompiledConstraint)]
        )
        self._layout = xy.copy()
        self._excess = self._in_python.excess(xy)
        self._error: BaseException | None = None

        address = 0
        if self._in_python:
            # An exception cannot cross compiled code, so the callback must catch them all. A function could
            # be hit by Ctrl-C before it reaches its `try`, but a generator resumes inside it.
            self._answers = self._answering()
            next(self._answers)
            self._callback = ctypes.CFUNCTYPE(None, ctypes.c_ssize_t)(self._answers.send)
            address = ctypes.cast(self._callback, ctypes.c_void_p).value or 0
        self.gate = Gate(added.ledgers(xy), address, np.zeros(xy.shape), np.zeros(3))
        self._count_excess()

    @property
    def total_excess(self) -> float:
        return float(self.gate.signals[TOTAL_EXCESS])

    def answer(self) -> None:
        """Add what the constraints in Python say to the trial's excess, and follow the move if it passes."""
        signals = self.gate.signals
        compiled_excess = signals[TRIAL_EXCESS]
        signals[TRIAL_EXCESS] = np.inf  # This turns the move down, should anything below fail.
        if self._error is not None:
            return
        moved = with_types(self.gate.trial.copy(), stated_types(self._layout))
        turbine = int(signals[MOVED_TURBINE])
        if turbine == SEVERAL:
            excess = self._in_python.excess(moved)
        else:
            excess = self._in_python.excess_after_move(self._layout, self._excess, turbine, moved)
        signals[TRIAL_EXCESS] = compiled_excess + total_of(excess)
        if signals[TRIAL_EXCESS] <= signals[TOTAL_EXCESS]:
            self._layout = moved
            self._excess = excess

    def finish_batch(self) -> None:
        """Raise what went wrong in a callback, and drop the rounding errors that quick updates gather."""
        if self._error is not None:
            raise self._error
        if self._in_python:
            true = self._in_python.excess(self._layout)
            self._in_python.check_updates(self._excess, true)
            self._excess = true
            self._count_excess()

    def _count_excess(self) -> None:
        compiled = [ledger.excess for ledger in self.gate.ledgers]
        self.gate.signals[TOTAL_EXCESS] = total_of([*compiled, *self._excess])

    def _answering(self) -> Generator[None, int, None]:
        """Answers once each time it is resumed. After an error, every move is turned down."""
        while True:
            try:
                while True:
                    yield
                    self.answer()
            except GeneratorExit:
                return
            except BaseException as error:
                self._error = error
                self.gate.signals[TRIAL_EXCESS] = np.inf
