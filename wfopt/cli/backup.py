"""`wfopt backup`."""

from contextlib import closing
from pathlib import Path

import click

from wfopt.cli import options
from wfopt.errors import require


@click.command("backup")
@click.argument("copy", type=options.PATH)
@options.ledger
@options.overwrite
def command(copy: Path, db: Path, overwrite: bool) -> None:
    """Copy a ledger whole, even while it is served."""
    from wfopt.competition.ledger import Ledger

    options.check_unused(copy, overwrite)
    require(copy.resolve() != db.resolve(), f"{copy}: that is the ledger itself")
    require(
        not Path(f"{copy}-wal").exists(),
        f"{copy}: a ledger that is in use, or was not closed; give another name",
    )
    with closing(Ledger(db, create=False)) as ledger:
        ledger.copy_to(copy)
    click.echo(copy)
