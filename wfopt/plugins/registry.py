"""Parts by name: evaluators, objectives, constraints, algorithms and GA strategies, ours and users' own."""

import inspect
import os
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from wfopt.errors import InputError, one_line, require, unknown
from wfopt.plugins.modules import load_module, plug_in_path
from wfopt.support.settings import configure


@dataclass
class Registry:
    """The parts of one kind, found by name, in users' files, or through installed packages' entry points.

    Attributes:
        kind: What messages call such a part. Entry points are in the group `wfopt.{kind}s`.
        package: The prefix of every place in `built_in`.
        base: The class that parts must subclass, as "module:Class". It is None for algorithms, which only
            need an `optimize`.
        built_in: For each name, "module:attribute" below `package`. It is imported only when asked for.
    """

    kind: str
    package: str
    base: str | None
    built_in: Mapping[str, str]

    @cached_property
    def _installed(self) -> dict[str, str]:
        """For each name that an installed package offers, its "module:attribute"."""
        from importlib.metadata import entry_points

        found: dict[str, str] = {}
        for point in entry_points(group=f"wfopt.{self.kind}s"):
            taken = point.name in self.built_in or found.get(point.name, point.value) != point.value
            require(
                not taken,
                f"the entry point {point.value} claims the {self.kind} name {point.name}, which is taken",
            )
            found[point.name] = point.value
        return found

    def names(self) -> list[str]:
        """The built-in names, then those of installed packages."""
        return [*self.built_in, *sorted(self._installed)]

    def members_of(self, name: str) -> list[str]:
        """The names in "bastankhah,park2", which stands for the mean of some evaluators; or else the one."""
        if self.kind != "evaluator" or os.path.isfile(plug_in_path(name)):  # noqa: PTH113
            return [name]
        return [member.strip() for member in name.split(",")]

    def is_known(self, name: str) -> bool:
        """Whether a name can be found without running a file, which no scenario or run folder may ask for."""
        return all(one in self.built_in or one in self.names() for one in self.members_of(name))

    def find(self, name: str) -> Any:
        """The class or function for a name, `FILE.py` or `FILE.py:Name`; or for the mean of some models."""
        if len(members := self.members_of(name)) > 1:
            from wfopt.evaluators.ensemble import ensemble_of

            return ensemble_of(*((self.name_of(kind), kind) for kind in map(self.find, members)))
        if name in self.built_in:
            return pkgutil.resolve_name(self.package + self.built_in[name])
        if name.endswith(".py") or ".py:" in name:
            file_name, marker, attribute = name.rpartition(".py:")
            if marker:
                return self._from_file(Path(file_name + ".py"), attribute)
            return self._from_file(Path(name), None)
        if name not in self._installed:
            raise unknown(self.kind, name, self.names())
        try:
            part = pkgutil.resolve_name(self._installed[name])
        except Exception as error:
            raise InputError(
                f"the entry point {self._installed[name]} does not load: {one_line(error)}"
            ) from None
        return self._checked(part, name)

    def make(self, choice: Any, settings: Mapping[str, Any], *arguments: Any) -> Any:
        """A ready part from a name, a path, a class or an object.

        Args:
            choice: Any of those four.
            settings: Values for the part's settings, which may be text.
            *arguments: What its class takes before the settings, such as an evaluator's scenario.
        """
        if isinstance(choice, str | os.PathLike):
            return configure(self.find(os.fspath(choice)), os.fspath(choice), settings, *arguments)
        name = self.name_of(choice)
        return configure(self._checked(choice, name), name, settings, *arguments)

    def name_of(self, part: Any) -> str:
        """What results call a part: its built-in name, its file's stem, or its label or class."""
        owner = part if inspect.isclass(part) or inspect.isfunction(part) else type(part)
        target = f"{owner.__module__}:{owner.__name__}"
        for name, place in self.built_in.items():
            if self.package + place == target:
                return name
        if str(owner.__module__).startswith("wfopt_plugin_"):
            return Path(inspect.getfile(owner)).stem
        return str(getattr(part, "label", owner.__name__))

    def _fits(self, part: Any) -> bool:
        """Whether a class or an object is of this registry's kind."""
        if self.base is None:
            return callable(getattr(part, "optimize", None))
        return issubclass(part if inspect.isclass(part) else type(part), pkgutil.resolve_name(self.base))

    @property
    def _wanted(self) -> str:
        if self.base is None:
            return "a function optimize(problem, rng), or a class with that method"
        return f"a subclass of wfopt.{self.base.partition(':')[2]}"

    def _checked(self, part: Any, name: str) -> Any:
        """The part itself, unless it is of the wrong kind or lacks a method."""
        is_function = callable(part) and not inspect.isclass(part)
        if self.base is None and is_function and not self._fits(part):
            try:
                inspect.signature(part).bind("problem", "rng")
            except TypeError:
                raise InputError(f"{name}: optimize must take two arguments, problem and rng") from None
            return part
        require(self._fits(part), f"{name}: the {self.kind} must be {self._wanted}")
        missing = ", ".join(sorted(getattr(part, "__abstractmethods__", ())))
        require(not missing, f"{name}: {getattr(part, '__name__', '')} must define the method {missing}")
        if self.kind == "objective":
            base = pkgutil.resolve_name(str(self.base))
            kind: Any = part if inspect.isclass(part) else type(part)
            has_own = kind.value is not base.value or kind.layout_value is not base.layout_value
            require(has_own, f"{name}: {kind.__name__} must define the method value or layout_value")
        return part

    def _from_file(self, path: Path, attribute: str | None) -> Any:
        """The part called `attribute` in a user's file, or else the only one that the file defines."""
        module = load_module(path)
        if attribute is None and self.base is None and hasattr(module, "optimize"):
            is_ours = getattr(module.optimize, "__module__", "").startswith("wfopt.")
            attribute = None if is_ours else "optimize"
        if attribute is not None:
            require(hasattr(module, attribute), f"{path}: there is no {attribute} in this file")
            return self._checked(getattr(module, attribute), str(path))
        classes = [part for _, part in inspect.getmembers(module, inspect.isclass)]
        own = [part for part in classes if part.__module__ == module.__name__ and self._fits(part)]
        own = [part for part in own if not inspect.isabstract(part)] or own
        require(own, f"{path}: found no {self.kind}; define {self._wanted}")
        names = " and ".join(part.__name__ for part in own)
        require(len(own) == 1, f"{path}: defines {names}; choose one, as in {path}:{own[0].__name__}")
        return self._checked(own[0], str(path))


EVALUATORS = Registry(
    "evaluator",
    "wfopt.evaluators.",
    "wfopt.evaluators.base:LayoutEvaluator",
    {
        "kusiak": "kusiak:Kusiak",
        "haugland": "haugland:Haugland",
        "katic": "haugland:Katic",
        "jensen": "jensen:Jensen",
        "mosetti": "mosetti:Mosetti",
        "iea37": "bastankhah:Iea37",
        "bastankhah": "bastankhah:Bastankhah",
        "park2": "jensen:Park2",
        "niayifar": "bastankhah:Niayifar",
        "turbopark": "turbopark:TurbOPark",
    },
)

OBJECTIVES = Registry(
    "objective",
    "wfopt.objectives.",
    "wfopt.objectives.base:Objective",
    {
        "coe": "benchmarks:CostOfEnergy",
        "energy": "benchmarks:Energy",
        "cost-per-power": "benchmarks:CostPerPower",
        "profit": "benchmarks:Profit",
        "lcoe": "lcoe:Lcoe",
    },
)

# The built-in rules come with the scenario, so only users' own constraints go by name.
CONSTRAINTS = Registry("constraint", "wfopt.constraints.", "wfopt.constraints.base:Constraint", {})

ALGORITHMS = Registry(
    "algorithm",
    "wfopt.algorithms.",
    None,
    {
        "auto": "auto.auto:Auto",
        "lattice": "auto.lattice:Lattice",
        "surrogate": "auto.surrogate:Surrogate",
        "ga": "genetic.models:GeneticAlgorithm",
        "island": "genetic.island:Island",
        "cellular": "genetic.cellular:Cellular",
        "pool": "genetic.pool:PoolModel",
        "baseline-ga": "papers.baseline_ga:BaselineGa",
        "adaptive-ga": "papers.adaptive_ga:AdaptiveGa",
        "binary-ga": "papers.binary_ga:BinaryGa",
        "ant-colony": "papers.ant_colony:AntColony",
        "shrinking-search": "papers.shrinking_search:ShrinkingSearch",
        "nelder-mead": "papers.nelder_mead:NelderMead",
        "greedy-mask": "papers.greedy_mask:GreedyMask",
        "greedy": "classic.greedy:Greedy",
        "annealing": "classic.annealing:Annealing",
        "gradient": "classic.gradient:Gradient",
        "particle-swarm": "classic.particle_swarm:ParticleSwarm",
        "random": "classic.random_search:RandomSearch",
        "nsga2": "classic.nsga2:Nsga2",
    },
)


def _strategies(kind: str, base: str, *names: str) -> Registry:
    """A registry of GA strategies, each in the module of `base` and named as `TwoPoint` for "two-point"."""
    package = "wfopt.algorithms.genetic."
    module = base.partition(":")[0]
    classes = {name: f"{module}:{name.title().replace('-', '')}" for name in names}
    return Registry(kind, package, package + base, classes)


STRATEGIES = {
    registry.kind: registry
    for registry in (
        _strategies(
            "adult_selection", "selection:AdultSelection", "overproduction", "generational", "mixing"
        ),
        _strategies("parent_selection", "selection:ParentSelection", "tournament", "roulette"),
        _strategies("crossover", "variation:Crossover", "single-point", "two-point", "uniform"),
        _strategies("mutation", "variation:Mutation"),
    )
}
