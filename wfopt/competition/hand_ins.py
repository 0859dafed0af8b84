"""Telling the entries in a folder from their helper modules, by reading them. No entry's code runs here."""

import ast
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from wfopt.errors import InputError, warn

MAIN = "main.py"
_NOT_HANDED_IN = ("__pycache__", "__MACOSX")


class HandIn(NamedTuple):
    """What one entrant handed in.

    Attributes:
        file: The file to run, or None if it cannot be told.
        folder: The entry's own folder, if it has one.
        fault: Why there is no `file`.
    """

    file: Path | None
    folder: Path | None = None
    fault: str = ""


class _Module(NamedTuple):
    """What a file's text shows.

    Attributes:
        imports: The top-level modules that it imports.
        has_optimize: Whether it defines the function `optimize`.
        may_be_entry: Whether it looks meant as an entry in any other way.
    """

    imports: frozenset[str]
    has_optimize: bool
    may_be_entry: bool


def is_program(source: str) -> bool:
    """A script that looks for the referee's address, and has no `optimize`, speaks the protocol itself."""
    return bool(re.search(r"WFOPT_URL|\bconnect\(", source)) and "def optimize" not in source


def contents(folder: Path) -> list[Path]:
    """What a folder holds, less what is hidden and what tools leave behind."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: {str(error.strerror).lower()}") from None
    return [path for path in paths if not path.name.startswith(".") and path.name not in _NOT_HANDED_IN]


def hand_ins(folder: Path, out: Path | None = None) -> list[HandIn]:
    """The entries in a folder that the organiser named. A warning names all else that is in it.

    Args:
        folder: A class's folder of files and folders, or that of one entry with a `main.py`.
        out: The folder for the results, which is passed over.
    """
    paths = [path for path in contents(folder) if out is None or path.resolve() != out.resolve()]
    modules = _modules(paths)
    imported = _imported(modules)
    found = []
    left_out = []
    for path in paths:
        if path.stem in imported and (path.is_dir() or path in modules):
            # One entrant may build on another, which must not put that one out of the contest.
            is_entry = modules[path].has_optimize if path in modules else (path / MAIN).is_file()
            if not is_entry or folder / MAIN in modules:
                left_out.append(f"{path.name} (a helper)")
                continue
        if path.name.startswith("_"):
            left_out.append(f"{path.name} (its name begins with _)")
        elif path.is_dir() and (hand_in := _folder_entry(path)):
            found.append(hand_in)
        elif path.is_dir():
            left_out.append(f"{path.name} (holds no {MAIN}, and no file with optimize)")
        elif path not in modules:
            left_out.append(f"{path.name} (not a .py file)")
        elif modules[path].may_be_entry:
            found.append(HandIn(path))
        else:
            left_out.append(f"{path.name} (defines no optimize)")
    if found == [HandIn(folder / MAIN)]:
        return [HandIn(folder / MAIN, folder)]
    if left_out:
        warn(f"{folder}: not ranked: {', '.join(left_out)}")
    return found


def _folder_entry(folder: Path) -> HandIn | None:
    """The entry that is this folder, or None if nothing in it looks like one."""
    if (folder / MAIN).is_file():
        return HandIn(folder / MAIN, folder)
    paths = contents(folder)
    modules = _modules(paths)
    imported = _imported(modules)
    files = [path for path, module in modules.items() if module.may_be_entry and path.stem not in imported]
    files = files or [path for path, module in modules.items() if module.has_optimize]
    if not files:
        # An unpacked archive often has the work one folder further down.
        inner = [_folder_entry(path) for path in paths if path.is_dir() and not path.is_symlink()]
        below = [hand_in for hand_in in inner if hand_in]
        if len(below) <= 1:
            return below[0]._replace(folder=folder) if below else None
        files = [hand_in.folder or folder for hand_in in below]
    if len(files) == 1:
        return HandIn(files[0], folder)
    names = " and ".join(file.name for file in files)
    return HandIn(
        None, folder, f"{names} could each be the entry; put the one to run in {folder.name}/{MAIN}"
    )


def _modules(paths: Iterable[Path]) -> dict[Path, _Module]:
    return {path: _read(path) for path in paths if path.suffix == ".py" and path.is_file()}


def _imported(modules: dict[Path, _Module]) -> set[str]:
    """The names that any of the modules imports, other than its own."""
    return {name for path, module in modules.items() for name in module.imports if name != path.stem}


def _read(file: Path) -> _Module:
    try:
        source = file.read_bytes()
        tree = ast.parse(source)
    except (OSError, SyntaxError, ValueError, RecursionError):
        # It is run, so that its owner learns what is wrong with it.
        return _Module(frozenset(), has_optimize=False, may_be_entry=True)
    imports: set[str] = set()
    names: set[str] = set()
    has_subclass = False
    for node in ast.walk(tree):
        match node:
            case ast.Import(aliases):
                imports.update(alias.name.partition(".")[0] for alias in aliases)
            case ast.ImportFrom(module, aliases):
                imports.add((module or "").partition(".")[0])
                if not (module or "").startswith(("scipy", "wfopt")):
                    names.update(alias.asname or alias.name for alias in aliases)
            case ast.FunctionDef(name) | ast.Name(name, ast.Store()):
                names.add(name)
            case ast.ClassDef(_, [_, *_]):
                has_subclass = True
    has_optimize = any(isinstance(node, ast.FunctionDef) and node.name == "optimize" for node in tree.body)
    # A misspelt name counts, and so does a class that may inherit the method from one of wfopt's.
    may_be_entry = (
        any(name.lower() in ("optimize", "optimise") for name in names)
        or (has_subclass and "wfopt" in imports)
        or is_program(source.decode(errors="replace"))
        or file.name == MAIN
    )
    return _Module(frozenset(imports), has_optimize, may_be_entry)
