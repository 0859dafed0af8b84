"""The stages that take good layouts further: relaxing many, breeding them, and polishing the best."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.lattice import TASKS
from wfopt.algorithms.auto.reshaping import PLACES_TRIED, other_counts, resized, shifted, spliced
from wfopt.algorithms.classic.cooling import Mix, cool, recount, recount_cost
from wfopt.problem.problem import Problem
from wfopt.problem.score import Solution
from wfopt.support.arrays import FloatArray

# Temperatures, over a turbine's mean wake loss: rows bend, turbines only settle, and nothing is given up.
_GENTLE, _COLD, FROZEN = 0.01, 3e-4, 1e-5
_WARM, _MELTING = (-1.5, -1.05), (-1.25, -0.6)  # Powers of ten: a seam heals, and a pattern forms anew.
_RELAXING, _BREEDING = 0.3, 0.92  # Shares of what is left. Polishing gains little, and needs little.
_REHEATED, _SPLICED, _SHIFTED = 0.35, 0.55, 0.9  # Running shares of children. The rest change the count.
_FEWEST_CYCLES = 60  # With fewer, one long cooling beats breeding.
_SLICE_SECONDS = 0.6  # The most that a task takes, so that the clock is heeded and checkpoints are fresh.
_POPULATION = 24  # At first. Parents are drawn from ever fewer.
_MOVES_PER_TURBINE = 800  # In one cycle of heating and cooling.

Start = tuple[FloatArray, int, float]  # A layout, the count to bring it to, and its first temperature.


class Order(NamedTuple):
    """Bring a layout to so many `turbines`, then anneal it between two temperatures in kW."""

    layout: FloatArray
    turbines: int
    hot: float
    cold: float
    mix: Mix
    rng: Generator


def _carry_out(problem: Problem, order: Order) -> Solution:
    xy, count, hot, cold, mix, rng = order
    if count != len(xy) and problem.remaining > 2 * PLACES_TRIED * max(count - len(xy), 0) + 2:
        xy = resized(problem, xy, count, rng)
    may_recount = problem.turbines is None and problem.remaining > 100 * recount_cost(len(xy))
    steps = 8 if may_recount else 4 if hot > cold and problem.remaining > 1000 else 1
    # Patterns form while it is warm, and the descent after that is quick.
    temperatures = (hot * (cold / hot) ** np.linspace(0, 1, steps + 1) ** 2.5).tolist()
    for left in range(steps, 0, -1):
        start, end = temperatures[-left - 1], temperatures[-left]
        now = cool(problem, xy, rng, int(problem.remaining / left), start, end, mix)
        xy = recount(problem, now, end, rng) if may_recount and left > 1 else now.layout
    return now


def _distinct(candidates: Sequence[Solution], closeness: float) -> list[Solution]:
    """Best first, less those whose turbines nearly all stand within `closeness` metres of a better one's."""
    kept: list[Solution] = []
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
        self._slice = max(int(_SLICE_SECONDS / problem.timing(count).move), 8)
        self._cycle = min(max(_MOVES_PER_TURBINE * count, 5000), 4 * self._slice)
        self._closeness = 0.2 * math.sqrt(problem.site.area / count)
        self._can_breed = moves > _FEWEST_CYCLES * self._cycle and self._cycle >= 100 * count

    def improve(self, candidates: list[Solution]) -> None:
        """Spend the current stage."""
        problem, population = self._problem, _distinct(candidates, self._closeness)
        with problem.stage(share=_RELAXING):
            self._relax(population)
        if self._can_breed:
            with problem.stage(share=_BREEDING):
                while True:
                    self._breed(population)
        with problem.stage():
            self._polish(population)

    def _anneal(self, starts: Sequence[Start], cold: float, each: int) -> list[Solution]:
        # Near an optimum, the loss grows with the square of the step.
        mix = Mix(0.3 if self._problem.site.discrete else 0.08, 0.02, min(cold / _COLD, 1) ** 0.5 / 300)
        orders = [
            Order(xy, count, hot * self._unit, cold * self._unit, mix, rng)
            for (xy, count, hot), rng in zip(starts, self._rng.spawn(len(starts)), strict=True)
        ]
        return list(self._problem.map(_carry_out, orders, max(each, 1)))

    def _relax(self, population: list[Solution]) -> None:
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

    def _breed(self, population: list[Solution]) -> None:
        breadth = min(len(population), 2 + _POPULATION * (1 - self._problem.progress))
        picks = (breadth * self._rng.random((2 * TASKS, 2)) ** 3).astype(int)
        children = self._anneal(
            [self._child(population[a], population[b]) for a, b in picks], _COLD, self._cycle
        )
        population[:] = _distinct(population + children, self._closeness)[:_POPULATION]

    def _child(self, parent: Solution, mate: Solution) -> Start:
        """The parent reheated, spliced with its mate, shifted, or at another count."""
        problem, rng, xy, count = self._problem, self._rng, parent.layout, len(parent.layout)
        warm, chance = 10 ** rng.uniform(*_WARM), rng.random()
        if chance < _REHEATED:
            return xy, count, 10 ** rng.uniform(*_MELTING)
        if chance < _SPLICED:
            return spliced(problem.site, xy, mate.layout, rng), count, warm
        if chance < _SHIFTED or problem.turbines:
            return shifted(problem.site, xy, rng), count, warm
        counts = [count + 1, max(count - 1, 1), *other_counts(problem.objective, parent.power_kw, count)]
        return xy, int(rng.choice(counts)), warm

    def _polish(self, population: list[Solution]) -> None:
        """Cool the leaders side by side to the end of the stage. The weaker give way as they go."""
        problem = self._problem
        first, last = (_COLD * 3, FROZEN / 300) if self._can_breed else (_GENTLE / 2, FROZEN)
        chains = [population[k % len(population)] for k in (0, 1, 0, 2)]
        while True:
            temperature = first * (last / first) ** problem.progress
            chains = chains[:2] if problem.progress > 0.25 else chains
            each = int(min(self._slice, max(self._moves / 200, 16)))
            starts = [(chain.layout, len(chain.layout), temperature) for chain in chains]
            chains = sorted(self._anneal(starts, temperature, each), key=lambda chain: chain.loss) or chains
