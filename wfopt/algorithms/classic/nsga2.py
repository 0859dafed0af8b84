"""Cost against energy, with pymoo's NSGA-II."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, Front, rounds
from wfopt.algorithms.genetic.genomes import first_genomes, repaired
from wfopt.errors import import_extra, require
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.arrays import BoolArray
from wfopt.support.settings import setting


@dataclass(frozen=True)
class Nsga2(Algorithm):
    """Seeks the Pareto front of cost against energy on the legal grid. Needs the pymoo extra."""

    paper = "Deb et al. 2002"

    population: int = setting(100, "individuals", low=4, high=limits.POPULATION)
    generations: int | None = setting(None, "by default 200, or until the budget or time ends", low=1)

    def optimize(self, problem: Problem, rng: Generator) -> Front:
        require(
            problem.turbines is None,
            "nsga2 trades cost for energy, and needs a free count: give --objective coe, and no --turbines",
        )
        strongest: dict[int, tuple[float, BoolArray]] = {}  # Cost follows the count, so one layout for each.
        with problem.stage():
            self._evolve(problem, strongest, rng)
        front, most = [], 0.0
        for count in sorted(
            strongest, key=lambda count: (problem.objective.cost(count), -strongest[count][0])
        ):
            if strongest[count][0] > most:
                most = strongest[count][0]
                front.append(problem.site.grid[strongest[count][1]])
        return Front(front)

    def _evolve(
        self, problem: Problem, strongest: dict[int, tuple[float, BoolArray]], rng: Generator
    ) -> None:
        import_extra("pymoo", "pymoo")
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.core.problem import Problem as Space
        from pymoo.core.termination import NoTermination
        from pymoo.operators.crossover.pntx import TwoPointCrossover
        from pymoo.operators.mutation.bitflip import BitflipMutation

        first = first_genomes(problem, self.population, rng)
        # From nearly empty to twice the usual density, so that the front is wide from the start.
        densities = np.linspace(0, 2 * first[1:].mean(), self.population + 1)[2:, None]
        first[1:] = rng.random(first[1:].shape) < densities
        search = NSGA2(
            self.population,
            first,
            crossover=TwoPointCrossover(),
            mutation=BitflipMutation(),
            eliminate_duplicates=False,
        )
        space = Space(n_var=first.shape[1], n_obj=2, xl=0, xu=1, vtype=bool)
        search.setup(space, termination=NoTermination(), seed=int(rng.integers(2**31)))
        for _ in rounds(problem, self.generations, 200):
            asked = search.ask()[: int(min(self.population, max(problem.remaining, 1)))]
            genomes = repaired(problem, asked.get("X").astype(bool), rng)
            powers, counts = np.empty(len(genomes)), genomes.sum(axis=1).tolist()
            powers[np.isinf(problem.grid_losses(genomes, powers))] = 0
            for genome, power, count in zip(genomes, powers.tolist(), counts, strict=True):
                if power > strongest.get(count, (0.0,))[0]:
                    strongest[count] = power, genome.copy()
            costs = [problem.objective.cost(count) for count in counts]
            asked.set("X", genomes, "F", np.column_stack([costs, -powers]))
            search.tell(infills=asked)
            problem.end_generation()
