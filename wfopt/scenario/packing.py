"""Legal layouts of a given size: drawn at random, packed tight, or mended."""

import math
from functools import lru_cache

import numpy as np
import shapely
from numpy.random import Generator

from wfopt.errors import require
from wfopt.scenario.site import Site
from wfopt.scenario.spacing import keep_apart
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

_CLEARANCE = 1 + 1e-10  # Keeps a lattice at exactly the spacing legal after rounding.


def lattice_points(site: Site, basis: FloatArray, origin: FloatArray, margin: float = 0.0) -> FloatArray:
    """The points `origin` + i `basis[0]` + j `basis[1]` within `margin` of the site's bounding box."""
    xmin, ymin, xmax, ymax = np.array(site.bounds) + margin * np.array([-1, -1, 1, 1])
    corners = np.array([[xmin, ymin], [xmin, ymax], [xmax, ymin], [xmax, ymax]])
    steps = (corners - origin) @ np.linalg.inv(basis)
    i, j = (np.arange(math.floor(axis.min()), math.ceil(axis.max()) + 1) for axis in steps.T)
    x = (origin[0] + i[:, None] * basis[0, 0] + j * basis[1, 0]).ravel()
    y = (origin[1] + i[:, None] * basis[0, 1] + j * basis[1, 1]).ravel()
    inside = (x >= xmin) & (x <= xmax) & (y >= ymin) & (y <= ymax)
    return np.column_stack([x[inside], y[inside]])


def room_bound(site: Site) -> float:
    """A count that no legal layout exceeds: Oler's inequality on each parcel's convex hull."""
    if site.discrete:
        return len(site.grid)
    if site.spacing == 0:
        return math.inf
    hulls = shapely.convex_hull(shapely.get_parts(site.boundary.geometry))
    area, perimeter = shapely.area(hulls) * 1.001, shapely.length(hulls) * 1.001
    return float(np.floor(2 / 3**0.5 * area / site.spacing**2 + perimeter / (2 * site.spacing) + 1).sum())


@lru_cache(maxsize=8)
def densest_layout(site: Site) -> FloatArray:
    """The fullest legal layout among the grid and hexagonal packings with their edges filled."""
    candidates = [site.grid]
    if site.spacing > 0 and not site.discrete:
        pitch = site.spacing * _CLEARANCE
        rim = shapely.get_coordinates(shapely.segmentize(shapely.boundary(site.region), pitch / 16))
        rim = site.project(rim)
        turns = (0, 90) if len(site.grid) > 3000 else range(0, 120, 10)
        for turn in np.radians(turns):
            basis = pitch * np.array([[np.cos(a), np.sin(a)] for a in (turn, turn + np.pi / 3)])
            for origin in (np.array(site.bounds[:2]), np.reshape(site.bounds, (2, 2)).mean(axis=0)):
                points = lattice_points(site, basis, origin)
                points = points[site.contains(points)]
                candidates += [np.vstack([points, rim]), np.vstack([rim, points, site.grid])]
    return max((xy[keep_apart(xy, site.spacing)] for xy in candidates), key=len)


def check_count(site: Site, count: int) -> None:
    """Refuse a count for which no legal layout is found."""
    require(
        1 <= count <= limits.TURBINES, f"the turbine count is {count}; it must be 1 to {limits.TURBINES:,}"
    )
    apart = f"{count:,} turbines do not fit this site {site.spacing:g} m apart"
    require(count <= room_bound(site), f"{apart}; it holds at most {room_bound(site):,.0f}")
    # Any layout that has no room left covers the site with discs of one spacing.
    surely_fits = not site.discrete and count * math.pi * site.spacing**2 <= site.area
    if not surely_fits:
        room = len(densest_layout(site))
        require(count <= room, f"{apart}; the densest packing found holds {room:,}")


def filled(site: Site, xy: FloatArray, count: int, rng: Generator) -> FloatArray:
    """A legal layout of `count` turbines that keeps as much of `xy` [n, 2] as it can, in order.

    Strays are projected into the site. Turbines that crowd earlier ones give way to random places.
    """
    xy = site.project(xy)
    xy = xy[keep_apart(xy, site.spacing, count)]
    for attempt in range(7):
        if len(xy) == count:
            return xy
        darts = site.sample((count - len(xy)) * 2 ** (attempt + 1) + 8, rng)
        xy = np.vstack([xy, darts])
        xy = xy[keep_apart(xy, site.spacing, count)]
    xy = np.vstack([xy, rng.permutation(site.grid)])
    xy = xy[keep_apart(xy, site.spacing, count)]
    if len(xy) == count:
        return xy
    check_count(site, count)
    return rng.permutation(densest_layout(site))[:count]


def random_layout(site: Site, count: int, rng: Generator) -> FloatArray:
    """A legal layout [count, 2] at random."""
    return filled(site, np.empty((0, 2)), count, rng)


def mended(site: Site, xy: FloatArray, fallback: FloatArray, rng: Generator) -> FloatArray:
    """`xy` [n, 2] made legal, each turbine keeping its row. One that crowds goes to its `fallback`."""
    xy = site.project(xy)
    clear = np.zeros(len(xy), dtype=bool)
    clear[keep_apart(xy, site.spacing)] = True
    if not clear.all():
        xy[np.argsort(~clear, kind="stable")] = filled(
            site, np.vstack([xy[clear], fallback[~clear]]), len(xy), rng
        )
    return xy
