"""`wfopt import`."""

from pathlib import Path
from typing import Any

import click

from wfopt.cli import console, options
from wfopt.cli.repeats import distinct, given_twice
from wfopt.formats.hints import Hints

_FILE: dict[str, Any] = {"type": options.PATH, "metavar": "FILE"}


@click.command("import")
@click.option(
    "--boundary",
    required=True,
    multiple=True,
    callback=distinct,
    help="GeoJSON, shapefile, GeoPackage, KML, WKT or a table. Repeats, and the areas are joined.",
    **_FILE,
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
    type=options.CountOrRange(),
    required=True,
    multiple=True,
    metavar="N|N..M",
    help="How many of each to place. One range, as 6..16, lets a search choose the count and the types.",
)
@click.option("--out", type=options.PATH, required=True, metavar="FILE.xml", help="The scenario to write.")
@options.overwrite
@options.from_settings(Hints)
@options.inputs
def command(
    boundary: tuple[Path, ...],
    wind: Path,
    turbine: tuple[Path, ...],
    turbines: tuple[int | str, ...],
    out: Path,
    overwrite: bool,
    **given: Any,
) -> None:
    """Build a scenario from a boundary, a wind and a turbine, and say what was understood."""
    from wfopt.formats.scenario.assembly import Files, imported
    from wfopt.formats.scenario.xml_writer import check_scenario_name, save_scenario
    from wfopt.reports.figures import save_figure
    from wfopt.reports.inputs import inputs_figure

    picture = out.with_name(f"{out.stem}.import.png")
    options.check_unused(out, overwrite)
    check_scenario_name(out)
    counts = turbines
    if len(turbine) == 1:
        counts = tuple(dict.fromkeys(turbines))
        if len(counts) > 1:
            raise given_twice("with one --turbine, --turbines", *counts[:2])
    scenario, understood = imported(out.stem, Files(boundary, wind, turbine), counts, given)
    save_scenario(scenario, out)
    save_figure(inputs_figure(scenario), picture)
    saved = [
        ("Picture", f"{picture}: look at it, to catch a misread"),
        ("Saved", f"{out}. Next: wfopt run {out}"),
    ]
    console.print_table((), [*understood, *saved])
