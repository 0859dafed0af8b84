"""`wfopt run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wfopt.cli import console, options

if TYPE_CHECKING:
    from wfopt.problem.search import Search

_LEAST_SHARE = 0.01  # With less than this done, or less left, a forecast says nothing.


@click.command("run")
@click.argument("source", metavar="SCENARIO")
@click.option(
    "--algorithm",
    default="auto",
    metavar="NAME|FILE.py",
    help="Or a chain, as ga+annealing.  [default: auto]",
)
@options.model
@click.option(
    "--turbines",
    type=options.CountOrRange(),
    metavar="N|N..M",
    help="Fix the number of turbines, or have it chosen from a range, with the types of a mixed farm.",
)
@click.option("--budget", type=options.COUNT, metavar="N", help="Stop after this many evaluations.")
@click.option("--time", "seconds", type=options.POSITIVE, metavar="SECONDS", help="Stop after this long.")
@click.option("--target", type=float, metavar="VALUE", help="Stop at a value of the objective this good.")
@options.seed
@options.jobs
@click.option(
    "--start", type=options.PATH, metavar="LAYOUT", help="Continue from a layout file or a run folder."
)
@click.option("--blind", is_flag=True, help="Hide the wind from the algorithm, as the competition did.")
@click.option(
    "--round",
    "round_to",
    type=options.Finite(0.001, 1000),
    metavar="METRES",
    help="Save coordinates that are multiples of this, and still legal.",
)
@options.second_opinion
@click.option("--out", type=options.PATH, metavar="DIR", help="By default a new folder under runs/.")
@options.overwrite
@options.as_json
@options.inputs
def command(
    source: str,
    algorithm: str,
    evaluator: str | None,
    objective: str | None,
    constraints: tuple[str, ...],
    settings: dict[str, str],
    turbines: int | str | None,
    budget: int | None,
    seconds: float | None,
    target: float | None,
    seed: int,
    jobs: int | None,
    start: Path | None,
    blind: bool,
    round_to: float | None,
    second_opinion: bool,
    out: Path | None,
    overwrite: bool,
    as_json: bool,
    **inputs: Any,
) -> int:
    """Search for the best layout. SCENARIO is an XML or windIO file, or a name such as demo."""
    from wfopt.cli.opinion import Opinion, suggest_opinion
    from wfopt.formats.ground.layout import load_layout
    from wfopt.formats.scenario.catalog import locate
    from wfopt.problem.budget import Budget
    from wfopt.problem.scorer import build_scorer, split_settings
    from wfopt.problem.search import Search
    from wfopt.rules.packing import vouch_for
    from wfopt.runs.driver import Source, run_to_folder
    from wfopt.runs.folder import layout_file
    from wfopt.runs.optimization import make_algorithm
    from wfopt.runs.own_code import NamedConstraints
    from wfopt.scenario.counts import parse_range
    from wfopt.scenario.scenario import with_range

    console.announce_compilation()
    with console.chatter_to_stderr(), console.progress_bar(forecast=False) as update:
        scenario, given = options.opened(source, inputs)
        is_amended = bool(given.values)
        if isinstance(turbines, str):
            scenario = with_range(scenario, parse_range(turbines))
            turbines = None
            is_amended = True
        opinion = Opinion(second_opinion, settings, evaluator or scenario.evaluator.name)
        of_problem, of_algorithm = split_settings(opinion.other_settings)
        method = make_algorithm(algorithm, of_algorithm)
        first = None
        if start:
            first = load_layout(layout_file(start, constraints), scenario)
        vouch_for(scenario.site, first)
        scorer = build_scorer(scenario, evaluator, objective, of_problem, constraints).fix_count(turbines)
        further_figures = opinion.prepared(scorer.evaluator, first, start)
        state = Search(scorer, Budget(budget, seconds), blind, target)
        console.note_inputs(scenario, given)
        console.note_model(scorer)
        choices: dict[str, Any] = {"jobs": jobs, "start": str(start) if start else None}
        if constraints:
            choices["constraints"] = NamedConstraints(constraints).records()
            choices["constraint_settings"] = {
                key: value for key, value in settings.items() if key.startswith("constraint.")
            }
        record = run_to_folder(
            state,
            method,
            jobs=jobs,
            seed=seed,
            start=first,
            source=Source(locate(source)[0], is_amended),
            out=out,
            overwrite=overwrite,
            choices=choices,
            show=lambda: update(*_progress(state, budget, seconds)),
            round_to=round_to,
            further_figures=further_figures,
        )
    console.print_figures(record, scorer.objective.unit, as_json)
    if "layout" in record and not as_json:
        click.echo("\n".join(["x,y", *(f"{x!r},{y!r}" for x, y in record["layout"])]))
    if not as_json:
        suggest_opinion(record, scorer.evaluator)
    return _exit_status(record)


def _progress(state: "Search", budget: int | None, seconds: float | None) -> tuple[float | None, str]:
    """The share of the search that is done, if that is known, and a line on how it is going."""
    from wfopt.support.compiled import is_compiling

    spent = state.budget.spent
    text = f"{spent:,} of {budget:,} evaluations" if budget else f"{spent:,} evaluations"
    if best := state.incumbent:
        text += f", best {state.scorer.value_of(best.loss):.7g} with {len(best.layout)} turbines"
    elif spent:
        text += ", none legal yet"
    if is_compiling():
        text += ", compiling kernels"
    share = state.budget.overall_progress()
    elapsed = state.budget.seconds
    if seconds and seconds > elapsed:
        text += f"; at most {console.clock(seconds - elapsed)} left"
    elif _LEAST_SHARE < share < 1 - _LEAST_SHARE and elapsed > 1:
        # Evaluations differ in time, and a search ends early when its gains do.
        text += (
            f"; about {console.clock(elapsed * (1 - share) / share)} left{'' if budget else ' if gains last'}"
        )
    return share if share or budget or seconds else None, text


def _exit_status(record: dict[str, Any]) -> int:
    """Say in one line what went wrong with a run, if anything did."""
    if failures := record.get("not_written"):
        others = "".join(f"; nor {Path(failure.partition(': cannot')[0]).name}" for failure in failures[1:])
        console.note(f"wfopt: {failures[0]}{others}")
        return console.FAILED
    if record["status"] == "finished":
        return 0
    cause = record.get("error", "interrupted")
    if record["valid"]:
        console.note(f"wfopt: {cause}; the best layout so far is in {record['out']}")
    elif record["status"] == "interrupted":
        console.note(f"wfopt: interrupted; {cause}")
    else:
        console.note(f"wfopt: {cause}")
    return console.INTERRUPTED if record["status"] == "interrupted" else console.FAILED
