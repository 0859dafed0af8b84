"""An option that is given twice is joined or refused."""

from pathlib import Path

import click
import pytest
import shapely

import wfopt
from tests.support.site_files import BOUNDARY, ROSE, WTG
from wfopt.cli import group

IMPORT = "import --wind rose.csv --turbine one.wtg --turbines 2 --out site.xml"


def two_values(option):
    """Two different values that the option's type takes."""
    if isinstance(option.type, click.Choice):
        return option.type.choices[:2]
    low = int(getattr(option.type, "min", None) or 0)
    if getattr(option.type, "max", None) == 1:
        return "0.25", "0.5"
    return str(low + 1), str(low + 2)


@pytest.mark.parametrize("name", group.commands)
def test_every_single_option_refuses_two_values(cli, name):
    for option in group.commands[name].params:
        if not isinstance(option, click.Option) or option.multiple:
            continue
        flag = option.opts[0]
        if option.secondary_opts:
            cli(name, flag, option.secondary_opts[0]).refuses(flag, "not both")
        elif not option.is_flag:
            first, second = ([value] * option.nargs for value in two_values(option))
            cli(name, flag, *first, option.opts[-1], *second).refuses(flag, "twice")


def test_the_same_value_again_is_harmless(cli):
    assert cli("generate --seed 1 --seed=01 --width 900 --width 9e2") == cli("generate --seed 1 --width 900")


def test_the_last_value_of_a_key_holds_with_a_warning(cli):
    reply = cli("run demo --algorithm ga --budget 5 --json --set flip_rate=0.1 --set flip-rate=0.2")
    assert reply.json["settings"]["flip_rate"] == 0.2 and "given twice" in reply.err
    context = group.commands["run"].make_context("run", ["demo", "--set", "rate=0.1", "--set", "rate=0.1"])
    assert context.params["settings"] == {"rate": "0.1"}


@pytest.fixture
def parcels():
    Path("rose.csv").write_text(ROSE)
    Path("one.wtg").write_text(WTG)
    Path("west.csv").write_text("x,y\n0,0\n1000,0\n1000,1000\n0,1000\n")
    Path("east.csv").write_text("x,y\n500,0\n3000,0\n3000,1000\n500,1000\n")
    Path("earth.csv").write_text(BOUNDARY)


def test_boundaries_are_joined(cli, parcels):
    assert cli(f"{IMPORT} --boundary west.csv --boundary east.csv --boundary west.csv").status == 0
    assert wfopt.load_scenario("site.xml").site.area == pytest.approx(3e6)


def test_boundaries_are_joined_across_systems(parcels):
    Path("utm.wkt").write_text(f"SRID=25832;{shapely.box(440e3, 6095e3, 441e3, 6096e3).wkt}")
    others = {"wind": "rose.csv", "turbine": "one.wtg", "turbines": 2}
    alone = wfopt.import_site(boundary="earth.csv", **others)
    joined = wfopt.import_site(boundary=["earth.csv", "utm.wkt"], **others)
    assert joined.site.area - alone.site.area == pytest.approx(1e6, rel=1e-4)


def test_what_cannot_be_joined_is_refused(cli, parcels):
    cli(f"{IMPORT} --boundary west.csv --boundary earth.csv").refuses("earth.csv", "--crs")
    cli(f"{IMPORT} --boundary west.csv --turbines 3").refuses("--turbines", "twice")
