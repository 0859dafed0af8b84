"""A wake model made of parts, and the choice of the fastest engine that is exact for it."""

import inspect
import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar

import numpy as np

from wfopt.errors import InputError, one_line, require, unknown
from wfopt.evaluators.base import LayoutEvaluator, Timing
from wfopt.evaluators.engine import formulas, recursion
from wfopt.evaluators.engine.downwind import SCALINGS
from wfopt.evaluators.engine.farm import Farm, kinds_in, thrusts_of
from wfopt.evaluators.engine.formulas import STEP, at_one_speed
from wfopt.evaluators.engine.ordering import in_layout_order
from wfopt.evaluators.engine.pair_grid import LANES, PairGrid
from wfopt.evaluators.engine.pair_lattice import typical_power
from wfopt.evaluators.engine.pair_tracker import pair_tracker
from wfopt.evaluators.engine.pairs import Pairs, build_pairs, direction_power, power_gradient
from wfopt.evaluators.engine.recipe import VARIABLES, Recipe, address_of, parameters_of
from wfopt.evaluators.engine.response import Response, power_response
from wfopt.evaluators.engine.wake import Wake, cone_around, edge_of, source_of
from wfopt.evaluators.tabulated import tabulated
from wfopt.evaluators.tracker import Tracker
from wfopt.scenario.fields import Field
from wfopt.scenario.scenario import is_plain
from wfopt.scenario.turbine import ThrustCurve, Turbine
from wfopt.support.arrays import BoolArray, FloatArray, IndexArray

_MOST_GRID_CELLS = 10_000_000  # Points × rays that the grid path may hold.
_DIRECTIONS_WORTH_A_TABLE = 90  # With fewer, exact updates are fast enough.
_CHOICES = {
    "profile": ("gaussian", "top-hat"),
    "rotor_average": ("centre", "disc"),
    "norm": (1, 2, 3),
    "scaling": SCALINGS,
}


@dataclass(eq=False)
class WakeModel(LayoutEvaluator):
    """Write `deficit`, and choose the other parts. The loops, updates and derivatives are supplied.

    A part is a static method of plain numbers. It asks for what it needs by the names of its parameters:
    `x`, the metres downwind; the source's `diameter`, `ct`, turbulence `ti` and `ambient` turbulence;
    any setting or other number of the model; or another static method, which is called once for each source.
    """

    any_farm = True

    profile: ClassVar[str] = "gaussian"
    """Or "top-hat"."""
    rotor_average: ClassVar[str] = "centre"
    """Or "disc", for the wake's mean over the rotor."""
    norm: ClassVar[int] = 2
    """The superposition: 1 adds deficits, and 2 takes the root of the sum of their squares."""
    scaling: ClassVar[str] = "free"
    """A deficit is a share of its source's "free" or "waked" speed, or of its target's "local" free speed."""
    mirror: ClassVar[bool] = False
    """Whether each wake has an image below the ground."""
    added_turbulence: ClassVar[Callable[..., float] | None] = None
    """A part that gives the turbulence added in a wake. A turbine's `ti` has the strongest in quadrature."""

    _follows_thrust_curve: ClassVar[bool] = True
    _has_one_thrust = False  # In the copy that approximates a model which follows the curve.
    _stops_at_cut_out: ClassVar[bool] = False  # Whether Weibull winds beyond it count as calm.
    _reaches_upwind: ClassVar[bool] = False

    @staticmethod
    @abstractmethod
    def deficit(*given: Any, **named: Any) -> tuple[float, float]:
        """The share of the speed lost on the wake's axis, and its width in metres: σ, or a top hat's
        radius.
        """

    def __post_init__(self) -> None:
        super().__post_init__()
        recipe, name = self._recipe, type(self).__name__
        needs_turbulence = recipe.takes("ti") or recipe.takes("ambient")
        require(
            self.scenario.turbulence is not None or not needs_turbulence,
            f"{self.scenario.name}: {name} needs the turbulence intensity; give --turbulence, as 0.06 at sea",
        )

    @cached_property
    def _recipe(self) -> Recipe:
        owner, terms, numbers = type(self).__name__, dict[str, Any](), list[str]()
        for name, known in _CHOICES.items():
            if getattr(self, name) not in known:
                raise unknown(f"{owner}.{name}", str(getattr(self, name)), map(str, known))
        parts = {name: getattr(self, name) for name in ("deficit", "added_turbulence")}
        for name, part in (pending := [one for one in parts.items() if one[1]]):
            require(inspect.isfunction(part), f"{owner}.{name} must be a @staticmethod")
            for wanted in parameters_of(part):
                value = getattr(self, wanted, None)
                if wanted in VARIABLES:
                    require(
                        name in parts or wanted != "x", f"{owner}.{name} is of the source, and cannot take x"
                    )
                elif isinstance(value, Real):
                    numbers += [wanted] * (wanted not in numbers)
                else:
                    hint = f"{', '.join(VARIABLES)}, or a number of the model"
                    require(
                        callable(value) and name in parts,
                        f"{owner}.{name} takes {wanted}, which is not {hint}",
                    )
                    pending += [(wanted, value)] * (wanted not in terms)
                    terms[wanted] = value
        limit = f"{formulas.MOST_NUMBERS} numbers and {formulas.MOST_TERMS} other methods"
        fits = len(numbers) <= formulas.MOST_NUMBERS and len(terms) <= formulas.MOST_TERMS
        require(fits, f"{owner}: its parts may take at most {limit}")
        shape = self.profile, self.rotor_average, self.norm, self.mirror, self._reaches_upwind
        return Recipe(
            parts["deficit"], parts["added_turbulence"], tuple(terms.items()), tuple(numbers), *shape
        )

    @cached_property
    def _numbers(self) -> FloatArray:
        """Compiled code would take a wrong return for no wake, so the parts are first tried in Python."""
        recipe, name = self._recipe, f"{type(self).__name__}.deficit"
        given = {key: float(getattr(self, key)) for key in recipe.numbers}
        for kind in self._types if not recipe.deficit.__module__.startswith("wfopt.") else ():
            for ct in thrusts_of(kind).tolist():
                for x in np.geomspace(0.01, 1000, 16) * kind.diameter:
                    known = given | dict(
                        zip(VARIABLES, (float(x), kind.diameter, ct, 0.08, 0.08), strict=True)
                    )
                    where = f"at x={x:.4g}, ct={ct:.3g}"
                    try:
                        for key, part in (*recipe.terms, ("", recipe.deficit)):
                            known[key] = part(*(known[one] for one in parameters_of(part)))
                    except (ArithmeticError, ValueError, TypeError, NameError) as error:
                        raise InputError(f"{name} fails {where}: {one_line(error)}") from None
                    found: Any = known[""]
                    is_pair = (
                        isinstance(found, tuple) and [isinstance(one, Real) for one in found] == [True] * 2
                    )
                    wanted = "a depth from 0 to 1 and a width in metres"
                    require(
                        is_pair and 0 <= found[0] <= 1 and 0 < found[1] < math.inf,
                        f"{name} returned {str(found)[:60]} {where}, not {wanted}",
                    )
        return np.pad(np.array(list(given.values())), (0, formulas.MOST_NUMBERS - len(given)))

    def _one_thrust(self, turbine: Turbine) -> float:
        """A curve is averaged over the speeds at which a wake costs power."""
        if not isinstance(turbine.thrust, ThrustCurve):
            return turbine.thrust
        table = self.wind.speed_table(turbine.power)
        loss = np.maximum(turbine.power(table.speeds) - turbine.power(0.9 * table.speeds), 1e-9)
        mean = np.average(turbine.thrust(table.speeds), weights=table.table.sum(axis=0) * loss)
        return float(np.clip(mean, 1e-12, 0.99))

    @cached_property
    def _types(self) -> list[Turbine]:
        kinds = kinds_in(self.scenario)
        if self._follows_thrust_curve and not self._has_one_thrust:
            return kinds
        return [replace(one, thrust=self._one_thrust(one)) for one in kinds]

    def _cone(self) -> tuple[float, float] | None:
        """A reach and spread to use in place of the tightest. Where the wind's speed is that of a step in
        the power curve, even the faintest wake counts, so released models must keep their cones.
        """
        return None

    def _farm_of(self, recipe: Recipe, types: list[Turbine]) -> Farm:
        parts = (
            recipe,
            self._numbers,
            self.scaling,
            self._stops_at_cut_out,
            self._cone() if is_plain(self.scenario) else None,
        )
        return Farm(self.scenario, self.wind, types, *parts)

    @cached_property
    def _farm(self) -> Farm:
        return self._farm_of(self._recipe, self._types)

    @cached_property
    def _shortcut(self) -> str | None:
        """The engine for equal turbines with one Ct, under which all speeds are alike, if there is one."""
        recipe, scenario = self._recipe, self.scenario
        varies = not is_plain(scenario) or (
            isinstance(scenario.turbulence, Field) and (recipe.takes("ti") or recipe.takes("ambient"))
        )
        if varies or recipe.is_series or recipe.mirror or recipe.added_turbulence or self.norm == 1:
            return None
        return "recursion" if self.scaling == "waked" else "pairs" if self.norm == 2 else None

    @cached_property
    def _engine(self) -> str | None:
        return None if isinstance(self._types[0].thrust, ThrustCurve) else self._shortcut

    def _wake_of(self, recipe: Recipe) -> Wake:
        turbine, ti = self._types[0], self.scenario.turbulence
        ct, ti = thrusts_of(turbine), max(ti if isinstance(ti, float) else 0.0, 1e-6)
        source, formula = (
            source_of(turbine.diameter, turbine.hub_height, ct, ti),
            address_of(formulas.side_by_side, recipe),
        )
        reach, spread = self._cone() or cone_around(
            edge_of(formula, self._numbers, source, 1, turbine.radius, self.norm), turbine.diameter
        )
        constants = np.append(self._numbers, [turbine.diameter, ct[0], ti, reach, spread])
        upwind = 1.05 * reach / spread if recipe.reaches_upwind else 0.0
        return Wake(address_of(at_one_speed, recipe), constants, reach, spread, upwind, self.norm)

    @cached_property
    def _wake(self) -> Wake:
        return self._wake_of(self._recipe)

    @cached_property
    def _response(self) -> Response:
        return power_response(self.wind, self.scenario.turbine.power)

    @cached_property
    def _pairs(self) -> tuple[Pairs, IndexArray]:
        return build_pairs(self._wake, self.wind.directions, self._response)

    @cached_property
    def _grid(self) -> PairGrid:
        return PairGrid(self._pairs[0], self.scenario.site.grid)

    def power(self, xy: FloatArray) -> FloatArray:
        if self._engine == "pairs":
            return direction_power(*self._pairs, xy)
        if self._engine == "recursion":
            solved = recursion.solve(self._wake, self._response, xy - xy[0], self.wind.directions)
            return in_layout_order(solved.ordered, solved.power)
        return self._farm.power(xy)

    def unwaked_power(self, xy: FloatArray) -> FloatArray | None:
        if self._shortcut:
            return None
        return self._farm.unwaked_power(*self._farm.everyone(xy))[: len(xy) + self._farm.fixed]

    @cached_property
    def _smooth(self) -> Farm | tuple[Pairs, IndexArray]:
        """A top hat felt at one point has no slope, so it is taken over the disc."""
        recipe = self._recipe
        if recipe.profile == "top-hat":
            recipe = recipe._replace(rotor_average="disc", reaches_upwind=False)
        if self._engine == "pairs":
            return build_pairs(self._wake_of(recipe), self.wind.directions, self._response)
        return self._farm if recipe == self._recipe else self._farm_of(recipe, self._types)

    def gradient(self, xy: FloatArray) -> tuple[float, FloatArray, bool]:
        if isinstance(self._smooth, Farm):
            power, slope = self._smooth.gradient(xy)
        else:
            power, slope = power_gradient(*self._smooth, xy, STEP * self.scenario.turbine.diameter)
        is_smooth = (self.profile, self.rotor_average) != ("top-hat", "centre")
        return float(power.sum()), slope, is_smooth and self._engine != "recursion"

    def grid_power(self, genomes: BoolArray) -> FloatArray:
        if self._engine != "pairs":
            return super().grid_power(genomes)
        points = genomes.shape[1]
        # A few turbines on a large grid are quicker to score afresh. Each genome decides for itself,
        # so that its last bits do not depend on its company.
        dense = np.count_nonzero(genomes, axis=1) ** 2 > 8 * points
        dense &= points * self._pairs[0].rays.size <= _MOST_GRID_CELLS
        totals = np.empty(len(genomes))
        totals[~dense] = super().grid_power(genomes[~dense])
        if dense.any():
            totals[dense] = self._grid.totals(genomes[dense])
        return totals

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        if self._engine == "pairs":
            return pair_tracker(xy, slots, self._pairs[0])
        if self._engine == "recursion":
            return recursion.RecursionTracker(xy, slots, self._wake, self._response, self.wind.directions)
        return super().tracker(xy, slots)

    def lattice_power(self, bases: FloatArray) -> FloatArray | None:
        if self._engine != "pairs":
            return None
        site = self.scenario.site
        xmin, ymin, xmax, ymax = site.bounds
        return typical_power(self._pairs[0], bases, xmax - xmin + site.pitch, ymax - ymin + site.pitch)

    def approximation(self) -> LayoutEvaluator | None:
        """First the same model with one Ct, which keeps the shape of each wake, and then a table."""
        return self._approximation

    @cached_property
    def _approximation(self) -> LayoutEvaluator | None:
        recipe = self._recipe
        is_sharp = (recipe.profile, recipe.rotor_average) == ("top-hat", "centre")
        if not self._engine and (self._shortcut == "pairs" or (self._shortcut and is_sharp)):
            steady: WakeModel = replace(self)
            steady._has_one_thrust = True
            return steady
        if recipe.reaches_upwind or (self._engine and len(self.wind.directions) < _DIRECTIONS_WORTH_A_TABLE):
            return None
        # A table can follow the thrust curve at no cost, and its optima are the better for it.
        return tabulated(
            self._farm_of(recipe, kinds_in(self.scenario)) if self._has_one_thrust else self._farm
        )

    def timing(self, turbines: int) -> Timing:
        turbines, directions = turbines + len(self.scenario.standing), len(self.wind.directions)
        if self._engine:
            reach, spread = self._wake.reach, self._wake.spread
        else:
            reach, spread = self._farm.solver.cones[0, len(self._farm.solver.levels) // 2]
        distance = 2 * self.scenario.turbine.diameter * math.sqrt(turbines) + reach
        # Of the pairs and directions, the share that the formula is asked about. It is rounded, so that the
        # last bits of the cone, which may differ between machines, set no search's effort.
        share = round((math.atan(spread) + reach / distance) / math.pi, 3)
        if self._engine == "pairs":
            rays, each = self._pairs[0].rays.size, 4e-8 if self.rotor_average == "disc" else 1.7e-8
            probe = 8e-7 + 4e-9 * turbines + 6e-9 * rays + each * turbines * rays * share
            return Timing(3e-5 + turbines * probe / 5, probe, LANES)
        if self._engine == "recursion":
            full = 5e-5 + directions * turbines * (4e-8 + turbines * (3e-10 + 2e-9 * share))
            return Timing(full, 3e-5 + full / 2)
        each = 8e-9 if self._recipe.is_series else 2e-9
        cases = directions * len(self._farm.climate.speeds)
        full = 2e-4 + cases * turbines * (1e-8 + each * turbines * share)
        return Timing(full, full)

    def speed_ratios(self, xy: FloatArray, points: FloatArray, direction: float, speed: float) -> FloatArray:
        """The share of `speed` m/s left at the turbines `xy` [n, 2], then at `points` [m, 2].

        The wind blows towards `direction`, in degrees counter-clockwise from +x.
        """
        return self._farm.speeds(xy, points, direction, speed) / speed
