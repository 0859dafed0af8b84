"""Why a layout cannot be cabled, in words that name what is cut off and by what."""

from collections.abc import Iterable

import numpy as np
import shapely

from wfopt.cables.candidates import Candidates
from wfopt.cables.obstacles import Obstacles
from wfopt.cables.seabed import Seabed
from wfopt.errors import InputError
from wfopt.support.arrays import Array, FloatArray

_MOST_NAMED = 30  # A message lists no more turbines than this.


class NoNetwork(InputError):
    """A layout that cannot be cabled."""


def check_places(seabed: Seabed, nodes: FloatArray, weights: Array) -> None:
    """Refuse, without a search, turbines on barred ground or too many for the substations.

    Args:
        seabed: The ground and the rules.
        nodes: The turbines and then the substations, in metres [turbines + substations, 2].
        weights: What each turbine adds to a cable's load [turbines].
    """
    turbines = len(weights)
    if seabed.obstacles:
        is_open = seabed.obstacles.are_open(np.asarray(shapely.points(nodes)))
        for node in np.flatnonzero(~is_open[:turbines]):
            raise NoNetwork(
                f"no cable can reach turbine {node}, which stands {_barred_by(seabed, nodes[node])}"
            )
        if not is_open[turbines:].any():
            raise NoNetwork(f"no cable can reach substation -1, which stands {_barred_by(seabed, nodes[-1])}")

    feeders = seabed.cabling.feeders
    loading = seabed.loading
    if feeders:
        room = feeders * len(seabed.substations) * max(loading.capacities)
        if weights.sum() > room:
            raise NoNetwork(
                f"with --feeders {feeders}, the cables can carry {loading.described(room)}, and there are "
                f"{loading.described(weights.sum())}; allow more feeders, or give a larger cable"
            )


def cut_off_turbines(candidates: Candidates, turbines: int) -> list[int]:
    """The turbines that the candidates join to no substation."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # The graph has one vertex for all the substations, whose index is `turbines`.
    ends = np.minimum(candidates.ends, turbines)
    graph = coo_array((np.ones(len(ends)), ends.T), shape=(turbines + 1, turbines + 1))
    _, labels = connected_components(graph, directed=False)
    return np.flatnonzero(labels != labels[-1]).tolist()


def no_way(seabed: Seabed, nodes: FloatArray, cut_off: list[int]) -> NoNetwork:
    """The refusal for turbines from which no route leads to a substation."""
    direct = np.array([shapely.LineString([nodes[cut_off[0]], place]) for place in seabed.substations])
    causes = [
        name
        for name, zone in zip(seabed.exclusion_names, seabed.exclusions, strict=True)
        if not Obstacles([zone]).are_open(direct).all()
    ][:3]
    if not Obstacles([], seabed.boundary).are_open(direct).all():
        causes.append("the boundary, which --cables-inside keeps cables within")
    cause = " and ".join(causes) or f"other turbines, with a clearance of {seabed.cabling.clearance:g} m"
    return NoNetwork(
        f"no cable can lead from {_named(cut_off)} to a substation: the way is barred by {cause}; "
        "move them, or add a substation there"
    )


def no_network(seabed: Seabed, stranded: list[int]) -> NoNetwork:
    """The refusal after a search whose last network still had faults, for the turbines behind those."""
    capacity = seabed.loading.described(max(seabed.loading.capacities))
    feeders = seabed.cabling.feeders
    limit = f", or need more than {feeders} feeders" if feeders else ""
    return NoNetwork(
        f"no network was found: the cables of {_named(stranded)} cross, or carry more than "
        f"{capacity}{limit}; give a larger cable, or add a substation there"
    )


def _barred_by(seabed: Seabed, place: FloatArray) -> str:
    """Where a place [2] on barred ground is."""
    point = np.array([shapely.Point(place)])
    for name, zone in zip(seabed.exclusion_names, seabed.exclusions, strict=True):
        if not Obstacles([zone]).are_open(point)[0]:
            return f"in {name}"
    return "outside the boundary, which --cables-inside keeps cables within"


def _named(turbines: Iterable[int]) -> str:
    numbers = list(map(str, turbines))
    noun = "turbines" if len(numbers) > 1 else "turbine"
    rest = " and more" if len(numbers) > _MOST_NAMED else ""
    return f"{noun} {', '.join(numbers[:_MOST_NAMED])}{rest}"
