"""The wind speed at any place in a farm, under one direction and one free speed."""

import numpy as np

from wfopt.evaluators.engine import downwind
from wfopt.evaluators.engine.farm import Farm, downwind_order_of
from wfopt.evaluators.engine.inflow import Inflow
from wfopt.evaluators.engine.ordering import wind_frame
from wfopt.evaluators.engine.wake import strengths, targets_at
from wfopt.scenario.fields import Field, nearest_direction
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import FloatArray

_POINT_RADIUS = 1e-3  # A point is taken for a rotor of so many metres.


def wind_speeds(farm: Farm, xy: FloatArray, points: FloatArray, direction: float, speed: float) -> FloatArray:
    """The m/s [n + m] at the turbines and then at the points, with the arguments of `speed_ratios`."""
    scenario = farm.scenario
    height = scenario.turbine.hub_height
    directions = np.array([direction])
    hubs, kinds = farm.all_turbines(xy)
    places = np.vstack([hubs, np.column_stack([points, np.full(len(points), height)])])
    ratio = _free_speed_ratios(scenario, places, directions, len(xy))

    if isinstance(scenario.turbulence, Field):
        ambient = scenario.turbulence.at(directions, np.array([speed]), hubs)
    else:
        ambient = np.full((1, 1, 1), scenario.turbulence or 0.0)
    inflow = Inflow(
        speeds=np.array([speed], float),
        sector=np.zeros(1, np.intp),
        ratio=ratio[None, : len(hubs), None].copy(),
        probability=np.ones((1, 1, 1)),
        ambient=np.ascontiguousarray(ambient),
    )
    ordered = downwind_order_of(hubs, directions)
    flow = downwind.flow_for(len(hubs), 1)
    downwind.solve(farm.solver, inflow, ordered, kinds, flow, 0, 1)
    at_turbines = flow.speed[np.argsort(ordered.turbine[0]), 0]

    (along,), (across,) = wind_frame(points - hubs[0, :2], directions)
    sums = np.zeros(len(points))
    for rank, source in enumerate(flow.sources):
        downwind_metres = along - ordered.along[0, rank]
        crosswind_metres = across - ordered.across[0, rank]
        targets = targets_at(downwind_metres, crosswind_metres, height, _POINT_RADIUS)
        sums += strengths(farm.formula, farm.numbers, source, 1, targets)[:, 0]
    free = speed * ratio[len(hubs) :]
    lost = sums ** (1 / farm.recipe.norm)
    if farm.scaling == downwind.LOCAL:
        # Under the other scalings, a source's weight has already turned its deficits into m/s.
        lost *= free
    return np.append(at_turbines[: len(xy)], np.maximum(free - lost, 0))


def _free_speed_ratios(
    scenario: Scenario, places: FloatArray, directions: FloatArray, turbines: int
) -> FloatArray:
    """The free speed at `places` [k, 3] over the given one, which is a map's mean at the first `turbines`."""
    ratio = (places[:, 2] / scenario.turbine.hub_height) ** scenario.shear
    if scenario.wind_map:
        sector = scenario.wind.directions[nearest_direction(scenario.wind.directions, directions)]
        scale = scenario.wind_map.scale.at(sector, np.zeros(1), places)[0, :, 0]
        ratio = ratio * scale / max(scale[:turbines].mean(), 1e-9)
    return np.asarray(ratio)
