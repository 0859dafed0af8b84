"""Charts of one run: its convergence, and its Pareto front."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from wfopt.reports.figures import plain, tidy
from wfopt.support.arrays import FloatArray


def convergence_figure(
    evaluations: Sequence[int], values: Sequence[float], objective: str, title: str
) -> Figure:
    """The best value of the objective so far, against the evaluations spent."""
    figure = Figure((7.5, 4.5))
    axes = figure.add_axes((0.15, 0.12, 0.81, 0.79))
    axes.step(evaluations, values, where="post", marker="o", markevery=[-1])
    axes.ticklabel_format(useOffset=False, axis="y")
    # A long run makes its large gains in its first few evaluations, which only a logarithmic axis shows.
    if evaluations[-1] > 300_000:
        axes.set_xscale("log")
    tidy(axes, "Evaluations", f"Best {objective} so far")
    axes.set_title(plain(title))
    return figure


def front_figure(costs: FloatArray, aep_mwh: FloatArray, title: str) -> Figure:
    """The annual energy of each layout of a Pareto front, against its cost."""
    figure = Figure((7.5, 4.5))
    axes = figure.add_axes((0.15, 0.12, 0.81, 0.79))
    axes.plot(costs, np.asarray(aep_mwh) / 1000, ".")
    tidy(axes, "Cost", "Annual energy (GWh)")
    axes.set_title(plain(title))
    return figure
