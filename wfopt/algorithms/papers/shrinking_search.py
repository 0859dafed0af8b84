"""Haugland and Haugland's Algorithm 1, and its form for discrete sites."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, starting_layout
from wfopt.problem.problem import Problem
from wfopt.rules.filling import mended
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting


@dataclass(frozen=True)
class ShrinkingSearch(Algorithm):
    """Shakes all turbines at once within a radius that shrinks, and keeps each layout that is better."""

    paper = "Haugland and Haugland 2012, Algorithm 1"

    first_radius: float = setting(0.5, "as a share of the site's size", low=1e-7, high=10)
    shrink: float = setting(0.9, "factor from one radius to the next", low=0.01, high=0.9999)
    trials: int | None = setting(
        None,
        "at each radius; by default 100 (1,000 on a discrete site), or what the budget or time allows",
        low=1,
    )

    def radii(self, site: Site) -> FloatArray:
        """Metres. They end at the grid's pitch, or at the paper's 1e-5 for a site 100 across."""
        first, last = self.first_radius * site.size, site.pitch if site.discrete else 1e-7 * site.size
        return first * self.shrink ** np.arange(max(math.ceil(math.log(last / first, self.shrink)), 1))

    def optimize(self, problem: Problem, rng: Generator) -> None:
        site, radii = problem.site, self.radii(problem.site)
        score = problem.evaluate(starting_layout(problem, rng))
        for done, radius in enumerate(radii):
            share = 1.0 if self.trials else 1 / (len(radii) - done)
            with problem.stage(self.trials, share=share, default=1000 if site.discrete else 100):
                while True:
                    shaken = score.layout + rng.uniform(-radius, radius, score.layout.shape)
                    trial = problem.evaluate(mended(site, shaken, score.layout, rng))
                    score = trial if trial.loss < score.loss else score
            problem.end_generation()
