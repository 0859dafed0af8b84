"""An entry on CMA-ES, which tunes the six numbers of a lattice. Needs the cma extra."""

import math

import cma
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import wfopt


def lattice(problem: wfopt.Problem, numbers: NDArray[np.float64]) -> NDArray[np.float64]:
    """The points [n, 2] of a lattice that lie on the site, those nearest to its middle last.

    Any six `numbers` give a lattice that keeps the spacing. They set the room to spare within a row and
    between rows, the shear of the rows, their angle, and the lattice's offset along its two axes.
    """
    within_rows, between_rows, shear, angle, *offset = numbers
    site = problem.site
    spacing = 1.000001 * (problem.rules.mean_spacing or 4 * problem.rotor_radius)
    shape = np.array([[1 + within_rows**2, 0], [math.sin(shear), 1 + between_rows**2]])
    rotation = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    # The lattice is designed in a plane where the spacing is a circle, and then mapped back to the site.
    stretch = problem.rules.stretch
    basis = spacing * shape @ rotation @ np.linalg.inv(stretch)
    reach = int(1.5 * site.size * np.linalg.norm(stretch, 2) / spacing) + 2
    indices = np.mgrid[-reach:reach, -reach:reach].reshape(2, -1).T
    points = (indices + offset) @ basis
    # Where there are too many, `mend` keeps the first, and turbines near the edge lose least to wakes.
    outermost_first = np.argsort(-np.hypot(*points.T))
    low, high = np.reshape(site.bounds, (2, 2))
    points = points[outermost_first] + (low + high) / 2
    if site.discrete:
        # No point of the lattice is on a discrete site exactly, but `mend` moves each to the nearest.
        return np.asarray(points[((points >= low) & (points <= high)).all(axis=1)])
    return np.asarray(points[site.contains(points)])


def optimize(problem: wfopt.Problem, rng: Generator) -> None:
    """Run CMA-ES from random lattices, again and again until the budget is spent."""
    options = {
        "seed": math.nan,  # This leaves NumPy's global generator alone, and `randn` draws from ours.
        "randn": lambda *shape: rng.standard_normal(shape),
        "verbose": -9,
        "popsize": 20,
    }
    with problem.stage(default=2000):
        while problem.remaining:
            start = rng.uniform(0, [1, 1, 1, math.pi, 1, 1])
            search = cma.CMAEvolutionStrategy(start, 0.4, options)
            while not search.stop():
                candidates = search.ask()
                layouts = [problem.mend(lattice(problem, numbers), rng) for numbers in candidates]
                search.tell(candidates, problem.losses(layouts, ranked=True).tolist())
