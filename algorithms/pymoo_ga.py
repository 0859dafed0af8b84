"""An entry on pymoo, whose genetic algorithm proposes layouts on the grid. Needs the pymoo extra."""

import numpy as np
from numpy.random import Generator
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as Space
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation

import wfopt

POPULATION = 30


def optimize(problem: wfopt.Problem, rng: Generator) -> None:
    grid = problem.site.grid
    first = rng.random((POPULATION, len(grid))) < np.linspace(0.1, 0.9, POPULATION)[:, None]
    search = GA(
        POPULATION,
        first,
        crossover=UniformCrossover(),
        mutation=BitflipMutation(),
        eliminate_duplicates=False,
    )
    space = Space(n_var=len(grid), n_obj=1, xl=0, xu=1, vtype=bool)
    search.setup(space, termination=NoTermination(), seed=int(rng.integers(2**31)))
    with problem.stage(default=2000):
        while problem.remaining:
            asked = search.ask()
            layouts = [
                problem.mend(rng.permutation(grid[genome]), rng) for genome in asked.get("X").astype(bool)
            ]
            search.tell(infills=asked.set("F", problem.losses(layouts)[:, None]))
