"""Changing a layout one turbine at a time."""

import math
from collections.abc import Callable

import numpy as np

from wfopt.arrays import FloatArray, IndexArray
from wfopt.errors import InputError, require
from wfopt.problem.account import Account
from wfopt.problem.score import as_layout
from wfopt.scenario.spacing import clear_of

_SPARE_SLOTS = 32
_PROBES_AT_A_TIME = 512  # Between looks at the clock.


class Editor:
    """A layout that keeps the site's rules, and may have any count while it is being built.

    Each candidate given to a `try_…` method costs one evaluation and leaves the layout as it was.
    The result is its loss, which is infinite where it is illegal. Making a change costs nothing.
    """

    def __init__(self, account: Account, xy: FloatArray) -> None:
        self._account, self._site = account, account.judge.site
        if violations := self._site.violations(xy):
            raise InputError(f"only a legal layout can be edited, but {violations[0].message}")
        self._tracker = account.tracker(xy, len(xy) + _SPARE_SLOTS)

    @property
    def layout(self) -> FloatArray:
        """A copy [n, 2] of the current layout."""
        return self._tracker.layout

    def try_installs(self, points: object) -> FloatArray:
        """The losses [m] with one more turbine at each of `points` [m, 2]."""
        return self._probe(as_layout(points), len(self._slots))

    def try_moves(self, turbine: int, points: object) -> FloatArray:
        """The losses [m] with one turbine moved to each of `points` [m, 2]."""
        slot = self._slots[turbine]
        position = int(self._tracker.present[:slot].sum())
        self._tracker.lift(slot)
        try:
            return self._probe(as_layout(points), position)
        finally:
            self._restore(slot)

    def try_removals(self) -> FloatArray:
        """The losses [n] without each turbine in turn."""
        losses, xy = np.empty(len(self._slots)), self.layout
        for turbine, slot in enumerate(self._slots):
            self._account.tally.allow(1)
            self._tracker.lift(slot)
            try:
                rest = np.delete(xy, turbine, axis=0)
                losses[turbine] = self._losses(
                    np.array([self._tracker.power()]), len(rest), [rest].__getitem__
                )[0]
            finally:
                self._restore(slot)
        return losses

    def install(self, point: object) -> None:
        """Add a turbine at (x, y). It comes last in the layout."""
        xy = self.layout
        x, y = self._checked(point, xy)
        slot = self._slots[-1] + 1 if len(xy) else 0
        if slot == len(self._tracker.present):
            self._tracker, slot = self._account.tracker(xy, len(xy) * 5 // 4 + _SPARE_SLOTS), len(xy)
        self._tracker.put(slot, x, y)

    def move(self, turbine: int, point: object) -> None:
        x, y = self._checked(point, np.delete(self.layout, turbine, axis=0))
        slot = self._slots[turbine]
        self._tracker.lift(slot)
        self._tracker.put(slot, x, y)

    def remove(self, turbine: int) -> None:
        self._tracker.lift(self._slots[turbine])

    def _power_with(self, point: FloatArray) -> float:
        """The farm's kW with one more turbine at a legal place, for one evaluation."""
        self._account.tally.allow(1)
        powers = self._tracker.probe_each(point[None])
        self._losses(powers, len(self._slots) + 1, lambda _: np.vstack([self.layout, point]))
        return float(powers[0])

    @property
    def _slots(self) -> IndexArray:
        return np.flatnonzero(self._tracker.present)

    def _restore(self, slot: int) -> None:
        self._tracker.put(slot, self._tracker.xs[slot], self._tracker.ys[slot])

    def _checked(self, point: object, others: FloatArray) -> tuple[float, float]:
        place = as_layout([point])
        x, y = place[0].tolist()
        legal = self._site.contains(place)[0] and clear_of(others, place, self._site.spacing)[0]
        require(legal, f"a turbine may not stand at ({x:.10g}, {y:.10g})")
        return x, y

    def _probe(self, points: FloatArray, position: int) -> FloatArray:
        xy, tally = self.layout, self._account.tally
        legal = self._site.contains(points) & clear_of(xy, points, self._site.spacing)
        losses, done = np.empty(len(points)), 0
        while done < len(points):
            size = tally.allow(min(len(points) - done, _PROBES_AT_A_TIME if self._tracker.incremental else 1))
            part = slice(done, done + size)
            powers = np.full(size, math.nan)
            if legal[part].any():
                powers[legal[part]] = self._tracker.probe_each(points[part][legal[part]])
            losses[part] = self._losses(
                powers, len(xy) + 1, lambda k: np.insert(xy, position, points[k], 0), done
            )
            done += size
        return losses

    def _losses(
        self, powers: FloatArray, count: int, layout_of: Callable[[int], FloatArray], first: int = 0
    ) -> FloatArray:
        if self._tracker.incremental or math.isnan(powers[0]):
            return self._account.enter(powers, [count] * len(powers), layout_of, first)
        return np.array([self._account.judge.loss(powers[0], count)])  # The tracker has paid already.
