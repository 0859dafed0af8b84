"""What a ledger remembers of `wfopt compete`, so that a contest can be resumed.

A heat is one process: one entry on one scenario with one seed. It counts as finished only once its row is in
the table `heats`. Whatever else a stopped heat left in the ledger is cleared before it is run again.
"""

from collections.abc import Sequence
from typing import NamedTuple

from wfopt.competition.entries import Entry
from wfopt.competition.hosting import changes_of_rules
from wfopt.competition.ledger import Ledger, Rules, Sealed
from wfopt.errors import require, warn
from wfopt.runs.folder import file_name_for

CRASHED = "crashed"
INTERRUPTED = "interrupted"
NO_LEGAL_LAYOUT = "no legal layout"
TIMED_OUT = "timed out"


class Heat(NamedTuple):
    """One process to run. `run` is the ledger's number for this entry and seed, and `log` a file's name."""

    entry: Entry
    scenario: int
    seed: int
    run: int
    log: str


class Outcome(NamedTuple):
    """How a heat ended: its marks, the reason for them if one is known, and the name of its log."""

    team: str
    scenario: int
    seed: int
    marks: list[str]
    reason: str
    log: str


def begin_or_resume(ledger: Ledger, scenarios: Sequence[Sealed], rules: Rules, seconds: float) -> None:
    """Write down a new contest, or check that this is the one that the ledger holds.

    Args:
        ledger: It may be new.
        scenarios: Those of the contest, in order.
        rules: Its rules.
        seconds: The time limit of a heat.
    """
    if not ledger.has_begun or not ledger.value("SELECT 1 FROM teams"):
        ledger.hold(scenarios, rules)
        ledger.query("DELETE FROM time_limit")
        ledger.query("INSERT INTO time_limit VALUES (?)", seconds)
        return
    changes = [change.replace("runs was", "seeds was") for change in changes_of_rules(ledger.rules(), rules)]
    held = ledger.scenarios()
    if [one.xml for one in held] != [one.xml for one in scenarios]:
        changes.append(f"the scenarios ({' '.join(one.name for one in held)}) or their options were others")
    limit = ledger.value("SELECT seconds FROM time_limit") if ledger.has_table("time_limit") else None
    if limit not in (None, seconds):
        changes.append(f"time was {limit:g}, and is now {seconds:g}")
    require(
        not changes,
        f"{ledger.path.parent}: holds a competition under other rules: {'; '.join(changes)}; "
        "give the same ones, or another --out",
    )
    if limit is None:
        warn(f"{ledger.path.parent}: its time limit was not recorded, so it is {seconds:g} s from now on")
        ledger.hold(held, rules)  # This adds the tables that an earlier release did not have.
        ledger.query("INSERT INTO time_limit VALUES (?)", seconds)


def heats_to_run(ledger: Ledger, entries: Sequence[Entry], retry: bool = False) -> list[Heat]:
    """Enrol the entries, and clear the way for each heat that is new, unfinished or of a changed entry.

    Args:
        ledger: Holds the contest.
        entries: Those that were named this time. Any others in the ledger keep their results.
        retry: Whether heats that crashed or timed out are run again too.
    """
    seeds = ledger.rules().runs
    scenarios = len(ledger.scenarios())
    heats = []
    with ledger.transaction():
        named = {entry.name for entry in entries}
        if absent := [name for (name,) in ledger.query("SELECT name FROM teams") if name not in named]:
            warn(f"these entries were not named this time, and keep their results: {', '.join(absent)}")
        for entry in entries:
            team = _enrolled(ledger, entry, seeds)
            if team is None:
                continue
            for seed, run in enumerate(ledger.runs_of(team)):
                for scenario in range(scenarios):
                    if not _is_finished(ledger, run, scenario, retry):
                        _clear(ledger, run, scenario)
                        log = _log_name(team, entry.name, scenario, seed)
                        heats.append(Heat(entry, scenario, seed, run, log))
    return heats


def _enrolled(ledger: Ledger, entry: Entry, seeds: int) -> int | None:
    """The entry's team, or None if its results must stay as they are."""
    team: int | None = ledger.value("SELECT id FROM teams WHERE name = ?", entry.name)
    if team is None:
        team = ledger.team_of(ledger.admit(entry.name))
        for _ in range(seeds):
            ledger.query("INSERT INTO runs (team) VALUES (?)", team)
    else:
        known = ledger.value("SELECT fingerprint FROM entries WHERE team = ?", team)
        if known is None:
            warn(f"{entry.name}: its source was not recorded, so its results stay; rename it to run it anew")
            return None
        if known != entry.fingerprint:
            warn(f"{entry.name} has changed, so new runs replace its results")
            ledger.query("DELETE FROM heats WHERE run IN (SELECT id FROM runs WHERE team = ?)", team)
    ledger.query("INSERT OR REPLACE INTO entries VALUES (?, ?)", team, entry.fingerprint)
    return team


def _is_finished(ledger: Ledger, run: int, scenario: int, retry: bool) -> bool:
    if retry and {CRASHED, TIMED_OUT}.intersection(_marks(ledger, run, scenario)):
        return False
    return bool(ledger.value("SELECT 1 FROM heats WHERE run = ? AND scenario = ?", run, scenario))


def _clear(ledger: Ledger, run: int, scenario: int) -> None:
    for table in ("evaluations", "records", "marks", "heats"):
        ledger.query(f"DELETE FROM {table} WHERE run = ? AND scenario = ?", run, scenario)
    # A program that numbers its requests would otherwise have them taken for repeats, and not recorded.
    ledger.query("DELETE FROM requests WHERE run = ?", run)
    # The mark stays until the heat finishes, so the ledger is truthful even if the contest is killed.
    ledger.mark(run, scenario, INTERRUPTED)


def finish(ledger: Ledger, heat: Heat, mark: str | None, reason: str) -> None:
    """Record that a heat has ended of itself or at its time limit, with the `mark` that it has earned."""
    key = (heat.run, heat.scenario)
    with ledger.transaction():
        ledger.query("DELETE FROM marks WHERE run = ? AND scenario = ? AND mark = ?", *key, INTERRUPTED)
        if mark:
            ledger.mark(*key, mark)
        ledger.query("INSERT INTO heats VALUES (?, ?, ?)", *key, reason)


def outcomes(ledger: Ledger) -> list[Outcome]:
    """Every heat of the contest, finished or not."""
    rows = ledger.query("SELECT run, scenario, reason FROM heats")
    reasons = {(run, scenario): reason for run, scenario, reason in rows}
    scenarios = len(ledger.scenarios())
    found = []
    for team, name in ledger.query("SELECT id, name FROM teams ORDER BY name"):
        for scenario in range(scenarios):
            for seed, run in enumerate(ledger.runs_of(team)):
                marks = _marks(ledger, run, scenario)
                reason = reasons.get((run, scenario), "")
                log = _log_name(team, name, scenario, seed)
                found.append(Outcome(name, scenario, seed, marks, reason, log))
    return found


def _marks(ledger: Ledger, run: int, scenario: int) -> list[str]:
    rows = ledger.query("SELECT mark FROM marks WHERE run = ? AND scenario = ? ORDER BY mark", run, scenario)
    return [mark for (mark,) in rows]


def _log_name(team: int, name: str, scenario: int, seed: int) -> str:
    return f"{team}-{file_name_for(name)}-scenario{scenario}-seed{seed}.log"
