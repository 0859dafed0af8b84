"""The competition's sample GA, written against the public interface, as a start for entries on the grid."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import wfopt

POPULATION, TOURNAMENT, CROSSOVER, FLIP = 20, 4, 0.4, 0.05
WINNERS = POPULATION // TOURNAMENT


def optimize(problem: wfopt.Problem, rng: Generator) -> None:
    genomes = rng.random((POPULATION, len(problem.site.grid))) < 0.5
    with problem.stage(default=2000):
        losses = losses_of(problem, genomes, rng)
        while problem.remaining:
            groups = rng.permutation(POPULATION).reshape(WINNERS, TOURNAMENT)
            winners = groups[np.arange(WINNERS), losses[groups].argmin(axis=1)]
            couples = [rng.choice(winners, 2, replace=False) for _ in range(POPULATION - WINNERS)]
            mothers, fathers = genomes[np.transpose(couples)]
            children = np.where(rng.random(mothers.shape) < CROSSOVER, fathers, mothers)
            children ^= rng.random(children.shape) < FLIP
            losses = np.append(losses[winners], losses_of(problem, children, rng))
            genomes = np.vstack([genomes[winners], children])


def losses_of(problem: wfopt.Problem, genomes: NDArray[np.bool_], rng: Generator) -> NDArray[np.float64]:
    """Each genome has one bit per grid point. Mending meets a fixed count, and the spacing on a fine grid."""
    return problem.losses(problem.mend(rng.permutation(problem.site.grid[genome]), rng) for genome in genomes)
