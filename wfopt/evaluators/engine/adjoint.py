"""The derivatives of a farm's power, gathered by going back up the wind."""

from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.curves import slopes
from wfopt.evaluators.engine.downwind import (
    FREE,
    LOCAL,
    WAKED,
    Flow,
    Solver,
    add_direction,
    aim,
    entry,
    fewest_lanes,
    take_roots,
)
from wfopt.evaluators.engine.formulas import AMBIENT, CT, TI, WEIGHT, S, X
from wfopt.evaluators.engine.inflow import Inflow
from wfopt.evaluators.engine.ordering import Ordered
from wfopt.evaluators.engine.rotors import LANES, VECTOR
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.compiled import call_formula, inlined, kernel, on_stack


class Derivatives(NamedTuple):
    """The rise in the farm's kW for a rise in each of these, and scratch space."""

    along: FloatArray  # [d, n]
    across: FloatArray  # [d, n]
    ratio: FloatArray  # [sectors, n, 1], as in `Inflow`. There are no sectors where the wind does not vary.
    probability: FloatArray  # [sectors, n, lanes]
    ambient: FloatArray  # [sectors, n, lanes]
    wakes: FloatArray  # [n, 3, LANES]: the `worth` of `gradient_side_by_side`, in downwind order
    targets: FloatArray  # The same, of one source's targets.
    source: FloatArray  # [4, LANES]: its `of_source`
    formula: int  # Its address.
    rows: int  # Bits for the rows of a source that matter.


def derivatives_for(
    directions: int, sectors: int, turbines: int, lanes: int, formula: int, rows: list[int]
) -> Derivatives:
    along, across = np.zeros((2, directions, turbines))
    ratio, (chance, ambient) = np.zeros((sectors, turbines, 1)), np.zeros((2, sectors, turbines, lanes))
    (wakes, targets), source = np.zeros((2, turbines, 3, LANES)), np.zeros((4, LANES))
    bits = sum(1 << row for row in rows)
    return Derivatives(along, across, ratio, chance, ambient, wakes, targets, source, formula, bits)


@inlined
def _gather(
    solver: Solver, ordered: Ordered, flow: Flow, gains: Derivatives, row: int, i: int, count: int, lanes: int
) -> None:
    """From what the wakes on its targets are worth, to what the `i`th turbine's place and state are."""
    turbines, rows = ordered.turbine[row], gains.rows if len(gains.probability) else 0
    for j in range(lanes):  # A turbine in the free wind runs the same wherever it stands.
        rows |= gains.rows * (flow.sums[i, j] > 0)
    for k in range(count):
        for line in range(3 if solver.adds_turbulence else 1):
            wake, target = gains.wakes[flow.found.rank[k], line], gains.targets[k, line]
            for j in range(lanes):
                target[j] = wake[j]
    call_formula(
        gains.formula,
        (flow.targets, count, flow.sources[i], lanes, solver.numbers, gains.targets, rows, gains.source),
    )
    for k in range(count):
        target = flow.found.rank[k]
        along = flow.targets[k, X]
        across = flow.targets[k, S] * np.sign(ordered.across[row, target] - ordered.across[row, i])
        gains.along[row, turbines[target]] += along
        gains.along[row, turbines[i]] -= along
        gains.across[row, turbines[target]] += across
        gains.across[row, turbines[i]] -= across


@inlined
def _pass_on(
    solver: Solver,
    inflow: Inflow,
    flow: Flow,
    gains: Derivatives,
    sector: int,
    turbine: int,
    kind: int,
    i: int,
    earns: bool,
    lanes: int,
) -> None:
    """From what the `i`th turbine's power and wake are worth, to what the wakes and the wind on it are."""
    gain, source, norm = gains.source, flow.sources[i], solver.norm
    chance = inflow.probability[entry(inflow.probability, sector, turbine)]
    ratio = inflow.ratio[entry(inflow.ratio, sector, turbine)][0]
    speeds, totals, of_sums, of_added = (
        flow.speed[i],
        flow.sums[i, :lanes],
        gains.wakes[i, 0],
        gains.wakes[i, 1],
    )
    deficits, of_speed = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    of_weight, of_ti = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    take_roots(totals, norm, deficits)
    for j in range(lanes):
        of_power, of_thrust = slopes(solver.curves, kind, speeds[j])
        of_speed[j] = earns * chance[j] * of_power + gain[CT, j] * of_thrust / max(source[CT, j], 1e-9)
    for j in range(lanes):
        of_weight[j] = norm * gain[WEIGHT, j] / max(source[WEIGHT, j], 1e-300)
        of_speed[j] = (of_speed[j] + of_weight[j] * (solver.scaling == WAKED)) * (speeds[j] > 0)
        of_ti[j] = gain[TI, j] / max(source[TI, j], 1e-6) ** 2
    for j in range(lanes):
        scale = ratio * inflow.speeds[j] if solver.scaling == LOCAL else 1.0
        of_sums[j] = -of_speed[j] * scale * deficits[j] / (norm * totals[j]) if totals[j] > 0 else 0.0
    for j in range(lanes if solver.adds_turbulence else 0):
        of_added[j], gains.wakes[i, 2, j] = of_ti[j] * flow.added[i, j], flow.added[i, j]
    for j in range(lanes if len(gains.probability) else 0):
        of_free = of_speed[j] * (1 - deficits[j] if solver.scaling == LOCAL else 1.0)
        gains.ratio[sector, turbine, 0] += inflow.speeds[j] * (
            of_free + of_weight[j] * (solver.scaling == FREE)
        )
        ambient = max(source[AMBIENT, j], 1e-6)
        gains.ambient[sector, turbine, j] += of_ti[j] * ambient + gain[AMBIENT, j] / ambient
    for j in range(len(chance) if len(gains.probability) else 0):
        gains.probability[sector, turbine, j] += earns * flow.power[i, j]


@kernel
def add_derivatives(
    solver: Solver,
    inflow: Inflow,
    ordered: Ordered,
    kinds: IndexArray,
    flow: Flow,
    power: FloatArray,
    earning: int,
    gains: Derivatives,
) -> None:
    """As `add_power`, with the derivatives of the power of the first `earning` turbines."""
    solved = fewest = fewest_lanes(solver, inflow)
    for row in range(len(power)):
        solved = add_direction(solver, inflow, ordered, kinds, flow, row, power, fewest, solved)
        sector, lanes = inflow.sector[row], 0  # Above the rated speed, wakes soon cease to matter.
        for i in range(len(kinds) - 1, -1, -1):
            turbine, count = ordered.turbine[row, i], aim(solver, ordered, kinds, flow, row, i, lanes)
            for k in range(gains.source.size):
                gains.source[0, k] = 0.0
            if count and lanes:
                _gather(solver, ordered, flow, gains, row, i, count, lanes)
            _pass_on(
                solver, inflow, flow, gains, sector, turbine, kinds[turbine], i, turbine < earning, solved
            )
            for j in range(lanes, solved):
                if gains.wakes[i, 0, j] or gains.wakes[i, 1, j]:
                    lanes = min((j + VECTOR) & -VECTOR, solved)
