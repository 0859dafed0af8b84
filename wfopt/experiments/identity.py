"""The key by which a sweep knows a run again. Stored folders rely on it, so old keys must never change."""

import hashlib
from typing import Any

from wfopt.experiments.sites import Case
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.formats.text.files import strict_json
from wfopt.inputs.base import Model
from wfopt.inputs.registry import all_inputs
from wfopt.runs.own_code import source_digests

# These settings came after the first release, and change nothing at these values. So they are left out then.
_LATER_SETTINGS: dict[str, dict[str, Any]] = {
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


def run_key(
    case: Case,
    model: Model,
    facts: dict[str, Any],
    settings: dict[str, Any],
    code: list[Any],
    fingerprints: list[str],
) -> str:
    """A digest of all that could change the results of a run, but for its seed.

    Args:
        case: The scenario.
        model: What scores it.
        facts: The names of the parts, and the limits of the search.
        settings: Of every part.
        code: The classes or objects of the parts.
        fingerprints: Of the parts that were given as Python objects, and not by name.
    """
    telling_settings = {}
    for name, value in settings.items():
        # An algorithm's own settings have no prefix, and those in a chain have the name of their stage.
        prefix, _, key = name.rpartition(".")
        owner = {"evaluator": model.evaluator, "": facts["algorithm"]}.get(prefix, prefix)
        if (key, value) not in _LATER_SETTINGS.get(owner, {}).items():
            telling_settings[name] = value
    content = [_telling_xml(case, model), facts, telling_settings, source_digests(code), *fingerprints]
    return hashlib.sha256(strict_json(content).encode()).hexdigest()[:16]


def _telling_xml(case: Case, model: Model) -> str:
    """The scenario, less the inputs that cannot change the results."""
    telling = [one for one in all_inputs() if one.can_change_results(case.scenario, model)]
    # A user's constraint may read any input.
    if case.constraints or len(telling) == len(all_inputs()):
        return case.xml
    return scenario_text(case.scenario, inputs=telling)
