"""`wfopt import`."""

from pathlib import Path
from typing import Any

import click

from wfopt.cli import console, options

_LENGTH = options.Finite(0.01, 10_000)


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
@click.option(
    "--spacing",
    type=options.Finite(min=0),
    metavar="METRES",
    help="Between turbines. By default two diameters.",
)
@click.option(
    "--crs", metavar="SYSTEM", help="Of coordinates that state none: EPSG:32632, EPSG:4326, local, …"
)
@click.option("--speed-column", metavar="TITLE|N", help="Of the wind file.")
@click.option(
    "--direction-column", metavar="TITLE|N", help="Where the wind comes from, clockwise from north."
)
@click.option("--weight-column", metavar="TITLE|N", help="The probabilities of a rose.")
@click.option("--direction-unit", type=click.Choice(("degrees", "radians")))
@click.option("--normalise", is_flag=True, help="Scale the probabilities to 1, whatever they sum to.")
@click.option(
    "--sectors", type=click.IntRange(4, 360), metavar="N", help="To sort a time series into. By default 36."
)
@options.direction_step
@click.option("--height", type=_LENGTH, metavar="METRES", help="At which the wind was measured.")
@click.option(
    "--shear",
    type=options.Finite(-1, 1),
    metavar="EXPONENT",
    help="Of the power law that takes it to the hub.",
)
@click.option("--diameter", type=_LENGTH, metavar="METRES", help="Of the rotor.")
@click.option("--hub-height", type=_LENGTH, metavar="METRES")
@click.option(
    "--power-unit",
    type=click.Choice(("W", "kW", "MW"), case_sensitive=False),
    metavar="W|kW|MW",
    help="Of a turbine's CSV.",
)
@click.option(
    "--air-density",
    type=options.Finite(0.1, 10),
    metavar="KG/M³",
    help="Picks the table of a .wtg, and scales a Cp curve.",
)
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
    from wfopt.formats.hints import Hints
    from wfopt.formats.scenario.assembly import imported
    from wfopt.formats.scenario.xml_writer import save_scenario

    options.check_unused(out, overwrite)
    hints = Hints(**given)
    save_scenario(imported(out.stem, boundary, exclusions, wind, turbine, turbines, hints), out)
    console.print_table((), [*hints.understood, ("Saved", f"{out}. Next: wfopt run {out}")])
