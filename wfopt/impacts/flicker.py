"""Shadow flicker at houses, in the astronomical worst case.

The sun always shines, and each rotor always faces it. A house is a point 2 m above its ground. It is shaded
while the sun stands at least 3° high, and the ray from the house to the sun passes within a rotor's radius of
a hub that is in range. Time in which several rotors shade a house counts once. The year has 365 days.

Method. Seen from a house, a rotor covers a disc of the sky, of angular radius ρ. The sky is described by
*declination* δ, the angle north of the celestial equator, and *hour angle* H, which turns through 2π in a day
and is 0 at the sun's noon. Through one day, the sun keeps nearly one declination δ_sun, so it crosses the
disc at (δ, H) during the hour angles H ± w, where

    cos w = (cos ρ − sin δ_sun sin δ) / (cos δ_sun cos δ).

That gives one interval for each rotor and day, with no stepping through minutes. A house's flicker is the
length of the union of its intervals. Clock time, and with it the longitude, never enters.

Sunrise and sunset here mean a sun that is 3° high, since a lower one gives no flicker. Near the poles a
shadow can reach across midnight. So the night is cut out, and a day's sunset is joined to its sunrise to make
a circle. An interval starts between the two, and one that ends after sunset goes on from sunrise.

The sum over rotors of each one's own flicker bounds that union from above, and is quick to update. So a
search works out the union only at houses where the bound passes a limit.

Arrays have the axes [houses], [days], [types] and [sources], which are as in `sources.py`. Angles are
radians.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.constraints.base import Violation
from wfopt.constraints.compiled import CompiledConstraint
from wfopt.errors import InputError, quoted
from wfopt.formats.ground.projection import to_degrees
from wfopt.formats.ground.site import centre_of, true_north_of
from wfopt.impacts.sources import (
    Terrain,
    copy_layout,
    ground_at,
    ground_under,
    has_moved,
    limits_of,
    receptor_places,
    source_types,
    standing_places,
    terrain_of,
    types_of_sources,
)
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.compiled import inlined, kernel

_DAYS = 365
_WINDOW_HEIGHT = 2.0  # Metres above the ground.
_LOWEST_SUN = math.radians(3)  # The German guideline counts no flicker from a lower sun.
_MOST_DECLINATION = math.radians(23.5)
_HALF_DAY_DRIFT = math.radians(0.25)  # The sun's declination never moves further than this in half a day.
_SAMPLES_FOR_TIMING = 64
_SECONDS_FOR_A_HOUSE = 4e-6  # Nominal, for one that is in range of a turbine that moves.
_HOURS_PER_RADIAN = 12 / math.pi
_MINUTES_PER_RADIAN = 60 * _HOURS_PER_RADIAN
_HOURS, _MINUTES = range(2)  # A house's two figures: its hours in the year, and the minutes of its worst day.


def sun_declination(day: FloatArray) -> FloatArray:
    """In radians, so many days after noon on 1 January of a mean year.

    The formulas are the low-precision ones of the Astronomical Almanac, which are good to 0.01°.
    """
    anomaly = np.radians(357.53 + 0.9856003 * day)
    longitude = np.radians(280.46 + 0.9856474 * day + 1.915 * np.sin(anomaly) + 0.02 * np.sin(2 * anomaly))
    return np.asarray(np.arcsin(math.sin(math.radians(23.436)) * np.sin(longitude)))


def place_on_earth(scenario: Scenario) -> tuple[float, float] | None:
    """The site's latitude, and the angle by which true north lies anticlockwise of +y, in degrees."""
    if scenario.projection is None:
        return None if scenario.latitude is None else (scenario.latitude, 0.0)
    bounds = scenario.site.bounds
    latitude = float(to_degrees(centre_of(bounds)[None], scenario.projection)[0, 1])
    return latitude, true_north_of(bounds, scenario.projection)


class Sky(NamedTuple):
    """All that stays the same while turbines move. Lengths are metres."""

    declination: FloatArray
    """The sun's at noon [days]."""
    sine: FloatArray
    """The sine of that declination [days]."""
    cosine: FloatArray
    """Its cosine [days]."""
    drift: FloatArray
    """The declination's change [days] for each radian of hour angle."""
    sunset: FloatArray
    """The hour angle [days] at which the sun sinks below 3°. It is π under the midnight sun."""
    to_equator: FloatArray
    """The rotation [3, 3] from the map's x, y and z to axes towards noon, west and the north pole."""
    terrain: Terrain
    hub_heights: FloatArray
    """Above the ground [types]."""
    radii: FloatArray
    """Of the rotors [types]."""
    ranges: FloatArray
    """How far a rotor casts flicker [types], measured on the map."""
    houses: FloatArray
    """The x, y and z [houses, 3] of each window."""


def sky_over(scenario: Scenario, places: FloatArray) -> Sky:
    """For houses at `places` [m, 2]."""
    on_earth = place_on_earth(scenario)
    if on_earth is None:
        raise InputError(f"{scenario.name}: shadow flicker on a site in local metres needs --latitude")
    latitude, turn = np.radians(on_earth)
    east = np.array([math.cos(turn), math.sin(turn), 0])
    north = np.array([-math.sin(turn), math.cos(turn), 0])
    up = np.array([0, 0, 1])
    noon = up * math.cos(latitude) - north * math.sin(latitude)
    pole = up * math.sin(latitude) + north * math.cos(latitude)

    days = np.arange(float(_DAYS))
    declination = sun_declination(days)
    sine = np.sin(declination)
    cosine = np.cos(declination)
    cos_sunset = (math.sin(_LOWEST_SUN) - math.sin(latitude) * sine) / (math.cos(latitude) * cosine)
    types = source_types(scenario)
    radii = np.array([turbine.radius for turbine in types], dtype=float)
    return Sky(
        declination=declination,
        sine=sine,
        cosine=cosine,
        drift=(sun_declination(days + 0.5) - sun_declination(days - 0.5)) / (2 * np.pi),
        sunset=np.arccos(np.clip(cos_sunset, -1, 1)),
        to_equator=np.array([noon, -east, pole]),
        terrain=terrain_of(scenario),
        hub_heights=np.array([turbine.hub_height for turbine in types], dtype=float),
        radii=radii,
        # The range is given in rotor diameters.
        ranges=2 * radii * scenario.assessment.flicker_range,
        houses=np.column_stack([places, ground_under(scenario, places) + _WINDOW_HEIGHT]),
    )


@inlined
def _without_night(hour_angle: float, sunset: float) -> float:
    """An hour angle from −2π to 2π, on a clock that stands still from `sunset` to sunrise."""
    if hour_angle > math.pi:
        return 2 * sunset + max(hour_angle - 2 * math.pi, -sunset)
    if hour_angle < -math.pi:
        return -2 * sunset + min(hour_angle + 2 * math.pi, sunset)
    return min(max(hour_angle, -sunset), sunset)


@kernel
def _shadows(
    sky: Sky, house: int, kind: int, x: float, y: float, intervals: FloatArray
) -> tuple[float, float]:
    """One rotor's flicker at one house: its hours in the year, and the minutes of its worst day.

    If there is any, `intervals` [days, 2] gets the first and last hour angle of each day's shadow. They are
    equal on a day without one. If there is none, `intervals` is not to be read.
    """
    dx = x - sky.houses[house, 0]
    dy = y - sky.houses[house, 1]
    if dx * dx + dy * dy > sky.ranges[kind] ** 2:
        return 0.0, 0.0
    dz = ground_at(sky.terrain, x, y) + sky.hub_heights[kind] - sky.houses[house, 2]
    distance = math.sqrt(max(dx * dx + dy * dy + dz * dz, 1e-6))
    angular_radius = math.asin(min(sky.radii[kind] / distance, 1.0))
    axes = sky.to_equator
    to_noon = (axes[0, 0] * dx + axes[0, 1] * dy + axes[0, 2] * dz) / distance
    to_west = (axes[1, 0] * dx + axes[1, 1] * dy + axes[1, 2] * dz) / distance
    sin_declination = (axes[2, 0] * dx + axes[2, 1] * dy + axes[2, 2] * dz) / distance
    declination = math.asin(max(min(sin_declination, 1.0), -1.0))
    if abs(declination) - angular_radius > _MOST_DECLINATION:
        return 0.0, 0.0

    hour_angle = math.atan2(to_west, to_noon)
    cos_declination = max(math.sqrt(to_noon * to_noon + to_west * to_west), 1e-12)
    cos_radius = math.cos(angular_radius)
    total = 0.0
    longest = 0.0
    for day in range(_DAYS):
        start = 0.0
        end = 0.0
        if abs(sky.declination[day] - declination) < angular_radius + _HALF_DAY_DRIFT:
            # The sun's declination is taken at the time when it passes the hub, to first order.
            change = sky.drift[day] * hour_angle
            sine = sky.sine[day] + sky.cosine[day] * change - 0.5 * sky.sine[day] * change * change
            cosine = sky.cosine[day] - sky.sine[day] * change - 0.5 * sky.cosine[day] * change * change
            cos_width = (cos_radius - sine * sin_declination) / (cosine * cos_declination)
            if cos_width < 1:
                width = math.acos(max(cos_width, -1.0))
                sunset = sky.sunset[day]
                start = _without_night(hour_angle - width, sunset)
                end = _without_night(hour_angle + width, sunset)
                if start < -sunset:
                    start += 2 * sunset
                    end += 2 * sunset
        intervals[day, 0] = start
        intervals[day, 1] = end
        total += end - start
        longest = max(longest, end - start)
    return total * _HOURS_PER_RADIAN, longest * _MINUTES_PER_RADIAN


@kernel
def _union(sky: Sky, intervals: FloatArray, count: int) -> tuple[float, float]:
    """The hours and the worst day's minutes that the first `count` rotors' `intervals` [·, days, 2] cover."""
    total = 0.0
    longest = 0.0
    for day in range(_DAYS):
        # On most days one rotor at most casts a shadow, and nothing can overlap.
        shadows = 0
        summed = 0.0
        for k in range(count):
            length = intervals[k, day, 1] - intervals[k, day, 0]
            shadows += length > 0
            summed += length
        if shadows <= 1:
            total += summed
            longest = max(longest, summed)
            continue

        # A shadow that goes on past midnight has covered the start of the morning already.
        reached = -math.inf
        for k in range(count):
            reached = max(reached, intervals[k, day, 1] - 2 * sky.sunset[day])
        # Each pass takes the interval that reaches beyond those so far and starts first. They are few.
        covered = 0.0
        while True:
            start = math.inf
            end = math.inf
            for k in range(count):
                first = intervals[k, day, 0]
                last = intervals[k, day, 1]
                if last > reached and last > first and first < start:
                    start = first
                    end = last
            if start == math.inf:
                break
            covered += end - max(start, reached)
            reached = end
        total += covered
        longest = max(longest, covered)
    return total * _HOURS_PER_RADIAN, longest * _MINUTES_PER_RADIAN


@kernel
def _flicker_of_all(
    sky: Sky, kinds: IndexArray, sources: FloatArray, intervals: FloatArray, figures: FloatArray
) -> None:
    """Fill the two `figures` [2, houses] from rotors of these `kinds` at `sources` [sources, 2]."""
    for house in range(len(sky.houses)):
        count = 0
        for row in range(len(kinds)):
            hours, _ = _shadows(sky, house, kinds[row], sources[row, 0], sources[row, 1], intervals[count])
            count += hours > 0
        figures[_HOURS, house], figures[_MINUTES, house] = _union(sky, intervals, count)


def flicker_at(scenario: Scenario, xy: FloatArray, places: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The flicker from a layout and all standing turbines, at some places.

    Args:
        scenario: Has the turbines, the terrain and the site's place on Earth.
        xy: The layout [n, 2] in metres.
        places: The houses [m, 2] in metres.

    Returns:
        The hours [m] in a year, and the minutes [m] on the worst day.
    """
    sources = np.vstack([xy, standing_places(scenario)])
    figures = np.zeros((2, len(places)))
    intervals = np.zeros((len(sources) + 1, _DAYS, 2))
    _flicker_of_all(sky_over(scenario, places), types_of_sources(scenario, xy), sources, intervals, figures)
    return figures[_HOURS], figures[_MINUTES]


def flicker_limits(scenario: Scenario) -> FloatArray:
    """Each receptor's limits [2, receptors]: hours a year, and minutes a day. Infinity is none."""
    assessment = scenario.assessment
    hours = limits_of([one.flicker_limit for one in scenario.receptors], assessment.flicker_limit)
    # The limit on minutes is the same for all houses.
    return np.array([hours, limits_of([None] * len(hours), assessment.flicker_minutes)])


class FlickerLedger(NamedTuple):
    """See `constraints/compiled.py`. The houses are the receptors that have a limit."""

    xy: FloatArray
    excess: FloatArray
    trial_excess: FloatArray
    sky: Sky
    kinds: IndexArray
    """Each source's type [sources]."""
    standing: FloatArray
    """The places [sources − n, 2] of the sources that do not move."""
    limits: FloatArray
    """Each house's two limits [2, houses]."""
    entries: IndexArray
    """Where each of those is in `excess` [2, houses], or −1 if the house has no such limit."""
    alone: FloatArray
    """The two figures [sources, 2, houses] of each rotor by itself."""
    trial_alone: FloatArray
    """The same for the trial, in the rows that have moved."""
    is_affected: IndexArray
    """Room for marking the houses [houses] that a trial changes."""
    intervals: FloatArray
    """Room [sources + 1, days, 2] for the shadows at one house."""


@inlined
def _own_figure(ledger: FlickerLedger, trial: FloatArray, row: int, figure: int, house: int) -> float:
    """What the source in this row gives by itself, in the trial."""
    if row < len(trial) and has_moved(ledger.xy, trial, row):
        return float(ledger.trial_alone[row, figure, house])
    return float(ledger.alone[row, figure, house])


@kernel
def _figures_at(ledger: FlickerLedger, trial: FloatArray, house: int, may_bound: bool) -> tuple[float, float]:
    """A house's two figures in the trial. With `may_bound`, they may be upper bounds within its limits."""
    hours = 0.0
    minutes = 0.0
    shading_rotors = 0
    for row in range(len(ledger.kinds)):
        own_hours = _own_figure(ledger, trial, row, _HOURS, house)
        if own_hours > 0:
            hours += own_hours
            minutes += _own_figure(ledger, trial, row, _MINUTES, house)
            shading_rotors += 1
    is_within = hours <= ledger.limits[_HOURS, house] and minutes <= ledger.limits[_MINUTES, house]
    if shading_rotors <= 1 or (may_bound and is_within):
        return hours, minutes

    count = 0
    for row in range(len(ledger.kinds)):
        if _own_figure(ledger, trial, row, _HOURS, house) > 0:
            place = trial[row] if row < len(trial) else ledger.standing[row - len(trial)]
            _shadows(ledger.sky, house, ledger.kinds[row], place[0], place[1], ledger.intervals[count])
            count += 1
    return _union(ledger.sky, ledger.intervals, count)


@kernel
def try_layout(ledger: FlickerLedger, trial: FloatArray, ceiling: float) -> float:
    houses = len(ledger.is_affected)
    for house in range(houses):
        ledger.is_affected[house] = 0
    for row in range(len(trial)):
        if not has_moved(ledger.xy, trial, row):
            continue
        for house in range(houses):
            hours, minutes = _shadows(
                ledger.sky, house, ledger.kinds[row], trial[row, 0], trial[row, 1], ledger.intervals[0]
            )
            # One rotor by itself is a lower bound, and most moves that fail do so by it.
            own_excess = max(hours - ledger.limits[_HOURS, house], minutes - ledger.limits[_MINUTES, house])
            if own_excess > ceiling:
                return float(own_excess)
            ledger.trial_alone[row, _HOURS, house] = hours
            ledger.trial_alone[row, _MINUTES, house] = minutes
            ledger.is_affected[house] |= hours > 0 or ledger.alone[row, _HOURS, house] > 0

    total_excess = 0.0
    for house in range(houses):
        figures = (
            _figures_at(ledger, trial, house, ceiling < math.inf) if ledger.is_affected[house] else (0.0, 0.0)
        )
        for figure in (_HOURS, _MINUTES):
            entry = ledger.entries[figure, house]
            if entry < 0:
                continue
            excess = ledger.excess[entry]
            if ledger.is_affected[house]:
                excess = figures[figure] - ledger.limits[figure, house]
            ledger.trial_excess[entry] = excess
            total_excess += max(excess, 0.0)
        if total_excess > ceiling:
            break
    return total_excess


@kernel
def keep_layout(ledger: FlickerLedger, trial: FloatArray) -> None:
    for row in range(len(trial)):
        if has_moved(ledger.xy, trial, row):
            for figure in (_HOURS, _MINUTES):
                for house in range(len(ledger.is_affected)):
                    ledger.alone[row, figure, house] = ledger.trial_alone[row, figure, house]
    for entry in range(len(ledger.excess)):
        ledger.excess[entry] = ledger.trial_excess[entry]
    copy_layout(trial, ledger.xy)


class Flicker(CompiledConstraint):
    """Its excess is the hours a year above each receptor's limit, and then the minutes a day above theirs.

    A total excess adds the two as they are. It only guides a search, and is 0 just where all limits are kept.
    """

    name = "flicker"
    unit = "h"

    def __init__(self, scenario: Scenario) -> None:
        limits = flicker_limits(scenario)
        judged = np.flatnonzero(np.isfinite(limits).any(axis=0))
        places = receptor_places(scenario)[judged]
        self._scenario = scenario
        self._names = [scenario.receptors[index].name for index in judged]
        self._sky = sky_over(scenario, places)
        self._limits = np.ascontiguousarray(limits[:, judged])
        self._has_limit = np.isfinite(self._limits)
        # The limits that exist are numbered in order, as the entries of the excess. The others get −1.
        self._entries = np.where(self._has_limit, self._has_limit.cumsum().reshape(2, -1) - 1, -1)

        # The time of a move grows with the number of houses in range of an average place on the site.
        samples = scenario.site.sample(_SAMPLES_FOR_TIMING, np.random.default_rng(0))
        in_range = [np.hypot(*(places - sample).T) <= self._sky.ranges.max() for sample in samples]
        self._houses_in_range = float(np.sum(in_range)) / len(samples)

        # What the standing turbines give never changes, one by one or together.
        no_turbines = np.empty((0, 2))
        self._standing = standing_places(scenario)
        self._standing_alone = np.zeros((len(self._standing), 2, len(judged)))
        kinds = types_of_sources(scenario, no_turbines)
        for row, figures in enumerate(self._standing_alone):
            one = slice(row, row + 1)
            _flicker_of_all(self._sky, kinds[one], self._standing[one], np.zeros((2, _DAYS, 2)), figures)
        self._least_excess = (np.array(flicker_at(scenario, no_turbines, places)) - self._limits)[
            self._has_limit
        ]

    def empty_ledger(self, xy: FloatArray) -> FlickerLedger:
        houses = len(self._names)
        moving = np.zeros((len(xy), 2, houses))
        return FlickerLedger(
            xy=np.full((len(xy), 2), np.nan),
            excess=self._least_excess.copy(),
            trial_excess=self._least_excess.copy(),
            sky=self._sky,
            kinds=types_of_sources(self._scenario, xy),
            standing=self._standing,
            limits=self._limits,
            entries=self._entries,
            alone=np.concatenate([moving, self._standing_alone]),
            trial_alone=moving,
            is_affected=np.zeros(houses, dtype=np.intp),
            intervals=np.empty((len(xy) + len(self._standing) + 1, _DAYS, 2)),
        )

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        """The turbines of each violation are those of the layout that shade that receptor."""
        ledger = self._ledger_of(xy)
        found = []
        for (figure, house), over in zip(np.argwhere(self._has_limit), ledger.excess.tolist(), strict=True):
            if over > 0:
                limit = self._limits[figure, house]
                period = "hours a year" if figure == _HOURS else "minutes on its worst day"
                amount = f"{limit + over:.2f} {period}, {over:.3g} above its limit of {limit:g}"
                shading = tuple(np.flatnonzero(ledger.alone[: len(xy), _HOURS, house]).tolist())
                found.append(
                    Violation("flicker", shading, f"{quoted(self._names[house])} is shaded {amount}", over)
                )
        return found

    def seconds(self, turbines: int) -> float:
        return 2e-5 + turbines * self.move_seconds(turbines)

    def move_seconds(self, turbines: int) -> float:
        return 1e-6 + 2e-8 * len(self._names) + _SECONDS_FOR_A_HOUSE * self._houses_in_range
