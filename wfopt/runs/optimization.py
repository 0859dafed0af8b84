"""Turning a name into an algorithm, and running it on a problem."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.base import Front
from wfopt.errors import BudgetExhausted, require, unknown
from wfopt.plugins.registry import ALGORITHMS
from wfopt.problem.problem import Problem
from wfopt.problem.result import Result
from wfopt.problem.score import as_layout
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
                outcome = getattr(stage, "optimize", stage)(problem, rng)
        return outcome


def make_algorithm(choice: Any, settings: Mapping[str, Any]) -> Any:
    """An algorithm from a name, a chain such as "ga+annealing", a file, a function, a class or an object."""
    if not isinstance(choice, str) or "+" not in choice or os.path.isfile(choice):  # noqa: PTH113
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


def generator_for(seed: int) -> Generator:
    require(isinstance(seed, int | np.integer) and seed >= 0, "the seed must be a whole number, at least 0")
    return np.random.default_rng(seed)


def search(problem: Problem, algorithm: Any, rng: Generator, start: object = None) -> Front:
    """Run a ready algorithm until it ends or is stopped. The problem is left holding what it found."""
    with suppress(BudgetExhausted), problem.stage():
        if start is not None:
            require(len(as_layout(start)), "the starting layout has no turbines")
            problem.evaluate(problem.mend(start, rng))
        return pursue(problem, algorithm, rng)
    return Front()


def pursue(problem: Problem, algorithm: Any, rng: Generator) -> Front:
    """Call the algorithm. A layout that it returns is scored, if the budget allows."""
    outcome = getattr(algorithm, "optimize", algorithm)(problem, rng)
    if isinstance(outcome, np.ndarray) and outcome.shape[1:] == (2,):
        with suppress(BudgetExhausted):
            problem.evaluate(outcome)
    return outcome if isinstance(outcome, Front) else Front()


def optimize(
    problem: Problem,
    algorithm: Any = "auto",
    *,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    start: object = None,
) -> Result:
    """Search for the best layout.

    `algorithm` is a name, a chain such as "ga+annealing", a `.py` file, a function `(problem, rng)`, or an
    object with that as its `optimize` method. `start` [n, 2] is mended if illegal, and evaluated first.
    """
    front = search(problem, make_algorithm(algorithm, settings or {}), generator_for(seed), start)
    return replace(problem.result(), seed=seed, front=tuple(front))
