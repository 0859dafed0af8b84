"""The two Nelder-Mead variants that Haugland and Haugland compare with.

A vertex of the simplex is a whole layout, so n turbines need 2 n + 1 vertices. A stray is a turbine outside
the site. Both variants need a legal first vertex. If the start breaks a constraint, a first phase minimises
the total excess instead of the loss.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import DEFAULT_EVALUATIONS, Algorithm, kilowatt_in_loss, starting_layout
from wfopt.errors import require
from wfopt.problem.problem import Problem
from wfopt.problem.score import ILLEGAL, Score
from wfopt.rules.rules import Rules
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting

_STRAY_PENALTY = 0.8  # As a share of a lone turbine's power.
_HALVINGS = 10
_MOST_TURBINES = 2000  # The simplex holds 4 n² numbers.
_FIRST_PHASE_STEP = 0.3  # The typical edge of a new simplex, as a share of the site's size.
_FIRST_PHASE_EVALUATIONS = 3  # For each vertex, before the simplex is made anew.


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
        count = first.turbines
        require(count <= _MOST_TURBINES, f"nelder-mead takes at most {_MOST_TURBINES:,} turbines")
        with problem.stage(default=DEFAULT_EVALUATIONS):
            while not first.valid:
                first = _with_less_excess(problem, first, rng)
            others = [problem.random_layout(rng, count) for _ in range(2 * count)]
            simplex = np.array([first.layout, *others])
            cost = _PenalisedCost(problem, first)
            tolerance_kw = self.tolerance * cost.lone_power_kw
            if self.variant == "a":
                _minimise(cost, simplex, tolerance_kw)
            else:
                _LegalSimplex(problem.rules, simplex, cost).minimise(tolerance_kw)


class _PenalisedCost:
    """What the simplex minimises, in kW: the penalty for strays, less the farm's power.

    An illegal layout has no power. So strays are scored at the edge of the site, and turbines that crowd
    others are left out. Under added constraints none is left out, since that could hide a breach, and an
    illegal layout costs its ranked loss.
    """

    def __init__(self, problem: Problem, first: Score) -> None:
        self._problem = problem
        self.lone_power_kw = first.power_kw / first.turbines / (first.wake_free_ratio or 1)
        self._loss_per_kw = kilowatt_in_loss(problem, first)

    def __call__(self, vertex: FloatArray) -> float:
        problem = self._problem
        site = problem.site
        wanted = vertex.reshape(-1, 2)
        placed = site.project(wanted)
        has_added = problem.rules.has_added
        kept = np.arange(len(placed)) if has_added else problem.rules.keep_apart(placed)
        score = problem.evaluate(placed[kept])
        if has_added and not score.valid:
            return score.ranked_loss
        # On a discrete site every turbine is moved to a point, and only a long move makes it a stray.
        allowed_shift = site.pitch if site.discrete else 0.0
        shifts = np.hypot(*(placed - wanted)[kept].T)
        strays = np.count_nonzero(shifts > allowed_shift + 1e-6)
        merit_kw = score.power_kw
        if problem.objective.sees_layout:
            loss = problem.objective.layout_loss(score.power_kw, placed[kept])
            merit_kw = -min(loss, ILLEGAL) / self._loss_per_kw
        return float(_STRAY_PENALTY * self.lone_power_kw * strays - merit_kw)


def _minimise(
    cost: Callable[[FloatArray], float], simplex: FloatArray, tolerance: float, most_calls: float = np.inf
) -> None:
    """Run SciPy's method from `simplex` [2 n + 1, n, 2], until its costs differ by at most `tolerance`."""
    from scipy.optimize import minimize

    vertices = simplex.reshape(len(simplex), -1)
    options = {
        "initial_simplex": vertices,
        "fatol": tolerance,
        "xatol": np.inf,
        "maxiter": np.inf,
        "maxfev": most_calls,
    }
    minimize(cost, vertices[0], method="Nelder-Mead", options=options)


def _with_less_excess(problem: Problem, start: Score, rng: Generator) -> Score:
    """The best layout by rank that one short run finds, from a new simplex round an illegal `start`.

    The runs are short because a simplex that is pressed against the site's edges soon goes flat.
    """
    best = start

    def ranked_loss(vertex: FloatArray) -> float:
        nonlocal best
        score = problem.evaluate(problem.rules.mend_rows(vertex.reshape(-1, 2), start.layout, rng))
        if score.ranked_loss <= best.ranked_loss:
            best = score
        return score.ranked_loss

    # Each further vertex differs from the start in one coordinate.
    steps = _FIRST_PHASE_STEP * problem.site.size * rng.normal(size=start.layout.size)
    others = start.layout + np.diag(steps).reshape(-1, start.turbines, 2)
    simplex = np.array([start.layout, *others])
    _minimise(ranked_loss, simplex, 0.0, _FIRST_PHASE_EVALUATIONS * len(simplex))
    return best


def pulled_back(rules: Rules, xy: FloatArray, anchor: FloatArray) -> FloatArray:
    """The legal layout furthest along the line from a legal `anchor` to `xy` that a binary search finds."""
    legal = anchor
    illegal = xy
    for _ in range(_HALVINGS):
        middle = (legal + illegal) / 2
        if _is_legal(rules, middle):
            legal = middle
        else:
            illegal = middle
    return legal


def _is_legal(rules: Rules, xy: FloatArray) -> bool:
    return rules.is_legal(rules.site.project(xy) if rules.site.discrete else xy)


class _Vertex(NamedTuple):
    cost: float
    layout: FloatArray


class _LegalSimplex:
    """Variant b, which pulls each new vertex back until it is legal.

    SciPy's method cannot replace a vertex that it has proposed, so this is the textbook method written out.
    """

    def __init__(self, rules: Rules, layouts: FloatArray, cost: Callable[[FloatArray], float]) -> None:
        self._rules = rules
        self._cost = cost
        self._layouts = layouts
        self._costs = np.array([cost(layout) for layout in layouts])

    def minimise(self, tolerance: float) -> None:
        """Take steps until the vertices' costs differ by at most `tolerance`."""
        while np.ptp(self._costs) > tolerance:
            self._step()

    def _step(self) -> None:
        """Replace the worst vertex by reflection, expansion or contraction. If none helps, shrink."""
        layouts = self._layouts
        costs = self._costs
        best = int(costs.argmin())
        second_worst, worst = np.argsort(costs, kind="stable")[-2:]
        centroid = (layouts.sum(axis=0) - layouts[worst]) / (len(layouts) - 1)
        reflected = self._vertex_along(centroid, layouts[worst], -1.0)
        if reflected.cost < costs[best]:
            expanded = self._vertex_along(centroid, layouts[worst], -2.0)
            self._replace(worst, expanded if expanded.cost < reflected.cost else reflected)
        elif reflected.cost < costs[second_worst]:
            self._replace(worst, reflected)
        else:
            share = -0.5 if reflected.cost < costs[worst] else 0.5
            contracted = self._vertex_along(centroid, layouts[worst], share)
            if contracted.cost < min(reflected.cost, costs[worst]):
                self._replace(worst, contracted)
            else:
                self._shrink_towards(best)

    def _shrink_towards(self, best: int) -> None:
        for other in range(len(self._layouts)):
            if other != best:
                self._replace(other, self._vertex_along(self._layouts[best], self._layouts[other], 0.5))

    def _replace(self, index: int, vertex: _Vertex) -> None:
        self._costs[index] = vertex.cost
        self._layouts[index] = vertex.layout

    def _vertex_along(self, origin: FloatArray, target: FloatArray, share: float) -> _Vertex:
        """The vertex at this `share` of the way from `origin` to `target`, pulled back if it is illegal."""
        layout = origin + share * (target - origin)
        if not _is_legal(self._rules, layout):
            anchor = origin if _is_legal(self._rules, origin) else self._layouts[self._costs.argmin()]
            layout = pulled_back(self._rules, layout, anchor)
        return _Vertex(self._cost(layout), layout)
