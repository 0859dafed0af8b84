"""The constraints that a scenario's receptors and assessment ask for."""

from collections.abc import Iterable

import numpy as np

from wfopt.constraints.base import Constraint
from wfopt.errors import require
from wfopt.scenario.scenario import Scenario


def impact_constraints(scenario: Scenario) -> list[Constraint]:
    """Noise, flicker and turbulence, each only if it has a limit. The cheapest to check comes first."""
    if not scenario.receptors and scenario.assessment.iec_class is None:
        return []
    # These are imported late, since most scenarios need none of their kernels.
    from wfopt.impacts.flicker import Flicker, flicker_limits
    from wfopt.impacts.noise import Noise, noise_limits
    from wfopt.impacts.turbulence import Turbulence

    constraints: list[Constraint] = []
    if np.isfinite(noise_limits(scenario)).any():
        require(
            all(turbine.sound_db for turbine in scenario.turbine_types),
            f"{scenario.name}: its houses have noise limits; give --sound for each type of turbine",
        )
        constraints.append(Noise(scenario))
    if np.isfinite(flicker_limits(scenario)).any():
        constraints.append(Flicker(scenario))
    if scenario.assessment.iec_class is not None:
        constraints.append(Turbulence(scenario))
    return constraints


def is_impact(constraint: Constraint) -> bool:
    """Whether a constraint is one of these, which the scenario brings along, and not a user's own code."""
    return type(constraint).__module__.startswith(f"{__package__}.")


def users_own(constraints: Iterable[Constraint]) -> list[Constraint]:
    """The added constraints that a scenario does not bring back by itself."""
    return [constraint for constraint in constraints if not is_impact(constraint)]
