"""Turbines that stand already: neighbours, and those of the farm that stay."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING

from wfopt.errors import located
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.options import Files

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario
    from wfopt.scenario.turbine import Standing

_FORMATS = "windIO, or points of the farm's own type. Repeats."


class StandingTurbines(Input):
    options = (
        Files("neighbours", f"Turbines that cast wakes and earn nothing: {_FORMATS}"),
        Files("fixed", f"Turbines that stay where they are, and earn: {_FORMATS}"),
    )
    stage = Stage.STANDING
    elements = ("Standing",)
    is_public = True
    is_always_told = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        from wfopt.formats.plant.standing import read_standing
        from wfopt.scenario.sound import with_sounds

        # A run's windIO file holds its fixed turbines, and a script may still name their file beside it.
        known = {_identity(one) for one in scenario.standing}
        for name, earns in (("neighbours", False), ("fixed", True)):
            for path in given[name] or ():
                more = [one for one in read_standing(path, scenario, earns) if _identity(one) not in known]
                with located(str(path)):
                    scenario = replace(scenario, standing=(*scenario.standing, *more))
        sounds = [turbine.sound_db for turbine in scenario.turbine_types]
        return with_sounds(scenario, sounds) if any(sounds) else scenario

    def write(self, scenario: Scenario, draft: Draft) -> None:
        for one in scenario.standing:
            tag = "fixed" if one.earns else "neighbour"
            type_name = draft.name_type(one.turbine) or None
            draft.section("Standing", since=2).add(tag, x=one.x, y=one.y, type=type_name)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        from wfopt.scenario.turbine import Standing

        standing = []
        for node in stored.node("Standing").expect(["neighbour", "fixed"]).children():
            node.expect(attributes=["x", "y", "type"])
            earns = node.name == "fixed"
            standing.append(Standing(node.number("x"), node.number("y"), stored.type_of(node), earns))
        return replace(scenario, standing=tuple(standing))

    def summary(self, scenario: Scenario) -> list[Row]:
        counts = Counter((one.earns, one.turbine) for one in scenario.standing)
        rows = []
        for (earns, turbine), count in counts.items():
            sizes = f"rotor {turbine.diameter:g} m, hub {turbine.hub_height:g} m"
            noun = "turbine" if count == 1 else "turbines"
            text = f"{count} {noun} of {turbine.power.rated_power:,.0f} kW, {sizes}"
            rows.append(("Fixed" if earns else "Neighbours", text))
        return rows


def _identity(one: Standing) -> tuple[float, ...]:
    """What tells a standing turbine from another: its place to the centimetre, its size and its role."""
    return round(one.x, 2), round(one.y, 2), one.turbine.radius, one.turbine.hub_height, one.earns
