"""The user's own modules that a plug-in imports, found by reading it."""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path


def imported_digests(plug_in: Path) -> list[str]:
    """The SHA-256 of each module that the plug-in imports, directly or not, but for installed packages."""
    roots = _own_folders(plug_in)
    start = plug_in.resolve()
    found = {start}
    waiting = [start]
    while waiting:
        new = _imported_files(waiting.pop(), roots) - found
        waiting.extend(new)
        found |= new
    return sorted(hashlib.sha256(file.read_bytes()).hexdigest() for file in found - {start})


def _own_folders(plug_in: Path) -> list[Path]:
    """The folders in which Python looks for modules, less those of its own and of installed packages."""
    folders = [Path(entry).resolve() for entry in [*sys.path, str(plug_in.parent)]]
    return [folder for folder in folders if not is_installed(folder)]


def is_installed(folder: Path) -> bool:
    """Whether a resolved folder belongs to Python or to its installed packages."""
    installed = [Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")]
    is_of_packages = folder.name.endswith("-packages") or folder.parent.name.endswith("-packages")
    return is_of_packages or any(map(folder.is_relative_to, installed))


def _imported_files(file: Path, roots: list[Path]) -> set[Path]:
    """The files that `file` may import directly, from the folders `roots` or relative to itself."""
    candidates = set()
    for leading_dots, parts in _imports(file):
        if leading_dots:
            folders = list(file.parents[leading_dots - 1 : leading_dots])
        elif parts[0] == "wfopt":
            continue
        else:
            folders = roots
        for folder in folders:
            # Importing a.b.c runs a and a.b too, and each may be a module or a package.
            for depth in range(1, len(parts) + 1):
                place = folder.joinpath(*parts[:depth])
                candidates |= {place.with_suffix(".py"), place / "__init__.py"}
    return {candidate for candidate in candidates if candidate.is_file()}


def _imports(file: Path) -> Iterator[tuple[int, list[str]]]:
    """The leading dots and the parts of each name that the file may import, wherever in it."""
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from ((0, one.name.split(".")) for one in names)
            case ast.ImportFrom(module, names, level):
                package = module.split(".") if module else []
                yield from ((level, [*package, one.name]) for one in names)
            case ast.Call(function, [ast.Constant(str(name)), *_]) if "import" in ast.unparse(function):
                # A call such as importlib.import_module("name") is an import too.
                if all(map(str.isidentifier, name.split("."))):
                    yield 0, name.split(".")
