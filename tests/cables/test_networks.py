"""Designed networks against the rules, the optimum of small cases, and published ones."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import wfopt
from tests.support.sites import real_farm
from wfopt.cables.candidates import Choice, Routing
from wfopt.cables.check import fault_of
from wfopt.cables.estimate import estimate, workspace_for
from wfopt.cables.gates import ways_of
from wfopt.cables.network import priced
from wfopt.cables.obstacles import Obstacles
from wfopt.cables.recombination import recombined
from wfopt.cables.seabed import Seabed
from wfopt.geometry.shapes import Circle
from wfopt.scenario.plant import Cabling

OPEN = wfopt.Site(shapely.box(-9e3, -9e3, 9e3, 9e3), spacing=0)


def farm(substations, types, exclusions=()):
    site = replace(OPEN, exclusions=exclusions)
    return replace(
        real_farm(False), site=site, fleet=(), standing=(), substations=substations, cable_types=types
    )


SQUARE = np.array([[1, 0], [2, 0], [1, 1], [2, 1]]) * 500.0


@pytest.mark.parametrize(
    ("cables", "fault"),
    [
        ([(0, -1, 0), (1, 0, 0), (-1, 2, 0), (3, 2, 0)], None),
        ([(0, -1, 0), (1, 0, 0), (2, -1, 0)], "3 cables for 4"),
        ([(0, -1, 0), (1, 0, 0), (2, 3, 0), (3, 2, 0)], "2 reaches no substation"),
        ([(0, -1, 0), (1, 0, 0), (2, -1, 0), (3, 1, 0)], "carries 3"),
        ([(0, -1, 0), (1, 2, 0), (2, -1, 0), (3, 0, 0)], "crosses"),
        ([(0, -1, 0), (1, -1, 0), (2, -1, 0), (3, 2, 0)], "passes through 0"),
        ([(0, -1, 0), (1, 0, 0), (2, -1, 0), (3, 2, 1)], "that there is not"),
        ([(0, -1, 0), (1, 3, 0), (2, -1, 0), (3, -1, 0)], "enters exclusion 0"),
    ],
)
def test_checker(cables, fault):
    seabed = Seabed.of(farm([[0, 0]], [(2, 1.0)], [shapely.box(950, 200, 1050, 300)]))
    found = fault_of(seabed, SQUARE, tuple(cables))
    assert found is None if fault is None else fault in found


def test_faults_name_the_zone_and_heed_what_it_bars():
    cables = ((0, -1, 0), (1, 3, 0), (2, -1, 0), (3, -1, 0))
    wreck = shapely.box(950, 200, 1050, 300)
    road = wfopt.Zone(shapely.LineString([(900, 250), (1100, 250)]), "road", setback=50)

    def fault(*zones):
        return fault_of(Seabed.of(farm([[0, 0]], [(2, 1.0)], zones)), SQUARE, cables)

    assert fault(road, wfopt.Zone(wreck, "wreck", bars="turbines")) is None
    assert fault(road, wfopt.Zone(wreck, "wreck", bars="cables")).endswith('enters "wreck"')
    assert fault(replace(road, bars="both")).endswith('enters "road"')
    assert fault(road, wreck).endswith("enters exclusion 1")


def test_a_turbine_on_the_edge_of_a_named_circle_is_cabled():
    lake = wfopt.Zone(Circle(1000, 0, 500), "lake")
    assert wfopt.design_cables(farm([[0, 0]], [(2, 1.0)], [lake]), [[500, 0]]).length_m == 500


@settings(max_examples=6)
@given(seed=st.integers(0, 2**32))
def test_small_networks_are_the_cheapest_of_all(seed):
    rng = np.random.default_rng(seed)
    scenario, xy = farm(rng.uniform(0, 2000, (1, 2)), [(1, 100.0), (3, 170.0)]), rng.uniform(0, 2000, (5, 2))
    seabed, costs = Seabed.of(scenario), []
    for parents in itertools.product(range(-1, 5), repeat=5):
        cables = tuple((k, parent, int(k in parents)) for k, parent in enumerate(parents))
        costs += [] if fault_of(seabed, xy, cables) else [priced(seabed, xy, cables).cost]
    assert wfopt.design_cables(scenario, xy, effort=0.2).cost == approx(min(costs))


@settings(max_examples=10)
@given(seed=st.integers(0, 2**32), on_a_grid=st.booleans())
def test_awkward_farms(seed, on_a_grid):
    rng, lake, wall = np.random.default_rng(seed), Circle(1300, 1200, 390), shapely.box(2200, 300, 2300, 2200)
    xy = np.indices((8, 6)).reshape(2, -1).T * 500.0 + (0 if on_a_grid else rng.uniform(0, 200, (48, 2)))
    xy = xy[~lake.covers(xy)]
    scenario = farm([[250, 250], [3250, 2000]], [(3, 200.0), (int(rng.integers(5, 9)), 350.0)], [lake, wall])
    network = wfopt.design_cables(scenario, xy, effort=0.02, seed=seed)
    assert fault_of(Seabed.of(scenario), xy, network.cables, network.routes) is None


def test_networks_that_cannot_exist_name_their_turbines():
    moat = shapely.Point(3000, 0).buffer(900).difference(shapely.Point(3000, 0).buffer(600))
    moat = wfopt.Zone(moat, "moat")
    with pytest.raises(wfopt.InputError, match=r'no cable can lead from turbines 1, 2 .* "moat"'):
        wfopt.design_cables(farm([[0, 0]], [(5, 1.0)], [moat]), [[500, 0], [3000, 0], [3000, 400]])
    with pytest.raises(wfopt.InputError, match=r'turbine 1, which stands in "moat"'):
        wfopt.design_cables(farm([[0, 0]], [(5, 1.0)], [moat]), [[500, 0], [3700, 0]])
    limited = replace(farm([[0, 0]], [(2, 1.0)]), cabling=Cabling(feeders=1))
    with pytest.raises(wfopt.InputError, match="can carry 2 turbines, and there are 3 turbines"):
        wfopt.design_cables(limited, [[500, 0], [1000, 0], [1500, 0]], effort=0.1)


def test_estimate_against_transcription(rng):
    nodes, capacity, prices = rng.uniform(0, 5000, (32, 2)), 4, np.array([1, 1, 1, 2, 2.5])
    apart = np.linalg.norm(nodes[:, None] - nodes, axis=2)
    groups = [({i}, apart[i, 30:].min()) for i in range(30)]
    length = sum(gate for _, gate in groups)
    while savings := [
        (one[1] - min(apart[i, j] for i in one[0] for j in other[0]), one, other)
        for one, other in itertools.permutations(groups, 2)
        if len(one[0] | other[0]) <= capacity
    ]:
        saving, one, other = max(savings, key=lambda row: row[0])
        if saving <= 0:
            break
        groups, length = (
            [(one[0] | other[0], other[1]), *(g for g in groups if g not in (one, other))],
            length - saving,
        )
    workspace = workspace_for(30)
    ways = ways_of(Seabed.of(farm(nodes[30:], [(4, 1.0)])))
    assert estimate(nodes[:30], ways, capacity, np.ones(5), *workspace) == approx(length)
    cost = estimate(nodes[:30], ways, capacity, prices, *workspace)
    parent, load = workspace.indices[:2]
    assert cost == approx(apart[np.arange(30), parent] @ prices[load])


def test_published_networks_keep_the_rules_and_are_matched(outside_data):
    for name, cost in (("system", 43_229_157), ("regular", 40_586_828)):
        scenario = wfopt.load_scenario(outside_data / "plants" / "iea-740-10" / f"{name}.yaml")
        assert fault_of(seabed := Seabed.of(scenario), scenario.layout, scenario.cables) is None
        assert priced(seabed, scenario.layout, scenario.cables).cost == approx(cost, abs=1)
        assert wfopt.design_cables(replace(scenario, cables=()), effort=0.05).cost < cost
    theirs = json.loads((outside_data / "cables" / "optiwindnet.jsonl").read_text().splitlines()[1])
    assert (
        wfopt.design_cables(wfopt.load_scenario(outside_data / "cables" / theirs["file"])).length_m
        < 1.01 * theirs["length_m"]
    )


def test_recombination_takes_the_best_feeders_that_do_not_cross():
    nodes = np.array([[0, 10], [10, 10], [0, 20], [10, 20], [5, 0]], dtype=float)
    options = Routing(nodes, 4, Obstacles([]), 1e-3, Choice(7, 1, 0, False), np.empty((0, 2), int)).candidates
    number = {tuple(pair): k for k, pair in enumerate(options.ends.tolist())}

    def feeder(cost, near, far):
        return {tuple(sorted([number[near, 4], number[near, far]])): (cost, np.array([near, far]))}

    straight = feeder(5.0, 0, 2) | feeder(5.0, 1, 3)
    cost, cables = recombined(options, straight | feeder(1.0, 0, 3) | feeder(1.0, 1, 2), np.ones(4), 4)
    assert (cost, sorted(cables)) == (10, sorted(itertools.chain(*straight)))


def test_recombination_against_every_choice(rng):
    nodes = rng.uniform(0, 3000, (10, 2))
    options = Routing(nodes, 8, Obstacles([]), 1e-3, Choice(7, 2, 0, False), np.empty((0, 2), int)).candidates
    number = {tuple(pair): k for k, pair in enumerate(options.ends.tolist())}
    lines = shapely.linestrings(nodes[options.ends])
    feeders = {}
    for _ in range(25):
        order = rng.permutation(8)
        for string in np.split(order, [3, 6]):
            pairs = itertools.pairwise([*string, rng.integers(8, 10)])
            cables = tuple(sorted(number[min(pair), max(pair)] for pair in pairs))
            if shapely.is_simple(shapely.multilinestrings(lines[list(cables)])):
                feeders[cables] = (options.lengths[list(cables)].sum(), string)
    costs = [np.inf]
    for choice in itertools.chain(itertools.combinations(feeders, 3), itertools.combinations(feeders, 4)):
        cables = list(itertools.chain(*choice))
        if len(cables) == 8 and len({turbine for one in choice for turbine in feeders[one][1]}) == 8:
            is_within_limit = np.bincount(options.ends[cables, 1])[8:].max() <= 2
            if is_within_limit and shapely.is_simple(shapely.multilinestrings(lines[cables])):
                costs.append(options.lengths[cables].sum())
    assert recombined(options, feeders, np.ones(8), 2)[0] == approx(min(costs))
    assert min(costs) < np.inf
