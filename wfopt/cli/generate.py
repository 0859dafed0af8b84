"""`wfopt generate`."""

import secrets
from pathlib import Path

import click

from wfopt.cli import options
from wfopt.errors import require, unknown

_SIDE = options.Finite(100, 200_000)


@click.command("generate")
@click.argument("kind", default="gecco")
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    metavar="N",
    help="Makes it repeatable, and so guessable. By default secret.",
)
@click.option("--hide-model", is_flag=True, help="Draw the wake model and its settings too.")
@click.option("--width", type=_SIDE, metavar="METRES", help="Of a gecco site. What is not given is drawn.")
@click.option("--height", type=_SIDE, metavar="METRES")
@click.option("--obstacles", type=click.IntRange(0, 1000), metavar="N")
@click.option("--out", type=options.PATH, metavar="FILE", help="By default standard output.")
@options.overwrite
def command(
    kind: str,
    seed: int | None,
    hide_model: bool,
    width: float | None,
    height: float | None,
    obstacles: int | None,
    out: Path | None,
    overwrite: bool,
) -> None:
    """Make a random scenario, in the manner of the competition, of Haugland, or of the suite.

    KIND is gecco (the default), haugland-polygon, haugland-mask, or a family such as suite/open.
    """
    import numpy as np

    from wfopt.formats.scenario.xml_writer import check_scenario_name, scenario_text
    from wfopt.formats.text.files import write_atomically
    from wfopt.scenario.generate import with_drawn_model, with_wind_of
    from wfopt.suite.families import kinds, of_kind

    if kind not in kinds():
        raise unknown("kind of scenario", kind, kinds())
    sizes = {"width": width, "height": height, "obstacles": obstacles}
    given = {name: value for name, value in sizes.items() if value is not None}
    require(kind == "gecco" or not given, "--width, --height and --obstacles apply only to gecco scenarios")
    recipe = "".join(f", {name} {value:g}" for name, value in given.items())
    if seed is None:  # The wind has a secret of its own, so the site can tell nothing of it.
        scenario = with_wind_of(*(of_kind(kind, secrets.randbits(128), **given) for _ in range(2)))
    else:
        scenario = of_kind(kind, seed, **given)
    if hide_model:
        scenario = with_drawn_model(scenario, np.random.default_rng(None if seed is None else [seed, 1]))
    source = "a secret seed" if seed is None else f"seed {seed}"
    text = scenario_text(scenario, f"Made by: wfopt generate {kind}, with {source}{recipe}.")
    if out is None:
        click.echo(text, nl=False)
        return
    check_scenario_name(out)
    options.check_unused(out, overwrite)
    write_atomically(out, text)
    click.echo(out)
