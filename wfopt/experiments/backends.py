"""Where the runs of a sweep go: to joblib's processes, or to a Dask cluster."""

import itertools
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, NamedTuple

from wfopt.errors import InputError, WfoptError, import_extra, one_line
from wfopt.experiments.worker import Outcome, carry_out
from wfopt.problem.parallel import children_ignore_interrupts, process_executor
from wfopt.version import __version__

_AHEAD = 3  # Runs handed out per worker. Handing out all at once would hold them all in memory.
_DIED = Outcome({"error": "the worker process died during this run"})
_CONNECT_SECONDS = 10


class Order(NamedTuple):
    name: str
    packed_job: bytes
    seed: int


Outcomes = Generator[tuple[Order, Outcome], None, None]


Attempt = Generator[
    tuple[Order, Outcome], None, list[Order]
]  # Returns the runs that were lost with a worker.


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
    return _finding_culprits(
        orders, lambda some, alone: _until_one_dies(some, *((1, 1) if alone else (jobs, jobs * _AHEAD)))
    )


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


def on_dask(orders: Iterable[Order], address: str) -> Outcomes:
    """Dask itself repeats the runs of a worker that is lost."""
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--dask {address}: no scheduler answers there: {one_line(error)}") from None

    def attempt(waiting: Iterator[Order], alone: bool) -> Attempt:
        running = dict[Any, Order]()
        lost = list[Order]()
        finishing = distributed.as_completed(loop=client.loop)
        while True:
            room = 1 if alone else _AHEAD * max(sum(client.nthreads().values()), 1)
            for order in itertools.islice(waiting, 0 if lost else max(room - len(running), 0)):
                future = client.submit(carry_out, order.packed_job, order.seed, __version__, pure=False)
                running[future] = order
                finishing.add(future)
            if not running:
                return lost
            future = next(finishing)
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                lost.append(running.pop(future))
                continue
            except Exception as error:
                raise WfoptError(f"--dask {address}: {one_line(error)}; finished runs are kept") from None
            yield running.pop(future), outcome

    with client:
        yield from _finding_culprits(orders, attempt)
