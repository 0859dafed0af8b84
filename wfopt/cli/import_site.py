"""`wfopt import`."""

from pathlib import Path
from typing import Any

import click

from wfopt.cli import console, options
from wfopt.formats.hints import Hints, PlantOptions
from wfopt.support.settings import fields_of

_FILE: dict[str, Any] = {"type": options.PATH, "metavar": "FILE"}


@click.command("import")
@click.option(
    "--boundary", required=True, help="GeoJSON, shapefile, GeoPackage, KML, WKT or a table.", **_FILE
)
@click.option("--exclude", "exclusions", multiple=True, help="Areas, likewise. Repeats.", **_FILE)
@click.option(
    "--setback",
    "setbacks",
    type=(options.PATH, options.POSITIVE),
    multiple=True,
    metavar="FILE METRES",
    help="Points, lines or areas to keep this far from. Repeats.",
)
@click.option(
    "--wind", required=True, help="WAsP .tab, .lib or .wrg, netCDF, or a table: a rose or a series.", **_FILE
)
@click.option(
    "--turbine",
    required=True,
    multiple=True,
    help="WAsP .wtg, windIO, FLORIS, or a table of power and Ct. Repeats, for a mixed farm.",
    **_FILE,
)
@click.option(
    "--turbines",
    type=options.COUNT,
    required=True,
    multiple=True,
    metavar="N",
    help="How many of each to place.",
)
@options.standing
@click.option("--out", type=options.PATH, required=True, metavar="FILE.xml", help="The scenario to write.")
@options.overwrite
@options.plant
@options.from_settings(Hints)
def command(
    boundary: Path,
    exclusions: tuple[Path, ...],
    setbacks: tuple[tuple[Path, float], ...],
    wind: Path,
    turbine: tuple[Path, ...],
    turbines: tuple[int, ...],
    neighbours: tuple[Path, ...],
    fixed: tuple[Path, ...],
    out: Path,
    overwrite: bool,
    **given: Any,
) -> None:
    """Build a scenario from a boundary, a wind and a turbine, and say what was understood."""
    from wfopt.formats.scenario.assembly import Files, imported
    from wfopt.formats.scenario.xml_writer import save_scenario
    from wfopt.reports.figures import save_figure
    from wfopt.reports.inputs import inputs_figure

    picture = out.with_name(f"{out.stem}.import.png")
    options.check_unused(out, overwrite)
    plant = PlantOptions(**{one.name: given.pop(one.name) for one in fields_of(PlantOptions)})
    hints = Hints(**given)
    files = Files(boundary, wind, turbine, exclusions, setbacks, neighbours, fixed)
    scenario = imported(out.stem, files, turbines[-1:] if len(turbine) == 1 else turbines, hints, plant)
    save_scenario(scenario, out)
    save_figure(inputs_figure(scenario), picture)
    saved = [
        ("Picture", f"{picture}: look at it, to catch a misread"),
        ("Saved", f"{out}. Next: wfopt run {out}"),
    ]
    console.print_table((), [*hints.understood, *saved])
