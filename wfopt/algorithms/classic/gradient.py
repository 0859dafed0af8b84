"""Descent along the gradient, within the site's rules."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np
import shapely
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, some_count
from wfopt.algorithms.classic.cooling import free_places
from wfopt.errors import warn
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution
from wfopt.problem.search import GRADIENT_COST
from wfopt.rules.filling import filled
from wfopt.rules.relaxation import relaxed
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import inlined, kernel
from wfopt.support.settings import setting

Slopes = Callable[[FloatArray], tuple[float, FloatArray]]

_MEMORY = 12  # Steps whose curvature is remembered.
_FIRST_STEP, _LONGEST_STEP, _FEELER = 0.03, 0.3, 1e-3  # Of the gap between turbines.
_BACKTRACK = 0.3
_DEFAULT_SECONDS = 30


@dataclass(frozen=True)
class Gradient(Algorithm):
    """Quasi-Newton descents. After each, the weakest turbine tries another place."""

    paper = "L-BFGS (Nocedal 1980), projected after Bertsekas 1982"

    edge: float = setting(
        1.3, "how much closer the start's turbines stand along the edge than inside", low=0, high=10
    )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        best = problem.best or problem.evaluate(self._start(problem.site, some_count(problem), rng))
        slopes: Slopes = problem.loss_and_gradient
        if not has_gradient(problem):
            warn(
                "this problem has no gradient, so each is made of differences, at two evaluations for each "
                "turbine"
            )
            slopes = partial(_differences, problem)
        xy, seconds = best.layout, problem.timing(best.turbines).full + 1e-4
        with problem.stage(default=int(np.clip(_DEFAULT_SECONDS / seconds, 200, 50_000))):
            while True:
                descend(problem, xy, slopes)
                xy = relocated(problem.site, problem.best or best, rng)

    def _start(self, site: Site, count: int, rng: Generator) -> FloatArray:
        """Turbines evenly along the edge, where wakes are fewest, and the rest evenly inside."""
        edges, gap = cast(Any, shapely.boundary(site.region)), math.sqrt(site.area / count)
        wanted = min(int(self.edge * shapely.length(edges) / (1.25 * gap)), count)
        places = shapely.line_interpolate_point(
            edges, (np.arange(wanted) + rng.random()) / max(wanted, 1), normalized=True
        )
        xy, darts = (
            filled(site, shapely.get_coordinates(places)[: count * 3 // 4], count, rng),
            site.sample(20 * count, rng),
        )
        for k in range(min(wanted, count * 3 // 4), count):
            own = darts[20 * k : 20 * k + 20]
            xy[k] = own[np.linalg.norm(own[:, None] - xy[:k], axis=2).min(axis=1, initial=np.inf).argmax()]
        return filled(site, xy, count, rng)


def has_gradient(problem: Problem) -> bool:
    return not problem.blind and type(problem.evaluator).gradient is not LayoutEvaluator.gradient


def is_smooth(problem: Problem) -> bool:
    """Whether a descent ends at an optimum of this very problem."""
    if not has_gradient(problem) or problem.site.discrete:
        return False
    return not problem.evaluator.has_sharp_edges


def _differences(problem: Problem, xy: FloatArray) -> tuple[float, FloatArray]:
    """Over half a rotor, so that the edges of wakes are felt. A step that is illegal is taken backwards."""
    editor, loss, slope = problem.edit(xy), problem.evaluate(xy).loss, np.zeros(xy.shape)
    for turbine, axis in np.ndindex(xy.shape):
        for step in (problem.rotor_radius, -problem.rotor_radius):
            change = editor.try_moves(turbine, [xy[turbine] + step * np.eye(2)[axis]])[0] - loss
            if math.isfinite(change):
                slope[turbine, axis] = change / step
                break
    return loss, slope


def relocated(site: Site, score: Score, rng: Generator) -> FloatArray:
    """One of the weakest turbines in one of the widest gaps."""
    xy, places = score.layout.copy(), free_places(site, score.layout, 30, rng)
    if len(places):
        weak = np.argsort(score.turbine_power, kind="stable")[int(len(xy) * rng.random() ** 2)]
        xy[weak] = places[np.linalg.norm(places[:, None] - xy, axis=2).min(axis=1).argmax()]
    return xy


def _retracted(site: Site, xy: FloatArray) -> FloatArray | None:
    xy, overlaps = relaxed(site, xy, 1e-6, 300)
    return None if overlaps.any() else xy


@kernel
def _curve(slope: FloatArray, steps: FloatArray, changes: FloatArray, shares: FloatArray) -> None:
    """Multiply `slope` [2n] by the inverse curvature of some `steps` [m, 2n], in the two loops of L-BFGS."""
    for k in range(len(steps) - 1, -1, -1):
        shares[k] = _dot(steps[k], slope) / _dot(steps[k], changes[k])
        for j in range(len(slope)):
            slope[j] -= shares[k] * changes[k, j]
    scale = _dot(steps[-1], changes[-1]) / _dot(changes[-1], changes[-1])
    for j in range(len(slope)):
        slope[j] *= scale
    for k in range(len(steps)):
        share = shares[k] - _dot(changes[k], slope) / _dot(steps[k], changes[k])
        for j in range(len(slope)):
            slope[j] += share * steps[k, j]


@inlined
def _dot(first: FloatArray, second: FloatArray) -> float:
    total = 0.0
    for j in range(len(first)):
        total += first[j] * second[j]
    return total


class _Steps:
    """Quasi-Newton steps. What an edge or a neighbour blocks of the slope only presses the turbine against
    it.
    """

    def __init__(self, site: Site, xy: FloatArray) -> None:
        self.gap = max(math.sqrt(site.area / len(xy)), site.spacing)
        self._site, self._xy, self._free = site, xy, np.zeros(xy.shape)
        self._steps = self._changes = np.empty((0, xy.size))

    def from_here(self, xy: FloatArray, slope: FloatArray) -> FloatArray:
        steepest = np.abs(slope).max()
        feeler = _FEELER * self.gap / steepest
        free = (xy - relaxed(self._site, xy - feeler * slope, 1e-6, 300)[0]) / feeler
        moved, change = (xy - self._xy).reshape(1, -1), (free - self._free).reshape(1, -1)
        if (moved * change).sum() > 0:
            self._steps = np.concatenate([self._steps[1 - _MEMORY :], moved])
            self._changes = np.concatenate([self._changes[1 - _MEMORY :], change])
        self._xy, self._free, step = xy, free, -free
        if len(self._steps):
            _curve(step.ravel(), self._steps, self._changes, np.empty(_MEMORY))
        longest = max(np.abs(step).max(), 1e-300) / self.gap
        step *= min(_LONGEST_STEP / longest, 1) if len(self._steps) else _FIRST_STEP / longest
        strength = np.hypot(*(blocked := free - slope).T)
        press = np.where(strength > 1e-4 * steepest, 0.5 * np.hypot(*step.T) / (strength + 1e-300), 0)
        return np.asarray(step + press[:, None] * blocked)


def descend(
    problem: Problem, xy: FloatArray, slopes: Slopes | None = None, tolerance: float = 1e-9
) -> Solution:
    """From a legal layout to the nearest optimum, or as far as the budget goes.

    It ends when five steps have gained less than `tolerance` of the loss.
    """
    slopes, steps, losses = slopes or problem.loss_and_gradient, _Steps(problem.site, xy), list[float]()
    trial: FloatArray | None = xy
    step = np.zeros(xy.shape)
    seconds = 0.0
    # The last evaluation must not be lost to the clock: the slopes may be of a smooth form, which keeps no
    # layout.
    while trial is not None and problem.remaining > GRADIENT_COST and problem.seconds_left > 1.5 * seconds:
        left, (loss, slope) = problem.seconds_left, slopes(trial)
        seconds = left - problem.seconds_left if left < math.inf else 0.0
        if losses and not loss < losses[-1]:
            step *= _BACKTRACK
        else:
            xy, losses = trial, [*losses[-5:], loss]
            is_done = len(losses) > 5 and losses[0] - loss <= tolerance * abs(loss)
            if is_done or not 1e-290 < np.abs(slope).max() < math.inf:
                break
            step = steps.from_here(xy, slope)
        trial = None
        while (
            np.abs(step).max() > 1e-6 * steps.gap and (trial := _retracted(problem.site, xy + step)) is None
        ):
            step *= _BACKTRACK
    score = problem.evaluate(xy)
    return Solution(score.layout, score.power_kw, score.loss)
