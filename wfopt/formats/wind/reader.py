"""The wind at the hub, from any kind of file."""

import math
import warnings
from collections.abc import Collection
from pathlib import Path

import numpy as np

from wfopt.errors import InputError, located, require, warn
from wfopt.formats.hints import Hints
from wfopt.formats.text.accounting import account_for
from wfopt.formats.text.files import decoded, read_bytes, split_part
from wfopt.formats.text.heading import read_table
from wfopt.formats.text.netcdf import is_netcdf
from wfopt.formats.text.remarks import height_of
from wfopt.formats.text.sheets import is_workbook
from wfopt.formats.text.table import Table
from wfopt.formats.wind import kinds, places, roses, series, wasp, wrg
from wfopt.formats.wind.reanalysis import reanalysis_table
from wfopt.scenario.sense import check_wind
from wfopt.scenario.wind import Wind
from wfopt.support import limits

_OPTIONS_OF_TABLES = (
    "speed_column",
    "direction_column",
    "weight_column",
    "direction_unit",
    "direction_offset",
    "speed_unit",
    "normalise",
    "sectors",
)
_SAME = 0.01  # Heights, or mean speeds, that differ by a smaller share count as equal.


def read_wind_map(path: Path, hub_height: float, hints: Hints) -> tuple[Wind, wrg.ResourceGrid] | None:
    """The mean wind and the map at a hub of that many metres, if the file is a resource grid."""
    data = read_bytes(split_part(path)[0], limits.TIME_SERIES_BYTES)
    if not wrg.is_resource_grid(data, path):
        return None
    hints.pass_over(*_OPTIONS_OF_TABLES, because="the wind is a resource grid")
    grid = wrg.parse_resource_grid(decoded(data, path), path)
    directions, _, x, y, heights = grid.wind_map.scale.axes
    summary = f"{path}: a resource grid of {len(x)} × {len(y)} points and {len(directions)} sectors"
    if not grid.has_data.all():
        summary += f"; {(~grid.has_data).sum():,} points have no data, and take that of the nearest"
    hints.note("Wind", summary)
    if len(heights) > 1:
        require(
            hints.shear is None and not hints.height,
            f"{path}: has several heights; leave out --shear and --height",
        )
    height = float(np.clip(hub_height, heights[0], heights[-1]))
    with located(str(path)):
        stated = grid.wind_map.typical(directions, height)
    wind = _at_the_hub(stated, height, hub_height, path, hints)
    speed_up = (hub_height / (hints.height or height)) ** (hints.shear or 0)
    return wind, grid._replace(wind_map=grid.wind_map.faster(speed_up))


def read_wind(path: Path, hub_height: float, hints: Hints, cut_out: float = math.inf) -> Wind:
    """The wind of any file but a resource grid, with directions from the north that the file means.

    Args:
        path: The file, or FILE:SHEET.
        hub_height: The height at which the wind is wanted, in metres.
        hints: What the user says about the file.
        cut_out: The turbine's cut-out speed in m/s, which no bin of a time series straddles.
    """
    data = read_bytes(split_part(path)[0], limits.TIME_SERIES_BYTES)
    if is_netcdf(data):
        return wind_of_table(reanalysis_table(data, path, hints), hub_height, hints, cut_out)
    text = "" if is_workbook(data) or len(data) > wasp.MOST_BYTES else decoded(data, path)
    del data  # A long series would otherwise be in memory twice.
    wind: Wind
    if wasp.is_lib(text, path):
        hints.pass_over(*_OPTIONS_OF_TABLES, because="the wind is an atlas's climate")
        wind, height = wasp.parse_lib(text, path, hints.height or hub_height, hints)
    elif wasp.is_tab(text, path):
        hints.note("Wind", f"{path}: a WAsP climate")
        hints.pass_over(*_OPTIONS_OF_TABLES, because="the wind is a WAsP climate")
        wind, height = wasp.parse_tab(text, path)
    else:
        return wind_of_table(read_table(path, limits.TIME_SERIES_BYTES), hub_height, hints, cut_out)
    return _at_the_hub(wind, height, hub_height, path, hints)


def measured_shear(path: Path, hubs: Collection[float], reference: float, hints: Hints) -> float | None:
    """The exponent of the power law that best gives each hub the mean speed that the file has for it.

    Args:
        path: The wind's file, which has been read once already.
        hubs: Heights in metres, of which some differ from `reference`.
        reference: The height in metres at which the power law is exact.
        hints: What the user says about the file.

    Returns:
        None if the file does not tell how the wind changes between these heights.
    """
    # A register of neighbours may hold dozens of heights, and each would cost a reading.
    others = sorted(set(hubs) - {reference})
    heights = np.unique([reference, others[0], others[len(others) // 2], others[-1]])
    try:
        # The first reading has told the user what there is to doubt in the file.
        with warnings.catch_warnings(action="ignore"):
            means = np.array([read_wind(path, hub, hints.without_notes()).mean_speed for hub in heights])
    except InputError:
        return None
    log_heights = np.log(heights / reference)
    log_speeds = np.log(means / means[heights == reference])
    exponent = float(log_heights @ log_speeds / (log_heights @ log_heights))
    if not 0 < abs(exponent) <= 1:
        return None
    misfits = np.abs(exponent * log_heights - log_speeds)
    if misfits.max() > _SAME:
        warn(
            f"{path}: no one shear fits all hubs; with {exponent:.3f}, the mean speed at "
            f"{heights[misfits.argmax()]:g} m is off by {misfits.max():.1%}"
        )
    return round(exponent, 6)


def wind_of_table(table: Table, hub_height: float | None, hints: Hints, cut_out: float = math.inf) -> Wind:
    """The wind of a rose or a time series. The arguments are as in `read_wind`."""
    with located(str(table.path)):
        places.keep_one_pressure_level(table)
        places.check_place(table, hints)
        wanted = hints.height or hub_height
        rose = roses.wind_of(table, wanted, hints)
        wind, height = rose or series.wind_of(table, wanted, hints, cut_out)
    remarked_height = height_of(table)
    wind = _at_the_hub(wind, height or remarked_height, hub_height, table.path, hints)
    account_for(table, kinds.ROSE if rose else kinds.SERIES)
    return wind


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
    elif height and hub_height and abs(height - hub_height) > _SAME * hub_height:
        warn(
            f"{path}: wind at {height:g} m is used as it is for a hub at {hub_height:g} m; give --shear, "
            "as 0.14"
        )
    check_wind(wind, path)
    return wind
