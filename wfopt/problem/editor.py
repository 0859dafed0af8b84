"""Changing a layout one turbine at a time."""

import math
from functools import cached_property, partial
from typing import Any

import numpy as np

from wfopt.errors import InputError, require
from wfopt.evaluators.tracker import Tracker
from wfopt.geometry.layout import as_layout
from wfopt.geometry.spacing import clear_of
from wfopt.problem import walk
from wfopt.problem.score import Solution
from wfopt.problem.search import Search
from wfopt.support.arrays import FloatArray, IndexArray

_SPARE_SLOTS = 32
_PROBES_AT_A_TIME = 512  # Between looks at the clock.


class Editor:
    """A layout that keeps the site's rules, and may have any count while it is being built.

    Each candidate given to a `try_…` method costs one evaluation and leaves the layout as it was.
    The result is its loss, which is infinite where it is illegal. Making a change costs nothing.
    """

    STEP, JUMP, SHOVE, SLIDE = walk.STEP, walk.JUMP, walk.SHOVE, walk.SLIDE

    def __init__(self, search: Search, xy: FloatArray) -> None:
        self._search, self._site, self._xy = search, search.scorer.site, xy
        self._walker: walk.Walker | None = None  # It lasts until the layout is changed by other means.
        if violations := self._site.violations(xy):
            raise InputError(f"only a legal layout can be edited, but {violations[0].message}")

    @cached_property
    def _tracker(self) -> Tracker:
        return self._tracked(self._xy, len(self._xy) + _SPARE_SLOTS)

    def _tracked(self, xy: FloatArray, slots: int) -> Tracker:
        model = self._search.model
        return Tracker(xy, slots) if model is None else model.tracker(xy, slots)

    @property
    def layout(self) -> FloatArray:
        """A copy [n, 2] of the current layout."""
        return self._xy.copy()

    def try_installs(self, points: object, power_kw: FloatArray | None = None) -> FloatArray:
        """The losses [m] with one more turbine at each of `points` [m, 2]. `power_kw` [m] is filled in."""
        return self._probe(self._xy, as_layout(points), len(self._xy), power_kw)

    def try_moves(self, turbine: int, points: object) -> FloatArray:
        """The losses [m] with one turbine moved to each of `points` [m, 2]."""
        slot = self._slots[turbine]
        self._tracker.lift(slot)
        try:
            return self._probe(
                self._tracker.layout, as_layout(points), int(self._tracker.present[:slot].sum())
            )
        finally:
            self._restore(slot)

    def try_removals(self) -> FloatArray:
        """The losses [n] without each turbine in turn."""
        tracker, search, count = self._tracker, self._search, len(self._xy)
        without = partial(np.delete, self._xy, axis=0)
        if not tracker.incremental:
            return np.array([walk.measured(search, tracker, without(k)).loss for k in range(count)])
        powers = np.empty(search.budget.allow(count))
        for k, slot in enumerate(self._slots[: len(powers)].tolist()):
            tracker.lift(slot)
            powers[k] = tracker.power()
            self._restore(slot)
        losses = search.enter(powers, [count - 1] * len(powers), without)
        return losses if len(losses) == count else self.try_removals()  # Which raises: nothing is left.

    def install(self, point: object) -> None:
        """Add a turbine at (x, y). It comes last in the layout."""
        xy, self._walker = self.layout, None
        x, y = self._checked(point, xy)
        slot = self._slots[-1] + 1 if len(xy) else 0
        if slot == len(self._tracker.present):
            self._tracker, slot = self._tracked(xy, len(xy) * 5 // 4 + _SPARE_SLOTS), len(xy)
        self._tracker.put(slot, x, y)
        self._xy = self._tracker.layout

    def move(self, turbine: int, point: object) -> None:
        x, y = self._checked(point, np.delete(self.layout, turbine, axis=0))
        slot = self._slots[turbine]
        self.remove(turbine)
        self._tracker.put(slot, x, y)
        self._xy = self._tracker.layout

    def remove(self, turbine: int) -> None:
        self._tracker.lift(self._slots[turbine])
        self._xy, self._walker = self._tracker.layout, None

    def walk(
        self, turbines: Any, vectors: Any, slack: Any = 0.0, kinds: Any = STEP, reach: Any = math.inf
    ) -> Solution:
        """Try k moves in turn, at one evaluation each, and return the `layout`, `power_kw` and `loss` after.

        Move i takes `turbines[i]` to the nearest legal place, and is kept if it loses at most `slack[i]` kW,
        or what that is worth. By `kinds[i]`, `vectors[i]` [k, 2] is a `STEP` in metres; a place to `JUMP` to;
        a step that may `SHOVE` neighbours on; or one that its row shares within `reach[i]` metres (`SLIDE`).
        The first walk after any other change costs one more evaluation.
        """
        moves = walk.checked_moves(len(xy := self.layout), turbines, vectors, slack, kinds, reach)
        if self._walker is None:
            self._tracker = self._tracked(xy, len(xy))
            self._walker = walk.Walker(self._search, self._tracker)
        try:
            return self._walker.take(moves)
        finally:
            self._xy = self._tracker.layout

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

    def _probe(
        self, xy: FloatArray, points: FloatArray, row: int, powers: FloatArray | None = None
    ) -> FloatArray:
        def layout_of(k: int) -> FloatArray:
            return np.concatenate([xy[:row], points[k : k + 1], xy[row:]])

        search, done = self._search, 0
        legal = self._site.contains(points) & clear_of(xy, points, self._site.spacing)
        losses, powers = np.empty(len(points)), np.empty(len(points)) if powers is None else powers
        while done < len(points) and not self._tracker.incremental:
            _, powers[done], loss = walk.measured(search, self._tracker, layout_of(done))
            losses[done], done = loss if legal[done] else math.inf, done + 1
        while done < len(points):
            part = slice(done, done + search.budget.allow(min(len(points) - done, _PROBES_AT_A_TIME)))
            powers[part] = math.nan
            powers[part][legal[part]] = self._tracker.probe(points[part][legal[part]])
            losses[part] = search.enter(powers[part], [len(xy) + 1] * (part.stop - done), layout_of, done)
            done = part.stop
        return losses
