"""Competition servers for tests, on loopback."""

import re
from contextlib import closing, contextmanager
from pathlib import Path

from tests.support.processes import started
from wfopt.competition.ledger import Ledger, Rules
from wfopt.competition.referee import Referee
from wfopt.competition.sealing import sealed
from wfopt.competition.server import serving


@contextmanager
def hosted(*scenarios, **rules):
    """In this process. Yields the address and the ledger."""
    with closing(Ledger(Path("ledger.db"))) as ledger:
        ledger.hold(sealed(scenarios), Rules(**rules))
        with serving(Referee(ledger)) as url:
            yield url, ledger


@contextmanager
def served(options, **more):
    """`wfopt serve` in a process of its own. Yields the address and the process."""
    with started(f"serve --port 0 {options}", **more) as server:
        line = server.stdout.readline()
        assert line, server.stderr.read()
        yield re.search(r"http://127.0.0.1:\d+", line)[0], server
