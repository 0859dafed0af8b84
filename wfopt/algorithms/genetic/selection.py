"""Who survives, and who breeds. A lower loss is better, and an illegal layout's is infinite."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.returns import returned_indices


class AdultSelection(ABC):
    """Chooses the next adults from the old ones and their children."""

    children_per_adult: ClassVar[int] = 1

    @abstractmethod
    def select(
        self, adult_loss: FloatArray, child_loss: FloatArray, count: int, rng: Generator
    ) -> IndexArray:
        """`count` indices into the adults followed by the children."""


@dataclass(frozen=True)
class Generational(AdultSelection):
    """The children replace the adults."""

    def select(
        self, adult_loss: FloatArray, child_loss: FloatArray, count: int, rng: Generator
    ) -> IndexArray:
        return len(adult_loss) + np.argsort(child_loss, kind="stable")[:count]


@dataclass(frozen=True)
class Overproduction(Generational):
    """Twice as many children are born, and the better half replaces the adults."""

    children_per_adult = 2


@dataclass(frozen=True)
class Mixing(AdultSelection):
    """Adults and children compete for the places."""

    def select(
        self, adult_loss: FloatArray, child_loss: FloatArray, count: int, rng: Generator
    ) -> IndexArray:
        return np.argsort(np.append(adult_loss, child_loss), kind="stable")[:count]


class ParentSelection(ABC):
    """Chooses parents among the adults."""

    @abstractmethod
    def select(self, loss: FloatArray, count: int, rng: Generator) -> IndexArray:
        """`count` indices into `loss`, with repeats."""

    def select_in_each(self, loss: FloatArray, count: int, rng: Generator) -> IndexArray:
        """`select` [groups, count] within each row of `loss` [groups, adults]."""
        chosen = (self.select(group, count, rng) for group in loss)
        return np.array([returned_indices(self, "select", one, (count,), loss.shape[1]) for one in chosen])


@dataclass(frozen=True)
class Tournament(ParentSelection):
    """Pick the best of `size` random adults, or with probability `epsilon` any adult."""

    size: int = 20
    epsilon: float = 0.1

    def select(self, loss: FloatArray, count: int, rng: Generator) -> IndexArray:
        return np.asarray(self.select_in_each(loss[None], count, rng)[0])

    def select_in_each(self, loss: FloatArray, count: int, rng: Generator) -> IndexArray:
        # The best of `size` uniform draws has a rank with a known distribution, so one draw is enough.
        shape = (len(loss), count)
        draws = np.where(rng.random(shape) < self.epsilon, 1, self.size)
        ranks = (loss.shape[1] * (1 - (1 - rng.random(shape)) ** (1 / draws))).astype(np.intp)
        return np.take_along_axis(np.lexsort((rng.random(loss.shape), loss)), ranks, axis=1)


@dataclass(frozen=True)
class Roulette(ParentSelection):
    """Chances in proportion to a value that is maximised, or to the inverse of one that is minimised."""

    def select(self, loss: FloatArray, count: int, rng: Generator) -> IndexArray:
        legal = np.isfinite(loss)
        weights = np.zeros(len(loss))
        if (loss[legal] > 0).all():
            weights[legal] = 1 / loss[legal]
        else:
            weights[legal] = max(loss[legal].max(), 0) - loss[legal]
        total = weights.sum()
        return rng.choice(len(loss), size=count, p=weights / total if total > 0 else None)
