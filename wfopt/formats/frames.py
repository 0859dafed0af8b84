"""Tables that are already in memory, read and checked as if they were files.

The package supplies this module to the data classes, as their `wfopt.support.table_readers.TableReaders`.
"""

from collections.abc import Mapping
from typing import Any

from wfopt.errors import require
from wfopt.formats.ground.coordinates import COORDINATES, coordinates_of
from wfopt.formats.ground.projection import DEGREES, LOCAL
from wfopt.formats.hints import Hints, hints_of
from wfopt.formats.text.choices import choosing
from wfopt.formats.text.kinds import TableKind, accounted
from wfopt.formats.text.table import table_of
from wfopt.formats.turbine.table import turbine_of_table
from wfopt.formats.wind.reader import wind_of_table
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import Wind
from wfopt.support.arrays import FloatArray


def wind_of(frame: Any, options: Mapping[str, Any]) -> Wind:
    """The wind in a DataFrame or a dict of columns. `options` are those of `wfopt import`."""
    hints = _hints(options)
    with choosing(options.get("column")):
        return wind_of_table(table_of(frame, "the wind"), hints.hub_height, hints)


def turbine_of(frame: Any, options: Mapping[str, Any]) -> Turbine:
    """The turbine in a DataFrame or a dict of columns. `options` are those of `wfopt import`."""
    with choosing(options.get("column")):
        return turbine_of_table(table_of(frame, "the turbine"), _hints(options))


def _hints(options: Mapping[str, Any]) -> Hints:
    return hints_of({name: value for name, value in options.items() if name != "column"})


def corners_of(frame: Any) -> FloatArray:
    """The coordinates in a DataFrame, in metres [m, 2]."""
    table = table_of(frame, "the corners")
    with accounted(table, TableKind("corners", COORDINATES)):
        xy, system = coordinates_of(table, LOCAL)
    require(system != DEGREES, "a Site is in metres; import_site takes longitude and latitude")
    return xy
