"""Bringing a file's grid or points into the site's metres, and cutting them to the area that is wanted."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfopt.errors import require
from wfopt.formats.ground.projection import DEGREES, could_be_degrees, is_geographic, to_metres, transformed
from wfopt.geometry.shapes import Bounds
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

MISSES = "its values miss the site; are they in the site's system?"
_MOST_CELLS = 700  # Along each side of a grid that is sampled anew.
_FEW_POINTS = 50_000  # Up to this many scattered points are all kept, since far ones may span the area.


class Area(NamedTuple):
    """Where a surface is wanted.

    Attributes:
        bounds: A box in the site's metres: xmin, ymin, xmax, ymax.
        projection: The system of those metres, or None if they are local.
        user_system: The system of files that state none, if it is not `projection`.
    """

    bounds: Bounds
    projection: str | None
    user_system: str | None = None

    def mesh(self, count: int) -> FloatArray:
        """Points [count², 2] that are spread evenly over the box, edges included."""
        xmin, ymin, xmax, ymax = self.bounds
        return _mesh(np.linspace(xmin, xmax, count), np.linspace(ymin, ymax, count))


class Surface(NamedTuple):
    """Values at m points.

    Attributes:
        xy: The points [m, 2], in the site's metres.
        metres: The value [m] at each, with the file's own sign. NaN is unknown.
        positive: "up" or "down", if the file says which way its values count.
    """

    xy: FloatArray
    metres: FloatArray
    positive: str | None = None


def surface_of_points(xy: FloatArray, metres: FloatArray, system: str | None, area: Area) -> Surface:
    """Scattered values. Of very many, only those about the area are kept.

    Args:
        xy: The points [m, 2], as the file has them.
        metres: The value [m] at each.
        system: The points' system, if the file states one.
        area: Where the surface is wanted.
    """
    system = _system_for(xy, system, area)
    if system and area.projection:
        xy = to_metres(xy, system, area.projection)
    if len(xy) <= _FEW_POINTS:
        return Surface(xy, metres)
    low, high = np.reshape(area.bounds, (2, 2))
    spacing = math.sqrt(np.ptp(xy, axis=0).prod() / len(xy))
    margin = max(0.1 * (high - low).max(), 10 * spacing)
    is_near = ((xy >= low - margin) & (xy <= high + margin)).all(axis=1)
    require(is_near.any(), MISSES)
    return Surface(xy[is_near], metres[is_near])


def surface_of_grid(
    x: FloatArray, y: FloatArray, cells: Callable[[slice, slice], FloatArray], system: str | None, area: Area
) -> Surface:
    """The part of a grid about the area. One that is in another system, or very fine, is sampled anew.

    Args:
        x: The middles [i] of the columns, as the file has them.
        y: The middles [j] of the rows.
        cells: Gives the metres [i, j] in a range of columns and of rows, so that no more need be unpacked.
        system: The grid's system, if the file states one.
        area: Where the surface is wanted.
    """
    require(np.isfinite(x).all() and np.isfinite(y).all(), "its coordinates must be finite")
    corners = np.array([[x.min(), y.min()], [x.max(), y.max()]])
    system = _system_for(corners, system, area)
    probes = area.mesh(9)
    probes_in_file = _in_system(probes, system, area, x)
    columns = _window(x, probes_in_file[:, 0])
    rows = _window(y, probes_in_file[:, 1])
    x = x[columns].astype(float)
    y = y[rows].astype(float)
    size = len(x) * len(y)
    require(size <= 5 * limits.TABLE_CELLS, "has too many cells over the site; give a coarser grid")
    metres = cells(columns, rows)
    is_in_site_metres = np.abs(probes_in_file - probes).max() < 1e-3
    if is_in_site_metres and size <= _MOST_CELLS**2:
        return Surface(_mesh(x, y), metres.ravel())

    from scipy.interpolate import RegularGridInterpolator

    samples = area.mesh(min(2 * max(len(x), len(y)), _MOST_CELLS)).round(2)
    interpolate = RegularGridInterpolator((x, y), metres, bounds_error=False)
    return Surface(samples, np.asarray(interpolate(_in_system(samples, system, area, x))).round(3))


def _system_for(xy: FloatArray, stated: str | None, area: Area) -> str | None:
    """The system of a file's points [m, 2], or None if they are in the site's metres."""
    if stated:
        require(area.projection, "states a coordinate system, but the site has none; give --crs")
        return stated
    # GEBCO's text grids and GMT's tables are in degrees without saying so. That shows when they lie over the
    # site as degrees, and nowhere near it as metres.
    corners = area.mesh(2)
    if area.projection and (np.abs(xy) <= [361, 91]).all() and not could_be_degrees(corners):
        site = _in_system(corners, DEGREES, area, xy[:, 0])
        if (site.max(axis=0) >= xy.min(axis=0)).all() and (site.min(axis=0) <= xy.max(axis=0)).all():
            return DEGREES
    return area.user_system


def _in_system(points: FloatArray, system: str | None, area: Area, x: FloatArray) -> FloatArray:
    """The site's points [n, 2] in a file's system. Longitudes count as its own `x` do: to 180° or to 360°."""
    if not (system and area.projection):
        return points
    points = transformed(points, area.projection, system)
    if is_geographic(system):
        middle = (x.min() + x.max()) / 2
        points[:, 0] -= 360 * np.round((points[:, 0] - middle) / 360)
    return points


def _window(axis: FloatArray, wanted: FloatArray) -> slice:
    """The part of an axis that spans the wanted coordinates, with two cells to spare at each end."""
    margin = 2 * np.abs(np.diff(axis)).max(initial=0)
    near = np.flatnonzero((axis >= wanted.min() - margin) & (axis <= wanted.max() + margin))
    require(len(near), MISSES)
    return slice(int(near[0]), int(near[-1]) + 1)


def _mesh(x: FloatArray, y: FloatArray) -> FloatArray:
    return np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
