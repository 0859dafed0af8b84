"""Finding a first legal layout, where added constraints make random ones illegal.

It is a local search on the total excess with restarts. Since it goes by evaluations alone, it also works
where a contest's host keeps the constraints hidden. Compiled constraints have a quicker way, in
`building_up.py`, which comes first.
"""

import itertools
import math

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.building_up import built_up
from wfopt.errors import InputError
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution, excess_of, is_legal_loss
from wfopt.problem.walk import JUMP, STEP
from wfopt.support.arrays import FloatArray

_JUMP_SHARE = 0.3
_SMALLEST_BATCH = 8
_PATIENCE = 30  # A descent ends after so many moves for each turbine that do not lower the excess.
_LEAST_PROGRESS = 0.01  # A smaller fall, as a share of the excess, counts as none.
_DESCENTS_WITHOUT_LIMIT = 8  # With no budget and no time limit, the search gives up after so many.
_COUNT_FACTOR = 1.6  # A free count is tried so many times larger or smaller.


def first_legal(problem: Problem, start: Score, rng: Generator) -> Score:
    """A legal layout, searched for from an illegal `start` that keeps the site's rules.

    If there is none, this ends with `BudgetExhausted`, or without any limit with `NoLegalLayout`.
    """
    if problem.rules.added.are_compiled and not problem.rules.has_hidden:
        built = built_up(problem, start, rng)
        if built is not None:
            return built
    is_limited = min(problem.remaining, problem.seconds_left) < math.inf
    nearest = Solution(start.layout, start.power_kw, start.ranked_loss)
    xy = start.layout
    for descent in itertools.count() if is_limited else range(_DESCENTS_WITHOUT_LIMIT):
        reached = _descend(problem, xy, rng)
        if is_legal_loss(reached.loss) or reached.loss == math.inf:
            return problem.best or problem.evaluate(reached.layout)
        nearest = min(nearest, reached, key=lambda solution: solution.loss)
        xy = _restart(problem, len(nearest.layout), descent, rng)
    return problem.result().score


def _descend(problem: Problem, xy: FloatArray, rng: Generator) -> Solution:
    """Move one turbine at a time, until the layout is legal or its excess stops falling."""
    site = problem.site
    count = len(xy)
    editor = problem.edit(xy)
    reached = editor.walk([], np.empty((0, 2)))
    size = max(count // 2, _SMALLEST_BATCH)
    gap = math.sqrt(site.area / count)
    loss_to_beat = reached.loss
    in_vain = 0
    while not is_legal_loss(reached.loss) and in_vain < _PATIENCE * max(count, 4):
        lengths = gap * 10 ** rng.uniform(-2, 0.2, size)
        headings = rng.uniform(0, 2 * np.pi, size)
        vectors = lengths[:, None] * np.column_stack([np.cos(headings), np.sin(headings)])
        is_jump = rng.random(size) < _JUMP_SHARE
        vectors[is_jump] = site.sample(int(is_jump.sum()), rng)
        reached = editor.walk(rng.integers(count, size=size), vectors, 0.0, np.where(is_jump, JUMP, STEP))
        in_vain += size
        if excess_of(reached.loss) < (1 - _LEAST_PROGRESS) * excess_of(loss_to_beat):
            loss_to_beat = reached.loss
            in_vain = 0
    return reached


def _restart(problem: Problem, count: int, descent: int, rng: Generator) -> FloatArray:
    """A random layout. If the count is free, it has in turn fewer and more turbines than the nearest miss."""
    if problem.turbines:
        return problem.random_layout(rng)
    wants_fewer = descent % 2 == 0 and count > 1
    other = int(count / _COUNT_FACTOR) if wants_fewer else math.ceil(count * _COUNT_FACTOR)
    try:
        return problem.random_layout(rng, other)
    except InputError:
        # So many do not fit the site.
        return problem.random_layout(rng, count)
