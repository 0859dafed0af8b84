"""Small scenarios, and a check of the rules that shares no code with wfopt."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial.distance import pdist

import wfopt
from wfopt.scenario.scenario import Choice
from wfopt.scenario.shapes import Polygons, Rectangle, polygon
from wfopt.scenario.site import Site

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
