"""Populations that evolve apart and exchange their best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import rounds
from wfopt.algorithms.genetic.breeding import GENERATIONS
from wfopt.algorithms.genetic.genomes import Population, scored
from wfopt.algorithms.genetic.master_slave import Deme, GeneticAlgorithm
from wfopt.errors import require
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.settings import configure, fields_of, setting

_TOPOLOGIES = ("ring", "two-way-ring", "star", "complete")


@dataclass(frozen=True, kw_only=True)
class Island(GeneticAlgorithm):
    """Island model: demes evolve apart, and now and then copies of their best replace others' worst."""

    population: int = setting(26, "adults on each island", low=2, high=limits.POPULATION)
    islands: int = setting(4, "number of demes", low=2, high=1000)
    topology: str = setting("ring", "who sends to whom", choices=_TOPOLOGIES)
    migration_interval: int = setting(20, "generations between migrations", low=1)
    migrants: int = setting(2, "individuals sent along each link", low=0)
    strategies: str | Sequence[Mapping[str, Any]] = setting(
        "", 'settings that the islands take in turn, as "crossover=uniform;flip_rate=0.01,elitism=off"'
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        smallest = min(deme.population for deme in self.demes())
        require(
            self.migrants < smallest, f"migrants is {self.migrants}; an island has only {smallest} adults"
        )

    def demes(self) -> list[GeneticAlgorithm]:
        """The algorithm of each island."""
        shared = GeneticAlgorithm(
            **{field.name: getattr(self, field.name) for field in fields_of(GeneticAlgorithm)}
        )
        own: Sequence[Mapping[str, Any]] = (
            [_parsed(text) for text in self.strategies.split(";")]
            if isinstance(self.strategies, str)
            else self.strategies
        ) or [{}]
        require(all(isinstance(one, Mapping) for one in own), "strategies must be text, or a list of tables")
        require(
            len(own) <= self.islands, f"strategies lists {len(own)} islands, but there are {self.islands}"
        )
        require(
            not any("generations" in one for one in own), "all islands run the same number of generations"
        )
        return [configure(shared, "island strategy", own[k % len(own)]) for k in range(self.islands)]

    def senders(self, island: int) -> list[int]:
        """The islands whose migrants this one receives."""
        before, after = (island - 1) % self.islands, (island + 1) % self.islands
        others = [other for other in range(self.islands) if other != island]
        links = {"ring": [before], "two-way-ring": sorted({before, after}), "star": [0] if island else others}
        return links.get(self.topology, others)

    def migrate(self, populations: list[Population]) -> None:
        leaving = [
            adults.take(np.argsort(adults.loss, kind="stable")[: self.migrants]) for adults in populations
        ]
        for island, adults in enumerate(populations):
            arriving = Population(
                *map(np.concatenate, zip(*(leaving[k] for k in self.senders(island)), strict=True))
            )
            welcome = np.argsort(arriving.loss, kind="stable")[: len(adults.loss) - 1]
            adults.overwrite(
                np.argsort(adults.loss, kind="stable")[::-1][: len(welcome)], arriving.take(welcome)
            )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        demes = [Deme(settings, problem, rng) for settings in self.demes()]
        ends = np.cumsum([deme.brood for deme in demes])
        for generation in rounds(problem, self.generations, GENERATIONS):
            if generation:
                if generation % self.migration_interval == 0:
                    self.migrate([deme.adults for deme in demes])
                children = scored(problem, np.concatenate([deme.next_brood() for deme in demes]))
                for deme, end in zip(demes, ends, strict=True):
                    deme.admit(children.take(slice(end - deme.brood, end)))
            problem.end_generation()


def _parsed(text: str) -> dict[str, str]:
    pairs = [item.partition("=") for item in text.split(",") if item.strip()]
    require(
        all(equals for _, equals, _ in pairs),
        "strategies takes KEY=VALUE, with , within and ; between islands",
    )
    return {key.strip(): value.strip() for key, _, value in pairs}
