"""Choosing among rival approximations of a model, by where their optima lead.

A search exploits whatever an approximation gets wrong, so its error on random layouts says little. Each rival
is therefore annealed briefly, and the one whose layouts score best under the true model is searched in full.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.local_search import LocalSearch
from wfopt.algorithms.auto.plan import CORES
from wfopt.algorithms.base import best_or_any
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.problem.problem import Problem
from wfopt.problem.score import Solution

# Each anneal lasts this many cycles. With fewer, chance would outweigh the difference between the rivals.
_CYCLES = 10
# All the rivals together get at most this share of the work. If that is too little, the first is taken.
_MOST_SHARE = 0.25


class Selection(NamedTuple):
    """The approximation to search on, or None for the model's own; and the layouts that its trial found."""

    model: LayoutEvaluator | None
    solutions: list[Solution]


def select_approximation(problem: Problem, work: float, rng: Generator) -> Selection:
    """Try the rival approximations of a problem's model, if it has several and its count is fixed.

    Args:
        problem: The problem under the true model.
        work: The nominal seconds of the whole search, where no budget and no time limit says otherwise.
        rng: The source of the anneals.
    """
    rivals = [] if problem.blind or not problem.turbines else problem.evaluator.rival_approximations()
    if len(rivals) < 2:
        return Selection(None, [])

    solutions: list[Solution] = []
    mean_losses: list[float] = []
    for done, rival in enumerate(rivals):
        found = _trial(problem, rival, work, _MOST_SHARE / len(rivals), rng)
        if not found:
            return Selection(rivals[int(np.argmin(mean_losses))] if done else None, solutions)
        solutions += found
        mean_losses.append(float(np.mean([solution.loss for solution in found])))
    return Selection(rivals[int(np.argmin(mean_losses))], solutions)


def _trial(
    problem: Problem, rival: LayoutEvaluator, work: float, share: float, rng: Generator
) -> list[Solution]:
    """Layouts that were annealed under the `rival`, with their true scores. There are none if too dear."""
    count = problem.turbines or 1
    affordable_moves = share * problem.remaining
    affordable_seconds = share * min(work, CORES * problem.seconds_left)
    annealed: list[Solution] = []
    with problem.approximation(rival, share) as cheaper:
        search = LocalSearch(cheaper, best_or_any(cheaper, rng), moves=0, rng=rng, is_middle_fidelity=False)
        moves = CORES * _CYCLES * search.cycle_moves
        if moves <= min(affordable_moves, affordable_seconds / cheaper.timing(count).move):
            annealed = search.run([search.random_start(_CYCLES) for _ in range(CORES)], search.cycle_moves)
    scores = [problem.evaluate(solution.layout) for solution in annealed]
    return [Solution(score.layout, score.power_kw, score.loss) for score in scores if score.valid]
