"""What makes one layout better than another: a number from its power and where its turbines stand."""

import math
import warnings
from abc import ABC
from typing import Any, ClassVar

import numpy as np

from wfopt.errors import InputError
from wfopt.geometry.layout import with_types_of
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import FloatArray
from wfopt.support.returns import returned_number
from wfopt.support.settings import Configurable

_LAYOUT_VALUE_SECONDS = 6e-5  # The time of a few lines of NumPy, and of the Python that leads to them.
_DIFFERENCE_STEP = 0.01  # The metres by which a turbine is moved for a finite difference.


class Objective(Configurable, ABC):
    """The figure of merit of a layout.

    A subclass writes `value`, or `layout_value` if it needs to know where the turbines stand. To give it
    settings, make it a dataclass whose fields are declared with `setting`.

    Attributes:
        maximise: Whether a higher value is better.
        fixed_count: True where more turbines would always win, so that the count must be given.
        unit: The value's unit, for reports.
    """

    maximise: ClassVar[bool] = False
    fixed_count: ClassVar[bool] = False
    unit: ClassVar[str] = ""

    def value(self, power_kw: float, turbines: int) -> float:
        """The figure of merit from a farm's power and size alone. Searches on it are the fastest.

        Args:
            power_kw: The farm's expected power after wakes, in kW, with that of any fixed turbines.
            turbines: The number of turbines in the layout.
        """
        raise InputError(f"{type(self).__name__} must define the method value or layout_value")

    def layout_value(self, power_kw: float, xy: FloatArray) -> float:
        """The figure of merit from a farm's power and the places of its turbines.

        Args:
            power_kw: The farm's expected power after wakes, in kW, with that of any fixed turbines.
            xy: The layout, in metres [n, 2].
        """
        return self.value(power_kw, len(xy))

    @property
    def sees_layout(self) -> bool:
        """Whether `layout_value` needs more than the count."""
        return type(self).layout_value is not Objective.layout_value

    def for_scenario(self, scenario: Scenario) -> "Objective":
        """The objective that a problem uses: this one, or a copy that holds the data that it needs.

        Args:
            scenario: The problem's scenario.
        """
        return self

    def approximation(self) -> "Objective | None":
        """A much faster objective that ranks layouts much as this one does, or None if there is none.

        Gradients are of it too, unless this one has its own `loss_slopes` and a finite loss.
        """
        return None

    def seconds(self, turbines: int) -> float:
        """The nominal time of one call, by which searches plan their effort, as in `LayoutEvaluator.timing`.

        Args:
            turbines: The number of turbines in the layout.
        """
        return _LAYOUT_VALUE_SECONDS if self.sees_layout else 0.0

    def details(self, power_kw: float, xy: FloatArray) -> dict[str, Any]:
        """Further figures for a result, as JSON values by name.

        Args:
            power_kw: The farm's expected power after wakes, in kW.
            xy: The layout, in metres [n, 2].
        """
        return {}

    def cost(self, turbines: int) -> float:
        """What the farm costs, for histories and Pareto fronts. By default each turbine costs 1.

        Args:
            turbines: The number of turbines in the layout.
        """
        return float(turbines)

    def loss(self, power_kw: float, turbines: int) -> float:
        """`value` with the sign that makes lower better.

        Args:
            power_kw: The farm's expected power after wakes, in kW.
            turbines: The number of turbines in the layout.
        """
        value = returned_number(self, "value", self.value(power_kw, turbines))
        return -value if self.maximise else value

    def layout_loss(self, power_kw: float, xy: FloatArray) -> float:
        """`layout_value` with the sign that makes lower better.

        Args:
            power_kw: The farm's expected power after wakes, in kW.
            xy: The layout, in metres [n, 2].
        """
        if not self.sees_layout:
            return self.loss(power_kw, len(xy))
        value = returned_number(self, "layout_value", self.layout_value(power_kw, xy.copy()))
        return -value if self.maximise else value

    def loss_slopes(self, power_kw: float, xy: FloatArray) -> tuple[float, FloatArray]:
        """The gradient of `layout_loss`, by central differences unless a subclass knows better.

        Args:
            power_kw: The farm's expected power after wakes, in kW.
            xy: The layout, in metres [n, 2].

        Returns:
            The derivative per kW of power, and those per metre of each coordinate [n, 2] at constant power.
        """
        power_step = 1e-6 * power_kw or 1e-6
        with_more = self.layout_loss(power_kw + power_step, xy)
        with_less = self.layout_loss(power_kw - power_step, xy)
        differences = np.zeros(xy.shape)
        if self.sees_layout:
            for index in np.ndindex(xy.shape):
                step = np.zeros(xy.shape)
                step[index] = _DIFFERENCE_STEP
                ahead = self.layout_loss(power_kw, with_types_of(xy, xy + step))
                behind = self.layout_loss(power_kw, with_types_of(xy, xy - step))
                differences[index] = ahead - behind
        return (with_more - with_less) / (2 * power_step), differences / (2 * _DIFFERENCE_STEP)


def needs_scenario(objective: Objective) -> bool:
    """Whether the objective takes data from the scenario."""
    return type(objective).for_scenario is not Objective.for_scenario


def loss_of_nothing(objective: Objective) -> float:
    """The loss of a farm with no turbines. It is infinite where there is no such value, as for a ratio."""
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            loss = objective.layout_loss(0.0, np.empty((0, 2)))
    except Exception:
        return math.inf
    return loss if math.isfinite(loss) else math.inf


def worth_of_a_kilowatt(objective: Objective, power_kw: float, xy: FloatArray) -> float:
    """The fall in loss for one more kW. Where power plays no part, the loss is shared over the kW."""
    loss = objective.layout_loss(power_kw, xy)
    step = 1e-4 * power_kw or 1.0
    marginal = (loss - objective.layout_loss(power_kw + step, xy)) / step
    average = abs(loss) / (power_kw or 1)
    for worth in (marginal, average):
        if 0 < abs(worth) < math.inf:
            return worth
    return 1.0


def rounded_for_ties(loss: float) -> float:
    """The loss to 12 digits. Equal layouts may be scored a few last bits apart, which must not rank them."""
    return float(f"{loss:.12g}")
