"""Bent cables through the commands, the readers and the quick estimate."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from pytest import approx

import wfopt
from tests.cables.test_networks import farm
from tests.cables.test_routes import WALL, random_blocks
from wfopt.cables.estimate import Estimator
from wfopt.cables.gates import gate_from, has_way, ways_of
from wfopt.cables.seabed import Seabed
from wfopt.scenario.plant import Cabling
from wfopt.scenario.turbine import Standing

COSTS = {"capex": 1500, "opex": 40, "discount_rate": 0.06, "years": 25, "foundation": 1e6}
SETTINGS = {f"objective.{name}": value for name, value in COSTS.items()}
PRICE = ["--objective", "lcoe", *(f"--set={key}={value}" for key, value in SETTINGS.items())]
MOAT = wfopt.Zone(shapely.box(-500, -500, 500, 500).difference(shapely.box(-300, -300, 300, 300)), "moat")


def walled_site():
    site = wfopt.Site(shapely.box(-200, -400, 2000, 1000), [WALL], spacing=300)
    scenario = replace(farm([[0, 0]], [(2, 100.0)]), site=site, turbines=2, cabling=Cabling(20))
    wfopt.save_scenario(scenario, "site.xml")
    Path("layout.csv").write_text("x,y\n1000,0\n1500,0\n")


@pytest.mark.parametrize(
    ("text", "options", "megawatts"),
    [
        ("capacity [MW],cost\n6,180\n12.5,310\n", {}, (6, 12.5)),
        ("# Capacity in MW\ncapacity,cost\n6,180\n12,310\n", {}, (6, 12)),
        ("rating (kW),cost\n6000,180\n", {}, (6,)),
        ("current [A],voltage [kV],power factor,cost\n400,33,0.9,180\n", {}, (math.sqrt(3) * 11.88,)),
        ("capacity,power factor,cost\n500 A,1,180\n", {"cable_voltage": 66}, (math.sqrt(3) * 33,)),
    ],
)
def test_capacities_in_megawatts_and_amperes(text, options, megawatts):
    Path("cables.csv").write_text(text)
    wfopt.save_scenario(wfopt.load_scenario("iea37-16", cable_types="cables.csv", **options), "site.xml")
    scenario = wfopt.load_scenario("site.xml")
    assert scenario.cabling.capacities_mw == approx(megawatts)
    assert [one.capacity for one in scenario.cable_types] == [mw // 3.35 for mw in megawatts]


def test_outputs_follow_the_routes(cli):
    walled_site()
    told = cli("cables site.xml layout.csv --effort 0.2 --out net --json").json
    assert [len(route) for route in told["cable_routes"]] == [4, 2]
    assert told["cable_length_m"] == approx(1700, abs=0.1)
    features = json.loads(Path("net/cables.geojson").read_text())["features"]
    assert len(features[0]["geometry"]["coordinates"]) == 4
    assert features[0]["properties"]["length_m"] == approx(1200, abs=0.1)

    pytest.importorskip("windIO")
    again = cli("evaluate net/wind_energy_system.yaml --json", *PRICE)
    assert "the bends of 1 of the cables" in again.err
    assert "its own network is not used" in again.err
    assert again.json["cable_cost"] == approx(told["cable_cost"])
    assert wfopt.load_scenario("site.xml").cabling == Cabling(20)


def test_an_illegal_layout_without_a_network_is_told_its_broken_rules(cli):
    walled_site()
    Path("layout.csv").write_text("x,y\n500,0\n1500,0\n")
    reply = cli("evaluate site.xml layout.csv --json", *PRICE)
    assert reply.status == 1
    assert [one["rule"] for one in reply.json["violations"]] == ["exclusion"]


def test_the_length_outside_is_told_and_deep_water_is_inside():
    bay = wfopt.Site(shapely.box(-100, -400, 1100, 400).difference(WALL), spacing=300)
    with pytest.warns(UserWarning, match="200 m of cable lie outside"):
        wfopt.design_cables(replace(farm([[0, 0]], [(1, 1.0)]), site=bay), [[1000, 0]])

    walled_site()
    rows = [f"{x},{y},{80 if x == 1000 else 10}" for x in range(-500, 2501, 500) for y in (-1000, 2000)]
    Path("depth.csv").write_text("\n".join(["x,y,depth", *rows]))
    cut = wfopt.load_scenario("site.xml", depth="depth.csv", max_depth=50, cables_inside=True)
    wfopt.save_scenario(cut, "cut.xml")
    assert wfopt.design_cables(wfopt.load_scenario("cut.xml"), [[1500, -300]]).length_m == approx(
        1600, abs=0.1
    )


def test_sites_that_cannot_be_cabled_are_refused_before_the_search():
    def refusal(scenario):
        with pytest.raises(wfopt.InputError) as caught:
            wfopt.Problem(replace(scenario, turbines=3), objective="lcoe", settings=SETTINGS)
        return str(caught.value)

    free = farm([[0, 0]], [(2, 1.0)])
    walled_in = replace(free, site=wfopt.Site(shapely.box(1000, 0, 3000, 2000), [MOAT], spacing=300))
    assert 'from the site to a substation: the way is barred by "moat"' in refusal(walled_in)
    stranded = replace(walled_in, standing=(Standing(400, 0, free.turbine, True),))
    assert 'the fixed turbine at (400, 0), which stands in "moat"' in refusal(stranded)
    assert "can carry 2 turbines, and there are 3" in refusal(replace(free, cabling=Cabling(feeders=1)))


def test_a_turbine_on_the_substation_is_named():
    with pytest.raises(wfopt.InputError, match="turbine 1 stands on substation -1"):
        wfopt.design_cables(farm([[0, 0]], [(2, 1.0)]), [[500, 0], [0, 0]])


def test_the_estimated_way_is_that_of_the_design(rng):
    blocks = random_blocks(rng, 8)
    scenario = farm([[-600, 0], [3600, 1000]], [(1, 1.0)], blocks)
    ways = ways_of(Seabed.of(scenario))
    for place in rng.uniform(0, 3000, (25, 2)):
        assert has_way(ways, place) != shapely.intersects_xy(blocks, *place).any()
        if has_way(ways, place):
            designed = wfopt.design_cables(scenario, [place], effort=0.01)
            assert gate_from(ways, *place)[0] == approx(designed.length_m, abs=0.1)


def test_the_estimate_goes_round_obstacles_and_shuns_what_cannot_be_cabled():
    seabed = Seabed.of(replace(farm([[0, 0]], [(2, 1.0)], [WALL]), cabling=Cabling(20)))
    estimator = Estimator(seabed, (0, 0, 2000, 2000), lambda xy: np.zeros(len(xy)))
    xy = np.array([[1000.0, 0], [300, 0]])
    assert estimator.cost(xy) == approx(1200 + 300)
    assert estimator.gradient(xy) == approx(np.array([[0.8, 0.6], [1, 0]]))
    assert estimator.cost(np.array([[1000.0, 0], [10, 0]])) > 1e5


def test_a_network_over_deep_water_keeps_its_price_in_windio(cli):
    pytest.importorskip("windIO")
    lease = shapely.box(-200, -400, 2000, 1000).difference(shapely.box(400, -300, 600, 500))
    wfopt.save_scenario(
        replace(farm([[0, 0]], [(2, 100.0)]), site=wfopt.Site(lease, spacing=300), turbines=1), "site.xml"
    )
    Path("layout.csv").write_text("x,y\n1000,0\n")
    cli("cables site.xml layout.csv --out net")
    assert cli("evaluate net/wind_energy_system.yaml --json", *PRICE).json["cable_cost"] == approx(100_000)


def test_cables_keep_clear_of_neighbours():
    scenario = farm([[0, 0]], [(2, 1.0)])
    scenario = replace(scenario, standing=(Standing(500, 10, scenario.turbine, False),), cabling=Cabling(100))
    route = shapely.LineString(wfopt.design_cables(scenario, [[1000, 0]]).routes[0])
    assert 100 <= route.distance(shapely.Point(500, 10)) < 101


def test_a_part_of_the_site_that_is_cut_off_is_warned_of():
    site = wfopt.Site(shapely.box(-700, -700, 700, 700), [MOAT], spacing=100)
    with pytest.warns(UserWarning, match=r'% of the site, as at .* barred by "moat"'):
        wfopt.Problem(replace(farm([[650, 0]], [(2, 1.0)]), site=site), objective="lcoe", settings=SETTINGS)
