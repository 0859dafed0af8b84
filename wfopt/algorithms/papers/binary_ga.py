"""A genetic algorithm whose population is the turbines of one layout.

In the paper, each generation replaces all turbines, whether the farm gets better or not. That would never
find or keep a layout under a tight constraint. So a generation is undone if it is illegal and ranks behind
the one before, and the next then has half as many children. Each legal generation doubles their number again.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, blame, rounds, starting_layout
from wfopt.algorithms.genetic.selection import Roulette
from wfopt.algorithms.genetic.variation import Uniform
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.scenario.site import Site
from wfopt.support.arrays import BoolArray, FloatArray
from wfopt.support.settings import setting

_ITERATIONS = 100
_PAPERS_BITS = 11


class Coding:
    """Positions as two binary numbers of 11 bits, or as many more as it takes to resolve a metre."""

    def __init__(self, site: Site) -> None:
        self.bits = max(_PAPERS_BITS, math.ceil(math.log2(site.size + 1)))
        self._corner = np.array(site.bounds[:2])
        self._step = site.size / (2**self.bits - 1)
        self._bit_values = 2 ** np.arange(self.bits)

    def encode(self, xy: FloatArray) -> BoolArray:
        """The genomes [n, 2 × bits] of places [n, 2]: x and then y, each with its lowest bit first."""
        steps = np.round((xy - self._corner) / self._step).astype(np.int64)
        bits = (steps[:, :, None] & self._bit_values) != 0
        return np.asarray(bits).reshape(len(xy), -1)

    def decode(self, genomes: BoolArray) -> FloatArray:
        """The places [n, 2] of genomes [n, 2 × bits]."""
        bits = genomes.reshape(len(genomes), 2, self.bits)
        steps = (bits * self._bit_values).sum(axis=2)
        return np.asarray(self._corner + self._step * steps)


@dataclass(frozen=True)
class BinaryGa(Algorithm):
    """Turbines breed by their own power, on binary coordinates. Parents stand in for crowded children."""

    paper = "the binary-GA paper"

    iterations: int | None = setting(
        None, f"by default {_ITERATIONS}, or until the budget or time ends", low=1
    )
    mutation_chance: float = setting(0.25, "chance that one bit of a child flips", low=0, high=1)

    def optimize(self, problem: Problem, rng: Generator) -> None:
        coding = Coding(problem.site)
        layout = starting_layout(problem, rng)
        count = len(layout)
        births = count
        adults: Score | None = None
        for _ in rounds(problem, self.iterations, _ITERATIONS):
            score = problem.evaluate(layout)
            problem.end_generation([score.loss])
            if score.valid:
                adults = score
                births = min(2 * births, count)
            elif adults is None or score.ranked_loss <= adults.ranked_loss:
                adults = score
            else:
                births = max(births // 2, 1)
            fitness = _fitness(adults, rng)
            children = self._children(adults.layout, fitness, births, coding, rng)
            fittest_first = adults.layout[np.argsort(-fitness, kind="stable")]
            # `fill` goes through the places in order, so adults stay only where children leave room.
            layout = problem.rules.fill(np.vstack([children, fittest_first]), count, rng)

    def _children(
        self, xy: FloatArray, fitness: FloatArray, count: int, coding: Coding, rng: Generator
    ) -> FloatArray:
        """The places [count, 2] of children of the turbines at `xy` [n, 2], which have `fitness` [n]."""
        parents = coding.encode(xy)[Roulette().select(-fitness, 2 * count, rng)]
        genomes, _ = Uniform().cross(parents[:count], parents[count:], rng)
        bits = rng.integers(genomes.shape[1], size=count)
        mutates = rng.random(count) < self.mutation_chance
        genomes[np.arange(count), bits] ^= mutates
        return coding.decode(genomes)


def _fitness(score: Score, rng: Generator) -> FloatArray:
    """Each turbine's power [n]. An illegal layout has none, so there it is random, and lowered by blame."""
    if score.valid:
        return score.turbine_power
    return rng.random(score.turbines) / blame(score)
