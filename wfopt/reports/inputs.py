"""One picture of what an import understood."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfopt.reports.figures import plain, tidy
from wfopt.reports.maps import draw_rose, draw_site, draw_standing
from wfopt.reports.plant import draw_plant
from wfopt.scenario.fields import WindMap
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.wind import TableWind, WeibullWind


def inputs_figure(scenario: Scenario) -> Figure:
    """The site, the wind's rose and speeds, and the turbine's curves."""
    figure, site, wind, turbine = Figure((12, 6.6)), scenario.site, scenario.wind, scenario.turbine
    figure.suptitle(plain(f"{scenario.name}: as it was read"))
    ground = figure.add_axes((0.08, 0.09, 0.39, 0.8))
    draw_site(ground, site, fill="none" if scenario.wind_map or scenario.depth else "#f3f6ee")
    if image := draw_plant(ground, scenario):
        figure.colorbar(image, ax=ground, label="Depth (m)", location="bottom", shrink=0.6)
    elif scenario.wind_map:
        _draw_wind_map(ground, scenario, scenario.wind_map)
    draw_standing(ground, scenario)
    ground.set(
        xlabel="x (m)", ylabel="y (m)", title=f"{site.area / 1e6:,.2f} km² for {scenario.turbines} turbines"
    )
    draw_rose(figure.add_axes((0.5, 0.6, 0.19, 0.33)), wind)

    speeds, edges = figure.add_axes((0.75, 0.58, 0.19, 0.31)), np.arange(-0.5, 31)
    table = (
        wind.binned(np.maximum(edges, 0))
        if isinstance(wind, WeibullWind)
        else wind.speed_table(turbine.power)
    )
    assert isinstance(table, TableWind)
    speeds.hist(table.speeds, list(edges), weights=100 * table.table.sum(axis=0), color="#3b7ea1")
    tidy(speeds, "Wind speed (m/s)", "Time (%)")
    speeds.set_title(f"Mean {wind.mean_speed:.2f} m/s")

    power, along = figure.add_axes((0.56, 0.09, 0.38, 0.33)), np.linspace(0, 32, 641)
    for kind in (kinds := dict.fromkeys(scenario.fleet or [turbine])):
        power.plot(along, kind.power(along), color="#1f5673")
    tidy(power, "Wind speed (m/s)", "Power (kW)")
    sizes = "; ".join(f"Rotor {kind.diameter:g} m, hub {kind.hub_height:g} m" for kind in kinds)
    power.set(title=plain(sizes, 60), ylim=(0, None))
    thrust = power.twinx()
    for kind in kinds:
        thrust.plot(along, kind.thrust_at(along), "--", color="#d9480f")
    thrust.set_ylabel("Ct (dashed)", color="#d9480f")
    thrust.set_ylim(0)
    return figure


def _draw_wind_map(axes: Axes, scenario: Scenario, wind_map: WindMap) -> None:
    x, y = (np.linspace(*ends, 120) for ends in (axes.get_xlim(), axes.get_ylim()))
    hubs = np.stack(np.meshgrid(x, y, [scenario.turbine.hub_height]), axis=-1).reshape(-1, 3)
    frequency, scale = (one.at(scenario.wind.directions, np.zeros(1), hubs)[..., 0] for one in wind_map[:2])
    mean = np.broadcast_to((frequency * scale).sum(axis=0), len(hubs)).reshape(len(y), len(x))
    image = axes.imshow(mean, extent=(x[0], x[-1], y[0], y[-1]), origin="lower", cmap="YlGnBu", alpha=0.7)
    axes.figure.colorbar(image, ax=axes, label="Mean Weibull A (m/s)", location="bottom", shrink=0.6)
