"""Where the runs of a sweep go: to joblib's processes, or to a Dask cluster."""

import itertools
import queue
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress
from typing import Any, NamedTuple

from wfopt.errors import InputError, WfoptError, import_extra, one_line
from wfopt.experiments.worker import Outcome, carry_out
from wfopt.problem.parallel import children_ignore_interrupts, process_executor
from wfopt.version import __version__

_AHEAD = 3  # Runs handed out per worker. Handing out all at once would hold them all in memory.
_DIED = Outcome({"error": "the worker process died during this run"})
_CONNECT_SECONDS = 10
_LOOK_SECONDS = 5.0  # While no run ends, the cluster is asked this often whether it has workers.
_PATIENCE_SECONDS = 600.0  # A cluster that has lost all its workers gets this long to find another.


class Order(NamedTuple):
    name: str
    packed_job: bytes
    seed: int


Outcomes = Generator[tuple[Order, Outcome], None, None]


Attempt = Generator[tuple[Order, Outcome], None, list[Order]]
"""Yields outcomes, and returns the runs that were lost with a worker."""


def _finding_culprits(
    orders: Iterable[Order], attempt: Callable[[Iterator[Order], bool], Attempt]
) -> Outcomes:
    """Outcomes as they finish. A dying worker takes other runs with it, so each of those is tried alone."""
    waiting = iter(orders)
    while suspects := (yield from attempt(waiting, False)):
        alone = iter(suspects)
        while culprits := (yield from attempt(alone, True)):
            yield culprits[0], _DIED


def on_processes(orders: Iterable[Order], jobs: int) -> Outcomes:
    """The outcomes of the orders as they finish, on `jobs` local processes."""

    def attempt(waiting: Iterator[Order], alone: bool) -> Attempt:
        if alone:
            return _until_one_dies(waiting, jobs=1, ahead=1)
        return _until_one_dies(waiting, jobs, ahead=jobs * _AHEAD)

    return _finding_culprits(orders, attempt)


def _until_one_dies(orders: Iterator[Order], jobs: int, ahead: int) -> Attempt:
    executor = process_executor(jobs)
    running = dict[Future[Outcome], Order]()
    started = False
    try:
        while True:
            for order in itertools.islice(orders, ahead - len(running)):
                try:
                    with children_ignore_interrupts(not started):
                        running[executor.submit(carry_out, order.packed_job, order.seed, __version__)] = order
                except BrokenExecutor:
                    return [*running.values(), order]
                started = True
            if not running:
                return []
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                if isinstance(future.exception(), BrokenExecutor):
                    return list(running.values())
                yield running.pop(future), future.result()
    finally:
        executor.shutdown(wait=True, kill_workers=bool(running))


class _Cluster:
    """Runs on Dask's workers, and a watch on whether there are any."""

    def __init__(self, client: Any, note: Callable[[str], None]) -> None:
        self._client = client
        self._note = note
        self._has_had_workers = False

    def attempt(self, waiting: Iterator[Order], alone: bool) -> Attempt:
        killed_worker = import_extra("distributed", "dask").KilledWorker
        running = dict[Any, Order]()
        lost = list[Order]()
        finished = queue.SimpleQueue[Any]()
        while True:
            room = 1 if alone else _AHEAD * max(self._threads(), 1)
            for order in itertools.islice(waiting, 0 if lost else max(room - len(running), 0)):
                future = self._client.submit(carry_out, order.packed_job, order.seed, __version__, pure=False)
                running[future] = order
                future.add_done_callback(finished.put)
            if not running:
                return lost
            future = self._next_of(finished)
            try:
                outcome = future.result()
            except killed_worker:
                lost.append(running.pop(future))
                continue
            yield running.pop(future), outcome

    def _threads(self) -> int:
        threads: int = sum(self._client.nthreads().values())
        self._has_had_workers |= threads > 0
        return threads

    def _next_of(self, finished: "queue.SimpleQueue[Any]") -> Any:
        """The next future that ends. First workers may be long in a queue, so those are always awaited."""
        empty_since = None
        while True:
            with suppress(queue.Empty):
                return finished.get(timeout=_LOOK_SECONDS)
            if self._threads():
                empty_since = None
            elif empty_since is None:
                empty_since = time.monotonic()
                self._note("the cluster has no workers; waiting for one. Ctrl-C keeps the finished runs")
            elif self._has_had_workers and time.monotonic() - empty_since > _PATIENCE_SECONDS:
                raise WfoptError("the cluster has lost all its workers, and no other has come")


def on_dask(orders: Iterable[Order], address: str, note: Callable[[str], None]) -> Outcomes:
    """The outcomes of the orders as they finish. Dask itself repeats the runs of a worker that is lost.

    Args:
        orders: The runs to make.
        address: That of the scheduler.
        note: Tells the user a line at once.
    """
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--dask {address}: no scheduler answers there: {one_line(error)}") from None
    with client:
        try:
            yield from _finding_culprits(orders, _Cluster(client, note).attempt)
        except Exception as error:
            raise WfoptError(f"--dask {address}: {one_line(error)}; finished runs are kept") from None
