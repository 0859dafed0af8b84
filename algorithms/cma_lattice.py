"""An entry on CMA-ES, which tunes the six numbers of a lattice. Needs the cma extra."""

import math

import cma
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import wfopt


def lattice(problem: wfopt.Problem, numbers: NDArray[np.float64]) -> NDArray[np.float64]:
    """The points [n, 2] on the site, nearest to its middle last. Any six numbers give a lattice."""
    pitch, gap, shear, angle, *offset = numbers
    site = problem.site
    least = 1.000001 * (site.spacing or 4 * problem.rotor_radius)
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    basis = least * np.array([[1 + pitch**2, 0], [math.sin(shear), 1 + gap**2]]) @ turn
    reach = int(1.5 * site.size / least) + 2
    points = (np.mgrid[-reach:reach, -reach:reach].reshape(2, -1).T + offset) @ basis
    points = points[np.argsort(-np.hypot(*points.T))] + np.reshape(site.bounds, (2, 2)).mean(axis=0)
    inside = (points >= site.bounds[:2]).all(axis=1) & (points <= site.bounds[2:]).all(axis=1)
    return np.asarray(points[inside if site.discrete else site.contains(points)])


def optimize(problem: wfopt.Problem, rng: Generator) -> None:
    options = {
        "seed": math.nan,
        "randn": lambda *shape: rng.standard_normal(shape),
        "verbose": -9,
        "popsize": 20,
    }
    with problem.stage(default=2000):
        while problem.remaining:
            search = cma.CMAEvolutionStrategy(rng.uniform(0, [1, 1, 1, math.pi, 1, 1]), 0.4, options)
            while not search.stop():
                asked = search.ask()
                search.tell(
                    asked, problem.losses(problem.mend(lattice(problem, one), rng) for one in asked).tolist()
                )
