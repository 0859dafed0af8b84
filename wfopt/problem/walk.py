"""Many moves in a row, each kept or dropped by its own threshold, at a fixed count.

This is the inner loop of annealing. It lives with the problem because it must charge the budget, and it is
written once: compiled over the arrays of a built-in tracker, and run as plain Python over anything else.
"""

import math
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload, register_jitable

from wfopt.errors import InputError, require
from wfopt.evaluators.tracker import Tracker
from wfopt.objectives.base import worth_of_a_kilowatt
from wfopt.problem.moves import Ground, draft_shove, draft_slide, ground_for, settle
from wfopt.problem.score import Solution
from wfopt.problem.search import Search
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import NO_ALLOCATION, kernel

STEP, JUMP, SHOVE, SLIDE = range(4)


class Moves(NamedTuple):
    """The arguments [k] of `Editor.walk`. Several in a row for one turbine save taking it out each time."""

    turbine: Array
    kind: Array
    x: FloatArray
    y: FloatArray
    slack: FloatArray
    reach: FloatArray


def checked_moves(count: int, turbines: Any, vectors: Any, slack: Any, kinds: Any, reach: Any) -> Moves:
    """A kernel trusts its arguments."""
    try:
        x, y = np.asarray(vectors, dtype=float).T
        casting: Any = "same_kind" if len(x) else "unsafe"  # An empty list is one of floats.
        which, how = (
            np.broadcast_to(one, len(x)).astype(np.intp, casting=casting) for one in (turbines, kinds)
        )
        moves = Moves(
            which, how, *(np.broadcast_to(one, len(x)).astype(float) for one in (x, y, slack, reach))
        )
    except (TypeError, ValueError):
        raise InputError(
            "walk takes k turbine numbers, vectors of shape (k, 2), and 1 or k of the rest"
        ) from None
    require(
        count and ((moves.turbine >= 0) & (moves.turbine < count)).all(), f"turbines must be 0 to {count - 1}"
    )
    require(((moves.kind >= STEP) & (moves.kind <= SLIDE)).all(), "kinds must be STEP, JUMP, SHOVE or SLIDE")
    require((np.abs(x) + np.abs(y) < 1e15).all(), "the vectors of a walk must be finite")
    return moves


def measured(search: Search, tracker: Tracker, xy: FloatArray, power_kw: float | None = None) -> Solution:
    """One evaluation of a layout of any count. An incremental tracker holds `xy`, or has found its power."""
    if not tracker.incremental:
        score = search.evaluate(xy)
        return Solution(
            xy, score.power_kw, score.loss if score.valid else search.scorer.loss(score.power_kw, xy)
        )
    search.budget.allow(1)
    power_kw = tracker.power() if power_kw is None else power_kw
    return Solution(xy, power_kw, float(search.enter(np.array([power_kw]), [len(xy)], lambda _: xy)[0]))


class Walker:
    """The loop climbs a *merit* in kW: the power, or what the loss is worth if it depends on more."""

    def __init__(self, search: Search, tracker: Tracker) -> None:
        self._search, self._tracker, self._objective = search, tracker, search.scorer.objective
        self._ground = ground_for(search.scorer.site, len(tracker.xs))
        self._now = start = measured(search, tracker, tracker.layout)
        self._worth = worth_of_a_kilowatt(self._objective, start.power_kw, start.layout)
        self._sense = math.copysign(1.0, self._worth)
        self._trials: dict[float, Solution] = {}
        self._merit = self._merit_of(start)
        self._best, self._best_layout = self._merit, start.layout.copy()
        self.xs, self.ys, self.present, self.lift, self.put = (
            tracker.xs, tracker.ys, tracker.present, tracker.lift, tracker.put,
        )  # fmt: skip

    def take(self, moves: Moves) -> Solution:
        """Try the moves in order, as far as the budget goes."""
        search, budget, tracker = self._search, self._search.budget, self._tracker
        before, allowed = budget.spent, budget.allow(len(moves.kind)) if len(moves.kind) else 0
        farm = getattr(tracker, "farm", None) if not self._objective.sees_layout else None
        run, moves = _compiled_walk if farm else _walk, Moves(*(column[:allowed] for column in moves))
        self._trials = {self._merit: self._now}
        self._merit, self._best = run(
            farm or self, self._ground, moves, self._sense, self._merit, self._best, self._best_layout
        )
        # A server counts only what it is sent, so without updates a move that finds no place is free.
        if tracker.incremental:
            budget.spent = before + allowed
        elif allowed and budget.spent == before:
            search.evaluate(tracker.layout)
        if farm:
            search.offer(
                Solution(self._best_layout, self._best, search.scorer.loss(self._best, len(self.xs)))
            )
            return Solution(tracker.layout, self._merit, search.scorer.loss(self._merit, len(self.xs)))
        self._now = self._trials[self._merit]._replace(layout=tracker.layout)
        return self._now

    def probe(self, x: float, y: float) -> float:
        """The merit with the one turbine that is lifted at (x, y)."""
        tracker, xy = self._tracker, np.column_stack([self.xs, self.ys])
        xy[self.present.argmin()] = x, y
        power = float(tracker.probe(np.array([[x, y]]))[0]) if tracker.incremental else None
        trial = measured(self._search, tracker, xy, power)
        self._trials[merit := self._merit_of(trial)] = trial
        return merit

    def _merit_of(self, trial: Solution) -> float:
        return -trial.loss / self._worth if self._objective.sees_layout else trial.power_kw


def _lift(farm: Any, slot: int) -> None:
    farm.lift(slot)


def _put(farm: Any, slot: int, x: float, y: float) -> None:
    farm.put(slot, x, y)


def _probe(farm: Any, x: float, y: float) -> float:
    return float(farm.probe(x, y))


def _in_kernels(function: Callable[..., Any], name: str) -> None:
    """Compiled, it is the kernel of this name that goes with the farm's type."""

    def choose(*values: Any) -> Any:
        compiled = getattr(sys.modules[values[0].instance_class.__module__], name)
        return lambda *values: compiled(*values)

    overload(function, strict=False, jit_options=NO_ALLOCATION)(choose)


_in_kernels(_lift, "lift")
_in_kernels(_put, "put")
_in_kernels(_probe, "probe")


def _try_draft(farm: Any, ground: Ground, moved: int, sense: float, least: float) -> float:
    """Adopt the draft if `sense` × its power reaches `least`. Returns its power either way."""
    members = ground.members[:moved]
    last = members[moved - 1]
    for j in members:
        _lift(farm, j)
    for j in members[: moved - 1]:
        # The draft takes the old place, in case the move is undone.
        x, y, ground.xs[j], ground.ys[j] = ground.xs[j], ground.ys[j], farm.xs[j], farm.ys[j]
        _put(farm, j, x, y)
    power = _probe(farm, ground.xs[last], ground.ys[last])
    if sense * power >= least:
        _put(farm, last, ground.xs[last], ground.ys[last])
        return power
    for j in members[: moved - 1]:
        _lift(farm, j)
        _put(farm, j, ground.xs[j], ground.ys[j])
    _put(farm, last, farm.xs[last], farm.ys[last])
    return power


register_jitable(**NO_ALLOCATION)(_try_draft)


def _walk(
    farm: Any, ground: Ground, moves: Moves, sense: float, power: float, best: float, best_layout: FloatArray
) -> tuple[float, float]:
    """Returns the power at the end, and the best power on the way, whose layout is left in `best_layout`."""
    xs, ys, present = farm.xs, farm.ys, farm.present
    lifted = -1
    for k in range(len(moves.kind)):
        kind, i, x, y = moves.kind[k], moves.turbine[k], moves.x[k], moves.y[k]
        least = sense * power - moves.slack[k]
        if lifted >= 0 and (lifted != i or kind > JUMP):
            _put(farm, lifted, xs[lifted], ys[lifted])
            lifted = -1
        if kind <= JUMP:
            if kind == STEP:
                x, y = xs[i] + x, ys[i] + y
            present[i] = 0
            fits, x, y = settle(ground, xs, ys, present, x, y)
            present[i] = lifted < 0
            if not fits or (x == xs[i] and y == ys[i]):
                continue
            if lifted < 0:
                _lift(farm, i)
                lifted = i
            trial = _probe(farm, x, y)
            if sense * trial >= least:
                xs[i], ys[i] = x, y
        else:
            if kind == SHOVE:
                moved = draft_shove(ground, xs, ys, i, x, y)
            else:
                moved = draft_slide(ground, xs, ys, i, x, y, moves.reach[k])
            if moved == 0:
                continue
            trial = _try_draft(farm, ground, moved, sense, least)
        if sense * trial >= least:
            power = trial
            if sense * power > sense * best:
                best = power
                for j in range(len(xs)):
                    best_layout[j, 0], best_layout[j, 1] = xs[j], ys[j]
    if lifted >= 0:
        _put(farm, lifted, xs[lifted], ys[lifted])
    return power, best


_compiled_walk = kernel(_walk)
