"""A turbine's curves in air of another density than the one that they were made for.

The wind carries the same power at the speed v in air of density ρ as at v (ρ / ρ₀)^⅓ in air of density ρ₀.
So power and Ct are both read at that speed. The cut-out stays, since the anemometer alone decides it.
"""

from dataclasses import replace

import numpy as np

from wfopt.scenario.turbine import (
    PolynomialCurve,
    PowerCurve,
    TabulatedCurve,
    ThrustCurve,
    Turbine,
)
from wfopt.support.arrays import FloatArray


def at_air_density(turbine: Turbine, density: float) -> Turbine:
    """The turbine with its power and thrust corrected to another density.

    Args:
        turbine: A turbine with any kind of curves.
        density: That of the air at the site, in kg/m³.
    """
    if density == turbine.air_density:
        return turbine
    ratio = (density / turbine.air_density) ** (1 / 3)
    last_running = _last_running_speed(turbine.power)
    thrust = turbine.thrust
    if isinstance(thrust, ThrustCurve):
        thrust = ThrustCurve(*_shifted(thrust.speeds, thrust.values, ratio, last_running), thrust.idle)
    power = _shifted_power(turbine.power, ratio, last_running)
    return replace(turbine, power=power, thrust=thrust, air_density=density)


def _last_running_speed(curve: PowerCurve) -> float:
    """A table may go on beyond this speed, to say that the turbine stops."""
    if isinstance(curve, TabulatedCurve):
        return float(curve.speeds[np.flatnonzero(curve.power)[-1]])
    return curve.cut_out


def _shifted_power(curve: PowerCurve, ratio: float, last_running: float) -> PowerCurve:
    if isinstance(curve, PolynomialCurve):
        return replace(
            curve,
            coefficients=tuple(value * ratio**degree for degree, value in enumerate(curve.coefficients)),
            cut_in=curve.cut_in / ratio,
            rated_speed=curve.rated_speed / ratio,
        )
    table = curve.tabulated()
    return TabulatedCurve(*_shifted(table.speeds, table.power, ratio, last_running))


def _shifted(
    speeds: FloatArray, values: FloatArray, ratio: float, last_running: float
) -> tuple[FloatArray, FloatArray]:
    """A table that is read at `ratio` times the speed up to `last_running`, and is as it was beyond."""
    end = min(last_running, speeds[-1])
    moved = np.append(speeds[speeds < end], end) / ratio
    running = np.append(moved[moved < end], end)
    running_values = np.interp(np.minimum(running * ratio, end), speeds, values)
    is_stopped = speeds > end
    return np.append(running, speeds[is_stopped]), np.append(running_values, values[is_stopped])
