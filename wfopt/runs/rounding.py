"""Rounding a layout's coordinates so that it stays legal.

A good layout presses against its rules, so the nearest round numbers mostly break some. Each turbine starts
at the nearest *node* of the lattice of round coordinates. Turbines in a breach then step to neighbouring
nodes, to lower a weighted sum of all breaches. A breach that no step helps gains weight, until it pushes the
turbines around it aside. This is the breakout method of Morris (1993). Once the layout is legal, further
steps win back what the objective has lost.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from wfopt.constraints.base import Violation
from wfopt.formats.ground.projection import metres_per_unit, transformed
from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer
from wfopt.rules.rules import Rules
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import FloatArray, IndexArray

_STEPS = np.array([step for step in itertools.product((-1, 0, 1), repeat=2) if any(step)])
_PATIENCE = 200  # Rounds that may pass without a new low in the number of breaches.
_REGAINING_SECONDS = 3.0  # Nominal, so that the outcome is the same on every machine.


class Lattice:
    """The places whose coordinates in `layout.csv` are round. A node is a pair of whole numbers.

    Attributes:
        step: The distance between nodes, in the unit of the user's coordinates.
    """

    def __init__(self, scenario: Scenario, metres: float) -> None:
        self._systems = None
        self.step = metres
        if scenario.projection and scenario.user_system:
            self._systems = (scenario.projection, scenario.user_system)
            unit = metres_per_unit(scenario.user_system)
            if unit != 1:
                self.step = _round_number_up_to(metres / unit)

    def nearest(self, xy: FloatArray) -> IndexArray:
        """The nodes [n, 2] nearest to places [n, 2] in working metres."""
        own = np.asarray(xy) if self._systems is None else transformed(np.asarray(xy), *self._systems)
        return np.asarray(np.rint(own / self.step), dtype=np.intp)

    def places(self, nodes: IndexArray) -> FloatArray:
        """The places [n, 2] of nodes [n, 2], in working metres."""
        # In floats, 3 × 0.1 would be written as 0.30000000000000004.
        step = Decimal(repr(self.step))
        own = np.array([[float(step * column), float(step * row)] for column, row in nodes.tolist()])
        if self._systems is None:
            return own
        working, user = self._systems
        # The way there and back is not exact, so the aim is corrected by the first miss.
        miss = transformed(transformed(own, user, working), working, user) - own
        return transformed(own - miss, user, working)


def _round_number_up_to(limit: float) -> float:
    """The largest of 1, 2, 5, 10 and so on. The slack lets 0.3048 m mean one survey foot too."""
    limit *= 1.0001
    exponent = math.floor(math.log10(limit))
    return max(number for digit in (1, 2, 5) if (number := float(f"{digit}e{exponent}")) <= limit)


class _Step(NamedTuple):
    """One turbine on another node, and the layout that results."""

    turbine: int
    node: IndexArray
    layout: FloatArray


def rounded(scorer: ModelScorer, exact: Score, lattice: Lattice, evaluation_seconds: float) -> Score | None:
    """A legal layout on the lattice near a legal one, scored in full, or None if none is found.

    Args:
        scorer: Has the rules and the objective. No budget is charged.
        exact: The layout as the search left it.
        lattice: Where turbines may stand.
        evaluation_seconds: The nominal time of one evaluation, by which the effort is limited.
    """
    nodes = lattice.nearest(exact.layout)
    xy = exact.layout.copy()
    xy[:] = lattice.places(nodes)
    legal = _made_legal(scorer.rules, lattice, nodes, xy, exact.layout)
    if legal is None:
        return None
    evaluations = int(_REGAINING_SECONDS / evaluation_seconds)
    best = _regained(scorer, lattice, scorer.score(legal), exact, evaluations)
    return best if math.isfinite(best.loss) else None


def _steps_of(lattice: Lattice, nodes: IndexArray, xy: FloatArray, turbine: int) -> Iterator[_Step]:
    neighbours = nodes[turbine] + _STEPS
    for node, place in zip(neighbours, lattice.places(neighbours), strict=True):
        moved = xy.copy()
        moved[turbine] = place
        yield _Step(turbine, node, moved)


def _made_legal(
    rules: Rules, lattice: Lattice, nodes: IndexArray, xy: FloatArray, exact: FloatArray
) -> FloatArray | None:
    """The layout `xy`, which stands on `nodes`, stepped until it keeps the rules. `nodes` follows it."""
    added_weights: Counter[tuple[str, tuple[int, ...]]] = Counter()

    def penalty(breaches: Sequence[Violation]) -> float:
        return sum((1 + added_weights[one.rule, one.turbines]) * (1 + one.amount) for one in breaches)

    def rank(step: _Step) -> tuple[float, float]:
        return penalty(rules.violations(step.layout)), math.dist(
            step.layout[step.turbine], exact[step.turbine]
        )

    breaches = rules.violations(xy)
    fewest = len(breaches)
    idle_rounds = 0
    while breaches:
        if idle_rounds == _PATIENCE:
            return None
        breach = breaches[idle_rounds % len(breaches)]
        # A rule that blames no turbine may be mended by any, so they take turns.
        turbines = breach.turbines or (idle_rounds % len(xy),)
        best = min((step for one in turbines for step in _steps_of(lattice, nodes, xy, one)), key=rank)
        after = rules.violations(best.layout)
        if penalty(after) < penalty(breaches):
            nodes[best.turbine] = best.node
            xy = best.layout
            breaches = after
        else:
            added_weights[breach.rule, breach.turbines] += 1
        idle_rounds = 0 if len(breaches) < fewest else idle_rounds + 1
        fewest = min(fewest, len(breaches))
    return xy


def _regained(scorer: ModelScorer, lattice: Lattice, best: Score, exact: Score, evaluations: int) -> Score:
    """Take legal steps that improve `best`, until it is as good as `exact` or no step helps."""
    nodes = lattice.nearest(best.layout)
    turbines = itertools.cycle(range(best.turbines))
    settled = 0
    while best.loss > exact.loss and settled < best.turbines and evaluations >= len(_STEPS):
        settled += 1
        evaluations -= len(_STEPS)
        for step in list(_steps_of(lattice, nodes, best.layout, next(turbines))):
            score = scorer.score(step.layout)
            if score.loss < best.loss:
                nodes[step.turbine] = step.node
                best = score
                settled = 0
    return best
