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
        turbine = self.scenario.turbine
        offsets = xy[:, None] - xy  # From each source to each target [targets, sources, 2].
        rows = []
        for row, towards in enumerate(np.radians(self.wind.directions)):
            downwind = offsets @ [np.cos(towards), np.sin(towards)]
            crosswind = np.abs(offsets @ [-np.sin(towards), np.cos(towards)])
            width = turbine.radius + self.decay * np.abs(downwind)
            is_waked = (downwind > 1e-6) & (crosswind < width)
            deficits = np.where(is_waked, 0.5 * (turbine.radius / width) ** 2, 0.0)
            speed_ratios = 1 - deficits.max(axis=1)
            rows.append(self.wind.expected_power(turbine.power, speed_ratios)[row])
        return np.array(rows)
