"""`wfopt generate`."""

from pathlib import Path

import click

from wfopt.cli import options
from wfopt.errors import require

_SIDE = options.Finite(100, 200_000)


@click.command("generate")
@click.argument("kind", type=click.Choice(("gecco", "haugland-polygon", "haugland-mask")), default="gecco")
@options.seed
@click.option("--width", type=_SIDE, metavar="METRES", help="Of a gecco site. What is not given is drawn.")
@click.option("--height", type=_SIDE, metavar="METRES")
@click.option("--obstacles", type=click.IntRange(0, 1000), metavar="N")
@click.option("--out", type=options.PATH, metavar="FILE", help="By default standard output.")
@options.overwrite
def command(
    kind: str,
    seed: int,
    width: float | None,
    height: float | None,
    obstacles: int | None,
    out: Path | None,
    overwrite: bool,
) -> None:
    """Make a random scenario, in the manner of the competition or of Haugland's instances."""
    from wfopt.formats.scenario.xml_writer import scenario_text
    from wfopt.formats.text.files import write_atomically
    from wfopt.scenario.generate import generated

    sizes = {"width": width, "height": height, "obstacles": obstacles}
    given = {name: value for name, value in sizes.items() if value is not None}
    require(kind == "gecco" or not given, "--width, --height and --obstacles apply only to gecco scenarios")
    recipe = "".join(f", {name} {value:g}" for name, value in given.items())
    text = scenario_text(
        generated(kind, seed, **given), f"Made by: wfopt generate {kind}, with seed {seed}{recipe}."
    )
    if out is None:
        click.echo(text, nl=False)
        return
    options.check_unused(out, overwrite)
    write_atomically(out, text)
    click.echo(out)
