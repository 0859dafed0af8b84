"""From a sweep file to the list of its runs, with everything checked."""

import hashlib
import inspect
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from wfopt.errors import located, quoted, require, unknown
from wfopt.experiments.sites import SCENARIO_KEYS, Case, cases_of, numbered
from wfopt.experiments.toml_table import TomlTable, listed, read_toml
from wfopt.experiments.worker import Job
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.formats.text.files import check_version, strict_json
from wfopt.objectives.base import Objective
from wfopt.plugins.imports import imported_digests
from wfopt.plugins.modules import named_from, plug_ins_of
from wfopt.plugins.registry import ALGORITHMS, EVALUATORS
from wfopt.problem.scorer import build_scorer, split_settings
from wfopt.runs.optimization import algorithm_settings, make_algorithm, stages_of
from wfopt.scenario.scenario import WITHOUT_PLANT, has_plant, is_plain
from wfopt.support import limits

FORMAT_VERSION = 1
_MODES = ("grid", "one-at-a-time")
_TOP_KEYS = (
    "version", "title", "scenarios", "evaluators", "objective", "algorithms", "seeds", "budget", "time",
    "blind", "turbines", "scale", "direction_step", "mode", "target",
)  # fmt: skip
# Keys must stay those of format 1. These settings came later, and change nothing at these values.
_LATER: dict[str, dict[str, Any]] = {
    "jensen": {"overlap": True},
    "kusiak": {"upwind": True},
    "island": {"model": "ga", "order": "together", "speeds": ""},
    "pool": {"order": "shuffled", "speeds": "", "strategies": ""},
    "cellular": {
        "neighbourhood": "square",
        "edges": False,
        "order": "together",
        "speeds": "",
        "strategies": "",
    },
}
_WITHOUT_TURBULENCE = ("kusiak", "haugland", "katic", "jensen", "mosetti", "iea37", "bastankhah")
_ALGORITHM_KEYS = ("name", "label", "set", "vary", "mode", "budget", "time", "target")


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


class Cell(NamedTuple):
    """What the runs of all seeds share. `key` changes with anything that could change their results."""

    key: str
    columns: dict[str, Any]
    settings: dict[str, Any]
    job: Job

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


def read_plan(path: Path) -> Plan:
    content, folder = read_toml(path), path.parent
    check_version(content.get("version", 1), FORMAT_VERSION, path)
    with located(str(path)), named_from(folder):
        top = TomlTable(content, _TOP_KEYS)
        for key in ("scenarios", "algorithms"):
            require(key in top, f"the key {key} is missing")
        seeds, cases = numbered(top, "seeds", limits.SWEEP_RUNS), list[Case]()
        for number, item in enumerate(top.many("scenarios", None, ()), 1):
            with located(f"scenario {number}"):
                cases += cases_of(TomlTable(item, SCENARIO_KEYS), top, folder)
        evaluators = top.many("evaluators", str, [None])
        repeats = len(cases) * len(evaluators) * len(seeds)
        variants, varied = _variants(top, limits.SWEEP_RUNS // repeats)
        objective = top.one("objective", str)
        blind, cells = top.one("blind", bool, False), dict[tuple[str, str], Cell]()
        for case, evaluator, variant in itertools.product(cases, evaluators, variants):
            with located(f"{variant.place} on {quoted(case.label)}"):
                cell = _cell(case, evaluator, objective, blind, variant, len(evaluators) > 1)
                first = cells.setdefault((cell.columns["problem"], variant.label), cell)
                require(first.key == cell.key, "two different entries have this name; give one a label")
        return Plan(top.one("title", str, path.stem), list(cells.values()), seeds, varied)


def _variants(top: TomlTable, most: int) -> tuple[list[Variant], list[str]]:
    """Every variant, and the names of the algorithms' settings that vary."""
    entries, variants, varied = [], list[Variant](), dict[str, None]()
    for number, item in enumerate(top.many("algorithms", None, ()), 1):
        with located(f"algorithm {number}"):
            entries.append(TomlTable(item, _ALGORITHM_KEYS))
            require(entries[-1].one("name", str), "the key name is missing")
    uses = Counter(entry.raw("name") for entry in entries if "label" not in entry)
    for number, entry in enumerate(entries, 1):
        with located(place := f"algorithm {number}"):
            name, fixed = entry.one("name", str), entry.settings("set")
            levels = {key: listed(key, values) for key, values in entry.settings("vary").items()}
            varied |= dict.fromkeys(key.replace("-", "_") for key in split_settings(levels)[1])
            budgets = entry.many("budget", int, top.many("budget", int, [None]))
            seconds = entry.one("time", float, top.one("time", float))
            target = entry.one("target", float, top.one("target", float, low=-math.inf), low=-math.inf)
            mode = entry.one("mode", str, top.one("mode", str, "grid"))
            for changes in _combinations(levels, mode, (most - len(variants)) // len(budgets)):
                of_problem, of_algorithm = split_settings(fixed | changes)
                algorithm = make_algorithm(name, of_algorithm)
                # Entries of one algorithm are told apart by what they set.
                telling = split_settings(fixed)[1] if uses[name] > 1 else {}
                study = entry.one("label", str) or _described(ALGORITHMS.name_of(algorithm), telling)
                for budget in budgets:
                    shown = split_settings(changes)[1] | ({"budget": budget} if len(budgets) > 1 else {})
                    label = _described(study, shown)
                    variants.append(
                        Variant(study, label, algorithm, of_problem, budget, seconds, target, place)
                    )
    return variants, list(varied)


def _combinations(levels: dict[str, list[Any]], mode: str, most: int) -> list[dict[str, Any]]:
    if mode not in _MODES:
        raise unknown("mode", mode, _MODES)
    sizes = [len(values) for values in levels.values()]
    count = math.prod(sizes) if mode == "grid" else sum(sizes) or 1
    require(count <= most, f"the sweep has more than {limits.SWEEP_RUNS:,} runs, which is the limit")
    if mode == "grid" or not levels:
        return [dict(zip(levels, values, strict=True)) for values in itertools.product(*levels.values())]
    return [{key: value} for key, values in levels.items() for value in values]


def _described(name: str, settings: dict[str, Any]) -> str:
    shown = {key: str(value).lower() if isinstance(value, bool) else value for key, value in settings.items()}
    return " ".join([name, *(f"{key}={value}" for key, value in shown.items())])


def _cell(
    case: Case,
    evaluator: str | None,
    objective: str | None,
    blind: bool,
    variant: Variant,
    by_evaluator: bool,
) -> Cell:
    scorer = build_scorer(
        case.scenario, evaluator, objective, case.settings | variant.problem_settings
    ).fix_count(case.turbines)
    parts, model_name = (type(scorer.evaluator), type(scorer.objective)), EVALUATORS.name_of(scorer.evaluator)
    facts: dict[str, Any] = {
        "evaluator": model_name,
        "objective": scorer.objective_name,
        "algorithm": ALGORITHMS.name_of(variant.algorithm),
        "budget": variant.budget,
        "time_limit": variant.time_limit,
        "fixed_turbines": scorer.turbines,
        "blind": blind,
    } | ({} if variant.target is None else {"target": variant.target})
    settings = algorithm_settings(variant.algorithm) | scorer.settings()
    sources = _source_digests([*parts, *stages_of(variant.algorithm)])
    owners = {"evaluator": model_name, "": facts["algorithm"]}
    telling = {
        name: value
        for name, value in settings.items()
        for lead, _, key in [name.rpartition(".")]
        if (key, value) not in _LATER.get(owners.get(lead, lead), {}).items()
    }
    key = hashlib.sha256(
        strict_json([_telling_xml(case, model_name, scorer.objective), facts, telling, sources]).encode()
    ).hexdigest()[:16]
    label = _described(
        f"{case.label}, {model_name}" if by_evaluator else case.label, variant.problem_settings
    )
    names = {
        "problem": label,
        "scenario": case.scenario.name,
        "study": variant.study,
        "variant": variant.label,
    }
    options: dict[str, Any] = {
        name: facts[name] for name in ("budget", "time_limit", "blind", "target") if name in facts
    }
    options |= {"turbines": scorer.turbines, "settings": scorer.settings()}
    job = Job(case.xml, case.scenario.name, *parts, options, variant.algorithm)
    return Cell(
        key, names | facts | {"scale": case.scale, "maximise": scorer.objective.maximise}, settings, job
    )


def _telling_xml(case: Case, evaluator: str, objective: Objective) -> str:
    """The scenario, less what cannot change the results of this evaluator and objective."""
    scenario = case.scenario
    if evaluator in _WITHOUT_TURBULENCE and is_plain(scenario) and (scenario.shear or scenario.turbulence):
        scenario = replace(scenario, shear=0.0, turbulence=None)
    if has_plant(scenario) and not objective.sees_layout:
        scenario = replace(scenario, **WITHOUT_PLANT)
    return case.xml if scenario is case.scenario else scenario_text(scenario)


def _source_digests(parts: list[Any]) -> list[str]:
    """Editing a plug-in, a strategy that it holds or a module that it imports makes its runs new."""
    owners, used = list(map(inspect.getmodule, parts)), plug_ins_of(parts)
    digests = [
        str(getattr(owner, "__wfopt_digest__", "")) + getattr(part, "__name__", "")
        for owner, part in zip(owners, parts, strict=True)
    ]
    held = [module.__wfopt_digest__ for module in used if module not in owners]
    return digests + sorted(
        held + [one for module in used for one in imported_digests(Path(str(module.__file__)))]
    )
