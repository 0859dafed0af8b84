"""The two ways to put the parts together, and the loops that run them.

An arrangement does not score anything itself. It describes a generation as a sequence of steps, and a step as
the broods that are bred from the same state. `evolve` then scores all broods of a step in one batch, even if
they belong to different islands, so that the process pool has enough to do.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np

from wfopt.algorithms.genetic.breeding import Breeder
from wfopt.algorithms.genetic.genomes import Population, rescored, scored
from wfopt.algorithms.genetic.parts import (
    Deme,
    NeighbourhoodMating,
    PanmicticMating,
    SlotReplacement,
    SurvivorReplacement,
    UpdateOrder,
)
from wfopt.objectives.base import Objective
from wfopt.problem.problem import Problem
from wfopt.support.arrays import BoolArray, FloatArray, IndexArray


class Brood(NamedTuple):
    """The children that one breeder is to make, one for each of some slots of a population."""

    home: "SinglePopulation"
    breeder: Breeder
    slots: IndexArray

    def breed(self) -> BoolArray:
        """The children's genomes [slots, grid points], bred from the adults as they are now."""
        adults = self.home.deme.adults
        couples = self.home.mating.couples(self.breeder, adults.loss, self.slots)
        children = self.breeder.children_of(adults.genomes, couples, len(self.slots))
        if self.home.replacement.elitism:
            children[0] = adults.genomes[adults.loss.argmin()]
        return children

    def admit(self, children: Population) -> None:
        """Let the children into their population, once the problem has scored them."""
        deme = self.home.deme
        self.home.replacement.admit(self.breeder, deme, self.slots, deme.by_own_objective(children))


Step = list[Brood]


@dataclass
class SinglePopulation:
    """One population, in which each mover breeds for slots of its own.

    Attributes:
        deme: The population.
        mating: Who may mate.
        replacement: Whom the children replace.
        order: When each mover takes its turns.
        breeders: One for each set of breeding settings.
        slots_of: For each mover, the slots that it breeds for.
        breeder_of: For each mover, the index of its breeder.
    """

    deme: Deme
    mating: PanmicticMating | NeighbourhoodMating
    replacement: SurvivorReplacement | SlotReplacement
    order: UpdateOrder
    breeders: Sequence[Breeder]
    slots_of: Sequence[IndexArray]
    breeder_of: Sequence[int]

    @property
    def demes(self) -> list[Deme]:
        return [self.deme]

    def generation(self) -> Iterator[Step]:
        """The steps of the next generation."""
        steps = list(self.order.steps())
        if isinstance(self.mating, NeighbourhoodMating) and self.order.kind != "together":
            steps = self.mating.batches([mover for (mover,) in steps])
        return map(self.broods, steps)

    def broods(self, movers: list[int]) -> Step:
        """The broods of movers that move at once. Those who share a breeder share a brood."""
        slots_by_breeder: dict[int, list[IndexArray]] = {}
        for mover in movers:
            slots_by_breeder.setdefault(self.breeder_of[mover], []).append(self.slots_of[mover])
        return [
            Brood(self, self.breeders[breeder], np.concatenate(slots))
            for breeder, slots in slots_by_breeder.items()
        ]


@dataclass
class Archipelago:
    """Islands that exchange migrants. Each island counts its own generations.

    Attributes:
        islands: The arrangement on each island. If that is an archipelago too, migrants use its first deme.
        order: When each island takes its turns.
        senders: For each island, the islands whose migrants it receives.
        interval: The generations of an island between arrivals.
        migrants: How many individuals travel along each link.
        objective: The problem's own objective.
    """

    islands: Sequence["SinglePopulation | Archipelago"]
    order: UpdateOrder
    senders: Sequence[list[int]]
    interval: int
    migrants: int
    objective: Objective

    def __post_init__(self) -> None:
        self._generations = np.zeros(len(self.islands), int)

    @property
    def demes(self) -> list[Deme]:
        return [deme for island in self.islands for deme in island.demes]

    def generation(self) -> Iterator[Step]:
        """The steps of the next generation. Islands that move together share their steps."""
        for movers in self.order.steps():
            self._generations[movers] += 1
            receivers = [island for island in movers if self._generations[island] % self.interval == 0]
            if receivers:
                self.migrate(receivers)
            generations = [self.islands[island].generation() for island in movers]
            for steps in zip_longest(*generations):
                yield [brood for step in steps if step is not None for brood in step]

    def migrate(self, receivers: list[int]) -> None:
        """On each of these islands, copies of its senders' best take the places of its worst."""
        demes = [island.demes[0] for island in self.islands]
        emigrants = [deme.adults.best(self.migrants) for deme in demes]
        objectives_differ = any(deme.objective is not None for deme in demes)
        for receiver in receivers:
            deme = demes[receiver]
            immigrants = Population.joined(*(emigrants[sender] for sender in self.senders[receiver]))
            if objectives_differ:
                immigrants = rescored(immigrants, deme.objective or self.objective, deme.site)
            # The island's own best always stays.
            immigrants = immigrants.best(deme.adults.size - 1)
            worst_first = np.argsort(deme.adults.loss, kind="stable")[::-1]
            deme.adults.overwrite(worst_first[: immigrants.size], immigrants)


Arrangement = SinglePopulation | Archipelago


def evolve(problem: Problem, arrangement: Arrangement, generations: Iterable[int]) -> None:
    """Run the numbered generations. Number 0 is the population as it stands, and is only recorded."""
    for generation in generations:
        if generation > 0:
            for step in arrangement.generation():
                _take_step(problem, step)
        problem.end_generation(_losses(problem, arrangement))


def _take_step(problem: Problem, broods: Step) -> None:
    if not broods:
        return
    children = scored(problem, np.concatenate([brood.breed() for brood in broods]))
    start = 0
    for brood in broods:
        stop = start + len(brood.slots)
        brood.admit(children.take(slice(start, stop)))
        start = stop


def evolve_by_the_clock(problem: Problem, pool: SinglePopulation, generations: Iterable[int]) -> None:
    """As `evolve`, but each worker of the pool breeds again as soon as its last brood has been scored."""
    problem.end_generation(_losses(problem, pool))
    workers = len(pool.slots_of)
    idle = list(reversed(range(workers)))

    def brood_of(worker: int) -> Brood:
        return pool.broods([worker])[0]

    def tasks() -> Iterator[tuple[int, BoolArray]]:
        # `Problem.map` asks for a task only when another has ended, so some worker is always idle by then.
        for _ in islice(generations, 1, None):
            for _ in range(workers):
                worker = idle.pop()
                yield worker, brood_of(worker).breed()

    largest_brood = len(pool.slots_of[0])
    finished = problem.map(_score_brood, tasks(), largest_brood, at_once=workers)
    for done, (worker, children) in enumerate(finished, start=1):
        brood_of(worker).admit(children)
        idle.append(worker)
        if done % workers == 0:
            problem.end_generation(_losses(problem, pool))


def _score_brood(problem: Problem, task: tuple[int, BoolArray]) -> tuple[int, Population]:
    worker, genomes = task
    return worker, scored(problem, genomes)


def _losses(problem: Problem, arrangement: Arrangement) -> FloatArray:
    """The losses of all adults under the problem's own objective, for the history."""
    losses = []
    for deme in arrangement.demes:
        adults = deme.adults
        if deme.objective is not None:
            adults = rescored(adults, problem.objective, deme.site)
        losses.append(adults.loss)
    return np.concatenate(losses)
