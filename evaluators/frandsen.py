"""A deficit of your own, with every fast path. Try: wfopt run iea37-16 --evaluator frandsen.py"""

import math
from dataclasses import dataclass

import wfopt


@dataclass
class Frandsen(wfopt.WakeModel):
    """A top hat that conserves momentum, and whose area grows with the distance (Frandsen et al. 2006)."""

    profile = "top-hat"
    rotor_average = "disc"

    alpha: float = wfopt.setting(0.5, "how fast the wake's area grows", above=0)

    @staticmethod
    def deficit(x: float, diameter: float, ct: float, alpha: float) -> tuple[float, float]:
        """The share of the speed that is lost `x` metres downwind, and the wake's radius there."""
        root = math.sqrt(1 - min(ct, 0.96))
        area = (1 + root) / (2 * root) + alpha * x / diameter  # The wake's area over the rotor's.
        depth = (1 - math.sqrt(max(1 - 2 * ct / area, 0.0))) / 2
        return depth, diameter / 2 * math.sqrt(area)
