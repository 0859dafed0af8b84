"""Kusiak and Song's Jensen cone, exactly as the GECCO competition computed it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wfopt.evaluators.wake_model import WakeModel
from wfopt.scenario.wind import WeibullWind, Wind
from wfopt.support.settings import setting


@dataclass(eq=False)
class Kusiak(WakeModel):
    """The competition's Jensen cone, whose tip lies upwind of the rotor (Kusiak and Song 2010).

    At x metres downwind of a rotor of radius R, the deficit is (1 − √(1 − Ct)) / (1 + κ |x| / R)² out to
    R + κ x from the axis. The cone's tip is thus R / κ upwind of the rotor.

    Attributes:
        decay: κ, the metres by which the cone's radius grows for each metre downwind.
        upwind: Whether the part of the cone upwind of the rotor is a wake too. That is unphysical, but
            every score of the competition includes it.
    """

    any_farm = False  # A tip that lies upwind cannot be solved in downwind order.
    profile = "top-hat"
    _follows_thrust_curve = False

    decay: float = setting(0.075, "wake decay constant κ", low=1e-4, high=1)
    upwind: bool = setting(True, "the cone's tip wakes turbines upwind too, as in the competition")

    @property
    def _reaches_upwind(self) -> bool:  # type: ignore[override]
        return self.upwind

    @staticmethod
    def deficit(x: float, diameter: float, ct: float, decay: float) -> tuple[float, float]:
        radius = diameter / 2
        width = radius + decay * abs(x)
        depth = (1 - math.sqrt(1 - ct)) * radius * radius / (width * width)
        return depth, radius + decay * x

    @cached_property
    def wind(self) -> Wind:
        wind = super().wind
        if not isinstance(wind, WeibullWind):
            return wind
        # The competition's shortcut for powers takes a shape within 1e-4 of 1 or 2 as exactly that.
        nearest = np.clip(np.round(wind.shape), 1, 2)
        return replace(wind, shape=np.where(np.abs(wind.shape - nearest) < 1e-4, nearest, wind.shape))
