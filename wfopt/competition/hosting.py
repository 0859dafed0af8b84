"""Taking up a ledger. It owns the rules, which change only where the organiser states another."""

import re
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.competition.ledger import Ledger, Rules, Sealed
from wfopt.competition.referee import scenario_of, scorer_of
from wfopt.errors import InputError, require, warn
from wfopt.formats.scenario.catalog import locate, named_scenarios, read_scenario
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.formats.text.files import read_text
from wfopt.scenario.scenario import WITHOUT_PLANT
from wfopt.scenario.wind import Wind

NEEDS_RULES = "holds no competition yet; give --scenario and --budget"


@contextmanager
def hosting(ledger: Ledger, scenarios: Sequence[Sealed], stated: Mapping[str, Any]) -> Iterator[list[str]]:
    """Hold the ledger's competition while the block lasts. Yields a line for each rule that has changed.

    `stated` are fields of `Rules`. What is not given, the scenarios included, stays as the ledger has it.
    """
    with _presence(ledger.path) as is_alone:
        require(ledger.has_begun or (scenarios and "budget" in stated), f"{ledger.path}: {NEEDS_RULES}")
        held, known = ledger.rules() if ledger.has_begun else Rules(**stated), ledger.scenarios()
        rules = held._replace(**stated)
        if len(scenarios) == len(known) and all(map(_is_same, scenarios, known)):
            scenarios = [old._replace(name=new.name) for new, old in zip(scenarios, known, strict=True)]
        scenarios = list(scenarios or known)
        are_others = bool(known) and [one.xml for one in scenarios] != [one.xml for one in known]
        if ledger.value("SELECT 1 FROM evaluations LIMIT 1"):
            names, budget = " ".join(one.name for one in known), f"{held.budget}{' in total' * held.total}"
            mend = "give that, leave it out, or give a new file"
            require(not are_others, f"{ledger.path}: holds results on other scenarios ({names}); {mend}")
            require(held[:2] == rules[:2], f"{ledger.path}: its budget is {budget}; {mend}")
        changes = ["the scenarios are others now"] * are_others + [
            f"{name} was {_shown(old)}, and is now {_shown(new)}"
            for name, old, new in zip(Rules._fields, held, rules, strict=True)
            if _shown(old) != _shown(new)
        ]
        require(
            is_alone or (known and not changes),
            f"{ledger.path}: another wfopt serve is using it; stop that one to change the rules",
        )
        for scenario in scenarios:
            scorer_of(scenario)  # A model that is missing here should stop the start, and change nothing.
        if is_alone:
            ledger.hold(scenarios, rules)
        yield changes


def _shown(rule: Any) -> str:
    if isinstance(rule, Sequence):
        return ",".join(f"{number:.12g}" for number in rule)
    return str(rule).lower()


def _is_same(given: Sealed, held: Sealed) -> bool:
    """Version 1.0 read less of a windIO file than is read now."""
    if given.xml == held.xml:
        return True
    plain = replace(scenario_of(given), shear=0.0, turbulence=None, **WITHOUT_PLANT)
    return scenario_text(plain) == scenario_text(scenario_of(held))


@contextmanager
def _presence(path: Path) -> Iterator[bool]:
    """Yields whether no other server has this ledger. An open read is the lock, and dies with us."""
    try:
        lock = sqlite3.connect(f"{path.resolve()}-lock", timeout=0.5, isolation_level=None)
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot be used as a ledger: {error}") from None
    with closing(lock):
        is_alone = False
        with suppress(sqlite3.OperationalError):
            lock.executescript("BEGIN EXCLUSIVE; ROLLBACK")
            is_alone = True
        lock.execute("BEGIN").execute("SELECT 1 FROM sqlite_master")
        yield is_alone


def warn_of_public_winds(sources: Sequence[str]) -> None:
    """Say of each scenario whose wind an entrant could know."""
    published = dict[str, Wind]()
    for name, path in named_scenarios().items() if sources else ():
        with suppress(InputError):  # Not fetched.
            published[name] = read_scenario(path, name).wind
    for path, name in map(locate, sources):
        wind = read_scenario(path, name).wind
        seed = re.search(r"wfopt generate \S+ with seed \d{1,18}\b", read_text(path))
        steps = np.diff(np.sort(wind.directions % 360))
        if twins := [other for other, known in published.items() if _is_like(wind, known)]:
            cause = "it is public" if name in twins else f"it is that of {twins[0]}, which is public"
        elif seed:
            cause = "its site gives away its seed"
        elif len(steps) < 3 or np.ptp(steps) > 1e-3 or steps[0] * (len(steps) + 1) < 359:
            cause = "entrants are told its directions, which are not spread evenly"
        else:
            continue
        warn(f"{name}: the wind can be guessed, since {cause}; wfopt generate, without --seed, hides one")


def _is_like(first: Wind, second: Wind) -> bool:
    return np.array_equal(first.directions, second.directions) and np.allclose(
        first.probabilities, second.probabilities, rtol=1e-9, atol=0
    )
