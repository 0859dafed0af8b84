"""Runs the loop of `walk_loop.py` for a search, and charges its budget.

Losses here are *ranked* (see `score.py`): that of an illegal layout is huge but finite, and grows with its
excess. An infinite loss is that of a legal layout which the objective cannot price.
"""

import math
from typing import Any

import numpy as np

from wfopt.errors import InputError, require
from wfopt.evaluators.tracker import Tracker
from wfopt.geometry.layout import stated_types, with_types
from wfopt.objectives.base import worth_of_a_kilowatt
from wfopt.problem.gate import Gatekeeper
from wfopt.problem.score import Solution, is_legal_loss, loss_of_illegal
from wfopt.problem.search import Search
from wfopt.problem.walk_loop import JUMP, SHOVE, SLIDE, STEP, Moves, compiled_walk, walk_in_python
from wfopt.rules.added import AddedConstraints
from wfopt.rules.moves import ground_for
from wfopt.support.arrays import FloatArray, IndexArray

__all__ = ["JUMP", "SHOVE", "SLIDE", "STEP", "Walker", "checked_moves", "evaluate_once"]


def checked_moves(count: int, turbines: Any, vectors: Any, slack: Any, kinds: Any, reach: Any) -> Moves:
    """The arguments of `Editor.walk` for a layout of `count` turbines. A kernel would trust them blindly."""
    try:
        x, y = np.asarray(vectors, dtype=float).reshape(len(vectors), 2).T
        # NumPy takes an empty list for one of floats.
        casting: Any = "same_kind" if len(x) else "unsafe"
        moves = Moves(
            turbine=np.broadcast_to(turbines, len(x)).astype(np.intp, casting=casting),
            kind=np.broadcast_to(kinds, len(x)).astype(np.intp, casting=casting),
            x=np.array(x),
            y=np.array(y),
            slack=np.broadcast_to(slack, len(x)).astype(float),
            reach=np.broadcast_to(reach, len(x)).astype(float),
        )
    except (TypeError, ValueError):
        raise InputError(
            "walk takes k turbine numbers, vectors of shape (k, 2), and 1 or k of the rest"
        ) from None
    is_known = (moves.turbine >= 0) & (moves.turbine < count)
    require(count, "a walk needs a layout with at least 1 turbine")
    require(not (np.isnan(moves.slack) | np.isnan(moves.reach)).any(), "slack and reach must be numbers")
    require(is_known.all(), f"turbines must be 0 to {count - 1}")
    require(((moves.kind >= STEP) & (moves.kind <= SLIDE)).all(), "kinds must be STEP, JUMP, SHOVE or SLIDE")
    require((np.abs(x) + np.abs(y) < 1e15).all(), "the vectors of a walk must be finite")
    return moves


def evaluate_once(
    search: Search, tracker: Tracker, xy: FloatArray, power_kw: float | None = None
) -> Solution:
    """Spend one evaluation on a layout [n, 2], whose count need not be the right one.

    An incremental tracker must hold `xy`, unless its `power_kw` is given. The loss then ignores the rules,
    which the search checks only before it keeps a layout as its best. Under any other tracker the layout is
    scored in full, and the loss is ranked.
    """
    if tracker.incremental:
        search.budget.allow(1)
        power_kw = tracker.power() if power_kw is None else power_kw
        [loss] = search.charge(np.array([power_kw]), [len(xy)], lambda _: xy)
        return Solution(xy, power_kw, float(loss))

    score = search.evaluate(xy)
    if score.valid or any(violation.rule != "count" for violation in score.violations):
        return Solution(xy, score.power_kw, score.ranked_loss)
    return Solution(xy, score.power_kw, search.scorer.loss(score.power_kw, xy))


def _spread_out(evaluations: IndexArray) -> IndexArray:
    """Of some rising counts, the last in each step of 1%. A history has no use for more."""
    steps = (np.log(evaluations) / math.log(1.01)).astype(np.intp)
    return np.asarray(evaluations[np.diff(steps, append=-1) != 0])


class Walker:
    """Takes the layout in a `tracker` through batches of moves. Making one costs an evaluation.

    Where the loop runs in Python, the walker is also its farm: see `walk_loop.py`.
    """

    def __init__(self, search: Search, tracker: Tracker) -> None:
        self._search = search
        self._tracker = tracker
        self._objective = search.scorer.objective
        start = tracker.layout
        self._types = stated_types(start)
        self._ground = ground_for(search.scorer.site, start)

        # A full evaluation asks the constraints anyway, so only incremental updates need the gate.
        # A layout of the wrong count is not shown to them, since they may have been written for the right
        # one.
        rules = search.scorer.rules
        needs_gate = tracker.incremental and rules.admits(len(start))
        self._keeper = Gatekeeper(rules.added if needs_gate else AddedConstraints(()), start)
        self._current = evaluate_once(search, tracker, start)
        self._set_scale()
        self._best_layout = np.array(start)
        self._best_merit = self._merit if self._keeper.total_excess == 0 else -self._sense * math.inf
        self._trials: dict[float, Solution] = {}  # Those of this batch, by their merit.

        self.xs = tracker.xs
        self.ys = tracker.ys
        self.present = tracker.present
        self.lift = tracker.lift
        self.put = tracker.put
        self.ask_gatekeeper = self._keeper.answer

    def _set_scale(self) -> None:
        """Find what one kW is worth to the objective here, which is never 0 and defines the merit."""
        layout = self._search.scorer.rules.with_types(self._current.layout)
        self._worth = worth_of_a_kilowatt(self._objective, self._current.power_kw, layout)
        self._sense = math.copysign(1.0, self._worth)
        self._merit = self._merit_of(self._current)

    def take(self, moves: Moves) -> Solution:
        """Try the moves in order, as far as the budget goes, and return the layout after them."""
        budget = self._search.budget
        allowed = budget.allow(len(moves.kind)) if len(moves.kind) else 0
        moves = Moves._make(column[:allowed] for column in moves)
        compiled_farm = None if self._objective.sees_layout else getattr(self._tracker, "farm", None)
        reached = self._take_compiled(compiled_farm, moves) if compiled_farm else self._take_in_python(moves)
        if self._keeper.total_excess == 0:
            return reached
        self._search.offer_miss(reached.layout)
        return reached._replace(loss=loss_of_illegal(self._keeper.total_excess))

    def _run(self, loop: Any, farm: Any, moves: Moves) -> FloatArray:
        """Returns the merit [k] after each move that set a new best, and NaN for the others."""
        records = np.full(len(moves.kind), np.nan)
        state = self._sense, self._merit, self._best_merit, self._best_layout, records
        self._merit, self._best_merit = loop(farm, self._ground, self._keeper.gate, moves, *state)
        return records

    def _take_compiled(self, farm: Any, moves: Moves) -> Solution:
        """The merit is the power here. The loop charges nothing, and only its best layout is offered."""
        search = self._search
        count = len(self.xs)
        spent_before = search.budget.spent
        records = self._run(compiled_walk, farm, moves)
        # The history gets each gain at the evaluation that made it, so that it compares with other methods'.
        gains = np.flatnonzero(~np.isnan(records))
        for k in _spread_out(spent_before + 1 + gains[:-1]) - spent_before - 1:
            search.budget.spent = spent_before + int(k) + 1
            search.note_gain(float(records[k]), count)
        search.budget.spent = spent_before + (int(gains[-1]) + 1 if len(gains) else 0)
        if math.isfinite(self._best_merit):
            layout = with_types(self._best_layout, self._types)
            best = Solution(layout, self._best_merit, search.scorer.loss(self._best_merit, count))
            proved_illegal = not search.offer(best)
            if proved_illegal:
                # Rounding in a quick update let it through, and it must not hide the legal layouts to come.
                self._best_merit = -self._sense * math.inf
        search.budget.spent = spent_before + len(moves.kind)
        self._keeper.finish_batch()
        return Solution(self._tracker.layout, self._merit, search.scorer.loss(self._merit, count))

    def _take_in_python(self, moves: Moves) -> Solution:
        """Each `probe` is charged and offered as it is made."""
        budget = self._search.budget
        spent_before = budget.spent
        was_illegal = not is_legal_loss(self._current.loss)
        self._trials = {self._merit: self._current}
        self._run(walk_in_python, self, moves)
        if self._tracker.incremental:
            # As in the compiled loop, a move that finds no place is charged too.
            budget.spent = spent_before + len(moves.kind)
        elif len(moves.kind) and budget.spent == spent_before:
            # Without updates, only the layouts that are scored cost anything, as on a contest's server. So
            # one is scored here, or a search in which no move finds a place would never end.
            self._search.evaluate(self._tracker.layout)
        self._keeper.finish_batch()

        self._current = self._trials[self._merit]._replace(layout=self._tracker.layout)
        if was_illegal and is_legal_loss(self._current.loss):
            self._set_scale()  # The illegal start had no power to go by.
        return self._current

    def probe(self, x: float, y: float) -> float:
        """The merit with the one turbine that is lifted at (x, y)."""
        tracker = self._tracker
        xy = np.column_stack([self.xs, self.ys])
        xy[self.present.argmin()] = x, y
        power_kw = float(tracker.probe(np.array([[x, y]]))[0]) if tracker.incremental else None
        trial = evaluate_once(self._search, tracker, with_types(xy, self._types), power_kw)
        merit = self._merit_of(trial)
        self._trials[merit] = trial
        return merit

    def _merit_of(self, trial: Solution) -> float:
        # The ranked loss of an illegal layout dwarfs any slack, so such layouts compete by excess alone.
        is_ranked_illegal = not is_legal_loss(trial.loss) and trial.loss < math.inf
        if self._objective.sees_layout or is_ranked_illegal:
            return -trial.loss / self._worth
        return trial.power_kw
