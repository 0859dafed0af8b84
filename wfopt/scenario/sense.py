"""The one check of sense, after any reader.

What cannot be true is refused, and what is unlikely warned of.
"""

from typing import TYPE_CHECKING

import numpy as np
import shapely

from wfopt.errors import require, warn
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import AIR_DENSITY, Turbine, total_db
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
_EARSHOT = 5000.0  # Metres. Further off, a turbine adds next to nothing to the noise at a house.
_HOUSE_SETTINGS = (
    "noise_limit", "flicker_limit", "flicker_minutes", "ear_height", "ground_factor", "temperature",
    "humidity", "flicker_range",
)  # fmt: skip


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


def check_surroundings(scenario: "Scenario", source: object) -> None:
    """Judge houses, sounds, limits and the elevation, each against the others.

    Args:
        scenario: With all of its inputs.
        source: Its file or name, for messages.
    """
    _check_limits(scenario, source)
    for turbine in scenario.turbine_types:
        if turbine.sound_db:
            total = total_db(turbine.sound_db)
            message = f"{source}: a turbine's sound power is {total:.1f} dB(A); most have 95 to 110"
            ranges.SOUND_POWER.judge(total, message, stored=True)
    houses = [shapely.Point(one.x, one.y) for one in scenario.receptors]
    if houses:
        away = shapely.distance(shapely.box(*scenario.site.bounds), houses)
        remedy = "from the site; is it in the site's system?"
        require(
            away.max() < ranges.FARTHEST_RECEPTOR,
            f"{source}: a house is {away.max() / 1000:,.0f} km {remedy}",
        )
        if away.min() > _EARSHOT:
            warn(f"{source}: the nearest house is {away.min() / 1000:,.1f} km {remedy}")
        _check_silent_turbines(scenario, shapely.MultiPoint(houses), source)
    _check_cover(scenario, source)


def _check_limits(scenario: "Scenario", source: object) -> None:
    """Warn of limits and settings that have nothing to apply to, or are far from any that is usual."""
    assessment = scenario.assessment
    usual = type(assessment)()
    changed = [name for name in _HOUSE_SETTINGS if getattr(assessment, name) != getattr(usual, name)]
    if changed and not scenario.receptors:
        flags = " and ".join("--" + name.replace("_", "-") for name in changed)
        warn(f"{source}: has no houses, so nothing comes of {flags}; give --receptors")
    if assessment.iec_class is None and assessment.turbulence_spread != usual.turbulence_spread:
        warn(f"{source}: nothing comes of --turbulence-spread without --iec-class")
    for name, plausible in (("noise_limit", ranges.NOISE_LIMIT), ("flicker_limit", ranges.FLICKER_LIMIT)):
        limit = getattr(assessment, name)
        if limit is None or not scenario.receptors:
            continue
        what = name.replace("_", " ")
        if all(getattr(one, name) is not None for one in scenario.receptors):
            warn(f"{source}: every house states its own {what}, so that of {limit:g} applies to none")
        span = f"{plausible.lowest_likely:g} to {plausible.highest_likely:g}"
        plausible.judge(limit, f"{source}: the {what} is {limit:g}, where {span} is usual")
    if assessment.max_slope is not None and assessment.max_slope < 1:
        warn(f"{source}: the steepest slope is {assessment.max_slope:g}°; it is in degrees, and 20% is 11.3°")


def _check_silent_turbines(scenario: "Scenario", houses: shapely.Geometry, source: object) -> None:
    if not any(turbine.sound_db for turbine in scenario.turbine_types):
        return
    silent = [shapely.Point(one.x, one.y) for one in scenario.standing if not one.turbine.sound_db]
    count = sum(shapely.distance(houses, place) < _EARSHOT for place in silent)
    if count:
        warn(
            f"{source}: the noise leaves out {count} of the standing turbines near its houses, as their type "
            "has no known sound; give that type a <sound> in the scenario's XML, or sound_db in Python"
        )


def _check_cover(scenario: "Scenario", source: object) -> None:
    """Warn if the elevation ends more than a cell short of the site, or of a house near it."""
    grid = scenario.elevation
    if grid is None:
        return
    cell = max(grid.x[1] - grid.x[0], grid.y[1] - grid.y[0])
    covered = shapely.box(grid.x[0] - cell, grid.y[0] - cell, grid.x[-1] + cell, grid.y[-1] + cell)
    site = scenario.site.boundary.geometry
    missed = [] if shapely.covers(covered, site) else ["part of the site"]
    houses = [shapely.Point(one.x, one.y) for one in scenario.receptors]
    beyond = [house for house in houses if not shapely.covers(covered, house)]
    if count := sum(shapely.distance(site, house) < _EARSHOT for house in beyond):
        missed.append(f"{count} of the houses")
    if missed:
        warn(
            f"{source}: the elevation misses {' and '.join(missed)}, where its nearest edge holds; "
            "give --elevation with a file that covers all, along with any --receptors"
        )
