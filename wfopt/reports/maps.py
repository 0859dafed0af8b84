"""Maps of a layout: its turbines by efficiency, its cables, and the wind speed between them."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure

from wfopt.cables.network import Network
from wfopt.errors import InputError
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.evaluators.wake_model import WakeModel
from wfopt.geometry.layout import as_layout
from wfopt.problem.score import Score
from wfopt.problem.scorer import build_scorer
from wfopt.reports.figures import new_figure, plain
from wfopt.reports.ground import (
    FAULT_COLOUR,
    GROUND_COLOUR,
    draw_houses,
    draw_legend,
    draw_site,
    draw_spacing,
    draw_standing,
)
from wfopt.reports.plant import draw_network
from wfopt.reports.receptors import impacts_of
from wfopt.reports.rose import draw_rose
from wfopt.scenario.scenario import Scenario, has_types
from wfopt.scenario.site import Site
from wfopt.scenario.wind import flip_convention
from wfopt.support.arrays import FloatArray

_TYPE_MARKERS = "o^Dv<>ph"
_EFFICIENCY = "Turbine efficiency (%)"


def plot_layout(scenario: Scenario, xy: Any, ax: Axes | None = None) -> Axes:
    """Draw a site and its turbines, coloured by efficiency. Those that break a rule are crossed out.

    Args:
        scenario: The site, with its exclusions, setbacks, margin and standing turbines.
        xy: A layout in metres [n, 2], which the scenario's own model scores, or a `Score` or a `Result`.
        ax: The Matplotlib axes to draw on. By default they are those of a new pyplot figure.

    Returns:
        The axes that were drawn on.
    """
    score = getattr(xy, "score", xy)
    if not isinstance(score, Score):
        score = build_scorer(scenario).score(as_layout(xy), even_if_illegal=True)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    draw_site(ax, scenario.site)
    ax.set(xlabel="x (m)", ylabel="y (m)")
    dots = _draw_score(ax, scenario, score)
    if dots is not None:
        ax.figure.colorbar(dots, ax=ax, label=_EFFICIENCY, shrink=0.7)
    if score.valid:
        ax.set_title(_headline(score), fontsize=10)
    else:
        ax.set_title(f"{_headline(score)}\n{broken_rules(score)}", fontsize=10, color=FAULT_COLOUR)
    return ax


def layout_figure(scenario: Scenario, score: Score | None, network: Network | None = None) -> Figure:
    """The site beside the wind rose, with a layout and its `network`, or without a `score` its legal grid."""
    figure = Figure((9, 6.4))
    axes = figure.add_axes((0.11, 0.09, 0.65, 0.81))
    draw_site(axes, scenario.site, fill="none" if network and scenario.depth else GROUND_COLOUR)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    draw_rose(figure.add_axes((0.78, 0.62, 0.21, 0.3)), scenario.wind)
    if score is None:
        axes.plot(*scenario.site.grid.T, ".", color="#777", markersize=2)
        draw_standing(axes, scenario)
        draw_houses(axes, scenario)
        draw_legend(axes)
        figure.suptitle(plain(f"{scenario.name}: {len(scenario.site.grid):,} grid points"))
        return figure

    if network:
        depth = draw_network(axes, scenario, network)
        if depth:
            figure.colorbar(depth, figure.add_axes((0.905, 0.09, 0.02, 0.4)), label="Depth (m)")
    dots = _draw_score(axes, scenario, score)
    if dots is not None:
        left = 0.79 if network else 0.84
        figure.colorbar(dots, figure.add_axes((left, 0.09, 0.02, 0.4)), label=_EFFICIENCY)
    figure.suptitle(f"{plain(scenario.name, 24)}: {_headline(score)}")
    if not score.valid:
        axes.set_title(broken_rules(score), fontsize=10, fontweight="bold", color=FAULT_COLOUR)
    return figure


def _is_evaluated(score: Score) -> bool:
    """Whether the score has figures to show. A search does not work out the power of an illegal layout."""
    return score.valid or score.power_kw > 0


def _headline(score: Score) -> str:
    parts = [f"{score.turbines} turbines"]
    if _is_evaluated(score):
        if score.objective == "energy":
            parts.append(f"{score.aep_mwh:,.0f} MWh a year")
        elif np.isfinite(score.value):
            parts.append(f"{score.objective} {score.value:.7g}")
        else:
            parts.append("no value")
        parts.append(f"efficiency {score.wake_free_ratio:.2%}")
    prefix = "" if score.valid else "illegal: "
    return plain(prefix + ", ".join(parts), 90)


def broken_rules(score: Score) -> str:
    """The line of a title that marks a layout as illegal."""
    rules = dict.fromkeys(violation.rule for violation in score.violations)
    return plain(f"ILLEGAL. Rules broken: {', '.join(rules)}")


def _draw_score(axes: Axes, scenario: Scenario, score: Score) -> PathCollection | None:
    """Draw all the turbines and the legend. Returns dots for a colour bar, if the colours mean anything."""
    dots = None
    if score.turbines:
        draw_spacing(axes, scenario.site, score.layout)
        dots = _draw_turbines(axes, scenario, score)
    offenders = [turbine for violation in score.violations for turbine in violation.turbines]
    if offenders:
        x, y = score.layout[offenders].T
        axes.plot(x, y, "x", color=FAULT_COLOUR, markersize=10, zorder=4, label="Breaks a rule")
    draw_standing(axes, scenario)
    if impacts := impacts_of(scenario, score.layout):
        draw_houses(axes, scenario, np.any([impact.is_broken for impact in impacts], axis=0))
    draw_legend(axes)
    return dots if _is_evaluated(score) else None


def _draw_turbines(axes: Axes, scenario: Scenario, score: Score) -> PathCollection:
    """Dots that are coloured by efficiency, and shaped by type."""
    xy = score.layout
    percent = 100 * score.turbine_ratios
    types = scenario.types_of(xy)
    style: dict[str, Any] = {
        "s": float(np.clip(14_000 / len(xy), 2, 90)),
        "edgecolors": "#222",
        "linewidths": 0.3,
        "zorder": 3,
    }
    for index, (turbine, marker) in enumerate(zip(scenario.turbine_types, itertools.cycle(_TYPE_MARKERS))):
        rows = types == index
        if not rows.any():
            continue
        colours: dict[str, Any] = {"color": "#999"}
        if _is_evaluated(score):
            # The scale spans at least one point, or rounding would colour a farm without wakes.
            lowest = min(percent.min(), percent.max() - 1)
            colours = {"c": percent[rows], "vmin": lowest, "vmax": percent.max()}
        label = plain(f"Type {turbine.name}", 30) if has_types(scenario) else None
        dots = axes.scatter(xy[rows, 0], xy[rows, 1], marker=marker, label=label, **style, **colours)
    return dots


def _draw_plain_turbines(axes: Axes, scenario: Scenario, xy: FloatArray, colour: str) -> None:
    """Dots of one colour, with the standing turbines and the legend."""
    size = float(np.clip(40 / len(xy) ** 0.5, 1.5, 5))
    axes.plot(*xy.T, "o", color=colour, markersize=size, zorder=3)
    draw_standing(axes, scenario)
    draw_legend(axes)


def network_figure(scenario: Scenario, xy: FloatArray, network: Network) -> Figure:
    """The cables of a layout [n, 2], over the depth if that is known."""
    figure = new_figure(8.5, 7)
    axes = figure.subplots()
    draw_site(axes, scenario.site, fill="none" if scenario.depth else GROUND_COLOUR)
    depth = draw_network(axes, scenario, network)
    if depth:
        figure.colorbar(depth, label="Depth (m)", shrink=0.7)
    _draw_plain_turbines(axes, scenario, xy, "#222")
    title = f"{plain(scenario.name, 24)}: {network.length_m / 1000:,.1f} km of cable"
    if network.cost is not None:
        title += f", costing {network.cost:,.0f}"
    axes.set(xlabel="x (m)", ylabel="y (m)", title=title)
    return figure


def wind_field(
    evaluator: LayoutEvaluator, xy: FloatArray, direction: float, speed: float
) -> tuple[FloatArray, ...]:
    """The waked wind on a raster that covers the site and its standing turbines.

    Args:
        evaluator: A `WakeModel`.
        xy: The layout, in metres [n, 2].
        direction: Where the wind comes from, in degrees clockwise from north.
        speed: The free wind, in m/s.

    Returns:
        x [columns] and y [rows] in metres, and the speeds [rows, columns] in m/s.
    """
    if not isinstance(evaluator, WakeModel):
        raise InputError("only a single WakeModel can draw a wind field; give --evaluator")
    scenario = evaluator.scenario
    corners = np.vstack([np.reshape(scenario.site.bounds, (2, 2)), *(one[:2] for one in scenario.standing)])
    xmin, ymin = corners.min(axis=0)
    xmax, ymax = corners.max(axis=0)
    size = max(xmax - xmin, ymax - ymin) or 1.0
    border = 0.08 * size
    x = np.arange(xmin - border, xmax + border, size / 400)
    y = np.arange(ymin - border, ymax + border, size / 400)
    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    ratios = evaluator.speed_ratios(xy, points, flip_convention(direction), speed)[len(xy) :]
    return x, y, speed * ratios.reshape(len(y), len(x))


def field_figure(evaluator: LayoutEvaluator, xy: FloatArray, direction: float, speed: float) -> Figure:
    """A picture of `wind_field`, which explains the arguments."""
    scenario = evaluator.scenario
    x, y, speeds = wind_field(evaluator, xy, direction, speed)
    figure = new_figure(8.5, 6.8)
    axes = figure.subplots()
    extent = (x[0], x[-1], y[0], y[-1])
    image = axes.imshow(speeds, extent=extent, origin="lower", cmap="Blues_r", vmax=max(speed, speeds.max()))
    draw_site(axes, scenario.site, fill="none")
    _draw_plain_turbines(axes, scenario, xy, "#d9480f")
    title = f"{scenario.name}: {speed:.3g} m/s from {direction:g}°, {type(evaluator).__name__} model"
    axes.set(xlabel="x (m)", ylabel="y (m)", title=plain(title))
    figure.colorbar(image, label="Wind speed (m/s)", shrink=0.8)
    return figure


def gallery_figure(site: Site, layouts: Sequence[tuple[str, float, FloatArray]]) -> Figure:
    """Small maps of layouts, each given as its name, its value and its turbines [n, 2]."""
    xmin, ymin, xmax, ymax = site.bounds
    aspect = np.clip((ymax - ymin) / (xmax - xmin or 1), 0.3, 1.2)
    columns = min(len(layouts), 3)
    rows = math.ceil(len(layouts) / columns)
    figure = new_figure(3.6 * columns, rows * (0.7 + 3.3 * aspect))
    for number, (name, value, xy) in enumerate(layouts, 1):
        axes = figure.add_subplot(rows, columns, number)
        draw_site(axes, site)
        size = np.clip(2500 / len(xy), 1, 25)
        axes.scatter(xy[:, 0], xy[:, 1], s=size, color="#1f5673", linewidths=0, zorder=3)
        axes.set_title(f"{plain(name, 40)}\n{value:.7g}, {len(xy)} turbines", fontsize=10)
        axes.set_axis_off()
    return figure
