"""`wfopt token`."""

from contextlib import closing
from pathlib import Path

import click

from wfopt.cli import options


@click.command("token")
@click.argument("team")
@options.ledger
@click.option("--renew", is_flag=True, help="Replace the token of an existing team, which keeps its runs.")
def command(team: str, db: Path, renew: bool) -> None:
    """Admit a team, and print its token. Only a hash is kept, so it cannot be shown again."""
    from wfopt.competition.ledger import Ledger

    with closing(Ledger(db)) as ledger:
        click.echo(ledger.issue_token(team, renew))
