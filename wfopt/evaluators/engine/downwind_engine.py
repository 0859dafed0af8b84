"""The engine for any farm under any model. Its kernels are in `downwind.py` and `adjoint.py`."""

from functools import cached_property

import numpy as np

from wfopt.evaluators.base import Timing
from wfopt.evaluators.engine import adjoint, downwind
from wfopt.evaluators.engine.farm import Farm, downwind_order_of
from wfopt.evaluators.engine.formulas import AMBIENT, CT, TI, gradient_side_by_side
from wfopt.evaluators.engine.inflow import Inflow, lane_groups
from wfopt.evaluators.engine.interface import Engine, waked_share
from wfopt.evaluators.engine.recipe import address_of
from wfopt.support.arrays import FloatArray

_MAP_STEP = 0.01  # The metres over which a wind that varies with place is differenced.


class DownwindEngine(Engine):
    """Solves every direction and speed turbine by turbine, each at the Ct of its own waked speed."""

    def __init__(self, farm: Farm) -> None:
        self._farm = farm

    def power(self, xy: FloatArray) -> FloatArray:
        return self._farm.power(xy)

    def gradient(self, xy: FloatArray) -> tuple[FloatArray, FloatArray]:
        farm = self._smoothed
        climate = farm.climate
        hubs, kinds = farm.all_turbines(xy)
        earning = len(xy) + farm.fixed
        ordered = downwind_order_of(hubs, farm.directions)
        angles = np.radians(farm.directions)[:, None]
        cos = np.cos(angles)
        sin = np.sin(angles)
        formula = address_of(gradient_side_by_side, farm.recipe)

        # Where the free wind varies with place, moving a turbine also changes its inflow.
        sectors = 0
        shifted_inflows = []
        if climate.varies:
            sectors = climate.sector.max() + 1
            shifted_inflows = [lane_groups(climate.at(hubs + step)) for step in _MAP_STEP * np.eye(3)[:2]]

        power = np.zeros_like(ordered.along)
        gradient = np.zeros((len(kinds), 2))
        for group, inflow in enumerate(lane_groups(climate.at(hubs))):
            lanes = len(inflow.speeds)
            flow = downwind.flow_for(len(kinds), lanes)
            by = adjoint.derivatives_for(len(power), sectors, len(kinds), lanes, formula, _varying_rows(farm))
            adjoint.add_derivatives(farm.solver, inflow, ordered, kinds, flow, power, earning, by)
            gradient[:, 0] += (cos * by.along - sin * by.across).sum(axis=0)
            gradient[:, 1] += (sin * by.along + cos * by.across).sum(axis=0)
            for axis, shifted in enumerate(shifted_inflows):
                _add_inflow_terms(gradient[:, axis], by, inflow, shifted[group])
        return power[:, :earning], gradient[: len(xy)]

    def timing(self, turbines: int) -> Timing:
        farm = self._farm
        reach, spread = farm.solver.cones[0, len(farm.solver.levels) // 2]
        share = waked_share(reach, spread, farm.scenario.turbine.diameter, turbines)
        per_wake = 8e-9 if farm.recipe.is_series else 2e-9
        cases = len(farm.directions) * len(farm.climate.speeds)
        full = 2e-4 + cases * turbines * (1e-8 + per_wake * turbines * share)
        return Timing(full=full, move=full)

    @cached_property
    def _smoothed(self) -> Farm:
        setup = self._farm.setup.smoothed()
        return self._farm if setup.recipe == self._farm.recipe else Farm(setup)


def _varying_rows(farm: Farm) -> list[int]:
    """The rows of a source that the model reads, and that change as turbines move."""
    recipe = farm.recipe
    rows = [CT]
    if recipe.takes("ti") and (farm.climate.varies or recipe.added_turbulence is not None):
        rows.append(TI)
    if recipe.takes("ambient") and farm.climate.varies:
        rows.append(AMBIENT)
    return rows


def _add_inflow_terms(gradient: FloatArray, by: adjoint.Derivatives, here: Inflow, shifted: Inflow) -> None:
    """Add to `gradient` [turbines] the kW per metre that come from the change in each turbine's inflow."""
    gradient += (by.ratio * (shifted.ratio - here.ratio)).sum(axis=(0, 2)) / _MAP_STEP
    gradient += (by.probability * (shifted.probability - here.probability)).sum(axis=(0, 2)) / _MAP_STEP
    gradient += (by.ambient * (shifted.ambient - here.ambient)).sum(axis=(0, 2)) / _MAP_STEP
