"""Populations that evolve apart and exchange their best."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.genetic.arrangements import Linked
from wfopt.algorithms.genetic.breeding import Breeding
from wfopt.algorithms.genetic.models import (
    SPEEDS_ABOUT,
    STRATEGIES_ABOUT,
    Cellular,
    GeneticAlgorithm,
    PoolModel,
    Speeds,
    Tables,
    arranged,
    shared_settings,
    speeds_of,
    tables_of,
)
from wfopt.algorithms.genetic.parts import ORDERS, Order
from wfopt.errors import require, unknown
from wfopt.objectives.base import Objective, needs_scenario
from wfopt.plugins.registry import OBJECTIVES
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.settings import configure, setting

_TOPOLOGIES = ("ring", "two-way-ring", "star", "complete")
_MODELS = ("ga", "cellular", "pool", "island")


@dataclass(frozen=True, kw_only=True)
class Island(GeneticAlgorithm):
    """Island model: demes evolve apart, and now and then copies of their best replace others' worst."""

    population: int = setting(26, "adults on each island", low=2, high=limits.POPULATION)
    islands: int = setting(4, "number of demes", low=2, high=1000)
    topology: str = setting("ring", "who sends to whom", choices=_TOPOLOGIES)
    migration_interval: int = setting(20, "generations between migrations", low=1)
    migrants: int = setting(2, "individuals sent along each link", low=0)
    strategies: Tables = setting("", f"for the islands, {STRATEGIES_ABOUT}; objective and model too")
    model: str = setting("ga", "on each island, with its settings in strategies", choices=_MODELS)
    order: str = setting("together", "in which the islands move", choices=ORDERS)
    speeds: Speeds = setting("", f"of the islands, {SPEEDS_ABOUT}")
    members: list[tuple[Any, Objective | None]] = field(
        default_factory=list, init=False, repr=False, compare=False
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        speeds_of(self.speeds, self.islands, "islands")
        self.members[:] = map(self._member, tables_of(self.strategies, self.islands, "islands"))
        models = [model for model, _ in self.members]
        smallest = min(model.side**2 if isinstance(model, Cellular) else model.population for model in models)
        require(
            self.migrants < smallest, f"migrants is {self.migrants}; an island has only {smallest} adults"
        )
        require(
            not any(getattr(model, "asynchronous", False) for model in models),
            "timing cannot order a pool on an island; give it speeds",
        )
        if not any(isinstance(model, GeneticAlgorithm) for model in models):
            self._refuse_changed("adult_selection", "elitism", because="an island's model is ga")

    def _member(self, table: Mapping[str, Any]) -> tuple[Breeding, Objective | None]:
        """An island's model and objective. It inherits all the settings that it has too."""
        own = dict(table)
        name, objective = own.pop("model", self.model), own.pop("objective", None)
        if name not in _MODELS:
            raise unknown("model", str(name), _MODELS)
        goal = {key.partition(".")[2]: own.pop(key) for key in table if key.startswith("objective.")}
        require(objective or not goal, "an island with settings for its objective must name that objective")
        kind, inherited = {
            "ga": (GeneticAlgorithm, shared_settings(self, GeneticAlgorithm)),
            "island": (Island, shared_settings(self, GeneticAlgorithm)),
            "pool": (PoolModel, shared_settings(self, Breeding) | {"population": self.population}),
            "cellular": (
                Cellular,
                shared_settings(self, Breeding) | {"side": max(round(math.sqrt(self.population)), 3)},
            ),
        }[name]
        own = {key.replace("-", "_"): value for key, value in own.items()}
        return configure(kind, "island strategy", inherited | own), objective and OBJECTIVES.make(
            objective, goal
        )

    def senders(self, island: int) -> list[int]:
        """The islands whose migrants this one receives."""
        before, after = (island - 1) % self.islands, (island + 1) % self.islands
        others = [other for other in range(self.islands) if other != island]
        links = {"ring": [before], "two-way-ring": sorted({before, after}), "star": [0] if island else others}
        return links.get(self.topology, others)


@arranged.register
def _islands(model: Island, problem: Problem, rng: Generator, objective: Objective | None) -> Linked:
    islands, numbers = [], range(model.islands)
    for member, own in (model.members[k % len(model.members)] for k in numbers):
        own = own.for_scenario(problem.scenario) if own and needs_scenario(own) else own
        islands.append(arranged(member, problem, rng, own or objective))
    order = Order(
        model.order, np.resize(speeds_of(model.speeds, model.islands, "islands"), model.islands), rng
    )
    senders = list(map(model.senders, numbers))
    return Linked(islands, order, senders, model.migration_interval, model.migrants, problem.objective)
