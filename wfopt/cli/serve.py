"""`wfopt serve`."""

import os
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wfopt.cli import console, options
from wfopt.errors import require
from wfopt.inputs.registry import parse_options

if TYPE_CHECKING:
    from wfopt.competition.referee import Referee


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
@options.inputs
def command(
    sources: tuple[str, ...],
    budget: int | None,
    total: bool | None,
    points: list[float] | None,
    constraints: tuple[str, ...],
    settings: dict[str, str],
    db: Path,
    runs: int | None,
    host: str,
    port: int,
    closed: bool | None,
    **inputs: Any,
) -> None:
    """Host a competition under the original HTTP protocol, with a live leaderboard.

    The first start needs --scenario and --budget. After that, what is not given stays as the ledger has it.
    Only --constraint and --set are needed at every start, since a ledger keeps no code.
    """
    from wfopt.competition.hosting import NEEDS_RULES, hosting
    from wfopt.competition.ledger import Ledger
    from wfopt.competition.referee import Referee
    from wfopt.competition.sealing import sealed, warn_of_public_bearing, warn_of_public_winds
    from wfopt.competition.server import listening, serving
    from wfopt.runs.interrupts import interrupt, on_interrupt
    from wfopt.runs.own_code import NamedConstraints

    console.announce_compilation()
    options.check_only_constraints_are_set(settings)
    own_rules = NamedConstraints(constraints, settings)
    given = parse_options(inputs)
    for name in given.values:
        require(sources, f"--{name.replace('_', '-')} goes with --scenario")
    scenarios = sealed(sources, given, own_rules)
    stated = options.stated(budget=budget, total=total, points=points, runs=runs, closed=closed)
    require(os.path.exists(db) or (sources and budget), f"{db}: {NEEDS_RULES}")  # noqa: PTH110
    warn_of_public_winds(sources)
    warn_of_public_bearing(given)
    with (
        on_interrupt(interrupt),
        listening(host, port) as listener,
        closing(Ledger(db)) as ledger,
        hosting(ledger, scenarios, stated, own_rules) as changes,
        serving(referee := Referee(ledger, own_rules), listener, host) as url,
    ):
        console.say_warnings()
        for change in changes:
            console.note(f"The rules have changed: {change}")
        if referee.rules.closed:
            next_step = "It is closed; --open opens it again"
        else:
            next_step = f"Admit a team with: wfopt token TEAM --db {db}"
        click.echo(f"Serving at {url}/ until Ctrl-C. {next_step}")
        click.echo(
            f"The latest results are in {db}-wal, so copy the ledger with: wfopt backup --db {db} COPY"
        )
        _watch(referee)


def _watch(referee: "Referee") -> None:
    """Until Ctrl-C, bring the ledger onto the disk every second, and report each kind of failure once."""
    from wfopt.competition.ledger import LedgerFailure

    reported = set()
    while True:
        time.sleep(1)
        failure = referee.failure
        try:
            if failure is None:
                referee.ledger.flush()
        except LedgerFailure as error:
            failure = error
        if failure and str(failure) not in reported:
            reported.add(str(failure))
            console.note(f"wfopt: {failure}")
        referee.failure = None
