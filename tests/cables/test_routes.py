"""Bent routes against the rules, against plain transcriptions, and against lengths that are known."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.sparse.csgraph import dijkstra

import wfopt
from tests.cables.test_networks import farm
from wfopt.cables.bends import LANE_ROOM, LEFT, RIGHT, Bender, mark_clear, pivots_of
from wfopt.cables.check import fault_of
from wfopt.cables.crossings import crossings_of
from wfopt.cables.network import cost_gradient
from wfopt.cables.obstacles import Obstacles
from wfopt.cables.seabed import Seabed
from wfopt.geometry.shapes import Circle, Polygons
from wfopt.scenario.plant import Cabling

WALL = shapely.box(400, -300, 600, 500)


def assert_can_be_laid(scenario, xy, network):
    """The rules for routes, written out for each pair."""
    nodes = np.vstack([xy, scenario.substations[::-1]])
    lines = [shapely.LineString(route) for route in network.routes]
    for (start, end, _), line in zip(network.cables, lines, strict=True):
        assert np.array_equal([line.coords[0], line.coords[-1]], nodes[[start, end]])
        others = np.delete(nodes, [start, end], axis=0)
        assert (shapely.distance(line, shapely.points(others)) >= scenario.cabling.clearance).all()
        for zone in scenario.site.exclusions:
            assert not line.intersects(zone.geometry.buffer(-1e-5))
        if scenario.cabling.inside:
            assert scenario.site.boundary.geometry.buffer(1e-5).covers(line)
    for first, second in itertools.combinations(range(len(lines)), 2):
        shared = set(network.cables[first][:2]) & set(network.cables[second][:2])
        common = lines[first].intersection(lines[second])
        assert common.equals(shapely.Point(nodes[shared.pop()])) if shared else common.is_empty
    assert network.length_m == approx(sum(line.length for line in lines))


def test_a_cable_takes_the_shorter_way_round_a_wall():
    network = wfopt.design_cables(farm([[0, 0]], [(1, 2.0)], [WALL]), [[1000, 0]])
    assert np.array(network.routes[0]) == approx(
        np.array([[1000, 0], [600, -300], [400, -300], [0, 0]]), abs=0.02
    )
    assert network.cost == approx(2 * 1200, abs=0.1)


def test_a_cable_follows_a_circle_from_its_edge():
    network = wfopt.design_cables(farm([[0, 0]], [(1, 1.0)], [Circle(500, 0, 500)]), [[1000, 0]])
    assert 500 * math.pi < network.length_m < 1.01 * 500 * math.pi


def test_cables_that_round_one_corner_lie_side_by_side():
    scenario = farm([[0, 0]], [(1, 1.0)], [WALL])
    xy = np.array([[700.0, -100], [900, -50], [1100, -200], [1300, -280]])
    network = wfopt.design_cables(scenario, xy)
    assert [len(route) for route in network.routes] == [4] * 4
    assert_can_be_laid(scenario, xy, network)


@pytest.mark.parametrize("clearance", [0, 1, 60])
def test_a_row_that_points_at_the_substation_is_cabled(clearance):
    scenario = replace(farm([[0, 0]], [(1, 1.0)]), cabling=Cabling(clearance))
    xy = np.arange(1, 7)[:, None] * np.array([400.0, 300.0])
    assert_can_be_laid(scenario, xy, wfopt.design_cables(scenario, xy, effort=0.1))


def test_cables_stay_inside_only_if_asked():
    bay = shapely.box(-100, -400, 1100, 400).difference(WALL)
    scenario = replace(farm([[0, 0]], [(1, 1.0)]), site=wfopt.Site(bay, spacing=0))
    inside = replace(scenario, cabling=Cabling(inside=True))
    assert wfopt.design_cables(scenario, [[1000, 0]]).length_m == 1000
    assert wfopt.design_cables(inside, [[1000, 0]]).length_m == approx(1200, abs=0.05)
    assert "leaves the boundary" in fault_of(Seabed.of(inside), np.array([[1000.0, 0]]), ((0, -1, 0),))


def test_the_limit_on_feeders_is_kept_and_checked():
    free = farm([[0, 0]], [(4, 1.0)])
    limited = replace(free, cabling=Cabling(feeders=2))
    xy = np.array([[500.0, 0], [0, 500], [-500, 0], [0, -500]])
    star = wfopt.design_cables(free, xy)
    assert "has 4 feeders, and the limit is 2" in fault_of(Seabed.of(limited), xy, star.cables)
    assert wfopt.design_cables(limited, xy).length_m == approx(1000 + 1000 * math.sqrt(2))


def test_capacities_in_megawatts_weigh_each_type():
    scenario = farm([[0, 0]], [(1, 1.0)])
    small = replace(scenario.turbine, hub_height=100, nameplate_kw=2000)
    large = replace(scenario.turbine, hub_height=150, nameplate_kw=5000)
    mixed = replace(
        scenario, turbines=4, fleet=(large, small, small, small), cabling=Cabling(capacities_mw=(6.5,))
    )
    xy = np.array([[500.0, 0], [1000, 100], [1500, 100], [2000, 100]])
    assert wfopt.design_cables(mixed, xy).cables == ((0, -1, 0), (1, -1, 0), (2, 1, 0), (3, 2, 0))
    assert "carries 7 MW" in fault_of(Seabed.of(mixed), xy, ((0, -1, 0), (1, 0, 0), (2, -1, 0), (3, 2, 0)))


def test_the_checker_follows_routes():
    seabed = Seabed.of(replace(farm([[0, 0]], [(1, 1.0)], [WALL]), cabling=Cabling(20)))
    xy = np.array([[1000.0, 0], [1000, -200]])
    inner = ((1000, 0), (600, -301), (400, -301), (0, 0))

    def fault(*bends):
        return fault_of(seabed, xy, ((0, -1, 0), (1, -1, 0)), (inner, ((1000, -200), *bends, (0, 0))))

    assert fault((600, -302), (400, -302)) is None
    assert "crosses" in fault((600, -301), (400, -302))
    assert "crosses" in fault((600, -302), (400, -300.5))
    assert "within 20 m of 0" in fault((1010, 0), (600, 600), (400, 600))
    assert "enters exclusion 0" in fault((1100, 0), (1000, 400), (500, 450))


def random_blocks(rng, count):
    return [
        shapely.convex_hull(shapely.multipoints(centre + rng.uniform(-450, 450, (5, 2))))
        for centre in rng.uniform(0, 3000, (count, 2))
    ]


@settings(max_examples=40)
@given(seed=st.integers(0, 2**32), clearance=st.sampled_from([0, 1, 25]), inside=st.booleans())
def test_a_network_is_found_wherever_the_open_ground_is_in_one_piece(seed, clearance, inside):
    """Lanes have no least width, so a cable from each turbine on its own is a network."""
    rng = np.random.default_rng(seed)
    lease = shapely.box(0, 0, 3000, 3000).difference(shapely.box(1400, 1500, 1600, 3000))
    blocks = random_blocks(rng, 7)
    barred = shapely.union_all(blocks)
    # Turbines stand on a grid and on the very edge of the ground, where searches put them.
    ground = max(shapely.get_parts(lease.difference(barred)), key=shapely.area)
    wide = max(shapely.get_parts(ground.buffer(-3 * clearance - 1)), key=shapely.area)
    places = np.vstack([shapely.get_coordinates(ground), np.indices((9, 9)).reshape(2, -1).T * 375.0])
    points = shapely.points(places)
    places = places[(ground.distance(points) == 0) & (wide.distance(points) < 6 * clearance + 2)]
    nodes = []
    for place in rng.permutation(places):
        if all(math.dist(place, other) > 200 for other in nodes):
            nodes.append(place)
    xy = np.array(nodes[1:30])
    scenario = replace(
        farm(nodes[:1], [(int(rng.integers(1, 6)), 1.0)]),
        site=wfopt.Site(lease, blocks, spacing=0),
        cabling=Cabling(clearance, inside),
    )
    assert_can_be_laid(scenario, xy, wfopt.design_cables(scenario, xy, effort=0.02, seed=seed))


@settings(max_examples=10)
@given(seed=st.integers(0, 2**32))
def test_ways_are_as_short_as_in_the_whole_visibility_graph(seed):
    rng = np.random.default_rng(seed)
    blocks = random_blocks(rng, 6)
    barred = shapely.union_all(blocks).buffer(-1e-6)
    places = rng.uniform(0, 3000, (12, 2))
    places = places[~shapely.intersects_xy(barred, *places.T)]
    points = np.vstack([places, np.unique(shapely.get_coordinates(blocks), axis=0)])
    sights = [
        [math.dist(a, b) * (not barred.intersects(shapely.LineString([a, b]))) for b in points]
        for a in points
    ]
    shortest = dijkstra(np.array(sights))
    pairs = np.array(
        [pair for pair in itertools.combinations(range(len(places)), 2) if not sights[pair[0]][pair[1]]]
    )
    obstacles = Obstacles([Polygons((block,)) for block in blocks])
    for (first, last), way in zip(pairs, obstacles.ways(places, pairs), strict=True):
        length = (
            shapely.LineString([places[first], *obstacles.corners.xy[way], places[last]]).length
            if way
            else math.inf
        )
        assert length == approx(shortest[first, last])


def test_a_bend_is_half_of_the_hull_of_its_octagons(rng):
    nodes = np.column_stack([[0, 5000, 1000, 2000, 3000, 4000], [0, 0, *rng.uniform(-20, 20, 4)]])
    pivots = pivots_of(nodes, Obstacles([]), 40.0)
    hull = shapely.convex_hull(shapely.multipoints(pivots.xy[[0, 1, *range(6 + 16, len(pivots.xy))]]))
    halves = [
        shapely.LineString(pivots.xy[list(Bender(pivots).path([0, 1], side))]) for side in (LEFT, RIGHT)
    ]
    assert sum(half.length for half in halves) == approx(hull.length, abs=0.1)
    assert (
        shapely.distance(shapely.multilinestrings(halves), shapely.points(nodes[2:])).min()
        >= 40 + 0.9 * LANE_ROOM
    )


def test_clear_lines_against_transcription(rng):
    nodes = rng.uniform(0, 2000, (20, 2))
    pairs = np.array(list(itertools.combinations(range(20), 2)))
    is_clear = np.empty(len(pairs), bool)
    mark_clear(pivots_of(nodes, Obstacles([]), 50.0), pairs, is_clear)
    distances = shapely.distance(shapely.linestrings(nodes[pairs])[:, None], shapely.points(nodes))
    assert is_clear.tolist() == ((distances < 50).sum(axis=1) == 2).tolist()


def test_crossings_against_transcription(rng):
    routes = [rng.uniform(0, 1000, (size, 2)) for size in rng.integers(2, 5, 30)]
    first_crossing, crossings = crossings_of(np.vstack(routes), np.cumsum([0, *map(len, routes)]))
    lines = list(map(shapely.LineString, routes))
    for line, found in zip(lines, np.split(crossings, first_crossing[1:-1]), strict=True):
        assert sorted(found) == [
            k for k, other in enumerate(lines) if other is not line and line.intersects(other)
        ]


def test_the_gradient_follows_the_bends():
    scenario = replace(farm([[0, 0]], [(1, 3.0)], [WALL]), cabling=Cabling(60))
    xy = np.array([[1000.0, 0], [0, 1000], [20, 500]])
    gradient = cost_gradient(Seabed.of(scenario), xy, wfopt.design_cables(scenario, xy))
    for turbine, axis in itertools.product(range(3), range(2)):
        step = np.zeros(xy.shape)
        step[turbine, axis] = 0.5
        ahead, behind = (wfopt.design_cables(scenario, xy + sign * step).cost for sign in (1, -1))
        assert gradient[turbine, axis] == approx(ahead - behind, abs=0.01)


def test_substations_are_near_by_their_routes():
    wall = shapely.box(1000, -8000, 1100, 8000)
    behind = [[1300, -200], [1300, 0], [1300, 200], [1500, 0]]
    xy = np.array([[0.0, 0], [400, 300], [800, -100]])
    network = wfopt.design_cables(farm([*behind, [-3000, 0]], [(1, 1.0)], [wall]), xy)
    assert network.length_m == approx(np.hypot(*(xy - [-3000, 0]).T).sum())
