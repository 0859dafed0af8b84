"""The square grid of positions that grid methods choose from."""

from collections.abc import Callable

import numpy as np
import shapely

from wfopt.errors import require
from wfopt.geometry.shapes import Circle, Shape
from wfopt.geometry.spacing import clear_of, keep_apart
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

_MOST_RIM_POINTS = 20_000


def square_grid(shape: Shape, pitch: float) -> FloatArray:
    """Points [m, 2] that are `pitch` metres apart and fill the shape's bounding box, sorted by x, then y."""
    xmin, ymin, xmax, ymax = shape.bounds
    if isinstance(shape, Circle):
        # This puts one point on the centre, so that the grid is symmetric.
        xmin += shape.radius % pitch
        ymin += shape.radius % pitch
    columns = (xmax - xmin) / pitch + 1
    rows = (ymax - ymin) / pitch + 1
    require(
        columns * rows <= limits.GRID_POINTS,
        f"a grid with a pitch of {pitch:g} m has {columns * rows:,.0f} points here; "
        f"the limit is {limits.GRID_POINTS:,}",
    )
    steps = np.indices((int(columns + 1e-9), int(rows + 1e-9))).reshape(2, -1).T
    return np.asarray(steps * pitch + [xmin, ymin])


def with_missed_ground(
    points: FloatArray, region: shapely.Geometry, apart: float, project: Callable[[FloatArray], FloatArray]
) -> FloatArray:
    """A grid with more points where it falls between small parcels, or beside a narrow strip.

    Points are added along the edge of each parcel that has none. If the edges have room for more than twice
    the grid's points, they are added along all edges.

    Args:
        points: The legal points [m, 2] of the square grid.
        region: The legal area.
        apart: The least metres between a new point and any other.
        project: Gives the nearest legal place to each of some points [k, 2].
    """
    parcels = shapely.get_parts(region)
    is_mostly_interior = len(points) > 3 * shapely.length(region) / apart
    if is_mostly_interior and len(parcels) == 1:
        return points

    edges = shapely.segmentize(shapely.boundary(parcels), apart / 8)
    rim, parcel_of_rim = shapely.get_coordinates(edges, return_index=True)
    # Thousands of exclusions have far more corners than the grid needs. Each parcel keeps its first.
    is_kept = (np.arange(len(rim)) % (len(rim) // _MOST_RIM_POINTS + 1) == 0) | (
        np.diff(parcel_of_rim, prepend=-1) > 0
    )
    rim = project(rim[is_kept])
    parcel_of_rim = parcel_of_rim[is_kept]
    candidates = np.flatnonzero(clear_of(points, rim, apart))
    added = candidates[keep_apart(rim[candidates], apart)]
    if len(added) <= 2 * len(points):
        index = shapely.STRtree(np.asarray(shapely.points(points)))
        parcels_with_points = index.query(parcels, "intersects")[0]
        candidates = candidates[~np.isin(parcel_of_rim[candidates], parcels_with_points)]
        added = candidates[keep_apart(rim[candidates], apart)]
    points = np.vstack([points, rim[added]])
    return points[np.lexsort(points.T[::-1])]


def nearest_neighbour_distances(points: FloatArray) -> FloatArray:
    """The metres [m] from each point [m, 2] to the nearest other."""
    from scipy.spatial import KDTree

    return np.asarray(KDTree(points).query(points, k=2)[0][:, 1])
