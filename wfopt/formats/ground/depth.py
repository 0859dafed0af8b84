"""The depth of the water, from a GeoTIFF, a netCDF grid or a table."""

import math
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt.errors import InputError, import_extra, located, one_line, quoted, require, warn
from wfopt.formats.ground.coordinates import coordinates_of, system_of
from wfopt.formats.ground.projection import DEGREES, LOCAL, to_metres, transformed
from wfopt.formats.text.columns import column_at, needed
from wfopt.formats.text.files import read_bytes, split_part
from wfopt.formats.text.heading import GAPS, read_table
from wfopt.formats.text.netcdf import dataset_of, is_netcdf
from wfopt.formats.text.titles import DEPTH, simplified
from wfopt.scenario.plant import Depth
from wfopt.scenario.scenario import Scenario, fixed_turbines
from wfopt.scenario.site import Site
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_MOST_CELLS = 700  # Along each side of a grid that is sampled anew.
_NO_DATA = 9000  # Sentinels such as −9999 and −32767 lie beyond.


def depth_of(xy: FloatArray, values: FloatArray, site: Site, sign: str | None, remedy: str) -> Depth:
    """Unless `sign` says which, the sign that prevails all over the site is that of water. Land has depth
    0.
    """
    known = np.abs(values) < _NO_DATA
    require(known.any(), "holds no depth")
    xy = xy[known]
    values = values[known]
    hull = shapely.convex_hull(shapely.multipoints(xy[:: len(xy) // 20_000 + 1]))
    covered = shapely.buffer(hull, 1.5 * math.sqrt(shapely.area(hull) / min(len(xy), 20_000)) + 1)
    share = shapely.area(shapely.intersection(covered, site.region)) / shapely.area(site.region)
    require(share > 0, "its depths miss the site; are they in the site's system?")
    inside = shapely.intersects_xy(site.region, *xy.T)
    under = values[inside] if inside.any() else values
    require(sign or under.min() >= 0 or under.max() <= 0, f"has depths of both signs on the site; {remedy}")
    is_negative = sign == "negative" if sign else under.min() < 0
    if share < 0.99:
        warn(f"the depths cover only {share:.0%} of the site; beyond them, the nearest holds")
    return Depth(xy, np.maximum(-values if is_negative else values, 0))


def read_depth(path: Path, scenario: Scenario, sign: str | None) -> Depth:
    data = read_bytes(split_part(path)[0], limits.TIME_SERIES_BYTES)
    with located(str(path)):
        if data.startswith(_TIFF):
            xy, values = _of_geotiff(data, scenario)
        else:
            xy, values = _of_netcdf(data, path, scenario) if is_netcdf(data) else _of_table(path, scenario)
        return depth_of(xy, values, scenario.site, sign, "say which is water with --depth-sign")


def _factor(unit: str) -> float:
    factor = DEPTH.units.get(unit.lower() or "m", 0.0)
    require(factor, f"its depths are in {quoted(unit)}, which is no unit that wfopt knows; give metres")
    return factor


def _in_metres(xy: FloatArray, system: str | None, scenario: Scenario) -> FloatArray:
    system = system or scenario.user_system
    require(
        scenario.projection or not system, "states a coordinate system, but the site has none; give --crs"
    )
    return to_metres(xy, system, scenario.projection) if system and scenario.projection else xy


def _of_table(path: Path, scenario: Scenario) -> tuple[FloatArray, FloatArray]:
    table = read_table(path, limits.TIME_SERIES_BYTES)
    require(table.header or table.width == 3, "needs columns titled x, y and depth, or lon, lat and depth")
    depth = needed(table, DEPTH) if table.header else column_at(table, 2, DEPTH)
    values = table.numbers_or_gaps(depth.number)
    is_gap = [cell.lower() in ("", "-", "nodata", *GAPS) for cell in table.cells(depth.number)]
    depth.check(~np.isnan(values) | is_gap, "a number, or empty where it is unknown")
    crs = scenario.user_system or scenario.projection or LOCAL
    if table.header:
        xy, system = coordinates_of(table, crs)
    else:
        xy = np.column_stack([table.numbers(0, "x"), table.numbers(1, "y")])
        system = system_of(table, xy, False, crs)
    return _in_metres(xy, None if system == LOCAL else system, scenario), values * (depth.factor() or 1)


def _of_netcdf(data: bytes, path: Path, scenario: Scenario) -> tuple[FloatArray, FloatArray]:
    dataset = dataset_of(data, path)
    part = split_part(path)[1]
    names = [str(name) for name in dataset.data_vars]
    found = [
        name
        for name in names
        if (name == part if part else re.fullmatch(f"{DEPTH.names}|band1", simplified(name)))
    ]
    require(
        len(found) == 1, f"has the variables {', '.join(map(quoted, names[:12]))}; choose as in {path}:NAME"
    )
    depth = dataset[found[0]].squeeze()
    by_name = {str(name).lower(): name for name in dataset.variables}
    pairs = [("x", "y"), ("easting", "northing"), ("lon", "lat"), ("longitude", "latitude")]
    pair = next((pair for pair in pairs if set(pair) <= set(by_name)), None)
    if pair is None:
        raise InputError("needs the coordinates x and y, or lon and lat")
    x, y = (dataset[by_name[name]] for name in pair)
    stated = (
        dataset[mapping].attrs if (mapping := depth.attrs.get("grid_mapping")) in dataset.variables else {}
    )
    system = DEGREES if pair[0].startswith("lon") else stated.get("crs_wkt", stated.get("spatial_ref"))
    factor = _factor(str(depth.attrs.get("units", "")))
    if x.ndim == y.ndim == 1 and set(depth.dims) == {*x.dims, *y.dims} and depth.ndim == 2:
        grid = depth.transpose(*x.dims, *y.dims)
        xy, values = _of_grid(
            x.to_numpy(), y.to_numpy(), lambda i, j: grid[i, j].to_numpy(), system, scenario
        )
    else:
        require(
            x.dims == y.dims == depth.dims and depth.size <= limits.GRID_POINTS,
            "is neither a grid nor a list of points",
        )
        xy = _in_metres(np.column_stack([x.to_numpy().ravel(), y.to_numpy().ravel()]), system, scenario)
        values = depth.to_numpy()
    return xy, np.ravel(values).astype(float) * factor


def _of_geotiff(data: bytes, scenario: Scenario) -> tuple[FloatArray, FloatArray]:
    rasterio = import_extra("rasterio", "raster")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.MemoryFile(data) as file,
            file.open(driver="GTiff") as image,
        ):
            corner = image.transform
            require(
                not corner.is_identity and not (corner.b or corner.d), "is not placed on a map with north up"
            )
            require(image.count == 1, f"has {image.count} bands; give one of depths, not a picture")
            require(max(image.shape) <= limits.ROWS, f"the limit is {limits.ROWS:,} rows or columns")
            x = corner.c + corner.a * (np.arange(image.width) + 0.5)
            y = corner.f + corner.e * (np.arange(image.height) + 0.5)

            def cells(i: slice, j: slice) -> Any:
                window = image.read(1, window=((j.start, j.stop), (i.start, i.stop)), masked=True)
                return window.astype(float).filled(np.nan).T * image.scales[0] + image.offsets[0]

            xy, values = _of_grid(x, y, cells, image.crs.to_wkt() if image.crs else None, scenario)
            return xy, values * _factor(image.units[0] or "")
    except rasterio.errors.RasterioError as error:
        raise InputError(f"not a readable GeoTIFF: {one_line(error)[:200]}") from None


def _of_grid(
    x: FloatArray, y: FloatArray, cells: Callable[[slice, slice], Any], system: str | None, scenario: Scenario
) -> tuple[FloatArray, FloatArray]:
    """The part of a grid that lies about the site. One that is in another system, or very fine, is sampled
    anew.
    """
    system = system or scenario.user_system
    projection = scenario.projection
    require(projection or not system, "states a coordinate system, but the site has none; give --crs")

    def as_stated(points: FloatArray) -> FloatArray:
        points = transformed(points, projection, system) if projection and system else points
        return points + np.outer((system == DEGREES and x.max() > 180) & (points[:, 0] < 0), [360, 0])

    places = np.vstack(
        [np.reshape(scenario.site.bounds, (2, 2)), *(one[:2] for one in fixed_turbines(scenario))]
    )
    low = places.min(axis=0)
    high = places.max(axis=0)
    outline = as_stated(own := _mesh(*np.linspace(low, high, 9).T))
    window = []
    for axis, wanted in zip((x, y), outline.T, strict=True):
        cell = 2 * np.abs(np.diff(axis)).max(initial=0)
        near = np.flatnonzero((axis >= wanted.min() - cell) & (axis <= wanted.max() + cell))
        require(len(near), "its depths miss the site; are they in the site's system?")
        window.append(slice(int(near[0]), int(near[-1]) + 1))
    x = x[window[0]].astype(float)
    y = y[window[1]].astype(float)
    require(
        len(x) * len(y) <= 5 * limits.TABLE_CELLS, "has too many cells over the site; give a coarser grid"
    )
    values = np.asarray(cells(*window), dtype=float)
    if np.abs(outline - own).max() < 1e-3 and len(x) * len(y) <= _MOST_CELLS**2:
        return _mesh(x, y), values.ravel()
    from scipy.interpolate import RegularGridInterpolator

    own = _mesh(*np.linspace(low, high, min(2 * max(len(x), len(y)), _MOST_CELLS)).T.round(2))
    between = RegularGridInterpolator(
        (x, y), np.where(np.abs(values) < _NO_DATA, values, np.nan), bounds_error=False
    )
    return own, np.asarray(between(as_stated(own))).round(3)


def _mesh(x: FloatArray, y: FloatArray) -> FloatArray:
    return np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
