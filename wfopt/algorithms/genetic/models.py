"""The models with one population: Master/Slave, the pool and the cellular grid."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import singledispatch
from typing import Any

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, rounds
from wfopt.algorithms.genetic.arrangements import Arrangement, Shared, evolve, evolve_by_the_clock
from wfopt.algorithms.genetic.breeding import GENERATIONS, Breeder, Breeding
from wfopt.algorithms.genetic.parts import ORDERS, Anyone, Deme, InPlace, Neighbours, Order, Survival
from wfopt.algorithms.genetic.selection import AdultSelection
from wfopt.errors import InputError, quoted, require
from wfopt.objectives.base import Objective
from wfopt.plugins.registry import STRATEGIES
from wfopt.problem.problem import Problem
from wfopt.support import limits
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.settings import configure, fields_of, setting

Tables = str | Sequence[Mapping[str, Any]]
Speeds = str | Sequence[float]
STRATEGIES_ABOUT = 'settings that they take in turn, as "crossover=uniform;flip_rate=0.01,epsilon=0"'
SPEEDS_ABOUT = "relative, and taken in turn, as 1:1:4"


def tables_of(strategies: Tables, most: int, of: str) -> list[dict[str, Any]]:
    """The settings in `strategies`, for at most so many islands, workers or areas."""
    if isinstance(strategies, str):
        pairs = [
            [item.partition("=") for item in one.split(",") if item.strip()] for one in strategies.split(";")
        ]
        is_sound = all(equals for one in pairs for _, equals, _ in one)
        require(is_sound, f"strategies takes KEY=VALUE, with , within and ; between {of}")
        strategies = [{key.strip(): value.strip() for key, _, value in one} for one in pairs]
    require(
        all(isinstance(one, Mapping) for one in strategies), "strategies must be text, or a list of tables"
    )
    require(len(strategies) <= most, f"strategies lists {len(strategies)} {of}, but there are {most}")
    require(not any("generations" in one for one in strategies), f"generations is one setting for all {of}")
    return [dict(one) for one in strategies] or [{}]


def speeds_of(speeds: Any, count: int, of: str) -> FloatArray:
    """From text or a list, for at most `count` islands, workers or bands."""
    wrong = (
        f"speeds is {quoted(speeds)}; give up to {count} numbers from 0.001 to 1000 for the {of}, as 1:1:4"
    )
    try:
        given = np.array(re.split(r"[:,]", speeds or "1") if isinstance(speeds, str) else speeds, dtype=float)
    except (TypeError, ValueError):
        raise InputError(wrong) from None
    require(given.ndim == 1 and 0 < len(given) <= count and ((given >= 1e-3) & (given <= 1e3)).all(), wrong)
    return given


def shared_settings(source: Breeding, kind: type) -> dict[str, Any]:
    return {one.name: getattr(source, one.name) for one in fields_of(kind)}


def _breeding_of(model: Breeding, tables: list[dict[str, Any]], of: str) -> list[Breeding]:
    require(not any("start" in one for one in tables), f"start is one setting for every {of}")
    return [configure(Breeding(**shared_settings(model, Breeding)), f"{of} strategy", one) for one in tables]


def _first_deme(breeder: Breeder, size: int, objective: Objective | None) -> Deme:
    deme = Deme(breeder.first_population(size), breeder.problem.site, objective)
    deme.adults = deme.seen(deme.adults)
    return deme


@singledispatch
def arranged(model: Breeding, problem: Problem, rng: Generator, objective: Objective | None) -> Arrangement:
    """The parts that a model's settings describe, with the first population scored."""
    raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Model(Breeding, Algorithm):
    paper = "the thesis (2016)"

    def optimize(self, problem: Problem, rng: Generator) -> None:
        evolve(problem, arranged(self, problem, rng, None), rounds(problem, self.generations, GENERATIONS))


@dataclass(frozen=True, kw_only=True)
class GeneticAlgorithm(Model):
    """Master/Slave: one population on the legal grid, evaluated on a process pool."""

    population: int = setting(100, "adults", low=2, high=limits.POPULATION)
    adult_selection: str | AdultSelection = setting(
        "overproduction", "who survives", choices=STRATEGIES["adult_selection"].built_in
    )
    elitism: bool = setting(True, "the best adult is copied among the children")


@arranged.register
def _master_slave(
    model: GeneticAlgorithm, problem: Problem, rng: Generator, objective: Objective | None
) -> Shared:
    breeder, survival = Breeder(model, problem, rng), Survival(model.population, model.elitism)
    brood = np.arange(model.population * breeder.strategies["adult_selection"].children_per_adult)
    deme = _first_deme(breeder, len(brood), objective)
    first, deme.adults = deme.adults, deme.adults.take(slice(0))
    survival.admit(breeder, deme, brood, first)
    return Shared(deme, Anyone(), survival, Order("together", np.ones(1), rng), [breeder], [brood], [0])


@dataclass(frozen=True, kw_only=True)
class PoolModel(Model):
    """Pool model: workers breed from the whole pool, and write only to their own slots, only if better."""

    population: int = setting(200, "individuals in the pool", low=2, high=limits.POPULATION)
    workers: int = setting(4, "each owns an equal part of the pool", low=1, high=limits.JOBS)
    asynchronous: bool = setting(
        False, "let timing order the workers, so that a seed no longer fixes the result"
    )
    order: str = setting("shuffled", "in which the workers move", choices=ORDERS)
    speeds: Speeds = setting("", f"of the workers, {SPEEDS_ABOUT}")
    strategies: Tables = setting("", f"for the workers, {STRATEGIES_ABOUT}")
    members: list[Breeding] = field(default_factory=list, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.workers <= self.population, f"{self.workers} workers cannot share {self.population} slots"
        )
        if self.asynchronous:
            self._refuse_changed("order", "speeds", because="asynchronous is off")
        speeds_of(self.speeds, self.workers, "workers")
        self.members[:] = _breeding_of(self, tables_of(self.strategies, self.workers, "workers"), "worker")

    def optimize(self, problem: Problem, rng: Generator) -> None:
        if not self.asynchronous:
            return super().optimize(problem, rng)
        evolve_by_the_clock(
            problem, _pool(self, problem, rng, None), rounds(problem, self.generations, GENERATIONS)
        )


@arranged.register
def _pool(model: PoolModel, problem: Problem, rng: Generator, objective: Objective | None) -> Shared:
    own, workers = model.members, range(model.workers)
    breeders = [Breeder(own[worker % len(own)], problem, rng) for worker in workers]
    order = Order(
        model.order, np.resize(speeds_of(model.speeds, model.workers, "workers"), model.workers), rng
    )
    slots = np.array_split(np.arange(model.population), model.workers)
    deme = _first_deme(Breeder(model, problem, rng), model.population, objective)
    return Shared(deme, Anyone(), InPlace(if_better=True), order, breeders, slots, workers)


@dataclass(frozen=True, kw_only=True)
class Cellular(Model):
    """Cellular model: each cell of a grid takes a child of two parents from its neighbourhood."""

    side: int = setting(15, "cells along each side of the grid", low=3, high=100)
    radius: int = setting(1, "of the neighbourhood; 1 is 3 × 3", low=1, high=10)
    replacement: str = setting("always", "when a child takes its cell", choices=("always", "if-better"))
    neighbourhood: str = setting("square", "its shape", choices=("square", "cross"))
    edges: bool = setting(False, "the grid has edges, as in the thesis; else it is a torus")
    order: str = setting("together", "in which the cells move", choices=ORDERS)
    speeds: Speeds = setting("", "of as many bands of rows, relative, as 1:1:4")
    strategies: Tables = setting("", f"for as many bands of rows, {STRATEGIES_ABOUT}")
    members: list[Breeding] = field(default_factory=list, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            2 * self.radius < self.side, f"a radius of {self.radius} needs a side above {2 * self.radius}"
        )
        speeds_of(self.speeds, self.side, "bands")
        self.members[:] = _breeding_of(self, tables_of(self.strategies, self.side, "bands"), "band")

    def neighbourhoods(self) -> IndexArray:
        """The cells [cells, most] around each cell, itself included. At an edge, −1 fills the row."""
        reach = range(-self.radius, self.radius + 1)
        offsets = [
            (down, right)
            for down in reach
            for right in reach
            if self.neighbourhood == "square" or not down * right
        ]
        places = np.indices((self.side, self.side)).reshape(2, -1, 1) - np.transpose(offsets)[:, None]
        is_beyond = ((places < 0) | (places >= self.side)).any(axis=0) & self.edges
        cells = np.where(is_beyond, -1, places[0] % self.side * self.side + places[1] % self.side)
        return np.take_along_axis(cells, np.argsort(is_beyond, axis=1, kind="stable"), axis=1)


@arranged.register
def _cellular(model: Cellular, problem: Problem, rng: Generator, objective: Objective | None) -> Shared:
    cells, breeders = np.arange(model.side**2), [Breeder(one, problem, rng) for one in model.members]
    rows, speeds = cells // model.side, speeds_of(model.speeds, model.side, "bands")
    order = Order(model.order, speeds[rows * len(speeds) // model.side], rng)
    deme, area = (
        _first_deme(Breeder(model, problem, rng), len(cells), objective),
        rows * len(breeders) // model.side,
    )
    replacement = InPlace(if_better=model.replacement == "if-better")
    return Shared(
        deme,
        Neighbours(model.neighbourhoods()),
        replacement,
        order,
        breeders,
        list(cells[:, None]),
        area.tolist(),
    )
