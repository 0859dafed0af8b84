"""PyWake as an evaluator. Needs the peers extra."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from py_wake.deficit_models import BastankhahGaussianDeficit, NOJDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.site import UniformSite
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtFunction

import wfopt


@dataclass
class PyWake(wfopt.LayoutEvaluator):
    """One of PyWake's deficit models, solved downwind, with the root of the sum of squares."""

    model: str = wfopt.setting("bastankhah", "the deficit", choices=("bastankhah", "jensen"))
    expansion: float | None = wfopt.setting(
        None, "wake growth rate k; by default that of wfopt's model", above=0
    )

    @cached_property
    def farm_model(self) -> Any:
        """PyWake, set up with the scenario's turbine."""
        turbine = self.scenario.turbine

        def power_or_thrust(ws: NDArray[np.float64], run_only: int) -> NDArray[np.float64]:
            return turbine.thrust_at(ws) if run_only else turbine.power(ws)

        curves = PowerCtFunction(["ws"], power_or_thrust, "kW", additional_models=[])
        deficit = {"bastankhah": BastankhahGaussianDeficit, "jensen": NOJDeficit}[self.model]
        own: Any = wfopt.Problem(self.scenario, self.model, "coe").evaluator
        expansion = self.expansion or (own.kappa if self.model == "jensen" else own.expansion)
        return PropagateDownwind(
            UniformSite(ti=0.06),
            WindTurbine("turbine", turbine.diameter, turbine.hub_height, curves),
            deficit(k=expansion, ct2a=ct2a_mom1d),
            SquaredSum(),
        )

    def power(self, xy: NDArray[np.float64]) -> NDArray[np.float64]:
        wind = self.wind.speed_table(self.scenario.turbine.power)
        comes_from = (270 - wind.directions) % 360
        watts = self.farm_model(*xy.T, wd=comes_from, ws=wind.speeds, return_simulationResult=False)[2]
        return np.asarray(np.einsum("nds,ds->dn", watts, wind.table) / 1000)
