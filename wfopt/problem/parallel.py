"""Process pools on joblib, whose workers leave interrupts to their parent and never outlive it."""

import ctypes
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

from wfopt.errors import require
from wfopt.plugins.modules import pack, unpack
from wfopt.support import limits

_PATIENCE = 0.4  # Seconds of work before a pool is started. The work goes on meanwhile.
_SMALLEST_BATCH = 0.05  # Seconds. A round trip to the workers costs a fifth of this.


def core_count(jobs: int | None) -> int:
    """`jobs`, or all cores for None and -1."""
    if jobs is None or jobs == -1:
        import joblib

        return int(joblib.cpu_count())
    require(
        1 <= jobs <= limits.JOBS, f"jobs is {jobs}; it must be from 1 to {limits.JOBS}, or -1 for all cores"
    )
    return jobs


def follow_parent(parent: int) -> None:
    """Make this process ignore Ctrl-C, and end when the process `parent` does."""

    def watch() -> None:
        if os.name == "nt":  # Windows does not give an orphan a new parent.
            if _waited_on_windows(parent):
                os._exit(1)
            return
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _waited_on_windows(process: int) -> bool:
    """Wait for a process to end. False, at once, if it cannot be watched."""
    if not (libraries := getattr(ctypes, "windll", None)):
        return False
    may_wait, for_ever = 0x100000, -1
    handle = libraries.kernel32.OpenProcess(may_wait, False, process)
    return bool(handle) and libraries.kernel32.WaitForSingleObject(handle, for_ever) == 0


@contextmanager
def children_ignore_interrupts(starting: bool = True) -> Iterator[None]:
    """Processes started here inherit an ignored SIGINT, so an early Ctrl-C prints no tracebacks."""
    if not starting or threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def process_executor(jobs: int, idle_seconds: float | None = None) -> Any:
    """Workers of one's own. joblib expects to have made its shared executor itself."""
    from joblib.externals.loky import ProcessPoolExecutor

    return ProcessPoolExecutor(jobs, timeout=idle_seconds, initializer=follow_parent, initargs=(os.getpid(),))


_started: set[int] = set()


def _dispatched(function: Callable[..., Any], calls: Iterable[tuple[Any, ...]], jobs: int) -> Any:
    """joblib keeps the same workers alive from one use to the next."""
    import joblib

    options = {"return_as": "generator", "max_nbytes": None, "batch_size": 1, "backend": "loky"}
    parallel = joblib.Parallel(jobs, initializer=follow_parent, initargs=(os.getpid(),), **options)
    with children_ignore_interrupts(jobs not in _started):
        _started.add(jobs)
        return parallel(joblib.delayed(function)(*call) for call in calls)


def _run_on_workers(
    function: Callable[..., Any], calls: Iterable[tuple[Any, ...]], jobs: int
) -> Iterator[Any]:
    """Yield `function(*call)` for each call."""
    if jobs not in _started:
        list(_dispatched(int, [()], jobs))
    results = _dispatched(function, calls, jobs)
    try:
        while (result := next(results, results)) is not results:
            yield result
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib remarks on results left unread.
            results.close()


_unpack_once = lru_cache(maxsize=1)(unpack)


def _call_with_shared(shared: bytes, call: bytes) -> bytes:
    function, item = unpack(call)
    return pack(function(_unpack_once(shared), item))


def _call_for_plain_result(shared: bytes, call: bytes) -> Any:
    return unpack(_call_with_shared(shared, call))


def _await(results: Iterator[Any]) -> None:
    with suppress(Exception):  # The first real work meets the same failure, and reports it.
        list(results)


def finished(result: Any) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_result(result)
    return future


class Pool:
    """Maps `function(shared, item)`. Each worker unpacks `shared` once, and keeps its tables.

    With `jobs` None, work stays in this process until it has shown itself heavy enough to send away.
    """

    def __init__(self, shared: Any, jobs: int | None) -> None:
        self._shared, self._packed = shared, b""
        self._undecided = jobs is None
        self._executor: Any = None
        self.width = 1 if jobs is None else core_count(jobs)
        self._spent = self._previous_batch = 0.0
        self._was_warm = bool(_started)
        self._starting: threading.Thread | None = None

    def map(self, function: Callable[[Any, Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        for done, item in enumerate(items):
            if self._starting:
                self._starting.join(_SMALLEST_BATCH * self._was_warm)
            if self._starting and not self._starting.is_alive():
                self._starting, self._undecided, self.width = None, False, core_count(None)
            if self.width > 1 and len(items) - done > 1:
                self._packed = self._packed or pack(self._shared)
                calls = [(self._packed, pack((function, item))) for item in items[done:]]
                yield from map(unpack, _run_on_workers(_call_with_shared, calls, self.width))
                return
            started = time.perf_counter()
            result = function(self._shared, item)
            self._weigh(time.perf_counter() - started, len(items))
            yield result

    def submit(self, function: Callable[[Any, Any], Any], item: Any) -> Future[Any]:
        """Start one call on a worker, unless the pool is one process wide."""
        if self.width == 1 and not self._undecided:
            return finished(function(self._shared, item))
        self._packed = self._packed or pack(self._shared)
        self._executor = self._executor or process_executor(
            core_count(None) if self._undecided else self.width, 30
        )
        future: Future[Any] = self._executor.submit(
            _call_for_plain_result, self._packed, pack((function, item))
        )
        return future

    def _weigh(self, seconds: float, items: int) -> None:
        # Two heavy batches in a row: one alone may have been compiling.
        lighter, self._previous_batch = min(seconds * items, self._previous_batch), seconds * items
        self._spent += min(seconds, lighter)
        is_heavy = self._spent > _PATIENCE and lighter > _SMALLEST_BATCH
        if (
            self._undecided
            and not self._starting
            and (is_heavy or (self._was_warm and seconds > _SMALLEST_BATCH))
        ):
            self._packed, jobs = self._packed or pack(self._shared), core_count(None)
            calls = [(self._packed, pack((isinstance, object)))] * jobs
            self._starting = threading.Thread(
                target=_await, args=[_dispatched(_call_with_shared, calls, jobs)]
            )
            self._starting.start()
