"""Crossover and mutation of genomes [k, bits], which hold one bit per legal grid position."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.support.arrays import BoolArray, IndexArray


class Crossover(ABC):
    """Makes two children of each two parents."""

    @abstractmethod
    def cross(self, mothers: BoolArray, fathers: BoolArray, rng: Generator) -> tuple[BoolArray, BoolArray]:
        """Two arrays of children, each shaped like `mothers` [k, bits]."""


def exchanged(mothers: BoolArray, fathers: BoolArray, where: BoolArray) -> tuple[BoolArray, BoolArray]:
    """The parents with their bits swapped `where` says."""
    differing = (mothers ^ fathers) & where
    return mothers ^ differing, fathers ^ differing


def _beyond_a_cut(shape: tuple[int, ...], rng: Generator) -> BoolArray:
    cuts = rng.integers(1, max(shape[1], 2), size=(shape[0], 1), dtype=np.int32)
    return np.arange(shape[1], dtype=np.int32) >= cuts


@dataclass(frozen=True)
class SinglePoint(Crossover):
    """Swap everything after one random point."""

    def cross(self, mothers: BoolArray, fathers: BoolArray, rng: Generator) -> tuple[BoolArray, BoolArray]:
        return exchanged(mothers, fathers, _beyond_a_cut(mothers.shape, rng))


@dataclass(frozen=True)
class TwoPoint(Crossover):
    """Swap the stretch between two random points."""

    def cross(self, mothers: BoolArray, fathers: BoolArray, rng: Generator) -> tuple[BoolArray, BoolArray]:
        return exchanged(
            mothers, fathers, _beyond_a_cut(mothers.shape, rng) ^ _beyond_a_cut(mothers.shape, rng)
        )


@dataclass(frozen=True)
class Uniform(Crossover):
    """Swap each bit on the toss of a coin."""

    def cross(self, mothers: BoolArray, fathers: BoolArray, rng: Generator) -> tuple[BoolArray, BoolArray]:
        return exchanged(mothers, fathers, rng.integers(2, size=mothers.shape, dtype=np.bool_))


class Mutation(ABC):
    """Changes children at random."""

    @abstractmethod
    def mutate(self, genomes: BoolArray, rng: Generator) -> BoolArray:
        """The mutated genomes [k, bits]. The argument may be changed in place and returned."""


def _struck(count: int, rate: float, rng: Generator) -> IndexArray:
    """Which of `count` things a chance of `rate` strikes, without a draw for each."""
    return rng.choice(count, size=rng.binomial(count, rate), replace=False, shuffle=False)


@dataclass(frozen=True)
class Flip(Mutation):
    """Each bit flips with probability `rate`."""

    rate: float

    def mutate(self, genomes: BoolArray, rng: Generator) -> BoolArray:
        genomes[np.divmod(_struck(genomes.size, self.rate, rng), genomes.shape[1])] ^= True
        return genomes


@dataclass(frozen=True)
class Interchange(Mutation):
    """With probability `rate`, two random bits of a genome change places."""

    rate: float

    def mutate(self, genomes: BoolArray, rng: Generator) -> BoolArray:
        for row in _struck(len(genomes), self.rate, rng):
            pair = rng.integers(genomes.shape[1], size=2)
            genomes[row, pair] = genomes[row, pair[::-1]]
        return genomes


@dataclass(frozen=True)
class Inversion(Mutation):
    """With probability `rate`, the bits of a genome between two random points are complemented."""

    rate: float

    def mutate(self, genomes: BoolArray, rng: Generator) -> BoolArray:
        for row in _struck(len(genomes), self.rate, rng):
            start, stop = np.sort(rng.integers(genomes.shape[1], size=2))
            genomes[row, start : stop + 1] ^= True
        return genomes
