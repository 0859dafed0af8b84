"""Why a layout cannot be cabled, in words that name what is cut off and by what."""

from collections.abc import Iterable

import numpy as np
import shapely

from wfopt.cables.candidates import Candidates
from wfopt.cables.gates import has_way, ways_of
from wfopt.cables.obstacles import Obstacles
from wfopt.cables.seabed import Seabed
from wfopt.errors import InputError, warn
from wfopt.scenario.plant import LEAST_CLEARANCE
from wfopt.support.arrays import Array, FloatArray

_MOST_TRIED = 500  # So many places stand for a site.
_NOTABLE_SHARE = 0.02
_MOST_NAMED = 30  # A message lists no more turbines than this.


class NoNetwork(InputError):
    """A layout that cannot be cabled."""


def check_site(seabed: Seabed, places: FloatArray, weights: Array) -> None:
    """Refuse a site on which no layout can be cabled, and warn if a part of it is cut off.

    Args:
        seabed: The ground and the rules.
        places: Some places [p, 2] all over the site, at which turbines may stand.
        weights: What each turbine adds to a cable's load [turbines], as far as the turbines are known.
    """
    fixed = [f"the fixed turbine at ({x:.0f}, {y:.0f})" for x, y in seabed.fixed]
    _check_ends(seabed, seabed.fixed, fixed, len(weights))
    _check_feeders(seabed, weights)
    ways = ways_of(seabed)
    for name, place in zip(fixed, seabed.fixed, strict=True):
        if not has_way(ways, place):
            raise no_way(seabed, place, name)
    tried = places[:: len(places) // _MOST_TRIED + 1]
    cut_off = [place for place in tried if not has_way(ways, place)]
    if len(cut_off) == len(tried):
        raise no_way(seabed, cut_off[0], "the site")
    if len(cut_off) >= _NOTABLE_SHARE * len(tried):
        x, y = cut_off[len(cut_off) // 2]
        part = f"about {len(cut_off) / len(tried):.0%} of the site, as at ({x:.0f}, {y:.0f}),"
        warn(
            f"{no_way(seabed, np.array([x, y]), part)}; "
            "or --exclude that part, which a search may fail to leave"
        )


def check_layout(seabed: Seabed, turbines: FloatArray, weights: Array) -> None:
    """Refuse, without a search, `turbines` [n, 2] of these `weights` [n] that plainly cannot be cabled."""
    _check_ends(seabed, turbines, [f"turbine {number}" for number in range(len(turbines))], len(turbines))
    _check_feeders(seabed, weights)


def _check_ends(seabed: Seabed, turbines: FloatArray, names: list[str], count: int) -> None:
    """Refuse any of some `turbines` [n, 2] of a farm of `count` on barred ground, or blocked substations."""
    is_open = seabed.obstacles.are_open(np.asarray(shapely.points(np.vstack([turbines, seabed.substations]))))
    for turbine in np.flatnonzero(~is_open[: len(turbines)]):
        raise NoNetwork(
            f"no cable can reach {names[turbine]}, which stands {_barred_by(seabed, turbines[turbine])}"
        )

    faults = []
    clearance = seabed.cabling.clearance
    for number, place in enumerate(seabed.substations):
        distances = np.hypot(*(turbines - place).T)
        nearest = distances.min(initial=np.inf)
        if not is_open[len(turbines) + number]:
            faults.append(
                f"no cable can reach substation {-1 - number}, which stands {_barred_by(seabed, place)}"
            )
        elif nearest <= LEAST_CLEARANCE:
            faults.append(
                f"{names[distances.argmin()]} stands on substation {-1 - number}; move either a little"
            )
        elif nearest <= clearance and count > 1:
            faults.append(
                f"{names[distances.argmin()]} stands {nearest:.3g} m from substation {-1 - number}, "
                f"so no other cable can reach that and keep {clearance:g} m clear; "
                "move either, or lower --cable-clearance"
            )
    if len(faults) == len(seabed.substations):
        raise NoNetwork(faults[0])


def _check_feeders(seabed: Seabed, weights: Array) -> None:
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


def no_way(seabed: Seabed, start: FloatArray, cut_off: str) -> NoNetwork:
    """The refusal for what is `cut_off` from all substations, such as the place `start` [2]."""
    direct = np.array([shapely.LineString([start, place]) for place in seabed.substations])
    causes = [
        name
        for name, zone in zip(seabed.exclusion_names, seabed.exclusions, strict=True)
        if not Obstacles([zone]).are_open(direct).all()
    ][:3]
    if not Obstacles([], seabed.boundary).are_open(direct).all():
        causes.append("the boundary, which --cables-inside keeps cables within")
    cause = " and ".join(causes) or f"other turbines, with a clearance of {seabed.cabling.clearance:g} m"
    return NoNetwork(
        f"no cable can lead from {cut_off} to a substation: the way is barred by {cause}; "
        "open a way, or add a substation there"
    )


def no_network(seabed: Seabed, stranded: list[int]) -> NoNetwork:
    """The refusal after a search whose last network still had faults, for the turbines behind those."""
    capacity = seabed.loading.described(max(seabed.loading.capacities))
    feeders = seabed.cabling.feeders
    limit = f", or need more than {feeders} feeders" if feeders else ""
    clearance = seabed.cabling.clearance
    narrower = f"lower --cable-clearance from {clearance:g} m, " if clearance > LEAST_CLEARANCE else ""
    return NoNetwork(
        f"no network was found: the cables of {named(stranded)} cross, or carry more than "
        f"{capacity}{limit}; {narrower}give a larger cable, or add a substation there"
    )


def _barred_by(seabed: Seabed, place: FloatArray) -> str:
    """Where a place [2] on barred ground is."""
    point = np.array([shapely.Point(place)])
    for name, zone in zip(seabed.exclusion_names, seabed.exclusions, strict=True):
        if not Obstacles([zone]).are_open(point)[0]:
            return f"in {name}"
    return "outside the boundary, which --cables-inside keeps cables within"


def named(turbines: Iterable[int]) -> str:
    """Some turbines in words."""
    numbers = list(map(str, turbines))
    noun = "turbines" if len(numbers) > 1 else "turbine"
    rest = " and more" if len(numbers) > _MOST_NAMED else ""
    return f"{noun} {', '.join(numbers[:_MOST_NAMED])}{rest}"
