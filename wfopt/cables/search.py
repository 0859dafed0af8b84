"""The search for the cheapest forest: coolings, and the recombination of their feeders."""

import math
from typing import NamedTuple

import numpy as np

from wfopt.cables.annealing import Forest, anneal, forest_of
from wfopt.cables.candidates import Candidates
from wfopt.cables.forests import forest_along
from wfopt.cables.recombination import Feeders, feeders_of, gate_turbines, recombined
from wfopt.support.arrays import Array, BoolArray, FloatArray

# The first and last temperatures, as shares of a typical cable's cost.
_HOT = 0.25
_COLD = 0.06
# A part of a few feeders is small enough to be cooled further, and soon.
_PART_COLD = 0.03
_PART_MOVES_PER_TURBINE = 5000
_PART_FEEDERS = (2, 6)  # The fewest and the most.
_ROUNDS = 6  # Reworking stops so many times to recombine.


class Terms(NamedTuple):
    """Each turbine's weight [turbines], a metre's cost at each load, and the most feeders of a substation."""

    weights: Array
    prices: FloatArray
    most_feeders: int


class Search:
    """Keeps the best forest so far, and every sound feeder that a cooling has ended with.

    Attributes:
        best: The cheapest forest without faults, or None while there is none.
    """

    def __init__(self, candidates: Candidates, terms: Terms, start: Forest) -> None:
        self.best: Forest | None = None
        self._best_cost = math.inf
        self._candidates = candidates
        self._terms = terms
        self._start = start
        self._feeders: Feeders = {}
        self._typical_cost = float(np.median(candidates.lengths[start.cable])) * terms.prices[1:].mean()

    def cool_all(self, moves: int, seeds: list[int]) -> Forest:
        """Cool the whole of the first forest once for each seed, and return the last forest."""
        is_loose = np.ones(len(self._start.parent), np.bool_)
        for number, seed in enumerate(seeds, 1):
            # The step in price to the largest cable is a wall to a cooling, whereas an overload is a slope.
            # So a network that does without that cable is found sooner if the cable is not on offer.
            is_thrifty = number % 3 == 0 and number < len(seeds)
            prices = self._without_dearest() if is_thrifty else self._terms.prices
            forest = self._cool(self._start, is_loose, prices, moves, _COLD, seed)
        return forest

    def _without_dearest(self) -> FloatArray:
        """The prices by load without the dearest cable, if the others can carry the farm."""
        weights, prices, most_feeders = self._terms
        capacity = int((prices < prices[-1]).sum()) - 1
        substations = self._candidates.nodes - len(weights)
        is_enough = capacity >= weights.max() and capacity * most_feeders * substations >= weights.sum()
        return prices[: capacity + 1] if is_enough else prices

    def recombine(self) -> None:
        """Put the best forest together from all the feeders so far."""
        if self._feeders:
            weights, _, most_feeders = self._terms
            self._offer(*recombined(self._candidates, self._feeders, weights, most_feeders, self._best_cost))

    def rework(self, moves: int, rng: np.random.Generator) -> None:
        """Cool a few neighbouring feeders of the best forest at a time, with about so many `moves` in all."""
        for _ in range(_ROUNDS):
            moves_left = moves // _ROUNDS
            while self.best and moves_left > 0:
                is_loose = self._part_of(self.best, rng)
                part_moves = _PART_MOVES_PER_TURBINE * int(is_loose.sum())
                self._cool(
                    self.best, is_loose, self._terms.prices, part_moves, _PART_COLD, int(rng.integers(2**62))
                )
                moves_left -= part_moves
            self.recombine()

    def _part_of(self, forest: Forest, rng: np.random.Generator) -> BoolArray:
        """Which turbines [turbines] belong to a few feeders that candidates join, drawn at random."""
        gate = gate_turbines(forest)
        ends = self._candidates.ends
        links = ends[ends[:, 1] < len(gate)]
        is_loose = gate == rng.choice(gate)
        for _ in range(rng.integers(*_PART_FEEDERS)):
            beside = links[is_loose[links[:, ::-1]] & ~is_loose[links]]
            if len(beside):
                is_loose |= gate == gate[rng.choice(beside)]
        return np.asarray(is_loose)

    def _cool(
        self, start: Forest, is_loose: BoolArray, prices: FloatArray, moves: int, cold: float, seed: int
    ) -> Forest:
        """Cool a copy of `start`, in which only the cables of the loose turbines [turbines] may change."""
        candidates = self._candidates
        weights, _, most_feeders = self._terms
        may_be_joined = np.pad(is_loose, (0, candidates.nodes - len(is_loose)), constant_values=True)
        offered = np.flatnonzero(may_be_joined[candidates.ends].all(axis=1))
        forest = forest_of(candidates, start.parent, start.cable, weights)
        temperatures = (_HOT * self._typical_cost, cold * self._typical_cost)
        cost = anneal(
            candidates, forest, prices, most_feeders, offered, int(is_loose.sum()), moves, *temperatures, seed
        )
        # The last forest may have faults, but its sound feeders are still of use.
        self._feeders |= feeders_of(candidates, forest, prices, is_loose)
        if cost < math.inf and not np.array_equal(forest.best, start.cable):
            self._feeders |= feeders_of(
                candidates, forest_along(candidates, forest.best, weights), prices, is_loose
            )
        self._offer(cost, forest.best)
        return forest

    def _offer(self, cost: float, cables: Array) -> None:
        if cost < self._best_cost:
            self._best_cost = cost
            self.best = forest_along(self._candidates, cables, self._terms.weights)
