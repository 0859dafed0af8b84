"""A turbine: rotor, power curve and thrust. Speeds are m/s and power is kW."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from wfopt.errors import require
from wfopt.support import limits
from wfopt.support.arrays import FloatArray
from wfopt.support.table_readers import table_readers

OCTAVE_BANDS = (63, 125, 250, 500, 1000, 2000, 4000, 8000)  # Hz
HIGHEST_SPEED = 100.0  # m/s
HIGHEST_POWER = 1e9  # kW
AIR_DENSITY = 1.225  # kg/m³


class PowerCurve(ABC):
    """Power against wind speed. Call it with speeds to get kW.

    Attributes:
        cut_in: The speed in m/s below which the power is 0.
        cut_out: The speed in m/s above which the power is 0.
        rated_speed: The speed in m/s from which the curve is flat.
        rated_power: The highest power, in kW.
    """

    cut_in: float
    cut_out: float
    rated_speed: float
    rated_power: float

    @abstractmethod
    def __call__(self, speed: FloatArray) -> FloatArray:
        """The power in kW at each `speed` in m/s."""

    @property
    @abstractmethod
    def knots(self) -> FloatArray:
        """The speeds between which the curve is one polynomial."""

    def tabulated(self) -> "TabulatedCurve":
        """The curve as a table, for formats that know no other kind."""
        top = min(self.cut_out, 50.0)
        speeds = np.union1d(np.linspace(self.cut_in, top, 400), np.clip(self.knots, self.cut_in, top))
        return TabulatedCurve(speeds, self(speeds))

    def bins(self) -> tuple[FloatArray, FloatArray]:
        """Edges [b + 1] and power [b] of the competition's integral: 0.5 m/s steps, then the flat top."""
        top = min(self.rated_speed, self.cut_out, HIGHEST_SPEED)
        edges = np.append(np.arange(self.cut_in, top - 1e-9, 0.5), top)
        power = self((edges[1:] + edges[:-1]) / 2)
        if self.cut_out > top:
            return np.append(edges, self.cut_out), np.append(power, self(np.array([top])))
        return edges, power


@dataclass(frozen=True)
class PolynomialCurve(PowerCurve):
    """Σ `coefficients[k]` vᵏ, held between 0 and `rated_power`, and `rated_power` from `rated_speed` on."""

    coefficients: tuple[float, ...]
    cut_in: float = 0.0
    rated_speed: float = math.inf
    rated_power: float = math.inf
    cut_out: float = math.inf

    def __post_init__(self) -> None:
        require(1 <= len(self.coefficients) <= 10, "a power polynomial needs 1 to 10 coefficients")
        sizes = np.abs(self.coefficients)
        usable = (sizes == 0) | ((sizes > 1e-30) & (sizes <= HIGHEST_POWER))
        require(usable.all(), f"each coefficient must be 0, or between 1e-30 and {HIGHEST_POWER:g} in size")
        ordered = 0 <= self.cut_in < min(self.rated_speed, self.cut_out, HIGHEST_SPEED)
        require(ordered, "the cut-in speed must be at least 0, and below the rated and cut-out speeds")
        require(self.rated_power > 0, "the rated power must be above 0")
        has_rating = math.isinf(self.rated_speed) or self.rated_power <= HIGHEST_POWER
        require(has_rating, "the rated power is missing")

    def __call__(self, speed: FloatArray) -> FloatArray:
        power = np.clip(Polynomial(self.coefficients)(speed), 0, self.rated_power)
        power = np.where(speed >= self.rated_speed, self.rated_power, power)
        return np.where((speed >= self.cut_in) & (speed <= self.cut_out), power, 0.0)

    @property
    def knots(self) -> FloatArray:
        levels = [0.0] if math.isinf(self.rated_power) else [0.0, self.rated_power]
        polynomial = Polynomial(self.coefficients)
        roots = np.concatenate([(polynomial - level).trim().roots() for level in levels])
        is_crossing = (roots.imag == 0) & (roots.real > self.cut_in) & (roots.real < self.rated_speed)
        return np.append(roots.real[is_crossing], [self.cut_in, self.rated_speed, self.cut_out])


def cubic_curve(cut_in: float, rated_speed: float, rated_power: float, cut_out: float) -> PolynomialCurve:
    """Rated power × ((v − cut-in) / (rated speed − cut-in))³, as in IEA Wind Task 37."""
    ordered = cut_in >= 0 and cut_in + 1e-3 < rated_speed <= HIGHEST_SPEED
    require(
        ordered, f"the rated speed must lie above the cut-in speed, and both from 0 to {HIGHEST_SPEED:g} m/s"
    )
    scale = rated_power / (rated_speed - cut_in) ** 3
    coefficients = (-scale * cut_in**3, 3 * scale * cut_in**2, -3 * scale * cut_in, scale)
    return PolynomialCurve(coefficients, cut_in, rated_speed, rated_power, cut_out)


def _check_table(speeds: FloatArray, values: FloatArray, name: str, highest: float) -> None:
    require(len(speeds) == len(values), f"the {name} table has {len(speeds)} speeds but {len(values)} values")
    require(2 <= len(speeds) <= limits.SPEEDS, f"the {name} table needs 2 to {limits.SPEEDS} rows")
    require((np.diff(speeds) > 0).all(), f"the speeds of the {name} table must rise, with none twice")
    is_in_range = speeds[0] >= 0 and speeds[-1] <= 1000
    require(is_in_range, f"the speeds of the {name} table must be from 0 to 1000 m/s")
    require(((values >= 0) & (values <= highest)).all(), f"{name} must be from 0 to {highest:g}")


class TabulatedCurve(PowerCurve):
    """Straight lines between tabulated points, and nothing outside the table."""

    def __init__(self, speeds: FloatArray, power: FloatArray) -> None:
        _check_table(speeds, power, "power", HIGHEST_POWER)
        require(power.any(), "the power table holds only zeros")
        self.speeds = speeds
        self.power = power
        running = np.flatnonzero(power)
        self.cut_in = float(speeds[max(running[0] - 1, 0)])
        self.cut_out = float(speeds[min(running[-1] + 1, len(speeds) - 1)])
        self.rated_power = float(power.max())
        self.rated_speed = self.cut_out  # A table need not have a flat top.

    def __call__(self, speed: FloatArray) -> FloatArray:
        return np.asarray(np.interp(speed, self.speeds, self.power, left=0.0, right=0.0))

    @property
    def knots(self) -> FloatArray:
        return self.speeds

    def tabulated(self) -> "TabulatedCurve":
        return self

    def between(self, cut_in: float, cut_out: float) -> "TabulatedCurve":
        """The part of the table in which the turbine runs."""
        require(cut_in < cut_out, "the cut-in speed must be below the cut-out speed")
        speeds = np.unique(np.clip(self.speeds, cut_in, cut_out))
        return TabulatedCurve(speeds, self(speeds))


@dataclass(frozen=True, eq=False)
class ThrustCurve:
    """The thrust coefficient between tabulated points, and `idle` outside the table."""

    speeds: FloatArray
    values: FloatArray
    idle: float = 0.0

    def __post_init__(self) -> None:
        _check_table(self.speeds, self.values, "thrust coefficient", 3.0)
        require(0 <= self.idle <= 1, "the idle thrust coefficient must be from 0 to 1")

    def __call__(self, speed: FloatArray) -> FloatArray:
        return np.asarray(np.interp(speed, self.speeds, self.values, left=self.idle, right=self.idle))


def running_until(
    power: TabulatedCurve, thrust: ThrustCurve, cut_out: float
) -> tuple[TabulatedCurve, ThrustCurve]:
    """Tables that stop short of `cut_out`, carried on to it: at constant power, Ct falls as 1 / v³."""
    if not power.speeds[-1] < cut_out <= HIGHEST_SPEED or not power.power[-1]:
        return power, thrust
    last = thrust.speeds[-1]
    added_speeds = np.empty(0)
    if last < cut_out:
        added_speeds = np.linspace(last, cut_out, math.ceil(cut_out - last) + 1)[1:]
    added_thrust = thrust.values[-1] * (last / added_speeds) ** 3
    longer_power = TabulatedCurve(np.append(power.speeds, cut_out), np.append(power.power, power.power[-1]))
    longer_thrust = ThrustCurve(
        np.append(thrust.speeds, added_speeds), np.append(thrust.values, added_thrust), thrust.idle
    )
    return longer_power, longer_thrust


def generic_thrust(power: TabulatedCurve) -> ThrustCurve:
    """Ct of 0.8 up to the speed of the best Cp, and from there what momentum theory gives as Cp falls."""
    speeds = np.union1d(power.speeds, np.arange(math.ceil(power.cut_in), min(power.cut_out, 40)))
    if len(speeds) > limits.SPEEDS:
        speeds = power.speeds
    # This is Cp up to a constant factor. Below 4 m/s, a table's rounding would inflate it.
    cp = power(speeds) / np.maximum(speeds, 4) ** 3
    is_below_best = np.arange(len(cp)) < cp.argmax()
    share_of_best = np.where(is_below_best, cp > 0, cp / cp.max())
    # With the axial induction a, Cp is 4a(1 − a)² and Ct is 4a(1 − a), which is 0.8 at the last a here.
    induction = np.linspace(0, (1 - math.sqrt(0.2)) / 2, 100)
    ideal_cp = induction * (1 - induction) ** 2
    ideal_thrust = 4 * induction * (1 - induction)
    return ThrustCurve(speeds, np.interp(share_of_best, ideal_cp / ideal_cp[-1], ideal_thrust))


@dataclass(frozen=True)
class Turbine:
    """A type of turbine. Make one with `from_curves` or `from_frame`.

    Attributes:
        radius: The rotor's radius, in metres.
        hub_height: The hub's height above the ground or the sea, in metres.
        power: The power curve. Call it with speeds in m/s to get kW.
        thrust: The thrust coefficient Ct, as one number or as a curve. `thrust_at` reads either.
        name: What tells the types of a mixed farm apart in layout files.
        nameplate_kw: The rating that costs go by, where that is not quite the top of the power curve.
        sound_db: The A-weighted sound power in dB, in the eight octave bands from 63 Hz to 8 kHz, if known.
        air_density: That of the air which the curves are for, in kg/m³.
    """

    radius: float
    hub_height: float
    power: PowerCurve
    thrust: float | ThrustCurve
    name: str = field(default="", compare=False)
    nameplate_kw: float | None = field(default=None, compare=False)
    sound_db: tuple[float, ...] | None = None
    air_density: float = field(default=AIR_DENSITY, compare=False)

    def __post_init__(self) -> None:
        if self.sound_db is not None:
            levels = tuple(float(level) for level in self.sound_db)
            require(
                len(levels) == len(OCTAVE_BANDS), "a sound power needs 8 octave bands, from 63 Hz to 8 kHz"
            )
            require(all(0 <= level <= 140 for level in levels), "a band's sound power must be 0 to 140 dB")
            object.__setattr__(self, "sound_db", levels)
        require(isinstance(self.power, PowerCurve), "make a Turbine with Turbine.from_curves or from_frame")
        require(1e-3 <= self.radius <= 1e3, "the rotor diameter must be from 0.002 to 2,000 m")
        require(0 < self.hub_height <= 1e4, "the hub height must be above 0, and at most 10,000 m")
        constant_is_valid = isinstance(self.thrust, ThrustCurve) or 0 < self.thrust < 1
        require(constant_is_valid, "a constant thrust coefficient must lie between 0 and 1")

    @staticmethod
    def from_frame(frame: Any, *, diameter: float, hub_height: float, **options: Any) -> "Turbine":
        """A turbine from a table, which is read and checked as a turbine file is.

        Args:
            frame: A DataFrame or a dict of columns, titled as in a file: wind speed, power and Ct.
            diameter: The rotor's diameter, in metres.
            hub_height: The hub's height, in metres.
            **options: Options of `wfopt import`, such as `cut_out=25`.
        """
        all_options = {"diameter": diameter, "hub_height": hub_height, **options}
        turbine: Turbine = table_readers().turbine_of(frame, all_options)
        return turbine

    @staticmethod
    def from_curves(
        speeds: Any, power_kw: Any, ct: Any, *, diameter: float, hub_height: float, **options: Any
    ) -> "Turbine":
        """A turbine from its power and thrust at k wind speeds. Both are linear in between.

        Args:
            speeds: Rising wind speeds, in m/s [k].
            power_kw: The power at each speed, in kW [k].
            ct: The thrust coefficient at each speed [k].
            diameter: The rotor's diameter, in metres.
            hub_height: The hub's height, in metres.
            **options: Options of `wfopt import`, such as `cut_out=25`.
        """
        columns = {"speed [m/s]": speeds, "power [kW]": power_kw, "Ct": ct}
        return Turbine.from_frame(columns, diameter=diameter, hub_height=hub_height, **options)

    @property
    def diameter(self) -> float:
        """The rotor's diameter, in metres."""
        return 2 * self.radius

    def thrust_at(self, speeds: FloatArray) -> FloatArray:
        """The thrust coefficient Ct, in the shape of `speeds`.

        Args:
            speeds: Wind speeds at the hub, in m/s.
        """
        if isinstance(self.thrust, ThrustCurve):
            return self.thrust(speeds)
        return np.full(np.shape(speeds), self.thrust)


class Standing(NamedTuple):
    """A turbine that stays where it is, and casts its wake on the layout.

    Attributes:
        x: Metres east, in the site's coordinates.
        y: Metres north.
        turbine: Its type.
        earns: True for a fixed turbine of the farm, whose energy counts, and False for a neighbour's.
    """

    x: float
    y: float
    turbine: Turbine
    earns: bool = False


GECCO_TURBINE = Turbine(
    radius=38.5,
    hub_height=80.0,
    power=PolynomialCurve((-500.0, 140.86), cut_in=3.5, rated_speed=14.0, rated_power=1500.0),
    thrust=0.8,
)


def total_db(levels: Sequence[float] | FloatArray) -> float:
    """The level of some bands [k] together, in dB."""
    return float(10 * np.log10(np.sum(10 ** (np.clip(levels, -300, 300) / 10))))


def rating_kw(turbine: Turbine) -> float:
    """The power that a turbine is bought and cabled for."""
    return turbine.nameplate_kw or turbine.power.rated_power
