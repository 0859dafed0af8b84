"""`wfopt serve`."""

import os
import time
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from wfopt.cli import console, options
from wfopt.errors import require


@click.command("serve")
@options.competition(required=False)
@options.ledger
@click.option("--runs", type=options.COUNT, metavar="N", help="Runs that a team may open.  [default: 1]")
@click.option(
    "--host", default="127.0.0.1", show_default=True, metavar="H", help="0.0.0.0 admits other machines."
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    metavar="P",
    help="0 takes a free one.  [default: 8000]",
)
@click.option("--closed/--open", default=None, help="Score nothing more and show the layouts; or go on.")
def command(sources: tuple[str, ...], db: Path, host: str, port: int, **rules: Any) -> None:
    """Host a competition under the original HTTP protocol, with a live leaderboard.

    The first start needs --scenario and --budget. After that, what is not given stays as the ledger has it.
    """
    from wfopt.competition.hosting import NEEDS_RULES, hosting, warn_of_public_winds
    from wfopt.competition.ledger import Ledger, LedgerFailure
    from wfopt.competition.referee import Referee, sealed
    from wfopt.competition.server import listening, serving
    from wfopt.runs.interrupts import interrupt, on_interrupt

    console.announce_compilation()
    scenarios, stated, said = sealed(sources), options.given(rules), set[str]()
    require(os.path.exists(db) or (sources and "budget" in stated), f"{db}: {NEEDS_RULES}")  # noqa: PTH110
    warn_of_public_winds(sources)
    with (
        on_interrupt(interrupt),
        listening(host, port) as listener,
        closing(Ledger(db)) as ledger,
        hosting(ledger, scenarios, stated) as changes,
        serving(referee := Referee(ledger), listener, host) as url,
    ):
        console.say_warnings()
        for change in changes:
            console.note(f"The rules have changed: {change}")
        following = (
            "It is closed; --open opens it again"
            if referee.rules.closed
            else f"Admit a team with: wfopt token TEAM --db {db}"
        )
        click.echo(f"Serving at {url}/ until Ctrl-C. {following}")
        click.echo(
            f"The latest results are in {db}-wal, so copy the ledger with: wfopt backup --db {db} COPY"
        )
        while True:
            time.sleep(1)
            try:
                if (failure := referee.failure) is None:
                    ledger.flush()
            except LedgerFailure as error:
                failure = error
            if failure and str(failure) not in said:
                said.add(str(failure))
                console.note(f"wfopt: {failure}")
            referee.failure = None
