"""Large changes to a layout, which annealing alone would hardly ever make."""

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.lattice_layouts import Design, enough_points, nudged
from wfopt.algorithms.classic.cooling import free_places
from wfopt.objectives.base import Objective
from wfopt.problem.problem import Problem
from wfopt.rules.filling import filled
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray

PLACES_TRIED = 100  # For each turbine that is added.
_MISSES = 12  # The last gaps of a dense layout are small, and one search for them often finds none.


def other_counts(objective: Objective, power_kw: float, count: int) -> list[int]:
    """The most promising count below and above, such as the last before the next substation."""
    if objective.sees_layout:  # The count alone says nothing of its loss.
        return []
    nearby = np.arange(max(count - 40, count * 3 // 4, 1), min(count + 40, count * 5 // 4 + 1) + 1).tolist()
    losses = {other: objective.loss(power_kw * (other / count) ** 0.8, other) for other in nearby}
    sides = ([other for other in nearby if other < count], [other for other in nearby if other > count])
    # A count is only worth a jump if it beats both of its neighbours. Otherwise single steps get there.
    dips = [
        [n for n in side if losses[n] < min(losses.get(n - 1, -np.inf), losses.get(n + 1, -np.inf))]
        for side in sides
    ]
    return [min(side, key=losses.__getitem__) for side in dips if side]


def resized(problem: Problem, xy: FloatArray, count: int, rng: Generator) -> FloatArray:
    """The layout brought as near to `count` as room allows, by dropping the weakest or adding the best."""
    if len(xy) > count:
        return xy[np.sort(np.argsort(problem.evaluate(xy).turbine_power, kind="stable")[len(xy) - count :])]
    editor, misses = problem.edit(xy), 0
    while len(xy) < count and misses < _MISSES:
        if len(places := free_places(problem.site, xy, PLACES_TRIED, rng)):
            editor.install(places[editor.try_installs(places).argmin()])
        xy, misses = editor.layout, misses + (not len(places))
    return xy


def spliced(site: Site, first: FloatArray, second: FloatArray, rng: Generator) -> FloatArray:
    """One layout on one side of a random line, and another beyond it, so each region has its own pattern."""
    heading, count = rng.normal(size=2), len(first)
    own = int(count * rng.uniform(0.4, 0.85))
    near_side, far_side = (
        np.argsort((first * heading).sum(axis=1)),
        np.argsort(-(second * heading).sum(axis=1)),
    )
    return filled(site, np.vstack([first[near_side[:own]], second[far_side[: count - own + 2]]]), count, rng)


def shifted(site: Site, xy: FloatArray, rng: Generator) -> FloatArray:
    """The whole layout slid, turned and stretched a little, or one side of it slid along a fault."""
    gap, centred = (site.area / len(xy)) ** 0.5, xy - xy.mean(axis=0)
    size = 10 ** rng.uniform(-1.3, -0.2)
    warp = rng.normal(size=(2, 2)) * size * gap / site.size
    moving = np.ones(len(xy), dtype=bool)
    if rng.random() < 0.5:
        side = (centred * rng.normal(size=2)).sum(axis=1)
        moving = side >= rng.choice(side)
    moved = xy + moving[:, None] * (size * gap * rng.normal(size=2) + np.einsum("ni,ij->nj", centred, warp))
    return filled(site, moved, len(xy), rng)


def relaid(problem: Problem, design: Design, count: int, rng: Generator) -> FloatArray:
    """A lattice near the given one, less its weakest turbines."""
    for _ in range(rng.integers(1, 4)):
        design = nudged(design, rng)
    xy = enough_points(design, problem.site, count)
    return resized(problem, xy, count, rng) if len(xy) > count else filled(problem.site, xy, count, rng)


def swapped(xy: FloatArray, rng: Generator) -> FloatArray:
    """Two turbines in each other's places, which matters where their types differ."""
    xy, pair = xy.copy(), rng.integers(len(xy), size=2)
    xy[pair] = xy[pair[::-1]]
    return xy
