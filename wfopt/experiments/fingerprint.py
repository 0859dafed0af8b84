"""Knowing a caller's function, class or object again in another process, although it may have no file."""

import hashlib
import inspect
import sys
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import cloudpickle

from wfopt.errors import InputError, one_line
from wfopt.plugins.imports import imported_digests, is_installed

# Python keeps these in a class for its own ends. They follow from the rest, or do not affect a run.
_BOOKKEEPING = (
    "__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_impl",
    "__dataclass_fields__", "__dataclass_params__", "__annotations__", "__annotate_func__",
)  # fmt: skip


def fingerprint(value: Any) -> str:
    """A digest of the caller's code in `value`, and of the data and the further code that this refers to."""
    try:
        cloudpickle.dumps(value)
    except Exception as error:
        raise InputError(f"it cannot be sent to a worker process: {one_line(error)}") from None
    return hashlib.sha256(repr(_outline(value, ())).encode()).hexdigest()


def _outline(value: Any, within: tuple[int, ...]) -> Any:
    """The value as nested lists of text. `within` has the ids of the objects that lead to it."""
    if value is None or isinstance(value, int | float | complex | str):
        return repr(value)
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    if id(value) in within:
        return "itself"
    within = (*within, id(value))
    if isinstance(value, set | frozenset):
        return sorted(repr(_outline(item, within)) for item in value)
    return [_outline(part, within) for part in _parts(value)]


def _parts(value: Any) -> list[Any]:
    """What decides how the value behaves."""
    if type(value) in (list, tuple):
        return list(value)
    if type(value) in (dict, MappingProxyType):
        return list(value.items())
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, ModuleType):
        return [value.__name__, *_source_of(value)]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, type | FunctionType) and not _is_own(value.__module__):
        # A library's decorator may hold a function of the caller's.
        return [value.__module__, value.__qualname__, vars(value).get("__wrapped__")]
    if isinstance(value, type):
        members = {name: member for name, member in vars(value).items() if name not in _BOOKKEEPING}
        return [value.__name__, value.__bases__, sorted(members.items())]
    if isinstance(value, FunctionType):
        used = sorted(_names_in(value.__code__) & value.__globals__.keys() - {"__name__"})
        defaults = [value.__defaults__, value.__kwdefaults__]
        used_globals = {name: value.__globals__[name] for name in used}
        return [value.__code__, defaults, _enclosed(value), vars(value), used_globals]
    return _state_of(value)


def _enclosed(function: FunctionType) -> list[Any]:
    """The values of the enclosing function's variables. One that has none yet is left out."""
    values = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):
            values.append(cell.cell_contents)
    return values


def _state_of(value: Any) -> list[Any]:
    """Any other object, as pickle would rebuild it."""
    # Numba's functions and those with a cache wrap a plain one, and cached properties hold theirs as `func`.
    if inspect.isfunction(wrapped := getattr(value, "__wrapped__", None)):
        return [wrapped]
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:
        return [type(value), getattr(value, "func", None)]
    if isinstance(reduced, str):
        return [reduced]
    return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _is_own(module_name: str | None) -> bool:
    """Whether a module is the caller's, and not part of Python, wfopt or an installed package."""
    package = (module_name or "").partition(".")[0]
    if package == "__main__":
        return True
    if package == "wfopt" or package in sys.stdlib_module_names:
        return False
    file = getattr(sys.modules.get(package), "__file__", None)
    return file is None or not is_installed(Path(file).resolve().parent)


def _source_of(module: ModuleType) -> list[Any]:
    """The content of a module of the caller's, and of those that it imports."""
    file = Path(getattr(module, "__file__", None) or "")
    if not _is_own(module.__name__) or not file.is_file():
        return []
    return [file.read_bytes(), *imported_digests(file)]
