"""Jensen's top-hat wake, and the Park2 form of it."""

import math
from dataclasses import dataclass

from wfopt.evaluators.wake_model import WakeModel
from wfopt.scenario.scenario import Scenario
from wfopt.support.settings import setting

_ONSHORE_DECAY = 0.075
_ROUGHEST_SEA = 0.002  # A roughness length of at most so many metres is taken for the sea's.
_PARK2_OFFSHORE_DECAY = 0.06
_PARK2_ONSHORE_DECAY = 0.09


def decay_from_roughness(scenario: Scenario) -> float:
    """κ = 0.5 / ln(hub / z₀), or the usual onshore value where the scenario states no roughness."""
    if scenario.roughness is None:
        return _ONSHORE_DECAY
    return 0.5 / math.log(scenario.turbine.hub_height / scenario.roughness)


def top_hat_wake(x: float, radius: float, decay: float, initial: float) -> tuple[float, float]:
    """The depth and radius, `x` metres on, of a wake that starts with this `radius` and `initial` depth."""
    width = radius + decay * x
    return initial * (radius * radius / (width * width)), width


def initial_depth(ct: float) -> float:
    """The deficit just behind a rotor, by one-dimensional momentum theory."""
    return 1 - math.sqrt(max(1 - ct, 0.0))


@dataclass(eq=False)
class _TopHat(WakeModel):
    """Jensen's wake, which widens linearly and conserves mass. A subclass gives the decay `kappa`."""

    profile = "top-hat"

    initial = staticmethod(initial_depth)

    @staticmethod
    def deficit(x: float, diameter: float, kappa: float, initial: float) -> tuple[float, float]:
        return top_hat_wake(x, diameter / 2, kappa, initial)


@dataclass(eq=False)
class Jensen(_TopHat):
    """A top-hat wake weighted by rotor overlap (Jensen 1983, as in Liu and Wang 2014).

    At x metres downwind of a rotor of radius R, the deficit is (1 − √(1 − Ct)) (R / w)² out to w = R + κ x.

    Attributes:
        decay: κ, the metres by which the wake's radius grows for each metre downwind. None takes it from the
            scenario's roughness.
        overlap: Whether a wake counts by the share of the rotor that it covers. If not, it counts in full
            where it covers the hub.
    """

    _stops_at_cut_out = True

    decay: float | None = setting(
        None, "wake decay constant κ; by default from the roughness", low=1e-4, high=1
    )
    overlap: bool = setting(True, "weigh a wake by the rotor area that it covers; else only the hub counts")

    @property
    def rotor_average(self) -> str:  # type: ignore[override]
        return "disc" if self.overlap else "centre"

    @property
    def kappa(self) -> float:
        """The decay constant in use."""
        return self.decay or decay_from_roughness(self.scenario)


@dataclass(eq=False)
class Park2(_TopHat):
    """Jensen's wake, scaled by its source's waked speed and summed linearly (Rathmann et al. 2018).

    Attributes:
        decay: k, the metres by which the wake's radius grows for each metre downwind. None takes the usual
            value for sea or land, by the scenario's roughness.
    """

    rotor_average = "disc"
    norm = 1
    scaling = "waked"

    decay: float | None = setting(
        None,
        "wake decay constant k; by default 0.06 where the roughness is the sea's, and else 0.09",
        low=1e-4,
        high=1,
    )

    @property
    def kappa(self) -> float:
        """The decay constant in use."""
        roughness = self.scenario.roughness
        is_offshore = roughness is not None and roughness <= _ROUGHEST_SEA
        return self.decay or (_PARK2_OFFSHORE_DECAY if is_offshore else _PARK2_ONSHORE_DECAY)
