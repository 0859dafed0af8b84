"""Between longitude and latitude, and the metres that wfopt works in."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from wfopt.errors import InputError, import_extra, quoted, require
from wfopt.geometry.shapes import shapes_of
from wfopt.support.arrays import FloatArray

DEGREES = "EPSG:4326"
LOCAL = "local"
_MOST_DISTORTION = 0.005
_REACH = 15.0  # Degrees. Countries stretch one UTM zone over all their land.
_STRAIGHT_ENOUGH = 0.01  # Metres.


@lru_cache(maxsize=16)
def _system(name: str) -> Any:
    pyproj = import_extra("pyproj", "gis")
    try:
        return pyproj.CRS.from_user_input(name)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{quoted(name)} is not a coordinate reference system; give one like EPSG:32632"
        ) from None


@lru_cache(maxsize=16)
def _transformer(source: str, target: str) -> Any:
    pyproj = import_extra("pyproj", "gis")
    try:
        return pyproj.Transformer.from_crs(_system(source), _system(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"there is no way from {quoted(source)} to {quoted(target)}") from None


def transformed(xy: FloatArray, source: str, target: str) -> FloatArray:
    result = np.column_stack(_transformer(source, target).transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
    require(np.isfinite(result).all(), f"some coordinates lie outside the area of {quoted(source)}")
    return result


def to_metres(xy: FloatArray, source: str, projection: str) -> FloatArray:
    if _system(source).is_geographic:
        require(
            (np.abs(xy) <= [360, 90]).all(), "longitudes must lie within ±360°, and latitudes within ±90°"
        )
    return xy if source == projection else transformed(xy, source, projection)


def to_degrees(xy: FloatArray, projection: str) -> FloatArray:
    """Longitude and latitude [n, 2]."""
    return transformed(xy, projection, DEGREES)


def could_be_degrees(xy: FloatArray) -> bool:
    """Longitudes may run on past 180°, but then only by the width of a site."""
    return bool((np.abs(xy) <= [360 if np.ptp(xy[:, 0]) < 5 else 180, 90]).all())


def is_geographic(name: str) -> bool:
    return bool(_system(name).is_geographic)


def metres_per_unit(system: str) -> float:
    return float(_system(system).axis_info[0].unit_conversion_factor)


def metres_per_vertical_unit(system: str) -> float | None:
    """The metres in the unit of a system's heights or depths, or None if it has no such axis."""
    vertical = [axis for axis in _system(system).axis_info if axis.direction in ("up", "down")]
    return float(vertical[0].unit_conversion_factor) if vertical else None


def system_of_cf(grid_mapping: dict[str, Any]) -> str:
    """The system that the attributes of a netCDF grid mapping describe, by the CF conventions."""
    pyproj = import_extra("pyproj", "gis")
    try:
        return str(pyproj.CRS.from_cf(grid_mapping).to_wkt())
    except (pyproj.exceptions.CRSError, KeyError, TypeError, ValueError):
        for key in ("epsg_code", "epsg", "EPSG_code", "proj4", "proj4text", "proj4_params"):
            if key in grid_mapping:
                return str(_system(str(grid_mapping[key])).to_wkt())
        raise InputError("its grid_mapping describes no known coordinate system; give it a crs_wkt") from None


def _compass(point: FloatArray, projection: str) -> FloatArray:
    """The steps [2, 2] on the map of a metre to the east and of one to the north."""
    longitude, latitude = transformed(point[None], projection, DEGREES)[0]
    sides = (
        import_extra("pyproj", "gis")
        .Geod(ellps="WGS84")
        .fwd([longitude] * 4, [latitude] * 4, [90, 0, 270, 180], [100] * 4)
    )
    ends = transformed(np.column_stack(sides[:2]), DEGREES, projection)
    return np.asarray(ends[:2] - ends[2:]) / 200


def true_north(point: FloatArray, projection: str) -> float:
    """The degrees by which true north lies counter-clockwise of +y."""
    east, north = _compass(point, projection)
    return math.degrees(math.atan2(east[1] - north[0], east[0] + north[1]))


def is_within_reach(point: FloatArray, system: str) -> bool:
    """Whether a point lies in or near the area for which a projected system is meant."""
    if (area := _system(system).area_of_use) is None or is_geographic(system):
        return True
    longitude, latitude = _transformer(system, DEGREES).transform(*point)
    width = (area.east - area.west) % 360 or 360
    is_abreast = (longitude - area.west + _REACH) % 360 <= width + 2 * _REACH
    return bool(is_abreast and area.south - _REACH <= latitude <= area.north + _REACH)


def working_projection(point: FloatArray, source: str) -> str:
    """`source` if its metres are true in every direction and north is up, or else the UTM zone of
    the point.
    """
    longitude, latitude = transformed(point[None], source, DEGREES)[0]
    if _system(source).is_projected:
        steps = _compass(point, source)
        is_true = np.abs(np.linalg.svd(steps, compute_uv=False) - 1).max() < _MOST_DISTORTION
        if is_true and np.linalg.det(steps) > 0 and abs(true_north(point, source)) < 45:
            return source
    return f"EPSG:{(32600 if latitude >= 0 else 32700) + int((longitude + 180) // 6) % 60 + 1}"


def projected(geometry: Any, source: str, projection: str) -> Any:
    """A geometry in metres. Its edges are straight in its own system, as in RFC 7946, so they bend here."""
    if source == projection:
        return geometry
    step = 500 / metres_per_unit(source)
    if is_geographic(source):
        to_metres(corners := shapely.get_coordinates(geometry), source, projection)
        west = corners[0, 0] - 180
        step = 0.005
        geometry = shapely.transform(geometry, lambda xy: xy - np.outer((xy[:, 0] - west) // 360, [360, 0]))
    if isinstance(geometry, shapely.Polygon):
        [checked] = shapes_of(geometry)  # It is checked now, since GEOS would mend it in silence.
        if not geometry.is_valid:
            geometry = checked.geometry
    fine = shapely.segmentize(geometry, max(step, shapely.length(geometry) / 2000))
    return shapely.simplify(
        shapely.transform(fine, lambda xy: transformed(xy, source, projection)), _STRAIGHT_ENOUGH
    )
