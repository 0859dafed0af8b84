"""The pool model: workers that share one population."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import rounds
from wfopt.algorithms.genetic.arrangements import SinglePopulation, evolve_by_the_clock
from wfopt.algorithms.genetic.breeding import GENERATIONS, Breeder, Breeding
from wfopt.algorithms.genetic.member_settings import (
    SPEEDS_HELP,
    STRATEGIES_HELP,
    Speeds,
    Strategies,
    member_breeding,
    parse_speeds,
)
from wfopt.algorithms.genetic.models import Model, arrange
from wfopt.algorithms.genetic.parts import ORDERS, PanmicticMating, SlotReplacement, UpdateOrder, first_deme
from wfopt.errors import require
from wfopt.objectives.base import Objective
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.settings import setting


@dataclass(frozen=True, kw_only=True)
class PoolModel(Model):
    """Pool model: workers breed from the whole pool, and write only to their own slots, only if better."""

    population: int = setting(200, "individuals in the pool", low=2, high=limits.POPULATION)
    workers: int = setting(4, "each owns an equal part of the pool", low=1, high=limits.JOBS)
    asynchronous: bool = setting(
        False, "let timing order the workers, so that a seed no longer fixes the result"
    )
    order: str = setting("shuffled", "in which the workers move", choices=ORDERS)
    speeds: Speeds = setting("", f"of the workers, {SPEEDS_HELP}")
    strategies: Strategies = setting("", f"for the workers, {STRATEGIES_HELP}")
    members: list[Breeding] = field(default_factory=list, init=False, repr=False, compare=False)
    """The breeding settings for each table of `strategies`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.workers <= self.population, f"{self.workers} workers cannot share {self.population} slots"
        )
        if self.asynchronous:
            self._refuse_changed("order", "speeds", unless="asynchronous is off")
        parse_speeds(self.speeds, self.workers, "workers")
        self.members.extend(member_breeding(self, self.strategies, self.workers, "worker"))

    def optimize(self, problem: Problem, rng: Generator) -> None:
        if self.asynchronous:
            pool = _arrange_pool(self, problem, rng, None)
            evolve_by_the_clock(problem, pool, rounds(problem, self.generations, GENERATIONS))
        else:
            super().optimize(problem, rng)


@arrange.register
def _arrange_pool(
    model: PoolModel, problem: Problem, rng: Generator, objective: Objective | None
) -> SinglePopulation:
    workers = range(model.workers)
    settings = [model.members[worker % len(model.members)] for worker in workers]
    speeds = parse_speeds(model.speeds, model.workers, "workers")
    return SinglePopulation(
        deme=first_deme(Breeder(model, problem, rng), model.population, objective),
        mating=PanmicticMating(),
        replacement=SlotReplacement(if_better=True),
        order=UpdateOrder(model.order, np.resize(speeds, model.workers), rng),
        breeders=[Breeder(own, problem, rng) for own in settings],
        slots_of=np.array_split(np.arange(model.population), model.workers),
        breeder_of=workers,
    )
