"""Constraints that the compiled loop of a walk can ask without leaving compiled code.

A *walk* is a search that moves one turbine at a time. A constraint's *excess* has m entries, each a figure
less its limit. Such a constraint keeps what it knows of a layout in a *ledger*: a named tuple of arrays,
which has at least

- `xy` [n, 2], the layout that it describes;
- `excess` [m], that layout's excess; and
- `trial_excess` [m], the excess of the layout that was last tried.

The module that defines the ledger's type has two kernels. `try_layout(ledger, trial, ceiling)` works out the
layout `trial` [n, 2], redoing only the rows that differ from `xy`, and returns its total excess, which is the
sum of the entries above 0. `keep_layout(ledger, trial)` adopts the layout just tried.

The `ceiling` is the most total excess that the caller would accept. With infinity, every entry that a moved
turbine affects is exact. A finite one allows two short cuts:

- Once the total is sure to pass it, `try_layout` may stop and return any number above it. Such a trial is
  unfinished, and must not be kept.
- An entry that keeps its limit may be given as any number up to 0. It stays so until a move affects it
  again, but the total is right all the same.

A new ledger has NaN for `xy`, so that every row differs.
"""

import math
import sys
from abc import abstractmethod
from typing import Any

import numpy as np

from wfopt.constraints.base import Constraint
from wfopt.geometry.layout import stated_types
from wfopt.support.arrays import FloatArray


class CompiledConstraint(Constraint):
    """Write `empty_ledger`, and the two kernels in its ledger's module. All else follows from them.

    Its limits are not lengths, so its `violations` take no notice of a tolerance in metres.
    """

    # The ledger of the layout that was last asked about, and what it was made for. It only saves time.
    _latest: tuple[object, Any] | None = None

    @abstractmethod
    def empty_ledger(self, xy: FloatArray) -> Any:
        """A new ledger with room for the turbines of a layout [n, 2], and with their types."""

    def move_seconds(self, turbines: int) -> float:
        """The nominal time that the kernels take to judge one move in a layout of so many `turbines`."""
        return self.seconds(turbines) / max(turbines, 1)

    def ledger(self, xy: FloatArray) -> Any:
        """A ledger of the layout `xy` [n, 2]."""
        ledger = self.empty_ledger(xy)
        _bring_up_to_date(ledger, xy)
        return ledger

    def excess(self, xy: FloatArray) -> FloatArray:
        return np.array(self._ledger_of(xy).excess)

    def excess_after_move(
        self, xy: FloatArray, excess: FloatArray, turbine: int, place: FloatArray
    ) -> FloatArray:
        # The ledger holds more than the caller's `excess` does, so that is not needed.
        ledger = self._ledger_of(xy)
        trial = np.array(xy, dtype=np.float64, order="C")
        trial[turbine] = place
        kernels_of(ledger).try_layout(ledger, trial, math.inf)
        return np.array(ledger.trial_excess)

    def differences(self, xy: FloatArray, step: float) -> FloatArray:
        """Forward differences [m, n, 2] of the excess at `xy` [n, 2], over a `step` in metres."""
        ledger = self._ledger_of(xy)
        try_layout = kernels_of(ledger).try_layout
        trial = np.array(ledger.xy)
        after = np.empty((len(ledger.excess), *xy.shape))
        for turbine, axis in np.ndindex(xy.shape):
            trial[turbine, axis] += step
            try_layout(ledger, trial, math.inf)
            after[:, turbine, axis] = ledger.trial_excess
            trial[turbine, axis] = ledger.xy[turbine, axis]
        return np.asarray((after - ledger.excess[:, None, None]) / step)

    def _ledger_of(self, xy: FloatArray) -> Any:
        """Layouts that follow each other often differ in a few rows, so one ledger serves them in turn."""
        # A mixed farm's layout is an array that also carries its turbines' types.
        types = stated_types(xy)
        made_for = (len(xy), None if types is None else types.tobytes())
        # It is taken away while in use, so that Ctrl-C cannot leave a half-changed one behind.
        latest = self._latest
        self._latest = None
        ledger = latest[1] if latest and latest[0] == made_for else self.empty_ledger(xy)
        _bring_up_to_date(ledger, xy)
        self._latest = (made_for, ledger)
        return ledger

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_latest"}


def kernels_of(ledger: Any) -> Any:
    """The module that has the kernels of a ledger."""
    return sys.modules[type(ledger).__module__]


def _bring_up_to_date(ledger: Any, xy: FloatArray) -> None:
    if not np.array_equal(ledger.xy, xy):
        trial = np.array(xy, dtype=np.float64, order="C")
        kernels_of(ledger).try_layout(ledger, trial, math.inf)
        kernels_of(ledger).keep_layout(ledger, trial)
