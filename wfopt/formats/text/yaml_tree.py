"""windIO's YAML with its includes, and access to it with errors that name the key."""

import io
import json
import math
import re
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import InputError, import_extra, located, one_line, quoted, require
from wfopt.formats.text.files import atomically, read_text
from wfopt.support.arrays import FloatArray

YAML_SUFFIXES = (".yaml", ".yml")
_MOST_VALUES = 20_000_000
_DEEPEST = 40
_LONG_LIST = re.compile(r"\[[-+\d.eE,\s]{60,}\]")
_LINE_START = r"\n *"


def load_yaml(path: Path, includers: tuple[Path, ...] = ()) -> Any:
    """Included files are decoded like any other, which windIO's own loader would leave to chance."""
    windio = import_extra("windIO", "windio")
    yaml = import_extra("ruamel.yaml", "windio")
    require(path.resolve() not in includers and len(includers) < _DEEPEST, f"{path}: includes itself")

    def include(_constructor: Any, node: Any) -> Any:
        target = path.parent / str(node.value)
        if target.suffix.lower() != ".nc":
            return load_yaml(target, (*includers, path.resolve()))
        stream = io.StringIO(f"!include {_quoted_for_yaml(target.name)}")
        stream.name = str(target)
        return windio.load_yaml(stream)

    loader = yaml.YAML(typ="safe", pure=True)
    loader.Constructor = type("WithIncludes", (yaml.constructor.SafeConstructor,), {})
    loader.Constructor.add_constructor("!include", include)
    text = read_text(path)
    lists = dict[str, list[float]]()
    is_read = False
    loader.Constructor.add_constructor("!numbers", lambda _constructor, node: lists.pop(node.value[0].value))

    def set_aside(found: re.Match[str]) -> str:
        try:
            numbers = json.loads(found[0])
        except ValueError:
            return found[0]
        key = str(len(lists))
        lists[key] = numbers
        return f"!numbers [{key}{''.join(re.findall(_LINE_START, found[0]))}]"

    try:
        # The parser takes seconds over a plant's numbers. Any that are left over stood in a text or a
        # comment.
        with suppress(yaml.YAMLError, KeyError, IndexError, AttributeError):
            document = windio.load_yaml(io.StringIO(_LONG_LIST.sub(set_aside, text)), loader)
            is_read = not lists
        if not is_read:
            document = windio.load_yaml(io.StringIO(text), loader)
    except InputError:
        raise
    except Exception as error:  # The parser and netCDF raise many kinds.
        if mark := getattr(error, "problem_mark", None):
            cause = " ".join(str(getattr(error, "problem", "")).split())[:200]
            raise InputError(f"{path}, line {mark.line + 1}: not valid YAML: {cause}") from None
        raise InputError(f"{path}: {one_line(error)}") from None
    require(
        _size(document, {}, 0) <= _MOST_VALUES, f"{path}: nested too deeply, or over {_MOST_VALUES:,} values"
    )
    return document


def save_yaml(document: Any, path: Path, remark: str = "") -> None:
    """Write a document under a `remark`, each line of which becomes a comment."""
    lists = list[str]()
    mark = f"numbers{id(document)}x"

    def without_numbers(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: without_numbers(value) for key, value in item.items()}
        if not isinstance(item, list):
            return item
        if len(item) < 8 or not all(type(one) in (int, float) and math.isfinite(one) for one in item):
            return list(map(without_numbers, item))
        lists.append(json.dumps(item))
        return f"{mark}{len(lists) - 1}"

    # The YAML writer is slow over long lists of numbers, so they are put in afterwards.
    with atomically(path) as draft:
        import_extra("windIO", "windio").write_yaml(without_numbers(document), str(draft))
        body = re.sub(
            f"{mark}(\\d+)".encode(), lambda found: lists[int(found[1])].encode(), draft.read_bytes()
        )
        draft.write_bytes(_as_comments(remark).encode() + body)


def _as_comments(remark: str) -> str:
    lines = [
        "".join(letter if letter.isprintable() else " " for letter in line) for line in remark.split("\n")
    ]
    return "".join(f"# {line}\n" for line in lines if line)


def _quoted_for_yaml(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _size(item: Any, known: dict[int, int], depth: int) -> int:
    """The number of values once aliases are expanded, found without expanding them."""
    if not isinstance(item, dict | list):
        return 1
    if id(item) not in known:
        known[id(item)] = _MOST_VALUES + 1  # Stands if the item turns out to contain itself.
        if depth < _DEEPEST:
            members = item.values() if isinstance(item, dict) else item
            known[id(item)] = 1 + sum(_size(member, known, depth + 1) for member in members)
    return known[id(item)]


class Branch:
    """A value in a document, which knows the keys that lead to it, and which keys were asked for.

    Attributes:
        value: What the parser gave.
        path: The document's file.
        keys: The way from the document's root, as in `site.boundaries.polygons[0]`.
    """

    def __init__(
        self, value: Any, path: Path, keys: str = "", asked: dict[int, set[str]] | None = None
    ) -> None:
        self.value = value
        self.path = path
        self.keys = keys
        # All branches of a document share this record, which goes by the identity of each mapping.
        self._asked = {} if asked is None else asked

    def error(self, cause: str) -> InputError:
        """An error that names the file and this place in it."""
        return InputError(f"{self.path}: {self.keys or 'the file'} {cause}")

    def blamed(self) -> AbstractContextManager[None]:
        """Give this place to errors from the block that have none."""
        return located(str(self.path), f"{self.path}: in {self.keys or 'the file'},")

    def get(self, *keys: str) -> "Branch | None":
        """The branch under these keys in turn, if there is one."""
        if not isinstance(self.value, dict):
            raise self.error("must hold keys and values")
        self._asked.setdefault(id(self.value), set()).add(keys[0])
        if self.value.get(keys[0]) is None:
            return None
        branch = self._under(keys[0])
        return branch.get(*keys[1:]) if keys[1:] else branch

    def _under(self, key: Any) -> "Branch":
        return Branch(self.value[key], self.path, f"{self.keys}.{key}".lstrip("."), self._asked)

    def members(self) -> dict[str, "Branch"]:
        """Each branch of a mapping whose keys are the user's own, by the key as text."""
        return {str(key): self._under(key) for key in self.value}

    def unused(self, harmless: Collection[str]) -> Iterator["Branch"]:
        """The branches that nobody asked for, in mappings that were read, but for `harmless` keys."""
        if isinstance(self.value, list) and self.value and isinstance(self.value[0], dict):
            for item in self.items():
                yield from item.unused(harmless)
        elif isinstance(self.value, dict):
            asked = self._asked.get(id(self.value))
            for key, value in self.value.items():
                if asked is None or key in asked:
                    yield from self._under(key).unused(harmless)
                elif key not in harmless and value not in (None, [], {}):
                    yield self._under(key)

    def __getitem__(self, key: str) -> "Branch":
        if (branch := self.get(key)) is None:
            raise self.error(f"needs the key {key}")
        return branch

    def items(self) -> list["Branch"]:
        """The members of a list. Anything else is a list of one."""
        if not isinstance(self.value, list):
            return [self]
        if not self.value:
            raise self.error("is an empty list")
        return [
            Branch(item, self.path, f"{self.keys}[{k}]", self._asked) for k, item in enumerate(self.value)
        ]

    def numbers(self, dimensions: int | None = 1, gaps: bool = False) -> FloatArray:
        """The value as an array of so many `dimensions`, or of any. With `gaps`, it may hold NaN."""
        try:
            values = np.array(self.value, dtype=float, ndmin=dimensions or 0)
        except (TypeError, ValueError, OverflowError):
            raise self.error("must hold only numbers, in rows of equal length") from None
        if (
            not values.size
            or dimensions not in (None, values.ndim)
            or not (gaps or np.isfinite(values).all())
        ):
            raise self.error(
                f"must be {'a finite number' if dimensions == 0 else 'a list of finite numbers'}"
            )
        return values

    def number(self, low: float = 0.0, high: float = 1e12) -> float:
        """The value as one number, which must be from `low` to `high`."""
        if not low <= (value := float(self.numbers(0))) <= high:
            raise self.error(f"is {quoted(self.value)}; it must be from {low:g} to {high:g}")
        return value
