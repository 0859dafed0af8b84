"""The derivatives of a farm's power, gathered by going back up the wind.

Only the formula itself is differenced, for all its targets at once, so no part needs a derivative of its own.
Fewer lanes may matter here, so the first row of a scratch array is used as if it ran on over the rest.
"""

from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.curves import slopes
from wfopt.evaluators.engine.downwind import (
    FREE,
    LOCAL,
    WAKED,
    Flow,
    Solver,
    aim,
    entry,
    solve,
    take_roots,
)
from wfopt.evaluators.engine.formulas import AMBIENT, CT, SIZES, TI, WEIGHT, S, X
from wfopt.evaluators.engine.inflow import Inflow
from wfopt.evaluators.engine.ordering import Ordered
from wfopt.evaluators.engine.rotors import LANES
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.compiled import call_formula, inlined, kernel, on_stack

STEP = 1e-7  # Of a diameter, of Ct and of the turbulence.
_FAINT = 1e-8  # A wake that costs less than this share of its target's power is not differenced.


class Gains(NamedTuple):
    """The rise in the farm's kW for a rise in each of these, and scratch space."""

    along: FloatArray  # [d, n]
    across: FloatArray  # [d, n]
    ratio: FloatArray  # [sectors, n, 1], as in `Inflow`. There are no sectors where the wind does not vary.
    chance: FloatArray  # [sectors, n, lanes]
    ambient: FloatArray  # [sectors, n, lanes]
    sums: FloatArray  # [n, lanes], as in `Flow`
    added: FloatArray  # [n, lanes]
    source: FloatArray  # [4, lanes]
    of_strength: FloatArray  # [n × lanes], for each target of one source
    of_stirring: FloatArray
    before: FloatArray  # [n × lanes]: what they are worth before anything is nudged
    rows: IndexArray  # Those of the source that matter.


def gains_for(directions: int, sectors: int, turbines: int, lanes: int, rows: list[int]) -> Gains:
    (along, across), (sums, added) = np.zeros((2, directions, turbines)), np.zeros((2, turbines, lanes))
    ratio, (chance, ambient) = np.zeros((sectors, turbines, 1)), np.zeros((2, sectors, turbines, lanes))
    strength, stirring, before = np.zeros((3, turbines * lanes))
    source = np.zeros((4, lanes))
    return Gains(
        along, across, ratio, chance, ambient, sums, added, source, strength, stirring, before, np.array(rows)
    )


@inlined
def _change(solver: Solver, flow: Flow, source: FloatArray, gains: Gains, count: int, lanes: int) -> None:
    """Leave in `flow.strength` what each target and lane has gained since `gains.before`."""
    strength, stirring = flow.strength[0], flow.stirring[0]
    call_formula(solver.formula, (flow.targets, count, source, lanes, solver.numbers, strength, stirring))
    for k in range(count * lanes):
        strength[k] = gains.of_strength[k] * strength[k] - gains.before[k]
    for k in range(count * lanes if solver.adds_turbulence else 0):
        strength[k] += gains.of_stirring[k] * stirring[k]


@inlined
def _weigh(
    solver: Solver, flow: Flow, source: FloatArray, gains: Gains, count: int, lanes: int, least: float
) -> int:
    """Keep the targets that matter, with what their wakes are worth. Returns their number."""
    strength, stirring, kept = flow.strength[0], flow.stirring[0], 0
    call_formula(solver.formula, (flow.targets, count, source, lanes, solver.numbers, strength, stirring))
    for k in range(count):
        target, matters, at, to = flow.found.rank[k], False, k * lanes, kept * lanes
        for j in range(lanes):
            worth = gains.sums[target, j] * strength[at + j]
            gains.of_strength[to + j], gains.before[to + j] = gains.sums[target, j], worth
            gains.source[WEIGHT, j] += worth
            matters |= abs(worth) > least
        for j in range(lanes if solver.adds_turbulence else 0):
            is_strongest = stirring[at + j] >= (1 - 1e-12) * flow.added[target, j]
            gains.of_stirring[to + j] = gains.added[target, j] if is_strongest else 0.0
            gains.before[to + j] += gains.of_stirring[to + j] * stirring[at + j]
        flow.found.rank[kept] = target
        for column in range(4):
            flow.targets[kept, column] = flow.targets[k, column]
        kept += matters
    return kept


@inlined
def _difference(
    solver: Solver,
    ordered: Ordered,
    flow: Flow,
    source: FloatArray,
    gains: Gains,
    row: int,
    i: int,
    count: int,
    lanes: int,
) -> None:
    """Nudge where the targets stand, and then the state of the source."""
    change, turbines, step = flow.strength[0], ordered.turbine[row], STEP * source[SIZES, 0]
    for column in (X, S):
        for k in range(count):
            flow.found.d[k] = flow.targets[k, column]
            flow.targets[k, column] += step
        _change(solver, flow, source, gains, count, lanes)
        gathered = gains.along[row] if column == X else gains.across[row]
        for k in range(count):
            flow.targets[k, column], target, total = flow.found.d[k], flow.found.rank[k], 0.0
            for j in range(lanes):
                total += change[k * lanes + j]
            side = 1.0 if column == X else np.sign(ordered.across[row, target] - ordered.across[row, i])
            gathered[turbines[target]] += side * total / step
            gathered[turbines[i]] -= side * total / step
    for line in gains.rows:
        for j in range(lanes):
            source[line, j] *= 1 + STEP
        _change(solver, flow, source, gains, count, lanes)
        for k in range(count):
            for j in range(lanes):
                gains.source[line, j] += change[k * lanes + j]
        for j in range(lanes):
            source[line, j] /= 1 + STEP
            gains.source[line, j] /= STEP * max(source[line, j], 1e-300)


@inlined
def _pass_on(
    solver: Solver,
    inflow: Inflow,
    flow: Flow,
    gains: Gains,
    sector: int,
    turbine: int,
    kind: int,
    i: int,
    earns: bool,
) -> None:
    """From what the `i`th turbine's power and wake are worth, to what the wakes and the wind on it are."""
    gain, source, norm, lanes = gains.source, flow.sources[i], solver.norm, len(inflow.speeds)
    chance = inflow.chance[entry(inflow.chance, sector, turbine)]
    ratio = inflow.ratio[entry(inflow.ratio, sector, turbine)][0]
    speeds, totals, of_sums, of_added = flow.speed[i], flow.sums[i], gains.sums[i], gains.added[i]
    deficits, of_speed = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    of_weight, of_ti = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    take_roots(totals, norm, deficits)
    for j in range(lanes):
        of_power, of_thrust = slopes(solver.curves, kind, speeds[j])
        of_speed[j] = earns * chance[j] * of_power + gain[CT, j] * of_thrust
    for j in range(lanes):
        of_weight[j] = norm * gain[WEIGHT, j] / max(source[WEIGHT, j], 1e-300)
        of_speed[j] = (of_speed[j] + of_weight[j] * (solver.scaling == WAKED)) * (speeds[j] > 0)
        of_ti[j] = gain[TI, j] / max(source[TI, j], 1e-300)
    for j in range(lanes):
        scale = ratio * inflow.speeds[j] if solver.scaling == LOCAL else 1.0
        of_sums[j] = -of_speed[j] * scale * deficits[j] / (norm * totals[j]) if totals[j] > 0 else 0.0
    for j in range(lanes if solver.adds_turbulence else 0):
        of_added[j] = of_ti[j] * flow.added[i, j]
    for j in range(lanes if len(gains.chance) else 0):
        of_free = of_speed[j] * (1 - deficits[j] if solver.scaling == LOCAL else 1.0)
        gains.ratio[sector, turbine, 0] += inflow.speeds[j] * (
            of_free + of_weight[j] * (solver.scaling == FREE)
        )
        gains.chance[sector, turbine, j] += earns * flow.power[i, j]
        gains.ambient[sector, turbine, j] += of_ti[j] * source[AMBIENT, j] + gain[AMBIENT, j]


@kernel
def add_gains(
    solver: Solver,
    inflow: Inflow,
    ordered: Ordered,
    kinds: IndexArray,
    flow: Flow,
    power: FloatArray,
    earning: int,
    gains: Gains,
) -> None:
    """As `add_power`, with the derivatives of the power of the first `earning` turbines."""
    for row in range(len(power)):
        solve(solver, inflow, ordered, kinds, flow, row, power)
        sector, lanes = inflow.sector[row], 0  # Above the rated speed, wakes soon cease to matter.
        for i in range(len(kinds) - 1, -1, -1):
            turbine, source = ordered.turbine[row, i], flow.sources[i]
            for line in range(4):
                for j in range(len(inflow.speeds)):
                    gains.source[line, j] = 0.0
            count = aim(solver, ordered, kinds, flow, row, i)
            if count and lanes:
                count = _weigh(solver, flow, source, gains, count, lanes, _FAINT * power[row, turbine])
            if count and lanes:
                _difference(solver, ordered, flow, source, gains, row, i, count, lanes)
            _pass_on(solver, inflow, flow, gains, sector, turbine, kinds[turbine], i, turbine < earning)
            for j in range(lanes, len(inflow.speeds)):
                if gains.sums[i, j] or gains.added[i, j]:
                    lanes = min((j + 4) & -4, len(inflow.speeds))
