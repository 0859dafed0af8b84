"""The option `--column`, by which a user settles any doubt about any table.

A command or a public function opens `choosing` round all that it reads. The readers then find the choices
here, so that no function between the two has to hand them on.
"""

import os
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wfopt.errors import InputError, quoted, require, warn

FORM = "[FILE:]QUANTITY=[COLUMN][:UNIT]"
IGNORE = "ignore"  # In place of a quantity, this acknowledges what is not read.
NONE = "none"  # In place of a column, this says that the table does not have the quantity.
_CHOICE = re.compile(r"(?:(?P<file>.+?):)??\s*(?P<key>[A-Za-z][\w -]*)=(?P<answer>.+)", re.DOTALL)


@dataclass
class Choice:
    """One value of `--column`.

    Attributes:
        text: As the user wrote it.
        file: The table that it is for, or None if it is for every table.
        key: The quantity, or "ignore".
        answer: All that follows the equals sign.
        is_used: Whether a reader has asked for it.
        overridden_by: The text of a choice that came before it for some table, if any did.
    """

    text: str
    file: str | None
    key: str
    answer: str
    is_used: bool = False
    overridden_by: str = ""

    def is_for(self, path: Path) -> bool:
        """Whether `file` names this table: by its whole path or its last parts, with or without a sheet."""
        if self.file is None:
            return False
        named = Path(self.file)
        for table in (path, path.parent / path.name.partition(":")[0]):
            is_tail = table.parts[-len(named.parts) :] == named.parts
            if is_tail or os.path.realpath(table) == os.path.realpath(named):
                return True
        return False


_CHOICES: ContextVar[tuple[Choice, ...]] = ContextVar("choices", default=())


def parse_choices(column: Any) -> list[Choice]:
    """From one text, several, or a mapping such as `{"cables.csv:cost": "3:kEUR/km"}`. None gives none."""
    if column is None:
        return []
    if isinstance(column, Mapping):
        texts = [f"{key}={answer}" for key, answer in column.items()]
    elif isinstance(column, Iterable) and not isinstance(column, str):
        texts = [str(text) for text in column]
    else:
        texts = [str(column)]
    choices: list[Choice] = []
    for text in dict.fromkeys(texts):
        parts = _CHOICE.fullmatch(text[:2000])
        if parts is None or not parts["answer"].strip(": "):
            raise InputError(f"--column {quoted(text)}: write {FORM}, as in cables.csv:cost=3:kEUR/km")
        key = re.sub("[ -]", "_", parts["key"].strip().lower())
        is_repeated = any(one.file == parts["file"] and one.key == key for one in choices)
        require(key == IGNORE or not is_repeated, f"--column {quoted(text)}: {key} is chosen twice; keep one")
        choices.append(Choice(text, parts["file"], key, parts["answer"].strip()))
    return choices


@contextmanager
def choosing(column: Any) -> Iterator[None]:
    """Apply the values of `--column` to the tables that the block reads, and warn of any that none used."""
    choices = parse_choices(column)
    token = _CHOICES.set((*choices, *_CHOICES.get()))
    try:
        yield
    finally:
        _CHOICES.reset(token)
    for choice in choices:
        if not choice.is_used:
            cause = "no table of that name was read" if choice.file else "no table has that quantity"
            if choice.overridden_by:
                cause = f"{quoted(choice.overridden_by)} overrides it"
            warn(f"--column {quoted(choice.text)} has no effect, since {cause}")


def choices_for(path: Path, key: str) -> list[Choice]:
    """What the user says of one quantity of a table. Choices that name the file come first."""
    about = [choice for choice in _CHOICES.get() if choice.key == key]
    return [one for one in about if one.is_for(path)] + [one for one in about if one.file is None]


def unused_choices(path: Path) -> list[Choice]:
    """The choices that name this file, and that no reader has asked for."""
    return [choice for choice in _CHOICES.get() if not choice.is_used and choice.is_for(path)]


def option_text(path: Path, key: str, answer: str) -> str:
    """The option as it can be pasted into a shell."""
    file = "".join(letter if letter.isprintable() else "?" for letter in str(path))
    return "--column " + shlex.quote(f"{file}:{key}={answer}")
