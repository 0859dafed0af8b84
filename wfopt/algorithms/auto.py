"""The default algorithm."""

import math
from dataclasses import dataclass

from numpy.random import Generator

from wfopt.algorithms.base import Algorithm
from wfopt.algorithms.cooling import Mix, cool, wake_loss
from wfopt.algorithms.improvement import Candidate, Improver
from wfopt.algorithms.lattice import lattice_seconds, promising_count, search_lattices
from wfopt.algorithms.lattice_screen import screened
from wfopt.algorithms.rehearsal import rehearse
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.settings import setting

_SCREENING, _LATTICES = 0.05, 0.3  # Shares of the work. Annealing has the rest.
_MOST_LATTICES = 60_000


@dataclass(frozen=True)
class Auto(Algorithm):
    """Searches lattices, selects the count, then anneals with moves that free dense packings."""

    paper = "wfopt"

    effort: float = setting(
        1.0, "multiplies the default effort, where no budget or time is given", low=1e-4, high=1e4
    )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        model = problem._account.model
        stand_in = model and model._stand_in()
        if stand_in is None or stand_in is model:
            return self._search(problem, rng)
        start = problem.best

        def search(inner: Problem) -> None:
            if start is not None:
                inner.evaluate(start.layout)
            self._search(inner, rng)

        with problem.stage(share=0.85):
            rehearse(problem, stand_in, search, charged=True)
        with problem.stage(default=math.ceil(100 * self.effort)):
            polish_in_full(problem, rng)

    def _search(self, problem: Problem, rng: Generator) -> None:
        given, limited = problem.best, problem._tally.spans[-1].limited
        count = promising_count(problem)
        lattice, move = lattice_seconds(problem, count), problem._nominal_seconds(count)[1]
        # Work is in nominal seconds on one core, so that no result depends on the machine.
        work = min(
            problem.remaining / (_LATTICES / lattice + (1 - _LATTICES) / move),
            problem._tally.seconds_left * 2,
        )
        work = work if limited else self.effort * min(max(count / 10, 45), 3 * count + 6, 150)
        lattices = min(_LATTICES * work / lattice, _MOST_LATTICES * max(work / 300, 1) ** 0.5)
        # Counted as one evaluation each, a lattice is worth far more than a move.
        lattices = max(lattices, min(0.6 * problem.remaining, 3000) if limited else 8)
        shapes = min(_SCREENING * work / problem._nominal_seconds(150)[1], 10**6)
        with problem.stage(default=shapes + lattices + (1 - _SCREENING - _LATTICES) * work / move):
            shortlist, found = screened(problem, count, min(shapes, problem.remaining / 4), rng), []
            with problem.stage(lattices, share=0.7 if problem._tally.seconds_left == math.inf else _LATTICES):
                problem._tally.expect_slowness(lattice / move)
                found = search_lattices(problem, count, shortlist, True, rng)
            best = problem.best or problem.evaluate(problem.random_layout(rng, problem.turbines or 1))
            if problem.turbines and not limited and _is_wake_free(problem, best):
                return
            candidates = [
                Candidate(one.loss, one.power_kw, one.layout) for one in (best, given, *found) if one
            ]
            moves = min(problem.remaining, 2 * problem._tally.seconds_left / move)
            Improver(problem, best.turbines, wake_loss(best), moves, rng).improve(candidates)


def _is_wake_free(problem: Problem, score: Score) -> bool:
    return score.power_kw >= (1 - 1e-12) * score.turbines * problem.evaluate(score.layout[:1]).power_kw > 0


def polish_in_full(problem: Problem, rng: Generator) -> None:
    """Spend the current stage on small changes to the best layout."""
    while True:
        best = problem.best or problem.evaluate(problem.random_layout(rng, problem.turbines or 1))
        cold = 1e-5 * wake_loss(best)
        cool(problem, best.layout, rng, 500, cold, cold, Mix(jumps=0.05))
