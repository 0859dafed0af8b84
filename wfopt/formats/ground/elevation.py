"""The height of the ground: any surface, brought onto an even grid."""

import math
from pathlib import Path

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator
from scipy.ndimage import distance_transform_edt
from scipy.spatial import QhullError

from wfopt.errors import InputError, located, require, warn
from wfopt.formats.ground.kinds import ELEVATIONS
from wfopt.formats.ground.surface.area import MISSES, Area
from wfopt.formats.ground.surface.reader import read_surface
from wfopt.scenario.onshore import Elevation
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.site import Site
from wfopt.support import limits
from wfopt.support.arrays import BoolArray, FloatArray, IndexArray

_NO_DATA = 9000  # Metres. Codes such as −9999 and −32767 lie beyond.
_REACH = 5000.0  # Metres from the site, beyond which the ground under a house or a turbine hardly matters.
_MOST_LINES = 700  # Along each side of a grid that is made from scattered points.
_TOO_FEW = "the elevations must span an area, and not lie on one line"

_Grid = tuple[FloatArray, FloatArray, FloatArray]  # The axes x and y, and metres [x, y] with NaN for a gap.


def read_elevation(path: Path, scenario: Scenario) -> Elevation:
    """The ground under a scenario's site, houses and standing turbines.

    Args:
        path: Any file that `read_surface` reads. An even grid is kept, and other points are resampled.
        scenario: Gives the area and its coordinate systems.
    """
    area = _area_of(scenario)
    surface = read_surface(path, ELEVATIONS, area)
    metres = -surface.metres if surface.positive == "down" else surface.metres
    is_known = np.abs(metres) < _NO_DATA
    xy = surface.xy[is_known]
    metres = metres[is_known]
    with located(str(path)):
        require(len(xy), "holds no elevation")
        hull = shapely.box(*xy.min(axis=0), *xy.max(axis=0))
        require(shapely.intersects(hull, shapely.box(*scenario.site.bounds)), MISSES)
        x, y, heights = _even_grid(xy, metres) or _resampled(xy, metres, area)
        is_gap = np.isnan(heights)
        require(not is_gap.all(), MISSES)
        _warn_of_gaps(x, y, is_gap, scenario.site)
        nearest = distance_transform_edt(is_gap, return_distances=False, return_indices=True)
        return Elevation(x, y, heights[tuple(nearest)])


def _area_of(scenario: Scenario) -> Area:
    corners = np.reshape(scenario.site.bounds, (2, 2))
    houses = [(one.x, one.y) for one in scenario.receptors]
    standing = [(one.x, one.y) for one in scenario.standing]
    places = np.array([*corners.tolist(), *houses, *standing])
    places = places.clip(corners[0] - _REACH, corners[1] + _REACH)
    xmin, ymin = places.min(axis=0)
    xmax, ymax = places.max(axis=0)
    return Area((xmin, ymin, xmax, ymax), scenario.projection, scenario.user_system)


def _even_grid(xy: FloatArray, metres: FloatArray) -> _Grid | None:
    """The points [m, 2] as the even grid that they fill at least half of, if there is one."""
    along_x = _even_axis(xy[:, 0])
    along_y = _even_axis(xy[:, 1])
    if along_x is None or along_y is None:
        return None
    x, columns = along_x
    y, rows = along_y
    if len(x) * len(y) > min(2 * len(xy), limits.GRID_POINTS):
        return None
    heights = np.full((len(x), len(y)), np.nan)
    heights[columns, rows] = metres
    differs = heights[columns, rows] != metres
    if differs.any():
        east, north = xy[differs.argmax()]
        raise InputError(f"has two elevations at ({east:.10g}, {north:.10g}); keep one")
    return x, y, heights


def _even_axis(values: FloatArray) -> tuple[FloatArray, IndexArray] | None:
    """The even axis that coordinates [m] lie on, but for their rounding, and the index [m] of each on it."""
    distinct, indices = np.unique(values, return_inverse=True)
    require(len(distinct) >= 2, _TOO_FEW)
    axis, step = np.linspace(distinct[0], distinct[-1], len(distinct), retstep=True)
    return (axis, indices) if np.abs(distinct - axis).max() <= 0.02 * step else None


def _resampled(xy: FloatArray, metres: FloatArray, area: Area) -> _Grid:
    """Linear between scattered points [m, 2], on a grid about the area that is about as dense as they are."""
    low, high = np.reshape(area.bounds, (2, 2))
    spacing = math.sqrt(np.ptp(xy, axis=0).prod() / len(xy))
    low = np.maximum(low - 2 * spacing, xy.min(axis=0))
    high = np.minimum(high + 2 * spacing, xy.max(axis=0))
    require((low < high).all(), MISSES)
    counts = np.clip(np.ceil((high - low) / spacing).astype(int) + 1, 2, _MOST_LINES)
    x = np.linspace(low[0], high[0], counts[0])
    y = np.linspace(low[1], high[1], counts[1])
    try:
        interpolate = LinearNDInterpolator(xy - low, metres)
    except QhullError:
        raise InputError(_TOO_FEW) from None
    return x, y, np.round(interpolate(*np.meshgrid(x - low[0], y - low[1], indexing="ij")), 3)


def _warn_of_gaps(x: FloatArray, y: FloatArray, is_gap: BoolArray, site: Site) -> None:
    columns, rows = np.nonzero(is_gap)
    count = shapely.intersects_xy(site.boundary.geometry, x[columns], y[rows]).sum()
    if count:
        warn(
            f"the elevation is unknown at {count:,} of the grid's points on the site; "
            "the nearest known one is taken, so the slope there is not to be trusted"
        )
