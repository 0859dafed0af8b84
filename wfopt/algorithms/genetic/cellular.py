"""The cellular model: individuals on a square of cells, who mate only with their neighbours.

The cells have nothing to do with places on the site. Each holds a whole layout, and they are numbered row by
row.
"""

from dataclasses import dataclass, field
from itertools import product

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.genetic.arrangements import SinglePopulation
from wfopt.algorithms.genetic.breeding import Breeder, Breeding
from wfopt.algorithms.genetic.member_settings import (
    STRATEGIES_HELP,
    Speeds,
    Strategies,
    member_breeding,
    parse_speeds,
)
from wfopt.algorithms.genetic.models import Model, arrange
from wfopt.algorithms.genetic.parts import (
    ORDERS,
    NeighbourhoodMating,
    SlotReplacement,
    UpdateOrder,
    first_deme,
)
from wfopt.errors import require
from wfopt.objectives.base import Objective
from wfopt.problem.problem import Problem
from wfopt.support.arrays import IndexArray
from wfopt.support.settings import setting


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
    strategies: Strategies = setting("", f"for as many bands of rows, {STRATEGIES_HELP}")
    members: list[Breeding] = field(default_factory=list, init=False, repr=False, compare=False)
    """The breeding settings for each table of `strategies`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        reach = 2 * self.radius
        require(reach < self.side, f"a radius of {self.radius} needs a side above {reach}")
        parse_speeds(self.speeds, self.side, "bands")
        self.members.extend(member_breeding(self, self.strategies, self.side, "band"))

    @property
    def population(self) -> int:
        """The number of cells."""
        return self.side**2

    def neighbourhoods(self) -> IndexArray:
        """The cells [cells, most] around each cell, itself included. At an edge, the row ends in −1."""
        offsets = np.array(list(product(range(-self.radius, self.radius + 1), repeat=2)))
        if self.neighbourhood == "cross":
            offsets = offsets[(offsets == 0).any(axis=1)]
        own_rows, own_columns = np.divmod(np.arange(self.population), self.side)
        rows = own_rows[:, None] - offsets[:, 0]
        columns = own_columns[:, None] - offsets[:, 1]
        cells = (rows % self.side) * self.side + columns % self.side
        if not self.edges:
            return np.asarray(cells)
        is_outside = (rows < 0) | (rows >= self.side) | (columns < 0) | (columns >= self.side)
        cells[is_outside] = -1
        inside_first = np.argsort(is_outside, axis=1, kind="stable")
        return np.take_along_axis(cells, inside_first, axis=1)


@arrange.register
def _arrange_cells(
    model: Cellular, problem: Problem, rng: Generator, objective: Objective | None
) -> SinglePopulation:
    cells = np.arange(model.population)
    rows = cells // model.side
    speeds = parse_speeds(model.speeds, model.side, "bands")
    # The rows are cut into one band for each speed, and separately into one for each table of strategies.
    speed_band = rows * len(speeds) // model.side
    strategy_band = rows * len(model.members) // model.side
    return SinglePopulation(
        deme=first_deme(Breeder(model, problem, rng), model.population, objective),
        mating=NeighbourhoodMating(model.neighbourhoods()),
        replacement=SlotReplacement(if_better=model.replacement == "if-better"),
        order=UpdateOrder(model.order, speeds[speed_band], rng),
        breeders=[Breeder(settings, problem, rng) for settings in model.members],
        slots_of=list(cells[:, None]),
        breeder_of=strategy_band.tolist(),
    )
