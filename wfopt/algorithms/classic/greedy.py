"""Greedy placement on the legal grid."""

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, best_or_any
from wfopt.problem.editor import Editor
from wfopt.problem.problem import Problem
from wfopt.problem.score import ILLEGAL
from wfopt.support.arrays import FloatArray

# With a free count, the search ends after so many turbines in a row have not improved the farm. One would
# not be enough, since costs may rise in steps.
_PATIENCE = 60


class _Candidate(NamedTuple):
    """A grid point in the queue, which gives the lowest `priority` first.

    Attributes:
        priority: Minus the kW that a turbine there would add, or the ranked loss if the farm became illegal.
        point: The index of the point.
        tried_with: The number of turbines that the farm had when the point was last tried.
    """

    priority: float
    point: int
    tried_with: int


@dataclass(frozen=True)
class Greedy(Algorithm):
    """Adds one turbine after another on the grid point where it gains the most.

    A point that would break a constraint is taken only if all would, and then the one of least excess.
    """

    paper = "Saavedra-Moreno et al. 2011"

    def optimize(self, problem: Problem, rng: Generator) -> None:
        # With a free count, turbines are added to the best layout so far. A fixed count starts from none.
        start = problem.best if problem.turbines is None else None
        secure_a_result(problem, rng)
        points = rng.permutation(problem.site.grid)
        editor = problem.edit([] if start is None else start.layout)
        if problem.objective.sees_layout:
            install_greedily(problem, editor, points)
        else:
            _install_lazily(problem, editor, points, 0.0 if start is None else start.power_kw)
        complete(problem, editor, rng)


def _install_lazily(problem: Problem, editor: Editor, points: FloatArray, power_kw: float) -> None:
    """Install turbines on `points` [m, 2] by their gain in power. `power_kw` is the farm's at the start.

    A point's gain is taken only to shrink as the farm grows. So its last known gain is an upper bound, and
    only the head of the queue need be tried again. If it is still the head after that, it is the best.
    """
    rules = problem.rules
    count = len(editor.layout)
    is_vacant = rules.clear_of(editor.layout, points)
    queue = [_Candidate(-math.inf, point, tried_with=-1) for point in range(len(points))]
    lowest_loss = math.inf
    turbines_in_vain = 0
    while queue and count != problem.turbines and turbines_in_vain < _PATIENCE:
        head = heapq.heappop(queue)
        place = points[head.point : head.point + 1]
        if head.tried_with != count:
            if is_vacant[head.point]:
                heapq.heappush(queue, _Candidate(_priority(editor, place, power_kw), head.point, count))
            continue
        breaks_a_rule = head.priority >= ILLEGAL
        if breaks_a_rule and problem.turbines is None and lowest_loss < ILLEGAL:
            return
        editor.install(place[0])
        is_vacant &= rules.clear_of(place, points)
        count += 1
        if breaks_a_rule:
            # An illegal farm has no power to tell, so the next gains are counted from zero.
            power_kw = 0.0
            loss = head.priority
        else:
            power_kw -= head.priority
            loss = problem.objective.loss(power_kw, count)
        if loss < lowest_loss:
            lowest_loss = loss
            turbines_in_vain = 0
        elif problem.turbines is None:
            turbines_in_vain += 1


def _priority(editor: Editor, place: FloatArray, power_kw: float) -> float:
    """Try a turbine at `place` [1, 2] in a farm of `power_kw`, and give its `_Candidate.priority`."""
    new_power_kw = np.empty(1)
    loss = float(editor.try_installs(place, new_power_kw, ranked=True)[0])
    # An infinite loss is the objective's own. Such a farm is legal, and its power is known.
    if ILLEGAL <= loss < math.inf:
        return loss
    return power_kw - float(new_power_kw[0])


def install_greedily(problem: Problem, editor: Editor, slots: FloatArray) -> float:
    """Fill the best vacant slot again and again, until the count is met or no slot improves the farm.

    Args:
        problem: The problem that `editor` belongs to.
        editor: The farm, which is changed.
        slots: The places [m, 2] to choose from.

    Returns:
        The ranked loss after the last install, or infinity if there was none.
    """
    loss = math.inf
    while len(editor.layout) != problem.turbines:
        candidates = vacant(problem, editor.layout, slots)
        if not len(candidates):
            break
        losses = editor.try_installs(candidates, ranked=True)
        if problem.turbines is None and losses.min() >= loss:
            break
        loss = losses.min()
        editor.install(candidates[losses.argmin()])
    return loss


def vacant(problem: Problem, xy: FloatArray, slots: FloatArray) -> FloatArray:
    """Those of the `slots` [m, 2] that keep the spacing from the turbines at `xy` [n, 2]."""
    return np.asarray(slots[problem.rules.clear_of(xy, slots)])


def secure_a_result(problem: Problem, rng: Generator) -> None:
    """Find some legal layout first, where a farm that is only partly built may not be one.

    The search then has a result even if the budget ends early, or if greedy choices lead to a dead end.
    """
    if problem.turbines is not None or problem.rules.has_added:
        best_or_any(problem, rng)


def complete(problem: Problem, editor: Editor, rng: Generator) -> None:
    """If greedy placement did not end in a legal layout, leave the grid to mend it, and score that."""
    rules = problem.rules
    layout = editor.layout
    if problem.turbines not in (None, len(layout)):
        filled = rules.fill(layout, problem.usual_count(), rng)
        problem.evaluate(rules.repair(filled, rng))
    elif rules.has_added and len(layout) and not rules.is_legal(layout):
        problem.evaluate(rules.repair(layout, rng))
