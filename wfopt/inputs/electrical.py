"""Substations, and the types of cable that lead to them."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from wfopt.errors import located, require
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.options import File, Switch

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario
    from wfopt.scenario.site import Site
    from wfopt.support.arrays import FloatArray


class Substations(Input):
    options = (
        File("substations", "Their places, as a table or a GIS file."),
        Switch("place_substation", "Put one substation in the middle of the site."),
    )
    stage = Stage.PLANT
    elements = ("Substations",)
    is_public = True
    is_for_costs = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        from wfopt.formats.plant.substations import read_substations

        path = given["substations"]
        require(
            not (path and given["place_substation"]), "give --substations or --place-substation, not both"
        )
        # A network that came with the scenario leads to the old substations, so it is dropped.
        if path is None:
            return replace(scenario, substations=_middle_of(scenario.site), cables=())
        xy = read_substations(path, scenario)
        with located(str(path)):
            return replace(scenario, substations=xy, cables=())

    def write(self, scenario: Scenario, draft: Draft) -> None:
        if len(scenario.substations):
            draft.section("Substations", since=2).fill(scenario.substations)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        return replace(scenario, substations=stored.node("Substations").expect().numbers(2))

    def summary(self, scenario: Scenario) -> list[Row]:
        return [("Substation", f"at ({x:,.0f}, {y:,.0f})") for x, y in scenario.substations]


def _middle_of(site: Site) -> FloatArray:
    """A place [1, 2] for a substation, on which no turbine of a discrete site can stand."""
    import numpy as np
    import shapely

    centre = shapely.get_coordinates(shapely.centroid(site.region))
    # It is a little off the centre, so that no row of a regular layout points straight at it.
    place = site.project(centre + np.array([0.37, 0.21]))
    return place + 0.5 if site.discrete else place


class CableTypes(Input):
    options = (File("cable_types", "A table of capacity, in turbines, and cost per metre."),)
    stage = Stage.PLANT
    elements = ("Cables",)
    is_public = True
    is_for_costs = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        from wfopt.formats.plant.cable_types import read_cable_types

        types = read_cable_types(given["cable_types"])
        # A network that came with the scenario stays valid only if each type carries as much as before.
        is_alike = [one.capacity for one in types] == [one.capacity for one in scenario.cable_types]
        return replace(scenario, cable_types=types, cables=scenario.cables if is_alike else ())

    def write(self, scenario: Scenario, draft: Draft) -> None:
        if not scenario.cable_types:
            return
        section = draft.section("Cables", since=2)
        for cable_type in scenario.cable_types:
            section.add("type", **cable_type._asdict())
        if scenario.cables:
            section.add("network").fill(scenario.cables)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        from wfopt.scenario.plant import CableType, checked_types

        section = stored.node("Cables").expect(["type", "network"])
        types = []
        for node in section.children("type"):
            stated = node.expect(attributes=CableType._fields).attributes
            cost = node.number("cost") if "cost" in stated else None
            cross_section = node.number("section") if "section" in stated else None
            types.append((node.number("capacity"), cost, cross_section))
        scenario = replace(scenario, cable_types=checked_types(types))
        if network := section.optional("network"):
            rows = network.expect().numbers(3).clip(-1e9, 1e9).astype(int)
            scenario = replace(scenario, cables=tuple(map(tuple, rows.tolist())))
        return scenario

    def summary(self, scenario: Scenario) -> list[Row]:
        rows = []
        for cable_type in scenario.cable_types:
            price = "" if cable_type.cost is None else f", at {cable_type.cost:,g} a metre"
            rows.append(("Cable", f"for {cable_type.capacity} turbines{price}"))
        return rows
