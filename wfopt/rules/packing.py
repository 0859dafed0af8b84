"""Legal layouts of a given size: drawn at random, packed tight, or mended."""

import math
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from numpy.random import Generator

from wfopt.errors import InputError, require
from wfopt.geometry.spacing import keep_apart
from wfopt.rules.relaxation import nudged, relaxed
from wfopt.scenario.site import Site, places_at
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

_CLEARANCE = 1 + 1e-10  # Keeps a lattice at exactly the spacing legal after rounding.
_PACKING_EFFORT = 1.5e6  # Tries × turbines², which comes to a few seconds.
_TRIES_FROM_ONE_START = 20
_given: WeakKeyDictionary[Site, FloatArray] = WeakKeyDictionary()


def lattice_points(site: Site, basis: FloatArray, origin: FloatArray, margin: float = 0.0) -> FloatArray:
    """The points `origin` + i `basis[0]` + j `basis[1]` within `margin` of the site's bounding box."""
    boxes = _boxes(site) + margin * np.array([-1, -1, 1, 1])
    inverse, found = np.linalg.inv(basis), []
    for xmin, ymin, xmax, ymax in boxes.tolist():
        steps = (np.array([[xmin, ymin], [xmin, ymax], [xmax, ymin], [xmax, ymax]]) - origin) @ inverse
        i, j = (np.arange(math.floor(axis.min()), math.ceil(axis.max()) + 1) for axis in steps.T)
        x = (origin[0] + i[:, None] * basis[0, 0] + j * basis[1, 0]).ravel()
        y = (origin[1] + i[:, None] * basis[0, 1] + j * basis[1, 1]).ravel()
        inside = (x >= xmin) & (x <= xmax) & (y >= ymin) & (y <= ymax)
        found.append(np.column_stack([x[inside], y[inside]]))
    return found[0] if len(found) == 1 else np.unique(np.vstack(found), axis=0)


@lru_cache(maxsize=8)
def _boxes(site: Site) -> FloatArray:
    """The site's bounds [1, 4], or those of each parcel where most of the land between them is empty."""
    whole, each = np.array([site.bounds]), shapely.bounds(shapely.get_parts(site.boundary.geometry))
    is_sparse = 4 * np.prod(each[:, 2:] - each[:, :2], axis=1).sum() < np.prod(whole[0, 2:] - whole[0, :2])
    return np.asarray(each if is_sparse and len(each) <= 20 and not site.discrete else whole)


def waste(site: Site) -> float:
    """How many lattice points are drawn for each that falls on the site."""
    return max(float(np.prod(_boxes(site)[:, 2:] - _boxes(site)[:, :2], axis=1).sum()) / site.area, 1.0)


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
def _rim(site: Site) -> FloatArray:
    """Points along every edge, ring after ring."""
    edges = shapely.boundary(site.region)
    step = max(site.spacing / 16, shapely.length(edges) / 100_000)
    return site.project(shapely.get_coordinates(shapely.segmentize(shapely.simplify(edges, step / 50), step)))


@lru_cache(maxsize=8)
def _fullest_pattern(site: Site) -> FloatArray:
    """The fullest legal layout among the grid and hexagonal packings with their edges filled."""
    candidates = [site.grid]
    if site.spacing > 0 and not site.discrete:
        pitch, rim = site.spacing * _CLEARANCE, _rim(site)
        turns = (0, 90) if len(site.grid) > 3000 else range(0, 120, 10)
        for turn in np.radians(turns):
            basis = pitch * np.array([[np.cos(a), np.sin(a)] for a in (turn, turn + np.pi / 3)])
            for origin in (np.array(site.bounds[:2]), np.reshape(site.bounds, (2, 2)).mean(axis=0)):
                points = lattice_points(site, basis, origin)
                points = points[site.contains(points)]
                candidates += [np.vstack([points, rim]), np.vstack([rim, points, site.grid])]
    return max((xy[keep_apart(xy, site.spacing)] for xy in candidates), key=len)


def _evenly(count: int, first: int = 0) -> FloatArray:
    """Points [count, 3] that fill the unit cube evenly, where there is no generator to draw from."""
    return np.asarray(
        np.arange(first + 1, first + count + 1)[:, None] / 1.2207440846057596 ** np.arange(1, 4) % 1
    )


def _places(site: Site, count: int, first: int = 0) -> FloatArray:
    shares = _evenly(count, first)
    return (
        site.grid[(shares[:, 0] * len(site.grid)).astype(int)] if site.discrete else places_at(site, shares)
    )


def _in_holes(xy: FloatArray, places: FloatArray, count: int) -> FloatArray:
    """`xy` made up to `count` with the `places` that are furthest from all turbines."""
    from scipy.spatial import KDTree

    gaps, more = KDTree(xy).query(places)[0] if len(xy) else np.full(len(places), np.inf), []
    for _ in range(count - len(xy)):
        more.append(places[gaps.argmax()])
        gaps = np.minimum(gaps, np.hypot(*(places - more[-1]).T))
    return np.vstack([xy, *more])


def scattered(site: Site, count: int) -> FloatArray:
    """Places [count, 2] spread evenly but in no rows, which may break the spacing."""
    return _in_holes(np.empty((0, 2)), _places(site, 8 * count + 50), count)


@lru_cache(maxsize=32)
def _packed(site: Site, count: int) -> FloatArray | None:
    """A legal layout of at least `count`. Crowded turbines push each other, and the worst off try other
    holes.
    """
    pattern, rim = _fullest_pattern(site), site.grid if site.discrete else _rim(site)
    if len(pattern) >= count or site.discrete:
        return pattern if len(pattern) >= count else None
    tries, best, least = int(np.clip(_PACKING_EFFORT / count**2, 2, 900)), pattern, np.full(1, np.inf)
    for attempt in range(tries):
        shares = _evenly(size := 2 * count + 10, first := attempt * size)
        places = np.vstack([_places(site, size, first), rim[(shares[:, 0] * len(rim)).astype(int)]])
        if attempt % _TRIES_FROM_ONE_START:
            kept = np.delete(best, np.argmax(least * shares[:count, 1]), axis=0)
            kept = kept + (shares[1:count, 1:] - 0.5) * site.spacing * shares[-1, 0] ** 2
        else:
            turn, least = attempt // _TRIES_FROM_ONE_START % 3, np.full(1, np.inf)
            ring = np.roll(rim, -int(shares[0, 0] * len(rim)), axis=0)
            kept = (
                pattern,
                ring[keep_apart(ring, site.spacing * (1 - 0.15 * shares[0, 1]), count)],
                pattern[:0],
            )[turn]
        xy, overlaps = relaxed(site, _in_holes(kept, places, count), 0.003, 400)
        if overlaps.max() < (0.005 * site.spacing) ** 2 and (legal := nudged(site, xy, 500)) is not None:
            return legal
        if overlaps.sum() < least.sum():
            best, least = xy, overlaps
    return None


def check_count(site: Site, count: int) -> None:
    """Refuse a count for which no legal layout is found."""
    require(
        1 <= count <= limits.TURBINES, f"the turbine count is {count}; it must be 1 to {limits.TURBINES:,}"
    )
    apart = f"{count:,} turbines do not fit this site {site.spacing:g} m apart"
    require(count <= room_bound(site), f"{apart}; it holds at most {room_bound(site):,.0f}")
    # Any layout that has no room left covers the site with discs of one spacing.
    surely_fits = not site.discrete and count * math.pi * site.spacing**2 <= site.area
    if not surely_fits and _fullest(site, count) is None:
        raise InputError(
            f"no way was found to place {count:,} turbines {site.spacing:g} m apart on this site, though "
            f"{len(_fullest_pattern(site)):,} fit; give fewer --turbines, a smaller spacing, or a legal "
            "layout as --start"
        )


def vouch_for(site: Site, xy: FloatArray | None) -> None:
    """Take note of a layout that is legal, or all but, as proof that its count fits."""
    if (
        xy is not None
        and len(xy) > len(_given.get(site, ()))
        and (legal := nearly_legal(site, xy)) is not None
    ):
        _given[site] = legal


def nearly_legal(site: Site, xy: FloatArray) -> FloatArray | None:
    """The layout made legal by small pushes, if it is no further from that than rounding would leave it."""
    if site.is_legal(xy):
        return xy
    if site.discrete or len(keep_apart(site.project(xy), 0.95 * site.spacing)) < len(xy):
        return None
    return nudged(site, xy)


def _fullest(site: Site, count: int) -> FloatArray | None:
    return _given[site] if len(_given.get(site, ())) >= count else _packed(site, count)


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
    fullest = _fullest(site, count)
    return rng.permutation(xy if fullest is None else fullest)[:count]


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
