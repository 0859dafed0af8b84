"""Scoring with no budget: the rules of a problem, and the model behind them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from wfopt.constraints.base import Violation
from wfopt.errors import InputError, located, require, unknown
from wfopt.evaluators.base import LayoutEvaluator, checked_power
from wfopt.objectives.base import Objective
from wfopt.plugins.registry import EVALUATORS, OBJECTIVES, Registry
from wfopt.problem.score import Score
from wfopt.rules.packing import check_count, vouch_for
from wfopt.scenario.scenario import COMPETITION_FACTOR, Choice, Scenario, is_plain
from wfopt.scenario.site import Site
from wfopt.scenario.wind import flip_convention
from wfopt.support.arrays import BoolArray, FloatArray
from wfopt.support.returns import returned_numbers
from wfopt.support.settings import settings_of


class Scorer(ABC):
    """The public rules, and some way to score under them. `turbines` is the fixed count, if there is one."""

    def __init__(
        self,
        site: Site,
        rotor_radius: float,
        objective: Objective,
        turbines: int | None,
        usual_turbines: int | None,
    ) -> None:
        self.site, self.rotor_radius, self.objective = site, rotor_radius, objective
        self.turbines, self.usual_turbines = turbines, usual_turbines
        self.objective_name = OBJECTIVES.name_of(objective)

    @abstractmethod
    def score(self, xy: FloatArray) -> Score: ...

    def admits(self, count: int) -> bool:
        return count > 0 and self.turbines in (None, count)

    def is_legal(self, xy: FloatArray) -> bool:
        return self.admits(len(xy)) and self.site.is_legal(xy)

    def count_violations(self, count: int) -> list[Violation]:
        message = f"the layout has {count} turbines; it needs {self.turbines or 'at least 1'}"
        return [] if self.admits(count) else [Violation("count", (), message)]

    def loss(self, power_kw: float, farm: FloatArray | int) -> float:
        """`farm` is the layout [n, 2]. Its count will do for an objective that sees no more."""
        if isinstance(farm, int):
            loss = self.objective.loss(power_kw, farm) if farm else math.inf
        else:
            loss = self.objective.layout_loss(power_kw, farm) if len(farm) else math.inf
        if math.isnan(loss):
            raise InputError(f"the objective {self.objective_name} gave NaN for a farm of {power_kw:g} kW")
        return loss

    def value_of(self, loss: float) -> float:
        return -loss if self.objective.maximise else loss


class ModelScorer(Scorer):
    """Scores with an evaluator in this process."""

    def __init__(self, evaluator: LayoutEvaluator, objective: Objective, turbines: int | None) -> None:
        self.evaluator, self.scenario = evaluator, evaluator.scenario
        site, radius = self.scenario.site, self.scenario.turbine.radius
        super().__init__(site, radius, objective, turbines, self.scenario.turbines)

    def settings(self) -> dict[str, Any]:
        """Those of the evaluator and the objective, as `build_scorer` takes them."""
        parts = {"evaluator": self.evaluator, "objective": self.objective}
        return {
            f"{kind}.{key}": value for kind, part in parts.items() for key, value in settings_of(part).items()
        }

    @cached_property
    def lone_power(self) -> float:
        """What the wake-free ratio divides by, in kW."""
        corner = self.site.project(np.array([self.site.bounds[:2]]))
        unwaked = self.evaluator.unwaked_power(corner)
        computed = float(checked_power(self.evaluator, corner).sum() if unwaked is None else unwaked[0])
        require(
            computed > 1e-100, f"{self.scenario.name}: the wind never turns this turbine; check its speeds"
        )
        stated = (self.scenario.wake_free_energy or 0) / COMPETITION_FACTOR
        return stated or computed

    @cached_property
    def directions(self) -> FloatArray:
        directions = flip_convention(self.evaluator.wind.directions)
        directions.flags.writeable = False
        return directions

    def score(self, xy: FloatArray, *, tolerance: float = 0.0, even_if_illegal: bool = False) -> Score:
        misplaced = self.site.violations(xy, tolerance)
        violations = (*misplaced, *self.count_violations(len(xy)))
        if len(xy) and (even_if_illegal or not misplaced):
            power = checked_power(self.evaluator, xy)
        else:
            power = np.zeros((len(self.directions), len(xy)))
        count, unwaked = len(xy), self.evaluator.unwaked_power(xy) if len(xy) else None
        lone = self.lone_power if unwaked is None else np.maximum(unwaked[:count], 1e-300)
        parts = power[:, :count], self.directions, power[:, :count].sum(axis=0) / lone, power[:, count:]
        loss = self.loss(float(power.sum()), xy) if even_if_illegal or not violations else math.inf
        xy.flags.writeable = False
        total = None if unwaked is None else float(unwaked.sum())
        return Score(xy, violations, self.objective_name, self.value_of(loss), loss, *parts, total)

    def layout_power(self, layouts: list[FloatArray]) -> FloatArray:
        """kW [k], or NaN for a layout that breaks a rule."""
        legal = [k for k, xy in enumerate(layouts) if self.is_legal(xy)]
        power = np.full(len(layouts), np.nan)
        found = self.evaluator.total_power([layouts[k] for k in legal])
        power[legal] = returned_numbers(self.evaluator, "total_power", found, (len(legal),))
        return power

    def genome_power(self, genomes: BoolArray) -> FloatArray:
        """`layout_power` for genomes [k, grid points], whatever their count."""
        site, legal = self.site, np.asarray(genomes.any(axis=1))
        if site.grid_is_fine:
            legal &= [site.is_legal(site.grid[genome]) for genome in genomes]
        power = np.full(len(genomes), np.nan)
        found = self.evaluator.grid_power(genomes[legal])
        power[legal] = returned_numbers(self.evaluator, "grid_power", found, (int(legal.sum()),))
        return power

    def fix_count(self, turbines: int | None = None) -> "ModelScorer":
        """Admit only so many turbines, or the scenario's count where the objective needs one."""
        if fleet := len(self.scenario.fleet):
            mixed = f"{self.scenario.name}: its {fleet} turbines are of stated types; leave out --turbines"
            require(turbines in (None, fleet), mixed)
            turbines = fleet
        if turbines is None and self.objective.fixed_count:
            turbines = self.scenario.turbines
            require(turbines, f"the objective {self.objective_name} needs a turbine count: give --turbines")
        if turbines is not None:
            vouch_for(self.site, self.scenario.layout)
            check_count(self.site, turbines)
        self.turbines = turbines
        return self


def build_scorer(
    scenario: Scenario,
    evaluator: Any = None,
    objective: Any = None,
    settings: Mapping[str, Any] | None = None,
) -> ModelScorer:
    """A scorer of any count. `settings` has keys such as `evaluator.decay` and `objective.price`."""
    groups: dict[str, dict[str, Any]] = {"evaluator": {}, "objective": {}}
    for key, value in (settings or {}).items():
        group, _, name = key.partition(".")
        if group not in groups or not name:
            raise unknown("problem setting", key, ["evaluator.NAME", "objective.NAME"])
        groups[group][name] = value
    model = _made(EVALUATORS, evaluator, scenario.evaluator, groups["evaluator"], scenario)
    require(model.scenario is scenario, "the evaluator was made for another scenario")
    require(
        model.any_farm or is_plain(scenario),
        f"{scenario.name}: the evaluator {EVALUATORS.name_of(model)} cannot model mixed types, standing "
        "turbines or a wind map; give --evaluator, as bastankhah",
    )
    goal = _made(OBJECTIVES, objective, scenario.objective, groups["objective"])
    return ModelScorer(model, goal.for_scenario(scenario), None)


def _made(registry: Registry, choice: Any, default: Choice, settings: dict[str, Any], *arguments: Any) -> Any:
    if choice is None or (isinstance(choice, str) and choice == default.name):
        with located(default.place):
            # A scenario is data. Only the person at the keyboard may name a file to run.
            if default.name not in registry.built_in and default.name not in registry.names():
                raise unknown(registry.kind, default.name, registry.names())
            if default.settings:
                registry.make(default.name, default.settings, *arguments)
        choice, settings = default.name, {**default.settings, **settings}
    return registry.make(choice, settings, *arguments)


def split_settings(settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The settings of the evaluator and the objective, and those of the algorithm."""
    ours = {key: value for key, value in settings.items() if key.startswith(("evaluator.", "objective."))}
    return ours, {key: value for key, value in settings.items() if key not in ours}
