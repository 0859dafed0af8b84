"""The top-hat wake of the Mosetti and Grady benchmark."""

import math
from dataclasses import dataclass

from wfopt.evaluators.jensen import decay_from_roughness
from wfopt.evaluators.wake_model import WakeModel
from wfopt.support.settings import setting


def closed_top_hat(x: float, radius: float, ct: float, decay: float) -> tuple[float, float]:
    """The depth and radius of a uniform wake that starts with the given radius. Its edge lies inside it."""
    width = radius + decay * x
    return (1 - math.sqrt(1 - ct)) * radius * radius / (width * width), width * (1 + 2.3e-16)


@dataclass(eq=False)
class Mosetti(WakeModel):
    """A top-hat wake that starts from the expanded stream tube (Mosetti et al. 1994, Grady et al. 2005)."""

    profile, _follows_thrust_curve = "top-hat", False

    decay: float | None = setting(
        None, "entrainment constant α; by default from the roughness", low=1e-4, high=1
    )

    @property
    def alpha(self) -> float:
        return self.decay or decay_from_roughness(self.scenario)

    @staticmethod
    def deficit(x: float, diameter: float, ct: float, alpha: float) -> tuple[float, float]:
        induction = (1 - math.sqrt(1 - ct)) / 2
        return closed_top_hat(x, diameter / 2 * math.sqrt((1 - induction) / (1 - 2 * induction)), ct, alpha)
