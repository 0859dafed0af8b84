"""Agreement with the competition's Java evaluator, and with the papers' check values."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import FIXTURES, windio_example
from wfopt.geometry.shapes import Points
from wfopt.problem.scorer import build_scorer
from wfopt.scenario.site import Site
from wfopt.scenario.wind import TableWind


def assert_agrees_on_every_path(case, folder):
    scenario, xy = wfopt.load_scenario(folder / case["scenario"]), np.array(case["layout"])
    problem = wfopt.Problem(scenario, jobs=1)
    score, batched = problem.evaluate(xy), problem.losses([xy])[0]
    assert score.valid == np.isfinite(batched) == case["valid"], case["name"]
    if not score.valid:
        return
    for name in ("wake_free_ratio", "energy_output", "turbine_ratios"):
        if name in case:
            assert getattr(score, name) == approx(case[name], rel=1e-9), case["name"]
    on_grid = wfopt.Problem(replace(scenario, site=Site(Points(xy))), jobs=1).grid_losses(
        np.ones((1, len(xy)))
    )
    installed, moved = problem.edit(xy[:-1]).try_installs(xy[-1:]), problem.edit(xy).try_moves(0, xy[:1])
    values = [score.value, batched, *on_grid, *installed, *moved]
    assert values == approx([case["cost_of_energy"]] * 5, rel=1e-9, abs=0), case["name"]


def cases_in(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.mark.parametrize(
    "case", cases_in(FIXTURES / "reference" / "synthetic.jsonl"), ids=lambda case: case["name"]
)
def test_synthetic_cases(case):
    assert_agrees_on_every_path(case, FIXTURES / "reference")


def test_official_cases(outside_data):
    cases = cases_in(outside_data / "reference" / "official.jsonl")
    assert len(cases) > 30
    for case in cases:
        assert_agrees_on_every_path(case, outside_data / "windflo")


@pytest.mark.parametrize(("name", "points"), [("open.xml", 340), ("obstacles.xml", 405)])
def test_legal_grid(name, points):
    grid = wfopt.load_scenario(FIXTURES / "reference" / name).site.grid
    assert len(grid) == points
    assert grid[1].tolist() == approx([0, 8.001 * 38.5])


def test_haugland_speeds():
    wind = TableWind(np.array([0.0]), np.array([10.0]), np.ones((1, 1)))
    scorer = build_scorer(replace(wfopt.load_scenario("haugland-polygon"), wind=wind))
    speeds = scorer.evaluator.power(np.array([[0, 0], [10, 1], [25, -0.5], [10, 6]]))[0] ** (1 / 3)
    assert speeds == approx([10, 7.568133901338465, 8.437176232899194, 9.997582258266453], rel=1e-11)


@pytest.mark.parametrize(("name", "power"), [("mosetti-a", 14311.74238), ("mosetti-b", 13623.96031)])
def test_grady_rows(name, power):
    rows = [(x, y) for x in range(100, 2000, 200) for y in (100, 900, 1900)]
    assert wfopt.Problem(wfopt.load_scenario(name)).evaluate(rows).power_kw == approx(power, rel=1e-9)


def test_kusiak_lone_turbine():
    score = wfopt.Problem(wfopt.load_scenario("kusiak-1"), turbines=1).evaluate([[0, 0]])
    assert score.energy_output == approx(14045.74, abs=0.005)


@pytest.mark.parametrize(("count", "aep"), [(16, 366941.57116), (36, 737883.10), (64, 1294974.2977)])
def test_iea37_example_layouts(count, aep):
    from py_wake.examples.data.iea37 import IEA37Site

    scorer = build_scorer(wfopt.load_scenario(f"iea37-{count}"))
    score = scorer.score(np.array(IEA37Site(count).initial_position), tolerance=0.01)
    assert score.aep_mwh == approx(aep, abs=0.005 if count == 36 else 1e-9 * aep)


@pytest.mark.parametrize(("case", "aep"), [("1_2", 366941.57116), ("3", 938573.62950), ("4", 2851096.41252)])
def test_iea37_windio_cases(cli, case, aep):
    reply = cli("evaluate --evaluator iea37 --tolerance 0.25 --json", windio_example(case))
    assert (reply.status, reply.json["aep_mwh"]) == (0, approx(aep, rel=1e-9))


def test_kusiak_from_upstream_only():
    scenario = wfopt.load_scenario("liu-1")  # The wind comes from the north.
    both, upstream = (
        wfopt.Problem(scenario, "kusiak", settings={"evaluator.upwind": upwind}).evaluator.power(
            np.array([[0.0, 0], [0, 600]])
        )[0]
        for upwind in (True, False)
    )
    assert both[0] == both[1] == approx(upstream[0]) and upstream[1] == approx(
        scenario.turbine.power(np.array(12.0))
    )
