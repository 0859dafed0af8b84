"""From expected power to annual energy. No other module converts kW to MWh."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from wfopt.support.arrays import FloatArray

HOURS_PER_YEAR = 8760.0

Power = TypeVar("Power", float, FloatArray)


def annual_mwh(power_kw: Power) -> Power:
    """The energy of a year, in MWh.

    Args:
        power_kw: The mean power over the year in kW: one number, or an array of any shape.
    """
    return power_kw * HOURS_PER_YEAR / 1000


@dataclass(frozen=True, eq=False)
class FarmEnergy:
    """What one layout yields, by turbine and by wind direction.

    It runs from the gross energy, which the turbines would yield if none waked another, to the annual
    energy production (AEP). Wakes are the only loss between the two. Every total includes the scenario's
    fixed turbines, but not its neighbours.

    Attributes:
        direction_power: Probability × mean power in kW [directions, n] of the layout's turbines, after wakes.
        fixed_power: The same [directions, fixed] for the turbines that stand already and earn.
        unwaked_kw: The farm's expected power without any wake, or None if it is not known.
    """

    direction_power: FloatArray
    fixed_power: FloatArray
    unwaked_kw: float | None = None

    @property
    def power_kw(self) -> float:
        """The farm's expected power after wakes."""
        return float(self.direction_power.sum() + self.fixed_power.sum())

    @property
    def turbine_power(self) -> FloatArray:
        """The expected power in kW [n] of each of the layout's turbines."""
        return np.asarray(self.direction_power.sum(axis=0))

    @property
    def direction_power_kw(self) -> FloatArray:
        """The part [directions] of `power_kw` that each wind direction gives."""
        return np.asarray(self.direction_power.sum(axis=1) + self.fixed_power.sum(axis=1))

    @property
    def gross_mwh(self) -> float | None:
        """The energy of a year without any wake, or None if `unwaked_kw` is not known."""
        if self.unwaked_kw is None:
            return None
        return annual_mwh(self.unwaked_kw)

    @property
    def aep_mwh(self) -> float:
        """The energy of a year after wakes."""
        return annual_mwh(self.power_kw)

    @property
    def turbine_aep_mwh(self) -> FloatArray:
        """The energy of a year after wakes [n + fixed]: the layout's turbines, then the fixed ones."""
        return annual_mwh(np.append(self.turbine_power, self.fixed_power.sum(axis=0)))
