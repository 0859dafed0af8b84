"""The local search that every stage of the improver applies to its layouts, several at a time.

One search brings a layout to its count, repairs it, anneals it, and then descends along the gradient. Either
of the last two may be left out. A *cycle* is the number of moves in which a heated layout cools down well.

A *heat* is a temperature over the mean wake loss of a turbine. Work is counted in moves.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.auto.variation import PLACES_TRIED, resized
from wfopt.algorithms.classic.cooling import Mix, cool, recount, recount_cost, wake_loss
from wfopt.algorithms.classic.descent import are_descents_cheap, descend, projection_seconds
from wfopt.algorithms.repairs import repaired
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score, Solution
from wfopt.problem.search import GRADIENT_COST
from wfopt.support.arrays import FloatArray

# At this heat rows bend, but the pattern survives.
GENTLE_HEAT = 0.01
# At this heat turbines only settle in their places.
COLD_HEAT = 3e-4
# At this heat practically no move that loses power is accepted.
FROZEN_HEAT = 1e-5
# In this range of log10 heat, a pattern melts and another forms.
MELTING_LOG_HEATS = (-1.25, -0.6)

# A descent gets at most this many evaluations, by which most have converged.
DESCENT_EVALUATIONS = 300
# A step of a descent takes this long besides its gradient.
_DESCENT_STEP_SECONDS = 2e-4
# A short task takes this many nominal seconds, so that the clock is heeded and checkpoints are fresh.
_TASK_SECONDS = 0.6
# A cycle gives each turbine this many moves if time allows. With fewer than the least, heat only does harm.
_MOVES_PER_TURBINE = 800
_LEAST_MOVES_PER_TURBINE = 100
# A shorter cycle than this would cost more to hand to a process than to run.
_SHORTEST_CYCLE = 5000


class Start(NamedTuple):
    """Where one local search begins.

    Attributes:
        layout: The places [n, 2]. They may break added constraints.
        turbines: The count to bring the layout to.
        heat: The first heat.
        length: Multiplies the number of moves.
    """

    layout: FloatArray
    turbines: int
    heat: float
    length: float = 1.0


class LocalSearch:
    """Local search, sized for one problem.

    Args:
        problem: The problem.
        best: A legal score, which sets the scale of temperatures and the usual count.
        moves: About how many evaluations lie ahead.
        rng: The source of each task's own generator.
        is_middle_fidelity: Whether the model lies between a cheaper and a truer one. The layouts are already
            annealed then, so only gradient descent is used if the model and a fixed count allow it.

    Attributes:
        count: The usual number of turbines.
        wake_loss: The temperature in kW at a heat of 1.
        copy_tolerance: Turbines within this many metres of each other would end in the same place.
        task_moves: The moves of a short task.
        cycle_moves: The moves of a cycle.
        anneals: Whether whole cycles of annealing are worthwhile.
        descends: Whether gradient descents are worthwhile.
        descent_cost: The work, in moves, of one evaluation of a descent.
    """

    def __init__(
        self, problem: Problem, best: Score, moves: float, rng: Generator, is_middle_fidelity: bool
    ) -> None:
        self._problem = problem
        self._rng = rng
        self.count = best.turbines
        self.wake_loss = wake_loss(best)
        self.copy_tolerance = 0.2 * math.sqrt(problem.site.area / self.count)

        timing = problem.timing(self.count)
        self.task_moves = max(int(_TASK_SECONDS / timing.move), 8)
        self.cycle_moves = min(max(_MOVES_PER_TURBINE * self.count, _SHORTEST_CYCLE), 4 * self.task_moves)
        step_seconds = _DESCENT_STEP_SECONDS + projection_seconds(problem.rules, self.count)
        self.descent_cost = max((timing.full + step_seconds / GRADIENT_COST) / timing.move, 1)

        self.descends = are_descents_cheap(problem, self.count) and moves > 3 * GRADIENT_COST
        only_descends = is_middle_fidelity and self.descends and problem.turbines is not None
        self.anneals = self.cycle_moves >= _LEAST_MOVES_PER_TURBINE * self.count and not only_descends

    @property
    def descent_evaluations(self) -> int:
        """The evaluations that a full descent may make, or 0 if there are no descents."""
        return DESCENT_EVALUATIONS if self.descends else 0

    @property
    def descent_work(self) -> float:
        """The work, in moves, of a typical descent, which takes half of what it may."""
        return self.descent_evaluations * self.descent_cost / 2

    def random_start(self, length: float) -> Start:
        """A random layout at melting heat, to be annealed for `length` times the usual moves."""
        xy = self._problem.random_layout(self._rng, self.count)
        return Start(xy, self.count, 10 ** MELTING_LOG_HEATS[1], length)

    def run(
        self,
        starts: Sequence[Start],
        moves: int,
        descent_evaluations: int = 0,
        last_heat: float = COLD_HEAT,
        shortest_step: float | None = None,
    ) -> list[Solution]:
        """Search from each start, on all cores.

        Args:
            starts: Where to begin.
            moves: The annealing moves of a start whose `length` is 1.
            descent_evaluations: The evaluations for the descent after that, or 0 for no descent.
            last_heat: The heat at which annealing ends.
            shortest_step: As in `Mix`. By default it is fine enough to settle the turbines at `last_heat`.

        Returns:
            Where each search ended, in order. One that the budget cut short is left out.
        """
        mix = Mix(
            jumps=0.3 if self._problem.site.discrete else 0.08,
            group_moves=0.02,
            # Near an optimum the loss grows with the square of a step, so steps shrink as the heat's root.
            shortest_step=shortest_step or min(last_heat / COLD_HEAT, 1) ** 0.5 / 300,
        )
        tolerance = None
        if descent_evaluations:
            # A layout that will be heated again need not converge as far.
            tolerance = 1e-6 if self.anneals else 1e-8
        tasks = [
            _Task(
                layout=start.layout,
                turbines=start.turbines,
                hot=start.heat * self.wake_loss,
                cold=last_heat * self.wake_loss,
                mix=mix,
                moves=math.ceil(moves * start.length),
                descent_tolerance=tolerance,
                rng=rng,
            )
            for start, rng in zip(starts, self._rng.spawn(len(starts)), strict=True)
        ]
        evaluations = max(task.moves for task in tasks) + descent_evaluations
        return list(self._problem.map(_search, tasks, max(evaluations, 1)))


class _Task(NamedTuple):
    """One local search, as it is sent to a process. Temperatures are in kW. No tolerance means no descent."""

    layout: FloatArray
    turbines: int
    hot: float
    cold: float
    mix: Mix
    moves: int
    descent_tolerance: float | None
    rng: Generator


def _search(problem: Problem, task: _Task) -> Solution:
    kept_for_descent = max(problem.remaining - task.moves, 0) if task.descent_tolerance else 0
    xy = task.layout
    resizing_cost = 2 * PLACES_TRIED * max(task.turbines - len(xy), 0) + 2
    if task.turbines != len(xy) and problem.remaining > resizing_cost:
        xy = resized(problem, xy, task.turbines, task.rng)
    xy = repaired(problem.rules, xy, task.rng)

    moves = min(problem.remaining - kept_for_descent, task.moves)
    if task.descent_tolerance is None:
        return _anneal(problem, xy, moves, task)
    if task.moves:
        xy = _anneal(problem, xy, moves, task).layout
    return descend(problem, xy, tolerance=task.descent_tolerance)


def _anneal(problem: Problem, xy: FloatArray, moves: float, task: _Task) -> Solution:
    """Cool a layout in `moves` evaluations. A free count may change between the segments of the schedule."""
    last_evaluation = problem.evaluations + moves
    may_recount = problem.turbines is None and task.moves > 100 * recount_cost(len(xy))
    if may_recount:
        segments = 8
    elif task.hot > task.cold and task.moves > 1000:
        segments = 4
    else:
        segments = 1
    # The schedule lingers while it is warm, which is when patterns form.
    cooled_shares = np.linspace(0, 1, segments + 1) ** 2.5
    temperatures = (task.hot * (task.cold / task.hot) ** cooled_shares).tolist()
    for segment in range(segments):
        hot, cold = temperatures[segment : segment + 2]
        evaluations = int((last_evaluation - problem.evaluations) / (segments - segment))
        current = cool(problem, xy, task.rng, evaluations, hot, cold, task.mix)
        xy = current.layout
        if may_recount and segment < segments - 1:
            xy = recount(problem, current, cold, task.rng)
    return current
