"""Eroğlu and Seçkiner's ant colony."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, blame, rounds, starting_layout
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.scenario.site import Site
from wfopt.support import limits
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.settings import setting

_ITERATIONS = 300
_LEAST_PHEROMONE = 1e-12  # With it, ants spread evenly over a farm that has no wake loss.
_LOG10_STEP_RANGE = (-2.5, -0.5)  # A wandering ant's step, as a share of the site's size.


@dataclass(frozen=True)
class AntColony(Algorithm):
    """Ants go to turbines in proportion to their wake loss, move them at random, and keep what gains."""

    paper = "Eroğlu and Seçkiner 2012"

    ants: int = setting(200, "moves tried in each iteration", low=1, high=limits.POPULATION)
    iterations: int | None = setting(
        None, f"by default {_ITERATIONS}, or until the budget or time ends", low=1
    )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        layout = starting_layout(problem, rng)
        for _ in rounds(problem, self.iterations, _ITERATIONS):
            score = problem.evaluate(layout)
            editor = problem.edit(layout)
            loss = score.ranked_loss
            ants = self.ants_per_turbine(_pheromone(score), rng)
            for turbine in np.flatnonzero(ants).tolist():
                places = _destinations(problem.site, layout[turbine], ants[turbine], rng)
                # No illegal move can beat a legal layout, so its excess is not worth working out.
                losses = editor.try_moves(turbine, places, ranked=not score.valid)
                if not score.valid:
                    # A crowded place may have the least excess, but the editor cannot move a turbine there.
                    others = np.delete(editor.layout, turbine, axis=0)
                    losses[~problem.rules.clear_of(others, places)] = np.inf
                if losses.min() < loss:
                    loss = losses.min()
                    editor.move(turbine, places[losses.argmin()])
            layout = editor.layout
            problem.end_generation()

    def ants_per_turbine(self, pheromone: FloatArray, rng: Generator) -> IndexArray:
        """Share out the ants [n] in proportion to `pheromone` [n]. Random rounding keeps their total."""
        cumulative = np.cumsum(np.maximum(pheromone, _LEAST_PHEROMONE))
        ants_so_far: IndexArray = (cumulative / cumulative[-1] * self.ants + rng.random()).astype(np.intp)
        return np.diff(ants_so_far, prepend=0)


def _pheromone(score: Score) -> FloatArray:
    """Each turbine's wake loss [n]. An illegal layout has no power, so there it is the turbine's blame."""
    return 1 - score.turbine_ratios if score.valid else blame(score)


def _destinations(site: Site, origin: FloatArray, ants: int, rng: Generator) -> FloatArray:
    """Places [ants, 2] for the turbine at `origin` [2]. Half of the ants go anywhere, and half wander."""
    places = site.sample(ants, rng)
    wanders = rng.random(ants) < 0.5
    lengths = site.size * 10 ** rng.uniform(*_LOG10_STEP_RANGE, (ants, 1))
    nearby = site.project(origin + lengths * rng.normal(size=places.shape))
    places[wanders] = nearby[wanders]
    return places
