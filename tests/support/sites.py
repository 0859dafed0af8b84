"""Small scenarios, and a check of the rules that shares no code with wfopt."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial.distance import pdist

import wfopt
from wfopt.geometry.shapes import Polygons, Rectangle, polygon
from wfopt.scenario.fields import Field, WindMap
from wfopt.scenario.scenario import Choice
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import TabulatedCurve, ThrustCurve, Turbine

ELBOW = np.array([[0, 0], [2400, 0], [2400, 900], [900, 900], [900, 2400], [0, 2400]], float)
ISLET = np.array([[1500, 1500], [2600, 1400], [2100, 2500]], float)
POND = (300.0, 300.0, 700.0, 700.0)
SPACING = 308


def rugged(turbines=10, objective="coe"):
    """A concave parcel with an exclusion, and a separate one."""
    site = Site(Polygons((polygon(ELBOW), polygon(ISLET))), (Rectangle(*POND),), SPACING)
    return replace(
        wfopt.load_scenario("demo"), name="rugged", site=site, turbines=turbines, objective=Choice(objective)
    )


def is_legal_on_rugged(xy):
    points = shapely.points(xy)
    on_land = shapely.covers(shapely.Polygon(ELBOW), points) | shapely.covers(shapely.Polygon(ISLET), points)
    return (
        on_land.all()
        and not shapely.contains(shapely.box(*POND), points).any()
        and (pdist(xy) >= SPACING).all()
    )


def curved(diameter, hub, rated, name=""):
    """A turbine whose curves start from nothing, as real ones do."""
    speeds = np.array([3, 4.5, 6.2, 8, 9.7, 11.4, 13, 17, 21, 25])
    power = TabulatedCurve(speeds, rated * np.minimum((speeds**3 - 27) / (11.4**3 - 27), 1))
    thrust = ThrustCurve(speeds, np.array([0, 0.92, 0.84, 0.8, 0.78, 0.7, 0.42, 0.17, 0.09, 0.05]))
    return Turbine(diameter / 2, hub, power, thrust, name)


def real_farm(mapped=True):
    """Two types on an L-shaped site, with neighbours, a fixed turbine, shear, and fields of wind."""
    rng, towards = np.random.default_rng(5), np.arange(0.0, 360, 45)
    large, small, other = (
        curved(130, 110, 4000, "large"),
        curved(90, 75, 2000, "small"),
        curved(170, 125, 7000),
    )
    grid = {"direction": towards, "x": np.array([-900.0, 1100, 3000]), "y": np.array([-700.0, 2800])}
    ranges = ((0.1, 0.15), (7.5, 10), (1.8, 2.4), (0.05, 0.12))
    *fields, turbulence = (Field.of(rng.uniform(*span, (8, 3, 2)), **grid) for span in ranges)
    wind_map = WindMap(*fields)
    return wfopt.Scenario.real(
        wfopt.Site([(0, 0), (2400, 0), (2400, 1000), (1100, 1000), (1100, 2200), (0, 2200)], spacing=260),
        wind_map.typical(towards, 110),
        large,
        fleet=(large, small, small, large, small, large, small),
        standing=((-150, 900, other), (500, 500, small, True), (2000, 1700, other)),
        shear=0.15,
        wind_map=wind_map if mapped else None,
        turbulence=turbulence if mapped else 0.08,
        direction_step=22.5,
    )
