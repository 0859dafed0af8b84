"""Models in which a source's thrust follows its own waked speed, solved for all free speeds at once."""

import math
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.downwind import (
    Ordered,
    Targets,
    find_targets,
    in_downwind_order,
    targets_for,
)
from wfopt.evaluators.engine.response import Response, breaks_of, fit
from wfopt.evaluators.engine.wake import Wake
from wfopt.scenario.turbine import PowerCurve, ThrustCurve
from wfopt.scenario.wind import TableWind
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import call_formula, inlined, kernel, on_stack

_VECTOR = 8  # Speeds are padded to a whole number of vectors.
_MOST_LANES = 32  # Speeds that are solved together.


class Operation(NamedTuple):
    """How the turbine runs at some free speeds: as in `Response`, but with the speeds side by side."""

    probabilities: FloatArray  # [d, lanes]
    ends: FloatArray  # [pieces + 1, lanes]: piece p holds the deficits above end p, up to end p + 1
    power: FloatArray  # [pieces, 5, lanes]
    thrust: FloatArray  # [pieces, 2, lanes]: a thrust curve is a table, so its pieces are straight


def build_operations(wind: TableWind, power: PowerCurve, thrust: ThrustCurve) -> list[Operation]:
    def response_at(speed: FloatArray) -> Response:
        def curves(deficits: FloatArray) -> FloatArray:
            return np.stack([power(speed * (1 - deficits)), thrust(speed * (1 - deficits))])

        return fit(curves, breaks_of(power, speed, np.append(power.knots, thrust.speeds)))

    groups = [slice(start, start + _MOST_LANES) for start in range(0, len(wind.speeds), _MOST_LANES)]
    return [
        _side_by_side([response_at(speed) for speed in wind.speeds[group, None]], wind.table[:, group])
        for group in groups
    ]


def _side_by_side(responses: list[Response], probabilities: FloatArray) -> Operation:
    pieces, spare = max(len(one.ends) for one in responses), -len(responses) % _VECTOR
    lanes = len(responses) + spare
    ends, coefficients = np.ones((pieces + 1, lanes)), np.zeros((2, pieces, 5, lanes))
    ends[0] = -1
    for lane, one in enumerate(responses):
        ends[1 : len(one.ends) + 1, lane] = one.ends
        coefficients[:, : len(one.ends), :, lane] = one.coefficients
    padded = np.ascontiguousarray(np.pad(probabilities, ((0, 0), (0, spare))))
    return Operation(padded, ends, coefficients[0], coefficients[1, :, :2].copy())


def direction_power(
    wake: Wake, operations: list[Operation], directions: FloatArray, xy: FloatArray
) -> FloatArray:
    """Probability × mean power in kW [d, n]."""
    ordered = in_downwind_order(xy - xy[0], directions)
    power = np.zeros_like(ordered.along)
    for operation in operations:
        lanes = operation.ends.shape[1]
        sums, thrust = np.empty((len(xy), lanes)), np.empty(2 * lanes)
        _solve(wake, operation, ordered, targets_for(len(xy), lanes), sums, thrust, power)
    return power


@inlined
def _operate(operation: Operation, sums: FloatArray, thrust: FloatArray) -> None:
    """Replace one turbine's `sums` [lanes] by its power, and fill in its `thrust` coefficients."""
    deficits = on_stack(np.float64, _MOST_LANES)
    powers, thrusts = on_stack(np.float64, _MOST_LANES), on_stack(np.float64, _MOST_LANES)
    for k in range(len(sums)):
        deficits[k], powers[k], thrusts[k] = min(math.sqrt(sums[k]), 1.0), 0.0, 0.0
    # Deficits are seldom more than a few pieces deep, so trying the pieces in turn beats looking them up.
    for piece in range(len(operation.power)):
        starts, ends = operation.ends[piece], operation.ends[piece + 1]
        p, t, deeper = operation.power[piece], operation.thrust[piece], False
        for k in range(len(sums)):
            x = deficits[k] - ends[k]
            inside = 1.0 if (deficits[k] > starts[k]) & (x <= 0) else 0.0
            powers[k] += inside * ((((p[4, k] * x + p[3, k]) * x + p[2, k]) * x + p[1, k]) * x + p[0, k])
            thrusts[k] += inside * (t[1, k] * x + t[0, k])
            deeper |= x > 0
        if not deeper:
            break
    for k in range(len(sums)):
        sums[k], thrust[k] = powers[k], thrusts[k]


@kernel
def _solve(
    wake: Wake,
    operation: Operation,
    ordered: Ordered,
    targets: Targets,
    sums: FloatArray,
    thrust: FloatArray,
    power: FloatArray,
) -> None:
    lanes = sums.shape[1]
    for row in range(len(power)):
        along, across, chances = ordered.along[row], ordered.across[row], operation.probabilities[row]
        for i in range(len(along)):
            for speed in range(lanes):
                sums[i, speed] = 0.0
        for i in range(len(along)):
            _operate(operation, sums[i], thrust)
            count = find_targets(wake, along[i], across[i], along[i + 1 :], across[i + 1 :], 1.0, targets)
            if count:
                strength, behind = targets.strength, sums[i + 1 :]
                call_formula(
                    wake.formula, targets.d, targets.s, count, thrust, lanes, wake.constants, strength
                )
                for k in range(count):
                    target, cast = behind[targets.rank[k]], strength[k * lanes :]
                    for speed in range(lanes):
                        target[speed] += cast[speed]
        for i in range(len(along)):
            expected = 0.0
            for speed in range(lanes):
                expected += chances[speed] * sums[i, speed]
            power[row, ordered.turbine[row, i]] += expected
