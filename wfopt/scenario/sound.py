"""Giving the turbines of a scenario their sound."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wfopt.scenario.scenario import Scenario, with_turbines
from wfopt.scenario.turbine import Turbine

_SPEEDS = np.arange(0.25, 40, 0.5)  # m/s, at which two power curves are compared.


def with_sounds(scenario: Scenario, sounds: Sequence[tuple[float, ...] | None]) -> Scenario:
    """A copy in which each of `turbine_types` has a new sound, and so has each standing turbine of that type.

    Args:
        scenario: What to copy.
        sounds: The octave bands of each type, in order.
    """
    sound_of = dict(zip(scenario.turbine_types, sounds, strict=True))

    def sounding(turbine: Turbine) -> Turbine:
        alike = [own for own in sound_of if _is_same_machine(turbine, own)]
        if turbine in sound_of:
            alike = [turbine]
        elif len(alike) > 1:
            alike = [own for own in alike if own.hub_height == turbine.hub_height] or alike
        # A turbine that was given a sound of its own keeps it, and one that fits several types gets none.
        new_sounds = {sound_of[own] for own in alike if turbine.sound_db in (None, own.sound_db)}
        return replace(turbine, sound_db=new_sounds.pop()) if len(new_sounds) == 1 else turbine

    return with_turbines(scenario, sounding)


def _is_same_machine(one: Turbine, other: Turbine) -> bool:
    """Whether two turbines have the same rotor and power curve, on whatever tower."""
    tolerance = 1e-3 * other.power.rated_power
    return one.radius == other.radius and np.allclose(
        one.power(_SPEEDS), other.power(_SPEEDS), atol=tolerance
    )
