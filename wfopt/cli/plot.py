"""`wfopt plot`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from wfopt.cli import console, options
from wfopt.errors import InputError, require


@click.command("plot")
@click.argument("source", metavar="SCENARIO|RUN")
@click.argument("layout", type=options.PATH, required=False)
@options.model
@click.option(
    "--field",
    "--direction",
    "direction",
    type=options.Finite(-360, 360),
    metavar="DEGREES",
    help="Draw the wind speed under wind from here, clockwise from north.",
)
@click.option(
    "--speed",
    type=options.Finite(0, 100, min_open=True),
    metavar="M/S",
    help="For --field; by default the mean.",
)
@click.option(
    "--flow",
    type=(options.Finite(-360, 360), options.Finite(0, 100, min_open=True)),
    metavar="DIRECTION SPEED",
    help="Both of these in one.",
)
@click.option("--convergence", is_flag=True, help="Draw a run's convergence.")
@click.option(
    "--out",
    type=options.PATH,
    default="plot.png",
    metavar="FILE",
    help="PNG, SVG or PDF.  [default: plot.png]",
)
def command(
    source: str,
    layout: Path | None,
    evaluator: str | None,
    objective: str | None,
    settings: dict[str, str],
    direction: float | None,
    speed: float | None,
    convergence: bool,
    flow: tuple[float, float] | None,
    out: Path,
    **amendments: Any,
) -> None:
    """Draw a site, a layout on it, its wakes, or a run's convergence."""
    from wfopt.formats.ground.layout import read_layout
    from wfopt.geometry.layout import as_layout
    from wfopt.problem.scorer import build_scorer
    from wfopt.reports.curves import convergence_figure
    from wfopt.reports.figures import save_figure
    from wfopt.reports.maps import field_figure, layout_figure
    from wfopt.runs.folder import load_run, scorer_of

    console.announce_compilation()
    require(not flow or (direction, speed) == (None, None), "give --flow, or else --field and --speed")
    direction, speed = flow or (direction, speed)
    require(speed is None or direction is not None, "--speed goes with --field")
    require(direction is None or not convergence, "give --field or --convergence, not both")
    run = load_run(source) if Path(source, "result.json").is_file() else None
    scenario = options.amended(run.scenario, **amendments) if run else options.opened(source, **amendments)
    xy, scenario = (
        read_layout(layout, scenario) if layout else (run.layout if run else scenario.layout, scenario)
    )
    if convergence:
        if run is None:
            raise InputError(f"{source}: --convergence needs a run folder")
        history = run.history
        figure = convergence_figure(
            history["evaluations"].tolist(), history["value"].tolist(), run.result["objective"], scenario.name
        )
    elif xy is None:
        require(direction is None, "--field needs a layout")
        figure = layout_figure(scenario, None)
    else:
        scorer = (
            scorer_of(
                replace(run, scenario=scenario), evaluator, objective, settings, amendments["direction_step"]
            )
            if run
            else build_scorer(scenario, evaluator, objective, settings)
        )
        if direction is None:
            score = scorer.score(as_layout(xy), even_if_illegal=True)
            figure = layout_figure(
                scenario, score, scorer.objective.details(score.power_kw, xy).get("cables", ())
            )
        else:
            figure = field_figure(scorer.evaluator, xy, direction, speed or scenario.wind.mean_speed)
    save_figure(figure, out)
    click.echo(out)
