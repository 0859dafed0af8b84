"""Maps of a site: its turbines, its wind rose, and the wind speed between them."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.ticker import MaxNLocator

from wfopt.cables.network import Network
from wfopt.errors import InputError
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.evaluators.wake_model import WakeModel
from wfopt.geometry.layout import as_layout
from wfopt.problem.score import Score
from wfopt.problem.scorer import build_scorer
from wfopt.reports.figures import new_figure, plain
from wfopt.reports.plant import draw_network
from wfopt.scenario.plant import Cable
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.site import Site, drawn_exclusions
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import Wind, flip_convention
from wfopt.support.arrays import FloatArray

_GROUND = "#f3f6ee"


def _patch(geometry: Any, **style: object) -> PathPatch:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(geometry)))
    outline = Outline.make_compound_path(
        *(Outline(shapely.get_coordinates(ring), closed=True) for ring in rings)
    )
    return PathPatch(outline, **style)


def draw_site(axes: Axes, site: Site, fill: str = _GROUND) -> None:
    ground = site.region if site.discrete else site.boundary.geometry
    axes.add_patch(_patch(ground, facecolor=fill, edgecolor="#444", linewidth=1))
    if zones := [zone.geometry for zone in drawn_exclusions(site)]:
        patch = _patch(np.array(zones), facecolor="#d9d2cc", edgecolor="#8a7f76", linewidth=0.8)
        axes.add_artist(patch)  # Unlike `add_patch`, it neither walks every vertex nor widens the view.
    axes.set_aspect("equal")
    axes.margins(0.04)
    axes.autoscale_view()
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.yaxis.set_major_locator(MaxNLocator(5))


def draw_standing(axes: Axes, scenario: Scenario) -> None:
    """Neighbours and fixed turbines, with a legend for all that has a label."""
    for earns, label, style in ((False, "Neighbours", "x"), (True, "Fixed", "s")):
        if places := [one[:2] for one in scenario.standing if one.earns == earns]:
            axes.plot(*np.transpose(places), style, color="#555", markersize=4, label=label, zorder=3)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="best", fontsize=8, framealpha=0.7)


def draw_turbines(
    axes: Axes, xy: FloatArray, ratios: FloatArray, scale: float = 1.0, fleet: Sequence[Turbine] = ()
) -> PathCollection:
    """Dots coloured by efficiency, and shaped by type."""
    size, percent = scale * float(np.clip(14_000 / len(xy), 2, 90)), 100 * ratios
    limits = {"vmin": min(percent.min(), percent.max() - 1), "vmax": percent.max()}
    names = np.resize([turbine.name for turbine in fleet] or [""], len(xy))
    for name, marker in zip(dict.fromkeys(names), itertools.cycle("o^Dv<>ph")):
        own, style = names == name, dict[str, Any](marker=marker, edgecolors="#222", linewidths=0.3, zorder=3)
        label = plain(f"Type {name}", 30) if name else None
        dots = axes.scatter(xy[own, 0], xy[own, 1], s=size, c=percent[own], label=label, **style, **limits)
    return dots


def draw_rose(axes: Axes, wind: Wind) -> None:
    """Drawn as plain wedges: polar axes would double the time that the figure takes."""
    directions, shares, width = (
        flip_convention(wind.directions),
        wind.probabilities,
        min(wind.sector_width, 30),
    )
    if len(directions) > 72:
        shares = np.bincount(np.round(directions / 10).astype(int) % 36, shares, 36).astype(float)
        directions, width = np.linspace(0, 350, 36), 10
    angles = np.radians(directions[:, None] + 0.45 * width * np.array([-1, -1, 0, 1]))
    radii = shares[:, None] / shares.max() * [0, 1, 1, 1]
    axes.fill(
        (radii * np.sin(angles)).ravel(), (radii * np.cos(angles)).ravel(), color="#3b7ea1", linewidth=0
    )
    turn = np.linspace(0, 2 * np.pi, 90)
    for radius in (0.5, 1):
        axes.plot(radius * np.cos(turn), radius * np.sin(turn), color="#bbb", linewidth=0.6)
    for letter, x, y in (("N", 0, 1), ("E", 1, 0), ("S", 0, -1), ("W", -1, 0)):
        axes.text(1.16 * x, 1.16 * y, letter, ha="center", va="center", fontsize=9)
    caption = f"Wind comes from\nouter ring: {100 * shares.max():.3g}%"
    axes.text(0, -1.4, caption, ha="center", va="top", fontsize=9)
    axes.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.3), aspect="equal")
    axes.set_axis_off()


def headline(score: Score) -> str:
    worth = f"{score.objective} {score.value:.7g}" if np.isfinite(score.value) else "no value"
    worth = f"{score.aep_mwh:,.0f} MWh a year" if score.objective == "energy" else worth
    figures = f"{score.turbines} turbines, {worth}, efficiency {score.wake_free_ratio:.2%}"
    return figures if score.valid else f"illegal: {figures}"


def layout_figure(scenario: Scenario, score: Score | None, cables: Sequence[Cable] = ()) -> Figure:
    """The site with a layout coloured by efficiency, or with its legal grid, beside the wind rose."""
    figure = Figure((9, 6.4))
    axes = figure.add_axes((0.11, 0.09, 0.65, 0.83))
    draw_site(axes, scenario.site, fill="none" if cables and scenario.depth else _GROUND)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    if score and cables and (image := draw_network(axes, scenario, score.layout, cables)):
        figure.colorbar(image, figure.add_axes((0.905, 0.09, 0.02, 0.4)), label="Depth (m)")
    draw_rose(figure.add_axes((0.78, 0.62, 0.21, 0.3)), scenario.wind)
    if score is None:
        draw_standing(axes, scenario)
        axes.plot(*scenario.site.grid.T, ".", color="#777", markersize=2)
        figure.suptitle(plain(f"{scenario.name}: {len(scenario.site.grid):,} grid points"))
        return figure
    dots = _draw_score(axes, scenario, score)
    figure.colorbar(
        dots, figure.add_axes((0.79 if cables else 0.84, 0.09, 0.02, 0.4)), label="Turbine efficiency (%)"
    )
    figure.suptitle(f"{plain(scenario.name, 24)}: {plain(headline(score), 90)}")
    return figure


def network_figure(scenario: Scenario, xy: FloatArray, network: Network) -> Figure:
    axes = (figure := new_figure(8.5, 7)).subplots()
    draw_site(axes, scenario.site, fill="none" if scenario.depth else _GROUND)
    if image := draw_network(axes, scenario, xy, network.cables):
        figure.colorbar(image, label="Depth (m)", shrink=0.7)
    axes.plot(*xy.T, "o", color="#222", markersize=float(np.clip(40 / len(xy) ** 0.5, 1.5, 5)), zorder=3)
    draw_standing(axes, scenario)
    cost = "" if network.cost is None else f", costing {network.cost:,.0f}"
    axes.set(
        xlabel="x (m)",
        ylabel="y (m)",
        title=f"{plain(scenario.name, 24)}: {network.length_m / 1000:,.1f} km of cable{cost}",
    )
    return figure


def plot_layout(scenario: Scenario, xy: Any, ax: Axes | None = None) -> Axes:
    """Draw the site and its turbines, coloured by efficiency, on `ax` or on a new pyplot figure.

    `xy` is a layout [n, 2] in metres, which the scenario's own model scores, or a `Score` or a `Result`.
    """
    score = getattr(xy, "score", xy)
    if not isinstance(score, Score):
        score = build_scorer(scenario).score(as_layout(xy), even_if_illegal=True)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    draw_site(ax, scenario.site)
    ax.set(xlabel="x (m)", ylabel="y (m)")
    if score.turbines:
        ax.figure.colorbar(
            _draw_score(ax, scenario, score), ax=ax, label="Turbine efficiency (%)", shrink=0.7
        )
    ax.set_title(plain(headline(score), 90), fontsize=10)
    return ax


def _draw_score(axes: Axes, scenario: Scenario, score: Score) -> PathCollection:
    offenders = [turbine for violation in score.violations for turbine in violation.turbines]
    axes.plot(*score.layout[offenders].T, "x", color="crimson", markersize=10, zorder=4)
    dots = draw_turbines(axes, score.layout, score.turbine_ratios, fleet=scenario.fleet)
    draw_standing(axes, scenario)
    return dots


def wind_field(
    evaluator: LayoutEvaluator, xy: FloatArray, direction: float, speed: float
) -> tuple[FloatArray, ...]:
    """x [columns], y [rows] and m/s [rows, columns] under wind from `direction`, clockwise from north."""
    if not isinstance(evaluator, WakeModel):
        raise InputError("only a WakeModel can draw a wind field; give --evaluator")
    site = evaluator.scenario.site
    corners = np.vstack([np.reshape(site.bounds, (2, 2)), *(one[:2] for one in evaluator.scenario.standing)])
    (xmin, ymin), (xmax, ymax), size = (
        corners.min(axis=0),
        corners.max(axis=0),
        np.ptp(corners, axis=0).max() or 1.0,
    )
    margin, step = 0.08 * size, size / 400
    x, y = np.arange(xmin - margin, xmax + margin, step), np.arange(ymin - margin, ymax + margin, step)
    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    ratios = evaluator.speed_ratios(xy, points, flip_convention(direction), speed)[len(xy) :]
    return x, y, speed * ratios.reshape(len(y), len(x))


def field_figure(evaluator: LayoutEvaluator, xy: FloatArray, direction: float, speed: float) -> Figure:
    x, y, speeds = wind_field(evaluator, xy, direction, speed)
    figure = new_figure(8.5, 6.8)
    axes = figure.subplots()
    image = axes.imshow(
        speeds,
        extent=(x[0], x[-1], y[0], y[-1]),
        origin="lower",
        cmap="Blues_r",
        vmax=max(speed, speeds.max()),
    )
    draw_site(axes, evaluator.scenario.site, fill="none")
    axes.plot(*xy.T, "o", color="#d9480f", markersize=float(np.clip(40 / len(xy) ** 0.5, 1.5, 5)))
    draw_standing(axes, evaluator.scenario)
    title = (
        f"{evaluator.scenario.name}: {speed:.3g} m/s from {direction:g}°, {type(evaluator).__name__} model"
    )
    axes.set(xlabel="x (m)", ylabel="y (m)", title=plain(title))
    figure.colorbar(image, label="Wind speed (m/s)", shrink=0.8)
    return figure


def gallery_figure(site: Site, layouts: Sequence[tuple[str, float, FloatArray]]) -> Figure:
    """Small maps of layouts, each given as its name, its value and its turbines [n, 2]."""
    xmin, ymin, xmax, ymax = site.bounds
    columns = min(len(layouts), 3)
    rows, height = math.ceil(len(layouts) / columns), np.clip((ymax - ymin) / (xmax - xmin or 1), 0.3, 1.2)
    figure = new_figure(3.6 * columns, rows * (0.7 + 3.3 * height))
    for number, (name, value, xy) in enumerate(layouts, 1):
        axes = figure.add_subplot(rows, columns, number)
        draw_site(axes, site)
        axes.scatter(
            xy[:, 0], xy[:, 1], s=np.clip(2500 / len(xy), 1, 25), color="#1f5673", linewidths=0, zorder=3
        )
        axes.set_title(f"{plain(name, 40)}\n{value:.7g}, {len(xy)} turbines", fontsize=10)
        axes.set_axis_off()
    return figure
