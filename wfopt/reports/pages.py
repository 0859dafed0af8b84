"""Self-contained HTML pages, put together from blocks. All text in them is escaped."""

import base64
import math
import numbers
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from matplotlib.figure import Figure

from wfopt.reports.figures import rendered
from wfopt.version import __version__

_MOST_ROWS = 500


class Heading(NamedTuple):
    text: str


class Table(NamedTuple):
    """If it `stacks`, a narrow screen shows each row as a card under its first cell."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    stacks: bool = False


class Link(NamedTuple):
    """A cell that leads to a file. `address` is relative to the page, and quoted as in a URL."""

    text: str
    address: str


class Picture(NamedTuple):
    png_base64: str
    caption: str


Block = str | Heading | Table | Picture


def picture(figure: Figure, caption: str) -> Picture:
    """A figure as a block, which holds its own image."""
    return Picture(base64.b64encode(rendered(figure)).decode(), caption)


def _cell(value: Any) -> str:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return f"{int(value):,}"
    if isinstance(value, float):
        return f"{value:,.7g}" if math.isfinite(value) else "–"
    return "–" if value is None else str(value)


def page(title: str, blocks: Iterable[Block], refresh_seconds: int | None = None) -> str:
    """The HTML of a page, in which a string is a paragraph. It reloads every `refresh_seconds`, if given."""
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["cell"] = _cell
    environment.tests["link"] = lambda value: isinstance(value, Link)
    template = environment.from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    kinds = [(type(block).__name__, block) for block in blocks]
    return template.render(
        title=title, blocks=kinds, refresh=refresh_seconds, version=__version__, most=_MOST_ROWS
    )
