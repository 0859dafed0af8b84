"""Kusiak and Song's Jensen cone, exactly as the GECCO competition computed it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wfopt.evaluators.engine.wake import Wake
from wfopt.evaluators.wake_models import PairwiseModel
from wfopt.scenario.wind import WeibullWind, Wind
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting


def cone(
    d: FloatArray,
    s: FloatArray,
    pairs: int,
    thrust: FloatArray,
    speeds: int,
    constants: FloatArray,
    out: FloatArray,
) -> None:
    radius, decay = constants[0], constants[1]
    initial = (1 - math.sqrt(1 - thrust[0])) * radius * radius
    for k in range(pairs):
        width = radius + decay * abs(d[k])
        deficit = initial / (width * width)
        out[k] = deficit * deficit if s[k] < radius + decay * d[k] else 0.0


@dataclass(eq=False)
class Kusiak(PairwiseModel):
    """The competition's Jensen cone, whose tip lies upwind of the rotor (Kusiak and Song 2010)."""

    decay: float = setting(0.075, "wake decay constant κ", low=1e-4, high=1)

    def _build_wake(self) -> Wake:
        radius = self.scenario.turbine.radius
        return self._wake_of(cone, [radius, self.decay], radius, self.decay, upwind=radius / self.decay)

    @cached_property
    def wind(self) -> Wind:
        wind = super().wind
        if not isinstance(wind, WeibullWind):
            return wind
        # The competition's shortcut for powers takes a shape within 1e-4 of 1 or 2 as exactly that.
        nearest = np.clip(np.round(wind.shape), 1, 2)
        return replace(wind, shape=np.where(np.abs(wind.shape - nearest) < 1e-4, nearest, wind.shape))
