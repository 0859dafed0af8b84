"""The figures of a sweep at a given width in inches, each with its caption."""

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfopt.experiments import statistics
from wfopt.experiments.results import Sweep
from wfopt.experiments.runtimes import targets_note
from wfopt.reports.figures import new_figure

MOST_CURVES = 10
_MOST_RANKED = 30


def leading_variants(sweep: Sweep, most: int) -> list[str]:
    """The best ranked variants, in the sweep's order, so that each keeps its style in every figure."""
    ranks = statistics.ranks_by_problem(sweep.runs).mean()
    best = ranks.sort_values(kind="stable").index[:most]
    return [variant for variant in ranks.index if variant in best]


def _selection_note(sweep: Sweep, most: int) -> str:
    count = sweep.runs["variant"].nunique()
    return f" Only the {most} best ranked of {count} variants are drawn." if count > most else ""


def _curve_axes(width: float, curves: int) -> tuple[Figure, Axes]:
    figure = new_figure(width, 1.2 + 0.28 * width + 0.15 * curves)
    return figure, figure.subplots()


def _move_legend_below(figure: Figure, axes: Axes) -> None:
    if legend := axes.get_legend():
        legend.remove()
    handles, labels = axes.get_legend_handles_labels()
    if labels:
        letters_across = 12 * figure.get_figwidth()
        columns = max(1, int(letters_across / (max(map(len, labels)) + 7)))
        figure.legend(
            handles, labels, loc="outside lower center", frameon=False, ncols=columns, handlelength=3
        )


def convergence_figure(sweep: Sweep, problem: str, width: float) -> tuple[Figure, str]:
    variants = leading_variants(sweep, MOST_CURVES)
    figure, axes = _curve_axes(width, len(variants))
    sweep.plot_convergence(problem, axes, variants)
    _move_legend_below(figure, axes)
    caption = f"Convergence on {problem}: the median and the middle half of the finished runs."
    return figure, caption + _selection_note(sweep, MOST_CURVES)


def ecdf_figure(sweep: Sweep, width: float) -> tuple[Figure, str]:
    variants = leading_variants(sweep, MOST_CURVES)
    figure, axes = _curve_axes(width, len(variants))
    sweep.plot_ecdf(axes, variants)
    _move_legend_below(figure, axes)
    note = targets_note(sweep.finished["problem"].unique().tolist(), sweep.manifest.get("references", {}))
    caption = f"Empirical distribution of runtimes over all problems, runs and targets. {note}"
    return figure, caption + _selection_note(sweep, MOST_CURVES)


def has_critical_differences(sweep: Sweep) -> bool:
    problems, variants = statistics.ranks_by_problem(sweep.runs).dropna().shape
    return problems >= 2 and 2 <= variants <= _MOST_RANKED


def critical_differences_figure(sweep: Sweep, width: float) -> tuple[Figure, str]:
    row_inches = 2.8 * matplotlib.rcParams["font.size"] / 72  # A name may take two lines.
    figure = new_figure(width, row_inches * (3.5 + 1.1 * sweep.runs["variant"].nunique()))
    sweep.plot_critical_differences(figure.subplots())
    caption = (
        "Mean ranks over the problems; 1 is best. Variants joined by a bar are not shown to differ: they are "
        f"within the critical difference (CD) of Nemenyi's test at {statistics.LEVEL:.0%}. "
    )
    return figure, caption + statistics.friedman(sweep.runs)
