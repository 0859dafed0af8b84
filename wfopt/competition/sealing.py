"""From the scenarios that an organiser names to those that a ledger keeps, and back."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from wfopt.competition.ledger import Sealed
from wfopt.errors import InputError, located, warn
from wfopt.formats.scenario import gecco
from wfopt.formats.scenario.catalog import is_windio, locate, named_scenarios, read_scenario
from wfopt.formats.scenario.xml import parse_scenario_xml
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.formats.text.files import read_bytes, read_text
from wfopt.inputs.base import NOTHING_GIVEN, Given
from wfopt.inputs.registry import apply_inputs
from wfopt.problem.scorer import ModelScorer, build_scorer
from wfopt.runs.own_code import NO_CONSTRAINTS, NamedConstraints
from wfopt.scenario.scenario import WITHOUT_PLANT, Scenario, has_types
from wfopt.scenario.wind import Wind


def sealed(
    sources: Sequence[str], given: Given = NOTHING_GIVEN, constraints: NamedConstraints = NO_CONSTRAINTS
) -> list[Sealed]:
    """Scenarios that are checked and ready for a ledger.

    Args:
        sources: Their files or names.
        given: Inputs, which go to each of them.
        constraints: The organiser's own, which must work on each.
    """
    official_names = {checksum: name for name, checksum in gecco.CHECKSUMS.items()}
    is_unchanged = not given.values and not constraints.names
    scenarios: list[Sealed] = []
    for path, name in map(locate, sources):
        if any(other.name == name for other in scenarios):
            name = f"{name} ({len(scenarios)})"
        scenario = apply_inputs(read_scenario(path, name), given)
        # The published figures are no yardstick for a scenario with other rules.
        official = official_names.get(hashlib.sha256(read_bytes(path)).hexdigest()) if is_unchanged else None
        # Version 1.0 knew neither inputs nor mixed farms.
        could_be_from_first = is_windio(path) and not given.values and not has_types(scenario)
        first_xml = _as_first_read(scenario) if could_be_from_first else None
        scenarios.append(Sealed(name, scenario_text(scenario), official, first_xml))
        with located(str(path)):
            scorer_of(scenarios[-1], constraints)
    return scenarios


def _as_first_read(scenario: Scenario) -> str:
    """As XML, the little that version 1.0 read of a windIO file."""
    return scenario_text(replace(scenario, shear=0.0, turbulence=None, **WITHOUT_PLANT))


def scorer_of(sealed: Sealed, constraints: NamedConstraints = NO_CONSTRAINTS) -> ModelScorer:
    """What scores a ledger's scenario, under the organiser's own `constraints` too."""
    scenario = parse_scenario_xml(sealed.xml, Path(sealed.name), sealed.name)
    return build_scorer(scenario, settings=constraints.settings, constraints=constraints.names).fix_count()


def warn_of_public_winds(sources: Sequence[str]) -> None:
    """Say of each scenario in `sources` if entrants could know its wind."""
    if not sources:
        return
    published = {}
    for name, path in named_scenarios().items():
        with suppress(InputError):  # It is not fetched.
            published[name] = read_scenario(path, name).wind
    for path, name in map(locate, sources):
        wind = read_scenario(path, name).wind
        if twins := [other for other, known in published.items() if _is_like(wind, known)]:
            cause = "it is public" if name in twins else f"it is that of {twins[0]}, which is public"
        elif re.search(r"wfopt generate \S+ with seed \d{1,18}\b", read_text(path)):
            cause = "its site gives away its seed"
        elif not _is_evenly_spread(wind):
            cause = "entrants are told its directions, which are not spread evenly"
        else:
            continue
        warn(f"{name}: the wind can be guessed, since {cause}; wfopt generate, without --seed, hides one")


def warn_of_public_bearing(given: Given) -> None:
    """Say if the inputs that are `given` would tell entrants where the wind comes from."""
    spacing = given["spacing"]
    if spacing and not spacing.is_circle and spacing.bearing is None:
        warn("entrants see the spacing's ellipse, and so the direction of most energy; give it a bearing")


def _is_evenly_spread(wind: Wind) -> bool:
    steps = np.diff(np.sort(wind.directions % 360))
    return bool(len(steps) >= 3 and np.ptp(steps) <= 1e-3 and steps[0] * (len(steps) + 1) >= 359)


def _is_like(first: Wind, second: Wind) -> bool:
    has_same_directions = np.array_equal(first.directions, second.directions)
    return has_same_directions and np.allclose(first.probabilities, second.probabilities, rtol=1e-9, atol=0)
