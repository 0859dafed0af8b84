"""The steps of simulated annealing, shared by `annealing` and `auto`.

Moves are drawn here in batches, and `Editor.walk` tries them in compiled code. A move is accepted if it loses
less power than the temperature times an exponential random number, which is the Metropolis rule. So
temperatures are in kW. They are set as multiples of `wake_loss`, which makes one schedule suit every farm.

A walk never leaves the legal layouts. From a layout that breaks an added constraint, it lowers the excess
first.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.random import Generator

from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution, is_legal_loss
from wfopt.problem.walk import JUMP, SHOVE, SLIDE, STEP
from wfopt.rules.rules import Rules
from wfopt.scenario.site import Site
from wfopt.support.arrays import Array, FloatArray

# One turbine gets this many moves in a row, so that it is taken out of the farm only once for all of them.
_MOVES_IN_A_ROW = 8
# Batches of moves are kept short, in nominal seconds and in number, so that they take little memory.
_BATCH_SECONDS = 0.1
_LARGEST_BATCH = 20_000
# The edges of a site are drawn as about this many points, which is far finer than turbines can stand.
_EDGE_POINTS = 4000
# Thousands of exclusions have more corners than are worth the time to project.
_MOST_EDGE_POINTS = 12_000
# Most random places in a full farm are too near a turbine, so this many are drawn for each that is wanted.
_DRAWS_PER_FREE_PLACE = 8
# A change of count tries one place for each turbine and this many more, so that a small farm has a choice.
_EXTRA_PLACES = 16
# Growth tries few places at a time, since each may be a round trip to a server.
_GROWTH_PLACES = 6
# Constraints may bar most places, so growth ends only after this many failures in a row.
_GROWTH_PATIENCE = 15


class Mix(NamedTuple):
    """How often each kind of move is proposed. The rest are steps of one turbine in a random direction.

    Attributes:
        jumps: The share of moves that take a turbine anywhere on the site.
        group_moves: The share of moves that shove neighbours aside or slide a row.
        shortest_step: The shortest step, as a share of the mean gap between turbines.
    """

    jumps: float = 0.15
    group_moves: float = 0.0
    shortest_step: float = 1 / 300


def wake_loss(score: Score) -> float:
    """The kW that wakes take from the average turbine of a legal layout. It is the unit of temperature."""
    ratio = score.wake_free_ratio
    if not ratio > 0:
        return 1.0
    return score.power_kw / score.turbines * max(1 / ratio - 1, 1e-6)


def cool(
    problem: Problem, xy: FloatArray, rng: Generator, evaluations: int, hot: float, cold: float, mix: Mix
) -> Solution:
    """Anneal a layout under a temperature that falls geometrically.

    Args:
        problem: The problem that scores the moves.
        xy: The first layout [n, 2]. It must keep the site's rules, and may break added constraints.
        rng: The source of the moves.
        evaluations: Exactly how many evaluations to make.
        hot: The first temperature in kW.
        cold: The last temperature in kW.
        mix: The kinds of move.

    Returns:
        The layout at which the walk ends, with its ranked loss. The problem keeps the best one on the way.
    """
    last_evaluation = problem.evaluations + evaluations
    editor = problem.edit(xy)
    current = editor.walk([], np.empty((0, 2)))
    batch = int(_BATCH_SECONDS / problem.timing(len(xy)).move)
    batch = min(max(batch, _MOVES_IN_A_ROW), _LARGEST_BATCH)
    while (left := last_evaluation - problem.evaluations) > 0:
        share_left = (left - np.arange(min(batch, left))) / evaluations
        temperatures = cold * (hot / cold) ** share_left
        current = editor.walk(*_random_moves(problem.site, len(xy), temperatures, mix, rng))
    return current


def _random_moves(
    site: Site, turbines: int, temperatures: FloatArray, mix: Mix, rng: Generator
) -> tuple[Array, ...]:
    """One move for each of the `temperatures` [k], as the arguments of `Editor.walk`."""
    moves = len(temperatures)
    gap = math.sqrt(site.area / turbines)
    movers = rng.integers(turbines, size=moves // _MOVES_IN_A_ROW + 1)
    movers = np.repeat(movers, _MOVES_IN_A_ROW)[:moves]

    kinds = np.where(rng.random(moves) < mix.jumps, JUMP, STEP)
    # A group move puts the turbine back into the farm, so only the last of its moves in a row may be one.
    last_kinds = kinds[_MOVES_IN_A_ROW - 1 :: _MOVES_IN_A_ROW]
    is_group_move = rng.random(len(last_kinds)) < mix.group_moves * _MOVES_IN_A_ROW
    last_kinds[is_group_move] = rng.choice([SHOVE, SHOVE, SLIDE], size=int(is_group_move.sum()))

    # Lengths are log-uniform, so some of them suit every temperature.
    shortest = 0.7 * site.pitch if site.discrete else gap * mix.shortest_step
    longest = max(1.5 * gap, 2 * shortest)
    lengths = shortest * (longest / shortest) ** rng.random(moves)
    headings = rng.uniform(0, 2 * np.pi, moves)
    vectors = np.array([lengths * np.cos(headings), lengths * np.sin(headings)]).T
    is_jump = kinds == JUMP
    vectors[is_jump] = _random_places(site, int(is_jump.sum()), rng)

    slide_reach = gap * rng.uniform(1, 6, moves)
    accepted_loss = temperatures * rng.exponential(size=moves)
    return movers, vectors, accepted_loss, kinds, slide_reach


def _random_places(site: Site, count: int, rng: Generator) -> FloatArray:
    """Places [count, 2], half of them on an edge, where turbines are waked least."""
    edge = _edge_points(site)
    is_inland = rng.random((count, 1)) < 0.5
    inland = site.sample(count, rng)
    on_edge = edge[rng.integers(len(edge), size=count)]
    return np.where(is_inland, inland, on_edge)


@lru_cache(maxsize=4)
def _edge_points(site: Site) -> FloatArray:
    """Legal points [m, 2] along every edge of the site, corners included."""
    if site.discrete:
        return site.grid
    edges = shapely.boundary(site.region)
    divided = shapely.segmentize(edges, shapely.length(edges) / _EDGE_POINTS)
    points = shapely.get_coordinates(divided)
    return site.project(points[:: len(points) // _MOST_EDGE_POINTS + 1])


def free_places(rules: Rules, xy: FloatArray, most: int, rng: Generator) -> FloatArray:
    """Up to `most` random places [m, 2] where the site's rules allow one more turbine beside `xy` [n, 2]."""
    places = _random_places(rules.site, _DRAWS_PER_FREE_PLACE * most, rng)
    places = np.unique(places, axis=0)
    return rng.permutation(places[rules.clear_of(xy, places)])[:most]


def recount_cost(turbines: int) -> int:
    """The most evaluations that `recount` makes on a layout of so many turbines."""
    return 2 * turbines + _EXTRA_PLACES


def recount(problem: Problem, current: Solution, temperature: float, rng: Generator) -> FloatArray:
    """Keep a layout, add its best turbine or remove its worst, with Boltzmann's odds on the three.

    Args:
        problem: A problem whose count is free.
        current: The layout, with its power and ranked loss. An illegal one takes the change of least excess.
        temperature: In kW.
        rng: The source of the places and of the choice.

    Returns:
        The chosen layout [n - 1 to n + 1, 2].
    """
    xy = current.layout
    editor = problem.edit(xy)
    places = free_places(problem.rules, xy, len(xy) + _EXTRA_PLACES, rng)
    is_illegal = problem.rules.has_added and not is_legal_loss(current.loss)
    loss_temperature = 0.0 if is_illegal else _in_units_of_loss(problem, current, temperature)

    installs = editor.try_installs(places, ranked=is_illegal)
    removals = editor.try_removals(ranked=is_illegal)
    best_removal = removals.min() if len(xy) > 1 else math.inf
    losses = np.array([current.loss, installs.min(initial=math.inf), best_removal])
    # The least loss under Gumbel noise is a draw from the Boltzmann distribution.
    choice = np.argmin(losses - rng.gumbel(size=3) * loss_temperature)
    if choice == 1:
        return np.vstack([xy, places[installs.argmin()]])
    if choice == 2:
        return np.delete(xy, removals.argmin(), axis=0)
    return xy


def _in_units_of_loss(problem: Problem, current: Solution, power_kw: float) -> float:
    """How much `power_kw` more would change the loss of a legal layout, or 0 if that is not finite."""
    change = abs(problem.objective.layout_loss(current.power_kw + power_kw, current.layout) - current.loss)
    return change if change < math.inf else 0.0


def grow(problem: Problem, start: Score, rng: Generator) -> None:
    """Add turbines to a legal layout for as long as that improves it. The problem keeps the result.

    Constraints may leave only sparse lattices legal, and so hide how many turbines the site can take.
    """
    editor = problem.edit(start.layout)
    loss = start.loss
    failures = 0
    while failures < _GROWTH_PATIENCE:
        places = free_places(problem.rules, editor.layout, _GROWTH_PLACES, rng)
        losses = editor.try_installs(places)
        if losses.min(initial=math.inf) < loss:
            editor.install(places[losses.argmin()])
            loss = losses.min()
            failures = 0
        else:
            failures += 1
