"""The settings that all four population models share, and how they turn adults into children."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm
from wfopt.algorithms.classic.greedy import Greedy
from wfopt.algorithms.genetic.genomes import Population, first_genomes, nearest_genome, repaired, scored
from wfopt.algorithms.genetic.selection import ParentSelection, Roulette, Tournament
from wfopt.algorithms.genetic.variation import (
    Crossover,
    Flip,
    Interchange,
    Inversion,
    Mutation,
    SinglePoint,
    TwoPoint,
    Uniform,
)
from wfopt.errors import require
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.arrays import BoolArray, IndexArray
from wfopt.support.settings import setting

THESIS = "the thesis (2016)"
GENERATIONS = 200
_CROSSOVERS: dict[str, Callable[[], Crossover]] = {
    "single-point": SinglePoint,
    "two-point": TwoPoint,
    "uniform": Uniform,
}


def strategy(choice: Any, named: Mapping[str, Callable[[], Any]]) -> Any:
    """The strategy of that name, or the user's own object."""
    return named[choice]() if isinstance(choice, str) else choice


@dataclass(frozen=True, kw_only=True)
class Breeding(Algorithm):
    """Parent selection, crossover and mutation, each by name or as a strategy object."""

    generations: int | None = setting(
        None, f"by default {GENERATIONS}, or until the budget or time ends", low=1
    )
    parent_selection: str | ParentSelection = setting(
        "tournament", "who breeds", choices=("tournament", "roulette")
    )
    tournament_size: int | None = setting(
        None, "entrants; by default a fifth of the adults", low=1, high=limits.POPULATION
    )
    epsilon: float = setting(0.1, "chance that a tournament takes any entrant", low=0, high=1)
    crossover: str | Crossover = setting("single-point", "how parents mix", choices=_CROSSOVERS)
    crossover_rate: float = setting(0.9, "chance that two parents are crossed", low=0, high=1)
    flip_rate: float = setting(0.001, "chance per bit of a flip", low=0, high=1)
    interchange_rate: float = setting(1e-6, "chance per child that two bits change places", low=0, high=1)
    inversion_rate: float = setting(1e-6, "chance per child that a stretch is complemented", low=0, high=1)
    mutation: Mutation | None = setting(None, "from Python: your own, in place of the three above")
    start: str = setting("random", "the first population", choices=("random", "greedy"))

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            isinstance(self.mutation, Mutation | None), "mutation must be a wfopt.Mutation; or set flip_rate"
        )
        if self.parent_selection != "tournament":
            self._refuse_changed("tournament_size", "epsilon", because="parent_selection is tournament")
        if self.mutation is not None:
            self._refuse_changed(
                "flip_rate", "interchange_rate", "inversion_rate", because="mutation is not given"
            )

    def _refuse_changed(self, *keys: str, because: str) -> None:
        for key in keys:
            require(
                getattr(self, key) == getattr(type(self), key), f"{key} has an effect only when {because}"
            )


@dataclass
class Breeder:
    """Those settings at work on one problem."""

    settings: Breeding
    problem: Problem
    rng: Generator

    def first_population(self, size: int) -> Population:
        problem, rng = self.problem, self.rng
        genomes = first_genomes(problem, size, rng)
        if self.settings.start == "greedy":
            with problem.stage(share=0.5):
                Greedy().optimize(problem, rng)
            if (best := problem.best) is not None:
                seeded = genomes[: math.ceil(size / 4)]
                seeded[:] = nearest_genome(problem.site, best.layout)
                Flip(0.005).mutate(seeded[1:], rng)
                repaired(problem, seeded, rng)
        return scored(problem, genomes)

    def parent_selector(self, adults: int) -> ParentSelection:
        size = self.settings.tournament_size or max(round(adults / 5), 2)
        named = {"tournament": lambda: Tournament(size, self.settings.epsilon), "roulette": Roulette}
        selector: ParentSelection = strategy(self.settings.parent_selection, named)
        return selector

    @cached_property
    def _mutations(self) -> list[Mutation]:
        own = self.settings
        usual = [Flip(own.flip_rate), Interchange(own.interchange_rate), Inversion(own.inversion_rate)]
        return usual if own.mutation is None else [own.mutation]

    def children(self, adults: Population, count: int) -> BoolArray:
        """`count` legal children of parents drawn from all the `adults`."""
        parents = self.parent_selector(len(adults.loss)).select(adults.loss, count + count % 2, self.rng)
        return self.children_of(adults.genomes, np.reshape(parents, (2, -1)), count)

    def children_of(self, genomes: BoolArray, couples: IndexArray, count: int) -> BoolArray:
        """`count` legal children of `couples` [2, k]: first one of each couple, then their siblings."""
        pairs, rng = genomes[couples], self.rng
        crossed = np.flatnonzero(rng.random(couples.shape[1]) < self.settings.crossover_rate)
        if len(crossed):
            pairs[:, crossed] = strategy(self.settings.crossover, _CROSSOVERS).cross(*pairs[:, crossed], rng)
        children = pairs.reshape(-1, genomes.shape[1])[:count]
        for mutation in self._mutations:
            children = mutation.mutate(children, rng)
        return repaired(self.problem, children, rng)
