"""Which of the package's files a compiled kernel depends on.

Numba freezes into a kernel every constant that it reads and every kernel that it calls, but it notices
edits only to the kernel's own file. So cached kernels are filed under a digest of their module and of all
that it imports, directly or not. Imports are found by a pattern, since parsing would slow every start.
"""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

_FROM_IMPORT = re.compile(r"from (wfopt[\w.]*) import (\([^)]*\)|.*)")
_PLAIN_IMPORT = re.compile(r"import (wfopt[\w.]*)")
_USES_OVERLOAD = re.compile(r"from numba\.extending import (\([^)]*|.*)\boverload")
_COMPILER = "wfopt.support.compiled"


def source_digest(modules: Iterable[str]) -> str:
    """A digest that changes with any file that the kernels of the named modules can read."""
    digest = hashlib.sha256()
    for module in sorted(dependencies(modules)):
        digest.update(_digest_of(module))
    return digest.hexdigest()[:16]


def dependencies(modules: Iterable[str]) -> set[str]:
    """The named modules, and all modules of the package whose code their kernels can reach."""
    found: set[str] = set()
    pending = [module for module in modules if module in _files()]
    while pending:
        module = pending.pop()
        if module not in found:
            found.add(module)
            pending.extend(_direct_dependencies(module))
    return found


@cache
def _direct_dependencies(module: str) -> set[str]:
    if module == "wfopt":
        # The top package imports its names lazily, from anywhere.
        return set(_files())
    source = _source_of(module)
    names = set(_PLAIN_IMPORT.findall(source))
    for parent, imported in _FROM_IMPORT.findall(source):
        names.add(parent)
        names.update(f"{parent}.{name}" for name in re.findall(r"\w+", imported))
    if _USES_OVERLOAD.search(source):
        # An overload picks kernels by the types of its arguments, so it can call some that it never imports.
        names.update(other for other in _files() if _COMPILER in _source_of(other))
    return names & _files().keys()


@cache
def _files() -> dict[str, Path]:
    """The file of each module, by its dotted name."""
    files = {}
    depth = len(PACKAGE.parts) - 1
    for path in PACKAGE.rglob("*.py"):
        name = ".".join(path.parts[depth:]).removesuffix(".py").removesuffix(".__init__")
        files[name] = path
    return files


@cache
def _source_of(module: str) -> str:
    return _files()[module].read_text(encoding="utf-8")


@cache
def _digest_of(module: str) -> bytes:
    return hashlib.sha256(f"{module}\n{_source_of(module)}".encode()).digest()
