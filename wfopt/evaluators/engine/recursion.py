"""Equal turbines with one Ct, whose wakes scale with their waked speeds. One solution serves all speeds."""

import math
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.ordering import (
    Ordered,
    Targets,
    find_targets,
    in_downwind_order,
    targets_for,
    wind_frame,
)
from wfopt.evaluators.engine.response import Response, respond
from wfopt.evaluators.engine.wake import Wake
from wfopt.evaluators.tracker import Tracker
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import call_formula, inlined, kernel


class Solved(NamedTuple):
    """A solved layout. The arrays are [d, n], in downwind order."""

    ordered: Ordered
    sums: FloatArray  # Σ (deficit × source's speed ratio) ^ norm
    weight: FloatArray  # speed ratio ^ norm
    power: FloatArray


def solve(wake: Wake, response: Response, xy: FloatArray, directions: FloatArray) -> Solved:
    solved = Solved(in_downwind_order(xy, directions), *np.zeros((3, len(directions), len(xy))))
    _solve(wake, response, solved, targets_for(len(xy)))
    return solved


@inlined
def _deficit_and_weight(norm: int, total: float) -> tuple[float, float]:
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
    """Add `weight` × the wake of (x, y) to the sums of the given turbines."""
    count = find_targets((wake.reach, wake.spread), x, y, along, across, 1.0, targets)
    call_formula(wake.formula, (targets.d, targets.s, count, wake.constants, targets.strength))
    for k in range(count):
        sums[targets.rank[k]] += weight * targets.strength[k]


@kernel
def _solve(wake: Wake, response: Response, solved: Solved, targets: Targets) -> None:
    for row in range(len(solved.sums)):
        along, across, sums = solved.ordered.along[row], solved.ordered.across[row], solved.sums[row]
        for i in range(len(along)):
            deficit, weight = _deficit_and_weight(wake.norm, sums[i])
            solved.weight[row, i], solved.power[row, i] = weight, respond(response, row, deficit)
            _cast(wake, along[i], across[i], weight, along[i + 1 :], across[i + 1 :], sums[i + 1 :], targets)


@kernel
def _gains(
    wake: Wake,
    response: Response,
    solved: Solved,
    xs: FloatArray,
    ys: FloatArray,
    targets: Targets,
    changes: FloatArray,
    gains: FloatArray,
) -> None:
    """Add to `gains` [m] the power that a turbine at each point [d, m] would add to the farm."""
    for row in range(len(solved.sums)):
        along, across = solved.ordered.along[row], solved.ordered.across[row]
        for point in range(len(gains)):
            x, y = xs[row, point], ys[row, point]
            ahead = 0
            for i in range(len(along)):
                ahead += along[i] < x
                changes[i] = 0.0
            count = find_targets(
                (wake.reach, wake.spread), x, y, along[:ahead], across[:ahead], -1.0, targets
            )
            strength = targets.strength
            call_formula(wake.formula, (targets.d, targets.s, count, wake.constants, strength))
            received = 0.0
            for k in range(count):
                received += solved.weight[row, targets.rank[k]] * strength[k]
            deficit, weight = _deficit_and_weight(wake.norm, received)
            gain = respond(response, row, deficit)
            _cast(wake, x, y, weight, along[ahead:], across[ahead:], changes[ahead:], targets)
            for i in range(ahead, len(along)):
                # The cascade stops where a change is lost in the rounding of the sum that it joins.
                if abs(changes[i]) > 1e-13 * solved.sums[row, i]:
                    deficit, weight = _deficit_and_weight(wake.norm, solved.sums[row, i] + changes[i])
                    gain += respond(response, row, deficit) - solved.power[row, i]
                    rest, shift = slice(i + 1, len(along)), weight - solved.weight[row, i]
                    _cast(wake, along[i], across[i], shift, along[rest], across[rest], changes[rest], targets)
            gains[point] += gain


class RecursionTracker(Tracker):
    """Solves the layout once after each change. A probe then follows only the wakes that it disturbs."""

    incremental = True

    def __init__(
        self, xy: FloatArray, slots: int, wake: Wake, response: Response, directions: FloatArray
    ) -> None:
        super().__init__(xy, slots)
        self._wake, self._response, self._directions = wake, response, directions
        self._cached: tuple[Solved, FloatArray] | None = None

    def _solution(self) -> tuple[Solved, FloatArray]:
        """The solved layout, and the origin of its coordinates."""
        if self._cached is None:
            xy = self.layout
            origin = xy[0] if len(xy) else np.zeros(2)
            self._cached = solve(self._wake, self._response, xy - origin, self._directions), origin
        return self._cached

    def lift(self, slot: int) -> None:
        super().lift(slot)
        self._cached = None

    def put(self, slot: int, x: float, y: float) -> None:
        super().put(slot, x, y)
        self._cached = None

    def power(self) -> float:
        return float(self._solution()[0].power.sum())

    def probe(self, points: FloatArray) -> FloatArray:
        solved, origin = self._solution()
        totals, slots = np.full(len(points), self.power()), len(self.xs)
        xs, ys = wind_frame(points - origin, self._directions)
        _gains(self._wake, self._response, solved, xs, ys, targets_for(slots), np.empty(slots), totals)
        return totals
