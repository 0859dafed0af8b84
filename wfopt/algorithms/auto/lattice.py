"""A search among regular layouts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.lattice_layouts import (
    Design,
    bases_of,
    enough_points,
    hexagonal,
    nudged,
    placed_at_random,
    random_shapes,
    trimmed,
)
from wfopt.algorithms.auto.screening import Shortlist, screened
from wfopt.algorithms.base import Algorithm, best_or_any, some_count
from wfopt.geometry.lattices import waste
from wfopt.problem.problem import Problem
from wfopt.rules.packing import room_bound
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting

TASKS = 8  # At a time. It is fixed, so that results do not depend on the number of cores.
_SAMPLING = 0.4  # The share of the effort that samples at random. The rest refines.
_REFINED = 48  # A lattice's rank changes much as it is fitted to the edge, so many are kept.
_ESTIMATE_ERROR = 0.002  # Of the loss of a trimmed lattice.
_SAME_LATTICE, _SETBACK = 0.07, 3  # In cells; and in ranks, for the first better copy.
_OVERHEAD = 3e-4  # Seconds to draw a lattice.


class Found(NamedTuple):
    loss: float
    power_kw: float
    design: Design
    layout: FloatArray


@dataclass(frozen=True)
class Lattice(Algorithm):
    """Samples thousands of lattices, drops each one's weakest turbines, and refines the best few dozen."""

    paper = "wfopt"

    pull: bool = setting(False, "move points just outside the site onto its edge, which bends the rows' ends")

    def optimize(self, problem: Problem, rng: Generator) -> None:
        if problem.turbines and problem.seconds_left < math.inf:
            best_or_any(problem, rng)  # Something to show if the time ends first.
        count, shortlist = promising_count(problem), None
        with problem.stage(share=0.25 if problem.seconds_left < math.inf else 1):
            shortlist = screened(problem, count, 200_000, rng)
        with problem.stage(default=int(min(30 / lattice_seconds(problem, count), 30_000))):
            search_lattices(problem, count, shortlist, self.pull, rng)


def lattice_seconds(problem: Problem, count: int) -> float:
    return problem.timing(count).full + _OVERHEAD * max(waste(problem.site) / 2, 1)


def promising_count(problem: Problem) -> int:
    """The fixed count, or that of the best among hexagonal layouts of every density."""
    if problem.turbines:
        return problem.turbines
    count = some_count(problem)
    room = min(room_bound(problem.site), problem.site.area / (2 * problem.rotor_radius) ** 2 + 1, 20_000)
    found: list[Found] = []
    for wanted in [count, *np.geomspace(room, 1, int(2.5 * math.log(room)) + 2)]:
        if problem.remaining < 30 and found:
            break
        found += _try(problem, hexagonal(wanted), math.inf)
    return len(min(found, key=_loss).layout) if found else count


def search_lattices(
    problem: Problem,
    count: int,
    shortlist: Shortlist | None,
    pull: bool,
    rng: Generator,
    known: Sequence[Found] = (),
) -> list[Found]:
    """Spend the current stage on lattices of about `count` points. Returns the best, in order."""
    each = int(max(min(0.25 / lattice_seconds(problem, count), problem.remaining / (12 * TASKS)), 4))
    spread = 0.1 if problem.turbines else 0.25
    found = list(known)
    with problem.stage(share=_SAMPLING):
        while True:
            bar = max(map(_loss, found)) if len(found) == _REFINED else math.inf
            shapes = random_shapes(TASKS * each, count, spread, rng)
            if shortlist is not None:
                # On a small site the edge matters as much as the lattice, so the shortlist is trusted less.
                trusted = rng.random(len(shapes)) < (0.9 if count > 100 else 0.5)
                shapes[trusted] = shortlist.draw(shapes[trusted, 0], rng)
                if not found and problem.turbines is None and len(shapes) > 8 * TASKS:
                    # The best density may lie far from the first guess, so each gets its chance.
                    shapes = rng.permutation(np.resize(shortlist.best_near(count), shapes.shape))
            designs = [placed_at_random(shape, pull, rng) for shape in shapes]
            batches = problem.map(_sample, [(designs[k::TASKS], bar) for k in range(TASKS)], each)
            found = _varied([*found, *(one for batch in batches for one in batch)], problem.site)
            if found and problem.turbines is None:
                count = max(round(math.exp(np.median([one.design.log_count for one in found[:TASKS]]))), 1)
    if problem.best is None and problem.remaining >= 1:
        problem.evaluate(problem.random_layout(rng, problem.turbines or 1))  # No lattice holds this many.
    if not found or problem.progress >= 1:
        return found
    with problem.stage():
        while True:
            leaders = found[: TASKS * math.ceil(_REFINED / TASKS * (1 - problem.progress) ** 1.5 + 1e-9)]
            climbs = list(zip(leaders, rng.spawn(len(leaders)), strict=True))
            better = list(problem.map(_climb, climbs, max(each * TASKS // max(len(leaders), 2 * TASKS), 4)))
            found = _varied(better + found[len(better) :], problem.site)
    return found


def _loss(found: Found) -> float:
    return found.loss


def _varied(found: list[Found], site: Site) -> list[Found]:
    """The best, with each lattice's near copies set back: which lattice relaxes best shows only later."""
    found = sorted(found, key=_loss)[: 3 * _REFINED]
    if not found:
        return found
    bases = bases_of(np.array([one.design[:4] for one in found]), site)
    # Two bases span one lattice if each is a whole combination of the other, of the same area.
    steps = bases[:, None] @ np.linalg.inv(bases)
    is_same = (np.abs(steps - np.rint(steps)).max(axis=(2, 3)) < _SAME_LATTICE) & (
        np.abs(np.linalg.det(np.rint(steps))).round() == 1
    )
    copies = np.tril(is_same, -1).sum(axis=1)
    return [
        found[k] for k in np.argsort(np.arange(len(found)) + _SETBACK * copies**2, kind="stable")[:_REFINED]
    ]


def _try(problem: Problem, design: Design, bar: float) -> list[Found]:
    """Score a design in one or two evaluations. Nothing comes back if it has no hope of passing `bar`."""
    xy = enough_points(design, problem.site, problem.turbines)
    score = problem.evaluate(xy)
    if len(xy) < (problem.turbines or 1):
        return []
    estimate, fewer = trimmed(problem, score)
    if len(fewer) < len(xy) and estimate < bar + _ESTIMATE_ERROR * abs(bar) and problem.remaining >= 1:
        score = min(score, problem.evaluate(fewer), key=lambda one: one.loss)
    return [Found(score.loss, score.power_kw, design, score.layout)] if score.loss < bar else []


def _sample(problem: Problem, order: tuple[list[Design], float]) -> list[Found]:
    designs, bar = order
    found = [one for design in designs if problem.remaining >= 1 for one in _try(problem, design, bar)]
    return sorted(found, key=_loss)[:_REFINED]


def _climb(problem: Problem, order: tuple[Found, Generator]) -> Found:
    best, rng = order
    while problem.remaining >= 1:
        best = (_try(problem, nudged(best.design, rng), best.loss) or [best])[0]
    return best
