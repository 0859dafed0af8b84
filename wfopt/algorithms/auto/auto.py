"""The default algorithm."""

import math
from dataclasses import dataclass

from numpy.random import Generator

from wfopt.algorithms.auto.lattice import promising_count, search_lattices
from wfopt.algorithms.auto.plan import CORES, LATTICE_SHARE, plan
from wfopt.algorithms.auto.population import FROZEN, Improver
from wfopt.algorithms.auto.screening import screened
from wfopt.algorithms.base import Algorithm, best_or_any, is_limited
from wfopt.algorithms.classic.cooling import Mix, cool, wake_loss
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution
from wfopt.support.settings import setting

_APPROXIMATE_SHARE = 0.85  # The rest polishes under the true model, whose optimum lies close by.
_POLISHING_MOVES = 100  # By default. Each is a full evaluation of a model too slow to search with.
_MOST_FOR_LATTICES = 0.7  # Of a budget, so that some is always left to anneal.


@dataclass(frozen=True)
class Auto(Algorithm):
    """Searches lattices, selects the count, then anneals with moves that free dense packings."""

    paper = "wfopt"

    effort: float = setting(
        1.0, "multiplies the default effort, where no budget or time is given", low=1e-4, high=1e4
    )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        with problem.approximation(share=_APPROXIMATE_SHARE) as quick:
            self._search(quick, rng)
        if quick is not problem:
            with problem.stage(default=math.ceil(_POLISHING_MOVES * self.effort)):
                polish_in_full(problem, rng)

    def _search(self, problem: Problem, rng: Generator) -> None:
        given, may_end_early = problem.best, problem.turbines and not is_limited(problem)
        count = promising_count(problem)
        shapes, lattices, moves, slowness = plan(problem, count, self.effort)
        with problem.stage(default=shapes + lattices + moves):
            shortlist, found = screened(problem, count, shapes, rng), []
            share = _MOST_FOR_LATTICES if problem.seconds_left == math.inf else LATTICE_SHARE
            with problem.stage(lattices, share=share, slowness=slowness):
                found = search_lattices(problem, count, shortlist, True, rng)
            best = best_or_any(problem, rng)
            if may_end_early and not problem.objective.sees_layout and _is_wake_free(problem, best):
                return
            starts = [Solution(one.layout, one.power_kw, one.loss) for one in (best, given, *found) if one]
            moves = min(problem.remaining, CORES * problem.seconds_left / problem.timing(count).move)
            Improver(problem, best.turbines, wake_loss(best), moves, rng).improve(starts)


def _is_wake_free(problem: Problem, score: Score) -> bool:
    return score.power_kw >= (1 - 1e-12) * score.turbines * problem.evaluate(score.layout[:1]).power_kw > 0


def polish_in_full(problem: Problem, rng: Generator) -> None:
    """Spend the current stage on small changes to the best layout."""
    while True:
        best = best_or_any(problem, rng)
        cold = FROZEN * wake_loss(best)
        cool(problem, best.layout, rng, 500, cold, cold, Mix(jumps=0.05))
