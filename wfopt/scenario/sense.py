"""The one check of sense, after any reader.

What cannot be true is refused, and what is unlikely warned of.
"""

from typing import TYPE_CHECKING

import numpy as np
import shapely

from wfopt.errors import warn
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import AIR_DENSITY, Turbine
from wfopt.scenario.wind import TableWind, Wind
from wfopt.support import ranges
from wfopt.support.arrays import FloatArray
from wfopt.support.ranges import Range

if TYPE_CHECKING:
    from wfopt.scenario.scenario import Scenario


_MEAN_SPEED = Range(0.5, 3.0, 13.0, 30.0)  # m/s. The windiest farms on Earth have about 12.
_BEST_CP = Range(0.02, 0.15, 0.65, 1.5)  # Betz's limit is 0.59, but tables round their first rows up.
_TOTAL_PROBABILITY = Range(0.5, 0.9, 1.02, 1.1)
_EARLIEST_CUT_OUT = 18.0  # m/s
_WEAKEST_THRUST = 0.1
_NARROWEST_ROSE = 45.0  # Degrees.


def check_wind(wind: Wind, source: object, remedy: str = "", stored: bool = False) -> None:
    """Judge a wind's total probability, its mean speed and the spread of its directions.

    Args:
        wind: What was read.
        source: The file or table, for messages.
        remedy: How to settle the unit of speed, where no option of an import does.
        stored: Whether a release may have written the file, which must then still open.
    """
    total = float(wind.probabilities.sum())
    advice = "mend them" if remedy else "give --normalise"
    message = f"{source}: the probabilities sum to {total:.4g}, not 1; {advice}"
    _TOTAL_PROBABILITY.judge(total, message, stored)
    if isinstance(wind, TableWind) and np.count_nonzero(wind.table.any(axis=0)) < 4:
        return  # So few speeds are flow cases, which need not look like a climate.

    advice = remedy or "give its unit with --speed-unit"
    message = f"{source}: the mean speed is {wind.mean_speed:.3g} m/s, which no wind farm has; {advice}"
    _MEAN_SPEED.judge(wind.mean_speed, message, stored)

    # Directions that were given in radians all fall within a narrow arc.
    blowing = wind.directions[wind.probabilities > 1e-4 * total]
    arc = 360 - np.diff(blowing, append=blowing[0] + 360).max()
    if len(wind.directions) >= 4 and arc < _NARROWEST_ROSE:
        advice = "check --direction-column and --direction-unit"
        if remedy:
            advice = "directions must be in degrees"
        warn(f"{source}: all the wind comes from within {max(arc, wind.sector_width):.0f}°; {advice}")


def best_cp(speeds: FloatArray, power_kw: FloatArray, diameter: float) -> float:
    """The largest share of the wind's power that the rotor takes. Speeds below 4 m/s count as 4."""
    wind_power_kw = AIR_DENSITY / 2000 * np.pi * diameter**2 / 4 * np.maximum(speeds, 4) ** 3
    return float((power_kw / wind_power_kw).max())


def check_turbine(turbine: Turbine, source: object, remedy: str = "", stored: bool = False) -> None:
    """Judge a turbine's efficiency, its cut-out speed, its thrust and its clearance from the ground.

    Args:
        turbine: What was read.
        source: The file or table, for messages.
        remedy: How to settle the unit of power, where no option of an import does.
        stored: Whether a release may have written the file, which must then still open.
    """
    curve = turbine.power.tabulated()
    share = best_cp(curve.speeds, curve.power, turbine.diameter)
    cause = (
        f"with {curve.rated_power:,.4g} kW, "
        f"a rotor of {turbine.diameter:g} m takes {share:.2%} of the wind's power"
    )
    _BEST_CP.judge(share, f"{source}: {cause}; {remedy or 'check --diameter and --power-unit'}", stored)
    if curve.cut_out < _EARLIEST_CUT_OUT and curve.power[-1] > curve.rated_power / 2:
        how = "extend the table to it, or state cutout_wind_speed" if remedy else "give it with --cut-out"
        warn(
            f"{source}: the power curve ends at {curve.cut_out:g} m/s, and the turbine stops there; "
            f"if its cut-out is later, {how}"
        )
    thrust = turbine.thrust_at(curve.speeds).max()
    if thrust < _WEAKEST_THRUST:
        warn(f"{source}: its Ct never exceeds {thrust:.2g}, so it casts next to no wake; most reach 0.8")
    if turbine.hub_height < turbine.radius:
        warn(
            f"{source}: with the hub at {turbine.hub_height:g} m, the blades hit the ground; "
            "check --hub-height and --diameter"
        )


def check_layout(site: Site, xy: FloatArray, source: object) -> None:
    """Warn of a layout [n, 2] that lies so far from the site that its coordinates must be of another kind."""
    if not len(xy):
        return
    away = float(np.median(shapely.distance(shapely.box(*site.bounds), shapely.points(xy))))
    if away > site.size:
        remedy = (
            "is it in the site's system, x before y? Title the columns lon and lat for degrees, "
            "or import with --crs"
        )
        warn(f"{source}: the layout lies {away / 1000:,.1f} km from the site; {remedy}")


def check_plant(scenario: "Scenario", source: object) -> None:
    """Warn of a spacing, cables, depths and standing turbines that no real plant has.

    The data classes refuse what is impossible, so this only warns, and suits a stored scenario too.

    Args:
        scenario: What was built in Python, or read.
        source: Its file or name, for messages.
    """
    site = scenario.site
    widest = max(turbine.diameter for turbine in scenario.turbine_types)
    if 0 < site.spacing < widest:
        warn(
            f"{source}: rotors of {widest:g} m overlap at {site.spacing:g} m apart; "
            f'a spacing is in metres, not diameters, unless you write "{site.spacing:g}D"'
        )
    if scenario.cable_types:
        capacity = max(one.capacity for one in scenario.cable_types)
        message = f"{source}: a cable carries {capacity:,} turbines; a capacity is not in amperes or MW"
        ranges.CABLE_CAPACITY.judge(capacity, message, stored=True)
    if costs := [one.cost for one in scenario.cable_types if one.cost]:
        message = f"{source}: the dearest cable costs {max(costs):,g} a metre; is that the unit meant?"
        ranges.CABLE_COST.judge(max(costs), message, stored=True)
    if scenario.depth:
        usual = float(np.median(scenario.depth.metres))
        message = f"{source}: the water is mostly about {usual:,.0f} m deep; are the depths in metres?"
        ranges.WATER_DEPTH.judge(usual, message, stored=True)
    standing_xy = np.array([(one.x, one.y) for one in scenario.standing]).reshape(-1, 2)
    _check_near(site, standing_xy, ranges.FARTHEST_STANDING, f"{source}: a standing turbine")
    _check_near(site, scenario.substations, ranges.FARTHEST_SUBSTATION, f"{source}: a substation")
    others = [*scenario.turbine_types, *(one.turbine for one in scenario.standing)]
    for turbine in dict.fromkeys(others):
        if turbine != scenario.turbine:
            check_turbine(
                turbine, f"{source}, another type", "power is in kW, and sizes in metres", stored=True
            )


def _check_near(site: Site, xy: FloatArray, farthest: float, subject: str) -> None:
    away = shapely.distance(shapely.box(*site.bounds), shapely.points(xy)).max(initial=0)
    if away > farthest:
        warn(f"{subject} is {away / 1000:,.0f} km from the site; is it in the site's system?")
