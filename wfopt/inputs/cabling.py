"""The rules for the routes of cables."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from wfopt.errors import require
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.options import Number, Switch

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario


class CableRules(Input):
    options = (
        Number(
            "cable_clearance",
            "Between a cable and the turbines that it passes. An import with cable types takes 20.",
            "METRES",
            low=0,
            high=1e4,
        ),
        Switch("cables_inside", "Keep cables within the boundary."),
        Number("feeders", "The most cables into each substation.", "N", low=1),
    )
    stage = Stage.CABLE_RULES
    elements = ("Cabling",)
    is_public = True
    is_for_costs = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        values = {
            "clearance": given["cable_clearance"],
            "inside": given["cables_inside"],
            "feeders": given["feeders"],
        }
        stated = {name: value for name, value in values.items() if value is not None}
        return replace(scenario, cabling=replace(scenario.cabling, **stated))

    def write(self, scenario: Scenario, draft: Draft) -> None:
        from wfopt.formats.xml.shapes import write_exclusion

        cabling = scenario.cabling
        if not self.summary(scenario):
            return
        inside = "true" if cabling.inside else None
        section = draft.section(
            "Cabling", since=3, clearance=cabling.clearance, inside=inside, feeders=cabling.feeders
        )
        if cabling.lease:
            write_exclusion(section.add("lease"), cabling.lease)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        import shapely

        from wfopt.formats.xml.shapes import read_exclusions
        from wfopt.geometry.shapes import Polygons

        node = stored.node("Cabling").expect(["lease"], ["clearance", "inside", "feeders"])
        stated: dict[str, Any] = {
            name: node.number(name) for name in ("clearance", "feeders") if name in node.attributes
        }
        if lease := node.optional("lease"):
            parts = shapely.get_parts([part.geometry for part in read_exclusions(lease)])
            stated["lease"] = Polygons(tuple(parts))
        with node.blamed():
            inside = node.attributes.get("inside", "false")
            require(inside in ("true", "false"), "inside must be true or false")
            return replace(scenario, cabling=replace(scenario.cabling, inside=inside == "true", **stated))

    def summary(self, scenario: Scenario) -> list[Row]:
        from wfopt.scenario.plant import LEAST_CLEARANCE

        cabling = scenario.cabling
        rules = []
        if cabling.clearance > LEAST_CLEARANCE:
            rules.append(f"{cabling.clearance:g} m from other turbines")
        if cabling.inside:
            rules.append("within the boundary")
        if cabling.feeders:
            rules.append(f"at most {cabling.feeders} into a substation")
        return [("Cable routes", ", ".join(rules))] if rules else []
