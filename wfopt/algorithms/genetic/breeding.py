"""The settings that all population models share, and how they turn parents into children."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.classic.greedy import Greedy
from wfopt.algorithms.genetic.genomes import Population, first_genomes, nearest_genome, repaired, scored
from wfopt.algorithms.genetic.selection import ParentSelection, Tournament
from wfopt.algorithms.genetic.variation import Crossover, Flip, Interchange, Inversion, Mutation
from wfopt.errors import require
from wfopt.plugins.registry import STRATEGIES
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.arrays import BoolArray, IndexArray
from wfopt.support.returns import described, returned_bits, wrong_return
from wfopt.support.settings import Configurable, setting

GENERATIONS = 200
_FOUND = "_found"


@dataclass(frozen=True, kw_only=True)
class Breeding(Configurable):
    """Parent selection, crossover and mutation, each as a name, a `.py` file or an object."""

    generations: int | None = setting(
        None, f"by default {GENERATIONS}, or until the budget or time ends", low=1
    )
    parent_selection: str | ParentSelection = setting(
        "tournament", "who breeds", choices=STRATEGIES["parent_selection"].built_in
    )
    tournament_size: int | None = setting(
        None, "entrants; by default a fifth of those who may mate", low=1, high=limits.POPULATION
    )
    epsilon: float = setting(0.1, "chance that a tournament takes any entrant", low=0, high=1)
    crossover: str | Crossover = setting(
        "single-point", "how parents mix", choices=STRATEGIES["crossover"].built_in
    )
    crossover_rate: float = setting(0.9, "chance that two parents are crossed", low=0, high=1)
    flip_rate: float = setting(0.001, "chance per bit of a flip", low=0, high=1)
    interchange_rate: float = setting(1e-6, "chance per child that two bits change places", low=0, high=1)
    inversion_rate: float = setting(1e-6, "chance per child that a stretch is complemented", low=0, high=1)
    mutation: str | Mutation | None = setting(None, "your own, as FILE.py, in place of the three above")
    start: str = setting("random", "the first population", choices=("random", "greedy"))

    def __post_init__(self) -> None:
        super().__post_init__()
        # Files are read now, and their classes kept, so that workers are sent what they hold.
        chosen = {key: choice for key in STRATEGIES if (choice := getattr(self, key, None)) is not None}
        vars(self)[_FOUND] = {key: STRATEGIES[key].make(choice, {}) for key, choice in chosen.items()}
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

    @cached_property
    def strategies(self) -> dict[str, Any]:
        """Those that are named are made afresh, lest one bring a state from an earlier run."""
        found = vars(self.settings)[_FOUND].items()
        return {
            key: type(part)() if isinstance(getattr(self.settings, key), str) else part for key, part in found
        }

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

    def parent_selector(self, candidates: int) -> ParentSelection:
        if self.settings.parent_selection == "tournament":
            return Tournament(
                self.settings.tournament_size or max(round(candidates / 5), 2), self.settings.epsilon
            )
        selector: ParentSelection = self.strategies["parent_selection"]
        return selector

    @cached_property
    def _mutations(self) -> list[Mutation]:
        own = self.settings
        usual = [Flip(own.flip_rate), Interchange(own.interchange_rate), Inversion(own.inversion_rate)]
        return usual if own.mutation is None else [self.strategies["mutation"]]

    def children_of(self, genomes: BoolArray, couples: IndexArray, count: int) -> BoolArray:
        """`count` legal children of `couples` [2, k]: first one of each couple, then their siblings."""
        pairs, rng, crossover = genomes[couples], self.rng, self.strategies["crossover"]
        crossed = np.flatnonzero(rng.random(couples.shape[1]) < self.settings.crossover_rate)
        if len(crossed):
            both, shape = crossover.cross(*pairs[:, crossed], rng), (len(crossed), genomes.shape[1])
            if not isinstance(both, tuple | list | np.ndarray) or len(both) != 2 or np.ndim(both[0]) != 2:
                raise wrong_return(crossover, "cross", described(both), f"two arrays of shape {shape}")
            for side, own in zip(pairs, both, strict=True):
                side[crossed] = returned_bits(crossover, "cross", own, shape)
        children = pairs.reshape(-1, genomes.shape[1])[:count]
        for mutation in self._mutations:
            children = returned_bits(mutation, "mutate", mutation.mutate(children, rng), children.shape)
        return repaired(self.problem, children, rng)
