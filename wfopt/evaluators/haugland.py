"""Haugland and Haugland's Gaussian wake with the 3-norm, and its top-hat ancestor."""

import math
from dataclasses import dataclass

from wfopt.evaluators.engine.exponential import exp_of_minus
from wfopt.evaluators.engine.wake import ABREAST, Wake
from wfopt.evaluators.mosetti import top_hat
from wfopt.evaluators.wake_models import RecursiveModel
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting

_WIDTHS = 5.0  # Further from the centre line, the deficit is below 1e-11.


def gaussian(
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
        narrowness = 1 / (radius + decay * d[k]) ** 2
        deficit = initial * narrowness * exp_of_minus(s[k] * s[k] * narrowness)
        out[k] = deficit * deficit * deficit if d[k] > ABREAST * radius else 0.0


@dataclass(eq=False)
class Haugland(RecursiveModel):
    """A Gaussian wake whose deficits combine in the 3-norm (Haugland and Haugland 2012)."""

    decay: float = setting(0.075, "wake decay constant κ", low=1e-4, high=1)

    def _build_wake(self) -> Wake:
        radius = self.scenario.turbine.radius
        return self._wake_of(gaussian, [radius, self.decay], _WIDTHS * radius, _WIDTHS * self.decay, norm=3)


@dataclass(eq=False)
class Katic(RecursiveModel):
    """A top-hat wake scaled by its source's speed, in the 2-norm (Katic et al. 1986, after Haugland)."""

    decay: float = setting(0.075, "wake decay constant κ", low=1e-4, high=1)

    def _build_wake(self) -> Wake:
        radius = self.scenario.turbine.radius
        return self._wake_of(top_hat, [radius, self.decay], radius, self.decay)
