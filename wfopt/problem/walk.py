"""Many moves in a row, each kept or dropped by its own threshold, at a fixed count.

This is the inner loop of annealing. It lives with the problem because it must charge the budget, and it is
written once: compiled over a pairwise model's arrays, and run as plain Python over any other tracker.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload, register_jitable

from wfopt.arrays import Array, FloatArray
from wfopt.compiled import kernel
from wfopt.evaluators.engine import pair_tracker
from wfopt.problem.account import Account
from wfopt.problem.moves import Ground, draft_shove, draft_slide, ground_for, settle

STEP, JUMP, SHOVE, SLIDE = range(4)


class Moves(NamedTuple):
    """Proposals [k]. Giving one turbine several in a row saves taking it out of the farm each time."""

    kind: Array
    turbine: Array
    x: FloatArray  # The place to jump to, or else the displacement.
    y: FloatArray
    reach: FloatArray  # How far along its row a slide extends.
    slack: FloatArray  # The loss of power in kW up to which the move is kept.


class Walk:
    """A legal layout on its way. Opening it costs one evaluation, and so does each move."""

    def __init__(self, account: Account, xy: FloatArray) -> None:
        account.tally.allow(1)
        self._account, self._tracker = account, account.tracker(xy, len(xy))
        self._ground = ground_for(account.judge.site, len(xy))
        self.power = self._tracker.power()
        if self._tracker.incremental:
            account.enter(np.array([self.power]), [len(xy)], lambda _: xy)
        self.best_layout, self.best_power = xy.copy(), self.power
        loss = account.judge.loss
        self._sense = 1.0 if loss(self.power * 1.0001, len(xy)) <= loss(self.power, len(xy)) else -1.0

    @property
    def layout(self) -> FloatArray:
        return self._tracker.layout

    def take(self, moves: Moves) -> None:
        """Try the moves in order, as far as the budget goes."""
        tally, tracker = self._account.tally, self._tracker
        before, allowed = tally.evaluations, tally.allow(len(moves.kind))
        moves = Moves(*(column[:allowed] for column in moves))
        run, farm = (_walk, tracker) if tracker.compiled is None else (_compiled_walk, tracker.compiled)
        self.power, self.best_power = run(
            farm, self._ground, moves, self._sense, self.power, self.best_power, self.best_layout
        )
        tally.evaluations = before + allowed
        self._account.offer(self.best_layout, self.best_power)


def _lift(farm: Any, slot: int) -> None:
    farm.lift(slot)


def _put(farm: Any, slot: int, x: float, y: float) -> None:
    farm.put(slot, x, y)


def _probe(farm: Any, x: float, y: float) -> float:
    return float(farm.probe(x, y))


def _in_kernels(function: Callable[..., Any], compiled: Any) -> None:
    overload(function, strict=False, jit_options={"_nrt": False})(
        lambda *_: lambda *values: compiled(*values)
    )


_in_kernels(_lift, pair_tracker.lift)
_in_kernels(_put, pair_tracker.put)
_in_kernels(_probe, pair_tracker.probe)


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


register_jitable(_nrt=False)(_try_draft)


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
