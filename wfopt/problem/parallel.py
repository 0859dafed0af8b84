"""Process pools on joblib, whose workers leave interrupts to their parent and never outlive it."""

import ctypes
import os
import signal
import tempfile
import threading
import time
import warnings
import weakref
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from wfopt.errors import require
from wfopt.plugins.modules import pack, unpack
from wfopt.support import clock, limits
from wfopt.support.threads import all_cores

# Workers are started after this much work has been done here. The work goes on while they start.
_SECONDS_BEFORE_STARTING = 0.4
# A shorter batch is not worth sending, since a round trip to the workers takes a fifth of this.
_SMALLEST_BATCH_SECONDS = 0.05
# A larger shared object goes to the workers through a file, and not with every call.
_MOST_BYTES_SENT = 500_000


def core_count(jobs: int | None) -> int:
    """`jobs`, or all cores for None and -1."""
    if jobs is None or jobs == -1:
        return all_cores()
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
    may_wait = 0x100000  # The access right SYNCHRONIZE.
    for_ever = -1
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
    """An executor with `jobs` workers of its own, which end after `idle_seconds` without work.

    It is not joblib's shared one, since joblib fails if that was made by anyone else.
    """
    from joblib.externals.loky import ProcessPoolExecutor

    return ProcessPoolExecutor(jobs, timeout=idle_seconds, initializer=follow_parent, initargs=(os.getpid(),))


_started: set[int] = set()  # The numbers of workers for which joblib has made a pool in this process.


def _dispatched(function: Callable[..., Any], calls: Iterable[tuple[Any, ...]], jobs: int) -> Any:
    """Start `function(*call)` for each call, and return a generator of the results in order.

    joblib keeps the same workers alive from one use to the next.
    """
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
        # Ctrl-C is ignored while workers start, so they start on a call that takes no time.
        list(_dispatched(int, [()], jobs))
    results = _dispatched(function, calls, jobs)
    try:
        # `yield from` would close the generator before the warning below is silenced.
        for result in results:  # noqa: UP028
            yield result
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib remarks on results left unread.
            results.close()


# A worker keeps the shared object from call to call, and with it the tables that it has built.
# It has room for two, since a search on an approximation takes turns with the true one.
@lru_cache(maxsize=2)
def _shared_in(packed: bytes | Path) -> Any:
    return unpack(packed if isinstance(packed, bytes) else packed.read_bytes())


class _Answer(NamedTuple):
    """A packed result, the worker that made it, and the seconds for which that had to compile."""

    result: bytes
    worker: int
    paused: float


def _call_with_shared(shared: bytes | Path, call: bytes) -> _Answer:
    paused_before = clock.pauses.seconds()
    function, item = unpack(call)
    result = pack(function(_shared_in(shared), item))
    return _Answer(result, os.getpid(), clock.pauses.seconds() - paused_before)


def _call_for_plain_result(shared: bytes | Path, call: bytes) -> Any:
    return unpack(_call_with_shared(shared, call).result)


def _results_of(answers: Iterator[_Answer]) -> Iterator[Any]:
    """Unpack the results, and stop this process's clock for as long as any worker's was stopped."""
    paused: defaultdict[int, float] = defaultdict(float)
    for answer in answers:
        longest_before = max(paused.values(), default=0.0)
        paused[answer.worker] += answer.paused
        clock.pauses.add(max(paused.values()) - longest_before)
        yield unpack(answer.result)


def finished(result: Any) -> Future[Any]:
    """A future that has its `result` already."""
    future: Future[Any] = Future()
    future.set_result(result)
    return future


class Pool:
    """Calls `function(shared, item)` for many items, here or on worker processes.

    Args:
        shared: The first argument of every call. Each worker unpacks it only once.
        jobs: The number of processes. With None, work stays in this process until it has proved heavy
            enough, and then goes to all cores.

    Attributes:
        width: The number of processes that work is shared among at present.
    """

    def __init__(self, shared: Any, jobs: int | None) -> None:
        self.width = 1 if jobs is None else core_count(jobs)
        self._shared = shared
        self._is_undecided = jobs is None
        self._executor: Any = None
        self._seconds_of_work = 0.0
        self._previous_batch_seconds = 0.0
        self._has_warm_workers = bool(_started)  # An earlier pool has left its workers running.
        self._starter: threading.Thread | None = None  # It ends when the workers are ready.

    @cached_property
    def _packed(self) -> bytes | Path:
        """The shared object, or a private file that holds it if it is too large to send with each call."""
        packed = pack(self._shared)
        if len(packed) > _MOST_BYTES_SENT:
            with suppress(OSError):
                handle, name = tempfile.mkstemp(prefix="wfopt-pool-")
                weakref.finalize(self, Path(name).unlink, missing_ok=True)
                with os.fdopen(handle, "wb") as file:
                    file.write(packed)
                return Path(name)
        return packed

    def map(self, function: Callable[[Any, Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        """Yield `function(shared, item)` for each of the `items`, in order."""
        for done, item in enumerate(items):
            self._widen_if_ready()
            if self.width > 1 and len(items) - done > 1:
                calls = [(self._packed, pack((function, item))) for item in items[done:]]
                yield from _results_of(_run_on_workers(_call_with_shared, calls, self.width))
                return
            started = time.perf_counter()
            result = function(self._shared, item)
            self._start_workers_if_heavy(time.perf_counter() - started, len(items))
            yield result

    def submit(self, function: Callable[[Any, Any], Any], item: Any) -> Future[Any]:
        """Start `function(shared, item)` on a worker. A pool of one process makes the call at once."""
        if self.width == 1 and not self._is_undecided:
            return finished(function(self._shared, item))
        if self._executor is None:
            jobs = core_count(None) if self._is_undecided else self.width
            self._executor = process_executor(jobs, idle_seconds=30)
        call = pack((function, item))
        future: Future[Any] = self._executor.submit(_call_for_plain_result, self._packed, call)
        return future

    def start_workers(self) -> None:
        """Wait for the workers that were asked for, if they are new. The clock stands still meanwhile."""
        if self.width == 1 or self.width in _started:
            return
        clock.pauses.start()
        try:
            self._await(self._warming_up(self.width))
        finally:
            clock.pauses.stop()

    def _warming_up(self, jobs: int) -> Iterator[Any]:
        """A call that does nothing makes each worker import the package and unpack the shared object."""
        calls = [(self._packed, pack((isinstance, object)))] * jobs
        results: Iterator[Any] = _dispatched(_call_with_shared, calls, jobs)
        return results

    def _await(self, results: Iterator[Any]) -> None:
        """This is a method so that the pool, and with it any file, lasts until the workers have read that."""
        with suppress(Exception):  # The first real work meets the same failure, and reports it.
            list(results)

    def _widen_if_ready(self) -> None:
        if self._starter is None:
            return
        if self._has_warm_workers:
            self._starter.join(_SMALLEST_BATCH_SECONDS)
        if not self._starter.is_alive():
            self._starter = None
            self._is_undecided = False
            self.width = core_count(None)

    def _start_workers_if_heavy(self, item_seconds: float, items: int) -> None:
        """`item_seconds` is what one of a batch of so many `items` has just taken."""
        # The shorter of the last two batches counts, since one long one may only have been compiling.
        batch_seconds = min(item_seconds * items, self._previous_batch_seconds)
        self._previous_batch_seconds = item_seconds * items
        self._seconds_of_work += min(item_seconds, batch_seconds)
        is_heavy = (
            self._seconds_of_work > _SECONDS_BEFORE_STARTING and batch_seconds > _SMALLEST_BATCH_SECONDS
        )
        is_free_to_try = self._has_warm_workers and item_seconds > _SMALLEST_BATCH_SECONDS
        if self._is_undecided and self._starter is None and (is_heavy or is_free_to_try):
            jobs = core_count(None)
            self._starter = threading.Thread(target=self._await, args=[self._warming_up(jobs)])
            self._starter.start()
