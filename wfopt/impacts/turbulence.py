"""Frandsen's effective turbulence at each turbine, against the limit of its class in IEC 61400-1.

Method. For each wind speed V and each whole degree θ that the wind comes from, a neighbour that stands d ≤ 10
of its own diameters away, within 10.8° of θ, adds the intensity I₊ = 1 / (1.5 + 0.8 d / √Ct(V)). The largest
counts. With the characteristic ambient intensity I_c, the *fatigue load* of that wind goes as
(I₊² + I_c²)^(m / 2), where m = 10 is the Wöhler exponent of a blade. The effective intensity is the m-th root
of the load's mean over θ, weighted by the probability of θ at that speed. A turbine's *ratio* is the largest,
over V, of that intensity over the one that the class allows. The standard's term for large farms is left out.

Most directions have no wake, so the kernel starts from the mean load without wakes, and corrects only those
that have one. Arrays have the axes [types], [speeds], [360] for θ, and [sources], as in `sources.py`.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.constraints.base import Violation
from wfopt.constraints.compiled import CompiledConstraint
from wfopt.errors import InputError
from wfopt.impacts.sources import copy_layout, has_moved, source_types, standing_places, types_of_sources
from wfopt.scenario.fields import Field
from wfopt.scenario.onshore import REFERENCE_TURBULENCE
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import TableWind, WeibullWind, flip_convention
from wfopt.support.arrays import Array, FloatArray, IndexArray
from wfopt.support.compiled import inlined, kernel

_REACH = 10.0  # Diameters.
_HALF_WIDTH = 10.8  # Degrees.
_FASTEST = 40  # m/s. A power curve with no cut-out is judged up to here.
_PERCENTILE_90 = 1.28  # Standard deviations above the mean.


class Climate(NamedTuple):
    """All that stays the same while turbines move."""

    diameters: FloatArray
    """Metres [types]."""
    root_thrust: FloatArray
    """√Ct [types, speeds]."""
    allowed: FloatArray
    """The intensity [types, speeds] that the class allows. It is infinite at speeds that are not judged."""
    probability: FloatArray
    """That of θ at each speed [360, speeds]."""
    ambient_squared: FloatArray
    """I_c² [360, speeds]."""
    free_load: FloatArray
    """The mean load [speeds] without wakes."""


def _judged_speeds(turbine: Turbine) -> FloatArray:
    """The whole speeds from 0.6 of the rated one to the cut-out."""
    curve = turbine.power.tabulated()
    # A measured table may creep up to its highest value long after the turbine is at rated power.
    rated_speed = curve.speeds[np.argmax(curve.power >= 0.995 * curve.rated_power)]
    last = min(turbine.power.cut_out, _FASTEST)
    return np.arange(math.ceil(0.6 * rated_speed - 1e-9), math.floor(last) + 1.0)


def _shares_of_sectors(directions: FloatArray, degrees: FloatArray) -> FloatArray:
    """The share [360, sectors] of each sector that lies within half a degree of each of the `degrees` [360].

    The sectors' `directions` rise from 0 to 360, and each sector reaches halfway to its two neighbours.
    """
    gaps = np.diff(directions, append=directions[0] + 360)
    gaps_before = np.roll(gaps, 1)
    widths = (gaps_before + gaps) / 2
    # Where each degree begins, counted from the sector's first edge. One that straddles the edge is negative.
    begins = (degrees[:, None] + 0.5 - (directions - gaps_before / 2)) % 360 - 1
    inside = np.clip(begins + 1, 0, widths) - np.clip(begins, 0, widths)
    inside_after_a_turn = np.clip(widths - (begins + 360), 0, 1)
    return np.asarray((inside + inside_after_a_turn) / widths)


def _direction_probabilities(scenario: Scenario, towards: FloatArray, speeds: FloatArray) -> FloatArray:
    """The probability [360, speeds] of each whole degree, given the speed.

    `towards` [360] holds those degrees in the wind's own convention: see `flip_convention`.
    """
    wind = scenario.wind
    if isinstance(wind, WeibullWind):
        # This is the Weibull density times the speed, a factor that all directions share.
        shape = wind.shape[:, None]
        relative = speeds / np.maximum(wind.scale[:, None], 1e-9)
        with np.errstate(over="ignore", invalid="ignore"):
            density = np.nan_to_num(shape * relative**shape * np.exp(-(relative**shape)))
        joint = wind.probabilities[:, None] * density
    else:
        assert isinstance(wind, TableWind)
        joint = np.array([np.interp(speeds, wind.speeds, row) for row in wind.table])
    # A speed beyond a table has the directions of its last bin. At one that was never seen, they are those of
    # all the wind.
    joint = np.where(joint.sum(axis=0) > 0, joint, wind.probabilities[:, None])
    by_degree = np.einsum("td,ds->ts", _shares_of_sectors(wind.directions, towards), joint)
    return np.asarray(by_degree / np.maximum(by_degree.sum(axis=0), 1e-300))


def climate_of(scenario: Scenario) -> Climate:
    """For a scenario that has an IEC class."""
    if scenario.turbulence is None:
        raise InputError(
            f"{scenario.name}: --iec-class needs the ambient intensity; give --turbulence, as 0.11"
        )
    types = source_types(scenario)
    judged = [_judged_speeds(turbine) for turbine in types]
    speeds = np.unique(np.concatenate(judged))
    towards = flip_convention(np.arange(360.0))
    if isinstance(scenario.turbulence, Field):
        # An intensity that varies over the site is taken at its middle.
        centre = [*np.reshape(scenario.site.bounds, (2, 2)).mean(axis=0), scenario.turbine.hub_height]
        ambient = scenario.turbulence.at(towards, speeds, np.array([centre]))[:, 0]
    else:
        ambient = np.full((360, len(speeds)), scenario.turbulence)

    assessment = scenario.assessment
    # The spread is the standard deviation of the intensity over its mean.
    ambient_squared = np.array(
        (ambient * (1 + _PERCENTILE_90 * assessment.turbulence_spread)) ** 2, order="C"
    )
    probability = _direction_probabilities(scenario, towards, speeds)
    # This is the normal turbulence model of IEC 61400-1.
    allowed = REFERENCE_TURBULENCE[str(assessment.iec_class)] * (0.75 + 5.6 / speeds)
    return Climate(
        diameters=np.array([turbine.diameter for turbine in types], dtype=float),
        root_thrust=np.sqrt([turbine.thrust_at(speeds) for turbine in types]),
        allowed=np.array([np.where(np.isin(speeds, own), allowed, np.inf) for own in judged]),
        probability=np.ascontiguousarray(probability),
        ambient_squared=ambient_squared,
        free_load=(probability * ambient_squared**5).sum(axis=0),
    )


class TurbulenceLedger(NamedTuple):
    """See `constraints/compiled.py`."""

    xy: FloatArray
    excess: FloatArray
    trial_excess: FloatArray
    climate: Climate
    kinds: IndexArray
    """Each source's type [sources]."""
    standing: FloatArray
    """The places [sources − n, 2] of the sources that do not move."""
    is_waked: Array
    """Room for marking the directions [360] in which one turbine is waked."""
    added: FloatArray
    """Room for the largest I₊ [360, speeds] in those directions."""
    work: FloatArray
    """Room [2, speeds] for one neighbour's I₊, and for the mean load."""


@kernel
def _ratio(ledger: TurbulenceLedger, trial: FloatArray, turbine: int) -> float:
    """The ratio of the turbine in this row of the layout `trial` [n, 2]."""
    climate = ledger.climate
    own_added = ledger.work[0]
    load = ledger.work[1]
    speed_count = len(load)
    for theta in range(360):
        ledger.is_waked[theta] = False
    for row in range(len(ledger.kinds)):
        place = trial[row] if row < len(trial) else ledger.standing[row - len(trial)]
        dx = place[0] - trial[turbine, 0]
        dy = place[1] - trial[turbine, 1]
        kind = ledger.kinds[row]
        if row == turbine or dx * dx + dy * dy > (_REACH * climate.diameters[kind]) ** 2:
            continue
        diameters_apart = math.sqrt(dx * dx + dy * dy) / climate.diameters[kind]
        for v in range(speed_count):
            # This is I₊, multiplied through by √Ct, which may be 0.
            root = climate.root_thrust[kind, v]
            own_added[v] = root / max(1.5 * root + 0.8 * diameters_apart, 1e-12)
        # The wake arrives with the wind from this bearing, which is counted from +y as the wind's are.
        bearing = math.degrees(math.atan2(dx, dy))
        for degree in range(math.ceil(bearing - _HALF_WIDTH), math.floor(bearing + _HALF_WIDTH) + 1):
            theta = degree % 360
            largest = ledger.added[theta]
            for v in range(speed_count):
                largest[v] = max(largest[v], own_added[v]) if ledger.is_waked[theta] else own_added[v]
            ledger.is_waked[theta] = True

    for v in range(speed_count):
        load[v] = climate.free_load[v]
    for theta in range(360):
        if ledger.is_waked[theta]:
            for v in range(speed_count):
                free = climate.ambient_squared[theta, v]
                waked = free + ledger.added[theta, v] ** 2
                load[v] += climate.probability[theta, v] * (_fifth_power(waked) - _fifth_power(free))
    # The tenth root is taken once, of the largest load over the allowed one.
    worst = 0.0
    for v in range(speed_count):
        worst = max(worst, load[v] / _fifth_power(climate.allowed[ledger.kinds[turbine], v] ** 2))
    return float(worst ** (1 / 10))


@inlined
def _fifth_power(value: float) -> float:
    """A squared intensity to this power is the intensity to the power m = 10."""
    square = value * value
    return square * square * value


@inlined
def _is_affected(ledger: TurbulenceLedger, trial: FloatArray, turbine: int) -> bool:
    """Whether a turbine has moved, or any that has moved reaches it from its old place or its new one."""
    for row in range(len(trial)):
        if has_moved(ledger.xy, trial, row):
            reach = _REACH * ledger.climate.diameters[ledger.kinds[row]]
            before = (ledger.xy[row, 0] - trial[turbine, 0]) ** 2 + (
                ledger.xy[row, 1] - trial[turbine, 1]
            ) ** 2
            after = (trial[row, 0] - trial[turbine, 0]) ** 2 + (trial[row, 1] - trial[turbine, 1]) ** 2
            if before <= reach**2 or after <= reach**2:
                return True
    return False


@kernel
def try_layout(ledger: TurbulenceLedger, trial: FloatArray, ceiling: float) -> float:
    total_excess = 0.0
    for turbine in range(len(trial)):
        excess = ledger.excess[turbine]
        if _is_affected(ledger, trial, turbine):
            excess = _ratio(ledger, trial, turbine) - 1
        ledger.trial_excess[turbine] = excess
        total_excess += max(excess, 0.0)
        if total_excess > ceiling:
            break
    return total_excess


@kernel
def keep_layout(ledger: TurbulenceLedger, trial: FloatArray) -> None:
    for turbine in range(len(trial)):
        ledger.excess[turbine] = ledger.trial_excess[turbine]
    copy_layout(trial, ledger.xy)


class Turbulence(CompiledConstraint):
    """Its excess [n] is each turbine's ratio, less 1. Standing turbines only add turbulence."""

    name = "turbulence"

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._climate = climate_of(scenario)

    def empty_ledger(self, xy: FloatArray) -> TurbulenceLedger:
        speeds = len(self._climate.free_load)
        return TurbulenceLedger(
            xy=np.full((len(xy), 2), np.nan),
            excess=np.zeros(len(xy)),
            trial_excess=np.zeros(len(xy)),
            climate=self._climate,
            kinds=types_of_sources(self._scenario, xy),
            standing=standing_places(self._scenario),
            is_waked=np.zeros(360, dtype=np.bool_),
            added=np.zeros((360, speeds)),
            work=np.zeros((2, speeds)),
        )

    def ratios(self, xy: FloatArray) -> FloatArray:
        """Each turbine's effective turbulence [n] over what its class allows, in the layout `xy` [n, 2]."""
        return self.excess(xy) + 1

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        excess = self.excess(xy)
        found = []
        for turbine in np.flatnonzero(excess > 0).tolist():
            over = float(excess[turbine])
            allowance = f"class {self._scenario.assessment.iec_class} allows"
            message = (
                f"the effective turbulence at turbine {turbine} is {100 * over:.3g}% more than {allowance}"
            )
            found.append(Violation("turbulence", (turbine,), message, over))
        return found

    def seconds(self, turbines: int) -> float:
        return 2e-5 + 3e-6 * turbines

    def move_seconds(self, turbines: int) -> float:
        # A move reaches only a few neighbours, however large the farm is.
        return 3e-6 * min(turbines, 6)
