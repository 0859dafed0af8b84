"""The limit on the slope: judged by the formula, and kept by searches through its polygons."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import wfopt
from tests.support.onshore import farmland, hills
from wfopt.scenario.site import cable_obstacles, steep_ground

LIMIT = 6.0


def rough():
    axis = np.arange(200.0, 1801, 80)
    return wfopt.Elevation(axis, axis, np.random.default_rng(0).uniform(0, 25, (21, 21)))


def hilly(ground=hills, **fields):
    return farmland({"max_slope": LIMIT}, elevation=ground(), receptors=(), **fields)


@pytest.mark.parametrize("ground", [hills, rough])
def test_polygons_hold_all_steep_ground_and_little_more(ground):
    scenario = hilly(ground)
    xy = np.random.default_rng(1).uniform(0, 2000, (100_000, 2))
    is_steep = scenario.elevation.slope_at(xy) > LIMIT
    polygons = steep_ground(scenario.site).geometry
    shapely.prepare(polygons)
    is_drawn = shapely.intersects_xy(polygons, *xy.T)
    assert 0.05 < is_steep.mean() < 0.95 and is_drawn[is_steep].all()
    assert (is_drawn & ~is_steep).mean() < 0.01
    assert np.array_equal(scenario.site.contains(xy), ~is_steep)
    strays = np.vstack([xy[:3000], 3 * xy[:3000] - 2000])
    assert scenario.elevation.slope_at(scenario.site.project(strays)).max() <= LIMIT


def test_a_breach_names_the_turbine_and_its_degrees():
    scenario = hilly()
    xy = np.array([[700.0, 50.0], [1350.0, 50.0]])
    slope = scenario.elevation.slope_at(xy)[1]
    [breach] = scenario.site.violations(xy)
    assert (breach.rule, breach.turbines) == ("slope", (1,)) and f"{slope:.2f}°" in breach.message
    assert breach.amount == pytest.approx(slope - LIMIT)
    assert np.sign(scenario.site.constraints.exclusions.excess(xy)).tolist() == [-1, 1]


def test_steep_ground_takes_no_margin_and_bars_no_cable():
    scenario = hilly()
    site = replace(scenario, site=replace(scenario.site, margin=100)).site
    xy = np.random.default_rng(1).uniform(100, 1900, (2000, 2))
    assert np.array_equal(site.contains(xy), scenario.site.contains(xy)) and not cable_obstacles(site)


def test_the_limit_is_stored_and_a_later_one_replaces_it(_in_an_empty_folder):
    wfopt.save_scenario(hilly(), "site.xml")
    assert wfopt.load_scenario("site.xml").site.area == hilly().site.area < 4e6
    assert wfopt.load_scenario("site.xml", max_slope=40).site.area == 4e6


def test_a_site_that_is_steep_all_over_is_refused():
    with pytest.raises(wfopt.InputError, match="slopes above 6°"):
        hilly(lambda: wfopt.Elevation([0, 2000], [0, 2000], [[0, 0], [900, 900]]))


@pytest.mark.parametrize("algorithm", ["annealing", "random", "auto"])
def test_searches_keep_off_steep_ground(algorithm):
    scenario = hilly()
    result = wfopt.optimize(wfopt.Problem(scenario, budget=300, jobs=1), algorithm)
    assert scenario.elevation.slope_at(result.layout).max() <= LIMIT
