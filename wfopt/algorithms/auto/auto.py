"""The default algorithm: a population of layouts, each improved by local search, at several fidelities.

The search explores under the cheapest approximation of the model that there is:

1. If the work allows, two short anneals from random layouts give initial solutions, and a standard for
   lattices to meet. Under a slow objective, a search for energy alone gives further ones.
2. Lattice shapes are screened by an estimate (`screening.py`), and the best are fitted to the site
   (`lattice.py`). With a free count and a user's constraints, turbines are then added while they gain.
3. The best layouts form a population, which `improver.py` takes further by annealing, gradient descent and
   breeding. Ever longer anneals from random layouts (`long_anneals.py`) may add to it before it is bred.

The population then passes to each truer model in turn, which repeats step 3. `plan.py` shares out the work.

Most steps run in a `with problem.stage(...)` or `with problem.approximation(...)` block. When the block's
share of the budget or the time is spent, the next evaluation leaves it quietly, wherever the code then is.
That is why results are set before a block begins, or are written in place.

Layouts are compared by their ranked loss: legal ones come first, and the rest follow by how far they break
the rules. Every scale, such as a temperature, is taken from a legal layout, since an illegal one is given no
power.
"""

import math
from dataclasses import dataclass

from numpy.random import Generator

from wfopt.algorithms.auto import plan
from wfopt.algorithms.auto.improver import Improver
from wfopt.algorithms.auto.lattice import ScoredLattice, promising_count, search_lattices
from wfopt.algorithms.auto.long_anneals import long_anneals
from wfopt.algorithms.auto.model_selection import select_approximation
from wfopt.algorithms.auto.rounds import in_growing_rounds
from wfopt.algorithms.auto.screening import screen_shapes
from wfopt.algorithms.base import Algorithm, best_or_any, is_limited, kilowatt_in_loss
from wfopt.algorithms.classic.cooling import grow, wake_loss
from wfopt.evaluators.base import states_its_speed
from wfopt.objectives.benchmarks import Energy
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution
from wfopt.support.settings import setting

# Lattices get at most this share of a budget, so that some is always left for annealing.
_MOST_FOR_LATTICES = 0.7
# A search for energy alone gets this share of a time limit. The search that follows has more to do.
_SHARE_FOR_ENERGY_ALONE = 0.35
# After this share of the lattices, it is clear whether the rest are worth trying.
_LATTICE_TRIAL_SHARE = 0.1
# Lattices that trail a short anneal by more than this share of the farm's wake loss do not catch up.
_HOPELESS_LAG = 0.04
# Adding turbines under constraints gets at most this share of what is left. It usually ends far sooner.
_GROWTH_SHARE = 0.4
# Long anneals get at most this share of what is left. They take it only while they look like winning.
_SHARE_FOR_LONG_ANNEALS = 0.8


@dataclass(frozen=True)
class Auto(Algorithm):
    """Anneals and lays lattices, breeds the best, and descends along the gradient."""

    paper = "wfopt"

    effort: float = setting(
        1.0, "multiplies the default effort, where no budget or time is given", low=1e-4, high=1e4
    )

    def optimize(self, problem: Problem, rng: Generator) -> None:
        if problem.turbines or problem.rules.has_added:
            # This finds a first legal layout, so that a run which is stopped early has a result. If there is
            # none to be found, it raises.
            best_or_any(problem, rng)
        if is_limited(problem) or problem.blind or states_its_speed(problem.evaluator):
            self._search(problem, [], rng, is_final=True)
        else:
            in_growing_rounds(problem, lambda: self._search(problem, [], rng, is_final=True), self.effort)

    def _search(self, problem: Problem, population: list[Solution], rng: Generator, is_final: bool) -> None:
        """Explore under the cheapest model there is, and refine under each truer one up to this problem's.

        Args:
            problem: The problem at one fidelity.
            population: Receives the best layouts. It is filled in place, since a limit may end any stage.
            rng: The source of all randomness.
            is_final: False if a truer model will refine the population afterwards.
        """
        selection = select_approximation(problem, plan.whole_work(problem, self.effort), rng)
        with problem.approximation(selection.model, plan.approximate_share(problem, is_final)) as cheaper:
            if cheaper is problem:
                self._explore(problem, population, rng, is_final)
                return
            self._search(cheaper, population, rng, is_final=False)
        population[2:2] = sorted(selection.solutions, key=lambda solution: solution.loss)[:2]
        self._refine(problem, population, rng, is_final)

    def _explore(self, problem: Problem, population: list[Solution], rng: Generator, is_final: bool) -> None:
        """Make a population from nothing, and improve it."""
        given = problem.best
        may_end_early = not is_limited(problem)
        count = promising_count(problem)
        best_for_energy = self._search_for_energy_alone(problem, rng)
        evaluations = plan.exploration(problem, count, self.effort, is_final)
        improver = None
        last_evaluation = problem.evaluations + math.ceil(sum(evaluations))
        with problem.stage(default=sum(evaluations)):
            start = best_or_any(problem, rng)
            annealed = Improver(problem, start, plan.moves_ahead(problem, count), rng).initial_solutions()
            lattices, are_competitive = _lattice_stage(problem, count, evaluations, annealed, rng)
            if problem.rules.has_added and not problem.turbines:
                with problem.stage(share=_GROWTH_SHARE):
                    grow(problem, best_or_any(problem, rng), rng)

            best = best_or_any(problem, rng)
            population[:] = [
                *_solutions(best, given),
                *(lattice.solution for lattice in lattices),
                *_solutions(*best_for_energy),
                *annealed,
            ]
            if may_end_early and _is_unbeatable(problem, best):
                return
            moves = plan.moves_ahead(problem, count)
            if may_end_early:
                moves = min(moves, evaluations.moves)
            improver = Improver(problem, best, moves, rng, lattices if are_competitive else ())
            improver.prepare(population)
        left = last_evaluation - problem.evaluations
        if improver is None or (may_end_early and left <= 0):
            return

        more = plan.long_annealing(problem, count, self.effort)
        with problem.stage(default=more, share=_SHARE_FOR_LONG_ANNEALS):
            winners = long_anneals(problem, best_or_any(problem, rng), moves, rng)
            population[:] = sorted([*winners, *population], key=lambda solution: solution.loss)
        with problem.stage(default=left):
            improver.improve(population, is_final, may_end_early)

    def _refine(self, problem: Problem, population: list[Solution], rng: Generator, is_final: bool) -> None:
        """Score the population of a cheaper model under this one, and improve it."""
        best = best_or_any(problem, rng)
        may_end_early = not is_limited(problem)
        with problem.stage(default=plan.refinement(problem, best.turbines, self.effort, is_final)):
            moves = plan.moves_ahead(problem, best.turbines)
            improver = Improver(problem, best, moves, rng, is_middle_fidelity=not is_final)
            scores = [problem.evaluate(member.layout) for member in population[: improver.affordable_starts]]
            population[:] = _solutions(best, *scores)
            improver.prepare(population)
            improver.improve(population, is_final, may_end_early)

    def _search_for_energy_alone(self, problem: Problem, rng: Generator) -> list[Score]:
        """Further initial solutions, where the objective makes each move slow."""
        if not plan.is_energy_first_worthwhile(problem):
            return []
        population: list[Solution] = []
        # Energy costs no time of its own, so the inner exploration does not start yet another.
        with problem.approximation(share=_SHARE_FOR_ENERGY_ALONE, objective=Energy()) as energy_problem:
            self._explore(energy_problem, population, rng, is_final=False)
        return [problem.evaluate(member.layout) for member in population]


def _lattice_stage(
    problem: Problem, count: int, evaluations: plan.Plan, annealed: list[Solution], rng: Generator
) -> tuple[list[ScoredLattice], bool]:
    """Search among lattices, and give up early if they are far worse than the `annealed` layouts.

    Returns:
        The best lattices in order, and whether they are competitive.
    """
    is_timed = problem.seconds_left < math.inf
    shortlist = None
    with problem.stage(share=plan.LATTICE_SHARE / 2 if is_timed else 1):
        shortlist = screen_shapes(problem, count, evaluations.shapes, rng)

    lattices: list[ScoredLattice] = []
    share = plan.LATTICE_SHARE if is_timed else _MOST_FOR_LATTICES
    if annealed:
        with problem.stage(evaluations.lattices * _LATTICE_TRIAL_SHARE, share=share * _LATTICE_TRIAL_SHARE):
            lattices = search_lattices(problem, count, shortlist, rng, pull=True)
        best = best_or_any(problem, rng)
        rival = min(annealed, key=lambda solution: solution.loss)
        loss_per_kw = kilowatt_in_loss(problem, rival)
        hopeless_lag = _HOPELESS_LAG * loss_per_kw * wake_loss(best) * best.turbines
        if not lattices or lattices[0].loss - rival.loss > hopeless_lag:
            return lattices, False
    with problem.stage(evaluations.lattices, share=share):
        lattices = search_lattices(problem, count, shortlist, rng, pull=True, known=lattices)
    return lattices, True


def _solutions(*scores: Score | None) -> list[Solution]:
    return [Solution(score.layout, score.power_kw, score.ranked_loss) for score in scores if score]


def _is_unbeatable(problem: Problem, score: Score) -> bool:
    """Whether no turbine of a legal layout is waked, and nothing but wakes could change its loss."""
    # A score states its unwaked power only where that differs from turbine to turbine.
    is_wind_uneven = bool(score.unwaked_kw)
    if not problem.turbines or problem.objective.sees_layout or is_wind_uneven:
        return False
    lone_kw = problem.evaluate(score.layout[:1]).power_kw
    return lone_kw > 0 and score.power_kw >= (1 - 1e-12) * score.turbines * lone_kw
