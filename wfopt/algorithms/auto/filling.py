"""Taking lattices up to the next step in the cost, such as the last turbine before another substation."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from numpy.random import Generator

from wfopt.algorithms.auto.lattice import TASKS, Found
from wfopt.algorithms.auto.lattice_layouts import nudged, points_of
from wfopt.algorithms.auto.reshaping import other_counts
from wfopt.objectives.base import Objective
from wfopt.problem.problem import Problem
from wfopt.problem.score import Solution

_ROUNDS_OF_TWO = 2  # After these, only the best count is left in the running.
_PATIENCE = 2  # Rounds that gain nothing.
_CLIMB = 200  # Evaluations.
# Of an added turbine, over the mean. The less, the denser a climb ends.
_LEAST_YIELD, _MOST_YIELD = 0.4, 0.85


class Try(NamedTuple):
    """A lattice, and the count to fill it to."""

    lattice: Found
    turbines: int


def filled_lattices(
    problem: Problem, lattices: Sequence[Found], fill: Callable[[list[Try]], list[Solution]], rng: Generator
) -> Iterator[list[Solution]]:
    """The layouts of each round. Only trying shows which lattice has the room, and the best grow denser."""
    objective, tries, tried = problem.objective, list[Try](), list[tuple[float, Try]]()
    for lattice in lattices:
        most = max(other_counts(objective, lattice.power_kw, len(lattice.layout)), default=0)
        if most > len(lattice.layout) and len(tries) < 2 * TASKS:
            tries.append(Try(lattice, most))
    bests = list[float]()
    while tries:
        yield (layouts := fill(tries))
        bests.append(min([*bests, *(one.loss for one in layouts)], default=0))
        if bests.count(bests[-1]) > _PATIENCE:
            return
        # One that took too few may need only to be denser.
        tried += [
            (_promise(objective, layout, one.turbines, _MOST_YIELD), one)
            for layout, one in zip(layouts, tries, strict=False)
        ]
        best_by_count = dict[int, Try]()
        for _, one in sorted(tried, key=lambda pair: pair[0]):
            best_by_count.setdefault(one.turbines, one)
        rivals = list(best_by_count.values())[: 2 if len(bests) <= _ROUNDS_OF_TWO else 1]
        chosen = (rivals * TASKS)[:TASKS]
        tries = list(problem.map(_denser, list(zip(chosen, rng.spawn(len(chosen)), strict=True)), _CLIMB))


def _promise(objective: Objective, now: Found | Solution, turbines: int, added_yield: float) -> float:
    """The loss with so many `turbines`."""
    return objective.loss(now.power_kw * (1 + added_yield * (turbines / len(now.layout) - 1)), turbines)


def _denser(problem: Problem, order: tuple[Try, Generator]) -> Try:
    """Good lattices lie on narrow ridges, which a climb can follow and a jump in density would leave."""
    (best, turbines), rng = order
    added_yield = rng.uniform(_LEAST_YIELD, _MOST_YIELD)
    for _ in range(int(problem.remaining)):
        xy = points_of(design := nudged(best.design, rng), problem.site)
        if 0 < len(xy) <= turbines:
            score = problem.evaluate(xy)
            rivals = best, Found(score.loss, score.power_kw, design, score.layout)
            best = min(rivals, key=lambda one: _promise(problem.objective, one, turbines, added_yield))
    return Try(best, turbines)
