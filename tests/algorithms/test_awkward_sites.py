"""Wherever a legal layout is known, a search finds one."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial.distance import pdist

import wfopt
from tests.support.sites import curved
from wfopt.geometry.shapes import Circle
from wfopt.rules.relaxation import relaxed

WIND = wfopt.Wind.from_weibull(np.arange(0, 360, 30), np.full(12, 1 / 12), np.full(12, 9), np.full(12, 2))


def scenario_of(boundary, count, exclusions=(), spacing=400):
    return wfopt.Scenario.real(
        wfopt.Site(boundary, exclusions, spacing), WIND, curved(100, 90, 3000), count, direction_step=15
    )


def strip(rng):
    """A bent row, on a strip a few tens of metres wide."""
    headings = rng.uniform(0, 7) + np.cumsum(rng.normal(0, 0.15, int(rng.integers(4, 16))))
    xy = np.cumsum(405 * np.column_stack([np.cos(headings), np.sin(headings)]), axis=0)
    return shapely.LineString(xy).buffer(rng.uniform(5, 40), cap_style="square"), (), xy


def ring(rng):
    count = int(rng.integers(5, 25))
    radius, angles = 202.5 / np.sin(np.pi / count), np.arange(count) * 2 * np.pi / count
    return (
        Circle(0, 0, radius + 5),
        [Circle(0, 0, radius - 30)],
        radius * np.column_stack([np.cos(angles), np.sin(angles)]),
    )


def parcels(rng):
    xy = (
        rng.permutation(np.indices((9, 9)).reshape(2, -1).T)[:12] + rng.uniform(0, 0.2, (12, 2))
    ) * rng.uniform(600, 6000)
    return list(shapely.buffer(shapely.points(xy), 30, quad_segs=1)), (), xy


def houses(rng):
    xy = np.indices((4, 4)).reshape(2, -1).T * 800 + rng.uniform(100, 400, (16, 2))
    places = rng.uniform(0, 3000, (400, 2))
    places = places[np.linalg.norm(places[:, None] - xy, axis=2).min(axis=1) > 160]
    return shapely.box(0, 0, 3000, 3000), list(shapely.buffer(shapely.points(places), 150, quad_segs=3)), xy


def packed(rng):
    """The hull of a random heap of discs that have 1% to spare."""
    xy = [np.zeros(2)]
    while len(xy) < 12:
        angles = rng.uniform(0, 7, 200)
        places = np.array(xy)[rng.integers(len(xy), size=200)] + 404.1 * np.column_stack(
            [np.cos(angles), np.sin(angles)]
        )
        places = places[np.linalg.norm(places[:, None] - xy, axis=2).min(axis=1) > 404]
        xy.append(places[np.hypot(*places.T).argmin()])
    return shapely.MultiPoint(xy).convex_hull.buffer(0.01, join_style="mitre"), (), np.array(xy)


@pytest.mark.parametrize("kind", [strip, ring, parcels, houses, packed])
@settings(max_examples=5)
@given(seed=st.integers(0, 2**32))
def test_auto_finds_a_layout_where_one_is_known(kind, seed):
    boundary, exclusions, known = kind(np.random.default_rng(seed))
    scenario = scenario_of(boundary, len(known), exclusions)
    assert scenario.site.is_legal(known)
    xy = wfopt.optimize(wfopt.Problem(scenario, budget=60, jobs=1)).layout
    assert len(xy) == len(known) and pdist(xy).min() >= 400
    assert shapely.dwithin(scenario.site.boundary.geometry, shapely.points(xy), 0.2).all()
    assert not any(shapely.contains_xy(zone.geometry, *xy.T).any() for zone in scenario.site.exclusions)


def test_nineteen_in_a_disc_and_an_honest_refusal():
    disc = Circle(0, 0, 404 / 2 / np.sin(np.pi / 12))
    assert wfopt.optimize(wfopt.Problem(scenario_of(disc, 19), budget=5)).score.valid
    with pytest.raises(wfopt.InputError, match=r"no way was found to place 20 .* --start"):
        wfopt.Problem(scenario_of(disc, 20))
    with pytest.raises(wfopt.InputError, match="holds at most 20"):
        wfopt.Problem(scenario_of(disc, 21))


def test_rounded_start_is_nudged_and_the_change_is_told():
    row = np.arange(6)[:, None] * np.array([400 * np.cos(0.3), 400 * np.sin(0.3)]) * 1.0000001 + 50.3
    problem = wfopt.Problem(scenario_of(shapely.box(0, 0, 2100, 700), 6), budget=1)
    with pytest.warns(wfopt.InputWarning, match=r"Of its 6 turbines: \d moved, by up to 0\.\d+ m$"):
        assert wfopt.optimize(problem, start=row.round()).layout == approx(row, abs=2)
    with pytest.warns(wfopt.InputWarning, match="2 added"):
        wfopt.optimize(wfopt.Problem(problem.scenario, budget=1), start=row[:4])


def test_grid_reaches_each_parcel(rng):
    plots, _, xy = parcels(rng)
    grid = wfopt.Site(plots, spacing=400).grid
    assert len(grid) == 12 and np.linalg.norm(grid[:, None] - xy, axis=2).min(axis=0).max() <= 30


def test_one_step_of_relaxation(rng):
    site, xy = wfopt.Site(shapely.box(-999, -999, 1999, 1999), spacing=400), rng.uniform(0, 1000, (9, 2))
    offsets = xy[:, None] - xy
    gaps = np.linalg.norm(offsets, axis=2) + 1e9 * np.eye(9)
    assert relaxed(site, xy, 0.01, 1)[0] == approx(
        xy + 0.3 * (offsets * (np.maximum(404 - gaps, 0) / gaps)[..., None]).sum(axis=1)
    )


def test_projection_among_many_exclusions(rng):
    site, places = wfopt.Site(*houses(rng)[:2], spacing=0), rng.uniform(-300, 3300, (300, 2))
    moved = np.hypot(*(site.project(places) - places).T)
    assert moved == approx(shapely.distance(site.region, shapely.points(places)), abs=1e-3)
    assert site.contains(places).tolist() == (moved == 0).tolist()


def test_annealing_finds_its_count_within_a_small_budget():
    def value(name):
        return wfopt.optimize(wfopt.Problem(wfopt.load_scenario("strip"), budget=1000, jobs=1), name).value

    assert value("annealing") < value("random")


def test_count_that_a_search_has_placed_is_never_refused(monkeypatch, rng):
    monkeypatch.setattr("wfopt.rules.packing._packed", lambda site, count: None)
    problem = wfopt.Problem(scenario_of(shapely.box(0, 0, 1300, 1100), None), objective="coe")
    dense = [[400.1 * k + 200 * (row % 2), 347 * row] for row in range(4) for k in range(4 - row % 2)]
    assert problem.evaluate(dense).valid and problem.site.is_legal(problem.random_layout(rng, 14))
