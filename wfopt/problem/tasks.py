"""Tasks on the process pool, each with a search and a share of the budget of its own."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import Any, NamedTuple

from wfopt.problem.budget import Budget
from wfopt.problem.parallel import Pool
from wfopt.problem.score import Score, Solution
from wfopt.problem.scorer import Scorer
from wfopt.problem.search import Search

Task = Callable[[Search, Any], Any]


class _Call(NamedTuple):
    task: Task
    item: Any
    evaluations: int
    deadline: float  # On the wall clock, which other processes share.
    blind: bool


class _End(NamedTuple):
    outcome: list[Any]  # Empty if the budget stopped the task.
    spent: int
    best: Solution | None
    score: Score | None


def mapped(
    search: Search, pool: Pool, task: Task, items: Iterable[Any], evaluations: int, at_once: int | None
) -> Iterator[Any]:
    """As `Problem.map` describes."""
    budget = search.budget

    def call(item: Any, promised: int) -> _Call:
        deadline = time.time() + budget.seconds_left if budget.has_result else math.inf
        allowed = max(int(min(evaluations, budget.remaining - promised)), 0)
        return _Call(task, item, allowed, deadline, search.model is None)

    def settled(end: _End) -> list[Any]:
        budget.spent += end.spent
        if end.best is not None:
            search.record(end.best, end.score)
        return end.outcome

    budget.allow(1)
    if at_once is None:
        ends = pool.map(_run, [call(one, k * evaluations) for k, one in enumerate(items)])
        yield from [outcome for end in ends for outcome in settled(end)]
    else:
        running, waiting = set[Future[Any]](), iter(items)
        while True:
            budget.allow(1)
            for item in islice(waiting, at_once - len(running)):
                running.add(pool.submit(_run, call(item, len(running) * evaluations)))
            if not running:
                break
            running.remove(first := wait(running, return_when=FIRST_COMPLETED).done.pop())
            yield from (outcomes := settled(first.result()))
            waiting = waiting if outcomes else iter(())  # The budget has run out.
    search.after_tasks()


def _run(scorer: Scorer, call: _Call) -> _End:
    seconds, outcome = call.deadline - time.time(), []
    if seconds <= 0 or not call.evaluations:
        return _End([], 0, None, None)
    search = Search(scorer, Budget(call.evaluations, seconds if seconds < math.inf else None), call.blind)
    search.budget.has_result = seconds < math.inf  # The caller has one, or it would have set no deadline.
    with search.budget.stage(call.evaluations, seconds):
        outcome.append(call.task(search, call.item))
    # A blind search has the full score already, and a server would charge for it again.
    return _End(outcome, search.budget.spent, search.incumbent, search.best() if call.blind else None)
