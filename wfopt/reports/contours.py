"""Maps of the noise and the shadow flicker around a layout, with the houses' limits as lines."""

import itertools

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure

from wfopt.errors import require
from wfopt.impacts.flicker import flicker_at
from wfopt.impacts.noise import noise_at
from wfopt.impacts.sources import receptor_places, source_types, standing_places
from wfopt.problem.score import Score
from wfopt.reports.figures import new_figure, plain
from wfopt.reports.ground import FAULT_COLOUR, draw_houses, draw_legend, draw_outline, draw_standing
from wfopt.reports.maps import broken_rules
from wfopt.reports.receptors import Impact, has_sound, impacts_of
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import FloatArray

_CELLS = 300  # Along the longer side of the picture.
_NOISE_BORDER = 1000.0  # Metres around the turbines.
_LABEL_ROOM = 0.1  # Around each house, as a share of the longer side of the picture.
_NOISE_LEVELS = (30, 35, 40, 45, 50, 55)
_FLICKER_LEVELS = (1, 10, 30, 60, 100, 200)
_LIMIT_STYLES = ("solid", "dashed", "dotted", "dashdot")
_LIMIT_COLOUR = "#111"


def noise_figure(scenario: Scenario, score: Score) -> Figure:
    """The level around a scored layout, at the assessment's ear height."""
    xy = score.layout
    require(has_sound(scenario), f"{scenario.name}: --noise needs --sound for each type of turbine")
    places = _raster(scenario, xy, _NOISE_BORDER)
    levels = noise_at(scenario, xy, places.reshape(-1, 2)).reshape(places.shape[:2])
    figure, axes = _filled(places, levels, _NOISE_LEVELS, "YlGnBu", "Noise (dB(A))")
    at_houses = _impact(scenario, xy, "noise_db")
    _draw_limits(axes, places, levels, _limits(at_houses, scenario.assessment.noise_limit), "dB(A)")
    _draw_farm(
        axes, scenario, score, at_houses, f"noise {scenario.assessment.ear_height:g} m above the ground"
    )
    return figure


def flicker_figure(scenario: Scenario, score: Score) -> Figure:
    """The hours of flicker in a year around a scored layout."""
    xy = score.layout
    reach = scenario.assessment.flicker_range * max(turbine.diameter for turbine in source_types(scenario))
    places = _raster(scenario, xy, reach)
    hours = flicker_at(scenario, xy, places.reshape(-1, 2))[0].reshape(places.shape[:2])
    figure, axes = _filled(places, hours, _FLICKER_LEVELS, "Purples", "Shadow flicker (hours a year)")
    at_houses = _impact(scenario, xy, "flicker_hours")
    _draw_limits(axes, places, hours, _limits(at_houses, scenario.assessment.flicker_limit), "h a year")
    _draw_farm(axes, scenario, score, at_houses, "shadow flicker, astronomical worst case")
    return figure


def _impact(scenario: Scenario, xy: FloatArray, key: str) -> Impact | None:
    return next((impact for impact in impacts_of(scenario, xy) if impact.key == key), None)


def _raster(scenario: Scenario, xy: FloatArray, border: float) -> FloatArray:
    """Places [rows, columns, 2] that cover the site, the houses, and `border` metres around each turbine."""
    corners = np.reshape(scenario.site.bounds, (2, 2))
    houses = receptor_places(scenario)
    shown = np.vstack([corners, xy - border, xy + border, houses, standing_places(scenario)])
    room = _LABEL_ROOM * np.ptp(shown, axis=0).max()
    shown = np.vstack([shown, houses - room, houses + room])
    size = np.ptp(shown, axis=0).max()
    low = shown.min(axis=0) - 0.04 * size
    high = shown.max(axis=0) + 0.04 * size
    x = np.arange(low[0], high[0], size / _CELLS)
    y = np.arange(low[1], high[1], size / _CELLS)
    return np.stack(np.meshgrid(x, y), axis=-1)


def _filled(
    places: FloatArray, values: FloatArray, levels: tuple[int, ...], colours: str, label: str
) -> tuple[Figure, Axes]:
    figure = new_figure(8.5, 7.4)
    axes = figure.subplots()
    # The darkest colours are left out, so that lines and names can be read on every band.
    palette = colormaps[colours].resampled(len(levels) + 3)
    norm = BoundaryNorm(levels, len(levels) + 1, extend="max")
    bands = axes.contourf(
        places[..., 0], places[..., 1], values, levels, cmap=palette, norm=norm, extend="max", alpha=0.7
    )
    figure.colorbar(bands, label=label, shrink=0.7)
    return figure, axes


def _limits(at_houses: Impact | None, default: float | None) -> list[float]:
    """The different limits that the houses have, or with no houses the default one."""
    if at_houses is None:
        return [] if default is None else [default]
    return [float(limit) for limit in np.unique(at_houses.limits) if np.isfinite(limit)]


def _draw_limits(axes: Axes, places: FloatArray, values: FloatArray, limits: list[float], unit: str) -> None:
    if len(limits) > len(_LIMIT_STYLES):
        limits = [limits[0], limits[-1]]  # More lines could not be told apart.
    for limit, style in zip(limits, itertools.cycle(_LIMIT_STYLES)):
        if values.min() <= limit < values.max():
            x = places[..., 0]
            y = places[..., 1]
            axes.contour(x, y, values, [limit], colors=_LIMIT_COLOUR, linewidths=1, linestyles=style)
            axes.plot(
                [], [], color=_LIMIT_COLOUR, linewidth=1, linestyle=style, label=f"Limit of {limit:g} {unit}"
            )


def _draw_farm(axes: Axes, scenario: Scenario, score: Score, at_houses: Impact | None, title: str) -> None:
    draw_outline(axes, scenario.site)
    axes.plot(*np.asarray(score.layout).T, "o", color="#d9480f", markersize=4, zorder=3, label="Turbine")
    draw_standing(axes, scenario)
    if at_houses is not None:
        draw_houses(axes, scenario, at_houses.is_broken, _house_figures(at_houses))
    draw_legend(axes)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    heading = f"{plain(scenario.name, 24)}: {title}"
    if score.valid:
        axes.set_title(heading)
    else:
        axes.set_title(f"{heading}\n{broken_rules(score)}", color=FAULT_COLOUR)


def _house_figures(at_houses: Impact) -> list[str]:
    """Each house's figure, and after it any limit that it has, as in "33.2 / 20"."""
    return [
        f"{value:.1f} / {limit:g}" if np.isfinite(limit) else f"{value:.1f}"
        for value, limit in zip(at_houses.values, at_houses.limits, strict=True)
    ]
