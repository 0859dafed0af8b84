"""Ending an algorithm that catches `BudgetExhausted` and asks again for ever.

`BudgetExhausted` is an ordinary exception, which an algorithm may catch in order to finish its work. Only one
that is refused very often in a row gets an exception that `except Exception` lets through.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, NoReturn

from wfopt.errors import BudgetExhausted

_MOST_IN_A_ROW = 1000

_is_guarded = ContextVar("is_guarded", default=False)


class _Ignored(BaseException):
    """Carries a refusal past the algorithm's handlers, to `enforcing_refusals`."""

    def __init__(self, reason: str, refusals: "Refusals") -> None:
        super().__init__(reason)
        self.refusals = refusals


class Refusals:
    """Counts how often in a row one budget has refused an evaluation."""

    def __init__(self) -> None:
        self._spent = 0
        self._count = 0

    def forget(self) -> None:
        self._count = 0

    def refuse(self, reason: str, spent: int) -> NoReturn:
        """Raise for this `reason`. A row of refusals lasts while the evaluations `spent` stay the same."""
        if spent != self._spent or not _is_guarded.get():
            self.forget()
        self._spent = spent
        self._count += 1
        if self._count <= _MOST_IN_A_ROW:
            raise BudgetExhausted(reason)
        error = _Ignored(reason, self)
        if self._count > _MOST_IN_A_ROW + 1:
            _raise_again_in_handler(error)
        raise error


@contextmanager
def enforcing_refusals() -> Iterator[None]:
    """A block that ends with `BudgetExhausted` even if the code within it keeps catching that."""
    was_guarded = _is_guarded.get()
    _is_guarded.set(True)
    try:
        yield
    except _Ignored as error:
        error.refusals.forget()
        raise BudgetExhausted(str(error)) from None
    finally:
        _is_guarded.set(was_guarded)


def _raise_again_in_handler(error: _Ignored) -> None:
    """A bare `except:` catches anything, so a trace function raises at the first line of that handler.

    Python switches tracing off when a trace function raises. A debugger's own tracing is left alone.
    """
    if sys.gettrace() is not None:
        return
    pending = [error]

    def on_event(_frame: FrameType, event: str, _argument: Any) -> Any:
        if event == "line" and pending:
            raise pending.pop()
        return on_event if pending else None

    frame = sys._getframe().f_back  # noqa: SLF001
    while frame is not None:
        if not frame.f_globals.get("__name__", "").startswith(("wfopt.", "contextlib")):
            frame.f_trace = on_event
        frame = frame.f_back
    sys.settrace(lambda *_: None)
