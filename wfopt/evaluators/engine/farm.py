"""A scenario's turbines, the standing ones among them, made ready for the downwind solver.

Turbines are numbered in this order: the n of a layout, then the standing ones that earn, and then the
neighbours, which make N in all. A turbine's *kind* is the index of its type in `Farm.types`.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from wfopt.evaluators.engine import downwind
from wfopt.evaluators.engine.coarse import FAINTEST_WAKE, CoarseCases, coarse_cases
from wfopt.evaluators.engine.curves import curves_of
from wfopt.evaluators.engine.formulas import side_by_side
from wfopt.evaluators.engine.inflow import Climate, Inflow, lane_groups
from wfopt.evaluators.engine.ordering import Ordered, in_downwind_order
from wfopt.evaluators.engine.recipe import address_of
from wfopt.evaluators.engine.setup import Setup, all_types, typical_layout
from wfopt.evaluators.engine.wake import NEGLIGIBLE, cone_around, edge_of, source_of, thrusts_of
from wfopt.scenario.fields import Field
from wfopt.scenario.scenario import fixed_turbines
from wfopt.scenario.turbine import Turbine
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.threads import on_threads, parts_for

_LEVEL_STEP = 1.15  # The ratio between the turbulence intensities for which cones are kept.
_MOST_TURBULENCE = 0.6  # Where wakes add turbulence beyond this, a wake is taken to reach everywhere.
_DIRECTIONS_SAMPLED = 30  # The coarse form is fitted to the wakes of about this many.
_EVERYWHERE = 1e30  # The reach and spread of a cone that holds all turbines.


class Farm:
    """Solves any layout on one scenario under one model.

    Args:
        setup: The model and its scenario. Its fields that are needed often are attributes here too.

    Attributes:
        directions: Where the wind blows towards [d], in degrees.
        formula: The address of the model's copy of `side_by_side`.
        scaling: An index in `downwind.SCALINGS`.
        climate: The free wind.
        hub_heights: The metres of each type [types].
        standing_xy: The places of the standing turbines [N − n, 2].
        standing_kinds: Their kinds [N − n].
        fixed: How many of them earn.
    """

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.scenario = setup.scenario
        self.types = setup.types
        self.recipe = setup.recipe
        self.numbers = setup.numbers
        self.directions = setup.wind.directions
        self.formula = address_of(side_by_side, setup.recipe)
        self.scaling = downwind.SCALINGS.index(setup.scaling)
        self.climate = Climate(setup.scenario, setup.wind, setup.types, setup.stops_at_cut_out)
        self.hub_heights = np.array([turbine.hub_height for turbine in setup.types], dtype=float)

        standing = fixed_turbines(setup.scenario)
        self.fixed = len(standing)
        if setup.has_neighbours:
            standing += [one for one in setup.scenario.standing if not one.earns]
        types = all_types(setup.scenario)
        self.standing_kinds = np.array([types.index(one.turbine) for one in standing], dtype=np.intp)
        self.standing_xy = np.array([(one.x, one.y) for one in standing], dtype=float).reshape(-1, 2)

    def all_turbines(self, xy: FloatArray) -> tuple[FloatArray, IndexArray]:
        """The hubs [N, 3] as x, y and height, and the kinds [N], of a layout and of all that stands."""
        kinds = np.append(self.scenario.types_of(xy), self.standing_kinds)
        places = np.vstack([xy, self.standing_xy])
        return np.column_stack([places, self.hub_heights[kinds]]), kinds

    def power(self, xy: FloatArray, seconds: float = 0.0) -> FloatArray:
        """Probability × mean power in kW [d, n + fixed] of a layout [n, 2]. See `spans` for the `seconds`."""
        hubs, kinds = self.all_turbines(xy)
        inflows = self.inflows(hubs)
        solver = self.solver
        power = np.zeros((len(self.solved_directions), len(kinds)))

        def solve(span: slice) -> None:
            ordered = downwind_order_of(hubs, self.solved_directions[span])
            for inflow in inflows:
                flow = downwind.flow_for(len(kinds), len(inflow.speeds))
                downwind.add_power(solver, inflow.within(span), ordered, kinds, flow, power[span])

        on_threads(solve, self.spans(seconds))
        return self.completed(power, kinds)[:, : len(xy) + self.fixed]

    def spans(self, seconds: float) -> list[slice]:
        """The solved directions, in a span for each thread, for work of about so many `seconds`."""
        count = len(self.solved_directions)
        parts = min(parts_for(seconds), count)
        return [slice(*ends) for ends in pairwise(count * part // parts for part in range(parts + 1))]

    def inflows(self, hubs: FloatArray) -> list[Inflow]:
        """The flow cases to solve at `hubs` [N, 3], in groups that a kernel takes at once."""
        inflow = self.climate.at(hubs)
        return [self._coarse.reduced(inflow)] if self.setup.is_coarse else lane_groups(inflow)

    @property
    def solved_directions(self) -> FloatArray:
        """The directions of the `inflows`, in degrees. Only the coarse form has fewer than `directions`."""
        return self._coarse.directions if self.setup.is_coarse else self.directions

    def completed(self, power: FloatArray, kinds: IndexArray) -> FloatArray:
        """The kW [d, N] in all flow cases, from the `power` [solved directions, N] in the `inflows`."""
        if not self.setup.is_coarse:
            return power
        whole = self._coarse.offset.take(kinds, axis=1)
        whole[:: self._coarse.stride] += power
        return whole

    @cached_property
    def _coarse(self) -> CoarseCases:
        inflow = self.climate.at(self._one_hub_of_each_type)
        free_speeds = inflow.ratio[0] * inflow.speeds
        unwaked = np.array(
            [turbine.power(free) for turbine, free in zip(self.types, free_speeds, strict=True)]
        )
        return coarse_cases(
            self.directions, inflow.probability[inflow.sector, 0], unwaked, self._sample_losses(unwaked)
        )

    def _sample_losses(self, unwaked: FloatArray) -> FloatArray:
        """The kW [samples, lanes] that a typical layout's wakes take from the `unwaked` kW [types, lanes]."""
        hubs, kinds = self.all_turbines(typical_layout(self.scenario))
        ordered = downwind_order_of(hubs, self.directions)
        samples = []
        for direction in range(0, len(self.directions), max(len(self.directions) // _DIRECTIONS_SAMPLED, 1)):
            powers = []
            for inflow in lane_groups(self.climate.at(hubs)):
                flow = downwind.flow_for(len(kinds), len(inflow.speeds))
                downwind.solve(self.solver, inflow, ordered, kinds, flow, direction, len(inflow.speeds))
                powers.append(flow.power)
            samples.append(unwaked[kinds[ordered.turbine[direction]]] - np.hstack(powers))
        return np.vstack(samples)

    @property
    def _one_hub_of_each_type(self) -> FloatArray:
        return np.column_stack([np.zeros((len(self.types), 2)), self.hub_heights])

    def unwaked_power(self, xy: FloatArray) -> FloatArray:
        """The kW [n + fixed] of each turbine that earns, if it stood alone."""
        hubs, kinds = self.all_turbines(xy)
        power = self.lone_power(hubs, kinds) if self.climate.varies else self._lone_power_by_kind[kinds]
        return power[: len(xy) + self.fixed]

    @cached_property
    def _lone_power_by_kind(self) -> FloatArray:
        return self.lone_power(self._one_hub_of_each_type, np.arange(len(self.types)))

    def lone_power(self, hubs: FloatArray, kinds: IndexArray) -> FloatArray:
        """The kW [m] in the free wind of turbines with these `hubs` [m, 3] and `kinds` [m]."""
        inflow = self.climate.at(hubs)
        directions_in_sector = np.bincount(inflow.sector)[:, None, None]
        power = np.empty(len(kinds))
        for kind in np.unique(kinds):
            chosen = kinds == kind
            probability = inflow.probability
            if probability.shape[1] > 1:
                probability = probability[:, chosen]
            kw = self.types[kind].power(inflow.ratio[:, chosen] * inflow.speeds)
            power[chosen] = (directions_in_sector * probability * kw).sum(axis=(0, 2))
        return power

    @cached_property
    def solver(self) -> downwind.Solver:
        """What the kernels need of the model and the types.

        Turbulence widens wakes, so each type has a cone for each of several levels of it. The last level is
        infinite, and its cone holds everything. A model that ignores turbulence uses the first cone alone.
        """
        calmest, levels = self._turbulence_levels()
        cones = np.full((len(self.types), len(levels) + 1, 2), _EVERYWHERE)
        for kind, turbine in enumerate(self.types):
            edge = self._wake_edge(turbine, calmest)
            for level, ti in enumerate(levels):
                # A level's cone must also hold the wakes of all lower turbulence.
                edge = np.maximum(edge, self._wake_edge(turbine, ti))
                cones[kind, level] = self.setup.cone or cone_around(edge, turbine.diameter)
        return downwind.Solver(
            formula=self.formula,
            numbers=self.numbers,
            norm=self.recipe.norm,
            scaling=self.scaling,
            adds_turbulence=self.recipe.added_turbulence is not None,
            radius=np.array([turbine.radius for turbine in self.types], dtype=float),
            hub=self.hub_heights,
            curves=curves_of(self.types),
            levels=np.append(levels, np.inf) if self.recipe.takes_turbulence else np.ones(1),
            cones=cones,
        )

    def _turbulence_levels(self) -> tuple[float, FloatArray]:
        """The least ambient turbulence, and rising levels up to the most that a source is likely to have."""
        turbulence = self.scenario.turbulence or 0.0
        ambient = turbulence.values if isinstance(turbulence, Field) else np.array(turbulence)
        low = max(ambient.min(), 0.01)
        high = max(ambient.max() * 1.0001, 0.01)
        if self.recipe.added_turbulence is not None:
            high = max(high, _MOST_TURBULENCE)
        count = int(np.log(high / low) / np.log(_LEVEL_STEP)) + 1
        # The levels are made from the top down, so that a single one is the highest.
        return float(ambient.min()), np.geomspace(high, low, count)[::-1]

    def _wake_edge(self, turbine: Turbine, ti: float) -> FloatArray:
        """Where the largest rotor stops feeling this turbine's wake, whatever its Ct."""
        ct = thrusts_of(turbine)
        source = source_of(turbine.diameter, turbine.hub_height, ct, ti)
        largest_radius = max(other.radius for other in self.types)
        deficit = FAINTEST_WAKE if self.setup.is_coarse else NEGLIGIBLE
        return edge_of(self.formula, self.numbers, source, len(ct), largest_radius, deficit**self.recipe.norm)


def downwind_order_of(hubs: FloatArray, directions: FloatArray) -> Ordered:
    """The order of `hubs` [N, 3] under each direction, in metres from the first of them."""
    return in_downwind_order(hubs[:, :2] - hubs[0, :2], directions)
