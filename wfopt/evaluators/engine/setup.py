"""All that an engine knows of a wake model and its scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from wfopt.evaluators.engine.recipe import Recipe
from wfopt.rules.packing import scattered
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.turbine import ThrustCurve, Turbine
from wfopt.scenario.wind import Wind
from wfopt.support.arrays import FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Setup:
    """A wake model on one scenario, as plain data.

    Attributes:
        scenario: The site, wind and turbines.
        wind: The scenario's wind, at the resolution to compute with.
        types: `all_types(scenario)`, each with the thrust that the model gives it.
        recipe: The model's parts.
        numbers: The values of `recipe.numbers`, padded with zeros [MOST_NUMBERS].
        scaling: The speed that a deficit is a share of, as in `WakeModel`.
        stops_at_cut_out: Whether Weibull winds beyond cut-out count as calm, on a plain farm.
        cone: The reach in metres and the spread of a cone that holds a wake, or None to search for one.
        has_neighbours: Whether the standing turbines that do not earn cast wakes.
        is_coarse: Whether the general engine is to take the short cuts of `coarse.py`.
    """

    scenario: Scenario
    wind: Wind
    types: Sequence[Turbine]
    recipe: Recipe
    numbers: FloatArray
    scaling: str
    stops_at_cut_out: bool
    cone: tuple[float, float] | None
    has_neighbours: bool
    is_coarse: bool = False

    @property
    def has_thrust_curve(self) -> bool:
        """Whether any turbine's Ct depends on the wind speed."""
        return any(isinstance(turbine.thrust, ThrustCurve) for turbine in self.types)

    def smoothed(self) -> "Setup":
        """The form to differentiate. A top hat has no gradient at a point, so it is taken over the disc."""
        if self.recipe.profile != "top-hat":
            return self
        return replace(self, recipe=self.recipe._replace(rotor_average="disc", reaches_upwind=False))


def all_types(scenario: Scenario) -> list[Turbine]:
    """The scenario's `turbine_types`, followed by the other types among its standing turbines."""
    standing = [one.turbine for one in scenario.standing]
    return list(dict.fromkeys([*scenario.turbine_types, *standing]))


def typical_layout(scenario: Scenario) -> FloatArray:
    """Evenly spread places [n, 2] for the scenario's count, or for a likely one."""
    site = scenario.site
    count = scenario.turbines or int(np.clip(site.area / (7 * scenario.turbine.diameter) ** 2, 2, 200))
    if scenario.turbine_range:
        count = int(np.clip(count, *scenario.turbine_range))
    return scattered(site, count)
