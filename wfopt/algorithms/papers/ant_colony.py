"""Eroğlu and Seçkiner's ant colony."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, rounds, starting_layout
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.settings import setting


@dataclass(frozen=True)
class AntColony(Algorithm):
    """Ants go to turbines in proportion to their wake loss, move them at random, and keep what gains."""

    paper = "Eroğlu and Seçkiner 2012"

    ants: int = setting(200, "moves tried in each iteration", low=1, high=limits.POPULATION)
    iterations: int | None = setting(None, "by default 300, or until the budget or time ends", low=1)

    def shares(self, turbine_ratios: FloatArray, rng: Generator) -> IndexArray:
        """The ants [n] of each turbine. Rounding is at random, and keeps their total."""
        pheromone = np.cumsum(np.maximum(1 - turbine_ratios, 1e-12))
        sent: IndexArray = (pheromone / pheromone[-1] * self.ants + rng.random()).astype(np.intp)
        return np.diff(sent, prepend=0)

    def optimize(self, problem: Problem, rng: Generator) -> None:
        site, xy = problem.site, starting_layout(problem, rng)
        for _ in rounds(problem, self.iterations, 300):
            score, editor = problem.evaluate(xy), problem.edit(xy)
            loss, shares = score.loss, self.shares(score.turbine_ratios, rng)
            for turbine in np.flatnonzero(shares).tolist():
                # Half of the ants go anywhere, and half wander from where the turbine stands.
                places, near = site.sample(shares[turbine], rng), rng.random(shares[turbine]) < 0.5
                lengths = site.size * 10 ** rng.uniform(-2.5, -0.5, (len(places), 1))
                places[near] = site.project(xy[turbine] + lengths * rng.normal(size=places.shape))[near]
                losses = editor.try_moves(turbine, places)
                if losses.min() < loss:
                    loss = losses.min()
                    editor.move(turbine, places[losses.argmin()])
            xy = editor.layout
            problem.end_generation()
