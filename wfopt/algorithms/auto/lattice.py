"""A search among regular layouts, which is an algorithm of its own and the first stage of `auto`.

It samples designs at random, and hill-climbs from the best few dozen, of which ever fewer go on. A design
is scored by laying it on the site and dropping its weakest turbines, which takes one or two evaluations.

Under added constraints, a lattice first loses the points that break them. One that is still illegal is ranked
by its excess, so a climb leads it towards the legal layouts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.lattice_layouts import (
    Design,
    bases_of,
    hexagonal,
    layout_of,
    mutated,
    placed_at_random,
    random_shapes,
    trimmed,
)
from wfopt.algorithms.auto.screening import Shortlist, screen_shapes
from wfopt.algorithms.base import Algorithm, best_or_any, some_count
from wfopt.geometry.lattices import waste
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution
from wfopt.rules.rules import Rules
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting

# This many tasks run at a time. The number is fixed, so that results do not depend on the number of cores.
TASKS = 8
# A task takes at most this many nominal seconds, so that the clock is heeded.
_TASK_SECONDS = 0.25
# Without a limit, `lattice` screens and lays so many lattices, or fewer if those would take too long.
_DEFAULT_SHAPES = 200_000
_DEFAULT_LATTICES = 30_000
_DEFAULT_SECONDS = 30
# Random sampling gets this share of the search, and hill climbing gets the rest.
_SAMPLING_SHARE = 0.4
# A lattice's rank changes much as it is fitted to the edge, so many are kept.
_ELITES = 48
# The estimated loss of a trimmed lattice is about this far out, so near misses are scored too.
_ESTIMATE_ERROR = 0.002
# Two bases that differ by less than this many cells are copies of one lattice.
_COPY_TOLERANCE = 0.07
# A lattice loses this many ranks, times the square of the number of its better copies.
_COPY_PENALTY = 3
# Drawing a lattice's points takes about this many seconds.
_DRAWING_SECONDS = 3e-4
# Thinning a lattice calls the added constraints about this often for each turbine, over all its densities.
_CONSTRAINT_CALLS_PER_TURBINE = 5
# A lattice that is not thinned is checked once more after trimming, and its breaches are put into words.
_CONSTRAINT_CALLS_WITHOUT_THINNING = 3
# The search for a count tries no more turbines than this, whose evaluation would take too long.
_LARGEST_COUNT = 20_000
# The search for a count leaves this many evaluations, so that a tiny budget is not spent on it alone.
_EVALUATIONS_KEPT = 30


class ScoredLattice(NamedTuple):
    """A design, with the ranked loss, the power in kW and the places [n, 2] of its layout."""

    loss: float
    power_kw: float
    design: Design
    layout: FloatArray

    @property
    def solution(self) -> Solution:
        """The layout and its figures, without the design."""
        return Solution(self.layout, self.power_kw, self.loss)


@dataclass(frozen=True)
class Lattice(Algorithm):
    """Samples thousands of lattices, drops each one's weakest turbines, and refines the best few dozen."""

    paper = "wfopt"

    pull: bool = setting(False, "move points just outside the site onto its edge, which bends the rows' ends")

    def optimize(self, problem: Problem, rng: Generator) -> None:
        is_timed = problem.seconds_left < math.inf
        if problem.rules.has_added or (problem.turbines and is_timed):
            # This is the result if the time ends first, or if the constraints allow no lattice.
            best_or_any(problem, rng)
        count = promising_count(problem)
        shortlist = None
        with problem.stage(share=0.25 if is_timed else 1):
            shortlist = screen_shapes(problem, count, _DEFAULT_SHAPES, rng)
        lattices = int(min(_DEFAULT_SECONDS / lattice_seconds(problem, count), _DEFAULT_LATTICES))
        with problem.stage(default=lattices):
            search_lattices(problem, count, shortlist, rng, pull=self.pull)


def lattice_seconds(problem: Problem, count: int) -> float:
    """The nominal time to lay and score one lattice of `count` turbines."""
    drawing = _DRAWING_SECONDS * max(waste(problem.site) / 2, 1)
    added = problem.rules.added
    calls = _CONSTRAINT_CALLS_PER_TURBINE * count
    if problem.turbines and added.are_compiled:
        calls = _CONSTRAINT_CALLS_WITHOUT_THINNING
    thinning = calls * added.seconds(count)
    return problem.timing(count).full + drawing + thinning


def promising_count(problem: Problem) -> int:
    """The fixed count, or else that of the best among hexagonal layouts of every density."""
    if problem.turbines:
        return problem.turbines
    usual = some_count(problem)
    rotors_that_fit = problem.site.area / (2 * problem.rotor_radius) ** 2 + 1
    most = min(problem.rules.most_turbines, rotors_that_fit, _LARGEST_COUNT)
    # Each count is about two thirds of the one before.
    counts = np.geomspace(most, 1, int(2.5 * math.log(most)) + 2)
    lattices: list[ScoredLattice] = []
    for count in [usual, *counts]:
        if lattices and problem.remaining < _EVALUATIONS_KEPT:
            break
        if lattice := _scored(problem, hexagonal(count), math.inf):
            lattices.append(lattice)
    return len(min(lattices, key=_loss).layout) if lattices else usual


def search_lattices(
    problem: Problem,
    count: int,
    shortlist: Shortlist | None,
    rng: Generator,
    *,
    pull: bool,
    known: Sequence[ScoredLattice] = (),
) -> list[ScoredLattice]:
    """Spend the current stage on lattices.

    Args:
        problem: The problem, in a stage with a limit.
        count: About how many turbines a lattice should have.
        shortlist: Shapes that screening found, if any.
        rng: The source of the designs.
        pull: Whether points just outside the site are moved onto its edge.
        known: The result of an earlier search, to go on from.

    Returns:
        The best lattices, best first.
    """
    # A small budget is still split into a dozen rounds, so that later rounds can learn from earlier ones.
    per_task = min(_TASK_SECONDS / lattice_seconds(problem, count), problem.remaining / (12 * TASKS))
    per_task = int(max(per_task, 4))
    elites = list(known)
    with problem.stage(share=_SAMPLING_SHARE):
        while True:
            loss_to_beat = max(map(_loss, elites)) if len(elites) == _ELITES else math.inf
            shapes = _sampled_shapes(problem, TASKS * per_task, count, shortlist, not elites, rng)
            designs = [placed_at_random(shape, pull, rng) for shape in shapes]
            tasks = [(designs[task::TASKS], loss_to_beat) for task in range(TASKS)]
            found = [lattice for batch in problem.map(_score_all, tasks, per_task) for lattice in batch]
            elites = _diverse_best(elites + found, problem.rules)
            if elites and problem.turbines is None:
                log_count = np.median([lattice.design.log_count for lattice in elites[:TASKS]])
                count = max(round(math.exp(log_count)), 1)

    if problem.best is None and problem.remaining >= 1:
        # No lattice holds the fixed count, but an irregular layout may.
        problem.evaluate(problem.random_layout(rng, problem.turbines or 1))
    if not elites or problem.progress >= 1:
        return elites

    with problem.stage():
        while True:
            # Ever fewer lattices climb, always in whole rounds of tasks.
            rounds = math.ceil(_ELITES / TASKS * (1 - problem.progress) ** 1.5 + 1e-9)
            starts = elites[: TASKS * rounds]
            climbs = list(zip(starts, rng.spawn(len(starts)), strict=True))
            per_climb = max(per_task * TASKS // max(len(starts), 2 * TASKS), 4)
            climbed = list(problem.map(_climb, climbs, per_climb))
            elites = _diverse_best(climbed + elites[len(climbed) :], problem.rules)
    return elites


def _loss(lattice: ScoredLattice) -> float:
    return lattice.loss


def _sampled_shapes(
    problem: Problem, size: int, count: int, shortlist: Shortlist | None, is_first: bool, rng: Generator
) -> FloatArray:
    """The shapes [size, 4] of one round of sampling, some at random and some from the shortlist."""
    spread = 0.1 if problem.turbines else 0.25
    shapes = random_shapes(size, count, spread, rng)
    if shortlist is None:
        return shapes
    # On a small site the edge matters as much as the lattice, so the shortlist is trusted less.
    is_from_shortlist = rng.random(size) < (0.9 if count > 100 else 0.5)
    shapes[is_from_shortlist] = shortlist.draw(shapes[is_from_shortlist, 0], rng)
    if is_first and problem.turbines is None and size > 8 * TASKS:
        # The best density may lie far from the first guess, so each gets its chance.
        return rng.permutation(np.resize(shortlist.best_near(count), shapes.shape))
    return shapes


def _diverse_best(lattices: list[ScoredLattice], rules: Rules) -> list[ScoredLattice]:
    """The best lattices, with near copies ranked lower, since which one anneals best shows only later."""
    lattices = sorted(lattices, key=_loss)[: 3 * _ELITES]
    if not lattices:
        return lattices
    bases = bases_of(np.array([lattice.design[:4] for lattice in lattices]), rules)
    # Two bases span one lattice if the matrix from one to the other is whole, and keeps areas.
    transforms = bases[:, None] @ np.linalg.inv(bases)
    is_whole = np.abs(transforms - np.rint(transforms)).max(axis=(2, 3)) < _COPY_TOLERANCE
    keeps_area = np.abs(np.linalg.det(np.rint(transforms))).round() == 1
    better_copies = np.tril(is_whole & keeps_area, -1).sum(axis=1)
    ranks = np.arange(len(lattices)) + _COPY_PENALTY * better_copies**2
    return [lattices[index] for index in np.argsort(ranks, kind="stable")[:_ELITES]]


def _scored(problem: Problem, design: Design, loss_to_beat: float) -> ScoredLattice | None:
    """Score a design in one or two evaluations. None unless its ranked loss is below `loss_to_beat`."""
    xy = layout_of(design, problem.rules, problem.turbines)
    score = problem.evaluate(xy)
    if len(xy) < (problem.turbines or 1):
        return None

    def rank(score: Score) -> float:
        return score.ranked_loss if problem.rules.admits(score.turbines) else math.inf

    # A score that breaks any rule but the count does not tell which turbines are weakest.
    if all(violation.rule == "count" for violation in score.violations):
        estimate, fewer = trimmed(problem, score)
        is_promising = estimate < loss_to_beat + _ESTIMATE_ERROR * abs(loss_to_beat)
        if len(fewer) < len(xy) and is_promising and problem.remaining >= 1:
            score = min(score, problem.evaluate(fewer), key=rank)
    if rank(score) < loss_to_beat:
        return ScoredLattice(rank(score), score.power_kw, design, score.layout)
    return None


def _score_all(problem: Problem, task: tuple[list[Design], float]) -> list[ScoredLattice]:
    """The best of some designs that beat a loss, as far as the task's budget goes."""
    designs, loss_to_beat = task
    lattices = []
    for design in designs:
        if problem.remaining >= 1 and (lattice := _scored(problem, design, loss_to_beat)):
            lattices.append(lattice)
    return sorted(lattices, key=_loss)[:_ELITES]


def _climb(problem: Problem, task: tuple[ScoredLattice, Generator]) -> ScoredLattice:
    """Hill-climb from one lattice until the task's budget is spent."""
    best, rng = task
    while problem.remaining >= 1:
        best = _scored(problem, mutated(best.design, rng), best.loss) or best
    return best
