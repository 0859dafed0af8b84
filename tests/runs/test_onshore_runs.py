"""What a run on land prints, saves and draws."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import ROOT, written
from wfopt.cli.siting_rows import finishing_rows
from wfopt.impacts.flicker import flicker_at
from wfopt.impacts.noise import noise_at
from wfopt.reports.contours import flicker_figure, noise_figure
from wfopt.reports.maps import layout_figure
from wfopt.runs import driver
from wfopt.runs.binding import NEAR, binding_rules

FILES = ROOT / "examples" / "onshore"
SOUND = f"--sound {FILES}/sound-full.csv"
RULES = f"{SOUND} --receptors {FILES}/houses.csv --flicker-limit 30 --spacing 5Dx3D@250 --margin 0.5D"
RULES += f" --elevation {FILES}/elevation.csv --max-slope 12"
SEARCH = "--algorithm annealing --budget 3000 --jobs 1"


@pytest.fixture(autouse=True)
def _site(cli, _in_an_empty_folder):
    files = f"--boundary {FILES}/lease.csv --wind {FILES}/wind.csv --turbine {FILES}/full-D150-H120.csv"
    assert cli(f"import {files} --crs EPSG:25832 --north grid --turbines 8 --out s.xml").status == 0
    written("houses.csv", "name,x,y\n$\\bad$ [b],668852,5903760\nFar,660000,5900000\n")


def test_figures_without_limits_are_only_reported(cli):
    line = f"evaluate s.xml {FILES}/layout.csv --receptors houses.csv"
    silent = cli(f"{line} --json").json
    assert silent["valid"] and silent["turbulence_ratios"] is None
    assert [house["noise_db"] for house in silent["receptors"]] == [None, None]
    near, far = cli(f"{line} {SOUND} --json").json["receptors"]
    scenario = wfopt.load_scenario("s.xml", sound=FILES / "sound-full.csv")
    at_house = (scenario, wfopt.load_layout(FILES / "layout.csv"), np.array([[668852.0, 5903760.0]]))
    assert near["noise_db"] == approx(noise_at(*at_house)[0])
    assert [near["flicker_hours"], near["flicker_minutes"]] == approx(np.ravel(flicker_at(*at_house)))
    assert (far["flicker_hours"], far["noise_limit_db"]) == (0, None)
    assert "$\\bad$ [b]" in cli(line).out
    assert len(cli(f"{line} --iec-class B --turbulence 0.1 --json").json["turbulence_ratios"]) == 8


def test_only_the_house_over_its_limit_is_red():
    scenario = wfopt.load_scenario("s.xml", receptors="houses.csv", flicker_limit=30)
    score = wfopt.Problem(scenario).evaluate(wfopt.load_layout(FILES / "layout.csv"))
    lines = {
        line.get_label(): line.get_xydata().tolist() for line in layout_figure(scenario, score).axes[0].lines
    }
    assert lines["House over a limit"] == [[668852, 5903760]]
    assert lines["House"] == [[660000, 5900000]]


def test_contours(cli):
    line = f"plot s.xml {FILES}/layout.csv --receptors houses.csv"
    for more in (f"--noise {SOUND} --noise-limit 40", "--flicker --flicker-limit 30"):
        assert cli(f"{line} {more} --out p.svg").status == 0
        assert "Limit of" in Path("p.svg").read_text()
    cli(f"{line} --noise").refuses("--sound")
    cli(f"{line} --noise --flicker").refuses("not both")
    cli("plot s.xml --flicker").refuses("needs a layout")


@pytest.mark.parametrize(("draw", "limit"), [(noise_figure, 26), (flicker_figure, 0.5)])
def test_contours_mark_an_illegal_layout_and_keep_labels_in_the_frame(draw, limit):
    rows = ["Near,668852,5903760", "The house in the west,660000,5903000", "North,668000,5912000"]
    written("houses.csv", "\n".join(["name,x,y", *rows]))
    inputs = {"receptors": "houses.csv", "sound": FILES / "sound-full.csv"}
    xy = wfopt.load_layout(FILES / "layout.csv")
    free = wfopt.load_scenario("s.xml", **inputs)
    axes = draw(free, wfopt.Problem(free).evaluate(xy)).axes[0]
    assert "ILLEGAL" not in axes.get_title() and "/" not in axes.texts[0].get_text()

    scenario = wfopt.load_scenario("s.xml", noise_limit=26, flicker_limit=0.5, **inputs)
    figure = draw(scenario, wfopt.Problem(scenario).evaluate(xy))
    figure.draw_without_rendering()
    axes = figure.axes[0]
    assert "ILLEGAL" in axes.get_title() and len(axes.texts) == 3
    for label in axes.texts:
        assert label.get_text().endswith(f" / {limit}")
        assert all(axes.bbox.contains(*corner) for corner in label.get_window_extent().corners())


def test_the_binding_flicker_limit_is_named_by_its_unit():
    xy = wfopt.load_layout(FILES / "layout.csv")
    free = wfopt.load_scenario("s.xml", receptors="houses.csv")
    hours, minutes = flicker_at(free, xy, np.array([[668852.0, 5903760.0]]))
    for limit, name in (
        ({"flicker_limit": hours[0] + 0.5}, "flicker, h a year"),
        ({"flicker_minutes": minutes[0] + 0.5}, "flicker, min a day"),
    ):
        bindings = binding_rules(wfopt.load_scenario("s.xml", receptors="houses.csv", **limit), xy)
        rows = finishing_rows({"binding_rules": bindings, "binding_within": NEAR, "cost_of_rules": None})
        assert [label.strip() for label, _ in rows if "flicker" in label] == [name]


def test_a_run_says_what_binds_and_what_that_costs(cli):
    first, second = (cli(f"run s.xml {RULES} {SEARCH} --json").json for _ in range(2))
    cost = first["cost_of_rules"]
    assert cost == second["cost_of_rules"]
    assert (first["evaluations"], cost["evaluations"]) == (3000, 300)
    assert cost["mwh"] == approx(cost["aep_mwh_without"] - first["aep_mwh"]) and cost["mwh"] > 0
    named = {one["name"] for one in first["binding_rules"] if one["rule"] == "flicker"}
    near = {house["name"] for house in first["receptors"] if house["flicker_hours"] >= 29}
    assert near and near <= named


def test_no_estimate_without_siting_rules_or_after_an_interrupt(cli, monkeypatch):
    assert "cost_of_rules" not in cli(f"run s.xml {SEARCH} --json").json
    search = driver.search

    def interrupted(*arguments):
        search(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(driver, "search", interrupted)
    record = cli(f"run s.xml --margin 75 {SEARCH} --json").json
    assert (record["status"], record["cost_of_rules"]) == ("interrupted", None)


@pytest.mark.parametrize("metres", [0.1, 25])
def test_the_rounded_layout_is_the_one_reported(cli, metres):
    record = cli(f"run s.xml {RULES} {SEARCH} --round {metres} --out r --json").json
    cells = Path("r/layout.csv").read_text().replace(",", " ").split()[2:]
    assert all(len(cell.partition(".")[2]) <= 1 for cell in cells)
    steps = np.array(cells, dtype=float) / metres
    assert steps == approx(np.rint(steps), abs=1e-6)
    again = cli("evaluate r/scenario.xml r --json").json
    assert again["valid"] and again["receptors"] == record["receptors"]
    assert again["aep_mwh"] == approx(record["aep_mwh"], rel=1e-12)
