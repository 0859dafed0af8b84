"""How far turbines keep from each other, and from the edge of the site."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from wfopt.errors import warn
from wfopt.geometry.lengths import Length, SpacingRule
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.directions import turn_to_grid
from wfopt.inputs.options import Parsed

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario


class Spacing(Input):
    options = (
        Parsed(
            "spacing",
            "Between turbines: metres, 3D, or an ellipse along a bearing, as 5Dx3D@250. On import, 2D.",
            "RULE",
            parser=SpacingRule.parse,
        ),
    )
    stage = Stage.DISTANCES
    elements = ("Parameters/MinSpacing", "Parameters/Spacing")
    is_public = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        rule: SpacingRule = given["spacing"]
        if rule.bearing is not None:
            rule = rule.turned(turn_to_grid(scenario))
        scenario = _with_spacing(scenario, rule)
        metres = scenario.site.spacing
        widest = max(turbine.diameter for turbine in scenario.turbine_types)
        if rule.across.unit == "m" and 0 < metres < widest / 4:
            warn(
                f"rotors of {widest:g} m overlap at {metres:g} m apart; "
                f"--spacing is in metres, not diameters, unless you write {metres:g}D"
            )
        return scenario

    def write(self, scenario: Scenario, draft: Draft) -> None:
        from wfopt.formats.xml.document import SPACING_IN_RADII

        site = scenario.site
        if not is_one_distance(site.spacing_rule):
            draft.add_parameter("Spacing", site.spacing_rule, since=3)
        elif site.spacing != SPACING_IN_RADII * scenario.turbine.radius:
            draft.add_parameter("MinSpacing", site.spacing, since=1)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        spacing: SpacingRule | float
        if node := stored.find("Parameters/Spacing"):
            if stored.find("Parameters/MinSpacing"):
                raise node.error("replaces <MinSpacing>; remove one or the other")
            spacing = SpacingRule.parse(node.expect().text)
        else:
            spacing = stored.number("Parameters/MinSpacing", low=0)
        return _with_spacing(scenario, spacing)

    def summary(self, scenario: Scenario) -> list[Row]:
        rule = scenario.site.spacing_rule
        least = f"at least {scenario.site.spacing:g} m apart"
        if is_one_distance(rule):
            return [("Spacing", least)]
        if rule.is_circle:
            return [("Spacing", f"{rule}, so {least}")]
        along = f"{in_words(rule.along)} along {rule.bearing:.2f}° from the grid's north"
        return [("Spacing", f"{along} and {in_words(rule.across)} across, so {least}")]


class Margin(Input):
    options = (
        Parsed(
            "margin",
            "Keep towers this far inside the boundary and outside exclusions: metres, 0.5D or 1tip.",
            "LENGTH",
            parser=Length.parse,
        ),
    )
    stage = Stage.DISTANCES
    elements = ("Parameters/Margin",)
    is_public = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        return replace(scenario, site=replace(scenario.site, margin=given["margin"]))

    def write(self, scenario: Scenario, draft: Draft) -> None:
        if scenario.site.margin.value:
            draft.add_parameter("Margin", scenario.site.margin, since=3)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        margin = Length.parse(stored.node("Parameters/Margin").expect().text)
        return replace(scenario, site=replace(scenario.site, margin=margin))

    def summary(self, scenario: Scenario) -> list[Row]:
        margin = scenario.site.margin
        if not margin.value:
            return []
        return [("Margin", f"{in_words(margin)} inside the boundary and outside the exclusions")]


def _with_spacing(scenario: Scenario, spacing: Any) -> Scenario:
    """`spacing` is metres or a `SpacingRule`."""
    return replace(scenario, site=replace(scenario.site, spacing=spacing))


def is_one_distance(rule: SpacingRule) -> bool:
    """Whether the rule is the same number of metres in every direction and for every type."""
    return rule.is_circle and rule.along.unit == "m"


def in_words(length: Length) -> str:
    """A length with its unit, for a summary."""
    return f"{length.value:g} m" if length.unit == "m" else str(length)
