"""Tables that are already in memory, read and checked as if they were files.

The package supplies this module to the data classes, as their `wfopt.support.table_readers.TableReaders`.
"""

from collections.abc import Mapping
from typing import Any

from wfopt.errors import require
from wfopt.formats.ground.coordinates import coordinates_of
from wfopt.formats.ground.projection import DEGREES, LOCAL
from wfopt.formats.hints import hints_of
from wfopt.formats.text.table import table_of
from wfopt.formats.turbine.table import turbine_of_table
from wfopt.formats.wind.reader import wind_of_table
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import Wind
from wfopt.support.arrays import FloatArray


def wind_of(frame: Any, options: Mapping[str, Any]) -> Wind:
    """The wind in a DataFrame or a dict of columns. `options` are those of `wfopt import`."""
    hints = hints_of(options)
    return wind_of_table(table_of(frame, "the wind"), hints.hub_height, hints)


def turbine_of(frame: Any, options: Mapping[str, Any]) -> Turbine:
    """The turbine in a DataFrame or a dict of columns. `options` are those of `wfopt import`."""
    return turbine_of_table(table_of(frame, "the turbine"), hints_of(options))


def corners_of(frame: Any) -> FloatArray:
    """The coordinates in a DataFrame, in metres [m, 2]."""
    xy, system = coordinates_of(table_of(frame, "the corners"), LOCAL)
    require(system != DEGREES, "a Site is in metres; import_site takes longitude and latitude")
    return xy
