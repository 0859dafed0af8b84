"""Liu and Wang's adaptive genetic algorithm."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, rounds
from wfopt.geometry.spacing import clear_of
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.rules.filling import filled
from wfopt.scenario.site import Site
from wfopt.support import limits
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting


class LogisticMap:
    """The chaotic sequence x ← 4 x (1 − x), started afresh from `rng` before it can collapse."""

    def __init__(self, rng: Generator) -> None:
        self._rng, self.state = rng, rng.random()

    def positions(self, site: Site, count: int) -> FloatArray:
        """The next `count` grid points [count, 2]."""
        draws = []
        for _ in range(count):
            self.state = 4 * self.state * (1 - self.state)
            # From a multiple of a quarter the map falls into a fixed point.
            if 4 * self.state % 1 < 1e-7 or 4 * self.state % 1 > 1 - 1e-7:
                self.state = self._rng.uniform(0.01, 0.99)
            draws.append(int(self.state * len(site.grid)))
        return site.grid[draws]


@dataclass(frozen=True)
class AdaptiveGa(Algorithm):
    """A fixed count on the grid. In place of crossover, each elite's worst turbine is moved."""

    paper = "Liu and Wang 2014"

    generations: int | None = setting(None, "by default 500, or until the budget or time ends", low=1)
    elites: int = setting(4, "best layouts, kept unchanged", low=1, high=limits.POPULATION)
    descendants: int = setting(20, "elites with their worst turbine moved", low=0, high=limits.POPULATION)
    aliens: int = setting(4, "new random layouts", low=1, high=limits.POPULATION)
    mutants: int = setting(12, "the best layout with a random turbine moved", low=0, high=limits.POPULATION)
    relocation: bool = setting(True, "if off, aliens take the descendants' places")

    def optimize(self, problem: Problem, rng: Generator) -> None:
        site, count, chaos = problem.site, problem.usual_count(), LogisticMap(rng)
        elites = [best] if (best := problem.best) else []
        for _ in rounds(problem, self.generations, 500):
            layouts = self.offspring(site, elites, chaos, rng) if elites else []
            strangers = self.descendants + self.aliens + self.mutants - len(layouts)
            layouts += [filled(site, chaos.positions(site, 3 * count), count, rng) for _ in range(strangers)]
            # Children come first, so that they win ties and the search can drift over plateaus.
            ranked = sorted([*map(problem.evaluate, layouts), *elites], key=lambda score: score.loss)
            elites = ranked[: self.elites]
            problem.end_generation([score.loss for score in ranked])

    def offspring(
        self, site: Site, elites: list[Score], chaos: LogisticMap, rng: Generator
    ) -> list[FloatArray]:
        """The descendants, then the mutants."""
        parents = [elites[k % len(elites)] for k in range(self.descendants * self.relocation)]
        moves = [(parent, int(parent.turbine_ratios.argmin())) for parent in parents]
        moves += [(elites[0], int(rng.integers(elites[0].turbines))) for _ in range(self.mutants)]
        return [_relocated(site, parent.layout, turbine, chaos) for parent, turbine in moves]


def _relocated(site: Site, xy: FloatArray, turbine: int, chaos: LogisticMap) -> FloatArray:
    xy, others = xy.copy(), np.delete(xy, turbine, axis=0)
    for _ in range(100):
        place = chaos.positions(site, 1)
        if clear_of(others, place, site.spacing)[0]:
            xy[turbine] = place[0]
            break
    return xy
