"""A problem as general optimisers want it: a function from a flat vector to a finite loss."""

import math
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from wfopt.constraints.base import checked_excess
from wfopt.errors import BudgetExhausted, InputError, WfoptError, require, unknown
from wfopt.evaluators.base import checked_power
from wfopt.geometry.layout import as_layout, in_fleet_order
from wfopt.problem.encodings import Coordinates, Encoding, GridKeys, Switches
from wfopt.problem.search import Search
from wfopt.rules.packing import check_count, scattered
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

if TYPE_CHECKING:
    from wfopt.problem.problem import Problem

_ENCODINGS = ("coordinates", "switches", "grid")
_ROUNDING = 0.01  # A total excess up to this, in the rules' own units, is taken for a solver's rounding.
_WORTH_RECORDING = 1e-7  # The share of the loss that a near miss must gain, to be worth an evaluation.
_KW_PER_ROTOR_AREA = (0.2, 0.02)  # For each square metre: a good farm's, and a very poor one's.
_UNKNOWN_SCALE = 1e9  # Stands in for the size of a loss where the objective gives no finite one.


class VectorProblem:
    """What `Problem.as_vector` returns. Call it with a vector [d] to get a finite loss, for one evaluation.

    The problem counts the evaluations and keeps the best legal layout, as ever.

    Without repair, an illegal layout gets its plain loss with no penalty, so the solver must heed
    `constraints`. If it misses only by rounding and would be the best, the legal layout beside it is scored
    too, for one more evaluation. A blind problem, which hides its model, gives no loss for an illegal layout.
    There the legal one is scored instead of a near miss, and any other miss gets a penalty.

    Args:
        problem: The problem that is solved.
        search: The state behind it.
        repair: As in `Problem.as_vector`.
        encoding: As in `Problem.as_vector`.
        turbines: As in `Problem.as_vector`.

    Attributes:
        lower: The least value of each variable [d].
        upper: The greatest [d].
        x0: A vector to start from [d]: the best layout so far if it suits, or else an evenly spread one.
    """

    def __init__(
        self, problem: "Problem", search: Search, repair: bool, encoding: str | None, turbines: int | None
    ) -> None:
        self._problem = problem
        self._search = search
        self._repairs = repair
        self._encoding, self._start = _encoding_and_start(problem, encoding, turbines)
        self._last_decoded = (b"", self._start)
        self.lower = self._encoding.lower
        self.upper = self._encoding.upper
        self.x0 = np.clip(self._encoding.vector(self._start), self.lower, self.upper)

    def __call__(self, x: object) -> float:
        """The loss of the vector `x` [d]."""
        xy = self.decode(x)
        if not self._repairs and self._search.model is None:
            # A blind problem tells nothing of an illegal layout, so rounding is mended beforehand.
            mended = self._without_rounding(xy)
            xy = xy if mended is None else mended
        score = self._problem.evaluate(xy)
        if score.valid:
            return self._bounded(score.loss)
        if self._repairs or self._search.model is None or not len(xy):
            ceiling, scale = self._ceiling_and_scale
            return ceiling + scale * (2 + math.log1p(score.excess))

        # The evaluation above has been charged, but did not run the model on an illegal layout.
        power_kw = float(checked_power(self._search.model, xy).sum())
        loss = self._search.scorer.loss(power_kw, xy)
        best = self._search.incumbent
        if best is None or loss < best.loss - _WORTH_RECORDING * abs(best.loss):
            mended = self._without_rounding(xy)
            if mended is not None:
                with suppress(BudgetExhausted):
                    self._problem.evaluate(mended)
        return self._bounded(loss)

    def decode(self, x: object) -> FloatArray:
        """The layout [n, 2], in metres, that the vector `x` [d] stands for. It costs no evaluation."""
        vector = self._checked(x)
        # Solvers ask for the loss, the constraints and the gradient of one vector in turn.
        key, xy = self._last_decoded
        if key != vector.tobytes():
            xy = as_layout(self._encoding.layout(vector))
            if self._repairs:
                xy = self._encoding.repaired(vector)
            self._last_decoded = (vector.tobytes(), xy)
        return xy.copy()

    def constraints(self, x: object) -> FloatArray:
        """By how much `decode(x)` breaks the rules: numbers [m] that are at most 0 where they are kept.

        m is the same for every `x` [d]. Coordinates give a number for each turbine, pair and entry of an
        added constraint. The other encodings give one for each rule. It costs no evaluation.
        """
        xy = self.decode(x)
        if not len(xy):
            return np.ones(sum(self._lengths))
        parts = zip(self._excess_list(xy), self._lengths, strict=True)
        excess = np.concatenate([_with_length(part, length) for part, length in parts])
        # A turbine exactly on an edge is legal, though its distance may round to the wrong side.
        return np.minimum(excess, 0) if self._problem.rules.is_legal(xy) else excess

    def gradient(self, x: object) -> FloatArray:
        """The derivative [d] of the loss at `decode(x)`, for four evaluations.

        It takes no account of how a repair depends on `x` [d], so use it with `repair=False`. Only
        coordinates have a gradient, and a blind problem refuses to give it.
        """
        require(isinstance(self._encoding, Coordinates), 'only the encoding "coordinates" has a gradient')
        return self._problem.gradient(self.decode(x)).ravel()

    def _checked(self, x: object) -> FloatArray:
        wanted = f"the vector must be {len(self.lower):,} finite numbers"
        try:
            vector = np.array(x, dtype=float)
        except (TypeError, ValueError):
            raise InputError(wanted) from None
        require(vector.shape == self.lower.shape, f"{wanted}, but its shape is {vector.shape}")
        require(np.isfinite(vector).all(), f"{wanted}, but it holds NaN or infinity")
        return vector

    def _without_rounding(self, xy: FloatArray) -> FloatArray | None:
        """The legal layout beside one that misses only by rounding, or None."""
        rules = self._problem.rules
        if rules.is_legal(xy) or rules.total_excess(xy) > _ROUNDING:
            return None
        nearest, is_legal = rules.nearest_legal(xy)
        return nearest if is_legal else None

    def _excess_list(self, xy: FloatArray) -> list[FloatArray]:
        rules = self._problem.rules
        return [checked_excess(rule, xy) for rule in rules.site.constraints] + rules.added.excess(xy)

    @cached_property
    def _lengths(self) -> list[int]:
        """How many numbers each rule has in `constraints`."""
        excess_list = self._excess_list(self._start)
        if not isinstance(self._encoding, Coordinates):
            return [1] * len(excess_list)
        built_in = len(self._problem.site.constraints)
        lengths = [len(excess) for excess in excess_list]
        # An added constraint may list only its breaches, and so have no number at the start.
        return lengths[:built_in] + [max(length, 1) for length in lengths[built_in:]]

    def _bounded(self, loss: float) -> float:
        """The loss itself. One above the ceiling is squeezed, in order, into one scale beyond it."""
        ceiling, scale = self._ceiling_and_scale
        if loss <= ceiling:
            return loss
        return ceiling + scale * (1 - 1 / (1 + (loss - ceiling) / scale))

    @cached_property
    def _ceiling_and_scale(self) -> tuple[float, float]:
        """A loss far worse than any sensible farm's, and the size of a loss.

        They come from the objective at nominal powers, so they cost nothing and depend on no evaluation.
        """
        problem = self._problem
        objective = problem.objective.approximation() or problem.objective
        farms = [self._start] if problem.turbines else [self._start, self._start[:1]]
        losses = []
        for xy in farms:
            for density in _KW_PER_ROTOR_AREA:
                power_kw = density * len(xy) * math.pi * problem.rotor_radius**2
                with suppress(WfoptError, ArithmeticError, ValueError):
                    losses.append(objective.layout_loss(power_kw, problem.rules.with_types(xy)))
        finite = [loss for loss in losses if math.isfinite(loss)]
        scale = max(map(abs, finite), default=0.0) or _UNKNOWN_SCALE
        return max(finite, default=0.0) + scale, scale


def _encoding_and_start(
    problem: "Problem", name: str | None, turbines: int | None
) -> tuple[Encoding, FloatArray]:
    """The encoding that the arguments of `Problem.as_vector` ask for, and a layout [n, 2] to start from."""
    rules = problem.rules
    site = problem.site
    if turbines is not None:
        is_count = isinstance(turbines, int | np.integer) and 1 <= turbines <= limits.TURBINES
        require(is_count, f"turbines is {turbines}; it must be a whole number from 1 to {limits.TURBINES:,}")
        require(rules.admits(turbines), f"the problem has {problem.turbines} turbines; leave out turbines=")
    count = turbines or problem.turbines
    name = name or ("coordinates" if count else "switches")
    if name not in _ENCODINGS:
        raise unknown("encoding", name, _ENCODINGS)
    usual = problem.usual_count(most=min(max(len(site.grid) // 2, 1), limits.TURBINES // 2))

    encoding: Encoding
    if name == "switches":
        require(not problem.turbines, 'the encoding "switches" needs a problem whose count is free')
        # Here `turbines` is the most that can be switched on.
        slots = turbines or int(min(2 * usual, rules.most_turbines))
        encoding = Switches(rules, slots)
        count = min(usual, slots)
        suitable_counts = range(1, slots + 1)
    elif name == "grid":
        room = len(site.grid)
        require((count or 1) <= room, f"the grid has {room:,} points, too few for {count} turbines")
        encoding = GridKeys(rules, count)
        suitable_counts = range(count or 1, (count or room) + 1)
        count = count or usual
    else:
        count = count or problem.usual_count()
        check_count(site, count)
        encoding = Coordinates(rules, count)
        suitable_counts = range(count, count + 1)

    best = problem.best
    if best is not None and best.turbines in suitable_counts:
        return encoding, in_fleet_order(best.layout, rules.fleet)
    return encoding, encoding.repaired(encoding.vector(scattered(site, count)))


def _with_length(excess: FloatArray, length: int) -> FloatArray:
    """A rule's excess [k] as so many numbers. If k differs, each is its total, or else its least slack."""
    if len(excess) == length:
        return excess
    total = np.maximum(excess, 0).sum()
    return np.full(length, total or (excess.max() if len(excess) else 0.0))
