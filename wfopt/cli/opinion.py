"""`--second-opinion`, as `run` and `evaluate` share it."""

import shlex
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click
import numpy as np

from wfopt.errors import require
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.evaluators.ensemble import Ensemble
from wfopt.runs.second_opinion import SecondOpinion, split_off_settings
from wfopt.support.arrays import FloatArray


class Opinion:
    """What a command line says of the second opinion.

    Args:
        is_wanted: Whether `--second-opinion` was given.
        settings: All that `--set` gave.
        evaluator: The name of the wake model in use.

    Attributes:
        other_settings: Those that are not for the models of the second opinion alone.
    """

    def __init__(self, is_wanted: bool, settings: Mapping[str, Any], evaluator: str) -> None:
        self._is_wanted = is_wanted
        self.other_settings, self._settings = split_off_settings(settings, evaluator)
        for model, own in self._settings.items():
            require(
                is_wanted,
                f"--set evaluator.{model}.{next(iter(own))} has no effect under {evaluator}; "
                f"give --second-opinion, or name {model} in --evaluator",
            )

    def prepared(
        self, evaluator: LayoutEvaluator, start: FloatArray | None, start_file: Path | None
    ) -> Callable[[FloatArray], dict[str, Any]]:
        """The function that gives the figures of a layout. Wrong settings are refused now, before any search.

        Args:
            evaluator: The wake model in use.
            start: The layout [n, 2] to measure gains from. By default it is the scenario's own, if any.
            start_file: Where that came from.
        """
        if not self._is_wanted:
            return lambda _: {}
        opinion = SecondOpinion(evaluator, self._settings)
        baseline = evaluator.scenario.layout if start is None else start
        name = str(start_file or "the scenario's own layout")

        def figures(xy: FloatArray) -> dict[str, Any]:
            if baseline is None or (start_file is None and np.array_equal(xy, baseline)):
                return opinion.figures(xy, None)
            return opinion.figures(xy, baseline) | {"second_opinion_start": name}

        return figures


def suggest_opinion(record: Mapping[str, Any], evaluator: LayoutEvaluator) -> None:
    """After a run on a real site under a single model, say how to get a second opinion on its layout."""
    is_saved = record["valid"] and record["status"] == "finished" and "layout" not in record
    has_opinion = "second_opinion" in record or isinstance(evaluator, Ensemble)
    if is_saved and evaluator.scenario.measured and not has_opinion:
        folder = Path(record["out"])
        files = shlex.join([str(folder / "scenario.xml"), str(folder / "layout.csv")])
        click.echo(
            f"Part of a gain may exist only in the model. Check: wfopt evaluate {files} --second-opinion"
        )
