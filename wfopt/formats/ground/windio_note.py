"""What wfopt knows of a run, and windIO has no key for.

windIO's validator refuses unknown keys, so the facts stand in one comment at the top of the file, as JSON.
"""

import json
import re
import zlib
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from wfopt.errors import InputError, require
from wfopt.formats.text.files import read_text
from wfopt.formats.text.yaml_tree import Branch
from wfopt.scenario.plant import Cabling

FORMAT_VERSION = 1
NOTED_CABLING = ("clearance", "inside", "feeders", "capacities_mw")
_LINE = re.compile(r"^# wfopt note (\d{1,6}): (.*)$", re.MULTILINE)


@dataclass(frozen=True)
class Note:
    """The facts. The defaults are those of a file that has no note.

    Attributes:
        evaluator: The name of the built-in wake model that scored the layout.
        settings: That model's settings.
        analysis: The `checksum` of `attributes.analysis`. Once that is edited, `evaluator` no longer holds.
        measured: As in `Scenario`.
        direction_step: As in `Scenario`.
        hub_height: That of `Scenario.turbine` in a mixed farm, in metres.
        type_names: The name of the type under each key of `turbine_types`.
        fixed: How many turbines at the end of the layout are fixed ones.
        cables_cross_zones: Whether `exclusion_zones` bar only turbines.
        left_out: What the run had and the file has not, each in words.
        cabling: Those fields of `Cabling` that differ from its defaults.
    """

    evaluator: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    analysis: int = 0
    measured: bool = True
    direction_step: float = 0.0
    hub_height: float = 0.0
    type_names: dict[str, str] = field(default_factory=dict)
    fixed: int = 0
    cables_cross_zones: bool = False
    left_out: list[str] = field(default_factory=list)
    cabling: dict[str, Any] = field(default_factory=dict)

    def comment(self) -> str:
        """The line for the file, without its comment sign."""
        defaults = asdict(Note())
        facts = {key: value for key, value in asdict(self).items() if value != defaults[key]}
        return f"wfopt note {FORMAT_VERSION}: {json.dumps(facts)}"


def read_note(path: Path) -> Note:
    """The note in a windIO file, or the defaults if it has none."""
    found = _LINE.search(read_text(path))
    if not found:
        return Note()
    require(int(found[1]) <= FORMAT_VERSION, f"{path}: was written by a newer wfopt; upgrade to read it")
    damaged = f"{path}: the comment that starts with 'wfopt note' is damaged; mend or delete that line"
    try:
        note = Note(**json.loads(found[2]))
        require(set(note.cabling) <= set(NOTED_CABLING), damaged)
        Cabling(**note.cabling)
    except (TypeError, ValueError, RecursionError, InputError):
        raise InputError(damaged) from None
    for key, default in asdict(Note()).items():
        kinds = (int, float) if isinstance(default, float) else type(default)
        require(isinstance(getattr(note, key), kinds), damaged)
    texts = [*note.type_names.values(), *note.left_out]
    require(all(isinstance(text, str) and text.isprintable() for text in texts), damaged)
    # A bare name cannot be the path of a Python file, so a data file never chooses code to run.
    require(re.fullmatch(r"[a-z0-9,-]*", note.evaluator) and note.fixed >= 0, damaged)
    return note


def checksum(analysis: Any) -> int:
    """A number that changes with the content of a file's `attributes.analysis`."""
    return zlib.crc32(repr(_in_order(analysis)).encode())


def _in_order(value: Any) -> Any:
    if isinstance(value, dict):
        return sorted((str(key), repr(_in_order(member))) for key, member in value.items())
    return value


def movable_count(note: Note, turbines: int, root: Branch) -> int:
    """How many of the `turbines` in the file at `root` come before the fixed ones."""
    if note.fixed and note.fixed >= turbines:
        raise root.error(f"has {turbines} turbines, but its wfopt note says that {note.fixed} are fixed")
    return turbines - note.fixed
