"""Changing a layout one turbine at a time."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from wfopt.errors import InputError, require
from wfopt.evaluators.tracker import Tracker
from wfopt.geometry.layout import as_layout, stated_types, with_types
from wfopt.geometry.spacing import clear_of
from wfopt.problem import walk
from wfopt.problem.score import Solution, is_legal_loss, loss_of_illegal
from wfopt.problem.search import Search
from wfopt.scenario.site import legal_places
from wfopt.support.arrays import BoolArray, FloatArray, IndexArray

_SPARE_SLOTS = 32
_PROBES_AT_A_TIME = 512  # The clock is looked at between batches of this size.


class Editor:
    """A layout that is open for changes. `Problem.edit` makes one.

    The layout always keeps the rules of the site. While it is being built it may have any count, and may
    break added constraints. Each candidate that is given to a `try_…` method costs one evaluation and leaves
    the layout as it was. Making a change costs nothing.

    With `ranked=True`, an illegal candidate gets its `Score.ranked_loss` instead of an infinite loss.
    """

    STEP = walk.STEP
    JUMP = walk.JUMP
    SHOVE = walk.SHOVE
    SLIDE = walk.SLIDE

    def __init__(self, search: Search, xy: FloatArray) -> None:
        self._search = search
        self._rules = search.scorer.rules
        self._site = search.scorer.site
        self._xy = xy
        self._walker: walk.Walker | None = None  # It lasts until the layout is changed by other means.
        if violations := self._site.violations(xy):
            raise InputError(f"only a legal layout can be edited, but {violations[0].message}")

    @property
    def layout(self) -> FloatArray:
        """A copy [n, 2] of the current layout."""
        return self._xy.copy()

    def try_installs(
        self, points: object, power_kw: FloatArray | None = None, *, ranked: bool = False
    ) -> FloatArray:
        """The losses [m] with one more turbine at each of some places.

        Args:
            points: The places [m, 2] in metres.
            power_kw: An array [m] to fill with the farm's power for each place.
            ranked: Whether to rank illegal candidates by their excess.
        """
        self._refuse_own_types()
        return self._try_places(self._xy, len(self._xy), as_layout(points), power_kw, ranked)

    def try_moves(self, turbine: int, points: object, *, ranked: bool = False) -> FloatArray:
        """The losses [m] with one turbine moved to each of some places.

        Args:
            turbine: Its row in the layout.
            points: The places [m, 2] in metres.
            ranked: Whether to rank illegal candidates by their excess.
        """
        row = range(len(self._xy))[turbine]
        slot = self._slots[row]
        self._tracker.lift(slot)
        try:
            return self._try_places(np.delete(self._xy, row, axis=0), row, as_layout(points), None, ranked)
        finally:
            self._put_back(slot)

    def try_removals(self, *, ranked: bool = False) -> FloatArray:
        """The losses [n] without each turbine in turn. `ranked` ranks illegal candidates by their excess."""
        self._refuse_own_types()
        search = self._search
        tracker = self._tracker
        count = len(self._xy)

        def layout_of(row: int) -> FloatArray:
            return np.delete(self._xy, row, axis=0)

        excess = self._added_excess(layout_of, np.full(count, count > 1))
        if not tracker.incremental:
            losses = np.array(
                [walk.evaluate_once(search, tracker, layout_of(row)).loss for row in range(count)]
            )
            return _with_illegal_marked(losses, excess, ranked)

        powers = np.empty(search.budget.allow(count))
        for row, slot in enumerate(self._slots[: len(powers)].tolist()):
            tracker.lift(slot)
            powers[row] = tracker.power() if excess[row] == 0 else math.nan
            self._put_back(slot)
        losses = search.charge(powers, [count - 1] * len(powers), layout_of)
        if len(losses) < count:
            search.budget.allow(1)  # The budget ended part of the way, so this raises.
        return _with_illegal_marked(losses, excess, ranked)

    def install(self, point: object) -> None:
        """Add a turbine at the `point` (x, y). It comes last in the layout."""
        self._refuse_own_types()
        xy = self.layout
        x, y = self._checked_place(xy, len(xy), point)
        slot = self._slots[-1] + 1 if len(xy) else 0
        if slot == len(self._tracker.present):
            self._tracker = self._new_tracker(xy, len(xy) * 5 // 4 + _SPARE_SLOTS)
            slot = len(xy)
        self._tracker.put(slot, x, y)
        self._note_change()

    def move(self, turbine: int, point: object) -> None:
        """Move the turbine in the row `turbine` to the `point` (x, y)."""
        row = range(len(self._xy))[turbine]
        x, y = self._checked_place(np.delete(self._xy, row, axis=0), row, point)
        slot = self._slots[row]
        self._tracker.lift(slot)
        self._tracker.put(slot, x, y)
        self._note_change()

    def remove(self, turbine: int) -> None:
        """Take away the turbine in the row `turbine`. Later ones move up a row."""
        self._tracker.lift(self._slots[turbine])
        self._note_change()

    def walk(
        self, turbines: Any, vectors: Any, slack: Any = 0.0, kinds: Any = STEP, reach: Any = math.inf
    ) -> Solution:
        """Try k moves in turn, at one evaluation each and at compiled speed, and keep the good ones.

        A turbine that would land off the site or too near another goes to the nearest legal place. A move is
        never kept if it adds to the excess of the added constraints. While the layout breaks those, every
        other move is kept. The first walk after any other change costs one more evaluation.

        Args:
            turbines: The row [k] of the turbine that each move takes. Runs of one turbine are quickest.
            vectors: Metres [k, 2]: the step, or for a `JUMP` the place to go to.
            slack: The kW [k] that each move may lose and still be kept, or their worth to the objective.
            kinds: Each move [k] is a `STEP`; a `JUMP`; a step that may `SHOVE` neighbours on; or a step that
                makes the turbine's whole row `SLIDE`.
            reach: How many metres [k] along the row a `SLIDE` reaches.

        Returns:
            The `layout` after the last move, its `power_kw`, and its ranked `loss`.
        """
        moves = walk.checked_moves(len(self._xy), turbines, vectors, slack, kinds, reach)
        if self._walker is None:
            # The loop takes a turbine's row for its slot, so the tracker must have no empty slots.
            self._tracker = self._new_tracker(self.layout, len(self._xy))
            self._walker = walk.Walker(self._search, self._tracker)
        try:
            return self._walker.take(moves)
        finally:
            self._xy = self._tracker.layout

    @cached_property
    def _tracker(self) -> Tracker:
        return self._new_tracker(self._xy, len(self._xy) + _SPARE_SLOTS)

    def _new_tracker(self, xy: FloatArray, slots: int) -> Tracker:
        model = self._search.model
        return Tracker(xy, slots) if model is None else model.tracker(xy, slots)

    @property
    def _slots(self) -> IndexArray:
        """The tracker's slot [n] of each row of the layout."""
        return np.flatnonzero(self._tracker.present)

    def _put_back(self, slot: int) -> None:
        self._tracker.put(slot, self._tracker.xs[slot], self._tracker.ys[slot])

    def _note_change(self) -> None:
        self._xy = self._tracker.layout
        self._walker = None

    def _refuse_own_types(self) -> None:
        require(
            stated_types(self._xy) is None,
            "an editor only moves the turbines of a Layout with types; to add or remove, give it an array",
        )

    def _joined(self, others: FloatArray, row: int, place: FloatArray) -> FloatArray:
        """The layout of `others` [n − 1, 2] with one more turbine at `place` [2], in this row."""
        xy = np.concatenate([others[:row], place[None], others[row:]])
        return with_types(xy, stated_types(self._xy))

    def _fits(self, others: FloatArray, row: int, points: FloatArray) -> BoolArray:
        """Which `points` [m, 2] the site's rules allow for the turbine in this row, beside the `others`."""
        classes = self._site.turbine_sizes.classes_of(self._joined(others, row, np.zeros(2)))
        metric = self._site.constraints.spacing.metric_of_classes(np.delete(classes, row), classes[row])
        return legal_places(self._site, points, classes[row]) & clear_of(others, points, metric)

    def _checked_place(self, others: FloatArray, row: int, point: object) -> tuple[float, float]:
        place = as_layout([point])
        x, y = place[0].tolist()
        require(self._fits(others, row, place)[0], f"a turbine may not stand at ({x:.10g}, {y:.10g})")
        return x, y

    def _added_excess(self, layout_of: Callable[[int], FloatArray], is_wanted: BoolArray) -> FloatArray:
        """The total excess [m] of the added constraints for each candidate that `is_wanted`, and else 0."""
        excess = np.zeros(len(is_wanted))
        if self._rules.added:
            for k in np.flatnonzero(is_wanted).tolist():
                excess[k] = self._rules.added.partial_excess(layout_of(k))
        return excess

    def _try_places(
        self, others: FloatArray, row: int, points: FloatArray, powers: FloatArray | None, ranked: bool
    ) -> FloatArray:
        """The losses [m] of the `others`, which the tracker holds, with this row's turbine at each point."""

        def layout_of(k: int) -> FloatArray:
            return self._joined(others, row, points[k])

        search = self._search
        tracker = self._tracker
        fits = self._fits(others, row, points)
        excess = self._added_excess(layout_of, fits)
        is_legal = fits & (excess == 0)
        losses = np.empty(len(points))
        powers = np.empty(len(points)) if powers is None else powers

        done = 0
        while done < len(points):
            if tracker.incremental:
                part = slice(done, done + search.budget.allow(min(len(points) - done, _PROBES_AT_A_TIME)))
                powers[part] = math.nan
                powers[part][is_legal[part]] = tracker.probe(points[part][is_legal[part]])
                counts = [len(others) + 1] * (part.stop - done)
                losses[part] = search.charge(powers[part], counts, layout_of, done)
                done = part.stop
            else:
                _, powers[done], losses[done] = walk.evaluate_once(search, tracker, layout_of(done))
                done += 1

        losses[~fits] = math.inf
        if ranked:
            for k in np.flatnonzero(~fits).tolist():
                losses[k] = loss_of_illegal(sum(one.amount for one in self._site.violations(layout_of(k))))
        return _with_illegal_marked(losses, excess, ranked)


def _with_illegal_marked(losses: FloatArray, excess: FloatArray, ranked: bool) -> FloatArray:
    """`losses` [m], with those of illegal candidates ranked or infinite.

    `excess` [m] is each candidate's total excess under the added constraints.
    """
    losses[excess > 0] = loss_of_illegal(excess[excess > 0])
    if not ranked:
        losses[~is_legal_loss(losses)] = math.inf
    return losses
