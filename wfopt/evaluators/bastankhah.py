"""Bastankhah and Porté-Agel's Gaussian wake, its simplified form, and Niayifar's model of a farm."""

import math
from dataclasses import dataclass
from functools import cached_property

from wfopt.evaluators.engine.elementary import exp_of_minus, logarithm
from wfopt.evaluators.engine.wake import NEGLIGIBLE, thrusts_of
from wfopt.evaluators.wake_model import WakeModel
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import Wind
from wfopt.support.settings import setting

_EXPANSION = 0.0324555  # The growth rate of the IEA Wind Task 37 case studies.
_IEA37_THRUST = 8 / 9


def gaussian_wake(sigma: float, diameter: float, ct: float) -> tuple[float, float]:
    """The depth at which a wake `sigma` metres wide conserves momentum, and that width.

    Close behind the rotor no depth does, and the result is then 1.
    """
    radicand = 1 - ct * (diameter * diameter / 8) * (1 / (sigma * sigma))
    return 1 - math.sqrt(max(radicand, 0.0)), sigma


def root_of_beta(ct: float, cap: float) -> float:
    """√β, the factor by which the stream tube widens. It has no bound as Ct nears 1, so Ct has a `cap`."""
    root = math.sqrt(1 - min(ct, cap))
    return math.sqrt((1 + root) / (2 * root))


def _cone_of(thrust: float, width: float, expansion: float, diameter: float) -> tuple[float, float]:
    """The reach and spread of a wake that starts `width` metres wide.

    The deficit on the centre line is at most Ct D² / 8σ². The line on which that bound falls to `NEGLIGIBLE`
    is concave, so its tangent at σ = D encloses it.
    """
    sigmas = math.sqrt(2 * math.log(max(thrust, 1e-3) / 8 / NEGLIGIBLE))
    slope = sigmas - 2 / sigmas
    return 2 / sigmas * diameter + slope * width, slope * expansion


@dataclass(eq=False)
class Bastankhah(WakeModel):
    """A Gaussian wake that conserves mass and momentum (Bastankhah and Porté-Agel 2014).

    At x metres downwind of a rotor of diameter D, the width is σ = k x + ε D, and the deficit on the axis is
    1 − √(1 − Ct D² / 8σ²).

    Attributes:
        expansion: k, the metres by which σ grows for each metre downwind. More turbulence means a larger k.
    """

    _stops_at_cut_out = True

    expansion: float = setting(_EXPANSION, "wake growth rate k", low=1e-4, high=1)

    @staticmethod
    def epsilon(ct: float) -> float:
        """ε, the wake's width at the rotor in diameters."""
        return 0.2 * root_of_beta(ct, 0.899)

    @staticmethod
    def deficit(
        x: float, diameter: float, ct: float, expansion: float, epsilon: float
    ) -> tuple[float, float]:
        return gaussian_wake(expansion * x + epsilon * diameter, diameter, ct)

    def _cone(self) -> tuple[float, float]:
        diameter = self.scenario.turbine.diameter
        highest_ct = float(thrusts_of(self.scenario.turbine)[-1])
        return _cone_of(highest_ct, self.epsilon(highest_ct) * diameter, self.expansion, diameter)


@dataclass(eq=False)
class Iea37(WakeModel):
    """The simplified Gaussian wake of the IEA Wind Task 37 case studies, with Ct = 8/9 for any turbine.

    It is Bastankhah and Porté-Agel's wake with the width σ = 0.0324555 x + D / √8, and has no settings.
    """

    _follows_thrust_curve = False

    @staticmethod
    def deficit(x: float, diameter: float, ct: float) -> tuple[float, float]:
        return gaussian_wake(_EXPANSION * x + diameter / math.sqrt(8), diameter, ct)

    def _cone(self) -> tuple[float, float]:
        diameter = self.scenario.turbine.diameter
        return _cone_of(_IEA37_THRUST, diameter / math.sqrt(8), _EXPANSION, diameter)

    def _one_thrust(self, turbine: Turbine) -> float:
        return _IEA37_THRUST

    @cached_property
    def wind(self) -> Wind:
        """The case studies are defined on their own directions, so only an explicit step splits them."""
        return self.scenario.wind.resampled(self.scenario.direction_step or 360)


@dataclass(eq=False)
class Niayifar(WakeModel):
    """A Gaussian wake that grows with the turbulence that wakes add (Niayifar and Porté-Agel 2016).

    It is Bastankhah and Porté-Agel's wake with the growth rate k = 0.3837 I + 0.003678, where I is the
    turbulence intensity at the source. The added turbulence is that of Crespo and Hernández (1996). The model
    has no settings, but the scenario must state its ambient turbulence.
    """

    rotor_average = "disc"
    norm = 1
    scaling = "waked"

    epsilon = staticmethod(Bastankhah.epsilon)

    @staticmethod
    def deficit(x: float, diameter: float, ct: float, ti: float, epsilon: float) -> tuple[float, float]:
        expansion = 0.3837 * ti + 0.003678
        return gaussian_wake(expansion * x + epsilon * diameter, diameter, ct)

    @staticmethod
    def added_at_one_diameter(ct: float, ambient: float) -> float:
        """The added turbulence one diameter downwind: 0.73 a^0.8325 I^0.0325, with the induction a."""
        induction = (1 - math.sqrt(1 - min(ct, 1.0))) / 2
        return 0.73 * exp_of_minus(-0.8325 * logarithm(induction) - 0.0325 * logarithm(ambient))

    @staticmethod
    def added_turbulence(x: float, diameter: float, added_at_one_diameter: float) -> float:
        return added_at_one_diameter * math.pow(x / diameter, -0.32)
