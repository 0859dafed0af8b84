"""The published problems of the suite: their names, their files and their reference figures.

They ship as XML, so they stay the same whatever becomes of NumPy's random streams.
"""

import json
from pathlib import Path
from typing import NamedTuple

from wfopt.suite.families import FAMILIES

FOLDER = Path(__file__).parent / "problems"
VERSION = max(family.since for family in FAMILIES.values())
# Members have seeds far above those that `instances = N` counts through, so training never meets them.
_SEED_OFFSET = 1_000_000


class Reference(NamedTuple):
    """The two values of a problem's objective between which a result is measured."""

    baseline: float
    best_known: float

    def share(self, value: float) -> float:
        """How far `value` is along the way: 0 at the baseline, and 1 at the best known."""
        return (value - self.baseline) / (self.best_known - self.baseline)


class Member(NamedTuple):
    """A published problem: the instance of `family` with this `number`, counted from 1."""

    family: str
    number: int

    @property
    def name(self) -> str:
        return f"{self.family}-{self.number}"

    @property
    def seed(self) -> int:
        return _SEED_OFFSET + self.number

    @property
    def scenario_path(self) -> Path:
        return FOLDER / f"{self.name.removeprefix('suite/')}.xml"

    @property
    def layout_path(self) -> Path:
        """The file of the best known layout."""
        return self.scenario_path.with_suffix(".csv")

    @property
    def figures_path(self) -> Path:
        """The file that holds the reference, and how the best known layout was found."""
        return self.scenario_path.with_suffix(".json")

    def reference(self) -> Reference:
        figures = json.loads(self.figures_path.read_text(encoding="utf-8"))
        return Reference(figures["baseline"], figures["best_known"])


def members() -> dict[str, Member]:
    """Every published problem by its name."""
    listed = [
        Member(name, number) for name, family in FAMILIES.items() for number in range(1, family.members + 1)
    ]
    return {member.name: member for member in listed}


def groups() -> dict[str, list[str]]:
    """The names that stand for several problems: the newest suite, each version, and each family."""
    published = members().values()
    named = {"suite": [member.name for member in published]}
    for version in range(1, VERSION + 1):
        named[f"suite/v{version}"] = [one.name for one in published if FAMILIES[one.family].since <= version]
    for family in FAMILIES:
        named[family] = [member.name for member in published if member.family == family]
    return named
