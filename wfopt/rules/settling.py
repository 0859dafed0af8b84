"""Making any layout keep a site's rules, with every turbine in its row and near where it was.

No generator is used, so one input always gives one layout. Three ways are tried, the gentlest first: pushing
crowded turbines apart, moving them to the nearest free places, and matching all to a tight packing.
"""

from functools import lru_cache

import numpy as np

from wfopt.geometry.layout import with_types_of
from wfopt.geometry.spacing import clear_of
from wfopt.rules.packing import even_places, repeatable_tight_layout, rim_of
from wfopt.rules.relaxation import nudged, relaxed
from wfopt.scenario.site import Site, project_layout
from wfopt.support.arrays import FloatArray

_PUSHING_STEPS = 400
_SHARES_DRAWN_BACK = (0.5, 0.25, 0.12, 0.05)  # Of the way to the wanted places, in successive rounds.
_PLACES_INSIDE = 2000
_HOPS = 8


def settled(site: Site, xy: FloatArray) -> FloatArray:
    """The layout [n, 2] moved until it keeps the site's rules. If no way is found, it is only projected."""
    pushed = pushed_apart(site, xy)
    if pushed is not None:
        return pushed
    for way in (_reseated, _hopped, _matched_to_packing):
        found = way(site, xy)
        if found is not None:
            return _drawn_back(site, found, xy)
    return project_layout(site, xy)


def pushed_apart(site: Site, xy: FloatArray) -> FloatArray | None:
    """The layout [n, 2] made legal by projecting strays and pushing crowds apart, or None if that jams."""
    if site.is_legal(xy):
        return xy
    projected = project_layout(site, xy)
    if site.constraints.spacing.is_kept(projected):
        return projected
    pushed = None if site.discrete else nudged(site, projected, _PUSHING_STEPS)
    return None if pushed is None else _drawn_back(site, pushed, xy)


def _drawn_back(site: Site, legal: FloatArray, wanted: FloatArray) -> FloatArray:
    """A legal layout nearer to `wanted` than `legal` is, if there is room. Pushes overshoot by a third."""
    if site.discrete:
        return legal
    for share in _SHARES_DRAWN_BACK:
        drawn = with_types_of(wanted, legal + share * (wanted - legal))
        nearer, overlaps = relaxed(site, drawn, 1e-6, _PUSHING_STEPS)
        if not overlaps.any() and np.square(nearer - wanted).sum() < np.square(legal - wanted).sum():
            legal = nearer
    return legal


def _reseated(site: Site, wanted: FloatArray) -> FloatArray | None:
    """Each turbine that crowds an earlier one goes to the nearest free place. None if one finds none."""
    xy = project_layout(site, wanted)
    classes = site.turbine_sizes.classes_of(xy)
    is_seated = np.zeros(len(xy), dtype=bool)

    def free_among(places: FloatArray, row: int) -> FloatArray:
        metric = site.constraints.spacing.metric_of_classes(classes[is_seated], classes[row])
        return places[clear_of(xy[is_seated], places, metric)]

    for row in range(len(xy)):
        is_seated[row] = len(free_among(xy[[row]], row)) > 0
    for row in np.flatnonzero(~is_seated).tolist():
        free = free_among(_places(site), row)
        if not len(free):
            return None
        xy[row] = free[np.square(free - wanted[row]).sum(axis=1).argmin()]
        is_seated[row] = True
    return xy


def _hopped(site: Site, xy: FloatArray) -> FloatArray | None:
    """Where no place is free, the most crowded turbine hops to the widest gap, and the others make room."""
    from scipy.spatial import KDTree

    if site.discrete:
        return None
    places = _places(site)
    stretch = site.constraints.spacing.stretch
    for _ in range(_HOPS):
        xy, overlaps = relaxed(site, xy, 1e-4, _PUSHING_STEPS)
        if not overlaps.any():
            return xy
        gaps = KDTree(xy @ stretch).query(places @ stretch)[0]
        xy[overlaps.argmax()] = places[gaps.argmax()]
    return None


def _matched_to_packing(site: Site, wanted: FloatArray) -> FloatArray | None:
    """The places of a tight packing, shared out so that the sum of the squared moves is least."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    packing = repeatable_tight_layout(site, len(wanted))
    if packing is None:
        return None
    xy = np.empty(wanted.shape)
    for _, rows in site.turbine_sizes.rows_by_class(wanted):
        # In a mixed farm, a row of the packing has room only for the size of that row.
        places = packing if site.turbine_sizes.is_uniform else packing[rows]
        chosen = linear_sum_assignment(cdist(wanted[rows], places, "sqeuclidean"))[1]
        xy[rows] = places[chosen]
    return with_types_of(wanted, xy)


@lru_cache(maxsize=8)
def _places(site: Site) -> FloatArray:
    """Places [m, 2] all over the site that are legal for any turbine."""
    if site.discrete:
        return site.grid
    return np.vstack([site.grid, rim_of(site), even_places(site, _PLACES_INSIDE)])
