"""A made-up site on land, with hills, houses, three types of turbine and some that stand already."""

from dataclasses import replace

import numpy as np

import wfopt
from wfopt.geometry.shapes import Rectangle
from wfopt.scenario.turbine import Standing
from wfopt.scenario.wind import WeibullWind, flip_convention


def turbine(diameter, hub_height, rated_speed, cut_out, sound_db):
    speeds = [3, 6, rated_speed, cut_out]
    made = wfopt.Turbine.from_curves(
        speeds, [0, 600, 3000, 3000], [0.85, 0.8, 0.6, 0.08], diameter=diameter, hub_height=hub_height
    )
    return replace(made, sound_db=sound_db)


LARGE = turbine(140, 110, 11, 25, (87, 94, 98, 100, 99, 96, 90, 80))
SMALL = turbine(100, 70, 13, 22, (84, 90, 95, 96, 97, 95, 91, 84))
UNHEARD = turbine(120, 95, 12, 24, None)
STANDING = (Standing(-250.0, 1500.0, SMALL), Standing(2300.0, 300.0, UNHEARD))
MIXED = (LARGE, SMALL, SMALL, LARGE, SMALL, LARGE)
LAYOUT = np.array([[100, 200], [620, 330], [1400, 90], [1850, 900], [900, 1150], [300, 1800]], dtype=float)
HOUSES = np.array([[-500, 600], [2500, 1100], [1000, 2400], [1100, -450], [2350, 2100]], dtype=float)

# The wind comes from these bearings, clockwise from +y.
BEARINGS = np.arange(12) * 30.0
FREQUENCIES = np.array([3, 4, 5, 6, 5, 6, 9, 14, 19, 15, 9, 5]) / 100
SCALES = np.array([6, 6.5, 7, 7, 6.5, 7, 8, 9, 10, 9.5, 8, 7])
SHAPES = np.array([1.8, 1.9, 2, 2.4, 2.2, 2, 2.1, 2.3, 2.5, 2.2, 2, 1.7])


def hills():
    """Its cells are oblong and its hills lopsided, so that swapped axes would show."""
    x = np.arange(-800.0, 2801, 100)
    y = np.arange(-600.0, 2601, 160)
    metres = 200 + 55 * np.sin(x[:, None] / 430) * np.cos(y / 610) + 0.02 * x[:, None]
    return wfopt.Elevation(x, y, metres)


def farmland(assessment=None, **fields):
    """Six equal turbines on level ground, unless `fields` say otherwise."""
    usual = {
        "name": "farmland",
        "site": wfopt.Site(Rectangle(0.0, 0.0, 2000.0, 2000.0), spacing=280.0),
        "wind": WeibullWind(flip_convention(BEARINGS), FREQUENCIES, SCALES, SHAPES),
        "turbine": LARGE,
        "turbines": 6,
        "evaluator": "bastankhah",
        "objective": "energy",
        "turbulence": 0.1,
        "latitude": 52.0,
        "receptors": HOUSES.tolist(),
        "assessment": wfopt.Assessment(**assessment or {}),
    }
    return wfopt.Scenario(**usual | fields)


def crowded_farmland(assessment=None, **fields):
    """With hills, mixed types and standing turbines."""
    return farmland(assessment, **{"elevation": hills(), "fleet": MIXED, "standing": STANDING} | fields)
