"""From arrays to a picture."""

import numpy as np

import wfopt

site = wfopt.Site([(0, 0), (2400, 200), (2000, 1800), (300, 1500)], spacing=360)
wind = wfopt.Wind.from_weibull(np.arange(0, 360, 45), [6, 5, 8, 9, 12, 24, 25, 11], scale=9.0, shape=2.2)
speeds, power_kw, ct = [3, 6, 9, 11.5, 25], [0, 650, 2250, 3400, 3400], [0.85, 0.8, 0.76, 0.5, 0.05]
turbine = wfopt.Turbine.from_curves(speeds, power_kw, ct, diameter=120, hub_height=100)
scenario = wfopt.Scenario.real(site, wind, turbine, turbines=14)
print(result := wfopt.optimize(wfopt.Problem(scenario, budget=50_000)))
wfopt.plot_layout(scenario, result.layout).figure.savefig("layout.png")  # type: ignore[union-attr]
