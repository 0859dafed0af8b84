"""Haugland and Haugland's Gaussian wake with the 3-norm, and its top-hat ancestor."""

import math
from dataclasses import dataclass

from wfopt.evaluators.mosetti import closed_top_hat
from wfopt.evaluators.wake_model import WakeModel
from wfopt.support.settings import setting

_WIDTHS = 5.0  # Further than this many w from the axis, the deficit is below 1e-11.


@dataclass(eq=False)
class Haugland(WakeModel):
    """A Gaussian wake whose deficits combine in the 3-norm (Haugland and Haugland 2012).

    At x metres downwind of a rotor of radius R and s metres crosswind, the deficit is
    (1 − √(1 − Ct)) (R / w)² exp(−s² / w²), with w = R + κ x. It is a share of the source's waked speed.

    Attributes:
        decay: κ, the metres by which w grows for each metre downwind.
    """

    norm = 3
    scaling = "waked"
    _follows_thrust_curve = False

    decay: float = setting(0.075, "wake decay constant κ", low=1e-4, high=1)

    @staticmethod
    def deficit(x: float, diameter: float, ct: float, decay: float) -> tuple[float, float]:
        radius = diameter / 2
        sigma = (radius + decay * x) * math.sqrt(0.5)
        return (1 - math.sqrt(1 - ct)) * radius * radius / 2 * (1 / (sigma * sigma)), sigma

    def _cone(self) -> tuple[float, float]:
        return _WIDTHS * self.scenario.turbine.radius, _WIDTHS * self.decay


@dataclass(eq=False)
class Katic(WakeModel):
    """A top-hat wake scaled by its source's speed, in the 2-norm (Katic et al. 1986, after Haugland).

    At x metres downwind of a rotor of radius R, the deficit is (1 − √(1 − Ct)) (R / w)² out to w = R + κ x.

    Attributes:
        decay: κ, the metres by which the wake's radius grows for each metre downwind.
    """

    profile = "top-hat"
    scaling = "waked"
    _follows_thrust_curve = False

    decay: float = setting(0.075, "wake decay constant κ", low=1e-4, high=1)

    @staticmethod
    def deficit(x: float, diameter: float, ct: float, decay: float) -> tuple[float, float]:
        return closed_top_hat(x, diameter / 2, ct, decay)
