"""The memetic stage: children are made by crossover and mutation, and each gets a local search.

Which operators work differs from farm to farm. So they are chosen by adaptive operator selection: each is
drawn in proportion to its recent reward for its work. A child is rewarded for entering the top of the
population with a loss that is new.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.lattice import ScoredLattice
from wfopt.algorithms.auto.local_search import GENTLE_HEAT, MELTING_LOG_HEATS, LocalSearch, Start
from wfopt.algorithms.auto.population import POPULATION_SIZE, merge
from wfopt.algorithms.auto.variation import crossover, nearby_lattice, other_counts, shifted, swapped
from wfopt.algorithms.base import kilowatt_in_loss
from wfopt.algorithms.classic.gradient import relocated
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution
from wfopt.support.arrays import FloatArray

# An operator makes a child from a parent and its mate. Only crossover looks at the mate.
Operator = Callable[[Solution, Solution], Start]

# In this range of log10 heat, the seam of a crossover heals and the rest of the pattern survives.
_HEALING_LOG_HEATS = (-1.5, -1.05)
# Where a descent follows, it does most of what cooling would, so a child gets only this share of a cycle.
_LENGTH_BEFORE_A_DESCENT = 0.15
# A gain below this share of the farm's wake loss comes from converging further, and not from a new pattern.
_LEAST_GAIN = 2e-5
# Without a limit, breeding ends when a share of its planned work has passed without a gain that is worth
# having, which is this share of the farm's wake loss.
_GAIN_WORTH_HAVING = 5e-4
# That share of the work is the *patience*. Where the leaders differ by this share of the farm's power, a far
# better pattern may yet come by luck, so it is all of the work. It shrinks as the leaders draw together.
_WIDE_SPREAD = 0.003
_LEADERS = 4
_LEAST_PATIENCE = 0.1
# Up to this many turbines, the best pattern may be no lattice.
_SMALL_FARM = 40
# Rewards and work fade by this factor in each generation, since the best operator changes as the search goes.
_DECAY = 0.95
# Only a child among this many best is rewarded, since the others seldom become parents.
_RANKS_REWARDED = 6


class Breeder:
    """Breeds a population of legal layouts.

    Args:
        problem: The problem.
        best: A legal score, which sets the size of a gain that matters.
        search: The local search for the children.
        lattices: Good lattices to vary, best first, or none if lattices are not competitive.
        rng: The source of all choices.
    """

    def __init__(
        self,
        problem: Problem,
        best: Score,
        search: LocalSearch,
        lattices: Sequence[ScoredLattice],
        rng: Generator,
    ) -> None:
        self._problem = problem
        self._search = search
        self._lattices = lattices
        self._rng = rng
        self._length = _LENGTH_BEFORE_A_DESCENT if search.descends else 1.0
        loss_per_kw = kilowatt_in_loss(problem, best)
        self._farm_loss = best.power_kw * loss_per_kw
        wakes_loss = search.wake_loss * search.count * loss_per_kw
        self._least_gain = _LEAST_GAIN * wakes_loss
        self._gain_worth_having = _GAIN_WORTH_HAVING * wakes_loss

    def breed(self, population: list[Solution], brood: int, planned_work: float | None) -> None:
        """Breed until the stage ends, or until the planned work is done or has stopped gaining.

        Args:
            population: The population, which is changed in place.
            brood: The number of children in a generation.
            planned_work: The most work to do, in moves, or None to go on to the end of the stage.
        """
        search = self._search
        operators = self._operators()
        selector = _OperatorSelector(len(operators))
        moves = search.cycle_moves if search.anneals else 0
        work_done = 0.0
        work_at_last_gain = 0.0
        loss_at_last_gain = population[0].loss
        while True:
            progress = self._problem.progress
            if planned_work is not None:
                lull = work_done - work_at_last_gain
                if work_done >= planned_work or lull >= planned_work * self._patience(population):
                    return
                progress = max(progress, work_done / planned_work)

            chosen = selector.draw(brood, self._rng)
            starts = self._children(population, [operators[index] for index in chosen], progress)
            children = search.run(starts, moves, search.descent_evaluations)
            old_losses = [member.loss for member in population]
            merge(population, children, search.copy_tolerance, POPULATION_SIZE)

            work = np.array([moves * start.length + search.descent_work for start in starts])
            selector.update(chosen, work, [self._reward(child, population, old_losses) for child in children])
            work_done += work.sum()
            if population[0].loss < loss_at_last_gain - self._gain_worth_having:
                work_at_last_gain = work_done
                loss_at_last_gain = population[0].loss

    def _patience(self, population: list[Solution]) -> float:
        # Added constraints split the layouts into many basins, of which the leaders tell nothing.
        if self._problem.rules.has_added:
            return 1.0
        spread = population[:_LEADERS][-1].loss - population[0].loss
        if not spread > 0 or not self._farm_loss > 0:
            return _LEAST_PATIENCE
        return max(spread / self._farm_loss / _WIDE_SPREAD, _LEAST_PATIENCE)

    def _children(
        self, population: list[Solution], operators: list[Operator], progress: float
    ) -> list[Start]:
        """One child by each operator. Parents come from ever fewer of the best as `progress` nears 1."""
        candidates = min(len(population), 2 + POPULATION_SIZE * (1 - progress))
        ranks = (candidates * self._rng.random((len(operators), 2)) ** 3).astype(int)
        # The fullest layout proves that its count fits, in case a child cannot be filled up at random.
        self._problem.rules.remember(max((member.layout for member in population), key=len))
        return [
            operator(population[parent], population[mate])
            for operator, (parent, mate) in zip(operators, ranks, strict=True)
        ]

    def _reward(self, child: Solution, population: list[Solution], old_losses: list[float]) -> float:
        """1 for a new best layout, 1/2 for a new second best, and so on."""
        is_new = min(abs(child.loss - loss) for loss in old_losses) > self._least_gain
        for rank, member in enumerate(population[:_RANKS_REWARDED]):
            if is_new and member is child:
                return 1 / (1 + rank)
        return 0.0

    def _operators(self) -> list[Operator]:
        """The operators that suit this problem."""
        search = self._search
        operators: list[Operator] = [self._shift, self._cross]
        if search.anneals:
            operators.append(self._reheat)
        if search.anneals and (not self._lattices or search.count <= _SMALL_FARM):
            operators.append(self._restart)
        if search.descends:
            operators.append(self._relocate)
        if search.descends and self._lattices:
            operators.append(self._vary_lattice)
        if not self._problem.turbines:
            operators.append(self._change_count)
        if not self._problem.blind and self._problem.scenario.fleet:
            operators.append(self._swap_types)
        return operators

    def _healing(self, xy: FloatArray, length: float) -> Start:
        return Start(xy, len(xy), 10 ** self._rng.uniform(*_HEALING_LOG_HEATS), length)

    def _shift(self, parent: Solution, _mate: Solution) -> Start:
        return self._healing(shifted(self._problem.rules, parent.layout, self._rng), self._length)

    def _cross(self, parent: Solution, mate: Solution) -> Start:
        return self._healing(
            crossover(self._problem.rules, parent.layout, mate.layout, self._rng), self._length
        )

    def _reheat(self, parent: Solution, _mate: Solution) -> Start:
        heat = 10 ** self._rng.uniform(*MELTING_LOG_HEATS)
        return Start(parent.layout, len(parent.layout), heat, self._length**0.5)

    def _restart(self, _parent: Solution, _mate: Solution) -> Start:
        return self._search.random_start(length=2)

    def _relocate(self, parent: Solution, _mate: Solution) -> Start:
        """A step of basin hopping: one turbine moves, and a descent follows without any annealing."""
        score = self._problem.evaluate(parent.layout)
        return self._healing(relocated(self._problem.rules, score, self._rng), length=0)

    def _vary_lattice(self, parent: Solution, _mate: Solution) -> Start:
        lattice = self._lattices[int(len(self._lattices) * self._rng.random() ** 2)]
        xy = nearby_lattice(self._problem, lattice.design, len(parent.layout), self._rng)
        return self._healing(xy, self._length / 4)._replace(heat=GENTLE_HEAT)

    def _change_count(self, parent: Solution, _mate: Solution) -> Start:
        count = len(parent.layout)
        counts = [
            count + 1,
            max(count - 1, 1),
            *other_counts(self._problem.objective, parent.power_kw, count),
        ]
        start = self._healing(parent.layout, self._length)
        return start._replace(turbines=int(self._rng.choice(counts)))

    def _swap_types(self, parent: Solution, _mate: Solution) -> Start:
        return self._healing(swapped(parent.layout, self._rng), self._length / 4)


class _OperatorSelector:
    """Draws among some operators, each in proportion to its recent reward for its work."""

    def __init__(self, operators: int) -> None:
        self._rewards = np.zeros(operators)
        self._work = np.zeros(operators)

    def draw(self, count: int, rng: Generator) -> list[int]:
        """The indices of `count` operators."""
        # Each operator is credited with half a reward for the mean work, so that none is ever given up.
        rates = (self._rewards + 0.5) / (self._work + max(self._work.mean(), 1))
        return [int(index) for index in rng.choice(len(rates), count, p=rates / rates.sum())]

    def update(self, chosen: list[int], work: FloatArray, rewards: list[float]) -> None:
        """Record the operator, the work and the reward of each child of a generation."""
        self._work = self._work * _DECAY + np.bincount(chosen, work, len(self._work))
        self._rewards = self._rewards * _DECAY
        # The budget may have cut the last children short, and those have no reward.
        for operator, reward in zip(chosen, rewards, strict=False):
            self._rewards[operator] += reward
