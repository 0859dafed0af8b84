"""Particle swarm optimisation."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, rounds, starting_layout
from wfopt.problem.problem import Problem
from wfopt.rules.filling import mended
from wfopt.support import limits
from wfopt.support.settings import setting


@dataclass(frozen=True)
class ParticleSwarm(Algorithm):
    """Each particle is a layout, drawn towards its own best and the swarm's, and mended after each flight."""

    paper = "Kennedy and Eberhart 1995; Wan et al. 2012"

    particles: int = setting(30, "layouts in the swarm", low=2, high=limits.POPULATION)
    inertia: float = setting(0.7298, "share of its velocity that a particle keeps", low=0, high=1)
    attraction: float = setting(1.4962, "pull of each of the two best layouts", low=0, high=10)
    iterations: int | None = setting(None, "by default 500, or until the budget or time ends", low=1)

    def optimize(self, problem: Problem, rng: Generator) -> None:
        first = starting_layout(problem, rng)
        swarm = np.array(
            [first, *(problem.random_layout(rng, len(first)) for _ in range(self.particles - 1))]
        )
        # Turbines are interchangeable. Sorting pairs each with one in the same part of the other layouts.
        swarm = np.take_along_axis(swarm, np.argsort(swarm[:, :, :1], axis=1, kind="stable"), axis=1)
        velocity, own_best, own_loss = np.zeros_like(swarm), swarm.copy(), np.full(len(swarm), np.inf)
        for _ in rounds(problem, self.iterations, 500):
            losses = problem.losses(swarm)
            better = losses < own_loss
            own_best[better], own_loss[better] = swarm[better], losses[better]
            problem.end_generation()
            own_pull, swarm_pull = self.attraction * rng.random((2, *swarm.shape))
            velocity *= self.inertia
            velocity += own_pull * (own_best - swarm) + swarm_pull * (own_best[own_loss.argmin()] - swarm)
            swarm = np.array(
                [mended(problem.site, xy + step, xy, rng) for xy, step in zip(swarm, velocity, strict=True)]
            )
