"""The rules of a network, checked by other means than the solver's."""

from collections import defaultdict

import numpy as np
import shapely

from wfopt.cables.network import Route, straight_routes
from wfopt.cables.seabed import Seabed
from wfopt.geometry.shapes import Circle
from wfopt.scenario.plant import LEAST_CLEARANCE, Cable
from wfopt.support.arrays import Array, FloatArray


def fault_of(
    seabed: Seabed, xy: FloatArray, cables: tuple[Cable, ...], routes: tuple[Route, ...] = ()
) -> str | None:
    """The first rule that a network breaks, if it breaks one. Without `routes`, its cables are straight."""
    nodes = seabed.nodes(xy)
    substations = len(seabed.substations)
    turbines = len(nodes) - substations
    if len(cables) != turbines:
        return f"it has {len(cables)} cables for {turbines} turbines"
    for start, end, kind in cables:
        has_known_ends = -substations <= min(start, end) < max(start, end) < turbines
        if not has_known_ends or not 0 <= kind < len(seabed.types):
            return f"the cable {[start, end, kind]} names a turbine, a substation or a type that there is not"
    routes = routes or straight_routes(seabed, xy, cables)
    return _fault_of_flow(seabed, seabed.loading.weights(xy), cables) or _fault_of_routes(
        seabed, nodes, cables, routes
    )


def _fault_of_flow(seabed: Seabed, weights: Array, cables: tuple[Cable, ...]) -> str | None:
    """A turbine that reaches no substation, a cable that is overloaded, or too many feeders."""
    links = defaultdict(list)
    for start, end, kind in cables:
        links[start].append((end, kind))
        links[end].append((start, kind))

    # A breadth-first search from the substations gives each turbine its next node and its type of cable.
    outlet = {}
    reached = list(range(-len(seabed.substations), 0))
    for node in reached:
        for other, kind in links[node]:
            if other >= 0 and other not in outlet:
                outlet[other] = (node, kind)
                reached.append(other)
    cut_off = sorted(set(range(len(cables))) - set(outlet))
    if cut_off:
        return f"turbine {cut_off[0]} reaches no substation"

    loads: dict[int, int] = defaultdict(int, enumerate(weights.tolist()))
    for turbine in reversed(outlet):
        node, kind = outlet[turbine]
        if loads[turbine] > seabed.loading.capacities[kind]:
            load = seabed.loading.described(loads[turbine])
            return f"the cable from {turbine} to {node} carries {load}, which is too many"
        loads[node] += loads[turbine]

    most = seabed.cabling.feeders
    for substation in range(-len(seabed.substations), 0):
        if most and len(links[substation]) > most:
            return f"substation {substation} has {len(links[substation])} feeders, and the limit is {most}"
    return None


def _fault_of_routes(
    seabed: Seabed, nodes: FloatArray, cables: tuple[Cable, ...], routes: tuple[Route, ...]
) -> str | None:
    """A route that misses its ends, comes too near a node, meets another, or lies on barred ground."""
    ends = np.array(cables)[:, :2] % len(nodes)
    lines = np.array([shapely.LineString(route) for route in routes])
    tree = shapely.STRtree(lines)

    def named(cable: int) -> str:
        return f"the cable from {cables[cable][0]} to {cables[cable][1]}"

    route_ends = np.array([(route[0], route[-1]) for route in routes])
    for cable in np.flatnonzero((route_ends != nodes[ends]).any(axis=(1, 2))).tolist():
        return f"the route of {named(cable)} does not join the two"
    clearance = seabed.cabling.clearance
    too_near = "passes through" if clearance <= LEAST_CLEARANCE else f"passes within {clearance:g} m of"
    for node, cable in tree.query(shapely.points(nodes), "dwithin", clearance).T:
        if node not in ends[cable]:
            return f"{named(cable)} {too_near} {node if node < len(cables) else node - len(nodes)}"

    # Lines that only touch do so at an end, which is a node, and so by now an end of both.
    first, second = tree.query(lines, "intersects")
    first, second = first[first < second], second[first < second]
    for pair in np.flatnonzero(~shapely.touches(lines[first], lines[second])):
        return f"{named(first[pair])} crosses {named(second[pair])}"

    if seabed.boundary is not None:
        for cable in np.flatnonzero(~shapely.covers(shapely.buffer(seabed.boundary, 1e-5), lines)).tolist():
            return f"{named(cable)} leaves the boundary"
    for name, zone in zip(seabed.exclusion_names, seabed.exclusions, strict=True):
        if isinstance(zone, Circle):
            inside = tree.query(shapely.Point(zone.x, zone.y), "dwithin", zone.radius - 1e-6)
        else:
            inside = tree.query(zone.geometry, "intersects")
            if len(inside):
                # A cable may run along the edge.
                inside = inside[shapely.intersects(lines[inside], shapely.buffer(zone.geometry, -1e-6))]
        if len(inside):
            return f"{named(inside[0])} enters {name}"
    return None
