"""A wake model made of parts. An engine from `engine/` supplies its loops, updates and derivatives."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from wfopt.errors import require
from wfopt.evaluators.base import LayoutEvaluator, Timing
from wfopt.evaluators.engine.choice import one_thrust_engine
from wfopt.evaluators.engine.downwind_engine import DownwindEngine
from wfopt.evaluators.engine.farm import Farm
from wfopt.evaluators.engine.flow_field import wind_speeds
from wfopt.evaluators.engine.formulas import MOST_NUMBERS
from wfopt.evaluators.engine.interface import Engine, OneThrustEngine
from wfopt.evaluators.engine.recipe import Recipe
from wfopt.evaluators.engine.response import Response, power_response
from wfopt.evaluators.engine.setup import Setup, all_types
from wfopt.evaluators.parts import CHOICES, recipe_of, try_deficit
from wfopt.evaluators.tabulated import tabulated
from wfopt.evaluators.tracker import Tracker
from wfopt.geometry.layout import stated_types
from wfopt.scenario.scenario import is_plain
from wfopt.scenario.turbine import ThrustCurve, Turbine
from wfopt.support.arrays import BoolArray, FloatArray

# With fewer directions, the exact updates of an engine for one Ct are fast enough.
_DIRECTIONS_WORTH_A_TABLE = 90
# If an evaluation takes fewer nominal seconds, or has fewer speeds, a coarse form would save too little.
_SECONDS_WORTH_A_COARSE_FORM = 4e-3
_SPEEDS_WORTH_A_COARSE_FORM = 12


@dataclass(eq=False)
class WakeModel(LayoutEvaluator):
    """Write `deficit`, and choose the other parts. The loops, updates and derivatives are supplied.

    A part is a static method of plain numbers. It asks for what it needs by the names of its parameters:

    - `x`: the metres downwind of the *source*, which is the turbine that casts the wake.
    - `diameter` and `ct`: the source's rotor diameter in metres, and its thrust coefficient.
    - `ti` and `ambient`: the turbulence intensity at the source, with and without what wakes add.
    - The name of any setting or other number of the model.
    - The name of another static method. It cannot take `x`, and is called only once for each source.

    Attributes:
        scenario: The site, wind and turbines to model.
        profile: The shape of the deficit across the wake: "gaussian" or "top-hat".
        rotor_average: "centre" takes the deficit at the hub, and "disc" takes its mean over the rotor.
        norm: The superposition. 1 adds deficits, 2 takes the root of the sum of their squares, and 3 the
            cube root of the sum of their cubes.
        scaling: The speed that a deficit is a share of: its source's "free" or "waked" speed, or the
            "local" free speed of the turbine that it reaches.
        mirror: Whether each wake has an image below the ground.
        added_turbulence: None, or a part that gives the turbulence intensity that a wake adds. A turbine's
            `ti` is the root of the sum of the squares of the ambient and the strongest added turbulence.
    """

    any_farm = True

    profile: ClassVar[str] = "gaussian"
    rotor_average: ClassVar[str] = "centre"
    norm: ClassVar[int] = 2
    scaling: ClassVar[str] = "free"
    mirror: ClassVar[bool] = False
    added_turbulence: ClassVar[Callable[..., float] | None] = None

    # Built-in models set these, to match their papers and their published scores.
    _follows_thrust_curve: ClassVar[bool] = True  # If not, each turbine has the Ct of `_one_thrust`.
    _stops_at_cut_out: ClassVar[bool] = False  # Whether Weibull winds beyond cut-out count as calm.
    _reaches_upwind: ClassVar[bool] = False

    # These are set on the copies that `approximation` and `power_without_neighbours` make.
    _has_one_thrust = False
    _is_coarse = False
    _ignores_neighbours = False

    @staticmethod
    @abstractmethod
    def deficit(*given: Any, **named: Any) -> tuple[float, float]:
        """One wake at one distance downwind. Yours names its own parameters in place of `given` and `named`.

        The class's description lists those that it may take.

        Returns:
            The share of the speed that is lost on the wake's axis, from 0 to 1; and the wake's width in
            metres, which is σ for a Gaussian and the radius for a top hat.
        """

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            not self._recipe.takes_turbulence or self.scenario.turbulence is not None,
            f"{self.scenario.name}: {type(self).__name__} needs the turbulence intensity; "
            "give --turbulence, as 0.06 at sea",
        )

    # `LayoutEvaluator` explains the arguments of the methods that follow.

    @property
    def has_sharp_edges(self) -> bool:
        return self._recipe.is_sharp

    def power(self, xy: FloatArray) -> FloatArray:
        self._check_types(xy)
        return self._engine.power(xy)

    def unwaked_power(self, xy: FloatArray) -> FloatArray | None:
        self._check_types(xy)
        if self._one_thrust_engine is not None:
            # Such an engine is only on offer where all turbines are equal and stand in one wind.
            return None
        return self._farm.unwaked_power(xy)

    def power_without_neighbours(self, xy: FloatArray) -> float:
        # A scenario without neighbours might get another engine, which bins the wind's speeds differently.
        # So the copy keeps the scenario, and only leaves the neighbours out of the solution.
        alone: WakeModel = replace(self)
        alone._ignores_neighbours = True
        alone._has_one_thrust = self._has_one_thrust
        alone._is_coarse = self._is_coarse
        return float(alone.total_power([xy])[0])

    def gradient(self, xy: FloatArray) -> tuple[float, FloatArray, bool]:
        self._check_types(xy)
        power, gradient = self._engine.gradient(xy)
        is_exact = self._engine.has_own_gradient and not self.has_sharp_edges
        return float(power.sum()), gradient, is_exact

    def grid_power(self, genomes: BoolArray) -> FloatArray:
        return self._engine.grid_power(genomes, super().grid_power)

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        self._check_types(xy)
        return self._engine.tracker(xy, slots)

    def lattice_power(self, bases: FloatArray) -> FloatArray | None:
        return self._engine.lattice_power(bases)

    def timing(self, turbines: int) -> Timing:
        return self._engine.timing(turbines + len(self.scenario.standing))

    def approximation(self) -> LayoutEvaluator | None:
        """The same model with one Ct, or else at few speeds, or else a table of pair losses.

        The first two keep the shape of each wake, and have such a table as their own approximation.
        """
        return self._approximation

    def speed_ratios(self, xy: FloatArray, points: FloatArray, direction: float, speed: float) -> FloatArray:
        """The flow through a farm under one wind.

        Args:
            xy: The layout [n, 2] in metres.
            points: Further places [m, 2] in metres, at the hub height of the scenario's turbine.
            direction: Where the wind blows towards, in degrees counter-clockwise from +x.
            speed: The free wind speed in m/s.

        Returns:
            The share of `speed` that is left [n + m], at the turbines and then at the points.
        """
        return wind_speeds(self._farm, xy, points, direction, speed) / speed

    def _check_types(self, xy: FloatArray) -> None:
        """Refuse a type that the scenario lacks, which an engine for equal turbines would not notice."""
        if stated_types(xy) is not None:
            self.scenario.types_of(xy)

    @cached_property
    def _recipe(self) -> Recipe:
        return recipe_of(self, self._reaches_upwind)

    @cached_property
    def _setup(self) -> Setup:
        recipe = self._recipe
        types = all_types(self.scenario)
        if self._has_one_thrust or not self._follows_thrust_curve:
            types = [replace(turbine, thrust=self._one_thrust(turbine)) for turbine in types]
        numbers = {name: float(getattr(self, name)) for name in recipe.numbers}
        if not recipe.deficit.__module__.startswith("wfopt."):
            try_deficit(type(self).__name__, recipe, numbers, types)
        return Setup(
            scenario=self.scenario,
            wind=self.wind,
            types=types,
            recipe=recipe,
            numbers=np.pad(np.array(list(numbers.values())), (0, MOST_NUMBERS - len(numbers))),
            scaling=self.scaling,
            stops_at_cut_out=self._stops_at_cut_out,
            cone=self._cone() if self._cone_applies() and not self._is_coarse else None,
            has_neighbours=not self._ignores_neighbours,
            is_coarse=self._is_coarse,
        )

    @cached_property
    def _one_thrust_engine(self) -> type[OneThrustEngine] | None:
        return one_thrust_engine(self._setup)

    @cached_property
    def _engine(self) -> Engine:
        """The fastest engine that is exact for this model on this scenario."""
        if self._one_thrust_engine is None or self._setup.has_thrust_curve:
            return DownwindEngine(self._farm)
        return self._one_thrust_engine(self._setup, self._response)

    @cached_property
    def _farm(self) -> Farm:
        return Farm(self._setup)

    @cached_property
    def _response(self) -> Response:
        """A turbine's power as a function of its deficit, for the engines with one Ct."""
        return power_response(self.wind, self.scenario.turbine.power)

    @cached_property
    def _approximation(self) -> LayoutEvaluator | None:
        fast_engine = self._one_thrust_engine
        if fast_engine is not None:
            if not self._setup.has_thrust_curve:
                if len(self.wind.directions) < _DIRECTIONS_WORTH_A_TABLE:
                    return None
            elif fast_engine.approximates_well(self._recipe):
                steady: WakeModel = replace(self)
                steady._has_one_thrust = True
                return steady
        if self._recipe.reaches_upwind:
            return None
        if self._has_one_thrust or self._is_coarse:
            # A table can follow the true model at no cost, and its optima are the better for it.
            true: WakeModel = replace(self)
            return tabulated(true._farm)
        if self._is_worth_a_coarse_form():
            coarse: WakeModel = replace(self)
            coarse._is_coarse = True
            return coarse
        return tabulated(self._farm)

    def _is_worth_a_coarse_form(self) -> bool:
        if not isinstance(self._engine, DownwindEngine) or self.has_sharp_edges:
            return False
        climate = self._farm.climate
        if climate.varies or len(climate.speeds) < _SPEEDS_WORTH_A_COARSE_FORM:
            return False
        return self.timing(self.scenario.turbines or 1).full > _SECONDS_WORTH_A_COARSE_FORM

    def _one_thrust(self, turbine: Turbine) -> float:
        """One Ct for all speeds. A curve is averaged over the speeds at which a wake costs power."""
        if not isinstance(turbine.thrust, ThrustCurve):
            return turbine.thrust
        wind = self.wind.speed_table(turbine.power)
        loss_in_a_wake = np.maximum(turbine.power(wind.speeds) - turbine.power(0.9 * wind.speeds), 1e-9)
        mean = np.average(turbine.thrust(wind.speeds), weights=wind.table.sum(axis=0) * loss_in_a_wake)
        return float(np.clip(mean, 1e-12, 0.99))

    def _cone(self) -> tuple[float, float] | None:
        """The reach and spread of a cone that holds the wake, or None to search for the tightest.

        Where the wind's speed is that of a step in the power curve, even the faintest wake counts. So a
        model whose scores were published with a certain cone must keep it.
        """
        return None

    def _cone_applies(self) -> bool:
        """Whether the turbines are equal, and the parts are still those that `_cone` was derived for."""
        author = next(owner for owner in type(self).__mro__ if "_cone" in vars(owner))
        parts = ["deficit", "added_turbulence", "mirror", *CHOICES, *dict(self._recipe.terms)]
        is_unchanged = all(getattr(self, name) == getattr(author, name, None) for name in parts)
        return is_unchanged and is_plain(self.scenario)
