"""WAsP's turbines (.wtg)."""

from pathlib import Path

import numpy as np

from wfopt.errors import InputError
from wfopt.formats.hints import Hints
from wfopt.formats.text.xml_tree import Node, parse_xml
from wfopt.scenario.turbine import AIR_DENSITY, TabulatedCurve, ThrustCurve, Turbine, running_until


def parse_wtg(text: str, path: Path, hints: Hints) -> tuple[Turbine, float]:
    """The turbine by the table for the air that is nearest to the site's, and that air's kg/m³."""
    root = parse_xml(text, path)
    tables = root.descendants("PerformanceTable")
    if not tables:
        raise root.error("is not a WAsP turbine, which has a <PerformanceTable>")
    wanted = hints.air_density or AIR_DENSITY
    table = min(tables, key=lambda node: abs(node.number("airdensity", AIR_DENSITY) - wanted))
    density = table.number("airdensity", AIR_DENSITY)
    among = f", of {len(tables)}; see --air-density" if len(tables) > 1 else ""
    hints.note("Power table", f"for air of {density:g} kg/m³{among}")
    if hints.air_density and density <= 0:
        raise table.error("must have an AirDensity above 0")
    heights = root.descendants("Height")
    if not heights and not hints.hub_height:
        raise InputError(f"{path}: states no hub height; give --hub-height")
    hub_height = hints.hub_height or heights[0].number(above=0)
    diameter = hints.diameter or root.number("rotordiameter", above=0)
    with table.blamed():
        return Turbine(diameter / 2, hub_height, *_curves(table)), density


def _curves(table: Node) -> tuple[TabulatedCurve, ThrustCurve]:
    keys = ("windspeed", "poweroutput", "thrustcoefficient")
    points = sorted([point.number(key, low=0) for key in keys] for point in table.descendants("DataPoint"))
    speeds, watts, thrust = np.reshape(points, (-1, 3)).T
    power = TabulatedCurve(speeds, watts / 1000)
    ct = ThrustCurve(speeds, thrust, table.number("stationarythrustcoefficient", 0.0))
    if strategy := table.optional("StartStopStrategy"):
        cut_out = strategy.number("highspeedcutout", np.inf)
        power, ct = running_until(power, ct, cut_out)
        power = power.between(strategy.number("lowspeedcutin", 0.0), cut_out)
    return power, ThrustCurve(power.speeds, ct(power.speeds), ct.idle)
