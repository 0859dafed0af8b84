"""The built-in rules, against plain transcriptions of their definitions."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import wfopt
from wfopt.geometry.lengths import Length, SpacingRule
from wfopt.geometry.shapes import Circle, Rectangle
from wfopt.scenario.site import cable_obstacles

LEASE = shapely.Polygon([(0, 0), (4000, 0), (4000, 1800), (2300, 1900), (2100, 3500), (-200, 3300)])
LAKE = shapely.box(600, 600, 1100, 1000)
ROAD = shapely.LineString([(3000, -100), (3200, 900), (4100, 1200)])
HOUSES = shapely.MultiPoint([(1000, 2500), (1800, 300)])


def turbine(diameter, hub_height):
    speeds = np.arange(3.0, 26)
    power = np.minimum(speeds**3, 11**3) * diameter**2 / 5000
    return wfopt.Turbine.from_curves(speeds, power, [0.8] * 23, diameter=diameter, hub_height=hub_height)


LARGE, SMALL = turbine(150, 120), turbine(80, 70)
WIND = wfopt.Wind.from_weibull([0, 90, 180, 270], [0.4, 0.2, 0.15, 0.25], [6, 7, 8, 11], [2] * 4)


def farm(fleet=(), spacing="5Dx3D@250", **fields):
    zones = [
        wfopt.Zone(LAKE, "the lake"),
        wfopt.Zone(shapely.GeometryCollection([ROAD, HOUSES]), "roads and houses", setback="1.1tip"),
    ]
    site = wfopt.Site(LEASE, zones, spacing, margin="0.5D")
    return wfopt.Scenario.real(site, WIND, LARGE, len(fleet) or 10, fleet=fleet, direction_step=90, **fields)


def broken_rules(xy, turbines, standing=()):
    """For the rules of `farm`, each pair of a rule and the first turbine that breaks it."""
    found = set()
    for row, (place, one) in enumerate(zip(shapely.points(xy), turbines, strict=True)):
        if not LEASE.contains(place) or LEASE.boundary.distance(place) < one.radius - 1e-6:
            found.add("boundary")
        nearest = min(ROAD.distance(place), HOUSES.distance(place))
        if LAKE.distance(place) < one.radius - 1e-6 or nearest < 1.1 * (one.hub_height + one.radius) - 1e-6:
            found.add("exclusion")
        for other_place, other in [*zip(xy[:row], turbines, strict=False), *standing]:
            east, north = xy[row] - other_place
            along = east * np.sin(np.radians(250)) + north * np.cos(np.radians(250))
            across = east * np.cos(np.radians(250)) - north * np.sin(np.radians(250))
            diameter = max(one.diameter, other.diameter)
            if (along / (5 * diameter)) ** 2 + (across / (3 * diameter)) ** 2 < 1:
                found.add("spacing")
    return found


MIXED = farm([LARGE, SMALL, SMALL], standing=[wfopt.Standing(1500, 1500, SMALL)])


@given(st.integers(0, 2**32))
def test_legality_follows_each_turbines_own_size(seed):
    rng = np.random.default_rng(seed)
    for _ in range(20):
        xy = rng.uniform(-100, 2600, (3, 2))
        types = rng.permutation([0, 1, 1])
        layout = wfopt.Layout(xy, types)
        wanted = broken_rules(xy, [[LARGE, SMALL][k] for k in types], [((1500, 1500), SMALL)])
        assert {violation.rule for violation in MIXED.site.violations(layout)} == wanted
        assert MIXED.site.is_legal(layout) == (not wanted)
        excess = np.concatenate([constraint.excess(layout) for constraint in MIXED.site.constraints])
        assert (excess.max() <= 0) == (not wanted)


def test_violations_name_the_zone_and_give_the_metres():
    site = farm().site
    xy = np.array([[2000.0, 50], [1000, 2400], [850, 1030], [500, 1800], [500, 2000]])
    found = {violation.turbines: violation for violation in site.violations(xy)}
    assert [found[row,].amount for row in range(3)] == approx([25, 114.5, 45])
    assert "roads and houses" in found[1,].message and "the lake" in found[2,].message
    # North lies 70° off the long axis.
    needed = 1 / np.hypot(np.cos(np.radians(70)) / 750, np.sin(np.radians(70)) / 450)
    assert found[3, 4].amount == approx(needed - 200)
    assert [violation.turbines for violation in site.violations(xy, tolerance=120)] == [(3, 4)]


@pytest.mark.parametrize("fleet", [(), (LARGE, SMALL) * 8])
def test_every_kind_of_move_keeps_the_rules(fleet, rng):
    problem = wfopt.Problem(farm(fleet), jobs=1)
    turbines = fleet or [LARGE] * 10
    editor = problem.edit(problem.random_layout(rng))
    for kind in (editor.STEP, editor.SHOVE, editor.SLIDE) * 10:
        before = editor.layout
        editor.walk(rng.integers(len(before), size=30), rng.normal(0, 300, (30, 2)), np.inf, kind)
        assert not broken_rules(editor.layout, turbines) and problem.rules.is_legal(editor.layout)
        assert (editor.layout != before).any()


def test_small_turbines_use_the_room_that_large_ones_may_not():
    editor = wfopt.Problem(farm([LARGE, SMALL, SMALL]), jobs=1).edit(
        [[500, 2000], [2000, 1500], [2500, 1000]]
    )
    editor.walk([1, 2], [[2500, -500], [2510, 60]], np.inf, editor.JUMP)
    assert editor.layout[1] == approx([2500, 40], abs=0.1)
    assert 240 <= np.hypot(*(editor.layout[2] - editor.layout[1])) <= 400.001


def test_count_that_fits_only_by_each_turbines_own_size(rng):
    site = wfopt.Site(shapely.box(0, 0, 1000, 1000), spacing="3D")
    fleet = [LARGE] + [SMALL] * 15
    xy = wfopt.Problem(wfopt.Scenario.real(site, WIND, LARGE, fleet=fleet)).random_layout(rng)
    for i, j in itertools.combinations(range(16), 2):
        assert np.hypot(*(xy[i] - xy[j])) >= 3 * fleet[i].diameter
    with pytest.raises(wfopt.InputError, match="16 turbines do not fit this site 3D apart"):
        wfopt.Problem(wfopt.Scenario.real(site, WIND, LARGE, 16))


def test_grid_samples_and_projections_keep_margin_and_setbacks(rng):
    site = farm().site
    for points in (site.grid, site.sample(200, rng), site.project(rng.uniform(-500, 4500, (200, 2)))):
        assert not any(broken_rules(point[None], [LARGE]) for point in points)
    assert site.grid_is_fine


@pytest.mark.parametrize(
    ("boundary", "on_edge"), [(Rectangle(0, 0, 900, 900), [75.0, 400]), (Circle(0, 0, 900), [825.0, 0])]
)
def test_the_margin_itself_is_legal(boundary, on_edge):
    site = wfopt.Site(boundary, margin=75)
    assert site.is_legal(np.array([on_edge]))
    assert not site.is_legal(np.array([on_edge]) * [1 + np.sign(on_edge[0] - 400) * 1e-6, 1])


def test_ellipse_without_a_bearing_follows_the_most_energy_and_not_the_most_wind():
    assert farm(spacing="5Dx3D").site.spacing_rule.bearing == 270


def test_spacing_stays_the_least_distance_and_a_new_number_replaces_the_rule():
    scenario = farm()
    assert scenario.site.spacing == 450
    assert str(replace(scenario.site, margin=0).spacing_rule) == "5Dx3D@250"
    assert str(replace(scenario.site, spacing=300.0).spacing_rule) == "300"
    assert replace(scenario, turbine=SMALL).site.spacing == 240
    with pytest.raises(wfopt.InputError, match="put the site in a Scenario"):
        wfopt.Site(LEASE, spacing="3D").is_legal(np.zeros((1, 2)))


def test_zones_bar_turbines_or_cables():
    zones = [
        wfopt.Zone(LAKE, "lake", bars="cables"),
        wfopt.Zone(ROAD, "road", setback=50),
        shapely.box(2000, 100, 2100, 200),
    ]
    site = wfopt.Site(LEASE, zones, 0)
    assert site.contains(np.array([[800.0, 800], [3200, 900], [2050, 150]])).tolist() == [True, False, False]
    assert [zone.geometry.area for zone in cable_obstacles(site)] == [LAKE.area, 100**2]


@pytest.mark.parametrize("text", ["450", "3D", "1.1tip", "5Dx3D", "5Dx3D@250.25", "750x450@0", "750mx3D"])
def test_spacing_reads_back(text):
    assert str(SpacingRule.parse(text)) == text
    assert SpacingRule.parse(f" {text.upper().replace('X', ' × ')} ") == SpacingRule.parse(text)


@pytest.mark.parametrize(
    "text", ["", "D", "3R", "5x3D", "3D@250", "5Dx3D@", "5Dx0D", "5Dx3D@999", "-3D", "450D"]
)
def test_doubtful_spacing_is_refused(text):
    with pytest.raises(wfopt.InputError, match="spacing"):
        SpacingRule.parse(text)


def test_lengths_are_not_truth_values_or_nan():
    for given_length in (True, float("nan"), None):
        with pytest.raises(wfopt.InputError):
            Length.parse(given_length)
