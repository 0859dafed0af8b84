"""Annealing on all cores, from public names alone: wfopt run demo --algorithm parallel_annealing.py"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import wfopt

Layout = NDArray[np.float64]
TRIES = 8  # Moves in a row for one turbine are cheaper, since it leaves the farm once for all of them.
JUMP_SHARE = 0.15  # This share of the moves goes to a random place, and the others are steps.
SECONDS = 20  # The nominal length of a search that has no budget.
ROUND_SECONDS = 0.3


def anneal(problem: wfopt.Problem, task: tuple[Layout, float, Generator]) -> tuple[float, Layout]:
    """Spend this task's evaluations at one temperature, in kW. Returns the ranked loss and the layout."""
    xy, temperature, rng = task
    editor = problem.edit(xy)
    typical_gap = (problem.site.area / len(xy)) ** 0.5
    places = problem.site.sample(2000, rng)
    # The first walk costs one more evaluation. An empty walk pays it, so that the others fit the budget.
    current = editor.walk([], np.empty((0, 2)))
    while problem.remaining:
        moves = int(min(problem.remaining, 20_000))
        turbines = np.repeat(rng.integers(len(xy), size=moves // TRIES + 1), TRIES)[:moves]
        vectors = rng.normal(size=(moves, 2)) * typical_gap * 10 ** rng.uniform(-2.5, 0, (moves, 1))
        is_jump = rng.random(moves) < JUMP_SHARE
        vectors[is_jump] = places[rng.integers(len(places), size=is_jump.sum())]
        # This is Metropolis's rule, drawn in advance: a move is kept if it loses at most its slack.
        slack = temperature * rng.exponential(size=moves)
        current = editor.walk(turbines, vectors, slack, np.where(is_jump, editor.JUMP, editor.STEP))
    return current.loss, current.layout


def mean_wake_loss(score: wfopt.Score | None) -> float:
    """The kW that a turbine of a legal layout loses to wakes, or 0 if there is no such layout yet."""
    if score is None:
        return 0.0
    return score.power_kw / score.turbines * (1 / score.wake_free_ratio - 1)


@dataclass(frozen=True)
class ParallelAnnealing(wfopt.Algorithm):
    """Several chains cool side by side. After each round, the best takes the place of the worst."""

    chains: int = wfopt.setting(4, "layouts that cool at once", low=1)
    heat: float = wfopt.setting(0.1, "first temperature over a turbine's mean wake loss", above=0)

    def optimize(self, problem: wfopt.Problem, rng: Generator) -> None:
        start = problem.best or problem.evaluate(problem.random_layout(rng))
        layouts = [start.layout] * self.chains
        move_seconds = problem.timing(start.turbines).move
        wake_loss = 0.0
        with problem.stage(default=SECONDS / move_seconds):
            # A small budget is still split into some 20 rounds.
            moves = min(ROUND_SECONDS / move_seconds, problem.remaining / (20 * self.chains))
            moves_per_task = int(max(moves, 16))
            while True:
                # The first legal layout sets the scale. Until there is one, walks only lower the excess.
                wake_loss = wake_loss or mean_wake_loss(problem.best)
                temperature = self.heat * wake_loss * 0.01**problem.progress
                generators = rng.spawn(len(layouts))
                tasks = [(xy, temperature, own) for xy, own in zip(layouts, generators, strict=True)]
                ends = sorted(problem.map(anneal, tasks, moves_per_task), key=lambda end: end[0])
                if ends:
                    best_first = [xy for _, xy in ends]
                    layouts = [best_first[0], *best_first[:-1]]
