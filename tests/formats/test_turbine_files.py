"""Turbines as makers and libraries tabulate them, and in other air."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import site_files, written
from wfopt.formats.hints import Hints
from wfopt.formats.turbine.reader import read_turbine
from wfopt.scenario.air_density import at_air_density
from wfopt.scenario.turbine import Turbine, cubic_curve

pytestmark = [
    pytest.mark.filterwarnings("error::wfopt.InputWarning"),
    pytest.mark.filterwarnings("ignore:.*has no Ct"),
]
SIZE = {"diameter": 80, "hub_height": 70}
SPEEDS = np.array([4.0, 8, 12, 25])
POWERS = [60, 700, 2000, 2000]
LIBRARY = (
    "type,rotor diameter,hub height,2.0,4.0,8.0,10.0,12.0,25.0\n"
    "A-80/2000,80,70,,60000,700000,,2000000,2000000\nB-90/3000,90,80,,70000,900000,,3000000,3000000\n"
)


def read(text, name="turbine.csv", **hints):
    return read_turbine(written(name, text), Hints(**hints))


@pytest.mark.parametrize(
    "text",
    [
        "speed (m/s),4,8,12,25\npower (MW),0.06,0.7,2,2\nCt,0.8,0.8,0.6,0.1",
        "Made up\nWind speed;km/h;14,4;28,8;43,2;90\nPower;kW;60;700;2000;2000",
        "turbine_type,4.0,8.0,12.0,25.0\nA/2000,60000,700000,2000000,2000000",
        "Turbine,kW at 4 m/s,kW at 8 m/s,kW at 12 m/s,kW at 25 m/s\nA 2.0 MW,60,700,2000,2000",
    ],
)
def test_speeds_along_a_row(text):
    assert read(text, **SIZE).power(SPEEDS) == approx(POWERS)


def test_library_needs_a_name_and_gives_the_size():
    with pytest.raises(wfopt.InputError, match=r"library of 2 turbines; write turbine.csv:NAME.*A-80/2000"):
        read(LIBRARY)
    turbine = read_turbine(Path("turbine.csv:A-80/2000"), Hints())
    assert (turbine.name, turbine.diameter, turbine.hub_height) == ("A-80/2000", 80, 70)
    assert turbine.power(np.append(SPEEDS, 10)) == approx([*POWERS, 1350])


@pytest.mark.parametrize(
    "preamble",
    [
        "Rotor diameter: 80 m\nHub height: 70 m\n",
        "# rotor_diameter (m) = 80\n# hub_height (m) = 70\n",
        "V80 with a rotor radius of 40 m, hub height 0.07 km\n",
        "D = 80 m; H = 70 m\n",
        "Rotor diameter,80,m\nHub height,70,m\n",
    ],
)
def test_size_in_the_preamble(preamble):
    turbine = read(preamble + site_files.TURBINE)
    assert (turbine.diameter, turbine.hub_height) == approx((80, 70))


def test_several_hub_heights_need_the_option():
    text = "Rotor diameter: 80 m\nHub heights: 60/70/100 m\n" + site_files.TURBINE
    with pytest.raises(wfopt.InputError, match=r"60, 70, 100 m.*--hub-height"):
        read(text)
    assert read(text, hub_height=70).hub_height == 70


def test_unused_column_is_listed():
    with pytest.warns(wfopt.InputWarning, match=r'column 4 \("derating"\).*--column'):
        read("ws,P,Cp,derating\n4,60,.3,1\n8,700,.4,1\n12,2000,.3,.9\n25,2000,.1,.8", **SIZE)


def test_nameplate():
    assert read(site_files.TURBINE, rated_power=1900, **SIZE).nameplate_kw == 1900
    assert read("Rated power: 1.9 MW\n" + site_files.TURBINE, **SIZE).nameplate_kw == approx(1900)
    assert read(site_files.WTG, "t.wtg", rated_power=1900).nameplate_kw == 1900
    with pytest.warns(wfopt.InputWarning, match="no effect"):
        assert read(site_files.TURBINE, rated_power=1.9, **SIZE).nameplate_kw is None


FLORIS = """{rotor_diameter: 80, hub_height: 70, power_thrust_table: {ref_air_density: 1.1,
  wind_speed: [4, 8, 12, 25], power: [60, 700, 2000, 2000], thrust_coefficient: [0.8, 0.8, 0.6, 0.1]}}"""
BY_DENSITY = (
    "ws,P (1.225 kg/m³),P (1.1 kg/m³),Ct\n4,70,60,0.8\n8,780,700,0.8\n12,2000,2000,0.6\n25,2000,2000,0.1"
)


@pytest.mark.parametrize("density", [1.0, 1.15])
@pytest.mark.parametrize(
    ("name", "text", "reference"),
    [
        ("t.csv", site_files.TURBINE, 1.225),
        ("t.csv", "Air density: 1.1 kg/m3\n" + site_files.TURBINE, 1.1),
        ("t.csv", BY_DENSITY, 1.1),
        ("t.wtg", site_files.WTG, 1.225),
        ("t.yaml", FLORIS, 1.1),
    ],
)
def test_air_density_moves_the_curves_but_not_the_cut_out(name, text, reference, density):
    turbine = read(text, name, air_density=density, **SIZE)
    speeds = np.array([6.0, 10, 20])
    equivalent = speeds * (density / reference) ** (1 / 3)
    assert turbine.power(speeds) == approx(np.interp(equivalent, SPEEDS, POWERS))
    assert turbine.thrust_at(speeds) == approx(np.interp(equivalent, SPEEDS, [0.8, 0.8, 0.6, 0.1]))
    assert turbine.power(np.array([25, 25.01])) == approx([2000, 0])


def test_air_density_of_a_polynomial():
    turbine = Turbine(40, 70, cubic_curve(4, 12, 2000, 25), 0.8)
    speeds = np.array([4.1, 8, 12.5, 14])
    thin = at_air_density(turbine, 1.225 * 0.9**3)
    assert thin.power(speeds) == approx(turbine.power(0.9 * speeds))
    assert thin.power.cut_out == 25


def test_air_density_against_a_makers_own_tables():
    path = Path(pytest.importorskip("py_wake").__file__).parent / "examples/data/Vestas V112-3.0 MW.wtg"
    speeds = np.linspace(0, 30, 3001)
    weibull = speeds * np.exp(-((speeds / 8.5) ** 2))
    standard = read_turbine(path, Hints())
    for density in (0.95, 1.05, 1.15, 1.275):
        own = read_turbine(path, Hints(air_density=density)).power(speeds)
        corrected = at_air_density(standard, density).power(speeds)
        assert weibull @ corrected == approx(weibull @ own, rel=0.01)
