"""Greedy placement on the legal grid."""

import heapq
import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm
from wfopt.geometry.spacing import clear_of
from wfopt.problem.editor import Editor
from wfopt.problem.problem import Problem
from wfopt.rules.filling import filled
from wfopt.support.arrays import FloatArray

_PATIENCE = 60  # Turbines added in vain before giving up. Costs may rise in steps, so one is not enough.


@dataclass(frozen=True)
class Greedy(Algorithm):
    """Adds one turbine after another on the grid point where it gains the most."""

    paper = "Saavedra-Moreno et al. 2011"

    def optimize(self, problem: Problem, rng: Generator) -> None:
        site, count, best = problem.site, problem.turbines, problem.best
        if count is not None and best is None:
            problem.evaluate(problem.random_layout(rng))  # Something to show if the budget ends first.
        points = rng.permutation(site.grid)
        editor = problem.edit(best.layout if best is not None and count is None else [])
        if problem.objective.sees_layout:
            install_greedily(problem, editor, points)
            return complete(problem, editor, rng)
        power, with_one = best.power_kw if best is not None and count is None else 0.0, np.empty(1)
        placed, free = len(editor.layout), clear_of(editor.layout, points, site.spacing)
        # A point's gain only shrinks as the farm grows, so most need not be tried again.
        queue, lowest, in_vain = [(-math.inf, k, -1) for k in range(len(points))], math.inf, 0
        while queue and placed != count and in_vain < _PATIENCE:
            minus_gain, k, tried_at = heapq.heappop(queue)
            if tried_at == placed:
                editor.install(points[k])
                free &= clear_of(points[k : k + 1], points, site.spacing)
                placed += 1
                power -= minus_gain
                loss = problem.objective.loss(power, placed)
                lowest, in_vain = min(loss, lowest), 0 if loss < lowest or count else in_vain + 1
            elif free[k]:
                editor.try_installs(points[k : k + 1], with_one)
                heapq.heappush(queue, (power - with_one[0], k, placed))
        complete(problem, editor, rng)


def install_greedily(problem: Problem, editor: Editor, slots: FloatArray) -> float:
    """Fill the best of the `slots` [m, 2] until the count is met or nothing gains. Returns the loss."""
    loss = math.inf
    while len(editor.layout) != problem.turbines and len(free := vacant(problem, editor.layout, slots)):
        losses = editor.try_installs(free)
        if losses.min() >= loss and problem.turbines is None:
            break
        loss = losses.min()
        editor.install(free[losses.argmin()])
    return loss


def vacant(problem: Problem, xy: FloatArray, slots: FloatArray) -> FloatArray:
    return np.asarray(slots[clear_of(xy, slots, problem.site.spacing)])


def complete(problem: Problem, editor: Editor, rng: Generator) -> None:
    """Where a grid has no room left for a fixed count, place the rest off it."""
    if problem.turbines not in (None, len(editor.layout)):
        problem.evaluate(filled(problem.site, editor.layout, problem.usual_count(), rng))
