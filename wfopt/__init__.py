"""Wind farm layout optimisation. The names in `__all__` are the public interface; all else may change."""

import importlib
from typing import TYPE_CHECKING, Any

from wfopt.version import __version__

if TYPE_CHECKING:
    from wfopt.algorithms.base import Algorithm
    from wfopt.algorithms.driver import optimize
    from wfopt.algorithms.genetic.master_slave import GeneticAlgorithm
    from wfopt.algorithms.genetic.selection import AdultSelection, ParentSelection
    from wfopt.algorithms.genetic.variation import Crossover, Mutation
    from wfopt.algorithms.result import Result
    from wfopt.competition.client import connect
    from wfopt.errors import BudgetExhausted, InputError, WfoptError
    from wfopt.evaluators.base import LayoutEvaluator
    from wfopt.experiments.results import Sweep, load_sweep
    from wfopt.formats.catalog import load_scenario
    from wfopt.formats.layout import load_layout, save_layout
    from wfopt.formats.scenario_xml_writer import save_scenario
    from wfopt.objectives import Objective
    from wfopt.problem.problem import Problem
    from wfopt.problem.score import Score
    from wfopt.runs.folder import Run, load_run
    from wfopt.scenario.scenario import Scenario
    from wfopt.settings import setting

__all__ = [
    "AdultSelection", "Algorithm", "BudgetExhausted", "Crossover", "GeneticAlgorithm", "InputError",
    "LayoutEvaluator", "Mutation", "Objective", "ParentSelection", "Problem", "Result", "Run", "Scenario",
    "Score", "Sweep", "WfoptError", "__version__", "connect", "load_layout", "load_run", "load_scenario",
    "load_sweep", "optimize", "save_layout", "save_scenario", "setting",
]  # fmt: skip

# Imported on first use, so that `wfopt --help` does not wait for numba.
_HOMES = {
    "algorithms.base": "Algorithm",
    "algorithms.driver": "optimize",
    "algorithms.genetic.master_slave": "GeneticAlgorithm",
    "algorithms.genetic.selection": "AdultSelection ParentSelection",
    "algorithms.genetic.variation": "Crossover Mutation",
    "algorithms.result": "Result",
    "competition.client": "connect",
    "errors": "BudgetExhausted InputError WfoptError",
    "evaluators.base": "LayoutEvaluator",
    "experiments.results": "Sweep load_sweep",
    "formats.catalog": "load_scenario",
    "formats.layout": "load_layout save_layout",
    "formats.scenario_xml_writer": "save_scenario",
    "objectives": "Objective",
    "problem.problem": "Problem",
    "problem.score": "Score",
    "runs.folder": "Run load_run",
    "scenario.scenario": "Scenario",
    "settings": "setting",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(importlib.import_module(f"wfopt.{module}"), name)
        raise AttributeError(f"module 'wfopt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
