"""The one door between an algorithm and a scenario."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

from wfopt.errors import InputError, WfoptError, require
from wfopt.evaluators.base import LayoutEvaluator, Timing
from wfopt.geometry.layout import as_layout
from wfopt.geometry.spacing import keep_apart
from wfopt.objectives.base import Objective
from wfopt.problem.approximation import approximated
from wfopt.problem.budget import Budget
from wfopt.problem.editor import Editor
from wfopt.problem.parallel import Pool
from wfopt.problem.result import Result
from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer, build_scorer
from wfopt.problem.search import Search
from wfopt.problem.tasks import mapped
from wfopt.rules.packing import check_count, filled, nearly_legal, random_layout, vouch_for
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.site import Site
from wfopt.support.arrays import BoolArray, FloatArray

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_BLIND_TIMING = Timing(0.01, 0.01)  # A round trip to a server.


class Problem:
    """A scenario under one evaluator, objective and budget.

    It checks legality, counts every evaluation, and keeps the best legal layout. When the budget or the
    time is spent, the next evaluation raises `BudgetExhausted`.

    `evaluator` and `objective` are names, `.py` files, classes or objects, and default to the scenario's.
    `settings` has keys such as `evaluator.decay`. `turbines` fixes the count. `time_limit` is in seconds.
    `jobs` is the number of processes; None uses all cores once the work proves heavy enough.
    A `blind` problem hides the scenario and the evaluator, and scores each layout in full.
    A value as good as `target` ends the search, as a spent budget does.
    """

    def __init__(
        self,
        scenario: Scenario,
        evaluator: Any = None,
        objective: Any = None,
        *,
        budget: int | None = None,
        turbines: int | None = None,
        time_limit: float | None = None,
        jobs: int | None = None,
        blind: bool = False,
        settings: Mapping[str, Any] | None = None,
        target: float | None = None,
    ) -> None:
        require(isinstance(scenario, Scenario), "a Problem needs a Scenario: see wfopt.load_scenario")
        scorer = build_scorer(scenario, evaluator, objective, settings).fix_count(turbines)
        self._open(Search(scorer, Budget(budget, time_limit), blind, target), jobs)

    def _open(self, search: Search, jobs: int | None) -> None:
        self._search, self._scorer, self._budget = search, search.scorer, search.budget
        # A connection to a server cannot be sent to other processes.
        self._pool = Pool(search.scorer, jobs if isinstance(search.scorer, ModelScorer) else 1)
        self._jobs, self._pace = jobs, 1.0
        self.budget, self.time_limit = search.budget.limit, search.budget.time_limit
        self.blind = search.model is None

    @property
    def site(self) -> Site:
        return self._scorer.site

    @property
    def rotor_radius(self) -> float:
        return self._scorer.rotor_radius

    @property
    def objective(self) -> Objective:
        return self._scorer.objective

    @property
    def turbines(self) -> int | None:
        """The count that a legal layout must have, or None where it is free."""
        return self._scorer.turbines

    @property
    def evaluator(self) -> LayoutEvaluator:
        if self._search.model is None:
            raise WfoptError("a blind problem shows only its site, its rules and the results of evaluate")
        return self._search.model

    @property
    def scenario(self) -> Scenario:
        return self.evaluator.scenario

    @property
    def evaluations(self) -> int:
        return self._budget.spent

    @property
    def remaining(self) -> float:
        """The evaluations left, or infinity."""
        return self._budget.remaining

    @property
    def seconds_left(self) -> float:
        """The time left, or infinity."""
        return self._budget.seconds_left

    @property
    def progress(self) -> float:
        """The share, from 0 to 1, of the current stage's evaluations or time that is spent."""
        return self._budget.stages[-1].progress(self.evaluations)

    @property
    def best(self) -> Score | None:
        """The best legal layout so far, scored in full."""
        return self._search.best()

    def result(self) -> Result:
        """The best layout so far, with its history."""
        return self._search.result()

    def usual_count(self, most: int | None = None) -> int:
        """The fixed count, or else the scenario's. If the count is free, `most` is a cap and a default."""
        count = self.turbines or self._scorer.usual_turbines
        if most and not self.turbines:
            return min(count or most, most)
        if count is None:
            raise InputError(
                "this algorithm needs a turbine count, and the scenario has none: give --turbines"
            )
        check_count(self.site, count)
        return count

    def random_layout(self, rng: Generator, turbines: int | None = None) -> FloatArray:
        """A legal layout [n, 2] of `turbines`, or of the usual count. It costs no evaluation."""
        if best := self._search.incumbent:
            vouch_for(self.site, best.layout)
        return random_layout(self.site, turbines or self.usual_count(), rng)

    def mend(self, xy: object, rng: Generator) -> FloatArray:
        """A legal layout that keeps as much of `xy` [n, 2] as it can, in order. It costs no evaluation.

        Strays move to the edge, and near misses are pushed apart. Other turbines that crowd earlier ones go,
        and a fixed count is made up at random.
        """
        site, layout = self.site, as_layout(xy)
        if self._scorer.admits(len(layout)) and (legal := nearly_legal(site, layout)) is not None:
            return legal
        return filled(
            site, layout, self.turbines or max(len(keep_apart(site.project(layout), site.spacing)), 1), rng
        )

    def evaluate(self, xy: object) -> Score:
        """Score a layout [n, 2] in metres. An illegal one costs an evaluation too."""
        return self._search.evaluate(as_layout(xy))

    def losses(self, layouts: Iterable[object]) -> FloatArray:
        """`Score.loss` [k] of many layouts, on the process pool where that pays."""
        checked = [as_layout(xy) for xy in layouts]
        counts = [len(xy) for xy in checked]
        return self._batch(checked, counts, ModelScorer.layout_power, lambda k: checked[k])

    def grid_losses(self, genomes: BoolArray, power_kw: FloatArray | None = None) -> FloatArray:
        """`losses` for genomes [k, grid points], each of which selects its turbines from `site.grid`.

        `power_kw` [k], if given, is filled with their expected power.
        """
        genomes, grid = np.asarray(genomes, dtype=bool), self.site.grid
        shape = f"genomes must have shape (k, {len(grid)}), not {genomes.shape}"
        require(genomes.shape[1:] == (len(grid),), shape)
        counts, fewest = np.count_nonzero(genomes, axis=1).tolist(), self.timing(1).batch
        return self._batch(
            genomes, counts, ModelScorer.genome_power, lambda k: grid[genomes[k]], fewest, power_kw
        )

    def _batch(
        self,
        items: Any,
        counts: list[int],
        power_of: Callable[[Any, Any], FloatArray],
        layout_of: Callable[[int], FloatArray],
        fewest: int = 1,
        powers: FloatArray | None = None,
    ) -> FloatArray:
        """`power_of` gives NaN for a layout that breaks the site's rules."""
        losses, powers, done = np.empty(len(items)), np.empty(len(items)) if powers is None else powers, 0
        while done < len(items) and self.blind:
            score = self.evaluate(layout_of(done))
            losses[done], powers[done], done = score.loss, score.power_kw, done + 1
        while done < len(items):
            # About a second at a time, so that a slow model still heeds the clock and leaves checkpoints.
            wanted = max(int(1 / self._pace), fewest * self._pool.width)
            size, started = self._budget.allow(min(len(items) - done, wanted)), time.perf_counter()
            cuts = np.linspace(done, done + size, min(self._pool.width, size) + 1).astype(int)
            part, shares = slice(done, done + size), [items[start:stop] for start, stop in pairwise(cuts)]
            powers[part] = np.concatenate(list(self._pool.map(power_of, shares)))
            self._pace = max((time.perf_counter() - started) / size, 1e-7)
            losses[part] = self._search.enter(powers[part], counts[part], layout_of, done)
            done += size
        losses[[not self._scorer.admits(count) for count in counts]] = math.inf
        return losses

    def gradient(self, xy: object) -> FloatArray:
        """The derivative [n, 2] of the loss per metre. It costs four evaluations, and `xy` need not be
        legal.
        """
        return self.loss_and_gradient(xy)[1]

    def loss_and_gradient(self, xy: object) -> tuple[float, FloatArray]:
        """`gradient`, with the finite loss whose derivative it is. A top hat gives those of a smooth form."""
        return self._search.gradient(self.evaluator, as_layout(xy))

    def edit(self, xy: object) -> Editor:
        """Open a layout for changes of one turbine at a time, which most evaluators score much faster."""
        return Editor(self._search, as_layout(xy))

    def lattice_power(self, bases: FloatArray) -> FloatArray | None:
        """`LayoutEvaluator.lattice_power` at one evaluation each. None, at no cost, if that cannot be had."""
        bases = np.asarray(bases, dtype=float)
        require(bases.shape[1:] == (2, 2) and np.isfinite(bases).all(), "bases must be (k, 2, 2) numbers")
        if self.blind or self._budget.allow(len(bases)) < len(bases):
            return None
        shares = list(self._pool.map(_lattice_power, np.array_split(bases, self._pool.width)))
        if shares[0] is None:
            return None
        self._budget.spent += len(bases)
        return np.concatenate(shares)

    def timing(self, turbines: int) -> Timing:
        """The nominal seconds of a `full` evaluation and of a `move`. They are the same on every machine."""
        timing = _BLIND_TIMING if self.blind else self.evaluator.timing(turbines)
        extra = self.objective.seconds(turbines)
        return timing._replace(full=timing.full + extra, move=timing.move + extra)

    def end_generation(self, losses: object = ()) -> None:
        """Count a generation. Its row in the history has the best, mean and spread of its `losses` [k]."""
        self._search.end_generation(np.asarray(losses, dtype=float))

    def stage(
        self,
        evaluations: float | None = None,
        *,
        share: float = 1.0,
        default: float | None = None,
    ) -> AbstractContextManager[None]:
        """A `with` block that ends quietly after `evaluations`, or after `share` of what is left.

        `default` evaluations apply only where nothing else limits the block.
        """
        budget = self._budget
        if not budget.spent and len(budget.stages) == 1:
            budget.start_clock()
        budget.allow(1)
        if evaluations is None:
            evaluations = math.inf if default is None or budget.stages[-1].limited else default
        allowed = min(evaluations, budget.remaining * share)
        allowed = max(math.ceil(allowed), 1) if allowed < math.inf else allowed
        return budget.stage(allowed, budget.seconds_left * min(share, 1))

    @contextmanager
    def approximation(
        self, model: LayoutEvaluator | None = None, share: float = 1.0, objective: Objective | None = None
    ) -> Iterator["Problem"]:
        """A `with` block that has `share` of what is left, and gives this problem under a cheaper model.

        It starts from the best layout, and its finds are confirmed here. A `model` of your own costs only
        those confirmations. Without one it is the evaluator's, or else the block gets this problem, in full.
        An `objective` stands in for this one's own approximation.
        """
        start, cheaper = self.best, model or (None if self.blind else self.evaluator.approximation())
        objective = objective or self.objective.approximation()
        if cheaper is None and not self.blind and objective:
            cheaper = self.evaluator
        with self.stage(share=share if cheaper else 1.0):
            if cheaper is None:
                yield self
                return
            with approximated(self._search, cheaper, objective or self.objective, model is None) as search:
                quick = SearchProblem(search, self._jobs)
                if start is not None:
                    quick.evaluate(start.layout)
                yield quick

    def map(
        self,
        task: Callable[["Problem", Item], Outcome],
        items: Iterable[Item],
        evaluations: int,
        at_once: int | None = None,
    ) -> Iterator[Outcome]:
        """Yield `task(problem, item)` for each item, run on all cores with `evaluations` of its own.

        A task that its budget stops yields nothing, but its best layout counts. Outcomes are in order, and
        the same on any number of cores. With `at_once`, only so many tasks are under way, each further item
        is taken when one has ended, and outcomes come as timing has it.
        """
        require(evaluations >= 1 and (at_once is None or at_once >= 1), "a task needs at least 1 evaluation")
        return mapped(
            self._search, self._pool, partial(_through_a_door, task), items, int(evaluations), at_once
        )


class SearchProblem(Problem):
    """The door to a search that its maker has set up, and can go on watching."""

    def __init__(self, search: Search, jobs: int | None = 1) -> None:
        self._open(search, jobs)


def _lattice_power(scorer: ModelScorer, bases: FloatArray) -> FloatArray | None:
    return scorer.evaluator.lattice_power(bases)


def _through_a_door(task: Callable[[Problem, Item], Outcome], search: Search, item: Item) -> Outcome:
    return task(SearchProblem(search), item)
