"""Types, standing turbines and wind maps, in and out of files."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import ROOT
from tests.support.sites import real_farm

SITE = "--boundary site.csv --turbine turbine.csv --diameter 120 --hub-height 100 --turbines 3 --out site.xml"


def test_scenario_xml_keeps_everything(rng):
    scenario = real_farm()
    xy = wfopt.Problem(scenario).random_layout(rng)
    wfopt.save_scenario(replace(scenario, layout=xy), "farm.xml")
    again = wfopt.load_scenario("farm.xml")
    before, after = (wfopt.Problem(one, "niayifar").evaluate(xy).summary() for one in (scenario, again))
    assert before == after and 'version="2"' in Path("farm.xml").read_text()
    assert len(again.site.exclusions) == 2 and again.layout.tolist() == xy.tolist()


def test_run_of_a_mixed_farm_reads_back_from_each_file(cli):
    wfopt.save_scenario(replace(real_farm(), standing=()), "farm.xml")
    Path("near.csv").write_text("x;y;Type;Hub height [m]\n-200;900;large;120,5\n")
    options = "--evaluator turbopark --neighbours near.csv --direction-step 22.5 --json"
    run = cli(f"run farm.xml --budget 60 --out run {options}").json
    assert run["own_wake_loss"] + run["outside_wake_loss"] == approx(1 - run["wake_free_ratio"])
    assert (
        run["outside_wake_loss"] > 0
        and wfopt.load_run("run").scenario.standing[0].turbine.hub_height == 120.5
    )
    head, *rows = Path("run/layout.csv").read_text().splitlines()
    Path("reversed.csv").write_text("\n".join([head, *rows[::-1]]))
    for files in ("farm.xml run/layout.csv", "farm.xml reversed.csv", "farm.xml run/layout.geojson"):
        assert cli(f"evaluate {files} {options}").json["value"] == approx(run["value"], rel=1e-12)
    scenario = wfopt.load_run("run").scenario
    assert wfopt.Problem(scenario, "turbopark").evaluate(
        wfopt.load_layout("reversed.csv", scenario)
    ).value == approx(run["value"])
    assert cli(f"evaluate run/wind_energy_system.yaml {options}").json["value"] == approx(
        run["value"], rel=1e-9
    )
    Path("bare.csv").write_text("x,y\n" + "\n".join(row.rpartition(",")[0] for row in rows))
    assert "add a column type" in cli("evaluate farm.xml bare.csv").err
    assert "stated types" in cli("run farm.xml --turbines 5").err
    assert cli("plot run --flow 270 9").status == 0


def test_fixed_turbines_earn_and_keep_others_away(cli):
    Path("old.csv").write_text("x,y\n0,0\n500,0\n")
    Path("new.csv").write_text("x,y\n0,600\n400,700\n")
    Path("all.csv").write_text("x,y\n0,600\n400,700\n0,0\n500,0\n")
    split, whole = (
        cli(f"evaluate iea37-16 {files} --objective profit --json").json
        for files in ("new.csv --fixed old.csv", "all.csv")
    )
    assert split["turbine_aep_mwh"] == approx(whole["turbine_aep_mwh"]) and split["aep_mwh"] == approx(
        whole["aep_mwh"]
    )
    Path("new.csv").write_text("x,y\n0,100\n")
    assert (
        cli("evaluate iea37-16 new.csv --neighbours old.csv --json").json["violations"][0]["rule"]
        == "spacing"
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n424000,6150000\n", "km from the site"),
        ("x,y,rotor diameter\n2000,0,164\n", "as a windIO wind_farm"),
        ("x,y,hub height\n2000,0,tall\n", 'line 2: the hub height is "tall"'),
        ("x,y\n2000,0\n2000,0\n", "on one spot"),
    ],
)
def test_doubtful_neighbours_are_refused(cli, text, cause):
    Path("near.csv").write_text(text)
    reply = cli("run iea37-16 --neighbours near.csv")
    assert reply.status == 2 and cause in reply.err and "near.csv" in reply.err


def resource_grid(form, order=1):
    """Wind from the west only, whose A rises from 7 m/s to 11 m/s eastwards."""
    lines = []
    for x in (0, 2000):
        for y in (0, 1000, 2000):
            sectors = [(1000 * (k == 3), 70 + x // 50, 200) for k in range(4)]
            head = f"{'Grid 1':10}{x:10.1f}{y:10.1f}{12:8}{100:5.1f}{9:5.2f}{2:6.3f}{500:15.4f}{4:3}"
            fixed = head + "".join(f"{f:4}{a:4}{k:5}" for f, a, k in sectors)
            lines.append(
                fixed
                if form == "fixed"
                else " ".join(map(str, [x, y, 12, 100, 9, 2, 500, 4, *np.ravel(sectors)]))
            )
    return "\r\n".join(["2 3 0 0 1000", *lines[::order]]) + "\r\n"


@pytest.fixture
def ground():
    shutil.copy(ROOT / "tests/fixtures/site/turbine.csv", ".")
    Path("site.csv").write_text("x,y\n0,0\n2000,0\n2000,2000\n0,2000\n")


@pytest.mark.filterwarnings("ignore:.*all the wind comes from")
@pytest.mark.parametrize(("form", "order"), [("fixed", 1), ("fixed", -1), ("free", 1)])
def test_resource_grid(cli, ground, form, order):
    Path("wind.wrg").write_text(resource_grid(form, order))
    assert cli(f"import {SITE} --wind wind.wrg").status == 0
    scenario = wfopt.load_scenario("site.xml")
    score = wfopt.Problem(scenario).evaluate([[1500, 700]])
    speeds = np.arange(1.0, 41)
    chances = -np.diff(np.exp(-((np.arange(0.5, 41) / 11) ** 2)))
    assert score.power_kw == approx(chances @ scenario.turbine.power(speeds * 10 / 11))
    assert np.average(score.directions, weights=score.direction_power[:, 0]) == approx(270)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[:-20], "line 7: is cut short"),
        (lambda text: text.replace("2 3 0", "2 2 0"), "do not make the 2 × 2 grid"),
        (lambda text: text.replace("1000  70", " 100  70"), "line 2: the frequencies sum to 100"),
        (
            lambda text: (
                text.replace("    2000.0", "  502000.0")
                .replace("       0.0", "  500000.0")
                .replace("    1000.0", "  501000.0")
            ),
            "misses the site",
        ),
    ],
)
def test_wrong_resource_grid(cli, ground, change, cause):
    Path("wind.wrg").write_text(change(resource_grid("fixed")))
    reply = cli(f"import {SITE} --wind wind.wrg")
    assert reply.status == 2 and cause in reply.err


def test_sweep_with_neighbours_and_turbulence(cli):
    Path("near.csv").write_text("x,y\n1500,0\n")
    Path("s.toml").write_text(
        'scenarios = [{name = "iea37-16", neighbours = ["near.csv"], turbulence = 0.07}]\n'
        'evaluators = ["niayifar"]\nalgorithms = ["random"]\nbudget = 3'
    )
    assert cli("sweep s.toml --out s --jobs 1").status == 0
    row = next((sweep := wfopt.load_sweep("s")).runs.itertuples())
    scenario = wfopt.load_scenario("iea37-16", neighbours="near.csv", turbulence=0.07)
    assert row.value == approx(wfopt.Problem(scenario, "niayifar").evaluate(sweep.layout(row.run)).value)


@pytest.mark.filterwarnings("ignore:.*all the wind comes from")
@pytest.mark.parametrize("kind", ["rsf", "left out", "zeros"])
def test_resource_files_without_a_whole_grid(cli, ground, kind):
    lines = resource_grid("fixed").splitlines()
    if kind == "zeros":
        lines[-1] = lines[-1][:72] + "   0   0    0" * 4
    else:
        del lines[0 if kind == "rsf" else -1]
    name = "wind.rsf" if kind == "rsf" else "wind.wrg"
    Path(name).write_text("\n".join(lines))
    reply = cli(f"import {SITE} --wind {name}")
    assert ("no data for 12.5% of the site" in reply.err) == (kind != "rsf")
    scales = wfopt.load_scenario("site.xml").wind_map.scale.values
    assert scales[0, 0, :, :, 0] == approx(np.array([[7, 7, 7], [11, 11, 11]]))
