"""A site, its wind and its turbine, with the default way to score a layout there."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from wfopt.errors import require
from wfopt.geometry.layout import row_types
from wfopt.geometry.lengths import TurbineSize
from wfopt.geometry.shapes import check_coordinates
from wfopt.geometry.sizes import FarmSizes
from wfopt.geometry.zones import Clearance
from wfopt.scenario.fields import Field, WindMap
from wfopt.scenario.measurements import fitted
from wfopt.scenario.plant import Cable, CableType, Depth, checked_types
from wfopt.scenario.sense import check_turbine, check_wind
from wfopt.scenario.site import Site, fitted_to_farm
from wfopt.scenario.turbine import Standing, Turbine
from wfopt.scenario.wind import WeibullWind, Wind, flip_convention
from wfopt.support import limits
from wfopt.support.arrays import FloatArray, IndexArray

# The competition multiplies its 15° sector width into every energy figure.
COMPETITION_FACTOR = 15.0
HOURS_PER_YEAR = 8760.0
MEASURED_STEP = 2.0
REAL_SPACING_IN_DIAMETERS = 2  # As in IEA Wind Task 37.
REAL_DEFAULTS: dict[str, Any] = {
    "name": "site",
    "evaluator": "bastankhah",
    "objective": "energy",
    "measured": True,
}
WITHOUT_PLANT: dict[str, Any] = {"substations": (), "cable_types": (), "cables": (), "depth": None}


@dataclass(frozen=True)
class Choice:
    """An evaluator or an objective by name, with its settings and the place in a file that named it."""

    name: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    place: str = field(default="the scenario", compare=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario:
    """Frozen data that knows nothing of files or search. Change a copy with `dataclasses.replace`."""

    name: str
    site: Site
    wind: Wind
    turbine: Turbine
    turbines: int | None = None
    """The count for objectives and methods that need one."""
    evaluator: Choice = field(default_factory=lambda: Choice("kusiak"))
    objective: Choice = field(default_factory=lambda: Choice("coe"))
    wake_free_energy: float | None = None
    """A lone turbine's `energy_output` as the file states it. Ratios divide by it."""
    roughness: float | None = None
    """The surface roughness length z₀ in metres."""
    measured: bool = False
    """Whether the directions are sectors of a real wind, to be split finely by default."""
    direction_step: float | None = None
    """Degrees to split the sectors into, whatever `measured` says."""
    projection: str | None = None
    """The coordinate reference system of x and y, for turning them into longitude and latitude."""
    user_system: str | None = None
    """The system of layout files, where its units or axes are unfit to compute in."""
    north: str = "true"
    """On a projected site, whether bearings that a user gives are from "true" or "grid" north."""
    layout: FloatArray | None = None
    """The layout [n, 2] that came with the scenario."""
    fleet: tuple[Turbine, ...] = ()
    """In a farm of mixed types, the turbine of each row of a layout. They fix the count."""
    standing: tuple[Standing, ...] = ()
    """Neighbours, and turbines of our own that stay where they are."""
    shear: float = 0.0
    """The exponent that takes the wind from the hub of `turbine` to other hubs."""
    wind_map: WindMap | None = None
    """The wind at each place, of which `wind` is the mean."""
    turbulence: Field | float | None = None
    """The ambient turbulence intensity, as a fraction."""
    named_model: str | None = None
    """The wake model that the scenario's file names. It chooses nothing."""
    substations: FloatArray = field(default_factory=lambda: np.empty((0, 2)))
    """Metres [k, 2]."""
    cable_types: tuple[CableType, ...] = ()
    cables: tuple[Cable, ...] = ()
    """The network that came with the scenario's layout."""
    depth: Depth | None = None

    @staticmethod
    def real(
        site: Site, wind: Wind, turbine: Turbine, turbines: int | None = None, **fields: Any
    ) -> "Scenario":
        """With the defaults of a real site: the most energy, under a Gaussian wake and finely split wind."""
        scenario = Scenario(
            site=site, wind=wind, turbine=turbine, turbines=turbines, **REAL_DEFAULTS | fields
        )
        check_wind(wind, "the wind")
        check_turbine(turbine, "the turbine")
        return replace(scenario, wind=fitted(wind, turbine.power))

    def __post_init__(self) -> None:
        for name, kind in (("site", Site), ("wind", Wind), ("turbine", Turbine)):
            require(isinstance(getattr(self, name), kind), f"{name} must be a wfopt.{kind.__name__}")
        for name in ("evaluator", "objective"):
            if isinstance(choice := getattr(self, name), str):
                object.__setattr__(self, name, Choice(choice))
        require(isinstance(self.turbines, Integral | None), "the turbine count must be a whole number")
        count_is_valid = self.turbines is None or 1 <= self.turbines <= limits.TURBINES
        require(count_is_valid, f"the turbine count is {self.turbines}; it must be 1 to {limits.TURBINES:,}")
        roughness_is_valid = self.roughness is None or 0 < self.roughness < self.turbine.hub_height
        require(roughness_is_valid, "the roughness length must lie between 0 and the hub height")
        require((self.wake_free_energy or 1) > 1e-9, "the wake-free energy must be 0, or above 1e-9")
        finest = 360 / limits.DIRECTIONS
        step_is_valid = self.direction_step is None or finest <= self.direction_step <= 360
        require(step_is_valid, f"the direction step must be from {finest:g} to 360 degrees")
        require(self.north in ("true", "grid"), "north must be true or grid")
        self._check_farm()
        substations = np.array(self.substations, dtype=float).reshape(-1, 2)
        check_coordinates(substations)
        require(len(substations) <= limits.SUBSTATIONS, f"the limit is {limits.SUBSTATIONS} substations")
        require(len(np.unique(substations, axis=0)) == len(substations), "two substations stand on one spot")
        require(isinstance(self.depth, Depth | None), "depth must be a wfopt.Depth")
        vars(self).update(substations=substations, cable_types=checked_types(self.cable_types))

    def _check_farm(self) -> None:
        fleet, standing = tuple(self.fleet), tuple(Standing(*one) for one in self.standing)
        kinds = list(dict.fromkeys([*fleet, *(one.turbine for one in standing)]))
        require(
            all(isinstance(kind, Turbine) for kind in kinds), "fleet and standing must hold wfopt.Turbine"
        )
        require(len(kinds) <= limits.TYPES, f"the limit is {limits.TYPES} turbine types")
        require(len(standing) <= limits.TURBINES, f"the limit is {limits.TURBINES:,} turbines")
        counts = (
            f"the farm has {len(fleet)} turbines of stated types, so their count cannot be {self.turbines}"
        )
        require(not fleet or self.turbines in (None, len(fleet)), counts)
        xy = np.array([one[:2] for one in standing], dtype=float).reshape(-1, 2)
        check_coordinates(xy)
        require(
            len(np.unique(xy, axis=0)) == len(xy),
            "two standing turbines are on one spot; is a file given twice?",
        )
        is_weibull = isinstance(self.wind, WeibullWind)
        require(is_weibull or not self.wind_map, "a wind map goes with a wind of Weibull sectors")
        require(abs(self.shear) <= 1, "the shear exponent must be from -1 to 1")
        if self.turbulence is not None:
            levels = (
                self.turbulence.values if isinstance(self.turbulence, Field) else np.array(self.turbulence)
            )
            require(
                ((levels >= 0) & (levels <= 1)).all(), "turbulence intensity is a fraction: 0.08, and not 8"
            )
            if not isinstance(self.turbulence, Field):
                vars(self).update(turbulence=float(self.turbulence))
        object.__setattr__(self, "fleet", _named(fleet))
        object.__setattr__(self, "standing", standing)
        object.__setattr__(self, "turbines", len(fleet) or self.turbines)
        object.__setattr__(self, "site", self._fitted_site())

    def _fitted_site(self) -> Site:
        """The site with all that its rules need to know of the turbines and the wind."""
        rule = self.site.spacing_rule
        if rule.bearing is None and not rule.is_circle:
            rule = replace(rule, bearing=self._bearing_of_most_energy())
        sizes = FarmSizes(tuple(map(_size_of, self.turbine_types)), tuple(self._fleet_types.tolist()))
        standing = [
            Clearance(one.x, one.y, one.turbine.radius, _size_of(one.turbine)) for one in self.standing
        ]
        return fitted_to_farm(self.site, sizes, rule, standing)

    def _bearing_of_most_energy(self) -> float:
        """Where the wind that gives a lone turbine the most energy comes from, clockwise from +y."""
        curve = self.turbine.power
        power = self.wind.speed_table(curve).expected_power(curve, np.ones(1))[:, 0]
        return round(float(flip_convention(self.wind.directions[power.argmax()])), 6)

    @cached_property
    def turbine_types(self) -> tuple[Turbine, ...]:
        """The distinct types that a layout can hold, in the order in which `fleet` first lists them."""
        return tuple(dict.fromkeys(self.fleet or (self.turbine,)))

    def types_of(self, xy: FloatArray) -> IndexArray:
        """For each turbine of a layout, the index [n] of its type in `turbine_types`.

        Args:
            xy: Metres [n, 2]. A `Layout` has its own types, and a plain array has those of `fleet`.
        """
        return row_types(xy, self._fleet_types)

    @cached_property
    def _fleet_types(self) -> IndexArray:
        return np.array([self.turbine_types.index(one) for one in self.fleet or (self.turbine,)], np.intp)

    def scaled(self, factor: float) -> "Scenario":
        """The same wind and turbine on a site whose lengths are multiplied by `factor`."""
        is_placed = self.standing or self.wind_map
        require(
            factor == 1 or not is_placed,
            f"{self.name}: a site with neighbours or a wind map cannot be scaled",
        )
        return replace(
            self, site=self.site.scaled(factor), layout=None, **WITHOUT_PLANT if factor != 1 else {}
        )


def _size_of(turbine: Turbine) -> TurbineSize:
    return TurbineSize(turbine.diameter, turbine.hub_height + turbine.radius)


def _named(fleet: tuple[Turbine, ...]) -> tuple[Turbine, ...]:
    """With names that are safe in any file. Types that lack distinct ones are numbered."""
    kinds = list(dict.fromkeys(fleet))
    names = [re.sub(r"[^\w. +-]+", "_", kind.name).strip(" +-") for kind in kinds]
    names = names if len(set(names) - {""}) == len(kinds) else list(map(str, range(len(kinds))))
    named = {kind: replace(kind, name=name) for kind, name in zip(kinds, names, strict=True)}
    return tuple(named[kind] for kind in fleet)


def is_plain(scenario: Scenario) -> bool:
    """Whether turbines of one type stand alone in one wind, as every evaluator assumes."""
    return not (scenario.fleet or scenario.standing or scenario.wind_map)


def turbines_of(scenario: Scenario, xy: FloatArray) -> list[Turbine]:
    """The turbine at each row of a layout [n, 2]."""
    return [scenario.turbine_types[index] for index in scenario.types_of(xy)]


def fixed_turbines(scenario: Scenario) -> list[Standing]:
    """Those that stand already and earn."""
    return [one for one in scenario.standing if one.earns]


def has_plant(scenario: Scenario) -> bool:
    return bool(len(scenario.substations) or scenario.cable_types or scenario.depth)
