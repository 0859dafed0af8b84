"""An evolutionary search among fleets, in which each child's places get a short local search.

A *fleet* here is the sorted types of a farm's turbines. The archive holds the best layout of every fleet that
was found legal. A child is a parent from the archive after one mutation (`mutations.py`). It is pushed into
the site's rules, repaired, and annealed briefly, unless it is too far behind to catch up.

Some parents are farms of one type that must stay so. That finds each type's best count, however far the type
trails the others. The remaining parents are the best farms of all, and may mix.

Layouts here are `Layout` arrays, which carry each turbine's type. Losses are *ranked*: an illegal layout has
a huge one that grows with its breaches (see `problem/score.py`). Seconds are the *nominal* ones of
`Problem.timing`, which are the same on every machine, so that a seed fixes the result.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import kilowatt_in_loss
from wfopt.algorithms.classic.cooling import Mix, cool, wake_loss
from wfopt.algorithms.fleets.mutations import mutated
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution, is_legal_loss
from wfopt.rules.fleets import with_added_turbines
from wfopt.rules.repair import REPAIR_SECONDS
from wfopt.rules.settling import pushed_apart
from wfopt.support.arrays import FloatArray

Fleet = tuple[int, ...]

# The number is fixed, so that the result does not depend on the number of cores.
_CHILDREN_IN_A_GENERATION = 16
# Each type starts with this many counts, from the fewest to the most.
_FIRST_COUNTS = 4
# Where types may mix, this share of the parents keep to their one type.
_SHARE_KEPT_UNIFORM = 0.25
# The search ends after this many generations without a gain, or after so many nominal seconds of work.
_PATIENCE = 20
_MOST_SECONDS = 80.0
# A smaller gain, as a share of the loss, is no reason to go on.
_LEAST_GAIN = 2e-4
# A child gets this many moves for each turbine of the largest farm, but no more than a nominal time allows.
# A budget or a time limit must also be enough for a number of children.
_MOVES_PER_TURBINE = 600
_CHILD_SECONDS = 0.2
_LIMIT_IN_CHILDREN = 200
# A child's first temperature has this range of log10, as a multiple of a turbine's mean wake loss.
_LOG_HEATS = (-2.0, -0.8)
_LAST_HEAT_OVER_FIRST = 0.02
# Better places are taken to win back at most this share of a layout's wake loss.
_SHARE_REGAINED = 0.35


def fleet_of_layout(problem: Problem, xy: FloatArray) -> Fleet:
    """The sorted types of a layout [n, 2]."""
    return tuple(sorted(problem.rules.types_of(xy).tolist()))


def is_uniform(fleet: Fleet) -> bool:
    """Whether all turbines of a fleet are of one type."""
    return fleet[0] == fleet[-1]


def is_hopeless(problem: Problem, score: Score, loss_to_beat: float) -> bool:
    """Whether a legal layout is so far behind a loss that better places will not make up for it."""
    loss_per_kw = kilowatt_in_loss(problem, score)
    most_gain = _SHARE_REGAINED * loss_per_kw * wake_loss(score) * score.turbines
    return score.loss - most_gain > loss_to_beat


class _Child(NamedTuple):
    """A `Layout` that may break any rule but those of the count and the types, on its way to a process."""

    layout: FloatArray
    loss_to_beat: float
    rng: Generator


class _Outcome(NamedTuple):
    """Where a child's local search ended, and the nominal seconds that it took."""

    solution: Solution
    seconds: float


class FleetSearch:
    """Holds the archive, which outlasts a search that a limit cuts short. `rng` gives all randomness."""

    def __init__(self, rng: Generator) -> None:
        self._rng = rng
        self._archive: dict[Fleet, Solution] = {}
        self._nearest_miss: Solution | None = None

    def candidates(self, count: int) -> list[FloatArray]:
        """The layouts of the `count` best fleets, plus each type's best; or else the nearest miss."""
        if not self._archive:
            return [self._nearest_miss.layout] if self._nearest_miss else []
        best_of_each_type = [ranking[0] for ranking in self._rankings_by_type()]
        # The order lets a budget that runs out cut off the least promising.
        fleets = dict.fromkeys([*self._ranking()[:1], *best_of_each_type, *self._ranking()[:count]])
        return [self._archive[fleet].layout for fleet in fleets]

    def evolve(self, problem: Problem) -> None:
        """Breed until the gains end, or the work or the problem's stage does."""
        if problem.best is not None:
            layout = problem.best.layout
            start = with_added_turbines(problem.site, layout, problem.rules.types_of(layout), [], self._rng)
            self._take_in(problem, Solution(start, problem.best.power_kw, problem.best.loss))
        moves = self._moves_of_a_child(problem)
        children = self._first_generation(problem)
        seconds = 0.0
        idle_generations = 0
        # A stage with an end knows its progress, and so has its finds confirmed and saved as they come.
        with problem.stage(default=_MOST_SECONDS / problem.timing(1).move):
            while idle_generations < _PATIENCE and seconds < _MOST_SECONDS:
                idle_generations += 1
                # Each child gets a copy of the problem, whose whole budget is `moves`.
                for outcome in problem.map(_local_search, children, moves):
                    seconds += outcome.seconds
                    if self._take_in(problem, outcome.solution):
                        idle_generations = 0
                children = (
                    self._next_generation(problem) if self._archive else self._first_generation(problem)
                )

    def _moves_of_a_child(self, problem: Problem) -> int:
        count = _most_turbines(problem, int(np.argmin(problem.rules.limits.ratings_mw)))
        seconds = min(_CHILD_SECONDS, problem.seconds_left / _LIMIT_IN_CHILDREN)
        moves = min(_MOVES_PER_TURBINE * count, problem.remaining / _LIMIT_IN_CHILDREN)
        return max(int(min(moves, seconds / problem.timing(count).move)), 1)

    def _take_in(self, problem: Problem, solution: Solution) -> bool:
        """Keep a solution if it is the best of its fleet. Returns whether it is a gain worth going on for."""
        if not is_legal_loss(solution.loss):
            if self._nearest_miss is None or solution.loss < self._nearest_miss.loss:
                self._nearest_miss = solution
            return False
        fleet = fleet_of_layout(problem, solution.layout)
        # A farm of one type competes only with the other farms of that type.
        rivals = [
            known.loss
            for other, known in self._archive.items()
            if not is_uniform(fleet) or (is_uniform(other) and other[0] == fleet[0])
        ]
        if fleet not in self._archive or solution.loss < self._archive[fleet].loss:
            self._archive[fleet] = solution
        return solution.loss + _LEAST_GAIN * abs(solution.loss) < min(rivals, default=math.inf)

    def _ranking(self) -> list[Fleet]:
        """The fleets of the archive, best first."""
        return sorted(self._archive, key=lambda fleet: self._archive[fleet].loss)

    def _rankings_by_type(self) -> list[list[Fleet]]:
        """For each type, the archive's fleets of that type alone, best first."""
        rankings: dict[int, list[Fleet]] = {}
        for fleet in filter(is_uniform, self._ranking()):
            rankings.setdefault(fleet[0], []).append(fleet)
        return list(rankings.values())

    def _first_generation(self, problem: Problem) -> list[_Child]:
        """Random farms of each type, at a few counts. The smallest, and likeliest legal, come first."""
        limits = problem.rules.limits
        fleets = []
        for kind in range(len(limits.ratings_mw)):
            if limits.most_of(kind) >= limits.fewest:
                counts = np.linspace(limits.fewest, _most_turbines(problem, kind), _FIRST_COUNTS).round()
                fleets += [[kind] * count for count in np.unique(counts).astype(int).tolist()]
        nothing = (np.empty((0, 2)), np.empty(0, np.intp))
        return [
            _Child(with_added_turbines(problem.site, *nothing, fleet, rng), math.inf, rng)
            for fleet, rng in zip(sorted(fleets, key=len), self._rng.spawn(len(fleets)), strict=True)
        ]

    def _next_generation(self, problem: Problem) -> list[_Child]:
        limits = problem.rules.limits
        may_mix = limits.has_free_types and not limits.one_type
        overall = self._ranking()
        by_type = self._rankings_by_type()
        children = []
        for rng in self._rng.spawn(_CHILDREN_IN_A_GENERATION):
            stays_uniform = bool(by_type) and (not may_mix or rng.random() < _SHARE_KEPT_UNIFORM)
            ranking = by_type[rng.integers(len(by_type))] if stays_uniform else overall
            # Each rank is a parent a little less often than the one before it.
            rank = (rng.geometric(0.5 if stays_uniform else 0.2) - 1) % len(ranking)
            layout = mutated(problem.rules, self._archive[ranking[rank]].layout, stays_uniform, rng)
            children.append(_Child(layout, self._archive[ranking[0]].loss, rng))
        return children


def _most_turbines(problem: Problem, kind: int) -> int:
    """The largest count of one type that is worth a first try. Mutations may go beyond it."""
    limits = problem.rules.limits
    pitch = max(problem.rules.mean_spacing, 4 * problem.rotor_radius)
    return max(int(min(limits.most_of(kind), problem.site.area / pitch**2)), limits.fewest)


def _local_search(problem: Problem, child: _Child) -> _Outcome:
    rules = problem.rules
    xy = pushed_apart(rules.site, child.layout)
    score = problem.evaluate(child.layout if xy is None else rules.repair(xy, child.rng))
    timing = problem.timing(score.turbines)
    solution = Solution(score.layout, score.power_kw, score.ranked_loss)
    # A repair that fails has used all of its time. None was tried if the turbines could not be pushed apart.
    seconds = timing.full + (0.0 if score.valid or xy is None else REPAIR_SECONDS)
    if xy is None or problem.remaining < 2:
        return _Outcome(solution, seconds)
    if score.valid and is_hopeless(problem, score, child.loss_to_beat):
        return _Outcome(solution, seconds)
    if not score.valid and not rules.has_hidden:
        return _Outcome(solution, seconds)

    # A contest may hide constraints, of which only evaluations tell. There the walk starts from an illegal
    # layout, and first has to make it legal.
    moves = int(problem.remaining)
    hot = 10 ** child.rng.uniform(*_LOG_HEATS) * wake_loss(score)
    last = cool(problem, score.layout, child.rng, moves, hot, _LAST_HEAT_OVER_FIRST * hot, Mix(jumps=0.1))
    best = min(solution, last, key=lambda one: one.loss)
    return _Outcome(best, seconds + moves * timing.move)
