"""LaTeX source, in which users' names stay text. It needs only the packages booktabs and graphicx."""

import textwrap
import unicodedata
from collections.abc import Sequence

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau "
    "upsilon phi chi psi omega"
)
_COMMANDS = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{chr(ord("α") + place): f"$\\{name}$" for place, name in enumerate(_GREEK.split()) if name != "o"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "-": "-{}",  # Two hyphens would join into a dash.
    "–": "--",
    "−": "$-$",
    "≈": r"$\approx$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "†": r"\dag{}",
    "²": r"\textsuperscript{2}",
}
_OGONEK = "\u0328"  # The one accent that LaTeX's default fonts lack.
_LINE = 22


def _letter(letter: str) -> str:
    if letter in _COMMANDS:
        return _COMMANDS[letter]
    if not letter.isprintable():
        return " "
    parts = unicodedata.normalize("NFD", letter)
    is_latin = letter < "\u0180" and parts[0].isascii() and _OGONEK not in parts
    if is_latin or letter in "ßæÆøØłŁœŒ":
        return letter
    # pdfLaTeX stops at a letter that it has no font for. XeLaTeX and LuaLaTeX define \Umathchar.
    return rf"\ifdefined\Umathchar {letter}\else[U+{ord(letter):04X}]\fi{{}}"


def escaped(text: str) -> str:
    return "".join(map(_letter, unicodedata.normalize("NFC", text)))


def name_cell(name: str, align: str) -> str:
    """A name in a table, on several lines if it is long. `align` is "l" or "r"."""
    # The braces keep a leading [ or * from being read as an option of the line break before it.
    lines = [f"{{{escaped(line)}}}" for line in textwrap.wrap(name, _LINE)]
    if len(lines) <= 1:
        return "".join(lines)
    stacked = r"\\".join(lines)
    return rf"\begin{{tabular}}{{@{{}}{align}@{{}}}}{stacked}\end{{tabular}}"


def table(sections: Sequence[Sequence[Sequence[str]]], caption: str, label: str) -> str:
    """A float of sections of rows of LaTeX cells, ruled apart. It shrinks if it is wider than the page."""
    columns = "l" + "r" * (len(sections[0][0]) - 1)
    bodies = ["\n".join(" & ".join(row) + r" \\" for row in rows) for rows in sections if rows]
    lines = [
        r"\begin{table*}",
        r"\centering\small",
        rf"\caption{{{escaped(caption)}}}\label{{tab:{label}}}\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        "\n\\midrule\n".join(bodies),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


def figure(stem: str, caption: str) -> str:
    """A float, one column wide, of the PDF file with that stem."""
    lines = [
        r"\begin{figure}[!htbp]",
        rf"\includegraphics[width=\linewidth]{{{stem}.pdf}}",
        rf"\caption{{{escaped(caption)}}}\label{{fig:{stem}}}",
        r"\end{figure}",
    ]
    return "\n".join(lines) + "\n"


def document(parts: Sequence[str]) -> str:
    """A paper of two columns that holds these parts."""
    lines = [
        r"\documentclass[twocolumn]{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{booktabs,graphicx}",
        r"\begin{document}",
        *parts,
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"
