import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import windIO
from pytest import approx
from scipy.special import gamma

import wfopt
from tests.support import site_files, written
from tests.support.site_files import BOUNDARY, CORNERS, ROSE, SERIES, TAB, TURBINE, WEIBULL, WTG, geojson
from wfopt.formats.hints import Hints
from wfopt.formats.turbine.reader import read_turbine
from wfopt.formats.wind.reader import read_wind

SIZE = "--diameter 80 --hub-height 70"


@pytest.fixture
def build(cli):
    def run(boundary=BOUNDARY, wind=("rose.csv", ROSE), turbine=("turbine.wtg", WTG), options=""):
        files = written("boundary.txt", boundary), written(*wind), written(*turbine)
        return cli(
            "import --boundary {} --wind {} --turbine {}".format(*files),
            *f"--turbines 6 --out site.xml --overwrite {options}".split(),
        )

    return run


def aep(reply):
    assert reply.status == 0, reply.err
    problem = wfopt.Problem(wfopt.load_scenario("site.xml"))
    return problem.evaluate(problem.site.grid[:12:2]).aep_mwh


def european(text):
    return text.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-16")


WINDIO_TURBINE = """name: t
hub_height: 70
rotor_diameter: 80
performance:
  power_curve: {power_wind_speeds: [4, 8, 12, 25], power_values: [60000, 700000, 2.0e6, 2.0e6]}
  Ct_curve: {Ct_wind_speeds: [4, 8, 12, 25], Ct_values: [0.8, 0.8, 0.6, 0.1]}
"""
SAME = {
    "tab": {"wind": ("wind.tab", TAB)},
    "tab by its content": {"wind": ("wind.txt", TAB)},
    "european tab": {"wind": ("wind.tab", european(TAB))},
    "series": {"wind": ("mast.csv.gz", gzip.compress(SERIES.encode())), "options": "--sectors 4"},
    "european rose": {
        "wind": (
            "rose.csv",
            european(ROSE.replace("wd,ws,weight", "Direction [°],Wind Speed (m/s),Frequency %")),
        )
    },
    "compass points": {
        "wind": (
            "rose.csv",
            ROSE.replace("\n0,", "\nN,")
            .replace("\n90,", "\nE,")
            .replace("\n180,", "\nS,")
            .replace("\n270,", "\nW,"),
        )
    },
    "table": {"turbine": ("t.csv", TURBINE), "options": SIZE},
    "table in MW": {
        "turbine": ("t-D80-H70.csv", "Ct\tPower [MW]\tv\n.8\t.06\t4\n.8\t.7\t8\n.6\t2\t12\n.1\t2\t25\n")
    },
    "windio turbine": {"turbine": ("t.yaml", WINDIO_TURBINE)},
    "floris": {"turbine": ("t.yaml", site_files.FLORIS)},
    "thrust beside Ct": {
        "turbine": ("t-D80-H70.csv", TURBINE.replace("\n", ",90\n").replace("ct,90", "Ct [-],Thrust [kN]"))
    },
    "Ct in percent": {"turbine": ("t-D80-H70.csv", "v,P,Ct (%)\n4,60,80\n8,700,80\n12,2000,60\n25,2000,10")},
    "units in the preamble": {
        "turbine": (
            "t-D80-H70.csv",
            "# Rated power [MW]: 2\n# Speeds in km/h\n"
            "v,P,Ct\n14.4,60,.8\n28.8,700,.8\n43.2,2000,.6\n90,2000,.1",
        )
    },
    "rows twice": {"turbine": ("t-D80-H70.csv", TURBINE + "12,2000,0.6\n25,0,0\n")},
    "share of rated": {
        "turbine": ("t-D80-H70.csv", "v,Power [-],Ct\n4,0.03,.8\n8,.35,.8\n12,1,.6\n25,1,.1"),
        "options": "--rated-power 2000",
    },
    "short table": {"turbine": ("t-D80-H70.csv", TURBINE.rpartition("25,")[0]), "options": "--cut-out 25"},
    "kml": {"boundary": site_files.KML},
    "kmz": {"boundary": site_files.zipped({"doc.kml": site_files.KML})},
    "wkt": {"boundary": site_files.WKT},
    "minutes and seconds": {
        "boundary": "P,B,L\nA,55°N,8°E\nB,55°N,8°01'48\"E\nC,55°01'12\"N,8°01.8'E\nD,N 55 01 12,E 8°"
    },
    "geojson": {"boundary": geojson(CORNERS)},
    "european boundary": {
        "boundary": european("Latitude,Longitude\n" + "".join(f"{y},{x}\n" for x, y in CORNERS))
    },
}


@pytest.mark.parametrize("change", SAME.values(), ids=SAME)
def test_one_site_gives_one_aep(build, change):
    assert aep(build(**change)) == approx(aep(build()), rel=1e-9)


@pytest.mark.parametrize(
    ("table", "words"),
    [("v,P\n4,60\n8,700\n12,2000\n25,2000", "generic"), (TURBINE.rpartition("25,")[0], "--cut-out")],
)
def test_thin_power_table_warns(build, table, words):
    clean, reply = aep(build()), build(turbine=("t-D80-H70.csv", table))
    assert words in reply.err and aep(reply) == approx(clean, rel=0.02)


def test_thrust_that_casts_no_wake_warns(build):
    assert (
        "Ct never exceeds 0" in build(turbine=("t-D80-H70.csv", "v,P,Ct\n4,60,0\n12,2000,0\n25,2000,0")).err
    )


def test_says_what_it_understood(build):
    out = build(wind=("mast.csv", SERIES)).out
    for fact in ("8.00 m/s", "from 270°", "2,000 kW", "km²", "EPSG:32632", "20 used, 3 dropped"):
        assert fact in out
    assert "warning" not in build().err and Path("site.import.png").stat().st_size > 10_000
    assert wfopt.load_scenario("site.xml").site.area == approx(1920 * 2226, rel=0.01)


@pytest.mark.parametrize(
    ("wind", "option"),
    [
        (("wind.tab", TAB), "--speed-column 2"),
        (("rose.csv", ROSE), "--sectors 12"),
        (("w.csv", WEIBULL), "--sectors 12"),
        (("mast.csv", SERIES), "--normalise"),
        (("rose.csv", ROSE), "--power-unit kW"),
    ],
)
def test_option_given_in_vain_is_named(build, wind, option):
    assert "no effect" not in build(wind=wind).out
    assert f"{option.split()[0]} has no effect" in build(wind=wind, options=option).err


def test_weibull_sectors(build):
    assert build(wind=("w.csv", WEIBULL), options="--north grid").status == 0
    wind = wfopt.load_scenario("site.xml").wind
    assert (wind.directions[0], wind.probabilities[0], wind.scale[0], wind.shape[0]) == (
        0,
        approx(0.4),
        10,
        2.4,
    )


def test_shear_and_columns(build):
    mast = ("mast.csv", "time,Spd 35m,Spd 20m,Dir\n2024-01-01,,,\n2024-01-02,8,6,270\n")
    assert "extrapolated" in build(wind=mast).err
    assert "warning" in build(wind=mast, options="--speed-column 2").err
    assert build(wind=mast, options="--speed-column spd35m --shear 0.2").status == 0
    assert wfopt.load_scenario("site.xml").wind.mean_speed == approx(8 * 2**0.2)


def test_long_series_keeps_its_mean(build, rng):
    speeds = 9 * rng.weibull(2, 2000)
    rows = "".join(
        f"{speed},{direction}\n" for speed, direction in zip(speeds, rng.uniform(0, 360, 2000), strict=True)
    )
    assert build(wind=("mast.csv", f"ws,wd\n{rows}")).status == 0
    wind = wfopt.load_scenario("site.xml").wind
    assert (wind.mean_speed, wind.probabilities.sum(), len(wind.directions)) == approx((speeds.mean(), 1, 36))


AMBIGUOUS = {
    "--crs": {"boundary": BOUNDARY.replace("lon,lat", "x,y")},
    "--diameter": {"turbine": ("t.csv", TURBINE)},
    "--power-unit": {"turbine": ("t.csv", TURBINE), "options": "--diameter 400 --hub-height 300"},
    "--rated-power": {"turbine": ("t-D80-H70.csv", "v,P,Ct\n4,0.03,.8\n12,1,.6\n25,1,.1")},
    "--normalise": {"wind": ("r.csv", "wd,ws,weight\n0,8,0.2\n90,8,0.3\n")},
    "--direction-unit": {"wind": ("r.csv", "wd,ws,weight\n0,8,25\n1.57,8,25\n3.14,8,25\n4.71,8,25\n")},
    "--direction-column": {"wind": ("r.csv", "sector,A,k,freq\n1,9,2,50\n2,9,2,50\n")},
    "--weight-column": {"wind": ("r.csv", ROSE.replace("weight", "anteil"))},
    "--speed-column": {"wind": ("m.csv", "time,ws1,ws2,wd\n2024-01-01,8,6,270\n")},
    "--height": {"options": "--shear 0.1"},
    "is the file whole": {"wind": ("w.tab", TAB.rstrip().rpartition("\n")[0])},
    "crosses itself": {"boundary": geojson([CORNERS[k] for k in (0, 2, 1, 3)])},
}


@pytest.mark.parametrize(("remedy", "change"), AMBIGUOUS.items(), ids=AMBIGUOUS)
def test_ambiguous_file_names_the_remedy(build, remedy, change):
    build(**change).refuses(remedy)
    assert not Path("site.xml").exists()


def test_result_is_projected_back_and_avoids_exclusions(build, cli):
    written("lake.geojson", geojson([[7.9, 54.9], [8.015, 54.9], [8.015, 55.1], [7.9, 55.1]]))
    assert build(options="--exclude lake.geojson").status == 0
    run = cli("run site.xml --budget 200 --out out --json").json
    features = json.loads(Path("out/layout.geojson").read_text())["features"]
    degrees = np.array([feature["geometry"]["coordinates"] for feature in features])
    assert (degrees > [8.0149, 54.9999]).all() and (degrees < [8.0301, 55.0201]).all()
    windIO.validate("out/wind_energy_system.yaml", "plant/wind_energy_system")
    for source in ("out/wind_energy_system.yaml", "site.xml out/layout.geojson"):
        again = cli(f"evaluate {source} --tolerance 0.001 --json").json
        assert again["valid"] and again["aep_mwh"] == approx(run["aep_mwh"], rel=1e-8)


@pytest.mark.parametrize("turbine", ["Vestas-V80.wtg", "NREL-5MW-D126-H90.csv", "nrel_5MW.yaml"])
@pytest.mark.parametrize("wind", ["winds100.tab", "weibull_sectors_12.csv", "wind_rose_bremen.csv"])
def test_real_files(build, outside_data, wind, turbine):
    files = [(name, (outside_data / "real" / name).read_bytes()) for name in (wind, turbine)]
    energy = aep(build(BOUNDARY, *files))
    assert 0.03 < energy / (6 * 8.76 * wfopt.load_scenario("site.xml").turbine.power.rated_power) < 0.6


@pytest.mark.parametrize(
    ("name", "hub", "skipped", "columns"),
    [
        ("timeseries_3000.csv.gz", 100, 1, [1]),
        ("AR Northwestern-Flat Lands.srw", 110, 5, [11]),
        ("campbell_scientific_demo_data1.csv", 80, 4, [4, 5]),
    ],
)
def test_real_series_keep_their_mean(outside_data, name, hub, skipped, columns):
    path = outside_data / "real" / name
    speeds = pd.read_csv(path, skiprows=skipped, header=None)[columns].to_numpy()
    assert read_wind(path, hub, Hints()).mean_speed == approx(speeds.mean(), rel=1e-6)


def test_real_atlas(outside_data):
    path = outside_data / "real" / "gwa3_gwc_test_file.lib"
    shares, scale, shape = (np.array(path.read_text().splitlines()[k].split(), float) for k in (15, 20, 21))
    mean = np.average(scale * gamma(1 + 1 / shape), weights=shares)
    assert read_wind(path, 100, Hints(roughness=0.03)).mean_speed == approx(mean)


@pytest.mark.filterwarnings("ignore::wfopt.InputWarning")
def test_real_power_tables(outside_data):
    for path in (outside_data / "real" / "nrel-turbines").glob("*.csv"):
        peak, size = pd.read_csv(path).filter(like="Power").max().item(), path.stem.rpartition("_")[2]
        is_share = "ormalized" in path.name
        hints = Hints(
            diameter=100 if is_share else float(size), hub_height=150, rated_power=2500 if is_share else None
        )
        assert read_turbine(path, hints).power.rated_power == approx(peak * (hints.rated_power or 1)), path
