"""Mixed types, standing turbines and fields of wind, under every model."""

import json
from dataclasses import dataclass, replace

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import ROOT, real_farms
from tests.support.sites import curved, real_farm
from wfopt.plugins.registry import ALGORITHMS, EVALUATORS
from wfopt.problem.scorer import build_scorer
from wfopt.scenario.fields import Field
from wfopt.scenario.turbine import ThrustCurve
from wfopt.scenario.wind import TableWind

MODELS = ("jensen", "hub", "bastankhah", "park2", "niayifar", "turbopark")
FRANDSEN = str(ROOT / "evaluators" / "frandsen.py")


def model(scenario, name):
    name, settings = ("jensen", {"evaluator.overlap": False}) if name == "hub" else (name, {})
    return build_scorer(scenario, name, settings=settings).evaluator


def one_type(speeds):
    rng = np.random.default_rng(speeds)
    table = rng.dirichlet(np.ones(3 * speeds)).reshape(3, -1)
    wind = TableWind(np.array([10.0, 130, 200]), rng.uniform(2, 27, speeds), table)
    return replace(real_farm(False), fleet=(), standing=(), wind=wind)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("scenario", [real_farm(), real_farm(False), one_type(1), one_type(45)])
def test_against_transcription(name, scenario, rng):
    scenario, xy = replace(scenario, direction_step=360), rng.uniform(0, 1300, (7, 2))
    assert model(scenario, name).power(xy) == approx(real_farms.power(name, scenario, xy), rel=1e-7, abs=1e-7)


def gales(thrust=None, turbulence=0.08, **farm):
    """Many speeds above the rated one, along rows."""
    wind = TableWind(np.array([0.0, 2, 45, 90, 180]), np.arange(10.0, 26), np.full((5, 16), 1 / 80))
    plain = replace(real_farm(False), standing=(), wind=wind, turbulence=turbulence, direction_step=360)
    turbine = replace(plain.turbine, thrust=thrust or plain.turbine.thrust)
    return replace(plain, **{"turbine": turbine, "fleet": ()} | farm)


SUDDEN_CALM = Field.of(np.where(np.arange(10, 26) < 22, 0.3, 0.01), speed=np.arange(10.0, 26))
SUDDEN_THRUST = ThrustCurve(np.array([3.0, 20, 21, 25]), np.array([0.05, 0.02, 0.95, 0.9]))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("gap", [140, 400, 1200])
@pytest.mark.parametrize(
    "scenario",
    [gales(), gales(0.9), gales(SUDDEN_THRUST), gales(0.9, SUDDEN_CALM), gales(fleet=real_farm().fleet)],
)
def test_speeds_are_left_unsolved_only_where_no_wake_costs_power(name, gap, scenario):
    xy = gap * np.array([(0.0, 0), (1, 0), (2, 0), (3, 0), (4, 0), (0, 1), (1, 1)])
    assert model(scenario, name).power(xy) == approx(real_farms.power(name, scenario, xy), rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("name", [*(name for name in EVALUATORS.built_in if name != "kusiak"), FRANDSEN])
def test_parts_of_the_energy_add_up(name, rng):
    problem = wfopt.Problem(real_farm(), name)
    score = problem.evaluate(problem.random_layout(rng))
    figures = score.summary()
    assert len(figures["turbine_aep_mwh"]) == 8 and sum(figures["turbine_aep_mwh"]) == approx(score.aep_mwh)
    assert sum(figures["direction_power_kw"]) == approx(score.power_kw) == -problem.losses([score.layout])[0]
    alone = wfopt.Problem(replace(problem.scenario, standing=()), name).evaluate(score.layout[:1])
    lone = model(replace(problem.scenario, standing=()), name).power(alone.layout).sum()
    assert score.turbine_power[0] / score.turbine_ratios[0] == approx(lone, rel=1e-11)


@pytest.mark.parametrize("name", ["kusiak", str(ROOT / "evaluators" / "minimal.py")])
def test_models_of_plain_farms_refuse(name):
    with pytest.raises(wfopt.InputError, match="cannot model mixed types"):
        wfopt.Problem(real_farm(), name)


def test_turbulence_is_asked_for(cli):
    reply = cli("run demo --evaluator turbopark")
    assert reply.status == 2 and "give --turbulence" in reply.err


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS.built_in if name != "nsga2"])
def test_every_algorithm_keeps_the_fleet_and_its_distance(algorithm):
    scenario = real_farm()
    result = wfopt.optimize(wfopt.Problem(scenario, "niayifar", budget=150, jobs=1), algorithm)
    standing = np.array([one[:2] for one in scenario.standing])
    assert len(result.layout) == 7 and np.linalg.norm(result.layout[:, None] - standing, axis=2).min() >= 260
    assert result.value == approx(model(scenario, "niayifar").power(result.layout).sum())


def test_own_deficit_has_the_fast_paths(rng):
    problem = wfopt.Problem(wfopt.load_scenario("iea37-16"), FRANDSEN)
    xy = problem.random_layout(rng)
    assert problem.evaluator.tracker(xy, 16).incremental
    assert problem.edit(xy).try_moves(0, xy[:1])[0] == approx(problem.evaluate(xy).loss, rel=1e-11)
    wind = TableWind(np.array([0.0]), np.array([9.0]), np.ones((1, 1)))
    turbine = replace(curved(100, 90, 3000), thrust=0.75)
    pair = model(replace(one_type(1), wind=wind, turbine=turbine), FRANDSEN).power(
        np.array([[0, 0], [500.0, 0]])
    )
    assert pair[0, 1] == approx(turbine.power(9 * (1 - (1 - (1 - 1.5 / 4) ** 0.5) / 2)))


@pytest.mark.parametrize(
    ("deficit", "cause"),
    [
        (lambda x: 0.3, "returned 0.3 at x="),
        (lambda x, ct: (ct * 9, 50.0), "not a depth from 0 to 1"),
        (lambda x, speed: (0.1, 50.0), "takes speed, which is not x"),
        (lambda x: (1 / (x - x), 50.0), "fails at x=.*ZeroDivisionError"),
        (lambda x: (float(json.loads("0.1")), 50.0), "does not compile"),
    ],
)
def test_wrong_deficit_gets_one_line(deficit, cause):
    wrong = dataclass(type("Wrong", (wfopt.WakeModel,), {"deficit": staticmethod(deficit)}))
    with pytest.raises(wfopt.InputError, match=cause):
        wfopt.Problem(real_farm(), wrong).evaluate([[0, 0]])


def test_flow_agrees_with_the_power():
    scenario = replace(one_type(1), wind=TableWind(np.array([5.0]), np.array([9.0]), np.ones((1, 1))))
    xy = np.array([[0, 0], [600, 30], [1300, 140.0]])
    for name in MODELS:
        speeds = 9 * model(scenario, name).speed_ratios(xy, xy + np.array([-1e-4, 0]), 5, 9)
        assert scenario.turbine.power(speeds[:3]) == approx(model(scenario, name).power(xy)[0])
        assert name not in ("hub", "bastankhah") or speeds[3:] == approx(speeds[:3], rel=1e-5)


def test_reference_farms(cli, outside_data):
    folder = outside_data / "reference" / "farms"
    for case in map(json.loads, (folder / "expected.jsonl").read_text().splitlines()):
        arguments = [folder / word if word.endswith(".yaml") else word for word in case["arguments"]]
        found = cli("evaluate --json", folder / case["file"], *arguments).json
        for key in ("aep_mwh", "turbine_aep_mwh"):
            assert found[key] == approx(case[key], rel=case["tolerance"]), case["file"]


JENSEN = "--evaluator jensen --set evaluator.decay=0.05 --set evaluator.overlap=false"


@pytest.mark.parametrize(
    ("line", "gwh", "within"),
    [
        (f"iea-740-10/system.yaml {JENSEN}", 3429.6265, 5e-5),
        (f"iea-740-10/regular.yaml {JENSEN}", 3385.5105, 5e-5),
        (f"iea-740-10/upstream/**/ROWP_Irregular_System.yaml {JENSEN}", 3443.81, 5e-3),
        (
            "iea-2200-22/mid.yaml --neighbours iea-2200-22/north.yaml --neighbours iea-2200-22/south.yaml "
            "--evaluator turbopark",
            3415.527,
            2e-5 * 3415,
        ),
        ("iea-2200-22/upstream/**/wind_energy_system.yaml --evaluator turbopark", 10536.08, 2e-5 * 10536),
    ],
)
def test_reference_plants(cli, outside_data, line, gwh, within):
    """The published `turbopark` figures have a rotor mean from a table, and so the reference farms'
    tolerance.
    """
    words = [next((outside_data / "plants").glob(word)) if ".yaml" in word else word for word in line.split()]
    assert cli("evaluate --json", *words).json["aep_mwh"] / 1000 == approx(gwh, abs=within)
