"""The clock that time limits go by. It stands still while kernels are compiled, or are read from their cache.

So a limit buys as much searching on a cold cache as on a warm one.
"""

import threading
import time


class _Stopwatch:
    """Adds up the time during which some work is under way, however its spells nest."""

    def __init__(self) -> None:
        self._depth = 0
        # One attribute holds both the finished seconds and the start of the present spell, if there is one.
        # So another thread never reads one of them without the other.
        self._state: tuple[float, float | None] = (0.0, None)
        self._lock = threading.RLock()

    def start(self) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                self._state = (self._state[0], time.perf_counter())

    def stop(self) -> None:
        with self._lock:
            self._depth = max(self._depth - 1, 0)
            if self._depth == 0:
                self._state = (self.seconds(), None)

    def add(self, seconds: float) -> None:
        with self._lock:
            self._state = (self._state[0] + seconds, self._state[1])

    def seconds(self) -> float:
        finished, started = self._state
        return finished if started is None else finished + time.perf_counter() - started


pauses = _Stopwatch()
"""The time that does not count: compiling, reading the cache, and waiting for workers to start or compile."""


def now() -> float:
    """Seconds since some fixed moment, without the `pauses`."""
    return time.perf_counter() - pauses.seconds()
