"""One site from the boundaries in several files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import shapely

from wfopt.errors import located, require
from wfopt.formats.ground.projection import projected
from wfopt.formats.ground.site import Ground, read_site
from wfopt.geometry.shapes import Polygons


def read_joined_site(paths: Sequence[Path], spacing: float, crs: str | None) -> Ground:
    """The site within any of the boundaries, in the coordinate system of the first.

    Args:
        paths: The boundaries' files.
        spacing: The least metres between two turbines.
        crs: The system of coordinates that state none.
    """
    require(paths, "give at least one boundary")
    first = read_site(paths[0], spacing, crs)
    if len(paths) == 1:
        return first
    parcels = list(shapely.get_parts(first.site.boundary.geometry))
    for path in paths[1:]:
        other = read_site(path, spacing, crs)
        require(
            (other.projection is None) == (first.projection is None),
            f"{path}: of this and {paths[0]}, one is placed on Earth and the other is in bare metres; "
            "give the system of the metres with --crs",
        )
        for parcel in shapely.get_parts(other.site.boundary.geometry):
            if other.projection and first.projection:
                with located(str(path)):
                    parcel = projected(parcel, other.projection, first.projection)
            parcels.append(parcel)
    return first._replace(site=replace(first.site, boundary=Polygons(tuple(parcels))))
