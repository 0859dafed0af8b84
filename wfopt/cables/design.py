"""From a layout to its cheapest network.

A first forest strings the turbines of each wedge about a substation together. It is annealed many times
over, and the best feeders of all those coolings are then recombined. A thorough design goes on to anneal a
few neighbouring feeders at a time. A feeder is one cable into a substation
with all the turbines behind it. If no network without faults is found, the design starts again with more
candidate cables and longer coolings.
"""

import math

import numpy as np

from wfopt.cables.annealing import Forest
from wfopt.cables.candidates import Choice, Routing
from wfopt.cables.check import fault_of
from wfopt.cables.forests import first_forest, wedges_of
from wfopt.cables.network import Network, as_routes, priced, warn_if_outside
from wfopt.cables.refusals import check_layout, cut_off_turbines, named, no_network, no_way
from wfopt.cables.seabed import Seabed
from wfopt.cables.search import Search, Terms
from wfopt.errors import WfoptError, require
from wfopt.geometry.layout import stated_types, with_types
from wfopt.scenario.scenario import Scenario
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

# These are for an effort of 1.
_MOVES_PER_TURBINE = 1_200_000
_MOST_MOVES = 400_000_000
_REWORK_SHARE = 1.0  # A thorough design adds this share of moves, for a few feeders at a time.
# One cooling has this many moves a turbine, up to 100 turbines. Many such, recombined, beat one longer.
_COOLING_MOVES_PER_TURBINE = 15_000

# The candidates of the first attempt. More of them only pay if there are the moves to try them.
_QUICK = Choice(neighbours=7, substations=3, detours=0, passes_nodes=False)
_THOROUGH = Choice(neighbours=8, substations=3, detours=2, passes_nodes=True)
_THOROUGH_EFFORT = 0.2
# Those of the later attempts.
_WIDER = (
    Choice(neighbours=14, substations=6, detours=2, passes_nodes=True),
    Choice(neighbours=40, substations=50, detours=4, passes_nodes=True),
)


def design_cables(scenario: Scenario, xy: object = None, *, effort: float = 1.0, seed: int = 0) -> Network:
    """The cheapest network of array cables that is found for a layout. Without costs, it is the shortest.

    Cables bend round exclusions, turbines and each other. They carry no more than their capacity, do not
    cross, and keep the rules of `scenario.cabling`.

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
    network = designed(Seabed.of(scenario), with_types(layout, stated_types(xy)), effort, seed)
    warn_if_outside(scenario, network.routes)
    return network


def moves_for(turbines: int, effort: float) -> float:
    """The number of moves in a design. Farms of fewer than 50 turbines need fewer for each."""
    return effort * min(_MOVES_PER_TURBINE * turbines * min(turbines / 50, 1), _MOST_MOVES)


def designed(seabed: Seabed, xy: FloatArray, effort: float, seed: int) -> Network:
    """As `design_cables`, for a layout [n, 2] that is already checked."""
    nodes = seabed.nodes(xy)
    weights = seabed.loading.weights(xy)
    turbines = len(weights)
    most = limits.CABLED_TURBINES
    require(turbines <= most, f"cables are designed for at most {most:,} turbines")
    check_layout(seabed, nodes[:turbines], weights)
    prices, type_by_load = seabed.prices_by_load()
    terms = Terms(weights, prices, seabed.cabling.feeders or turbines)
    moves = moves_for(turbines, effort)
    coolings = math.ceil(moves / (_COOLING_MOVES_PER_TURBINE * turbines * max(turbines / 100, 1)))
    wedges = wedges_of(nodes, turbines, (len(prices) - 1) // int(weights.max()))
    rng = np.random.default_rng(seed)

    is_thorough = effort >= _THOROUGH_EFFORT
    choices = (_THOROUGH if is_thorough else _QUICK, *_WIDER)
    for attempt, choice in enumerate(choices):
        routing = Routing(nodes, turbines, seabed.obstacles, seabed.cabling.clearance, choice, wedges)
        candidates = routing.candidates
        cut_off = cut_off_turbines(candidates, turbines)
        if cut_off:
            refusal = no_way(seabed, nodes[cut_off[0]], named(cut_off))
            continue
        # Shortest ways do not cross, so a gate for every turbine is a dear but safe start for the last try.
        gates = candidates.ends[candidates.ends[:, 1] >= turbines]
        start = first_forest(candidates, weights, gates if choice is choices[-1] else wedges)
        seeds = rng.integers(2**62, size=coolings).tolist()
        search = Search(candidates, terms, start)
        last_forest = search.cool_all(int(moves / coolings) * 2**attempt, seeds)
        if coolings > 2:
            search.recombine()
        if search.best:
            if is_thorough:
                search.rework(int(_REWORK_SHARE * moves), rng)
            return _network_of(seabed, xy, routing, search.best, type_by_load)
        refusal = no_network(seabed, _behind_faults(last_forest, terms))
    raise refusal


def _behind_faults(forest: Forest, terms: Terms) -> list[int]:
    """The turbines whose way takes a cable that is overloaded or crossed, or ends at a crowded substation."""
    turbines = len(forest.parent)
    is_faulty = (forest.load >= len(terms.prices)) | (forest.crossed[forest.cable] > 0)
    is_faulty |= (forest.parent >= turbines) & (forest.children[forest.parent] > terms.most_feeders)

    def meets_a_fault(node: int) -> bool:
        while node < turbines and not is_faulty[node]:
            node = forest.parent[node]
        return node < turbines

    return [turbine for turbine in range(turbines) if meets_a_fault(turbine)]


def _network_of(
    seabed: Seabed, xy: FloatArray, routing: Routing, forest: Forest, type_by_load: list[int]
) -> Network:
    """A forest as a network, which is checked. There, substations count from −1 down."""
    is_turbine = forest.parent < len(forest.parent)
    ends = np.where(is_turbine, forest.parent, forest.parent - routing.candidates.nodes).tolist()
    cables = tuple((turbine, end, type_by_load[forest.load[turbine]]) for turbine, end in enumerate(ends))
    lines = routing.routes(forest.cable)
    # A candidate's route starts at the lower of its two nodes, and a cable's at its own turbine.
    routes = as_routes(
        [line if turbine < forest.parent[turbine] else line[::-1] for turbine, line in enumerate(lines)]
    )
    fault = fault_of(seabed, xy, cables, routes)
    if fault:
        raise WfoptError(f"a bug in wfopt: it designed a network in which {fault}")
    return priced(seabed, xy, cables, routes)
