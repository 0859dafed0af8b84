"""Whatever a file holds, its reader gives a result or one line of our own."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray
from hypothesis import given, settings
from hypothesis import strategies as st

import wfopt
from tests.support import FIXTURES, ROOT, site_files, written
from wfopt.experiments.plan import read_plan
from wfopt.formats.ground.site import read_site
from wfopt.formats.hints import Hints
from wfopt.formats.turbine.reader import read_turbine
from wfopt.formats.wind.reader import read_wind
from wfopt.support import limits

SWEEP = """scenarios = ["kusiak-1", { name = "liu-1", scale = 2, turbines = [3] }]
seeds = 2
[[algorithms]]
name = "ga"
set = { crossover = "uniform", evaluator.decay = 0.1 }
vary = { flip_rate = [0.1, 0.2] }
"""
SYSTEM = """site:
  boundaries: {polygons: [{x: [0, 900, 900], y: [0, 0, 900]}]}
  exclusions: {circle: {center: {x: 800, y: 100}, radius: 50}}
  energy_resource:
    wind_resource:
      wind_direction: [0, 90]
      wind_speed: [9]
      probability: {data: [0.5, 0.5], dims: [wind_direction]}
wind_farm:
  layouts: [{coordinates: {x: [0], y: [0]}}]
  turbines:
    hub_height: 70
    rotor_diameter: 80
    performance:
      Cp_curve: {Cp_wind_speeds: [4, 25], Cp_values: [0.4, 0.1]}
      Ct_curve: {Ct_wind_speeds: [4, 25], Ct_values: [0.8, 0.1]}
"""


def wind(path):
    return read_wind(path, 70, Hints())


def turbine(path):
    return read_turbine(path, Hints(diameter=80, hub_height=70))


def ground(path):
    return read_site(path, 100, None)


SAMPLES = {
    "plain.xml": (wfopt.load_scenario, (FIXTURES / "reference" / "obstacles.xml").read_text()),
    **{
        f"{name}.xml": (wfopt.load_scenario, (ROOT / "scenarios" / f"{name}.xml").read_text())
        for name in ("liu-1", "islands", "haugland-polygon", "iea37-16")
    },
    "system.yaml": (wfopt.load_scenario, SYSTEM),
    "layout.csv": (wfopt.load_layout, "# note\nid;x;y\n1;10,5;20\n2;400;30\n"),
    "layout.xml": (wfopt.load_layout, '<a><b x="1" y="2"/></a>'),
    "sweep.toml": (read_plan, SWEEP),
    "wind.tab": (wind, site_files.TAB),
    "rose.csv": (wind, site_files.ROSE),
    "weibull.csv": (wind, site_files.WEIBULL),
    "series.csv": (wind, site_files.SERIES),
    "atlas.lib": (lambda path: read_wind(path, 70, Hints(roughness=0.01)), site_files.LIB),
    "matrix.csv": (wind, "wd,0-4,4-8,8+\n0,1,4,5\n90,0,10,10\n180,0,15,15\n270,0,20,20"),
    "mast.csv": (
        wind,
        "Year,Month,Day,Hour,u10,v10,ws90 (kn)\n"
        + "".join(f"2024,1,2,{k},{k % 7},-3,{k}\n" for k in range(14)),
    ),
    "floris.yaml": (turbine, site_files.FLORIS),
    "boundary.kml": (ground, site_files.KML),
    "boundary.wkt": (ground, site_files.WKT),
    "turbine.csv": (turbine, site_files.TURBINE),
    "turbine.wtg": (turbine, site_files.WTG),
    "boundary.csv": (ground, site_files.BOUNDARY),
    "boundary.geojson": (ground, site_files.geojson(site_files.CORNERS)),
}
ODDITIES = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "9" * 30,
    "nan",
    "inf",
    "null",
    "true",
    "[]",
    "{}",
    '""',
    "[[1]]",
    "\n",
    ",",
    "x",
    "é",
]
edits = st.lists(
    st.tuples(st.integers(0, 10**6), st.sampled_from(ODDITIES) | st.text(max_size=3)), min_size=1, max_size=3
)


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::wfopt.InputWarning")
@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=120)
@given(edits=edits, cut=st.none() | st.none() | st.integers(0, 400))
def test_damaged_file(name, edits, cut):
    read, text = SAMPLES[name]
    pieces = re.split(r"([\w.+-]+)", text)
    for place, replacement in edits:
        pieces[(place * 7919 % len(pieces) | (place % 5 > 0)) % len(pieces)] = replacement
    try:
        assert read(written(name, "".join(pieces)[:cut].encode(errors="replace"))) is not None
    except wfopt.InputError as error:
        assert str(error).startswith(name) and "\n" not in str(error)


def workbook():
    pd.DataFrame(site_files.CORNERS, columns=["lon", "lat"]).to_excel("whole.xlsx")
    return Path("whole.xlsx").read_bytes()


def netcdf():
    return bytes(
        xarray.Dataset({name: ("time", np.arange(9.0)) for name in ("u10", "v10")}).to_netcdf(engine="scipy")
    )


BINARY = {
    "site.gpkg": (ground, lambda: site_files.gis_file("whole.gpkg")),
    "site.shp": (ground, lambda: site_files.gis_file("site.shp")),
    "site.kmz": (ground, lambda: site_files.zipped({"doc.kml": site_files.KML})),
    "site.xlsx": (ground, workbook),
    "wind.nc": (wind, netcdf),
}


@pytest.mark.filterwarnings("ignore::wfopt.InputWarning")
@pytest.mark.parametrize("name", BINARY)
def test_damaged_binary_file(name, rng):
    read, whole = BINARY[name][0], np.frombuffer(BINARY[name][1](), dtype=np.uint8)
    assert read(written(name, whole.tobytes())) is not None
    for trial in range(40):
        damaged = whole[: rng.integers(len(whole))].copy() if trial % 4 == 0 else whole.copy()
        damaged[rng.choice(np.flatnonzero(damaged), 2)] = rng.integers(256, size=2)
        try:
            read(written(name, damaged.tobytes()))
        except wfopt.InputError as error:
            assert str(error).startswith(name) and "\n" not in str(error)


@pytest.mark.skipif(sys.platform != "linux", reason="needs resource limits")
def test_limits_hold_under_a_cap_on_memory_and_time():
    arguments = [
        sys.executable,
        ROOT / "tests" / "support" / "past_the_limits.py",
        FIXTURES / "reference" / "obstacles.xml",
    ]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    refusals = [line for line in done.stderr.splitlines() if not line.startswith("Compiling")]
    assert done.stdout.split() == ["2"] * len(refusals) and len(refusals) == 13, done.stderr
    assert all(re.search("limit|at most|1 to", line) for line in refusals), refusals
    assert f"{limits.GRID_POINTS:,}" in refusals[2]
