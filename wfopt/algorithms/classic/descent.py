"""One descent to a local optimum, by projected L-BFGS. `gradient` and `auto` share it.

Each trial step is projected onto the legal layouts, and shortened until the loss falls. The curvature is
learned from the projected gradient, which is the part of the gradient that the rules leave free. It is
measured by projecting a tiny step downhill, so edges, neighbours and added constraints are all treated alike.
The blocked part only presses each turbine against what blocks it, so that it slides along and stays in touch.

Layouts, gradients and steps are arrays [n, 2]. L-BFGS remembers the last m of them, flat, as [m, 2n].
"""

import math
from collections.abc import Callable

import numpy as np

from wfopt.algorithms.repairs import partly_moved
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.problem.problem import Problem
from wfopt.problem.score import Solution
from wfopt.problem.search import GRADIENT_COST
from wfopt.rules.rules import Rules
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import inlined, kernel

LossAndGradient = Callable[[FloatArray], tuple[float, FloatArray]]

# L-BFGS remembers this many steps. The curvature of older ones is out of date.
_MEMORY = 12
# These lengths are shares of the mean gap between turbines. The first step is short since no curvature is
# known, and no step is long enough to carry a turbine through a neighbour's wake.
_FIRST_STEP = 0.03
_LONGEST_STEP = 0.3
_SHORTEST_STEP = 1e-6
# The step that measures the projected gradient is so short that it meets only what a turbine already touches.
_PROBE_STEP = 1e-3
# A step that fails is cut to this share of its length.
_BACKTRACK = 0.3
# Convergence is judged over this many steps, since a single one may gain little by chance.
_STEPS_JUDGED = 5
# A step makes two projections of a few Newton steps, each of which moves every coordinate once.
_CONSTRAINT_CALLS_PER_TURBINE = 10
# Calling the kernels of compiled constraints from Python takes this many seconds besides their work.
_CALL_SECONDS = 3e-5


def has_gradient(problem: Problem) -> bool:
    """Whether the problem's evaluator supplies a gradient."""
    return not problem.blind and type(problem.evaluator).gradient is not LayoutEvaluator.gradient


def is_smooth(problem: Problem) -> bool:
    """Whether a descent ends at an optimum of this very problem, and not of a smoothed form of it."""
    if not has_gradient(problem) or problem.site.discrete:
        return False
    return not problem.evaluator.has_sharp_edges


def projection_seconds(rules: Rules, turbines: int) -> float:
    """The nominal time that added constraints cost one step of a descent with so many turbines."""
    added = rules.added
    call = _CALL_SECONDS + added.move_seconds(turbines) if added.are_compiled else added.seconds(turbines)
    return _CONSTRAINT_CALLS_PER_TURBINE * turbines * call


def are_descents_cheap(problem: Problem, turbines: int) -> bool:
    """Whether a search of a farm of so many turbines should descend from each of its layouts.

    Compiled constraints cost annealing little. Where projecting onto them takes longer than the gradient
    does, and the model has quick moves, annealing gains more in the same time.
    """
    if not is_smooth(problem):
        return False
    if not problem.rules.added.are_compiled:
        return True
    timing = problem.evaluator.timing(turbines)
    has_quick_moves = timing.move < timing.full / 4
    return not has_quick_moves or projection_seconds(problem.rules, turbines) < GRADIENT_COST * timing.full


def descend(
    problem: Problem,
    xy: FloatArray,
    loss_and_gradient: LossAndGradient | None = None,
    tolerance: float = 1e-9,
) -> Solution:
    """Descend to the nearest optimum, or as far as the budget goes.

    Args:
        problem: The problem whose loss falls, and whose rules hold.
        xy: The first layout [n, 2]. One that breaks a rule is scored, and returned as it is.
        loss_and_gradient: Stands in for the problem's own method of that name.
        tolerance: The descent ends when five steps together gain less than this share of the loss.

    Returns:
        The last layout, with its ranked loss.
    """
    loss_and_gradient = loss_and_gradient or problem.loss_and_gradient
    rules = problem.rules
    quasi_newton = _QuasiNewton(rules, xy)
    recent_losses: list[float] = []
    step = np.zeros(xy.shape)
    trial = xy if rules.is_legal(xy) else None
    gradient_seconds = 0.0
    # Enough is kept back to score the last layout, since the gradient of a smoothed form scores none.
    while (
        trial is not None
        and problem.remaining > GRADIENT_COST
        and problem.seconds_left > 1.5 * gradient_seconds
    ):
        seconds_before = problem.seconds_left
        loss, gradient = loss_and_gradient(trial)
        if seconds_before < math.inf:
            gradient_seconds = seconds_before - problem.seconds_left

        if not recent_losses or loss < recent_losses[-1]:
            xy = trial
            recent_losses = [*recent_losses[-_STEPS_JUDGED:], loss]
            gain = recent_losses[0] - loss
            has_converged = len(recent_losses) > _STEPS_JUDGED and gain <= tolerance * abs(loss)
            has_direction = 1e-290 < np.abs(gradient).max() < math.inf
            if has_converged or not has_direction:
                break
            step = quasi_newton.next_step(xy, gradient)
        else:
            step *= _BACKTRACK

        trial = None
        while trial is None and np.abs(step).max() > _SHORTEST_STEP * quasi_newton.gap:
            projected, is_legal = _projected(rules, xy, xy + step)
            if is_legal:
                trial = projected
            else:
                step *= _BACKTRACK
    score = problem.evaluate(xy)
    return Solution(score.layout, score.power_kw, score.ranked_loss)


def _projected(rules: Rules, start: FloatArray, target: FloatArray) -> tuple[FloatArray, bool]:
    """Where the rules end a step from the legal layout `start` to `target`, and whether that is legal."""
    xy, is_legal = rules.nearest_legal(target)
    if is_legal or not rules.added:
        return xy, is_legal
    # A constraint that jumps, such as a cap on the turbines in an area, has no gradient to project along.
    partial_step = partly_moved(rules, start, xy)
    if partial_step is None:
        return xy, False
    return partial_step, True


class _QuasiNewton:
    """The memory of one descent, from which it proposes steps.

    Attributes:
        gap: The mean distance between turbines in metres, which is the scale of all steps.
    """

    def __init__(self, rules: Rules, xy: FloatArray) -> None:
        self.gap = max(math.sqrt(rules.site.area / len(xy)), rules.mean_spacing)
        self._rules = rules
        self._last_xy = xy
        self._last_free_gradient = np.zeros(xy.shape)
        self._steps = np.empty((0, xy.size))
        self._gradient_changes = np.empty((0, xy.size))

    def next_step(self, xy: FloatArray, gradient: FloatArray) -> FloatArray:
        """The step [n, 2] to try from the layout `xy`, at which the loss has this `gradient`."""
        steepest = np.abs(gradient).max()
        probe = _PROBE_STEP * self.gap / steepest
        probed, _ = _projected(self._rules, xy, xy - probe * gradient)
        free_gradient = (xy - probed) / probe
        self._remember(xy, free_gradient)

        step = -free_gradient
        knows_curvature = len(self._steps) > 0
        if knows_curvature:
            apply_inverse_hessian(step.ravel(), self._steps, self._gradient_changes, np.empty(_MEMORY))
        longest = max(np.abs(step).max(), 1e-300) / self.gap
        step *= min(_LONGEST_STEP / longest, 1) if knows_curvature else _FIRST_STEP / longest

        # Each blocked turbine is pressed against its obstacle by half the length of its own step.
        blocked = free_gradient - gradient
        force = np.hypot(*blocked.T)
        pressure = np.where(force > 1e-4 * steepest, 0.5 * np.hypot(*step.T) / (force + 1e-300), 0)
        return np.asarray(step + pressure[:, None] * blocked)

    def _remember(self, xy: FloatArray, free_gradient: FloatArray) -> None:
        step = (xy - self._last_xy).reshape(1, -1)
        change = (free_gradient - self._last_free_gradient).reshape(1, -1)
        # Only steps of positive curvature keep the inverse Hessian positive definite.
        if (step * change).sum() > 0:
            self._steps = np.concatenate([self._steps[1 - _MEMORY :], step])
            self._gradient_changes = np.concatenate([self._gradient_changes[1 - _MEMORY :], change])
        self._last_xy = xy
        self._last_free_gradient = free_gradient


@kernel
def apply_inverse_hessian(
    vector: FloatArray, steps: FloatArray, changes: FloatArray, alphas: FloatArray
) -> None:
    """Multiply a vector by the inverse Hessian of L-BFGS, in place, by the two-loop recursion.

    Args:
        vector: The vector [2n].
        steps: The last steps [m, 2n], oldest first.
        changes: The change [m, 2n] in the gradient over each step.
        alphas: Room [m or more] for the coefficients that the first loop hands to the second.
    """
    for k in range(len(steps) - 1, -1, -1):
        alphas[k] = _dot(steps[k], vector) / _dot(steps[k], changes[k])
        for j in range(len(vector)):
            vector[j] -= alphas[k] * changes[k, j]
    scale = _dot(steps[-1], changes[-1]) / _dot(changes[-1], changes[-1])
    for j in range(len(vector)):
        vector[j] *= scale
    for k in range(len(steps)):
        weight = alphas[k] - _dot(changes[k], vector) / _dot(steps[k], changes[k])
        for j in range(len(vector)):
            vector[j] += weight * steps[k, j]


@inlined
def _dot(first: FloatArray, second: FloatArray) -> float:
    total = 0.0
    for j in range(len(first)):
        total += first[j] * second[j]
    return total
