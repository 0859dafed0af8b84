from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy.stats import weibull_min

import wfopt
from tests.support import impacts as plain
from tests.support.onshore import (
    BEARINGS,
    FREQUENCIES,
    LARGE,
    LAYOUT,
    SCALES,
    SHAPES,
    SMALL,
    crowded_farmland,
    farmland,
)
from wfopt.impacts.turbulence import Turbulence
from wfopt.scenario.wind import TableWind, WeibullWind, flip_convention

RATED_AND_CUT_OUT = {LARGE.diameter: (11, 25), SMALL.diameter: (13, 22)}


def by_degree(of_sector, count):
    """The weight of a degree is that of the sectors at its quarters, of `count` that begin at north."""

    def weight(theta, speed):
        sectors = [round((theta + part) * count / 360) % count for part in (-0.375, -0.125, 0.125, 0.375)]
        return sum(of_sector(sector, speed) for sector in sectors)

    return weight


@cache
def weibull(sector, speed):
    return FREQUENCIES[sector] * weibull_min.pdf(speed, SHAPES[sector], scale=SCALES[sector])


def assert_agrees(scenario, weight):
    expected = [
        plain.turbulence_ratio(scenario, LAYOUT, row, RATED_AND_CUT_OUT[turbine.diameter], weight)
        for row, (_, _, turbine) in enumerate(plain.sources(scenario, LAYOUT)[: len(LAYOUT)])
    ]
    assert Turbulence(scenario).ratios(LAYOUT) == approx(expected, rel=1e-9)


@pytest.mark.parametrize("make", [farmland, crowded_farmland])
@pytest.mark.parametrize(("iec_class", "spread"), [("A+", 0.2), ("A", 0.0), ("B", 0.2), ("C", 0.35)])
def test_ratios_under_weibull_sectors(make, iec_class, spread):
    assert_agrees(make({"iec_class": iec_class, "turbulence_spread": spread}), by_degree(weibull, 12))


@pytest.mark.parametrize("sectors", [1, 8, 16, 360, 720])
def test_ratios_under_a_table_of_any_sectors(sectors, rng):
    table = rng.uniform(0, 1, (sectors, 31)) ** 4
    wind = TableWind(
        flip_convention(np.arange(sectors) * 360 / sectors), np.arange(31.0), table / table.sum()
    )
    scenario = crowded_farmland({"iec_class": "B"}, wind=wind)
    assert_agrees(scenario, by_degree(lambda sector, speed: table[sector, speed], sectors))


def test_a_mirrored_farm_in_a_mirrored_wind_has_the_same_ratios():
    mirrored = WeibullWind(flip_convention(-BEARINGS), FREQUENCIES, SCALES, SHAPES)
    ratios = Turbulence(farmland({"iec_class": "B"})).ratios(LAYOUT)
    assert Turbulence(farmland({"iec_class": "B"}, wind=mirrored)).ratios(LAYOUT * [-1, 1]) == approx(ratios)


def test_a_lone_turbine_feels_the_ambient_turbulence_most_at_its_cut_out():
    ratios = Turbulence(farmland({"iec_class": "B"})).ratios(LAYOUT[:1])
    assert ratios == approx([0.1 * (1 + 1.28 * 0.2) / (0.14 * (0.75 + 5.6 / 25))])


def test_a_class_needs_the_ambient_intensity():
    with pytest.raises(wfopt.InputError, match="--turbulence"):
        Turbulence(farmland({"iec_class": "B"}, turbulence=None))
