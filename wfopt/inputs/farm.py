"""The limits on a farm whose count or types a search chooses."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from wfopt.errors import require
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.options import Number, Switch

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario


class RatedPowerCap(Input):
    options = (Number("max_mw", "The most rated power of the farm, fixed turbines included.", "MW", above=0),)
    stage = Stage.PLANT
    elements = ("Parameters/MaxMW",)
    is_public = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        return replace(scenario, max_mw=given["max_mw"])

    def write(self, scenario: Scenario, draft: Draft) -> None:
        if scenario.max_mw is not None:
            draft.add_parameter("MaxMW", scenario.max_mw, since=3)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        return replace(scenario, max_mw=stored.number("Parameters/MaxMW", above=0))

    def summary(self, scenario: Scenario) -> list[Row]:
        return [] if scenario.max_mw is None else [("Rated power", f"at most {scenario.max_mw:g} MW")]


class OneType(Input):
    options = (
        Switch("one_type", "Allow any type of turbine but no mixture, and list the best farm of each."),
    )
    stage = Stage.PLANT
    elements = ("Parameters/OneType",)
    is_public = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        require(
            scenario.catalogue,
            "--one-type needs types to choose from: several --turbine, and a range such as --turbines 6..16",
        )
        return replace(scenario, one_type=True)

    def write(self, scenario: Scenario, draft: Draft) -> None:
        if scenario.one_type:
            draft.add_parameter("OneType", "true", since=3)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        node = stored.node("Parameters/OneType").expect()
        if node.text.lower() not in ("true", "false"):
            raise node.error("must be true or false")
        return replace(scenario, one_type=node.text.lower() == "true")

    def summary(self, scenario: Scenario) -> list[Row]:
        return [("Types", "any one, but no mixture")] if scenario.one_type else []
