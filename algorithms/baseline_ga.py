"""The competition's sample GA, written against the public interface, as a start for entries on the grid.

A genome has one bit for each point of the site's grid, which is set where a turbine stands.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import wfopt

POPULATION = 20
TOURNAMENT_SIZE = 4
CROSSOVER_RATE = 0.4  # The probability for each bit that it comes from the father.
FLIP_RATE = 0.05
WINNERS = POPULATION // TOURNAMENT_SIZE


def optimize(problem: wfopt.Problem, rng: Generator) -> None:
    """Deal the population into tournaments. Winners stay, and their children fill the other places."""
    genomes = rng.random((POPULATION, len(problem.site.grid))) < 0.5
    with problem.stage(default=2000):
        losses = losses_of(problem, genomes, rng)
        while problem.remaining:
            tournaments = rng.permutation(POPULATION).reshape(WINNERS, TOURNAMENT_SIZE)
            winners = tournaments[np.arange(WINNERS), losses[tournaments].argmin(axis=1)]
            couples = np.array([rng.choice(winners, 2, replace=False) for _ in range(POPULATION - WINNERS)])
            mothers = genomes[couples[:, 0]]
            fathers = genomes[couples[:, 1]]
            children = np.where(rng.random(mothers.shape) < CROSSOVER_RATE, fathers, mothers)
            children ^= rng.random(children.shape) < FLIP_RATE
            losses = np.append(losses[winners], losses_of(problem, children, rng))
            genomes = np.vstack([genomes[winners], children])


def losses_of(problem: wfopt.Problem, genomes: NDArray[np.bool_], rng: Generator) -> NDArray[np.float64]:
    """The losses [k] of genomes [k, grid points]. They are ranked, so that a near miss beats a far one."""
    layouts = []
    for genome in genomes:
        # Mending meets the spacing and a fixed count. It favours earlier turbines, so they are shuffled.
        places = rng.permutation(problem.site.grid[genome])
        layouts.append(problem.mend(places, rng))
    return problem.losses(layouts, ranked=True)
