"""Charts that set several algorithms side by side."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wfopt.reports.figures import colour, new_figure, plain, tidy
from wfopt.support.arrays import FloatArray

if TYPE_CHECKING:
    import pandas as pd

Histories = Mapping[str, Sequence["pd.DataFrame"]]
"""For the name of each algorithm, the history of each of its runs."""

_POINTS = 300
_OTHER_FIGURES = {
    "wake_free_ratio": "Efficiency",
    "cost": "Cost",
    "power_kw": "Power (kW)",
    "turbines": "Turbines",
}
_MARKERS = "osv^DxP*<>"
_DASHES = ("-", "--", "-.", ":")
_ALIKE = 0.995  # Two columns that correlate more closely than this draw the same picture.


def _line_style(number: int) -> dict[str, Any]:
    """Dashes and markers tell curves apart in grey. The markers are staggered, so as not to overlap."""
    return {
        "color": colour(number),
        "linestyle": _DASHES[number % len(_DASHES)],
        "linewidth": 1.2,
        "marker": _MARKERS[number % len(_MARKERS)],
        "markersize": 4,
        "markevery": [*range(10 + 13 * number % 60, _POINTS - 15, 60), _POINTS - 1],
    }


def draw_bands(axes: Axes, histories: Histories, column: str, label: str) -> None:
    """The median and the quartiles of a column against evaluations, for each group of histories."""
    ends = [max((run["evaluations"].iloc[-1] for run in runs), default=0) for runs in histories.values()]
    shortest = min((end for end in ends if end), default=0)
    # A logarithmic axis shows the early gains of long runs, and short runs beside long ones.
    is_logarithmic = max(ends) > 300_000 or max(ends) > 30 * shortest
    for number, ((name, runs), end) in enumerate(zip(histories.items(), ends, strict=True)):
        if not runs:
            continue  # Its style stays unused, so the others keep theirs from figure to figure.
        first = max(run["evaluations"].iloc[0] for run in runs)
        spaced = np.geomspace if is_logarithmic else np.linspace
        at = spaced(first, end, _POINTS).clip(first, end)
        curves = []
        for run in runs:
            latest_rows = np.searchsorted(run["evaluations"], at, side="right") - 1
            curves.append(run[column].to_numpy()[latest_rows])
        low, middle, high = np.percentile(curves, [25, 50, 75], axis=0)
        axes.fill_between(at, low, high, color=colour(number), alpha=0.2, linewidth=0)
        axes.plot(at, middle, label=plain(name, 44), **_line_style(number))
    axes.ticklabel_format(useOffset=False, axis="y")
    if is_logarithmic:
        axes.set_xscale("log")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(4))
    tidy(axes, "Evaluations", label)


def draw_ecdf(axes: Axes, curves: Mapping[str, "pd.Series[float]"], ends: Mapping[str, float]) -> None:
    """Shares of targets reached, indexed by evaluations. Each curve stops at the end of its longest run."""
    for number, (name, shares) in enumerate(curves.items()):
        at = np.geomspace(1, ends[name], _POINTS)
        at[-1] = ends[name]
        steps = np.searchsorted(shares.index, at, side="right")
        reached = np.concatenate([[0.0], shares])[steps]
        axes.plot(at, reached, drawstyle="steps-post", label=plain(name, 44), **_line_style(number))
    axes.set_xscale("log")
    axes.set_ylim(-0.02, 1.02)
    tidy(axes, "Evaluations", "Share of targets reached")


def telling_columns(histories: Histories) -> list[str]:
    """The value, and each other column that changes and does not merely follow one that is shown."""
    runs = [run for group in histories.values() for run in group]
    shown = {"value": np.concatenate([run["value"].to_numpy(float) for run in runs])}
    # The count comes first, so that it is the one shown where the cost only follows it.
    for column in ("turbines", "wake_free_ratio", "power_kw", "cost"):
        values = np.concatenate([run[column].to_numpy(float) for run in runs])
        if not _varies(values):
            continue
        varying = [other for other in shown.values() if _varies(other)]
        if all(abs(np.corrcoef(values, other)[0, 1]) < _ALIKE for other in varying):
            shown[column] = values
    return list(shown)


def _varies(values: FloatArray) -> bool:
    return bool(np.isfinite(values).all() and np.ptp(values) > 1e-9 * np.abs(values).max())


def bands_figure(histories: Histories, objective: str) -> Figure:
    """Those of the thesis's five figures that tell something, each of the best layout so far."""
    labels = {"value": objective} | _OTHER_FIGURES
    columns = telling_columns(histories)
    across = 2 if len(columns) == 4 else min(len(columns), 3)
    rows = math.ceil(len(columns) / across)
    figure = new_figure(11, 0.8 + 3 * rows)
    for place, column in enumerate(columns, 1):
        draw_bands(figure.add_subplot(rows, across, place), histories, column, labels[column])
    handles, names = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, names, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def race_figure(histories: Histories, objective: str) -> Figure:
    """Convergence, framed so that poor first tries do not flatten the differences at the end."""
    figure = new_figure(10, 4.2)
    axes = figure.subplots()
    draw_bands(axes, histories, "value", objective)
    finals = [float(run["value"].iloc[-1]) for runs in histories.values() for run in runs]
    spread = np.ptp(finals)
    if spread > 0:
        low, high = axes.get_ylim()
        axes.set_ylim(max(low, min(finals) - spread), min(high, max(finals) + spread))
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def distributions_figure(panels: Mapping[str, Mapping[str, FloatArray]], label: str) -> Figure:
    """For each panel, a box and the dots of each named sample."""
    columns = min(len(panels), 2)
    most_samples = max(map(len, panels.values()))
    rows = math.ceil(len(panels) / columns)
    figure = new_figure(10, rows * (1.2 + 0.27 * most_samples))
    for number, (title, samples) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, columns, number)
        style: dict[str, Any] = {"orientation": "horizontal", "widths": 0.6, "showfliers": False}
        axes.boxplot(list(samples.values()), tick_labels=[plain(name, 50) for name in samples], **style)
        for place, values in enumerate(samples.values(), 1):
            axes.plot(values[:200], np.full(len(values[:200]), place), ".", color=colour(0), alpha=0.5)
        axes.invert_yaxis()
        axes.ticklabel_format(useOffset=False, axis="x")
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.set_title(plain(title, 55), fontsize=10)
        tidy(axes, label, "")
    return figure
