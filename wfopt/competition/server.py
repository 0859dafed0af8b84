"""The referee behind HTTP."""

import os
import re
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any

import orjson
import uvicorn
from fastapi import FastAPI, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

from wfopt.competition.leaderboard import leaderboard_csv, leaderboard_page
from wfopt.competition.ledger import LedgerFailure
from wfopt.competition.referee import Referee, Refusal
from wfopt.competition.scoring import standings
from wfopt.errors import InputError, require
from wfopt.support import limits

_DRAINED = 8 * limits.REQUEST_BYTES
_IDLE_SECONDS = 3600  # A connection that is closed just as an entry ends its pause loses that request.


def _json(content: Any, status: int = HTTPStatus.OK) -> Response:
    return Response(
        orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY), status, media_type="application/json"
    )


async def _read(request: Request) -> dict[str, Any]:
    """The body as JSON, whatever its stated type: the original clients are not careful about that."""
    too_large = Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"the limit is {limits.REQUEST_BYTES:,} bytes")
    stated = int(request.headers.get("content-length", 0))
    body = bytearray()
    size = 0
    if stated > _DRAINED:
        raise too_large
    # A client that is still sending would see a broken connection and not the reason, so read on a while.
    async for chunk in request.stream():
        if (size := size + len(chunk)) <= limits.REQUEST_BYTES:
            body += chunk
        elif size > _DRAINED:
            break
    if size > limits.REQUEST_BYTES:
        raise too_large
    try:
        content = orjson.loads(body.removeprefix(b"\xef\xbb\xbf"))
    except orjson.JSONDecodeError as error:
        raise InputError(f"the body is not strict JSON, with finite numbers: {error.msg}") from None
    require(isinstance(content, dict), "the body must be a JSON object")
    return dict(content)


class _LivePage:
    """Drawn again only when the ledger has changed, so that spectators cannot slow the entrants much."""

    def __init__(self, referee: Referee) -> None:
        self._referee = referee
        self._lock = threading.Lock()
        self._text = ""
        self._state: list[Any] = []
        self._due = 0.0

    def text(self) -> str:
        with self._lock:
            ledger = self._referee.ledger
            started = time.monotonic()
            counts = ", ".join(
                f"(SELECT count(*) FROM {table})" for table in ("evaluations", "teams", "marks")
            )
            if started >= self._due and (state := ledger.query(f"SELECT {counts}")) != self._state:
                self._text = leaderboard_page(standings(ledger), self._referee.rules.closed)
                self._state = state
                # However many are watching, drawing takes at most a fifth of the time.
                self._due = started + 5 * (time.monotonic() - started)
            return self._text


def application(referee: Referee) -> Callable[[Scope, Receive, Send], Any]:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    live = _LivePage(referee)

    @app.exception_handler(Refusal)
    @app.exception_handler(InputError)
    @app.exception_handler(ClientDisconnect)
    async def refuse(_request: Request, error: Exception) -> Response:
        return _json({"detail": str(error)}, getattr(error, "status", HTTPStatus.BAD_REQUEST))

    @app.exception_handler(LedgerFailure)
    async def fail(_request: Request, error: LedgerFailure) -> Response:
        referee.failure = error
        detail = "the server cannot use its ledger, so this cost nothing; tell the organiser"
        return _json({"detail": detail}, HTTPStatus.SERVICE_UNAVAILABLE)

    @app.get("/scenarios/{number}")
    def scenario(number: str) -> Response:
        return _json(referee.scenario(number))

    @app.post("/runs")
    async def open_run(request: Request) -> Response:
        return _json(await run_in_threadpool(referee.open_run, await _read(request)))

    @app.post("/evaluate")
    async def evaluate(request: Request) -> Response:
        return _json(await run_in_threadpool(referee.evaluate, await _read(request)))

    @app.get("/")
    def page() -> Response:
        return Response(live.text(), media_type="text/html")

    @app.get("/leaderboard.csv")
    def table() -> Response:
        return Response(leaderboard_csv(standings(referee.ledger)), media_type="text/csv")

    async def with_any_slashes(scope: Scope, receive: Receive, send: Send) -> None:
        # The original clients do not follow redirects, and double the slash if the host name ends in one.
        await app({**scope, "path": "/" + re.sub("/+", "/", scope["path"]).strip("/")}, receive, send)

    return with_any_slashes


def listening(host: str = "127.0.0.1", port: int = 0) -> socket.socket:
    """Port 0 takes any that is free."""
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
        listener.bind(address)
        listener.listen()
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).lower()
        raise InputError(
            f"cannot listen on {host}, port {port}: {cause}; give another --host or --port"
        ) from None
    return listener


@contextmanager
def serving(
    referee: Referee, listener: socket.socket | None = None, host: str = "127.0.0.1"
) -> Iterator[str]:
    """Serve from a thread while the block lasts, and yield the address under the name `host`."""
    listener = listener or listening()
    config = uvicorn.Config(
        application(referee),
        lifespan="off",
        ws="none",
        log_level="error",
        access_log=False,
        timeout_graceful_shutdown=5,
        timeout_keep_alive=_IDLE_SECONDS,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    finally:
        server.should_exit = True
        thread.join()
        listener.close()
