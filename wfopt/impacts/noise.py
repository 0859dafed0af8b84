"""The noise at houses, by the general method of ISO 9613-2:1996.

Method. For each turbine, listener and octave band, the level in dB is

    L = L_WA − (20 log₁₀ d + 11) − α d − A_s − A_r − A_m.

L_WA is the turbine's A-weighted sound power, d the metres from hub to ear, and α the absorption by the air.
A_s, A_r and A_m are the ground's effect near the source, near the receiver and in between. They depend on the
heights of hub and ear above their own ground, and on p, their distance on the map. No hill screens a house.

Levels add up as *energies*, 10^(L / 10). So a listener's energy is a sum with one term for each turbine, and
a move changes one term. A_s and A_r each have the form

    constant + near × (1 − exp(−p / 50)) + far × (1 − exp(−2.8 × 10⁻⁶ p²)),

whose three coefficients depend only on the band and the height, and are worked out beforehand. Kernels hold
all attenuations in nepers of energy, in which a factor is exp(−attenuation).

A *listener* is a receptor, or any other place at which the level is wanted. A turbine's *kind* is the index
of its type in `source_types`. Arrays have the axes [types], [bands] (63 Hz to 8 kHz), [listeners] and [n],
the turbines of the layout.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.constraints.base import Violation
from wfopt.constraints.compiled import CompiledConstraint
from wfopt.errors import quoted
from wfopt.evaluators.engine.elementary import exp_of_minus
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
from wfopt.scenario.turbine import OCTAVE_BANDS
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.compiled import kernel

_NEPERS_PER_DB = math.log(10) / 10
_BANDS = len(OCTAVE_BANDS)
# Hard ground reflects, and so gains up to this many dB. It is added to every attenuation, and to the sound
# power too, because the kernels' exponential takes no negative attenuation.
_MOST_GAIN_DB = 6.0
_SILENCE = 1e-30  # The least energy, so that a level is always finite.
_CONSTANT, _NEAR, _FAR = range(3)


def air_absorption(temperature: float, humidity: float) -> FloatArray:
    """The dB/m [bands] that air of so many °C and percent of humidity absorbs at 1 atm, by ISO 9613-1."""
    frequency = np.array(OCTAVE_BANDS, dtype=float)
    kelvin = temperature + 273.15
    warmth = kelvin / 293.15
    vapour_percent = humidity * 10 ** (4.6151 - 6.8346 * (273.16 / kelvin) ** 1.261)
    # Oxygen and nitrogen absorb most near their relaxation frequencies, which the vapour sets.
    oxygen_hz = 24 + 4.04e4 * vapour_percent * (0.02 + vapour_percent) / (0.391 + vapour_percent)
    nitrogen_hz = warmth**-0.5 * (9 + 280 * vapour_percent * math.exp(-4.17 * (warmth ** (-1 / 3) - 1)))
    by_oxygen = 0.01275 * math.exp(-2239.1 / kelvin) / (oxygen_hz + frequency**2 / oxygen_hz)
    by_nitrogen = 0.1068 * math.exp(-3352.0 / kelvin) / (nitrogen_hz + frequency**2 / nitrogen_hz)
    classical = 1.84e-11 * warmth**0.5
    return np.asarray(8.686 * frequency**2 * (classical + warmth**-2.5 * (by_oxygen + by_nitrogen)))


def _ground_effect(heights: FloatArray, ground_factor: float) -> FloatArray:
    """The coefficients [3, bands, heights] of A_s or A_r in dB, from table 3 of ISO 9613-2."""
    porous = np.zeros((3, _BANDS, len(heights)))
    porous[_CONSTANT, 1:] = 1.5
    porous[_NEAR, 1] = 3.0 * np.exp(-0.12 * (heights - 5) ** 2)
    porous[_FAR, 1] = 5.7 * np.exp(-0.09 * heights**2)
    porous[_NEAR, 2] = 8.6 * np.exp(-0.09 * heights**2)
    porous[_NEAR, 3] = 14.0 * np.exp(-0.46 * heights**2)
    porous[_NEAR, 4] = 5.0 * np.exp(-0.9 * heights**2)
    effect = ground_factor * porous
    effect[_CONSTANT] -= 1.5
    return effect


class Propagation(NamedTuple):
    """All that stays the same while turbines move. Lengths are metres."""

    terrain: Terrain
    hub_heights: FloatArray
    """Above the ground [types]."""
    emission: FloatArray
    """The energy [types, bands] at 1 m from a hub, 10^((L_WA − 11) / 10), raised by `_MOST_GAIN_DB`."""
    source_effect: FloatArray
    """The coefficients of A_s [3, bands, types]."""
    xs: FloatArray
    """Each ear's easting [listeners]."""
    ys: FloatArray
    """Its northing [listeners]."""
    zs: FloatArray
    """Its height [listeners] above the level that elevations are measured from."""
    ear_heights: FloatArray
    """Above the ground [listeners]."""
    receiver_effect: FloatArray
    """The coefficients of A_r [3, bands, listeners]."""
    absorption: FloatArray
    """α [bands] for each metre."""
    middle_gain: FloatArray
    """−A_m [bands] at a great distance. Nearer, it shrinks by q = max(0, 1 − 30 (h_hub + h_ear) / p)."""
    work: FloatArray
    """Room [4, listeners] for the terms that all bands share: d, the near and far factors, and q."""


def propagation_to(scenario: Scenario, places: FloatArray, ear_heights: FloatArray) -> Propagation:
    """For listeners at `places` [m, 2], with their ears so many metres [m] above the ground."""
    settings = scenario.assessment
    types = source_types(scenario)
    hub_heights = np.array([turbine.hub_height for turbine in types], dtype=float)
    sound_db = np.array([turbine.sound_db or [-np.inf] * _BANDS for turbine in types])
    source_effect = _ground_effect(hub_heights, settings.ground_factor)
    source_effect[_CONSTANT] += _MOST_GAIN_DB
    middle_gain = np.full(_BANDS, 3 * (1 - settings.ground_factor))
    middle_gain[0] = 3
    return Propagation(
        terrain=terrain_of(scenario),
        hub_heights=hub_heights,
        emission=10 ** ((sound_db - 11 + _MOST_GAIN_DB) / 10),
        source_effect=source_effect * _NEPERS_PER_DB,
        xs=np.array(places[:, 0]),
        ys=np.array(places[:, 1]),
        zs=ground_under(scenario, places) + ear_heights,
        ear_heights=np.array(ear_heights, dtype=float),
        receiver_effect=_ground_effect(ear_heights, settings.ground_factor) * _NEPERS_PER_DB,
        absorption=air_absorption(settings.temperature, settings.humidity) * _NEPERS_PER_DB,
        middle_gain=middle_gain * _NEPERS_PER_DB,
        work=np.zeros((4, len(places))),
    )


@kernel
def _hear(way: Propagation, kind: int, x: float, y: float, energy: FloatArray) -> None:
    """Fill `energy` [listeners] with what each hears of one turbine of this `kind` at (x, y)."""
    hub_height = way.hub_heights[kind]
    z = ground_at(way.terrain, x, y) + hub_height
    distance = way.work[0]
    near = way.work[1]
    far = way.work[2]
    middle = way.work[3]
    for k in range(len(energy)):
        squared_on_map = (way.xs[k] - x) ** 2 + (way.ys[k] - y) ** 2
        on_map = math.sqrt(squared_on_map)
        distance[k] = math.sqrt(max(squared_on_map + (way.zs[k] - z) ** 2, 1.0))
        near[k] = 1 - exp_of_minus(on_map / 50)
        far[k] = 1 - exp_of_minus(2.8e-6 * squared_on_map)
        middle[k] = max(1 - 30 * (hub_height + way.ear_heights[k]) / max(on_map, 1.0), 0.0)
        energy[k] = 0.0

    for band in range(_BANDS):
        emission = way.emission[kind, band]
        absorption = way.absorption[band]
        middle_gain = way.middle_gain[band]
        source_constant = way.source_effect[_CONSTANT, band, kind]
        source_near = way.source_effect[_NEAR, band, kind]
        source_far = way.source_effect[_FAR, band, kind]
        receiver_constant = way.receiver_effect[_CONSTANT, band]
        receiver_near = way.receiver_effect[_NEAR, band]
        receiver_far = way.receiver_effect[_FAR, band]
        for k in range(len(energy)):
            attenuation = source_constant + receiver_constant[k] + absorption * distance[k]
            attenuation += (source_near + receiver_near[k]) * near[k]
            attenuation += (source_far + receiver_far[k]) * far[k]
            energy[k] += emission * exp_of_minus(max(attenuation - middle_gain * middle[k], 0.0))
    for k in range(len(energy)):
        energy[k] /= distance[k] * distance[k]


def _energy_from(way: Propagation, kinds: IndexArray, xy: FloatArray) -> FloatArray:
    """What each listener [m] hears of turbines of these `kinds` [n] at `xy` [n, 2]."""
    total = np.full(len(way.xs), _SILENCE)
    energy = np.empty(len(way.xs))
    for kind, (x, y) in zip(kinds.tolist(), xy.tolist(), strict=True):
        _hear(way, kind, x, y, energy)
        total += energy
    return total


def noise_at(
    scenario: Scenario, xy: FloatArray, places: FloatArray, ear_heights: FloatArray | None = None
) -> FloatArray:
    """The level in dB(A) [m] at some places, from a layout and the standing turbines whose sound is known.

    Args:
        scenario: Has the turbines' sound, the terrain and the model's settings.
        xy: The layout [n, 2] in metres.
        places: Where to listen [m, 2], in metres.
        ear_heights: How many metres [m] above the ground. By default the assessment's `ear_height`.
    """
    if ear_heights is None:
        ear_heights = np.full(len(places), scenario.assessment.ear_height)
    sources = np.vstack([xy, standing_places(scenario)])
    energy = _energy_from(
        propagation_to(scenario, places, ear_heights), types_of_sources(scenario, xy), sources
    )
    return np.asarray(10 * np.log10(energy))


def ear_heights_of(scenario: Scenario) -> FloatArray:
    """The metres [receptors] above the ground at which each receptor's noise is judged."""
    default = scenario.assessment.ear_height
    return np.array(
        [default if one.height is None else one.height for one in scenario.receptors], dtype=float
    )


def noise_limits(scenario: Scenario) -> FloatArray:
    """Each receptor's limit [receptors] in dB(A), or infinity."""
    return limits_of([one.noise_limit for one in scenario.receptors], scenario.assessment.noise_limit)


class NoiseLedger(NamedTuple):
    """See `constraints/compiled.py`. The listeners are the receptors that have a limit."""

    xy: FloatArray
    excess: FloatArray
    trial_excess: FloatArray
    way: Propagation
    kinds: IndexArray
    """Each turbine's type [n]."""
    allowed: FloatArray
    """The energy [listeners] at the limit."""
    background: FloatArray
    """The energy [listeners] from the standing turbines."""
    energy: FloatArray
    """From each turbine [n, listeners]."""
    trial_energy: FloatArray
    """The same for the trial, in the rows that have moved."""
    total: FloatArray
    """Room for the energy [listeners] from all."""


@kernel
def try_layout(ledger: NoiseLedger, trial: FloatArray, ceiling: float) -> float:
    # The sum is made afresh, and not corrected, so that it never depends on the moves that came before.
    total = ledger.total
    for k in range(len(total)):
        total[k] = ledger.background[k]
    for row in range(len(trial)):
        energy = ledger.energy[row]
        if has_moved(ledger.xy, trial, row):
            energy = ledger.trial_energy[row]
            _hear(ledger.way, ledger.kinds[row], trial[row, 0], trial[row, 1], energy)
        for k in range(len(total)):
            total[k] += energy[k]

    total_excess = 0.0
    for k in range(len(total)):
        excess = 0.0
        if total[k] > ledger.allowed[k] or ceiling == math.inf:
            excess = 10 * math.log10(total[k] / ledger.allowed[k])
        ledger.trial_excess[k] = excess
        total_excess += max(excess, 0.0)
    return total_excess


@kernel
def keep_layout(ledger: NoiseLedger, trial: FloatArray) -> None:
    for row in range(len(trial)):
        if has_moved(ledger.xy, trial, row):
            for k in range(len(ledger.excess)):
                ledger.energy[row, k] = ledger.trial_energy[row, k]
    for k in range(len(ledger.excess)):
        ledger.excess[k] = ledger.trial_excess[k]
    copy_layout(trial, ledger.xy)


class Noise(CompiledConstraint):
    """Its excess is the dB by which each receptor that has a limit is above it."""

    name = "noise"
    unit = "dB"

    def __init__(self, scenario: Scenario) -> None:
        limits = noise_limits(scenario)
        judged = np.flatnonzero(np.isfinite(limits))
        self._scenario = scenario
        self._names = [scenario.receptors[index].name for index in judged]
        self._limits = limits[judged]
        self._way = propagation_to(
            scenario, receptor_places(scenario)[judged], ear_heights_of(scenario)[judged]
        )
        standing_kinds = types_of_sources(scenario, np.empty((0, 2)))
        self._background = _energy_from(self._way, standing_kinds, standing_places(scenario))

    def empty_ledger(self, xy: FloatArray) -> NoiseLedger:
        listeners = len(self._limits)
        return NoiseLedger(
            xy=np.full((len(xy), 2), np.nan),
            excess=10 * np.log10(self._background) - self._limits,
            trial_excess=np.zeros(listeners),
            way=self._way._replace(work=np.zeros((4, listeners))),
            kinds=np.array(self._scenario.types_of(xy)),
            allowed=10 ** (self._limits / 10),
            background=self._background,
            energy=np.zeros((len(xy), listeners)),
            trial_energy=np.zeros((len(xy), listeners)),
            total=np.zeros(listeners),
        )

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        """The turbine of each violation is the one that is loudest at that receptor."""
        ledger = self._ledger_of(xy)
        found = []
        for k in np.flatnonzero(ledger.excess > 0):
            over = float(ledger.excess[k])
            level = (
                f"{self._limits[k] + over:.2f} dB(A), {over:.3g} dB above its limit of {self._limits[k]:g}"
            )
            loudest = (int(ledger.energy[:, k].argmax()),) if len(xy) else ()
            found.append(Violation("noise", loudest, f"{quoted(self._names[k])} hears {level}", over))
        return found

    def seconds(self, turbines: int) -> float:
        return 2e-5 + turbines * (1e-7 + 2e-8 * len(self._limits))

    def move_seconds(self, turbines: int) -> float:
        return 1e-7 + len(self._limits) * (2e-8 + 2e-10 * turbines)
