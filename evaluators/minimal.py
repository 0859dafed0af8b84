"""The smallest useful evaluator. Copy it, and run it with: wfopt run iea37-16 --evaluator minimal.py"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import wfopt


@dataclass
class StrongestWake(wfopt.LayoutEvaluator):
    """A top-hat wake, of which a turbine feels only the strongest."""

    decay: float = wfopt.setting(0.075, "how fast the wake widens", above=0)

    def power(self, xy: NDArray[np.float64]) -> NDArray[np.float64]:
        """Probability × mean power in kW [directions, n], for turbines at `xy` [n, 2] metres."""
        turbine, offsets, rows = self.scenario.turbine, xy[:, None] - xy, []
        for row, towards in enumerate(np.radians(self.wind.directions)):
            downwind = offsets @ [np.cos(towards), np.sin(towards)]
            crosswind = np.abs(offsets @ [-np.sin(towards), np.cos(towards)])
            width = turbine.radius + self.decay * np.abs(downwind)
            deficits = 0.5 * (turbine.radius / width) ** 2 * ((downwind > 1e-6) & (crosswind < width))
            rows.append(self.wind.expected_power(turbine.power, 1 - deficits.max(axis=1))[row])
        return np.array(rows)
