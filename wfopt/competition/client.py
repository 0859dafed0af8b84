"""A blind problem whose evaluations are made by a competition server."""

import copy
import http.client
import os
import secrets
import select
import time
from collections.abc import Sequence
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import orjson

from wfopt.competition import protocol, site_json
from wfopt.errors import BudgetExhausted, InputError, WfoptError, one_line, quoted, require
from wfopt.impacts.limits import impact_constraints
from wfopt.problem.budget import Budget
from wfopt.problem.problem import Problem, SearchProblem
from wfopt.problem.score import Score
from wfopt.problem.scorer import Scorer
from wfopt.problem.search import Search
from wfopt.rules.fleets import farm_limits
from wfopt.rules.rules import Rules
from wfopt.scenario.scenario import fleet_of, with_fleet
from wfopt.support.arrays import FloatArray

_TIMEOUT_SECONDS = 300
_IDLE_SECONDS = 2  # A server or a proxy may be about to hang up on an older connection.
_PAUSES = (0.0, 0.5, 2.0, 5.0)  # Before each further try.


class Connection:
    """A team's run on a server. Without `run`, it opens one."""

    def __init__(self, url: str, token: str, run: str | None) -> None:
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            kind = {"http": http.client.HTTPConnection, "https": http.client.HTTPSConnection}[parts.scheme]
            self._http = kind(parts.hostname or "", parts.port, timeout=_TIMEOUT_SECONDS)
        except (KeyError, ValueError, http.client.InvalidURL):
            raise InputError(f"{quoted(url)} is not an address such as http://localhost:8000") from None
        self._url = url
        self._prefix = parts.path.rstrip("/")
        self._identity = {"api_token": token, **({"run": run} if run else {})}
        self._last_reply = 0.0
        self._may_repeat = False
        opened = self.ask("/runs/", {})
        self._identity["run"] = opened["token"]
        self._may_repeat = opened.get("repeats") is True

    def remaining(self) -> list[int]:
        """The evaluations that the run may still make on each scenario."""
        return list(self.ask("/runs/", {})["remaining"])

    def problem(self, scenario: int, budget: int | None = None, jobs: int | None = None) -> Problem:
        scorer = RemoteScorer(self, scenario)
        remaining = self.remaining()[scenario]
        if remaining < 1:
            raise BudgetExhausted(f"{self._url}: this run has no evaluations left on scenario {scenario}")
        return SearchProblem(Search(scorer, Budget(min(budget or remaining, remaining), None)), jobs)

    def ask(self, path: str, content: dict[str, Any] | None = None) -> dict[str, Any]:
        """GET, or POST `content` under the team's tokens.

        A request whose reply is lost is sent again, but only to a server that charges a repeat nothing.
        """
        body = None
        if content is not None:
            request = self._identity | content | {"request_id": secrets.token_hex(8)}
            body = orjson.dumps(request, option=orjson.OPT_SERIALIZE_NUMPY)
        pauses = list(_PAUSES) if self._may_repeat else []
        while True:
            try:
                status, reply = self._exchange(path, body)
                break
            except (OSError, ValueError, TypeError, http.client.HTTPException) as error:
                self._http.close()
                if not pauses or isinstance(error, TimeoutError):
                    raise WfoptError(
                        f"{self._url}: no competition answers there: {one_line(error)}"
                    ) from None
                time.sleep(pauses.pop(0))
        if status != HTTPStatus.OK:
            kind = WfoptError if status >= HTTPStatus.INTERNAL_SERVER_ERROR else InputError
            kind = BudgetExhausted if status == HTTPStatus.TOO_MANY_REQUESTS else kind
            raise kind(f"{self._url}: {reply.get('detail', f'status {status}')}")
        return reply

    def _exchange(self, path: str, body: bytes | None) -> tuple[int, dict[str, Any]]:
        is_stale = time.monotonic() - self._last_reply > _IDLE_SECONDS
        if self._http.sock and (is_stale or select.select([self._http.sock], [], [], 0)[0]):
            self._http.close()
        self._http.request(
            "POST" if body else "GET", self._prefix + path, body, {"Content-Type": "application/json"}
        )
        response = self._http.getresponse()
        reply = dict(orjson.loads(response.read()))
        self._last_reply = time.monotonic()
        return response.status, reply


class RemoteScorer(Scorer):
    """Scores by asking a server about the scenario with this number."""

    def __init__(self, connection: Connection, scenario: int) -> None:
        reply = connection.ask(f"/scenarios/{scenario}")
        public = site_json.public_scenario(reply)
        site = public.site if public and "site_xml" in reply else site_json.site_of(reply)
        rules = Rules(
            site,
            reply["turbines"],
            added=impact_constraints(public) if public else [],
            has_hidden=reply.get("hidden_constraints", False),
            fleet=fleet_of(public) if public else [],
            limits=farm_limits(public, reply["turbines"]) if public else None,
        )
        objective = protocol.objective_of(reply, public)
        types = public.turbine_types if public else ()
        super().__init__(rules, reply["r"], objective, reply["usual_turbines"], types)
        self._public = public
        self._connection = connection
        self._scenario = scenario
        self._directions = np.array(reply["directions"])

    def for_fleet(self, fleet: Sequence[int]) -> "RemoteScorer":
        scorer = copy.copy(self)
        site = self.site
        if self._public and self._public.catalogue:
            scenario = with_fleet(self._public, fleet)
            scorer.objective = self.objective.for_scenario(scenario)
            site = scenario.site
        scorer.rules = self.rules.for_fleet(fleet, site)
        return scorer

    def score(self, xy: FloatArray) -> Score:
        xs, ys = np.ascontiguousarray(xy.T)
        request = {"scenario": self._scenario, "xs": xs, "ys": ys, "in_kw": True}
        if len(self.rules.fleet):
            request["types"] = self.rules.types_of(xy).tolist()
        reply = self._connection.ask("/evaluate/", request)
        return protocol.score_of(reply, xy, self, self._directions)


def connect(
    url: str | None = None, token: str | None = None, scenario: int | None = None, *, run: str | None = None
) -> Problem:
    """A blind `Problem` on a competition server, with the budget that the run has left.

    Args:
        url: The server's address. By default it is in the environment variable WFOPT_URL.
        token: Your team's, or else WFOPT_TOKEN.
        scenario: Its number, from 0. By default WFOPT_SCENARIO, or else 0.
        run: The token of a run to go on with, or else WFOPT_RUN. Without either, a run is opened.
    """
    url = url or os.environ.get("WFOPT_URL", "")
    token = token or os.environ.get("WFOPT_TOKEN", "")
    require(url and token, "give the server's address and your token, or set WFOPT_URL and WFOPT_TOKEN")
    number = int(os.environ.get("WFOPT_SCENARIO", 0)) if scenario is None else scenario
    return Connection(url, token, run or os.environ.get("WFOPT_RUN")).problem(number)
