"""The referee holds the scenarios, enforces the budget, and writes to the ledger before it answers."""

import hashlib
import hmac
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any, NamedTuple

import numpy as np

from wfopt.competition import protocol
from wfopt.competition.ledger import Ledger
from wfopt.competition.sealing import scorer_of
from wfopt.errors import WfoptError, require
from wfopt.geometry.layout import in_fleet_order, stated_types
from wfopt.plugins.modules import describe_failure
from wfopt.rules.rules import Rules
from wfopt.runs.own_code import NO_CONSTRAINTS, NamedConstraints
from wfopt.support.arrays import FloatArray

OVERSPENT = "overspent"


class Refusal(WfoptError):
    def __init__(self, status: HTTPStatus, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class Pass(NamedTuple):
    """Admits one process to one run on one scenario."""

    run: int
    scenario: int


def run_token(api_token: str, run: int) -> str:
    """Derived and not stored, so a client that has lost it can ask again."""
    return hmac.new(api_token.encode(), str(run).encode(), "sha256").hexdigest()[:30]


def _request_key(request_id: Any, scenario: int, xy: FloatArray) -> bytes:
    """The layout is part of it, so that an old `request_id` buys no new score."""
    require(isinstance(request_id, str | None), "request_id must be text")
    text = f"{scenario} {request_id!r}".encode()
    if (types := stated_types(xy)) is not None:
        text += types.tobytes()
    return hashlib.sha256(text + xy.tobytes()).digest()[:16] if request_id else b""


def _rows_to_store(rules: Rules, xy: FloatArray) -> FloatArray:
    """A layout as a ledger keeps it: x and y in the fleet's order, or where types are free, x, y and type."""
    if rules.limits.has_free_types:
        return np.column_stack([xy, rules.types_of(xy)])
    return in_fleet_order(xy, rules.fleet)


class Referee:
    """Answers for a ledger's competition. Requests and replies are the protocol's JSON objects.

    Args:
        ledger: Holds the rules, the scenarios and the results.
        constraints: The organiser's own, which must be those that the ledger's rules record.
    """

    def __init__(self, ledger: Ledger, constraints: NamedConstraints = NO_CONSTRAINTS) -> None:
        self.ledger = ledger
        self.rules = ledger.rules()
        require(
            constraints.fingerprint() == self.rules.constraints,
            f"{ledger.path}: its competition is held under other constraints than these",
        )
        self.failure: WfoptError | None = None
        """The latest, for whoever runs the server to tell the organiser."""
        self.scorers = [scorer_of(scenario, constraints) for scenario in ledger.scenarios()]
        self._turns = [threading.Lock() for _ in self.scorers]
        self._passes: dict[str, Pass] = {}
        for scorer in self.scorers:  # Compile now, not on an entrant's time.
            scorer.evaluator.total_power([scorer.site.grid[:1].copy()])

    @contextmanager
    def admitting(self, run: int, scenario: int) -> Iterator[str]:
        """An API token that is good for one run and scenario, until the block ends."""
        token = secrets.token_hex(20)
        self._passes[token] = Pass(run, scenario)
        try:
            yield token
        finally:
            del self._passes[token]

    def scenario(self, number: Any) -> dict[str, Any]:
        scorer = self.scorers[self._checked(number)]
        rules = {
            "budget": self.rules.budget,
            "budget_is_total": self.rules.total,
            "scenarios": len(self.scorers),
        }
        return protocol.scenario_reply(scorer) | rules | {"directions": scorer.directions.tolist()}

    def open_run(self, request: dict[str, Any]) -> dict[str, Any]:
        """Once a team has opened all that it may, it gets its last run again. `run` asks after one."""
        token, holder = self._holder(request)
        if "run" in request:
            run = self._run(request, token, holder)
        else:
            run = holder.run if isinstance(holder, Pass) else self.ledger.open_run(holder, self.rules.runs)
        spent = self.ledger.spent(run)
        remaining = [self._remaining(spent, scenario) for scenario in range(len(spent))]
        return {"token": run_token(token, run), "evals": sum(spent), "remaining": remaining, "repeats": True}

    def evaluate(self, request: dict[str, Any]) -> dict[str, Any]:
        token, holder = self._holder(request)
        run = self._run(request, token, holder)
        number = self._checked(request.get("scenario"))
        scorer = self.scorers[number]
        if isinstance(holder, Pass) and holder.scenario != number:
            raise Refusal(HTTPStatus.FORBIDDEN, f"this token is for scenario {holder.scenario}")
        xy = protocol.layout_of(request, len(scorer.turbine_types))
        key = _request_key(request.get("request_id"), number, xy)
        if self._remaining(self.ledger.spent(run), number) <= 0 and not self.ledger.has_answered(run, key):
            raise self._overspent(run, number)
        with self._turns[number], self._reporting_failure():
            # An illegal layout may be huge, so it does not get as far as the arrays of a score.
            violations = scorer.rules.violations(xy)
            score = None if violations else scorer.score(xy)
        if score and not score.valid:  # A constraint that draws random numbers may change its mind.
            violations = list(score.violations)
            score = None
        # Other requests may have taken the last evaluation meanwhile. Only this check counts.
        with self.ledger.transaction():
            spent = self.ledger.spent(run)
            is_granted = self.ledger.has_answered(run, key)
            if not is_granted and self._remaining(spent, number) > 0:
                is_granted = True
                spent[number] += 1
                rows = _rows_to_store(scorer.rules, xy)
                self.ledger.enter(run, number, spent[number], rows, score.loss if score else None)
                if key:
                    self.ledger.note_request(run, key)
        if not is_granted:
            raise self._overspent(run, number)
        in_kw = request.get("in_kw") is True
        if score:
            reply = protocol.score_reply(score, in_kw)
        else:
            reply = protocol.illegal_reply(scorer, xy, violations, in_kw)
        return reply | {"evals": sum(spent), "remaining": self._remaining(spent, number)}

    @contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        """If the organiser's own code fails, the organiser learns why, and the entrant only that it did."""
        try:
            yield
        except Exception as error:
            if not self.rules.constraints:
                raise
            self.failure = WfoptError(describe_failure(error))
            reason = "the server could not check this layout, so it cost nothing; tell the organiser"
            raise Refusal(HTTPStatus.INTERNAL_SERVER_ERROR, reason) from error

    def _overspent(self, run: int, scenario: int) -> Refusal:
        """Mark a run that asked for more than its budget, and return the refusal."""
        self.ledger.mark(run, scenario, OVERSPENT)
        return Refusal(
            HTTPStatus.TOO_MANY_REQUESTS, f"the budget of {self.rules.budget} evaluations is spent"
        )

    def _remaining(self, spent: list[int], scenario: int) -> int:
        return self.rules.budget - (sum(spent) if self.rules.total else spent[scenario])

    def _checked(self, number: Any) -> int:
        if isinstance(number, str) and number.isascii() and number.isdigit() and len(number) < 10:
            number = int(number)
        if type(number) not in (int, float) or number not in range(len(self.scorers)):
            raise Refusal(
                HTTPStatus.NOT_FOUND, f"scenario must be a number from 0 to {len(self.scorers) - 1}"
            )
        return int(number)

    def _holder(self, request: dict[str, Any]) -> tuple[str, Pass | int]:
        """The API token, and the pass or the team that it stands for."""
        token = request.get("api_token")
        holder = (self._passes.get(token) or self.ledger.team_of(token)) if isinstance(token, str) else None
        if holder is None:
            raise Refusal(HTTPStatus.UNAUTHORIZED, "the api_token is missing or unknown")
        if self.rules.closed:
            raise Refusal(HTTPStatus.FORBIDDEN, "the competition is closed")
        return str(token), holder

    def _run(self, request: dict[str, Any], token: str, holder: Pass | int) -> int:
        require(isinstance(request.get("run"), str), "run must be the token that POST /runs/ gave")
        for run in [holder.run] if isinstance(holder, Pass) else self.ledger.runs_of(holder):
            if run_token(token, run) == request["run"]:
                return run
        raise Refusal(HTTPStatus.FORBIDDEN, "this is not one of your team's runs")
