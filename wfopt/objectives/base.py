"""What makes one layout better than another: a number from its power and where its turbines stand."""

import math
import warnings
from abc import ABC
from typing import Any, ClassVar

import numpy as np

from wfopt.errors import InputError
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import FloatArray
from wfopt.support.returns import returned_number
from wfopt.support.settings import Configurable

_LAYOUT_VALUE_SECONDS = 6e-5  # A few lines of NumPy, and the Python that leads to them.
_NUDGE = 0.01  # Metres.


class Objective(Configurable, ABC):
    """Write `value` or `layout_value`. To give a subclass settings, make it a dataclass with fields."""

    maximise: ClassVar[bool] = False
    fixed_count: ClassVar[bool] = False
    """True where more turbines would always win, so that the count must be given."""
    unit: ClassVar[str] = ""

    def value(self, power_kw: float, turbines: int) -> float:
        """The figure of merit of a farm with this expected power. Searches on it are the fastest."""
        raise InputError(f"{type(self).__name__} must define the method value or layout_value")

    def layout_value(self, power_kw: float, xy: FloatArray) -> float:
        """The figure of merit of turbines at `xy` [n, 2] metres with this expected power."""
        return self.value(power_kw, len(xy))

    @property
    def sees_layout(self) -> bool:
        """Whether `layout_value` needs more than the count."""
        return type(self).layout_value is not Objective.layout_value

    def for_scenario(self, scenario: Scenario) -> "Objective":
        """The objective that a problem uses. One that needs the scenario's data returns a copy that has
        them.
        """
        return self

    def approximation(self) -> "Objective | None":
        """A much faster objective that ranks layouts much as this one does.

        Gradients are of it too, unless this one has its own `loss_slopes` and a finite loss.
        """
        return None

    def seconds(self, turbines: int) -> float:
        """The nominal time of a call, as in `LayoutEvaluator.timing`."""
        return _LAYOUT_VALUE_SECONDS * self.sees_layout

    def details(self, power_kw: float, xy: FloatArray) -> dict[str, Any]:
        """Further figures for a result, as JSON values."""
        return {}

    def cost(self, turbines: int) -> float:
        """What the farm costs, for histories and Pareto fronts."""
        return float(turbines)

    def loss(self, power_kw: float, turbines: int) -> float:
        """`value` with the sign that makes lower better."""
        value = returned_number(self, "value", self.value(power_kw, turbines))
        return -value if self.maximise else value

    def layout_loss(self, power_kw: float, xy: FloatArray) -> float:
        """`layout_value` with the sign that makes lower better."""
        if not self.sees_layout:
            return self.loss(power_kw, len(xy))
        value = returned_number(self, "layout_value", self.layout_value(power_kw, xy.copy()))
        return -value if self.maximise else value

    def loss_slopes(self, power_kw: float, xy: FloatArray) -> tuple[float, FloatArray]:
        """The derivatives of `layout_loss` by the power, and by each coordinate [n, 2]. These are
        differences.
        """
        step, slopes = 1e-6 * power_kw or 1e-6, np.zeros(xy.shape)
        more, less = (self.layout_loss(power_kw + change, xy) for change in (step, -step))
        for index in np.ndindex(xy.shape) if self.sees_layout else ():
            nudge = np.zeros(xy.shape)
            nudge[index] = _NUDGE
            slopes[index] = self.layout_loss(power_kw, xy + nudge) - self.layout_loss(power_kw, xy - nudge)
        return (more - less) / (2 * step), slopes / (2 * _NUDGE)


def needs_scenario(objective: Objective) -> bool:
    return type(objective).for_scenario is not Objective.for_scenario


def loss_of_nothing(objective: Objective) -> float:
    """Of a farm with no turbines. It is infinite where there is no such value, as for a ratio."""
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            loss = objective.layout_loss(0.0, np.empty((0, 2)))
    except Exception:
        return math.inf
    return loss if math.isfinite(loss) else math.inf


def worth_of_a_kilowatt(objective: Objective, power_kw: float, xy: FloatArray) -> float:
    """The fall in loss for one more kW. Where power plays no part, the loss is shared over the kW."""
    loss, step = objective.layout_loss(power_kw, xy), 1e-4 * power_kw or 1.0
    slope = (loss - objective.layout_loss(power_kw + step, xy)) / step
    return next(one for one in (slope, abs(loss) / (power_kw or 1), 1.0) if 0 < abs(one) < math.inf)


def rounded_for_ties(loss: float) -> float:
    """Equal layouts may be scored a few last bits apart, which must not rank them."""
    return float(f"{loss:.12g}")
