"""Restarts of simulated annealing, each several times as long as the last.

On some farms the best pattern is no lattice, and forms only under slow cooling. Many short searches cannot
make up for that. Nothing tells such a farm in advance, so the anneals grow for as long as their gains suggest
that a longer one would lead the population.

A *round* is a pair of anneals from random layouts. Its length is the number of moves of each, and a move is
one evaluation. The temperature falls in *stairs*, during each of which it is constant. A solution's `loss` is
that of the objective, which has nothing to do with the *wake loss*.
"""

import copy
import math
from contextlib import suppress

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.local_search import COLD_HEAT, LocalSearch, Start
from wfopt.algorithms.auto.plan import moves_ahead
from wfopt.algorithms.auto.population import without_illegal
from wfopt.algorithms.base import kilowatt_in_loss
from wfopt.algorithms.classic.cooling import wake_loss
from wfopt.errors import BudgetExhausted
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution

_PAIR = 2
_GROWTH = 6
# The first round has this many moves for each turbine, or this share of the work if that is more.
_FEWEST_MOVES_PER_TURBINE = 50
_FIRST_SHARE = 0.003
# It takes two rounds to see a gain. If they would cost more than this share of the work, none is made.
_MOST_FOR_A_TRIAL = 0.1
# All longer rounds together are expected to gain this share of what the last one did.
_GAIN_AHEAD = 0.8
# A round that gains less than this share of the farm's wake loss shows that the anneals are long enough.
_LEAST_GAIN = 0.004
# Annealing has won when it leads by this many such gains.
_CLEAR_LEAD = 3
# Patterns form between these temperatures, as shares of a turbine's mean wake loss in a random layout.
_FIRST_HEAT = 0.05
_LAST_HEAT = 0.012
# At such heat a shorter step, as a share of the gap between turbines, is accepted but changes nothing.
_SHORTEST_STEP = 1 / 40
_FEWEST_STAIRS = 12
# A last cooling, which settles each turbine in its place, adds this share to a round.
_SETTLING_SHARE = 0.06


def long_anneals(problem: Problem, leader: Score, moves: float, rng: Generator) -> list[Solution]:
    """The annealed layouts that beat the best layout so far.

    Args:
        problem: The problem. Its current stage limits the rounds.
        leader: The best layout so far, which is legal.
        moves: About how many moves the rest of the search has, by which the first round is sized.
        rng: The source of all randomness. It is not advanced, so anneals that lose change nothing.
    """
    rng = np.random.default_rng(copy.deepcopy(rng).integers(2**63))
    search = LocalSearch(problem, leader, moves, rng, is_middle_fidelity=False)
    length = max(_FEWEST_MOVES_PER_TURBINE * search.count, _FIRST_SHARE * moves)
    # Where there are descents, they gain more in the same time than slow cooling does.
    if search.descends or _PAIR * (1 + _GROWTH) * length > _MOST_FOR_A_TRIAL * moves:
        return []

    loss_per_kw = kilowatt_in_loss(problem, leader)
    least_gain = _LEAST_GAIN * search.wake_loss * search.count * loss_per_kw
    found: list[Solution] = []
    previous_loss = math.inf
    has_won = False
    with problem.stage():
        while True:
            # The last round takes all that is left. It comes once annealing has won, or when a round would
            # leave too little for another.
            half_a_further_round = _GROWTH * length / 2
            is_last = has_won or _PAIR * (length + half_a_further_round) > moves_ahead(problem, search.count)
            annealed = _round(problem, search, None if is_last else length, rng)
            found += annealed
            if is_last or not annealed:
                break
            mean_loss = float(np.mean([solution.loss for solution in annealed]))
            gain = previous_loss - mean_loss
            if gain < least_gain or mean_loss - _GAIN_AHEAD * gain > leader.loss:
                break
            is_first = previous_loss == math.inf
            has_won = not is_first and leader.loss - mean_loss > _CLEAR_LEAD * least_gain
            previous_loss = mean_loss
            length *= _GROWTH
    return [solution for solution in found if solution.loss < leader.loss]


def _round(problem: Problem, search: LocalSearch, length: float | None, rng: Generator) -> list[Solution]:
    """Two legal layouts, annealed for `length` moves each, or else for all that is left of the stage."""
    scores = [problem.evaluate(problem.random_layout(rng, search.count)) for _ in range(_PAIR)]
    chains = [Solution(score.layout, score.power_kw, score.ranked_loss) for score in scores]
    # `LocalSearch` states heats in the wake loss of a good layout.
    scale = wake_loss(scores[0]) / search.wake_loss if scores[0].valid else 1.0
    moves = length or moves_ahead(problem, search.count) / _PAIR
    # Short stairs keep the best layout known to the caller, and let the temperature follow a clock.
    stair = max(int(min(moves / _FEWEST_STAIRS, search.task_moves)), 1)

    def cooled(heat: float, last_heat: float, moves: int, step: float | None = None) -> list[Solution]:
        starts = [Start(chain.layout, len(chain.layout), scale * heat) for chain in chains]
        outcomes = search.run(starts, moves, last_heat=scale * last_heat, shortest_step=step)
        return outcomes if len(outcomes) == len(chains) else chains

    evaluations = None if length is None else _PAIR * length
    # The share keeps time for the last cooling, with some to spare. The end of the stage ends the loop.
    with problem.stage(evaluations, share=1 - 1.5 * _SETTLING_SHARE):
        while True:
            heat = _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** problem.progress
            chains = cooled(heat, heat, stair, _SHORTEST_STEP)
    with suppress(BudgetExhausted):
        chains = cooled(_LAST_HEAT, COLD_HEAT, math.ceil(_SETTLING_SHARE * moves))
    return without_illegal(chains)
