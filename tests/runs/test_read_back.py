"""Each file of a run gives the run's figures when it is read back, or says what it leaves out."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
import windIO
from pytest import approx

import wfopt
from tests.support import written
from wfopt.formats.ground.projection import to_metres
from wfopt.formats.scenario.windio_parts import describe_turbine
from wfopt.scenario.plant import CableType, Depth
from wfopt.scenario.turbine import Standing, TabulatedCurve, ThrustCurve, Turbine
from wfopt.scenario.wind import WeibullWind

FEATURES = (
    *("projection", "mixed", "neighbours", "fixed", "shear", "turbulence", "roughness", "ellipse"),
    *("margin", "setback", "depth", "cables", "lcoe", "step", "model"),
)
SAID_IF_LEFT_OUT = {"neighbours": "--neighbours", "ellipse": "--spacing", "margin": "--margin"}
PRICE = "--objective lcoe" + "".join(
    f" --set objective.{setting}"
    for setting in ("capex=2800", "opex=90", "discount_rate=0.06", "years=25", "foundation=1500000")
)
SYSTEM = "run/wind_energy_system.yaml"


def mixes():
    """Random halves of the features, each followed by the other half, and at last all of them."""
    rng = np.random.default_rng(0)
    for _ in range(4):
        half = {feature for feature in FEATURES if rng.random() < 0.5}
        yield half
        yield set(FEATURES) - half
    yield set(FEATURES) - {"neighbours"}


def turbine(name, radius, hub_height):
    """Its power and its thrust are tabulated at different speeds."""
    power = TabulatedCurve(np.array([4.0, 8, 12, 25]), np.array([0.02, 0.4, 1, 1]) * radius**2)
    thrust = ThrustCurve(np.array([3.0, 9.5, 15, 26]), np.array([0.8, 0.75, 0.3, 0.05]))
    return Turbine(radius, hub_height, power, thrust, name)


def scenario_with(features):
    origin = np.array([500_000.0, 6_000_000] if "projection" in features else [0.0, 0])
    small = turbine("small", 45, 80)
    large = turbine("large", 60, 110)
    zones = []
    if "setback" in features:
        road = shapely.LineString(origin + np.array([[0, 900], [3000, 1000]]))
        zones.append(wfopt.Zone(road, "road", setback=120))
    site = wfopt.Site(
        shapely.box(*origin, *(origin + 3000)),
        zones,
        "5Dx3D@250" if "ellipse" in features else 350,
        margin=60 if "margin" in features else 0,
    )
    wind = WeibullWind(np.arange(0.0, 360, 60), np.arange(1, 7) / 21, np.linspace(8, 10, 6), np.full(6, 2.2))
    corners = origin + np.array([[0.0, 0], [3000, 0], [0, 3000], [3000, 3000]])
    changes = {
        "projection": {"projection": "EPSG:32632"},
        "mixed": {"fleet": (large, small, small, large)},
        "shear": {"shear": 0.15},
        "turbulence": {"turbulence": 0.07},
        "roughness": {"roughness": 0.0002},
        "step": {"direction_step": 20.0},
        "depth": {"depth": Depth(corners, np.array([40.0, 45, 20, 25]))},
    }
    fields = {key: value for feature in features for key, value in changes.get(feature, {}).items()}
    standing = []
    if "neighbours" in features:
        standing.append(Standing(origin[0] - 500, origin[1] + 1500, large, False))
    if "fixed" in features:
        standing.append(Standing(origin[0] + 3400, origin[1] + 2100, replace(small, hub_height=95), True))
    if features & {"cables", "lcoe"}:
        cost = 300.0 if "lcoe" in features else None
        fields |= {"substations": origin + np.array([[1500, 30]]), "cable_types": (CableType(3, cost),)}
    return wfopt.Scenario.real(site, wind, small, 4, standing=tuple(standing), **fields)


def features_in(path, kind):
    features = json.loads(Path(path).read_text())["features"]
    return [one for one in features if one["geometry"]["type"] == kind]


@pytest.mark.parametrize("features", list(mixes()), ids=lambda features: "+".join(sorted(features)))
def test_every_file_of_a_run_reads_back(cli, features):
    scenario = scenario_with(features)
    wfopt.save_scenario(scenario, "site.xml")
    objective = PRICE if "lcoe" in features else ""
    model = "--evaluator park2" if "model" in features else "--set evaluator.expansion=0.04"
    inputs = "--max-depth 35" if "depth" in features else ""
    reply = cli(
        f"run site.xml --algorithm random --budget 3 --jobs 1 --out run --json {objective} {model} {inputs}"
    )
    assert reply.status == 0, reply.err
    run = reply.json

    def gives_the_run(files, rel=1e-9):
        again = cli(f"evaluate {files} {objective} --tolerance 0.02 --json")
        assert again.status == 0 and "did not use" not in again.err, again.err
        for key in ("aep_mwh", "value", "turbines"):
            assert again.json[key] == approx(run[key], rel=rel), (files, key)

    gives_the_run(f"run/scenario.xml run/layout.csv {model}")
    if "lcoe" in features:
        with Path("run/costs.csv").open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        assert rows == [
            {key: "" if value is None else str(value) for key, value in row.items()} for row in run["costs"]
        ]
        ends = [one["geometry"]["coordinates"] for one in features_in("run/cables.geojson", "LineString")]
        ends = np.reshape(ends, (-1, 2))
        if scenario.projection:
            ends = to_metres(ends, "EPSG:4326", scenario.projection)
        assert np.hypot(*(ends[::2] - ends[1::2]).T).sum() == approx(run["cable_length_m"], abs=0.1)

    points = features_in("run/layout.geojson", "Point")
    assert len(points) == 4 + ("fixed" in features)
    assert sum(one["properties"]["aep_mwh"] for one in points) == approx(run["aep_mwh"])
    gives_the_run(f"run/scenario.xml run/layout.geojson {model}", rel=1e-6)
    gives_the_run(f"run/scenario.xml {SYSTEM} {model}")

    windIO.validate(SYSTEM, "plant/wind_energy_system")
    remarks = Path(SYSTEM).read_text(encoding="utf-8").splitlines()[0]
    told = cli(f"evaluate {SYSTEM} {objective} --json")
    for feature, option in SAID_IF_LEFT_OUT.items():
        assert (option in remarks) == (option in told.err) == (feature in features)
    if "lcoe" in features:
        assert told.json["cables"] == run["cables"]
    if "neighbours" not in features:
        gives_the_run(SYSTEM)
        gives_the_run(f"{SYSTEM} run/layout.csv")


def test_windio_file_goes_through_a_second_run(cli):
    wfopt.save_scenario(
        scenario_with({"mixed", "fixed", "setback", "cables", "turbulence", "step"}), "site.xml"
    )
    quick = "--algorithm random --budget 2 --jobs 1 --json"
    assert cli(f"run site.xml {quick} --evaluator niayifar --out run").status == 0
    second = cli(f"run {SYSTEM} {quick} --turbulence 0.14 --start {SYSTEM} --out second").json
    windIO.validate("second/wind_energy_system.yaml", "plant/wind_energy_system")
    again = cli("evaluate second/wind_energy_system.yaml second/layout.csv --json")
    assert second["evaluator"] == "niayifar" and "warning" not in again.err
    assert again.json["aep_mwh"] == approx(second["aep_mwh"], rel=1e-9)

    written("edited.yaml", Path(SYSTEM).read_text(encoding="utf-8").replace("Bastankhah2014", "Jensen"))
    with pytest.warns(wfopt.errors.InputWarning, match="wake_expansion"):
        assert wfopt.load_scenario("edited.yaml").evaluator.name == "bastankhah"


def test_power_and_thrust_share_their_speeds():
    original = turbine("small", 45, 80)
    curves = describe_turbine(original)["performance"]
    speeds = curves["power_curve"]["power_wind_speeds"]
    assert speeds == curves["Ct_curve"]["Ct_wind_speeds"]
    probes = np.arange(0.05, 30, 0.1)
    watts = np.interp(probes, speeds, curves["power_curve"]["power_values"], left=0, right=0)
    assert watts == approx(1000 * original.power(probes))
