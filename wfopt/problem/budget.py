"""The count of evaluations, and the limits on it and on the time."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from wfopt.errors import BudgetExhausted, require

_TRIES_PAST_THE_TIME = 1000  # Compiling may take all of a short limit, and a search should end with a layout.


class Stage(NamedTuple):
    """From evaluation `first` to `last`, and from `start` to `deadline` on the clock."""

    first: float
    last: float
    start: float
    deadline: float

    @property
    def limited(self) -> bool:
        return math.isfinite(self.last) or math.isfinite(self.deadline)

    def progress(self, evaluations: float) -> float:
        by_count = (evaluations - self.first) / max(self.last - self.first, 1)
        by_clock = (time.perf_counter() - self.start) / max(self.deadline - self.start, 1e-9)
        return min(max(by_count, by_clock), 1.0)


class Budget:
    """`stages` are nested, the outermost first. None means no limit."""

    def __init__(self, evaluations: int | None, seconds: float | None) -> None:
        is_count = evaluations is None or (hasattr(evaluations, "__index__") and evaluations >= 1)
        require(is_count, f"the budget is {evaluations}; it must be a whole number, at least 1")
        require(seconds is None or 0 < seconds < math.inf, "the time limit must be above 0 seconds")
        self.limit, self.time_limit, self.spent = evaluations, seconds, 0
        self.stopped = self.has_result = self.has_enough = False
        self.start_clock()

    def start_clock(self) -> None:
        now = time.perf_counter()
        self.stages = [Stage(0, self.limit or math.inf, now, now + (self.time_limit or math.inf))]

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.stages[0].start

    @property
    def remaining(self) -> float:
        return self.stages[-1].last - self.spent

    @property
    def seconds_left(self) -> float:
        return self.stages[-1].deadline - time.perf_counter()

    def overall_progress(self) -> float:
        """The share done of the outermost limit, or 0 if there is none."""
        return next((stage.progress(self.spent) for stage in self.stages if stage.limited), 0.0)

    def allow(self, wanted: int) -> int:
        """How many of the `wanted` evaluations may be made now. Raises if none may."""
        if self.stopped:
            raise BudgetExhausted("the search was stopped")
        if self.has_enough:
            raise BudgetExhausted("the target is reached")
        if self.remaining <= 0:
            raise BudgetExhausted("the evaluations are spent")
        if self.seconds_left <= 0 and (self.has_result or self.spent >= _TRIES_PAST_THE_TIME):
            raise BudgetExhausted("the time is up")
        return int(min(wanted, self.remaining))

    @contextmanager
    def stage(self, evaluations: float, seconds: float) -> Iterator[None]:
        """Limits for a block, which is left quietly when they are reached."""
        now, last = time.perf_counter(), min(self.stages[-1].last, self.spent + evaluations)
        self.stages.append(Stage(self.spent, last, now, now + seconds))
        try:
            with suppress(BudgetExhausted):
                yield
        finally:
            self.stages.pop()
