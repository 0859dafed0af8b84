"""`wfopt serve`."""

import time
from contextlib import closing
from pathlib import Path

import click

from wfopt.cli import console, options


@click.command("serve")
@options.competition
@options.ledger
@click.option(
    "--runs", type=options.COUNT, default=1, metavar="N", help="Runs that a team may open.  [default: 1]"
)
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
@click.option("--closed", is_flag=True, help="Score nothing more, and show the layouts.")
def command(
    sources: tuple[str, ...],
    budget: int,
    total: bool,
    points: list[float],
    db: Path,
    runs: int,
    host: str,
    port: int,
    closed: bool,
) -> None:
    """Host a competition under the original HTTP protocol, with a live leaderboard."""
    from wfopt.competition.ledger import Ledger, Rules
    from wfopt.competition.referee import Referee, sealed
    from wfopt.competition.server import serving
    from wfopt.runs.interrupts import interrupt, on_interrupt

    console.announce_compilation()
    scenarios = sealed(sources)
    with on_interrupt(interrupt), closing(Ledger(db)) as ledger:
        ledger.hold(scenarios, Rules(budget, total, runs, points))
        with serving(Referee(ledger, closed), host, port) as url:
            click.echo(f"Serving at {url}/ until Ctrl-C. Admit a team with: wfopt token TEAM --db {db}")
            while True:
                time.sleep(3600)
