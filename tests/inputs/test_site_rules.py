"""Spacing, margin and zones, from the user's words to the files and the server."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from pytest import approx

import wfopt
from tests.rules.test_site_rules import LARGE, SMALL, farm
from tests.support import site_files, written
from tests.support.hosts import hosted
from wfopt.competition.protocol import scenario_reply
from wfopt.competition.site_json import site_of
from wfopt.experiments.plan import read_plan
from wfopt.formats.scenario.windio_writer import save_windio
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.problem.scorer import build_scorer
from wfopt.scenario.site import cable_obstacles

ROAD = "LINESTRING (0 700, 2000 900)"


def imported(**options):
    """A site at 14° east in UTM zone 32, whose grid's north is 4.1° east of true north."""
    written("wind.tab", site_files.TAB)
    written("turbine.wtg", site_files.WTG)
    box = written("box.wkt", shapely.box(819_000, 6_106_000, 821_000, 6_108_000).wkt)
    return wfopt.import_site(
        boundary=box, wind="wind.tab", turbine="turbine.wtg", turbines=3, crs="EPSG:32632", **options
    )


def with_rules():
    setback = {written("road.wkt", ROAD): "1.1tip"}
    return wfopt.load_scenario("demo", spacing="5Dx3D@250", margin="0.5D", setback=setback)


@pytest.mark.parametrize(("north", "bearing"), [(None, 270 - 4.1), ("grid", 270)])
def test_bearing_turns_with_the_wind_on_import_and_later(north, bearing):
    scenario = imported(spacing="5Dx3D@270", north=north, out="site.xml")
    prevailing = (270 - scenario.wind.directions[scenario.wind.probabilities.argmax()]) % 360
    assert scenario.site.spacing_rule.bearing == approx(bearing, abs=0.05) == prevailing
    assert wfopt.load_scenario("site.xml", spacing="6Dx2D@270").site.spacing_rule.bearing == approx(
        prevailing
    )


def test_zones_are_named_by_their_features_or_their_file():
    def feature(name, x):
        geometry = shapely.geometry.mapping(shapely.box(x, 1000, x + 200, 1200))
        return {"type": "Feature", "properties": {"Name": name}, "geometry": geometry}

    features = [feature("Black <Moss>", 400), feature(None, 1000)]
    woods = written("woods.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    houses = written("houses.csv", "name,x,y\nMill,300,300\nInn,1500,300\n")
    wfopt.save_scenario(wfopt.load_scenario("plain", exclude=woods, setback={houses: 100}), "zoned.xml")
    site = wfopt.load_scenario("zoned.xml").site
    assert [zone.name for zone in site.exclusions] == ["Black <Moss>", "woods", "Mill", "Inn"]
    assert len(cable_obstacles(site)) == 2
    [violation] = site.violations(np.array([[1500.0, 360]]))
    assert "Inn" in violation.message and violation.amount == approx(40)


def test_xml_has_the_lowest_version_and_keeps_lengths_as_written():
    assert 'version="1"' in scenario_text(wfopt.load_scenario("demo", spacing=400))
    assert 'version="2"' in scenario_text(wfopt.load_scenario("demo", shear=0.1))
    text = scenario_text(with_rules())
    assert all(
        part in text for part in ('version="3"', ">5Dx3D@250<", ">0.5D<", 'setback="1.1tip"', "<line>")
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--spacing 5x3D", ["--spacing", "unit"]),
        ("--margin wide", ["--margin", "wide"]),
        ("--setback road.wkt far", ["road.wkt", "far"]),
        ("--exclude road.wkt", ["road.wkt", "--setback"]),
        ("--north up", ["--north", "grid"]),
        ("--shear 3", ["--shear", "at most 1"]),
    ],
)
def test_bad_input_is_refused_in_one_line(options, words, cli):
    written("road.wkt", ROAD)
    cli(f"run demo {options}").refuses(*words)


def test_lists_are_swept_over():
    written("road.wkt", ROAD)
    text = """spacing = [400, "5Dx3D@250"]
    scenarios = [
        { name = "demo", setback = [{}, { "road.wkt" = "1tip" }] },
        { name = "plain", spacing = 500 },
    ]
    algorithms = ["random"]"""
    cells = read_plan(written("sweep.toml", text)).cells
    assert [cell.columns["problem"] for cell in cells] == [
        "demo, spacing 400, setback none",
        "demo, spacing 400, setback road.wkt 1tip",
        "demo, spacing 5Dx3D@250, setback none",
        "demo, spacing 5Dx3D@250, setback road.wkt 1tip",
        "plain",
    ]
    assert len({cell.key for cell in cells}) == 5


def test_remote_site_is_the_hosts():
    scenario = with_rules()
    wfopt.save_scenario(scenario, "ruled.xml")
    with hosted("ruled.xml", budget=5) as (url, ledger):
        site = wfopt.connect(url, ledger.issue_token("ours"), 0).site
    assert (site.spacing_rule, site.margin) == (scenario.site.spacing_rule, scenario.site.margin)
    assert np.array_equal(site.grid, scenario.site.grid) and site.area == scenario.site.area


def test_layouts_of_a_client_that_knows_only_plain_sites_are_legal(rng):
    scenario = with_rules()
    plain = site_of(scenario_reply(build_scorer(scenario)))
    assert plain.area == approx(scenario.site.area)
    assert scenario.site.contains(plain.sample(500, rng)).all() and scenario.site.is_legal(plain.grid)


def test_windio_is_written_with_the_inputs_that_changed_its_source():
    from wfopt.formats.scenario.windio_writer import save_windio

    first = replace(imported(), turbulence=0.06)
    xy = first.site.grid[[0, -1]]
    save_windio(first, xy, None, Path("first.yaml"))
    road = written("road.wkt", "LINESTRING (819000 6107000, 821000 6107000)")
    amended = wfopt.load_scenario("first.yaml", turbulence=0.12, spacing="5Dx3D@250", setback={road: 100})
    save_windio(amended, xy, Path("first.yaml"), Path("second.yaml"))
    again = wfopt.load_scenario("second.yaml")
    assert (again.turbulence, again.site.spacing) == (0.12, 240)
    assert again.site.area == approx(2000 * 1800, rel=1e-3)
    assert "5Dx3D@" in Path("second.yaml").read_text(encoding="utf-8").splitlines()[0]


def test_new_setback_from_the_same_features_replaces_the_old_one(cli):
    wfopt.save_scenario(with_rules(), "site.xml")
    scenario = wfopt.load_scenario("site.xml", setback={"road.wkt": 20})
    assert [str(zone.setback) for zone in scenario.site.exclusions if isinstance(zone, wfopt.Zone)] == ["20"]
    written("one.csv", "x,y\n1000,840\n")
    reply = cli("evaluate site.xml one.csv --setback road.wkt 20")
    assert reply.status == 0 and "(1 line)" in reply.out + reply.err


def test_mixed_farm_is_legal_in_its_windio_file():
    scenario = farm([LARGE, SMALL, SMALL])
    xy = np.array([[300.0, 1400], [1000, 2370], [1000, 2630]])
    assert scenario.site.is_legal(xy)
    save_windio(scenario, xy, None, Path("out.yaml"))
    read = wfopt.load_scenario("out.yaml")
    assert read.site.is_legal(read.layout) and read.site.spacing == 240


LATE_BUG = """import wfopt
calls = []
class Late(wfopt.Constraint):
    def excess(self, xy):
        calls.append(1)
        return -1 / (len(calls) < 100)
"""


def test_run_survives_a_failing_constraint_and_says_when_it_is_dropped(cli):
    written("late.py", LATE_BUG)
    reply = cli("run demo --turbines 6 --algorithm random --budget 300 --constraint late.py --out out")
    assert reply.status == 1 and "late.py, line 6" in reply.err
    assert wfopt.load_run("out").result["status"] == "failed"
    for line in ("evaluate demo out", "run demo --start out --budget 5 --algorithm random"):
        reply = cli(line)
        assert reply.status == 0 and 'had the constraint "late"' in reply.err


def test_fixed_turbines_may_be_named_again_beside_a_file_that_holds_them():
    fixed = written("fixed.csv", "x,y\n100,200\n900,200\n")
    wfopt.save_scenario(wfopt.load_scenario("demo", fixed=fixed), "site.xml")
    assert len(wfopt.load_scenario("site.xml", fixed=fixed).standing) == 2
    with pytest.raises(wfopt.InputError, match="one spot"):
        wfopt.load_scenario("site.xml", neighbours=fixed)
