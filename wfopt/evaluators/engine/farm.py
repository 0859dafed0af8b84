"""A scenario's turbines, those that stand already among them, made ready for the downwind solver."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from wfopt.evaluators.engine import adjoint, downwind
from wfopt.evaluators.engine.curves import curves_of
from wfopt.evaluators.engine.formulas import AMBIENT, CT, TI, gradient_side_by_side, side_by_side
from wfopt.evaluators.engine.inflow import Climate, Inflow, some_lanes
from wfopt.evaluators.engine.ordering import in_downwind_order, wind_frame
from wfopt.evaluators.engine.recipe import Recipe, address_of
from wfopt.evaluators.engine.rotors import LANES
from wfopt.evaluators.engine.wake import DISTANCES, cone_around, edge_of, source_of, strengths, targets_at
from wfopt.scenario.fields import Field, nearest_direction
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.turbine import ThrustCurve, Turbine
from wfopt.scenario.wind import Wind
from wfopt.support.arrays import FloatArray, IndexArray

_LEVEL_STEP = 1.15  # Between the turbulence intensities for which cones are kept.
_MOST_STIRRED = 0.6  # Beyond this turbulence, a wake is taken to reach everywhere.
_NUDGE = 0.01  # Metres, for the slopes of a wind map.


def kinds_in(scenario: Scenario) -> list[Turbine]:
    return list(
        dict.fromkeys([*(scenario.fleet or [scenario.turbine]), *(one.turbine for one in scenario.standing)])
    )


def thrusts_of(turbine: Turbine) -> FloatArray:
    """Values of Ct that span all that a turbine has."""
    if not isinstance(turbine.thrust, ThrustCurve):
        return np.array([turbine.thrust])
    return np.linspace(0.02, 1, 12) ** 2 * max(turbine.thrust.values.max(), turbine.thrust.idle, 1e-3)


class Farm:
    """Rows are those of a layout, then the fixed turbines that earn, and then the neighbours.

    `types` stand for `kinds_in(scenario)`, with the thrust that the model gives them. Without a `cone`, it is
    looked for.
    """

    def __init__(
        self,
        scenario: Scenario,
        wind: Wind,
        types: Sequence[Turbine],
        recipe: Recipe,
        numbers: FloatArray,
        scaling: str,
        stops_at_cut_out: bool,
        cone: tuple[float, float] | None,
    ) -> None:
        self.scenario, self.types, self.directions, self._cone = scenario, types, wind.directions, cone
        self.recipe, self.numbers, self.scaling = recipe, numbers, downwind.SCALINGS.index(scaling)
        self.formula, self.climate = (
            address_of(side_by_side, recipe),
            Climate(scenario, wind, types, stops_at_cut_out),
        )
        kinds, standing = kinds_in(scenario), sorted(scenario.standing, key=lambda one: not one.earns)
        self.fleet = np.array([kinds.index(one) for one in scenario.fleet or [scenario.turbine]])
        self.standing_kinds = np.array([kinds.index(one.turbine) for one in standing], dtype=np.intp)
        self.standing_xy = np.array([one[:2] for one in standing], dtype=float).reshape(-1, 2)
        self.fixed = sum(one.earns for one in standing)
        self.hubs = np.array([kind.hub_height for kind in types], dtype=float)

    @cached_property
    def solver(self) -> downwind.Solver:
        recipe, radii = self.recipe, np.array([kind.radius for kind in self.types], dtype=float)
        adds, turbulence = recipe.added_turbulence is not None, self.scenario.turbulence or 0.0
        given = turbulence.values if isinstance(turbulence, Field) else np.array(turbulence)
        low, high = max(given.min(), 0.01), max(given.max() * 1.0001, _MOST_STIRRED * adds, 0.01)
        levels = np.geomspace(high, low, int(np.log(high / low) / np.log(_LEVEL_STEP)) + 1)[::-1]
        cones = np.full((len(self.types), len(levels) + 1, 2), 1e30)
        for number, kind in enumerate(self.types):
            ct, edge = thrusts_of(kind), np.zeros(len(DISTANCES))
            for level, ti in enumerate([given.min(), *levels], -1):
                source = source_of(kind.diameter, kind.hub_height, ct, ti)
                edge = np.maximum(
                    edge, edge_of(self.formula, self.numbers, source, len(ct), radii.max(), recipe.norm)
                )
                cones[number, max(level, 0)] = self._cone or cone_around(edge, kind.diameter)
        limits = np.append(levels, np.inf) if recipe.takes("ti") or recipe.takes("ambient") else np.ones(1)
        parts = self.formula, self.numbers, recipe.norm, self.scaling, adds
        return downwind.Solver(*parts, radii, self.hubs, curves_of(self.types), limits, cones)

    def everyone(self, xy: FloatArray) -> tuple[FloatArray, IndexArray]:
        """The hubs [N, 3] and the types [N] of a layout and of all that stands."""
        kinds = np.append(np.resize(self.fleet, len(xy)), self.standing_kinds)
        return np.column_stack([np.vstack([xy, self.standing_xy]), self.hubs[kinds]]), kinds

    @staticmethod
    def groups(inflow: Inflow) -> Iterator[Inflow]:
        return (some_lanes(inflow, slice(k, k + LANES)) for k in range(0, len(inflow.speeds), LANES))

    def power(self, xy: FloatArray) -> FloatArray:
        """Probability × mean power in kW [d, n + fixed]."""
        places, kinds = self.everyone(xy)
        ordered = in_downwind_order(places[:, :2] - places[0, :2], self.directions)
        power = np.zeros_like(ordered.along)
        for inflow in self.groups(self.climate.at(places)):
            flow = downwind.flow_for(len(kinds), len(inflow.speeds))
            downwind.add_power(self.solver, inflow, ordered, kinds, flow, power)
        return power[:, : len(xy) + self.fixed]

    def unwaked_power(self, places: FloatArray, kinds: IndexArray) -> FloatArray:
        """The kW [n] of each turbine if it stood alone."""
        inflow, power = self.climate.at(places), np.empty(len(kinds))
        parts = np.bincount(inflow.sector)[:, None, None]
        for kind in np.unique(kinds):
            own = kinds == kind
            chance = inflow.chance[:, own] if inflow.chance.shape[1] > 1 else inflow.chance
            power[own] = (parts * chance * self.types[kind].power(inflow.ratio[:, own] * inflow.speeds)).sum(
                (0, 2)
            )
        return power

    def gradient(self, xy: FloatArray) -> tuple[FloatArray, FloatArray]:
        """`power`, and the derivative [n, 2] of its sum in kW per metre."""
        (places, kinds), recipe, climate = self.everyone(xy), self.recipe, self.climate
        ordered = in_downwind_order(places[:, :2] - places[0, :2], self.directions)
        power, slope, sectors = (
            np.zeros_like(ordered.along),
            np.zeros((len(kinds), 2)),
            (climate.sector.max() + 1) * climate.varies,
        )
        stirred = recipe.takes("ti") and (climate.varies or recipe.added_turbulence is not None)
        rows = [CT] + [TI] * stirred + [AMBIENT] * (recipe.takes("ambient") and climate.varies)
        nudged = [self.groups(climate.at(places + _NUDGE * np.eye(3)[k])) for k in range(2 * climate.varies)]
        cos, sin = np.cos(angles := np.radians(self.directions))[:, None], np.sin(angles)[:, None]
        for inflow, *beside in zip(self.groups(climate.at(places)), *nudged, strict=True):
            flow = downwind.flow_for(len(kinds), lanes := len(inflow.speeds))
            gains = adjoint.derivatives_for(
                len(power), sectors, len(kinds), lanes, address_of(gradient_side_by_side, recipe), rows
            )
            adjoint.add_derivatives(
                self.solver, inflow, ordered, kinds, flow, power, len(xy) + self.fixed, gains
            )
            slope[:, 0] += (cos * gains.along - sin * gains.across).sum(axis=0)
            slope[:, 1] += (sin * gains.along + cos * gains.across).sum(axis=0)
            for axis, there in enumerate(beside):
                for gain, after, before in zip(gains[2:5], there[2:], inflow[2:], strict=True):
                    slope[:, axis] += (gain * (after - before)).sum(axis=(0, 2)) / _NUDGE
        return power[:, : len(xy) + self.fixed], slope[: len(xy)]

    def speeds(self, xy: FloatArray, points: FloatArray, direction: float, speed: float) -> FloatArray:
        """The m/s at the turbines `xy`, and then at `points` [m, 2] at the height of the scenario's hub."""
        (places, kinds), scenario, hub = self.everyone(xy), self.scenario, self.scenario.turbine.hub_height
        hubs = np.vstack([places, np.column_stack([points, np.full(len(points), hub)])])
        sector, ambient = (
            nearest_direction(scenario.wind.directions, np.array([direction])),
            scenario.turbulence or 0.0,
        )
        ratio = (hubs[:, 2] / hub) ** scenario.shear
        if scenario.wind_map:
            scale = scenario.wind_map.scale.at(scenario.wind.directions[sector], np.zeros(1), hubs)[0, :, 0]
            ratio = ratio * scale / max(scale[: len(xy)].mean(), 1e-9)
        if isinstance(ambient, Field):
            levels = ambient.at(np.array([direction]), np.array([speed]), places)
        else:
            levels = np.full((1, 1, 1), ambient)
        parts = ratio[None, : len(kinds), None].copy(), np.ones((1, 1, 1)), np.ascontiguousarray(levels)
        inflow, flow = (
            Inflow(np.array([speed], float), np.zeros(1, np.intp), *parts),
            downwind.flow_for(len(kinds), 1),
        )
        ordered = in_downwind_order(places[:, :2] - places[0, :2], np.array([direction]))
        downwind.solve(self.solver, inflow, ordered, kinds, flow, 0, 1)
        (along,), (across,) = wind_frame(points - places[0, :2], np.array([direction]))
        sums, free = np.zeros(len(points)), speed * ratio[len(kinds) :]
        for i in range(len(kinds)):
            targets = targets_at(along - ordered.along[0, i], across - ordered.across[0, i], hub, 1e-3)
            sums += strengths(self.formula, self.numbers, flow.sources[i], 1, targets)[:, 0]
        deficits = sums ** (1 / self.recipe.norm) * (free if self.scaling == downwind.LOCAL else 1)
        at_turbines = flow.speed[np.argsort(ordered.turbine[0]), 0]
        return np.append(at_turbines[: len(xy)], np.maximum(free - deficits, 0))
