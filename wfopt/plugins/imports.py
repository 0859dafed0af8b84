"""The user's own modules that a plug-in imports, found by reading it."""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path


def imported_digests(plug_in: Path) -> list[str]:
    """The SHA-256 of each, directly imported or not. Installed packages are left out."""
    installed = [Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")]
    roots = [
        root
        for root in (Path(entry).resolve() for entry in [*sys.path, str(plug_in.parent)])
        if not any(map(root.is_relative_to, installed)) and not root.name.endswith("-packages")
    ]
    found, waiting = {plug_in.resolve()}, [plug_in.resolve()]
    while waiting:
        for level, parts in _imports(file := waiting.pop()):
            for root in file.parents[level - 1 : level] if level else roots * (parts[0] != "wfopt"):
                places = (root.joinpath(*parts[:end]) for end in range(1, len(parts) + 1))
                files = {one for place in places for one in (place.with_suffix(".py"), place / "__init__.py")}
                waiting += (new := {one for one in files - found if one.is_file()})
                found |= new
    return sorted(hashlib.sha256(file.read_bytes()).hexdigest() for file in found - {plug_in.resolve()})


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
                yield from ((level, [*(module.split(".") if module else ()), one.name]) for one in names)
            case ast.Call(function, [ast.Constant(str(name)), *_]) if "import" in ast.unparse(function):
                if all(map(str.isidentifier, name.split("."))):
                    yield 0, name.split(".")
