"""Where the runs of a sweep go: to joblib's processes, or to a Dask cluster."""

import itertools
from collections.abc import Generator, Iterable, Iterator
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


def on_processes(orders: Iterable[Order], jobs: int) -> Outcomes:
    """Outcomes as they finish. If a worker dies, the runs under way are tried alone to find the culprit."""
    waiting = iter(orders)
    while suspects := (yield from _until_one_dies(waiting, jobs, jobs * _AHEAD)):
        alone = iter(suspects)
        while culprits := (yield from _until_one_dies(alone, 1, 1)):
            yield culprits[0], _DIED


def _until_one_dies(
    orders: Iterator[Order], jobs: int, ahead: int
) -> Generator[tuple[Order, Outcome], None, list[Order]]:
    executor, running, started = process_executor(jobs), dict[Future[Outcome], Order](), False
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
    """Outcomes as they finish. Dask itself repeats the runs of a worker that is lost."""
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--dask {address}: no scheduler answers there: {one_line(error)}") from None
    waiting, running, finishing = iter(orders), dict[Any, Order](), distributed.as_completed(loop=client.loop)
    with client:
        while True:
            room = _AHEAD * max(sum(client.nthreads().values()), 1) - len(running)
            for order in itertools.islice(waiting, max(room, 0)):
                future = client.submit(carry_out, order.packed_job, order.seed, __version__, pure=False)
                running[future] = order
                finishing.add(future)
            if not running:
                return
            future = next(finishing)
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                outcome = _DIED
            except Exception as error:
                raise WfoptError(f"--dask {address}: {one_line(error)}; finished runs are kept") from None
            yield running.pop(future), outcome
