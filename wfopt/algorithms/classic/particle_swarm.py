"""Particle swarm optimisation."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, rounds, starting_layout
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting

_ITERATIONS = 500


@dataclass(frozen=True)
class ParticleSwarm(Algorithm):
    """Each particle is a layout, drawn towards its own best and the swarm's, and mended after each flight."""

    paper = "Kennedy and Eberhart 1995; Wan et al. 2012"

    particles: int = setting(30, "layouts in the swarm", low=2, high=limits.POPULATION)
    inertia: float = setting(0.7298, "share of its velocity that a particle keeps", low=0, high=1)
    attraction: float = setting(1.4962, "pull of each of the two best layouts", low=0, high=10)
    iterations: int | None = setting(
        None, f"by default {_ITERATIONS}, or until the budget or time ends", low=1
    )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        swarm = self._first_swarm(problem, rng)
        velocity = np.zeros_like(swarm)
        own_best = swarm.copy()
        own_best_loss = np.full(len(swarm), np.inf)
        for _ in rounds(problem, self.iterations, _ITERATIONS):
            losses = problem.losses(swarm, ranked=True)
            improved = losses < own_best_loss
            own_best[improved] = swarm[improved]
            own_best_loss[improved] = losses[improved]
            problem.end_generation()

            swarm_best = own_best[own_best_loss.argmin()]
            own_pull = self.attraction * rng.random(swarm.shape)
            swarm_pull = self.attraction * rng.random(swarm.shape)
            velocity *= self.inertia
            velocity += own_pull * (own_best - swarm) + swarm_pull * (swarm_best - swarm)
            for particle, layout in enumerate(swarm):
                swarm[particle] = problem.rules.mend_rows(layout + velocity[particle], layout, rng)

    def _first_swarm(self, problem: Problem, rng: Generator) -> FloatArray:
        """The layouts [particles, n, 2] that the swarm starts from."""
        first = starting_layout(problem, rng)
        others = [problem.random_layout(rng, len(first)) for _ in range(self.particles - 1)]
        swarm = np.array([first, *others])
        # A turbine is drawn towards the same row of other layouts. Sorting by x puts those rows in the same
        # part of the site.
        west_to_east = np.argsort(swarm[:, :, :1], axis=1, kind="stable")
        return np.take_along_axis(swarm, west_to_east, axis=1)
