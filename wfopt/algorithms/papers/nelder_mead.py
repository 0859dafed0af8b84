"""The two Nelder-Mead variants that Haugland and Haugland compare with."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import DEFAULT_EVALUATIONS, Algorithm, starting_layout
from wfopt.errors import require
from wfopt.geometry.spacing import keep_apart
from wfopt.objectives.base import worth_of_a_kilowatt
from wfopt.problem.problem import Problem
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting

_PENALTY = 0.8
_HALVINGS = 10
_MOST_TURBINES = 2000  # The simplex holds 4 n² numbers.


@dataclass(frozen=True)
class NelderMead(Algorithm):
    """A simplex over all coordinates, which pays for each stray turbine (a) or is pulled back inside (b)."""

    paper = "Haugland and Haugland 2012"

    variant: str = setting("a", "a: penalty; b: binary search", choices=("a", "b"))
    tolerance: float = setting(
        1e-7, "stop when the vertices differ by this share of one turbine's power", above=0
    )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        first = problem.evaluate(starting_layout(problem, rng))
        count, site = first.turbines, problem.site
        require(count <= _MOST_TURBINES, f"nelder-mead takes at most {_MOST_TURBINES:,} turbines")
        lone = first.power_kw / count / (first.wake_free_ratio or 1)
        objective = problem.objective
        worth = abs(worth_of_a_kilowatt(objective, first.power_kw, first.layout))
        simplex = np.array([first.layout, *(problem.random_layout(rng, count) for _ in range(2 * count))])

        def penalised(point: FloatArray) -> float:
            # An illegal layout has no score, so strays are scored at the edge and crowding turbines left out.
            xy = point.reshape(-1, 2)
            placed = site.project(xy)
            kept = keep_apart(placed, site.spacing)
            strays = np.count_nonzero(np.hypot(*(placed - xy)[kept].T) > site.pitch * site.discrete + 1e-6)
            power = problem.evaluate(placed[kept]).power_kw
            if objective.sees_layout:  # Its loss in kW, as the penalty is.
                power = -min(objective.layout_loss(power, placed[kept]), 1e100) / worth
            return float(_PENALTY * lone * strays - power)

        with problem.stage(default=DEFAULT_EVALUATIONS):
            if self.variant == "b":
                return _within_bounds(site, simplex, penalised, self.tolerance * lone)
            from scipy.optimize import minimize

            vertices = simplex.reshape(len(simplex), -1)
            options = {
                "initial_simplex": vertices,
                "fatol": self.tolerance * lone,
                "xatol": np.inf,
                "maxiter": np.inf,
            }
            minimize(penalised, vertices[0], method="Nelder-Mead", options=options | {"maxfev": np.inf})


def pulled_back(site: Site, xy: FloatArray, anchor: FloatArray) -> FloatArray:
    """The legal layout furthest along the line from a legal `anchor` to `xy` that a binary search finds."""
    for _ in range(_HALVINGS):
        middle = (anchor + xy) / 2
        anchor, xy = (middle, xy) if _is_legal(site, middle) else (anchor, middle)
    return anchor


def _is_legal(site: Site, xy: FloatArray) -> bool:
    return site.is_legal(site.project(xy) if site.discrete else xy)


def _within_bounds(
    site: Site, simplex: FloatArray, cost: Callable[[FloatArray], float], tolerance: float
) -> None:
    """SciPy's method cannot replace a vertex that it has proposed, so variant b has its own."""
    costs = np.array([cost(vertex) for vertex in simplex])

    def vertex_at(origin: FloatArray, target: FloatArray, step: float) -> tuple[float, FloatArray]:
        xy = origin + step * (target - origin)
        if not _is_legal(site, xy):
            xy = pulled_back(site, xy, origin if _is_legal(site, origin) else simplex[costs.argmin()])
        return cost(xy), xy

    while np.ptp(costs) > tolerance:
        best, *_, runner_up, worst = [int(costs.argmin()), *np.argsort(costs, kind="stable")]
        centre = (simplex.sum(axis=0) - simplex[worst]) / (len(simplex) - 1)
        new = vertex_at(centre, simplex[worst], -1.0)
        if new[0] < costs[best]:
            new = min(new, vertex_at(centre, simplex[worst], -2.0), key=lambda vertex: vertex[0])
        elif new[0] >= costs[runner_up]:
            bar = min(new[0], costs[worst])
            new = vertex_at(centre, simplex[worst], -0.5 if new[0] < costs[worst] else 0.5)
            if new[0] >= bar:
                for k in np.flatnonzero(np.arange(len(simplex)) != best):
                    costs[k], simplex[k] = vertex_at(simplex[best], simplex[k], 0.5)
                continue
        costs[worst], simplex[worst] = new
