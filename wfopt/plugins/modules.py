"""Users' Python files as modules, here and in worker processes that may not see the same disk."""

import hashlib
import importlib.util
import os
import pickle
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import ModuleType
from typing import Any, cast

import cloudpickle

from wfopt.errors import InputError, one_line
from wfopt.formats.text.files import read_text
from wfopt.support.global_random import seeded_globals

_sources: dict[str, tuple[str, str]] = {}  # Module name → file name and source.
_folder = ContextVar("folder", default=Path())


@contextmanager
def named_from(folder: Path) -> Iterator[None]:
    """Within the block, plug-ins' files are found from this folder."""
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def plug_in_path(name: str | os.PathLike[str]) -> Path:
    """Where the plug-in of this name is, heeding `named_from`."""
    return _folder.get() / name


def load_module(path: Path) -> ModuleType:
    """A user's file as a module. It runs once for each content that it has had."""
    path = plug_in_path(path)
    source = read_text(path)
    digest = hashlib.sha256(f"{path.resolve()}\n{source}".encode()).hexdigest()[:12]
    return _module(f"wfopt_plugin_{digest}", str(path), source)


def _module(name: str, file_name: str, source: str) -> ModuleType:
    """The module `name`, made by running `source` unless this process has it already."""
    if name in sys.modules:
        return sys.modules[name]
    spec = importlib.machinery.ModuleSpec(name, None, origin=file_name)
    module: Any = importlib.util.module_from_spec(spec)
    module.__file__ = file_name
    module.__wfopt_digest__ = hashlib.sha256(source.encode()).hexdigest()
    sys.modules[name] = module
    folder = str(Path(file_name).resolve().parent)
    if folder not in sys.path:
        # The folder goes last, so that the plug-in finds its neighbours but they hide no other module.
        sys.path.append(folder)
    try:
        # What a file draws as it loads is then the same in every process.
        with seeded_globals("load"):
            exec(compile(source, file_name, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        if isinstance(error, SyntaxError):
            raise InputError(f"{file_name}, line {error.lineno or 1}: {error.msg}") from None
        raise InputError(f"{_place_in({file_name}, error) or file_name}: {one_line(error)}") from None
    _sources[name] = file_name, source
    return cast(ModuleType, module)


def _place_in(files: set[str], error: BaseException) -> str | None:
    """The last file and line among `files` that the error passed through."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in files]
    return f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else None


def describe_failure(error: BaseException) -> str:
    """One line for an exception, led by the plug-in's file and line if it passed through one."""
    place = _place_in({file_name for file_name, _ in _sources.values()}, error)
    return f"{place}: {one_line(error)}" if place else one_line(error)


def plug_ins_of(value: Any) -> list[ModuleType]:
    """The modules of all plug-ins that the value refers to."""
    return [sys.modules[name] for name in _sources_in(cloudpickle.dumps(value))]


def _sources_in(body: bytes) -> dict[str, tuple[str, str]]:
    """The entries of `_sources` whose modules a pickle names."""
    return {name: file for name, file in _sources.items() if name.encode() in body}


def pack(value: Any) -> bytes:
    """Serialise for a worker, along with the source of every plug-in that the value refers to."""
    body = cloudpickle.dumps(value)
    return pickle.dumps((_sources_in(body), body))


def unpack(packed: bytes) -> Any:
    """The value that `pack` serialised, with its plug-ins loaded from the source that came along."""
    sources, body = pickle.loads(packed)
    for name, (file_name, source) in sources.items():
        _module(name, file_name, source)
    return pickle.loads(body)
