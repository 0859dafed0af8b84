"""Annealing the total excess of compiled constraints down to 0, without asking an evaluator.

One turbine moves at a time, within the site's rules. The first round keeps only moves that lower the excess,
so a layout that is nearly legal keeps its pattern. Each later round is twice as long, and cools anew from the
best layout. A move may then multiply the excess by a random *tolerance*. That is the Metropolis rule on the
logarithm of the excess, which needs no scale, be the excess decibels or hours.

Layouts are [n, 2] metres. Arrays [k] have one entry for each move.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.geometry.layout import stated_types, with_types
from wfopt.rules.added import AddedConstraints, total_of
from wfopt.rules.ledgers import keep_in_ledgers, try_in_ledgers
from wfopt.rules.moves import Ground, ground_for, settle
from wfopt.scenario.site import Site
from wfopt.support.arrays import Array, BoolArray, FloatArray, IndexArray
from wfopt.support.compiled import kernel

_FIRST_MOVES_PER_TURBINE = 40
_JUMP_SHARE = 0.25
_LOG_STEP_LENGTHS = (-2.3, 0.0)  # The range of log10 of a step over the mean gap between turbines.
# A round starts at this temperature over the root of the count, and cools by this factor.
_HEAT = 0.4
_COOLING = 0.03
_ONLY_GAINS = 1 - 1e-9
_SECONDS_TO_PLACE = 1e-6  # The nominal time to draw a move and fit it to the site.


class Tries(NamedTuple):
    """The moves of one round. `vectors` [k, 2] is a place for a jump, and a shift for a step."""

    turbines: IndexArray
    is_jump: BoolArray
    vectors: FloatArray
    tolerances: FloatArray


def annealed(
    site: Site, added: AddedConstraints, xy: FloatArray, rng: Generator, seconds: float
) -> FloatArray:
    """The first legal layout that is met in so many nominal `seconds`, or else the one of least excess.

    `xy` must keep the site's rules, and all of `added` must be compiled.
    """
    count = len(xy)
    types = stated_types(xy)
    ground = ground_for(site, xy)
    best = np.array(xy, dtype=float, order="C")
    moves_left = math.ceil(seconds / (_SECONDS_TO_PLACE + added.move_seconds(count)))
    moves = _FIRST_MOVES_PER_TURBINE * count
    heat = 0.0
    while moves_left > 0:
        ledgers = added.ledgers(with_types(best, types))
        excess = total_of([ledger.excess for ledger in ledgers])
        if excess == 0:
            break
        tries = _random_tries(site, count, min(moves, moves_left), heat, rng)
        present = np.ones(count, dtype=np.uint8)
        if _lower_excess(ground, ledgers, tries, excess, best.T.copy(), present, best.copy(), best) == 0:
            break
        moves_left -= moves
        moves *= 2
        heat = _HEAT / math.sqrt(count)
    return with_types(best, types)


def _random_tries(site: Site, count: int, moves: int, heat: float, rng: Generator) -> Tries:
    lengths = math.sqrt(site.area / count) * 10 ** rng.uniform(*_LOG_STEP_LENGTHS, moves)
    headings = rng.uniform(0, 2 * np.pi, moves)
    vectors = lengths[:, None] * np.column_stack([np.cos(headings), np.sin(headings)])
    is_jump = rng.random(moves) < _JUMP_SHARE
    # Steps come first, since they change a layout least.
    is_jump[: moves // 4] = False
    vectors[is_jump] = site.sample(int(is_jump.sum()), rng)
    temperatures = heat * _COOLING ** np.linspace(0, 1, moves)
    tolerances = np.exp(temperatures * rng.exponential(size=moves)) if heat else np.full(moves, _ONLY_GAINS)
    return Tries(rng.integers(count, size=moves), is_jump, vectors, tolerances)


@kernel
def _lower_excess(
    ground: Ground,
    ledgers: tuple[Any, ...],
    tries: Tries,
    excess: float,
    columns: FloatArray,
    present: Array,
    trial: FloatArray,
    best: FloatArray,
) -> float:
    """Make the moves until the `excess` is 0. Returns the least excess, and leaves its layout in `best`.

    At first `columns` [2, n], `trial`, `best` and the ledgers all hold one layout, and `present` [n] is 1.
    """
    xs = columns[0]
    ys = columns[1]
    least = excess
    for k in range(len(tries.turbines)):
        turbine = tries.turbines[k]
        x = tries.vectors[k, 0]
        y = tries.vectors[k, 1]
        if not tries.is_jump[k]:
            x += xs[turbine]
            y += ys[turbine]
        present[turbine] = 0
        fits, x, y = settle(ground, xs, ys, present, turbine, x, y)
        present[turbine] = 1
        if not fits:
            continue

        trial[turbine, 0] = x
        trial[turbine, 1] = y
        ceiling = excess * tries.tolerances[k]
        trial_excess = try_in_ledgers(ledgers, trial, ceiling)
        if trial_excess > ceiling:
            trial[turbine, 0] = xs[turbine]
            trial[turbine, 1] = ys[turbine]
            continue
        keep_in_ledgers(ledgers, trial)
        xs[turbine] = x
        ys[turbine] = y
        excess = trial_excess
        if excess < least:
            least = excess
            for row in range(len(xs)):
                best[row, 0] = xs[row]
                best[row, 1] = ys[row]
        if excess == 0:
            break
    return least
