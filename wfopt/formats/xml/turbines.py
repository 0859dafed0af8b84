"""A <Turbine>, with its curves."""

import math

import numpy as np

from wfopt.formats.text.xml_tree import Node
from wfopt.formats.xml.elements import Element
from wfopt.scenario.turbine import (
    AIR_DENSITY,
    GECCO_TURBINE,
    PolynomialCurve,
    PowerCurve,
    TabulatedCurve,
    ThrustCurve,
    Turbine,
    cubic_curve,
)

_OPERATION = ("cut_in", "rated_speed", "rated_power", "cut_out")


def read_turbine(node: Node) -> Turbine:
    """What the element leaves out is as on the competition's turbine."""
    node.expect(
        ["linear", "cubic", "polynomial", "table", "thrust", "sound"],
        ["diameter", "hub", "thrust", "name", "nameplate", "density"],
    )
    curves = [child for child in node.children() if child.name not in ("thrust", "sound")]
    if len(curves) > 1:
        raise curves[1].error("is a second power curve; keep one")
    thrust = _thrust(node)
    radius = node.number("diameter", GECCO_TURBINE.diameter) / 2
    hub_height = node.number("hub", GECCO_TURBINE.hub_height)
    with node.blamed():
        power = _power_curve(curves[0]) if curves else GECCO_TURBINE.power
        nameplate = node.number("nameplate", above=0) if "nameplate" in node.attributes else None
        sound = node.optional("sound")
        bands = tuple(sound.expect().numbers().ravel().tolist()) if sound else None
        name = node.attributes.get("name", "")
        density = node.number("density", AIR_DENSITY, above=0)
        return Turbine(radius, hub_height, power, thrust, name, nameplate, bands, density)


def _thrust(node: Node) -> float | ThrustCurve:
    table = node.optional("thrust")
    if table is None:
        return node.number("thrust", 0.8)
    if "thrust" in node.attributes:
        raise table.error("replaces the attribute thrust; remove one or the other")
    with table.expect(attributes=["idle"]).blamed():
        speeds, values = table.numbers(2).T
        return ThrustCurve(speeds, values, table.number("idle", 0.0))


def _power_curve(node: Node) -> PowerCurve:
    with node.blamed():
        if node.name == "table":
            return TabulatedCurve(*node.expect().numbers(2).T)
        own_attributes = ("slope", "intercept") if node.name == "linear" else ()
        node.expect(attributes=_OPERATION + own_attributes)
        cut_in = node.number("cut_in", 0.0)
        cut_out = node.number("cut_out", math.inf)
        if node.name == "cubic":
            rated_speed = node.number("rated_speed")
            return cubic_curve(cut_in, rated_speed, node.number("rated_power", above=0), cut_out)
        if node.name == "linear":
            coefficients = [node.number("intercept", 0.0), node.number("slope")]
        else:
            coefficients = node.numbers().ravel().tolist()
        rated_speed = node.number("rated_speed", math.inf)
        rated_power = node.number("rated_power", math.inf)
        return PolynomialCurve(tuple(coefficients), cut_in, rated_speed, rated_power, cut_out)


def write_turbine(parent: Element, turbine: Turbine, name: str, with_nameplate: bool) -> None:
    """Add a <Turbine>. Only costs go by the nameplate, which version 1 does not have."""
    power = turbine.power
    thrust = turbine.thrust
    element = parent.add(
        "Turbine",
        diameter=turbine.diameter,
        hub=turbine.hub_height,
        name=name or None,
        nameplate=(turbine.nameplate_kw or None) if with_nameplate else None,
        thrust=None if isinstance(thrust, ThrustCurve) else thrust,
        density=None if turbine.air_density == AIR_DENSITY else turbine.air_density,
    )
    if isinstance(power, TabulatedCurve):
        element.add("table").fill(np.column_stack([power.speeds, power.power]))
    elif isinstance(power, PolynomialCurve):
        operation = {key: getattr(power, key) for key in _OPERATION}
        element.add("polynomial", **operation).fill([power.coefficients])
    if isinstance(thrust, ThrustCurve):
        element.add("thrust", idle=thrust.idle).fill(np.column_stack([thrust.speeds, thrust.values]))
    if turbine.sound_db:
        element.add("sound").fill([turbine.sound_db])
