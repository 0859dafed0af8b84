"""Sharing one piece of work among threads, where no processes are using the other cores.

Kernels release Python's lock, so threads that call them run side by side.
"""

import multiprocessing
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

Part = TypeVar("Part")
Outcome = TypeVar("Outcome")

allowed_cores: ContextVar[int | None] = ContextVar("allowed_cores", default=1)
"""The cores that the present evaluation may use, or None for all. A `Problem` sets it from its `jobs`."""

# A part must take this long, or handing it to a thread would cost more than it saves.
_SHORTEST_PART_SECONDS = 1e-3


@cache
def all_cores() -> int:
    """The cores that this process may use, within any limits of its container."""
    import joblib

    return int(joblib.cpu_count())


def parts_for(seconds: float) -> int:
    """Into how many parts to split work that takes about so many `seconds` on one core."""
    most = int(seconds / _SHORTEST_PART_SECONDS)
    allowed = allowed_cores.get()
    if most < 2 or allowed == 1:
        return 1
    if allowed is None or allowed == -1:
        # A worker of any pool has siblings on the other cores.
        allowed = 1 if multiprocessing.parent_process() else all_cores()
    return min(most, allowed)


@cache
def _executor(threads: int, _process: int) -> ThreadPoolExecutor:
    """Each process has its own, since threads do not survive a fork."""
    return ThreadPoolExecutor(threads, thread_name_prefix="wfopt")


def on_threads(function: Callable[[Part], Outcome], parts: Sequence[Part]) -> list[Outcome]:
    """`function(part)` for each part, each on a thread of its own. The first is done on this one."""
    first, *others = parts
    futures = [_executor(len(others), os.getpid()).submit(function, part) for part in others]
    return [function(first), *(future.result() for future in futures)]
