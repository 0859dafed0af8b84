"""A network, and the ground that it is laid on."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wfopt.errors import quoted, require
from wfopt.geometry.shapes import Shape
from wfopt.geometry.zones import Zone, barred_ground
from wfopt.scenario.plant import Cable, CableType
from wfopt.scenario.scenario import Scenario, fixed_turbines
from wfopt.scenario.site import cable_obstacles
from wfopt.support.arrays import FloatArray

CLEARANCE = 1e-3  # Metres between a cable and any turbine or substation that it passes.


class Seabed(NamedTuple):
    """All that a network depends on, but for the layout.

    Attributes:
        substations: Metres [k, 2].
        types: The types of cable.
        exclusions: The areas that no cable may enter.
        exclusion_names: What messages call each of them.
        fixed: The fixed turbines, in metres [f, 2]. They are cabled too, and numbered after the layout's.
    """

    substations: FloatArray
    types: tuple[CableType, ...]
    exclusions: list[Shape]
    exclusion_names: list[str]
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
        fixed = np.array([(one.x, one.y) for one in fixed_turbines(scenario)], dtype=float).reshape(-1, 2)
        obstacles = cable_obstacles(scenario.site)
        numbers = {id(zone): number for number, zone in enumerate(scenario.site.exclusions)}
        names = [_name_of(zone, numbers[id(zone)]) for zone in obstacles]
        areas = [_area_of(zone) for zone in obstacles]
        return Seabed(scenario.substations, scenario.cable_types, areas, names, fixed)

    def nodes(self, xy: FloatArray) -> FloatArray:
        """Every place [turbines + k, 2], so that a cable's ends index it: substation −1 is the last row."""
        return np.vstack([xy, self.fixed, self.substations[::-1]])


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


@dataclass(frozen=True)
class Network:
    """The array cables that join a layout's turbines to the substations.

    Attributes:
        cables: One (from, to, type) for each turbine. Turbines count from 0, the layout's before the fixed
            ones, and substations from −1 down. The type is an index into `Scenario.cable_types`.
        length_m: The length of all the cables, in metres.
        cost: Their cost, or None where the types of cable have no costs.
    """

    cables: tuple[Cable, ...]
    length_m: float
    cost: float | None

    def summary(self) -> dict[str, Any]:
        """The network as JSON values."""
        return {
            "cables": list(map(list, self.cables)),
            "cable_length_m": self.length_m,
            "cable_cost": self.cost,
        }


def lengths_of(seabed: Seabed, xy: FloatArray, cables: tuple[Cable, ...]) -> FloatArray:
    """The metres [cables] of each cable, with the turbines at `xy` [n, 2]."""
    ends = seabed.nodes(xy)[np.array(cables)[:, :2]]
    return np.asarray(np.hypot(*(ends[:, 0] - ends[:, 1]).T))


def priced(seabed: Seabed, xy: FloatArray, cables: tuple[Cable, ...]) -> Network:
    """The network of these cables, with the turbines at `xy` [n, 2]. Its rules are not checked."""
    lengths = lengths_of(seabed, xy, cables)
    prices = [seabed.types[kind].cost for _, _, kind in cables]
    cost = None if None in prices else float((lengths * np.array(prices)).sum())
    return Network(cables, float(lengths.sum()), cost)


def cost_gradient(seabed: Seabed, xy: FloatArray, cables: tuple[Cable, ...]) -> FloatArray:
    """The derivative [n, 2] of the cost of these cables, per metre that each turbine moves."""
    nodes = seabed.nodes(xy)
    starts, ends, kinds = np.array(cables).T
    prices = np.array([one.cost or 0.0 for one in seabed.types])
    spans = nodes[starts] - nodes[ends]
    # A cable's cost rises by its price for each metre that either end moves away from the other.
    by_start = spans * (prices[kinds] / np.hypot(*spans.T))[:, None]
    gradient = np.zeros(nodes.shape)
    np.add.at(gradient, starts, by_start)
    np.add.at(gradient, ends, -by_start)
    return gradient[: len(xy)]


def prices_by_load(types: tuple[CableType, ...]) -> tuple[FloatArray, list[int]]:
    """The cheapest cable for each load, from 0 turbines to the largest capacity.

    Returns:
        The cost of a metre [capacity + 1], and the index of the type. Where cables cost nothing, every
        price is 1, so that the cheapest network is the shortest.
    """
    cheapest_first = sorted(range(len(types)), key=lambda kind: (types[kind].cost or 0, types[kind].capacity))
    capacity = max(one.capacity for one in types)
    kinds = [
        next(kind for kind in cheapest_first if types[kind].capacity >= load) for load in range(capacity + 1)
    ]
    prices = np.array([types[kind].cost or 0.0 for kind in kinds])
    if not prices.any():
        prices = np.ones(len(prices))
    return prices, kinds
