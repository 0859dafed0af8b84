"""A layout: where the turbines stand and, in a mixed farm, which type each one is."""

from typing import Any

import numpy as np

from wfopt.errors import InputError, require
from wfopt.support import limits
from wfopt.support.arrays import FloatArray, IndexArray

_FARTHEST = 1e15  # Metres. Squared distances beyond this would lose all precision.


class Layout(np.ndarray[Any, np.dtype[np.float64]]):
    """An array [n, 2] of x and y in metres that also knows each turbine's type.

    A plain array does as well wherever a layout is taken. Its rows then have the types of the scenario's
    `fleet`. A copy keeps the types, but slices and the results of arithmetic are plain arrays.

    Args:
        xy: The places [n, 2] in metres.
        types: For each turbine [n], the index of its type in `Scenario.turbine_types`.
    """

    types: IndexArray | None

    def __new__(cls, xy: object, types: object) -> "Layout":
        layout = _checked_places(xy).view(cls)
        indices = np.array(types)
        is_whole = indices.dtype.kind in "iu" or indices.size == 0
        require(
            is_whole and indices.shape == (len(layout),) and (indices >= 0).all(),
            f"a layout of {len(layout)} turbines needs as many types, each a whole number from 0",
        )
        layout.types = indices.astype(np.intp)
        return layout

    def __array_finalize__(self, _source: object) -> None:
        # NumPy makes views and reshaped copies without asking, and their rows need not be turbines.
        self.types = None

    def __array_wrap__(self, array: Any, _context: Any = None, return_scalar: bool = False) -> Any:
        plain = np.asarray(array)
        return plain[()] if return_scalar else plain

    def __getitem__(self, key: Any) -> Any:
        return np.asarray(self)[key]

    def __reduce__(self) -> Any:
        return with_types, (np.asarray(self), self.types)

    def __deepcopy__(self, _memo: Any) -> Any:
        return self.copy()

    def __copy__(self) -> Any:
        return self.copy()

    def copy(self, order: Any = "C") -> Any:
        """A copy with the same types. `order` is the memory layout, as in NumPy."""
        return with_types(np.array(self, order=order), self.types)


def stated_types(xy: object) -> IndexArray | None:
    """The types [n] that a layout carries, or None for a plain array."""
    return xy.types if isinstance(xy, Layout) else None


def with_types(xy: FloatArray, types: IndexArray | None) -> FloatArray:
    """A view of `xy` [n, 2] that carries `types` [n], unchecked. Without types it is `xy` itself."""
    if types is None:
        return xy
    layout = xy.view(Layout)
    layout.types = types
    return layout


def with_types_of(source: FloatArray, xy: FloatArray) -> FloatArray:
    """New places `xy` [n, 2] for the turbines of the layout `source`, carrying any types that it carries."""
    return with_types(xy, stated_types(source))


def row_types(xy: FloatArray, fleet: IndexArray) -> IndexArray:
    """The type [n] of each turbine: its own if the layout carries types, or else that of its row in `fleet`.

    A plain layout with more rows than the fleet starts again at the fleet's first row.
    """
    types = stated_types(xy)
    return np.resize(fleet, len(xy)) if types is None else types


def with_fleet_types(xy: FloatArray, fleet: IndexArray) -> FloatArray:
    """The layout [n, 2] carrying its `row_types`. An empty `fleet` means one type, and leaves it as it is."""
    return with_types(xy, row_types(xy, fleet)) if len(fleet) else xy


def in_fleet_order(xy: FloatArray, fleet: IndexArray) -> FloatArray:
    """A plain array of the layout's rows, sorted so that row k has the type `fleet[k]` if possible."""
    types = stated_types(xy)
    if types is None or sorted(types) != sorted(fleet):
        return np.asarray(xy)
    ordered = np.empty(xy.shape)
    ordered[np.argsort(fleet, kind="stable")] = xy[np.argsort(types, kind="stable")]
    return ordered


def check_types(xy: FloatArray, known: int) -> None:
    """Refuse a layout that carries a type beyond the `known` number, which a kernel would not notice."""
    types = stated_types(xy)
    highest = 0 if types is None else int(types.max(initial=0))
    require(highest < known, f"the layout has a turbine of type {highest}; the types are 0 to {known - 1}")


def as_layout(xy: object) -> FloatArray:
    """A checked copy [n, 2] of anything that looks like a layout. It keeps any types."""
    return with_types(_checked_places(xy), stated_types(xy))


def _checked_places(xy: object) -> FloatArray:
    try:
        places = np.array(xy, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError("a layout must be an (n, 2) array of numbers") from None
    if places.size == 0:
        return np.empty((0, 2))
    if places.ndim != 2 or places.shape[1] != 2:
        raise InputError(f"a layout must have shape (n, 2), not {places.shape}")
    if len(places) > limits.TURBINES:
        raise InputError(f"a layout may have at most {limits.TURBINES:,} turbines")
    # The comparison is written this way round so that NaN fails it.
    if not np.maximum.reduce(np.abs(places), axis=None) <= _FARTHEST:
        wrong = np.flatnonzero(~(np.abs(places) <= _FARTHEST).all(axis=1))[0]
        raise InputError(f"turbine {wrong} is at ({places[wrong, 0]}, {places[wrong, 1]}), which is no place")
    return places
