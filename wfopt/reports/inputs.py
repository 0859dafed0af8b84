"""One picture of what an import understood."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfopt.reports.figures import plain, tidy
from wfopt.reports.ground import (
    GROUND_COLOUR,
    draw_houses,
    draw_legend,
    draw_site,
    draw_spacing,
    draw_standing,
)
from wfopt.reports.plant import draw_plant
from wfopt.reports.rose import draw_rose
from wfopt.scenario.fields import WindMap
from wfopt.scenario.scenario import Scenario, farm_in_words
from wfopt.scenario.wind import WeibullWind


def inputs_figure(scenario: Scenario) -> Figure:
    """The site, the wind's rose and speeds, and the turbine's curves."""
    figure = Figure((12, 6.6))
    figure.suptitle(plain(f"{scenario.name}: as it was read"))
    _draw_ground(figure.add_axes((0.08, 0.09, 0.39, 0.8)), scenario)
    draw_rose(figure.add_axes((0.5, 0.6, 0.19, 0.33)), scenario.wind)
    _draw_speeds(figure.add_axes((0.75, 0.58, 0.19, 0.31)), scenario)
    _draw_curves(figure.add_axes((0.56, 0.09, 0.38, 0.33)), scenario)
    return figure


def _draw_ground(axes: Axes, scenario: Scenario) -> None:
    site = scenario.site
    draw_site(axes, site, fill="none" if scenario.wind_map or scenario.depth else GROUND_COLOUR)
    depth = draw_plant(axes, scenario)
    if depth:
        axes.figure.colorbar(depth, ax=axes, label="Depth (m)", location="bottom", shrink=0.6)
    elif scenario.wind_map:
        _draw_wind_map(axes, scenario, scenario.wind_map)
    # One ellipse in the middle shows the size and the bearing that were understood.
    draw_spacing(axes, site, np.reshape(site.bounds, (2, 2)).mean(axis=0, keepdims=True))
    draw_standing(axes, scenario)
    draw_houses(axes, scenario)
    draw_legend(axes)
    title = f"{site.area / 1e6:,.2f} km² for {farm_in_words(scenario).partition(',')[0]}"
    axes.set(xlabel="x (m)", ylabel="y (m)", title=title)


def _draw_wind_map(axes: Axes, scenario: Scenario, wind_map: WindMap) -> None:
    """The Weibull A at hub height, averaged over the sectors by their frequency."""
    x = np.linspace(*axes.get_xlim(), 120)
    y = np.linspace(*axes.get_ylim(), 120)
    hubs = np.stack(np.meshgrid(x, y, [scenario.turbine.hub_height]), axis=-1).reshape(-1, 3)
    frequency = wind_map.frequency.at(scenario.wind.directions, np.zeros(1), hubs)[..., 0]
    scale = wind_map.scale.at(scenario.wind.directions, np.zeros(1), hubs)[..., 0]
    mean = np.broadcast_to((frequency * scale).sum(axis=0), len(hubs)).reshape(len(y), len(x))
    image = axes.imshow(mean, extent=(x[0], x[-1], y[0], y[-1]), origin="lower", cmap="YlGnBu", alpha=0.7)
    axes.figure.colorbar(image, ax=axes, label="Mean Weibull A (m/s)", location="bottom", shrink=0.6)


def _draw_speeds(axes: Axes, scenario: Scenario) -> None:
    """A histogram of the wind's speeds over all directions."""
    wind = scenario.wind
    edges = np.arange(-0.5, 31)
    if isinstance(wind, WeibullWind):
        binned = wind.binned(np.maximum(edges, 0))
    else:
        binned = wind.speed_table(scenario.turbine.power)
    axes.hist(binned.speeds, list(edges), weights=100 * binned.table.sum(axis=0), color="#3b7ea1")
    tidy(axes, "Wind speed (m/s)", "Time (%)")
    axes.set_title(f"Mean {wind.mean_speed:.2f} m/s")


def _draw_curves(axes: Axes, scenario: Scenario) -> None:
    """The power and the thrust coefficient of each type of turbine."""
    speeds = np.linspace(0, 32, 641)
    thrust_axes = axes.twinx()
    for turbine in scenario.turbine_types:
        axes.plot(speeds, turbine.power(speeds), color="#1f5673")
        thrust_axes.plot(speeds, turbine.thrust_at(speeds), "--", color="#d9480f")
    tidy(axes, "Wind speed (m/s)", "Power (kW)")
    sizes = "; ".join(f"Rotor {one.diameter:g} m, hub {one.hub_height:g} m" for one in scenario.turbine_types)
    axes.set(title=plain(sizes, 60), ylim=(0, None))
    thrust_axes.set_ylabel("Ct (dashed)", color="#d9480f")
    thrust_axes.set_ylim(0)
