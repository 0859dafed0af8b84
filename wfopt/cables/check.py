"""The rules of a network, checked by other means than the solver's."""

from collections import defaultdict

import numpy as np
import shapely

from wfopt.cables.network import CLEARANCE, Seabed
from wfopt.geometry.shapes import Circle
from wfopt.scenario.plant import Cable
from wfopt.support.arrays import FloatArray


def fault_of(seabed: Seabed, xy: FloatArray, cables: tuple[Cable, ...]) -> str | None:
    """The first rule that the network breaks, if it breaks one."""
    nodes = seabed.nodes(xy)
    substations = len(seabed.substations)
    turbines = len(nodes) - substations
    if len(cables) != turbines:
        return f"it has {len(cables)} cables for {turbines} turbines"
    for start, end, kind in cables:
        has_known_ends = -substations <= min(start, end) < max(start, end) < turbines
        if not has_known_ends or not 0 <= kind < len(seabed.types):
            return f"the cable {[start, end, kind]} names a turbine, a substation or a type that there is not"
    return _fault_of_flow(seabed, cables) or _fault_of_route(seabed, nodes, cables)


def _fault_of_flow(seabed: Seabed, cables: tuple[Cable, ...]) -> str | None:
    """A turbine that reaches no substation, or a cable that is overloaded."""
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

    loads: dict[int, int] = defaultdict(lambda: 1)
    for turbine in reversed(outlet):
        node, kind = outlet[turbine]
        if loads[turbine] > seabed.types[kind].capacity:
            return f"the cable from {turbine} to {node} carries {loads[turbine]} turbines, which is too many"
        loads[node] += loads[turbine]
    return None


def _fault_of_route(seabed: Seabed, nodes: FloatArray, cables: tuple[Cable, ...]) -> str | None:
    """A cable that passes through a node, crosses another, or enters an exclusion."""
    ends = np.array(cables)[:, :2] % len(nodes)
    lines = np.asarray(shapely.linestrings(nodes[ends]))
    tree = shapely.STRtree(lines)

    def named(cable: int) -> str:
        return f"the cable from {cables[cable][0]} to {cables[cable][1]}"

    for node, cable in tree.query(shapely.points(nodes), "dwithin", CLEARANCE).T:
        if node not in ends[cable]:
            return f"{named(cable)} passes through {node if node < len(cables) else node - len(nodes)}"
    for first, second in tree.query(lines, "intersects").T:
        if not set(ends[first]) & set(ends[second]):
            return f"{named(first)} crosses {named(second)}"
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
