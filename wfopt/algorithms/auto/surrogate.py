"""An entry for the competition's real rules: a hidden wind, a public wake model, and few evaluations."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.random import Generator

from wfopt.algorithms.auto.auto import Auto
from wfopt.algorithms.auto.lattice_layouts import placed_at_random, points_of, random_shapes
from wfopt.algorithms.auto.population import FROZEN
from wfopt.algorithms.base import Algorithm, best_or_any
from wfopt.algorithms.classic.cooling import Mix, cool, wake_loss
from wfopt.evaluators.engine.response import SMOOTH_BREAKS, Response, fit
from wfopt.evaluators.kusiak import Kusiak
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.rules.filling import filled
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.turbine import GECCO_TURBINE
from wfopt.scenario.wind import TableWind, flip_convention
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting

_FULL_BUDGET = 2000


@dataclass(eq=False)
class LearnedCone(Kusiak):
    """The competition's cone, with each direction's power as a learned curve of the deficit."""

    curves: tuple[Chebyshev, ...] = ()

    @cached_property
    def _response(self) -> Response:
        return fit(
            lambda deficits: np.array([_extended(curve, deficits) for curve in self.curves]), SMOOTH_BREAKS
        )


def _extended(curve: Chebyshev, deficits: FloatArray) -> FloatArray:
    """Beyond the deficits that were seen, power falls in a straight line to nothing."""
    seen = curve.domain[1]
    return np.asarray(curve(np.minimum(deficits, seen)) * np.minimum((1 - deficits) / max(1 - seen, 1e-9), 1))


def learned_model(problem: Problem, scores: list[Score]) -> LearnedCone:
    """A model fitted to the power per turbine and direction of some evaluations."""
    towards = flip_convention(scores[0].directions)
    wind = TableWind(towards, np.array([10.0]), np.full((len(towards), 1), 1 / len(towards)))
    turbine = replace(GECCO_TURBINE, radius=problem.rotor_radius)
    scenario = Scenario(name="surrogate", site=problem.site, wind=wind, turbine=turbine)
    # With power equal to the deficit itself, the cone reports the deficit of each turbine.
    gauge = LearnedCone(scenario, curves=(Chebyshev.identity(domain=[0, 1]),) * len(towards))
    deficits = np.hstack([gauge.power(score.layout) for score in scores])
    power = np.hstack([score.direction_power for score in scores])[np.argsort(np.round(towards, 6) % 360)]
    return LearnedCone(scenario, curves=tuple(map(_fitted, deficits, power)))


def _fitted(deficits: FloatArray, power: FloatArray) -> Chebyshev:
    """Wiggles are only allowed as far as the data fills the range."""
    top = max(float(deficits.max()), 1e-3)
    filled_bins = len(np.unique((deficits / top * 24).astype(int)))
    return Chebyshev.fit(deficits, power, min(filled_bins // 2, 8), domain=[0, top])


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
        scores = [problem.evaluate(self._sample(problem, k / samples, rng)) for k in range(samples)]
        with problem.approximation(learned_model(problem, scores), share=0.9) as learned:
            Auto(max(effort, 1e-4)).optimize(learned, rng)
        with problem.stage(default=200):
            while True:
                best = best_or_any(problem, rng)
                cold = FROZEN * wake_loss(best)
                cool(problem, best.layout, rng, 500, cold, cold, Mix(jumps=0.05))

    @staticmethod
    def _sample(problem: Problem, sparseness: float, rng: Generator) -> FloatArray:
        """Lattices from the densest down, which between them show every deficit that a good layout meets."""
        site = problem.site
        densest = min(1.2 * site.area / max(site.spacing, 4 * problem.rotor_radius) ** 2, 3000)
        shape = random_shapes(1, int(densest * 0.2**sparseness) + 2, 0.0, rng)[0]
        xy = points_of(placed_at_random(shape, True, rng), site)
        return filled(site, xy, problem.turbines or max(len(xy), 1), rng)
