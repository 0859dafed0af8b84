"""The count of evaluations, the limits on it, and the best layout so far with its history."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from wfopt.arrays import FloatArray
from wfopt.errors import BudgetExhausted
from wfopt.problem.score import Score

_HISTORY_GROWTH = 1.005  # Rows closer than this in evaluations merge, which bounds a history's length.
_GENERATIONS_KEPT = 2000


class Best(NamedTuple):
    layout: FloatArray
    power_kw: float
    loss: float
    score: Score | None  # None where a fast path found the layout and only the total is known.


class Milestone(NamedTuple):
    evaluations: int
    seconds: float
    generation: int
    loss: float
    power_kw: float
    turbines: int


class Span(NamedTuple):
    """A stretch of the search: from evaluation `first` to `last`, and `start` to `deadline` on the clock."""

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


class Stretch(NamedTuple):
    first: float
    last: float
    weight: float


class Tally:
    def __init__(self, budget: int | None, seconds: float | None) -> None:
        self._budget, self._seconds = budget, seconds
        self.evaluations = self.generation = 0
        self.stopped = False
        self.best: Best | None = None
        self.milestones: list[Milestone] = []
        self.rehearsal: Tally | None = None  # Of a search on a quick model, which then sets the pace.
        self._stretches: list[Stretch] = []
        self.start_clock()

    def start_clock(self) -> None:
        now = time.perf_counter()
        deadline = now + (math.inf if self._seconds is None else self._seconds)
        self.spans = [Span(0, math.inf if self._budget is None else self._budget, now, deadline)]

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.spans[0].start

    @property
    def remaining(self) -> float:
        return self.spans[-1].last - self.evaluations

    @property
    def seconds_left(self) -> float:
        return self.spans[-1].deadline - time.perf_counter()

    def overall_progress(self, stretches: Sequence[Stretch] = ()) -> float | None:
        """The share done of the outermost limit, or None if there is none."""

        def weighed(count: float) -> float:
            return count + sum(
                (weight - 1) * (min(max(count, first), last) - first) for first, last, weight in stretches
            )

        if span := next((span for span in list(self.spans) if span.limited), None):
            span = span._replace(first=weighed(span.first), last=weighed(span.last))
        return span.progress(weighed(self.evaluations)) if span else None

    @property
    def share_of_time(self) -> float | None:
        """An estimate for progress bars, on which no search depends."""
        rehearsal = self.rehearsal
        return rehearsal.share_of_time if rehearsal else self.overall_progress(self._stretches)

    def expect_slowness(self, weight: float) -> None:
        """Note that each evaluation of the current span takes `weight` times as long as the others."""
        self._stretches.append(Stretch(self.spans[-1].first, self.spans[-1].last, weight))

    def allow(self, wanted: int) -> int:
        """How many of the `wanted` evaluations may be made now. Raises if none may."""
        if self.stopped:
            raise BudgetExhausted("the search was stopped")
        if self.remaining <= 0:
            raise BudgetExhausted("the evaluations are spent")
        # Compiling may take all of a short limit, and a search should still end with a layout.
        if self.seconds_left <= 0 and (self.best is not None or self.evaluations >= 1000):
            raise BudgetExhausted("the time is up")
        return int(min(wanted, self.remaining))

    @contextmanager
    def span(self, evaluations: float, seconds: float) -> Iterator[None]:
        """Narrow the limits for a block, and leave the block quietly when they are reached."""
        self.allow(1)
        outer, now = self.spans[-1], time.perf_counter()
        last = min(outer.last, self.evaluations + evaluations)
        self.spans.append(Span(self.evaluations, last, now, min(outer.deadline, now + seconds)))
        try:
            with suppress(BudgetExhausted):
                yield
        finally:
            self.spans.pop()

    @contextmanager
    def overtime(self) -> Iterator[None]:
        """Let a block evaluate after the time is up. The budget still holds."""
        self.spans.append(self.spans[-1]._replace(deadline=math.inf))
        try:
            yield
        finally:
            self.spans.pop()

    def is_record(self, loss: float) -> bool:
        return loss < (self.best.loss if self.best else math.inf)

    def record(self, best: Best, at: int | None = None) -> None:
        """Keep a new best layout, found at evaluation number `at`."""
        self.best = best
        self._note(self.evaluations if at is None else at, merge=True)

    def end_generation(self) -> None:
        self.generation += 1
        self._note(self.evaluations, merge=self.generation > _GENERATIONS_KEPT)

    def close(self) -> None:
        self._note(self.evaluations, merge=False)

    def _note(self, at: int, merge: bool) -> None:
        if self.best is None:
            return
        rows = self.milestones
        if rows and rows[-1].evaluations >= at:
            rows.pop()
        elif merge and len(rows) > 1 and at < rows[-2].evaluations * _HISTORY_GROWTH:
            ends_generation = (
                rows[-1].generation != rows[-2].generation and self.generation <= _GENERATIONS_KEPT
            )
            if not ends_generation:
                rows.pop()
        best = self.best
        rows.append(Milestone(at, self.seconds, self.generation, best.loss, best.power_kw, len(best.layout)))
