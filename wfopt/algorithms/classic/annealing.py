"""Simulated annealing.

One walk runs from a legal layout under a temperature that falls geometrically over the budget or the time.
The schedule is a staircase. Where the count is free, a turbine may be added or removed after each stair.
The moves are in `cooling.py`.
"""

from dataclasses import dataclass

from numpy.random import Generator

from wfopt.algorithms.auto.lattice import promising_count
from wfopt.algorithms.base import Algorithm, best_or_any
from wfopt.algorithms.classic.cooling import Mix, cool, recount, recount_cost, wake_loss
from wfopt.problem.problem import Problem
from wfopt.support.settings import setting

# Without a limit, the walk takes this many nominal seconds, and a slow model still gets some moves.
_DEFAULT_SECONDS = 8.0
_FEWEST_DEFAULT_MOVES = 2000
# The schedule has at least this many stairs, and none takes long, so that it is smooth under a clock too.
_STAIRS = 400
_STAIR_SECONDS = 0.03
# Each stair costs an evaluation to begin, which this many moves make negligible.
_SHORTEST_STAIR = 32
# A random layout must melt, but a given one should keep its pattern. Both are multiples of the wake loss.
_HEAT_FROM_RANDOM = 0.1
_HEAT_FROM_GIVEN = 0.005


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
        heat = self.heat or (_HEAT_FROM_GIVEN if problem.best else _HEAT_FROM_RANDOM)
        # One turbine at a time, a free count would take too long to grow to a dense farm's.
        start = problem.best or best_or_any(problem, rng, promising_count(problem))
        first_temperature = heat * wake_loss(start)
        move_seconds = problem.timing(start.turbines).move
        xy = start.layout
        with problem.stage(default=max(int(_DEFAULT_SECONDS / move_seconds), _FEWEST_DEFAULT_MOVES)):
            stair = int(min(problem.remaining / _STAIRS, _STAIR_SECONDS / move_seconds))
            while True:
                temperature = first_temperature * self.cooling**problem.progress
                # Changes of count get at most a fifth of the evaluations.
                fewest = _SHORTEST_STAIR if problem.turbines else 4 * recount_cost(len(xy))
                current = cool(
                    problem, xy, rng, max(stair, fewest), temperature, temperature, Mix(self.jumps)
                )
                xy = current.layout if problem.turbines else recount(problem, current, temperature, rng)
