"""The engine for wakes that scale with their source's waked speed. Its kernels are in `recursion.py`."""

from functools import cached_property

import numpy as np

from wfopt.evaluators.base import Timing
from wfopt.evaluators.engine import recursion
from wfopt.evaluators.engine.downwind_engine import DownwindEngine
from wfopt.evaluators.engine.farm import Farm
from wfopt.evaluators.engine.interface import OneThrustEngine, waked_share
from wfopt.evaluators.engine.ordering import in_layout_order, wind_frame
from wfopt.evaluators.engine.recipe import Recipe
from wfopt.evaluators.tracker import Tracker
from wfopt.support.arrays import FloatArray


class RecursionEngine(OneThrustEngine):
    """Solves each direction once in downwind order, where `DownwindEngine` would solve each of its speeds."""

    has_own_gradient = False

    @staticmethod
    def approximates_well(recipe: Recipe) -> bool:
        # Moves are slow here, so this stage only gains where a table blurs the edges of wakes.
        return recipe.is_sharp

    def solve(self, xy: FloatArray) -> recursion.Solved:
        """The flow through a layout [n, 2], which should lie near the origin."""
        return recursion.solve(self.wake, self.response, xy, self.setup.wind.directions)

    def power(self, xy: FloatArray) -> FloatArray:
        solved = self.solve(xy - xy[0])
        return in_layout_order(solved.ordered, solved.power)

    def gradient(self, xy: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self._general.gradient(xy)

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        return RecursionTracker(xy, slots, self)

    def timing(self, turbines: int) -> Timing:
        share = waked_share(self.wake.reach, self.wake.spread, self.setup.scenario.turbine.diameter, turbines)
        per_turbine = 4e-8 + turbines * (3e-10 + 2e-9 * share)
        full = 5e-5 + len(self.setup.wind.directions) * turbines * per_turbine
        return Timing(full=full, move=3e-5 + full / 2)

    @cached_property
    def _general(self) -> DownwindEngine:
        return DownwindEngine(Farm(self.setup))


class RecursionTracker(Tracker):
    """Solves the layout once after each change. A probe then follows only the wakes that it disturbs."""

    incremental = True

    def __init__(self, xy: FloatArray, slots: int, engine: RecursionEngine) -> None:
        super().__init__(xy, slots)
        self._engine = engine
        self._solved: recursion.Solved | None = None
        self._origin: FloatArray = np.zeros(2)  # The point from which `_solved` measures its coordinates.

    def lift(self, slot: int) -> None:
        super().lift(slot)
        self._solved = None

    def put(self, slot: int, x: float, y: float) -> None:
        super().put(slot, x, y)
        self._solved = None

    def power(self) -> float:
        return float(self._solution().power.sum())

    def probe(self, points: FloatArray) -> FloatArray:
        engine = self._engine
        solved = self._solution()
        along, across = wind_frame(points - self._origin, engine.setup.wind.directions)
        return recursion.power_with_one_more(engine.wake, engine.response, solved, along, across)

    def _solution(self) -> recursion.Solved:
        if self._solved is None:
            xy = self.layout
            self._origin = xy[0] if len(xy) else np.zeros(2)
            self._solved = self._engine.solve(xy - self._origin)
        return self._solved
