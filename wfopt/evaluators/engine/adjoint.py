"""The gradient of a farm's power under the general engine, by the adjoint method.

Method. Each direction is first solved down the wind, by `downwind.py`. The turbines are then visited again in
the opposite order. By a turbine's turn, the derivative of the farm's power by the wakes on each of its
targets is known. The chain rule leads from there, through its wake, to the positions of source and targets
and to its own Ct, turbulence and weight. With its own power added, it leads on to the wakes that reach it.
So the whole gradient costs a few evaluations, however many turbines there are.
The one step that is not analytic is the model's own deficit formula, which is differentiated by finite
differences, so that a new model needs no derivatives of its own.

Notation and the shared arguments are those of `downwind.py`. In short, a *lane* is one free wind speed, and a
turbine's *rank* is its place in the downwind order. A wake's *weight* is the speed that its deficit is a
share of, and its *strength* is the weighted deficit to the power `norm`, which is what adds up at a target.

A name `by_y` is the derivative of the farm's expected power, in kW, by y. A turbine's *adjoint* [3, LANES]
holds the derivatives by the summed strengths and by the added turbulence that reach it. Its third row holds
that added turbulence itself, by which each source tells whether it is the strongest.
"""

from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.curves import curve_derivatives
from wfopt.evaluators.engine.downwind import (
    FREE,
    LOCAL,
    WAKED,
    Flow,
    Solver,
    add_direction,
    fewest_lanes,
    list_targets,
    row_in,
    take_roots,
)
from wfopt.evaluators.engine.formulas import (
    ADJOINT_ROWS,
    AMBIENT,
    BY_ADDED,
    BY_STRENGTH,
    CT,
    LEAST_CT,
    LEAST_TI,
    STRONGEST_ADDED,
    TI,
    WEIGHT,
    S,
    X,
)
from wfopt.evaluators.engine.inflow import Inflow
from wfopt.evaluators.engine.ordering import Ordered
from wfopt.evaluators.engine.rotors import LANES, whole_vectors_through
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.compiled import call_formula, inlined, kernel, on_stack


class Derivatives(NamedTuple):
    """The derivatives of the farm's power in kW, and what it takes to compute them.

    `ratio`, `probability` and `ambient` are the derivatives by those arrays of `Inflow`. They have no sectors
    where the free wind is the same all over the site, and are then not computed.

    Attributes:
        along: By each turbine's metres along the wind [directions, turbines].
        across: By its metres across the wind [directions, turbines].
        ratio: By the ratio of its free speed to that of the lane [sectors, turbines, 1].
        probability: By the probability of each case [sectors, turbines, lanes].
        ambient: By the ambient turbulence intensity [sectors, turbines, lanes].
        adjoints: Each turbine's adjoint in the current direction [ranks, 3, LANES].
        target_adjoints: Those of the current source's targets, side by side [targets, 3, LANES].
        by_source: The derivatives by the logarithms of the current source's rows [4, LANES]. In the row
            `WEIGHT` it is by the logarithm of the weight to the power `norm`.
        formula: The address of the model's copy of `gradient_side_by_side`.
        rows: Has the bit 1 << row set for each row of a source that can change.
    """

    along: FloatArray
    across: FloatArray
    ratio: FloatArray
    probability: FloatArray
    ambient: FloatArray
    adjoints: FloatArray
    target_adjoints: FloatArray
    by_source: FloatArray
    formula: int
    rows: int


def derivatives_for(
    directions: int, sectors: int, turbines: int, lanes: int, formula: int, rows: list[int]
) -> Derivatives:
    """Derivatives that are all 0, for `add_derivatives` to add to.

    Args:
        directions: The number of directions.
        sectors: The number of sectors of the inflow, or 0 if it is the same all over the site.
        turbines: The number of turbines, with the fixed ones and the neighbours.
        lanes: The number of speeds in the inflow.
        formula: The address of the model's copy of `gradient_side_by_side`.
        rows: Those of `CT`, `TI` and `AMBIENT` that the model uses and that a move can change.
    """
    return Derivatives(
        along=np.zeros((directions, turbines)),
        across=np.zeros((directions, turbines)),
        ratio=np.zeros((sectors, turbines, 1)),
        probability=np.zeros((sectors, turbines, lanes)),
        ambient=np.zeros((sectors, turbines, lanes)),
        adjoints=np.zeros((turbines, ADJOINT_ROWS, LANES)),
        target_adjoints=np.zeros((turbines, ADJOINT_ROWS, LANES)),
        by_source=np.zeros((WEIGHT + 1, LANES)),
        formula=formula,
        rows=sum(1 << row for row in rows),
    )


@inlined
def _inflow_varies(derivatives: Derivatives) -> bool:
    """Whether the free wind at a turbine depends on where it stands."""
    return len(derivatives.probability) > 0


@inlined
def _back_through_wake(
    solver: Solver,
    ordered: Ordered,
    flow: Flow,
    derivatives: Derivatives,
    direction: int,
    rank: int,
    count: int,
    lanes: int,
) -> None:
    """From the adjoints of a source's `count` targets, add to `along` and `across`, and fill `by_source`."""
    turbines = ordered.turbine[direction]
    # An unwaked turbine in a uniform wind runs the same wherever it stands, so its rows are not differenced.
    can_change = _inflow_varies(derivatives)
    for lane in range(lanes):
        can_change |= flow.sums[rank, lane] > 0
    changing_rows = derivatives.rows if can_change else 0
    adjoint_rows = ADJOINT_ROWS if solver.adds_turbulence else 1  # The later rows are about turbulence.
    for k in range(count):
        for row in range(adjoint_rows):
            original = derivatives.adjoints[flow.found.rank[k], row]
            copy = derivatives.target_adjoints[k, row]
            for lane in range(lanes):
                copy[lane] = original[lane]
    arguments = (
        flow.targets,
        count,
        flow.sources[rank],
        lanes,
        solver.numbers,
        derivatives.target_adjoints,
        changing_rows,
        derivatives.by_source,
    )
    call_formula(derivatives.formula, arguments)
    for k in range(count):
        target = flow.found.rank[k]
        # The formula has replaced X and S by the derivatives by them. S has no sign, so that is put back.
        side = np.sign(ordered.across[direction, target] - ordered.across[direction, rank])
        by_along = flow.targets[k, X]
        by_across = flow.targets[k, S] * side
        derivatives.along[direction, turbines[target]] += by_along
        derivatives.along[direction, turbines[rank]] -= by_along
        derivatives.across[direction, turbines[target]] += by_across
        derivatives.across[direction, turbines[rank]] -= by_across


@inlined
def _back_through_turbine(
    solver: Solver,
    inflow: Inflow,
    flow: Flow,
    derivatives: Derivatives,
    sector: int,
    turbine: int,
    kind: int,
    rank: int,
    earns: bool,
    lanes: int,
) -> None:
    """From a turbine's power and `by_source`, fill its adjoint and add to the derivatives by its inflow.

    A turbine that `earns` nothing is a neighbour, which matters only through its wake.
    """
    by_log = derivatives.by_source
    source = flow.sources[rank]
    speeds = flow.speed[rank]
    sums = flow.sums[rank, :lanes]
    norm = solver.norm
    probability = inflow.probability[row_in(inflow.probability, sector, turbine)]
    ratio = inflow.ratio[row_in(inflow.ratio, sector, turbine)][0]
    counted_share = 1.0 if earns else 0.0  # This share of the turbine's power belongs to the farm.
    by_strength = derivatives.adjoints[rank, BY_STRENGTH]
    deficits = on_stack(np.float64, LANES)
    by_speed = on_stack(np.float64, LANES)
    by_weight = on_stack(np.float64, LANES)
    by_ti_over_ti = on_stack(np.float64, LANES)
    take_roots(sums, norm, deficits)

    # The speed sets the power and Ct. The look-up has a loop of its own, so that the others vectorise.
    for lane in range(lanes):
        power_per_speed, ct_per_speed = curve_derivatives(solver.curves, kind, speeds[lane])
        through_power = counted_share * probability[lane] * power_per_speed
        through_ct = by_log[CT, lane] * ct_per_speed / max(source[CT, lane], LEAST_CT)
        by_speed[lane] = through_power + through_ct
    for lane in range(lanes):
        by_weight[lane] = norm * by_log[WEIGHT, lane] / max(source[WEIGHT, lane], 1e-300)
        through_weight = by_weight[lane] if solver.scaling == WAKED else 0.0
        # Where the wakes have stopped the wind, a small change in them changes nothing.
        by_speed[lane] = (by_speed[lane] + through_weight) if speeds[lane] > 0 else 0.0
        by_ti_over_ti[lane] = by_log[TI, lane] / max(source[TI, lane], LEAST_TI) ** 2

    # The speed is free − scale × deficit, and the deficit is the norm-th root of the sum of strengths.
    for lane in range(lanes):
        scale = ratio * inflow.speeds[lane] if solver.scaling == LOCAL else 1.0
        by_log_deficit = -by_speed[lane] * scale * deficits[lane]
        by_strength[lane] = by_log_deficit / (norm * sums[lane]) if sums[lane] > 0 else 0.0
    # The turbulence ti is √(ambient² + added²), so its derivative by either is that one over ti.
    if solver.adds_turbulence:
        for lane in range(lanes):
            added = flow.added_turbulence[rank, lane]
            derivatives.adjoints[rank, BY_ADDED, lane] = by_ti_over_ti[lane] * added
            derivatives.adjoints[rank, STRONGEST_ADDED, lane] = added

    if _inflow_varies(derivatives):
        for lane in range(lanes):
            through_speed = by_speed[lane] * (1 - deficits[lane] if solver.scaling == LOCAL else 1.0)
            through_weight = by_weight[lane] if solver.scaling == FREE else 0.0
            by_free_speed = through_speed + through_weight
            derivatives.ratio[sector, turbine, 0] += inflow.speeds[lane] * by_free_speed
            ambient = max(source[AMBIENT, lane], LEAST_TI)
            by_ambient = by_ti_over_ti[lane] * ambient + by_log[AMBIENT, lane] / ambient
            derivatives.ambient[sector, turbine, lane] += by_ambient
        if earns:
            # The lanes that were not solved are at rated power, and their probability counts too.
            for lane in range(len(probability)):
                derivatives.probability[sector, turbine, lane] += flow.power[rank, lane]


@kernel
def add_derivatives(
    solver: Solver,
    inflow: Inflow,
    ordered: Ordered,
    kinds: IndexArray,
    flow: Flow,
    power: FloatArray,
    earning: int,
    derivatives: Derivatives,
) -> None:
    """Do as `downwind.add_power` does, and differentiate the farm's power too.

    Args:
        solver, inflow, ordered, kinds, flow: See the docstring of `downwind.py`.
        power: Probability × kW is added to this [directions, turbines].
        earning: The farm's power is that of the first so many turbines. The rest are neighbours.
        derivatives: The derivatives are added to this.
    """
    fewest = fewest_lanes(solver, inflow)
    solved = fewest
    for direction in range(len(power)):
        solved = add_direction(solver, inflow, ordered, kinds, flow, direction, power, fewest, solved)
        sector = inflow.sector[direction]
        # Above the rated speed, wakes soon cease to matter. So wakes are followed back only as far as the
        # fastest lane in which some turbine downwind has an adjoint that is not 0.
        active = 0
        for rank in range(len(kinds) - 1, -1, -1):
            turbine = ordered.turbine[direction, rank]
            count = list_targets(solver, ordered, kinds, flow, direction, rank, active)
            # This clears the whole array. It runs past the first row on purpose: see `downwind.py`.
            for k in range(derivatives.by_source.size):
                derivatives.by_source[0, k] = 0.0
            if count and active:
                _back_through_wake(solver, ordered, flow, derivatives, direction, rank, count, active)
            kind = kinds[turbine]
            earns = turbine < earning
            _back_through_turbine(
                solver, inflow, flow, derivatives, sector, turbine, kind, rank, earns, solved
            )
            adjoint = derivatives.adjoints[rank]
            for lane in range(active, solved):
                if adjoint[BY_STRENGTH, lane] or adjoint[BY_ADDED, lane]:
                    active = min(whole_vectors_through(lane), solved)
