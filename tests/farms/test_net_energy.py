"""Air density, losses and uncertainty."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import written
from tests.support.onshore import LAYOUT, crowded_farmland, farmland
from wfopt.scenario.turbine import PolynomialCurve

LOSSES = "loss,percent\navailability,3\nelectrical,2\n"
UNCERTAINTIES = "source,percent,of\nmast,3,speed\nwakes,4,energy\n"


@pytest.fixture(autouse=True)
def _site(_in_an_empty_folder):
    wfopt.save_scenario(farmland(layout=LAYOUT, substations=[[0, 0]], cable_types=[(6, 100)]), "site.xml")


def test_each_step_from_gross_to_net(cli):
    plain = cli("evaluate site.xml --json").json
    assert (plain["net_aep_mwh"], plain["p75_mwh"], plain["p90_mwh"]) == (plain["aep_mwh"], None, None)
    record = cli("evaluate site.xml --json --losses", written("losses.csv", LOSSES)).json
    assert record["aep_mwh"] == plain["aep_mwh"]
    assert record["net_aep_mwh"] == approx(plain["aep_mwh"] * 0.97 * 0.98)
    assert [step["loss"] for step in record["energy_losses"]] == ["wakes", "availability", "electrical"]
    lost = sum(step["mwh"] for step in record["energy_losses"])
    assert record["gross_aep_mwh"] - lost == approx(record["net_aep_mwh"])
    assert "-3.00% leaves" in cli("evaluate site.xml --losses losses.csv").out


def test_p90_of_a_turbine_whose_power_is_the_cube_of_the_speed(cli):
    cubic = wfopt.Turbine(70, 110, PolynomialCurve((0, 0, 0, 2.0)), 0.8)
    wind = wfopt.Wind.from_rose([270], [6, 8], [[0.5, 0.5]])
    wfopt.save_scenario(farmland(turbine=cubic, wind=wind, layout=LAYOUT), "cubic.xml")
    written("losses.csv", LOSSES)
    record = cli(
        "evaluate cubic.xml --json --losses losses.csv --uncertainty", written("u.csv", UNCERTAINTIES)
    ).json
    assert record["uncertainty"]["speed_sensitivity"] == approx(3, rel=1e-3)
    sigma = math.hypot(3 * 0.03, 0.04)
    assert record["p75_mwh"] == approx(record["net_aep_mwh"] * (1 - 0.6745 * sigma), rel=1e-4)
    assert record["p90_mwh"] == approx(record["net_aep_mwh"] * (1 - 1.2816 * sigma), rel=1e-4)


def test_lcoe_divides_by_the_net_energy():
    costs = {"capex": 1000, "opex": 30, "discount_rate": 0.05, "years": 20, "foundation": 5e5}
    settings = {f"objective.{key}": value for key, value in costs.items()}
    gross = wfopt.load_scenario("site.xml")
    net = replace(gross, losses=[wfopt.Loss("downtime", 20)])
    before, after = (wfopt.Problem(one, objective="lcoe", settings=settings) for one in (gross, net))
    assert after.evaluate(LAYOUT).value == approx(before.evaluate(LAYOUT).value / 0.8)
    assert after.gradient(LAYOUT) == approx(before.gradient(LAYOUT) / 0.8)


@pytest.mark.parametrize(
    "text",
    [
        "Category;Loss [%]\navailability;3,0\nelectrical;2,0\n",
        "loss,percent\navailability,3%\nelectrical,2 %\n",
        "percent,loss\n3,availability\n2,electrical\n",
        "name,loss (fraction)\navailability,0.03\nelectrical,0.02\n",
        LOSSES + "Total,4.94\n",
        LOSSES + "Sum,5\n",
        "Category,Loss,Percent\nplant,availability,3\nplant,electrical,2\n",
    ],
)
def test_losses_as_people_write_them(text):
    losses = wfopt.load_scenario("site.xml", losses=written("losses.csv", text)).losses
    assert losses == (wfopt.Loss("availability", 3), wfopt.Loss("electrical", 2))


@pytest.mark.parametrize(
    ("option", "text", "words"),
    [
        ("losses", "loss,percent\navailability,97\n", "line 2.*what is lost"),
        ("losses", "name,loss\navailability,0.03\n", "percents or fractions"),
        ("losses", LOSSES + "Total,9\n", "line 4.*4.94%"),
        ("losses", LOSSES + "electrical,1\n", "line 4.*twice"),
        ("losses", "loss,percent\navailability,n/a\nicing,1\n", "line 2"),
        ("losses", "loss,percent\navailability,-3\n", "minus signs"),
        ("losses", "loss,percent\navailability,3\nicing,\n", "line 3"),
        ("losses", LOSSES + "Subtotal plant,4.94\nicing,1\n", "line 4.*count twice"),
        ("losses", "loss,percent\navailability,0.97\nelectrical,0.98\n", "shares that are kept"),
        ("uncertainty", "source,percent\nmast,3\n", "no column titled of"),
        (
            "uncertainty",
            "source,percent,of\na,3,speed\nb,4,speed\nTotal wind,5,speed\n",
            "line 4.*count twice",
        ),
        ("uncertainty", "source,percent,of\na,3,energy\nb,4,energy\nTotal,7,energy\n", "line 4.*5.00%"),
        ("uncertainty", "source,percent,of\nmast,3,power\n", "line 2.*energy or speed"),
        ("uncertainty", "source,percent,of\nmast,-3,speed\n", "line 2.*from 0"),
    ],
)
def test_doubtful_tables_are_refused(option, text, words):
    with pytest.raises(wfopt.InputError, match=words):
        wfopt.load_scenario("site.xml", **{option: written("table.csv", text)})


def test_a_total_of_uncertainties_that_cannot_be_checked_gets_a_warning():
    table = written("table.csv", "source,percent,of\nmast,3,speed\nTotal,20,energy\n")
    with pytest.warns(wfopt.InputWarning, match="line 3.*left out"):
        assert len(wfopt.load_scenario("site.xml", uncertainty=table).uncertainties) == 1


@pytest.mark.parametrize("name", ["Wake effects", "Array losses"])
def test_a_wake_loss_in_the_table_gets_a_warning(name):
    with pytest.warns(wfopt.InputWarning, match="count twice"):
        wfopt.load_scenario("site.xml", losses=written("losses.csv", LOSSES + f"{name},6\n"))


def test_air_density_corrects_every_turbine_of_a_stored_scenario_once():
    wfopt.save_scenario(crowded_farmland(), "mixed.xml")
    standard = wfopt.load_scenario("mixed.xml")
    wfopt.save_scenario(wfopt.load_scenario("mixed.xml", air_density=1.0), "thin.xml")
    speeds = np.array([5.0, 8.0, 10.0])
    for density in (1.0, 1.1):
        corrected = wfopt.load_scenario("thin.xml", air_density=density)
        pairs = zip(
            [*corrected.fleet, *(one.turbine for one in corrected.standing)],
            [*standard.fleet, *(one.turbine for one in standard.standing)],
            strict=True,
        )
        for new, old in pairs:
            assert new.power(speeds) == approx(old.power(speeds * (density / 1.225) ** (1 / 3)))
        assert len(corrected.turbine_types) == 2
