"""Any farm under any model, solved turbine by turbine down the wind, for many free speeds side by side."""

import math
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.curves import Curves, power_and_thrust
from wfopt.evaluators.engine.formulas import AMBIENT, CT, HUB, RADIUS, SIZES, TI, WEIGHT, S, X
from wfopt.evaluators.engine.inflow import Inflow
from wfopt.evaluators.engine.ordering import Ordered, Targets, find_targets, targets_for
from wfopt.evaluators.engine.rotors import LANES, VECTOR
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
    strength: FloatArray  # [n × lanes], of one source
    stirring: FloatArray  # [n × lanes]: the turbulence that it adds


def flow_for(turbines: int, lanes: int) -> Flow:
    sums, added, speed, power = np.zeros((4, turbines, lanes))
    strength, stirring = np.zeros((2, turbines * lanes))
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
    solver: Solver, inflow: Inflow, flow: Flow, sector: int, turbine: int, kind: int, i: int, lanes: int
) -> None:
    """Turn the wakes that reach the `i`th turbine into its speed, power and source."""
    sums, speeds, power, source = flow.sums[i, :lanes], flow.speed[i, :lanes], flow.power[i], flow.sources[i]
    ratio = inflow.ratio[entry(inflow.ratio, sector, turbine)][0]
    ambient = inflow.ambient[entry(inflow.ambient, sector, turbine)]
    take_roots(sums, solver.norm, speeds)
    for j in range(len(speeds)):
        free, deficit = ratio * inflow.speeds[j], speeds[j]
        lost = deficit * (free if solver.scaling == LOCAL else 1.0)
        # However faint, a wake takes a turbine off a step of its curve, as it does in `Response`.
        speeds[j] = speed = max(free - (max(lost, 2e-16 * free) if lost > 0 else 0.0), 0.0)
        source[WEIGHT, j] = 1.0 if solver.scaling == LOCAL else speed if solver.scaling == WAKED else free
    power_and_thrust(solver.curves, kind, speeds, power, source[CT])
    for j in range(len(speeds) if len(solver.levels) > 1 else 0):
        source[AMBIENT, j], source[TI, j] = ambient[j], math.sqrt(ambient[j] ** 2 + flow.added[i, j] ** 2)
    source[SIZES, 0], source[SIZES, 1] = 2 * solver.radius[kind], solver.hub[kind]


@inlined
def aim(solver: Solver, ordered: Ordered, kinds: IndexArray, flow: Flow, row: int, i: int, lanes: int) -> int:
    """List the targets of the `i`th turbine of a direction, once it is solved. Returns their number."""
    turbines, source, found, level = ordered.turbine[row], flow.sources[i], flow.found, 0
    for j in range(lanes if len(solver.levels) > 1 else 0):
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
    solver: Solver, inflow: Inflow, ordered: Ordered, kinds: IndexArray, flow: Flow, row: int, lanes: int
) -> None:
    """Fill the first `lanes` of `flow` for one direction."""
    turbines, sums, added = ordered.turbine[row], flow.sums, flow.added
    strength, stirring = flow.strength, flow.stirring
    for k in range(sums.size):
        sums[0, k] = 0.0
    for k in range(sums.size if solver.adds_turbulence else 0):
        added[0, k] = 0.0
    for i in range(len(turbines)):
        _operate(solver, inflow, flow, inflow.sector[row], turbines[i], kinds[turbines[i]], i, lanes)
        count = aim(solver, ordered, kinds, flow, row, i, lanes)
        if count:
            call_formula(
                solver.formula,
                (flow.targets, count, flow.sources[i], lanes, solver.numbers, strength, stirring),
            )
        for k in range(count):
            target, own = flow.found.rank[k], slice(k * lanes, (k + 1) * lanes)
            add_to(sums[target, :lanes], strength[own])
            for j in range(lanes if solver.adds_turbulence else 0):
                added[target, j] = max(added[target, j], stirring[np.uint32(k * lanes + j)])


@inlined
def fewest_lanes(solver: Solver, inflow: Inflow) -> int:
    """The lanes that every direction has to solve.

    Once all turbines are on the plateaus of their curves, with room for wakes twice as deep, they stay there
    in any faster wind: Ct only falls, and the wind's standard deviation does not.
    """
    speeds, ambient, ratio, start, end = inflow.speeds, inflow.ambient, 0.0, np.inf, np.inf
    for k in range(inflow.ratio.size):
        ratio = max(ratio, inflow.ratio[0, 0, k])
    for kind in range(len(solver.radius)):
        start, end = min(start, solver.curves.plateaus[kind, 0]), min(end, solver.curves.plateaus[kind, 1])
    last = len(speeds) - 1
    while last > 0 and start <= ratio * speeds[last - 1] <= ratio * speeds[last] < end:
        falls = False
        for k in range(ambient.size // len(speeds) if len(solver.levels) > 1 else 0):
            falls |= ambient[0, k, last] * speeds[last] < ambient[0, k, last - 1] * speeds[last - 1]
        if falls:
            break
        last -= 1
    return min((last + VECTOR) & -VECTOR, len(speeds))


@inlined
def add_direction(
    solver: Solver,
    inflow: Inflow,
    ordered: Ordered,
    kinds: IndexArray,
    flow: Flow,
    row: int,
    power: FloatArray,
    fewest: int,
    lanes: int,
) -> int:
    """Add a direction's probability × kW to its row of `power` [d, n]. Tries so many `lanes` first, and
    returns how many it needed.
    """
    turbines, sector, speeds = ordered.turbine[row], inflow.sector[row], inflow.speeds
    plateaus, needed, solved = solver.curves.plateaus, lanes, 0
    while solved < needed:
        solve(solver, inflow, ordered, kinds, flow, row, needed)
        solved, needed = needed, fewest
        for i in range(len(turbines) if fewest < len(speeds) else 0):
            ratio, start = (
                inflow.ratio[entry(inflow.ratio, sector, turbines[i])][0],
                plateaus[kinds[turbines[i]], 0],
            )
            while needed <= solved and 2 * flow.speed[i, needed - 1] - ratio * speeds[needed - 1] < start:
                needed += VECTOR
        needed = min(needed, len(speeds))
    for i in range(len(turbines)):
        chance, kw, expected = (
            inflow.probability[entry(inflow.probability, sector, turbines[i])],
            flow.power[i],
            0.0,
        )
        kw[solved:] = plateaus[kinds[turbines[i]], 2]
        for j in range(len(kw)):
            expected += chance[j] * kw[j]
        power[row, turbines[i]] += expected
    return needed


@kernel
def add_power(
    solver: Solver, inflow: Inflow, ordered: Ordered, kinds: IndexArray, flow: Flow, power: FloatArray
) -> None:
    lanes = fewest = fewest_lanes(solver, inflow)
    for row in range(len(power)):
        lanes = add_direction(solver, inflow, ordered, kinds, flow, row, power, fewest, lanes)
