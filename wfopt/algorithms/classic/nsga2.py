"""Cost against energy, with pymoo's NSGA-II."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, Front, rounds
from wfopt.algorithms.genetic.genomes import Population, first_genomes, repaired, scored
from wfopt.errors import import_extra, require
from wfopt.problem.problem import Problem
from wfopt.problem.score import ILLEGAL, is_legal_loss
from wfopt.support import limits
from wfopt.support.arrays import BoolArray
from wfopt.support.settings import setting

_GENERATIONS = 200


class _Record(NamedTuple):
    """The legal layout of most power among those of one count."""

    power_kw: float
    genome: BoolArray


@dataclass(frozen=True)
class Nsga2(Algorithm):
    """Seeks the Pareto front of cost against energy on the legal grid. Needs the pymoo extra.

    Added constraints enter by constrained domination: a legal layout dominates an illegal one, and of two
    illegal ones, that with less total excess dominates.
    """

    paper = "Deb et al. 2002"

    population: int = setting(100, "individuals", low=4, high=limits.POPULATION)
    generations: int | None = setting(
        None, f"by default {_GENERATIONS}, or until the budget or time ends", low=1
    )

    def optimize(self, problem: Problem, rng: Generator) -> Front:
        require(
            problem.turbines is None,
            "nsga2 trades cost for energy, and needs a free count: give --objective coe, and no --turbines",
        )
        # Cost depends on the count alone, so the front needs only one record for each count.
        records: dict[int, _Record] = {}
        with problem.stage():
            search = self._new_search(problem, rng)
            for _ in rounds(problem, self.generations, _GENERATIONS):
                # The last generation is cut to the budget, so that all its layouts reach the records.
                affordable = int(min(self.population, max(problem.remaining, 1)))
                offspring = search.ask()[:affordable]
                genomes = repaired(problem, offspring.get("X").astype(bool), rng)
                children = scored(problem, genomes)
                _update_records(records, children)
                _set_figures(offspring, children, problem)
                search.tell(infills=offspring)
                problem.end_generation()
        return _front(problem, records)

    def _new_search(self, problem: Problem, rng: Generator) -> Any:
        """pymoo's algorithm, ready to be asked for its first generation."""
        import_extra("pymoo", "pymoo")
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.core.problem import Problem as SearchSpace
        from pymoo.core.termination import NoTermination
        from pymoo.operators.crossover.pntx import TwoPointCrossover
        from pymoo.operators.mutation.bitflip import BitflipMutation

        genomes = first_genomes(problem, self.population, rng)
        # All but the first are drawn again, from nearly empty to twice the usual density, so that the front
        # is wide from the start.
        others = genomes[1:]
        densities = np.linspace(0, 2 * others.mean(), self.population + 1)[2:]
        others[:] = rng.random(others.shape) < densities[:, None]
        search = NSGA2(
            self.population,
            genomes,
            crossover=TwoPointCrossover(),
            mutation=BitflipMutation(),
            eliminate_duplicates=False,
        )
        constraints = 1 if problem.rules.has_added else 0
        space = SearchSpace(n_var=genomes.shape[1], n_obj=2, n_ieq_constr=constraints, xl=0, xu=1, vtype=bool)
        search.setup(space, termination=NoTermination(), seed=int(rng.integers(2**31)))
        return search


def _set_figures(offspring: Any, children: Population, problem: Problem) -> None:
    """Give pymoo's individuals their genomes X, their two objectives F, and their constraint G."""
    is_legal = is_legal_loss(children.loss)
    costs = [problem.objective.cost(count) for count in children.genomes.sum(axis=1).tolist()]
    power_kw = np.where(is_legal, children.power_kw, 0.0)
    offspring.set("X", children.genomes)
    offspring.set("F", np.column_stack([costs, -power_kw]))
    if problem.rules.has_added:
        # This is 1 + the excess. It is kept finite, since pymoo does arithmetic on it.
        breach = np.nan_to_num(children.loss) / ILLEGAL
        offspring.set("G", np.where(is_legal, 0.0, breach)[:, None])


def _update_records(records: dict[int, _Record], children: Population) -> None:
    for row in np.flatnonzero(is_legal_loss(children.loss)):
        genome = children.genomes[row]
        count = int(genome.sum())
        power_kw = float(children.power_kw[row])
        power_to_beat = records[count].power_kw if count in records else 0.0
        if power_kw > power_to_beat:
            records[count] = _Record(power_kw, genome.copy())


def _front(problem: Problem, records: dict[int, _Record]) -> Front:
    """The records that no cheaper one matches in power, from the cheapest up."""
    layouts = []
    most_power_kw = 0.0
    for count in sorted(records, key=lambda count: (problem.objective.cost(count), -records[count].power_kw)):
        record = records[count]
        if record.power_kw > most_power_kw:
            most_power_kw = record.power_kw
            layouts.append(problem.site.grid[record.genome])
    return Front(layouts)
