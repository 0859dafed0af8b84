"""A network of cables, with its routes and its price."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from wfopt.cables.bends import LANE_ROOM, octagon_radius
from wfopt.cables.seabed import Seabed
from wfopt.errors import warn
from wfopt.scenario.plant import Cable
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.shallows import lease_of
from wfopt.support.arrays import FloatArray

Route = tuple[tuple[float, float], ...]  # The points of one cable in metres, from its start to its end.


@dataclass(frozen=True)
class Network:
    """The array cables that join a layout's turbines to the substations.

    Attributes:
        cables: One (from, to, type) for each turbine. Turbines count from 0, the layout's before the fixed
            ones, and substations from −1 down. The type is an index into `Scenario.cable_types`.
        length_m: The length of all the cables along their routes, in metres.
        cost: Their cost, or None where the types of cable have no costs.
        routes: For each of `cables`, its points (x, y) in metres: its start, its bends, and its end.
    """

    cables: tuple[Cable, ...]
    length_m: float
    cost: float | None
    routes: tuple[Route, ...] = ()

    def summary(self) -> dict[str, Any]:
        """The network as JSON values."""
        return {
            "cables": list(map(list, self.cables)),
            "cable_routes": [list(map(list, route)) for route in self.routes],
            "cable_length_m": self.length_m,
            "cable_cost": self.cost,
        }


def straight_routes(seabed: Seabed, xy: FloatArray, cables: tuple[Cable, ...]) -> tuple[Route, ...]:
    """The routes of cables that do not bend, with the turbines at `xy` [n, 2]."""
    return as_routes(list(seabed.nodes(xy)[np.array(cables)[:, :2]]))


def network_in(record: Mapping[str, Any], scenario: Scenario, xy: FloatArray) -> Network | None:
    """The network in the figures of a layout [n, 2], as `summary` gave them, or None if they have none.

    Older runs have no routes, since their cables were straight.
    """
    if not record.get("cables"):
        return None
    cables = tuple((start, end, kind) for start, end, kind in record["cables"])
    routes = as_routes([np.array(route, dtype=float) for route in record.get("cable_routes", ())])
    return priced(Seabed.of(scenario), xy, cables, routes)


def as_routes(lines: Sequence[FloatArray]) -> tuple[Route, ...]:
    """Routes from arrays [m, 2] of points."""
    return tuple(tuple(map(tuple, line.tolist())) for line in lines)


def lengths_of(routes: Sequence[Route]) -> FloatArray:
    """The metres [cables] of each route."""
    return np.array([np.hypot(*np.diff(route, axis=0).T).sum() for route in routes])


def warn_if_outside(scenario: Scenario, routes: Sequence[Route]) -> None:
    """Say how much of some routes lies outside the boundary, if that is a metre or more."""
    # The allowance is for turbines on the edge, whose places may have been rounded.
    lease = shapely.buffer(lease_of(scenario), 0.1)
    outside = sum(shapely.LineString(route).difference(lease).length for route in routes)
    if outside >= 1:
        warn(
            f"{scenario.name}: {outside:,.0f} m of cable lie outside the boundary; "
            "--cables-inside forbids that"
        )


def priced(
    seabed: Seabed, xy: FloatArray, cables: tuple[Cable, ...], routes: tuple[Route, ...] = ()
) -> Network:
    """The network of these cables, with the turbines at `xy` [n, 2]. Its rules are not checked.

    Without `routes`, the cables are straight.
    """
    routes = routes or straight_routes(seabed, xy, cables)
    lengths = lengths_of(routes)
    prices = [seabed.types[kind].cost for _, _, kind in cables]
    cost = None if None in prices else float((lengths * np.array(prices)).sum())
    return Network(cables, float(lengths.sum()), cost, routes)


def cost_gradient(seabed: Seabed, xy: FloatArray, network: Network) -> FloatArray:
    """The derivative [n, 2] of a network's cost, per metre that each turbine of `xy` [n, 2] moves."""
    nodes = seabed.nodes(xy)
    # A bend that is this near to a turbine goes round it, and so moves with it.
    reach = octagon_radius(seabed.cabling.clearance) + LANE_ROOM
    gradient = np.zeros(nodes.shape)
    for (start, end, kind), route in zip(network.cables, network.routes, strict=True):
        pieces = np.diff(route, axis=0)
        # A piece's cost rises by its price for each metre that either end moves away from the other.
        pulls = (seabed.types[kind].cost or 0.0) * pieces / np.hypot(*pieces.T)[:, None]
        gradient[start] -= pulls[0]
        gradient[end] += pulls[-1]
        for k, bend in enumerate(route[1:-1]):
            distances = np.hypot(*(nodes - bend).T)
            if distances.min() < reach:
                gradient[distances.argmin()] += pulls[k] - pulls[k + 1]
    return gradient[: len(xy)]
