"""How `auto` shares out its work.

Work is measured in nominal seconds, which `Problem.timing` states for a full evaluation and for a move. They
are the same on every machine, so a result depends on the machine only under a time limit. Each stage's work
is then turned into a number of evaluations. A *budget* is a limit on those.
"""

import math
from typing import NamedTuple

from wfopt.algorithms.auto.lattice import TASKS, lattice_seconds
from wfopt.algorithms.base import is_limited, some_count
from wfopt.algorithms.classic.descent import are_descents_cheap, is_smooth
from wfopt.problem.problem import Problem
from wfopt.problem.search import GRADIENT_COST

# This many cores are assumed where a time limit has to be turned into work.
CORES = 2

# Lattices get this share of the exploration. They find the pattern, but most of the gain is in bending it.
LATTICE_SHARE = 0.3
# Screening gets a small share, since its estimate ignores the site's edge.
_SCREENING_SHARE = 0.05
# Both shares shrink by this factor under a smooth model, where a descent fits a lattice to the edge sooner.
# The work that this saves is not given to any other stage.
_LATTICE_FACTOR_WITH_GRADIENTS = 0.35
# Beyond this many lattices, more mostly find the same shapes. The cap grows slowly past the given work.
_MOST_LATTICES = 60_000
_WORK_FOR_MOST_LATTICES = 300
# A budget charges a lattice like a move, though it gains far more. So under any limit, the lattices are
# at least this share of the evaluations, or this many if that is fewer. A time limit may end them sooner.
_LATTICE_SHARE_OF_A_BUDGET = 0.6
_ASSURED_LATTICES = 3000
# Fewer are assured where a user's constraints can be called, since those make each lattice slow to lay.
_ASSURED_LATTICES_UNDER_CONSTRAINTS = 500
# Screening more shapes than this finds no new ones.
_MOST_SHAPES = 10**6
# Screening one shape takes as long as a move in a farm of this many turbines.
_TURBINES_IN_A_SHAPE = 150

# Long anneals may take this multiple of the default work.
_LONG_ANNEALING_WORK = 2

# The optimum of an approximation is only a start, so its exploration gets part of the usual work or time.
_APPROXIMATE_SHARE_OF_WORK = 0.5
_APPROXIMATE_SHARE_OF_TIME = 0.4
# Where the true model is too slow to refine anything, the approximation gets nearly all of the time.
_SHARE_WITHOUT_REFINEMENT = 0.95
# The last of two refinements gets this share of their work, since only a few short descents are left to make.
_LAST_REFINEMENT_SHARE = 0.25
# A model with neither a gradient nor quick moves gets only this many moves, since each is a full evaluation.
_POLISHING_MOVES = 100
# This many evaluations of a budget are kept for the true model, which is enough for a few descents.
_FEWEST_TRUE_EVALUATIONS = 600
# A move under an approximation takes about this long, which sets its share of a budget.
_APPROXIMATE_MOVE_SECONDS = 1.5e-6
# If the objective slows a move by more than this factor, a search without it sees far more patterns.
_SLOW_OBJECTIVE_FACTOR = 3


class Plan(NamedTuple):
    """The evaluations of each stage of an exploration.

    Attributes:
        shapes: For screening lattice shapes.
        lattices: For laying lattices on the site.
        moves: For improving the population.
    """

    shapes: float
    lattices: float
    moves: float


def exploration(problem: Problem, count: int, effort: float, is_final: bool) -> Plan:
    """Share out the evaluations of a search that starts from nothing.

    Args:
        problem: The problem at the lowest fidelity.
        count: About how many turbines a layout has.
        effort: Multiplies the default work, where there is no limit.
        is_final: False if a truer model will refine what is found.
    """
    seconds_per_lattice = lattice_seconds(problem, count)
    seconds_per_move = problem.timing(count).move
    if is_limited(problem):
        evaluations_per_second = LATTICE_SHARE / seconds_per_lattice + (1 - LATTICE_SHARE) / seconds_per_move
        work = min(problem.remaining / evaluations_per_second, problem.seconds_left * CORES)
        assured = _ASSURED_LATTICES_UNDER_CONSTRAINTS if problem.rules.added else _ASSURED_LATTICES
        fewest_lattices = min(_LATTICE_SHARE_OF_A_BUDGET * problem.remaining, assured)
    else:
        work = effort * _default_work(count) * (1 if is_final else _APPROXIMATE_SHARE_OF_WORK)
        fewest_lattices = TASKS

    factor = _LATTICE_FACTOR_WITH_GRADIENTS if is_smooth(problem) else 1
    lattices = factor * LATTICE_SHARE * work / seconds_per_lattice
    most_lattices = _MOST_LATTICES * max(work / _WORK_FOR_MOST_LATTICES, 1) ** 0.5
    shapes = factor * _SCREENING_SHARE * work / problem.timing(_TURBINES_IN_A_SHAPE).move
    return Plan(
        shapes=min(shapes, _MOST_SHAPES),
        lattices=max(min(lattices, most_lattices), fewest_lattices),
        moves=(1 - _SCREENING_SHARE - LATTICE_SHARE) * work / seconds_per_move,
    )


def long_annealing(problem: Problem, count: int, effort: float) -> int:
    """The moves that long anneals may add to a search without a limit, if they keep gaining."""
    return math.ceil(_LONG_ANNEALING_WORK * effort * _default_work(count) / problem.timing(count).move)


def whole_work(problem: Problem, effort: float) -> float:
    """The nominal seconds of a search without a limit. Under a limit, that alone counts."""
    return math.inf if is_limited(problem) else effort * _default_work(some_count(problem))


def refinement(problem: Problem, count: int, effort: float, is_final: bool) -> int:
    """The default evaluations of a model after a search on its approximation. See `exploration`."""
    timing = problem.timing(count)
    if not _can_refine(problem, count):
        return math.ceil(effort * min(_POLISHING_MOVES, _default_work(count) / timing.full))

    # Large farms need more work to converge than to explore: half a second for each turbine, up to 500.
    work = effort * max(_default_work(count), min(count / 2, 250))
    seconds = timing.move
    if is_smooth(problem):
        if _has_two_approximations(problem):
            work *= _LAST_REFINEMENT_SHARE
        elif not is_final:
            work *= 1 - _LAST_REFINEMENT_SHARE
        if problem.objective.approximation() and are_descents_cheap(problem, count):
            # A gradient is charged as several evaluations, but calls a slow objective only once.
            seconds -= problem.objective.seconds(count) * (1 - 1 / GRADIENT_COST)
    return math.ceil(work / seconds)


def approximate_share(problem: Problem, is_final: bool) -> float:
    """The share of the time or the budget that goes to the problem's approximation."""
    count = some_count(problem)
    if problem.remaining < math.inf:
        # The budget is split so that both models take about as long.
        for_equal_time = problem.remaining * _APPROXIMATE_MOVE_SECONDS / problem.timing(count).move
        kept = max(min(problem.remaining / 2, _FEWEST_TRUE_EVALUATIONS), for_equal_time)
        return max(1 - kept / max(problem.remaining, 1), 0.5)
    if not _can_refine(problem, count):
        return _SHARE_WITHOUT_REFINEMENT
    if _has_two_approximations(problem):
        return 1 - _LAST_REFINEMENT_SHARE
    if is_final:
        return _APPROXIMATE_SHARE_OF_TIME
    # This problem has only part of the whole time, and its approximation is to get the usual share of the
    # whole.
    return _APPROXIMATE_SHARE_OF_TIME / (1 - _LAST_REFINEMENT_SHARE)


def is_energy_first_worthwhile(problem: Problem) -> bool:
    """Whether the objective is so slow that a search for energy alone should supply initial solutions."""
    count = problem.turbines
    # A budget charges quick moves like slow ones, and energy alone would drive a free count up.
    if problem.blind or problem.remaining < math.inf or not count:
        return False
    # Added constraints slow both searches alike.
    move_seconds = problem.timing(count).move
    return move_seconds > _SLOW_OBJECTIVE_FACTOR * (move_seconds - problem.objective.seconds(count))


def moves_ahead(problem: Problem, count: int) -> float:
    """About how many moves the current stage still allows in a farm of `count` turbines."""
    return min(problem.remaining, CORES * problem.seconds_left / problem.timing(count).move)


def _can_refine(problem: Problem, count: int) -> bool:
    """Whether the model has a gradient, or moves that are much quicker than full evaluations."""
    timing = problem.timing(count)
    return is_smooth(problem) or timing.move < timing.full / 4


def _has_two_approximations(problem: Problem) -> bool:
    """Whether the model's approximation has an approximation of its own."""
    cheaper = None if problem.blind else problem.evaluator.approximation()
    return cheaper is not None and cheaper.approximation() is not None


def _default_work(count: int) -> float:
    """Nominal seconds: a few for a handful of turbines, 45 for most farms, and 150 for thousands."""
    return min(max(count / 10, 45), 3 * count + 6, 150)
