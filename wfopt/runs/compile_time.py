"""A warning for a search whose time limit went mostly to compiling kernels."""

from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

from wfopt.errors import warn
from wfopt.problem.budget import Budget

_MOST_FOR_COMPILING = 0.5  # As a share of the time limit.


@contextmanager
def warning_of_compile_time(budget: Budget) -> Iterator[None]:
    """Warn after the block if its time ran out, and this process spent most of that time compiling."""

    def judge(compile_seconds: float) -> None:
        limit = budget.time_limit
        if limit is None or budget.stopped or budget.seconds < limit:
            return
        if compile_seconds > _MOST_FOR_COMPILING * limit:
            warn(
                f"compiling kernels used up most of the time limit of {limit:g} s, so the run hardly "
                "searched; run it again, or with a longer time, until this warning is gone"
            )

    with event.install_timer("numba:compile", judge):
        yield
