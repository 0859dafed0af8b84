"""What population models are made of: a population, who may mate, who replaces whom, and in what order.

A slot is a row of a population. A mover is whatever takes turns at breeding: an island, a worker of the pool
or a cell of the cellular grid.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.genetic.breeding import Breeder
from wfopt.algorithms.genetic.genomes import Population, rescored
from wfopt.objectives.base import Objective
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.returns import returned_indices

ORDERS = ("together", "shuffled", "in-turn")


@dataclass
class Deme:
    """A population whose members breed among themselves.

    Attributes:
        adults: Its members, with their losses under the deme's objective.
        site: The site on whose grid the genomes lie.
        objective: What the deme selects by, or None for the problem's own objective.
    """

    adults: Population
    site: Site
    objective: Objective | None = None

    def by_own_objective(self, newcomers: Population) -> Population:
        """Individuals that the problem has scored, with the losses that this deme selects by."""
        if self.objective is None:
            return newcomers
        return rescored(newcomers, self.objective, self.site)


def first_deme(breeder: Breeder, size: int, objective: Objective | None) -> Deme:
    """A deme of `size` new individuals, which selects by `objective` if that is given."""
    deme = Deme(breeder.first_population(size), breeder.problem.site, objective)
    deme.adults = deme.by_own_objective(deme.adults)
    return deme


class PanmicticMating:
    """Parents come from the whole population, and each couple has two children."""

    def couples(self, breeder: Breeder, loss: FloatArray, slots: IndexArray) -> IndexArray:
        """Enough couples [2, k] to fill the `slots`, as indices into the adults' `loss`."""
        count = len(slots) + len(slots) % 2
        selection = breeder.parent_selection(len(loss))
        chosen = selection.select(loss, count, breeder.rng)
        parents = returned_indices(selection, "select", chosen, (count,), len(loss))
        return parents.reshape(2, -1)


class NeighbourhoodMating(NamedTuple):
    """Each slot gets one child, whose parents come from that slot's neighbourhood.

    Attributes:
        neighbours: The slots [slots, most] around each slot, itself included. Short rows end in −1.
    """

    neighbours: IndexArray

    def couples(self, breeder: Breeder, loss: FloatArray, slots: IndexArray) -> IndexArray:
        """One couple [2, k] for each of the `slots` [k], as indices into the adults' `loss`."""
        sizes = (self.neighbours[slots] >= 0).sum(axis=1)
        couples = np.empty((2, len(slots)), np.intp)
        # Neighbourhoods of one size make a rectangular array, so they are served in one call.
        for size in set(sizes.tolist()):
            has_size = sizes == size
            candidates = self.neighbours[slots[has_size], :size]
            selection = breeder.parent_selection(size)
            chosen = selection.select_in_each(loss[candidates], 2, breeder.rng)
            chosen = returned_indices(selection, "select_in_each", chosen, (len(candidates), 2), size)
            rows = np.arange(len(candidates))[:, None]
            couples[:, has_size] = candidates[rows, chosen].T
        return couples

    def batches(self, sequence: list[int]) -> list[list[int]]:
        """Group slots that move one after another into batches, which are scored faster.

        A slot goes in the first batch after those of all its neighbours that moved before it. So it sees
        the same neighbours as it would if the slots moved singly.
        """
        neighbours = self.neighbours.tolist()
        # The extra entry at the end is the one that the filler −1 looks up.
        last_batch = [-1] * (len(neighbours) + 1)
        batches: list[list[int]] = []
        for slot in sequence:
            batch = 1 + max(last_batch[other] for other in neighbours[slot])
            if batch == len(batches):
                batches.append([])
            batches[batch].append(slot)
            last_batch[slot] = batch
        return batches


class SurvivorReplacement(NamedTuple):
    """Adult selection chooses the next adults from the old ones and the children.

    Attributes:
        size: How many survive.
        elitism: Whether one of the children is a copy of the best adult.
    """

    size: int
    elitism: bool

    def admit(self, breeder: Breeder, deme: Deme, _slots: IndexArray, children: Population) -> None:
        """Let the children into the deme."""
        selection = breeder.adult_selection
        everyone = deme.adults.joined(children)
        chosen = selection.select(deme.adults.loss, children.loss, self.size, breeder.rng)
        survivors = returned_indices(selection, "select", chosen, (self.size,), everyone.size)
        deme.adults = everyone.take(survivors)


class SlotReplacement(NamedTuple):
    """A child takes the slot that it was bred for.

    Attributes:
        if_better: Whether it must beat the adult in that slot.
        elitism: Whether one of the children is a copy of the best adult.
    """

    if_better: bool
    elitism: bool = False

    def admit(self, _breeder: Breeder, deme: Deme, slots: IndexArray, children: Population) -> None:
        """Let the children into the deme. Child i was bred for `slots[i]`."""
        if self.if_better:
            is_better = children.loss < deme.adults.loss[slots]
            deme.adults.overwrite(slots[is_better], children.take(is_better))
        else:
            deme.adults.overwrite(slots, children)


@dataclass
class UpdateOrder:
    """When each mover takes its turns. On average, a mover takes one turn in a generation.

    Attributes:
        kind: One of `ORDERS`. Under `together` movers breed from the same state. Under the others they move
            singly, at random or by their numbers.
        speeds: The relative speed of each mover [movers]. A faster one takes more turns.
        rng: The source of the shuffles.
    """

    kind: str
    speeds: FloatArray
    rng: Generator
    _generation: int = 0

    def steps(self) -> Iterator[list[int]]:
        """Start the next generation, and give the movers that move at once in each of its steps."""
        turns_before = self._turns_so_far()
        self._generation += 1
        turns = self._turns_so_far() - turns_before
        laps = [np.flatnonzero(turns > lap).tolist() for lap in range(int(turns.max()))]
        if self.kind == "together":
            return iter(laps)
        sequence = [mover for lap in laps for mover in lap]
        if self.kind == "shuffled":
            sequence = self.rng.permutation(sequence).tolist()
        return ([mover] for mover in sequence)

    def _turns_so_far(self) -> FloatArray:
        due = self._generation * (self.speeds / self.speeds.mean())
        # The small addition keeps rounding from putting off a turn that is exactly due.
        return np.asarray(np.floor(due + 1e-9))
