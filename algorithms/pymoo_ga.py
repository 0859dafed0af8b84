"""An entry on pymoo, whose genetic algorithm proposes layouts on the grid. Needs the pymoo extra.

A genome has one bit for each point of the site's grid, which is set where a turbine stands.
"""

import numpy as np
from numpy.random import Generator
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as SearchSpace
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation

import wfopt

POPULATION = 30


def optimize(problem: wfopt.Problem, rng: Generator) -> None:
    """Ask pymoo for genomes, and tell it their losses."""
    grid = problem.site.grid
    densities = np.linspace(0.1, 0.9, POPULATION)
    first_genomes = rng.random((POPULATION, len(grid))) < densities[:, None]
    search = GA(
        POPULATION,
        first_genomes,
        crossover=UniformCrossover(),
        mutation=BitflipMutation(),
        eliminate_duplicates=False,
    )
    space = SearchSpace(n_var=len(grid), n_obj=1, xl=0, xu=1, vtype=bool)
    search.setup(space, termination=NoTermination(), seed=int(rng.integers(2**31)))
    with problem.stage(default=2000):
        while problem.remaining:
            offspring = search.ask()
            genomes = offspring.get("X").astype(bool)
            # Mending meets the spacing and a fixed count. It favours earlier turbines, so they are shuffled.
            layouts = [problem.mend(rng.permutation(grid[genome]), rng) for genome in genomes]
            # Ranked losses put illegal layouts last, by their excess, so pymoo needs no constraints.
            losses = problem.losses(layouts, ranked=True)
            offspring.set("F", losses[:, None])
            search.tell(infills=offspring)
