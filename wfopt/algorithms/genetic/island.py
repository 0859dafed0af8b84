"""The island model: populations that evolve apart and exchange their best."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.genetic.arrangements import Archipelago
from wfopt.algorithms.genetic.breeding import Breeding
from wfopt.algorithms.genetic.cellular import Cellular
from wfopt.algorithms.genetic.member_settings import (
    SPEEDS_HELP,
    STRATEGIES_HELP,
    Speeds,
    Strategies,
    inherited_settings,
    parse_speeds,
    parse_strategies,
)
from wfopt.algorithms.genetic.models import GeneticAlgorithm, arrange
from wfopt.algorithms.genetic.parts import ORDERS, UpdateOrder
from wfopt.algorithms.genetic.pool import PoolModel
from wfopt.errors import require, unknown
from wfopt.objectives.base import Objective, needs_scenario
from wfopt.plugins.registry import OBJECTIVES
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.settings import configure, setting

_TOPOLOGIES = ("ring", "two-way-ring", "star", "complete")
_MODELS = ("ga", "cellular", "pool", "island")


class Member(NamedTuple):
    """What one table of `strategies` puts on an island: a model, and perhaps an objective of its own."""

    model: GeneticAlgorithm | Cellular | PoolModel
    objective: Objective | None


@dataclass(frozen=True, kw_only=True)
class Island(GeneticAlgorithm):
    """Island model: demes evolve apart, and now and then copies of their best replace others' worst."""

    population: int = setting(26, "adults on each island", low=2, high=limits.POPULATION)
    islands: int = setting(4, "number of demes", low=2, high=1000)
    topology: str = setting("ring", "who sends to whom", choices=_TOPOLOGIES)
    migration_interval: int = setting(20, "generations between migrations", low=1)
    migrants: int = setting(2, "individuals sent along each link", low=0)
    strategies: Strategies = setting("", f"for the islands, {STRATEGIES_HELP}; objective and model too")
    model: str = setting("ga", "on each island, with its settings in strategies", choices=_MODELS)
    order: str = setting("together", "in which the islands move", choices=ORDERS)
    speeds: Speeds = setting("", f"of the islands, {SPEEDS_HELP}")
    members: list[Member] = field(default_factory=list, init=False, repr=False, compare=False)
    """One for each table of `strategies`. The islands take them in turn."""

    def __post_init__(self) -> None:
        super().__post_init__()
        parse_speeds(self.speeds, self.islands, "islands")
        for table in parse_strategies(self.strategies, self.islands, "islands"):
            self.members.append(self._member(table))
        models = [member.model for member in self.members]
        smallest = min(model.population for model in models)
        require(
            self.migrants < smallest, f"migrants is {self.migrants}; an island has only {smallest} adults"
        )
        has_timed_pool = any(isinstance(model, PoolModel) and model.asynchronous for model in models)
        require(not has_timed_pool, "timing cannot order a pool on an island; give it speeds")
        if not any(isinstance(model, GeneticAlgorithm) for model in models):
            self._refuse_changed("adult_selection", "elitism", unless="an island's model is ga")

    def _member(self, table: Mapping[str, Any]) -> Member:
        """Sort a table's settings into those of the island's model and those of its objective."""
        model_settings = {}
        objective_settings = {}
        for key, value in table.items():
            if key.startswith("objective."):
                objective_settings[key.removeprefix("objective.")] = value
            elif key not in ("model", "objective"):
                model_settings[key.replace("-", "_")] = value
        kind, inherited = self._inheritance(table.get("model", self.model))
        objective = table.get("objective")
        require(
            objective or not objective_settings,
            "an island with settings for its objective must name that objective",
        )
        model = configure(kind, "island strategy", inherited | model_settings)
        return Member(model, OBJECTIVES.make(objective, objective_settings) if objective else None)

    def _inheritance(self, name: object) -> tuple[type, dict[str, Any]]:
        """The class of the named model, and the settings that it takes over from this one."""
        if name == "ga":
            return GeneticAlgorithm, inherited_settings(self, GeneticAlgorithm)
        if name == "island":
            return Island, inherited_settings(self, GeneticAlgorithm)
        if name == "pool":
            return PoolModel, inherited_settings(self, Breeding) | {"population": self.population}
        if name == "cellular":
            side = max(round(math.sqrt(self.population)), 3)
            return Cellular, inherited_settings(self, Breeding) | {"side": side}
        raise unknown("model", str(name), _MODELS)

    def senders(self, island: int) -> list[int]:
        """The islands whose migrants this one receives. The hub of a star is island 0."""
        before = (island - 1) % self.islands
        after = (island + 1) % self.islands
        if self.topology == "ring":
            return [before]
        if self.topology == "two-way-ring":
            return sorted({before, after})
        if self.topology == "star" and island != 0:
            return [0]
        return [other for other in range(self.islands) if other != island]


@arrange.register
def _arrange_islands(
    model: Island, problem: Problem, rng: Generator, objective: Objective | None
) -> Archipelago:
    islands = []
    for island in range(model.islands):
        member = model.members[island % len(model.members)]
        own_objective = member.objective
        # A blind problem has no scenario to give, so only an objective that needs it asks.
        if own_objective is not None and needs_scenario(own_objective):
            own_objective = own_objective.for_scenario(problem.scenario)
        islands.append(arrange(member.model, problem, rng, own_objective or objective))
    speeds = parse_speeds(model.speeds, model.islands, "islands")
    return Archipelago(
        islands=islands,
        order=UpdateOrder(model.order, np.resize(speeds, model.islands), rng),
        senders=[model.senders(island) for island in range(model.islands)],
        interval=model.migration_interval,
        migrants=model.migrants,
        objective=problem.objective,
    )
