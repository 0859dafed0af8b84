"""The `scenarios` of a sweep file, each at its turbine counts and scales."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from wfopt.errors import require, unknown
from wfopt.experiments.toml_table import TomlTable
from wfopt.formats.scenario.catalog import amended, locate, read_scenario
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.scenario.generate import KINDS, generated
from wfopt.scenario.scenario import Scenario

SCENARIO_KEYS = (
    "name",
    "generate",
    "instances",
    "label",
    "wind",
    "spacing",
    "turbines",
    "scale",
    "neighbours",
    "fixed",
    "turbulence",
    "set",
)


class Case(NamedTuple):
    """`label` tells it from the other cases of its scenario, and `xml` is all that a worker needs of it."""

    scenario: Scenario
    label: str
    xml: str
    turbines: int | None
    scale: float
    settings: dict[str, Any]


def cases_of(entry: TomlTable, top: TomlTable, folder: Path) -> Iterator[Case]:
    counts = entry.many("turbines", int, top.many("turbines", int, [None]))
    scales = entry.many("scale", float, top.many("scale", float, [1.0]))
    for scenario, scale in itertools.product(_scenarios(entry, folder), scales):
        if "wind" in entry:
            other = read_scenario(*locate(entry.one("wind", str), folder))
            climate = {
                name: getattr(other, name) for name in ("wind", "measured", "wind_map", "shear", "turbulence")
            }
            scenario = replace(scenario, **climate, wake_free_energy=None)
        standing = ([folder / name for name in entry.many(key, str, ())] for key in ("neighbours", "fixed"))
        scenario = amended(scenario, next(standing), next(standing), entry.one("turbulence", float))
        site = replace(scenario.site, spacing=entry.one("spacing", float, scenario.site.spacing, low=0))
        step = top.one("direction_step", float, scenario.direction_step)
        scenario = replace(scenario, site=site, direction_step=step, layout=None, cables=())
        scenario = scenario if scale == 1 else scenario.scaled(scale)
        xml = scenario_text(scenario)
        for count in counts:
            details = [f"{count} turbines"] * (count is not None) + [f"scale {scale:g}"] * (scale != 1)
            yield Case(
                scenario, ", ".join([scenario.name, *details]), xml, count, scale, entry.settings("set")
            )


def _scenarios(entry: TomlTable, folder: Path) -> list[Scenario]:
    require(("name" in entry) != ("generate" in entry), "give either name or generate")
    label = entry.one("label", str)
    if "name" in entry:
        require("instances" not in entry, "instances goes with generate")
        path, name = locate(entry.one("name", str), folder)
        return [read_scenario(path, label or name)]
    kind, seeds = entry.one("generate", str), numbered(entry, "instances", 1000)
    if kind not in KINDS:
        raise unknown("kind of scenario", kind, KINDS)
    return [replace(generated(kind, seed), name=f"{label or kind} {seed}") for seed in seeds]


def numbered(table: TomlTable, key: str, most: int) -> range | list[int]:
    """The seeds under a key: as listed, or from 0 for a count."""
    if isinstance(table.raw(key), list):
        return list(dict.fromkeys(table.many(key, int, (), low=0)))
    count = table.one(key, int, 1, low=1)
    require(count <= most, f"{key} is {count:,}; the limit is {most:,}")
    return range(count)
