"""Equal turbines with one Ct, whose wakes scale with their waked speeds. One solution serves all speeds.

Method. With p the model's norm, turbine i has the deficit δᵢ = (Σⱼ (δᵢⱼ rⱼ)ᵖ)^(1/p), where δᵢⱼ is the deficit
that j would cause at i in a free wind, and rⱼ = 1 − δⱼ is the share of the speed that is left at j. Only
turbines upwind of i are in the sum, so one pass down the wind solves a direction. Trying one more turbine
takes a partial pass, which carries only the changes to the sums.

Notation. A wake's *strength* is δᵢⱼᵖ, and its source's *weight* is rⱼᵖ. Arrays are [d, n], by direction and
by a turbine's rank in downwind order. `along` and `across` are metres in the frame of the wind.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.ordering import Ordered, Targets, find_targets, in_downwind_order, targets_for
from wfopt.evaluators.engine.response import Response, respond
from wfopt.evaluators.engine.wake import Wake
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import call_formula, inlined, kernel


class Solved(NamedTuple):
    """A solved layout.

    Attributes:
        ordered: The turbines in downwind order.
        sums: The sum of weight × strength over the wakes that reach each turbine [d, n].
        weight: Each turbine's weight as a source [d, n].
        power: Probability × mean power in kW [d, n].
    """

    ordered: Ordered
    sums: FloatArray
    weight: FloatArray
    power: FloatArray


def solve(wake: Wake, response: Response, xy: FloatArray, directions: FloatArray) -> Solved:
    """The flow through a layout.

    Args:
        wake: The model's compiled wake.
        response: A turbine's power as a function of its deficit, with a row for each direction.
        xy: The layout [n, 2] in metres, near the origin.
        directions: Where the wind blows towards [d], in degrees.
    """
    sums, weight, power = np.zeros((3, len(directions), len(xy)))
    solved = Solved(in_downwind_order(xy, directions), sums, weight, power)
    _solve(wake, response, solved, targets_for(len(xy)))
    return solved


def power_with_one_more(
    wake: Wake, response: Response, solved: Solved, along: FloatArray, across: FloatArray
) -> FloatArray:
    """The farm's kW [m] if one more turbine stood at each of m points.

    Args:
        wake: The model's compiled wake.
        response: A turbine's power as a function of its deficit, with a row for each direction.
        solved: The flow through the farm without that turbine.
        along: The points' metres along each direction [d, m].
        across: Their metres across it [d, m].
    """
    turbines = solved.power.shape[1]
    totals = np.full(along.shape[1], solved.power.sum())
    _add_gains(wake, response, solved, along, across, targets_for(turbines), np.empty(turbines), totals)
    return totals


@inlined
def _deficit_and_weight(norm: int, total: float) -> tuple[float, float]:
    """Of a turbine whose wakes sum to `total`. The norm is 2 or 3."""
    total = min(max(total, 0.0), 1.0)
    deficit = math.sqrt(total) if norm == 2 else total ** (1 / 3)
    ratio = 1 - deficit
    return deficit, ratio * ratio * (1.0 if norm == 2 else ratio)


@kernel
def _cast(
    wake: Wake,
    x: float,
    y: float,
    weight: float,
    along: FloatArray,
    across: FloatArray,
    sums: FloatArray,
    targets: Targets,
) -> None:
    """Add `weight` × the wake of a source at (x, y) to the `sums` of the turbines at (along, across)."""
    count = find_targets((wake.reach, wake.spread), x, y, along, across, 1.0, targets)
    call_formula(wake.formula, (targets.d, targets.s, count, wake.constants, targets.strength))
    for k in range(count):
        sums[targets.rank[k]] += weight * targets.strength[k]


@inlined
def _received(
    wake: Wake,
    x: float,
    y: float,
    along: FloatArray,
    across: FloatArray,
    weights: FloatArray,
    targets: Targets,
) -> float:
    """The sum of the wakes that reach (x, y) from the turbines at (along, across), which have `weights`."""
    count = find_targets((wake.reach, wake.spread), x, y, along, across, -1.0, targets)
    call_formula(wake.formula, (targets.d, targets.s, count, wake.constants, targets.strength))
    total = 0.0
    for k in range(count):
        total += weights[targets.rank[k]] * targets.strength[k]
    return total


@kernel
def _solve(wake: Wake, response: Response, solved: Solved, targets: Targets) -> None:
    for row in range(len(solved.sums)):
        along = solved.ordered.along[row]
        across = solved.ordered.across[row]
        sums = solved.sums[row]
        for i in range(len(along)):
            deficit, weight = _deficit_and_weight(wake.norm, sums[i])
            solved.weight[row, i] = weight
            solved.power[row, i] = respond(response, row, deficit)
            _cast(wake, along[i], across[i], weight, along[i + 1 :], across[i + 1 :], sums[i + 1 :], targets)


@kernel
def _add_gains(
    wake: Wake,
    response: Response,
    solved: Solved,
    points_along: FloatArray,
    points_across: FloatArray,
    targets: Targets,
    changes: FloatArray,
    totals: FloatArray,
) -> None:
    """Add to `totals` [m] the kW that a turbine at each point would add. `changes` [n] is scratch space."""
    for row in range(len(solved.sums)):
        along = solved.ordered.along[row]
        across = solved.ordered.across[row]
        for point in range(len(totals)):
            x = points_along[row, point]
            y = points_across[row, point]
            upwind = 0  # The number of turbines upwind of the point.
            for i in range(len(along)):
                upwind += along[i] < x
                changes[i] = 0.0
            received = _received(wake, x, y, along[:upwind], across[:upwind], solved.weight[row], targets)
            deficit, weight = _deficit_and_weight(wake.norm, received)
            gain = respond(response, row, deficit)
            _cast(wake, x, y, weight, along[upwind:], across[upwind:], changes[upwind:], targets)
            for i in range(upwind, len(along)):
                # The cascade stops where a change is lost in the rounding of the sum that it joins.
                if abs(changes[i]) > 1e-13 * solved.sums[row, i]:
                    deficit, weight = _deficit_and_weight(wake.norm, solved.sums[row, i] + changes[i])
                    gain += respond(response, row, deficit) - solved.power[row, i]
                    shift = weight - solved.weight[row, i]
                    rest = slice(i + 1, len(along))
                    _cast(wake, along[i], across[i], shift, along[rest], across[rest], changes[rest], targets)
            totals[point] += gain
