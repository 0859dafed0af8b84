"""Users' own code in a run: the constraints that they name, and digests by which to know the code again."""

import hashlib
import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wfopt.plugins.imports import imported_digests
from wfopt.plugins.modules import plug_ins_of
from wfopt.plugins.registry import CONSTRAINTS


@dataclass(frozen=True)
class NamedConstraints:
    """Constraints that the person at the keyboard named. No stored file and no server ever names one to run.

    Attributes:
        names: Each is `FILE.py`, `FILE.py:Name`, or the name of an installed constraint.
        settings: Such as `constraint.limit`.
    """

    names: Sequence[str] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)

    def classes(self) -> list[type]:
        return [CONSTRAINTS.find(name) for name in self.names]

    def records(self) -> list[dict[str, str]]:
        """For each, its `name` and a `sha256` of its class, its file, and the modules that this imports."""
        return records_of(self.classes())

    def fingerprint(self) -> tuple[str, ...]:
        """Words that change with the code or the settings, but not with their order or the files' places."""
        code = [f"{record['name']} ({record['sha256'][:12]})" for record in self.records()]
        settings = [f"{key.replace('-', '_')}={_canonical(value)}" for key, value in self.settings.items()]
        return (*sorted(code), *sorted(settings))


NO_CONSTRAINTS = NamedConstraints()


def records_of(classes: Sequence[type]) -> list[dict[str, str]]:
    """What a run folder keeps of these constraints: see `NamedConstraints.records`."""
    return [
        {
            "name": CONSTRAINTS.name_of(part),
            "sha256": hashlib.sha256(" ".join(source_digests([part])).encode()).hexdigest(),
        }
        for part in classes
    ]


def _canonical(value: Any) -> str:
    """A setting as text, in which 36 and 36.0 are the same."""
    try:
        return repr(float(value)).removesuffix(".0")
    except (TypeError, ValueError):
        return str(value)


def source_digests(parts: list[Any]) -> list[str]:
    """Text that changes with a plug-in's source, or that of a strategy it holds or a module it imports."""
    owners = [inspect.getmodule(part) for part in parts]
    digests = [
        str(getattr(owner, "__wfopt_digest__", "")) + getattr(part, "__name__", "")
        for owner, part in zip(owners, parts, strict=True)
    ]
    used = plug_ins_of(parts)
    held = [module.__wfopt_digest__ for module in used if module not in owners]
    imported = [digest for module in used for digest in imported_digests(Path(str(module.__file__)))]
    return digests + sorted(held + imported)
