"""The class that every evaluator extends."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from wfopt.evaluators.tracker import Tracker
from wfopt.scenario.scenario import MEASURED_STEP, Scenario, fixed_turbines
from wfopt.scenario.wind import Wind
from wfopt.support.arrays import BoolArray, FloatArray
from wfopt.support.returns import returned_numbers
from wfopt.support.settings import Configurable


class Timing(NamedTuple):
    """Seconds of a `full` evaluation and of a one-turbine `move`. `grid_power` wants `batch` genomes."""

    full: float
    move: float
    batch: int = 1


@dataclass(eq=False)
class LayoutEvaluator(Configurable, ABC):
    """A wake model on one scenario. Write `power`; all else has a default that calls it.

    To give a subclass settings, make it a dataclass with fields.
    """

    scenario: Scenario

    any_farm: ClassVar[bool] = False
    """Whether `power` heeds the scenario's `fleet`, `standing` and `wind_map`. If not, they are refused."""

    @abstractmethod
    def power(self, xy: FloatArray) -> FloatArray:
        """Probability × mean power in kW [directions, n] of the turbines at `xy` [n, 2] metres.

        Rows follow `self.wind.directions`, and the sum of all entries is the farm's expected power.
        Each fixed turbine of the scenario that earns adds a column.
        """

    @cached_property
    def wind(self) -> Wind:
        """The scenario's wind at the resolution to compute with."""
        step = self.scenario.direction_step or (MEASURED_STEP if self.scenario.measured else 360)
        return self.scenario.wind.resampled(step)

    def total_power(self, layouts: list[FloatArray]) -> FloatArray:
        """The expected power in kW [k] of each layout."""
        return np.array([checked_power(self, xy).sum() for xy in layouts])

    def grid_power(self, genomes: BoolArray) -> FloatArray:
        """The expected power in kW [k] of genomes [k, grid points], which select from the site's grid."""
        return self.total_power([self.scenario.site.grid[genome] for genome in genomes])

    def unwaked_power(self, xy: FloatArray) -> FloatArray | None:
        """The kW [columns of `power`] of each turbine if it stood alone, or None if that is the same for
        all.
        """
        return None

    def gradient(self, xy: FloatArray) -> tuple[float, FloatArray, bool] | None:
        """The expected kW and its derivative [n, 2] per metre; and whether they are of this very model, or
        else of a smooth form of it.
        """
        return None

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        """The layout [n, 2], ready for changes of one turbine at a time, with room for `slots` turbines."""
        return Tracker(xy, slots)

    def lattice_power(self, bases: FloatArray) -> FloatArray | None:
        """A very quick estimate of a turbine's kW [k] on lattices with the two steps `bases` [k, 2, 2]."""
        return None

    def approximation(self) -> "LayoutEvaluator | None":
        """A much faster model that ranks layouts much as this one does."""
        return None

    def timing(self, turbines: int) -> Timing:
        """Rough costs. They set the effort of a search, so they are stated and never timed."""
        return Timing(0.02, 0.02)

    def __getstate__(self) -> dict[str, Any]:
        # Cached tables hold addresses of compiled code, which mean nothing in another process.
        owner = type(self)
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(owner, name, None), cached_property)
        }


def checked_power(evaluator: LayoutEvaluator, xy: FloatArray) -> FloatArray:
    shape = len(evaluator.wind.directions), len(xy) + len(fixed_turbines(evaluator.scenario))
    return returned_numbers(evaluator, "power", evaluator.power(xy), shape)
