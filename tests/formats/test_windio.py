import json
from pathlib import Path

import numpy as np
import pytest
import windIO
from pytest import approx

import wfopt
from tests.support import windio_example, written


def changed(key, value):
    """Case 3 with one value replaced."""
    document = branch = windIO.load_yaml(windio_example("3"))
    *way, last = key.split(".")
    for step in way:
        branch = branch[int(step)] if step.isdigit() else branch.setdefault(step, {})
    branch[last] = value(document) if callable(value) else value
    return written("system.yaml", json.dumps(document))


def test_run_writes_valid_windio_and_geojson(cli):
    run = cli("run --budget 300 --direction-step 9 --out out --json", windio_example("3")).json
    windIO.validate("out/wind_energy_system.yaml", "plant/wind_energy_system")
    for source in ("out/wind_energy_system.yaml", "out/scenario.xml out/layout.csv"):
        again = cli(f"evaluate {source} --direction-step 9 --json").json
        assert again["valid"] and again["aep_mwh"] == approx(run["aep_mwh"], rel=1e-12)
    assert (
        run["evaluator"] == "bastankhah" and 0 < abs(run["aep_mwh_at_1_degree"] / run["aep_mwh"] - 1) < 0.02
    )
    assert len(json.loads(Path("out/layout.geojson").read_text())["features"]) == 25


def test_rounded_layout_is_scored_with_its_violations(cli):
    reply = cli("evaluate --evaluator iea37 --json", windio_example("3"))
    assert reply.status == 1 and reply.json["violations"] and reply.json["aep_mwh"] == approx(938573.6295)


WIND = "site.energy_resource.wind_resource"
REFUSED = {
    "varies with wind_turbine": (f"{WIND}.probability.dims", ["wind_direction", "wind_turbine"]),
    "sum to 1.4": (f"{WIND}.sector_probability.data", [0.07] * 20),
    "watts": ("wind_farm.turbines.performance.rated_power", 10_000),
    "crs too": (
        "site.exclusions",
        {"circle": {"center": {"x": 9, "y": 55, "crs": "EPSG:4326"}, "radius": 9}},
    ),
    "hub height": (f"{WIND}.height", 10),
    "list turbine_types": (
        "wind_farm.turbine_types",
        lambda document: dict.fromkeys("01", document["wind_farm"]["turbines"]),
    ),
    "terrain": ("wind_farm.layouts.0.coordinates.z", list(range(25))),
    "ellipse": ("optimisation.constraints.minimum_spacing", {"major_axis": 900, "minor_axis": 400}),
    "add shear": (f"{WIND}.reference_height", 10),
    "shape": (f"{WIND}.wind_speed", [8, 9]),
    "rotor_diameter": ("wind_farm.turbines.rotor_diameter", "large"),
    "degrees": ("site.boundaries.polygons", [{"x": [8, 8.1, 8.1], "y": [55, 55, 55.1]}]),
}


@pytest.mark.parametrize(("cause", "change"), REFUSED.items(), ids=REFUSED)
def test_what_is_not_modelled_is_refused_by_name(cli, cause, change):
    cli("evaluate", changed(*change)).refuses("system.yaml", cause)


def test_shear_exclusions_and_spacing_are_read():
    plain = wfopt.load_scenario(windio_example("3"))
    sheared = wfopt.load_scenario(changed(f"{WIND}.shear", {"alpha": 0.2, "h_ref": 50}))
    assert sheared.wind.mean_speed / plain.wind.mean_speed == approx((plain.turbine.hub_height / 50) ** 0.2)
    circle = {"circle": {"center": {"x": 8500, "y": 3000}, "radius": 200}}
    assert plain.site.area - wfopt.load_scenario(changed("site.exclusions", circle)).site.area == approx(
        125_664, rel=1e-3
    )
    assert (
        wfopt.load_scenario(changed("optimisation.constraints.minimum_spacing.radius", 500)).site.spacing
        == 500
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("site: !include system.yaml", "includes itself"),
        ("site: [1,\nwind_farm: }", "line 2"),
        ("a: " + "[" * 50 + "]" * 50, "nested too deeply"),
        ("a0: &a0 [1, 1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(30)), "values"),
    ],
)
def test_bad_yaml(cli, text, cause):
    cli("evaluate", written("system.yaml", text)).refuses("system.yaml", cause)


def test_older_forms_of_the_farm_read_alike():
    def halves(document):
        farm, axes = document["wind_farm"], document["wind_farm"]["layouts"][0]["coordinates"]
        parts = ({axis: axes[axis][part] for axis in "xy"} for part in (slice(9), slice(9, None)))
        return [farm | {"layouts": {"initial_layout": {"coordinates": part}}} for part in parts]

    joined, plain = (
        wfopt.load_scenario(changed("wind_farm", halves)),
        wfopt.load_scenario(windio_example("3")),
    )
    assert (joined.layout == plain.layout).all() and not joined.fleet


def test_crs_of_a_circle_counts():
    circle = {"circle": {"center": {"x": 9, "y": 55, "crs": "EPSG:4326"}, "radius": 900}}
    document = json.loads(changed("site.boundaries", circle).read_text())
    del document["wind_farm"]["layouts"]
    scenario = wfopt.load_scenario(written("system.yaml", json.dumps(document)))
    assert (scenario.projection, scenario.site.boundary.x) == ("EPSG:32632", approx(500_000))


def test_short_power_table_runs_to_the_stated_cut_out():
    curve = {"power_wind_speeds": [4, 8, 12], "power_values": [0, 4e6, 1e7]}
    turbine = wfopt.load_scenario(changed("wind_farm.turbines.performance.power_curve", curve)).turbine
    assert turbine.power(np.array([15, 25, 25.1])).tolist() == [10_000, 10_000, 0]


def test_identifiers_stay(cli):
    names = [f"A{k}" for k in range(25)]
    cli(
        "run --budget 20 --direction-step 18 --out out",
        changed("wind_farm.layouts.0.turbine_identifiers", names),
    )
    assert (
        windIO.load_yaml("out/wind_energy_system.yaml")["wind_farm"]["layouts"][0]["turbine_identifiers"]
        == names
    )
