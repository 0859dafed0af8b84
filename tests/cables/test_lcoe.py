"""The levelised cost, from files to a priced layout."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import rasterio
import xarray
from pytest import approx

import wfopt
from tests.problem.test_gradient import differences
from tests.support import ROOT
from tests.support.sites import real_farm
from wfopt.algorithms.auto.auto import Auto
from wfopt.algorithms.auto.plan import is_energy_first_worthwhile
from wfopt.formats.ground.projection import to_degrees
from wfopt.objectives.benchmarks import Energy
from wfopt.plugins.registry import ALGORITHMS, OBJECTIVES

COSTS = {"capex": 3000, "opex": 90, "discount_rate": 0.06, "years": 25, "foundation": "1e6,2e4,900"}
SETTINGS = {f"objective.{key}": value for key, value in COSTS.items()}
OPTIONS = "--objective lcoe " + " ".join(f"--set {key}={value}" for key, value in SETTINGS.items())
CORNERS = np.array([[0, 0], [3000, 0], [0, 3000], [3000, 3000.0]])


def offshore(**changes):
    depth = wfopt.Depth(CORNERS, 20 + CORNERS[:, 0] / 100)
    plant = {"substations": [[1000, 900]], "cable_types": [(2, 300), (4, 500)], "depth": depth}
    return replace(real_farm(), **plant | changes)


def problem_of(scenario, **options):
    return wfopt.Problem(
        scenario, "bastankhah", "lcoe", settings=SETTINGS | options.pop("settings", {}), **options
    )


@pytest.mark.parametrize(("rate", "recovery"), [(0.06, 0.06 / (1 - 1.06**-25)), (0, 1 / 25)])
def test_formula(rate, recovery):
    scenario = offshore(fleet=(), standing=(), turbines=2)
    score = problem_of(scenario, settings={"objective.discount_rate": rate}).evaluate(
        [[1000, 400], [2000, 400]]
    )
    foundations = sum(1e6 + 2e4 * depth + 900 * depth**2 for depth in (30, 40))
    assert score.value == approx(
        ((3000 * 8000 + foundations + 300 * 1500) * recovery + 90 * 8000) / score.aep_mwh
    )


def test_a_layout_pays_for_its_own_types():
    scenario = offshore(standing=())
    objective = OBJECTIVES.make("lcoe", COSTS).for_scenario(scenario)
    ratings = [turbine.power.rated_power for turbine in scenario.turbine_types]
    assert len(set(ratings)) > 1
    for index, rating in enumerate(ratings):
        layout = wfopt.Layout([[1000, 400], [2000, 400]], [index, index])
        costs = {item["item"]: item for item in objective.details(3000.0, layout)["costs"]}
        assert costs["turbines"]["capital"] == approx(3000 * 2 * rating)
        assert costs["operation"]["yearly"] == approx(90 * 2 * rating)
        assert objective.layout_value(3000.0, layout) == approx(sum(one["per_mwh"] for one in costs.values()))


def test_depth_is_bilinear_on_a_grid_and_else_on_triangles():
    assert wfopt.Depth(CORNERS, [0, 0, 0, 40]).at(np.array([[1500, 1500], [9000, 750]])) == approx([10, 10])
    assert wfopt.Depth(CORNERS[:3], [10, 40, 70]).at(np.array([[1000, 1000], [9000, 0]])) == approx([40, 40])


def test_gradient(rng):
    problem = problem_of(offshore())
    xy = problem.random_layout(rng)
    expected = differences(lambda moved: problem.evaluate(moved).loss, xy)
    assert problem.gradient(xy) == approx(expected, abs=1e-3 * np.abs(expected).max())


def test_gradient_of_the_estimate(rng):
    problem = problem_of(offshore())
    with problem.approximation(problem.evaluator) as quick:
        xy = quick.random_layout(rng)
        expected = differences(lambda moved: quick.evaluate(moved).loss, xy)
        found = quick.gradient(xy)
    assert found == approx(expected, abs=1e-3 * np.abs(expected).max())


def test_gradient_is_finite_where_no_network_exists(rng):
    problem = problem_of(offshore())
    xy = problem.random_layout(rng)
    xy[1] = xy[0]
    assert problem.objective.layout_value(1e4, xy) == np.inf
    loss, slope = problem.loss_and_gradient(xy)
    assert np.isfinite(loss) and np.isfinite(slope).all() and slope.any()


def test_finds_for_energy_alone_are_priced(rng):
    problem = problem_of(offshore(), budget=50)
    with problem.approximation(objective=Energy()) as plain:
        score = plain.evaluate(plain.random_layout(rng))
    assert score.value == approx(score.power_kw)
    assert problem.best.value == problem_of(offshore()).evaluate(score.layout).value


def test_auto_looks_for_energy_alone_only_where_that_is_quicker():
    def does(**options):
        with problem_of(offshore(fleet=()), **options).approximation() as quick:
            return is_energy_first_worthwhile(quick)

    assert does() and does(time_limit=100)
    assert not (does(budget=10**6) or does(blind=True) or does(settings={"objective.free_count": True}))
    assert not is_energy_first_worthwhile(wfopt.Problem(offshore(), "bastankhah", "energy"))


def test_default_run_beats_the_price_of_a_search_for_energy():
    scenario, options = offshore(), {"settings": {"objective.cable_effort": 0.002}, "jobs": 1}
    windiest = wfopt.optimize(wfopt.Problem(scenario, "bastankhah", "energy", jobs=1), Auto(effort=0.03))
    joint = wfopt.optimize(problem_of(scenario, **options), Auto(effort=0.03))
    assert joint.value < problem_of(scenario, **options).evaluate(windiest.layout).value


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS.built_in if name != "nsga2"])
def test_every_algorithm_gives_a_true_price(algorithm):
    quick = {"settings": {"objective.cable_effort": 0.002}, "jobs": 1}
    result = wfopt.optimize(problem_of(offshore(), budget=40, **quick), algorithm)
    assert result.value == problem_of(offshore(), **quick).evaluate(result.layout).value < np.inf


def test_free_count_grows_with_the_fixed_cost():
    def count(fixed_cost):
        settings = {
            "objective.free_count": True,
            "objective.fixed_cost": fixed_cost,
            "objective.cable_effort": 0.002,
        }
        return wfopt.optimize(
            problem_of(offshore(fleet=()), budget=400, settings=settings, jobs=1)
        ).score.turbines

    assert count(0) < 7 < count(3e8)


@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({}, "--objective lcoe --set objective.capex=1", "give objective.opex, objective.discount_rate"),
        ({"substations": ()}, OPTIONS, "--place-substation"),
        ({"cable_types": [(4, None)]}, OPTIONS, "have no costs"),
        ({"depth": None}, OPTIONS, "give --depth"),
        ({}, f"{OPTIONS} --set objective.foundation=2,000,000", "one to three numbers"),
        ({}, f"{OPTIONS} --set objective.discount_rate=6", "at most 0.9"),
    ],
)
def test_what_is_missing_is_asked_for(cli, changes, options, cause):
    wfopt.save_scenario(offshore(**changes), "farm.xml")
    cli(f"run farm.xml {options}").refuses(cause)


def test_run_saves_its_cables_and_reads_back(cli):
    wfopt.save_scenario(offshore(standing=(), direction_step=None), "farm.xml")
    run = cli(f"run farm.xml {OPTIONS} --budget 300 --out run --json").json
    assert sum(row["per_mwh"] for row in run["costs"]) == approx(run["value"])
    for files in ("run/wind_energy_system.yaml", "run/scenario.xml run/layout.csv"):
        again = cli(f"evaluate {files} {OPTIONS} --json").json
        assert again["value"] == approx(run["value"], rel=1e-9) and again["cables"] == run["cables"]
    lines = [
        one
        for one in json.loads(Path("run/cables.geojson").read_text())["features"]
        if "length_m" in one["properties"]
    ]
    assert sum(np.linalg.norm(np.diff(one["geometry"]["coordinates"], axis=0)) for one in lines) == approx(
        run["cable_length_m"]
    )
    assert cli("cables run/wind_energy_system.yaml --out net --json").json["cable_cost"] <= run[
        "cable_cost"
    ] * (1 + 1e-12)
    assert cli("report run").status == 0 and "Where the money goes" in Path("run/report.html").read_text()
    cli("cables run/wind_energy_system.yaml --out net").refuses("exists already")
    pytest.importorskip("windIO").validate("net/wind_energy_system.yaml", "plant/wind_energy_system")


X, Y = 500_000 + np.arange(-300, 2400, 100.0), 6_000_000 + np.arange(2300, -400, -100.0)


def depth_at(x, y):
    return 20 + (x - 500_000) / 100 + (y - 6_000_000) / 500


def write_depth(kind, sign):
    x, y = np.meshgrid(X, Y)
    if kind.endswith("degrees"):
        corners = to_degrees(np.array([[X[0], Y[-1]], [X[-1], Y[0]]]), "EPSG:32632")
        axes = np.linspace(*corners, 40).T
        x, y = wfopt.formats.ground.projection.transformed(
            np.stack(np.meshgrid(*axes), -1).reshape(-1, 2), "EPSG:4326", "EPSG:32632"
        ).T
        xarray.Dataset(
            {"elevation": (("lat", "lon"), sign * depth_at(x, y).reshape(40, 40))},
            {"lon": axes[0], "lat": axes[1]},
        ).to_netcdf("depth", engine="h5netcdf")
    elif kind == "netcdf":
        xarray.Dataset(
            {"depth": (("y", "x"), sign * depth_at(x, y) / 0.3048, {"units": "ft"})}, {"x": X, "y": Y}
        ).to_netcdf("depth", engine="scipy")
    elif kind == "tiff":
        shape = {
            "width": len(X),
            "height": len(Y),
            "count": 1,
            "dtype": "float64",
            "crs": "EPSG:32632",
            "nodata": -9999,
        }
        with rasterio.open(
            "depth", "w", "GTiff", transform=rasterio.Affine(100, 0, X[0] - 50, 0, -100, Y[0] + 50), **shape
        ) as image:
            image.write(np.where(x == X[0], -9999, sign * depth_at(x, y)), 1)
    else:
        rows = np.column_stack([x.ravel(), y.ravel(), sign * depth_at(x, y).ravel()])[
            :: 1 if kind == "table" else 2
        ]
        np.savetxt(
            "depth",
            rows,
            "%.3f",
            ";" if kind == "table" else " ",
            header="E;N;Water depth [m]" * (kind == "table"),
            comments="",
        )


@pytest.fixture
def site():
    shutil.copytree(ROOT / "tests/fixtures/site", ".", dirs_exist_ok=True)
    Path("lease.csv").write_text("x,y\n500000,6000000\n502000,6000000\n502000,6002000\n500000,6002000\n")
    files = "--boundary lease.csv --crs EPSG:32632 --wind wind.csv --turbine turbine.csv"
    return f"import {files} --diameter 120 --hub-height 100 --turbines 4 --out s.xml"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("kind", ["table", "xyz", "tiff", "netcdf", "netcdf in degrees"])
def test_depth_files_and_the_limit(cli, site, kind, sign, rng):
    write_depth(kind, sign)
    reply = cli(f"{site} --depth depth --max-depth 35 --place-substation")
    assert (reply.status, reply.err) == (0, "")
    scenario = wfopt.load_scenario("s.xml")
    places = scenario.site.sample(2000, rng)
    assert scenario.depth.at(places) == approx(depth_at(*places.T), abs=0.01)
    assert 34.8 < depth_at(*places.T).max() <= 35 and scenario.site.contains(scenario.substations).all()


@pytest.mark.parametrize(("cell", "is_gap"), [("", True), ("NaN", True), ("3O", False), (">40", False)])
def test_a_depth_may_be_unknown_but_not_garbled(cli, site, cell, is_gap):
    write_depth("table", 1)
    lines = Path("depth").read_text().splitlines()
    lines[9] = f"{lines[9].rpartition(';')[0]};{cell}"
    Path("depth").write_text("\n".join(lines))
    reply = cli(f"{site} --depth depth")
    if is_gap:
        assert len(wfopt.load_scenario("s.xml").depth.metres) == len(lines) - 2
    else:
        reply.refuses("line 10: the depth is")


@pytest.mark.parametrize(
    ("heading", "metres"),
    [
        ("x,y,Z", 1),
        ("x,y,depth_m", 1),
        ("x,y,Depth below LAT [m]", 1),
        ("x,y,Water depth (mLAT)", 1),
        ("x,y,depthft", 0.3048),
        ("x,y,Elevation in feet", 0.3048),
        ("x,y,depth\nm,m,fathoms", 1.8288),
        ("# Depths in feet and coordinates in metres\nx,y,depth", 0.3048),
    ],
)
def test_depth_in_its_unit(cli, site, heading, metres):
    rows = (f"\n{x},{y},20" for x in (499_000, 503_000) for y in (5_999_000, 6_003_000))
    Path("depth").write_text(heading + "".join(rows))
    assert cli(f"{site} --depth depth").err == ""
    assert wfopt.load_scenario("s.xml").depth.metres == approx(20 * metres)


@pytest.mark.parametrize("remark", ["", "# EPSG:32632\n"])
def test_depth_places_in_their_unit(cli, site, remark):
    rows = (f"\n{x},{y},20" for x in (499, 503) for y in (5999, 6003))
    Path("depth").write_text(f"{remark}x (km),y (km),depth" + "".join(rows))
    assert cli(f"{site} --depth depth").err == ""
    assert wfopt.load_scenario("s.xml").depth.xy.min(axis=0) == approx([499_000, 5_999_000])


def test_depth_of_both_signs_needs_the_option(cli, site):
    Path("depth.csv").write_text(
        "x,y,z\n500000,6000000,3\n502000,6000000,-30\n502000,6002000,-30\n500000,6002000,3\n"
    )
    cli(f"{site} --depth depth.csv").refuses("--depth-sign")
    assert cli(f"{site} --depth depth.csv --depth-sign negative").status == 0
    assert wfopt.load_scenario("s.xml").depth.metres.tolist() == [0, 0, 30, 30]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("capacity,cost\n3,206.5\n", (3, 206.5, None)),
        ("Name;Cross section [mm²];Capacity (turbines);Cost [€/km]\nsmall;95;3;206500\n", (3, 206.5, 95)),
        ("turbines\tprice per m\n3\t206,5\n", (3, 206.5, None)),
        ("Capacity [A],cost\n300,206\n", "amperes needs a voltage"),
        ("capacity,cost [k€]\n3,206\n", "not of the length"),
        ("capacity,cost\n3,206500\n", "as in cost per km"),
        ("capacity,cost\n3.5,206\n", "line 2"),
    ],
)
def test_cable_table(text, expected):
    Path("cables.csv").write_text(text)
    if isinstance(expected, str):
        with pytest.raises(wfopt.InputError, match=expected):
            wfopt.load_scenario("iea37-16", cable_types="cables.csv")
    else:
        assert wfopt.load_scenario("iea37-16", cable_types="cables.csv").cable_types == (expected,)


def test_reference_plant(outside_data):
    folder = outside_data / "plants" / "iea-2200-22"
    scenario = wfopt.load_scenario(
        folder / "mid.yaml", neighbours=[folder / "north.yaml", folder / "south.yaml"]
    )
    costs = dict(
        zip(SETTINGS, (4062.828, 124.74, 0.0661, 25, (2227517.71, 36270.1262, 1048.63849)), strict=True)
    )
    assert wfopt.Problem(scenario, "turbopark", "lcoe", settings=costs).evaluate(
        scenario.layout
    ).value == approx(102.046, abs=5e-4)
    for name, turbines, substations in (
        ("iea-2200-22/upstream/wind_energy_system.yaml", 100, 3),
        ("iea-740-10/upstream/ROWP_Irregular_System.yaml", 74, 1),
    ):
        whole = wfopt.load_scenario(outside_data / "plants" / name)
        assert (len(whole.cables), len(whole.substations)) == (turbines, substations)
        assert 10 < whole.depth.at(whole.layout).min() < np.median(whole.depth.at(whole.layout)) < 45
