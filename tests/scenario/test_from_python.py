import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure
from pytest import approx

import wfopt
from tests.support import ROOT

FILES = ROOT / "tests" / "fixtures" / "site"
BOX = [(0, 0), (2000, 0), (2000, 1500), (0, 1500)]
CURVES = {"speeds": [3, 8, 12, 25], "power_kw": [0, 1500, 3400, 3400], "ct": [0.8, 0.8, 0.5, 0.1]}
SIZE = {"diameter": 120, "hub_height": 100}


def scenario_of(wind):
    turbine = wfopt.Turbine.from_curves(**CURVES, **SIZE)
    return wfopt.Scenario.real(wfopt.Site(BOX, spacing=240), wind, turbine, 2)


@pytest.mark.parametrize(
    "ground",
    [BOX, np.array(BOX), shapely.Polygon(BOX), [shapely.Polygon(BOX)], pd.DataFrame(BOX, columns=["x", "y"])],
)
def test_site_from_any_form(ground):
    hole = shapely.MultiPolygon([shapely.box(0, 0, 100, 100), shapely.box(500, 500, 600, 700)])
    assert wfopt.Site(ground, hole, spacing=200).area == 3e6 - 3e4


def test_wind_comes_from_where_it_says():
    score = wfopt.Problem(scenario_of(wfopt.Wind.from_rose([270], [8], [1]))).evaluate([[0, 0], [500, 0]])
    assert score.turbine_power[0] == approx(1500) and score.turbine_power[1] < 1000


def test_rose_as_cases_as_a_matrix_and_as_a_frame():
    cases = [0, 0, 180, 180], [6, 9, 6, 9], [10, 20, 30, 40]
    frame = pd.DataFrame(dict(zip(("wd", "ws", "freq"), cases, strict=True)))
    matrix = wfopt.Wind.from_rose([0, 180], [6, 9], [[0.1, 0.2], [0.3, 0.4]])
    for wind in (wfopt.Wind.from_rose(*cases), wfopt.Wind.from_frame(frame)):
        assert wind.table == approx(matrix.table)
    assert wfopt.Wind.from_series([10, 200, np.nan], [6, 9, np.nan]).mean_speed == approx(7.5)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: wfopt.Site(BOX), "spacing"),
        (lambda: wfopt.Site([BOX[k] for k in (0, 2, 1, 3)], spacing=1), "crosses itself"),
        (lambda: wfopt.Site(BOX, [shapely.Point(5, 5)], spacing=1), "buffer"),
        (lambda: wfopt.Site("lease.geojson", spacing=1), "import_site"),
        (lambda: wfopt.Wind.from_weibull([0, 180], [0.3, 0.3], 8, 2), "sum"),
        (lambda: wfopt.Wind.from_weibull([0, 180], [0.5, 0.5], [8, 8, 8], 2), "length"),
        (lambda: wfopt.Wind.from_rose([0], [8], [1], normalize=True), "normalise"),
        (lambda: wfopt.Turbine.from_curves([3, 12, 25], [0, 3e6, 3e6], 0.7, **SIZE), "power"),
        (lambda: scenario_of("wind.csv"), "wfopt.Wind"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(wfopt.InputError, match=words):
        make()


def test_import_site_does_what_the_command_does(cli, tmp_path):
    files = {
        "boundary": "boundary.geojson",
        "exclude": "village.csv",
        "wind": "wind.csv",
        "turbine": "turbine.csv",
    }
    given = {key: FILES / name for key, name in files.items()} | SIZE | {"turbines": 9}
    cli("import --out a.xml", *(f"--{key.replace('_', '-')}={value}" for key, value in given.items()))
    assert wfopt.import_site(**given, out="b.xml").turbines == 9
    assert (tmp_path / "a.xml").read_text() == (tmp_path / "b.xml").read_text()


def test_results_print_and_plot():
    scenario = scenario_of(wfopt.Wind.from_weibull([0, 90, 180, 270], 0.25, 9, 2))
    result, axes = wfopt.optimize(wfopt.Problem(scenario, budget=20), "random"), Figure().subplots()
    for text in (repr(result), result._repr_html_()):
        assert f"{result.score.aep_mwh:,.1f} MWh" in text and "20 evaluations" in text
    assert "outside the boundary" in repr(wfopt.Problem(scenario).evaluate([[-5, 0], [500, 0]]))
    assert wfopt.plot_layout(scenario, result.layout, axes) is axes
    assert np.array_equal(axes.collections[0].get_offsets(), result.layout)
