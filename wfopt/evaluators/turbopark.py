"""TurbOPark, whose wakes last the tens of kilometres between offshore farms."""

import math
from dataclasses import dataclass

from wfopt.evaluators.bastankhah import gaussian_wake, root_of_beta
from wfopt.evaluators.engine.elementary import logarithm
from wfopt.evaluators.wake_model import WakeModel
from wfopt.support.settings import setting


@dataclass(eq=False)
class TurbOPark(WakeModel):
    """A Gaussian wake that grows ever more slowly as its own turbulence fades (Pedersen et al. 2022).

    The width σ grows by A × the turbulence intensity in the wake. With the ambient intensity I, that is
    I √(1 + 1 / q²) at x metres downwind of a rotor of diameter D, where q = 1.5 I + γ x / D (Frandsen 2007).
    So σ / D = `start` + `growth` × ∫ √(1 + 1 / q²) dq. The scenario must state its ambient turbulence.

    Attributes:
        expansion: A, the growth of σ for each metre downwind and each unit of turbulence intensity.
    """

    rotor_average = "disc"
    scaling = "local"
    mirror = True

    expansion: float = setting(0.04, "wake growth for each unit of turbulence, A", low=1e-4, high=1)

    @staticmethod
    def gamma(ct: float, ambient: float) -> float:
        """γ, the rise in q for each diameter downwind."""
        return 0.8 * ambient / math.sqrt(ct)

    @staticmethod
    def growth(ct: float, expansion: float) -> float:
        """A I / γ, which is the factor of the integral."""
        return expansion * math.sqrt(ct) / 0.8

    @staticmethod
    def start(ct: float, ambient: float, expansion: float) -> float:
        """σ / D at the rotor, less what `_integral` gives there."""
        return 0.25 * root_of_beta(ct, 0.96) - expansion * math.sqrt(ct) / 0.8 * _integral(1.5 * ambient)

    @staticmethod
    def deficit(
        x: float, diameter: float, ct: float, ambient: float, gamma: float, growth: float, start: float
    ) -> tuple[float, float]:
        sigma = diameter * (start + growth * _integral(1.5 * ambient + gamma * (x / diameter)))
        return gaussian_wake(sigma, diameter, ct)


def _integral(q: float) -> float:
    """The integral of √(1 + 1 / q²), which is the turbulence in the wake over the ambient one."""
    p = math.sqrt(1 + q * q)
    return p - logarithm((p + 1) / q)
