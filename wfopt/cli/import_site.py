"""`wfopt import`."""

from pathlib import Path
from typing import Any

import click

from wfopt.cli import console, options
from wfopt.formats.hints import Hints


@click.command("import")
@click.option("--boundary", type=options.PATH, required=True, metavar="FILE", help="GeoJSON or CSV.")
@click.option(
    "--exclude", "exclusions", type=options.PATH, multiple=True, metavar="FILE", help="Likewise. Repeats."
)
@click.option(
    "--wind",
    type=options.PATH,
    required=True,
    metavar="FILE",
    help="WAsP .tab, or a CSV rose, Weibull table or time series.",
)
@click.option(
    "--turbine",
    type=options.PATH,
    required=True,
    metavar="FILE",
    help="WAsP .wtg, windIO, or a CSV of speed, power and Ct.",
)
@click.option("--turbines", type=options.COUNT, required=True, metavar="N", help="How many to place.")
@click.option("--out", type=options.PATH, required=True, metavar="FILE.xml", help="The scenario to write.")
@options.overwrite
@options.from_settings(Hints)
def command(
    boundary: Path,
    exclusions: tuple[Path, ...],
    wind: Path,
    turbine: Path,
    turbines: int,
    out: Path,
    overwrite: bool,
    **given: Any,
) -> None:
    """Build a scenario from a boundary, a wind and a turbine, and say what was understood."""
    from wfopt.formats.scenario.assembly import imported
    from wfopt.formats.scenario.xml_writer import save_scenario

    options.check_unused(out, overwrite)
    hints = Hints(**given)
    save_scenario(imported(out.stem, boundary, exclusions, wind, turbine, turbines, hints), out)
    console.print_table((), [*hints.understood, ("Saved", f"{out}. Next: wfopt run {out}")])
