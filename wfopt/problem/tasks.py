"""Tasks on the process pool, each with a search and a share of the budget of its own."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import lru_cache
from itertools import count, islice
from typing import Any, NamedTuple

from wfopt.problem.budget import Budget
from wfopt.problem.parallel import Pool
from wfopt.problem.score import Score, Solution
from wfopt.problem.scorer import Scorer
from wfopt.problem.search import Search
from wfopt.support import clock
from wfopt.support.global_random import global_state_mark, seeded_globals

Task = Callable[[Search, Any], Any]


class _Call(NamedTuple):
    """What a worker is sent."""

    task: Task
    item: Any
    evaluations: int
    deadline: float  # On the wall clock, which other processes share.
    blind: bool
    origin: tuple[int, ...]  # Seeds the global generators, alike in whichever process runs the task.


class _Reply(NamedTuple):
    """What a worker sends back."""

    outcomes: list[Any]  # What the task returned, or nothing if its budget stopped it.
    spent: int
    best: Solution | None = None
    best_score: Score | None = None
    nearest_miss: Score | None = None


def mapped(
    search: Search, pool: Pool, task: Task, items: Iterable[Any], evaluations: int, at_once: int | None
) -> Iterator[Any]:
    """Yield `task(own search, item)` for each item, as `Problem.map` describes."""
    budget = search.budget
    origin = (global_state_mark(), budget.spent)
    numbers = count()

    def wall_deadline() -> float:
        # Until there is a layout to show, the time limit does not stop a search.
        return time.time() + budget.seconds_left if budget.has_result else math.inf

    def call_for(item: Any, deadline: float, promised: int) -> _Call:
        """`promised` evaluations are set aside for the calls before this one."""
        allowed = max(int(min(evaluations, budget.remaining - promised)), 0)
        return _Call(task, item, allowed, deadline, search.model is None, (*origin, next(numbers)))

    budget.allow(1)
    if at_once is None:
        items = list(items)
        if len(items) > 1:  # The pool runs a lone task in this process.
            pool.start_workers()
        deadline = wall_deadline()
        calls = [call_for(item, deadline, promised=k * evaluations) for k, item in enumerate(items)]
        # All replies are taken in before the first outcome is yielded, since the caller may not ask for more.
        outcomes = [outcome for reply in pool.map(_run, calls) for outcome in _take_in(search, reply)]
        yield from outcomes
    else:
        running: set[Future[Any]] = set()
        waiting = iter(items)
        while True:
            budget.allow(1)
            for item in islice(waiting, at_once - len(running)):
                call = call_for(item, wall_deadline(), promised=len(running) * evaluations)
                running.add(pool.submit(_run, call))
            if not running:
                break
            ended = wait(running, return_when=FIRST_COMPLETED).done.pop()
            running.remove(ended)
            outcomes = _take_in(search, ended.result())
            yield from outcomes
            if not outcomes:
                waiting = iter(())  # The budget has run out, so no more tasks start.
    search.after_tasks()


def _take_in(search: Search, reply: _Reply) -> list[Any]:
    """Charge a task's evaluations, keep its finds, and return its outcomes."""
    search.budget.spent += reply.spent
    if reply.best is not None:
        search.record(reply.best, reply.best_score)
    elif reply.nearest_miss is not None:
        search.record_miss(reply.nearest_miss)
    return reply.outcomes


@lru_cache(maxsize=1)
def _on_own_clock(wall_deadline: float) -> float:
    """The calls of a batch share this, so that one which compiles takes no time from the others."""
    return clock.now() + wall_deadline - time.time()


def _run(scorer: Scorer, call: _Call) -> _Reply:
    seconds = _on_own_clock(call.deadline) - clock.now()
    if seconds <= 0 or not call.evaluations:
        return _Reply([], 0)
    has_deadline = seconds < math.inf
    search = Search(scorer, Budget(call.evaluations, seconds if has_deadline else None), call.blind)
    search.budget.has_result = has_deadline  # The caller has a result, or it would have set no deadline.
    outcomes = []
    with seeded_globals(call.origin), search.budget.stage(call.evaluations, seconds):
        outcomes.append(call.task(search, call.item))
    # A blind search has the full score already, and a server would charge for it again.
    best_score = search.best() if call.blind else None
    return _Reply(outcomes, search.budget.spent, search.incumbent, best_score, search.nearest_miss)
