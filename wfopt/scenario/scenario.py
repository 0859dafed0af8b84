"""A site, its wind and its turbine, with the default way to score a layout there."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from wfopt.errors import require
from wfopt.geometry.layout import Layout, check_types, row_types
from wfopt.geometry.lengths import TurbineSize
from wfopt.geometry.shapes import check_coordinates
from wfopt.geometry.sizes import FarmSizes
from wfopt.geometry.steep import SteepGround
from wfopt.geometry.zones import Clearance
from wfopt.scenario.counts import CountRange, checked_range
from wfopt.scenario.fields import Field, WindMap
from wfopt.scenario.measurements import fitted
from wfopt.scenario.net_energy import Loss, Uncertainty
from wfopt.scenario.onshore import Assessment, Elevation, Receptor, checked_receptors
from wfopt.scenario.plant import Cable, CableType, Cabling, Depth, checked_types
from wfopt.scenario.sense import check_plant, check_surroundings, check_turbine, check_wind
from wfopt.scenario.site import Site, fitted_to_farm
from wfopt.scenario.turbine import Standing, Turbine
from wfopt.scenario.wind import WeibullWind, Wind, flip_convention
from wfopt.support import limits
from wfopt.support.arrays import FloatArray, IndexArray

# The competition multiplies its 15° sector width into every energy figure.
COMPETITION_FACTOR = 15.0
MEASURED_STEP = 2.0  # Degrees. The sectors of a real wind are split this finely by default.
REAL_SPACING_IN_DIAMETERS = 2  # As in IEA Wind Task 37.
REAL_DEFAULTS: dict[str, Any] = {
    "name": "site",
    "evaluator": "bastankhah",
    "objective": "energy",
    "measured": True,
}
WITHOUT_PLANT: dict[str, Any] = {
    "substations": (),
    "cable_types": (),
    "cables": (),
    "depth": None,
    "cabling": Cabling(),
}


@dataclass(frozen=True)
class Choice:
    """An evaluator or an objective by name, with its settings and the place in a file that named it."""

    name: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    place: str = field(default="the scenario", compare=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario:
    """A site, its wind and its turbines. It is frozen data: change a copy with `dataclasses.replace`.

    Coordinates are metres on the site's map. For a real site, `Scenario.real` has better defaults.

    Attributes:
        name: What results call the scenario.
        site: Where turbines may stand. Its lengths in diameters and tip heights get their metres here.
        wind: The wind at the hub of `turbine`.
        turbine: The farm's turbine. In a mixed farm, it is the one at whose hub the wind is given.
        turbines: The count, for objectives and methods that need one.
        evaluator: The default wake model, as a name or a `Choice`.
        objective: The default objective, likewise.
        wake_free_energy: A lone turbine's `energy_output` as the file states it. Ratios divide by it.
        roughness: The surface roughness length z₀ in metres.
        measured: Whether the directions are sectors of a real wind, which are split finely by default.
        direction_step: Degrees to split the sectors into, whatever `measured` says.
        projection: The coordinate reference system of x and y, for turning them into longitude and latitude.
        user_system: The system of layout files, where its units or axes are unfit to compute in.
        north: On a projected site, whether bearings that a user gives are from "true" or "grid" north.
        layout: The layout [n, 2] that came with the scenario.
        fleet: In a farm of mixed types, the turbine of each row of a layout. They fix the count.
        standing: Neighbours, and turbines of the farm that stay where they are.
        shear: The exponent of the power law that takes the wind from the hub of `turbine` to other hubs.
        wind_map: The wind at each place, of which `wind` is the mean.
        turbulence: The ambient turbulence intensity, as a fraction.
        named_model: The wake model that the scenario's file names. It is only reported.
        substations: Their places [k, 2].
        cable_types: The cables that a network may use.
        cables: The network that came with `layout`.
        depth: The depth of the water.
        receptors: The houses at which noise and shadow flicker are judged.
        assessment: The limits on noise, flicker and turbulence, and the settings of their models.
        elevation: The height of the ground, which moves hubs and houses for noise and flicker.
        latitude: In degrees north, for the sun over a site that has no `projection`.
        cabling: The cables' clearance, whether they stay within the boundary, and the limit on feeders.
        catalogue: Types of turbine for a search to choose from. A `Layout` says which type each of its
            turbines is, and the rows of a plain array are of the first.
        turbine_range: The fewest and the most turbines, in place of `turbines`, if a search chooses the
            count.
        max_mw: The most rated power that the farm may have, with its fixed turbines.
        one_type: Whether all turbines must be of the same type of the `catalogue`.
        losses: What is lost between the energy after wakes and the net energy, in order.
        uncertainties: The sources of error in the net energy, which give its P75 and P90.
    """

    name: str
    site: Site
    wind: Wind
    turbine: Turbine
    turbines: int | None = None
    evaluator: Choice = field(default_factory=lambda: Choice("kusiak"))
    objective: Choice = field(default_factory=lambda: Choice("coe"))
    wake_free_energy: float | None = None
    roughness: float | None = None
    measured: bool = False
    direction_step: float | None = None
    projection: str | None = None
    user_system: str | None = None
    north: str = "true"
    layout: FloatArray | None = None
    fleet: tuple[Turbine, ...] = ()
    standing: tuple[Standing, ...] = ()
    shear: float = 0.0
    wind_map: WindMap | None = None
    turbulence: Field | float | None = None
    named_model: str | None = None
    substations: FloatArray = field(default_factory=lambda: np.empty((0, 2)))
    cable_types: tuple[CableType, ...] = ()
    cables: tuple[Cable, ...] = ()
    depth: Depth | None = None
    receptors: tuple[Receptor, ...] = ()
    assessment: Assessment = field(default_factory=Assessment)
    elevation: Elevation | None = None
    latitude: float | None = None
    cabling: Cabling = field(default_factory=Cabling)
    catalogue: tuple[Turbine, ...] = ()
    turbine_range: CountRange | None = None
    max_mw: float | None = None
    one_type: bool = False
    losses: tuple[Loss, ...] = ()
    uncertainties: tuple[Uncertainty, ...] = ()

    @staticmethod
    def real(
        site: Site, wind: Wind, turbine: Turbine, turbines: int | None = None, **fields: Any
    ) -> "Scenario":
        """A scenario with the defaults of a real site: the most energy, a Gaussian wake, and fine sectors.

        The wind, the turbines, the plant and the houses are checked for sense, as those from files are.

        Args:
            site: Where turbines may stand.
            wind: The wind at the hub.
            turbine: The farm's turbine.
            turbines: How many to place.
            **fields: Any other attribute of a `Scenario`.
        """
        scenario = Scenario(
            site=site, wind=wind, turbine=turbine, turbines=turbines, **REAL_DEFAULTS | fields
        )
        check_wind(wind, "the wind")
        check_turbine(turbine, "the turbine")
        check_plant(scenario, "the scenario")
        check_surroundings(scenario, "the scenario")
        return replace(scenario, wind=fitted(wind, turbine.power))

    def __post_init__(self) -> None:
        for name, kind in (("site", Site), ("wind", Wind), ("turbine", Turbine)):
            require(isinstance(getattr(self, name), kind), f"{name} must be a wfopt.{kind.__name__}")
        for name in ("evaluator", "objective"):
            if isinstance(choice := getattr(self, name), str):
                object.__setattr__(self, name, Choice(choice))
        self._check_farm()
        self._check_choice()
        self._check_wind()
        self._check_plant()
        self._check_surroundings()
        object.__setattr__(self, "site", self._fitted_site())

    def _check_farm(self) -> None:
        require(isinstance(self.turbines, Integral | None), "the turbine count must be a whole number")
        count_is_valid = self.turbines is None or 1 <= self.turbines <= limits.TURBINES
        require(count_is_valid, f"the turbine count is {self.turbines}; it must be 1 to {limits.TURBINES:,}")
        require((self.wake_free_energy or 1) > 1e-9, "the wake-free energy must be 0, or above 1e-9")

        fleet = tuple(self.fleet)
        standing = tuple(Standing(*one) for one in self.standing)
        types = list(dict.fromkeys([*fleet, *self.catalogue, *(one.turbine for one in standing)]))
        require(
            all(isinstance(one, Turbine) for one in types),
            "fleet, catalogue and standing must hold wfopt.Turbine",
        )
        require(len(types) <= limits.TYPES, f"the limit is {limits.TYPES} turbine types")
        require(len(standing) <= limits.TURBINES, f"the limit is {limits.TURBINES:,} turbines")
        require(
            not fleet or self.turbines in (None, len(fleet)),
            f"the farm has {len(fleet)} turbines of stated types, so their count cannot be {self.turbines}",
        )
        standing_xy = np.array([(one.x, one.y) for one in standing], dtype=float).reshape(-1, 2)
        check_coordinates(standing_xy)
        require(
            len(np.unique(standing_xy, axis=0)) == len(standing),
            "two standing turbines are on one spot; is a file given twice?",
        )
        object.__setattr__(self, "fleet", _named(fleet))
        object.__setattr__(self, "standing", standing)
        object.__setattr__(self, "turbines", len(fleet) or self.turbines)

    def _check_choice(self) -> None:
        catalogue = _named(tuple(self.catalogue))
        require(len(set(catalogue)) == len(catalogue), "the catalogue holds one turbine twice")
        require(len(catalogue) != 1, "a catalogue needs several types; give a single one as the turbine")
        require(catalogue or not self.one_type, "one_type needs a catalogue of types")
        require(self.max_mw is None or self.max_mw > 0, "the cap on the rated power must be above 0 MW")
        object.__setattr__(self, "catalogue", catalogue)
        if catalogue and self.fleet:
            require(set(self.fleet) <= set(catalogue), "the fleet has a type that the catalogue lacks")
            object.__setattr__(self, "fleet", tuple(catalogue[catalogue.index(one)] for one in self.fleet))
        if self.turbine_range is not None:
            require(self.turbines is None, "give a count or a fleet, or else a range of counts, but not both")
            object.__setattr__(self, "turbine_range", checked_range(tuple(self.turbine_range)))

    def _check_wind(self) -> None:
        roughness_is_valid = self.roughness is None or 0 < self.roughness < self.turbine.hub_height
        require(roughness_is_valid, "the roughness length must lie between 0 and the hub height")
        finest = 360 / limits.DIRECTIONS
        step_is_valid = self.direction_step is None or finest <= self.direction_step <= 360
        require(step_is_valid, f"the direction step must be from {finest:g} to 360 degrees")
        require(self.north in ("true", "grid"), "north must be true or grid")
        is_weibull = isinstance(self.wind, WeibullWind)
        require(is_weibull or not self.wind_map, "a wind map goes with a wind of Weibull sectors")
        require(abs(self.shear) <= 1, "the shear exponent must be from -1 to 1")

        if self.turbulence is None:
            return
        levels = self.turbulence.values if isinstance(self.turbulence, Field) else np.array(self.turbulence)
        require(((levels >= 0) & (levels <= 1)).all(), "turbulence intensity is a fraction: 0.08, and not 8")
        if not isinstance(self.turbulence, Field):
            object.__setattr__(self, "turbulence", float(self.turbulence))

    def _check_plant(self) -> None:
        substations = np.array(self.substations, dtype=float).reshape(-1, 2)
        check_coordinates(substations)
        require(len(substations) <= limits.SUBSTATIONS, f"the limit is {limits.SUBSTATIONS} substations")
        require(len(np.unique(substations, axis=0)) == len(substations), "two substations stand on one spot")
        require(isinstance(self.depth, Depth | None), "depth must be a wfopt.Depth")
        object.__setattr__(self, "substations", substations)
        object.__setattr__(self, "cable_types", checked_types(self.cable_types))
        for name, kind in (("losses", Loss), ("uncertainties", Uncertainty)):
            items = tuple(getattr(self, name))
            require(all(isinstance(one, kind) for one in items), f"{name} must hold wfopt.{kind.__name__}")
            object.__setattr__(self, name, items)

    def _check_surroundings(self) -> None:
        require(isinstance(self.assessment, Assessment), "assessment must be a wfopt.Assessment")
        require(isinstance(self.elevation, Elevation | None), "elevation must be a wfopt.Elevation")
        require(self.latitude is None or abs(self.latitude) < 90, "the latitude must lie between -90 and 90")
        require(
            self.elevation or self.assessment.max_slope is None, "a limit on the slope needs an elevation"
        )
        object.__setattr__(self, "receptors", checked_receptors(self.receptors))

    def _fitted_site(self) -> Site:
        """The site with all that its rules need to know of the turbines and the wind."""
        rule = self.site.spacing_rule
        if rule.bearing is None and not rule.is_circle:
            rule = replace(rule, bearing=self._bearing_of_most_energy())
        # A type that the fleet leaves out must not count as the largest, for which searches leave room.
        in_use = set(self.fleet or self.turbine_types)
        types = [one if one in in_use else self.fleet[0] for one in self.turbine_types]
        sizes = FarmSizes(tuple(map(_size_of, types)), tuple(self._fleet_types.tolist()))
        standing = [
            Clearance(one.x, one.y, one.turbine.radius, _size_of(one.turbine)) for one in self.standing
        ]
        steep = None
        if self.elevation and self.assessment.max_slope is not None:
            steep = SteepGround(self.elevation, self.assessment.max_slope, self.site.bounds)
        return fitted_to_farm(self.site, sizes, rule, standing, steep)

    def _bearing_of_most_energy(self) -> float:
        """Where the wind that gives a lone turbine the most energy comes from, clockwise from +y."""
        curve = self.turbine.power
        power = self.wind.speed_table(curve).expected_power(curve, np.ones(1))[:, 0]
        return round(float(flip_convention(self.wind.directions[power.argmax()])), 6)

    @cached_property
    def turbine_types(self) -> tuple[Turbine, ...]:
        """The distinct types that a layout can hold: the `catalogue`, or else those of `fleet` in order."""
        return self.catalogue or tuple(dict.fromkeys(self.fleet or (self.turbine,)))

    def types_of(self, xy: FloatArray) -> IndexArray:
        """For each turbine of a layout, the index [n] of its type in `turbine_types`.

        Args:
            xy: Metres [n, 2]. A `Layout` has its own types, and a plain array has those of `fleet`.
        """
        check_types(xy, len(self.turbine_types))
        return row_types(xy, self._fleet_types)

    @cached_property
    def _fleet_types(self) -> IndexArray:
        return np.array(fleet_of(self) or [0], np.intp)

    def scaled(self, factor: float) -> "Scenario":
        """The same wind and turbine on a site whose lengths are multiplied by `factor`."""
        is_placed = self.standing or self.wind_map or self.receptors or self.elevation
        require(
            factor == 1 or not is_placed,
            f"{self.name}: a site with houses, an elevation, neighbours or a wind map cannot be scaled",
        )
        scaled = replace(self, site=self.site.scaled(factor), layout=None)
        return scaled if factor == 1 else replace(scaled, **WITHOUT_PLANT)


def _size_of(turbine: Turbine) -> TurbineSize:
    return TurbineSize(turbine.diameter, turbine.hub_height + turbine.radius)


def _named(fleet: tuple[Turbine, ...]) -> tuple[Turbine, ...]:
    """The fleet with names that are safe in any file. If its types lack distinct ones, they are numbered."""
    kinds = list(dict.fromkeys(fleet))
    names = [re.sub(r"[^\w. +-]+", "_", kind.name).strip(" +-") for kind in kinds]
    if len(set(names) - {""}) < len(kinds):
        names = [str(number) for number in range(len(kinds))]
    named = {kind: replace(kind, name=name) for kind, name in zip(kinds, names, strict=True)}
    return tuple(named[kind] for kind in fleet)


def is_plain(scenario: Scenario) -> bool:
    """Whether turbines of one type stand alone in one wind, as every evaluator assumes."""
    return not (has_types(scenario) or scenario.standing or scenario.wind_map)


def has_types(scenario: Scenario) -> bool:
    """Whether a layout must say which type each of its turbines is."""
    return bool(scenario.fleet or scenario.catalogue)


def farm_in_words(scenario: Scenario) -> str:
    """The count or its range, and whether the types are to be chosen."""
    count = "{} to {}".format(*scenario.turbine_range) if scenario.turbine_range else scenario.turbines
    choice = f", each of any of {len(scenario.catalogue)} types" if scenario.catalogue else ""
    return f"{count} turbines{choice}"


def fleet_of(scenario: Scenario) -> list[int]:
    """The types of the rows of a plain layout, which repeat as need be. A farm without types has none."""
    if scenario.catalogue and not scenario.fleet:
        return [0]
    return [scenario.turbine_types.index(turbine) for turbine in scenario.fleet]


def with_range(scenario: Scenario, counts: CountRange) -> Scenario:
    """A copy in which a search chooses the count, and in a mixed farm each turbine's type too."""
    types = scenario.turbine_types
    layout = scenario.layout
    if layout is not None and has_types(scenario):
        layout = Layout(layout, scenario.types_of(layout))
    catalogue = types if len(types) > 1 else ()
    return replace(
        scenario, turbines=None, fleet=(), catalogue=catalogue, turbine_range=counts, layout=layout
    )


def with_fleet(scenario: Scenario, fleet: Sequence[int]) -> Scenario:
    """A copy whose turbines have the types `fleet` [n] of its catalogue, in this order."""
    turbines = tuple(scenario.catalogue[kind] for kind in fleet)
    return replace(scenario, fleet=turbines, turbines=None, turbine_range=None, layout=None)


def with_turbines(scenario: Scenario, changed: Callable[[Turbine], Turbine]) -> Scenario:
    """A copy in which every turbine, standing ones too, is `changed`. Equal turbines stay equal."""
    everyone = [*scenario.turbine_types, scenario.turbine, *(one.turbine for one in scenario.standing)]
    new = {turbine: changed(turbine) for turbine in dict.fromkeys(everyone)}

    def renewed(turbine: Turbine) -> Turbine:
        return replace(new[turbine], name=turbine.name, nameplate_kw=turbine.nameplate_kw)

    return replace(
        scenario,
        turbine=renewed(scenario.turbine),
        fleet=tuple(map(renewed, scenario.fleet)),
        catalogue=tuple(map(renewed, scenario.catalogue)),
        standing=tuple(one._replace(turbine=renewed(one.turbine)) for one in scenario.standing),
    )


def turbines_of(scenario: Scenario, xy: FloatArray) -> list[Turbine]:
    """The turbine at each row of a layout [n, 2]."""
    return [scenario.turbine_types[index] for index in scenario.types_of(xy)]


def layout_of_turbines(scenario: Scenario, xy: FloatArray, turbines: Sequence[Turbine]) -> FloatArray:
    """The places `xy` [n, 2] as a layout of the scenario that has these `turbines` [n] in its rows."""
    if not has_types(scenario):
        return xy
    types = scenario.turbine_types
    require(set(turbines) <= set(types), "the two layouts must have the same types of turbine")
    return Layout(xy, [types.index(turbine) for turbine in turbines])


def fixed_turbines(scenario: Scenario) -> list[Standing]:
    """The turbines that stand already and belong to the farm, as opposed to neighbours."""
    return [one for one in scenario.standing if one.earns]


def has_plant(scenario: Scenario) -> bool:
    return bool(len(scenario.substations) or scenario.cable_types or scenario.depth)
