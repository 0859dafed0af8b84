"""The general engine: any farm under any model, solved turbine by turbine down the wind.

Method. For each direction, the turbines are taken in downwind order. By a turbine's turn, all the wakes that
reach it are known. They give its speed, and so its power and Ct. Its own wake is then added to the turbines
in its cone. Many free speeds share the order and the cone, so they are solved side by side, in *lanes* over
which the inner loops vectorise. The lanes rise in speed. Those in which every turbine is safely at rated
power need not be solved at all.

Notation. Sources, targets, weights and strengths are as in `formulas.py`, ranks and cones as in
`ordering.py`, and kinds and plateaus as in `curves.py`. `turbine` is a row of the farm, and `rank` its place
in one direction's order. `direction` indexes the wind's directions, and `sector` the coarser ones by which
the `Inflow` is given. Speeds are in m/s, lengths in metres and power in kW.

Arguments. The kernels here and in `adjoint.py` share these:

- `solver` is the model and the turbine types.
- `inflow` is the free wind at each turbine.
- `ordered` is the farm in each direction's downwind order.
- `kinds` [turbines] is the type of each turbine.
- `flow` receives one direction's solution.
- `lanes` is the number of lanes to work on, counted from the slowest.

Kernels check no bounds. So `array[0, k]`, with k up to `array.size`, runs over a whole array in one loop.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.curves import PLATEAU_END, PLATEAU_POWER, PLATEAU_START, Curves, power_and_thrust
from wfopt.evaluators.engine.formulas import (
    AMBIENT,
    CT,
    HUB,
    RADIUS,
    SIZES,
    SOURCE_ROWS,
    TARGET_COLUMNS,
    TI,
    WEIGHT,
    S,
    X,
)
from wfopt.evaluators.engine.inflow import Inflow
from wfopt.evaluators.engine.ordering import Ordered, Targets, find_targets, targets_for
from wfopt.evaluators.engine.rotors import LANES, VECTOR, whole_vectors_through
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.compiled import call_formula, inlined, kernel

# A deficit is a share of its source's free or waked speed, or of its target's local free speed.
SCALINGS = ("free", "waked", "local")
FREE, WAKED, LOCAL = range(3)
_LEAST_LOSS = 2e-16  # Taking this share off a speed changes its last bit.


class Solver(NamedTuple):
    """A model and the turbine types of a farm, made ready for the kernels.

    Attributes:
        formula: The address of the model's copy of `side_by_side`.
        numbers: The model's numbers [MOST_NUMBERS].
        norm: The power to which deficits are raised before they are added: 1, 2 or 3.
        scaling: `FREE`, `WAKED` or `LOCAL`.
        adds_turbulence: Whether wakes add turbulence.
        radius: Each type's rotor radius in metres [types].
        hub: Each type's hub height in metres [types].
        curves: Each type's power and Ct.
        levels: The highest turbulence intensity for which each cone holds, rising to infinity [levels].
            A model that ignores turbulence has only one level.
        cones: The reach in metres and the spread of the cone around a wake [types, levels, 2].
    """

    formula: int
    numbers: FloatArray
    norm: int
    scaling: int
    adds_turbulence: bool
    radius: FloatArray
    hub: FloatArray
    curves: Curves
    levels: FloatArray
    cones: FloatArray


class Flow(NamedTuple):
    """One direction's solution in downwind order, and scratch space for one source's wake.

    Attributes:
        sums: The sum of the strengths that each turbine receives [ranks, lanes].
        added_turbulence: The strongest added turbulence that it receives [ranks, lanes].
        speed: Its waked speed in m/s [ranks, lanes].
        power: Its power in kW [ranks, lanes].
        sources: The turbine as a source for the formula [ranks, 5, LANES].
        found: The ranks of the current source's targets.
        targets: Those targets, as the formula takes them [targets, 4].
        wake_strength: The current source's strength at each target [targets × lanes].
        wake_turbulence: The turbulence that it adds at each target [targets × lanes].
    """

    sums: FloatArray
    added_turbulence: FloatArray
    speed: FloatArray
    power: FloatArray
    sources: FloatArray
    found: Targets
    targets: FloatArray
    wake_strength: FloatArray
    wake_turbulence: FloatArray


def flow_for(turbines: int, lanes: int) -> Flow:
    """Room to solve so many `turbines` in so many `lanes`, which are at most `LANES`."""
    return Flow(
        sums=np.zeros((turbines, lanes)),
        added_turbulence=np.zeros((turbines, lanes)),
        speed=np.zeros((turbines, lanes)),
        power=np.zeros((turbines, lanes)),
        sources=np.zeros((turbines, SOURCE_ROWS, LANES)),
        found=targets_for(turbines),
        targets=np.empty((turbines, TARGET_COLUMNS)),
        wake_strength=np.zeros(turbines * lanes),
        wake_turbulence=np.zeros(turbines * lanes),
    )


@inlined
def row_in(values: FloatArray, sector: int, turbine: int) -> tuple[int, int]:
    """The index of a turbine's row in an array of `Inflow`, whose axes have length 1 where nothing varies."""
    return min(sector, len(values) - 1), min(turbine, values.shape[1] - 1)


@inlined
def _depends_on_turbulence(solver: Solver) -> bool:
    """Whether the model's parts use a turbulence, in which case its cones come in several levels."""
    return len(solver.levels) > 1


@inlined
def take_roots(sums: FloatArray, norm: int, deficits: FloatArray) -> None:
    """Fill `deficits` [lanes] with the `norm`-th roots of the `sums` of strengths [lanes]."""
    for lane in range(len(sums)):
        deficits[lane] = math.sqrt(sums[lane]) if norm == 2 else sums[lane]
    # The cube root has a loop of its own, or else the compiler would compute it under every norm.
    if norm == 3:
        for lane in range(len(sums)):
            deficits[lane] = sums[lane] ** (1 / 3)


@inlined
def _add_to(total: FloatArray, more: FloatArray) -> None:
    """`total += more`, as a plain loop that needs no temporary array."""
    for lane in range(len(total)):
        total[lane] += more[lane]


@inlined
def _solve_turbine(
    solver: Solver, inflow: Inflow, flow: Flow, sector: int, turbine: int, kind: int, rank: int, lanes: int
) -> None:
    """Turn the wakes that reach a turbine into its speed, its power and its row of `flow.sources`."""
    speeds = flow.speed[rank, :lanes]
    source = flow.sources[rank]
    ratio = inflow.ratio[row_in(inflow.ratio, sector, turbine)][0]
    ambient = inflow.ambient[row_in(inflow.ambient, sector, turbine)]
    take_roots(flow.sums[rank, :lanes], solver.norm, speeds)  # The row holds deficits until the loop below.
    for lane in range(len(speeds)):
        free = ratio * inflow.speeds[lane]
        # Under the other scalings, the sources' weights have put the deficit in m/s already.
        lost = speeds[lane] * (free if solver.scaling == LOCAL else 1.0)
        # However faint, a wake takes a turbine off a step of its curve, as it does in `Response`.
        lost = max(lost, _LEAST_LOSS * free) if lost > 0 else 0.0
        speed = max(free - lost, 0.0)
        speeds[lane] = speed
        reference_speed = speed if solver.scaling == WAKED else free
        source[WEIGHT, lane] = 1.0 if solver.scaling == LOCAL else reference_speed
    power_and_thrust(solver.curves, kind, speeds, flow.power[rank], source[CT])
    if _depends_on_turbulence(solver):
        for lane in range(len(speeds)):
            own_ambient = ambient[lane]
            ti = math.sqrt(own_ambient**2 + flow.added_turbulence[rank, lane] ** 2)
            source[AMBIENT, lane] = own_ambient
            source[TI, lane] = ti
    source[SIZES, 0] = 2 * solver.radius[kind]
    source[SIZES, 1] = solver.hub[kind]


@inlined
def list_targets(
    solver: Solver, ordered: Ordered, kinds: IndexArray, flow: Flow, direction: int, rank: int, lanes: int
) -> int:
    """Fill `flow.found` and `flow.targets` for the solved turbine of this `rank`. Returns their number."""
    turbines = ordered.turbine[direction]
    source = flow.sources[rank]
    found = flow.found
    # One cone serves all lanes, so it is that of the most turbulent lane with a wake.
    level = 0
    if _depends_on_turbulence(solver):
        for lane in range(lanes):
            while source[TI, lane] > solver.levels[level] and source[CT, lane] > 0:
                level += 1
    kind = kinds[turbines[rank]]
    cone = (solver.cones[kind, level, 0], solver.cones[kind, level, 1])
    along = ordered.along[direction, rank:]
    across = ordered.across[direction, rank:]
    count = find_targets(cone, along[0], across[0], along[1:], across[1:], 1.0, found)
    for k in range(count):
        found.rank[k] += rank + 1  # The search began behind the source.
        # Indices are unsigned because numba tests a signed one for counting from the end.
        target_kind = np.uint32(kinds[np.uint32(turbines[found.rank[k]])])
        target = flow.targets[k]
        target[X] = found.d[k]
        target[S] = found.s[k]
        target[HUB] = solver.hub[target_kind]
        target[RADIUS] = solver.radius[target_kind]
    return count


@kernel
def solve(
    solver: Solver,
    inflow: Inflow,
    ordered: Ordered,
    kinds: IndexArray,
    flow: Flow,
    direction: int,
    lanes: int,
) -> None:
    """Fill the first `lanes` of `flow` for one `direction`. The module's docstring explains the arguments."""
    turbines = ordered.turbine[direction]
    sums = flow.sums
    added = flow.added_turbulence
    wake_strength = flow.wake_strength
    wake_turbulence = flow.wake_turbulence
    for k in range(sums.size):
        sums[0, k] = 0.0
    if solver.adds_turbulence:
        for k in range(added.size):
            added[0, k] = 0.0
    for rank in range(len(turbines)):
        turbine = turbines[rank]
        _solve_turbine(solver, inflow, flow, inflow.sector[direction], turbine, kinds[turbine], rank, lanes)
        count = list_targets(solver, ordered, kinds, flow, direction, rank, lanes)
        if count:
            source = flow.sources[rank]
            arguments = (flow.targets, count, source, lanes, solver.numbers, wake_strength, wake_turbulence)
            call_formula(solver.formula, arguments)
        for k in range(count):
            target = flow.found.rank[k]
            _add_to(sums[target, :lanes], wake_strength[k * lanes : (k + 1) * lanes])
            if solver.adds_turbulence:
                for lane in range(lanes):
                    turbulence = wake_turbulence[np.uint32(k * lanes + lane)]
                    added[target, lane] = max(added[target, lane], turbulence)


@inlined
def _deviation_falls(inflow: Inflow, lane: int) -> bool:
    """Whether the wind's standard deviation is anywhere lower in this lane than in the one before."""
    speeds = inflow.speeds
    ambient = inflow.ambient
    falls = False
    for k in range(ambient.size // len(speeds)):
        falls |= ambient[0, k, lane] * speeds[lane] < ambient[0, k, lane - 1] * speeds[lane - 1]
    return falls


@inlined
def fewest_lanes(solver: Solver, inflow: Inflow) -> int:
    """The number of lanes that every direction has to solve, however faint its wakes.

    Once all turbines are on the plateaus of their curves, with room for wakes twice as deep, they stay there
    in any faster wind, as long as Ct does not rise and the wind's standard deviation does not fall. This
    finds the fast lanes in which those two hold. `add_direction` then checks the room for wakes.
    """
    speeds = inflow.speeds
    ratio = 0.0  # This becomes the highest ratio of any turbine's free speed to that of its lane.
    for k in range(inflow.ratio.size):
        ratio = max(ratio, inflow.ratio[0, 0, k])
    start = np.inf
    end = np.inf
    for kind in range(len(solver.radius)):
        start = min(start, solver.curves.plateaus[kind, PLATEAU_START])
        end = min(end, solver.curves.plateaus[kind, PLATEAU_END])
    last = len(speeds) - 1
    while last > 0 and start <= ratio * speeds[last - 1] <= ratio * speeds[last] < end:
        if _depends_on_turbulence(solver) and _deviation_falls(inflow, last):
            break
        last -= 1
    return min(whole_vectors_through(last), len(speeds))


@inlined
def _lanes_needed(
    solver: Solver,
    inflow: Inflow,
    turbines: IndexArray,
    kinds: IndexArray,
    flow: Flow,
    sector: int,
    fewest: int,
    solved: int,
) -> int:
    """The lanes to solve so that in the last one, twice its loss would leave each turbine on its plateau.

    The result is at least `fewest`. If the `solved` lanes are not enough, it is one vector more than those.
    """
    speeds = inflow.speeds
    needed = fewest
    if fewest < len(speeds):
        for rank in range(len(turbines)):
            ratio = inflow.ratio[row_in(inflow.ratio, sector, turbines[rank])][0]
            start = solver.curves.plateaus[kinds[turbines[rank]], PLATEAU_START]
            # With twice the loss, the speed would be free − 2 × (free − waked).
            while needed <= solved and 2 * flow.speed[rank, needed - 1] - ratio * speeds[needed - 1] < start:
                needed += VECTOR
    return min(needed, len(speeds))


@inlined
def add_direction(
    solver: Solver,
    inflow: Inflow,
    ordered: Ordered,
    kinds: IndexArray,
    flow: Flow,
    direction: int,
    power: FloatArray,
    fewest: int,
    lanes: int,
) -> int:
    """Solve one direction, in as many lanes as it takes, and add up its power.

    Args:
        solver, inflow, ordered, kinds, flow: See the module's docstring.
        direction: The index of the direction.
        power: Probability × kW is added to this direction's row of it [directions, turbines].
        fewest: The result of `fewest_lanes`.
        lanes: The number of lanes to try first.

    Returns:
        The number of lanes that were needed, which is a good guess for the next direction.
    """
    turbines = ordered.turbine[direction]
    sector = inflow.sector[direction]
    needed = lanes
    solved = 0
    while solved < needed:
        solve(solver, inflow, ordered, kinds, flow, direction, needed)
        solved = needed
        needed = _lanes_needed(solver, inflow, turbines, kinds, flow, sector, fewest, solved)
    for rank in range(len(turbines)):
        turbine = turbines[rank]
        probability = inflow.probability[row_in(inflow.probability, sector, turbine)]
        lane_power = flow.power[rank]
        lane_power[solved:] = solver.curves.plateaus[kinds[turbine], PLATEAU_POWER]
        expected = 0.0
        for lane in range(len(lane_power)):
            expected += probability[lane] * lane_power[lane]
        power[direction, turbine] += expected
    return needed


@kernel
def add_power(
    solver: Solver, inflow: Inflow, ordered: Ordered, kinds: IndexArray, flow: Flow, power: FloatArray
) -> None:
    """Add probability × kW, summed over the speeds of `inflow`, to `power` [directions, turbines].

    The module's docstring explains the other arguments.
    """
    fewest = fewest_lanes(solver, inflow)
    lanes = fewest
    for direction in range(len(power)):
        lanes = add_direction(solver, inflow, ordered, kinds, flow, direction, power, fewest, lanes)
