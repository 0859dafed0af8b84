"""The free wind at each turbine of a real farm."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wfopt.errors import require
from wfopt.evaluators.engine.rotors import VECTOR
from wfopt.scenario.fields import Field, nearest_direction
from wfopt.scenario.scenario import Scenario, is_plain
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import TableWind, WeibullWind, Wind
from wfopt.support.arrays import FloatArray, IndexArray

_CASES = np.arange(1.0, 41)  # The m/s into which a Weibull distribution is sorted.


class Inflow(NamedTuple):
    """Flow cases by sector and speed. An axis has length 1 where nothing varies along it."""

    speeds: FloatArray  # [lanes]
    sector: IndexArray  # [directions]
    ratio: FloatArray  # [sectors, turbines, 1]: a turbine's free speed over that of the case
    chance: FloatArray  # [sectors, turbines, lanes], of each direction of the sector
    ambient: FloatArray  # [sectors, turbines, lanes]: turbulence intensity


class Climate:
    """A scenario's wind, as `wind` has resampled it. Speeds at which no turbine can run are left out."""

    def __init__(
        self, scenario: Scenario, wind: Wind, kinds: Sequence[Turbine], stops_at_cut_out: bool
    ) -> None:
        self._scenario, self._sectors = scenario, scenario.wind.directions
        self.sector = nearest_direction(self._sectors, wind.directions)
        self._share = 1 / np.bincount(self.sector)[:, None, None]
        self.varies = any(
            isinstance(one, Field) and max(one.values.shape[2:4]) > 1
            for one in (scenario.turbulence, *(scenario.wind_map or ()))
        )
        lifts = [float(self._lift(np.array(kind.hub_height))) for kind in kinds]
        slowest, fastest = min(lifts), max(lifts)
        if scenario.wind_map:
            scale = scenario.wind_map.scale
            self._most = scale.values.max(axis=(1, 2, 3, 4))[nearest_direction(scale.axes[0], self._sectors)]
            self._most = np.maximum(self._most, 1e-9)[:, None, None]
            slowest *= max(scale.values.min() / scale.values.max(), 0.01)
        speeds = scenario.wind.speeds if isinstance(scenario.wind, TableWind) else _CASES
        # Beyond cut-out, the wakes of idling turbines can still bring the wind back under it.
        idles = any(kind.thrust_at(np.array(kind.power.cut_out + 1e-6)) > 0 for kind in kinds)
        idles &= not (stops_at_cut_out and is_plain(scenario) and speeds is _CASES)
        highest = math.inf if idles else max(kind.power.cut_out for kind in kinds) / slowest
        used = (speeds * fastest >= min(kind.power.cut_in for kind in kinds)) & (speeds <= highest)
        require(used.any(), f"{scenario.name}: the wind never turns this turbine; check its speeds")
        self._used = np.pad(np.flatnonzero(used), (0, -used.sum() % VECTOR), mode="edge")
        self.speeds, self._counts = speeds[self._used], np.diff(self._used, prepend=-1) > 0
        stated = scenario.wind
        table = (
            stated.binned(np.arange(0.5, 41))
            if isinstance(stated, WeibullWind)
            else stated.speed_table(kinds[0].power)
        )
        self._chance = table.table[:, None, self._used] * self._counts * self._share

    def _lift(self, heights: FloatArray) -> FloatArray:
        return np.asarray((heights / self._scenario.turbine.hub_height) ** self._scenario.shear)

    def at(self, places: FloatArray) -> Inflow:
        """For hubs at `places` [n, 3] of x, y and height."""
        scenario, speeds = self._scenario, self.speeds
        ratio, chance = self._lift(places[None, :, 2:]), self._chance
        if scenario.wind_map:
            frequency, scale, shape = (
                one.at(self._sectors, np.zeros(1), places) for one in scenario.wind_map
            )
            below, above = (np.exp(-(((speeds + half) / self._most) ** shape)) for half in (-0.5, 0.5))
            ratio, chance = (
                ratio * scale / self._most,
                frequency * (below - above) * self._counts * self._share,
            )
        turbulence = scenario.turbulence or 0.0
        if isinstance(turbulence, Field):
            ambient = turbulence.at(self._sectors, speeds, places)
        else:
            ambient = np.full((1, 1, len(speeds)), turbulence)
        return Inflow(speeds, self.sector, *(np.ascontiguousarray(one) for one in (ratio, chance, ambient)))


def some_lanes(inflow: Inflow, lanes: slice) -> Inflow:
    speeds, chance, ambient = (np.ascontiguousarray(one[..., lanes]) for one in (inflow.speeds, *inflow[3:]))
    return inflow._replace(speeds=speeds, chance=chance, ambient=ambient)
