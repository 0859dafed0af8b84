"""How `auto` shares out its work. Work is in nominal seconds, so that no result depends on the machine."""

import math
from typing import NamedTuple

from wfopt.algorithms.auto.lattice import lattice_seconds
from wfopt.algorithms.base import is_limited, some_count
from wfopt.algorithms.classic.gradient import is_smooth
from wfopt.problem.problem import Problem
from wfopt.problem.search import GRADIENT_COST

CORES = 2  # Assumed, where a time limit has to be turned into work.
LATTICE_SHARE = 0.3  # Of the work. Lattices find the pattern, but most of the gain is in bending it.
_LATTICES_WITH_DESCENTS = 0.35  # Of those. A descent fits a lattice to the edge far sooner than nudges do.
_OF_A_FIRST_SEARCH = 0.5  # Of the work. An approximation's own optimum is not worth much of it.
_FIRST_SEARCH_OF_A_TIME = 0.4
_LAST_OF_TWO = 0.25  # Of the work of two refinements. The first leaves only a few short descents to make.
_SLOWED = 3  # Times, by the objective. Beyond this, a search without it sees far more patterns.
_POLISHING_MOVES = 100  # Where each is a full evaluation, and there is no gradient.
_FEWEST_TRUE = 600  # Of a budget, the evaluations that are kept for the true model.
_APPROXIMATE_MOVE = 1.5e-6  # Seconds.
_SCREENING_SHARE = 0.05
_MOST_LATTICES, _WORK_FOR_MOST = 60_000, 300  # Beyond these, more samples find the same shapes.
_LATTICES_OF_A_BUDGET = 0.6, 3000  # Share, and cap. Charged alike, a lattice gains far more than a move.
_FEWEST_LATTICES = 8  # One for each task.
_MOST_SHAPES, _TURBINES_IN_A_SHAPE = 10**6, 150  # Screening a shape costs as much as a move in such a farm.


class Plan(NamedTuple):
    """The evaluations of each stage."""

    shapes: float
    lattices: float
    moves: float


def exploration(problem: Problem, count: int, effort: float, is_final: bool) -> Plan:
    """`is_final` unless a truer model will refine what is found."""
    lattice, move, limited = lattice_seconds(problem, count), problem.timing(count).move, is_limited(problem)
    per_second = LATTICE_SHARE / lattice + (1 - LATTICE_SHARE) / move
    work = min(problem.remaining / per_second, problem.seconds_left * CORES)
    work = work if limited else effort * _default_work(count) * (1 if is_final else _OF_A_FIRST_SEARCH)
    fewer = _LATTICES_WITH_DESCENTS if is_smooth(problem) else 1
    lattices = min(
        fewer * LATTICE_SHARE * work / lattice, _MOST_LATTICES * max(work / _WORK_FOR_MOST, 1) ** 0.5
    )
    share, cap = _LATTICES_OF_A_BUDGET
    lattices = max(lattices, min(share * problem.remaining, cap) if limited else _FEWEST_LATTICES)
    shapes = min(fewer * _SCREENING_SHARE * work / problem.timing(_TURBINES_IN_A_SHAPE).move, _MOST_SHAPES)
    return Plan(shapes, lattices, (1 - _SCREENING_SHARE - LATTICE_SHARE) * work / move)


def _can_refine(problem: Problem, count: int) -> bool:
    return is_smooth(problem) or problem.timing(count).move < problem.timing(count).full / 4


def _is_refined_twice(problem: Problem) -> bool:
    cheaper = None if problem.blind else problem.evaluator.approximation()
    return cheaper is not None and cheaper.approximation() is not None


def does_energy_first_pay(problem: Problem) -> bool:
    """Not under a budget, which charges quick moves like slow ones, nor where energy would add turbines."""
    count = problem.turbines
    if problem.blind or problem.remaining < math.inf or not count:
        return False
    return problem.timing(count).move > _SLOWED * problem.evaluator.timing(count).move


def approximate_share(problem: Problem, is_final: bool) -> float:
    """Of the time or the budget, what an approximation gets. Under a budget, both get about as much time."""
    count = some_count(problem)
    if problem.remaining == math.inf:
        if not _can_refine(problem, count):
            return 0.95
        if _is_refined_twice(problem):
            return 1 - _LAST_OF_TWO
        return _FIRST_SEARCH_OF_A_TIME / (1 if is_final else 1 - _LAST_OF_TWO)
    kept = max(
        min(problem.remaining / 2, _FEWEST_TRUE),
        problem.remaining * _APPROXIMATE_MOVE / problem.timing(count).move,
    )
    return max(1 - kept / max(problem.remaining, 1), 0.5)


def refinement(problem: Problem, count: int, effort: float, is_final: bool) -> int:
    """The default evaluations of a model, after a search on its approximation."""
    if not _can_refine(problem, count):
        return math.ceil(effort * min(_POLISHING_MOVES, _default_work(count) / problem.timing(count).full))
    work = effort * max(_default_work(count), min(count / 2, 250))
    if is_smooth(problem):
        work *= _LAST_OF_TWO if _is_refined_twice(problem) else 1 if is_final else 1 - _LAST_OF_TWO
    seconds, objective = problem.timing(count).move, problem.objective
    if is_smooth(problem) and objective.approximation():  # A gradient asks such a slow objective only once.
        seconds -= objective.seconds(count) * (1 - 1 / GRADIENT_COST)
    return math.ceil(work / seconds)


def moves_ahead(problem: Problem, count: int) -> float:
    return min(problem.remaining, CORES * problem.seconds_left / problem.timing(count).move)


def _default_work(count: int) -> float:
    """Under a minute of waiting for most farms, seconds for a handful, and a few minutes for thousands."""
    return min(max(count / 10, 45), 3 * count + 6, 150)
