"""The one door between an algorithm and a scenario."""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, suppress
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

from wfopt.arrays import BoolArray, FloatArray
from wfopt.errors import BudgetExhausted, InputError, WfoptError, require
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.objectives import Objective
from wfopt.parallel import Pool, finished
from wfopt.problem.account import Account
from wfopt.problem.editor import Editor
from wfopt.problem.judge import Judge, ModelJudge, build_judge
from wfopt.problem.score import Score, as_layout
from wfopt.problem.tally import Tally
from wfopt.scenario.packing import check_count, filled, random_layout
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.site import Site
from wfopt.scenario.spacing import keep_apart

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class Problem:
    """A scenario under one evaluator, objective and budget.

    It checks legality, counts every evaluation, and keeps the best legal layout. When the budget or the
    time is spent, the next evaluation raises `BudgetExhausted`.

    `evaluator` and `objective` are names, `.py` files, classes or objects, and default to the scenario's.
    `settings` has keys such as `evaluator.decay`. `turbines` fixes the count. `time_limit` is in seconds.
    `jobs` is the number of processes; None uses all cores once the work proves heavy enough.
    A `blind` problem hides the scenario and the evaluator, and scores each layout in full.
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
    ) -> None:
        require(isinstance(scenario, Scenario), "a Problem needs a Scenario: see wfopt.load_scenario")
        judge = build_judge(scenario, evaluator, objective, settings)
        if turbines is None and judge.objective.fixed_count:
            turbines = scenario.turbines
            require(turbines, f"the objective {judge.objective_name} needs a turbine count: give --turbines")
        if turbines is not None:
            check_count(scenario.site, turbines)
        judge.turbines = turbines
        self._open(judge, budget, time_limit, jobs, blind)

    def _open(
        self, judge: Judge, budget: int | None, time_limit: float | None, jobs: int | None, blind: bool
    ) -> None:
        is_count = isinstance(budget, int | np.integer) and budget >= 1
        require(budget is None or is_count, f"the budget is {budget}; it must be a whole number, at least 1")
        require(time_limit is None or 0 < time_limit < math.inf, "the time limit must be above 0 seconds")
        self._judge, self._tally, self._pool = judge, Tally(budget, time_limit), Pool(judge, jobs)
        self._account = Account(judge, self._tally, blind)
        self._jobs, self._pace = jobs, 1.0
        self._after_spread: Callable[[], None] = lambda: None
        self.budget, self.time_limit, self.blind = budget, time_limit, blind

    @classmethod
    def _judged_by(
        cls,
        judge: Judge,
        budget: int | None,
        time_limit: float | None = None,
        jobs: int | None = 1,
        blind: bool = False,
    ) -> "Problem":
        problem = cls.__new__(cls)
        problem._open(judge, budget, time_limit, jobs, blind)
        return problem

    @property
    def site(self) -> Site:
        return self._judge.site

    @property
    def rotor_radius(self) -> float:
        return self._judge.rotor_radius

    @property
    def objective(self) -> Objective:
        return self._judge.objective

    @property
    def turbines(self) -> int | None:
        """The count that a legal layout must have, or None where it is free."""
        return self._judge.turbines

    @property
    def evaluator(self) -> LayoutEvaluator:
        if self._account.model is None:
            raise WfoptError("a blind problem shows only its site, its rules and the results of evaluate")
        return self._account.model

    @property
    def scenario(self) -> Scenario:
        return self.evaluator.scenario

    @property
    def evaluations(self) -> int:
        return self._tally.evaluations

    @property
    def remaining(self) -> float:
        """The evaluations left, or infinity."""
        return self._tally.remaining

    @property
    def progress(self) -> float:
        """The share, from 0 to 1, of the current stage's evaluations or time that is spent."""
        return self._tally.spans[-1].progress(self.evaluations)

    @property
    def best(self) -> Score | None:
        """The best legal layout so far, scored in full."""
        return self._account.best_score()

    def usual_count(self) -> int:
        """The count for a method that cannot vary it: the fixed count, or else the scenario's."""
        count = self.turbines or self._judge.usual_turbines
        if count is None:
            raise InputError(
                "this algorithm needs a turbine count, and the scenario has none: give --turbines"
            )
        check_count(self.site, count)
        return count

    def random_layout(self, rng: Generator, turbines: int | None = None) -> FloatArray:
        """A legal layout [n, 2] of `turbines`, or of the usual count. It costs no evaluation."""
        return random_layout(self.site, turbines or self.usual_count(), rng)

    def mend(self, xy: object, rng: Generator) -> FloatArray:
        """A legal layout that keeps as much of `xy` [n, 2] as it can, in order. It costs no evaluation.

        Strays move to the edge, turbines that crowd earlier ones go, and a fixed count is made up at random.
        """
        site, layout = self.site, as_layout(xy)
        if site.is_legal(layout) and self._judge.admits(len(layout)):
            return layout
        return filled(
            site, layout, self.turbines or max(len(keep_apart(site.project(layout), site.spacing)), 1), rng
        )

    def evaluate(self, xy: object) -> Score:
        """Score a layout [n, 2] in metres. An illegal one costs an evaluation too."""
        return self._account.evaluate(as_layout(xy))

    def losses(self, layouts: Iterable[object]) -> FloatArray:
        """`Score.loss` [k] of many layouts, on the process pool where that pays."""
        checked = [as_layout(xy) for xy in layouts]
        counts = [len(xy) for xy in checked]
        return self._batch(checked, counts, ModelJudge.layout_power, lambda k: checked[k])[0]

    def grid_losses(self, genomes: BoolArray) -> FloatArray:
        """`losses` for genomes [k, grid points], each of which selects its turbines from `site.grid`."""
        return self._grid_batch(genomes)[0]

    def _grid_batch(self, genomes: BoolArray) -> tuple[FloatArray, FloatArray]:
        genomes, grid = np.asarray(genomes, dtype=bool), self.site.grid
        require(
            genomes.shape[1:] == (len(grid),),
            f"genomes must have shape (k, {len(grid)}), not {genomes.shape}",
        )
        counts = np.count_nonzero(genomes, axis=1).tolist()
        fewest = model._genomes_at_a_time() if (model := self._account.model) else 1
        return self._batch(genomes, counts, ModelJudge.genome_power, lambda k: grid[genomes[k]], fewest)

    def _start_genomes(self, genomes: BoolArray) -> Future[FloatArray]:
        """Send genomes to a worker without waiting. `_finish_genomes` turns the outcome into losses."""
        if self._account.model is None:
            return finished(self.grid_losses(genomes))
        return self._pool.submit(ModelJudge.genome_power, genomes[: self._tally.allow(len(genomes))])

    def _finish_genomes(self, genomes: BoolArray, outcome: FloatArray) -> FloatArray:
        if self._account.model is None:
            return outcome
        allowed = self._tally.allow(len(outcome))
        counts = np.count_nonzero(genomes[:allowed], axis=1).tolist()
        losses = self._account.enter(outcome[:allowed], counts, lambda k: self.site.grid[genomes[k]])
        return np.pad(losses, (0, len(genomes) - allowed), constant_values=math.inf)

    def _batch(
        self,
        items: Any,
        counts: list[int],
        power_of: Callable[[Any, Any], FloatArray],
        layout_of: Callable[[int], FloatArray],
        fewest: int = 1,
    ) -> tuple[FloatArray, FloatArray]:
        """Losses and kW [k]. `power_of` gives NaN for a layout that breaks the site's rules."""
        if self._account.model is None:
            scores = [self.evaluate(layout_of(k)) for k in range(len(items))]
            return np.array([score.loss for score in scores]), np.array([score.power_kw for score in scores])
        losses, powers, done = np.empty(len(items)), np.empty(len(items)), 0
        while done < len(items):
            # About a second at a time, so that a slow model still heeds the clock and leaves checkpoints.
            size = self._tally.allow(
                min(len(items) - done, max(int(1 / self._pace), fewest * self._pool.width))
            )
            started, part = time.perf_counter(), slice(done, done + size)
            cuts = np.linspace(done, done + size, min(self._pool.width, size) + 1).astype(int)
            shares = [items[start:stop] for start, stop in pairwise(cuts)]
            powers[part] = np.concatenate(list(self._pool.map(power_of, shares)))
            self._pace = max((time.perf_counter() - started) / size, 1e-7)
            losses[part] = self._account.enter(powers[part], counts[part], layout_of, done)
            done += size
        losses[[not self._judge.admits(count) for count in counts]] = math.inf
        return losses, powers

    def edit(self, xy: object) -> Editor:
        """Open a layout for changes of one turbine at a time, which most evaluators score much faster."""
        return Editor(self._account, as_layout(xy))

    def _typical_power(self, bases: FloatArray) -> FloatArray | None:
        """The evaluator's estimate for each lattice, at one evaluation each, if it has one."""
        if self._account.model is None or self._tally.allow(len(bases)) < len(bases):
            return None
        shares = list(self._pool.map(ModelJudge.lattice_power, np.array_split(bases, self._pool.width)))
        if shares[0] is None:
            return None
        self._tally.evaluations += len(bases)
        return np.concatenate(shares)

    def _nominal_seconds(self, turbines: int) -> tuple[float, float]:
        """The rough cost of a full evaluation and of a one-turbine change. It is never timed."""
        model = self._account.model
        return (0.01, 0.01) if model is None else model._nominal_seconds(turbines)

    def end_generation(self) -> None:
        """Add a row to the history, and count a generation."""
        self._tally.end_generation()

    def stage(
        self, evaluations: float | None = None, *, share: float = 1.0, default: float | None = None
    ) -> AbstractContextManager[None]:
        """A `with` block that ends quietly after `evaluations`, or after `share` of what is left.

        `default` evaluations apply only where nothing else limits the block.
        """
        tally = self._tally
        if evaluations is None:
            evaluations = math.inf if default is None or tally.spans[-1].limited else default
        allowed = min(evaluations, tally.remaining * share)
        return tally.span(
            max(math.ceil(allowed), 1) if allowed < math.inf else allowed, tally.seconds_left * share
        )

    def _spread(
        self, task: Callable[["Problem", Item], Outcome], items: Sequence[Item], each: int
    ) -> list[Outcome]:
        """Run `task` on each item with `each` evaluations of its own, on any number of cores alike.

        Tasks should return before their budget stops them: those that are stopped have no outcome.
        """
        allowed = self._tally.allow(each * len(items))
        shares = [min(each, allowed - start) for start in range(0, allowed, each)]
        deadline = time.time() + self._tally.seconds_left if self._tally.best else math.inf
        calls = [
            (task, item, share, deadline, self.blind) for item, share in zip(items, shares, strict=False)
        ]
        outcomes = []
        for outcome, spent, best in self._pool.map(_run_task, calls):
            self._tally.evaluations += spent
            if best is not None and self._tally.is_record(best.loss):
                self._tally.record(best)
            outcomes += outcome
        self._after_spread()
        return outcomes


def _run_task(judge: Judge, call: tuple[Callable[[Problem, Any], Any], Any, int, float, bool]) -> Any:
    task, item, budget, deadline, blind = call
    seconds, outcome = deadline - time.time(), []
    if seconds <= 0:
        return [], 0, None
    problem = Problem._judged_by(judge, budget, seconds if seconds < math.inf else None, blind=blind)
    with suppress(BudgetExhausted):
        outcome.append(task(problem, item))
    return outcome, problem.evaluations, problem._tally.best
