"""Between longitude and latitude, and the metres that wfopt works in."""

from typing import Any

import numpy as np

from wfopt.errors import InputError, import_extra, quoted, require
from wfopt.support.arrays import FloatArray

DEGREES = "EPSG:4326"


def _system(name: str) -> Any:
    pyproj = import_extra("pyproj", "gis")
    try:
        return pyproj.CRS.from_user_input(name)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{quoted(name)} is not a coordinate reference system; give one like EPSG:32632"
        ) from None


def _transformed(xy: FloatArray, source: str, target: str) -> FloatArray:
    pyproj = import_extra("pyproj", "gis")
    try:
        transformer = pyproj.Transformer.from_crs(_system(source), _system(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"there is no way from {quoted(source)} to {quoted(target)}") from None
    result = np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
    require(np.isfinite(result).all(), f"some coordinates lie outside the area of {quoted(source)}")
    return result


def to_metres(xy: FloatArray, source: str, projection: str) -> FloatArray:
    if _system(source).is_geographic:
        require(could_be_degrees(xy), "longitudes must lie within ±180°, and latitudes within ±90°")
    return xy if source == projection else _transformed(xy, source, projection)


def to_degrees(xy: FloatArray, projection: str) -> FloatArray:
    """Longitude and latitude [n, 2]."""
    return _transformed(xy, projection, DEGREES)


def could_be_degrees(xy: FloatArray) -> bool:
    return bool((np.abs(xy) <= [180, 90]).all())


def is_geographic(name: str) -> bool:
    return bool(_system(name).is_geographic)


def working_projection(xy: FloatArray, source: str) -> str:
    """`source` where its metres are true on the ground, or else the UTM zone of the points."""
    system = _system(source)
    longitude, latitude = _transformed(xy[:1], source, DEGREES)[0]
    if system.is_projected and system.axis_info[0].unit_name == "metre":
        factors = import_extra("pyproj", "gis").Proj(system).get_factors(longitude, latitude)
        # Web Mercator has metres in name only.
        if max(abs(factors.meridional_scale - 1), abs(factors.parallel_scale - 1)) < 0.005:
            return source
    return f"EPSG:{(32600 if latitude >= 0 else 32700) + int((longitude + 180) // 6) % 60 + 1}"
