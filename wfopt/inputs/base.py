"""What the declaration of an input holds."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from enum import IntEnum, auto
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from wfopt.inputs.options import Option

if TYPE_CHECKING:
    from wfopt.formats.hints import Hints
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario

Row = tuple[str, str]  # A topic and a text, in a summary.


class Stage(IntEnum):
    """When an input is applied. Each can rely on those of earlier stages."""

    WIND = auto()
    DISTANCES = auto()  # Between turbines, and from the boundary.
    ZONES = auto()
    STANDING = auto()  # Turbines that are there already.
    GROUND = auto()  # Depth and the like, which may cut the boundary back.
    SLOPE = auto()  # What the ground's height bars.
    PLANT = auto()  # What is placed on the finished site.
    CABLE_RULES = auto()  # They replace the defaults that come with the types of cable.


@dataclass(frozen=True)
class Given:
    """The options that a user gave, parsed. `given[name]` is None for one that was left out.

    Attributes:
        values: The parsed values, by the names of their options.
        hints: During an import, what the user says about the files, such as their coordinate system.
    """

    values: dict[str, Any] = field(default_factory=dict)
    hints: Hints | None = None

    def __getitem__(self, name: str) -> Any:
        return self.values.get(name)


NOTHING_GIVEN = Given()


class Model(NamedTuple):
    """What scores the runs of a sweep.

    Attributes:
        evaluator: The evaluator's name.
        sees_layout: Whether the objective looks at the turbines' places, and not just at power and count.
    """

    evaluator: str
    sees_layout: bool


class Input(ABC):
    """One input, or a close family of them. Define a subclass in any module of this package.

    From the declaration alone, every command gets the flags, `load_scenario` and `import_site` get the
    keywords, and sweeps get the keys. Run folders, the identities of a sweep's runs and a competition's
    ledger all go by the scenario's XML, so what `write` stores reaches them too.
    """

    options: ClassVar[tuple[Option, ...]]
    """What the user can give."""
    stage: ClassVar[Stage]
    elements: ClassVar[tuple[str, ...]]
    """Where scenario XML keeps it: sections such as "Depth", or their children, as in "Parameters/Shear"."""
    is_public: ClassVar[bool]
    """Whether the entrants of a competition may see it. Nothing that tells of the wind is public."""
    is_for_costs: ClassVar[bool] = False
    """Whether it serves only to price a layout, and changes neither its power nor its legality."""
    is_always_told: ClassVar[bool] = False
    """Whether `run` and `evaluate` print its summary even if it was in the file, and not given to them."""

    @abstractmethod
    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        """A copy of the scenario with the input. It is called if any of `options` was given."""

    @abstractmethod
    def write(self, scenario: Scenario, draft: Draft) -> None:
        """Add the input to the scenario's XML. Add nothing if the scenario does not have it."""

    @abstractmethod
    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        """A copy of the scenario with what `write` stored. It is called if any of `elements` is there."""

    def summary(self, scenario: Scenario) -> list[Row]:
        """What the scenario has of the input, in words, so that a user can catch a misread."""
        return []

    def can_change_results(self, scenario: Scenario, model: Model) -> bool:
        """Whether the input belongs to a run's identity. If not, a sweep keeps its runs when it changes."""
        return model.sees_layout or not self.is_for_costs
