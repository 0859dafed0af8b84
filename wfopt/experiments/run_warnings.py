"""Collecting the warnings of one run, while other runs go on in other threads of the same worker.

`warnings.catch_warnings` acts on the whole process, and so would file a warning under the wrong run.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from wfopt.errors import InputWarning

_messages: ContextVar[list[str] | None] = ContextVar("messages", default=None)


@dataclass(frozen=True)
class _Router:
    """Stands in for `warnings.showwarning`. Outside a run, a warning goes to `usual` as before."""

    usual: Callable[..., None]

    def __call__(self, message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        messages = _messages.get()
        if messages is None:
            self.usual(message, category, *place, **more)
        elif issubclass(category, InputWarning):
            messages.append(str(message))


@contextmanager
def input_warnings() -> Iterator[list[str]]:
    """Yields a list that gains the text of each `InputWarning` which this thread gives within the block."""
    # The router is never taken away, since another thread may still need it.
    if not isinstance(warnings.showwarning, _Router):
        warnings.showwarning = _Router(warnings.showwarning)
    warnings.simplefilter("always", InputWarning)
    messages: list[str] = []
    token = _messages.set(messages)
    try:
        yield messages
    finally:
        _messages.reset(token)
