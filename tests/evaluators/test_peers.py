"""Against the real PyWake and FLORIS."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import wfopt
from benchmarks.peers import horns_rev, horns_rev_in_pywake, model_in_pywake
from tests.support import ROOT
from wfopt.problem.scorer import build_scorer
from wfopt.scenario.wind import TableWind


@pytest.mark.parametrize(("name", "settings"), [("jensen", {"evaluator.decay": 0.1}), ("bastankhah", {})])
def test_horns_rev(name, settings):
    scenario = horns_rev()
    ours = build_scorer(scenario, name, settings=settings).score(scenario.layout.copy())
    assert ours.direction_power.shape == (360, 80)
    assert ours.turbine_power * 8.76 == approx(horns_rev_in_pywake(name)(), rel=1e-6)


def test_pywake_adapter(rng):
    problem = wfopt.Problem(wfopt.load_scenario("iea37-16"), "bastankhah")
    xy = problem.random_layout(rng)
    adapted = wfopt.Problem(problem.scenario, ROOT / "evaluators" / "pywake_adapter.py").evaluate(xy)
    assert adapted.direction_power == approx(problem.evaluate(xy).direction_power, rel=1e-6)


@pytest.mark.parametrize("model", ["gauss", "jensen"])
def test_floris_adapter(model):
    westerly = TableWind(np.array([0.0, 90.0]), np.array([9.0]), np.array([[0.75], [0.25]]))
    scenario = replace(wfopt.load_scenario("iea37-16"), wind=westerly)
    problem = wfopt.Problem(
        scenario, ROOT / "evaluators" / "floris_adapter.py", turbines=2, settings={"evaluator.model": model}
    )
    power = problem.evaluate([[700, 0], [0, 0]]).direction_power / scenario.turbine.power(np.array(9.0))
    assert power.ravel()[1:] == approx([0.75, 0.25, 0.25], rel=1e-6)
    assert 0 < power[0, 0] < 0.5


@pytest.mark.parametrize("name", ["park2", "niayifar", "turbopark"])
def test_models_of_real_farms(name):
    scenario = horns_rev()
    wind = scenario.wind.speed_table(scenario.turbine.power)
    scenario = replace(scenario, wind=wind, direction_step=360, turbulence=0.07, layout=scenario.layout[:24])
    theirs = model_in_pywake(scenario, name)(*scenario.layout.T).aep().sum(["wd", "ws"]).to_numpy()
    ours = build_scorer(scenario, name).score(scenario.layout.copy())
    assert ours.turbine_power * 8.76e-3 == approx(theirs, rel=2e-5)


def imported_site(cli):
    shutil.copytree(ROOT / "tests/fixtures/site", ".", dirs_exist_ok=True)
    files = "--boundary boundary.geojson --wind wind.csv --turbine turbine.csv"
    assert cli(f"import {files} --diameter 120 --hub-height 100 --turbines 9 --out site.xml").status == 0


def test_adapter_takes_the_decay_of_our_jensen(cli):
    imported_site(cli)
    ours = cli("run site.xml --algorithm random --budget 1 --evaluator jensen --out best --json").json
    adapter = ROOT / "evaluators/pywake_adapter.py"
    theirs = cli(
        "evaluate site.xml best/layout.csv --set evaluator.model=jensen --json --evaluator", adapter
    ).json
    assert theirs["wake_free_ratio"] == approx(ours["wake_free_ratio"], abs=1e-3)


@pytest.mark.parametrize(
    ("model", "named", "rates"),
    [
        ("jensen", "Jensen", (0, 0.075)),
        ("park2", "Jensen", (0, 0.09)),
        ("bastankhah", "Bastankhah2014", (0, 0.0324555)),
        ("niayifar", "Bastankhah2014", (0.3837, 0.003678)),
        ("turbopark", "TurbOPark", (0.04, 0)),
    ],
)
def test_foxes_runs_the_windio_file_under_the_model_used(cli, model, named, rates):
    import windIO

    reader, foxes = pytest.importorskip("foxes.input.yaml.windio"), pytest.importorskip("foxes")
    imported_site(cli)
    stated = ["--turbulence", "0.08"] * bool(rates[0])
    assert (
        cli(f"run site.xml --algorithm random --budget 1 --evaluator {model} --out best", *stated).status == 0
    )
    path = Path("best/wind_energy_system.yaml")
    growth = windIO.validate(path, "plant/wind_energy_system")["attributes"]["analysis"]["wind_deficit_model"]
    assert tuple(growth["wake_expansion_coefficient"].values())[:2] == rates
    scenario = wfopt.load_scenario(path)
    assert model in path.read_text().splitlines()[0] and scenario.turbulence == (0.08 if stated else None)
    with foxes.Engine.new("single", verbosity=0):
        found = (algorithm := reader.read_windio_file(path, verbosity=0)[1]).calc_farm()
    assert list(algorithm.wake_models) == [
        named,
        *["CrespoHernandez"] * (model == "niayifar" or named == "Jensen"),
    ]
    assert found["X"][0].to_numpy() == approx(scenario.layout[:, 0])
    assert found["P"].to_numpy() / 1000 == approx(scenario.turbine.power(found["REWS"].to_numpy()), abs=1)
