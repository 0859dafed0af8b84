"""From what the organiser typed to the command that starts each entry. No entry's code runs here."""

import hashlib
import os
import shlex
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from wfopt.competition.hand_ins import MAIN, HandIn, contents, hand_ins, is_program
from wfopt.errors import InputError, quoted, require, unknown
from wfopt.plugins.imports import imported_digests
from wfopt.plugins.registry import ALGORITHMS

ENTRANT = (sys.executable, "-P", "-m", "wfopt.competition.entrant")


class Entry(NamedTuple):
    """One entrant of a contest.

    Attributes:
        name: On the leaderboard.
        command: What starts it.
        fingerprint: It changes when the entry or one of its helpers does, but not when they are moved.
        folder: Where its file is, if it is a Python file.
        fault: Why it cannot be started, if that is known beforehand.
    """

    name: str
    command: tuple[str, ...]
    fingerprint: str
    folder: Path | None = None
    fault: str = ""

    @property
    def is_algorithm(self) -> bool:
        """Whether wfopt speaks the protocol for it."""
        return self.command[: len(ENTRANT)] == ENTRANT


def entries_of(sources: Sequence[str], out: Path | None = None) -> list[Entry]:
    """The entries, each under a name of its own.

    Args:
        sources: Names of algorithms, files, folders and commands.
        out: The folder for the results, which is no part of any entry.
    """
    found = [entry for source in sources for entry in _entries(source, out)]
    entries: dict[str, Entry] = {}
    for entry in found:
        name = entry.name
        has_namesake_elsewhere = any(other.name == name and other.folder != entry.folder for other in found)
        if entry.folder and entry.folder.name != name and has_namesake_elsewhere:
            name = f"{entry.folder.name}/{name}"
        name = "".join(letter if letter.isprintable() else " " for letter in name)[:90].strip() or "unnamed"
        unique = name
        uses = 1
        while unique in entries:
            uses += 1
            unique = f"{name} ({uses})"
        entries[unique] = entry._replace(name=unique)
    return list(entries.values())


def _entries(source: str, out: Path | None) -> list[Entry]:
    path = Path(source)
    if all(part in ALGORITHMS.names() for part in source.split("+")):
        return [Entry(source, (*ENTRANT, source), _fingerprint([source]))]
    if os.path.isdir(source):  # noqa: PTH112  # Unlike Path's, it never raises.
        found = hand_ins(path, out)
        require(found, f"{source}: the folder holds no .py file with optimize, and no folder with one")
        return [_python_entry(hand_in, out) for hand_in in found]
    if os.path.isfile(source):  # noqa: PTH113
        if path.suffix == ".py":
            return [_python_entry(HandIn(path), out)]
        require(os.access(path, os.X_OK), f"{source}: neither a .py file nor executable")
        return [Entry(path.stem, (str(path.resolve()),), _fingerprint(_digests(path)))]
    try:
        words = words_of(source, on_windows=os.name == "nt")
    except ValueError as error:
        raise InputError(f"the command {quoted(source)}: {str(error).lower()}") from None
    if not words or not shutil.which(words[0]):
        if path.suffix or len(path.parts) > 1:
            raise InputError(f"{source}: no such file, folder or program")
        raise unknown("entry", source, ALGORITHMS.names())
    parts = []
    for word in words:
        parts += _digests(Path(word)) if os.path.isfile(word) else [word]  # noqa: PTH113
    return [Entry(" ".join(Path(word).name for word in words), tuple(words), _fingerprint(parts))]


def words_of(command: str, on_windows: bool) -> list[str]:
    """On Windows a backslash is part of a path, and only double quotes quote."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    if on_windows:
        lexer.escape = ""
        lexer.quotes = '"'
    return list(lexer)


def _python_entry(hand_in: HandIn, out: Path | None) -> Entry:
    parts = list(_folder_digests(hand_in.folder, out)) if hand_in.folder else []
    # Links are not followed for a name, which is the one that the organiser sees.
    place = Path(os.path.abspath(hand_in.folder or hand_in.file or ""))  # noqa: PTH100
    if hand_in.file is None:
        return Entry(place.name, (), _fingerprint(parts), place, hand_in.fault)
    if hand_in.folder:
        name = place.name
    elif place.name == MAIN:
        name = place.parent.name
    else:
        name = place.stem
    file = hand_in.file.resolve()
    try:
        source = file.read_text(encoding="utf-8", errors="replace")
    except OSError as error:
        return Entry(name, (), _fingerprint(parts), file.parent, f"{file.name}: {error.strerror}")
    starter = (sys.executable,) if is_program(source) else ENTRANT
    folder = place if hand_in.folder else file.parent
    return Entry(name, (*starter, str(file)), _fingerprint(parts + _digests(file)), folder)


def _digests(file: Path) -> list[str]:
    """Of a file, and of the user's own modules that it imports."""
    return [_digest(file), *(imported_digests(file) if file.suffix == ".py" else [])]


def _folder_digests(folder: Path, out: Path | None) -> Iterator[str]:
    """The names and digests of all that an entry's folder holds, since it may read data as well as code."""
    for path in contents(folder):
        if path.is_file():
            yield from (path.name, _digest(path))
        elif path.is_dir() and not path.is_symlink() and (out is None or path.resolve() != out.resolve()):
            yield path.name
            yield from _folder_digests(path, out)


def _digest(file: Path) -> str:
    try:
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return "unreadable"


def _fingerprint(parts: Sequence[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()
