"""Layouts that keep a site's rules, made from any points by dropping some and adding others at random."""

import numpy as np
from numpy.random import Generator

from wfopt.geometry.spacing import keep_apart
from wfopt.rules.packing import check_count, tight_layout
from wfopt.scenario.site import Site, project_layout
from wfopt.support.arrays import FloatArray

_ROUNDS_OF_DARTS = 7  # Each draws twice as many places as the one before.


def filled(site: Site, xy: FloatArray, count: int, rng: Generator) -> FloatArray:
    """A legal layout [count, 2] that keeps as much of `xy` [n, 2] as it can, in order.

    Strays are projected into the site. Turbines that crowd earlier ones give way to random places.
    """
    sizes = site.turbine_sizes
    if not sizes.is_uniform and len(xy) == count:
        # Once a row is dropped, the later ones change their type, so this is the one chance to use own sizes.
        projected = project_layout(site, np.asarray(xy))
        if site.is_legal(projected):
            return projected
    metric = site.constraints.spacing.metric(np.empty((count, 2)))

    def thinned(points: FloatArray) -> FloatArray:
        return points[keep_apart(points, metric, count)]

    xy = thinned(site.project(xy))
    for attempt in range(_ROUNDS_OF_DARTS):
        if len(xy) == count:
            return xy
        darts = site.sample((count - len(xy)) * 2 ** (attempt + 1) + 8, rng)
        xy = thinned(np.vstack([xy, darts]))
    xy = thinned(np.vstack([xy, rng.permutation(site.grid)]))
    if len(xy) == count:
        return xy

    # The random layout has jammed, so only a tight packing can hold the count.
    check_count(site, count)
    tight = tight_layout(site, count)
    if tight is not None and not sizes.is_uniform:
        return np.array(tight[:count])  # Its rows have their sizes, and so must keep their order.
    return rng.permutation(xy if tight is None else tight)[:count]


def mended(site: Site, xy: FloatArray, fallback: FloatArray, rng: Generator) -> FloatArray:
    """`xy` [n, 2] made legal, with each turbine in its row. One that crowds tries its row of `fallback`."""
    xy = project_layout(site, np.asarray(xy))
    if site.constraints.spacing.is_kept(xy):
        return xy
    is_clear = np.zeros(len(xy), dtype=bool)
    is_clear[keep_apart(xy, site.constraints.spacing.for_any_type)] = True
    mended_rows = np.argsort(~is_clear, kind="stable")
    xy[mended_rows] = filled(site, np.vstack([xy[is_clear], fallback[~is_clear]]), len(xy), rng)
    # With several sizes, putting the rows back in order may have crowded the larger turbines again.
    return xy if site.turbine_sizes.is_uniform else filled(site, xy, len(xy), rng)
