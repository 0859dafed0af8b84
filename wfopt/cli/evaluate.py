"""`wfopt evaluate`."""

from pathlib import Path
from typing import Any

import click

from wfopt.cli import console, options
from wfopt.errors import InputError, require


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
@options.second_opinion
@click.option(
    "--start",
    type=options.PATH,
    metavar="LAYOUT",
    help="What the second opinion measures gains from. By default the scenario's own layout.",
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
    second_opinion: bool,
    start: Path | None,
    as_json: bool,
    **inputs: Any,
) -> int:
    """Score a layout, that of a run's folder, or the scenario's own.

    An illegal one is scored too, and exits with 1."""
    from wfopt.cli.opinion import Opinion
    from wfopt.formats.ground.layout import read_layout
    from wfopt.geometry.layout import as_layout
    from wfopt.problem.scorer import build_scorer
    from wfopt.runs.figures import figures_of
    from wfopt.runs.folder import layout_file, warn_of_other_model
    from wfopt.scenario.scenario import layout_of_turbines, turbines_of

    require(
        second_opinion or not start, "--start is the layout that --second-opinion compares with; give both"
    )
    console.announce_compilation()
    with console.chatter_to_stderr():
        scenario, given = options.opened(source, inputs)
        opinion = Opinion(second_opinion, settings, evaluator or scenario.evaluator.name)
        baseline = None
        if start:
            baseline, with_its_types = read_layout(layout_file(start, constraints), scenario)
            baseline_types = turbines_of(with_its_types, baseline)
        elif layout and scenario.layout is not None:
            baseline = scenario.layout
            baseline_types = turbines_of(scenario, baseline)
        xy = scenario.layout
        if layout:
            xy, scenario = read_layout(layout_file(layout, constraints), scenario)
        if xy is None:
            raise InputError(f"{source}: holds no layout of its own; name a layout file after it")
        scorer = build_scorer(scenario, evaluator, objective, opinion.other_settings, constraints)
        if second_opinion and baseline is not None:
            # A mixed farm's scenario now has the rows of the layout, which need not be those of the baseline.
            baseline = layout_of_turbines(scenario, baseline, baseline_types)
        further_figures = opinion.prepared(scorer.evaluator, baseline, start)
        if layout:
            warn_of_other_model(layout, scorer, evaluator, objective)
        score = scorer.score(as_layout(xy), tolerance=tolerance, even_if_illegal=True)
        record = figures_of(scorer, score) | further_figures(score.layout)
    console.note_inputs(scenario, given)
    console.note_model(scorer)
    console.print_figures(record, scorer.objective.unit, as_json)
    return 0 if score.valid else console.FAILED
