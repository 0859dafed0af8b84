"""A genetic algorithm whose population is the turbines of one layout."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Algorithm, rounds, starting_layout
from wfopt.algorithms.genetic.selection import Roulette
from wfopt.algorithms.genetic.variation import Uniform
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.rules.filling import filled
from wfopt.scenario.site import Site
from wfopt.support.arrays import BoolArray, FloatArray
from wfopt.support.settings import setting


class Coding:
    """Positions as two binary numbers of 11 bits, or as many more as it takes to resolve a metre."""

    def __init__(self, site: Site) -> None:
        self.bits = max(11, math.ceil(math.log2(site.size + 1)))
        self._corner, self._step = np.array(site.bounds[:2]), site.size / (2**self.bits - 1)
        self._places = 2 ** np.arange(self.bits)

    def encode(self, xy: FloatArray) -> BoolArray:
        steps = np.round((xy - self._corner) / self._step).astype(np.int64)
        return np.asarray(steps[:, :, None] & self._places != 0).reshape(len(xy), -1)

    def decode(self, genomes: BoolArray) -> FloatArray:
        return np.asarray(
            self._corner + self._step * (genomes.reshape(len(genomes), 2, -1) * self._places).sum(axis=2)
        )


@dataclass(frozen=True)
class BinaryGa(Algorithm):
    """Turbines breed by their own power, on binary coordinates. Parents stand in for crowded children."""

    paper = "the binary-GA paper"

    iterations: int | None = setting(None, "by default 100, or until the budget or time ends", low=1)
    mutation_chance: float = setting(0.25, "chance that one bit of a child flips", low=0, high=1)

    def optimize(self, problem: Problem, rng: Generator) -> None:
        coding, xy = Coding(problem.site), starting_layout(problem, rng)
        for _ in rounds(problem, self.iterations, 100):
            score = problem.evaluate(xy)
            problem.end_generation([score.loss])
            strongest_first = xy[np.argsort(-score.turbine_power, kind="stable")]
            xy = filled(
                problem.site, np.vstack([self.children(score, coding, rng), strongest_first]), len(xy), rng
            )

    def children(self, score: Score, coding: Coding, rng: Generator) -> FloatArray:
        count = score.turbines
        parents = coding.encode(score.layout)[Roulette().select(-score.turbine_power, 2 * count, rng)]
        genomes = Uniform().cross(parents[:count], parents[count:], rng)[0]
        genomes[np.arange(count), rng.integers(genomes.shape[1], size=count)] ^= (
            rng.random(count) < self.mutation_chance
        )
        return coding.decode(genomes)
