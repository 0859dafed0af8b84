"""From arrays to a picture."""

import numpy as np

import wfopt

corners = [(0, 0), (2400, 200), (2000, 1800), (300, 1500)]
site = wfopt.Site(corners, spacing=360)

directions = np.arange(0, 360, 45)
percentages = [6, 5, 8, 9, 12, 24, 25, 11]
wind = wfopt.Wind.from_weibull(directions, percentages, scale=9.0, shape=2.2)

speeds = [3, 6, 9, 11.5, 25]
power_kw = [0, 650, 2250, 3400, 3400]
thrust_coefficients = [0.85, 0.8, 0.76, 0.5, 0.05]
turbine = wfopt.Turbine.from_curves(speeds, power_kw, thrust_coefficients, diameter=120, hub_height=100)

scenario = wfopt.Scenario.real(site, wind, turbine, turbines=14)
result = wfopt.optimize(wfopt.Problem(scenario, budget=50_000))
print(result)

axes = wfopt.plot_layout(scenario, result.layout)
axes.figure.savefig("layout.png")  # type: ignore[union-attr]
