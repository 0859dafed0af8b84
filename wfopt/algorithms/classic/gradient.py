"""Basin hopping: gradient descents, with one turbine moved to another place between them.

Each hop starts from the best layout so far. The descent itself is in `descent.py`.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np
import shapely
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, best_or_any, some_count
from wfopt.algorithms.classic.cooling import free_places
from wfopt.algorithms.classic.descent import LossAndGradient, descend, has_gradient, projection_seconds
from wfopt.algorithms.repairs import repaired
from wfopt.errors import warn
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.problem.search import GRADIENT_COST
from wfopt.rules.rules import Rules
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting

# Without a limit, the search takes this many nominal seconds, within a range of evaluations.
_DEFAULT_SECONDS = 30
_DEFAULT_EVALUATIONS = (200, 50_000)
# A descent spends about this long on its own arithmetic for each evaluation.
_OVERHEAD_SECONDS = 1e-4
# Each inner turbine of the first layout takes the loneliest of this many places, which spreads them evenly.
_CANDIDATES_AT_THE_START = 20
# A relocated turbine takes the loneliest of this many places. With more, it would always take the same one.
_CANDIDATES_FOR_A_HOP = 30


@dataclass(frozen=True)
class Gradient(Algorithm):
    """Quasi-Newton descents. After each, the weakest turbine tries another place."""

    paper = "L-BFGS (Nocedal 1980), projected after Bertsekas 1982"

    edge: float = setting(
        1.3, "how much closer the start's turbines stand along the edge than inside", low=0, high=10
    )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        rules = problem.rules
        count = None
        if problem.best is None:
            count = some_count(problem)
            problem.evaluate(repaired(rules, self._first_layout(rules, count, rng), rng))
        start = best_or_any(problem, rng, count)

        loss_and_gradient: LossAndGradient = problem.loss_and_gradient
        if not has_gradient(problem):
            warn(
                "this problem has no gradient, so each is made of differences, at two evaluations for each "
                "turbine"
            )
            loss_and_gradient = partial(_finite_differences, problem)

        seconds = problem.timing(start.turbines).full + _OVERHEAD_SECONDS
        seconds += projection_seconds(rules, start.turbines) / GRADIENT_COST
        xy = start.layout
        with problem.stage(default=int(np.clip(_DEFAULT_SECONDS / seconds, *_DEFAULT_EVALUATIONS))):
            while True:
                descend(problem, xy, loss_and_gradient)
                xy = repaired(rules, relocated(rules, problem.best or start, rng), rng)

    def _first_layout(self, rules: Rules, count: int, rng: Generator) -> FloatArray:
        """Turbines evenly along the edge, where wakes are fewest, and the rest evenly inside."""
        site = rules.site
        edges = cast(Any, shapely.boundary(site.region))
        gap = math.sqrt(site.area / count)
        edge_places = min(int(self.edge * shapely.length(edges) / (1.25 * gap)), count)
        shares_of_edge = (np.arange(edge_places) + rng.random()) / max(edge_places, 1)
        points = shapely.line_interpolate_point(edges, shares_of_edge, normalized=True)
        on_edge = min(edge_places, count * 3 // 4)
        xy = rules.fill(shapely.get_coordinates(points)[:on_edge], count, rng)

        candidates = site.sample(_CANDIDATES_AT_THE_START * count, rng).reshape(count, -1, 2)
        for turbine in range(on_edge, count):
            xy[turbine] = _loneliest(candidates[turbine], xy[:turbine])
        return rules.fill(xy, count, rng)


def relocated(rules: Rules, score: Score, rng: Generator) -> FloatArray:
    """A legal score's layout [n, 2], with one of its weakest turbines moved to one of its widest gaps."""
    xy = score.layout.copy()
    places = free_places(rules, xy, _CANDIDATES_FOR_A_HOP, rng)
    if len(places):
        weakest_first = np.argsort(score.turbine_power, kind="stable")
        turbine = weakest_first[int(len(xy) * rng.random() ** 2)]
        xy[turbine] = _loneliest(places, xy)
    return xy


def _loneliest(places: FloatArray, xy: FloatArray) -> FloatArray:
    """The one of the `places` [m, 2] that is furthest from its nearest turbine in `xy` [n, 2]."""
    distances = np.linalg.norm(places[:, None] - xy, axis=2)
    return np.asarray(places[distances.min(axis=1, initial=np.inf).argmax()])


def _finite_differences(problem: Problem, xy: FloatArray) -> tuple[float, FloatArray]:
    """The loss and its gradient [n, 2], from steps of a rotor's radius, which feel the edges of wakes."""
    editor = problem.edit(xy)
    score = problem.evaluate(xy)
    gradient = np.zeros(xy.shape)
    if not score.valid:
        # Only a hidden constraint gets past the projection. The infinite loss makes the descent backtrack.
        return score.loss, gradient
    for turbine, axis in np.ndindex(xy.shape):
        # Where the step forwards is illegal, the step backwards is tried.
        for step in (problem.rotor_radius, -problem.rotor_radius):
            place = xy[turbine] + step * np.eye(2)[axis]
            change = editor.try_moves(turbine, [place])[0] - score.loss
            if math.isfinite(change):
                gradient[turbine, axis] = change / step
                break
    return score.loss, gradient
