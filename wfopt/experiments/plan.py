"""From a sweep file to the list of its runs, with everything checked."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path
from typing import Any, NamedTuple

from wfopt.errors import InputError, located, quoted, require, unknown
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.evaluators.ensemble import models_of
from wfopt.experiments.fingerprint import fingerprint
from wfopt.experiments.identity import run_key
from wfopt.experiments.references import reference_of
from wfopt.experiments.sampling import RANGE_KEYS, sampled
from wfopt.experiments.sites import SCENARIO_KEYS, SHARED_KEYS, Case, cases_of, numbered
from wfopt.experiments.toml_table import TomlTable, listed, read_toml
from wfopt.experiments.worker import Job
from wfopt.formats.text.choices import choosing
from wfopt.formats.text.files import check_version
from wfopt.inputs.base import Model
from wfopt.objectives.base import Objective
from wfopt.plugins.modules import named_from
from wfopt.plugins.registry import ALGORITHMS, CONSTRAINTS, EVALUATORS
from wfopt.problem.scorer import build_scorer, split_settings
from wfopt.runs.optimization import algorithm_settings, make_algorithm, stages_of
from wfopt.runs.own_code import NamedConstraints
from wfopt.scenario.scenario import Scenario, has_plant
from wfopt.suite.members import Reference
from wfopt.support import limits

FORMAT_VERSION = 1
_MODES = ("grid", "one-at-a-time", "random")
_TOP_KEYS = (
    "version", "title", "scenarios", "evaluators", "objective", "algorithms", "seeds", "budget", "time",
    "blind", "mode", "samples", "sample_seed", "target", *SHARED_KEYS,
)  # fmt: skip
_ALGORITHM_KEYS = (
    "name",
    "label",
    "set",
    "vary",
    "mode",
    "samples",
    "sample_seed",
    "budget",
    "time",
    "target",
)


class Variant(NamedTuple):
    """An algorithm at one choice of settings. `study` names its entry in the file."""

    study: str
    label: str
    algorithm: Any
    problem_settings: dict[str, Any]
    budget: int | None
    time_limit: float | None
    target: float | None
    place: str
    fingerprints: list[str]  # Of the algorithm, if it or a setting was given as a Python object.


class Cell(NamedTuple):
    """What the runs of all seeds share. `key` changes with anything that could change their results."""

    key: str
    columns: dict[str, Any]
    settings: dict[str, Any]
    job: Job
    reference: Reference | None = None

    def run_name(self, seed: int) -> str:
        return f"{self.key}-{seed}"


@dataclass(frozen=True)
class Plan:
    title: str
    cells: list[Cell]
    seeds: Sequence[int]
    varied: list[str]

    def __len__(self) -> int:
        return len(self.cells) * len(self.seeds)

    def __iter__(self) -> Iterator[tuple[Cell, int]]:
        return ((cell, seed) for cell in self.cells for seed in self.seeds)


def _cases(top: TomlTable, folder: Path) -> list[Case]:
    cases: list[Case] = []
    with choosing(top.raw("column")):
        for number, item in enumerate(top.many("scenarios", None, ()), 1):
            with located(f"scenario {number}"):
                entry = TomlTable({"name": item} if isinstance(item, Scenario) else item, SCENARIO_KEYS)
                with choosing(entry.raw("column")):
                    cases += cases_of(entry, top, folder)
    return cases


def read_plan(path: Path) -> Plan:
    """The runs of a sweep file."""
    return plan_of(read_toml(path), str(path), path.parent, path.stem)


def plan_of(content: dict[str, Any], place: str, folder: Path, title: str) -> Plan:
    """The runs of a sweep. Every one of them is built, so a fault shows before the first starts.

    Args:
        content: The keys of a sweep file.
        place: What messages call the sweep.
        folder: Where the files that it names are found from.
        title: For a sweep that states none.
    """
    check_version(content.get("version", 1), FORMAT_VERSION, Path(place))
    with located(place), named_from(folder):
        top = TomlTable(content, _TOP_KEYS)
        for key in ("scenarios", "algorithms"):
            require(key in top, f"the key {key} is missing")
        seeds = numbered(top, "seeds", limits.SWEEP_RUNS)
        cases = _cases(top, folder)
        evaluators = [_name_or_class("evaluators", one) for one in top.many("evaluators", None, [None])]
        repeats = len(cases) * len(evaluators) * len(seeds)
        variants, varied = _variants(top, limits.SWEEP_RUNS // repeats)
        objective = _name_or_class("objective", top.raw("objective"))
        blind = top.one("blind", bool, False)
        cells: dict[tuple[str, str], Cell] = {}
        for case, evaluator, variant in itertools.product(cases, evaluators, variants):
            with located(f"{variant.place} on {quoted(case.label)}"):
                cell = _cell(case, evaluator, objective, blind, variant, len(evaluators) > 1)
                first = cells.setdefault((cell.columns["problem"], variant.label), cell)
                require(first.key == cell.key, "two different entries have this name; give one a label")
        return Plan(top.one("title", str, title), list(cells.values()), seeds, varied)


def _name_or_class(key: str, value: Any) -> Any:
    if value is None or isinstance(value, type):
        return value
    if isinstance(value, Objective | LayoutEvaluator):
        raise InputError(f"{key}: give the class {type(value).__name__}, and put its settings in set")
    return TomlTable({key: value}, [key]).one(key, str)


def _is_object(value: Any) -> bool:
    """Whether the value can have come only from Python, and not from a file."""
    return not isinstance(value, str | int | float | list | dict | date | time | None)


def _name_in(entry: TomlTable) -> str:
    """The name of an entry's algorithm."""
    choice = entry.raw("name")
    name: str = ALGORITHMS.name_of(choice) if _is_object(choice) else entry.one("name", str)
    require(name, "the key name is missing")
    return name


def _variants(top: TomlTable, most: int) -> tuple[list[Variant], list[str]]:
    """Every variant, and the names of the algorithms' settings that vary."""
    entries = []
    names = []
    for number, item in enumerate(top.many("algorithms", None, ()), 1):
        with located(f"algorithm {number}"):
            entries.append(TomlTable({"name": item} if _is_object(item) else item, _ALGORITHM_KEYS))
            names.append(_name_in(entries[-1]))
    unlabelled_uses = Counter(
        name for name, entry in zip(names, entries, strict=True) if "label" not in entry
    )
    variants: list[Variant] = []
    varied = []
    for number, entry in enumerate(entries, 1):
        place = f"algorithm {number}"
        with located(place):
            shares_name = unlabelled_uses[_name_in(entry)] > 1
            variants += _variants_of(entry, top, place, shares_name, most - len(variants))
            _, of_algorithm = split_settings(_vary(entry, top))
            varied += [key.replace("-", "_") for key in of_algorithm]
    return variants, list(dict.fromkeys(varied))


def _variants_of(entry: TomlTable, top: TomlTable, place: str, shares_name: bool, most: int) -> list[Variant]:
    """Those of one entry of `algorithms`. If it `shares_name` with another, what it sets tells them apart."""
    fixed = entry.settings("set")
    budgets = entry.many("budget", int, top.many("budget", int, [None]))
    seconds = entry.one("time", float, top.one("time", float))
    target = entry.one("target", float, top.one("target", float, low=-math.inf), low=-math.inf)
    choice = entry.raw("name")
    telling = split_settings(fixed)[1] if shares_name else {}
    variants = []
    for changes in _combinations(entry, top, most // len(budgets)):
        of_problem, of_algorithm = split_settings(fixed | changes)
        algorithm = make_algorithm(choice, of_algorithm)
        has_objects = any(map(_is_object, [choice, *of_algorithm.values()]))
        fingerprints = [fingerprint(algorithm)] if has_objects else []
        study = entry.one("label", str) or _described(ALGORITHMS.name_of(algorithm), telling)
        for budget in budgets:
            _, shown = split_settings(changes)
            if len(budgets) > 1:
                shown["budget"] = budget
            label = _described(study, shown)
            variants.append(
                Variant(study, label, algorithm, of_problem, budget, seconds, target, place, fingerprints)
            )
    return variants


def _mode(entry: TomlTable, top: TomlTable) -> str:
    mode: str = entry.one("mode", str, top.one("mode", str, "grid"))
    if mode not in _MODES:
        raise unknown("mode", mode, _MODES)
    return mode


def _vary(entry: TomlTable, top: TomlTable) -> dict[str, Any]:
    return entry.settings("vary", RANGE_KEYS if _mode(entry, top) == "random" else ())


def _combinations(entry: TomlTable, top: TomlTable, most: int) -> list[dict[str, Any]]:
    """The changes of settings that an entry of `algorithms` asks for, which may be at `most` so many."""
    mode = _mode(entry, top)
    vary = _vary(entry, top)
    too_many = f"the sweep has more than {limits.SWEEP_RUNS:,} runs, which is the limit"
    if mode == "random" and vary:
        samples = entry.one("samples", int, top.one("samples", int))
        require(samples, 'mode = "random" needs the key samples, as in samples = 20')
        require(samples <= most, too_many)
        seed = entry.one("sample_seed", int, top.one("sample_seed", int, 0, low=0), low=0)
        return sampled(vary, samples, seed)
    for key in ("samples", "sample_seed"):
        is_stray = key in entry or (key in top and "mode" not in top and "mode" not in entry and bool(vary))
        require(not is_stray, f'{key} goes with vary and mode = "random"')
    levels = {key: listed(key, values) for key, values in vary.items()}
    sizes = [len(values) for values in levels.values()]
    count = math.prod(sizes) if mode == "grid" else sum(sizes) or 1
    require(count <= most, too_many)
    if mode == "grid" or not levels:
        return [dict(zip(levels, values, strict=True)) for values in itertools.product(*levels.values())]
    return [{key: value} for key, values in levels.items() for value in values]


def _described(name: str, settings: dict[str, Any]) -> str:
    shown = {key: str(value).lower() if isinstance(value, bool) else value for key, value in settings.items()}
    return _without_addresses(" ".join([name, *(f"{key}={value}" for key, value in shown.items())]))


def _without_addresses(text: str) -> str:
    """Python's own text for an object has its place in memory, which differs from one process to the next."""
    return re.sub(r" at 0x[0-9a-fA-F]+>", ">", text)


def _cell(
    case: Case,
    evaluator: str | type | None,
    objective: str | type | None,
    blind: bool,
    variant: Variant,
    by_evaluator: bool,
) -> Cell:
    """One case under one model and one variant. `by_evaluator` puts the evaluator in the problem's label."""
    stated = case.settings | variant.problem_settings
    constraints = NamedConstraints(case.constraints).classes()
    try:
        scorer = build_scorer(case.scenario, evaluator, objective, stated, constraints)
    except InputError:
        if case.scale == 1 or not has_plant(case.unscaled):
            raise
        # Scaling drops the plant. That is the cause, unless the site at its own size fails too.
        build_scorer(case.unscaled, evaluator, objective, stated, constraints)
        raise InputError(
            f"{case.scenario.name}: a priced site cannot be scaled, since its substations and depths stay "
            "where they are; leave out scale, or choose another objective"
        ) from None
    scorer = scorer.fix_count(case.turbines)
    model = Model(EVALUATORS.name_of(scorer.evaluator), scorer.objective.sees_layout)
    limits_of_search = {"budget": variant.budget, "time_limit": variant.time_limit}
    target = {} if variant.target is None else {"target": variant.target}
    facts: dict[str, Any] = {
        "evaluator": model.evaluator,
        "objective": scorer.objective_name,
        "algorithm": ALGORITHMS.name_of(variant.algorithm),
        **limits_of_search,
        "fixed_turbines": scorer.turbines,
        "blind": blind,
        **target,
    }
    if constraints:
        facts["constraints"] = " + ".join(map(CONSTRAINTS.name_of, constraints))
    settings = algorithm_settings(variant.algorithm) | scorer.settings()
    for name, value in settings.items():
        if isinstance(value, str):
            settings[name] = _without_addresses(value)
    parts = (type(scorer.evaluator), type(scorer.objective))
    code = [*parts, *stages_of(variant.algorithm), *constraints]
    code += [type(member) for member in models_of(scorer.evaluator) if member is not scorer.evaluator]
    fingerprints = [fingerprint(part) for part in (evaluator, objective) if isinstance(part, type)]
    key = run_key(case, model, facts, settings, code, variant.fingerprints + fingerprints)

    # Two constraints may have unlike defaults for one name, so workers get only their stated settings.
    job_settings = {name: value for name, value in scorer.settings().items() if not _is_of_constraint(name)}
    job_settings |= {name: value for name, value in stated.items() if _is_of_constraint(name)}
    options = {
        **limits_of_search,
        **target,
        "blind": blind,
        "turbines": scorer.turbines,
        "settings": job_settings,
        "constraints": constraints,
    }
    problem = f"{case.label}, {model.evaluator}" if by_evaluator else case.label
    columns = {
        "problem": _described(problem, variant.problem_settings),
        "scenario": case.scenario.name,
        "study": variant.study,
        "variant": variant.label,
        **facts,
        "scale": case.scale,
        "maximise": scorer.objective.maximise,
        **case.varied_inputs,
    }
    job = Job(case.xml, case.scenario.name, *parts, options, variant.algorithm)
    return Cell(key, columns, settings, job, reference_of(case, scorer))


def _is_of_constraint(setting: str) -> bool:
    return setting.startswith("constraint.")
