"""Haugland and Haugland's Algorithm 1, and its form for discrete sites."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, starting_layout
from wfopt.problem.problem import Problem
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting

_LAST_RADIUS = 1e-7  # As a share of the site's size. It is the paper's 1e-5 on a site 100 across.


@dataclass(frozen=True)
class ShrinkingSearch(Algorithm):
    """Shakes all turbines at once within a radius that shrinks, and keeps each layout that is better."""

    paper = "Haugland and Haugland 2012, Algorithm 1"

    first_radius: float = setting(0.5, "as a share of the site's size", low=_LAST_RADIUS, high=10)
    shrink: float = setting(0.9, "factor from one radius to the next", low=0.01, high=0.9999)
    trials: int | None = setting(
        None,
        "at each radius; by default 100 (1,000 on a discrete site), or what the budget or time allows",
        low=1,
    )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        radii = self.radii(problem.site)
        usual_trials = 1000 if problem.site.discrete else 100
        current = problem.evaluate(starting_layout(problem, rng))
        for done, radius in enumerate(radii):
            # Unless the trials are set, the radii that are left share the budget equally.
            share = 1.0 if self.trials else 1 / (len(radii) - done)
            with problem.stage(self.trials, share=share, default=usual_trials):
                while True:
                    shaken = current.layout + rng.uniform(-radius, radius, current.layout.shape)
                    trial = problem.evaluate(problem.rules.mend_rows(shaken, current.layout, rng))
                    if trial.ranked_loss < current.ranked_loss:
                        current = trial
            problem.end_generation()

    def radii(self, site: Site) -> FloatArray:
        """The radii in metres, from the first down. On a discrete site they end at the grid's pitch."""
        first = self.first_radius * site.size
        last = site.pitch if site.discrete else _LAST_RADIUS * site.size
        count = max(math.ceil(math.log(last / first, self.shrink)), 1)
        return first * self.shrink ** np.arange(count)
