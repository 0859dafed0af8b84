"""Taking lattices up to the next step in the cost, such as the last turbine before another substation.

With a free count, the best layouts stand just below such a step, and a lattice seldom lands there. So
turbines are added to the best lattices. Only trying shows which of them has the room. In each further round,
the most promising lattices hill-climb towards denser designs, and are filled again.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from numpy.random import Generator

from wfopt.algorithms.auto.lattice import TASKS, ScoredLattice
from wfopt.algorithms.auto.lattice_layouts import layout_of, mutated
from wfopt.algorithms.auto.variation import other_counts
from wfopt.objectives.base import Objective
from wfopt.problem.problem import Problem
from wfopt.problem.score import Solution, is_legal_loss

# Two counts compete for this many rounds. After that, only the better one is worth the work.
_ROUNDS_WITH_TWO_COUNTS = 2
# Filling ends after this many rounds that gain nothing.
_PATIENCE = 2
# A climb gets this many evaluations, which is enough to follow a ridge for some way.
_CLIMB_EVALUATIONS = 200
# An added turbine is assumed to yield between these shares of the mean. The less, the denser a climb ends.
_LEAST_YIELD = 0.4
_MOST_YIELD = 0.85


class Target(NamedTuple):
    """A lattice, and the number of turbines to fill it to."""

    lattice: ScoredLattice
    turbines: int


def filled_lattices(
    problem: Problem,
    lattices: Sequence[ScoredLattice],
    fill: Callable[[list[Target]], list[Solution]],
    rng: Generator,
) -> Iterator[list[Solution]]:
    """Yield the filled layouts of each round.

    Args:
        problem: A problem whose count is free.
        lattices: The lattices to start from, best first. Illegal ones are passed over.
        fill: Adds turbines to each target's lattice, and returns the layouts in order.
        rng: The source of the climbs.
    """
    targets = _first_targets(problem.objective, lattices)
    tried: list[tuple[float, Target]] = []
    best_losses: list[float] = []
    while targets:
        layouts = fill(targets)
        yield layouts
        best_losses.append(min([*best_losses, *(layout.loss for layout in layouts)], default=0))
        if best_losses.count(best_losses[-1]) > _PATIENCE:
            return

        for layout, target in zip(layouts, targets, strict=False):
            # A lattice that took too few turbines may only need to be denser, so it is judged hopefully.
            if is_legal_loss(layout.loss):
                tried.append(
                    (_loss_if_filled(problem.objective, layout, target.turbines, _MOST_YIELD), target)
                )
        best_by_count: dict[int, Target] = {}
        for _, target in sorted(tried, key=lambda pair: pair[0]):
            best_by_count.setdefault(target.turbines, target)
        counts_kept = 2 if len(best_losses) <= _ROUNDS_WITH_TWO_COUNTS else 1
        finalists = list(best_by_count.values())[:counts_kept]
        if not finalists:
            return
        climbs = [
            (finalists[task % len(finalists)], own_rng) for task, own_rng in enumerate(rng.spawn(TASKS))
        ]
        targets = list(problem.map(_climb_to_denser, climbs, _CLIMB_EVALUATIONS))


def _first_targets(objective: Objective, lattices: Sequence[ScoredLattice]) -> list[Target]:
    """The best legal lattices that have a step in the cost a little above their count."""
    targets = []
    for lattice in lattices:
        if is_legal_loss(lattice.loss):
            count = len(lattice.layout)
            step = max(other_counts(objective, lattice.power_kw, count), default=0)
            if step > count:
                targets.append(Target(lattice, step))
    return targets[: 2 * TASKS]


def _loss_if_filled(objective: Objective, solution: Solution, turbines: int, added_yield: float) -> float:
    """The loss with so many `turbines`, if each new one yields the share `added_yield` of the mean."""
    growth = turbines / len(solution.layout) - 1
    return objective.loss(solution.power_kw * (1 + added_yield * growth), turbines)


def _climb_to_denser(problem: Problem, task: tuple[Target, Generator]) -> Target:
    """Good lattices lie on narrow ridges, which a climb can follow and a jump in density would leave."""
    (best, turbines), rng = task
    added_yield = rng.uniform(_LEAST_YIELD, _MOST_YIELD)

    def loss_if_filled(lattice: ScoredLattice) -> float:
        return _loss_if_filled(problem.objective, lattice.solution, turbines, added_yield)

    for _ in range(int(problem.remaining)):
        design = mutated(best.design, rng)
        xy = layout_of(design, problem.rules)
        if 0 < len(xy) <= turbines and (score := problem.evaluate(xy)).valid:
            best = min(
                best, ScoredLattice(score.loss, score.power_kw, design, score.layout), key=loss_if_filled
            )
    return Target(best, turbines)
