"""`wfopt cables`."""

from pathlib import Path
from typing import Any

import click

from wfopt.cli import console, options
from wfopt.errors import InputError

_FILES = ("cables.png", "cables.geojson", "wind_energy_system.yaml")


@click.command("cables")
@click.argument("source", metavar="SCENARIO")
@click.argument("layout", type=options.PATH, required=False)
@click.option(
    "--effort", type=options.Finite(0, 1000, min_open=True), default=1.0, help="Multiplies the time taken."
)
@options.seed
@click.option("--out", type=options.PATH, metavar="DIR", help="By default a new folder under runs/.")
@options.overwrite
@options.as_json
@options.inputs
def command(
    source: str,
    layout: Path | None,
    effort: float,
    seed: int,
    out: Path | None,
    overwrite: bool,
    as_json: bool,
    **inputs: Any,
) -> None:
    """Design the cables of a layout, or of the scenario's own. Any network in the file is ignored."""
    from wfopt.cables.design import design_cables
    from wfopt.formats.ground.layout import read_layout
    from wfopt.formats.scenario.catalog import is_windio, locate
    from wfopt.formats.text.files import strict_json
    from wfopt.problem.scorer import build_scorer
    from wfopt.reports.figures import save_figure
    from wfopt.reports.maps import network_figure
    from wfopt.runs.folder import unused_folder
    from wfopt.runs.outputs import write_exchange_files

    console.announce_compilation()
    if out:
        for name in _FILES:
            options.check_unused(out / name, overwrite)
    scenario, _ = options.opened(source, inputs)
    path, _ = locate(source)
    xy = scenario.layout
    if layout:
        xy, scenario = read_layout(layout, scenario)
    if xy is None:
        raise InputError(f"{source}: holds no layout of its own; name a layout file after it")
    network = design_cables(scenario, xy, effort=effort, seed=seed)
    out = out or unused_folder(f"{scenario.name}-cables")
    if as_json:
        click.echo(strict_json({"turbines": len(network.cables), **network.summary(), "out": str(out)}))
    else:
        feeders = sum(end < 0 for _, end, _ in network.cables)
        cost = (
            "unknown: the cables have none, so this is the shortest network"
            if network.cost is None
            else f"{network.cost:,.0f}"
        )
        rows = [
            ("Network", f"{len(network.cables)} turbines on {feeders} feeders"),
            ("Length", f"{network.length_m:,.0f} m"),
        ]
        console.print_table((), [*rows, ("Cost", cost), ("Saved in", str(out))])
    save_figure(network_figure(scenario, xy, network), out / "cables.png")
    if is_windio(path):
        write_exchange_files(out, scenario, xy, network, path)
    else:
        model = build_scorer(scenario, objective="energy").evaluator
        write_exchange_files(out, scenario, xy, network, None, model)
