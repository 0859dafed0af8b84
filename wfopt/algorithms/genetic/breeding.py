"""The settings that all population models share, and how they turn parents into children."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.classic.greedy import Greedy
from wfopt.algorithms.genetic.genomes import Population, first_genomes, nearest_genome, repaired, scored
from wfopt.algorithms.genetic.selection import AdultSelection, ParentSelection, Tournament
from wfopt.algorithms.genetic.variation import Crossover, Flip, Interchange, Inversion, Mutation
from wfopt.errors import require
from wfopt.plugins.registry import STRATEGIES
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.arrays import BoolArray, IndexArray
from wfopt.support.returns import described, returned_bits, wrong_return
from wfopt.support.settings import Configurable, setting

GENERATIONS = 200
_GREEDY_BUDGET_SHARE = 0.5
_GREEDY_POPULATION_SHARE = 0.25
_GREEDY_FLIP_RATE = 0.005
_RARE_FLIPS = 0.1  # In each child.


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
    _loaded: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        # Users' files are loaded now, so that worker processes are sent their classes and need no files.
        for kind, registry in STRATEGIES.items():
            choice = getattr(self, kind, None)
            if choice is not None:
                self._loaded[kind] = registry.make(choice, {})
        if self.parent_selection != "tournament":
            self._refuse_changed("tournament_size", "epsilon", unless="parent_selection is tournament")
        if self.mutation is not None:
            self._refuse_changed(
                "flip_rate", "interchange_rate", "inversion_rate", unless="mutation is not given"
            )

    def strategy(self, kind: str) -> Any:
        """The strategy object for one run.

        One that was given by name or file is made afresh, so that it brings no state from an earlier run.

        Args:
            kind: The setting that chose it: `adult_selection`, `parent_selection`, `crossover` or `mutation`.
        """
        loaded = self._loaded[kind]
        is_named = isinstance(getattr(self, kind), str)
        return type(loaded)() if is_named else loaded

    def _refuse_changed(self, *keys: str, unless: str) -> None:
        """Refuse settings that differ from their defaults, where they would have no effect."""
        for key in keys:
            is_default = getattr(self, key) == getattr(type(self), key)
            require(is_default, f"{key} has an effect only when {unless}")


@dataclass
class Breeder:
    """The `Breeding` settings at work in one run on one problem."""

    settings: Breeding
    problem: Problem
    rng: Generator

    def first_population(self, size: int) -> Population:
        """Draw and score `size` individuals."""
        genomes = first_genomes(self.problem, size, self.rng)
        if not self.problem.turbines and 0 < self.settings.flip_rate * genomes.shape[1] < _RARE_FLIPS:
            # Mutation will hardly change the count on so small a grid, so some members start fuller.
            fuller = genomes[: size // 2]
            fuller |= self.rng.random(fuller.shape) < np.linspace(1, 0, len(fuller))[:, None]
            genomes = repaired(self.problem, genomes, self.rng)
        if self.settings.start == "greedy":
            self._seed_greedily(genomes[: math.ceil(size * _GREEDY_POPULATION_SHARE)])
        return scored(self.problem, genomes)

    def _seed_greedily(self, genomes: BoolArray) -> None:
        """Overwrite genomes [k, grid points] with the greedy layout and mutants of it."""
        with self.problem.stage(share=_GREEDY_BUDGET_SHARE):
            Greedy().optimize(self.problem, self.rng)
        best = self.problem.best
        if best is not None:
            genomes[:] = nearest_genome(self.problem.site, best.layout)
            Flip(_GREEDY_FLIP_RATE).mutate(genomes[1:], self.rng)
            repaired(self.problem, genomes, self.rng)

    @cached_property
    def adult_selection(self) -> AdultSelection:
        """Only the models that have this setting may ask for it."""
        selection: AdultSelection = self.settings.strategy("adult_selection")
        return selection

    def parent_selection(self, candidates: int) -> ParentSelection:
        """The strategy that chooses parents among so many candidates."""
        if self.settings.parent_selection != "tournament":
            return self._chosen_parent_selection
        entrants = self.settings.tournament_size or max(round(candidates / 5), 2)
        return Tournament(entrants, self.settings.epsilon)

    def children_of(self, genomes: BoolArray, couples: IndexArray, count: int) -> BoolArray:
        """Cross, mutate and repair.

        Args:
            genomes: The adults [a, grid points].
            couples: The rows [2, k] of each couple's mother and father.
            count: How many children are wanted, up to 2 k.

        Returns:
            The children [count, grid points]: first one of each couple, then their siblings.
        """
        pairs = genomes[couples]
        self._cross_in_place(pairs)
        children = pairs.reshape(-1, genomes.shape[1])[:count]
        for mutation in self._mutations:
            mutants = mutation.mutate(children, self.rng)
            children = returned_bits(mutation, "mutate", mutants, children.shape)
        return repaired(self.problem, children, self.rng)

    def _cross_in_place(self, pairs: BoolArray) -> None:
        """Replace some couples of `pairs` [2, k, grid points] with their children. The others are cloned."""
        mothers, fathers = pairs
        crossed = np.flatnonzero(self.rng.random(len(mothers)) < self.settings.crossover_rate)
        if not len(crossed):
            return
        crossover = self._crossover
        children: Any = crossover.cross(mothers[crossed], fathers[crossed], self.rng)
        shape = (len(crossed), mothers.shape[1])
        is_pair = isinstance(children, tuple | list | np.ndarray) and len(children) == 2
        if not is_pair or np.ndim(children[0]) != 2:
            raise wrong_return(crossover, "cross", described(children), f"two arrays of shape {shape}")
        mothers[crossed] = returned_bits(crossover, "cross", children[0], shape)
        fathers[crossed] = returned_bits(crossover, "cross", children[1], shape)

    @cached_property
    def _chosen_parent_selection(self) -> ParentSelection:
        selection: ParentSelection = self.settings.strategy("parent_selection")
        return selection

    @cached_property
    def _crossover(self) -> Crossover:
        crossover: Crossover = self.settings.strategy("crossover")
        return crossover

    @cached_property
    def _mutations(self) -> list[Mutation]:
        settings = self.settings
        if settings.mutation is not None:
            return [settings.strategy("mutation")]
        return [
            Flip(settings.flip_rate),
            Interchange(settings.interchange_rate),
            Inversion(settings.inversion_rate),
        ]
