"""The stages that take good layouts further: relaxing many, breeding them, and polishing the best."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.cooling import Mix, cool, recount, recount_cost
from wfopt.algorithms.lattice import TASKS
from wfopt.algorithms.reshaping import PLACES_TRIED, other_counts, resized, shifted, spliced
from wfopt.arrays import FloatArray
from wfopt.problem.problem import Problem

# Temperatures, over a turbine's mean wake loss.
_GENTLE, _COLD, _FROZEN = 0.01, 3e-4, 1e-5
_SLICE_SECONDS = 0.6  # The most that a task takes, so that the clock is heeded and checkpoints are fresh.
_POPULATION = 24
_MOVES_PER_TURBINE = 800  # In one cycle of heating and cooling.

Start = tuple[FloatArray, int, float]  # A layout, the count to bring it to, and its first temperature.


class Candidate(NamedTuple):
    loss: float
    power_kw: float
    layout: FloatArray


class Order(NamedTuple):
    """Bring a layout to so many `turbines`, then anneal it between two temperatures in kW."""

    layout: FloatArray
    turbines: int
    hot: float
    cold: float
    mix: Mix
    rng: Generator


def _carry_out(problem: Problem, order: Order) -> Candidate:
    xy, count, hot, cold, mix, rng = order
    if count != len(xy) and problem.remaining > 2 * PLACES_TRIED * max(count - len(xy), 0) + 2:
        xy = resized(problem, xy, count, rng)
    may_recount = problem.turbines is None and problem.remaining > 100 * recount_cost(len(xy))
    steps = 8 if may_recount else 4 if hot > cold and problem.remaining > 1000 else 1
    # Patterns form while it is warm, and the descent after that is quick.
    temperatures = (hot * (cold / hot) ** np.linspace(0, 1, steps + 1) ** 2.5).tolist()
    for left in range(steps, 0, -1):
        start, end = temperatures[-left - 1], temperatures[-left]
        walk = cool(problem, xy, rng, int(problem.remaining / left), start, end, mix)
        xy = recount(problem, walk.layout, walk.power, end, rng) if may_recount and left > 1 else walk.layout
    return Candidate(problem.objective.loss(walk.power, len(xy)), walk.power, xy)


def _distinct(candidates: Sequence[Candidate], closeness: float) -> list[Candidate]:
    """Best first, less those whose turbines nearly all stand within `closeness` metres of a better one's."""
    kept: list[Candidate] = []
    for one in sorted(candidates, key=lambda candidate: candidate.loss):
        sample = one.layout[:: len(one.layout) // 24 + 1, None]
        gaps = (
            ((sample - other.layout) ** 2).sum(axis=2).min(axis=1)
            for other in kept
            if len(other.layout) == len(one.layout)
        )
        if not any(np.count_nonzero(gap > closeness**2) <= len(sample) // 8 for gap in gaps):
            kept.append(one)
    return kept


class Improver:
    """`unit` is a turbine's mean wake loss in kW, and `moves` is about how many evaluations lie ahead."""

    def __init__(self, problem: Problem, count: int, unit: float, moves: float, rng: Generator) -> None:
        self._problem, self._unit, self._moves, self._rng = problem, unit, moves, rng
        self._slice = max(int(_SLICE_SECONDS / problem._nominal_seconds(count)[1]), 8)
        self._cycle = min(max(_MOVES_PER_TURBINE * count, 5000), 4 * self._slice)
        self._closeness = 0.2 * math.sqrt(problem.site.area / count)
        self._can_breed = moves > 60 * self._cycle >= 60 * 100 * count

    def improve(self, candidates: list[Candidate]) -> None:
        """Spend the current stage."""
        problem, population = self._problem, _distinct(candidates, self._closeness)
        with problem.stage(share=0.3):
            self._relax(population)
        if self._can_breed:
            with problem.stage(share=0.92):
                while True:
                    self._breed(population)
        with problem.stage():
            self._polish(population)

    def _anneal(self, starts: Sequence[Start], cold: float, each: int) -> list[Candidate]:
        # Near an optimum, the loss grows with the square of the step.
        mix = Mix(0.3 if self._problem.site.discrete else 0.08, 0.02, min(cold / _COLD, 1) ** 0.5 / 300)
        orders = [
            Order(xy, count, hot * self._unit, cold * self._unit, mix, rng)
            for (xy, count, hot), rng in zip(starts, self._rng.spawn(len(starts)), strict=True)
        ]
        return self._problem._spread(_carry_out, orders, max(each, 1))

    def _relax(self, population: list[Candidate]) -> None:
        """A short anneal of each, and of the leaders at other counts, shows which have room to gain."""
        problem, starts = self._problem, []
        for rank, one in enumerate(population):
            count = len(one.layout)
            others = (
                other_counts(problem.objective, one.power_kw, count)
                if rank < 2 and not problem.turbines
                else []
            )
            starts += [(one.layout, wanted, _GENTLE / 3) for wanted in (count, *others)]
        each = int(min(self._cycle / 4, self._slice, self._moves / 40))
        for first in range(0, min(len(starts), int(0.25 * self._moves / max(each, 1))), TASKS):
            relaxed = self._anneal(starts[first : first + TASKS], _COLD, each)
            population[:] = _distinct(population + relaxed, self._closeness)

    def _breed(self, population: list[Candidate]) -> None:
        breadth = min(len(population), 2 + _POPULATION * (1 - self._problem.progress))
        picks = (breadth * self._rng.random((2 * TASKS, 2)) ** 3).astype(int)
        children = self._anneal(
            [self._child(population[a], population[b]) for a, b in picks], _COLD, self._cycle
        )
        population[:] = _distinct(population + children, self._closeness)[:_POPULATION]

    def _child(self, parent: Candidate, mate: Candidate) -> Start:
        """The parent reheated, spliced with its mate, shifted, or at another count."""
        problem, rng, xy, count = self._problem, self._rng, parent.layout, len(parent.layout)
        warm, chance = 10 ** rng.uniform(-1.5, -1.05), rng.random()
        if chance < 0.35:
            return xy, count, 10 ** rng.uniform(-1.25, -0.6)
        if chance < 0.55:
            return spliced(problem.site, xy, mate.layout, rng), count, warm
        if chance < 0.9 or problem.turbines:
            return shifted(problem.site, xy, rng), count, warm
        counts = [count + 1, max(count - 1, 1), *other_counts(problem.objective, parent.power_kw, count)]
        return xy, int(rng.choice(counts)), warm

    def _polish(self, population: list[Candidate]) -> None:
        """Cool the leaders side by side to the end of the stage. The weaker give way as they go."""
        problem = self._problem
        first, last = (_COLD * 3, _FROZEN / 300) if self._can_breed else (_GENTLE / 2, _FROZEN)
        chains = [population[k % len(population)] for k in (0, 1, 0, 2)]
        while True:
            temperature = first * (last / first) ** problem.progress
            chains = chains[:2] if problem.progress > 0.25 else chains
            each = int(min(self._slice, max(self._moves / 200, 16)))
            starts = [(chain.layout, len(chain.layout), temperature) for chain in chains]
            chains = sorted(self._anneal(starts, temperature, each), key=lambda chain: chain.loss) or chains
