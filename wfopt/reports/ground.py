"""The ground of a map: the boundary, what each rule bars, and the turbines that stand there already."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from wfopt.geometry.offsets import offset
from wfopt.geometry.shapes import Shape
from wfopt.geometry.sizes import ANY_TYPE
from wfopt.geometry.zones import Zone, barred_ground, bars_turbines
from wfopt.reports.figures import plain
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.site import Site, drawn_exclusions, steep_ground
from wfopt.support.arrays import BoolArray, FloatArray

GROUND_COLOUR = "#f3f6ee"
_EXCLUSION = {"facecolor": "#d9d2cc", "edgecolor": "#8a7f76", "linewidth": 0.8}
_MARGIN = {"facecolor": "#f6dd9099", "linewidth": 0}
_SETBACK = {"facecolor": "#f0b8b066", "edgecolor": "#c0665a", "linewidth": 0.6, "linestyle": "--"}
_NO_CABLES = {"facecolor": "none", "edgecolor": "#7a8fb8", "linewidth": 0.6, "hatch": "///"}
_STEEP = {"facecolor": "#c9a66b88", "edgecolor": "#8a6a32", "linewidth": 0.6, "hatch": "xxx"}
_FEATURE_COLOUR = "#8f3b30"
_HOUSE_COLOUR = "#2b6a3f"
FAULT_COLOUR = "crimson"
_MOST_NAMES = 20  # More would hide the map.


def draw_site(axes: Axes, site: Site, fill: str = GROUND_COLOUR) -> None:
    """The boundary, the margin, the setbacks and the exclusions, on axes of equal scale.

    In a mixed farm, margins and setbacks are drawn for the largest turbine.
    """
    draw_outline(axes, site, fill)
    _draw_barred_ground(axes, site)


def draw_outline(axes: Axes, site: Site, fill: str = "none") -> None:
    """The boundary alone, on axes of equal scale."""
    ground = site.region if site.discrete else site.boundary.geometry
    axes.add_patch(_patch(ground, facecolor=fill, edgecolor="#444", linewidth=1))
    axes.set_aspect("equal")
    axes.margins(0.04)
    axes.autoscale_view()
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.yaxis.set_major_locator(MaxNLocator(5))


def _draw_barred_ground(axes: Axes, site: Site) -> None:
    exclusions: list[Shape] = []
    setbacks: list[Zone] = []
    cable_zones: list[Shape] = []
    steep = steep_ground(site)
    for zone in drawn_exclusions(site):
        if not bars_turbines(zone):
            cable_zones.append(zone)
        elif isinstance(zone, Zone) and zone.setback is not None:
            setbacks.append(zone)
        else:
            exclusions.append(zone)
    margin = _margin_areas(site, exclusions)

    _draw_areas(axes, margin, _MARGIN, f"Margin of {site.margin}{'' if site.margin.is_relative else ' m'}")
    if setbacks:
        _draw_areas(axes, [shapely.union_all([zone.geometry for zone in setbacks])], _SETBACK, "Setback")
        _draw_features(axes, [zone.shape.geometry for zone in setbacks])
    # Exclusions need a key only where there is something to tell them from.
    label = "Exclusion" if margin or setbacks or cable_zones or steep else None
    _draw_areas(axes, [zone.geometry for zone in exclusions], _EXCLUSION, label)
    _draw_areas(axes, [zone.geometry for zone in cable_zones], _NO_CABLES, "No cables")
    if steep:
        _draw_areas(axes, [steep.geometry], _STEEP, f"Steeper than {steep.limit:g}°")


def _margin_areas(site: Site, exclusions: list[Shape]) -> list[shapely.Geometry]:
    """The ground within the margin of the boundary or of an exclusion: one geometry, or none."""
    largest = site.turbine_sizes.classes[ANY_TYPE]
    metres = site.margin.metres(largest)
    if not metres:
        return []
    bands = shapely.union_all([barred_ground(zone, largest, metres).geometry for zone in exclusions])
    if site.discrete:
        return [bands]
    inner = shapely.difference(offset(site.boundary, -metres).geometry, bands)
    return [shapely.difference(site.boundary.geometry, inner)]


def _draw_areas(
    axes: Axes, areas: Sequence[shapely.Geometry], style: dict[str, Any], label: str | None
) -> None:
    if any(shapely.area(area) for area in areas):
        # Unlike `add_patch`, this neither walks every vertex nor widens the view.
        axes.add_artist(_patch(np.array(areas), label=label, **style))


def _draw_features(axes: Axes, features: Sequence[shapely.Geometry]) -> None:
    """What setbacks are kept from: houses as dots, and roads and the outlines of areas as lines."""
    # The second call opens any multi-part geometry that the first found in a collection.
    parts = shapely.get_parts(shapely.get_parts(np.array(features)))
    dimensions = shapely.get_dimensions(parts)
    lines = [*parts[dimensions == 1], *shapely.get_rings(parts[dimensions == 2])]
    paths = [shapely.get_coordinates(line) for line in lines]
    axes.add_collection(LineCollection(paths, colors=_FEATURE_COLOUR, linewidths=0.9), autolim=False)
    points = shapely.get_coordinates(parts[dimensions == 0])
    axes.add_artist(Line2D(*points.T, linestyle="", marker="s", markersize=2.5, color=_FEATURE_COLOUR))


def _patch(polygons: Any, **style: Any) -> PathPatch:
    """One patch for shapely polygons, with their holes left open."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygons)))
    outlines = [Outline(shapely.get_coordinates(ring), closed=True) for ring in rings]
    return PathPatch(Outline.make_compound_path(*outlines), **style)


def draw_spacing(axes: Axes, site: Site, xy: FloatArray) -> None:
    """If the spacing is an ellipse, draw it round each turbine [n, 2] at half its size.

    Two turbines of one size then keep the rule exactly if their ellipses do not overlap.
    """
    rule = site.spacing_rule
    if rule.is_circle:
        return
    along = np.array(rule.axis)
    across = np.array([-along[1], along[0]])
    angles = np.linspace(0, 2 * np.pi, 49)[:, None]
    ellipses = [
        (
            rule.along.metres(size) * np.cos(angles) * along
            + rule.across.metres(size) * np.sin(angles) * across
        )
        / 2
        for size in site.turbine_sizes.classes
    ]
    outlines = xy[:, None] + np.array(ellipses)[site.turbine_sizes.classes_of(xy)]
    label = plain(f"Half the spacing, {replace(rule, bearing=round(rule.bearing or 0, 1))}")
    lines = LineCollection(list(outlines), colors="#1f5673", linewidths=0.6, alpha=0.7, label=label)
    axes.add_collection(lines)
    axes.autoscale_view()


def draw_standing(axes: Axes, scenario: Scenario) -> None:
    """Neighbours and fixed turbines."""
    for earns, label, marker in ((False, "Neighbours", "x"), (True, "Fixed", "s")):
        places = [(one.x, one.y) for one in scenario.standing if one.earns == earns]
        if places:
            axes.plot(*np.transpose(places), marker, color="#555", markersize=4, label=label, zorder=3)


def draw_houses(
    axes: Axes, scenario: Scenario, is_over: BoolArray | None = None, figures: Sequence[str] = ()
) -> None:
    """The receptors, in red where `is_over` [houses] a limit. A few get their names, and their `figures`."""
    houses = scenario.receptors
    if not houses:
        return
    places = np.array([(house.x, house.y) for house in houses])
    if is_over is None:
        is_over = np.zeros(len(houses), dtype=bool)
    is_named = len(houses) <= _MOST_NAMES
    style: dict[str, Any] = {
        "markersize": 8 if is_named else 4,
        "markeredgecolor": "white",
        "markeredgewidth": 0.5,
    }
    for rows, colour, label in (
        (~is_over, _HOUSE_COLOUR, "House"),
        (is_over, FAULT_COLOUR, "House over a limit"),
    ):
        if rows.any():
            axes.plot(*places[rows].T, "p", color=colour, label=label, zorder=4, **style)
    if not is_named:
        return
    axes.margins(0.08)
    for number, house in enumerate(houses):
        text = plain(house.name, 20)
        if figures:
            text += f"\n{figures[number]}"
        colour = FAULT_COLOUR if is_over[number] else "#222"
        axes.annotate(
            text,
            (house.x, house.y),
            (0, 6),
            textcoords="offset points",
            ha="center",
            fontsize=7,
            color=colour,
            zorder=5,
            path_effects=[withStroke(linewidth=2, foreground="white")],
        )


def draw_legend(axes: Axes) -> None:
    """A key to all that has a label, in a strip that is added below the map, so that it hides nothing."""
    _, labels = axes.get_legend_handles_labels()
    if not labels:
        return
    columns = 3
    rows = math.ceil(len(labels) / columns)
    left, right = axes.get_xlim()
    bottom, top = axes.get_ylim()
    # The scales are equal, so the longer side sets how many metres a line of text takes.
    strip = (0.02 + 0.04 * rows) * max(right - left, top - bottom)
    axes.set_ylim(bottom - strip, top)
    axes.legend(loc="lower center", ncols=columns, fontsize=8, framealpha=0.7, columnspacing=1)
