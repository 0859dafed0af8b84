"""Where the data classes find the readers of tables, without importing them.

`Wind.from_frame`, `Turbine.from_frame` and `Site` take DataFrames. The readers that check a table build those
same classes, so the classes cannot import the readers. They state here what they need, and
`wfopt/__init__.py`, which runs before any other module of the package, supplies it.
"""

from collections.abc import Callable, Mapping
from typing import Any, Protocol


class TableReaders(Protocol):
    """Each method reads a DataFrame or a dict of columns. `options` are those of `wfopt import`."""

    def wind_of(self, frame: Any, options: Mapping[str, Any]) -> Any:
        """The `Wind` that the table describes."""

    def turbine_of(self, frame: Any, options: Mapping[str, Any]) -> Any:
        """The `Turbine` that the table describes."""

    def corners_of(self, frame: Any) -> Any:
        """The table's coordinates, in metres [m, 2]."""


_load: Callable[[], TableReaders]


def supply_table_readers(load: Callable[[], TableReaders]) -> None:
    """Name the function that loads the readers. It is not called until a table is read, as they are heavy."""
    global _load
    _load = load


def table_readers() -> TableReaders:
    """The readers that the package has supplied."""
    return _load()
