"""An XML element that is being written, with numbers that read back exactly."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from lxml import etree


def as_text(value: Any) -> str:
    """A number with all of its digits, or the text of anything else."""
    if isinstance(value, float | np.floating):
        return repr(float(value)).removesuffix(".0")
    return str(value)


class Element:
    """Wraps an element of lxml."""

    def __init__(self, element: Any) -> None:
        self._element = element

    def add(self, tag: str, /, **attributes: Any) -> "Element":
        """Append a child, and return it. Attributes that are None or infinite are left out."""
        stated = {name: as_text(value) for name, value in attributes.items() if value not in (None, math.inf)}
        return Element(etree.SubElement(self._element, tag, stated))

    def fill(self, rows: Iterable[Iterable[Any]]) -> "Element":
        """Make rows of numbers the element's text, with a line for each. Returns the element."""
        return self.fill_lines([" ".join(map(as_text, row)) for row in rows])

    def fill_lines(self, lines: Sequence[str]) -> "Element":
        """Make these lines the element's text, indented to suit its depth. Returns the element."""
        if len(lines) == 1:
            self._element.text = lines[0]
        else:
            indent = "\n" + "  " * len(list(self._element.iterancestors()))
            self._element.text = "".join(f"{indent}  {line}" for line in lines) + indent
        return self
