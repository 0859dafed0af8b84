"""The depth of the water: a surface, and which of its signs is the sea."""

import math
from pathlib import Path

import numpy as np
import shapely
from scipy.spatial import KDTree

from wfopt.errors import located, require, warn
from wfopt.formats.ground.kinds import DEPTHS
from wfopt.formats.ground.surface.area import MISSES, Area
from wfopt.formats.ground.surface.reader import read_surface
from wfopt.scenario.plant import Depth
from wfopt.scenario.scenario import Scenario, fixed_turbines
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray

_SIGN_OF_WATER = {"up": "negative", "down": "positive"}
_NO_DATA = 9000  # Metres. Codes such as −9999 and −32767 lie beyond.
_HULL_POINTS = 20_000  # So many points show well enough how far a survey reaches.
_AROUND = 8  # A point of a grid has so many neighbours.
_DEEP = 5  # Metres. In shallower water, a lone 0 may well be a bank.


def read_depth(path: Path, scenario: Scenario, sign: str | None) -> Depth:
    """The depth over a scenario's site and its fixed turbines.

    Args:
        path: Any file that `read_surface` reads.
        scenario: Gives the area and its coordinate systems.
        sign: That of water, "positive" or "negative". It overrides what the file says.
    """
    corners = np.reshape(scenario.site.bounds, (2, 2))
    places = np.vstack([corners, *(turbine[:2] for turbine in fixed_turbines(scenario))])
    xmin, ymin = places.min(axis=0)
    xmax, ymax = places.max(axis=0)
    surface = read_surface(
        path, DEPTHS, Area((xmin, ymin, xmax, ymax), scenario.projection, scenario.user_system)
    )
    sign = sign or _SIGN_OF_WATER.get(surface.positive or "")
    with located(str(path)):
        return depth_of(
            surface.xy, surface.metres, scenario.site, sign, "say which is water with --depth-sign"
        )


def depth_of(xy: FloatArray, values: FloatArray, site: Site, sign: str | None, remedy: str) -> Depth:
    """The depth from levels of either sign. Land has depth 0.

    Args:
        xy: The points [m, 2], in the site's metres.
        values: The level [m] at each, in metres. NaN is unknown.
        site: The site that they should cover.
        sign: That of water, "positive" or "negative". With None, it is the one sign that is found on the
            site.
        remedy: What to tell the user if the sign is in doubt.
    """
    is_known = np.abs(values) < _NO_DATA
    require(is_known.any(), "holds no depth")
    xy = xy[is_known]
    values = values[is_known]
    share = _share_covered(xy, site)
    require(share > 0, MISSES)
    is_on_site = shapely.intersects_xy(site.region, *xy.T)
    on_site = values[is_on_site] if is_on_site.any() else values
    has_one_sign = on_site.min() >= 0 or on_site.max() <= 0
    require(sign or has_one_sign, f"has depths of both signs on the site; {remedy}")
    is_negative = sign == "negative" if sign else on_site.min() < 0
    downward = -1 if is_negative else 1
    if share < 0.99:
        warn(f"the depths cover only {share:.0%} of the site; beyond them, the nearest holds")
    if (downward * on_site).max() < 0:
        warn(f"with {sign} values as water, the whole site is dry land; if it is not, {remedy}")
    _warn_of_lone_zeros(xy, downward * values)
    return Depth(xy, np.maximum(downward * values, 0))


def _warn_of_lone_zeros(xy: FloatArray, depths: FloatArray) -> None:
    """Surveys write 0 for a gap. Land, unlike a gap, has shallows or more land beside it."""
    zeros = np.flatnonzero(depths == 0)
    if not len(zeros) or len(depths) <= _AROUND:
        return
    _, nearest = KDTree(xy).query(xy[zeros], _AROUND + 1)
    around = np.sort(depths[nearest], axis=1)[:, 1:]
    is_lone = around[:, 0] >= _DEEP
    if is_lone.any():
        warn(
            f"a depth of exactly 0 amid water of about {np.median(around[is_lone]):.0f} m is taken as land "
            f"(such points: {is_lone.sum():,}); if 0 marks a gap, delete it, or give a table the remark "
            '"# depth: missing = 0", with the title of its column'
        )


def _share_covered(xy: FloatArray, site: Site) -> float:
    """The share of the site's area that lies among the points [m, 2], or within about one step of them."""
    sample = xy[:: len(xy) // _HULL_POINTS + 1]
    hull = shapely.convex_hull(shapely.multipoints(sample))
    step = math.sqrt(shapely.area(hull) / min(len(xy), _HULL_POINTS))
    covered = shapely.buffer(hull, 1.5 * step + 1)
    return float(shapely.area(shapely.intersection(covered, site.region)) / shapely.area(site.region))
