"""A made-up site on hills, whose figures were worked out apart from wfopt."""

import json
from dataclasses import replace

import pandas as pd
from pytest import approx

import wfopt
from wfopt.impacts.flicker import flicker_at
from wfopt.impacts.noise import noise_at
from wfopt.impacts.turbulence import Turbulence


def test_figures_are_within_their_tolerances(outside_data):
    folder = outside_data / "onshore"
    scenario = wfopt.import_site(
        boundary=folder / "lease.csv",
        wind=folder / "wind.csv",
        turbine=folder / "full-D150-H120.csv",
        turbines=8,
        crs="EPSG:25832",
        north="grid",
        turbulence=0.11,
    )
    grid = pd.read_csv(folder / "elevation.csv").pivot(index="x", columns="y")
    scenario = replace(
        scenario,
        turbine=replace(scenario.turbine, sound_db=pd.read_csv(folder / "sound-full.csv").iloc[:, 1]),
        elevation=wfopt.Elevation(grid.index, grid.columns.get_level_values("y"), grid.to_numpy()),
        assessment=wfopt.Assessment(iec_class="B"),
    )
    xy = wfopt.load_layout(folder / "layout.csv")
    houses = pd.read_csv(folder / "houses.csv")[["x", "y"]].to_numpy(dtype=float)
    expected = json.loads((folder / "expected.json").read_text())

    hours, minutes = flicker_at(scenario, xy, houses)
    assert noise_at(scenario, xy, houses) == approx(expected["noise_db"], abs=0.02)
    assert hours == approx(expected["flicker_hours"], rel=0.02, abs=0.5)
    assert minutes == approx(expected["flicker_minutes"], abs=2)
    assert Turbulence(scenario).ratios(xy) == approx(expected["turbulence_ratios"], rel=0.02)
    assert scenario.elevation.slope_at(xy) == approx(expected["slope_degrees"], abs=0.01)
