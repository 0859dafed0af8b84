"""Crossover and mutation of genomes, which hold one bit for each point of the legal grid."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from wfopt.support.arrays import BoolArray, IndexArray


class Crossover(ABC):
    """Makes two children of each two parents. Write `cross`.

    A genome has one bit for each point of `site.grid`, which is set where a turbine stands. Children need
    not keep the spacing or a fixed count, since they are repaired afterwards.
    """

    @abstractmethod
    def cross(self, mothers: BoolArray, fathers: BoolArray, rng: Generator) -> tuple[BoolArray, BoolArray]:
        """Cross k couples.

        Args:
            mothers: The genomes [k, grid points] of the first parent of each couple.
            fathers: The genomes [k, grid points] of the second.
            rng: The source of all randomness.

        Returns:
            The first children [k, grid points] and the second children [k, grid points].
        """


def _exchanged(mothers: BoolArray, fathers: BoolArray, where: BoolArray) -> tuple[BoolArray, BoolArray]:
    """The parents with their bits swapped wherever `where` [k, grid points] is true."""
    differing = (mothers ^ fathers) & where
    return mothers ^ differing, fathers ^ differing


def _beyond_a_cut(shape: tuple[int, ...], rng: Generator) -> BoolArray:
    """A mask [k, grid points] in which each row is true from a random point on."""
    couples, bits = shape
    cuts = rng.integers(1, max(bits, 2), size=(couples, 1), dtype=np.int32)
    return np.arange(bits, dtype=np.int32) >= cuts


@dataclass(frozen=True)
class SinglePoint(Crossover):
    """Swap everything after one random point."""

    def cross(self, mothers: BoolArray, fathers: BoolArray, rng: Generator) -> tuple[BoolArray, BoolArray]:
        return _exchanged(mothers, fathers, _beyond_a_cut(mothers.shape, rng))


@dataclass(frozen=True)
class TwoPoint(Crossover):
    """Swap the stretch between two random points."""

    def cross(self, mothers: BoolArray, fathers: BoolArray, rng: Generator) -> tuple[BoolArray, BoolArray]:
        between_cuts = _beyond_a_cut(mothers.shape, rng) ^ _beyond_a_cut(mothers.shape, rng)
        return _exchanged(mothers, fathers, between_cuts)


@dataclass(frozen=True)
class Uniform(Crossover):
    """Swap each bit on the toss of a coin."""

    def cross(self, mothers: BoolArray, fathers: BoolArray, rng: Generator) -> tuple[BoolArray, BoolArray]:
        tosses = rng.integers(2, size=mothers.shape, dtype=np.bool_)
        return _exchanged(mothers, fathers, tosses)


class Mutation(ABC):
    """Changes children at random. Write `mutate`.

    A genome has one bit for each point of `site.grid`, which is set where a turbine stands. Mutants need not
    keep the spacing or a fixed count, since they are repaired afterwards.
    """

    @abstractmethod
    def mutate(self, genomes: BoolArray, rng: Generator) -> BoolArray:
        """Mutate k children.

        Args:
            genomes: Their genomes [k, grid points]. The array may be changed in place and returned.
            rng: The source of all randomness.

        Returns:
            The mutated genomes [k, grid points].
        """


def _chosen(count: int, probability: float, rng: Generator) -> IndexArray:
    """Choose each of `count` indices with this probability, without a draw for each."""
    how_many = rng.binomial(count, probability)
    return rng.choice(count, size=how_many, replace=False, shuffle=False)


@dataclass(frozen=True)
class Flip(Mutation):
    """Each bit flips with probability `rate`."""

    rate: float

    def mutate(self, genomes: BoolArray, rng: Generator) -> BoolArray:
        rows, bits = np.divmod(_chosen(genomes.size, self.rate, rng), genomes.shape[1])
        genomes[rows, bits] ^= True
        return genomes


@dataclass(frozen=True)
class Interchange(Mutation):
    """With probability `rate`, two random bits of a genome change places."""

    rate: float

    def mutate(self, genomes: BoolArray, rng: Generator) -> BoolArray:
        for row in _chosen(len(genomes), self.rate, rng):
            pair = rng.integers(genomes.shape[1], size=2)
            genomes[row, pair] = genomes[row, pair[::-1]]
        return genomes


@dataclass(frozen=True)
class Inversion(Mutation):
    """With probability `rate`, the bits of a genome between two random points are complemented."""

    rate: float

    def mutate(self, genomes: BoolArray, rng: Generator) -> BoolArray:
        for row in _chosen(len(genomes), self.rate, rng):
            first, last = np.sort(rng.integers(genomes.shape[1], size=2))
            genomes[row, first : last + 1] ^= True
        return genomes
