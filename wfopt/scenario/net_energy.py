"""From the energy after wakes to the net energy, and to the energy that is likely to be exceeded.

The net energy is the energy after wakes × Π (1 − loss). It is the *P50*, which the true yield exceeds with a
probability of 50%. Uncertainties are taken as independent and normal, so they add in quadrature to one
standard deviation σ. The P75 and the P90 then lie 0.6745 σ and 1.2816 σ below the P50.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from wfopt.errors import quoted, require

SIGMAS_BELOW_P50 = {"p75": 0.6745, "p90": 1.2816}
UNCERTAIN_QUANTITIES = ("energy", "speed")


@dataclass(frozen=True)
class Loss:
    """A share of the energy that is lost after the wakes, such as to downtime or in the cables.

    Attributes:
        name: What results call it.
        percent: Of the energy that the losses before it have left. A gain is below 0.
    """

    name: str
    percent: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "percent", float(self.percent))
        require(
            abs(self.percent) < 100,
            f"the loss {quoted(self.name)} is {self.percent:g}%; it must lie between -100 and 100",
        )


@dataclass(frozen=True)
class Uncertainty:
    """One standard deviation of one source of error.

    Attributes:
        source: What results call it.
        percent: The standard deviation, in percent.
        of: What that is a share of: "energy", or the wind's "speed".
    """

    source: str
    percent: float
    of: str = "energy"

    def __post_init__(self) -> None:
        object.__setattr__(self, "percent", float(self.percent))
        subject = f"the uncertainty {quoted(self.source)}"
        require(0 <= self.percent < 100, f"{subject} is {self.percent:g}%; it must be from 0 to under 100")
        require(
            self.of in UNCERTAIN_QUANTITIES, f"{subject} must be of energy or speed, not {quoted(self.of)}"
        )

    def of_energy(self, sensitivity: float) -> float:
        """The standard deviation as a share of the energy.

        Args:
            sensitivity: The farm's d ln(energy) / d ln(speed).
        """
        return self.percent / 100 * (abs(sensitivity) if self.of == "speed" else 1.0)


def share_kept(losses: Iterable[Loss]) -> float:
    """The net energy over the energy after wakes."""
    return math.prod(1 - loss.percent / 100 for loss in losses)
