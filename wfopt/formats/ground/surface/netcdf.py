"""Surfaces from netCDF files, by the CF conventions."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import InputError, quoted, require
from wfopt.formats.ground.projection import DEGREES, is_geographic, metres_per_unit, system_of_cf
from wfopt.formats.ground.surface.area import Area, Surface, surface_of_grid, surface_of_points
from wfopt.formats.ground.surface.values import known_metres, metres_per
from wfopt.formats.text.accounting import warn_of_unused
from wfopt.formats.text.files import split_part
from wfopt.formats.text.netcdf import opened_dataset, valid_values
from wfopt.formats.text.titles import Quantity, simplified
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

# Each is the name or the standard name of the coordinates to the east and to the north.
_AXES = (
    ("x", "y"),
    ("easting", "northing"),
    ("projection_x_coordinate", "projection_y_coordinate"),
    ("lon", "lat"),
    ("longitude", "latitude"),
)


def surface_of_netcdf(data: bytes, path: Path, quantity: Quantity, area: Area) -> Surface:
    """The part of a netCDF grid, or list of points, about the area.

    Args:
        data: The file's content.
        path: The file. FILE:NAME chooses a variable.
        quantity: Gives the usual names of the variable.
        area: Where the surface is wanted.
    """
    with opened_dataset(data, path) as dataset:
        x, y = _coordinates(dataset)
        variable = _variable(dataset, path, quantity, {x.name, y.name}).squeeze()
        system = _system_of(dataset, variable, x)
        factor = metres_per(str(variable.attrs.get("units", "")))
        is_grid = x.ndim == y.ndim == 1 and variable.ndim == 2 and set(variable.dims) == {*x.dims, *y.dims}
        if is_grid:
            grid = variable.transpose(*x.dims, *y.dims)

            def cells(columns: slice, rows: slice) -> FloatArray:
                return known_metres(valid_values(grid[columns, rows]), factor, path)

            surface = surface_of_grid(_axis(x, system), _axis(y, system), cells, system, area)
        else:
            require(x.dims == y.dims == variable.dims, "is neither a grid nor a list of points")
            require(variable.size <= limits.ROWS, f"the limit is {limits.ROWS:,} points")
            xy = np.column_stack([_axis(x, system), _axis(y, system)])
            metres = known_metres(valid_values(variable).ravel(), factor, path)
            surface = surface_of_points(xy, metres, system, area)
    positive = str(variable.attrs.get("positive", "")).lower()
    return surface._replace(positive=positive if positive in ("up", "down") else None)


def _coordinates(dataset: Any) -> tuple[Any, Any]:
    by_name = {str(dataset[name].attrs.get("standard_name")): name for name in dataset.variables}
    by_name |= {str(name).lower(): name for name in dataset.variables}
    for east, north in _AXES:
        if east in by_name and north in by_name:
            return dataset[by_name[east]], dataset[by_name[north]]
    raise InputError("needs the coordinates x and y, or lon and lat")


def _variable(dataset: Any, path: Path, quantity: Quantity, coordinates: set[str]) -> Any:
    """The variable that the path names, or else the only one with a usual name."""
    file, chosen = split_part(path)
    names = [str(name) for name in dataset.data_vars if name not in coordinates]
    if chosen:
        found = [name for name in names if name == chosen]
    else:
        found = [name for name in names if re.fullmatch(f"{quantity.names}|band1", simplified(name))]
    listing = ", ".join(map(quoted, names[:12]))
    require(len(found) == 1, f"has the variables {listing}; choose as in {file}:NAME")
    variable = dataset[found[0]]
    if not chosen:
        others = [name for name in names if name != found[0] and dataset[name].dims == variable.dims]
        warn_of_unused(path, "variable", others, f"to use one, give {file}:NAME")
    return variable


def _system_of(dataset: Any, variable: Any, x: Any) -> str | None:
    """That of the variable's grid mapping. Degrees without one are on WGS 84."""
    is_in_degrees = str(x.name).lower().startswith("lon") or _unit(x).startswith("deg")
    is_in_degrees |= x.attrs.get("standard_name") == "longitude"
    # The long form of the attribute is "crs: x y".
    name = str(variable.attrs.get("grid_mapping", "")).partition(":")[0]
    if name not in dataset.variables:
        return DEGREES if is_in_degrees else None
    mapping = dataset[name].attrs
    if not is_in_degrees:
        return system_of_cf(mapping)
    try:
        stated = system_of_cf(mapping)
    except InputError:
        return DEGREES
    return stated if is_geographic(stated) else DEGREES


def _axis(coordinate: Any, system: str | None) -> FloatArray:
    """A coordinate's values [n], in the unit of the system."""
    values = np.asarray(coordinate.to_numpy(), dtype=float).ravel()
    if not _unit(coordinate) or (system and is_geographic(system)):
        return values
    ratio = metres_per(_unit(coordinate)) / (metres_per_unit(system) if system else 1)
    is_same_unit = abs(ratio - 1) < 1e-4  # Survey feet are called feet too.
    return values if is_same_unit else values * ratio


def _unit(variable: Any) -> str:
    return str(variable.attrs.get("units", "")).lower()
