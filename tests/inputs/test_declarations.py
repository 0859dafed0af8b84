"""What holds for every declared input. A new option needs only its sample here."""

import json
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pytest
import shapely

import wfopt
from tests.support import site_files, written
from wfopt.cli import group
from wfopt.competition.hosting import hosting
from wfopt.competition.ledger import Ledger
from wfopt.competition.protocol import scenario_reply
from wfopt.competition.sealing import scorer_of, sealed
from wfopt.experiments.plan import read_plan
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.inputs.registry import all_inputs, all_options, inputs_in, parse_options
from wfopt.scenario.scenario import Choice


class Sample(NamedTuple):
    """A `value` for an option, the options that it `needs`, and how to tell that a scenario has it."""

    value: Any
    is_in: Any
    needs: dict[str, Any] = {}  # noqa: RUF012


X, Y = 400_000, 6_100_000  # The site's corner.


def at(x, y):
    return np.array([[X + x, Y + y]], dtype=float)


def is_barred(scenario, x, y):
    return not scenario.site.contains(at(x, y))[0]


def slope(west, east):
    corners = ((0, 0, west), (0, 3000, west), (3000, 0, east), (3000, 3000, east))
    return "x,y,depth\n" + "".join(f"{X + x},{Y + y},{depth}\n" for x, y, depth in corners)


COSTS = {"capex": 1500, "opex": 40, "discount_rate": 0.06, "years": 25, "foundation": 1e6}
FILES = {
    "lake.wkt": shapely.box(X + 100, Y + 100, X + 400, Y + 400).wkt,
    "road.wkt": f"LINESTRING ({X} {Y + 2500}, {X + 3000} {Y + 2500})",
    "point.csv": f"x,y\n{X + 700},{Y + 900}\n",
    "cables.csv": "capacity,cost\n7,300\n",
    "amperes.csv": "current [A],power factor,cost\n500,1,300\n",
    "slope.csv": slope(10, 40),
    "coast.csv": slope(-25, 15),
    "losses.csv": "loss,percent\navailability,3\n",
    "errors.csv": "source,percent,of\nmast,3,speed\n",
    "house.csv": f"name,x,y\nMill,{X - 2000},{Y + 900}\n",
    "sound.csv": "Hz,LwA\n63,86\n125,93\n250,97\n500,99\n1000,99\n2000,96\n4000,89\n8000,79\n",
    "hill.csv": "x,y,elevation\n"
    + "".join(f"{X + x},{Y + y},{max(x - 2000, 0) / 2}\n" for x in range(0, 3001, 500) for y in (0, 3000)),
}
HOUSES = {"receptors": ["house.csv"], "sound": ["sound.csv"]}


def assessed(name, value, needs):
    return Sample(value, lambda s: getattr(s.assessment, name) == value, needs)


SAMPLES = {
    "turbulence": Sample(0.11, lambda s: s.turbulence == 0.11),
    "shear": Sample(0.2, lambda s: s.shear == 0.2),
    "air_density": Sample(1.1, lambda s: s.turbine.air_density == 1.1),
    "losses": Sample("losses.csv", lambda s: s.losses == (wfopt.Loss("availability", 3),)),
    "uncertainty": Sample("errors.csv", lambda s: [one.of for one in s.uncertainties] == ["speed"]),
    "max_mw": Sample(40, lambda s: s.max_mw == 40),
    "one_type": Sample(True, lambda s: s.one_type),
    "direction_step": Sample(15, lambda s: s.direction_step == 15),
    "north": Sample("grid", lambda s: s.north == "grid"),
    "spacing": Sample("5Dx3D@250", lambda s: str(s.site.spacing_rule).startswith("5Dx3D@25")),
    "margin": Sample("0.5D", lambda s: is_barred(s, 35, 1000) and not is_barred(s, 45, 1000)),
    "exclude": Sample(["lake.wkt"], lambda s: is_barred(s, 200, 200) and s.site.exclusions[0].name == "lake"),
    "setback": Sample({"road.wkt": "2D"}, lambda s: is_barred(s, 900, 2350) and not is_barred(s, 900, 2330)),
    "neighbours": Sample(["point.csv"], lambda s: [one.earns for one in s.standing] == [False]),
    "fixed": Sample(["point.csv"], lambda s: [one.earns for one in s.standing] == [True]),
    "depth": Sample("slope.csv", lambda s: s.depth and s.depth.at(at(3000, 0))[0] == 40),
    "depth_sign": Sample(
        "negative", lambda s: s.depth and s.depth.at(at(0, 0))[0] == 25, {"depth": "coast.csv"}
    ),
    "max_depth": Sample(30, lambda s: is_barred(s, 2100, 500), {"depth": "slope.csv"}),
    "substations": Sample("point.csv", lambda s: np.array_equal(s.substations, at(700, 900))),
    "place_substation": Sample(
        True, lambda s: len(s.substations) and abs(s.substations - at(1500, 1500)).max() < 1
    ),
    "cable_types": Sample("cables.csv", lambda s: [one.capacity for one in s.cable_types] == [7]),
    "cable_voltage": Sample(
        66, lambda s: round(sum(s.cabling.capacities_mw)) == 57, {"cable_types": "amperes.csv"}
    ),
    "cable_clearance": Sample(35, lambda s: s.cabling.clearance == 35),
    "cables_inside": Sample(True, lambda s: s.cabling.inside),
    "feeders": Sample(4, lambda s: s.cabling.feeders == 4),
    "bars": Sample(
        {"lake.wkt": "cables"},
        lambda s: [one.bars for one in s.site.exclusions] == ["cables"],
        {"exclude": ["lake.wkt"]},
    ),
    "receptors": Sample(["house.csv"], lambda s: [one.name for one in s.receptors] == ["Mill"]),
    "sound": Sample(["sound.csv"], lambda s: s.turbine.sound_db == (86, 93, 97, 99, 99, 96, 89, 79)),
    "elevation": Sample("hill.csv", lambda s: s.elevation and s.elevation.at(at(3000, 0))[0] == 500),
    "max_slope": Sample(
        12, lambda s: is_barred(s, 2500, 500) and not is_barred(s, 1500, 500), {"elevation": "hill.csv"}
    ),
    "latitude": Sample(55, lambda s: s.latitude == 55),
    "noise_limit": assessed("noise_limit", 45, HOUSES),
    "flicker_limit": assessed("flicker_limit", 30, HOUSES),
    "flicker_minutes": assessed("flicker_minutes", 30, HOUSES),
    "ear_height": assessed("ear_height", 1.5, HOUSES),
    "ground_factor": assessed("ground_factor", 0, HOUSES),
    "temperature": assessed("temperature", 0, HOUSES),
    "humidity": assessed("humidity", 80, HOUSES),
    "flicker_range": assessed("flicker_range", 15, HOUSES),
    "iec_class": assessed("iec_class", "A+", {"turbulence": 0.05}),
    "turbulence_spread": assessed("turbulence_spread", 0.1, {"turbulence": 0.05, "iec_class": "A"}),
}
every_option = pytest.mark.parametrize("name", all_options())


def inputs_of(name):
    return {**SAMPLES[name].needs, name: SAMPLES[name].value}


def flags_of(name):
    words = []
    for key, value in inputs_of(name).items():
        words.append(all_options()[key].flag)
        if isinstance(value, dict):
            words += [*value, *value.values()]
        elif value is not True:
            words += value if isinstance(value, list) else [value]
    return words


def toml_of(name):
    return [f"{key} = {json.dumps(value).replace(':', ' =')}" for key, value in inputs_of(name).items()]


@pytest.fixture(autouse=True)
def _files(_in_an_empty_folder, request):
    for name, text in FILES.items():
        written(name, text)
    imported = wfopt.import_site(
        boundary=written("box.wkt", shapely.box(X, Y, X + 3000, Y + 3000).wkt),
        wind=written("wind.tab", site_files.TAB),
        turbine=written("turbine.wtg", site_files.WTG),
        turbines=3,
        crs="EPSG:32632",
    )
    # Under this model, every input can change a result.
    base = wfopt.Scenario(
        **{
            key: getattr(imported, key)
            for key in ("name", "site", "wind", "turbine", "turbines", "projection")
        },
        evaluator="niayifar",
        objective=Choice("lcoe", COSTS),
        turbulence=0.06,
        substations=at(100, 2900),
        cable_types=[(3, 100.0)],
    )
    if "one_type" in request.node.name:
        base = replace(base, catalogue=[base.turbine, replace(base.turbine, hub_height=60.0)])
    wfopt.save_scenario(base, "base.xml")


def test_every_option_has_a_sample_and_a_name_of_its_own():
    names = [option.name for declaration in all_inputs() for option in declaration.options]
    assert sorted(names) == sorted(SAMPLES)


@pytest.mark.parametrize("command", ["import", "run", "evaluate", "plot", "cables", "compete", "serve"])
def test_command_takes_every_input(command):
    flags = [flag for parameter in group.commands[command].params for flag in parameter.opts]
    assert all(flags.count(option.flag) == 1 for option in all_options().values())


def test_help_imports_nothing_heavy():
    code = "import sys, wfopt.cli; print({'numpy', 'numba', 'shapely', 'pandas', 'lxml'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@every_option
def test_input_survives_saving_and_loading(name):
    assert not SAMPLES[name].is_in(wfopt.load_scenario("base.xml"))
    scenario = wfopt.load_scenario("base.xml", **inputs_of(name))
    wfopt.save_scenario(scenario, "saved.xml")
    again = wfopt.load_scenario("saved.xml")
    assert SAMPLES[name].is_in(scenario) and SAMPLES[name].is_in(again)
    assert scenario_text(again) == Path("saved.xml").read_text(encoding="utf-8")


@every_option
def test_input_is_imported(name):
    files = {"boundary": "box.wkt", "wind": "wind.tab", "turbine": "turbine.wtg", "turbines": 3}
    if name == "one_type":
        files |= {"turbine": ["turbine.wtg"] * 2, "turbines": "2..3"}
    assert SAMPLES[name].is_in(wfopt.import_site(**files, crs="EPSG:32632", **inputs_of(name)))


@every_option
def test_input_changes_the_identity_of_a_run(name):
    def key(top=(), own=()):
        table = ", ".join(['name = "base.xml"', *own])
        lines = [*top, f"scenarios = [{{ {table} }}]", 'algorithms = ["random"]', "budget = 5"]
        [cell] = read_plan(written("sweep.toml", "\n".join(lines))).cells
        return cell.key

    assert key() != key(top=toml_of(name)) == key(own=toml_of(name))


@every_option
def test_input_reaches_the_run_folder(name, cli, monkeypatch):
    monkeypatch.setattr("wfopt.runs.driver.write_outputs", lambda *_: [])  # Pictures are slow.
    line = "run base.xml --algorithm random --budget 1 --evaluator bastankhah --objective energy --out run"
    reply = cli(line, *flags_of(name))
    assert reply.status == 0, reply.err
    assert SAMPLES[name].is_in(wfopt.load_run("run").scenario)


@every_option
def test_restarted_server_notices_the_input(name):
    wfopt.save_scenario(wfopt.load_scenario("base.xml", **inputs_of(name)), "edited.xml")
    with closing(Ledger(Path("contest.db"))) as ledger:
        with hosting(ledger, sealed(["base.xml"]), {"budget": 5}):
            ledger.enter(1, 0, 1, at(0, 0), None)
        for changed in (sealed(["base.xml"], parse_options(inputs_of(name))), sealed(["edited.xml"])):
            with pytest.raises(wfopt.InputError, match="other scenarios"), hosting(ledger, changed, {}):
                pass


@every_option
def test_entrants_see_the_input_only_if_it_is_public(name):
    given = parse_options(inputs_of(name))
    [without] = sealed(["base.xml"])
    [with_it] = sealed(["base.xml"], given)
    reply = scenario_reply(scorer_of(with_it))
    reply.pop("hidden_constraints", None)  # Entrants are told that there is a hidden rule, but not which.
    is_seen = reply != scenario_reply(scorer_of(without))
    assert is_seen == any(declaration.is_public for declaration in inputs_in(given))
