"""The class that every evaluator extends."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from wfopt.arrays import BoolArray, FloatArray
from wfopt.errors import InputError
from wfopt.evaluators.tracker import Tracker
from wfopt.scenario.scenario import MEASURED_STEP, Scenario
from wfopt.scenario.wind import Wind
from wfopt.settings import Configurable


@dataclass(eq=False)
class LayoutEvaluator(Configurable, ABC):
    """A wake model on one scenario. Write `power`; all else has a default that calls it.

    To give a subclass settings, make it a dataclass with fields.
    """

    scenario: Scenario

    @abstractmethod
    def power(self, xy: FloatArray) -> FloatArray:
        """Probability × mean power in kW [directions, n] of the turbines at `xy` [n, 2] metres.

        Rows follow `self.wind.directions`, and the sum of all entries is the farm's expected power.
        """

    @cached_property
    def wind(self) -> Wind:
        """The scenario's wind at the resolution to compute with."""
        step = self.scenario.direction_step or (MEASURED_STEP if self.scenario.measured else 360)
        return self.scenario.wind.resampled(step)

    def total_power(self, layouts: list[FloatArray]) -> FloatArray:
        """The expected power in kW [k] of each layout."""
        return np.array([self._checked_power(xy).sum() for xy in layouts])

    def grid_power(self, genomes: BoolArray) -> FloatArray:
        """The expected power in kW [k] of genomes [k, grid points], which select from the site's grid."""
        return self.total_power([self.scenario.site.grid[genome] for genome in genomes])

    def _checked_power(self, xy: FloatArray) -> FloatArray:
        power = self.power(xy)
        expected = (len(self.wind.directions), len(xy))
        if not isinstance(power, np.ndarray) or power.shape != expected:
            found = f"shape {power.shape}" if isinstance(power, np.ndarray) else type(power).__name__
            raise InputError(
                f"{type(self).__name__}.power returned {found}, not an array of shape {expected}"
            )
        if not np.isfinite(power).all():
            raise InputError(f"{type(self).__name__}.power returned NaN or infinity")
        return power

    def _tracker(self, xy: FloatArray, slots: int) -> Tracker:
        """The layout, ready for changes of one turbine at a time."""
        return Tracker(xy, slots, lambda layout: float(self.total_power([layout])[0]))

    def _typical_power(self, bases: FloatArray) -> FloatArray | None:
        """A very quick estimate of a turbine's kW [k] on lattices with `bases` [k, 2, 2], if there is one."""
        return None

    def _genomes_at_a_time(self) -> int:
        """The fewest genomes on which `grid_power` reaches its full speed."""
        return 1

    def _stand_in(self) -> "LayoutEvaluator":
        """A much faster model that ranks layouts much as this one does, if there is one."""
        return self

    def _nominal_seconds(self, turbines: int) -> tuple[float, float]:
        """The rough cost of a full evaluation and of a probe. It sets effort, so it is never timed."""
        return 0.02, 0.02

    def __getstate__(self) -> dict[str, Any]:
        # Cached tables hold addresses of compiled code, which mean nothing in another process.
        owner = type(self)
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(owner, name, None), cached_property)
        }
