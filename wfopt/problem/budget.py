"""The count of evaluations, and the limits on it and on the time."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from wfopt.errors import BudgetExhausted, require
from wfopt.problem.refusals import Refusals, enforcing_refusals
from wfopt.support import clock

# Setting out may take all of a short time limit, so a search that has no layout yet may go on to this many
# tries.
_TRIES_PAST_THE_TIME = 1000


class Stage(NamedTuple):
    """A part of a search: from evaluation `first` to `last`, and from `start` to `deadline` on the clock.

    `share` is the part that it is meant to take of what the stage around it had left.
    """

    first: float
    last: float
    start: float
    deadline: float
    share: float = 1.0

    @property
    def limited(self) -> bool:
        """Whether the stage has an end."""
        return math.isfinite(self.last) or math.isfinite(self.deadline)

    def progress(self, evaluations: float) -> float:
        """The share that is spent after so many `evaluations` in all: of the count or the time, if more."""
        by_count = (evaluations - self.first) / max(self.last - self.first, 1)
        by_clock = (clock.now() - self.start) / max(self.deadline - self.start, 1e-9)
        return min(max(by_count, by_clock), 1.0)


class Budget:
    """Counts evaluations, and raises `BudgetExhausted` when no more may be made.

    Args:
        evaluations: The most that may be made, or None for no limit.
        seconds: The most time that may pass, or None for no limit.

    Attributes:
        spent: The evaluations so far. Whoever makes one adds it here.
        stages: The stages that are open, each within the one before. The first is the whole search.
        stopped: Is set to end the search from outside, as Ctrl-C does.
        has_result: Whether there is a legal layout to show.
        has_enough: Whether the target is reached.
        inner: The budget of a search on an approximation, while one runs in the innermost stage.
    """

    def __init__(self, evaluations: int | None, seconds: float | None) -> None:
        is_count = evaluations is None or (hasattr(evaluations, "__index__") and evaluations >= 1)
        require(is_count, f"the budget is {evaluations}; it must be a whole number, at least 1")
        require(seconds is None or 0 < seconds < math.inf, "the time limit must be above 0 seconds")
        self.limit = evaluations
        self.time_limit = seconds
        self.spent = 0
        self.stopped = False
        self.has_result = False
        self.has_enough = False
        self.inner: Budget | None = None
        self._has_last_word = False
        self._refusals = Refusals()  # It raises, and also ends an algorithm that keeps catching that.
        self.start_clock()

    def start_clock(self) -> None:
        """Count the time from now."""
        now = clock.now()
        self.stages = [Stage(0, self.limit or math.inf, now, now + (self.time_limit or math.inf))]
        self._passed = [0.0]  # For each open stage, the share of it that the finished stages within it took.

    @property
    def seconds(self) -> float:
        """The time since the search began, without that of compiling."""
        return clock.now() - self.stages[0].start

    @property
    def remaining(self) -> float:
        """The evaluations left in the innermost stage."""
        return self.stages[-1].last - self.spent

    @property
    def seconds_left(self) -> float:
        """The time left in the innermost stage."""
        return self.stages[-1].deadline - clock.now()

    def overall_progress(self) -> float:
        """The share of the search that is done.

        A stage with a limit knows its own progress. One without goes by the stages within it, and their
        shares.
        """
        inner = self.inner
        done = inner.overall_progress() if inner else 0.0
        # Another thread may ask while a stage opens, so the lists may differ in length.
        for stage, passed in reversed(list(zip(self.stages, self._passed, strict=False))):
            done = stage.progress(self.spent) if stage.limited else passed + (1 - passed) * done
            done *= stage.share
        return done

    def allow(self, wanted: int) -> int:
        """How many of the `wanted` evaluations may be made now. Raises if none may."""
        if self.stopped and not self._has_last_word:
            self._refusals.refuse("the search was stopped", self.spent)
        if self.has_enough:
            self._refusals.refuse("the target is reached", self.spent)
        if self.remaining <= 0:
            self._refusals.refuse("the evaluations are spent", self.spent)
        if self.seconds_left <= 0 and (self.has_result or self.spent >= _TRIES_PAST_THE_TIME):
            self._refusals.refuse("the time is up", self.spent)
        return int(min(wanted, self.remaining))

    @contextmanager
    def last_word(self) -> Iterator[None]:
        """A `with` block that may evaluate although the time is up or the search is stopped.

        So a last find is not lost. The block works because a stage's deadline replaces that of the one around
        it.
        """
        self._has_last_word = True
        try:
            with self.stage(math.inf, seconds=math.inf):
                yield
        finally:
            self._has_last_word = False

    @contextmanager
    def stage(self, evaluations: float, seconds: float, share: float = 1.0) -> Iterator[None]:
        """A `with` block that is left quietly after so many `evaluations` or `seconds`. See `Stage.share`."""
        now = clock.now()
        last = min(self.stages[-1].last, self.spent + evaluations)
        self.stages.append(Stage(self.spent, last, now, now + seconds, share))
        self._passed.append(0.0)
        try:
            with suppress(BudgetExhausted), enforcing_refusals():
                yield
        finally:
            stage = self.stages.pop()
            passed = self._passed.pop()
            if stage.limited:
                taken = stage.progress(self.spent)  # What it leaves undone goes to the stages after it.
            elif share < 1:
                taken = 1.0
            else:
                taken = passed
            self._passed[-1] += (1 - self._passed[-1]) * share * taken
