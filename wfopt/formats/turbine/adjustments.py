"""What the options of an import change in a turbine, whichever kind of file it came from."""

import math
from dataclasses import replace

import numpy as np

from wfopt.errors import warn
from wfopt.formats.hints import Hints
from wfopt.scenario.air_density import at_air_density
from wfopt.scenario.turbine import TabulatedCurve, ThrustCurve, Turbine, running_until
from wfopt.support.ranges import SITE_AIR_DENSITY

NAMEPLATE_RANGE = 0.2  # A rating that is further than this share from the curve's peak is not the turbine's.


def until_cut_out(turbine: Turbine, cut_out: float | None) -> Turbine:
    """The turbine with its tables carried on to a `cut_out` in m/s, or cut off there."""
    power = turbine.power
    thrust = turbine.thrust
    if not cut_out or not isinstance(power, TabulatedCurve) or not isinstance(thrust, ThrustCurve):
        return turbine
    power, thrust = running_until(power, thrust, cut_out)
    speeds = np.unique(np.minimum(thrust.speeds, cut_out))
    thrust = ThrustCurve(speeds, thrust(speeds), thrust.idle)
    return replace(turbine, power=power.between(0, cut_out), thrust=thrust)


def with_nameplate(turbine: Turbine, rating: float | None, source: object) -> Turbine:
    """The turbine with a `rating` in kW for costs to go by. `source` is its file, for messages."""
    if not rating:
        return turbine
    peak = turbine.power.rated_power
    if abs(rating / peak - 1) >= NAMEPLATE_RANGE:
        cause = f"a rated power of {rating:,g} kW has no effect, since the curve peaks at {peak:,g} kW"
        warn(f"{source}: {cause}; --rated-power gives the nameplate in kW")
        return turbine
    return replace(turbine, nameplate_kw=None if math.isclose(rating, peak) else rating)


def in_site_air(turbine: Turbine, reference: float, hints: Hints) -> Turbine:
    """The turbine at the air density of the `hints`, from curves that were made for `reference` kg/m³."""
    if SITE_AIR_DENSITY.lowest <= reference <= SITE_AIR_DENSITY.highest:
        turbine = replace(turbine, air_density=reference)
    if not hints.air_density or hints.air_density == reference:
        return turbine
    hints.note("Power curve", f"power and Ct are corrected from {reference:g} to {hints.air_density:g} kg/m³")
    return at_air_density(turbine, hints.air_density)
