"""Checked access to the tables of a TOML file."""

import math
import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from wfopt.errors import InputError, quoted, require, unknown
from wfopt.formats.text.files import read_text
from wfopt.problem.scorer import PARTS_WITH_SETTINGS

_KIND_NAMES = {int: "a whole number", float: "a number", str: "text in quotes", bool: "true or false"}


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error), re.DOTALL)
        place, cause = (f"{path}, line {found[2]}", found[1]) if found else (path, error)
        raise InputError(f"{place}: not valid TOML: {' '.join(str(cause).split())}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{path}: the TOML is nested too deeply, or holds too long a number") from None


class TomlTable:
    """A table with only the `known` keys. Bare text is short for a table with that `name`."""

    def __init__(self, content: Any, known: Collection[str]) -> None:
        content = {"name": content} if isinstance(content, str) else content
        require(isinstance(content, dict), f"{quoted(content)} is neither a name nor a table")
        self._content = {key.replace("-", "_"): value for key, value in content.items()}
        for key in self._content:
            if key not in known:
                raise unknown("key", key, known)

    def __contains__(self, key: str) -> bool:
        return key in self._content

    def raw(self, key: str, default: Any = None) -> Any:
        return self._content.get(key, default)

    def one(self, key: str, kind: type, default: Any = None, low: float = 1e-300) -> Any:
        """The value of a key. A number must be at least `low`, which by default means above 0."""
        return checked(key, self._content[key], kind, low) if key in self else default

    def many(self, key: str, kind: type | None, default: Any, low: float = 1e-300) -> list[Any]:
        """The values of a key that takes one value or a list."""
        if key not in self:
            return list(default)
        values = listed(key, self._content[key])
        return values if kind is None else [checked(key, value, kind, low) for value in values]

    def settings(self, key: str, range_keys: Collection[str] = ()) -> dict[str, Any]:
        """A table of settings. TOML nests `evaluator.decay = 0.05`, which is undone here.

        An inner table with any of the `range_keys` is one value, unless it holds the settings of a part.
        """
        table = self.raw(key, {})
        flat: dict[str, Any] = {}
        require(isinstance(table, dict), f"{key} must be a table, as in {key} = {{ flip_rate = … }}")
        for name, value in table.items():
            is_nested = isinstance(value, dict)
            if is_nested and name not in PARTS_WITH_SETTINGS:
                is_nested = value.keys().isdisjoint(range_keys)
            inner = value.items() if is_nested else [("", value)]
            flat |= {f"{name}.{part}".rstrip("."): item for part, item in inner}
        return flat


def shown(value: Any) -> str:
    """A value of a TOML file as short text, for a label."""
    if isinstance(value, dict):
        return shown([f"{key} {shown(item)}" for key, item in value.items()])
    if isinstance(value, list):
        return " + ".join(map(shown, value)) or "none"
    return str(value).lower() if isinstance(value, bool) else str(value)


def listed(key: str, value: Any) -> list[Any]:
    require(value != [], f"{key} is an empty list")
    return value if isinstance(value, list) else [value]


def checked(key: str, value: Any, kind: type, low: float = 1e-300) -> Any:
    """The value of a key, if it is of this kind. A number must be at least `low`."""
    is_number = type(value) in (int, float) and abs(value) < 1e18 and not math.isnan(value)
    if is_number and (kind is float or (kind is int and value % 1 == 0)):
        bound = "above 0" if 0 < low < 1 else f"at least {low:g}"
        require(value >= low, f"{key} is {value}; it must be {bound}")
        return kind(value)
    fits = kind in (str, bool) and type(value) is kind
    require(fits, f"{key} is {quoted(value)}; it must be {_KIND_NAMES[kind]}")
    return value
