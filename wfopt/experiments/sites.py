"""The `scenarios` of a sweep file, each with its inputs, turbine counts and scales."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from wfopt.errors import require, unknown
from wfopt.experiments.toml_table import TomlTable, checked, shown
from wfopt.formats.scenario.catalog import locate, names_in, read_scenario
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.inputs.registry import all_options, apply_inputs, parse_options
from wfopt.scenario.counts import is_range, parse_range
from wfopt.scenario.scenario import Scenario, with_range
from wfopt.suite.families import kinds, of_kind
from wfopt.suite.members import Member, members

# These may stand at the top of the file, or in a scenario's table, where they replace those at the top.
SHARED_KEYS = ("turbines", "scale", "constraints", "column", *all_options())
SCENARIO_KEYS = ("name", "generate", "instances", "label", "wind", "set", *SHARED_KEYS)

_MOST_INSTANCES = 1000
_MOST_COMBINATIONS = 10_000  # Of the inputs of one scenario, each of which is built before the first run.


class Case(NamedTuple):
    """One scenario, ready to be searched.

    Attributes:
        scenario: With its inputs, and at its scale.
        unscaled: The same at scale 1, where it still has any substations, cables and depths.
        label: Tells it from the other cases of its scenario.
        xml: All that a worker needs of the scenario.
        turbines: The fixed count, if the file gives one.
        scale: The factor on the site's lengths.
        settings: Of the evaluator, the objective and the constraints.
        constraints: Their files or names.
        varied_inputs: The values, as text, of the inputs for which the file lists several.
        member: The problem of the suite that it was made from, if any.
    """

    scenario: Scenario
    unscaled: Scenario
    label: str
    xml: str
    turbines: int | None
    scale: float
    settings: dict[str, Any]
    constraints: list[str]
    varied_inputs: dict[str, str]
    member: Member | None = None


def cases_of(entry: TomlTable, top: TomlTable, folder: Path) -> Iterator[Case]:
    """Every case of one `entry` of `scenarios`. The sweep file has the table `top`, and is in `folder`."""
    counts = _counts(entry, _counts(top, [None]))
    scales = entry.many("scale", float, top.many("scale", float, [1.0]))
    constraints = entry.many("constraints", str, top.many("constraints", str, []))
    alternatives = _alternatives(entry, top)
    for base, member in _scenarios(entry, folder):
        if "wind" in entry:
            base = _with_wind_of(base, read_scenario(*locate(entry.one("wind", str), folder)))
        for values in itertools.product(*alternatives.values()):
            inputs = dict(zip(alternatives, values, strict=True))
            varied = {name: shown(value) for name, value in inputs.items() if len(alternatives[name]) > 1}
            amended = apply_inputs(base, parse_options(inputs, folder))
            amended = replace(amended, layout=None, cables=())
            for scale in scales:
                scaled = amended if scale == 1 else amended.scaled(scale)
                scaled_xml = scenario_text(scaled)
                for count in counts:
                    label = _label(scaled.name, varied, count, scale)
                    # A range is part of the scenario, while a fixed count is an option of the problem.
                    scenario = with_range(scaled, parse_range(count)) if isinstance(count, str) else scaled
                    yield Case(
                        scenario,
                        amended,
                        label,
                        scaled_xml if scenario is scaled else scenario_text(scenario),
                        None if isinstance(count, str) else count,
                        scale,
                        entry.settings("set"),
                        constraints,
                        varied,
                        member,
                    )


def _counts(table: TomlTable, default: list[int | str | None]) -> list[int | str | None]:
    """The values of `turbines`, each a count or a range such as "6..16"."""
    values = table.many("turbines", None, default)
    if "turbines" not in table:
        return values
    return [value if is_range(value) else checked("turbines", value, int) for value in values]


def _alternatives(entry: TomlTable, top: TomlTable) -> dict[str, list[Any]]:
    """For each input that the file gives, the values to try."""
    alternatives = {}
    for name, option in all_options().items():
        value = entry.raw(name, top.raw(name))
        if value is not None:
            alternatives[name] = option.alternatives(value)
            require(alternatives[name], f"{name} is an empty list")
    combinations = math.prod(map(len, alternatives.values()))
    require(
        combinations <= _MOST_COMBINATIONS,
        f"its inputs make {combinations:,} combinations; the limit is {_MOST_COMBINATIONS:,}",
    )
    return alternatives


def _label(name: str, varied_inputs: dict[str, str], count: int | str | None, scale: float) -> str:
    parts = [name, *(f"{key} {value}" for key, value in varied_inputs.items())]
    if count is not None:
        parts.append(f"{count} turbines")
    if scale != 1:
        parts.append(f"scale {scale:g}")
    return ", ".join(parts)


def _with_wind_of(scenario: Scenario, other: Scenario) -> Scenario:
    return replace(
        scenario,
        wind=other.wind,
        measured=other.measured,
        wind_map=other.wind_map,
        shear=other.shear,
        turbulence=other.turbulence,
        wake_free_energy=None,
    )


def _scenarios(entry: TomlTable, folder: Path) -> list[tuple[Scenario, Member | None]]:
    """Those that an entry names, each with the problem of the suite that it is."""
    require(("name" in entry) != ("generate" in entry), "give either name or generate")
    label = entry.one("label", str)
    if "name" in entry:
        require("instances" not in entry, "instances goes with generate")
        if isinstance(given := entry.raw("name"), Scenario):
            return [(replace(given, name=label or given.name), members().get(given.name))]
        source = entry.one("name", str)
        if group := names_in(source, folder):
            return [_named(name, label and f"{label} {name}", folder) for name in group]
        return [_named(source, label, folder)]
    kind = entry.one("generate", str)
    seeds = numbered(entry, "instances", _MOST_INSTANCES)
    if kind not in kinds():
        raise unknown("kind of scenario", kind, kinds())
    # A bare number after a family of the suite would look like the name of a published problem.
    stem = label or (f"{kind} instance" if kind.startswith("suite/") else kind)
    return [(replace(of_kind(kind, seed), name=f"{stem} {seed}"), None) for seed in seeds]


def _named(source: str, label: str | None, folder: Path) -> tuple[Scenario, Member | None]:
    path, name = locate(source, folder)
    return read_scenario(path, label or name), members().get(name)


def numbered(table: TomlTable, key: str, most: int) -> range | list[int]:
    """The seeds under a key: as listed, or from 0 for a count, which may be at most `most`."""
    if isinstance(table.raw(key), list):
        return list(dict.fromkeys(table.many(key, int, (), low=0)))
    count = table.one(key, int, 1, low=1)
    require(count <= most, f"{key} is {count:,}; the limit is {most:,}")
    return range(count)
