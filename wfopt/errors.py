"""The exceptions that wfopt raises on purpose. Each message is one line, fit to show a user."""

import difflib
import importlib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any


class WfoptError(Exception):
    """Base of every error that wfopt raises on purpose."""


class InputError(WfoptError, ValueError):
    """A file, name or setting that cannot be used as given."""


class InputWarning(UserWarning):
    """Input that could be true, but more likely was misread."""


class BudgetExhausted(WfoptError):
    """Ends a search when its evaluations or time are spent. Algorithms need not catch it."""


class NoLegalLayout(WfoptError):
    """A search ended without any layout that keeps all the rules.

    Args:
        message: Names the rule that held out, and by how much.
        nearest_miss: The `Score` of the illegal layout with the least total excess, or None.
    """

    def __init__(self, message: str, nearest_miss: Any = None) -> None:
        super().__init__(message)
        self.nearest_miss = nearest_miss


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


@contextmanager
def located(place: str, lead: str = "") -> Iterator[None]:
    """Put `place`, or a fuller `lead`, in front of input errors from the block that do not name it yet."""
    try:
        yield
    except InputError as error:
        if str(error).startswith((f"{place}:", f"{place},")):
            raise
        raise InputError(f"{lead or place + ':'} {error}") from None


def one_line(error: BaseException) -> str:
    """Describe any exception in a single line."""
    text = " ".join(str(error).split())[:1000]
    return text if isinstance(error, WfoptError) else f"{type(error).__name__}: {text}".removesuffix(": ")


def quoted(text: object) -> str:
    """Show users' text inside a message: short, on one line, without control characters."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text)[:61])
    return f'"{shown[:60]}…"' if len(shown) > 60 else f'"{shown}"'


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest match if there is one."""
    names = list(known)
    close = difflib.get_close_matches(name[:100], names, n=1, cutoff=0.7)
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(names)}"
    return InputError(f"unknown {kind} {quoted(name)}; {hint if names else 'there are none'}")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0].replace("_", "-")
        raise InputError(
            f'this needs the {package} package: run pip install {package}, or pip install ".[{extra}]" '
            "in the wfopt folder"
        ) from None


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
