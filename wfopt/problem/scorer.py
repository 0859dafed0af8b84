"""Scoring with no budget: the rules of a problem, its objective, and the model behind them."""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from wfopt.constraints.base import Constraint, Violation
from wfopt.errors import InputError, WfoptError, located, require, unknown
from wfopt.evaluators.base import LayoutEvaluator, checked_power, checked_power_and_sum
from wfopt.evaluators.construction import ways_to_give
from wfopt.impacts.limits import impact_constraints
from wfopt.objectives.base import Objective
from wfopt.plugins.registry import CONSTRAINTS, EVALUATORS, OBJECTIVES, Registry
from wfopt.problem.score import Score
from wfopt.rules.added import total_of
from wfopt.rules.fleets import check_farm, farm_limits
from wfopt.rules.rules import Rules
from wfopt.scenario.scenario import COMPETITION_FACTOR, Choice, Scenario, fleet_of, is_plain, with_fleet
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import flip_convention
from wfopt.support.arrays import BoolArray, FloatArray
from wfopt.support.returns import described, returned_numbers, wrong_return
from wfopt.support.settings import fields_of, settings_of

PARTS_WITH_SETTINGS = ("evaluator", "objective", "constraint")


class Scorer(ABC):
    """What every entrant may know of a problem, and some way to score a layout.

    Args:
        rules: The constraints, the count among them.
        rotor_radius: In metres.
        objective: Turns power and layout into one number.
        usual_turbines: The scenario's count, for methods that need one although the rules leave it free.
        turbine_types: The types that a layout can hold, as far as they are known.
    """

    def __init__(
        self,
        rules: Rules,
        rotor_radius: float,
        objective: Objective,
        usual_turbines: int | None,
        turbine_types: tuple[Turbine, ...] = (),
    ) -> None:
        self.turbine_types = turbine_types
        self.rules = rules
        self.rotor_radius = rotor_radius
        self.objective = objective
        self.usual_turbines = usual_turbines
        self.objective_name = OBJECTIVES.name_of(objective)

    @property
    def site(self) -> Site:
        return self.rules.site

    @property
    def turbines(self) -> int | None:
        """The count that a legal layout must have, or None where it is free."""
        return self.rules.turbines

    @abstractmethod
    def score(self, xy: FloatArray) -> Score:
        """The figures of a layout [n, 2], which the score keeps as its own."""

    def for_fleet(self, fleet: Sequence[int]) -> "Scorer":
        """The scorer of the farm whose turbines have the types `fleet` [n], in this order.

        Only a scorer whose rules leave the count or the types open needs it.
        """
        raise WfoptError(f"{type(self).__name__} cannot score one fleet of a farm that is to be chosen")

    def score_of_legal(self, xy: FloatArray) -> Score:
        """`score` for a layout that has been checked already."""
        return self.score(xy)

    def loss(self, power_kw: float, farm: FloatArray | int) -> float:
        """The objective's loss, whether or not the farm is legal.

        `farm` is the layout [n, 2]. Its count will do for an objective that sees no more.
        """
        if isinstance(farm, int):
            loss = self.objective.loss(power_kw, farm) if farm else math.inf
        elif len(farm):
            loss = self.objective.layout_loss(power_kw, self.rules.with_types(farm))
        else:
            loss = math.inf
        if math.isnan(loss):
            raise InputError(f"the objective {self.objective_name} gave NaN for a farm of {power_kw:g} kW")
        return loss

    def value_of(self, loss: float) -> float:
        """The objective's value for a loss. Only the sign may differ, so it also works the other way."""
        return -loss if self.objective.maximise else loss


class ModelScorer(Scorer):
    """Scores with an evaluator in this process."""

    def __init__(self, evaluator: LayoutEvaluator, objective: Objective, rules: Rules) -> None:
        self.evaluator = evaluator
        scenario = evaluator.scenario
        self.scenario = scenario
        super().__init__(rules, scenario.turbine.radius, objective, scenario.turbines, scenario.turbine_types)

    def for_fleet(self, fleet: Sequence[int]) -> "ModelScorer":
        if not self.scenario.catalogue:
            return ModelScorer(self.evaluator, self.objective, self.rules.for_fleet(fleet, self.site))
        scenario = with_fleet(self.scenario, fleet)
        evaluator = replace(self.evaluator, scenario=scenario)
        rules = self.rules.for_fleet(fleet, scenario.site)
        return ModelScorer(evaluator, self.objective.for_scenario(scenario), rules)

    def settings(self) -> dict[str, Any]:
        """Those of the evaluator, the objective and the added constraints, as `build_scorer` takes them."""
        parts: list[tuple[str, Any]] = [("evaluator", self.evaluator), ("objective", self.objective)]
        parts += [("constraint", constraint) for constraint in self.rules.added.constraints]
        return {f"{kind}.{key}": value for kind, part in parts for key, value in settings_of(part).items()}

    @cached_property
    def lone_power(self) -> float:
        """The kW of one turbine that stands alone, which the wake-free ratio divides by."""
        corner = np.array([self.site.bounds[:2]], dtype=float)
        # The place can matter only to a wind map, or to a model of the user's. Finding one compiles a kernel.
        if self.scenario.wind_map or not type(self.evaluator).__module__.startswith("wfopt."):
            corner = self.site.project(corner)
        unwaked = self.evaluator.unwaked_power(corner)
        computed = float(checked_power(self.evaluator, corner).sum() if unwaked is None else unwaked[0])
        require(
            computed > 1e-100, f"{self.scenario.name}: the wind never turns this turbine; check its speeds"
        )
        stated = (self.scenario.wake_free_energy or 0) / COMPETITION_FACTOR
        return stated or computed

    @cached_property
    def directions(self) -> FloatArray:
        """Where the wind of each row of the power comes from, in degrees clockwise from north."""
        directions = flip_convention(self.evaluator.wind.directions)
        directions.flags.writeable = False
        return directions

    def score(self, xy: FloatArray, *, tolerance: float = 0.0, even_if_illegal: bool = False) -> Score:
        """The figures of a layout [n, 2].

        `tolerance` forgives so many metres. With `even_if_illegal`, an illegal layout gets its power and its
        value too.
        """
        return self._score(xy, tuple(self.rules.violations(xy, tolerance)), even_if_illegal)

    def score_of_legal(self, xy: FloatArray) -> Score:
        # Asking the constraints again would lose the layout, should one of them have begun to fail.
        return self._score(xy, (), even_if_illegal=False)

    def _score(self, xy: FloatArray, violations: tuple[Violation, ...], even_if_illegal: bool) -> Score:
        count = len(xy)
        # Methods that build a layout turbine by turbine need the power at the wrong count too.
        is_well_placed = not violations or all(violation.rule == "count" for violation in violations)
        if count and (is_well_placed or even_if_illegal):
            power, power_kw = checked_power_and_sum(self.evaluator, xy)
        else:
            power = np.zeros((len(self.directions), count))
            power_kw = 0.0
        loss = self.loss(power_kw, xy) if even_if_illegal or not violations else math.inf

        unwaked = self.evaluator.unwaked_power(xy) if count else None
        alone = self.lone_power if unwaked is None else np.maximum(unwaked[:count], 1e-300)
        xy.setflags(write=False)
        own_power = power[:, :count]
        return Score(
            layout=xy,
            violations=violations,
            objective=self.objective_name,
            value=self.value_of(loss),
            loss=loss,
            direction_power=own_power,
            directions=self.directions,
            turbine_ratios=partial(_ratios, own_power, alone),
            fixed_power=power[:, count:],
            unwaked_kw=None if unwaked is None else float(unwaked.sum()),
        )

    def layout_power(self, layouts: list[FloatArray]) -> FloatArray:
        """The kW [k] of each layout, or NaN for one that breaks a rule."""
        legal = [k for k, xy in enumerate(layouts) if self.rules.is_legal(xy)]
        found = self.evaluator.total_power([layouts[k] for k in legal])
        power = np.full(len(layouts), np.nan)
        power[legal] = returned_numbers(self.evaluator, "total_power", found, (len(legal),))
        return power

    def genome_power(self, genomes: BoolArray) -> FloatArray:
        """As `layout_power`, for genomes [k, grid points]. A wrong count does not make the power NaN."""
        site = self.site
        is_legal = np.asarray(genomes.any(axis=1))
        if self.rules.limits.max_mw < math.inf:
            is_legal &= [self.rules.limits.keeps_cap(self.rules.types_of(site.grid[one])) for one in genomes]
        if site.grid_is_fine:
            is_legal &= [site.constraints.spacing.is_kept(site.grid[genome]) for genome in genomes]
        if self.rules.added:
            for k in np.flatnonzero(is_legal):
                xy = site.grid[genomes[k]]
                is_legal[k] = not self.rules.admits(len(xy)) or total_of(self.rules.added.excess(xy)) == 0
        found = self.evaluator.grid_power(genomes[is_legal])
        power = np.full(len(genomes), np.nan)
        power[is_legal] = returned_numbers(self.evaluator, "grid_power", found, (int(is_legal.sum()),))
        return power

    def fix_count(self, turbines: int | None = None) -> "ModelScorer":
        """Admit only so many `turbines`, or the scenario's count where the objective needs one."""
        if fleet := len(self.scenario.fleet):
            mixed = f"{self.scenario.name}: its {fleet} turbines are of stated types; leave out --turbines"
            require(turbines in (None, fleet), mixed)
            turbines = fleet
        if turbines is None and self.objective.fixed_count:
            turbines = self.scenario.turbines
            require(
                turbines or self.scenario.turbine_range or self.scenario.max_mw,
                f"the objective {self.objective_name} needs a turbine count: give --turbines",
            )
        self.rules = _rules_of(self.scenario, turbines, self.rules.added.constraints)
        check_farm(self.scenario, turbines)
        return self


def _ratios(power: FloatArray, alone: FloatArray | float) -> FloatArray:
    return np.asarray(power.sum(axis=0) / alone)


def build_scorer(
    scenario: Scenario,
    evaluator: Any = None,
    objective: Any = None,
    settings: Mapping[str, Any] | None = None,
    constraints: Iterable[Any] = (),
) -> ModelScorer:
    """A scorer that admits any count. The arguments are those of `Problem`."""
    settings_by_part: dict[str, dict[str, Any]] = {part: {} for part in PARTS_WITH_SETTINGS}
    for key, value in (settings or {}).items():
        part, _, name = key.partition(".")
        if part not in settings_by_part or not name:
            raise unknown("problem setting", key, [f"{part}.NAME" for part in PARTS_WITH_SETTINGS])
        settings_by_part[part][name] = value

    # A setting may name its model, as it must in a mean, also where that model is alone.
    prefix = f"{scenario.evaluator.name if evaluator is None else evaluator}."
    model_settings = {key.removeprefix(prefix): value for key, value in settings_by_part["evaluator"].items()}
    model = _made(EVALUATORS, evaluator, scenario.evaluator, model_settings, scenario)
    require(
        model.scenario is scenario,
        f"the evaluator was made for another scenario; {ways_to_give(type(model).__name__)}",
    )
    require(
        model.any_farm or is_plain(scenario),
        f"{scenario.name}: the evaluator {EVALUATORS.name_of(model)} cannot model mixed types, standing "
        "turbines or a wind map; give --evaluator, as bastankhah",
    )
    goal = _made(OBJECTIVES, objective, scenario.objective, settings_by_part["objective"])
    added = impact_constraints(scenario) + _made_constraints(
        constraints, settings_by_part["constraint"], scenario
    )
    return ModelScorer(model, goal.for_scenario(scenario), _rules_of(scenario, None, added))


def _rules_of(scenario: Scenario, turbines: int | None, added: Sequence[Constraint]) -> Rules:
    limits = farm_limits(scenario, turbines)
    return Rules(scenario.site, turbines, added, fleet=fleet_of(scenario), limits=limits)


def _made(registry: Registry, choice: Any, default: Choice, settings: dict[str, Any], *arguments: Any) -> Any:
    """The part that was chosen, or else the scenario's `default` with its own settings beneath these."""
    if choice is None or (isinstance(choice, str) and choice == default.name):
        with located(default.place):
            # A scenario is data. Only the person at the keyboard may name a file to run.
            if not registry.is_known(default.name):
                raise unknown(registry.kind, default.name, registry.names())
            # Making it once with the file's settings alone puts the blame for a wrong one on the file.
            if default.settings:
                registry.make(default.name, default.settings, *arguments)
        choice = default.name
        settings = {**default.settings, **settings}
    return registry.make(choice, settings, *arguments)


def _made_constraints(choices: Any, settings: dict[str, Any], scenario: Scenario) -> list[Constraint]:
    """Each setting goes to every constraint that has one of that name."""
    if isinstance(choices, str) or not isinstance(choices, Iterable):
        choices = [choices]
    made = []
    known = []
    for choice in choices:
        part = CONSTRAINTS.find(os.fspath(choice)) if isinstance(choice, str | os.PathLike) else choice
        names = [field.name for field in fields_of(part)]
        known += names
        own_settings = {key: value for key, value in settings.items() if key.replace("-", "_") in names}
        constraint = CONSTRAINTS.make(part, own_settings)
        ready = constraint.for_scenario(scenario)
        if not isinstance(ready, Constraint):
            raise wrong_return(constraint, "for_scenario", described(ready), "a constraint, such as self")
        made.append(ready)
    for key in settings:
        if key.replace("-", "_") not in known:
            raise unknown("constraint setting", key, known)
    return made


def split_settings(settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The settings of the evaluator, the objective and the constraints; and those of the algorithm."""
    prefixes = tuple(f"{part}." for part in PARTS_WITH_SETTINGS)
    of_problem = {key: value for key, value in settings.items() if key.startswith(prefixes)}
    of_algorithm = {key: value for key, value in settings.items() if key not in of_problem}
    return of_problem, of_algorithm
