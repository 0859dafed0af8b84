"""Any farm under any model, solved turbine by turbine down the wind, for many free speeds side by side."""

import math
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.curves import Curves, power_and_thrust
from wfopt.evaluators.engine.formulas import AMBIENT, CT, HUB, RADIUS, SIZES, TI, WEIGHT, S, X
from wfopt.evaluators.engine.inflow import Inflow
from wfopt.evaluators.engine.ordering import Ordered, Targets, find_targets, targets_for
from wfopt.evaluators.engine.rotors import LANES
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.compiled import call_formula, inlined, kernel

SCALINGS = ("free", "waked", "local")
FREE, WAKED, LOCAL = range(3)


class Solver(NamedTuple):
    formula: int  # The address of `side_by_side`.
    numbers: FloatArray
    norm: int
    scaling: int
    adds_turbulence: bool
    radius: FloatArray  # [types]
    hub: FloatArray  # [types]
    curves: Curves
    levels: FloatArray  # [levels]: the most turbulence for which each cone holds
    cones: FloatArray  # [types, levels, 2]: reach and spread


class Flow(NamedTuple):
    """One direction's solution [n, lanes], in downwind order, and scratch space."""

    sums: FloatArray  # Of the strengths.
    added: FloatArray  # The strongest added turbulence.
    speed: FloatArray
    power: FloatArray
    sources: FloatArray  # [n, 5, LANES]
    found: Targets
    targets: FloatArray
    strength: FloatArray
    stirring: FloatArray  # The turbulence that one source adds.


def flow_for(turbines: int, lanes: int) -> Flow:
    sums, added, speed, power, strength, stirring = np.zeros((6, turbines, lanes))
    sources, targets = np.zeros((turbines, 5, LANES)), np.empty((turbines, 4))
    return Flow(sums, added, speed, power, sources, targets_for(turbines), targets, strength, stirring)


@inlined
def entry(values: FloatArray, sector: int, turbine: int) -> tuple[int, int]:
    """The index of a row in an array of `Inflow`."""
    return min(sector, len(values) - 1), min(turbine, values.shape[1] - 1)


@inlined
def take_roots(sums: FloatArray, norm: int, deficits: FloatArray) -> None:
    for j in range(len(sums)):
        deficits[j] = math.sqrt(sums[j]) if norm == 2 else sums[j]
    for j in range(len(sums) if norm == 3 else 0):  # Apart, or each norm would pay for the power.
        deficits[j] = sums[j] ** (1 / 3)


@inlined
def add_to(total: FloatArray, more: FloatArray) -> None:
    for j in range(len(total)):
        total[j] += more[j]


@inlined
def _operate(
    solver: Solver, inflow: Inflow, flow: Flow, sector: int, turbine: int, kind: int, i: int
) -> float:
    """Turn the wakes that reach the `i`th turbine into its speed, power and source. Returns its expected
    kW.
    """
    sums, speeds, power, source = flow.sums[i], flow.speed[i], flow.power[i], flow.sources[i]
    ratio = inflow.ratio[entry(inflow.ratio, sector, turbine)][0]
    chance = inflow.chance[entry(inflow.chance, sector, turbine)]
    ambient = inflow.ambient[entry(inflow.ambient, sector, turbine)]
    take_roots(sums, solver.norm, speeds)
    for j in range(len(speeds)):
        free, deficit = ratio * inflow.speeds[j], speeds[j]
        lost = deficit * (free if solver.scaling == LOCAL else 1.0)
        # However faint, a wake takes a turbine off a step of its curve, as it does in `Response`.
        speeds[j] = speed = max(free - (max(lost, 2e-16 * free) if lost > 0 else 0.0), 0.0)
        source[WEIGHT, j] = 1.0 if solver.scaling == LOCAL else speed if solver.scaling == WAKED else free
    expected = power_and_thrust(solver.curves, kind, speeds, chance, power, source[CT])
    for j in range(len(speeds) if len(solver.levels) > 1 else 0):
        source[AMBIENT, j], source[TI, j] = ambient[j], math.sqrt(ambient[j] ** 2 + flow.added[i, j] ** 2)
    source[SIZES, 0], source[SIZES, 1] = 2 * solver.radius[kind], solver.hub[kind]
    return expected


@inlined
def aim(solver: Solver, ordered: Ordered, kinds: IndexArray, flow: Flow, row: int, i: int) -> int:
    """List the targets of the `i`th turbine of a direction, once it is solved. Returns their number."""
    turbines, source, found, level = ordered.turbine[row], flow.sources[i], flow.found, 0
    for j in range(flow.speed.shape[1] if len(solver.levels) > 1 else 0):
        while source[TI, j] > solver.levels[level] and source[CT, j] > 0:
            level += 1
    along, across, kind = ordered.along[row, i:], ordered.across[row, i:], kinds[turbines[i]]
    cone = solver.cones[kind, level, 0], solver.cones[kind, level, 1]
    count = find_targets(cone, along[0], across[0], along[1:], across[1:], 1.0, found)
    for k in range(count):
        found.rank[k] += i + 1
        target, other = flow.targets[k], np.uint32(kinds[np.uint32(turbines[found.rank[k]])])
        target[X], target[S] = found.d[k], found.s[k]
        target[HUB], target[RADIUS] = solver.hub[other], solver.radius[other]
    return count


@kernel
def solve(
    solver: Solver,
    inflow: Inflow,
    ordered: Ordered,
    kinds: IndexArray,
    flow: Flow,
    row: int,
    power: FloatArray,
) -> None:
    """Fill `flow` for one direction, and add its probability × kW to its row of `power` [d, n]."""
    lanes, turbines, strength, stirring = (
        len(inflow.speeds),
        ordered.turbine[row],
        flow.strength,
        flow.stirring,
    )
    sums, added = flow.sums, flow.added
    for k in range(sums.size):
        sums[0, k] = 0.0
    for k in range(sums.size if solver.adds_turbulence else 0):
        added[0, k] = 0.0
    for i in range(len(turbines)):
        turbine = turbines[i]
        power[row, turbine] += _operate(solver, inflow, flow, inflow.sector[row], turbine, kinds[turbine], i)
        count = aim(solver, ordered, kinds, flow, row, i)
        if count:
            call_formula(
                solver.formula,
                (flow.targets, count, flow.sources[i], lanes, solver.numbers, strength, stirring),
            )
        for k in range(count):
            target = flow.found.rank[k]
            add_to(sums[target], strength[k])
            for j in range(lanes if solver.adds_turbulence else 0):
                added[target, j] = max(added[target, j], stirring[k, j])


@kernel
def add_power(
    solver: Solver, inflow: Inflow, ordered: Ordered, kinds: IndexArray, flow: Flow, power: FloatArray
) -> None:
    for row in range(len(power)):
        solve(solver, inflow, ordered, kinds, flow, row, power)
