"""What population models are made of: a population, who may mate, who replaces whom, and in what order."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.genetic.breeding import Breeder
from wfopt.algorithms.genetic.genomes import Population, judged
from wfopt.objectives.base import Objective
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.returns import returned_indices

ORDERS = ("together", "shuffled", "in-turn")


@dataclass
class Deme:
    """A population, whose losses are those of its own `objective` if it has one."""

    adults: Population
    site: Site
    objective: Objective | None = None

    def seen(self, others: Population) -> Population:
        return judged(others, self.objective, self.site) if self.objective else others


class Anyone:
    """Parents come from the whole population."""

    def couples(self, breeder: Breeder, loss: FloatArray, slots: IndexArray) -> IndexArray:
        """Parents [2, k] for a child in each of the `slots`. Each couple has two children."""
        selector, count = breeder.parent_selector(len(loss)), len(slots) + len(slots) % 2
        chosen = selector.select(loss, count, breeder.rng)
        return returned_indices(selector, "select", chosen, (count,), len(loss)).reshape(2, -1)


class Neighbours(NamedTuple):
    """Parents come from `around` [slots, most] each slot. Rows are filled up with −1."""

    around: IndexArray

    def couples(self, breeder: Breeder, loss: FloatArray, slots: IndexArray) -> IndexArray:
        sizes, couples = (self.around[slots] >= 0).sum(axis=1), np.empty((2, len(slots)), np.intp)
        for size in set(sizes.tolist()):
            around, selector = self.around[slots[sizes == size], :size], breeder.parent_selector(size)
            chosen = selector.select_in_each(loss[around], 2, breeder.rng)
            chosen = returned_indices(selector, "select_in_each", chosen, (len(around), 2), size)
            couples[:, sizes == size] = around[np.arange(len(around))[:, None], chosen].T
        return couples

    def batches(self, sequence: list[int]) -> list[list[int]]:
        """Slots that move in this sequence, grouped where moving at once comes to the same."""
        done, batches, rows = [0] * (len(self.around) + 1), list[list[int]](), self.around.tolist()
        for slot in sequence:
            done[slot] = 1 + max(done[other] for other in rows[slot])
            batches += [[]] * (done[slot] > len(batches))
            batches[done[slot] - 1].append(slot)
        return batches


class Survival(NamedTuple):
    """Adult selection keeps `size` of the adults and children. With `elitism`, one child is the best."""

    size: int
    elitism: bool

    def admit(self, breeder: Breeder, deme: Deme, _slots: IndexArray, children: Population) -> None:
        selector, everyone = breeder.strategies["adult_selection"], deme.adults.joined(children)
        chosen = selector.select(deme.adults.loss, children.loss, self.size, breeder.rng)
        deme.adults = everyone.take(
            returned_indices(selector, "select", chosen, (self.size,), len(everyone.loss))
        )


class InPlace(NamedTuple):
    """A child takes the slot that it was bred for."""

    if_better: bool
    elitism: bool = False

    def admit(self, _breeder: Breeder, deme: Deme, slots: IndexArray, children: Population) -> None:
        takes = (children.loss < deme.adults.loss[slots]) | (not self.if_better)
        deme.adults.overwrite(slots[takes], children.take(takes))


@dataclass
class Order:
    """When each of some movers takes its turns. On average, they take one each in a generation."""

    kind: str
    speeds: FloatArray
    rng: Generator
    _generations: int = 0

    def steps(self) -> Iterator[list[int]]:
        """Those who move at once, for each step of the next generation."""
        self._generations += 1
        due = np.outer([self._generations - 1, self._generations], self.speeds / self.speeds.mean())
        turns = np.diff(np.floor(due + 1e-9), axis=0)[0]
        laps = [np.flatnonzero(turns > lap).tolist() for lap in range(int(turns.max()))]
        if self.kind == "together":
            return iter(laps)
        sequence = [mover for lap in laps for mover in lap]
        return (
            [mover]
            for mover in (self.rng.permutation(sequence).tolist() if self.kind == "shuffled" else sequence)
        )
