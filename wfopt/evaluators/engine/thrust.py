"""Models in which a source's thrust follows its own waked speed, solved for all free speeds at once."""

import math
from typing import NamedTuple

import numpy as np

from wfopt.arrays import FloatArray
from wfopt.compiled import call_formula, kernel
from wfopt.evaluators.engine.downwind import (
    Ordered,
    Targets,
    find_targets,
    in_downwind_order,
    in_layout_order,
    targets_for,
)
from wfopt.evaluators.engine.response import Response, breaks_of, fit, piece_of, value_in
from wfopt.evaluators.engine.wake import Wake
from wfopt.scenario.turbine import PowerCurve, ThrustCurve
from wfopt.scenario.wind import TableWind

_LANES = 8  # Speeds are padded to a whole number of vectors.


class Operation(NamedTuple):
    """How the turbine runs at each free speed."""

    directions: FloatArray
    probabilities: FloatArray  # [d, speeds]
    curves: Response  # Row 2 s is the power at speed s, and row 2 s + 1 its thrust coefficient.


def build_operation(wind: TableWind, power: PowerCurve, thrust: ThrustCurve) -> Operation:
    def curves(deficits: FloatArray) -> FloatArray:
        waked = wind.speeds[:, None] * (1 - deficits)
        return np.stack([power(waked), thrust(waked)], axis=1).reshape(-1, len(deficits))

    breaks = breaks_of(power, wind.speeds, np.append(power.knots, thrust.speeds))
    return Operation(wind.directions, wind.table, fit(curves, breaks))


def direction_power(wake: Wake, operation: Operation, xy: FloatArray) -> FloatArray:
    """Probability × mean power in kW [d, n]."""
    ordered = in_downwind_order(xy - xy[0], operation.directions)
    lanes = math.ceil(operation.probabilities.shape[1] / _LANES) * _LANES
    power, sums = np.empty_like(ordered.along), np.empty((len(xy), lanes))
    _solve(wake, operation, ordered, targets_for(len(xy), lanes), sums, np.zeros(2 * lanes), power)
    return in_layout_order(ordered, power)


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
    curves, lanes = operation.curves, sums.shape[1]
    for row in range(len(power)):
        along, across, chances = ordered.along[row], ordered.across[row], operation.probabilities[row]
        for i in range(len(along)):
            for speed in range(lanes):
                sums[i, speed] = 0.0
        for i in range(len(along)):
            own, expected = sums[i], 0.0
            for speed in range(lanes):
                own[speed] = math.sqrt(own[speed])
            for speed in range(len(chances)):
                piece, offset = piece_of(curves, own[speed])
                expected += chances[speed] * value_in(curves, 2 * speed, piece, offset)
                thrust[speed] = value_in(curves, 2 * speed + 1, piece, offset)
            power[row, i] = expected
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
