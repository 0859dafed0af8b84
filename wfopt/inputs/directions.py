"""How finely the wind's directions are split, and which north bearings are from."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from wfopt.errors import require
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.options import Number, Word

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario


class DirectionStep(Input):
    options = (Number("direction_step", "Split the wind's sectors this finely.", "DEGREES", above=0),)
    stage = Stage.WIND
    elements = ("Parameters/DirectionStep",)
    is_public = False

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        return replace(scenario, direction_step=given["direction_step"])

    def write(self, scenario: Scenario, draft: Draft) -> None:
        if scenario.direction_step is not None:
            draft.add_parameter("DirectionStep", scenario.direction_step, since=1)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        return replace(scenario, direction_step=stored.number("Parameters/DirectionStep", above=0))

    def summary(self, scenario: Scenario) -> list[Row]:
        from wfopt.scenario.scenario import MEASURED_STEP

        if scenario.direction_step is None and not scenario.measured:
            return []
        step = scenario.direction_step or MEASURED_STEP
        return [("Resolution", f"sectors are split into steps of at most {step:g}°")]


class North(Input):
    options = (
        Word(
            "north",
            "Of the bearing in --spacing, and on import of the wind. By default as imported, or else true.",
            "true|grid",
        ),
    )
    stage = Stage.WIND
    elements = ("Parameters/North",)
    # Entrants need not know it, since the bearings that they are told are all from +y.
    is_public = False

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        require(
            given["north"] == "true" or not scenario.user_system,
            f"{scenario.name}: the grid of its files is not worked in; leave out --north",
        )
        return replace(scenario, north=given["north"])

    def write(self, scenario: Scenario, draft: Draft) -> None:
        if scenario.projection and scenario.north == "grid":
            draft.add_parameter("North", "grid", since=3)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        return replace(scenario, north=stored.node("Parameters/North").expect().text.lower())

    def summary(self, scenario: Scenario) -> list[Row]:
        if scenario.projection and scenario.north == "grid":
            return [("Bearings", "those that you give are from the grid's north")]
        return []


def turn_to_grid(scenario: Scenario) -> float:
    """The degrees to add to a bearing that the user gave, to make it one from the grid's north."""
    if scenario.projection is None or scenario.north == "grid":
        return 0.0
    from wfopt.formats.ground.site import true_north_of

    return -true_north_of(scenario.site.bounds, scenario.projection)
