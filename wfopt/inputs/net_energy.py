"""What lies between the energy after wakes and the energy that is sold."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.options import File

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario


class Losses(Input):
    options = (File("losses", "A table of loss and percent, which lead from the wakes to the net energy."),)
    stage = Stage.PLANT
    elements = ("Losses",)
    is_public = True
    is_for_costs = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        from wfopt.formats.plant.net_energy import read_losses

        return replace(scenario, losses=tuple(read_losses(given["losses"])))

    def write(self, scenario: Scenario, draft: Draft) -> None:
        for loss in scenario.losses:
            draft.section("Losses", since=3).add("loss", name=loss.name, percent=loss.percent)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        from wfopt.scenario.net_energy import Loss

        losses = []
        for node in stored.node("Losses").expect(["loss"]).children():
            node.expect(attributes=["name", "percent"])
            with node.blamed():
                losses.append(Loss(node.attributes.get("name", ""), node.number("percent")))
        return replace(scenario, losses=tuple(losses))

    def summary(self, scenario: Scenario) -> list[Row]:
        from wfopt.scenario.net_energy import share_kept

        if not scenario.losses:
            return []
        return [
            ("Losses", f"{len(scenario.losses)}, which take {1 - share_kept(scenario.losses):.2%} together")
        ]


class Uncertainties(Input):
    options = (File("uncertainty", "A table of source, percent and of (energy or speed), for P75 and P90."),)
    stage = Stage.PLANT
    elements = ("Uncertainties",)
    is_public = False
    is_for_costs = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        from wfopt.formats.plant.net_energy import read_uncertainties

        return replace(scenario, uncertainties=tuple(read_uncertainties(given["uncertainty"])))

    def write(self, scenario: Scenario, draft: Draft) -> None:
        for one in scenario.uncertainties:
            section = draft.section("Uncertainties", since=3)
            section.add("uncertainty", source=one.source, percent=one.percent, of=one.of)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        from wfopt.scenario.net_energy import Uncertainty

        uncertainties = []
        for node in stored.node("Uncertainties").expect(["uncertainty"]).children():
            stated = node.expect(attributes=["source", "percent", "of"]).attributes
            with node.blamed():
                uncertainties.append(
                    Uncertainty(stated.get("source", ""), node.number("percent"), stated.get("of", ""))
                )
        return replace(scenario, uncertainties=tuple(uncertainties))

    def summary(self, scenario: Scenario) -> list[Row]:
        if not scenario.uncertainties:
            return []
        of_speed = sum(one.of == "speed" for one in scenario.uncertainties)
        of_energy = len(scenario.uncertainties) - of_speed
        return [("Uncertainties", f"{of_energy} of the energy, and {of_speed} of the wind speed")]
