"""How `auto` shares out its work. Work is in nominal seconds, so that no result depends on the machine."""

from typing import NamedTuple

from wfopt.algorithms.auto.lattice import lattice_seconds
from wfopt.algorithms.base import is_limited
from wfopt.problem.problem import Problem

CORES = 2  # Assumed, where a time limit has to be turned into work.
LATTICE_SHARE = 0.3  # Of the work. Lattices find the pattern, but most of the gain is in bending it.
_SCREENING_SHARE = 0.05
_MOST_LATTICES, _WORK_FOR_MOST = 60_000, 300  # Beyond these, more samples find the same shapes.
_LATTICES_OF_A_BUDGET = 0.6, 3000  # Share, and cap. Charged alike, a lattice gains far more than a move.
_FEWEST_LATTICES = 8  # One for each task.
_MOST_SHAPES, _TURBINES_IN_A_SHAPE = 10**6, 150  # Screening a shape costs as much as a move in such a farm.


class Plan(NamedTuple):
    """The evaluations of each stage. A lattice takes as long as `slowness` moves."""

    shapes: float
    lattices: float
    moves: float
    slowness: float


def plan(problem: Problem, count: int, effort: float) -> Plan:
    lattice, move, limited = lattice_seconds(problem, count), problem.timing(count).move, is_limited(problem)
    per_second = LATTICE_SHARE / lattice + (1 - LATTICE_SHARE) / move
    work = min(problem.remaining / per_second, problem.seconds_left * CORES)
    work = work if limited else effort * _default_work(count)
    lattices = min(LATTICE_SHARE * work / lattice, _MOST_LATTICES * max(work / _WORK_FOR_MOST, 1) ** 0.5)
    share, cap = _LATTICES_OF_A_BUDGET
    lattices = max(lattices, min(share * problem.remaining, cap) if limited else _FEWEST_LATTICES)
    shapes = min(_SCREENING_SHARE * work / problem.timing(_TURBINES_IN_A_SHAPE).move, _MOST_SHAPES)
    return Plan(shapes, lattices, (1 - _SCREENING_SHARE - LATTICE_SHARE) * work / move, lattice / move)


def _default_work(count: int) -> float:
    """Under a minute of waiting for most farms, seconds for a handful, and a few minutes for thousands."""
    return min(max(count / 10, 45), 3 * count + 6, 150)
