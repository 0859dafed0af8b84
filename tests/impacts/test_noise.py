import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import impacts as plain
from tests.support.onshore import HOUSES, LARGE, LAYOUT, STANDING, crowded_farmland, farmland, hills
from wfopt.impacts.noise import Noise, air_absorption, noise_at

# Beside the houses: the foot of a tower, and places so far that the ground in between counts.
PLACES = np.vstack([HOUSES, LAYOUT[0], LAYOUT[1] + 30, [7000, -2000], [-30_000, 0]])
SCENARIOS = {
    "level": farmland(),
    "hills": farmland(elevation=hills()),
    "mixed and standing": crowded_farmland(),
    "hard ground": crowded_farmland({"ground_factor": 0}),
    "porous ground": crowded_farmland({"ground_factor": 1}),
    "hot and dry": farmland({"temperature": 35, "humidity": 15}),
    "frost": farmland({"temperature": -15, "humidity": 95}),
}


@pytest.mark.parametrize("ear_height", [0.0, 1.5, 4.0, 25.0])
@pytest.mark.parametrize("name", SCENARIOS)
def test_level_follows_the_formulas(name, ear_height):
    scenario = SCENARIOS[name]
    expected = [plain.noise(scenario, LAYOUT, place, ear_height) for place in PLACES]
    assert noise_at(scenario, LAYOUT, PLACES, np.full(len(PLACES), ear_height)) == approx(expected, abs=1e-5)


def test_air_absorbs_the_documented_decibels_per_kilometre():
    documented = [0.12, 0.41, 1.04, 1.92, 3.66, 9.70, 33.06, 118.38]
    assert 1000 * air_absorption(10, 70) == approx(documented, abs=0.006)


def test_a_standing_turbine_is_heard_only_if_its_sound_is_known():
    alone = noise_at(farmland(), LAYOUT, HOUSES)
    assert (noise_at(farmland(standing=STANDING[:1]), LAYOUT, HOUSES) > alone).all()
    assert noise_at(farmland(standing=STANDING[1:]), LAYOUT, HOUSES) == approx(alone, abs=1e-9)


def test_a_house_has_its_own_height_and_limit_or_else_the_assessments():
    receptors = [wfopt.Receptor(*HOUSES[0], "Mill", 1.5, 30), wfopt.Receptor(*HOUSES[1], "Forge")]
    scenario = crowded_farmland({"noise_limit": 50, "ear_height": 6}, receptors=receptors)
    at_mill = plain.noise(scenario, LAYOUT, HOUSES[0], 1.5)
    at_forge = plain.noise(scenario, LAYOUT, HOUSES[1], 6)
    assert Noise(scenario).excess(LAYOUT) == approx([at_mill - 30, at_forge - 50], abs=1e-5)
    [breach] = Noise(scenario).violations(LAYOUT)
    assert "Mill" in breach.message
    assert breach.amount == approx(at_mill - 30, abs=1e-5)


@pytest.mark.parametrize(("ground_factor", "celsius", "humidity"), [(0.5, 10, 70), (0, 20, 80), (1, 0, 40)])
def test_level_agrees_with_pywake_on_level_ground(ground_factor, celsius, humidity):
    iso = pytest.importorskip("py_wake.noise_models.iso")
    places = PLACES[[0, 1, 2, 3, 4, 7]]
    sound = np.tile(LARGE.sound_db, (len(LAYOUT), 1))
    model = iso.ISONoiseModel(*LAYOUT.T, np.full(len(LAYOUT), LARGE.hub_height), np.array(plain.BANDS), sound)
    theirs, _ = model(*places.T, 4.0, patm=101325, Temp=celsius, RHum=humidity, ground_type=ground_factor)
    scenario = farmland({"ground_factor": ground_factor, "temperature": celsius, "humidity": humidity})
    assert noise_at(scenario, LAYOUT, places) == approx(theirs.ravel(), abs=0.005)
