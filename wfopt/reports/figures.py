"""Matplotlib figures without pyplot's global state, and users' text without its markup."""

import io
import warnings
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfopt.errors import require
from wfopt.formats.text.files import write_atomically

_FORMATS = ("png", "svg", "pdf")


def new_figure(width: float, height: float) -> Figure:
    """A figure of that many inches, which lays itself out."""
    return Figure((width, height), layout="constrained")


def plain(text: object, most: int = 70) -> str:
    """Text that matplotlib shows as written. It would take $…$ for a formula, and hide a label led by _."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text))
    if len(shown) > most:
        shown = shown[: most - 1] + "…"
    if shown.startswith("_"):
        shown = " " + shown
    return shown.replace("$", r"\$")


def colour(number: int) -> tuple[float, ...]:
    """One of twenty colours, the ten most distinct first."""
    return tuple(matplotlib.colormaps["tab20"](2 * number % 20 + number // 10 % 2))


def tidy(axes: Axes, x_label: str, y_label: str) -> None:
    """Give a chart its labels, a faint grid and an open frame."""
    axes.set(xlabel=plain(x_label), ylabel=plain(y_label))
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def rendered(figure: Figure, kind: str = "png", dpi: int = 100) -> bytes:
    """The bytes of a picture file. `kind` is "png", "svg" or "pdf"."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout")  # A name may be long, or in any script.
        figure.savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()


def save_figure(figure: Figure, path: Path) -> None:
    """Write a picture in the format that its suffix names."""
    kind = path.suffix.lower().lstrip(".")
    require(kind in _FORMATS, f"{path}: a picture's name must end in .png, .svg or .pdf")
    write_atomically(path, rendered(figure, kind))
