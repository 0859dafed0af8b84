"""The wind at the hub, from any kind of file."""

import math
from pathlib import Path

import numpy as np

from wfopt.errors import located, require, warn
from wfopt.formats.hints import Hints
from wfopt.formats.text.files import decoded, read_bytes, split_part
from wfopt.formats.text.heading import read_table
from wfopt.formats.text.netcdf import is_netcdf
from wfopt.formats.text.remarks import height_of
from wfopt.formats.text.sheets import is_workbook
from wfopt.formats.text.table import Table
from wfopt.formats.wind import roses, series, wasp, wrg
from wfopt.formats.wind.reanalysis import reanalysis_table
from wfopt.scenario.fields import WindMap
from wfopt.scenario.sense import check_wind
from wfopt.scenario.wind import Wind
from wfopt.support import limits

_OF_TABLES = ("speed_column", "direction_column", "weight_column", "direction_unit", "speed_unit")


def read_wind_map(path: Path, hub_height: float, hints: Hints) -> tuple[Wind, WindMap] | None:
    """The mean wind and the map, if the file is a resource grid."""
    data = read_bytes(split_part(path)[0], limits.TIME_SERIES_BYTES)
    if not wrg.is_wrg(data, path):
        return None
    hints.pass_over(*_OF_TABLES, "normalise", "sectors", because="the wind is a resource grid")
    found = wrg.parse_wrg(decoded(data, path), path)
    directions, _, x, y, heights = found.scale.axes
    hints.note("Wind", f"{path}: a resource grid of {len(x)} × {len(y)} points and {len(directions)} sectors")
    if len(heights) > 1:
        require(
            hints.shear is None and not hints.height,
            f"{path}: has several heights; leave out --shear and --height",
        )
    height = float(np.clip(hub_height, heights[0], heights[-1]))
    with located(str(path)):
        stated = found.typical(directions, height)
    wind = _at_the_hub(stated, height, hub_height, path, hints)
    return wind, found.faster((hub_height / (hints.height or height)) ** hints.shear if hints.shear else 1.0)


def read_wind(path: Path, hub_height: float, hints: Hints, cut_out: float = math.inf) -> Wind:
    """Its directions are measured from the north that the file means."""
    data = read_bytes(split_part(path)[0], limits.TIME_SERIES_BYTES)
    if is_netcdf(data):
        return wind_of_table(reanalysis_table(data, path, hints), hub_height, hints, cut_out)
    text = "" if is_workbook(data) or len(data) > wasp.MOST_BYTES else decoded(data, path)
    del data
    if wasp.is_lib(text, path):
        hints.pass_over(*_OF_TABLES, "normalise", "sectors", because="the wind is an atlas's climate")
        return _at_the_hub(
            *wasp.parse_lib(text, path, hints.height or hub_height, hints), hub_height, path, hints
        )
    if wasp.is_tab(text, path):
        hints.note("Wind", f"{path}: a WAsP climate")
        hints.pass_over(*_OF_TABLES, "normalise", "sectors", because="the wind is a WAsP climate")
        return _at_the_hub(*wasp.parse_tab(text, path), hub_height, path, hints)
    return wind_of_table(read_table(path, limits.TIME_SERIES_BYTES), hub_height, hints, cut_out)


def wind_of_table(table: Table, hub_height: float | None, hints: Hints, cut_out: float = math.inf) -> Wind:
    with located(str(table.path)):
        wanted = hints.height or hub_height
        wind, height = roses.wind_of(table, wanted, hints) or series.wind_of(table, wanted, hints, cut_out)
    return _at_the_hub(wind, height or height_of(table), hub_height, table.path, hints)


def _at_the_hub(wind: Wind, height: float | None, hub_height: float | None, path: Path, hints: Hints) -> Wind:
    """`height` is the one that the file states."""
    height = hints.height or height
    if hints.shear is not None:
        require(height and height > 0, f"{path}: --shear needs the height of the measurement; give --height")
        require(hub_height, f"{path}: shear needs the hub_height")
        said = f"{wind.mean_speed:.2f} m/s at {height:g} m, taken to the hub with exponent {hints.shear:g}"
        hints.note("Shear", said)
        with located(str(path)):
            wind = wind.faster(((hub_height or 1) / (height or 1)) ** hints.shear)
    elif height and hub_height and abs(height - hub_height) > 0.01 * hub_height:
        warn(
            f"{path}: wind at {height:g} m is used as it is for a hub at {hub_height:g} m; give --shear, "
            "as 0.14"
        )
    check_wind(wind, path)
    return wind
