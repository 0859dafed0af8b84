"""Bastankhah and Porté-Agel's Gaussian wake, and its simplified form from IEA Wind Task 37."""

import math
from dataclasses import dataclass
from functools import cached_property

from wfopt.evaluators.engine.exponential import exp_of_minus
from wfopt.evaluators.engine.wake import ABREAST, Wake
from wfopt.evaluators.wake_models import PairwiseModel, ThrustModel
from wfopt.scenario.turbine import ThrustCurve
from wfopt.scenario.wind import Wind
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import inlined
from wfopt.support.settings import setting

_NEGLIGIBLE = 1e-10  # No deficit outside the cone is larger.
_EXPANSION = 0.0324555
_THRUST_LIMIT = 0.899  # The initial width grows without bound as Ct nears 1.


def _cone(thrust: float, width: float, expansion: float, diameter: float) -> tuple[float, float]:
    """The reach and spread of a wake that starts `width` metres wide.

    The deficit on the centre line is at most Ct D² / 8σ². The line on which that bound falls to `_NEGLIGIBLE`
    is concave, so its tangent at σ = D encloses it.
    """
    sigmas = math.sqrt(2 * math.log(max(thrust, 1e-3) / 8 / _NEGLIGIBLE))
    slope = sigmas - 2 / sigmas
    return 2 / sigmas * diameter + slope * width, slope * expansion


@inlined
def _squared_deficit(s: float, sigma: float, thrust: float, diameter: float) -> float:
    narrowness = 1 / (sigma * sigma)
    centre = 1 - math.sqrt(max(1 - thrust * (diameter * diameter / 8) * narrowness, 0.0))
    return centre * centre * exp_of_minus(s * s * narrowness)


@inlined
def _initial_width(thrust: float, diameter: float) -> float:
    root = math.sqrt(1 - min(thrust, _THRUST_LIMIT))
    return 0.2 * math.sqrt((1 + root) / (2 * root)) * diameter


@inlined
def _at_one_speed(
    d: FloatArray,
    s: FloatArray,
    pairs: int,
    thrust: float,
    width: float,
    constants: FloatArray,
    out: FloatArray,
) -> None:
    diameter, expansion, reach, spread = constants[0], constants[1], constants[2], constants[3]
    for k in range(pairs):
        squared = _squared_deficit(s[k], expansion * d[k] + width, thrust, diameter)
        out[k] = squared if (d[k] > ABREAST / 2 * diameter) & (s[k] < reach + spread * d[k]) else 0.0


def simplified(
    d: FloatArray,
    s: FloatArray,
    pairs: int,
    thrust: FloatArray,
    speeds: int,
    constants: FloatArray,
    out: FloatArray,
) -> None:
    _at_one_speed(d, s, pairs, thrust[0], constants[0] / math.sqrt(8), constants, out)


def gaussian(
    d: FloatArray,
    s: FloatArray,
    pairs: int,
    thrust: FloatArray,
    speeds: int,
    constants: FloatArray,
    out: FloatArray,
) -> None:
    diameter, expansion = constants[0], constants[1]
    if speeds == 1:
        _at_one_speed(d, s, pairs, thrust[0], _initial_width(thrust[0], diameter), constants, out)
        return
    for speed in range(speeds):
        thrust[speeds + speed] = _initial_width(thrust[speed], diameter)
    for k in range(pairs):
        growth, crosswind, behind = expansion * d[k], s[k], d[k] > ABREAST / 2 * diameter
        for speed in range(speeds):
            squared = _squared_deficit(crosswind, growth + thrust[speeds + speed], thrust[speed], diameter)
            out[k * speeds + speed] = squared if behind else 0.0


@dataclass(eq=False)
class Bastankhah(ThrustModel):
    """A Gaussian wake that conserves mass and momentum (Bastankhah and Porté-Agel 2014)."""

    expansion: float = setting(_EXPANSION, "wake growth rate k", low=1e-4, high=1)

    def _build_wake(self) -> Wake:
        diameter, thrust = self.scenario.turbine.diameter, self.scenario.turbine.thrust
        most = max(thrust.values.max(), thrust.idle) if isinstance(thrust, ThrustCurve) else thrust
        widest = _initial_width.py_func(most, diameter)  # type: ignore[attr-defined]
        cone = _cone(most, widest, self.expansion, diameter)
        return self._wake_of(gaussian, [diameter, self.expansion, *cone], *cone)


@dataclass(eq=False)
class Iea37(PairwiseModel):
    """The simplified Gaussian wake of the IEA Wind Task 37 case studies, with Ct = 8/9 for any turbine."""

    def _build_wake(self) -> Wake:
        diameter = self.scenario.turbine.diameter
        cone = _cone(self._thrust, diameter / math.sqrt(8), _EXPANSION, diameter)
        return self._wake_of(simplified, [diameter, _EXPANSION, *cone], *cone)

    @cached_property
    def _thrust(self) -> float:
        return 8 / 9

    @cached_property
    def wind(self) -> Wind:
        """The case studies are defined on their own directions, so only an explicit step splits them."""
        return self.scenario.wind.resampled(self.scenario.direction_step or 360)
