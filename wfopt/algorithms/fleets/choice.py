"""How every built-in algorithm comes to choose a farm's count and types.

A *fleet* lists the types of a farm's turbines. Two fleets in another order count as the same. The choice has
two levels:

1. An evolutionary search among fleets (`evolution.py`) runs on the cheapest approximation of the model. It
   gives each fleet that it tries a roughly optimised layout.
2. The most promising fleets are scored under the true model. The algorithm then places the turbines of each
   finalist, as it would those of any farm whose types are given.

The best farm of a single type is a finalist unless it is too far behind to catch up. So a mixture wins only
if it beats that farm after the same search.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.fleets.evolution import FleetSearch, fleet_of_layout, is_hopeless, is_uniform
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score

# The search among fleets gets at most this share of a budget or a time. It usually ends sooner.
_SHARE_FOR_FLEETS = 0.5
# An approximation may rank fleets wrongly, so this many of the best are scored under the true model.
_FLEETS_CONFIRMED = 8
_MOST_FINALISTS = 3


def choose_farm(problem: Problem, place: Callable[[Problem], object], rng: Generator) -> None:
    """Search for the count, the types and the places together. The problem keeps the best layout.

    Args:
        problem: A problem whose count or types are open.
        place: Searches for the best places on a problem whose fleet is given.
        rng: The source of all randomness.
    """
    if problem.best is None:
        # Mending no turbines at all gives the smallest farm that the limits allow. That is mostly legal, so
        # even a run that is stopped at once has a result.
        problem.evaluate(problem.mend(np.empty((0, 2)), rng))
    search = FleetSearch(rng)
    with problem.stage(share=_SHARE_FOR_FLEETS):
        _evolve_on_cheapest_model(problem, search)

    candidates = [problem.evaluate(xy) for xy in search.candidates(_FLEETS_CONFIRMED)]
    candidates += filter(None, [problem.best or problem.nearest_miss])
    finalists = _finalists(problem, candidates)
    for done, finalist in enumerate(finalists):
        types = problem.rules.types_of(finalist.layout)
        with problem.with_fleet(types, share=1 / (len(finalists) - done)) as farm:
            # A plain array drops the types, which this problem has fixed.
            farm.evaluate(np.asarray(finalist.layout))
            place(farm)


def _evolve_on_cheapest_model(problem: Problem, search: FleetSearch) -> None:
    with problem.approximation() as cheaper:
        if cheaper is problem:
            search.evolve(problem)
        else:
            _evolve_on_cheapest_model(cheaper, search)


def _finalists(problem: Problem, candidates: list[Score]) -> list[Score]:
    """The layouts, each of another fleet, whose places are worth a full search. The best comes first."""
    best_by_fleet: dict[tuple[int, ...], Score] = {}
    for score in sorted(candidates, key=lambda score: score.ranked_loss):
        best_by_fleet.setdefault(fleet_of_layout(problem, score.layout), score)
    ranked = list(best_by_fleet.values())
    legal = {fleet: score for fleet, score in best_by_fleet.items() if score.valid}
    if not legal:
        # The algorithm may yet make the nearest miss legal, and else says what stands in the way.
        return ranked[:1]

    best_by_type: dict[int, Score] = {}
    best_mixtures = []
    for fleet, score in legal.items():
        if is_uniform(fleet):
            best_by_type.setdefault(fleet[0], score)
        else:
            best_mixtures.append(score)
    if problem.rules.limits.one_type:
        # The run lists the best farm of each type, so each gets a full search, however far it is behind.
        return list(best_by_type.values())

    single_types = list(best_by_type.values())
    # The best single type and the best mixture come before any other single type.
    contenders = [*single_types[:1], *best_mixtures[:1], *single_types[1:]]
    hopeful = [score for score in contenders if not is_hopeless(problem, score, ranked[0].loss)]
    return sorted(hopeful[:_MOST_FINALISTS], key=lambda score: score.loss)
