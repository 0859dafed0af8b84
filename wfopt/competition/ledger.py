"""The SQLite file that holds a competition: its rules, its teams, and every evaluation."""

import hashlib
import json
import secrets
import sqlite3
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from wfopt.errors import InputError, WfoptError, quoted, require
from wfopt.formats.text.files import atomically, check_version
from wfopt.formats.text.output_names import check_output_name
from wfopt.support.arrays import FloatArray

# Version 2 adds `closed` to the rules, and the table of requests. Version 3 adds `constraints` to the rules.
# A ledger without constraints stays at version 2, so that the release before can still serve it.
FORMAT_VERSION = 3
_VERSION_WITHOUT_CONSTRAINTS = 2
_APPLICATION = int.from_bytes(b"wfop")
_LONGEST_NAME = 100
_SUFFIXES = (".db", ".sqlite", ".sqlite3")
_TABLES = (
    "rules (json TEXT NOT NULL)",
    "scenarios (number INTEGER PRIMARY KEY, name TEXT NOT NULL, xml TEXT NOT NULL, official TEXT)",
    "teams (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, token_sha256 TEXT NOT NULL UNIQUE)",
    "runs (id INTEGER PRIMARY KEY, team INTEGER NOT NULL REFERENCES teams)",
    "marks (run INTEGER, scenario INTEGER, mark TEXT, PRIMARY KEY (run, scenario, mark))",
    # The loss of an illegal layout is NULL. Only a layout that beats its run's best is kept.
    """evaluations (run INTEGER, scenario INTEGER, number INTEGER, time REAL, turbines INTEGER, loss REAL,
        PRIMARY KEY (run, scenario, number)) WITHOUT ROWID""",
    """records (run INTEGER, scenario INTEGER, number INTEGER, loss REAL, layout BLOB,
        PRIMARY KEY (run, scenario, number))""",
    "requests (run INTEGER, digest BLOB, PRIMARY KEY (run, digest)) WITHOUT ROWID",
    # Notes change no result, and a release that knows none passes over them, so they need no new version.
    "notes (note TEXT PRIMARY KEY)",
    # The same holds for these, by which `wfopt compete` resumes.
    "time_limit (seconds REAL NOT NULL)",
    "entries (team INTEGER PRIMARY KEY REFERENCES teams, fingerprint TEXT NOT NULL)",
    "heats (run INTEGER, scenario INTEGER, reason TEXT NOT NULL, PRIMARY KEY (run, scenario))",
)


class LedgerFailure(WfoptError):
    """The disk let a ledger down. Nothing was recorded."""


class Rules(NamedTuple):
    """`budget` holds for each scenario of a run, or for all together if `total`."""

    budget: int
    total: bool = False
    runs: int = 1
    points: Sequence[float] = (10, 6, 4, 3, 2, 1)
    by_median: bool = False
    """Whether a team's score is the median of its runs, not the best."""
    closed: bool = False
    constraints: tuple[str, ...] = ()
    """The fingerprint of the organiser's own constraints. It tells if they are the same, and is never run."""


class Sealed(NamedTuple):
    """A scenario as the ledger keeps it. `official` is its name among the GECCO files, if it is one."""

    name: str
    xml: str
    official: str | None
    first_xml: str | None = None
    """What version 1.0 would have kept of the same windIO file. It is not stored."""


def digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def checked_team_name(name: str) -> str:
    """A team's name as a ledger keeps it."""
    name = name.strip()
    is_readable = 0 < len(name) <= _LONGEST_NAME and name.isprintable()
    require(is_readable, f"a team's name takes 1 to {_LONGEST_NAME} printable characters")
    return name


class Ledger:
    """Safe to share between threads, and between processes that open the same file."""

    def __init__(self, path: Path, create: bool = True) -> None:
        self.path = path
        self._lock = threading.RLock()
        try:
            require(create or path.is_file(), f"{path}: no such file")
            path.parent.mkdir(parents=True, exist_ok=True)
            if not path.exists():
                check_output_name(path, "a ledger", _SUFFIXES)
                path.touch(mode=0o600)  # It holds the hidden wind.
            self._db = sqlite3.connect(path, timeout=30, isolation_level=None, check_same_thread=False)
            self._prepare(create)
        except (OSError, sqlite3.Error, LedgerFailure) as error:
            cause = error.__cause__ or getattr(error, "strerror", error)
            raise InputError(f"{path}: cannot be used as a ledger: {cause}") from None

    def _prepare(self, create: bool) -> None:
        if create:
            with self.transaction():
                if not self.query("SELECT 1 FROM sqlite_master"):
                    self._bring_up_to_date()
        require(self.value("PRAGMA application_id") == _APPLICATION, f"{self.path}: not a wfopt ledger")
        check_version(self.value("PRAGMA user_version"), FORMAT_VERSION, self.path)
        if create:
            # A commit then reaches the operating system before it returns, and so outlives a killed process.
            self.query("PRAGMA journal_mode = WAL")
            self.query("PRAGMA synchronous = NORMAL")

    def _bring_up_to_date(self, version: int = _VERSION_WITHOUT_CONSTRAINTS) -> None:
        for table in _TABLES:
            self.query(f"CREATE TABLE IF NOT EXISTS {table}")
        self.query(f"PRAGMA application_id = {_APPLICATION}")
        self.query(f"PRAGMA user_version = {version}")

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except sqlite3.Error as error:
            raise LedgerFailure(f"{self.path}: the ledger failed: {error}; is the disk full?") from error

    def flush(self) -> None:
        """Move what is in the side file `-wal` into the ledger itself, and onto the disk."""
        self.query("PRAGMA wal_checkpoint(PASSIVE)")

    def copy_to(self, path: Path) -> None:
        """One whole file, even while a server writes."""
        check_output_name(path, "a ledger", _SUFFIXES)
        with atomically(path) as draft:
            draft.touch(mode=0o600)
            try:
                with closing(sqlite3.connect(draft)) as copy, self._lock:
                    self._db.backup(copy)
                    copy.execute("PRAGMA journal_mode = DELETE")
            except sqlite3.Error as error:
                raise OSError(error) from None

    def close(self) -> None:
        with self._lock:
            self._db.close()

    def query(self, sql: str, *values: Any) -> list[Any]:
        with self._guarded():
            return self._db.execute(sql, values).fetchall()

    def value(self, sql: str, *values: Any) -> Any:
        """The first cell of a query, or None."""
        return next((row[0] for row in self.query(sql, *values)), None)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with self._guarded(), self._db:
            self._db.execute("BEGIN IMMEDIATE")
            yield

    @property
    def has_begun(self) -> bool:
        return bool(self.value("SELECT 1 FROM rules"))

    def rules(self) -> Rules:
        stored = self.value("SELECT json FROM rules")
        require(stored, f"{self.path}: no competition has been held in this ledger yet")
        rules = Rules(**json.loads(stored))
        return rules._replace(constraints=tuple(rules.constraints))

    def scenarios(self) -> list[Sealed]:
        return [
            Sealed(*row) for row in self.query("SELECT name, xml, official FROM scenarios ORDER BY number")
        ]

    def hold(self, scenarios: Sequence[Sealed], rules: Rules) -> None:
        """Write down a competition, in place of any that is here."""
        stored = rules._asdict()
        if not rules.constraints:
            del stored["constraints"]
        with self.transaction():
            self._bring_up_to_date(FORMAT_VERSION if rules.constraints else _VERSION_WITHOUT_CONSTRAINTS)
            self.query("DELETE FROM rules")
            self.query("DELETE FROM scenarios")
            self.query("INSERT INTO rules VALUES (?)", json.dumps(stored))
            for number, scenario in enumerate(scenarios):
                row = (number, scenario.name, scenario.xml, scenario.official)
                self.query("INSERT INTO scenarios VALUES (?, ?, ?, ?)", *row)
        self.flush()

    def add_note(self, note: str) -> None:
        """Record a fact about a competition that is held here."""
        self.query("INSERT OR IGNORE INTO notes VALUES (?)", note)
        self.flush()

    def has_note(self, note: str) -> bool:
        """Whether `add_note` has recorded this fact."""
        return self.has_table("notes") and bool(self.value("SELECT 1 FROM notes WHERE note = ?", note))

    def has_table(self, name: str) -> bool:
        """A ledger of an earlier release lacks the later tables."""
        return bool(self.value("SELECT 1 FROM sqlite_master WHERE name = ?", name))

    def issue_token(self, team: str, renew: bool = False) -> str:
        """A new team's token, or with `renew`, one that replaces an existing team's."""
        team = checked_team_name(team)
        with self.transaction():
            exists = self._has_team(team)
            require(renew or not exists, f"{self.path}: {quoted(team)} has a token; --renew replaces it")
            require(exists or not renew, f"{self.path}: there is no team {quoted(team)}")
            token = self.admit(team)
        self.flush()
        return token

    def issue_tokens(self, teams: Sequence[str], renew: bool = False) -> dict[str, str]:
        """By name, a token for each of the `teams` that is new, or with `renew` for all of them."""
        with self.transaction():
            tokens = {team: self.admit(team) for team in teams if renew or not self._has_team(team)}
        self.flush()
        return tokens

    def admit(self, team: str) -> str:
        """Give a team a token in place of any that it has, within the caller's transaction."""
        token = secrets.token_hex(20)
        self.query(
            "INSERT INTO teams (name, token_sha256) VALUES (?1, ?2) "
            "ON CONFLICT (name) DO UPDATE SET token_sha256 = ?2",
            checked_team_name(team),
            digest(token),
        )
        return token

    def _has_team(self, team: str) -> bool:
        return self.value("SELECT id FROM teams WHERE name = ?", team) is not None

    def team_of(self, token: str) -> int | None:
        team: int | None = self.value("SELECT id FROM teams WHERE token_sha256 = ?", digest(token))
        return team

    def runs_of(self, team: int) -> list[int]:
        return [run for (run,) in self.query("SELECT id FROM runs WHERE team = ? ORDER BY id", team)]

    def open_run(self, team: int, most: int) -> int:
        """A new run, or the team's last one if it has `most` already."""
        with self.transaction():
            if len(self.runs_of(team)) < most:
                self.query("INSERT INTO runs (team) VALUES (?)", team)
            return self.runs_of(team)[-1]

    def spent(self, run: int) -> list[int]:
        """The evaluations of a run on each scenario."""
        last = "SELECT max(number) FROM evaluations WHERE run = ? AND scenario = s.number"
        return [
            count or 0 for (count,) in self.query(f"SELECT ({last}) FROM scenarios s ORDER BY s.number", run)
        ]

    def enter(self, run: int, scenario: int, number: int, xy: FloatArray, loss: float | None) -> None:
        """Record an evaluation, within the transaction that checked the budget."""
        key = (run, scenario, number)
        self.query("INSERT INTO evaluations VALUES (?, ?, ?, ?, ?, ?)", *key, time.time(), len(xy), loss)
        latest = "SELECT loss FROM records WHERE run = ? AND scenario = ? ORDER BY number DESC LIMIT 1"
        if loss is not None and ((best := self.value(latest, run, scenario)) is None or loss < best):
            self.query("INSERT INTO records VALUES (?, ?, ?, ?, ?)", *key, loss, xy.astype("<f8").tobytes())

    def has_answered(self, run: int, request: bytes) -> bool:
        return bool(self.value("SELECT 1 FROM requests WHERE run = ? AND digest = ?", run, request))

    def note_request(self, run: int, request: bytes) -> None:
        self.query("INSERT INTO requests VALUES (?, ?)", run, request)

    def mark(self, run: int, scenario: int, mark: str) -> None:
        self.query("INSERT OR IGNORE INTO marks VALUES (?, ?, ?)", run, scenario, mark)
