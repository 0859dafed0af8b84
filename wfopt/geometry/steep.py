"""Ground that is too steep for a turbine.

A point is judged by the terrain's own slope. Kernels need edges instead, so the same ground is also drawn as
polygons, which hold all of it and a little more. The slope is bilinear within a cell, and along a straight
line it strays from linear by at most a quarter of the cell's *twist*, |s00 − s01 − s10 + s11|. So the contour
is drawn on a finer grid whose slopes are raised by that much, and its straight pieces never cut steep ground.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np
import shapely

from wfopt.errors import InputError
from wfopt.geometry.shapes import Bounds, Shape
from wfopt.support.arrays import BoolArray, FloatArray

_MOST_SPLITS = 8  # Of a cell's side.
_MOST_SAMPLES = 1_000_000
_SLACK = 0.1  # Metres by which an edge may move, to save corners. The polygons then grow by more than that.
_BEYOND = 10.0  # Metres by which the polygons reach past the extent.
_PROBE = 0.01  # Metres, for the gradient of the slope.


class Slopes(Protocol):
    """A slope that is bilinear between the points of an even grid with the axes `x` and `y`."""

    @property
    def x(self) -> FloatArray: ...

    @property
    def y(self) -> FloatArray: ...

    def slope_at(self, xy: FloatArray) -> FloatArray:
        """Degrees [n] at the places `xy` [n, 2]."""


@dataclass(frozen=True)
class SteepGround(Shape):
    """Where the slope exceeds a limit. It bars turbines but not cables, and takes no margin.

    Attributes:
        terrain: Gives the slope.
        limit: The steepest legal slope, in degrees.
        extent: The box within which `geometry` is drawn.
    """

    terrain: Slopes
    limit: float
    extent: Bounds

    @property
    def geometry(self) -> shapely.Geometry:
        """Polygons that hold all the steep ground in the extent. They may be empty."""
        return _polygons(self)

    def covers(self, xy: FloatArray) -> BoolArray:
        return self.surrounds(xy)

    def surrounds(self, xy: FloatArray) -> BoolArray:
        is_finite = np.isfinite(xy).all(axis=1)
        return np.asarray(is_finite & (self.terrain.slope_at(np.nan_to_num(xy)) > self.limit))

    def distance_to_edge(self, xy: FloatArray) -> FloatArray:
        """About the metres [n] to the true edge: by the slope's gradient near it, or else by the polygons."""
        xy = np.nan_to_num(xy)
        slope = self.terrain.slope_at(xy)
        rises = [self.terrain.slope_at(xy + step) - slope for step in _PROBE * np.eye(2)]
        degrees_per_metre = np.maximum(np.hypot(*rises) / _PROBE, 1e-12)
        by_gradient = np.abs(slope - self.limit) / degrees_per_metre
        by_polygons = shapely.distance(self._edges, shapely.points(xy)) + 1
        return np.asarray(np.fmin(by_gradient, by_polygons))

    @cached_property
    def _edges(self) -> shapely.Geometry:
        return shapely.boundary(self.geometry)

    def scaled(self, factor: float) -> "SteepGround":
        if factor != 1:
            raise InputError("a site with a limit on its slope cannot be scaled")
        return self


@lru_cache(maxsize=8)
def _polygons(ground: SteepGround) -> shapely.Geometry:
    from contourpy import FillType, contour_generator

    xmin, ymin, xmax, ymax = ground.extent
    x = _grid_lines(ground.terrain.x, xmin - _BEYOND, xmax + _BEYOND)
    y = _grid_lines(ground.terrain.y, ymin - _BEYOND, ymax + _BEYOND)
    splits = int(np.clip(math.sqrt(_MOST_SAMPLES / (len(x) * len(y))), 1, _MOST_SPLITS))
    x = _split(x, splits)
    y = _split(y, splits)
    places = np.stack(np.meshgrid(x, y), axis=-1)
    slopes = ground.terrain.slope_at(places.reshape(-1, 2)).reshape(len(y), len(x))

    contours = contour_generator(x, y, _raised(slopes), fill_type=FillType.OuterOffset)
    parts = []
    for corners, starts in zip(*contours.filled(ground.limit, np.inf), strict=True):
        outline, *holes = np.split(np.asarray(corners), np.asarray(starts)[1:-1])
        part = shapely.make_valid(shapely.Polygon(outline, holes))
        parts.append(shapely.buffer(shapely.simplify(part, _SLACK), 2 * _SLACK, join_style="mitre"))
    return shapely.union_all(parts) if parts else shapely.MultiPolygon()


def _grid_lines(axis: FloatArray, low: float, high: float) -> FloatArray:
    """`low`, `high`, and the lines of the grid between them."""
    lines = np.linspace(axis[0], axis[-1], len(axis))
    return np.concatenate([[low], lines[(lines > low) & (lines < high)], [high]])


def _split(lines: FloatArray, splits: int) -> FloatArray:
    """The lines, with each gap between them cut into so many equal parts."""
    steps = np.arange((len(lines) - 1) * splits + 1) / splits
    return np.asarray(np.interp(steps, np.arange(len(lines)), lines))


def _raised(slopes: FloatArray) -> FloatArray:
    """Each slope [rows, columns], plus a quarter of the largest twist of the four cells around its point."""
    twists = np.pad(np.abs(np.diff(np.diff(slopes, axis=0), axis=1)), 1)
    largest = np.maximum.reduce([twists[:-1, :-1], twists[:-1, 1:], twists[1:, :-1], twists[1:, 1:]])
    return np.asarray(slopes + largest / 4)
