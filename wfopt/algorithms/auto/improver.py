"""The stages that take a population of good layouts further.

1. Each layout gets a short anneal, which shows how much it has to gain. With a free count, lattices are first
   filled up (`filling.py`). Where annealing is too slow, gradient descents are raced instead of both.
2. The layouts are bred (`breeding.py`), if there is enough work for many generations.
3. The best are polished by a last descent if there is a gradient. Without one, or while a limit is not yet
   reached, they are annealed down to a very low temperature.

The first population may hold lattices that break added constraints. Stage 1 repairs those that it has
the work for, and only legal layouts go on from there.

Work is counted in moves here. `LocalSearch` states what things cost in that unit: `cycle_moves` for one round
of heating and cooling, `task_moves` for the longest task that a worker gets, `descent_cost` for one
evaluation of a descent, and `descent_work` for a whole one. A *heat* is a temperature as a share of the
average turbine's wake loss. Tasks go out `TASKS` at a time.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.breeding import Breeder
from wfopt.algorithms.auto.filling import Target, filled_lattices
from wfopt.algorithms.auto.lattice import TASKS, ScoredLattice
from wfopt.algorithms.auto.local_search import (
    COLD_HEAT,
    DESCENT_EVALUATIONS,
    FROZEN_HEAT,
    GENTLE_HEAT,
    LocalSearch,
    Start,
)
from wfopt.algorithms.auto.plan import CORES, moves_ahead
from wfopt.algorithms.auto.population import POPULATION_SIZE, merge, without_illegal
from wfopt.algorithms.auto.variation import other_counts
from wfopt.algorithms.classic.descent import descend, is_smooth
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution, is_legal_loss
from wfopt.problem.search import GRADIENT_COST

# Each of these stages may take this share of what is left when it begins. Polishing needs only the rest.
_FILLING_SHARE = 0.5
_SETTLING_SHARE = 0.3
_BREEDING_SHARE = 0.92
# With work for fewer children than this, one long cooling beats breeding.
_FEWEST_CHILDREN = 60
# This many evaluations of a descent are enough to rank a layout among many.
_RANKING_EVALUATIONS = 50
# Only this many of the best layouts also try other counts, since each count costs a search of its own.
_LAYOUTS_RECOUNTED = 4
# A first short anneal is this warm, which lets a lattice fit the edge and keeps its rows.
_SETTLING_HEAT = GENTLE_HEAT / 3


class Improver:
    """Improves a population under one model.

    Args:
        problem: The problem.
        best: A legal score, which sets the scale of temperatures and the usual count.
        moves: About how many evaluations lie ahead.
        rng: The source of all randomness.
        lattices: Good lattices to fill and vary, best first.
        is_middle_fidelity: Whether the model lies between a cheaper and a truer one.

    Attributes:
        affordable_starts: How many layouts the work allows a short descent each.
    """

    def __init__(
        self,
        problem: Problem,
        best: Score,
        moves: float,
        rng: Generator,
        lattices: Sequence[ScoredLattice] = (),
        is_middle_fidelity: bool = False,
    ) -> None:
        self._problem = problem
        self._moves = moves
        self._rng = rng
        self._lattices = lattices
        search = LocalSearch(problem, best, moves, rng, is_middle_fidelity)
        self._search = search
        self._breeder = Breeder(problem, best, search, lattices, rng)

        child_work = search.cycle_moves if search.anneals else search.descent_work
        self._can_breed = (search.anneals or search.descends) and moves > _FEWEST_CHILDREN * child_work
        # Ranking the layouts may take a third of the work.
        starts = moves / search.descent_cost / (3 * _RANKING_EVALUATIONS)
        self.affordable_starts = int(np.clip(starts, 1, POPULATION_SIZE))

    def initial_solutions(self) -> list[Solution]:
        """Up to two legal layouts, annealed briefly from random ones, if that is a small part of the work."""
        search = self._search
        if not search.anneals or self._moves < 20 * search.cycle_moves:
            return []
        starts = [search.random_start(length=0.5) for _ in range(2)]
        return without_illegal(search.run(starts, search.cycle_moves))

    def prepare(self, population: list[Solution]) -> None:
        """Do stage 1 on layouts of which at least one is legal. The list is left best first."""
        problem = self._problem
        search = self._search
        self._merge(population, [])
        if search.descends and not search.anneals:
            self._race(population)
        else:
            if self._lattices and not problem.turbines and self._moves > 30 * search.task_moves:
                with problem.stage(share=_FILLING_SHARE):
                    self._fill(population)
            with problem.stage(share=_SETTLING_SHARE):
                self._settle(population)
        population[:] = without_illegal(population)

    def improve(self, population: list[Solution], is_final: bool, may_end_early: bool) -> None:
        """Spend the current stage on stages 2 and 3.

        Args:
            population: Legal layouts, best first. It is changed in place.
            is_final: False if a truer model will refine the population afterwards.
            may_end_early: Whether the user set no limit, so that work that gains nothing may be left undone.
        """
        problem = self._problem
        search = self._search
        # Short descents gain more than polishing does, so they are bred even where the work is little. Only a
        # race without any limit is left at that.
        is_race_enough = not search.anneals and may_end_early
        if self._can_breed or (search.descends and not is_race_enough):
            with problem.stage(share=_BREEDING_SHARE if is_final and search.anneals else 1):
                self._breed(population, may_end_early)
        if search.descends or (is_final and problem.rules.added.are_compiled and is_smooth(problem)):
            with problem.stage(2 * DESCENT_EVALUATIONS):
                # A descent from the best legal layout ends at a legal one that is no worse.
                population.insert(0, descend(problem, population[0].layout))

        is_polished_elsewhere = search.descends or (self._can_breed and not is_final)
        if may_end_early and is_polished_elsewhere:
            return
        evaluations = min(problem.remaining, self._moves / 10) if may_end_early and self._can_breed else None
        with problem.stage(evaluations):
            self._polish(population)

    def _merge(self, population: list[Solution], newcomers: list[Solution], most: int | None = None) -> None:
        merge(population, newcomers, self._search.copy_tolerance, most)

    def _race(self, population: list[Solution]) -> None:
        """Race descents in three rounds of equal work. After each, about the best third go on."""
        problem = self._problem
        # Fields are of even size, so that two cores are kept equally busy.
        field = population[: max(self.affordable_starts // 2 * 2, 1)]
        for rounds_left in (3, 2, 1):
            share_of_work = moves_ahead(problem, self._search.count) / rounds_left
            evaluations = min(share_of_work, DESCENT_EVALUATIONS * max(len(field), CORES))
            # Under a time limit, a lone descent cannot use the work of the idle cores.
            fewest_shares = CORES if problem.seconds_left < math.inf else 1
            each = max(int(evaluations / max(len(field), fewest_shares)), 3 * GRADIENT_COST)
            with problem.stage():
                starts = [Start(member.layout, len(member.layout), COLD_HEAT) for member in field]
                field = self._search.run(starts, moves=0, descent_evaluations=each)
            self._merge(population, field)
            even_third = len(field) // 6 * 2
            field = population[: max(even_third, min(len(field), CORES), 1)]

    def _fill(self, population: list[Solution]) -> None:
        """Add the lattices, filled up to just below a count at which the cost jumps."""
        search = self._search
        moves = min(search.cycle_moves // 4, search.task_moves) // 3

        def fill(targets: list[Target]) -> list[Solution]:
            starts = [Start(target.lattice.layout, target.turbines, _SETTLING_HEAT) for target in targets]
            return search.run(starts, moves)

        for filled in filled_lattices(self._problem, self._lattices, fill, self._rng):
            self._merge(population, filled)

    def _settle(self, population: list[Solution]) -> None:
        """Give each layout a short local search, and the best few also at other counts."""
        problem = self._problem
        search = self._search
        starts = []
        for rank, member in enumerate(population):
            counts = [len(member.layout)]
            if rank < _LAYOUTS_RECOUNTED and not problem.turbines and is_legal_loss(member.loss):
                counts += other_counts(problem.objective, member.power_kw, len(member.layout))
            starts += [Start(member.layout, count, _SETTLING_HEAT) for count in counts]

        moves = int(min(search.cycle_moves / 4, search.task_moves, self._moves / 40))
        if search.descends:
            moves //= 4
        affordable = int(0.25 * self._moves / max(moves + search.descent_work, 1))
        for first in range(0, min(len(starts), affordable), TASKS):
            settled = search.run(starts[first : first + TASKS], max(moves, 1), search.descent_evaluations)
            self._merge(population, settled)

    def _breed(self, population: list[Solution], may_end_early: bool) -> None:
        planned_work = None
        if may_end_early:
            planned_work = _BREEDING_SHARE * min(self._moves, moves_ahead(self._problem, self._search.count))
        # With little work, small generations let each child build on those before it.
        brood = 2 * TASKS if self._search.anneals or self._can_breed else CORES
        self._breeder.breed(population, brood, planned_work)

    def _polish(self, population: list[Solution]) -> None:
        """Cool the best layouts side by side until the stage ends. The weaker chains stop early."""
        problem = self._problem
        search = self._search
        # Layouts that were bred have been annealed already, so they start colder and end colder.
        first_heat = COLD_HEAT * 3 if self._can_breed else GENTLE_HEAT / 2
        last_heat = FROZEN_HEAT / 300 if self._can_breed else FROZEN_HEAT
        if self._moves <= 10 * search.count:
            # So few moves could not undo the damage of any heat.
            first_heat = last_heat
        moves = int(min(search.task_moves, max(self._moves / 200, 16)))
        chains = [population[rank % len(population)] for rank in (0, 1, 0, 2)]
        # The end of the stage ends this loop.
        while True:
            heat = first_heat * (last_heat / first_heat) ** problem.progress
            if problem.progress > 0.25:
                chains = chains[:2]
            starts = [Start(chain.layout, len(chain.layout), heat) for chain in chains]
            cooled = search.run(starts, moves, last_heat=heat)
            chains = sorted(cooled, key=lambda chain: chain.loss) or chains
            self._merge(population, chains, POPULATION_SIZE)
