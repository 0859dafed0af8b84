"""Simulated annealing."""

from dataclasses import dataclass

from numpy.random import Generator

from wfopt.algorithms.auto.lattice import promising_count
from wfopt.algorithms.base import Algorithm, best_or_any
from wfopt.algorithms.classic.cooling import Mix, cool, recount, recount_cost, wake_loss
from wfopt.problem.problem import Problem
from wfopt.support.settings import setting

_DEFAULT_SECONDS = 8.0
_STEPS = 400  # Of the cooling schedule. The count may change after each.


@dataclass(frozen=True)
class Annealing(Algorithm):
    """Moves, adds or removes one turbine at a time, and accepts losses less and less often."""

    paper = "Kirkpatrick et al. 1983; Bilbao and Alba 2009"

    heat: float | None = setting(
        None,
        "first temperature over a turbine's mean wake loss; by default 0.1, or 0.005 from a given layout",
        above=0,
        high=1e6,
    )
    cooling: float = setting(0.01, "last temperature over the first", low=1e-12, high=1)
    jumps: float = setting(0.15, "share of moves that go anywhere on the site", low=0, high=1)

    def optimize(self, problem: Problem, rng: Generator) -> None:
        heat = self.heat or (0.005 if problem.best else 0.1)
        # One turbine at a time, a free count would take too long to grow to a dense farm's.
        score = problem.best or best_or_any(problem, rng, promising_count(problem))
        xy, first = score.layout, heat * wake_loss(score)
        change_seconds = problem.timing(len(xy)).move
        with problem.stage(default=max(int(_DEFAULT_SECONDS / change_seconds), 2000)):
            length = int(min(problem.remaining / _STEPS, 0.03 / change_seconds))
            while True:
                temperature = first * self.cooling**problem.progress
                evaluations = max(length, 4 * recount_cost(len(xy)) if problem.turbines is None else 32)
                now = cool(problem, xy, rng, evaluations, temperature, temperature, Mix(self.jumps))
                xy = now.layout if problem.turbines else recount(problem, now, temperature, rng)
