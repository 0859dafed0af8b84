"""The steps of simulated annealing, shared by `annealing` and `auto`. Temperatures are in kW."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.random import Generator

from wfopt.geometry.spacing import clear_of
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution
from wfopt.problem.walk import JUMP, SHOVE, SLIDE, STEP
from wfopt.scenario.site import Site
from wfopt.support.arrays import Array, FloatArray

_TRIES = 8  # Proposals in a row for one turbine, which is taken out of the farm once for all of them.
_BATCH_SECONDS = 0.1


def wake_loss(score: Score) -> float:
    """The kW that wakes take from the average turbine. Temperatures are multiples of it."""
    ratio = score.wake_free_ratio
    return score.power_kw / score.turbines * max(1 / ratio - 1, 1e-6) if ratio > 0 else 1.0


@lru_cache(maxsize=4)
def rim_of(site: Site) -> FloatArray:
    """Legal points [m, 2] along every edge of the site, corners included."""
    if site.discrete:
        return site.grid
    edges = shapely.boundary(site.region)
    return site.project(shapely.get_coordinates(shapely.segmentize(edges, shapely.length(edges) / 4000)))


def random_places(site: Site, count: int, rng: Generator) -> FloatArray:
    """Places [count, 2], half of them on an edge, where turbines are waked least."""
    rim = rim_of(site)
    return np.where(
        rng.random((count, 1)) < 0.5, site.sample(count, rng), rim[rng.integers(len(rim), size=count)]
    )


class Mix(NamedTuple):
    """The shares of moves that jump anywhere, and that shove neighbours or slide rows. The rest are steps."""

    jumps: float = 0.15
    group_moves: float = 0.0
    finest: float = 1 / 300  # The shortest step, over the mean gap between turbines.


def propose(
    site: Site, turbines: int, temperatures: FloatArray, mix: Mix, rng: Generator
) -> tuple[Array, ...]:
    """One move for each temperature, as the arguments of `Editor.walk`."""
    count, gap = len(temperatures), math.sqrt(site.area / turbines)
    turbine = np.repeat(rng.integers(turbines, size=count // _TRIES + 1), _TRIES)[:count]
    kind = np.where(rng.random(count) < mix.jumps, JUMP, STEP)
    last = kind[_TRIES - 1 :: _TRIES]
    grouped = rng.random(len(last)) < mix.group_moves * _TRIES
    last[grouped] = rng.choice([SHOVE, SHOVE, SLIDE], size=int(grouped.sum()))
    shortest = 0.7 * site.pitch if site.discrete else gap * mix.finest
    longest = max(1.5 * gap, 2 * shortest)
    length = shortest * (longest / shortest) ** rng.random(count)
    heading = rng.uniform(0, 2 * np.pi, count)
    vectors = np.array([length * np.cos(heading), length * np.sin(heading)]).T
    vectors[kind == JUMP] = random_places(site, int((kind == JUMP).sum()), rng)
    reach = gap * rng.uniform(1, 6, count)
    return turbine, vectors, temperatures * rng.exponential(size=count), kind, reach


def cool(
    problem: Problem, xy: FloatArray, rng: Generator, evaluations: int, hot: float, cold: float, mix: Mix
) -> Solution:
    """Anneal a legal layout for exactly `evaluations`, from one temperature to another."""
    last = problem.evaluations + evaluations
    editor = problem.edit(xy)
    now = editor.walk([], np.empty((0, 2)))
    batch = min(max(int(_BATCH_SECONDS / problem.timing(len(xy)).move), _TRIES), 20_000)
    while (left := last - problem.evaluations) > 0:
        temperatures = cold * (hot / cold) ** ((left - np.arange(min(batch, left))) / evaluations)
        now = editor.walk(*propose(problem.site, len(xy), temperatures, mix, rng))
    return now


def free_places(site: Site, xy: FloatArray, most: int, rng: Generator) -> FloatArray:
    """Up to `most` places [m, 2] where one more turbine may stand."""
    places = np.unique(random_places(site, 8 * most, rng), axis=0)
    return rng.permutation(places[clear_of(xy, places, site.spacing)])[:most]


def recount_cost(turbines: int) -> int:
    """The most evaluations that `recount` makes."""
    return 2 * turbines + 16


def recount(problem: Problem, now: Solution, temperature: float, rng: Generator) -> FloatArray:
    """Add one turbine, remove one, or keep the layout, with Boltzmann's odds on the best of each."""
    xy, power_kw, loss = now
    editor, places = problem.edit(xy), free_places(problem.site, xy, len(xy) + 16, rng)
    warmth = abs(problem.objective.layout_loss(power_kw + temperature, xy) - loss)
    installs, removals = np.append(editor.try_installs(places), math.inf), editor.try_removals()
    choice = np.argmin(
        [loss, installs.min(), removals.min()] - rng.gumbel(size=3) * (warmth if warmth < math.inf else 0)
    )
    if choice == 1:
        return np.vstack([xy, places[installs.argmin()]])
    return np.delete(xy, removals.argmin(), axis=0) if choice == 2 else xy
