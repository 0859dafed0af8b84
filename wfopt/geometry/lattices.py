"""The points of an endless lattice that fall near a site."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
import shapely

from wfopt.support.arrays import FloatArray

if TYPE_CHECKING:
    from wfopt.scenario.site import Site

_MOST_BOXES = 20


def lattice_points(site: "Site", basis: FloatArray, origin: FloatArray, margin: float = 0.0) -> FloatArray:
    """The points [m, 2] of a lattice within the site's bounding box. They need not be legal.

    Args:
        site: Gives the box. Parcels that lie far apart have one each.
        basis: The lattice's two steps [2, 2] as rows, in metres.
        origin: One point [2] of the lattice.
        margin: Metres by which to widen the box.
    """
    boxes = _boxes(site) + margin * np.array([-1, -1, 1, 1])
    inverse = np.linalg.inv(basis)
    found = []
    for xmin, ymin, xmax, ymax in boxes.tolist():
        corners = np.array([[xmin, ymin], [xmin, ymax], [xmax, ymin], [xmax, ymax]])
        steps_to_corners = (corners - origin) @ inverse
        i, j = (
            np.arange(math.floor(steps.min()), math.ceil(steps.max()) + 1) for steps in steps_to_corners.T
        )
        x = (origin[0] + i[:, None] * basis[0, 0] + j * basis[1, 0]).ravel()
        y = (origin[1] + i[:, None] * basis[0, 1] + j * basis[1, 1]).ravel()
        inside = (x >= xmin) & (x <= xmax) & (y >= ymin) & (y <= ymax)
        found.append(np.column_stack([x[inside], y[inside]]))
    return found[0] if len(found) == 1 else np.unique(np.vstack(found), axis=0)


def waste(site: "Site") -> float:
    """How many points `lattice_points` gives for each that is legal."""
    return max(_area_of(_boxes(site)) / site.area, 1.0)


@lru_cache(maxsize=8)
def _boxes(site: "Site") -> FloatArray:
    """The site's bounds [1, 4], or those of each parcel where most of the land between them is empty."""
    whole = np.array([site.bounds])
    if site.discrete:
        return whole
    each = np.asarray(shapely.bounds(shapely.get_parts(site.boundary.geometry)))
    is_sparse = 4 * _area_of(each) < _area_of(whole)
    return each if is_sparse and len(each) <= _MOST_BOXES else whole


def _area_of(boxes: FloatArray) -> float:
    return float(np.prod(boxes[:, 2:] - boxes[:, :2], axis=1).sum())
