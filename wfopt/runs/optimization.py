"""Turning a name into an algorithm, and running it on a problem."""

import os
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Front
from wfopt.algorithms.fleets.choice import choose_farm
from wfopt.errors import BudgetExhausted, InputError, require, unknown, warn
from wfopt.geometry.layout import as_layout, stated_types, with_types
from wfopt.objectives.base import loss_of_nothing
from wfopt.plugins.modules import plug_in_path
from wfopt.plugins.registry import ALGORITHMS
from wfopt.problem.problem import Problem
from wfopt.problem.refusals import enforcing_refusals
from wfopt.problem.result import Result
from wfopt.runs.interrupts import kept_to_time
from wfopt.support.arrays import FloatArray
from wfopt.support.global_random import seeded_globals
from wfopt.support.returns import described
from wfopt.support.settings import fields_of, settings_of


@dataclass(frozen=True)
class Chain:
    """Algorithms in turn, each from the best layout so far, with equal shares of what is left."""

    names: tuple[str, ...]
    stages: tuple[Any, ...]

    @property
    def label(self) -> str:
        return "+".join(self.names)

    def optimize(self, problem: Problem, rng: Generator) -> object:
        outcome = None
        for done, stage in enumerate(self.stages):
            with problem.stage(share=1 / (len(self.stages) - done)):
                outcome = pursue(problem, stage, rng)
        return outcome


def make_algorithm(choice: Any, settings: Mapping[str, Any]) -> Any:
    """An algorithm from a name, a chain such as "ga+annealing", a file, a function, a class or an object."""
    # One algorithm serves all seeds of a sweep, so what its constructor draws cannot depend on the seed.
    with seeded_globals("make"):
        return _made(choice, settings)


def _made(choice: Any, settings: Mapping[str, Any]) -> Any:
    if not isinstance(choice, str) or "+" not in choice or os.path.isfile(plug_in_path(choice)):  # noqa: PTH113
        return ALGORITHMS.make(choice, settings)
    parts = [part.strip() for part in choice.split("+")]
    found = [ALGORITHMS.find(part) for part in parts]
    names = [ALGORITHMS.name_of(part) for part in found]
    shares: list[dict[str, Any]] = [{} for _ in parts]
    for written, value in settings.items():
        stage, _, key = written.rpartition(".")
        owners = [
            share
            for share, name, part in zip(shares, names, found, strict=True)
            if stage in ("", name) and key.replace("-", "_") in [field.name for field in fields_of(part)]
        ]
        if not owners:
            known = [
                f"{name}.{field.name}"
                for name, part in zip(names, found, strict=True)
                for field in fields_of(part)
            ]
            raise unknown(f"{choice} setting", written, known)
        for share in owners:
            share[key] = value
    return Chain(tuple(names), tuple(map(ALGORITHMS.make, parts, shares)))


def algorithm_settings(algorithm: Any) -> dict[str, Any]:
    """Every setting as JSON values. Those of a chain are led by their stage."""
    if not isinstance(algorithm, Chain):
        return settings_of(algorithm)
    stages = zip(algorithm.names, algorithm.stages, strict=True)
    return {f"{name}.{key}": value for name, stage in stages for key, value in settings_of(stage).items()}


def stages_of(algorithm: Any) -> tuple[Any, ...]:
    return algorithm.stages if isinstance(algorithm, Chain) else (algorithm,)


def _is_built_in(algorithm: Any) -> bool:
    return all(str(getattr(one, "__module__", "")).startswith("wfopt.") for one in stages_of(algorithm))


def generator_for(seed: int) -> Generator:
    require(isinstance(seed, int | np.integer) and seed >= 0, "the seed must be a whole number, at least 0")
    return np.random.default_rng(seed)


def search(problem: Problem, algorithm: Any, rng: Generator, start: object = None) -> Front:
    """Run a ready algorithm until it ends or is stopped. The problem is left holding what it found."""
    require(
        len(problem.rules.fleet) < 2
        or not problem.turbines
        or not getattr(problem.objective, "free_count", False),
        "objective.free_count cannot change a farm that has a count for each type; give a range, as "
        "--turbines 6..16, and the search chooses both the count and the types",
    )
    front = Front()
    with seeded_globals("search", rng.bit_generator.state), suppress(BudgetExhausted), problem.stage():
        if start is not None:
            require(len(as_layout(start)), "the starting layout has no turbines")
            mended = problem.mend(start, rng)
            _report_changes(as_layout(start), mended)
            _report_new_types(problem, as_layout(start), mended)
            problem.evaluate(mended)
        with nullcontext() if _is_built_in(algorithm) else kept_to_time(problem):
            front = pursue(problem, algorithm, rng)
    if problem.rules.limits.has_free_types and problem.best and stated_types(problem.best.layout) is None:
        warn(
            f"{ALGORITHMS.name_of(algorithm)} did not choose types, so every turbine is of the first; "
            "an algorithm chooses them with wfopt.Layout or problem.with_fleet"
        )
    if (best := problem.best) and (nothing := loss_of_nothing(problem.objective)) < best.loss:
        value = 0.0 + (-nothing if problem.objective.maximise else nothing)
        warn(
            f"building nothing is better: it gives a {best.objective} of {value:.7g}, "
            f"and the best layout found gives {best.value:.7g}"
        )
    return front


def _report_changes(given: FloatArray, mended: FloatArray) -> None:
    """Turbines are matched with the nearest new one. Where two share it, the further counts as dropped."""
    if np.array_equal(given, mended):
        return
    from scipy.spatial import KDTree

    distances, nearest = KDTree(mended).query(given)
    order = np.argsort(distances, kind="stable")
    moves = distances[order[np.unique(nearest[order], return_index=True)[1]]]
    changes = {
        f"moved, by up to {moves.max():,.3g} m"
        if moves.max() < 100
        else f"moved, by up to {moves.max():,.0f} m": np.count_nonzero(moves),
        "dropped": len(given) - len(moves),
        "added": len(mended) - len(moves),
    }
    said = "; ".join(f"{count} {what}" for what, count in changes.items() if count)
    warn(f"the start is not a legal layout, so it was changed. Of its {len(given)} turbines: {said}")


def _report_new_types(problem: Problem, given: FloatArray, mended: FloatArray) -> None:
    if not problem.rules.limits.has_free_types:
        return
    pairs = zip(problem.rules.types_of(given), problem.rules.types_of(mended), strict=False)
    if retyped := sum(before != after for before, after in pairs):
        warn(f"the start is beyond the limits of the farm, so {retyped} of its turbines got another type")


def pursue(problem: Problem, algorithm: Any, rng: Generator) -> Front:
    """Call the algorithm. A layout that it returns is scored, if the budget allows."""
    # A Pareto front runs over the counts, so nsga2 cannot be given one fleet at a time.
    seeks_front = "nsga2" in map(ALGORITHMS.name_of, stages_of(algorithm))
    if problem.rules.is_farm_open and _is_built_in(algorithm) and not seeks_front:
        choose_farm(problem, lambda farm: pursue(farm, algorithm, rng), rng)
        return Front()
    method = getattr(algorithm, "optimize", algorithm)
    # The seed comes from the generator's state, since a draw would change what the algorithm gets from it.
    with seeded_globals(rng.bit_generator.state, problem.evaluations), enforcing_refusals():
        outcome = method(problem, rng)
    if outcome is None or isinstance(outcome, Front):
        return outcome or Front()
    try:
        array = np.array(outcome, dtype=float)
    except (TypeError, ValueError, KeyError):
        array = np.empty(())
    came = described(array if array.ndim else outcome)
    name = getattr(method, "__qualname__", "optimize")
    wrong = f"{ALGORITHMS.name_of(algorithm)}: {name} returned {came}, not a layout of shape (n, 2)"
    if array.shape[1:] == (2,) and np.isfinite(array).all():
        with suppress(BudgetExhausted):
            problem.evaluate(with_types(array, stated_types(outcome)))
    elif problem.best is None and (array.ndim > 1 or not problem.evaluations):
        raise InputError(wrong)
    elif array.ndim > 1:
        warn(f"{wrong}, so it was not scored")
    return Front()


def optimize(
    problem: Problem,
    algorithm: Any = "auto",
    *,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    start: object = None,
) -> Result:
    """Search for the best layout.

    Args:
        problem: What to search, with its budget.
        algorithm: A name, a chain such as "ga+annealing", a `.py` file, a function `(problem, rng)`, or an
            object with that as its `optimize` method.
        seed: Of all randomness, that of `random` and `np.random` too, whose states are put back afterwards.
            One seed gives one result, unless the problem has a time limit.
        settings: The algorithm's, by name.
        start: A layout [n, 2] in metres. It is mended if illegal, and evaluated first.

    Returns:
        The best legal layout, with its score and the history of the search.
    """
    method = make_algorithm(algorithm, settings or {})
    name = ALGORITHMS.name_of(method)
    _warn_if_spent(problem, name)
    front = search(problem, method, generator_for(seed), start)
    return replace(
        problem.result(), seed=seed, front=tuple(front), algorithm=name, settings=algorithm_settings(method)
    )


def _warn_if_spent(problem: Problem, name: str) -> None:
    try:
        with problem.stage():
            pass
    except BudgetExhausted as reason:
        warn(
            f"this problem is spent ({reason}), so {name} did not run and the result is that of the earlier "
            "search; make a new Problem for each search"
        )
