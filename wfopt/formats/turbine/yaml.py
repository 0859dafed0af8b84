"""Turbines in windIO's YAML, and in FLORIS's."""

import numpy as np

from wfopt.formats.text.yaml_tree import Branch
from wfopt.formats.turbine.adjustments import NAMEPLATE_RANGE
from wfopt.scenario.sense import check_turbine
from wfopt.scenario.turbine import (
    AIR_DENSITY,
    PowerCurve,
    TabulatedCurve,
    ThrustCurve,
    Turbine,
    cubic_curve,
    running_until,
)

_WATTS = "windIO wants watts, not kW, and metres"


def turbine_of(node: Branch, density: float = AIR_DENSITY) -> Turbine:
    """`density` in kg/m³ turns a Cp curve into power. A power curve is used as it stands."""
    radius = node["rotor_diameter"].number() / 2
    with node.blamed():
        if floris := node.get("power_thrust_table"):
            power, thrust = _floris_curves(floris, node, radius)
            nameplate = None
        else:
            power, thrust = _curves(node["performance"], radius, density)
            nameplate = _nameplate(node["performance"], power)
        turbine = Turbine(
            radius,
            node["hub_height"].number(),
            power,
            thrust,
            nameplate_kw=nameplate,
            air_density=density_of(node, density),
        )
        check_turbine(turbine, node.path, "FLORIS wants kW, and metres" if floris else _WATTS)
    return turbine


def density_of(node: Branch, density: float) -> float:
    """The kg/m³ that the curves of `turbine_of(node, density)` are for."""
    if floris := node.get("power_thrust_table"):
        stated = floris.get("ref_air_density") or node.get("ref_density_cp_ct")
        return stated.number(0.1, 10) if stated else AIR_DENSITY
    performance = node["performance"]
    is_from_cp = performance.get("Cp_curve") and not performance.get("power_curve")
    return density if is_from_cp else AIR_DENSITY


def _number(node: Branch, key: str, default: float) -> float:
    stated = node.get(key)
    return stated.number() if stated else default


def _nameplate(performance: Branch, power: PowerCurve) -> float | None:
    """The stated rating in kW, unless it is the curve's peak, or so far from it as to be stale."""
    rating = _number(performance, "rated_power", 0) / 1000
    return rating if 0 < abs(rating / power.rated_power - 1) < NAMEPLATE_RANGE else None


def _floris_curves(table: Branch, node: Branch, radius: float) -> tuple[PowerCurve, ThrustCurve]:
    if table.get("wind_speed") is None:
        raise table.error(
            "has no wind_speed; tables of several dimensions are not read, so give one of them as CSV"
        )
    speeds = table["wind_speed"].numbers()
    power = table["power"].numbers()
    thrust = table.get("thrust")
    # Version 3 has "thrust", and its "power" is Cp.
    if thrust and len(power) == len(speeds):
        density = _number(node, "ref_density_cp_ct", AIR_DENSITY)
        wind_kw = density / 2000 * np.pi * radius**2 * np.clip(speeds, 0, 1e3) ** 3
        power = np.clip(power, -1, 10) * wind_kw * _number(node, "generator_efficiency", 1)
    coefficients = (thrust or table["thrust_coefficient"]).numbers()
    return TabulatedCurve(speeds, power), ThrustCurve(speeds, coefficients)


def _curves(performance: Branch, radius: float, density: float) -> tuple[PowerCurve, ThrustCurve]:
    with (curve := performance["Ct_curve"]).blamed():
        thrust = ThrustCurve(curve["Ct_wind_speeds"].numbers(), curve["Ct_values"].numbers())
    power = _power_curve(performance, radius, density)
    if not isinstance(power, TabulatedCurve):
        return power, thrust
    cut_in = _number(performance, "cutin_wind_speed", 0)
    cut_out = _number(performance, "cutout_wind_speed", np.inf)
    power, thrust = running_until(power, thrust, cut_out)
    return power.between(cut_in, cut_out), thrust


def _power_curve(performance: Branch, radius: float, density: float) -> PowerCurve:
    if curve := performance.get("power_curve"):
        return TabulatedCurve(curve["power_wind_speeds"].numbers(), curve["power_values"].numbers() / 1000)
    if curve := performance.get("Cp_curve"):
        cp = TabulatedCurve(curve["Cp_wind_speeds"].numbers(), curve["Cp_values"].numbers())
        speeds = cp.speeds
        # Between the points it is Cp that runs straight, not power.
        if len(speeds) <= 300:
            speeds = np.union1d(speeds, np.linspace(speeds[0], speeds[-1], 200))
        efficiency = _number(performance, "generator_efficiency", 1)
        watts = density / 2 * np.pi * radius**2 * speeds**3 * cp(speeds) * efficiency
        return TabulatedCurve(speeds, np.minimum(watts, _number(performance, "rated_power", np.inf)) / 1000)
    cut_in = performance["cutin_wind_speed"].number()
    rated_speed = performance["rated_wind_speed"].number()
    cut_out = performance["cutout_wind_speed"].number()
    return cubic_curve(cut_in, rated_speed, performance["rated_power"].number() / 1000, cut_out)
