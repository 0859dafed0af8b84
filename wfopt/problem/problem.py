"""All that an algorithm sees of a scenario."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

from wfopt.errors import InputError, WfoptError, require
from wfopt.evaluators.base import LayoutEvaluator, Timing, states_its_speed
from wfopt.geometry.layout import Layout, as_layout, check_types, in_fleet_order
from wfopt.objectives.base import Objective
from wfopt.problem.approximation import approximated
from wfopt.problem.batches import Batch, BatchScorer
from wfopt.problem.budget import Budget
from wfopt.problem.editor import Editor
from wfopt.problem.parallel import Pool
from wfopt.problem.result import Result
from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer, build_scorer
from wfopt.problem.search import Search
from wfopt.problem.tasks import mapped
from wfopt.problem.vector import VectorProblem
from wfopt.rules.fleets import within_limits
from wfopt.rules.packing import check_count, nearly_legal
from wfopt.rules.rules import Rules
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import Turbine
from wfopt.support.arrays import BoolArray, FloatArray, IndexArray
from wfopt.support.threads import allowed_cores

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_BLIND_TIMING = Timing(0.01, 0.01)  # About a round trip to a server.
_MOVES_THAT_ASK_CONSTRAINTS = 0.3  # A walk asks only about the moves that it would keep: about this share.


class Problem:
    """A scenario under one evaluator, one objective, some rules and a budget.

    It checks legality, counts every evaluation, and keeps the best legal layout. When the budget or the time
    is spent, the next evaluation raises `BudgetExhausted`.

    Args:
        scenario: The site, its wind and its turbines.
        evaluator: The wake model, as a name, a `.py` file, a class or an object. By default the scenario's.
        objective: What to optimise, in the same forms. By default the scenario's.
        constraints: Rules beyond those of the site, each as a `Constraint`, its class or its `.py` file.
        budget: The most evaluations. None sets no limit.
        turbines: Fixes the number of turbines.
        time_limit: The most seconds. None sets no limit.
        jobs: The number of processes. None uses all cores, once the work proves heavy enough. A single slow
            evaluation is shared among as many threads.
        blind: Whether to hide the scenario and the evaluator, as a competition does. Each layout is then
            scored in full.
        settings: Values by keys such as `evaluator.decay`, `objective.price` and `constraint.limit`.
        target: A value of the objective that is good enough. Reaching it ends the search.
    """

    def __init__(
        self,
        scenario: Scenario,
        evaluator: Any = None,
        objective: Any = None,
        *,
        constraints: Iterable[Any] = (),
        budget: int | None = None,
        turbines: int | None = None,
        time_limit: float | None = None,
        jobs: int | None = None,
        blind: bool = False,
        settings: Mapping[str, Any] | None = None,
        target: float | None = None,
    ) -> None:
        require(isinstance(scenario, Scenario), "a Problem needs a Scenario: see wfopt.load_scenario")
        scorer = build_scorer(scenario, evaluator, objective, settings, constraints).fix_count(turbines)
        self._open(Search(scorer, Budget(budget, time_limit), blind, target), jobs)

    def _open(self, search: Search, jobs: int | None) -> None:
        self._search = search
        self._scorer = search.scorer
        self._budget = search.budget
        self._jobs = jobs
        # A connection to a server cannot be sent to other processes.
        self._pool = Pool(search.scorer, jobs if isinstance(search.scorer, ModelScorer) else 1)
        self._batches = BatchScorer(search, self._pool)
        self.budget = search.budget.limit
        self.time_limit = search.budget.time_limit
        self.blind = search.model is None

    # What the problem is.

    @property
    def site(self) -> Site:
        """The ground, with its boundary, exclusions and spacing."""
        return self._scorer.site

    @property
    def rules(self) -> Rules:
        """All the constraints, and the means to make layouts that keep them."""
        return self._scorer.rules

    @property
    def rotor_radius(self) -> float:
        """In metres."""
        return self._scorer.rotor_radius

    @property
    def objective(self) -> Objective:
        """What turns a layout's power into its value."""
        return self._scorer.objective

    @property
    def turbines(self) -> int | None:
        """The count that a legal layout must have, or None where it is free."""
        return self._scorer.turbines

    @property
    def turbine_types(self) -> tuple[Turbine, ...]:
        """The types that the indices of a `Layout` stand for. `rules.limits` says which farms may be built.

        A contest's server tells them only where the farm has several.
        """
        return self._scorer.turbine_types

    @property
    def evaluator(self) -> LayoutEvaluator:
        """The wake model. A blind problem refuses to show it."""
        if self._search.model is None:
            raise WfoptError("a blind problem shows only its site, its rules and the results of evaluate")
        return self._search.model

    @property
    def scenario(self) -> Scenario:
        """The scenario, with its wind. A blind problem refuses to show it."""
        return self.evaluator.scenario

    def usual_count(self, most: int | None = None) -> int:
        """The fixed count, or else the scenario's, within its range and its cap.

        Args:
            most: Where the count is free, a cap on the answer, and the answer if the scenario has no count.
        """
        count = self.turbines or self._scorer.usual_turbines
        if most and not self.turbines:
            count = min(count or most, most)
        if self.rules.is_farm_open and not self.turbines:
            # Even placed at random, turbines leave room for more until their discs could cover the site.
            surely_fit = self.site.area / (math.pi * max(self.rules.mean_spacing, 1.0) ** 2)
            largest = min(self.rules.limits.most_of(0), count or surely_fit)
            return max(int(largest), self.rules.limits.fewest)
        if most and count and not self.turbines:
            return count
        if count is None:
            raise InputError(
                "this algorithm needs a turbine count, and the scenario has none: give --turbines"
            )
        check_count(self.site, count)
        return count

    def timing(self, turbines: int) -> Timing:
        """The nominal seconds of a `full` evaluation and of a `move`. They are the same on every machine.

        An evaluator that states no speed is taken to be as quick as the budget suggests. Only under a time
        limit is it timed.

        Args:
            turbines: The number of turbines in the layout.
        """
        model = _BLIND_TIMING if self.blind else self.evaluator.timing(turbines)
        if not self.blind and not states_its_speed(self.evaluator):
            seconds = self._search.likely_seconds(turbines, model.full)
            model = Timing(full=seconds, move=seconds)
        objective = self.objective.seconds(turbines)
        added = self.rules.added
        return model._replace(
            full=model.full + objective + added.seconds(turbines),
            move=model.move + objective + added.move_seconds(turbines) * _MOVES_THAT_ASK_CONSTRAINTS,
        )

    # How far the search has come.

    @property
    def evaluations(self) -> int:
        """The evaluations made so far."""
        return self._budget.spent

    @property
    def remaining(self) -> float:
        """The evaluations left in the current stage, or infinity."""
        return self._budget.remaining

    @property
    def seconds_left(self) -> float:
        """The time left in the current stage, or infinity."""
        return self._budget.seconds_left

    @property
    def progress(self) -> float:
        """The share, from 0 to 1, of the current stage's evaluations or time that is spent."""
        return self._budget.stages[-1].progress(self.evaluations)

    @property
    def best(self) -> Score | None:
        """The best legal layout so far, scored in full."""
        return self._search.best()

    @property
    def nearest_miss(self) -> Score | None:
        """The illegal layout of least total excess, among those tried before the first legal one."""
        return self._search.nearest_miss

    def result(self) -> Result:
        """The best layout so far, with its history. It raises `NoLegalLayout` if there is none."""
        return self._search.result()

    # Layouts that cost no evaluation.

    def random_layout(self, rng: Generator, turbines: int | None = None) -> FloatArray:
        """A legal layout [n, 2] at random. It may break added constraints, if `Rules.repair` cannot mend it.

        Args:
            rng: The source of all randomness.
            turbines: How many to place. By default `usual_count()`.
        """
        if best := self._search.incumbent:
            self.rules.remember(best.layout)
        return self.rules.repair(self.rules.scatter(turbines or self.usual_count(), rng), rng)

    def mend(self, xy: object, rng: Generator) -> FloatArray:
        """A legal layout [m, 2] near the given one, unless an added constraint resists repair.

        With the right fixed count it is `Rules.settle`: the input fixes the outcome, and the rows are kept.
        Otherwise turbines that crowd earlier ones by more than a near miss go, and so do those beyond a fixed
        count. Missing ones are added at random. Where the search chooses the farm, turbines are dropped,
        added or given a weaker type until the farm is within its limits.

        Args:
            xy: Any places [n, 2] in metres. A `Layout` with types is first sorted to match the `fleet`.
            rng: Draws the places of missing turbines, and nothing else.
        """
        rules = self.rules
        layout = as_layout(xy)
        if rules.is_farm_open:
            check_types(layout, len(rules.limits.ratings_mw))
            return rules.settle(within_limits(self.site, rules.limits, layout, rules.types_of(layout), rng))
        layout = in_fleet_order(layout, rules.fleet)
        if len(layout) == self.turbines:
            return rules.settle(layout)
        on_site = nearly_legal(self.site, layout) if rules.admits(len(layout)) else None
        if on_site is None:
            count = self.turbines or max(len(rules.keep_apart(self.site.project(layout))), 1)
            on_site = rules.fill(layout, count, rng)
        return rules.settle(on_site)

    def as_vector(
        self, *, repair: bool = True, encoding: str | None = None, turbines: int | None = None
    ) -> VectorProblem:
        """The problem as a function from a flat vector to a finite loss, for any optimiser.

        Args:
            repair: Whether a layout is made legal before it is scored. If not, it is scored as it stands, and
                the optimiser must see to `VectorProblem.constraints`.
            encoding: "coordinates" is (x₀, y₀, x₁, y₁, …) in metres, and the default if there is a count.
                "switches" adds a variable for each turbine, which builds it if it is above 0, and is the
                default otherwise. "grid" is a key from 0 to 1 for each point of `site.grid`.
            turbines: Where the problem's count is free, the count to use, or with "switches" the most.
        """
        return VectorProblem(self, self._search, repair, encoding, turbines)

    # Evaluations.

    def evaluate(self, xy: object, *, even_if_illegal: bool = False) -> Score:
        """Score a layout, for one evaluation. An illegal one costs an evaluation too.

        Args:
            xy: The layout [n, 2] in metres.
            even_if_illegal: Whether an illegal layout gets its energy and its `value`, as in
                `wfopt evaluate`. Its `loss` stays infinite. A blind problem refuses this.
        """
        evaluate = self._search.evaluate_even_if_illegal if even_if_illegal else self._search.evaluate
        return self._on_all_cores(evaluate, as_layout(xy))

    def _on_all_cores(self, work: Callable[[FloatArray], Outcome], xy: FloatArray) -> Outcome:
        """Let the evaluator use the cores of this problem, whose pool is idle meanwhile."""
        before = allowed_cores.set(self._jobs)
        try:
            return work(xy)
        finally:
            allowed_cores.reset(before)

    def losses(self, layouts: Iterable[object], *, ranked: bool = False) -> FloatArray:
        """The `Score.loss` [k] of many layouts, for one evaluation each, on all cores where that is quicker.

        Args:
            layouts: k layouts, each [n, 2] in metres. Their counts may differ.
            ranked: Whether to give `Score.ranked_loss`, which tells near misses from far ones.
        """
        checked = [as_layout(xy) for xy in layouts]
        batch = Batch(checked, [len(xy) for xy in checked], checked.__getitem__, ModelScorer.layout_power)
        return self._batches.losses(batch, ranked)

    def grid_losses(
        self, genomes: BoolArray, power_kw: FloatArray | None = None, *, ranked: bool = False
    ) -> FloatArray:
        """As `losses`, for layouts that select their turbines from `site.grid`.

        Args:
            genomes: True where a turbine stands [k, grid points].
            power_kw: An array [k] to fill with the expected power of each layout.
            ranked: Whether to give `Score.ranked_loss`, which tells near misses from far ones.
        """
        genomes = np.asarray(genomes, dtype=bool)
        grid = self.site.grid
        require(
            genomes.shape[1:] == (len(grid),),
            f"genomes must have shape (k, {len(grid)}), not {genomes.shape}",
        )
        batch = Batch(
            items=genomes,
            counts=np.count_nonzero(genomes, axis=1).tolist(),
            layout_of=lambda k: grid[genomes[k]],
            power_of=ModelScorer.genome_power,
            smallest_part=self.timing(1).batch,
        )
        return self._batches.losses(batch, ranked, power_kw)

    def gradient(self, xy: object) -> FloatArray:
        """The derivative [n, 2] of the loss per metre, for four evaluations.

        Args:
            xy: The layout [n, 2] in metres. It need not be legal.
        """
        return self.loss_and_gradient(xy)[1]

    def loss_and_gradient(self, xy: object) -> tuple[float, FloatArray]:
        """`gradient`, with the finite loss whose derivative it is. A top hat gives those of a smooth form.

        Args:
            xy: The layout [n, 2] in metres. It need not be legal.
        """
        return self._on_all_cores(partial(self._search.gradient, self.evaluator), as_layout(xy))

    def edit(self, xy: object) -> Editor:
        """Open a layout for changes of one turbine at a time, which most evaluators score much faster.

        Args:
            xy: The layout [n, 2] in metres. It must keep the site's rules, and may be empty.
        """
        return Editor(self._search, as_layout(xy))

    def lattice_power(self, bases: FloatArray) -> FloatArray | None:
        """A very quick estimate of a turbine's kW [k] in each of some lattices, for one evaluation each.

        It is None, at no cost, if the evaluator has no such estimate or the budget is too small.

        Args:
            bases: The two steps [k, 2, 2] of each lattice, as rows, in metres.
        """
        bases = np.asarray(bases, dtype=float)
        require(bases.shape[1:] == (2, 2) and np.isfinite(bases).all(), "bases must be (k, 2, 2) numbers")
        if self.blind or self._budget.allow(len(bases)) < len(bases):
            return None
        shares = list(self._pool.map(_lattice_power, np.array_split(bases, self._pool.width)))
        if shares[0] is None:
            return None
        self._budget.spent += len(bases)
        return np.concatenate(shares)

    # Dividing the work.

    def end_generation(self, losses: object = ()) -> None:
        """Count a generation, and give it a row in the history.

        Args:
            losses: Those [k] of its members. The row has the best, the mean and the spread of the legal ones.
        """
        self._search.end_generation(np.asarray(losses, dtype=float))

    def stage(
        self,
        evaluations: float | None = None,
        *,
        share: float = 1.0,
        default: float | None = None,
    ) -> AbstractContextManager[None]:
        """A `with` block that has a limit of its own, and is left quietly when that is reached.

        Args:
            evaluations: The most that the block may make.
            share: The most that it may use of the evaluations and the time that are left, from 0 to 1.
            default: The evaluations that it may make if there is no budget and no time limit.
        """
        budget = self._budget
        is_first_stage = not budget.spent and len(budget.stages) == 1
        if is_first_stage:
            budget.start_clock()
        budget.allow(1)
        if evaluations is None:
            evaluations = math.inf if default is None or budget.stages[-1].limited else default
        allowed = min(evaluations, budget.remaining * share)
        if allowed < math.inf:
            allowed = max(math.ceil(allowed), 1)
        return budget.stage(allowed, budget.seconds_left * min(share, 1), min(share, 1))

    @contextmanager
    def approximation(
        self, model: LayoutEvaluator | None = None, share: float = 1.0, objective: Objective | None = None
    ) -> Iterator["Problem"]:
        """A `with` block that gives this problem under a cheaper model, with the same rules.

        The cheaper problem starts from the best layout, and its finds are confirmed on this one. If there is
        nothing cheaper, the block gets this problem itself, and all that is left of its budget.

        Args:
            model: By default the evaluator's `approximation()`. It may be one of its
                `rival_approximations()`. One of your own costs only the confirmations.
            share: The most that the block may use of the evaluations and the time that are left.
            objective: By default the objective's `approximation()`, or else the objective itself.
        """
        start = self.best
        cheaper = model or (None if self.blind else self.evaluator.approximation())
        objective = objective or self.objective.approximation()
        if cheaper is None and objective and not self.blind:
            cheaper = self.evaluator
        with self.stage(share=share if cheaper else 1.0):
            if cheaper is None:
                yield self
                return
            is_charged = model is None or (not self.blind and model in self.evaluator.rival_approximations())
            with approximated(self._search, cheaper, objective or self.objective, is_charged) as search:
                quick = SearchProblem(search, self._jobs)
                if start is not None:
                    quick.evaluate(start.layout)
                yield quick

    @contextmanager
    def with_fleet(self, types: Sequence[int] | IndexArray, share: float = 1.0) -> Iterator["Problem"]:
        """A `with` block that gives this problem for one choice of the count and the types.

        Any algorithm can search that problem with plain arrays. It draws on this problem's budget, and its
        finds count here too. The block is left quietly when its share is spent.

        Args:
            types: For each turbine [n], the index of its type in `turbine_types`.
            share: The most that the block may use of the evaluations and the time that are left.
        """
        rules = self.rules
        require(
            rules.is_farm_open, "with_fleet needs a problem that has a choice of types or a range of counts"
        )
        example = Layout(np.zeros((len(types), 2)), types)
        check_types(example, len(rules.limits.ratings_mw))
        fleet = rules.types_of(example).tolist()
        require(rules.limits.allows(fleet), f"the limits of this farm do not allow the fleet {fleet}")
        whole = self._search
        with self.stage(share=share):
            search = Search(self._scorer.for_fleet(fleet), self._budget, self.blind, whole.target, whole)
            try:
                yield SearchProblem(search, self._jobs)
            finally:
                rules.obstacle = search.scorer.rules.obstacle or rules.obstacle

    def map(
        self,
        task: Callable[["Problem", Item], Outcome],
        items: Iterable[Item],
        evaluations: int,
        at_once: int | None = None,
    ) -> Iterator[Outcome]:
        """Run a task for each item on all cores, and yield the outcomes.

        Outcomes come in the order of the items, and are the same on any number of cores. A task that its
        budget stops yields nothing, but its best layout counts.

        Args:
            task: A function `task(problem, item)`. It gets a fresh copy of this problem.
            items: One for each call of the task.
            evaluations: The budget of each task.
            at_once: If it is given, only so many tasks are under way at a time. A further item is taken
                whenever one has ended, and outcomes come as timing has it.
        """
        require(evaluations >= 1 and (at_once is None or at_once >= 1), "a task needs at least 1 evaluation")
        return mapped(self._search, self._pool, partial(_run_task, task), items, int(evaluations), at_once)


class SearchProblem(Problem):
    """The `Problem` of a `search` that its maker has set up and can go on watching, on `jobs` processes."""

    def __init__(self, search: Search, jobs: int | None = 1) -> None:
        self._open(search, jobs)


def _lattice_power(scorer: ModelScorer, bases: FloatArray) -> FloatArray | None:
    return scorer.evaluator.lattice_power(bases)


def _run_task(task: Callable[[Problem, Item], Outcome], search: Search, item: Item) -> Outcome:
    return task(SearchProblem(search), item)
