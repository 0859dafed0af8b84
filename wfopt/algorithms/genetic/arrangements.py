"""The two ways to put the parts together, and the loop that runs either."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, islice, zip_longest
from typing import NamedTuple

import numpy as np

from wfopt.algorithms.genetic.breeding import Breeder
from wfopt.algorithms.genetic.genomes import Population, judged, scored
from wfopt.algorithms.genetic.parts import Anyone, Deme, InPlace, Neighbours, Order, Survival
from wfopt.objectives.base import Objective
from wfopt.problem.problem import Problem
from wfopt.support.arrays import BoolArray, FloatArray, IndexArray


class Brood(NamedTuple):
    """The children that one breeder is to make for some slots of a shared population."""

    home: "Shared"
    breeder: Breeder
    slots: IndexArray

    def bred(self) -> BoolArray:
        adults = self.home.deme.adults
        couples = self.home.mating.couples(self.breeder, adults.loss, self.slots)
        children = self.breeder.children_of(adults.genomes, couples, len(self.slots))
        if self.home.replacement.elitism:
            children[0] = adults.genomes[adults.loss.argmin()]
        return children

    def admit(self, children: Population) -> None:
        self.home.replacement.admit(self.breeder, self.home.deme, self.slots, self.home.deme.seen(children))


Step = list[Brood]  # They are bred from the same state, and scored in one batch.


@dataclass
class Shared:
    """One population. Each mover of the `order` has its `slots`, and is of the `area` of one breeder."""

    deme: Deme
    mating: Anyone | Neighbours
    replacement: Survival | InPlace
    order: Order
    breeders: Sequence[Breeder]
    slots: Sequence[IndexArray]
    area: Sequence[int]

    @property
    def demes(self) -> list[Deme]:
        return [self.deme]

    def generation(self) -> Iterator[Step]:
        steps = list(self.order.steps())
        if isinstance(self.mating, Neighbours) and self.order.kind != "together":
            steps = self.mating.batches([mover for (mover,) in steps])
        return map(self.broods, steps)

    def broods(self, movers: list[int]) -> Step:
        slots: dict[int, list[IndexArray]] = {}
        for mover in movers:
            slots.setdefault(self.area[mover], []).append(self.slots[mover])
        return [Brood(self, self.breeders[area], np.concatenate(own)) for area, own in slots.items()]


@dataclass
class Linked:
    """Islands, each of which counts its own generations. Migrants use an island's first population."""

    islands: Sequence["Shared | Linked"]
    order: Order
    senders: Sequence[list[int]]
    interval: int
    migrants: int
    objective: Objective  # Of the problem.

    def __post_init__(self) -> None:
        self._ages = np.zeros(len(self.islands), int)

    @property
    def demes(self) -> list[Deme]:
        return [deme for island in self.islands for deme in island.demes]

    def generation(self) -> Iterator[Step]:
        for movers in self.order.steps():
            self._ages[movers] += 1
            self.migrate([one for one in movers if self._ages[one] % self.interval == 0])
            for steps in zip_longest(*(self.islands[one].generation() for one in movers)):
                yield [brood for step in steps for brood in step or ()]

    def migrate(self, receivers: list[int]) -> None:
        """Copies of their senders' best take the places of the receivers' worst."""
        ports = [island.demes[0] for island in self.islands] if receivers else []
        leaving = [port.adults.best(self.migrants) for port in ports]
        for receiver in receivers:
            port, arriving = ports[receiver], Population.joined(*(leaving[k] for k in self.senders[receiver]))
            if any(one.objective for one in ports):
                arriving = judged(arriving, port.objective or self.objective, port.site)
            welcome = arriving.best(len(port.adults.loss) - 1)
            worst = np.argsort(port.adults.loss, kind="stable")[::-1][: len(welcome.loss)]
            port.adults.overwrite(worst, welcome)


Arrangement = Shared | Linked


def evolve(problem: Problem, arrangement: Arrangement, generations: Iterable[int]) -> None:
    """The first of the `generations` is the population as it stands."""
    for generation in generations:
        for step in filter(None, arrangement.generation()) if generation else ():
            children = scored(problem, np.concatenate([brood.bred() for brood in step]))
            for brood, end in zip(step, accumulate(len(one.slots) for one in step), strict=True):
                brood.admit(children.take(slice(end - len(brood.slots), end)))
        problem.end_generation(_losses(problem, arrangement))


def evolve_by_the_clock(problem: Problem, pool: Shared, generations: Iterable[int]) -> None:
    """Each mover is a process, and its next brood is bred once it has come back for it."""
    problem.end_generation(_losses(problem, pool))
    movers = len(pool.slots)
    idle = list(range(movers))[::-1]
    turns = (idle.pop() for _ in islice(generations, 1, None) for _ in range(movers))
    orders = ((mover, pool.broods([mover])[0].bred()) for mover in turns)
    for done, (mover, children) in enumerate(problem.map(_score, orders, len(pool.slots[0]), movers), 1):
        pool.broods([mover])[0].admit(children)
        idle.append(mover)
        if done % movers == 0:
            problem.end_generation(_losses(problem, pool))


def _score(problem: Problem, order: tuple[int, BoolArray]) -> tuple[int, Population]:
    return order[0], scored(problem, order[1])


def _losses(problem: Problem, arrangement: Arrangement) -> FloatArray:
    """Of everyone, under the problem's own objective."""
    return np.concatenate(
        [
            (judged(one.adults, problem.objective, one.site) if one.objective else one.adults).loss
            for one in arrangement.demes
        ]
    )
