"""Taking up a ledger. It owns the rules, which change only where the organiser states another."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from wfopt.competition.ledger import Ledger, Rules, Sealed
from wfopt.competition.sealing import scorer_of
from wfopt.errors import InputError, require, warn
from wfopt.runs.own_code import NO_CONSTRAINTS, NamedConstraints

NEEDS_RULES = "holds no competition yet; give --scenario and --budget"
_READ_WHOLE = "the scenarios hold all that their files stated"


@contextmanager
def hosting(
    ledger: Ledger,
    scenarios: Sequence[Sealed],
    stated: Mapping[str, Any],
    constraints: NamedConstraints = NO_CONSTRAINTS,
) -> Iterator[list[str]]:
    """Hold the ledger's competition while the block lasts. Yields a line for each rule that has changed.

    Args:
        ledger: It may be new.
        scenarios: With none, the ledger's own stay.
        stated: Fields of `Rules`. Those that are not given stay as the ledger has them.
        constraints: The organiser's own. A ledger keeps no code, so they are needed at every start.
    """
    with _presence(ledger.path) as is_alone:
        require(ledger.has_begun or (scenarios and "budget" in stated), f"{ledger.path}: {NEEDS_RULES}")
        stated = {**stated, "constraints": constraints.fingerprint()}
        old_rules = ledger.rules() if ledger.has_begun else Rules(**stated)
        rules = old_rules._replace(**stated)
        require(
            rules.constraints or not old_rules.constraints,
            f"{ledger.path}: its rules include {_shown(old_rules.constraints)}, but it keeps no code; "
            "give each --constraint and --set again",
        )
        has_results = bool(ledger.value("SELECT 1 FROM evaluations LIMIT 1"))
        old_scenarios = ledger.scenarios()
        are_read_whole = bool(scenarios) and not has_results
        if has_results and len(scenarios) == len(old_scenarios) and not ledger.has_note(_READ_WHOLE):
            scenarios = list(map(_as_it_was_scored, scenarios, old_scenarios))
        scenarios = scenarios or old_scenarios
        changes = changes_of_rules(old_rules, rules)
        if old_scenarios and [one.xml for one in scenarios] != [one.xml for one in old_scenarios]:
            names = " ".join(one.name for one in old_scenarios)
            require(
                not has_results,
                f"{ledger.path}: holds results on other scenarios ({names}), or with other options for them; "
                "give those, leave them all out, or give a new file",
            )
            changes.insert(0, "the scenarios are others now")
        if has_results:
            _check_results_still_hold(ledger.path, old_rules, rules)
        require(
            is_alone or (old_scenarios and not changes),
            f"{ledger.path}: another wfopt serve is using it; stop that one to change the rules",
        )
        for scenario in scenarios:
            # A model that is missing here should stop the start, and change nothing.
            scorer_of(scenario, constraints)
        if is_alone:
            ledger.hold(scenarios, rules)
            if are_read_whole:
                # From now on, a difference from these scenarios can only be an edit of the files.
                ledger.add_note(_READ_WHOLE)
        yield changes


def _as_it_was_scored(given: Sealed, held: Sealed) -> Sealed:
    """Version 1.0 read less of a windIO file than is read now. Its competitions go on as they began."""
    if given.xml == held.xml or given.first_xml != held.xml:
        return given
    warn(
        f"{given.name}: the results so far are without its shear, turbulence and plant, so these stay unused"
    )
    return held._replace(name=given.name)


def _check_results_still_hold(path: Path, old: Rules, new: Rules) -> None:
    budget = f"{old.budget} in total" if old.total else str(old.budget)
    require(
        (old.budget, old.total) == (new.budget, new.total),
        f"{path}: its budget is {budget}; give that, leave it out, or give a new file",
    )
    require(
        old.constraints == new.constraints,
        f"{path}: its results are under the constraints {_shown(old.constraints)}, and not "
        f"{_shown(new.constraints)}; give the same files, unedited, and the same settings, or a new ledger",
    )


def changes_of_rules(old: Rules, new: Rules) -> list[str]:
    """A line for each rule that differs."""
    return [
        f"{name} was {_shown(before)}, and is now {_shown(after)}"
        for name, before, after in zip(Rules._fields, old, new, strict=True)
        if _shown(before) != _shown(after)
    ]


def _shown(rule: Any) -> str:
    if isinstance(rule, Sequence):
        return ",".join(item if isinstance(item, str) else f"{item:.12g}" for item in rule) or "none"
    return str(rule).lower()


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
