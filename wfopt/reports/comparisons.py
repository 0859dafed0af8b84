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

_OTHER_FIGURES = {
    "wake_free_ratio": "Efficiency",
    "cost": "Cost",
    "power_kw": "Power (kW)",
    "turbines": "Turbines",
}


def draw_bands(axes: Axes, histories: Histories, column: str, label: str) -> None:
    """The median and the quartiles of a column against evaluations, for each group of histories."""
    ends = [max(run["evaluations"].iloc[-1] for run in runs) for runs in histories.values()]
    # A logarithmic axis shows the early gains of long runs, and short runs beside long ones.
    is_logarithmic = max(ends) > 300_000 or max(ends) > 30 * min(ends)
    for number, ((name, runs), end) in enumerate(zip(histories.items(), ends, strict=True)):
        first = max(run["evaluations"].iloc[0] for run in runs)
        spaced = np.geomspace if is_logarithmic else np.linspace
        at = spaced(first, end, 300).clip(first, end)
        curves = []
        for run in runs:
            latest_rows = np.searchsorted(run["evaluations"], at, side="right") - 1
            curves.append(run[column].to_numpy()[latest_rows])
        low, middle, high = np.percentile(curves, [25, 50, 75], axis=0)
        axes.fill_between(at, low, high, color=colour(number), alpha=0.2, linewidth=0)
        axes.plot(at, middle, color=colour(number), label=plain(name, 44), marker=".", markevery=[-1])
    axes.ticklabel_format(useOffset=False, axis="y")
    if is_logarithmic:
        axes.set_xscale("log")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(4))
    tidy(axes, "Evaluations", label)


def bands_figure(histories: Histories, objective: str) -> Figure:
    """The thesis's five figures, each of the best layout so far."""
    figure = new_figure(11, 6)
    *panels, key = figure.subplots(2, 3).ravel()
    for axes, (column, label) in zip(panels, ({"value": objective} | _OTHER_FIGURES).items(), strict=True):
        draw_bands(axes, histories, column, label)
    key.set_axis_off()
    key.legend(*panels[0].get_legend_handles_labels(), loc="center", frameon=False, fontsize=9)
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
