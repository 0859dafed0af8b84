"""One picture of what an import understood."""

import numpy as np
from matplotlib.figure import Figure

from wfopt.reports.figures import plain, tidy
from wfopt.reports.maps import draw_rose, draw_site
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.wind import TableWind, WeibullWind


def inputs_figure(scenario: Scenario) -> Figure:
    """The site, the wind's rose and speeds, and the turbine's curves."""
    figure, site, wind, turbine = Figure((12, 6.6)), scenario.site, scenario.wind, scenario.turbine
    figure.suptitle(plain(f"{scenario.name}: as it was read"))
    ground = figure.add_axes((0.08, 0.09, 0.39, 0.8))
    draw_site(ground, site)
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
    power.plot(along, turbine.power(along), color="#1f5673")
    tidy(power, "Wind speed (m/s)", "Power (kW)")
    power.set(title=f"Rotor {turbine.diameter:g} m, hub {turbine.hub_height:g} m", ylim=(0, None))
    thrust = power.twinx()
    thrust.plot(along, turbine.thrust_at(along), "--", color="#d9480f")
    thrust.set_ylabel("Ct (dashed)", color="#d9480f")
    thrust.set_ylim(0)
    return figure
