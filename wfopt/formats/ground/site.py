"""A site's boundary from a file of outlines, and where the site lies on Earth."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from wfopt.errors import located, quoted, require, warn
from wfopt.formats.ground import projection as maps
from wfopt.formats.ground.features import read_features
from wfopt.formats.ground.kinds import BOUNDARY
from wfopt.formats.ground.outlines import in_metres, outlines_of
from wfopt.formats.text.accounting import account_for
from wfopt.geometry.shapes import Bounds, Polygons
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray


class Ground(NamedTuple):
    """A site, and its coordinate systems.

    Attributes:
        site: The boundary alone, in the metres of `projection`.
        projection: The system to compute in, or None for local metres.
        user_system: The system of the boundary's file, where that had to be left.
    """

    site: Site
    projection: str | None
    user_system: str | None


def read_site(path: Path, spacing: float, crs: str | None) -> Ground:
    """The site within a boundary.

    Args:
        path: The boundary's file. Any points in it are markers, and are skipped.
        spacing: The least metres between two turbines.
        crs: The system of coordinates that state none.
    """
    [layer] = read_features(path, crs, dimension=2)
    areas = [shape for shape in outlines_of(layer) if not isinstance(shape, shapely.Point)]
    require(areas, f"{path}: found no Polygon")
    if layer.table:
        account_for(layer.table, BOUNDARY)
    system = layer.system
    projection = _projection_for(path, shapely.get_coordinates(areas)[0], system) if system else None
    # An outline that touches itself may enclose several pieces.
    parcels = Polygons(tuple(shapely.get_parts(in_metres(layer, areas, projection, "buffer or close it"))))
    outer, inner = shapely.STRtree(parcels.parts).query(parcels.parts, "contains_properly")
    if len(inner):
        cause = f"polygon {inner[0] + 1} lies inside polygon {outer[0] + 1}, and so adds nothing"
        warn(f"{path}: {cause}; if it is a hole, give it with --exclude")
    is_left = system is not None and system != projection and not maps.is_geographic(system)
    with located(str(path)):
        return Ground(Site(parcels, (), spacing), projection, system if is_left else None)


def _projection_for(path: Path, corner: FloatArray, system: str) -> str:
    with located(str(path)):
        if not maps.is_within_reach(corner, system):
            cause = f"it lies far outside the area of {quoted(system)}"
            is_swapped = maps.is_within_reach(corner[::-1], system)
            require(not is_swapped, f"{cause}, unless x is north; title the columns northing and easting")
            warn(f"{path}: {cause}; check --crs")
        return maps.working_projection(corner, system)


def centre_of(bounds: Bounds) -> FloatArray:
    """The middle [2] of a bounding box."""
    return np.asarray(np.reshape(bounds, (2, 2)).mean(axis=0))


def true_north_of(bounds: Bounds, projection: str) -> float:
    """The degrees by which true north lies counter-clockwise of +y, in the middle of a site's `bounds`."""
    return round(maps.true_north(centre_of(bounds), projection), 4)


def farthest_from(site: Site, xy: FloatArray) -> float:
    """The metres from the site's bounding box to the farthest of the points `xy` [n, 2]."""
    return float(shapely.distance(shapely.box(*site.bounds), shapely.points(xy)).max())
