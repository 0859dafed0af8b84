"""The stages that take good layouts further: relaxing many, breeding them, and polishing the best."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.filling import Try, filled_lattices
from wfopt.algorithms.auto.lattice import TASKS, Found
from wfopt.algorithms.auto.plan import CORES, moves_ahead
from wfopt.algorithms.auto.reshaping import (
    PLACES_TRIED,
    other_counts,
    relaid,
    resized,
    shifted,
    spliced,
    swapped,
)
from wfopt.algorithms.classic.cooling import Mix, cool, recount, recount_cost, wake_loss
from wfopt.algorithms.classic.gradient import descend, is_smooth, relocated
from wfopt.objectives.base import worth_of_a_kilowatt
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution
from wfopt.problem.search import GRADIENT_COST
from wfopt.rules.packing import vouch_for
from wfopt.support.arrays import FloatArray

# Temperatures, over a turbine's mean wake loss: rows bend, turbines only settle, and nothing is given up.
_GENTLE, _COLD, FROZEN = 0.01, 3e-4, 1e-5
_WARM, _MELTING = (-1.5, -1.05), (-1.25, -0.6)  # Powers of ten: a seam heals, and a pattern forms anew.
# Shares of what is left. Polishing gains little, and needs little.
_FILLING, _RELAXING, _BREEDING = 0.5, 0.3, 0.92
_FEWEST_CYCLES = 60  # With fewer, one long cooling beats breeding.
_SLICE_SECONDS = 0.6  # The most that a task takes, so that the clock is heeded and checkpoints are fresh.
_RECOUNTED = 4  # The leaders that also try the counts beside a step in the cost.
_POPULATION = 24  # At first. Parents are drawn from ever fewer.
_MOVES_PER_TURBINE = 800  # In one cycle of heating and cooling.
_DESCENT, _FIRST_DESCENT = 300, 50  # Evaluations: at most, and to rank a layout among many.
_STEP_SECONDS = 2e-4  # That a descent takes besides each gradient.
_PATIENCE, _REAL_GAIN = 0.25, 2e-5  # Breeding ends after this share of its work gains less, of the wake loss.
_SMALL = 40  # Up to so many turbines, the best pattern may be no lattice, and comes by luck after long lulls.
_FORGETTING = 0.95  # Of the record of each way to breed, in each round.


class Start(NamedTuple):
    """A layout, the count to bring it to, its first temperature, and its share of a cycle's moves."""

    layout: FloatArray
    turbines: int
    heat: float
    length: float = 1.0


class Order(NamedTuple):
    """Bring a layout to so many `turbines`, anneal it between two temperatures in kW, and then descend."""

    layout: FloatArray
    turbines: int
    hot: float
    cold: float
    mix: Mix
    moves: int
    tolerance: float | None  # Of the descent, if there is one.
    rng: Generator


def _carry_out(problem: Problem, order: Order) -> Solution:
    xy, count, hot, cold, mix, moves, tolerance, rng = order
    kept = max(problem.remaining - moves, 0) if tolerance else 0
    if count != len(xy) and problem.remaining > 2 * PLACES_TRIED * max(count - len(xy), 0) + 2:
        xy = resized(problem, xy, count, rng)
    last = problem.evaluations + min(problem.remaining - kept, moves)
    may_recount = problem.turbines is None and moves > 100 * recount_cost(len(xy))
    steps = 8 if may_recount else 4 if hot > cold and moves > 1000 else 1
    # Patterns form while it is warm, and the descent after that is quick.
    temperatures = (hot * (cold / hot) ** np.linspace(0, 1, steps + 1) ** 2.5).tolist()
    for left in range(steps if moves else 0, 0, -1):
        start, end = temperatures[-left - 1], temperatures[-left]
        now = cool(problem, xy, rng, int((last - problem.evaluations) / left), start, end, mix)
        xy = recount(problem, now, end, rng) if may_recount and left > 1 else now.layout
    return descend(problem, xy, tolerance=tolerance) if tolerance else now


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
    """`best` sets the scale of the temperatures, and `moves` is about how many evaluations lie ahead.

    `is_between` a model that has annealed the layouts and a truer one, descents gain more than heat does.
    """

    def __init__(
        self,
        problem: Problem,
        best: Score,
        moves: float,
        rng: Generator,
        lattices: Sequence[Found] = (),
        is_between: bool = False,
    ) -> None:
        self._problem, self._unit, self._moves, self._rng = problem, wake_loss(best), moves, rng
        self._count, self._lattices, timing = best.turbines, lattices, problem.timing(best.turbines)
        self._slice = max(int(_SLICE_SECONDS / timing.move), 8)
        self._cycle = min(max(_MOVES_PER_TURBINE * self._count, 5000), 4 * self._slice)
        self._closeness = 0.2 * math.sqrt(problem.site.area / self._count)
        self._descends = is_smooth(problem) and moves > 3 * GRADIENT_COST
        only_descends = is_between and self._descends and bool(problem.turbines)
        self._anneals = self._cycle >= 100 * self._count and not only_descends
        # Work is counted in moves. Where those are quick, each evaluation of a descent is worth many.
        self._slowness = max((timing.full + _STEP_SECONDS / GRADIENT_COST) / timing.move, 1)
        self._real_gain = (
            _REAL_GAIN
            * self._unit
            * self._count
            * abs(worth_of_a_kilowatt(problem.objective, best.power_kw, best.layout))
        )
        child = self._cycle if self._anneals else _DESCENT * self._slowness / 2
        self._can_breed = moves > _FEWEST_CYCLES * child and (self._anneals or self._descends)
        self.room = int(np.clip(moves / self._slowness / (3 * _FIRST_DESCENT), 1, _POPULATION))
        """How many layouts are worth a start."""

    def sketches(self) -> list[Solution]:
        """Two quick anneals from nothing, where that is a small part of the work."""
        if not self._anneals or self._moves < 20 * self._cycle:
            return []
        return self._improved([self._fresh()._replace(length=0.5) for _ in range(2)], _COLD, self._cycle)

    def improve(self, population: list[Solution], is_final: bool, may_end_early: bool) -> None:
        """Spend the current stage, and leave the `population` best first."""
        problem, population[:] = self._problem, _distinct(population, self._closeness)
        if self._descends and not self._anneals:
            self._race(population)
        else:
            if self._lattices and not problem.turbines and self._moves > 30 * self._slice:
                with problem.stage(share=_FILLING):
                    self._fill(population)
            with problem.stage(share=_RELAXING):
                self._relax(population)
        if self._can_breed or (self._descends and (self._anneals or not may_end_early)):
            with problem.stage(share=_BREEDING if is_final and self._anneals else 1):
                self._breed(population, may_end_early)
        if self._descends:
            with problem.stage(2 * _DESCENT):
                population.insert(0, descend(problem, population[0].layout))
        if not (may_end_early and (self._descends or (self._can_breed and not is_final))):
            with problem.stage(
                min(problem.remaining, self._moves / 10) if may_end_early and self._can_breed else None
            ):
                self._polish(population)

    def _improved(self, starts: Sequence[Start], cold: float, moves: int, descent: int = 0) -> list[Solution]:
        # Near an optimum, the loss grows with the square of the step.
        mix = Mix(0.3 if self._problem.site.discrete else 0.08, 0.02, min(cold / _COLD, 1) ** 0.5 / 300)
        tolerance = 1e-6 if self._anneals else 1e-8
        orders = [
            Order(
                xy,
                count,
                hot * self._unit,
                cold * self._unit,
                mix,
                math.ceil(moves * length),
                tolerance if descent else None,
                rng,
            )
            for (xy, count, hot, length), rng in zip(starts, self._rng.spawn(len(starts)), strict=True)
        ]
        return list(
            self._problem.map(_carry_out, orders, max(max(order.moves for order in orders) + descent, 1))
        )

    def _race(self, population: list[Solution]) -> None:
        """Descend from many a little, and from the best of them further. Each round has a third of the
        work.
        """
        problem, runners = self._problem, population[: max(self.room // 2 * 2, 1)]
        for left in (3, 2, 1):
            ahead = min(moves_ahead(problem, self._count) / left, _DESCENT * max(len(runners), CORES))
            each = max(
                int(ahead / max(len(runners), CORES if problem.seconds_left < math.inf else 1)),
                3 * GRADIENT_COST,
            )
            with problem.stage():
                runners = self._improved(
                    [Start(one.layout, len(one.layout), _COLD) for one in runners], _COLD, 0, each
                )
            population[:] = _distinct(population + runners, self._closeness)
            runners = population[: max(len(runners) // 6 * 2, min(len(runners), CORES), 1)]

    def _fill(self, population: list[Solution]) -> None:
        def fill(tries: list[Try]) -> list[Solution]:
            starts = [Start(one.lattice.layout, one.turbines, _GENTLE / 3) for one in tries]
            return self._improved(starts, _COLD, min(self._cycle // 4, self._slice) // 3)

        for filled in filled_lattices(self._problem, self._lattices, fill, self._rng):
            population[:] = _distinct(population + filled, self._closeness)

    def _relax(self, population: list[Solution]) -> None:
        """A short anneal of each, and of the leaders at other counts, shows which have room to gain."""
        problem, starts = self._problem, []
        for rank, one in enumerate(population):
            count, may_differ = len(one.layout), rank < _RECOUNTED and not problem.turbines
            others = other_counts(problem.objective, one.power_kw, count) if may_differ else []
            starts += [Start(one.layout, wanted, _GENTLE / 3) for wanted in (count, *others)]
        each, descent = int(min(self._cycle / 4, self._slice, self._moves / 40)), _DESCENT * self._descends
        each = each // 4 if descent else each
        for first in range(
            0, min(len(starts), int(0.25 * self._moves / max(each + descent * self._slowness / 2, 1))), TASKS
        ):
            relaxed = self._improved(starts[first : first + TASKS], _COLD, max(each, 1), descent)
            population[:] = _distinct(population + relaxed, self._closeness)

    def _breed(self, population: list[Solution], may_end_early: bool) -> None:
        """Each way to make a child is used as often as it has lately paid for its work."""
        problem, rng, ways = self._problem, self._rng, self._ways()
        descent, cycle = _DESCENT * self._descends, self._cycle * self._anneals
        wins, costs = np.zeros((2, len(ways)))
        planned, done, last_gain = _BREEDING * min(self._moves, moves_ahead(problem, self._count)), 0.0, 0.0
        patience = planned * (1 if self._count <= _SMALL else _PATIENCE)
        brood = 2 * TASKS if self._anneals or self._can_breed else CORES
        while not may_end_early or (done < planned and done - last_gain < patience):
            progress = max(problem.progress, done / planned if may_end_early else 0)
            rates = (wins + 0.5) / (costs + max(costs.mean(), 1))
            chosen = rng.choice(len(ways), brood, p=rates / rates.sum())
            breadth = min(len(population), 2 + _POPULATION * (1 - progress))
            picks = (breadth * rng.random((len(chosen), 2)) ** 3).astype(int)
            vouch_for(problem.site, max((one.layout for one in population), key=len))
            starts = [
                ways[way](population[a], population[b]) for way, (a, b) in zip(chosen, picks, strict=True)
            ]
            work = np.array([cycle * one.length + descent * self._slowness / 2 for one in starts])
            children, before = self._improved(starts, _COLD, cycle, descent), population[0].loss
            known = [one.loss for one in population]
            population[:] = _distinct(population + children, self._closeness)[:_POPULATION]
            leaders, done = {id(one): rank for rank, one in enumerate(population[:6])}, done + work.sum()
            wins, costs = wins * _FORGETTING, costs * _FORGETTING + np.bincount(chosen, work, len(ways))
            for way, child in zip(chosen, children, strict=False):
                is_new = min(abs(child.loss - loss) for loss in known) > self._real_gain
                wins[way] += is_new / (1 + leaders.get(id(child), math.inf))
            last_gain = done if population[0].loss < before - self._real_gain else last_gain

    def _ways(self) -> list[Callable[[Solution, Solution], Start]]:
        """The ways to make a child of a parent and its mate. A descent does most of what cooling would."""
        problem, rng, site, short = (
            self._problem,
            self._rng,
            self._problem.site,
            0.15 if self._descends else 1.0,
        )

        def warmed(xy: FloatArray, length: float = short) -> Start:
            return Start(xy, len(xy), 10 ** rng.uniform(*_WARM), length)

        def recounted(parent: Solution, _mate: Solution) -> Start:
            count = len(parent.layout)
            counts = [count + 1, max(count - 1, 1), *other_counts(problem.objective, parent.power_kw, count)]
            return warmed(parent.layout)._replace(turbines=int(rng.choice(counts)))

        def lattice(parent: Solution, _mate: Solution) -> Start:
            design = self._lattices[int(len(self._lattices) * rng.random() ** 2)].design
            return warmed(relaid(problem, design, len(parent.layout), rng), short / 4)._replace(heat=_GENTLE)

        offers = [
            (True, lambda one, _: warmed(shifted(site, one.layout, rng))),
            (True, lambda one, mate: warmed(spliced(site, one.layout, mate.layout, rng))),
            (
                self._anneals,
                lambda one, _: Start(one.layout, len(one.layout), 10 ** rng.uniform(*_MELTING), short**0.5),
            ),
            (self._anneals and (not self._lattices or self._count <= _SMALL), lambda *_: self._fresh()),
            (self._descends, lambda one, _: warmed(relocated(site, problem.evaluate(one.layout), rng), 0)),
            (self._descends and self._lattices, lattice),
            (not problem.turbines, recounted),
            (
                not problem.blind and problem.scenario.fleet,
                lambda one, _: warmed(swapped(one.layout, rng), short / 4),
            ),
        ]
        return [way for is_offered, way in offers if is_offered]

    def _fresh(self) -> Start:
        return Start(self._problem.random_layout(self._rng, self._count), self._count, 10 ** _MELTING[1], 2)

    def _polish(self, population: list[Solution]) -> None:
        """Cool the leaders side by side to the end of the stage. The weaker give way as they go."""
        problem = self._problem
        first, last = (_COLD * 3, FROZEN / 300) if self._can_breed else (_GENTLE / 2, FROZEN)
        first = first if self._moves > 10 * self._count else last  # So few moves could not undo any heat.
        chains = [population[k % len(population)] for k in (0, 1, 0, 2)]
        while True:
            temperature = first * (last / first) ** problem.progress
            chains = chains[:2] if problem.progress > 0.25 else chains
            each = int(min(self._slice, max(self._moves / 200, 16)))
            starts = [Start(chain.layout, len(chain.layout), temperature) for chain in chains]
            chains = sorted(self._improved(starts, temperature, each), key=lambda chain: chain.loss) or chains
            population[:] = _distinct(population + chains, self._closeness)[:_POPULATION]
