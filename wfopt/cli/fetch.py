"""`wfopt fetch`."""

from pathlib import Path

import click

from wfopt.cli import options


@click.command("fetch")
@click.argument("collection", type=click.Choice(("gecco",)))
@click.option(
    "--from", "local_copy", type=options.PATH, metavar="DIR", help="A local copy of the WindFLO repository."
)
def command(collection: str, local_copy: Path | None) -> None:
    """Download the official scenarios into your cache, and check their SHA-256."""
    from wfopt.formats.scenario.gecco import CHECKSUMS, cached_path, fetch_gecco

    fetched = fetch_gecco(local_copy)
    click.echo(
        f"{len(CHECKSUMS)} scenarios ({fetched} new) are in {cached_path('00').parent}. "
        f"Try: wfopt run {collection}/00"
    )
