"""The families of built-in wake models. A member supplies its formula, and the family does the rest."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wfopt.evaluators.base import LayoutEvaluator, Timing
from wfopt.evaluators.engine import recursion, thrust
from wfopt.evaluators.engine.downwind import in_layout_order, wind_frame
from wfopt.evaluators.engine.pair_grid import LANES, PairGrid
from wfopt.evaluators.engine.pair_lattice import typical_power
from wfopt.evaluators.engine.pair_tracker import PairTracker
from wfopt.evaluators.engine.pairs import Pairs, build_pairs, direction_power
from wfopt.evaluators.engine.response import Response, power_response
from wfopt.evaluators.engine.wake import Wake, strengths
from wfopt.evaluators.tracker import Tracker
from wfopt.scenario.turbine import ThrustCurve
from wfopt.support.arrays import BoolArray, FloatArray, IndexArray
from wfopt.support.compiled import address_of

_MOST_GRID_CELLS = 10_000_000  # Points × rays that the grid path may hold.
_DEFAULT_DECAY = 0.075


@dataclass(eq=False)
class WakeModel(LayoutEvaluator):
    """A model made of a compiled formula for one wake."""

    @abstractmethod
    def _build_wake(self) -> Wake: ...

    @cached_property
    def _wake(self) -> Wake:
        return self._build_wake()

    def _wake_of(
        self,
        formula: Callable[..., None],
        constants: Sequence[float],
        reach: float,
        spread: float,
        upwind: float = 0.0,
        norm: int = 2,
    ) -> Wake:
        thrusts = np.array([self._thrust, 0.0])
        return Wake(
            address_of(formula), np.array(constants, float), thrusts, float(reach), spread, upwind, norm
        )

    @cached_property
    def _response(self) -> Response:
        return power_response(self.wind, self.scenario.turbine.power)

    @cached_property
    def _thrust(self) -> float:
        """One thrust coefficient. A curve is averaged over the speeds at which a wake costs power."""
        turbine = self.scenario.turbine
        if not isinstance(turbine.thrust, ThrustCurve):
            return turbine.thrust
        table = self.wind.speed_table(turbine.power)
        loss = np.maximum(turbine.power(table.speeds) - turbine.power(0.9 * table.speeds), 1e-9)
        return min(
            float(np.average(turbine.thrust(table.speeds), weights=table.table.sum(axis=0) * loss)), 0.99
        )

    def _decay_from_roughness(self) -> float:
        """κ = 0.5 / ln(hub / z₀), or the onshore 0.075 where the scenario states no roughness."""
        if self.scenario.roughness is None:
            return _DEFAULT_DECAY
        return 0.5 / math.log(self.scenario.turbine.hub_height / self.scenario.roughness)

    def _waked_share(self, turbines: int) -> float:
        """Roughly the share of (pair, direction) combinations that the formula is asked about."""
        distance = 2 * self.scenario.turbine.diameter * math.sqrt(turbines) + self._wake.reach
        return (math.atan(self._wake.spread) + self._wake.reach / distance) / math.pi

    def _cast(self, d: FloatArray, s: FloatArray, ratio: float, speed: float) -> FloatArray:
        """What a source that itself sees `ratio` of the free `speed` adds to the sums at (d, s)."""
        return strengths(self._wake, d, s, self._thrust)

    def speed_ratios(self, xy: FloatArray, points: FloatArray, direction: float, speed: float) -> FloatArray:
        """The share of the free speed left at the turbines `xy` [n, 2], then at `points` [m, 2].

        The wind blows at `speed` m/s towards `direction`, in degrees counter-clockwise from +x.
        """
        (along,), (across,) = wind_frame(np.vstack([xy, points]) - xy[0], np.array([direction]))
        sums, root = np.zeros(len(along)), 1 / self._wake.norm
        for source in np.argsort(along[: len(xy)]):
            ratio = max(1 - sums[source] ** root, 0.0)
            cast = self._cast(along - along[source], np.abs(across - across[source]), ratio, speed)
            cast[source] = 0
            sums += cast
        return np.maximum(1 - sums**root, 0.0)


@dataclass(eq=False)
class PairwiseModel(WakeModel):
    """Each wake depends on geometry alone, and deficits combine as the root of the sum of squares."""

    @cached_property
    def _engine(self) -> tuple[Pairs, IndexArray]:
        return build_pairs(self._wake, self.wind.directions, self._response)

    @cached_property
    def _grid(self) -> PairGrid:
        return PairGrid(self._engine[0], self.scenario.site.grid)

    def power(self, xy: FloatArray) -> FloatArray:
        return direction_power(*self._engine, xy)

    def grid_power(self, genomes: BoolArray) -> FloatArray:
        points = genomes.shape[1]
        # A few turbines on a large grid are quicker to score afresh. Each genome decides for itself,
        # so that its last bits do not depend on its company.
        dense = np.count_nonzero(genomes, axis=1) ** 2 > 8 * points
        dense &= points * self._engine[0].rays.size <= _MOST_GRID_CELLS
        totals = np.empty(len(genomes))
        totals[~dense] = super().grid_power(genomes[~dense])
        if dense.any():
            totals[dense] = self._grid.totals(genomes[dense])
        return totals

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        return PairTracker(xy, slots, self._engine[0])

    def lattice_power(self, bases: FloatArray) -> FloatArray | None:
        site = self.scenario.site
        xmin, ymin, xmax, ymax = site.bounds
        return typical_power(self._engine[0], bases, xmax - xmin + site.pitch, ymax - ymin + site.pitch)

    def timing(self, turbines: int) -> Timing:
        rays = self._engine[0].rays.size
        wakes = turbines * rays * self._waked_share(turbines)
        probe = 8e-7 + 4e-9 * turbines + 6e-9 * rays + 1.7e-8 * wakes
        return Timing(3e-5 + turbines * probe / 5, probe, LANES)


@dataclass(eq=False)
class ThrustModel(PairwiseModel):
    """Pairwise for a constant thrust coefficient, and solved in downwind order for a thrust curve."""

    @cached_property
    def _operations(self) -> list[thrust.Operation] | None:
        turbine = self.scenario.turbine
        if not isinstance(turbine.thrust, ThrustCurve):
            return None
        return thrust.build_operations(self.wind.speed_table(turbine.power), turbine.power, turbine.thrust)

    def power(self, xy: FloatArray) -> FloatArray:
        if self._operations is None:
            return super().power(xy)
        return thrust.direction_power(self._wake, self._operations, self.wind.directions, xy)

    def grid_power(self, genomes: BoolArray) -> FloatArray:
        return (PairwiseModel if self._operations is None else LayoutEvaluator).grid_power(self, genomes)

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        return (PairwiseModel if self._operations is None else LayoutEvaluator).tracker(self, xy, slots)

    def approximation(self) -> LayoutEvaluator | None:
        if self._operations is None:
            return None
        turbine = replace(self.scenario.turbine, thrust=max(self._thrust, 1e-3))
        return replace(self, scenario=replace(self.scenario, turbine=turbine))

    def timing(self, turbines: int) -> Timing:
        if self._operations is None:
            return super().timing(turbines)
        cases = sum(operation.probabilities.size for operation in self._operations)
        full = 1e-4 + cases * turbines * (5e-9 + 1e-9 * turbines * self._waked_share(turbines))
        return Timing(full, full)

    def _cast(self, d: FloatArray, s: FloatArray, ratio: float, speed: float) -> FloatArray:
        return strengths(self._wake, d, s, float(self.scenario.turbine.thrust_at(np.array(ratio * speed))))


@dataclass(eq=False)
class RecursiveModel(WakeModel):
    """Each wake's deficit scales with the waked speed of its source."""

    def power(self, xy: FloatArray) -> FloatArray:
        solved = recursion.solve(self._wake, self._response, xy - xy[0], self.wind.directions)
        return in_layout_order(solved.ordered, solved.power)

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        return recursion.RecursionTracker(xy, slots, self._wake, self._response, self.wind.directions)

    def timing(self, turbines: int) -> Timing:
        each = 4e-8 + turbines * (3e-10 + 2e-9 * self._waked_share(turbines))
        full = 5e-5 + len(self.wind.directions) * turbines * each
        return Timing(full, 3e-5 + full / 2)

    def _cast(self, d: FloatArray, s: FloatArray, ratio: float, speed: float) -> FloatArray:
        return super()._cast(d, s, ratio, speed) * ratio**self._wake.norm
