"""The kinds of value that an input takes. One option is a flag, a Python keyword and a sweep key."""

import math
import numbers
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any, ClassVar

from wfopt.errors import InputError, located, quoted, require, unknown


@dataclass(frozen=True)
class Option(ABC):
    """One named value.

    Attributes:
        name: The Python keyword and sweep key, such as `max_depth`. The flag is then `--max-depth`.
        about: Its line of help.
        metavar: What help shows for the value. The flag takes as many words as this has.
    """

    name: str
    about: str
    metavar: str = ""

    repeats: ClassVar[bool] = False
    """Whether the flag may be given several times."""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @abstractmethod
    def parse(self, value: Any, folder: Path) -> Any:
        """The checked value.

        Args:
            value: As the command line, a Python call or a sweep file has it.
            folder: Where files are found from.
        """

    def alternatives(self, value: Any) -> list[Any]:
        """The values that a sweep tries in turn, from what its file has under the key."""
        return value if isinstance(value, list) else [value]

    def _wrong(self, value: Any, wanted: str) -> InputError:
        return InputError(f"{self.flag} is {quoted(value)}; it must be {wanted}")

    def _path(self, value: Any, folder: Path) -> Path:
        if not isinstance(value, str | os.PathLike):
            raise self._wrong(value, "the name of a file")
        return folder / value


@dataclass(frozen=True)
class Number(Option):
    """A finite number that is at least `low`, more than `above`, and at most `high`."""

    _: KW_ONLY
    low: float = -math.inf
    above: float = -math.inf
    high: float = math.inf

    def parse(self, value: Any, folder: Path) -> float:
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise self._wrong(value, "a number")
        try:
            number = float(value)
        except (ValueError, OverflowError):
            raise self._wrong(value, "a number") from None
        if not math.isfinite(number):
            raise self._wrong(value, "a finite number")
        if number < self.low:
            raise self._wrong(value, f"at least {self.low:g}")
        if number <= self.above:
            raise self._wrong(value, f"above {self.above:g}")
        if number > self.high:
            raise self._wrong(value, f"at most {self.high:g}")
        return number


@dataclass(frozen=True)
class Switch(Option):
    """A flag that takes no value: true or false."""

    def parse(self, value: Any, folder: Path) -> bool:
        text = str(value).strip().lower()
        if text not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise self._wrong(value, "true or false")
        return text in ("true", "yes", "on", "1")


@dataclass(frozen=True)
class Word(Option):
    """One of the words that `metavar` lists, as in "true|grid"."""

    def parse(self, value: Any, folder: Path) -> str:
        choices = {word.lower(): word for word in self.metavar.split("|")}
        if str(value).lower() not in choices:
            raise unknown(self.flag, str(value), choices.values())
        return choices[str(value).lower()]


@dataclass(frozen=True)
class Parsed(Option):
    """Text or a number that `parser` turns into an object, such as a `Length`."""

    _: KW_ONLY
    parser: Callable[[Any], Any]

    def parse(self, value: Any, folder: Path) -> Any:
        with located(self.flag):
            return self.parser(value)


@dataclass(frozen=True)
class File(Option):
    """One file."""

    metavar: str = "FILE"

    def parse(self, value: Any, folder: Path) -> Path:
        return self._path(value, folder)


@dataclass(frozen=True)
class Files(Option):
    """Any number of files. In a sweep, a list is one value, and a list of lists holds alternatives."""

    metavar: str = "FILE"
    repeats: ClassVar[bool] = True

    def parse(self, value: Any, folder: Path) -> list[Path]:
        is_several = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
        return [self._path(name, folder) for name in (value if is_several else [value])]

    def alternatives(self, value: Any) -> list[Any]:
        is_nested = isinstance(value, list) and any(isinstance(item, list) for item in value)
        return list(value) if is_nested else [value]


@dataclass(frozen=True)
class FilesWithValues(Option):
    """Any number of files, each with a value that `parser` reads, such as the `example`.

    Python and sweeps give a mapping from file to value.
    """

    _: KW_ONLY
    parser: Callable[[Any], Any]
    example: str
    repeats: ClassVar[bool] = True

    def parse(self, value: Any, folder: Path) -> list[tuple[Path, Any]]:
        example = f'files with their values, as in {{ "roads.gpkg" = "{self.example}" }}'
        pairs = tuple(value.items()) if isinstance(value, Mapping) else value
        if not isinstance(pairs, tuple) or not all(isinstance(one, tuple) and len(one) == 2 for one in pairs):
            raise self._wrong(value, example)
        parsed = []
        for name, text in pairs:
            # TOML reads a bare key with a dot in it as a table within a table.
            require(not isinstance(text, Mapping), f"{self.flag}: put each file's name in quotes")
            path = self._path(name, folder)
            with located(f"{self.flag} {path}"):
                parsed.append((path, self.parser(text)))
        return parsed
