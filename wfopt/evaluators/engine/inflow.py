"""The free wind at each turbine of a real farm.

A *flow case* is a direction and a free speed. The solver takes the speeds of one direction side by side, in
*lanes*. The scenario states its wind by *sectors*, each of which may be split into several directions.

Under a wind map, let A* be a sector's largest Weibull scale. In the case of speed v, a turbine whose own
scale is A has the free speed v A / A*, with the probability of the bin around v under A* and its own shape.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wfopt.errors import require
from wfopt.evaluators.engine.rotors import LANES, VECTOR
from wfopt.scenario.fields import Field, nearest_direction
from wfopt.scenario.scenario import Scenario, is_plain
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import TableWind, WeibullWind, Wind
from wfopt.support.arrays import FloatArray, IndexArray

# A Weibull distribution is sorted into bins of 1 m/s around these speeds.
_WEIBULL_SPEEDS = np.arange(1.0, 41)
_WEIBULL_EDGES = np.arange(0.5, 41)


class Inflow(NamedTuple):
    """The flow cases at some turbines. An axis has length 1 where nothing varies along it.

    Attributes:
        speeds: The free speed of each case in m/s [lanes].
        sector: The sector of each direction [directions].
        ratio: A turbine's free speed over that of the case [sectors, turbines, 1].
        probability: That of the case, for any one direction of the sector [sectors, turbines, lanes].
        ambient: The ambient turbulence intensity [sectors, turbines, lanes].
    """

    speeds: FloatArray
    sector: IndexArray
    ratio: FloatArray
    probability: FloatArray
    ambient: FloatArray

    def within(self, span: slice) -> "Inflow":
        """The flow cases of some of the directions."""
        return self._replace(sector=self.sector[span])


class Climate:
    """A scenario's wind as flow cases. Speeds at which no turbine can run are left out.

    Args:
        scenario: Its wind, shear, wind map and turbulence are used.
        wind: The scenario's wind, split into the directions to compute with.
        types: All types of turbine in the farm.
        stops_at_cut_out: Whether Weibull winds beyond cut-out count as calm, on a plain farm.

    Attributes:
        sector: The sector of each direction [directions].
        speeds: The m/s of each lane [lanes]. The last is repeated to fill a whole number of vectors.
        varies: Whether the wind or its turbulence differs from place to place.
    """

    def __init__(
        self, scenario: Scenario, wind: Wind, types: Sequence[Turbine], stops_at_cut_out: bool
    ) -> None:
        stated = scenario.wind
        self._scenario = scenario
        self.sector = nearest_direction(stated.directions, wind.directions)
        self._share_of_sector = 1 / np.bincount(self.sector)[:, None, None]
        fields = [scenario.turbulence, *(scenario.wind_map or ())]
        self.varies = any(isinstance(one, Field) and max(one.values.shape[2:4]) > 1 for one in fields)
        if scenario.wind_map:
            scale = scenario.wind_map.scale
            largest = scale.values.max(axis=(1, 2, 3, 4))[nearest_direction(scale.axes[0], stated.directions)]
            self._largest_scale = np.maximum(largest, 1e-9)[:, None, None]

        speeds = stated.speeds if isinstance(stated, TableWind) else _WEIBULL_SPEEDS
        useful = self._useful_speeds(speeds, types, stops_at_cut_out)
        lanes = np.pad(useful, (0, -len(useful) % VECTOR), mode="edge")
        self.speeds = speeds[lanes]
        self._counts = np.arange(len(lanes)) < len(useful)  # It is False in the lanes that only pad.
        if isinstance(stated, WeibullWind):
            table = stated.binned(_WEIBULL_EDGES).table
        else:
            table = stated.speed_table(types[0].power).table
        self._probability = table[:, None, lanes] * self._counts * self._share_of_sector

    def at(self, hubs: FloatArray) -> Inflow:
        """The flow cases at `hubs` [n, 3], which are x, y and height in metres."""
        scenario = self._scenario
        sectors = scenario.wind.directions
        ratio = self._shear_factor(hubs[None, :, 2:])
        probability = self._probability
        if scenario.wind_map:
            frequency, scale, shape = (field.at(sectors, np.zeros(1), hubs) for field in scenario.wind_map)
            above_lower_edge = np.exp(-(((self.speeds - 0.5) / self._largest_scale) ** shape))
            above_upper_edge = np.exp(-(((self.speeds + 0.5) / self._largest_scale) ** shape))
            in_bin = above_lower_edge - above_upper_edge
            probability = frequency * in_bin * self._counts * self._share_of_sector
            ratio = ratio * scale / self._largest_scale
        if isinstance(scenario.turbulence, Field):
            ambient = scenario.turbulence.at(sectors, self.speeds, hubs)
        else:
            ambient = np.full((1, 1, len(self.speeds)), scenario.turbulence or 0.0)
        return Inflow(
            speeds=self.speeds,
            sector=self.sector,
            ratio=np.ascontiguousarray(ratio),
            probability=np.ascontiguousarray(probability),
            ambient=np.ascontiguousarray(ambient),
        )

    def _shear_factor(self, heights: FloatArray) -> FloatArray:
        """The speed at `heights` metres over that at the hub of the scenario's turbine."""
        return np.asarray((heights / self._scenario.turbine.hub_height) ** self._scenario.shear)

    def _useful_speeds(
        self, speeds: FloatArray, types: Sequence[Turbine], stops_at_cut_out: bool
    ) -> IndexArray:
        """The indices of the `speeds` at which some turbine could run somewhere."""
        scenario = self._scenario
        factors = [float(self._shear_factor(np.array(turbine.hub_height))) for turbine in types]
        least_ratio = min(factors)
        if scenario.wind_map:
            scales = scenario.wind_map.scale.values
            least_ratio *= max(scales.min() / scales.max(), 0.01)
        highest = max(turbine.power.cut_out for turbine in types) / least_ratio

        # Beyond cut-out, the wakes of idling turbines can still bring the wind back under it.
        idles = any(turbine.thrust_at(np.array(turbine.power.cut_out + 1e-6)) > 0 for turbine in types)
        storms_are_calm = stops_at_cut_out and is_plain(scenario) and not isinstance(scenario.wind, TableWind)
        if idles and not storms_are_calm:
            highest = math.inf

        cut_in = min(turbine.power.cut_in for turbine in types)
        is_useful = (speeds * max(factors) >= cut_in) & (speeds <= highest)
        require(is_useful.any(), f"{scenario.name}: the wind never turns this turbine; check its speeds")
        return np.flatnonzero(is_useful)


def lane_groups(inflow: Inflow) -> list[Inflow]:
    """The flow cases in groups of at most `LANES` speeds, which is as many as a kernel takes at once."""
    groups = []
    for first in range(0, len(inflow.speeds), LANES):
        lanes = slice(first, first + LANES)
        group = inflow._replace(
            speeds=np.ascontiguousarray(inflow.speeds[lanes]),
            probability=np.ascontiguousarray(inflow.probability[..., lanes]),
            ambient=np.ascontiguousarray(inflow.ambient[..., lanes]),
        )
        groups.append(group)
    return groups
