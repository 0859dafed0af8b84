"""An entry for the competition's real rules: a hidden wind, a public wake model, and few evaluations.

The wake model gives each turbine's speed deficit in each direction from the layout alone. An evaluation gives
its power in each direction. So a few evaluations are enough to fit power to deficit, with one curve for each
direction. `auto` then searches on these curves at no cost, and the rest of the budget polishes its result.

Only legal layouts are given any power, so only those are learned from. The curves know nothing of constraints
that a server hides. Their optimum is therefore annealed into legality on the true problem.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.random import Generator

from wfopt.algorithms.auto.auto import Auto
from wfopt.algorithms.auto.lattice_layouts import layout_of, placed_at_random, random_shapes
from wfopt.algorithms.auto.local_search import FROZEN_HEAT
from wfopt.algorithms.base import Algorithm, best_or_any
from wfopt.algorithms.classic.cooling import Mix, cool, grow, wake_loss
from wfopt.algorithms.repairs import repaired
from wfopt.evaluators.engine.response import SMOOTH_BREAKS, Response, fit
from wfopt.evaluators.kusiak import Kusiak
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, is_legal_loss
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.turbine import GECCO_TURBINE
from wfopt.scenario.wind import TableWind, flip_convention
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting

# The competition allowed this many evaluations. A smaller budget is taken as a wish for less effort.
_FULL_BUDGET = 2000
# The search on the curves gets this share of a time limit, since polishing gains little.
_LEARNED_SHARE = 0.9
# Without a limit, each stage on the true problem gets this many evaluations.
_DEFAULT_EVALUATIONS = 200
# Polishing returns to the best layout after this many moves.
_POLISHING_MOVES = 500
# A sample has at most this many turbines, which keeps its evaluation quick.
_LARGEST_SAMPLE = 3000
# A curve gets one degree for every two of these bins that hold data, so that it cannot wiggle between them.
_DEFICIT_BINS = 24
_HIGHEST_DEGREE = 8


@dataclass(frozen=True)
class Surrogate(Algorithm):
    """Learns each wind sector from a few evaluations, runs auto on that, and confirms what it finds."""

    paper = "wfopt; it relies on the published wake model"

    samples: int = setting(16, "layouts to learn from", low=1, high=10_000)
    effort: float = setting(
        1.0, f"auto's effort on what was learned; less below {_FULL_BUDGET:,} evaluations", low=1e-4, high=1e4
    )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        effort = self.effort * min(problem.remaining / _FULL_BUDGET, 1) ** 2
        samples = int(max(min(self.samples, problem.remaining / 2), 1))
        scores = [problem.evaluate(sample_layout(problem, index / samples, rng)) for index in range(samples)]
        legal_scores = [score for score in scores if score.valid] or [best_or_any(problem, rng)]

        with problem.approximation(learned_model(problem, legal_scores), share=_LEARNED_SHARE) as learned:
            Auto(max(effort, 1e-4)).optimize(learned, rng)
        if problem.rules.has_hidden and learned.best:
            _meet_hidden_constraints(problem, learned.best.layout, rng)

        with problem.stage(default=_DEFAULT_EVALUATIONS):
            while True:
                best = best_or_any(problem, rng)
                temperature = FROZEN_HEAT * wake_loss(best)
                cool(problem, best.layout, rng, _POLISHING_MOVES, temperature, temperature, Mix(jumps=0.05))


def _meet_hidden_constraints(problem: Problem, xy: FloatArray, rng: Generator) -> None:
    """Anneal the optimum `xy` [n, 2] of the curves until it is legal, and let a free count grow."""
    temperature = FROZEN_HEAT * wake_loss(best_or_any(problem, rng))
    with problem.stage(share=0.5, default=_DEFAULT_EVALUATIONS):
        while True:
            current = cool(problem, xy, rng, _POLISHING_MOVES // 10, temperature, temperature, Mix(jumps=0.5))
            xy = current.layout
            if is_legal_loss(current.loss):
                break
    if not problem.turbines:
        with problem.stage(share=0.5, default=_DEFAULT_EVALUATIONS):
            grow(problem, best_or_any(problem, rng), rng)


def sample_layout(problem: Problem, sparseness: float, rng: Generator) -> FloatArray:
    """A random lattice [n, 2] to learn from.

    Args:
        problem: The problem, whose rules the layout keeps as far as they can be seen.
        sparseness: From 0 for the densest lattice to 1 for a fifth as dense. Between them, such lattices show
            every deficit that a good layout meets.
        rng: The source of the lattice.
    """
    rules = problem.rules
    least_gap = max(rules.mean_spacing, 4 * problem.rotor_radius)
    densest = min(1.2 * problem.site.area / least_gap**2, _LARGEST_SAMPLE)
    shape = random_shapes(1, int(densest * 0.2**sparseness) + 2, 0.0, rng)[0]
    xy = layout_of(placed_at_random(shape, True, rng), rules)
    xy = rules.fill(xy, problem.turbines or max(len(xy), 1), rng)
    return repaired(rules, xy, rng)


@dataclass(eq=False)
class LearnedCone(Kusiak):
    """The competition's wake model, with a learned power curve for each direction.

    Attributes:
        curves: For each direction, a turbine's expected power in kW as a function of its speed deficit.
    """

    curves: tuple[Chebyshev, ...] = ()

    @cached_property
    def _response(self) -> Response:
        return fit(
            lambda deficits: np.array([_extended(curve, deficits) for curve in self.curves]), SMOOTH_BREAKS
        )


def _extended(curve: Chebyshev, deficits: FloatArray) -> FloatArray:
    """A curve's power at any `deficits`. Beyond those that were seen, it falls in a line to nothing."""
    deepest_seen = curve.domain[1]
    share_left = np.minimum((1 - deficits) / max(1 - deepest_seen, 1e-9), 1)
    return np.asarray(curve(np.minimum(deficits, deepest_seen)) * share_left)


def learned_model(problem: Problem, scores: list[Score]) -> LearnedCone:
    """A model of a problem, fitted to the power of each turbine and direction in some legal `scores`."""
    towards = flip_convention(scores[0].directions)
    directions = len(towards)
    # The curves hold all that matters of the wind and the turbine, so these two only supply the geometry.
    wind = TableWind(towards, np.array([10.0]), np.full((directions, 1), 1 / directions))
    turbine = replace(GECCO_TURBINE, radius=problem.rotor_radius)
    scenario = Scenario(name="surrogate", site=problem.site, wind=wind, turbine=turbine)

    # With the identity as its curve, the model reports each turbine's deficit in place of its power.
    deficit_model = LearnedCone(scenario, curves=(Chebyshev.identity(domain=[0, 1]),) * directions)
    deficits = np.hstack([deficit_model.power(score.layout) for score in scores])
    model_order = np.argsort(np.round(towards, 6) % 360)
    power = np.hstack([score.direction_power for score in scores])[model_order]
    return LearnedCone(scenario, curves=tuple(map(_fitted_curve, deficits, power)))


def _fitted_curve(deficits: FloatArray, power: FloatArray) -> Chebyshev:
    """The least-squares polynomial through one direction's `deficits` [k] and `power` [k]."""
    deepest = max(float(deficits.max()), 1e-3)
    bins_with_data = len(np.unique((deficits / deepest * _DEFICIT_BINS).astype(int)))
    return Chebyshev.fit(deficits, power, min(bins_with_data // 2, _HIGHEST_DEGREE), domain=[0, deepest])
