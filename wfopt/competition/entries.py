"""From what the organiser typed to the command that starts each entry. No entry's code runs here."""

import os
import re
import shlex
import shutil
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from wfopt.errors import InputError, quoted, require, unknown
from wfopt.formats.text.files import read_text
from wfopt.plugins.registry import ALGORITHMS

ENTRANT = (sys.executable, "-P", "-m", "wfopt.competition.entrant")


class Entry(NamedTuple):
    name: str
    command: tuple[str, ...]

    @property
    def is_algorithm(self) -> bool:
        """Whether wfopt speaks the protocol for it."""
        return self.command[: len(ENTRANT)] == ENTRANT


def entries_of(sources: Sequence[str]) -> list[Entry]:
    entries = []
    uses = Counter[str]()
    for name, command in (entry for source in sources for entry in _entries(source)):
        name = "".join(letter if letter.isprintable() else " " for letter in name).strip()[:90] or "unnamed"
        uses[name] += 1
        entries.append(Entry(name if uses[name] == 1 else f"{name} ({uses[name]})", command))
    return entries


def _entries(source: str) -> list[Entry]:
    path = Path(source)
    if all(part in ALGORITHMS.names() for part in source.split("+")):
        return [Entry(source, (*ENTRANT, source))]
    if os.path.isdir(source):  # noqa: PTH112  # Unlike Path's, it never raises.
        files = [file for file in sorted(path.glob("*.py")) if not file.name.startswith(("_", "."))]
        require(files, f"{source}: the folder holds no .py file")
        return [_python_entry(file) for file in files]
    if os.path.isfile(source):  # noqa: PTH113
        require(
            path.suffix == ".py" or os.access(path, os.X_OK), f"{source}: neither a .py file nor executable"
        )
        return [_python_entry(path) if path.suffix == ".py" else Entry(path.stem, (str(path.resolve()),))]
    try:
        words = words_of(source, on_windows=os.name == "nt")
    except ValueError as error:
        raise InputError(f"the command {quoted(source)}: {str(error).lower()}") from None
    if not words or not shutil.which(words[0]):
        if path.suffix or len(path.parts) > 1:
            raise InputError(f"{source}: no such file, folder or program")
        raise unknown("entry", source, ALGORITHMS.names())
    return [Entry(" ".join(Path(word).name for word in words), tuple(words))]


def words_of(command: str, on_windows: bool) -> list[str]:
    """On Windows a backslash is part of a path, and only double quotes quote."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    if on_windows:
        lexer.escape = ""
        lexer.quotes = '"'
    return list(lexer)


def _python_entry(path: Path) -> Entry:
    """A script that looks for the referee's address, and has no `optimize`, speaks the protocol itself."""
    source = read_text(path)
    is_program = re.search(r"WFOPT_URL|\bconnect\(", source) and "def optimize" not in source
    return Entry(path.stem, (*([sys.executable] if is_program else ENTRANT), str(path.resolve())))
