import json
from pathlib import Path

import numpy as np
import pytest
import windIO
from pytest import approx

import wfopt
from tests.support import windio_example, written
from wfopt.errors import InputWarning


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


def sectors(**more):
    """Case 3 with four Weibull sectors, and `more` keys in its resource."""
    columns = {"sector_probability": [0.1, 0.2, 0.3, 0.4], "weibull_a": [8, 9, 10, 11], "weibull_k": [2] * 4}
    resource = {key: {"data": data, "dims": ["wind_direction"]} for key, data in columns.items()}
    return changed(WIND, {"wind_direction": [0, 90, 180, 270], **resource, **more})


def closed_circle(shares, last_scale=8):
    columns = {"sector_probability": shares, "weibull_a": [8, 9, 10, 11, last_scale], "weibull_k": [2] * 5}
    resource = {key: {"data": data, "dims": ["wind_direction"]} for key, data in columns.items()}
    return sectors(wind_direction=[0, 90, 180, 270, 360], **resource)


@pytest.mark.parametrize("shares", [[0.1, 0.2, 0.3, 0.4, 0.1], [0.05, 0.2, 0.3, 0.4, 0.05]])
def test_sector_at_360_degrees_counts_once(shares):
    plain = wfopt.load_scenario(sectors()).wind
    closed = wfopt.load_scenario(closed_circle(shares)).wind
    assert closed.probabilities == approx(plain.probabilities) and closed.scale == approx(plain.scale)
    with pytest.raises(wfopt.InputError, match="first and the last direction"):
        wfopt.load_scenario(closed_circle(shares, last_scale=12))


@pytest.mark.parametrize("top", [100, 150])
def test_shear_serves_only_beyond_the_stated_heights(top):
    scale = {"data": [[9, 9]] * 4, "dims": ["wind_direction", "height"]}
    path = sectors(height=[50, top], weibull_a=scale, shear={"alpha": 0.2, "h_ref": 50})
    scenario = wfopt.load_scenario(path)
    assert scenario.wind.scale == approx(9 * max(scenario.turbine.hub_height / top, 1) ** 0.2)


def test_roughness_is_the_geometric_mean():
    path = sectors(z0={"data": [0.1, 0.001, 0.1, 0.001], "dims": ["wind_direction"]})
    assert wfopt.load_scenario(path).roughness == approx(0.01)


def test_turbulence_that_is_no_fraction_is_left_out():
    with pytest.warns(InputWarning, match="not a fraction"):
        assert wfopt.load_scenario(sectors(turbulence_intensity={"data": 8, "dims": []})).turbulence is None


def test_unused_keys_get_one_warning():
    with pytest.warns(InputWarning) as caught:
        wfopt.load_scenario(sectors(LMO={"data": 50, "dims": []}, density=1.0, description="Harmless"))
    [message] = [str(one.message) for one in caught]
    assert "LMO" in message and "density" in message and "description" not in message


@pytest.mark.parametrize("case", ["1_2", "3", "4"])
def test_task_37_examples_use_every_key(case, recwarn):
    wfopt.load_scenario(windio_example(case))
    assert not [one for one in recwarn if "did not use" in str(one.message)]


def test_capacity_in_amperes_is_warned_of():
    cables = {"cable_type": [0], "cross_section": [95], "capacity": [340], "cost": [180]}
    with pytest.warns(InputWarning, match="amperes"):
        wfopt.load_scenario(changed("wind_farm.electrical_collection_array", {"edges": [], "cables": cables}))


def test_key_turbine_stands_for_turbines():
    document = windIO.load_yaml(windio_example("3"))
    document["wind_farm"]["turbine"] = document["wind_farm"].pop("turbines")
    assert wfopt.load_scenario(written("system.yaml", json.dumps(document))).turbine.diameter == 198


@pytest.mark.parametrize("items", ["{xc: [0., 650], yc: [10, 20]}", "[[0., 10], [650, 20]]"])
def test_task_37_layouts(items):
    text = f"definitions:\n  position:\n    items: {items}\n    units: m\n"
    assert wfopt.load_layout(written("layout.yaml", text)).tolist() == [[0, 10], [650, 20]]
    with pytest.raises(wfopt.InputError, match="must be in m"):
        wfopt.load_layout(written("layout.yaml", text.replace("units: m", "units: ft")))


@pytest.mark.parametrize("note", ['1: {"evaluator": "model.py"}', '1: {"fixed": "2"}', "1: [", "2: {}"])
def test_damaged_or_newer_note_is_refused(cli, note):
    path = written("system.yaml", f"# wfopt note {note}\n{sectors().read_text()}")
    cli("evaluate", path).refuses("system.yaml", "wfopt")
