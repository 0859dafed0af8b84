"""The class that every evaluator extends."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from wfopt.evaluators.construction import NeedsScenario
from wfopt.evaluators.tracker import Tracker
from wfopt.scenario.scenario import MEASURED_STEP, Scenario, fixed_turbines
from wfopt.scenario.wind import Wind
from wfopt.support.arrays import BoolArray, FloatArray
from wfopt.support.returns import returned_numbers
from wfopt.support.settings import Configurable


class Timing(NamedTuple):
    """What an evaluator's work roughly costs.

    Attributes:
        full: The seconds to evaluate a whole layout.
        move: The seconds to try one turbine at another place.
        batch: The number of genomes that `grid_power` scores most efficiently at once.
    """

    full: float
    move: float
    batch: int = 1


@dataclass(eq=False)
class LayoutEvaluator(Configurable, NeedsScenario, ABC):
    """A wake model on one scenario. Write `power`; all else is optional, and only makes a search faster.

    To give a subclass settings, make it a dataclass with fields.

    A layout `xy` is an array [n, 2] of x and y in metres. In a farm of mixed types, `scenario.types_of(xy)`
    gives each turbine's index in `scenario.turbine_types`.

    Attributes:
        scenario: The site, wind and turbines to model.
        any_farm: Whether `power` heeds the scenario's `fleet`, `standing` and `wind_map`. If not, a scenario
            that has any of them is refused.
    """

    scenario: Scenario

    any_farm: ClassVar[bool] = False

    @abstractmethod
    def power(self, xy: FloatArray) -> FloatArray:
        """The expected power of each turbine under each wind direction.

        Args:
            xy: The layout [n, 2] in metres.

        Returns:
            Probability × mean power in kW [directions, n], so that the sum of all entries is the farm's
            expected power. Rows follow `self.wind.directions`. Each standing turbine of the scenario that
            earns adds a column.
        """

    @cached_property
    def wind(self) -> Wind:
        """The scenario's wind at the resolution to compute with."""
        default_step = MEASURED_STEP if self.scenario.measured else 360
        return self.scenario.wind.resampled(self.scenario.direction_step or default_step)

    @property
    def has_sharp_edges(self) -> bool:
        """Whether the power jumps as a turbine enters a wake, so that no gradient leads to an optimum."""
        return False

    def total_power(self, layouts: list[FloatArray]) -> FloatArray:
        """The expected power in kW [k] of several farms.

        Args:
            layouts: k layouts, each [n, 2] in metres. Their counts may differ.
        """
        return np.array([checked_power(self, xy).sum() for xy in layouts])

    def grid_power(self, genomes: BoolArray) -> FloatArray:
        """The expected power in kW [k] of several farms on the site's grid.

        Args:
            genomes: For each farm, whether each point of `site.grid` has a turbine [k, grid points].
        """
        return self.total_power([self.scenario.site.grid[genome] for genome in genomes])

    def unwaked_power(self, xy: FloatArray) -> FloatArray | None:
        """What each turbine would yield at its place if it stood alone.

        Args:
            xy: The layout [n, 2] in metres.

        Returns:
            The kW for each column of `power`, or None if that is the same for all turbines.
        """
        return None

    def power_without_neighbours(self, xy: FloatArray) -> float:
        """The farm's expected power in kW if the standing turbines that do not earn were gone.

        Args:
            xy: The layout [n, 2] in metres.
        """
        scenario = replace(self.scenario, standing=tuple(fixed_turbines(self.scenario)))
        return float(replace(self, scenario=scenario).total_power([xy])[0])

    def gradient(self, xy: FloatArray) -> tuple[float, FloatArray, bool] | None:
        """The derivative of the farm's power by the places of its turbines.

        Args:
            xy: The layout [n, 2] in metres.

        Returns:
            The expected power in kW; its gradient [n, 2] in kW per metre; and True if both are of this very
            model, or False if they are of a smooth form of it. None if the model has no gradient.
        """
        return None

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        """A layout made ready for changes of one turbine at a time.

        Args:
            xy: The layout [n, 2] in metres.
            slots: The most turbines that it will have, which is at least n.
        """
        return Tracker(xy, slots)

    def lattice_power(self, bases: FloatArray) -> FloatArray | None:
        """A very quick estimate for layouts that fill the site with a regular lattice.

        Args:
            bases: The two vectors that span each lattice [k, 2, 2], in metres.

        Returns:
            The kW [k] of a typical turbine on each lattice, or None if the model has no such estimate.
        """
        return None

    def approximation(self) -> "LayoutEvaluator | None":
        """A much faster model that ranks layouts much as this one does, if there is one."""
        return None

    def rival_approximations(self) -> "list[LayoutEvaluator]":
        """Forms of `approximation()` that each err in another way, for a search to choose from."""
        cheaper = self.approximation()
        return [] if cheaper is None else cheaper._forms()  # noqa: SLF001

    def _forms(self) -> "list[LayoutEvaluator]":
        """This model, and any others that could stand in for the same true one."""
        return [self]

    def timing(self, turbines: int) -> Timing:
        """Rough costs. They set the effort of a search, so they are stated and never timed.

        Without them, the default search goes on for as long as it gains.

        Args:
            turbines: The number of turbines in a layout.
        """
        return Timing(full=0.02, move=0.02)

    def __getstate__(self) -> dict[str, Any]:
        # Cached tables hold addresses of compiled code, which mean nothing in another process.
        owner = type(self)
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(owner, name, None), cached_property)
        }


def states_its_speed(evaluator: LayoutEvaluator) -> bool:
    """Whether an evaluator has a `timing` of its own."""
    return type(evaluator).timing is not LayoutEvaluator.timing


def checked_power(evaluator: LayoutEvaluator, xy: FloatArray) -> FloatArray:
    """`evaluator.power(xy)`, refused with a clear message unless it is numbers of the right shape."""
    return checked_power_and_sum(evaluator, xy)[0]


def checked_power_and_sum(evaluator: LayoutEvaluator, xy: FloatArray) -> tuple[FloatArray, float]:
    """`checked_power`, and the farm's kW."""
    shape = len(evaluator.wind.directions), len(xy) + len(fixed_turbines(evaluator.scenario))
    power = evaluator.power(xy)
    if type(power) is np.ndarray and power.shape == shape and power.dtype == np.float64:
        # A finite sum shows that every entry is finite, which spares a second pass.
        total = float(np.add.reduce(power, axis=None))
        if math.isfinite(total):
            return power, total
    power = returned_numbers(evaluator, "power", power, shape)
    return power, float(power.sum())
