"""The part of a site whose water is shallow enough to build in."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from wfopt.errors import InputError, require
from wfopt.geometry.shapes import Bounds, Points, Polygons, outer_geometry
from wfopt.scenario.plant import Depth
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.site import Site

_CONTOUR_LINES = 900  # Along each side of the site.


def shallow_part(scenario: Scenario, limit: float) -> Site:
    """The site less all that is deeper than `limit` metres.

    The boundary is cut back, so cables may still cross the deep water.
    """
    site = scenario.site
    depth = scenario.depth
    if depth is None:
        raise InputError(f"{scenario.name}: --max-depth needs the depth; give --depth")
    too_deep = f"{scenario.name}: all of the site is deeper than {limit:g} m"
    if site.discrete:
        points = site.grid[depth.at(site.grid) <= limit]
        require(len(points), too_deep)
        return replace(site, boundary=Points(points))
    deep = _deeper_than(depth, limit, site.bounds)
    if deep is None:
        return site
    # The allowance covers what the contour and its simplification miss.
    allowance = site.size / 4000
    deep = shapely.buffer(shapely.simplify(deep, allowance / 2), allowance, quad_segs=2)
    parts = shapely.get_parts(shapely.difference(site.boundary.geometry, deep))
    parts = parts[shapely.area(parts) > allowance**2]
    require(len(parts), too_deep)
    return replace(site, boundary=Polygons(tuple(parts)))


def lease_of(scenario: Scenario) -> shapely.Geometry:
    """The area within the boundary, with its deep water. For a site of single points, it is their hull."""
    site = scenario.site
    area: shapely.Geometry
    if site.discrete:
        area = shapely.buffer(shapely.convex_hull(site.boundary.geometry), site.pitch / 2, join_style="mitre")
    else:
        area = outer_geometry(site.boundary)
    return shapely.union(area, scenario.cabling.lease.geometry) if scenario.cabling.lease else area


def _deeper_than(depth: Depth, limit: float, bounds: Bounds) -> Any:
    """The water within `bounds` that is deeper than `limit` metres, as a shapely geometry, or None."""
    from contourpy import contour_generator

    xmin, ymin, xmax, ymax = bounds
    x = np.linspace(xmin, xmax, _CONTOUR_LINES)
    y = np.linspace(ymin, ymax, _CONTOUR_LINES)
    if depth.grid:
        # With the grid's own lines among ours, none of its peaks is missed.
        x = np.union1d(x, np.clip(depth.grid.axes[2], xmin, xmax))
        y = np.union1d(y, np.clip(depth.grid.axes[3], ymin, ymax))
    places = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    metres = depth.at(places).reshape(len(y), len(x))
    if metres.max() <= limit:
        return None
    contours: Any = contour_generator(x, y, metres, fill_type="OuterOffset").filled(limit, metres.max() + 1)
    rings = [np.split(points, offsets[1:-1]) for points, offsets in zip(*contours, strict=True)]
    return shapely.union_all(shapely.make_valid([shapely.Polygon(outer, holes) for outer, *holes in rings]))
