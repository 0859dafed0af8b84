"""Signals: SIGTERM is treated like Ctrl-C, both wait while results are written, and an alarm keeps time."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import TYPE_CHECKING

from wfopt.errors import warn
from wfopt.support import clock

if TYPE_CHECKING:
    from wfopt.problem.problem import Problem

_LOOK_SECONDS = 0.5
_GRACE_SECONDS = 2.0


@contextmanager
def on_interrupt(action: Callable[[], None]) -> Iterator[None]:
    """Within the block, SIGINT and SIGTERM call `action`."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    previous = {number: signal.signal(number, lambda *_: action()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def interrupt() -> None:
    raise KeyboardInterrupt


class _Overdue(BaseException):
    """No `except Exception` in an entry swallows it."""


@contextmanager
def kept_to_time(problem: "Problem") -> Iterator[None]:
    """End a block that runs on past the problem's time. That takes a Unix, and its main thread."""
    from wfopt.support.compiled import is_compiling

    is_main = threading.current_thread() is threading.main_thread()
    late = 0.0
    deadline = clock.now() + problem.seconds_left
    if (
        problem.seconds_left > 1e8
        or not is_main
        or not hasattr(signal, "setitimer")
        or signal.getitimer(signal.ITIMER_REAL)[0]
    ):
        yield
        return

    def look(_number: int, frame: FrameType | None) -> None:
        nonlocal late
        is_waiting = frame is not None and frame.f_globals.get("__name__", "").startswith("joblib")
        if clock.now() > deadline and not is_compiling(workers_too=is_waiting):
            late += _LOOK_SECONDS
        if late > (_GRACE_SECONDS if problem.evaluations else 4 * _GRACE_SECONDS):
            raise _Overdue

    previous = signal.signal(signal.SIGALRM, look)
    signal.setitimer(signal.ITIMER_REAL, max(problem.seconds_left, 0) + _LOOK_SECONDS, _LOOK_SECONDS)
    try:
        yield
    except _Overdue:
        warn("the algorithm ran on past its time, and was stopped")
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
