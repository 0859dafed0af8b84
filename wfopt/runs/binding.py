"""Which rules a legal layout presses against."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from wfopt.geometry.shapes import Shape
from wfopt.geometry.steep import SteepGround
from wfopt.geometry.zones import Clearance, Zone, bars_turbines
from wfopt.reports.receptors import impacts_of, turbulence_ratios
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray

NEAR = {
    "metres": 5.0,
    "noise_db": 0.1,
    "flicker_hours": 1.0,
    "flicker_minutes": 1.0,
    "turbulence_ratio": 0.01,
}
"""A rule binds where no more than this is left to its limit."""


class Binding(NamedTuple):
    """A rule that binds at one place.

    Attributes:
        rule: As in a `Violation`.
        turbines: The rows of the turbines, if the rule is about turbines.
        name: That of the house or the zone, if the rule is about one.
        slack: What is left to the limit.
        unit: That of the slack.
    """

    rule: str
    turbines: tuple[int, ...]
    name: str | None
    slack: float
    unit: str


def binding_rules(scenario: Scenario, xy: FloatArray) -> list[dict[str, Any]]:
    """Each `Binding` of a legal layout [n, 2], as JSON values."""
    found = [
        *_at_houses(scenario, xy),
        *_of_turbulence(scenario, xy),
        *_at_boundary(scenario.site, xy),
        *_at_zones(scenario.site, xy),
        *_between_turbines(scenario.site, xy),
    ]
    return [one._asdict() | {"turbines": list(one.turbines)} for one in found]


def _at_houses(scenario: Scenario, xy: FloatArray) -> Iterator[Binding]:
    # Flicker jumps where a house comes into range, so a house far below its limit may hold a turbine back.
    # A limit of 0 is always near. Shifting the layout a little tells the truth in both cases.
    shifted = []
    for angle in np.radians(np.arange(0, 360, 45)):
        moved = xy.copy()
        moved[:] = xy + NEAR["metres"] * np.array([np.cos(angle), np.sin(angle)])
        shifted.append(impacts_of(scenario, moved))
    for impact, *after_shifts in zip(impacts_of(scenario, xy), *shifted, strict=True):
        slack = impact.limits - impact.values
        is_near = (slack <= NEAR[impact.key]) & (impact.values > 0)
        would_break = np.any([after.is_broken for after in after_shifts], axis=0)
        for house in np.flatnonzero(is_near | would_break):
            yield Binding(impact.rule, (), scenario.receptors[house].name, float(slack[house]), impact.unit)


def _of_turbulence(scenario: Scenario, xy: FloatArray) -> Iterator[Binding]:
    for turbine, ratio in enumerate(turbulence_ratios(scenario, xy) or ()):
        if 1 - ratio <= NEAR["turbulence_ratio"]:
            yield Binding("turbulence", (turbine,), None, 1 - ratio, "of the limit")


def _at_boundary(site: Site, xy: FloatArray) -> Iterator[Binding]:
    if site.discrete:
        return
    slack = np.abs(site.constraints.boundary.excess(xy))
    for turbine in np.flatnonzero(slack <= NEAR["metres"]).tolist():
        yield Binding("boundary", (turbine,), None, float(slack[turbine]), "m")


def _at_zones(site: Site, xy: FloatArray) -> Iterator[Binding]:
    exclusions = site.constraints.exclusions
    zones = [(number, zone) for number, zone in enumerate(site.exclusions) if bars_turbines(zone)]
    near = np.flatnonzero(exclusions.excess(xy) >= -NEAR["metres"])
    classes = site.turbine_sizes.classes_of(xy)
    for size_class in np.unique(classes[near]):
        rows = near[classes[near] == size_class]
        for (number, zone), shape in zip(zones, exclusions.barred[size_class].shapes, strict=True):
            rule, name = _described(number, zone)
            for turbine, slack in zip(rows.tolist(), shape.distance_to_edge(xy[rows]).tolist(), strict=True):
                if slack <= NEAR["metres"]:
                    yield Binding(rule, (turbine,), name, slack, "m")


def _described(number: int, zone: Shape) -> tuple[str, str | None]:
    """The rule behind a zone, and the zone's name."""
    if isinstance(zone, SteepGround):
        return "slope", None
    if isinstance(zone, Clearance):
        return "spacing", f"the turbine that stands at ({zone.x:.10g}, {zone.y:.10g})"
    return "exclusion", zone.name if isinstance(zone, Zone) and zone.name else f"exclusion {number}"


def _between_turbines(site: Site, xy: FloatArray) -> Iterator[Binding]:
    slack = np.abs(site.constraints.spacing.excess(xy))
    first, second = np.triu_indices(len(xy), 1)
    for pair in np.flatnonzero(slack <= NEAR["metres"]):
        yield Binding("spacing", (int(first[pair]), int(second[pair])), None, float(slack[pair]), "m")
