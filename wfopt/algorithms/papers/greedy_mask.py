"""Haugland and Haugland's Algorithm 2."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm
from wfopt.algorithms.classic.greedy import complete, install_greedily, vacant
from wfopt.problem.editor import Editor
from wfopt.problem.problem import Problem
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting


@dataclass(frozen=True)
class GreedyMask(Algorithm):
    """For each offset of a coarse mask: install greedily, then take the best install, removal or move."""

    paper = "Haugland and Haugland 2012, Algorithm 2"

    width: int = setting(3, "grid points from one slot to the next", low=1, high=100)
    boundary_slots: bool = setting(True, "also use the ends of each row and column")

    def masks(self, site: Site) -> list[FloatArray]:
        """The slots [m, 2] under each offset of the mask."""
        cells = np.round((site.grid - site.grid.min(axis=0)) / site.pitch).astype(np.intp)
        on_edge = np.zeros(len(cells), dtype=bool)
        for line, along in (cells.T, cells.T[::-1]) if self.boundary_slots else ():
            order = np.lexsort((along, line))
            starts = np.flatnonzero(np.diff(line[order], prepend=-1))
            on_edge[order[starts]] = on_edge[order[starts - 1]] = True
        offsets = itertools.product(range(self.width), repeat=2)
        return [site.grid[(cells % self.width == offset).all(axis=1) | on_edge] for offset in offsets]

    def optimize(self, problem: Problem, rng: Generator) -> None:
        masks, best = self.masks(problem.site), problem.best
        if best is not None:
            self._improve(problem, problem.edit(best.layout), masks[0], best.loss)
        elif problem.turbines:
            problem.evaluate(problem.random_layout(rng))  # Something to show if the budget ends first.
        for mask in masks:
            slots, editor = rng.permutation(mask), problem.edit([])  # Chance settles ties.
            self._improve(problem, editor, slots, install_greedily(problem, editor, slots))
            complete(problem, editor, rng)
            problem.end_generation()

    def _improve(self, problem: Problem, editor: Editor, slots: FloatArray, loss: float) -> None:
        reach = math.sqrt(5) * self.width * problem.site.pitch * (1 + 1e-9)
        while len(xy := editor.layout):
            # Each action is its loss, the turbine to take away and the slot to fill.
            actions: list[tuple[float, int | None, FloatArray | None]] = [(math.inf, None, None)]
            if problem.turbines is None:
                losses = editor.try_removals()
                actions.append((losses.min(), int(losses.argmin()), None))
                if len(free := vacant(problem, xy, slots)):
                    losses = editor.try_installs(free)
                    actions.append((losses.min(), None, free[losses.argmin()]))
            for k in range(len(xy)):
                distance = np.hypot(*(slots - xy[k]).T)
                in_reach = slots[(distance > 0) & (distance <= reach)]
                if len(near := vacant(problem, np.delete(xy, k, axis=0), in_reach)):
                    losses = editor.try_moves(k, near)
                    actions.append((losses.min(), k, near[losses.argmin()]))
            lowest, turbine, slot = min(actions, key=lambda action: action[0])
            if not lowest < loss - 1e-12 * abs(lowest):
                return
            loss = lowest
            if problem.turbines and turbine is not None:
                editor.move(turbine, slot)  # It keeps its row, and so its type.
                continue
            if turbine is not None:
                editor.remove(turbine)
            if slot is not None:
                editor.install(slot)
