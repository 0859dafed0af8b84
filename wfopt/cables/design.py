"""From a layout to its cheapest network.

A first forest strings the turbines of each wedge about a substation together. It is annealed many times
over, and the best feeders of all those coolings are then recombined. A feeder is one cable into a substation
with all the turbines behind it. If no network without faults is found, the design starts again with more
candidate cables and longer coolings.
"""

import heapq
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely

from wfopt.cables.annealing import Forest, anneal, forest_of
from wfopt.cables.candidates import Candidates, candidates_for, components
from wfopt.cables.check import fault_of
from wfopt.cables.network import Network, Seabed, priced, prices_by_load
from wfopt.cables.recombination import Feeders, feeders_of, recombined
from wfopt.errors import InputError, WfoptError, require
from wfopt.scenario.plant import Cable
from wfopt.scenario.scenario import Scenario
from wfopt.support import limits
from wfopt.support.arrays import Array, FloatArray

# These are for an effort of 1.
_MOVES_PER_TURBINE = 1_200_000
_MOST_MOVES = 400_000_000
# One cooling has this many moves a turbine, up to 100 turbines. Many such, recombined, beat one longer.
_COOLING_MOVES_PER_TURBINE = 15_000
# The first and last temperatures, as shares of a typical cable's cost.
_HOT = 0.25
_COLD = 0.06
_NEIGHBOURS = (7, 14, 40)  # For each attempt, to how many turbines a turbine may be joined.
_MOST_NAMED = 30  # A message lists no more turbines than this.


class NoNetwork(InputError):
    """A layout that cannot be cabled."""


class _Outcome(NamedTuple):
    """The cheapest network of one attempt, whose cost is infinite if there is none, and the last forest."""

    cost: float
    cables: Array
    last_forest: Forest


def design_cables(scenario: Scenario, xy: object = None, *, effort: float = 1.0, seed: int = 0) -> Network:
    """The cheapest network of array cables that is found for a layout. Without costs, it is the shortest.

    Cables are straight, carry no more than their capacity, and neither cross nor enter an exclusion.

    Args:
        scenario: A scenario with substations and types of cable. Its fixed turbines are cabled too.
        xy: The layout, in metres [n, 2]. By default it is the scenario's own.
        effort: How long to search, as a multiple of the usual number of moves, up to 1000.
        seed: Fixes every move, so that one seed gives one network.

    Raises:
        InputError: If no network is found. The message names the turbines at fault.
    """
    has_layout = xy is not None or scenario.layout is not None
    require(has_layout, f"{scenario.name}: holds no layout of its own; give one")
    layout = np.array(scenario.layout if xy is None else xy, dtype=float)
    is_layout = layout.ndim == 2 and layout.shape[1] == 2 and layout.size and np.isfinite(layout).all()
    require(is_layout, "a layout must be (n, 2) numbers")
    require(0 < effort <= 1000, "the effort must be above 0, up to 1000")
    return designed(Seabed.of(scenario), layout, effort, seed)


def moves_for(turbines: int, effort: float) -> float:
    """The number of moves in a design. Farms of fewer than 50 turbines need fewer for each."""
    return effort * min(_MOVES_PER_TURBINE * turbines * min(turbines / 50, 1), _MOST_MOVES)


def designed(seabed: Seabed, xy: FloatArray, effort: float, seed: int) -> Network:
    """As `design_cables`, for a layout [n, 2] that is already checked."""
    nodes = seabed.nodes(xy)
    turbines = len(nodes) - len(seabed.substations)
    most = limits.CABLED_TURBINES
    require(turbines <= most, f"cables are designed for at most {most:,} turbines")
    prices, type_by_load = prices_by_load(seabed.types)
    capacity = len(prices) - 1
    moves = moves_for(turbines, effort)
    coolings = math.ceil(moves / (_COOLING_MOVES_PER_TURBINE * turbines * max(turbines / 100, 1)))
    wedges = _wedges(nodes, turbines, capacity)
    rng = np.random.default_rng(seed)

    for attempt, neighbours in enumerate(_NEIGHBOURS):
        candidates = candidates_for(nodes, turbines, seabed.exclusions, neighbours, wedges)
        _check_connected(seabed, nodes, candidates)
        start = _first_forest(candidates, turbines, wedges)
        seeds = rng.integers(2**62, size=coolings).tolist()
        outcome = _search(candidates, start, prices, int(moves / coolings) * 2**attempt, seeds)
        if outcome.cost < math.inf:
            cables = _cables_of(candidates, outcome.cables, type_by_load)
            fault = fault_of(seabed, xy, cables)
            if fault:
                raise WfoptError(f"a bug in wfopt: it designed a network in which {fault}")
            return priced(seabed, xy, cables)

    stranded = _behind_faults(outcome.last_forest, capacity)
    raise NoNetwork(
        f"no network was found: the cables of {_named(stranded)} cross, or carry more than "
        f"{capacity} turbines; give a larger cable, or add a substation there"
    )


def _search(
    candidates: Candidates, start: Forest, prices: FloatArray, moves: int, seeds: list[int]
) -> _Outcome:
    """Cool `start` once for each seed, with so many `moves`, and recombine the feeders that result."""
    typical_cost = float(np.median(candidates.lengths[start.cable])) * prices[1:].mean()
    best_cost = math.inf
    best_cables: Array = np.empty(0, np.intp)
    feeders: Feeders = {}
    for seed in seeds:
        forest = forest_of(candidates, start.parent, start.cable)
        cost = anneal(candidates, forest, prices, moves, _HOT * typical_cost, _COLD * typical_cost, seed)
        if cost < best_cost:
            best_cost = cost
            best_cables = forest.best
        # The last forest may have faults, but its sound feeders are still of use.
        feeders |= feeders_of(candidates, forest, prices)
        if cost < math.inf:
            feeders |= feeders_of(candidates, _forest_along(candidates, forest.best), prices)
    if len(seeds) > 2 and feeders:
        cost, cables = recombined(candidates, feeders, len(start.parent))
        if cost < best_cost:
            return _Outcome(cost, cables, forest)
    return _Outcome(best_cost, best_cables, forest)


def _check_connected(seabed: Seabed, nodes: FloatArray, candidates: Candidates) -> None:
    """Refuse a layout in which the candidates join some turbine to no substation."""
    labels = components(len(nodes), len(nodes) - len(seabed.substations), candidates.ends)
    cut_off = np.flatnonzero(labels != labels[-1])
    if not len(cut_off):
        return
    direct = shapely.MultiLineString([[nodes[cut_off[0]], substation] for substation in seabed.substations])
    zones = zip(seabed.exclusion_names, seabed.exclusions, strict=True)
    in_the_way = [name for name, zone in zones if direct.intersects(zone.geometry)]
    example = f", such as {in_the_way[0]}," if in_the_way else ""
    raise NoNetwork(
        f"no straight cable leads from {_named(cut_off)} towards a substation, since each would enter "
        f"a barred zone{example} or meet another turbine; move them, or add a substation there"
    )


def _named(turbines: Iterable[int]) -> str:
    numbers = list(map(str, turbines))
    noun = "turbines" if len(numbers) > 1 else "turbine"
    rest = " and more" if len(numbers) > _MOST_NAMED else ""
    return f"{noun} {', '.join(numbers[:_MOST_NAMED])}{rest}"


def _behind_faults(forest: Forest, capacity: int) -> list[int]:
    """The turbines whose way to a substation takes a cable that is overloaded or crossed."""
    turbines = len(forest.parent)
    is_faulty = (forest.load > capacity) | (forest.crossed[forest.cable] > 0)

    def meets_a_fault(node: int) -> bool:
        while node < turbines and not is_faulty[node]:
            node = forest.parent[node]
        return node < turbines

    return [turbine for turbine in range(turbines) if meets_a_fault(turbine)]


def _wedges(nodes: FloatArray, turbines: int, capacity: int) -> Array:
    """Pairs [turbines, 2] that string each wedge about a substation outwards, so that no two cross."""
    offsets = nodes[:turbines, None] - nodes[turbines:]
    nearest = np.linalg.norm(offsets, axis=2).argmin(axis=1)
    pairs = []
    for substation in np.unique(nearest):
        served = np.flatnonzero(nearest == substation)
        east, north = offsets[served, substation].T
        distance = np.hypot(east, north)
        bearing = np.arctan2(east, north)
        # The sweep round the substation starts after the widest gap between two bearings.
        order = np.lexsort((distance, bearing.round(9)))
        gaps = np.diff(bearing[order], prepend=bearing.max() - 2 * np.pi)
        order = np.roll(order, -int(gaps.argmax()))
        for wedge in np.array_split(order, math.ceil(len(served) / capacity)):
            string = served[wedge[np.argsort(distance[wedge], kind="stable")]]
            parents = np.append(turbines + substation, string[:-1])
            pairs.append(np.column_stack([string, parents]))
    return np.vstack(pairs)


def _first_forest(candidates: Candidates, turbines: int, wedges: Array) -> Forest:
    """The forest of the wedges' cables, with the shortest others where those are blocked."""
    in_wedges = set(map(tuple, np.sort(wedges, axis=1).tolist()))
    lengths = candidates.lengths.tolist()
    weights = {
        cable: 0.0 if tuple(pair) in in_wedges else lengths[cable]
        for cable, pair in enumerate(candidates.ends.tolist())
    }
    return _lightest_forest(candidates, turbines, weights)


def _forest_along(candidates: Candidates, cables: Array) -> Forest:
    """The forest that consists of these cables [turbines], in any order."""
    return _lightest_forest(candidates, len(cables), dict.fromkeys(cables.tolist(), 0.0))


def _lightest_forest(candidates: Candidates, turbines: int, weights: dict[int, float]) -> Forest:
    """Prim's spanning forest from the substations, among the cables that have `weights`."""
    # Each node has a list of the cables that leave it, as (weight, cable, this node, the other node).
    leaving: list[list[tuple[float, int, int, int]]] = [[] for _ in candidates.nodes]
    for cable, (first, second) in zip(weights, candidates.ends[list(weights)].tolist(), strict=True):
        leaving[first].append((weights[cable], cable, first, second))
        leaving[second].append((weights[cable], cable, second, first))
    parents = np.full(turbines, -1)
    cables = np.full(turbines, -1)
    queue = sorted(link for links in leaving[turbines:] for link in links)
    while queue:
        _, cable, reached, node = heapq.heappop(queue)
        if node < turbines and parents[node] < 0:
            parents[node] = reached
            cables[node] = cable
            for link in leaving[node]:
                heapq.heappush(queue, link)
    return forest_of(candidates, parents, cables)


def _cables_of(candidates: Candidates, chosen: Array, type_by_load: list[int]) -> tuple[Cable, ...]:
    """The `chosen` candidates as a `Network` lists them, with substations counted from −1 down."""
    forest = _forest_along(candidates, chosen)
    is_turbine = forest.parent < len(chosen)
    ends = np.where(is_turbine, forest.parent, forest.parent - len(candidates.nodes)).tolist()
    return tuple((turbine, end, type_by_load[forest.load[turbine]]) for turbine, end in enumerate(ends))
