"""XML read with no entities and no network, regardless of letter case, with errors that give the line."""

import math
import re
from collections.abc import Collection
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree

from wfopt.errors import InputError, located, quoted, require, unknown
from wfopt.formats.text.numbers import parse_number
from wfopt.support.arrays import FloatArray


def parse_xml(text: str, path: Path) -> "Node":
    # The text is decoded already, so a declared encoding, right or wrong, no longer applies.
    text = re.sub(r"^\s*<\?xml[^>]*\?>", lambda found: "\n" * found[0].count("\n"), text, flags=re.IGNORECASE)
    require("<!ENTITY" not in text, f"{path}: XML entities are not allowed; write their values in place")
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
        encoding="utf-8",
    )
    try:
        root = etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        cause = " ".join(re.sub(r", line \d+, column \d+$", "", str(error.msg)).split())
        raise InputError(f"{path}, line {error.lineno}: not well-formed XML: {cause}") from None
    require(next(root.iter(etree.Entity), None) is None, f"{path}: XML entities are not allowed")
    return Node(root, path)


class Node:
    """An element. Names are asked for in any case."""

    def __init__(self, element: Any, path: Path) -> None:
        self._element = element
        self._path = path
        self.tag = str(element.tag).rpartition("}")[2]
        self.name = self.tag.lower()
        own = {name: value for name, value in element.attrib.items() if not name.startswith("{")}
        self.attributes: dict[str, str] = {name.lower(): value.strip() for name, value in own.items()}
        if len(self.attributes) < len(own):
            raise self.error("has one attribute twice")

    @property
    def place(self) -> str:
        return f"{self._path}, line {self._element.sourceline}"

    @property
    def text(self) -> str:
        return " ".join([self._element.text or "", *(child.tail or "" for child in self._element)]).strip()

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: <{self.tag}> {cause}")

    def blamed(self) -> AbstractContextManager[None]:
        """Give this element's place to errors from the block that have none."""
        return located(str(self._path), f"{self.place}: in <{self.tag}>,")

    def expect(self, children: Collection[str] = (), attributes: Collection[str] = ()) -> "Node":
        """Refuse anything else, since a misspelt name would otherwise be ignored."""
        with self.blamed():
            for name in self.attributes.keys() - set(attributes):
                raise unknown("attribute", name, attributes)
        known = {name.lower() for name in children}
        for child in self.children():
            if child.name not in known:
                raise InputError(f"{child.place}: in <{self.tag}>, {unknown('element', child.tag, children)}")
        return self

    def children(self, name: str | None = None) -> list["Node"]:
        nodes = (Node(child, self._path) for child in self._element)
        return [node for node in nodes if name is None or node.name == name.lower()]

    def descendants(self, name: str) -> list["Node"]:
        nodes = (Node(child, self._path) for child in self._element.iter())
        return [node for node in nodes if node.name == name.lower()]

    def optional(self, name: str) -> "Node | None":
        found = self.children(name)
        if len(found) > 1:
            raise found[1].error("appears twice; keep one")
        return found[0] if found else None

    def child(self, name: str) -> "Node":
        found = self.optional(name)
        if found is None:
            raise self.error(f"needs a <{name}>")
        return found

    def number(
        self,
        attribute: str | None = None,
        default: float | None = None,
        *,
        low: float = -math.inf,
        above: float = -math.inf,
        what: str = "it",
    ) -> float:
        """An attribute, or else the element's text, as a finite number that is ≥ `low` and > `above`."""
        written = self.text if attribute is None else self.attributes.get(attribute)
        if written is None:
            if default is None:
                raise self.error(f"needs the attribute {attribute}")
            return default
        shown = f"holds {quoted(written)}" if attribute is None else f"has {attribute}={quoted(written)}"
        # A comma may be a decimal mark or may group thousands, so it is never guessed at.
        value = None if "," in written else parse_number(written)
        if value is None:
            raise self.error(
                f"{shown}; {what} must be a finite number{', with a decimal point' * (',' in written)}"
            )
        if value < low or value <= above:
            raise self.error(
                f"{shown}; {what} must be {f'at least {low:g}' if value < low else f'above {above:g}'}"
            )
        return value

    def numbers(self, per_row: int = 1) -> FloatArray:
        """The element's text as rows [m, per_row] of numbers, apart by white space or by ", "."""
        with suppress(ValueError):  # A wind map has millions.
            plain = np.array(self.text.split(), dtype=float)
            if (
                len(plain) > 100
                and not len(plain) % per_row
                and np.isfinite(plain).all()
                and "_" not in self.text
            ):
                return plain.reshape(-1, per_row)
        words = re.split(r",?\s+", self.text) if self.text else []
        values = [None if "," in word else parse_number(word) for word in words]
        if None in values:
            raise self.error(
                f"holds {quoted(words[values.index(None)])}; it takes numbers with spaces between"
            )
        if not values or len(values) % per_row:
            raise self.error(f"holds {len(values)} numbers; it takes one or more groups of {per_row}")
        return np.array(values, dtype=float).reshape(-1, per_row)
