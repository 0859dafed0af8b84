"""Liu and Wang's adaptive genetic algorithm."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, blame, rounds
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.rules.rules import Rules
from wfopt.scenario.site import Site
from wfopt.support import limits
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting

_GENERATIONS = 500
_DRAWS_PER_TURBINE = 3  # An alien needs spare draws, since some of them crowd each other.
_TRIES_TO_RELOCATE = 100
_NEAR_A_QUARTER = 1e-7


class LogisticMap:
    """The chaotic sequence x ← 4 x (1 − x), started afresh from `rng` before it can collapse."""

    def __init__(self, rng: Generator) -> None:
        self._rng = rng
        self.state = rng.random()

    def positions(self, site: Site, count: int) -> FloatArray:
        """The next `count` points [count, 2] of the site's grid."""
        indices = []
        for _ in range(count):
            self.state = 4 * self.state * (1 - self.state)
            # From a multiple of a quarter the map falls into a fixed point.
            fraction = (4 * self.state) % 1
            if fraction < _NEAR_A_QUARTER or fraction > 1 - _NEAR_A_QUARTER:
                self.state = self._rng.uniform(0.01, 0.99)
            indices.append(int(self.state * len(site.grid)))
        return site.grid[indices]


@dataclass(frozen=True)
class AdaptiveGa(Algorithm):
    """A fixed count on the grid. In place of crossover, each elite's worst turbine is moved."""

    paper = "Liu and Wang 2014"

    generations: int | None = setting(
        None, f"by default {_GENERATIONS}, or until the budget or time ends", low=1
    )
    elites: int = setting(4, "best layouts, kept unchanged", low=1, high=limits.POPULATION)
    descendants: int = setting(20, "elites with their worst turbine moved", low=0, high=limits.POPULATION)
    aliens: int = setting(4, "new random layouts", low=1, high=limits.POPULATION)
    mutants: int = setting(12, "the best layout with a random turbine moved", low=0, high=limits.POPULATION)
    relocation: bool = setting(True, "if off, aliens take the descendants' places")

    def optimize(self, problem: Problem, rng: Generator) -> None:
        rules = problem.rules
        count = problem.usual_count()
        chaos = LogisticMap(rng)
        best = problem.best
        elites = [] if best is None else [best]
        brood_size = self.descendants + self.aliens + self.mutants
        for _ in rounds(problem, self.generations, _GENERATIONS):
            layouts = self.offspring(rules, elites, chaos, rng) if elites else []
            # Aliens fill all other places, and so the whole of the first generation.
            while len(layouts) < brood_size:
                places = chaos.positions(problem.site, _DRAWS_PER_TURBINE * count)
                layouts.append(rules.fill(places, count, rng))
            children = [problem.evaluate(layout) for layout in layouts]
            # Children come first, so that they win ties and the search can drift over plateaus.
            ranking = sorted(children + elites, key=lambda score: score.ranked_loss)
            elites = ranking[: self.elites]
            problem.end_generation([score.loss for score in ranking])

    def offspring(
        self, rules: Rules, elites: list[Score], chaos: LogisticMap, rng: Generator
    ) -> list[FloatArray]:
        """The layouts of the descendants, then those of the mutants. `elites` has the best first."""
        descendants = self.descendants if self.relocation else 0
        moves = []
        for descendant in range(descendants):
            parent = elites[descendant % len(elites)]
            moves.append((parent, _worst_turbine(parent, rng)))
        best = elites[0]
        for _ in range(self.mutants):
            moves.append((best, int(rng.integers(best.turbines))))
        return [_relocated(rules, parent.layout, turbine, chaos) for parent, turbine in moves]


def _worst_turbine(score: Score, rng: Generator) -> int:
    """The turbine that loses most to wakes. An illegal layout has no power, so there it goes by blame."""
    if score.valid:
        return int(score.turbine_ratios.argmin())
    return int(rng.choice(score.turbines, p=blame(score)))


def _relocated(rules: Rules, xy: FloatArray, turbine: int, chaos: LogisticMap) -> FloatArray:
    """A copy of `xy` [n, 2] with one turbine moved to the next vacant point that the map draws."""
    others = np.delete(xy, turbine, axis=0)
    moved = xy.copy()
    for _ in range(_TRIES_TO_RELOCATE):
        place = chaos.positions(rules.site, 1)
        if rules.clear_of(others, place)[0]:
            moved[turbine] = place[0]
            break
    return moved
