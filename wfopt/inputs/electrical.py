"""Substations, and the types of cable that lead to them."""

from __future__ import annotations

from dataclasses import replace
from itertools import zip_longest
from typing import TYPE_CHECKING

from wfopt.errors import located, require
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.options import File, Number, Switch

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
    options = (
        File("cable_types", "A table of capacity, in turbines, MW or amperes, and cost per metre."),
        Number("cable_voltage", "Between phases, for capacities in amperes.", "KV", above=0, high=1000),
    )
    stage = Stage.PLANT
    elements = ("Cables",)
    is_public = True
    is_for_costs = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        from wfopt.formats.plant.cable_types import read_cable_types
        from wfopt.scenario.plant import LEAST_CLEARANCE, USUAL_CLEARANCE
        from wfopt.scenario.turbine import rating_kw

        require(given["cable_types"], "--cable-voltage goes with --cable-types")
        largest_kw = max(map(rating_kw, scenario.turbine_types))
        types, capacities_mw = read_cable_types(given["cable_types"], largest_kw, given["cable_voltage"])
        with located(str(given["cable_types"])):
            cabling = replace(scenario.cabling, capacities_mw=capacities_mw)
        # Only an import has hints. A stored scenario keeps its clearance, and so its prices.
        if given.hints and cabling.clearance == LEAST_CLEARANCE:
            cabling = replace(cabling, clearance=USUAL_CLEARANCE)
        # A network that came with the scenario stays valid only if each type carries as much as before.
        is_alike = [one.capacity for one in types] == [one.capacity for one in scenario.cable_types]
        return replace(
            scenario, cable_types=types, cabling=cabling, cables=scenario.cables if is_alike else ()
        )

    def write(self, scenario: Scenario, draft: Draft) -> None:
        if not scenario.cable_types:
            return
        capacities_mw = scenario.cabling.capacities_mw
        section = draft.section("Cables", since=3 if capacities_mw else 2)
        for cable_type, mw in zip_longest(scenario.cable_types, capacities_mw):
            section.add("type", **cable_type._asdict(), mw=mw)
        if scenario.cables:
            section.add("network").fill(scenario.cables)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        from wfopt.scenario.plant import CableType, checked_types

        section = stored.node("Cables").expect(["type", "network"])
        types = []
        capacities_mw = []
        for node in section.children("type"):
            stated = node.expect(attributes=[*CableType._fields, "mw"]).attributes
            if "mw" in stated:
                capacities_mw.append(node.number("mw"))
            cost = node.number("cost") if "cost" in stated else None
            cross_section = node.number("section") if "section" in stated else None
            types.append((node.number("capacity"), cost, cross_section))
        with section.blamed():
            require(
                len(capacities_mw) in (0, len(types)), "some types have a capacity in mw, and others none"
            )
            cabling = replace(scenario.cabling, capacities_mw=tuple(capacities_mw))
        scenario = replace(scenario, cable_types=checked_types(types), cabling=cabling)
        if network := section.optional("network"):
            rows = network.expect().numbers(3).clip(-1e9, 1e9).astype(int)
            scenario = replace(scenario, cables=tuple(map(tuple, rows.tolist())))
        return scenario

    def summary(self, scenario: Scenario) -> list[Row]:
        rows = []
        for cable_type, mw in zip_longest(scenario.cable_types, scenario.cabling.capacities_mw):
            load = f"{cable_type.capacity} turbines" if mw is None else f"{mw:.4g} MW"
            price = "" if cable_type.cost is None else f", at {cable_type.cost:,g} a metre"
            rows.append(("Cable", f"for {load}{price}"))
        return rows
