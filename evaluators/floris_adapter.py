"""FLORIS as an evaluator. Needs the peers extra."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from floris import FlorisModel
from numpy.typing import NDArray

import wfopt


@dataclass
class Floris(wfopt.LayoutEvaluator):
    """One of FLORIS's velocity models, at the hub, with no shear and no yaw."""

    model: str = wfopt.setting("gauss", "the velocity model", choices=("gauss", "jensen"))
    turbulence: float = wfopt.setting(0.06, "turbulence intensity", above=0, high=1)

    @cached_property
    def farm_model(self) -> Any:
        """FLORIS, set up with the scenario's turbine."""
        turbine = self.scenario.turbine
        speeds = np.linspace(0, 50, 1001)
        table = {
            "wind_speed": speeds.tolist(),
            "power": turbine.power(speeds).tolist(),
            "thrust_coefficient": turbine.thrust_at(speeds).tolist(),
            "ref_air_density": 1.225,
            "ref_tilt": 0.0,
            "cosine_loss_exponent_yaw": 2.0,
            "cosine_loss_exponent_tilt": 2.0,
        }
        geometry = {"hub_height": turbine.hub_height, "rotor_diameter": turbine.diameter, "TSR": 8.0}
        setup = FlorisModel.get_defaults()
        setup["farm"]["turbine_type"] = [{"turbine_type": "turbine", "power_thrust_table": table, **geometry}]
        setup["solver"]["turbine_grid_points"] = 1
        setup["flow_field"].update(
            wind_shear=0.0, air_density=1.225, reference_wind_height=turbine.hub_height
        )
        setup["wake"]["model_strings"].update(velocity_model=self.model, deflection_model="none")
        for extra in ("secondary_steering", "yaw_added_recovery", "transverse_velocities"):
            setup["wake"][f"enable_{extra}"] = False
        return FlorisModel(setup)

    def power(self, xy: NDArray[np.float64]) -> NDArray[np.float64]:
        wind = self.wind.speed_table(self.scenario.turbine.power)
        # FLORIS takes a list of flow cases, so it gets those that occur and have some wind.
        rows, columns = np.nonzero(wind.table * wind.speeds)
        self.farm_model.set(
            layout_x=xy[:, 0],
            layout_y=xy[:, 1],
            wind_directions=(270 - wind.directions[rows]) % 360,
            wind_speeds=wind.speeds[columns],
            turbulence_intensities=np.full(len(rows), self.turbulence),
        )
        self.farm_model.run()
        power = np.zeros((len(wind.directions), len(xy)))
        np.add.at(power, rows, self.farm_model.get_turbine_powers() * wind.table[rows, columns, None] / 1000)
        return power
