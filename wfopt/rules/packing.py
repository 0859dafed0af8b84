"""Whether a number of turbines fits a site, and a tight layout that proves it.

No generator is used here, so that the answer is the same in every run.
"""

import math
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from wfopt.errors import InputError, require
from wfopt.geometry.lattices import lattice_points
from wfopt.geometry.sizes import ANY_TYPE
from wfopt.geometry.spacing import keep_apart, widened
from wfopt.rules.relaxation import nudged, relaxed
from wfopt.scenario.site import Site, places_at, project_layout
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

_CLEARANCE = 1 + 1e-10  # Keeps a lattice at exactly the spacing legal after rounding.
_PACKING_EFFORT = 1.5e6  # Attempts × turbines², which comes to a few seconds.
_ATTEMPTS_FROM_ONE_START = 20
# The root of x⁴ = x + 1. Multiples of its inverse powers fill the unit cube evenly (Roberts's R3 sequence).
_EVEN_SEQUENCE_BASE = 1.2207440846057596

_known_layouts: WeakKeyDictionary[Site, FloatArray] = WeakKeyDictionary()


def check_count(site: Site, count: int) -> None:
    """Refuse a count for which no layout is found that keeps the site's rules."""
    require(
        1 <= count <= limits.TURBINES, f"the turbine count is {count}; it must be 1 to {limits.TURBINES:,}"
    )
    rule = site.spacing_rule
    apart = f"{site.spacing:g} m apart" if rule.is_circle and not rule.is_relative else f"{rule} apart"
    most = room_bound(site)
    require(count <= most, f"{count:,} turbines do not fit this site {apart}; it holds at most {most:,.0f}")
    # The ellipses of a layout that has no room left cover the whole site, so fewer always leave room.
    surely_fits = not site.discrete and count * math.pi * site.constraints.spacing.mean**2 <= site.area
    if not surely_fits and tight_layout(site, count) is None:
        raise InputError(
            f"no way was found to place {count:,} turbines {apart} on this site, though "
            f"{len(_fullest_pattern(site)):,} fit; give fewer --turbines, a smaller spacing, or a legal "
            "layout as --start"
        )


def room_bound(site: Site) -> float:
    """A count that no legal layout exceeds: Oler's inequality on each parcel's convex hull."""
    if site.discrete:
        return len(site.grid)
    if site.spacing == 0:
        return math.inf
    spacing = site.constraints.spacing
    smallest = spacing.mean * spacing.across.min() / spacing.across[ANY_TYPE]
    hulls = shapely.convex_hull(shapely.get_parts(site.boundary.geometry))
    hulls = shapely.transform(hulls, lambda xy: xy @ spacing.stretch)
    # A circle's polygon is a little smaller than the circle.
    area = shapely.area(hulls) * 1.001
    perimeter = shapely.length(hulls) * 1.001
    return float(np.floor(2 / 3**0.5 * area / smallest**2 + perimeter / (2 * smallest) + 1).sum())


def vouch_for(site: Site, xy: FloatArray | None) -> None:
    """Remember a layout [n, 2] that is legal, or all but, as proof that its count fits."""
    if xy is None or len(xy) <= len(_known_layouts.get(site, ())):
        return
    legal = nearly_legal(site, xy)
    if legal is not None:
        _known_layouts[site] = legal


def nearly_legal(site: Site, xy: FloatArray) -> FloatArray | None:
    """The layout [n, 2] made legal by small pushes, or None if it lacks over 5% of the spacing somewhere."""
    if site.is_legal(xy):
        return xy
    lenient = widened(site.constraints.spacing.metric(xy), 0.95)
    if site.discrete or len(keep_apart(project_layout(site, xy), lenient)) < len(xy):
        return None
    return nudged(site, xy)


def tight_layout(site: Site, count: int) -> FloatArray | None:
    """A legal layout of at least `count` turbines, or None if none is known or found."""
    if len(_known_layouts.get(site, ())) >= count:
        return _known_layouts[site]
    return _packed(site, count)


def repeatable_tight_layout(site: Site, count: int) -> FloatArray | None:
    """As `tight_layout`, but a layout that a search has met meanwhile serves only as the last resort."""
    packed = _packed(site, count)
    return tight_layout(site, count) if packed is None else packed


def scattered(site: Site, count: int) -> FloatArray:
    """Places [count, 2] that are spread evenly but form no rows. They may break the spacing."""
    return _with_gaps_filled(np.empty((0, 2)), even_places(site, 8 * count + 50), count, np.eye(2))


@lru_cache(maxsize=32)
def _packed(site: Site, count: int) -> FloatArray | None:
    """Basin hopping on the overlaps: turbines push each other apart, and a crowded one tries another gap."""
    pattern = _fullest_pattern(site)
    if len(pattern) >= count:
        return pattern
    if site.discrete:
        return None

    rim = rim_of(site)
    spacing = site.constraints.spacing
    candidates = 2 * count + 10
    best = pattern
    best_overlaps = np.full(1, np.inf)
    for attempt in range(int(np.clip(_PACKING_EFFORT / count**2, 2, 900))):
        # These stand in for random numbers.
        draws = _even_numbers(candidates, attempt * candidates)
        inside = even_places(site, candidates, attempt * candidates)
        on_rim = rim[(draws[:, 0] * len(rim)).astype(int)]
        if attempt % _ATTEMPTS_FROM_ONE_START:
            kept = np.delete(best, np.argmax(best_overlaps * draws[:count, 1]), axis=0)
            shake = (draws[1:count, 1:] - 0.5) * spacing.mean * draws[-1, 0] ** 2
            kept = kept + shake
        else:
            kept = _fresh_start(site, count, attempt // _ATTEMPTS_FROM_ONE_START, draws[0])
            best_overlaps = np.full(1, np.inf)
        start = _with_gaps_filled(kept, np.vstack([inside, on_rim]), count, spacing.stretch)
        xy, overlaps = relaxed(site, start, 0.003, 400)
        is_close = overlaps.max() < (0.005 * site.spacing) ** 2
        if is_close and (legal := nudged(site, xy, 500)) is not None:
            return legal
        if overlaps.sum() < best_overlaps.sum():
            best = xy
            best_overlaps = overlaps
    return None


def _fresh_start(site: Site, count: int, number: int, draws: FloatArray) -> FloatArray:
    """In turn: the fullest pattern, a slightly crowded ring along the edges, and no turbines at all."""
    if number % 3 == 0:
        return _fullest_pattern(site)
    if number % 3 == 2:
        return np.empty((0, 2))
    rim = rim_of(site)
    ring = np.roll(rim, -int(draws[0] * len(rim)), axis=0)
    crowded = widened(site.constraints.spacing.for_any_type, 1 - 0.15 * draws[1])
    return ring[keep_apart(ring, crowded, count)]


@lru_cache(maxsize=8)
def _fullest_pattern(site: Site) -> FloatArray:
    """The fullest legal layout among the grid, and hexagonal packings with their edges filled."""
    spacing = site.constraints.spacing
    candidates = [site.grid]
    if site.spacing > 0 and not site.discrete:
        rim = rim_of(site)
        corner = np.array(site.bounds[:2])
        centre = np.reshape(site.bounds, (2, 2)).mean(axis=0)
        angles = (0, 90) if len(site.grid) > 3000 else range(0, 120, 10)
        for angle in np.radians(angles):
            hexagonal = np.array([[np.cos(side), np.sin(side)] for side in (angle, angle + np.pi / 3)])
            basis = spacing.mean * _CLEARANCE * hexagonal @ np.linalg.inv(spacing.stretch)
            for origin in (corner, centre):
                points = lattice_points(site, basis, origin)
                points = points[site.contains(points)]
                candidates += [np.vstack([points, rim]), np.vstack([rim, points, site.grid])]
    layouts: list[FloatArray] = [xy[keep_apart(xy, spacing.for_any_type)] for xy in candidates]
    return max(layouts, key=len)


@lru_cache(maxsize=8)
def rim_of(site: Site) -> FloatArray:
    """Legal points [m, 2] along every edge, ring after ring."""
    edges = shapely.boundary(site.region)
    step = max(site.spacing / 16, shapely.length(edges) / 100_000)
    return site.project(shapely.get_coordinates(shapely.segmentize(shapely.simplify(edges, step / 50), step)))


def _even_numbers(count: int, skip: int = 0) -> FloatArray:
    """Points [count, 3] of a sequence that fills the unit cube evenly, after its first `skip`."""
    indices = np.arange(skip + 1, skip + count + 1)
    return np.asarray(indices[:, None] / _EVEN_SEQUENCE_BASE ** np.arange(1, 4) % 1)


def even_places(site: Site, count: int, skip: int = 0) -> FloatArray:
    """Legal places [count, 2] of a sequence that fills the site evenly, after its first `skip`."""
    shares = _even_numbers(count, skip)
    if site.discrete:
        return np.asarray(site.grid[(shares[:, 0] * len(site.grid)).astype(int)])
    return places_at(site, shares)


def _with_gaps_filled(xy: FloatArray, places: FloatArray, count: int, stretch: FloatArray) -> FloatArray:
    """`xy` [n, 2] made up to `count`, each time with the one of `places` that is furthest from all turbines.

    Distances are measured after multiplying by `stretch` [2, 2].
    """
    from scipy.spatial import KDTree

    stretched = places @ stretch
    gaps = KDTree(xy @ stretch).query(stretched)[0] if len(xy) else np.full(len(places), np.inf)
    added = []
    for _ in range(count - len(xy)):
        widest = gaps.argmax()
        added.append(places[widest])
        gaps = np.minimum(gaps, np.hypot(*(stretched - stretched[widest]).T))
    return np.vstack([xy, *added])
