"""The noise and the shadow flicker at each house, beside its limits."""

from typing import Any, NamedTuple

import numpy as np

from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import BoolArray, FloatArray


class Impact(NamedTuple):
    """One figure at every house.

    Attributes:
        rule: The name of the constraint that limits it.
        key: What JSON calls the figure.
        limit_key: What JSON calls its limit.
        unit: For people.
        values: The figure [houses]. It is NaN where the scenario lacks what it takes.
        limits: Each house's limit [houses], or infinity.
    """

    rule: str
    key: str
    limit_key: str
    unit: str
    values: FloatArray
    limits: FloatArray

    @property
    def is_broken(self) -> BoolArray:
        return self.values > self.limits


def has_sound(scenario: Scenario) -> bool:
    return all(turbine.sound_db for turbine in scenario.turbine_types)


def impacts_of(scenario: Scenario, xy: FloatArray) -> list[Impact]:
    """The noise, the flicker's hours and its minutes for a layout [n, 2]. Without houses, there are none."""
    if not scenario.receptors:
        return []
    # These are imported late, since most scenarios need none of their kernels.
    from wfopt.impacts.flicker import flicker_at, flicker_limits, place_on_earth
    from wfopt.impacts.noise import ear_heights_of, noise_at, noise_limits
    from wfopt.impacts.sources import receptor_places

    houses = receptor_places(scenario)
    noise = hours = minutes = np.full(len(houses), np.nan)
    if has_sound(scenario):
        noise = noise_at(scenario, xy, houses, ear_heights_of(scenario))
    if place_on_earth(scenario) is not None:
        hours, minutes = flicker_at(scenario, xy, houses)
    hour_limits, minute_limits = flicker_limits(scenario)
    return [
        Impact("noise", "noise_db", "noise_limit_db", "dB(A)", noise, noise_limits(scenario)),
        Impact("flicker", "flicker_hours", "flicker_limit_hours", "h a year", hours, hour_limits),
        Impact("flicker", "flicker_minutes", "flicker_limit_minutes", "min a day", minutes, minute_limits),
    ]


def receptor_records(scenario: Scenario, xy: FloatArray) -> list[dict[str, Any]]:
    """Each house's name, figures and limits as JSON values. What is unknown or unlimited is None."""
    records: list[dict[str, Any]] = [{"name": house.name} for house in scenario.receptors]
    for impact in impacts_of(scenario, xy):
        for record, value, limit in zip(records, impact.values.tolist(), impact.limits.tolist(), strict=True):
            record[impact.key] = value if np.isfinite(value) else None
            record[impact.limit_key] = limit if np.isfinite(limit) else None
    return records


def turbulence_ratios(scenario: Scenario, xy: FloatArray) -> list[float] | None:
    """Each turbine's effective turbulence over what its class allows, or None if it has no class."""
    if scenario.assessment.iec_class is None:
        return None
    from wfopt.impacts.turbulence import Turbulence

    return [float(ratio) for ratio in Turbulence(scenario).ratios(xy)]
