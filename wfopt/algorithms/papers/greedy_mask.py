"""Haugland and Haugland's Algorithm 2.

A mask is every `width`-th point of the legal grid in both directions, and its points are called slots.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm
from wfopt.algorithms.classic.greedy import complete, install_greedily, secure_a_result, vacant
from wfopt.problem.editor import Editor
from wfopt.problem.problem import Problem
from wfopt.scenario.site import Site
from wfopt.support.arrays import BoolArray, FloatArray, IndexArray
from wfopt.support.settings import setting

_LEAST_GAIN = 1e-12  # As a share of the loss. A smaller gain may be rounding, and could make a cycle.


class _Action(NamedTuple):
    """An install has only a `slot`, a removal has only a `turbine`, and a move has both."""

    loss: float
    turbine: int | None = None
    slot: FloatArray | None = None


@dataclass(frozen=True)
class GreedyMask(Algorithm):
    """For each offset of a coarse mask: install greedily, then take the best install, removal or move."""

    paper = "Haugland and Haugland 2012, Algorithm 2"

    width: int = setting(3, "grid points from one slot to the next", low=1, high=100)
    boundary_slots: bool = setting(True, "also use the ends of each row and column")

    def optimize(self, problem: Problem, rng: Generator) -> None:
        masks = self.masks(problem.site)
        best = problem.best
        if best is None:
            secure_a_result(problem, rng)
        else:
            self._improve(problem, problem.edit(best.layout), masks[0], best.loss)
        for mask in masks:
            # The slots are shuffled so that ties are settled at random.
            slots = rng.permutation(mask)
            editor = problem.edit([])
            loss = install_greedily(problem, editor, slots)
            self._improve(problem, editor, slots, loss)
            complete(problem, editor, rng)
            problem.end_generation()

    def masks(self, site: Site) -> list[FloatArray]:
        """The slots [m, 2] under each offset of the mask."""
        cells = np.round((site.grid - site.grid.min(axis=0)) / site.pitch).astype(np.intp)
        in_every_mask = np.zeros(len(cells), dtype=bool)
        if self.boundary_slots:
            columns, rows = cells.T
            in_every_mask = _ends_of_lines(columns, rows) | _ends_of_lines(rows, columns)
        masks = []
        for offset in itertools.product(range(self.width), repeat=2):
            is_slot = (cells % self.width == offset).all(axis=1)
            masks.append(site.grid[is_slot | in_every_mask])
        return masks

    def _improve(self, problem: Problem, editor: Editor, slots: FloatArray, loss: float) -> None:
        """Take the best action again and again, as long as it lowers the farm's ranked `loss`."""
        while len(editor.layout):
            actions = self._actions(problem, editor, slots)
            action = min(actions, key=lambda action: action.loss, default=_Action(math.inf))
            improves = math.isfinite(action.loss) and action.loss < loss - _LEAST_GAIN * abs(action.loss)
            if not improves:
                return
            loss = action.loss
            if problem.turbines is not None and action.turbine is not None:
                # A move keeps the turbine's row, and so its type.
                editor.move(action.turbine, action.slot)
                continue
            if action.turbine is not None:
                editor.remove(action.turbine)
            if action.slot is not None:
                editor.install(action.slot)

    def _actions(self, problem: Problem, editor: Editor, slots: FloatArray) -> Iterator[_Action]:
        """The best removal and install, if the count is free, and then each turbine's best move."""
        layout = editor.layout
        if problem.turbines is None:
            # An empty farm is only one turbine short of the count, and must not pass for a near miss.
            losses = editor.try_removals(ranked=len(layout) > 1)
            yield _Action(losses.min(), turbine=int(losses.argmin()))
            candidates = vacant(problem, layout, slots)
            if len(candidates):
                losses = editor.try_installs(candidates, ranked=True)
                yield _Action(losses.min(), slot=candidates[losses.argmin()])
        # A turbine may go as far as a knight's move on the mask.
        reach = math.sqrt(5) * self.width * problem.site.pitch * (1 + 1e-9)
        for turbine, place in enumerate(layout):
            distances = np.hypot(*(slots - place).T)
            in_reach = slots[(distances > 0) & (distances <= reach)]
            candidates = vacant(problem, np.delete(layout, turbine, axis=0), in_reach)
            if len(candidates):
                losses = editor.try_moves(turbine, candidates, ranked=True)
                yield _Action(losses.min(), turbine, candidates[losses.argmin()])


def _ends_of_lines(line: IndexArray, along: IndexArray) -> BoolArray:
    """Which grid points [m] are first or last in their line. Each has a `line` and a place `along` it."""
    order = np.lexsort((along, line))
    firsts = np.flatnonzero(np.diff(line[order], prepend=-1))
    is_end = np.zeros(len(line), dtype=bool)
    is_end[order[firsts]] = True
    # The point before a line's first is the last of the line before, and index −1 is the last of all.
    is_end[order[firsts - 1]] = True
    return is_end
