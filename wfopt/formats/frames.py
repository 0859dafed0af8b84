"""Tables that are already in memory, read and checked as if they were files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import InputError, require
from wfopt.formats.ground.coordinates import coordinates_of
from wfopt.formats.hints import hints_of
from wfopt.formats.text.table import Row, Table
from wfopt.formats.turbine.reader import turbine_of_table
from wfopt.formats.wind.reader import wind_of_table
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import Wind
from wfopt.support.arrays import FloatArray


def table_of(frame: Any, name: str) -> Table:
    require(hasattr(frame, "items"), f"{name} must be a DataFrame, or a dict of columns")
    try:
        columns = np.broadcast_arrays(*(np.atleast_1d(values) for _, values in frame.items()))
    except ValueError:
        raise InputError(f"{name}: the columns differ in length") from None
    require(columns and columns[0].ndim == 1 and columns[0].size, f"{name}: give columns of numbers")
    rows = [Row(k, list(map(str, cells))) for k, cells in enumerate(zip(*columns, strict=True), 1)]
    return Table(Path(name), [str(title) for title, _ in frame.items()], [], rows, ".")


def wind_of(frame: Any, options: Mapping[str, Any]) -> Wind:
    return wind_of_table(table_of(frame, "the wind"), hints_of(options))[0]


def turbine_of(frame: Any, options: Mapping[str, Any]) -> Turbine:
    return turbine_of_table(table_of(frame, "the turbine"), hints_of(options))


def corners_of(frame: Any) -> FloatArray:
    xy, system = coordinates_of(table_of(frame, "the corners"))
    require(system is None, "a Site is in metres; import_site takes longitude and latitude")
    return xy
