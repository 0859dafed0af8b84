"""All that a network depends on, but for the layout."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from wfopt.cables.obstacles import Obstacles
from wfopt.errors import quoted, require
from wfopt.geometry.layout import row_types
from wfopt.geometry.shapes import Circle, Shape
from wfopt.geometry.zones import Zone, barred_ground
from wfopt.scenario.plant import LEAST_CLEARANCE, CableType, Cabling
from wfopt.scenario.scenario import Scenario, fixed_turbines, fleet_of
from wfopt.scenario.shallows import lease_of
from wfopt.scenario.site import cable_obstacles
from wfopt.scenario.turbine import rating_kw
from wfopt.support.arrays import Array, FloatArray


class Loading(NamedTuple):
    """What turbines put on a cable, and what cables can carry, in one whole unit.

    The unit is a turbine. If capacities are in MW, it is the greatest divisor of the turbines' ratings in kW.

    Attributes:
        capacities: The most that each type of cable can carry.
        type_weights: The weight of each of the scenario's types of turbine [types].
        fleet: The type of each row of a plain layout, as `row_types` takes it.
        fixed_weights: The weight of each fixed turbine [f].
        unit_mw: The unit in MW, or None if it is a turbine.
    """

    capacities: tuple[int, ...]
    type_weights: Array
    fleet: Array
    fixed_weights: Array
    unit_mw: float | None

    @staticmethod
    def of(scenario: Scenario) -> "Loading":
        types = scenario.turbine_types
        fixed = [one.turbine for one in fixed_turbines(scenario)]
        fleet = np.array(fleet_of(scenario) or [0], dtype=np.intp)
        capacities_mw = scenario.cabling.capacities_mw
        if not capacities_mw:
            capacities = tuple(one.capacity for one in scenario.cable_types)
            return Loading(
                capacities, np.ones(len(types), np.intp), fleet, np.ones(len(fixed), np.intp), None
            )

        name = scenario.name
        require(
            len(capacities_mw) == len(scenario.cable_types),
            f"{name}: needs one capacity in MW for each type of cable",
        )
        ratings = [rating_kw(one) for one in (*types, *fixed)]
        require(max(ratings) < math.inf, f"{name}: capacities in MW need turbines with a rated power")
        require(
            max(ratings) <= 1000 * max(capacities_mw) + 1e-6,
            f"{name}: no cable can carry a turbine of {max(ratings) / 1000:g} MW; give a larger one",
        )
        whole_kw = np.array([max(math.ceil(rating - 1e-6), 1) for rating in ratings], dtype=np.intp)
        unit_kw = math.gcd(*whole_kw.tolist())
        capacities = tuple(math.floor((1000 * capacity + 1e-6) / unit_kw) for capacity in capacities_mw)
        weights = whole_kw // unit_kw
        return Loading(capacities, weights[: len(types)], fleet, weights[len(types) :], unit_kw / 1000)

    def weights(self, xy: FloatArray) -> Array:
        """The weight [n + f] of each turbine of a layout [n, 2], and then of each fixed one."""
        if self.unit_mw is None:
            return np.ones(len(xy) + len(self.fixed_weights), np.intp)
        return np.concatenate([self.type_weights[row_types(xy, self.fleet)], self.fixed_weights])

    def described(self, load: int) -> str:
        """A load in words."""
        return f"{load} turbines" if self.unit_mw is None else f"{load * self.unit_mw:g} MW"


class Seabed(NamedTuple):
    """The ground that a network is laid on, and the rules that it keeps.

    Attributes:
        substations: Metres [k, 2].
        types: The types of cable.
        loading: The turbines' weights and the cables' capacities.
        cabling: The clearance and the limit on feeders.
        exclusions: The areas that no cable may enter, among them the clearances of neighbours.
        exclusion_names: What messages call each of them.
        boundary: The area that no cable may leave, as a shapely geometry, or None if cables may leave it.
        obstacles: The exclusions and the boundary, made ready for finding ways among them.
        fixed: The fixed turbines, in metres [f, 2]. They are cabled too, and numbered after the layout's.
    """

    substations: FloatArray
    types: tuple[CableType, ...]
    loading: Loading
    cabling: Cabling
    exclusions: list[Shape]
    exclusion_names: list[str]
    boundary: shapely.Geometry | None
    obstacles: Obstacles
    fixed: FloatArray

    @staticmethod
    def of(scenario: Scenario) -> "Seabed":
        """The seabed of a scenario, which must have substations and types of cable."""
        name = scenario.name
        require(
            len(scenario.substations),
            f"{name}: has no substation; give --substations FILE, or --place-substation",
        )
        require(
            scenario.cable_types,
            f"{name}: has no types of cable; give --cable-types FILE, with capacity and cost",
        )
        zones = cable_obstacles(scenario.site)
        numbers = {id(zone): number for number, zone in enumerate(scenario.site.exclusions)}
        areas = [_area_of(zone) for zone in zones]
        names = [_name_of(zone, numbers[id(zone)]) for zone in zones]
        for circle in _round_neighbours(scenario):
            areas.append(circle)
            names.append(f"the clearance of the neighbour at ({circle.x:.0f}, {circle.y:.0f})")
        boundary = lease_of(scenario) if scenario.cabling.inside else None
        return Seabed(
            substations=scenario.substations,
            types=scenario.cable_types,
            loading=Loading.of(scenario),
            cabling=scenario.cabling,
            exclusions=areas,
            exclusion_names=names,
            boundary=boundary,
            obstacles=Obstacles(areas, boundary),
            fixed=np.array([(one.x, one.y) for one in fixed_turbines(scenario)], dtype=float).reshape(-1, 2),
        )

    def nodes(self, xy: FloatArray) -> FloatArray:
        """Every place [turbines + k, 2], so that a cable's ends index it: substation −1 is the last row."""
        return np.vstack([xy, self.fixed, self.substations[::-1]])

    def prices_by_load(self) -> tuple[FloatArray, list[int]]:
        """The cheapest cable for each load, from 0 to the largest capacity.

        Returns:
            The cost of a metre [capacity + 1], and the index of the type. Where cables cost nothing, every
            price is 1, so that the cheapest network is the shortest.
        """
        capacities = self.loading.capacities
        costs = np.array([one.cost or 0.0 for one in self.types])
        kinds = np.empty(max(capacities) + 1, np.intp)
        # The dearest type is written first, so that each cheaper one takes over the loads that it can carry.
        for kind in np.lexsort((np.array(capacities), costs))[::-1]:
            kinds[: capacities[kind] + 1] = kind
        prices = costs[kinds] if costs[kinds].any() else np.ones(len(kinds))
        return prices, kinds.tolist()


def _round_neighbours(scenario: Scenario) -> list[Circle]:
    """The clearances of those turbines of other farms that stand where cables may pass."""
    clearance = scenario.cabling.clearance
    neighbours = [one for one in scenario.standing if not one.earns]
    if clearance <= LEAST_CLEARANCE or not neighbours:
        return []
    fixed = [(one.x, one.y) for one in fixed_turbines(scenario)]
    places = [*shapely.get_coordinates(lease_of(scenario)), *scenario.substations, *fixed]
    reach = shapely.MultiPoint(places).convex_hull.buffer(3 * clearance)
    return [
        Circle(one.x, one.y, clearance) for one in neighbours if shapely.intersects_xy(reach, one.x, one.y)
    ]


def _name_of(zone: Shape, number: int) -> str:
    """A zone's own name, or else its `number` among all of the site's exclusions."""
    if isinstance(zone, Zone) and zone.name:
        return quoted(zone.name)
    return f"exclusion {number}"


def _area_of(zone: Shape) -> Shape:
    """The ground that a zone bars to cables, as a plain shape, so that a circle stays an exact one."""
    if isinstance(zone, Zone):
        return barred_ground(zone, zone.turbine_size, margin=0.0)
    return zone
