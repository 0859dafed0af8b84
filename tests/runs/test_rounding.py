"""Rounding a layout, and finding the rules that it presses against."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import wfopt
from wfopt.formats.ground.layout_writer import layout_text
from wfopt.problem.scorer import build_scorer
from wfopt.runs.binding import binding_rules
from wfopt.runs.finishing import round_result
from wfopt.runs.rounding import Lattice


def scenario_on(site):
    return replace(wfopt.load_scenario("demo"), site=site, objective="energy")


def rounding_of(site, xy, metres):
    scorer = build_scorer(scenario_on(site))
    exact = scorer.score(np.array(xy, dtype=float))
    assert exact.valid
    return round_result(scorer, exact, metres, 1e-3)


def test_a_tight_row_is_pushed_along():
    # Each gap must grow to 310 m, and the strip is too narrow for a zigzag.
    site = wfopt.Site(shapely.box(0, -1, 1550, 1), spacing=304)
    row = [(304.5 * k, 0.3) for k in range(6)]
    assert not site.is_legal(np.round(row, -1))
    score, _ = rounding_of(site, row, 10)
    assert score.layout.tolist() == [[310 * k, 0] for k in range(6)]


def test_the_exact_layout_stays_if_no_rounding_is_legal():
    row = [(304.5 * k, 0.3) for k in range(6)]
    with pytest.warns(UserWarning, match="not rounded"):
        score, facts = rounding_of(wfopt.Site(shapely.box(0, -1, 1540, 1), spacing=304), row, 10)
    assert not facts["is_rounded"] and np.array_equal(score.layout, row)


@pytest.mark.parametrize(("metres", "feet"), [(1, 2), (0.3048, 1)])
def test_feet_are_round_in_the_file(metres, feet):
    pytest.importorskip("pyproj")
    scenario = replace(wfopt.load_scenario("demo"), projection="EPSG:32618", user_system="EPSG:2263")
    lattice = Lattice(scenario, metres)
    xy = np.array([[600000.3, 4510000.7], [600512.9, 4510321.1]])
    places = lattice.places(lattice.nearest(xy))
    assert lattice.step == feet and np.abs(places - xy).max() < metres
    written = [line.split(",")[:2] for line in layout_text(places, scenario).split()[1:]]
    assert not (np.array(written, dtype=float) % feet).any()


def test_binding_rules_name_their_places():
    road = wfopt.Zone(shapely.LineString([(0, 1500), (2000, 1500)]), "road", setback=100)
    site = wfopt.Site(shapely.box(0, 0, 2000, 2000), [road], spacing=300, margin=50)
    xy = np.array([[52, 500], [355, 500], [1000, 1399], [1500, 56.0]])
    found = [
        (one["rule"], one["turbines"], one["name"], round(one["slack"]))
        for one in binding_rules(scenario_on(site), xy)
    ]
    assert found == [("boundary", [0], None, 2), ("exclusion", [2], "road", 1), ("spacing", [0, 1], None, 3)]
