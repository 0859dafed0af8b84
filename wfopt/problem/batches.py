"""Scoring many layouts at once, on the process pool where that is worth it."""

import math
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wfopt.problem.parallel import Pool
from wfopt.problem.score import loss_of_illegal
from wfopt.problem.search import Search
from wfopt.support.arrays import FloatArray

# Work goes out in parts of about this length, so that a slow model heeds the clock and leaves checkpoints.
_PART_SECONDS = 1.0


class Batch(NamedTuple):
    """Some k layouts, in whatever form is quickest to score."""

    items: Any
    """A sequence [k] that can be sliced, such as a list of layouts or an array of genomes."""
    counts: list[int]
    """The number of turbines [k] in each."""
    layout_of: Callable[[int], FloatArray]
    """Builds the layout [n, 2] of one item."""
    power_of: Callable[[Any, Any], FloatArray]
    """Takes a scorer and a slice of the items, and gives their kW, with NaN for the illegal ones."""
    smallest_part: int = 1
    """The fewest items that one process should get at a time."""


class BatchScorer:
    """Scores batches for one `search`, on one `pool`."""

    def __init__(self, search: Search, pool: Pool) -> None:
        self._search = search
        self._pool = pool
        self._seconds_per_item = _PART_SECONDS  # Until it is measured, parts are as small as can be.

    def losses(self, batch: Batch, ranked: bool, powers: FloatArray | None = None) -> FloatArray:
        """The losses [k] of a batch, which are `ranked` ones if asked. `powers` [k] is filled with the kW."""
        powers = np.empty(len(batch.items)) if powers is None else powers
        if self._search.model is None:
            return self._one_by_one(batch, ranked, powers)

        rules = self._search.scorer.rules
        losses = self._in_parts(batch, powers)
        has_wrong_count = np.array([not rules.admits(count) for count in batch.counts], dtype=bool)
        losses[has_wrong_count] = math.inf
        if ranked:
            for k in np.flatnonzero(has_wrong_count | np.isnan(powers)).tolist():
                losses[k] = loss_of_illegal(rules.total_excess(batch.layout_of(k)))
        return losses

    def _one_by_one(self, batch: Batch, ranked: bool, powers: FloatArray) -> FloatArray:
        losses = np.empty(len(batch.items))
        for k in range(len(losses)):
            score = self._search.evaluate(batch.layout_of(k))
            losses[k] = score.ranked_loss if ranked else score.loss
            powers[k] = score.power_kw
        return losses

    def _in_parts(self, batch: Batch, powers: FloatArray) -> FloatArray:
        losses = np.empty(len(batch.items))
        done = 0
        while done < len(losses):
            wanted = max(int(_PART_SECONDS / self._seconds_per_item), batch.smallest_part * self._pool.width)
            size = self._search.budget.allow(min(len(losses) - done, wanted))
            part = slice(done, done + size)
            cuts = np.linspace(part.start, part.stop, min(self._pool.width, size) + 1).astype(int)
            shares = [batch.items[start:stop] for start, stop in pairwise(cuts)]

            started = time.perf_counter()
            powers[part] = np.concatenate(list(self._pool.map(batch.power_of, shares)))
            self._seconds_per_item = max((time.perf_counter() - started) / size, 1e-7)
            losses[part] = self._search.charge(powers[part], batch.counts[part], batch.layout_of, done)
            done += size
        return losses
