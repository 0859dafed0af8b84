"""The intervals of shadow, against stepping through the minutes of a year."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wfopt
from tests.support import impacts as plain
from tests.support.onshore import HOUSES, LAYOUT, crowded_farmland, farmland
from wfopt.geometry.shapes import Rectangle
from wfopt.impacts.flicker import Flicker, flicker_at

ORIGIN = np.zeros((1, 2))


def assert_agrees(scenario, xy, houses, sun=None):
    """Returns the hours. Counting whole minutes is off by up to one for each shadow of a day."""
    if sun is None:
        sun = plain.sun_through_the_year(scenario.latitude)
    expected = np.array([plain.flicker(scenario, xy, house, sun) for house in houses])
    hours, minutes = flicker_at(scenario, xy, houses)
    assert expected[:, 0].max() > 10
    assert hours == approx(expected[:, 0], rel=0.01, abs=0.3)
    assert minutes == approx(expected[:, 1], abs=2)
    return hours


@pytest.mark.parametrize("latitude", [52.0, -38.0, 0.0, 14.0, 66.0, 71.0, -78.0, 82.0])
def test_flicker_on_hills_from_mixed_and_standing_turbines(latitude):
    in_the_farm = [[640, 300], [1000, 700]]
    assert_agrees(crowded_farmland(latitude=latitude), LAYOUT, np.vstack([HOUSES, in_the_farm]))


def test_overlapping_rotors_count_once():
    scenario = farmland()
    row = np.array([[500.0, -100], [800, -190], [1100, -200]])
    [together] = assert_agrees(scenario, row, ORIGIN)
    one_by_one = [flicker_at(scenario, place[None], ORIGIN)[0].item() for place in row]
    assert max(one_by_one) < together < 0.8 * sum(one_by_one)


# At 69.5° the midsummer sun dips below 3° for so short a time that one rotor shades before and after.
@pytest.mark.parametrize("latitude", [69.5, 70.0, 75.0, -75.0])
@pytest.mark.parametrize("eastings", [[0], [-25], [-30, 30], [-90, 10, 70]], ids=str)
def test_a_shadow_may_span_midnight(latitude, eastings):
    towards_pole = np.sign(latitude)
    xy = np.array([[x, towards_pole * (700.0 + 40 * k)] for k, x in enumerate(eastings)])
    # The higher house sees the rotors just above the horizon.
    for height in (0, 60):
        ground = wfopt.Elevation([-100, 100], [-100, 100], np.full((2, 2), 0.0))
        ground.metres[:, 0 if latitude > 0 else 1] = 2 * height
        scenario = farmland(latitude=latitude, elevation=ground)
        expected = plain.flicker(scenario, xy, ORIGIN[0], plain.sun_through_the_year(latitude))
        hours, minutes = flicker_at(scenario, xy, ORIGIN)
        assert hours.item() == approx(expected[0], rel=0.01, abs=0.3)
        assert minutes.item() == approx(expected[1], abs=2)
    assert expected[1] > 5


def test_no_flicker_comes_from_beyond_the_range():
    xy = np.array([[1450.0, 0]])
    assert flicker_at(farmland(), xy, ORIGIN)[0] == 0
    wider = farmland({"flicker_range": 11})
    hours, _ = plain.flicker(wider, xy, ORIGIN[0], plain.sun_through_the_year(52.0))
    assert flicker_at(wider, xy, ORIGIN)[0] == approx(hours, abs=0.2)
    assert hours > 2


def test_a_site_in_local_metres_needs_a_latitude():
    with pytest.raises(wfopt.InputError, match="--latitude"):
        flicker_at(farmland(latitude=None), LAYOUT, HOUSES)


def test_excess_is_the_hours_and_then_the_minutes_above_each_limit():
    receptors = [wfopt.Receptor(*HOUSES[0], flicker_limit=5), wfopt.Receptor(*HOUSES[1])]
    scenario = crowded_farmland({"flicker_minutes": 20}, receptors=receptors)
    hours, minutes = flicker_at(scenario, LAYOUT, HOUSES[:2])
    assert Flicker(scenario).excess(LAYOUT) == approx([hours[0] - 5, *(minutes - 20)])


@pytest.mark.parametrize(
    ("projection", "longitude", "latitude"), [("EPSG:25832", 15.0, 61.0), ("EPSG:32755", 142.0, -38.0)]
)
def test_flicker_agrees_with_pvlibs_sun_on_a_grid_that_is_turned(projection, longitude, latitude):
    pvlib = pytest.importorskip("pvlib")
    pyproj = pytest.importorskip("pyproj")
    to_map = pyproj.Transformer.from_crs("EPSG:4326", projection, always_xy=True)
    centre = np.array(to_map.transform(longitude, latitude))
    north = np.array(to_map.transform(longitude, latitude + 0.001)) - centre
    turn = np.arctan2(*north)
    assert abs(np.degrees(turn)) > 3

    local_midnight = pd.Timestamp("2025-01-01", tz="UTC") - pd.Timedelta(hours=round(longitude / 15))
    times = pd.date_range(local_midnight, periods=365 * 1440, freq="min")
    position = pvlib.solarposition.ephemeris(times, latitude, longitude)
    height = np.radians(position["elevation"].to_numpy())
    bearing = np.radians(position["azimuth"].to_numpy()) + turn
    level = np.cos(height)
    sun = np.column_stack([level * np.sin(bearing), level * np.cos(bearing), np.sin(height)])

    corner = centre - 1000
    site = wfopt.Site(Rectangle(*corner, *(corner + 2000)), spacing=280.0)
    scenario = farmland(site=site, projection=projection, latitude=None, receptors=())
    assert_agrees(scenario, LAYOUT + corner, HOUSES + corner, sun)
