"""Turbines in windIO's YAML, and in FLORIS's."""

import numpy as np

from wfopt.formats.text.yaml_tree import Branch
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
        floris = node.get("power_thrust_table")
        curves = (
            _floris_curves(floris, node, radius) if floris else _curves(node["performance"], radius, density)
        )
        stated = None if floris else node["performance"].get("rated_power")
        rating = stated.number() / 1000 if stated else 0.0
        is_near = 0 < abs(rating / curves[0].rated_power - 1) < 0.2  # Else it is in another unit, or stale.
        turbine = Turbine(radius, node["hub_height"].number(), *curves, "", rating if is_near else None)
        check_turbine(turbine, node.path, "FLORIS wants kW, and metres" if floris else _WATTS)
    return turbine


def _floris_curves(table: Branch, node: Branch, radius: float) -> tuple[PowerCurve, ThrustCurve]:
    if table.get("wind_speed") is None:
        raise table.error(
            "has no wind_speed; tables of several dimensions are not read, so give one of them as CSV"
        )
    speeds = table["wind_speed"].numbers()
    power = table["power"].numbers()
    if (thrust := table.get("thrust")) and len(power) == len(speeds):  # Version 3, whose "power" is Cp.
        density = stated.number() if (stated := node.get("ref_density_cp_ct")) else AIR_DENSITY
        efficiency = stated.number() if (stated := node.get("generator_efficiency")) else 1.0
        power = (
            np.clip(power, -1, 10)
            * density
            / 2000
            * np.pi
            * radius**2
            * np.clip(speeds, 0, 1e3) ** 3
            * efficiency
        )
    return TabulatedCurve(speeds, power), ThrustCurve(
        speeds, (thrust or table["thrust_coefficient"]).numbers()
    )


def _curves(performance: Branch, radius: float, density: float) -> tuple[PowerCurve, ThrustCurve]:
    with (curve := performance["Ct_curve"]).blamed():
        thrust = ThrustCurve(curve["Ct_wind_speeds"].numbers(), curve["Ct_values"].numbers())
    power = _power_curve(performance, radius, density)
    if not isinstance(power, TabulatedCurve):
        return power, thrust
    cut_in, cut_out = (
        node.number() if (node := performance.get(f"{key}_wind_speed")) else usual
        for key, usual in (("cutin", 0), ("cutout", np.inf))
    )
    power, thrust = running_until(power, thrust, cut_out)
    return power.between(cut_in, cut_out), thrust


def _power_curve(performance: Branch, radius: float, density: float) -> PowerCurve:
    def stated(key: str, default: float) -> float:
        return node.number() if (node := performance.get(key)) else default

    if curve := performance.get("power_curve"):
        table = TabulatedCurve(curve["power_wind_speeds"].numbers(), curve["power_values"].numbers() / 1000)
    elif curve := performance.get("Cp_curve"):
        cp = TabulatedCurve(curve["Cp_wind_speeds"].numbers(), curve["Cp_values"].numbers())
        # Between the points it is Cp that runs straight, not power.
        speeds = (
            np.union1d(cp.speeds, np.linspace(cp.speeds[0], cp.speeds[-1], 200))
            if len(cp.speeds) <= 300
            else cp.speeds
        )
        watts = density / 2 * np.pi * radius**2 * speeds**3 * cp(speeds) * stated("generator_efficiency", 1)
        table = TabulatedCurve(speeds, np.minimum(watts, stated("rated_power", np.inf)) / 1000)
    else:
        cut_in, rated, cut_out = (
            performance[f"{key}_wind_speed"].number() for key in ("cutin", "rated", "cutout")
        )
        return cubic_curve(cut_in, rated, performance["rated_power"].number() / 1000, cut_out)
    return table
