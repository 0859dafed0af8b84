"""Asking several compiled constraints at once, from Python or from a kernel.

`ledgers` is a tuple with one ledger for each constraint (see `constraints/compiled.py`), and `trial` [n, 2]
is the layout to judge, in metres.
"""

import sys
from typing import Any

from numba.extending import overload

from wfopt.constraints.compiled import kernels_of
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import NO_ALLOCATION


def try_in_ledgers(ledgers: tuple[Any, ...], trial: FloatArray, ceiling: float) -> float:
    """The total excess of the compiled constraints for a trial, or any number above `ceiling` if it is."""
    total = 0.0
    for ledger in ledgers:
        if total <= ceiling:
            total += kernels_of(ledger).try_layout(ledger, trial, ceiling - total)
    return total


def keep_in_ledgers(ledgers: tuple[Any, ...], trial: FloatArray) -> None:
    for ledger in ledgers:
        kernels_of(ledger).keep_layout(ledger, trial)


# Each ledger has a type of its own, so compiled code takes the first and recurses on the rest.


@overload(try_in_ledgers, strict=False, jit_options=NO_ALLOCATION)  # type: ignore[untyped-decorator]
def _compiled_try_in_ledgers(ledgers: Any, trial: Any, ceiling: Any) -> Any:
    if len(ledgers) == 0:
        return lambda ledgers, trial, ceiling: 0.0
    try_first = sys.modules[ledgers[0].instance_class.__module__].try_layout

    def try_all(ledgers: Any, trial: FloatArray, ceiling: float) -> Any:
        total = try_first(ledgers[0], trial, ceiling)
        return total if total > ceiling else total + try_in_ledgers(ledgers[1:], trial, ceiling - total)

    return try_all


@overload(keep_in_ledgers, strict=False, jit_options=NO_ALLOCATION)  # type: ignore[untyped-decorator]
def _compiled_keep_in_ledgers(ledgers: Any, trial: Any) -> Any:
    if len(ledgers) == 0:
        return lambda ledgers, trial: None
    keep_first = sys.modules[ledgers[0].instance_class.__module__].keep_layout

    def keep_all(ledgers: Any, trial: FloatArray) -> None:
        keep_first(ledgers[0], trial)
        keep_in_ledgers(ledgers[1:], trial)

    return keep_all
