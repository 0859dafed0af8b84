"""Crossover and mutations: large changes to a layout, which annealing alone would hardly ever make.

Layouts are arrays [n, 2] in metres. A child may break added constraints, since local search repairs it first.
"""

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.lattice_layouts import Design, layout_of, mutated
from wfopt.algorithms.classic.cooling import free_places
from wfopt.objectives.base import Objective
from wfopt.problem.problem import Problem
from wfopt.rules.rules import Rules
from wfopt.support.arrays import FloatArray

# Each added turbine takes the best of this many places, which is near enough for annealing to finish the job.
PLACES_TRIED = 100
# The last gaps of a dense layout are small, so the search for one may fail this often before it gives up.
_MOST_MISSES = 12
# Counts are compared within this many turbines, beyond which the estimate of their power means little.
_COUNT_RANGE = 40
# On one site, power grows roughly as this power of the count, since wakes grow too.
_POWER_EXPONENT = 0.8


def other_counts(objective: Objective, power_kw: float, count: int) -> list[int]:
    """The most promising count below and above a layout's, such as the last before the next substation.

    Args:
        objective: The objective, whose cost may have steps.
        power_kw: The power of a legal layout.
        count: Its number of turbines.

    Returns:
        Up to two counts at which the estimated loss has a local minimum. Single steps reach all others.
    """
    if objective.sees_layout:
        # The count alone says nothing of such an objective's loss.
        return []
    fewest = max(count - _COUNT_RANGE, count * 3 // 4, 1)
    most = min(count + _COUNT_RANGE, count * 5 // 4 + 1)
    losses = {
        other: objective.loss(power_kw * (other / count) ** _POWER_EXPONENT, other)
        for other in range(fewest, most + 1)
    }
    minima = [
        other
        for other in range(fewest + 1, most)
        if losses[other] < min(losses[other - 1], losses[other + 1])
    ]
    below = [other for other in minima if other < count]
    above = [other for other in minima if other > count]
    return [min(side, key=lambda other: losses[other]) for side in (below, above) if side]


def resized(problem: Problem, xy: FloatArray, count: int, rng: Generator) -> FloatArray:
    """A layout brought as near to `count` as room allows, by dropping the weakest or adding the best."""
    if len(xy) > count:
        weakest_first = np.argsort(problem.evaluate(xy).turbine_power, kind="stable")
        return xy[np.sort(weakest_first[len(xy) - count :])]
    editor = problem.edit(xy)
    misses = 0
    while len(xy) < count and misses < _MOST_MISSES:
        places = free_places(problem.rules, xy, PLACES_TRIED, rng)
        if len(places):
            editor.install(places[editor.try_installs(places, ranked=True).argmin()])
            xy = editor.layout
        else:
            misses += 1
    return xy


def crossover(rules: Rules, first: FloatArray, second: FloatArray, rng: Generator) -> FloatArray:
    """The `first` layout on one side of a random line and the `second` beyond it, at the first's count."""
    heading = rng.normal(size=2)
    count = len(first)
    from_first = int(count * rng.uniform(0.4, 0.85))
    # Two spare turbines make up for those that crowd each other along the line.
    from_second = count - from_first + 2
    near_side = np.argsort((first * heading).sum(axis=1))[:from_first]
    far_side = np.argsort(-(second * heading).sum(axis=1))[:from_second]
    return rules.fill(np.vstack([first[near_side], second[far_side]]), count, rng)


def shifted(rules: Rules, xy: FloatArray, rng: Generator) -> FloatArray:
    """A layout slid, turned and stretched a little: either all of it, or one side of a random line."""
    gap = (rules.site.area / len(xy)) ** 0.5
    centred = xy - xy.mean(axis=0)
    share_of_gap = 10 ** rng.uniform(-1.3, -0.2)
    warp = rng.normal(size=(2, 2)) * share_of_gap * gap / rules.site.size
    is_moving = np.ones(len(xy), dtype=bool)
    if rng.random() < 0.5:
        position = (centred * rng.normal(size=2)).sum(axis=1)
        is_moving = position >= rng.choice(position)
    displacement = share_of_gap * gap * rng.normal(size=2) + np.einsum("ni,ij->nj", centred, warp)
    return rules.fill(np.where(is_moving[:, None], xy + displacement, xy), len(xy), rng)


def nearby_lattice(problem: Problem, design: Design, count: int, rng: Generator) -> FloatArray:
    """A layout of `count` turbines on a lattice that is one to three mutations from a `design`."""
    for _ in range(rng.integers(1, 4)):
        design = mutated(design, rng)
    xy = layout_of(design, problem.rules, count)
    if len(xy) > count:
        return resized(problem, xy, count, rng)
    return problem.rules.fill(xy, count, rng)


def swapped(xy: FloatArray, rng: Generator) -> FloatArray:
    """A layout with two turbines in each other's places, which matters where their types differ."""
    pair = rng.integers(len(xy), size=2)
    child = xy.copy()
    child[pair] = xy[pair[::-1]]
    return child
