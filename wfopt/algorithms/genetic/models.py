"""What every population model has, and the plain genetic algorithm."""

from dataclasses import dataclass
from functools import singledispatch

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, rounds
from wfopt.algorithms.genetic.arrangements import Arrangement, SinglePopulation, evolve
from wfopt.algorithms.genetic.breeding import GENERATIONS, Breeder, Breeding
from wfopt.algorithms.genetic.parts import PanmicticMating, SurvivorReplacement, UpdateOrder, first_deme
from wfopt.algorithms.genetic.selection import AdultSelection
from wfopt.objectives.base import Objective
from wfopt.plugins.registry import STRATEGIES
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.settings import setting


@singledispatch
def arrange(model: Breeding, problem: Problem, rng: Generator, objective: Objective | None) -> Arrangement:
    """Put together the parts that a model's settings describe, and score its first population.

    Each model registers its own function here. It is no method, so that it stays out of the public classes.

    Args:
        model: The settings.
        problem: The problem to solve.
        rng: The source of all randomness.
        objective: What the model selects by, or None for the problem's own objective.
    """
    raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Model(Breeding, Algorithm):
    """A population model: settings from which `arrange` makes something to evolve."""

    paper = "the thesis (2016)"

    def optimize(self, problem: Problem, rng: Generator) -> None:
        """Evolve until the generations, the budget or the time are spent.

        Args:
            problem: The problem to solve. It keeps the best legal layout.
            rng: The source of all randomness.
        """
        arrangement = arrange(self, problem, rng, None)
        evolve(problem, arrangement, rounds(problem, self.generations, GENERATIONS))


@dataclass(frozen=True, kw_only=True)
class GeneticAlgorithm(Model):
    """Master/Slave: one population on the legal grid, evaluated on a process pool.

    A genome has one bit for each point of `site.grid`. In each generation parents are selected, crossed and
    mutated. The children are repaired to keep the spacing and a fixed count, and then scored. Those that
    break an added constraint rank behind all legal ones, by their total excess.

    A strategy is given as a name, the path of a `.py` file, or an object.

    Args:
        generations: How many to run, the first population included. By default 200, or as many as the budget
            or time allows.
        parent_selection: Who breeds: "tournament", "roulette" or a `ParentSelection`.
        tournament_size: The entrants of a tournament. By default a fifth of the population.
        epsilon: The probability that a tournament takes a random adult instead of its winner.
        crossover: How parents mix: "single-point", "two-point", "uniform" or a `Crossover`.
        crossover_rate: The probability that a couple is crossed. Otherwise its children are copies of it.
        flip_rate: The probability for each bit of a child that it flips.
        interchange_rate: The probability for each child that two of its bits change places.
        inversion_rate: The probability for each child that a stretch of its bits is complemented.
        mutation: A `Mutation` that replaces those three.
        start: "random", or "greedy" to make a quarter of the first population from the greedy layout, which
            may take up to half of the budget.
        population: The number of adults.
        adult_selection: Who survives: "overproduction", "generational", "mixing" or an `AdultSelection`.
        elitism: Whether one child of each generation is a copy of the best adult.
    """

    population: int = setting(100, "adults", low=2, high=limits.POPULATION)
    adult_selection: str | AdultSelection = setting(
        "overproduction", "who survives", choices=STRATEGIES["adult_selection"].built_in
    )
    elitism: bool = setting(True, "the best adult is copied among the children")


@arrange.register
def _arrange_master_slave(
    model: GeneticAlgorithm, problem: Problem, rng: Generator, objective: Objective | None
) -> SinglePopulation:
    breeder = Breeder(model, problem, rng)
    replacement = SurvivorReplacement(model.population, model.elitism)
    slots = np.arange(model.population * breeder.adult_selection.children_per_adult)
    deme = first_deme(breeder, len(slots), objective)
    # The first individuals go through adult selection too, as the children of a deme with no adults.
    first_children = deme.adults
    deme.adults = first_children.take(slice(0))
    replacement.admit(breeder, deme, slots, first_children)
    return SinglePopulation(
        deme=deme,
        mating=PanmicticMating(),
        replacement=replacement,
        order=UpdateOrder("together", np.ones(1), rng),
        breeders=[breeder],
        slots_of=[slots],
        breeder_of=[0],
    )
