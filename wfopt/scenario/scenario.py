"""A site, its wind and its turbine, with the default way to score a layout there."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

from wfopt.errors import require
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import Wind
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

# The competition multiplies its 15° sector width into every energy figure.
COMPETITION_FACTOR = 15.0
HOURS_PER_YEAR = 8760.0
MEASURED_STEP = 2.0
REAL_SPACING_IN_DIAMETERS = 2  # As in IEA Wind Task 37.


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
    layout: FloatArray | None = None
    """The layout [n, 2] that came with the scenario."""

    @staticmethod
    def real(
        site: Site, wind: Wind, turbine: Turbine, turbines: int | None = None, **fields: Any
    ) -> "Scenario":
        """With the defaults of a real site: the most energy, under a Gaussian wake and finely split wind."""
        fields = {
            "name": "site",
            "evaluator": "bastankhah",
            "objective": "energy",
            "measured": True,
            **fields,
        }
        return Scenario(site=site, wind=wind, turbine=turbine, turbines=turbines, **fields)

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

    def scaled(self, factor: float) -> "Scenario":
        """The same wind and turbine on a site whose lengths are multiplied by `factor`."""
        return replace(self, site=self.site.scaled(factor), layout=None)
