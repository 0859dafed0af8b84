"""Annealing on all cores, from public names alone: wfopt run demo --algorithm parallel_annealing.py"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import wfopt

Layout = NDArray[np.float64]
TRIES = 8  # Moves in a row for one turbine are cheaper, since it leaves the farm once for all of them.


def anneal(problem: wfopt.Problem, task: tuple[Layout, float, Generator]) -> tuple[float, Layout]:
    """Spend this task's evaluations at one temperature, in kW."""
    xy, temperature, rng = task
    editor, site, gap = problem.edit(xy), problem.site, (problem.site.area / len(xy)) ** 0.5
    places = site.sample(2000, rng)
    now = editor.walk([], np.empty((0, 2)))  # It costs the one evaluation that a first walk does.
    while count := int(min(problem.remaining, 20_000)):
        turbines = np.repeat(rng.integers(len(xy), size=count // TRIES + 1), TRIES)[:count]
        vectors = rng.normal(size=(count, 2)) * gap * 10 ** rng.uniform(-2.5, 0, (count, 1))
        jumps = rng.random(count) < 0.15
        vectors[jumps] = places[rng.integers(len(places), size=jumps.sum())]
        slack = temperature * rng.exponential(size=count)  # Metropolis's rule, drawn in advance.
        now = editor.walk(turbines, vectors, slack, np.where(jumps, editor.JUMP, editor.STEP))
    return now.loss, now.layout


@dataclass(frozen=True)
class ParallelAnnealing(wfopt.Algorithm):
    """Several chains cool side by side. After each round, the best takes the place of the worst."""

    chains: int = wfopt.setting(4, "layouts that cool at once", low=1)
    heat: float = wfopt.setting(0.1, "first temperature over a turbine's mean wake loss", above=0)

    def optimize(self, problem: wfopt.Problem, rng: Generator) -> None:
        start = problem.best or problem.evaluate(problem.random_layout(rng))
        wake_loss = start.power_kw / start.turbines * (1 / start.wake_free_ratio - 1)
        move, layouts = problem.timing(start.turbines).move, [start.layout] * self.chains
        with problem.stage(default=20 / move):
            each = int(max(min(0.3 / move, problem.remaining / (20 * self.chains)), 16))
            while True:
                temperature = self.heat * wake_loss * 0.01**problem.progress
                tasks = [
                    (xy, temperature, own) for xy, own in zip(layouts, rng.spawn(len(layouts)), strict=True)
                ]
                ends = sorted(problem.map(anneal, tasks, each), key=lambda end: end[0])
                layouts = [xy for _, xy in ends[:1] + ends[:-1]] or layouts
