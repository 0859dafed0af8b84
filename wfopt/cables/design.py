"""From a layout to its cheapest network."""

import heapq
import math
from collections.abc import Iterable

import numpy as np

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

_MOVES_PER_TURBINE = 1_200_000  # At an effort of 1.
_MOST_MOVES = 400_000_000
_ONE_COOLING = 15_000  # Moves for each of 100 turbines. Many such coolings, recombined, beat one longer.
_HOT, _COLD = 0.25, 0.06  # Of a typical cable's cost.
_NEIGHBOURS = (7, 14, 40)  # More are tried where no network is found.


class NoNetwork(InputError):
    """A layout that cannot be cabled."""


def design_cables(scenario: Scenario, xy: object = None, *, effort: float = 1.0, seed: int = 0) -> Network:
    """The cheapest network found for a layout [n, 2], or for the scenario's own. Without costs, the
    shortest.
    """
    require(
        xy is not None or scenario.layout is not None,
        f"{scenario.name}: holds no layout of its own; give one",
    )
    layout = np.array(scenario.layout if xy is None else xy, dtype=float)
    require(
        layout.ndim == 2 and layout.shape[1] == 2 and layout.size and np.isfinite(layout).all(),
        "a layout must be (n, 2) numbers",
    )
    require(0 < effort <= 1000, "the effort must be above 0, up to 1000")
    return designed(Seabed.of(scenario), layout, effort, seed)


def moves_for(turbines: int, effort: float) -> float:
    return effort * min(_MOVES_PER_TURBINE * turbines * min(turbines / 50, 1), _MOST_MOVES)


def designed(seabed: Seabed, xy: FloatArray, effort: float, seed: int) -> Network:
    """The `seed` fixes every move."""
    nodes, (prices, kinds) = seabed.nodes(xy), prices_by_load(seabed.types)
    turbines = len(nodes) - len(seabed.substations)
    require(
        turbines <= limits.CABLED_TURBINES,
        f"cables are designed for at most {limits.CABLED_TURBINES:,} turbines",
    )
    moves, rng = moves_for(turbines, effort), np.random.default_rng(seed)
    coolings, wedges = (
        math.ceil(moves / (_ONE_COOLING * turbines * max(turbines / 100, 1))),
        _wedges(nodes, turbines, len(prices) - 1),
    )
    for attempt, neighbours in enumerate(_NEIGHBOURS):
        options = candidates_for(nodes, turbines, seabed.exclusions, neighbours, wedges)
        labels = components(len(nodes), turbines, options.ends)
        if len(lost := np.flatnonzero(labels != labels[-1])):
            raise NoNetwork(
                f"no straight cable leads from {_named(lost)} towards a substation, since each would enter "
                "an "
                "exclusion or meet another turbine; move them, or add a substation there"
            )
        start, (least, best) = _first_forest(options, turbines, wedges), (math.inf, np.empty(0, np.intp))
        feeders: Feeders = {}
        unit = float(np.median(options.lengths[start[1]])) * prices[1:].mean()
        for stream in rng.integers(2**62, size=coolings).tolist():
            forest = forest_of(options, *(one.copy() for one in start))
            cost = anneal(
                options, forest, prices, int(moves / coolings) * 2**attempt, _HOT * unit, _COLD * unit, stream
            )
            least, best = (cost, forest.best) if cost < least else (least, best)
            for one in [forest] + ([_forest_along(options, forest.best)] if cost < math.inf else []):
                feeders |= feeders_of(options, one, prices)
        if coolings > 2 and feeders:
            least, best = min((least, best), recombined(options, feeders, turbines), key=lambda one: one[0])
        if least < math.inf:
            cables = _cables_of(options, best, kinds)
            if fault := fault_of(seabed, xy, cables):
                raise WfoptError(f"a bug in wfopt: it designed a network in which {fault}")
            return priced(seabed, xy, cables)
    at_fault = (forest.load >= len(prices)) | (forest.crossed[forest.cable] > 0)
    raise NoNetwork(
        f"no network was found: the cables of {_named(_behind(forest, at_fault))} cross, or carry more than "
        f"{len(prices) - 1} turbines; give a larger cable, or add a substation there"
    )


def _named(turbines: Iterable[int]) -> str:
    numbers = list(map(str, turbines))
    return f"turbine{'s' * (len(numbers) > 1)} {', '.join(numbers[:30])}{' and more' * (len(numbers) > 30)}"


def _behind(forest: Forest, at_fault: Array) -> list[int]:
    def leads_there(node: int) -> bool:
        while node < len(at_fault) and not at_fault[node]:
            node = forest.parent[node]
        return node < len(at_fault)

    return [turbine for turbine in range(len(at_fault)) if leads_there(turbine)]


def _wedges(nodes: FloatArray, turbines: int, capacity: int) -> Array:
    """Pairs [turbines, 2] that string each wedge about a substation outwards. Wedges do not cross each
    other.
    """
    offsets = nodes[:turbines, None] - nodes[turbines:]
    nearest, pairs = np.linalg.norm(offsets, axis=2).argmin(axis=1), []
    for substation in np.unique(nearest):
        own = np.flatnonzero(nearest == substation)
        distance, angle = np.hypot(*offsets[own, substation].T), np.arctan2(*offsets[own, substation].T)
        order = np.lexsort((distance, angle.round(9)))
        order = np.roll(order, -int(np.diff(angle[order], prepend=angle.max() - 2 * np.pi).argmax()))
        for wedge in np.array_split(order, math.ceil(len(own) / capacity)):
            string = own[wedge[np.argsort(distance[wedge], kind="stable")]]
            pairs.append(np.column_stack([string, np.append(turbines + substation, string[:-1])]))
    return np.vstack(pairs)


def _first_forest(options: Candidates, turbines: int, wedges: Array) -> tuple[Array, Array]:
    """Each turbine's parent and cable: those of the wedges, and the shortest where these are blocked."""
    wanted = set(map(tuple, np.sort(wedges, axis=1).tolist()))
    ends = options.ends.tolist()
    weights = [
        length * (tuple(pair) not in wanted)
        for pair, length in zip(ends, options.lengths.tolist(), strict=True)
    ]
    return _grown(options, turbines, dict(enumerate(weights)))


def _grown(options: Candidates, turbines: int, weights: dict[int, float]) -> tuple[Array, Array]:
    """The lightest forest from the substations, among the cables that have `weights` (Prim)."""
    links: list[list[tuple[float, int, int, int]]] = [[] for _ in options.nodes]
    for cable, (first, second) in zip(weights, options.ends[list(weights)].tolist(), strict=True):
        links[first].append((weights[cable], cable, first, second))
        links[second].append((weights[cable], cable, second, first))
    (parent, used), queue = (
        np.full((2, turbines), -1),
        sorted(link for own in links[turbines:] for link in own),
    )
    while queue:
        _, cable, start, end = heapq.heappop(queue)
        if end < turbines and parent[end] < 0:
            parent[end], used[end] = start, cable
            for link in links[end]:
                heapq.heappush(queue, link)
    return parent, used


def _forest_along(options: Candidates, chosen: Array) -> Forest:
    return forest_of(options, *_grown(options, len(chosen), dict.fromkeys(chosen.tolist(), 0.0)))


def _cables_of(options: Candidates, chosen: Array, kinds: list[int]) -> tuple[Cable, ...]:
    turbines = len(chosen)
    forest = _forest_along(options, chosen)
    ends = np.where(forest.parent < turbines, forest.parent, forest.parent - len(options.nodes)).tolist()
    return tuple((turbine, end, kinds[forest.load[turbine]]) for turbine, end in enumerate(ends))
