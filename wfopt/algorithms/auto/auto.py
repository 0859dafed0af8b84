"""The default algorithm."""

import math
from dataclasses import dataclass

from numpy.random import Generator

from wfopt.algorithms.auto import plan
from wfopt.algorithms.auto.lattice import Found, promising_count, search_lattices
from wfopt.algorithms.auto.population import Improver
from wfopt.algorithms.auto.screening import screened
from wfopt.algorithms.base import Algorithm, best_or_any, is_limited
from wfopt.algorithms.classic.cooling import wake_loss
from wfopt.objectives.base import worth_of_a_kilowatt
from wfopt.objectives.benchmarks import Energy
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution
from wfopt.support.settings import setting

_MOST_FOR_LATTICES = 0.7  # Of a budget, so that some is always left to anneal.
_FOR_ENERGY_ALONE = 0.35  # Of a time limit. The joint search has more to do, but starts from these finds.
_TRIAL = 0.1  # Of the lattices: after these it is clear whether the rest will pay.
_HOPELESS = 0.04  # Of the wake loss. Lattices that trail a quick anneal by more do not catch up.


@dataclass(frozen=True)
class Auto(Algorithm):
    """Anneals and lays lattices, breeds the best, and descends along the gradient."""

    paper = "wfopt"

    effort: float = setting(
        1.0, "multiplies the default effort, where no budget or time is given", low=1e-4, high=1e4
    )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        if problem.turbines:
            best_or_any(problem, rng)  # Something to show at once.
        self._search(problem, [], rng, is_final=True)

    def _search(self, problem: Problem, leaders: list[Solution], rng: Generator, is_final: bool) -> None:
        """Explore under the cheapest model there is, and refine its `leaders` under each truer one."""
        with problem.approximation(share=plan.approximate_share(problem, is_final)) as quick:
            if quick is problem:
                return self._explore(problem, leaders, rng, is_final)
            self._search(quick, leaders, rng, is_final=False)
        best, may_end_early = best_or_any(problem, rng), not is_limited(problem)
        with problem.stage(default=plan.refinement(problem, best.turbines, self.effort, is_final)):
            improver = Improver(
                problem, best, plan.moves_ahead(problem, best.turbines), rng, is_between=not is_final
            )
            scores = [problem.evaluate(one.layout) for one in leaders[: improver.room]]
            leaders[:] = _solutions(best, *scores)
            improver.improve(leaders, is_final, may_end_early)

    def _explore(self, problem: Problem, leaders: list[Solution], rng: Generator, is_final: bool) -> None:
        given, may_end_early = problem.best, not is_limited(problem)
        count, windiest = promising_count(problem), self._for_energy_alone(problem, rng)
        effort = plan.exploration(problem, count, self.effort, is_final)
        with problem.stage(default=sum(effort)):
            start = best_or_any(problem, rng)
            sketches = Improver(problem, start, plan.moves_ahead(problem, count), rng).sketches()
            found, do_pay = _lattices(problem, count, effort, sketches, rng)
            best = best_or_any(problem, rng)
            leaders[:] = _solutions(best, given, *found, *windiest) + sketches
            if (
                may_end_early
                and problem.turbines
                and not problem.objective.sees_layout
                and _is_wake_free(problem, best)
            ):
                return
            ahead = min(plan.moves_ahead(problem, count), effort.moves if may_end_early else math.inf)
            Improver(problem, best, ahead, rng, found if do_pay else ()).improve(
                leaders, is_final, may_end_early
            )

    def _for_energy_alone(self, problem: Problem, rng: Generator) -> list[Score]:
        """Good starts, for an objective that makes each move slow."""
        if not plan.does_energy_first_pay(problem):
            return []
        leaders = list[Solution]()
        with problem.approximation(share=_FOR_ENERGY_ALONE, objective=Energy()) as plain:
            self._explore(plain, leaders, rng, is_final=False)
        return [problem.evaluate(one.layout) for one in leaders]


def _lattices(
    problem: Problem, count: int, effort: plan.Plan, sketches: list[Solution], rng: Generator
) -> tuple[list[Found], bool]:
    """The best lattices, and whether they pay. Few are tried where they prove much worse than the
    `sketches`.
    """
    shortlist, found, is_timed = None, list[Found](), problem.seconds_left < math.inf
    with problem.stage(share=plan.LATTICE_SHARE / 2 if is_timed else 1):
        shortlist = screened(problem, count, effort.shapes, rng)
    share = plan.LATTICE_SHARE if is_timed else _MOST_FOR_LATTICES
    if sketches:
        with problem.stage(effort.lattices * _TRIAL, share=share * _TRIAL):
            found = search_lattices(problem, count, shortlist, True, rng)
        best, rival = best_or_any(problem, rng), min(sketches, key=lambda one: one.loss)
        worth = abs(worth_of_a_kilowatt(problem.objective, rival.power_kw, rival.layout))
        if not found or found[0].loss - rival.loss > _HOPELESS * worth * wake_loss(best) * best.turbines:
            return found, False
    with problem.stage(effort.lattices, share=share):
        found = search_lattices(problem, count, shortlist, True, rng, found)
    return found, True


def _solutions(*layouts: Score | Found | None) -> list[Solution]:
    return [Solution(one.layout, one.power_kw, one.loss) for one in layouts if one]


def _is_wake_free(problem: Problem, score: Score) -> bool:
    if score.unwaked_kw:  # Where the wind varies, a better place may still be found.
        return False
    return score.power_kw >= (1 - 1e-12) * score.turbines * problem.evaluate(score.layout[:1]).power_kw > 0
