"""The engine for wakes that do not depend on each other. Its kernels are in `pairs.py` and `pair_*.py`."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from wfopt.evaluators.base import Timing
from wfopt.evaluators.engine.formulas import STEP
from wfopt.evaluators.engine.interface import OneThrustEngine, wake_of, waked_share
from wfopt.evaluators.engine.pair_grid import LANES, PairGrid
from wfopt.evaluators.engine.pair_lattice import typical_power
from wfopt.evaluators.engine.pair_tracker import pair_tracker
from wfopt.evaluators.engine.pairs import Pairs, build_pairs, direction_power, power_gradient
from wfopt.evaluators.engine.recipe import Recipe
from wfopt.evaluators.engine.response import Response
from wfopt.evaluators.engine.setup import Setup
from wfopt.evaluators.tracker import Tracker, slot_types_of
from wfopt.support.arrays import BoolArray, FloatArray, IndexArray

_MOST_GRID_CELLS = 10_000_000  # The grid points × rays that a `PairGrid` may hold.


class PairwiseEngine(OneThrustEngine):
    """Deficits are shares of the free speed, and combine as the root of the sum of their squares."""

    def __init__(self, setup: Setup, response: Response) -> None:
        super().__init__(setup, response)
        self._pairs, self._ray_of = build_pairs(self.wake, setup.wind.directions, response)

    @staticmethod
    def approximates_well(recipe: Recipe) -> bool:
        return True

    def power(self, xy: FloatArray) -> FloatArray:
        return direction_power(self._pairs, self._ray_of, xy)

    def gradient(self, xy: FloatArray) -> tuple[FloatArray, FloatArray]:
        pairs, ray_of = self._smoothed
        return power_gradient(pairs, ray_of, xy, STEP * self.setup.scenario.turbine.diameter)

    def grid_power(self, genomes: BoolArray, one_by_one: Callable[[BoolArray], FloatArray]) -> FloatArray:
        points = genomes.shape[1]
        if points * self._pairs.rays.size > _MOST_GRID_CELLS:
            return one_by_one(genomes)
        # A few turbines on a large grid are quicker to score afresh. Each genome decides for itself,
        # so that its last bits do not depend on its company.
        is_dense = np.count_nonzero(genomes, axis=1) ** 2 > 8 * points
        totals = np.empty(len(genomes))
        totals[~is_dense] = one_by_one(genomes[~is_dense])
        if is_dense.any():
            totals[is_dense] = self._grid.totals(genomes[is_dense])
        return totals

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        tracker = pair_tracker(xy, slots, self._pairs)
        tracker.slot_types = slot_types_of(xy, slots)
        return tracker

    def lattice_power(self, bases: FloatArray) -> FloatArray:
        site = self.setup.scenario.site
        xmin, ymin, xmax, ymax = site.bounds
        return typical_power(self._pairs, bases, xmax - xmin + site.pitch, ymax - ymin + site.pitch)

    def timing(self, turbines: int) -> Timing:
        share = waked_share(self.wake.reach, self.wake.spread, self.setup.scenario.turbine.diameter, turbines)
        rays = self._pairs.rays.size
        per_wake = 4e-8 if self.setup.recipe.rotor_average == "disc" else 1.7e-8
        move = 8e-7 + 4e-9 * turbines + 6e-9 * rays + per_wake * turbines * rays * share
        return Timing(full=3e-5 + turbines * move / 5, move=move, batch=LANES)

    @cached_property
    def _smoothed(self) -> tuple[Pairs, IndexArray]:
        return build_pairs(wake_of(self.setup.smoothed()), self.setup.wind.directions, self.response)

    @cached_property
    def _grid(self) -> PairGrid:
        return PairGrid(self._pairs, self.setup.scenario.site.grid)
