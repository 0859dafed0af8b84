"""Bastankhah and Porté-Agel's Gaussian wake, and its simplified form from IEA Wind Task 37."""

import math
from dataclasses import dataclass
from functools import cached_property

from wfopt.arrays import FloatArray
from wfopt.compiled import exp_of_minus, inlined
from wfopt.evaluators.engine.wake import ABREAST, Wake
from wfopt.evaluators.wake_models import PairwiseModel, ThrustModel
from wfopt.scenario.wind import Wind
from wfopt.settings import setting

_SIGMAS = 6.7  # Further from the centre line, the deficit is below 2e-10 of that on it.
_EXPANSION = 0.0324555
_THRUST_LIMIT = 0.899  # The initial width grows without bound as Ct nears 1.


@inlined
def _squared_deficit(d: float, s: float, sigma: float, thrust: float, diameter: float) -> float:
    narrowness = 1 / (sigma * sigma)
    centre = 1 - math.sqrt(max(1 - thrust * (diameter * diameter / 8) * narrowness, 0.0))
    offset = s * s * narrowness
    squared = centre * centre * exp_of_minus(offset)
    return squared if (d > ABREAST / 2 * diameter) & (offset < _SIGMAS * _SIGMAS) else 0.0


@inlined
def _initial_width(thrust: float, diameter: float) -> float:
    root = math.sqrt(1 - min(thrust, _THRUST_LIMIT))
    return 0.2 * math.sqrt((1 + root) / (2 * root)) * diameter


def simplified(
    d: FloatArray,
    s: FloatArray,
    pairs: int,
    thrust: FloatArray,
    speeds: int,
    constants: FloatArray,
    out: FloatArray,
) -> None:
    diameter, expansion, coefficient = constants[0], constants[1], thrust[0]
    for k in range(pairs):
        out[k] = _squared_deficit(
            d[k], s[k], expansion * d[k] + diameter / math.sqrt(8), coefficient, diameter
        )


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
        coefficient, width = thrust[0], _initial_width(thrust[0], diameter)
        for k in range(pairs):
            out[k] = _squared_deficit(d[k], s[k], expansion * d[k] + width, coefficient, diameter)
        return
    for speed in range(speeds):
        thrust[speeds + speed] = _initial_width(thrust[speed], diameter)
    for k in range(pairs):
        downwind, crosswind = d[k], s[k]
        for speed in range(speeds):
            sigma = expansion * downwind + thrust[speeds + speed]
            out[k * speeds + speed] = _squared_deficit(downwind, crosswind, sigma, thrust[speed], diameter)


@dataclass(eq=False)
class Bastankhah(ThrustModel):
    """A Gaussian wake that conserves mass and momentum (Bastankhah and Porté-Agel 2014)."""

    expansion: float = setting(_EXPANSION, "wake growth rate k", low=1e-4, high=1)

    def _build_wake(self) -> Wake:
        diameter = self.scenario.turbine.diameter
        widest = _initial_width.py_func(_THRUST_LIMIT, diameter)  # type: ignore[attr-defined]
        return self._wake_of(gaussian, [diameter, self.expansion], _SIGMAS * widest, _SIGMAS * self.expansion)


@dataclass(eq=False)
class Iea37(PairwiseModel):
    """The simplified Gaussian wake of the IEA Wind Task 37 case studies, with Ct = 8/9 for any turbine."""

    def _build_wake(self) -> Wake:
        diameter = self.scenario.turbine.diameter
        reach = _SIGMAS * diameter / math.sqrt(8)
        return self._wake_of(simplified, [diameter, _EXPANSION], reach, _SIGMAS * _EXPANSION)

    @cached_property
    def _thrust(self) -> float:
        return 8 / 9

    @cached_property
    def wind(self) -> Wind:
        """The case studies are defined on their own directions, so only an explicit step splits them."""
        return self.scenario.wind.resampled(self.scenario.direction_step or 360)
