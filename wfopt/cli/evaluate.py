"""`wfopt evaluate`."""

from pathlib import Path
from typing import Any

import click

from wfopt.cli import console, options
from wfopt.errors import InputError


@click.command("evaluate")
@click.argument("source", metavar="SCENARIO")
@click.argument("layout", type=options.PATH, required=False)
@options.model
@click.option(
    "--tolerance",
    type=options.Finite(min=0),
    default=0.0,
    metavar="METRES",
    help="Forgive rounding this large.",
)
@options.as_json
@options.inputs
def command(
    source: str,
    layout: Path | None,
    evaluator: str | None,
    objective: str | None,
    constraints: tuple[str, ...],
    settings: dict[str, str],
    tolerance: float,
    as_json: bool,
    **inputs: Any,
) -> int:
    """Score a layout, that of a run's folder, or the scenario's own.

    An illegal one is scored too, and exits with 1."""
    from wfopt.formats.ground.layout import read_layout
    from wfopt.geometry.layout import as_layout
    from wfopt.problem.scorer import build_scorer
    from wfopt.runs.figures import figures_of
    from wfopt.runs.folder import layout_file, warn_of_other_model

    console.announce_compilation()
    with console.chatter_to_stderr():
        scenario, given = options.opened(source, inputs)
        xy = scenario.layout
        if layout:
            xy, scenario = read_layout(layout_file(layout, constraints), scenario)
        if xy is None:
            raise InputError(f"{source}: holds no layout of its own; name a layout file after it")
        scorer = build_scorer(scenario, evaluator, objective, settings, constraints)
        if layout:
            warn_of_other_model(layout, scorer, evaluator, objective)
        score = scorer.score(as_layout(xy), tolerance=tolerance, even_if_illegal=True)
        record = figures_of(scorer, score)
    console.note_inputs(scenario, given)
    console.note_model(scorer)
    console.print_figures(record, scorer.objective.unit, as_json)
    return 0 if score.valid else console.FAILED
