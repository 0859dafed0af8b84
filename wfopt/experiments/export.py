"""A sweep's tables and figures as files for a paper."""

import re
from collections.abc import Iterator
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from wfopt.errors import require, unknown
from wfopt.experiments import charts, latex
from wfopt.experiments.results import Sweep, with_unit
from wfopt.experiments.tables import ResultTable
from wfopt.formats.text.files import write_atomically
from wfopt.reports.figures import save_figure

_COLUMN_INCHES = 3.4
_FIGURES_ON_A_PAGE = 4


def export_paper(sweep: Sweep, out: Path, baseline: str | None) -> None:
    """Write the tables, the figures, and `paper.tex`, which shows them all with their captions."""
    require(len(sweep.finished) > 0, f"{sweep.path}: no run has finished, so there is nothing to export")
    variants = sweep.runs["variant"].unique().tolist()
    if baseline is None:
        baseline = variants[0]
    if baseline not in variants:
        raise unknown("variant", baseline, variants)
    parts = [*_write_tables(sweep, out, baseline)]
    # Publishers refuse the Type 3 fonts that matplotlib embeds by default. Type 42 is TrueType.
    with matplotlib.rc_context({"pdf.fonttype": 42, "font.size": 8}):
        for number, (stem, figure, caption) in enumerate(_figures(sweep)):
            save_figure(figure, out / f"{stem}.pdf")
            if number % _FIGURES_ON_A_PAGE == 0:
                parts.append(r"\clearpage")  # LaTeX can hold back only so many floats.
            parts.append(latex.figure(stem, caption))
    write_atomically(out / "paper.tex", latex.document(parts))


def _write_tables(sweep: Sweep, out: Path, baseline: str) -> Iterator[str]:
    runs = sweep.runs.drop_duplicates(["problem", "variant", "seed"])
    objectives = ", ".join(map(with_unit, sweep.finished["objective"].unique()))
    values = ResultTable(runs, "value", baseline)
    write_atomically(out / "ranks.csv", values.totals_csv())
    tables = [("values", values, f"Final values of {objectives}; the arrows point to the better.")]
    if "share" in runs and runs["share"].notna().any():
        measured = runs[runs["problem"].isin(runs["problem"][runs["share"].notna()])]
        subject = "Share of the way from each problem's baseline value (0) to its best known value (1)."
        tables.append(("shares", ResultTable(measured, "share", baseline), subject))
    for stem, table, subject in tables:
        write_atomically(out / f"{stem}.csv", table.csv())
        write_atomically(out / f"{stem}.tex", table.latex(subject))
        yield rf"\input{{{stem}.tex}}"


def _figures(sweep: Sweep) -> Iterator[tuple[str, Figure, str]]:
    yield "ecdf", *charts.ecdf_figure(sweep, _COLUMN_INCHES)
    if charts.has_critical_differences(sweep):
        yield "critical-differences", *charts.critical_differences_figure(sweep, _COLUMN_INCHES)
    for number, problem in enumerate(sweep.finished["problem"].unique(), 1):
        name = "-".join(re.findall("[A-Za-z0-9]+", problem[:60]))
        stem = f"convergence-{number}-{name}".rstrip("-")
        yield stem, *charts.convergence_figure(sweep, problem, _COLUMN_INCHES)
