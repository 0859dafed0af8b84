"""ERA5 and its like: a netCDF series at one point, turned into a table."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import InputError, require, warn
from wfopt.formats.hints import Hints
from wfopt.formats.text.netcdf import dataset_of
from wfopt.formats.text.table import Table, table_of
from wfopt.formats.text.titles import telling_titles

_PRESSURE = re.compile("pressure_level|plev|isobaric.*")
_PLACE = {"longitude": "lon|longitude", "latitude": "lat|latitude"}


def reanalysis_table(data: bytes, path: Path, hints: Hints) -> Table:
    dataset = dataset_of(data, path)
    chosen = (hints.speed_column, hints.direction_column)
    names = [name for name in dataset.data_vars if telling_titles([str(name)]) or name in chosen]
    require(
        names,
        f"{path}: found no wind, such as u100 and v100; name it with --speed-column and --direction-column",
    )
    dataset = dataset[names]
    if "expver" in dataset.dims:  # Final and preliminary data, each of which is NaN where the other is not.
        dataset = dataset.mean("expver", keep_attrs=True)
    for axis, (word, pattern) in enumerate(_PLACE.items()):
        for name in [
            name
            for name in dataset.dims
            if re.fullmatch(pattern, str(name).lower()) and dataset.sizes[name] > 1
        ]:
            if hints.place is None:
                raise InputError(
                    f"{path}: has several grid points, and the site is not placed on Earth; give --crs, "
                    "or cut the file to one"
                )
            grid = dataset[name].to_numpy()
            offsets = np.abs((grid - hints.place[axis] + 180) % 360 - 180)
            require(
                offsets.min() <= np.abs(np.diff(grid)).min(),
                f"{path}: its grid does not reach the site's {word}",
            )
            dataset = dataset.isel({name: int(offsets.argmin())})
            hints.note("Grid point", f"{word} {grid[offsets.argmin()]:g}, the nearest to the site")
    dataset = dataset.squeeze()
    others = [str(name) for name in dataset.dims if not re.search("time|date|height", str(name).lower())]
    require(
        dataset.dims and not others,
        f"{path}: must be a time series, but varies with {', '.join(others) or 'nothing'}",
    )
    if level := next((name for name in dataset.coords if _PRESSURE.fullmatch(str(name))), None):
        warn(f"{path}: the wind is that of one {level}, and is used as it is; give one at a height, as u100")
    # A file is opened without indexes, and a frame would then count its rows in place of times and heights.
    dataset = dataset.assign_coords(
        {name: (name, dataset[name].to_numpy(), dataset[name].attrs) for name in dataset.dims}
    )
    frame = dataset.to_dataframe().reset_index()
    heights = [name for name in dataset.coords if "height" in str(name).lower()]
    kept = dict.fromkeys([*dataset.dims, *heights, *names])
    return table_of({_title(name, dataset[name].attrs): frame[name] for name in kept}, str(path))


def _title(name: str, facts: Mapping[str, Any]) -> str:
    """With what the variable's attributes say of its unit, its height and its sense."""
    height = re.search(r"\d+ ?(m|met(er|re)s?)\b", str(facts.get("long_name", "")))
    notes = (
        facts.get("units"),
        height and not re.search(r"\d", name) and height[0],
        "_to_" in str(facts.get("standard_name")) and "to",
    )
    return name + "".join(f" ({note})" for note in notes if note)
