"""A first legal layout under compiled constraints, or the reason why there is none.

Limits such as those on noise only get harder to keep with each turbine. So the farm is built up one turbine
at a time, and all of them are annealed until it is legal again. Where that stalls, the count so far is the
largest that was placed. Building on under each rule alone then shows which is the tightest, which their
excesses cannot, since those have different units. None of this asks the evaluator.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from wfopt.errors import warn
from wfopt.geometry.layout import stated_types, with_types
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.rules.added import AddedConstraints, total_of
from wfopt.rules.excess_annealing import annealed
from wfopt.support.arrays import FloatArray

# The nominal seconds of each attempt to fit in one more turbine. Most turbines need only part of the first.
_ATTEMPTS = (0.1, 0.2, 0.4, 0.8)
_ATTEMPTS_UNDER_ONE_RULE = (0.1, 0.3)
# A farm is nearly complete if it lacks one turbine, or at most this share of them. It gets further attempts.
_NEARLY_COMPLETE = 0.1
_LAST_ATTEMPTS = (1.0, 1.0, 2.0, 2.0)
_NEAREST_MISS_SECONDS = 0.5
# Under a time limit, no attempt takes more than this share of what is left, so that later ones get a turn.
_SHARE_OF_TIME = 0.15


def built_up(problem: Problem, start: Score, rng: Generator) -> Score | None:
    """A legal layout of the count of an illegal `start`, or of fewer turbines if the count is free.

    If none is found, it raises `NoLegalLayout`. But where the farm was nearly complete and a budget or a time
    is left to spend, it only warns, and returns None.
    """
    rules = problem.rules
    wanted = rules.with_types(start.layout)
    if breaches := rules.added.violations(wanted[:0]):
        rules.obstacle = f"the standing turbines alone break the rule of {breaches[0].rule}: "
        rules.obstacle += breaches[0].message
        return problem.result().score

    legal = _grown(problem, rules.added, wanted[:0], wanted, _ATTEMPTS, rng)
    if not problem.turbines and len(legal):
        return problem.evaluate(legal)
    is_nearly_complete = len(wanted) - len(legal) <= max(_NEARLY_COMPLETE * len(wanted), 1)
    if is_nearly_complete:
        legal = _grown(problem, rules.added, legal, wanted, _LAST_ATTEMPTS, rng)
    if len(legal) == len(wanted):
        return problem.evaluate(legal)

    # This much is noted at once, since a limit may end the search at any evaluation.
    placed = _placed_text(len(legal), len(wanted))
    rules.obstacle = placed
    complete = _extended(problem, legal, wanted, len(wanted), rng)
    nearest = _annealed_in_time(problem, rules.added, complete, _NEAREST_MISS_SECONDS, rng)
    if rules.is_legal(nearest):
        rules.obstacle = ""
        return problem.evaluate(nearest)
    rules.obstacle = f"{placed}; {_tightest_rule(problem, legal, wanted, rng)}"
    problem.evaluate(nearest)
    if is_nearly_complete and min(problem.remaining, problem.seconds_left) < np.inf:
        warn(f"so far, {rules.obstacle}; the search goes on up to its limit")
        return None
    return problem.result().score


def _placed_text(placed: int, wanted: int) -> str:
    if placed == 0:
        return "not even one turbine could be placed"
    return f"only {placed:,} of the {wanted:,} turbines could be placed"


def _tightest_rule(problem: Problem, legal: FloatArray, wanted: FloatArray, rng: Generator) -> str:
    """Words for the rule under which, by itself, the `legal` part of the `wanted` farm grows least."""
    added = problem.rules.added
    if len(added.constraints) == 1:
        return f"the tightest rule is {added.constraints[0].name}"
    counts = {
        one.name: len(_grown(problem, added.only([one]), legal, wanted, _ATTEMPTS_UNDER_ONE_RULE, rng))
        for one in added.constraints
    }
    tightest = min(counts, key=lambda name: counts[name])
    if counts[tightest] == len(wanted):
        return f"the rules of {' and '.join(counts)} could each be kept alone, but not together"
    if counts[tightest] == 0:
        return f"the tightest rule is {tightest}: even without the other limits, it let no turbine in"
    return f"the tightest rule is {tightest}: without the other limits, it let only {counts[tightest]:,} in"


def _grown(
    problem: Problem,
    added: AddedConstraints,
    legal: FloatArray,
    wanted: FloatArray,
    attempts: Sequence[float],
    rng: Generator,
) -> FloatArray:
    """The `legal` layout with further rows of `wanted`, until all `attempts` at one of them fail."""
    while len(legal) < len(wanted):
        for seconds in attempts:
            larger = _extended(problem, legal, wanted, len(legal) + 1, rng)
            larger = _annealed_in_time(problem, added, larger, seconds, rng)
            if problem.site.is_legal(larger) and total_of(added.excess(larger)) == 0:
                legal = larger
                break
        else:
            break
    return legal


def _extended(problem: Problem, xy: FloatArray, wanted: FloatArray, count: int, rng: Generator) -> FloatArray:
    """The first `count` turbines of `wanted` within the site's rules, starting with those at `xy`."""
    rows = wanted[:count]
    places = with_types(np.vstack([np.asarray(xy), np.asarray(rows[len(xy) :])]), stated_types(rows))
    return problem.rules.mend_rows(places, rows, rng)


def _annealed_in_time(
    problem: Problem, added: AddedConstraints, xy: FloatArray, seconds: float, rng: Generator
) -> FloatArray:
    return annealed(problem.site, added, xy, rng, min(seconds, _SHARE_OF_TIME * problem.seconds_left))
