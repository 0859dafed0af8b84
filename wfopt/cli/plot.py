"""`wfopt plot`."""

from pathlib import Path
from typing import Any

import click

from wfopt.cli import console, options
from wfopt.errors import InputError, require, warn
from wfopt.inputs.registry import apply_inputs, parse_options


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
@click.option("--noise", is_flag=True, help="Draw contours of the noise, with the houses' limits.")
@click.option("--flicker", is_flag=True, help="Draw contours of the hours of shadow flicker, likewise.")
@click.option("--convergence", is_flag=True, help="Draw a run's convergence.")
@click.option(
    "--out",
    type=options.PATH,
    default="plot.png",
    metavar="FILE",
    help="PNG, SVG or PDF.  [default: plot.png]",
)
@options.inputs
def command(
    source: str,
    layout: Path | None,
    evaluator: str | None,
    objective: str | None,
    constraints: tuple[str, ...],
    settings: dict[str, str],
    direction: float | None,
    speed: float | None,
    noise: bool,
    flicker: bool,
    convergence: bool,
    flow: tuple[float, float] | None,
    out: Path,
    **inputs: Any,
) -> None:
    """Draw a site, a layout on it, its wakes, noise or flicker, or a run's convergence."""
    from wfopt.cables.network import network_in
    from wfopt.formats.ground.layout import read_layout
    from wfopt.geometry.layout import as_layout
    from wfopt.problem.scorer import build_scorer
    from wfopt.reports.curves import convergence_figure
    from wfopt.reports.figures import save_figure
    from wfopt.reports.maps import field_figure, layout_figure
    from wfopt.runs.figures import details_of
    from wfopt.runs.folder import load_run, scenario_of, score_of, scorer_of

    console.announce_compilation()
    if flow:
        require(direction is None and speed is None, "give --flow, or else --field and --speed")
        direction, speed = flow
    require(speed is None or direction is not None, "--speed goes with --field")
    kinds = {
        "--field": direction is not None,
        "--noise": noise,
        "--flicker": flicker,
        "--convergence": convergence,
    }
    chosen = [flag for flag, is_given in kinds.items() if is_given]
    require(len(chosen) < 2, f"give {' or '.join(chosen[:2])}, not both")
    run = load_run(source) if Path(source, "result.json").is_file() else None
    if run:
        scenario = apply_inputs(scenario_of(run), parse_options(inputs))
    else:
        scenario, _ = options.opened(source, inputs)
    xy = run.layout if run else scenario.layout
    if layout:
        xy, scenario = read_layout(layout, scenario)

    if convergence:
        if run is None:
            raise InputError(f"{source}: --convergence needs a run folder")
        require(run.result.get("valid", True), f"{source}: it found no legal layout, so nothing converged")
        evaluations = run.history["evaluations"].tolist()
        values = run.history["value"].tolist()
        figure = convergence_figure(evaluations, values, run.result["objective"], scenario.name)
    elif xy is None:
        if chosen:
            raise InputError(f"{chosen[0]} needs a layout")
        figure = layout_figure(scenario, None)
    else:
        model = (evaluator, objective, settings, constraints)
        scorer = scorer_of(run, scenario, *model) if run else build_scorer(scenario, *model)
        if direction is not None:
            figure = field_figure(scorer.evaluator, xy, direction, speed or scenario.wind.mean_speed)
        else:
            if run and not layout:
                score = score_of(run, scorer)
            else:
                score = scorer.score(as_layout(xy), even_if_illegal=True)
            if run and layout and run.result.get("constraints") and not constraints:
                warn(f"{layout} is not checked against the run's constraints; name them with --constraint")
            if noise or flicker:
                from wfopt.reports.contours import flicker_figure, noise_figure

                figure = noise_figure(scenario, score) if noise else flicker_figure(scenario, score)
            else:
                figure = layout_figure(scenario, score, network_in(details_of(scorer, score), scenario, xy))
    save_figure(figure, out)
    click.echo(out)
