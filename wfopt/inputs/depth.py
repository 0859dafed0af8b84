"""The depth of the water, and the limit that it sets to the site."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from wfopt.errors import require
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.options import File, Number, Word

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario


class WaterDepth(Input):
    """The limit is stored as the boundary that it leaves."""

    options = (
        File("depth", "Of the water: GeoTIFF, an Esri or Surfer grid, netCDF, or a table of x, y and depth."),
        Word("depth_sign", "Of water, in a file that has land too.", "positive|negative"),
        Number("max_depth", "No turbine stands in deeper water.", "METRES", above=0),
    )
    stage = Stage.GROUND
    elements = ("Depth",)
    is_public = True
    is_for_costs = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        import shapely

        from wfopt.formats.ground.depth import read_depth
        from wfopt.geometry.shapes import Polygons
        from wfopt.scenario.shallows import lease_of, shallow_part

        require(given["depth"] or not given["depth_sign"], "--depth-sign goes with --depth")
        if given["depth"]:
            scenario = replace(scenario, depth=read_depth(given["depth"], scenario, given["depth_sign"]))
        if given["max_depth"]:
            site = shallow_part(scenario, given["max_depth"])
            cabling = scenario.cabling
            if site is not scenario.site and cabling.lease is None:
                cabling = replace(cabling, lease=Polygons(tuple(shapely.get_parts(lease_of(scenario)))))
            scenario = replace(scenario, site=site, cabling=cabling)
        return scenario

    def write(self, scenario: Scenario, draft: Draft) -> None:
        from wfopt.formats.xml.fields import write_surface

        if depth := scenario.depth:
            write_surface(draft.section("Depth", since=2), depth.xy, depth.metres, depth.grid)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        from wfopt.formats.xml.fields import read_surface
        from wfopt.scenario.plant import Depth

        xy, metres = read_surface(stored.node("Depth"))
        return replace(scenario, depth=Depth(xy, metres))

    def summary(self, scenario: Scenario) -> list[Row]:
        if not scenario.depth:
            return []
        metres = scenario.depth.at(scenario.site.grid)
        return [("Depth", f"{metres.min():.1f} to {metres.max():.1f} m on the site's grid")]
