"""The engine for any farm under any model. Its kernels are in `downwind.py` and `adjoint.py`."""

from functools import cached_property

import numpy as np

from wfopt.evaluators.base import Timing
from wfopt.evaluators.engine import adjoint, downwind
from wfopt.evaluators.engine.farm import Farm, downwind_order_of
from wfopt.evaluators.engine.formulas import AMBIENT, CT, TI, gradient_side_by_side
from wfopt.evaluators.engine.inflow import Inflow
from wfopt.evaluators.engine.interface import Engine, waked_share
from wfopt.evaluators.engine.recipe import address_of
from wfopt.support.arrays import FloatArray
from wfopt.support.threads import on_threads

_MAP_STEP = 0.01  # The metres over which a wind that varies with place is differenced.
_GRADIENT_OVER_POWER = 2.5  # In time.
_COARSE_LANES = 10  # The few lanes of the coarse form take as long as this many would among all.


class DownwindEngine(Engine):
    """Solves every direction and speed turbine by turbine, each at the Ct of its own waked speed."""

    def __init__(self, farm: Farm) -> None:
        self._farm = farm

    def power(self, xy: FloatArray) -> FloatArray:
        return self._farm.power(xy, self.timing(len(xy)).full)

    def gradient(self, xy: FloatArray) -> tuple[FloatArray, FloatArray]:
        farm = self._smoothed
        climate = farm.climate
        hubs, kinds = farm.all_turbines(xy)
        earning = len(xy) + farm.fixed
        inflows = farm.inflows(hubs)
        solver = farm.solver
        formula = address_of(gradient_side_by_side, farm.recipe)
        rows = _varying_rows(farm)

        # Where the free wind varies with place, moving a turbine also changes its inflow.
        sectors = 0
        shifted_inflows = []
        if climate.varies:
            sectors = climate.sector.max() + 1
            shifted_inflows = [farm.inflows(hubs + step) for step in _MAP_STEP * np.eye(3)[:2]]

        directions = farm.solved_directions
        power = np.zeros((len(directions), len(kinds)))
        by_along = np.zeros_like(power)
        by_across = np.zeros_like(power)
        gradient = np.zeros((len(kinds), 2))

        def differentiate(span: slice) -> None:
            ordered = downwind_order_of(hubs, directions[span])
            for group, inflow in enumerate(inflows):
                lanes = len(inflow.speeds)
                flow = downwind.flow_for(len(kinds), lanes)
                by = adjoint.derivatives_for(len(ordered.along), sectors, len(kinds), lanes, formula, rows)
                adjoint.add_derivatives(
                    solver, inflow.within(span), ordered, kinds, flow, power[span], earning, by
                )
                by_along[span] += by.along
                by_across[span] += by.across
                for axis, shifted in enumerate(shifted_inflows):
                    _add_inflow_terms(gradient[:, axis], by, inflow, shifted[group])

        # The terms of the inflow are sums over directions, whose last bits would depend on the number of
        # threads.
        seconds = 0.0 if climate.varies else _GRADIENT_OVER_POWER * self.timing(len(xy)).full
        on_threads(differentiate, farm.spans(seconds))
        angles = np.radians(directions)[:, None]
        cos = np.cos(angles)
        sin = np.sin(angles)
        gradient[:, 0] += (cos * by_along - sin * by_across).sum(axis=0)
        gradient[:, 1] += (sin * by_along + cos * by_across).sum(axis=0)
        return farm.completed(power, kinds)[:, :earning], gradient[: len(xy)]

    def timing(self, turbines: int) -> Timing:
        farm = self._farm
        reach, spread = farm.solver.cones[0, len(farm.solver.levels) // 2]
        share = waked_share(reach, spread, farm.scenario.turbine.diameter, turbines)
        per_wake = 8e-9 if farm.recipe.is_series else 2e-9
        cases = len(farm.solved_directions) * (
            _COARSE_LANES if farm.setup.is_coarse else len(farm.climate.speeds)
        )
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
