"""Selection strategies: who survives, and who breeds."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from wfopt.problem.score import is_legal_loss
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.returns import returned_indices


class AdultSelection(ABC):
    """Chooses the next adults from the old ones and their children. Write `select`.

    Losses are ranked: lower is better, and an illegal layout's is at least 1e100, or infinite. It grows with
    the layout's total excess, so sorting puts near misses before far ones.

    Attributes:
        children_per_adult: How many children are bred in a generation for each adult.
    """

    children_per_adult: ClassVar[int] = 1

    @abstractmethod
    def select(
        self, adult_loss: FloatArray, child_loss: FloatArray, count: int, rng: Generator
    ) -> IndexArray:
        """Choose the survivors.

        Args:
            adult_loss: The losses [a] of the old adults. In the first generation there are none.
            child_loss: The losses [c] of their children.
            count: How many are to survive.
            rng: The source of all randomness.

        Returns:
            Indices [count] into the adults followed by the children, so that child i has index a + i.
        """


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
    """Chooses parents among the adults. Write `select`.

    Losses are ranked: lower is better, and an illegal layout's is at least 1e100, or infinite. It grows with
    the layout's total excess, so sorting puts near misses before far ones. A strategy that does arithmetic
    on losses should treat those from 1e100 apart.
    """

    @abstractmethod
    def select(self, loss: FloatArray, count: int, rng: Generator) -> IndexArray:
        """Choose parents from one population.

        Args:
            loss: The losses [a] of the adults who may mate.
            count: How many parents are needed. The first half is paired with the second.
            rng: The source of all randomness.

        Returns:
            Indices [count] into `loss`. An adult may be chosen more than once.
        """

    def select_in_each(self, loss: FloatArray, count: int, rng: Generator) -> IndexArray:
        """Choose parents within each of many neighbourhoods. Write this only to be faster than `select`.

        Args:
            loss: The losses [neighbourhoods, a] of the adults in each neighbourhood.
            count: How many parents are needed from each.
            rng: The source of all randomness.

        Returns:
            Indices [neighbourhoods, count] into the rows of `loss`.
        """
        parents = []
        for neighbourhood in loss:
            chosen = self.select(neighbourhood, count, rng)
            parents.append(returned_indices(self, "select", chosen, (count,), len(neighbourhood)))
        return np.array(parents)


@dataclass(frozen=True)
class Tournament(ParentSelection):
    """Pick the best of `size` random adults, or with probability `epsilon` any adult."""

    size: int = 20
    epsilon: float = 0.1

    def select(self, loss: FloatArray, count: int, rng: Generator) -> IndexArray:
        return np.asarray(self.select_in_each(loss[None], count, rng)[0])

    def select_in_each(self, loss: FloatArray, count: int, rng: Generator) -> IndexArray:
        neighbourhoods, adults = loss.shape
        shape = (neighbourhoods, count)
        entrants = np.where(rng.random(shape) < self.epsilon, 1, self.size)
        # The least of m uniform numbers is distributed as 1 − (1 − u)^(1/m), for one uniform number u. So
        # the winner's rank takes one draw, however many entrants there are.
        quantiles = 1 - (1 - rng.random(shape)) ** (1 / entrants)
        ranks = (adults * quantiles).astype(np.intp)
        tie_breaks = rng.random(loss.shape)
        best_first = np.lexsort((tie_breaks, loss))
        return np.take_along_axis(best_first, ranks, axis=1)


@dataclass(frozen=True)
class Roulette(ParentSelection):
    """Chances in proportion to a value that is maximised, or to the inverse of one that is minimised.

    Illegal layouts have no chance beside a legal one. Where all are illegal, chances go by rank.
    """

    def select(self, loss: FloatArray, count: int, rng: Generator) -> IndexArray:
        weights = self._weights(loss)
        total = weights.sum()
        probabilities = weights / total if total > 0 else None
        return rng.choice(len(loss), size=count, p=probabilities)

    @staticmethod
    def _weights(loss: FloatArray) -> FloatArray:
        weights = np.zeros(len(loss))
        is_legal = is_legal_loss(loss)
        if not is_legal.any():
            # An excess may be in any unit, so only its rank is used.
            is_ranked = np.isfinite(loss)
            ranked = loss[is_ranked]
            number_better = np.searchsorted(np.sort(ranked), ranked)
            weights[is_ranked] = len(ranked) - number_better
        elif (loss[is_legal] > 0).all():
            weights[is_legal] = 1 / loss[is_legal]
        else:
            # A maximised value has a negative loss. Where signs are mixed, the worst layout weighs nothing.
            baseline = max(loss[is_legal].max(), 0)
            weights[is_legal] = baseline - loss[is_legal]
        return weights
