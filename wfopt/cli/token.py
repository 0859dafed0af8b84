"""`wfopt token`."""

from contextlib import closing
from pathlib import Path

import click

from wfopt.cli import console, options
from wfopt.errors import require


@click.command("token")
@click.argument("team", required=False)
@options.ledger
@click.option("--renew", is_flag=True, help="Replace the token of an existing team, which keeps its runs.")
@click.option(
    "--roster",
    type=options.PATH,
    metavar="FILE",
    help="Admit a whole class: a name on each line, or a .csv table. Prints a table of tokens.",
)
@click.option(
    "--column", metavar="TITLE", help="The roster's column of names.  [default: team, name or student]"
)
def command(team: str | None, db: Path, renew: bool, roster: Path | None, column: str | None) -> None:
    """Admit a team, and print its token. Only a hash is kept, so it cannot be shown again."""
    from wfopt.competition.ledger import Ledger
    from wfopt.competition.roster import read_roster
    from wfopt.formats.text.files import csv_text

    require((team is None) != (roster is None), "give either a TEAM or --roster FILE")
    if roster is None:
        require(column is None, "--column goes with --roster")
        with closing(Ledger(db)) as ledger:
            click.echo(ledger.issue_token(team or "", renew))
        return
    teams = read_roster(roster, column)
    with closing(Ledger(db)) as ledger:
        tokens = ledger.issue_tokens(teams, renew)
    click.echo(csv_text(("team", "token"), tokens.items()), nl=False)
    if admitted_before := [name for name in teams if name not in tokens]:
        console.note(f"These keep the tokens that they have: {', '.join(admitted_before)}")
