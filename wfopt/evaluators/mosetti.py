"""The top-hat wake of the Mosetti and Grady benchmark."""

import math
from dataclasses import dataclass

from wfopt.evaluators.engine.wake import ABREAST, Wake
from wfopt.evaluators.wake_models import PairwiseModel
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting


def top_hat(
    d: FloatArray,
    s: FloatArray,
    pairs: int,
    thrust: FloatArray,
    speeds: int,
    constants: FloatArray,
    out: FloatArray,
) -> None:
    """The squared deficit of a uniform wake that starts with the given radius."""
    radius, decay = constants[0], constants[1]
    initial = (1 - math.sqrt(1 - thrust[0])) * radius * radius
    for k in range(pairs):
        width = radius + decay * d[k]
        deficit = initial / (width * width)
        out[k] = deficit * deficit if (d[k] > ABREAST * radius) & (s[k] <= width) else 0.0


@dataclass(eq=False)
class Mosetti(PairwiseModel):
    """A top-hat wake that starts from the expanded stream tube (Mosetti et al. 1994, Grady et al. 2005)."""

    decay: float | None = setting(
        None, "entrainment constant α; by default from the roughness", low=1e-4, high=1
    )

    def _build_wake(self) -> Wake:
        induction = (1 - math.sqrt(1 - self._thrust)) / 2
        expanded = self.scenario.turbine.radius * math.sqrt((1 - induction) / (1 - 2 * induction))
        decay = self.decay or self._decay_from_roughness()
        return self._wake_of(top_hat, [expanded, decay], expanded, decay)
