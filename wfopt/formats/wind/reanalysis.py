"""ERA5 and its like: a netCDF series at one point, turned into a table."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import InputError, require
from wfopt.formats.hints import Hints
from wfopt.formats.text import titles, units
from wfopt.formats.text.accounting import warn_of_unused
from wfopt.formats.text.choices import choices_for, option_text
from wfopt.formats.text.netcdf import dataset_of
from wfopt.formats.text.table import Table, table_of
from wfopt.formats.wind.kinds import CORRECTION, FLAG, PRESSURE_LEVEL

_PLACE = (titles.LONGITUDE, titles.LATITUDE)
_SERIES_AXES = re.compile("time|date|height")


def reanalysis_table(data: bytes, path: Path, hints: Hints) -> Table:
    """The wind's variables at the point nearest to the site, with a row for each time and level."""
    dataset = dataset_of(data, path)
    chosen = _chosen_names(path, hints)
    names = [name for name in dataset.data_vars if titles.telling_titles([str(name)]) or name in chosen]
    remedy = " ".join(option_text(path, key, "VARIABLE") for key in ("speed", "direction"))
    require(
        names,
        f"{path}: found no wind, such as u100 and v100; "
        f"name it with --speed-column and --direction-column, or with {remedy}",
    )
    unused = [name for name, data in dataset.data_vars.items() if name not in names and _bears_on_wind(data)]
    warn_of_unused(path, "variable", unused, f"to use one, give {option_text(path, 'speed', 'VARIABLE')}")
    dataset = dataset[names]
    if "expver" in dataset.dims:  # Final and preliminary data, each of which is NaN where the other is not.
        dataset = dataset.mean("expver", keep_attrs=True)
    dataset = _nearest_point(dataset, path, hints).squeeze()
    levels = [name for name in dataset.coords if _is_level(name)]
    axes = [str(name) for name in dataset.dims if name not in levels]
    others = [name for name in axes if not _SERIES_AXES.search(name.lower())]
    require(
        axes and not others,
        f"{path}: must be a time series, but varies with {', '.join(others) or 'nothing'}",
    )
    # A file is opened without indexes, and a frame would then count its rows in place of times and heights.
    dataset = dataset.assign_coords(
        {name: (name, dataset[name].to_numpy(), dataset[name].attrs) for name in dataset.dims}
    )
    frame = dataset.to_dataframe().reset_index()
    place = [name for name in dataset.coords if any(_is_named(name, quantity) for quantity in _PLACE)]
    kept = dict.fromkeys([*dataset.dims, *levels, *names])
    columns = {_title(name, dataset[name].attrs): frame[name] for name in kept}
    return table_of(columns | {name: frame[name] for name in place}, str(path))


def _chosen_names(path: Path, hints: Hints) -> set[str | None]:
    """The variables that the user names, by any option."""
    answers = (choice.answer for key in ("speed", "direction", "u", "v") for choice in choices_for(path, key))
    return {hints.speed_column, hints.direction_column, *(answer.partition(":")[0] for answer in answers)}


def _bears_on_wind(variable: Any) -> bool:
    """Whether a variable may be another wind, a correction or a flag, unlike a temperature or a gust."""
    facts = variable.attrs
    text = " ".join(str(part) for part in (variable.name, facts.get("long_name"), facts.get("standard_name")))
    words = titles.words_of(text)
    if any(re.fullmatch(FLAG.names, word) or re.match(CORRECTION, word) for word in words):
        return "mixing" not in words
    is_speed = units.spelled(str(facts.get("units", ""))) in units.METRES_PER_SECOND
    is_wind = titles.is_about(words, titles.SPEED, "") or titles.is_about(words, titles.DIRECTION, "")
    return is_wind or (is_speed and titles.meaning(text, (), titles.SPEED) is not None)


def _is_named(name: object, quantity: titles.Quantity) -> bool:
    return bool(re.fullmatch(quantity.names, titles.simplified(str(name))))


def _is_level(name: object) -> bool:
    return "height" in str(name).lower() or _is_named(name, PRESSURE_LEVEL)


def _nearest_point(dataset: Any, path: Path, hints: Hints) -> Any:
    """The dataset without its axes of longitude and latitude."""
    for index, quantity in enumerate(_PLACE):
        axes = [name for name in dataset.dims if _is_named(name, quantity) and dataset.sizes[name] > 1]
        for name in axes:
            if hints.place is None:
                raise InputError(
                    f"{path}: has several grid points, and the site is not placed on Earth; give --crs, "
                    "or cut the file to one"
                )
            grid = dataset[name].to_numpy()
            offsets = np.abs((grid - hints.place[index] + 180) % 360 - 180)
            nearest = int(offsets.argmin())
            require(
                offsets[nearest] <= np.abs(np.diff(grid)).min(),
                f"{path}: its grid does not reach the site's {quantity.what}",
            )
            dataset = dataset.isel({name: nearest})
            hints.note("Grid point", f"{quantity.what} {grid[nearest]:g}, the nearest to the site")
    return dataset


def _title(name: str, facts: Mapping[str, Any]) -> str:
    """With what the variable's attributes say of its unit, its height and its sense."""
    height = re.search(r"\d+ ?(m|met(er|re)s?)\b", str(facts.get("long_name", "")))
    notes = [facts["units"]] if facts.get("units") else []
    if height and not re.search(r"\d", name):
        notes.append(height[0])
    if "_to_" in str(facts.get("standard_name")):
        notes.append("to")
    return name + "".join(f" ({note})" for note in notes)
