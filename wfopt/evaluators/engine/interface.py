"""What a `WakeModel` asks of an engine, which is one way to compute a farm's power from a model's parts.

| Engine | Farms and models | A move of one turbine |
|---|---|---|
| `PairwiseEngine` | Equal turbines with one Ct, whose wakes do not depend on each other | Updates its pairs |
| `RecursionEngine` | The same, but wakes scale with their source's waked speed | Follows what it disturbs |
| `DownwindEngine` | All others | Is scored in full |
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from wfopt.evaluators.base import Timing
from wfopt.evaluators.engine.formulas import at_one_speed, side_by_side
from wfopt.evaluators.engine.recipe import Recipe, address_of
from wfopt.evaluators.engine.response import Response
from wfopt.evaluators.engine.setup import Setup
from wfopt.evaluators.engine.wake import NEGLIGIBLE, Wake, cone_around, edge_of, source_of, thrusts_of
from wfopt.evaluators.tracker import Tracker
from wfopt.support.arrays import BoolArray, FloatArray


class Engine(ABC):
    """The methods mean what those of `LayoutEvaluator` do. Layouts `xy` are [n, 2] in metres.

    Attributes:
        has_own_gradient: False if `gradient` borrows another engine, whose power differs a little.
    """

    has_own_gradient: ClassVar[bool] = True

    @abstractmethod
    def power(self, xy: FloatArray) -> FloatArray:
        """Probability × mean power in kW [directions, turbines that earn]."""

    @abstractmethod
    def gradient(self, xy: FloatArray) -> tuple[FloatArray, FloatArray]:
        """`power` under the smoothed model, and the gradient [n, 2] of its sum in kW per metre."""

    @abstractmethod
    def timing(self, turbines: int) -> Timing:
        """Rough costs for so many turbines, the standing ones included."""

    def grid_power(self, genomes: BoolArray, one_by_one: Callable[[BoolArray], FloatArray]) -> FloatArray:
        """The kW [k] of genomes [k, grid points]. `one_by_one` scores those that have no quicker way."""
        return one_by_one(genomes)

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        """The layout with room for `slots` turbines, ready for changes of one turbine at a time."""
        return Tracker(xy, slots)

    def lattice_power(self, bases: FloatArray) -> FloatArray | None:
        """The kW [k] of a typical turbine on lattices with `bases` [k, 2, 2], if there is an estimate."""
        return None


class OneThrustEngine(Engine):
    """An engine for equal turbines with one Ct in one wind.

    A deficit is then the same share of every free speed, so one solution serves all speeds.

    Args:
        setup: The model and its scenario.
        response: A turbine's expected power under each direction, as a function of its deficit.
    """

    def __init__(self, setup: Setup, response: Response) -> None:
        self.setup = setup
        self.response = response
        self.wake = wake_of(setup)

    @staticmethod
    @abstractmethod
    def approximates_well(recipe: Recipe) -> bool:
        """Whether a search under a thrust curve should go through this engine on its way from the table."""


def wake_of(setup: Setup) -> Wake:
    """The compiled wake of a setup whose turbines are equal and have one Ct."""
    recipe = setup.recipe
    turbine = setup.types[0]
    ct = thrusts_of(turbine)
    turbulence = setup.scenario.turbulence
    ti = max(turbulence if isinstance(turbulence, float) else 0.0, 1e-6)  # A part may divide by it.
    if setup.cone:
        reach, spread = setup.cone
    else:
        source = source_of(turbine.diameter, turbine.hub_height, ct, ti)
        formula = address_of(side_by_side, recipe)
        edge = edge_of(formula, setup.numbers, source, 1, turbine.radius, NEGLIGIBLE**recipe.norm)
        reach, spread = cone_around(edge, turbine.diameter)
    return Wake(
        formula=address_of(at_one_speed, recipe),
        constants=np.append(setup.numbers, [turbine.diameter, ct[0], ti, reach, spread]),
        reach=reach,
        spread=spread,
        upwind=1.05 * reach / spread if recipe.reaches_upwind else 0.0,  # This is just beyond the cone's tip.
        norm=recipe.norm,
    )


def waked_share(reach: float, spread: float, diameter: float, turbines: int) -> float:
    """Of all pairs of turbines and directions, roughly the share in which one lies in the other's cone.

    It is rounded, so that the last bits of a cone, which may differ between machines, set no search's effort.
    """
    typical_distance = 2 * diameter * math.sqrt(turbines) + reach
    return round((math.atan(spread) + reach / typical_distance) / math.pi, 3)
