"""The top-hat wake of the Mosetti and Grady benchmark."""

import math
from dataclasses import dataclass

from wfopt.evaluators.jensen import decay_from_roughness
from wfopt.evaluators.wake_model import WakeModel
from wfopt.support.settings import setting

# A top hat ends just short of its radius, so this takes in a turbine that stands exactly on the edge.
_NEXT_FLOAT = 1 + 2.3e-16


def closed_top_hat(x: float, radius: float, ct: float, decay: float) -> tuple[float, float]:
    """The depth and radius, `x` metres on, of a top hat that starts with `radius` and includes its edge."""
    width = radius + decay * x
    depth = (1 - math.sqrt(1 - ct)) * radius * radius / (width * width)
    return depth, width * _NEXT_FLOAT


@dataclass(eq=False)
class Mosetti(WakeModel):
    """A top-hat wake that starts from the expanded stream tube (Mosetti et al. 1994, Grady et al. 2005).

    With the induction a, the wake of a rotor of radius R starts with the radius r = R √((1 − a) / (1 − 2a)).
    At x metres downwind, the deficit is 2a / (1 + α x / r)² out to r + α x.

    Attributes:
        decay: α, the metres by which the wake's radius grows for each metre downwind. None takes it from the
            scenario's roughness.
    """

    profile = "top-hat"
    _follows_thrust_curve = False

    decay: float | None = setting(
        None, "entrainment constant α; by default from the roughness", low=1e-4, high=1
    )

    @property
    def alpha(self) -> float:
        """The entrainment constant in use."""
        return self.decay or decay_from_roughness(self.scenario)

    @staticmethod
    def deficit(x: float, diameter: float, ct: float, alpha: float) -> tuple[float, float]:
        induction = (1 - math.sqrt(1 - ct)) / 2
        expanded_radius = diameter / 2 * math.sqrt((1 - induction) / (1 - 2 * induction))
        return closed_top_hat(x, expanded_radius, ct, alpha)
